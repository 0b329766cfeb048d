"""Arb's balls and spans hold the values that mpmath finds, and are as narrow as they should be."""

from fractions import Fraction

import pytest
from flint import acb, arb

from qi_verify.proof import enclosures
from qi_verify.proof.balls import precision
from qi_verify.proof.enclosures import ball, between, estimate, outwards, span, times
from qi_verify.proof.reading import read
from qi_verify.proof.terms import call
from tests.proof.oracle import NOISE, T, grid, mp, number, region, table, value, x
from tests.proof.statements import arguments


@pytest.fixture(autouse=True)
def _at_100_bits():
    with precision(100):
        yield


def encloses(found, wanted):
    parts = ((found.real, mp.re(wanted)), (found.imag, mp.im(wanted)))
    return all(abs(number(part.mid()) - true) <= number(part.rad()) + NOISE for part, true in parts)


def end(bound):
    return number(bound) if bound.is_finite() else mp.mpf(float(bound))


@table(
    "text",
    """
    pi/3 + 2*I
    (1 + I)**-3
    sqrt(2)**3 + 3**(-3/2)
    sqrt(-2) + (-2)**(3/2)
    (-8)**(1/3)
    2**pi + I**I
    exp(1 + I) + sin(2) + cos(3)*erf(1/2) + si(2)*rgamma(1/3)
    log(-2) + log(3)
    atan(2) + atan(I/2) + atan(1 + 2*I)
    floor(pi) + floor(-pi)*I
    abs(1 - pi) + sign(1 - pi)*I
    abs(3 + 4*I)
    sign(3 + 4*I)
    cases(3 - pi, 1, undefined, undefined)
    cases(pi - 3, undefined, undefined, 2)
    cases(floor(pi/4), undefined, 3, undefined)
    cases(I, 5, 1, 5)
    sinc(2) + sinc(I)
    sinc(1/2, 1)
    sinc(-9/10, 2)
    sinc(1/10**9, 3)
    sinc(1/3, 4)
    sinc(1, 1)
    sinc(-5/2, 2)
    sinc(7, 3)
    turn(1/3)
    besselj(1/2, -1) + besselk(0, I)
    re(2 + 3*I) + 10*im(2 + 3*I)
    psi(1/3) + psi(-1/2, 1) + psi(1 + I, 2) + psi(I)
    product(k + pi, k, 1, 3) + product(k, k, 1, 0)
    integral(exp(t), t, 0, I)
    C(pi, 1/3)
    root(1, 1, -3, 0, 1)
    besselj(1, 2) + 2*bessely(1, 2) + 3*besseli(1, 2) + 4*besselk(1, 2)
    erfi(1) + zeta(3) + Ci(2) + Ei(1) + LambertW(2) + loggamma(1/3)
    sum(1/k, k, 2, 5)
    sum(1/k, k, 2, 2)
    sum(1/k, k, 1, 0)
    sum(sum(k*j**2, j, 1, 3), k, -1, 2)
    integral(exp(t)*t, t, 1, 2)
    integral(sqrt(t) + log(t) + t**(1/3), t, 2, 3)
    """,
)
def test_a_constant_gets_a_narrow_ball_around_its_principal_value(text):
    found = ball(T(text))
    assert encloses(found, value(T(text))) and found.rad() < 2.0**-80


@table(
    "text wanted",
    """
    integral(abs(t - 1/3), t, 0, 1)             | 5/18
    integral(cases(t**2 - 2, 1, 9, 3), t, 0, 2) | 6 - 2*sqrt(2)
    integral(floor(t), t, 1/2, 7/3)             | 5/3
    integral(sqrt(t), t, 0, 1)                  | 2/3
    """,
)
def test_quadrature_is_not_misled_by_a_kink_or_jump(text, wanted):
    with precision(24):
        found = ball(T(text))
    assert encloses(found, value(T(wanted))) and found.rad() < 1e-3


@table(
    "text",
    """
    airyai(R(1, 2)) + 2*airybi(R(1, 2)) + 3*fresnels(R(1, 2)) + 4*fresnelc(R(1, 2))
    Shi(2) + 2*Chi(2) + 3*li(2) + erfinv(R(1, 2))
    expint(R(1, 3), 2) + polylog(3, R(1, 3)) + uppergamma(R(1, 3), 2) + 2*lowergamma(R(1, 3), 2)
    EulerGamma + 2*Catalan
    """,
)
def test_a_special_function_has_the_value_that_sympy_gives_it(text):
    (formula,) = arguments(text)
    found = ball(read(formula))
    assert encloses(found, mp.mpf(formula.evalf(50))) and found.imag.is_zero() and found.rad() < 2.0**-80


def test_what_interrupts_a_quadrature_comes_out_as_it_is(monkeypatch):
    def interrupted(*given):
        raise TimeoutError

    monkeypatch.setattr(enclosures, "_sinc", interrupted)
    with pytest.raises(TimeoutError):
        ball(T("integral(t*sinc(1, 1), t, 0, 1)"))


@table(
    "text",
    """
    undefined
    oo
    x
    f(1)
    1/sin(pi)
    0*log(sin(pi))
    atan(2*I)
    atan(I)
    atan(-3*I/2)
    floor(1/2 + I)
    sinc(I, 1)
    cases(I, 1, 2, 3)
    cases(1/sin(pi), 1, 2, 1)
    cases(sin(pi), 1, undefined, 1)
    erfi(I)
    zeta(2, 3)
    sum(k, k, 0, oo)
    sum(k, k, 1/2, 3)
    sum(k, k, 3, 1)
    sum(1, k, 0, 5001)
    integral(exp(-t), t, 0, oo)
    integral(exp(t), t, minus_oo, 0)
    integral(1/t, t, -1, 1)
    integral(1/t, t, 1, I)
    integral(1/t, t, I, 1)
    integral(integral(t*y, y, 0, 1), t, 0, 1)
    """,
)
def test_what_is_undefined_or_out_of_reach_has_no_finite_ball(text):
    with precision(24):
        assert not ball(T(text)).is_finite()


def test_a_sum_of_5000_steps_is_added_up():
    assert ball(T("sum(1, k, 7, 5007)")) == 5001


@table(
    "text middle finite",
    """
    sqrt(x)                   | 1    | yes
    sqrt(x)                   | -1   | no
    x**(1/3)                  | -1   | no
    log(x)                    | -1   | no
    floor(x)                  | 1/2  | yes
    floor(x)                  | 1    | no
    abs(x)                    | -1/2 | yes
    abs(x)                    | 1/2  | yes
    abs(x**2 - 2)             | 1    | yes
    abs(x)                    | 0    | no
    abs(x + I)                | 1    | no
    abs(sqrt(x) + 1)          | 4    | no
    abs(log(x) + 1)           | 4    | no
    zeta(x)                   | 2    | no
    besselj(0, x)             | -1   | yes
    besselk(0, x)             | 1/2  | yes
    besselk(0, x)             | -1   | no
    re(x)                     | 1    | no
    integral(t*x, t, 0, 1)    | 1    | no
    sum(sqrt(x + k), k, 0, 1) | -3   | no
    """,
)
def test_an_analytic_ball_is_finite_only_away_from_cuts_and_kinks(text, middle, finite):
    at = float(T(middle).head)
    for around in (acb(arb(at, 0.01), arb(0, 0.01)), acb(arb(at, 0.01))):
        found = ball(T(text), {x: around}, analytic=True)
        assert found.is_finite() is (finite == "yes") or around.imag.is_zero()
        assert not found.is_finite() or encloses(found, value(T(text), {x: at}))


@pytest.mark.parametrize(
    ("low", "high", "values"), [(-1, 1, (1, 2, 4)), (0, 1, (2, 4)), (-1, 0, (1, 2)), (0, 0, (2,))]
)
def test_a_ball_holds_each_branch_that_its_guard_allows(low, high, values):
    around = arb(low + high, high - low) / 2
    found = ball(T("cases(x, 1, 2, 4)"), {x: acb(around)})
    assert all(found.real.contains(each) for each in values)


@pytest.mark.parametrize(("order", "middle"), [(1, 0), (2, 1.5), (3, 0), (1, 4), (4, 1.5)])
def test_a_derivative_of_sinc_is_enclosed_on_a_wide_ball(order, middle):
    node = call("sinc", x, head=order)
    found = ball(node, {x: acb(arb(middle, 0.125))})
    assert all(encloses(found, value(node, {x: middle + step})) for step in (-0.125, 0.125))
    assert found.rad() < 0.126 / (order + 2)  # the bound on the next derivative


@pytest.mark.parametrize("bits", [4, 8, 12, 16, 24])
def test_a_derivative_of_sinc_is_enclosed_at_any_precision(bits):
    for text in ("sinc(7/8, 1)", "sinc(7/8, 2)"):
        with precision(bits):
            found = ball(T(text))
        assert encloses(found, value(T(text)))


def test_an_estimate_has_the_bits_that_were_asked_for():
    assert estimate(T("1/3")) == (Fraction(1, 3), Fraction(1, 3))
    for bits, (low, high) in ((64, estimate(T("-pi"))), (150, estimate(T("-pi"), 150))):
        assert number(low) < -mp.pi < number(high) < number(low) + mp.mpf(2) ** (5 - bits)
    assert [estimate(T(text)) for text in ("I", "1/sin(pi)", "x", "exp(70000)")] == [None] * 4
    assert estimate(T("exp(69000)"))[0] > 2**99_000


def test_ends_of_absurd_size_only_move_outwards():
    huge, tiny = Fraction(2) ** 100_000, Fraction(2) ** -100_000
    sizes = [0, 1, 3, huge / 2, huge, 2 * huge, tiny / 2, tiny, 2 * tiny, tiny * 3 / 2, huge * 3 / 2]
    for at in (side * size for size in sizes for side in (-1, 1)):
        exact = arb(Fraction(at).numerator) / Fraction(at).denominator
        low, high = outwards((exact, exact))
        if not at or tiny <= abs(at) < huge:
            assert low == at == high
        elif abs(at) < tiny:
            assert (low, high) == (-tiny, tiny)
        else:
            assert (low, high) == ((huge, None) if at > 0 else (None, -huge))
    assert outwards((-arb.pos_inf(), arb.pos_inf())) == (None, None)


def test_bounds_are_rounded_outwards_and_zero_times_infinity_is_zero():
    third, infinity = arb(1) / 3, arb.pos_inf()
    low, high = map(end, between(third, third))
    assert low < mp.mpf(1) / 3 < high
    assert [end(each) for each in between(arb.nan(), arb.nan())] == [-mp.inf, mp.inf]
    assert [end(each) for each in times((arb(0), arb(2)), (arb(1), infinity))] == [0, mp.inf]
    assert [end(each) for each in times((-infinity, arb(1)), (arb(0), arb(0)))] == [0, 0]


@table(
    "text box low high",
    """
    x + y + 1           | x [0, 1]; y [2, 5]      | 3         | 7
    x + y               | x [0, oo); y [2, 5]     | 2         | oo
    x*y                 | x [-1, 2]; y [-3, 5]    | -6        | 10
    x*y                 | x [0, 2]; y (-oo, -1]   | minus_oo  | 0
    pi*x                | x [1, 2]                | pi        | 2*pi
    I*x                 | x [1, 2]                | minus_oo  | oo
    x**2                | x [-3, 2]               | 0         | 9
    x**2                | x [-3, -2]              | 4         | 9
    x**4                | x [2, oo)               | 16        | oo
    x**3                | x [-3, 2]               | -27       | 8
    x**3                | x (-oo, 2]              | minus_oo  | 8
    (1/x)**0            | x [-3, 2]               | 1         | 1
    1/x                 | x [2, 4]                | 1/4       | 1/2
    1/x                 | x [1/2, oo)             | 0         | 2
    1/x                 | x (0, 4]                | 1/4       | oo
    1/x                 | x [-4, 0)               | minus_oo  | -1/4
    1/x                 | x [-1/2, 1/2]           | minus_oo  | oo
    x**-2               | x [-1, 2]               | 1/4       | oo
    sqrt(x)             | x [-1, 4]               | 0         | 2
    sqrt(x)             | x [4, oo)               | 2         | oo
    x**(3/2)            | x [4, 9]                | 8         | 27
    x**(-1/2)           | x [4, 9]                | 1/3       | 1/2
    x**(1/3)            | x [-27, 8]              | 0         | 2
    x**(2/3)            | x [8, 27]               | 4         | 9
    x**y                | x [2, 3]; y [-1, 2]     | 1/3       | 9
    x**y                | x [0, 3]; y [1, 2]      | 0         | 9
    x**k                | x [-3, 2]; k [1, 3]     | -27       | 27
    x**k                | x [-1/2, 1/2]; k [1, 3] | -1/2      | 1/2
    exp(x)              | x [-1, 2]               | exp(-1)   | exp(2)
    exp(x)              |                         | 0         | oo
    log(x)              | x [0, 2]                | minus_oo  | log(2)
    log(x)              | x [1/2, oo)             | -log(2)   | oo
    atan(x)             |                         | -pi/2     | pi/2
    atan(x)             | x [-1, 1]               | -pi/4     | pi/4
    erf(x)              |                         | -1        | 1
    floor(x)            | x [-1/2, 5/2]           | -1        | 2
    abs(x)              | x [-3, 2]               | 0         | 3
    abs(x)              | x [-3, -2]              | 2         | 3
    abs(x)              | x [2, 3]                | 2         | 3
    sign(x)             | x [0, 3]                | 0         | 1
    cases(x, 1, 2, 4)   | x [-1/2, 1/2]           | 1         | 4
    cases(x, 1, 2, 4)   | x [0, 1/2]              | 2         | 4
    cases(x, 1, 2, 4)   | x [-1/2, 0]             | 1         | 2
    cases(x, 1, 2, 4)   | x [1/2, 1]              | 4         | 4
    cases(x, 1, 2, 4)   | x [-1, -1/2]            | 1         | 1
    cases(x, x, 0, 2*x) | x [1, 2]                | 2         | 4
    pi                  |                         | pi        | pi
    C(7/2, 1/2)         |                         | 35/16     | 35/16
    sin(x)              | x [0, oo)               | -1        | 1
    sin(x)              | x [-3/2, 3/2]           | -sin(3/2) | sin(3/2)
    sin(x)              | x [3/2, 8/5]            | sin(3/2)  | 1
    sin(x)              | x [8/5, 47/10]          | sin(4.7)  | sin(8/5)
    sin(x)              | x [47/10, 5]            | -1        | sin(5)
    sin(x)              | x [-1, 47/10]           | sin(4.7)  | 1
    sin(x)              | x [8/5, 78/10]          | -1        | sin(8/5)
    cos(x)              | x [-1/10, 1/5]          | cos(1/5)  | 1
    cos(x)              | x [1/10, 3]             | cos(3)    | cos(1/10)
    cos(x)              | x [3, 16/5]             | -1        | cos(3)
    cos(x)              | x [16/5, 6]             | cos(16/5) | cos(6)
    cos(x)              | x [101, 102]            | cos(102)  | cos(101)
    cos(x)              | x [0, 1]                | cos(1)    | 1
    sinc(x)             |                         | -1        | 1
    sinc(x)             | x [-50, 50]             | -1        | 1
    si(x)               |                         | minus_oo  | oo
    f(x)                | x [0, 1]                | minus_oo  | oo
    """,
)
def test_the_span_of_one_operation_is_its_range(text, box, low, high):
    found = span(T(text), region(box).box(T(text).symbols))
    for side, bound, wanted in zip((-1, 1), map(end, found), map(value, T(f"{low}, {high}")), strict=True):
        assert bound == wanted or -NOISE <= side * (bound - wanted) < 1e-7  # a radius has 30 bits


@table(
    "text",
    "sinc(x) \n sinc(x, 1) \n si(x) \n rgamma(x) \n psi(x) \n C(x, 1/2) \n besselj(0, x) \n x*sin(x) - x**2",
)
def test_a_span_on_a_narrow_box_is_narrow_and_holds_every_value(text):
    box = region("x [2, 2.01]")
    low, high = map(end, span(T(text), box.box([x])))
    assert all(low <= value(T(text), point) <= high for point in grid(box, [x], 6)) and high - low < 0.2
