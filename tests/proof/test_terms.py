"""Building, substituting and differentiating terms."""

import math
from fractions import Fraction
from itertools import pairwise, product

import pytest

from qi_verify.proof import terms
from qi_verify.proof.terms import ONE, UNDEFINED, ZERO, Open, call, slope, substitute, term
from tests.proof.oracle import T, close, k, mp, number, same, t, table, value, x, y


@table(
    "built result",
    """
    1/2 + 1/3 - 2             | -7/6
    x + 0                     | x
    (x + 1) + (y + 2)         | x + y + 3
    x + 1 - 1                 | x
    2*x*3                     | 6*x
    2*x/2                     | x
    0*x*exp(x)*x**2*abs(y)    | 0
    0*x*log(x)                | 0*log(x)
    x**1                      | x
    sin(x)**0                 | 1
    1**x                      | 1
    0**0                      | 1
    0**2                      | 0
    0**0.5                    | 0
    0**-1                     | undefined
    0**x                      | cases(x, undefined, 1, 0)
    (-2/3)**-3                | -27/8
    (-1)**(10**9 + 1)         | -1
    x + undefined             | undefined
    0*undefined               | undefined
    undefined**0              | undefined
    1**undefined              | undefined
    exp(undefined)            | undefined
    cases(undefined, 1, 2, 3) | undefined
    cases(-1/2, x, y, z)      | x
    cases(0, x, y, z)         | y
    cases(1/2, x, y, z)       | z
    cases(x, y, y, y)         | y
    exp(0) + 2*cos(0)         | 3
    sin(0)                    | 0
    atan(0)                   | 0
    erf(0)                    | 0
    si(0)                     | 0
    log(1)                    | 0
    psi(0)                    | undefined
    besselj(0, 0)             | 1
    besseli(2, 0)             | 0
    besselj(-2, 0)            | 0
    besselj(-1/2, 0)          | undefined
    bessely(0, 0)             | undefined
    psi(-2, 1)                | undefined
    re(-1/2) + im(3)          | -1/2
    log(0)                    | undefined
    abs(-1/2)                 | 1/2
    floor(-1/2)               | -1
    sign(-1/2)                | -1
    sign(0)                   | 0
    sign(1/2)                 | 1
    rgamma(1)                 | 1
    rgamma(5)                 | 1/24
    rgamma(0)                 | 0
    rgamma(-3)                | 0
    C(5, 2)                   | 10
    C(2, 5)                   | 0
    C(0, 0)                   | 1
    C(0, 500)                 | 0
    C(x, -1)                  | 0
    C(x, 0)                   | 1
    C(x, 1)                   | x
    C(-1, 3)                  | -1
    C(1/2, 3)                 | 1/16
    C(10**6, 2)               | 499999500000
    """,
)
def test_building_a_term_does_rational_arithmetic(built, result):
    assert T(built) is T(result)


@table(
    "text op",
    """
    x/x                 | mul
    0/x                 | mul
    0*sqrt(x)           | mul
    (1/x)**0            | power
    1**log(x)           | power
    cases(1/x, 1, 1, 1) | cases
    cases(x, 1, 2, 1)   | cases
    4**0.5              | power
    exp(1)              | exp
    log(2)              | log
    rgamma(1/2)         | rgamma
    sinc(1)             | sinc
    psi(1)              | psi
    psi(-1/2)           | psi
    C(3, 1/2)           | binomial
    """,
)
def test_building_a_term_loses_no_pole_and_rounds_nothing(text, op):
    assert T(text).op == op


def test_python_numbers_mix_with_terms_on_either_side():
    assert same(Fraction(1, 2) - x, T("1/2 - x")) and same(3 / x, T("3*x**-1"))
    assert value(2 + 3 * -x - 1, {x: 5}) == -14 and value(x / 4, {x: 2}) == 0.5


@pytest.mark.parametrize("order", range(7))
def test_the_derivatives_of_sinc_at_zero_are_rational(order):
    assert close(number(call("sinc", 0, head=order).head), mp.diff(mp.sinc, 0, order))


def test_numbers_too_long_to_write_out_stay_symbols_or_are_refused():
    assert call("rgamma", 9999).head == Fraction(1, math.factorial(9998))
    assert call("binomial", 99_999, 300).head == math.comb(99_999, 300)
    assert substitute(call("binomial", x, 200), {x: 202}).head == math.comb(202, 2)
    assert [T(text).op for text in ("rgamma(10**4)", "C(10**5, 300)", "C(x, 201)")] == [
        "rgamma",
        "binomial",
        "binomial",
    ]
    assert (term(2) ** 400_000).head == 2**400_000
    for base, exponent in ((2, 400_001), (2, -400_001), (Fraction(1, 2), 400_001), (Fraction(4, 5), 100_001)):
        with pytest.raises(Open, match="too large"):
            term(base) ** exponent


@table(
    "text total raised",
    """
    x**2*sin(x) + pi*I + erf(abs(y)) | yes | no
    x**-1        | no  | no
    exp(sqrt(x)) | no  | no
    atan(x)      | no  | no
    1 + 2**x     | no  | yes
    x**pi        | no  | yes
    x + y        | yes | no
    """,
)
def test_a_term_knows_whether_it_is_defined_everywhere(text, total, raised):
    assert (T(text).total, T(text).raised) == (total == "yes", raised == "yes")


def test_the_variable_of_a_sum_is_not_free_but_its_limits_are():
    assert T("sum(k*x, k, y, 3)").symbols == {x, y}
    assert T("sum(k, k, 0, k)").symbols == {k}
    assert T("sum(k*x, k, 0, 3)").ops == {"sum", "mul", "symbol", "number"}


def test_terms_are_ordered_by_depth_and_no_two_tie():
    chain = [x, T("exp(x)"), T("exp(x) + 1"), T("sin(exp(x) + 1)")]
    assert all(a < b for a, b in pairwise(chain)) and not x < x
    alike = [
        T(text) for text in ("x", "y", "pi", "1", "2", "1/2", "sin(x)", "cos(x)", "sin(y)", "x + y", "y + x")
    ]
    assert len({each.rank for each in alike}) == len(alike)


def test_a_term_shows_its_parts():
    assert repr(T("exp(2*x + pi)")) == "exp(add(mul(2, x), pi),)"


def test_a_sweep_forgets_only_the_terms_that_are_out_of_use(monkeypatch):
    monkeypatch.setattr(terms._Known, "full", 0)
    monkeypatch.setattr(terms, "_KNOWN", known := terms._Known())
    kept = [call("exp", call("sin", 7000 + i)) for i in range(10)]
    for i in range(1000):
        call("cos", call("sin", 8000 + i))
    assert len(known) <= 2 * (3 * len(kept) + 3) + 1
    assert all(call("exp", call("sin", 7000 + i)) is each for i, each in enumerate(kept))


@table(
    "text values result",
    """
    (x**2 - 1)/(x + 2)    | x, 1/2     | -3/10
    (x**2 - 1)/(x - 1)    | x, 1       | undefined
    x - 2*y               | x, y, y, x | y - 2*x
    cases(x, 1/x, 5, 1/x) | x, 0       | 5
    sum(k*x, k, 0, k)     | k, 3       | sum(k*x, k, 0, 3)
    sum(k*x, k, k, x)     | k, 3, x, 5 | sum(5*k, k, 3, 5)
    sum(k*x, k, 0, y)     | y, k       | sum(k*x, k, 0, k)
    sum(k*x, k, 0, k)     | k, k + 1   | sum(k*x, k, 0, k + 1)
    sum(k*x, k, 0, 1)     | x, y       | sum(k*y, k, 0, 1)
    sinc(x, 2)            | x, y       | sinc(y, 2)
    """,
)
def test_values_go_in_at_once_and_only_for_free_symbols(text, values, result):
    pairs = T(values)
    assert substitute(T(text), dict(zip(pairs[::2], pairs[1::2], strict=True))) is T(result)


def test_a_value_is_not_captured_by_a_sum():
    with pytest.raises(Open, match="mixed up"):
        substitute(T("sum(k*x, k, 0, 1)"), {x: k + 1})


def test_parts_are_walked_once_and_after_their_own_parts():
    assert list(terms.walk(T("sin(x) + x*sin(x)"), y, x)) == list(
        T("x, sin(x), x*sin(x), sin(x) + x*sin(x), y")
    )
    assert terms.replace(T("sin(x)**2 + x"), {T("sin(x)"): term(3)}) is T("x + 9")


def test_a_term_comes_apart_into_its_summands_and_factors():
    assert terms.summands(T("x + 2*y")) == T("x, 2*y") and terms.summands(T("2*y")) == (T("2*y"),)
    assert terms.factors(T("x*y*2")) == T("2, x, y") and terms.factors(T("x + y")) == (T("x + y"),)
    assert [terms.scaled(each) for each in T("-x*y/2, x*y, 3")] == [(-0.5, x * y), (1, x * y), (3, ONE)]
    assert [each.whole for each in T("-3, 0, 1/2, x")] == [-3, 0, None, None]


@table("text", "abs(x - 1) \n sign(x - 1) \n cases(x, 1, 2, y)")
def test_a_kink_or_jump_is_the_same_as_its_branches(text):
    assert same(T(text), terms.cases(*terms.branches(T(text))))


def test_a_binomial_coefficient_in_factorials():
    node, point = T("C(x, y)"), {x: 7.5, y: 2.25}
    assert close(value(terms.in_factorials(node), point), value(node, point))


@table(
    "text",
    """
    x**3*y - 1/x + sqrt(x)
    exp(2*x)*sin(3*x)*cos(x**2)
    log(1 + x**2) + atan(3*x) + erf(2*x) + si(3*x)
    x**x + 2**x + x**y
    (2*x + 1)**3 + 2**(3*x)
    abs(1 - 3*x) + x*sign(x) + x*floor(5*x)
    cases(x - 1, x**2, 7, x**3) + cases(x, x**2, 7, x**4)
    sinc(2*x)
    psi(2*x) + psi(3*x, 1) + rgamma(2*x)
    besselj(1/3, 2*x) + 2*bessely(1, 2*x) + 3*besseli(0, 2*x) + 4*besselk(2, 2*x)
    loggamma(2*x) + erfi(2*x) + Ei(2*x) + Ci(2*x)
    integral(t*x**2, t, x, x**2)
    integral(t**2, t, 2*x, 3*x)
    """,
)
def test_a_slope_is_the_derivative_that_mpmath_finds(text):
    at, step = mp.mpf(7) / 10, mp.mpf(10) ** -20
    left, right = (value(T(text), {x: at + side * step, y: 2.5}) for side in (-1, 1))
    assert abs(value(slope(T(text), x), {x: at, y: 2.5}) - (right - left) / (2 * step)) < 1e-35


def test_a_slope_gains_no_pole():
    assert substitute(slope(T("x**k"), x), {x: 0, k: 0}) is ZERO
    assert value(slope(T("x**k"), x), {x: 2, k: -2}) == -0.25
    assert value(slope(T("x**y"), x), {x: 2, y: 0}) == 0
    assert substitute(slope(T("x**2"), x), {x: 0}) is ZERO
    assert substitute(slope(T("x*log(y)"), x), {y: 1}) is ZERO
    assert slope(T("log(y)"), x) is slope(T("floor(1/x)"), x) is ZERO
    assert "integral" not in slope(T("integral(t, t, 0, x)"), x).ops
    assert substitute(slope(T("log(x)"), x), {x: 0}) is UNDEFINED


def test_the_chain_rule_for_an_unknown_function():
    name = T("f(x, y)").head[0]

    def partial(*orders):
        return call("function", 2 * x, 3 * x, head=(name, orders))

    assert slope(T("f(2*x, 3*x)"), x) is 2 * partial(1, 0) + 3 * partial(0, 1)
    assert slope(partial(1, 2), x) is 2 * partial(2, 2) + 3 * partial(1, 3)


@table(
    "text name",
    "besselj(x, 1) | bessel \n zeta(x) | zeta \n sum(x, k, 0, n) | sum \n integral(x/t, t, -1, 1) | integral",
)
def test_a_slope_without_a_rule_is_refused(text, name):
    with pytest.raises(Open, match=f"derivative of {name}"):
        slope(T(text), x)


@table(
    "text smooth",
    """
    integral(exp(t*x)*t**2, t, 0, 1)      | yes
    integral(f(t)**2 + f(t)*t, t, 0, 1/x) | yes
    integral(1/f(t), t, 0, 1)             | no
    integral(log(t), t, 0, 1)             | no
    integral(sqrt(t), t, 0, 1)            | no
    integral(abs(t), t, 0, 1)             | no
    integral(t, t, 0, cases(x, 0, 1, 2))  | no
    integral(exp(-t), t, 0, oo)           | no
    sum(t, t, 0, 1)                       | no
    """,
)
def test_only_an_integral_without_kinks_and_poles_is_smooth(text, smooth):
    assert terms.is_smooth_integral(T(text)) is (smooth == "yes")
    assert t not in T(text).symbols


def test_the_angle_of_a_point_is_its_principal_argument():
    for a, b in product((-2, 0, 3), repeat=2):
        found = value(terms.angle(x, y), {x: a, y: b})
        assert close(found, mp.atan2(b, a)) if a or b else mp.isnan(found)


def test_roots_logarithms_and_their_kin_have_cuts():
    assert all(
        map(terms.has_a_cut, T("log(x), atan(x), sqrt(x), x**y, besselj(1/2, x), besselk(1, x), Ci(x)"))
    )
    assert not any(map(terms.has_a_cut, T("x, 1/x, x**2, exp(x), x + y, besselj(1, x), besseli(0, x)")))
