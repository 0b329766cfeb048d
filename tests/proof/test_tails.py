"""Envelopes hold a formula far away, and the bounds on its tails are those that calculus gives."""

import pytest
import sympy as sp
from flint import arb

from qi_verify.proof import tails
from qi_verify.proof.balls import precision
from qi_verify.proof.enclosures import ball
from qi_verify.proof.regions import Region
from qi_verify.proof.remainders import truncated
from qi_verify.proof.tails import R, integral_tail, is_integrable, sum_tail, truth
from qi_verify.proof.terms import Open, substitute, walk
from tests.proof.oracle import T, mp, number, region, table, value, x
from tests.proof.statements import NAMES

START, SHARE = sp.Integer(4), sp.Symbol("s", real=True)
SLACK = 1e-7  # a ball's radius has 30 bits


def formula(text):
    return sp.S(eval(text, NAMES | {"r": R, "s": SHARE}))


def real(constant):
    return mp.inf if constant is sp.oo else mp.mpf(constant.evalf(30))


def envelope(text):
    """Its two bounds, power and rate, once it is seen to hold the formula."""
    with precision(128):
        found = tails._Far(START)(f := formula(text))
    low, high = (number(end) if end.is_finite() else mp.mpf(float(end)) for end in found.span)
    power, rate = real(found.power), real(found.rate)
    for r, s in ((4, 0), (4, 1), (6, 1), (11, 0), (40, 1)) if mp.isfinite(low) else ():
        at = f.evalf(30, subs={R: r, SHARE: s}) if f.has(sp.exp) else f.subs({R: r, SHARE: s}).evalf(30)
        if at.is_real:
            share = mp.mpf(at) / ((mp.mpf(r) / 4) ** power * mp.exp(rate * (r - 4)))
            assert low - SLACK * abs(low) <= share <= high + SLACK * abs(high)
    return low, high, power, rate


@table(
    "text wanted",
    """
    -3                               | -3, -3, 0, 0
    s                                | 0, 1, 0, 0
    -2/r**2                          | -R(1, 8), -R(1, 8), -2, 0
    r**2 - r                         | 12, 16, 2, 0
    r - 2 + Heaviside(2 - r)         | 2, 4, 1, 0
    r**9 + exp(r)                    | exp(4), oo, 0, 1
    r + exp(r)                       | exp(4), exp(4) + 4, 0, 1
    r**4 + exp(r)                    | exp(4), exp(4) + 256, 0, 1
    Max(r, 9)                        | 4, 9, 1, 0
    Min(r, 9)                        | 0, 4, 1, 0
    Abs(s - R(3, 4))                 | 0, R(3, 4), 0, 0
    1 + Heaviside(2 - r)*exp(r)      | 1, 1, 0, 0
    Abs(s - 2)                       | 1, 2, 0, 0
    Abs(s*r + r - 2)                 | 2, 8, 1, 0
    sign(r - 2) - 3*sign(2 - r) + sign(s - R(3, 2)) | 3, 3, 0, 0
    sign(s + R(1, 2) - 1/r)          | 1, 1, 0, 0
    sign(r - 5)                      | -1, 1, 0, 0
    sign(r - 4)                      | -1, 1, 0, 0
    sign(s*r)                        | -1, 1, 0, 0
    sign(s/4 + R(1, 4)) + sign(-s/4 - R(1, 4))/2 + Heaviside(r/8 - R(1, 4)) | R(3, 2), R(3, 2), 0, 0
    Heaviside(4 - r)                 | -1, 1, 0, 0
    floor(r)                         | 3, 4, 1, 0
    ceiling(r)                       | 4, 5, 1, 0
    log(s + R(1, 2))                 | -log(2), log(R(3, 2)), 0, 0
    log(r)                           | 0, log(4) + 16, R(1, 16), 0
    log(r**2 + 1)                    | 0, log(17) + 32, R(1, 16), 0
    log(exp(2*r) + 1)                | 0, log(exp(8) + 1) + 8, 1, 0
    exp(s)                           | 1, E, 0, 0
    exp(1/r)                         | 1, exp(R(1, 4)), 0, 0
    exp(2 - 3*r)                     | exp(-10), exp(-10), 0, -3
    exp(r + s)                       | exp(4), exp(5), 0, 1
    exp(-r*(1 + s))                  | 0, exp(-4), 0, -1
    exp(r*(1 + s))                   | 0, exp(8), 0, 2
    exp(-s*r**2)                     | 0, 1, 0, 0
    exp(-r**2)                       | 0, exp(-16), 0, -8
    exp(-sqrt(r))                    | 0, exp(-2), -1, 0
    exp(-sqrt(r)/4)                  | 0, exp(-R(1, 2)), -R(1, 4), 0
    exp(-10**4*sqrt(r))              | 0, exp(-20000), -1000, 0
    exp(sqrt(r)/4)                   | 0, exp(R(1, 2)), 0, R(1, 16)
    exp(-exp(r/2))                   | 0, exp(-exp(2)), 0, -exp(2)/2
    exp(-sqrt(r)*exp(r/4))           | 0, exp(-2*E), 0, -E/2
    exp(-r*exp(r/4))                 | 0, exp(-4*E), 0, -2*E
    exp(-exp(r/4)/r**2)              | 0, 1, 0, 0
    exp(exp(r/4)/r**2/2)             | 0, oo, 0, 0
    2**-r                            | R(1, 16), R(1, 16), 0, -log(2)
    (-R(1, 2))**r                    | -R(1, 16), R(1, 16), 0, -log(2)
    (s/2 + R(1, 4))**r               | 0, R(81, 256), 0, log(R(3, 4))
    Pow(0, r/8, evaluate=False)      | 0, 0, 0, 0
    (r - 5)**2                       | 0, 16, 2, 0
    (r - 5)**3                       | -1, 64, 3, 0
    sqrt(r - 5)                      | 0, 2, R(1, 2), 0
    sqrt(s - 2)                      | 0, 0, 0, 0
    1/(r - 2)                        | R(1, 4), R(1, 2), -1, 0
    1/(s/2 - R(3, 4))                | -4, -R(4, 3), 0, 0
    1/(s + R(1, 2))                  | R(2, 3), 2, 0, 0
    1/sqrt(exp(2*r) + s)             | 1/sqrt(exp(8) + 1), exp(-4), 0, -1
    sin(r) + cos(r**2)/2 + besselj(1, r)/4 | -R(7, 4), R(7, 4), 0, 0
    tanh(r) + erf(r)/2 + frac(r)/4   | -R(7, 4), R(7, 4), 0, 0
    atan(r)                          | -2, 2, 0, 0
    erfc(r - 5)                      | -2, 2, 0, 0
    erfc(1/r)                        | -2, 2, 0, 0
    sinc(r)                          | -R(1, 4), R(1, 4), -1, 0
    sech(r)                          | sech(4), 2*exp(-4), 0, -1
    erfc(r/8)                        | 0, exp(-R(1, 4)), 0, -R(1, 8)
    besselk(1, r)                    | 0, besselk(1, 4), 0, -1
    1/factorial(r)                   | 0, R(1, 24), 0, R(1, 5) - log(4)
    1/binomial(r + 3, 3)/factorial(r + 3) | 0, R(1, 35*5040), 0, log(5) + 2*(R(1, 8) - log(4))
    gamma(2*r - 1)**-2               | 0, R(1, 720**2), 0, 4*(R(1, 7) - log(7))
    1/gamma(r - R(7, 2))             | 0, 1/sqrt(pi), 0, 2 + log(2)
    Piecewise((1, r < 2), (1/r, True)) | R(1, 4), R(1, 4), -1, 0
    Piecewise((1, r - 2 > s), (1/r, True)) | 1, 1, 0, 0
    Piecewise((1, 2 - r > s), (1/r, True)) | R(1, 4), R(1, 4), -1, 0
    Piecewise((1, r < 9), (-1/r, True)) | -R(1, 4), 1, 0, 0
    Piecewise((1, r > R(7, 2)), (5, True)) | 1, 1, 0, 0
    Piecewise((1, r > 4), (5, True)) | 1, 5, 0, 0
    Piecewise((1, 4 - r < s - R(1, 2)), (5, True)) | 1, 5, 0, 0
    Piecewise((1, s > 1 + 1/r), (5, True)) | 1, 5, 0, 0
    """,
)
def test_an_envelope_holds_its_formula_and_is_the_one_that_its_rules_give(text, wanted):
    for found, true in zip(envelope(text), map(real, map(sp.S, eval(wanted, dict(NAMES)))), strict=True):
        assert found == true or abs(found - true) <= SLACK * abs(true) + 1e-30


@table(
    "text",
    """
    binomial(2*r, r)
    binomial(r + 3, 3)*r
    rf(R(1, 3), r)/factorial(r)
    gamma(2*r)**R(-1, 3)*gamma(r)**R(1, 2)
    factorial(r)**2/factorial(2*r + 1)
    sqrt(gamma(r + R(1, 2))/gamma(r))
    asinh(1/r) + cosh(s) + sinc(1/r)
    asinh(2 + s)
    log(1/r)
    """,
)
def test_gamma_functions_and_bounded_arguments_have_a_finite_envelope(text):
    low, high, *_ = envelope(text)
    assert mp.isfinite(low) and mp.isfinite(high) and (low > 1 or text != "asinh(2 + s)")


@table(
    "text",
    """
    I*r
    r*sqrt(1 - pi)
    1/(r - 4)
    1/(4 - r)
    1/(r - 5)
    1/(r**9 - exp(r))
    (r - 5)**r
    (r - 4)**s
    Pow(0, r - 4, evaluate=False)
    log(r - 4)
    besselk(1, 1/r)
    exp(r**2)
    exp(r*exp(r))
    exp(sqrt(r)*exp(r))
    tan(r)
    asinh(r)
    f(1/r)
    zeta(2 + 1/r)
    besselk(1, r - 4)
    besselk(s, r)
    besselj(-R(1, 2), r - 4)
    gamma(r)
    1/gamma(r + s)
    1/gamma(r**2)
    1/gamma(9 - r)
    1/gamma(r - 4)
    Piecewise((1, r < 9))
    """,
)
def test_what_has_a_pole_or_outgrows_every_exponential_has_no_envelope(text):
    with precision(128):
        assert not all(end.is_finite() for end in tails._Far(START)(formula(text)).span)


@table(
    "text integral first",
    """
    0            | 0              | 0
    -1/r**2      | R(1, 4)        | R(1, 16)
    r**R(-3, 2)  | 1              | R(1, 8)
    3*exp(-r/2)  | 6*exp(-2)      | 3*exp(-2)
    r*exp(-r)    | 16*exp(-4)/3   | 4*exp(-4)
    exp(-r)/r**9 | exp(-4)/4**9/2 | exp(-4)/4**9
    exp(-r)/r**2 | exp(-4)/16     | exp(-4)/16
    1 - tanh(r)  | exp(-8)        | 2*exp(-8)
    1 - erf(r)   | exp(-16)/8     | exp(-16)
    """,
)
def test_a_tail_is_at_most_the_integral_of_its_envelope_and_for_a_sum_its_first_term(text, integral, first):
    size, term = (real(sp.S(eval(each, dict(NAMES)))) for each in (integral, first))
    for found, wanted in (
        (integral_tail(formula(text), START), size),
        (sum_tail(formula(text), START), size + term),
    ):
        assert found.mid().is_zero() and abs(number(found.rad()) - wanted) <= SLACK * wanted


@table("text", "1 \n 1/r \n exp(r/9)/r**9 \n exp(r/2)/r**9 \n tan(r)/r**2 \n exp(-r)/(r - 5) \n r**4*exp(-r)")
def test_a_tail_that_diverges_or_still_rises_has_no_bound(text):
    assert not integral_tail(formula(text), START).is_finite()


def test_a_formula_is_integrable_if_it_falls_far_enough_out():
    texts = ("1/r**2", "r**99*exp(-r)", "1/(r - 10**127)**2", "1/(r - 10**128)**2", "1/r")
    assert [is_integrable(formula(text)) for text in texts] == [True, True, True, False, False]


def test_conditions_are_joined_in_three_valued_logic():
    yes, no, unknown = R > 1, R < 2, SHARE > 0
    conditions = (sp.true, yes, no, unknown, yes & no, yes | no, yes & unknown, yes | unknown, no & unknown)
    found = [
        truth(each, lambda relation: int(relation.has(R))) for each in (*conditions, no | (R < 1 + R**2) & no)
    ]
    assert found == [True, True, False, None, False, True, None, True, False, False]


def test_a_rate_of_absurd_size_is_rounded_up():
    with precision(128):
        found = [
            tails._above(arb(2) ** n * side)
            for n, side in ((3, -1), (200, -1), (-2000, -1), (-999, -1), (-2000, 1))
        ]
    assert found == [-8, -(2**128), 0, -(sp.S(2) ** -999), sp.S(2) ** -2000]


@table(
    "text where wanted digits",
    """
    sum(exp(-k**2), k, minus_oo, oo) | | sqrt(pi)*(1 + 2*exp(-pi**2) + 2*exp(-4*pi**2) + 2*exp(-9*pi**2)) | 39
    1 + sum(2**k, k, minus_oo, 1)         |          | 5               | 39
    sum(1/k**4, k, 1, oo)                 |          | pi**4/90        | 9
    sum(x/k**4, k, 1, oo)                 | x [1, 2] | x*pi**4/90      | 6
    sum(exp(-k*x), k, 0, oo)              | x [2, 3] | 1/(1 - exp(-x)) | 39
    integral(exp(-t**2), t, minus_oo, oo) |          | sqrt(pi)        | 39
    integral(1/t**4, t, 5, oo)            |          | 1/375           | 9
    integral(exp(t), t, minus_oo, -20)    |          | exp(-20)        | 39
    """,
)
def test_a_truncated_series_or_integral_keeps_its_value_within_a_small_rest(text, where, wanted, digits):
    node = truncated(T(text), region(where))
    with precision(160):
        found = ball(substitute(node, {x: 2})).real
    assert "infinity" not in node.ops and found.rad() < 10.0 ** -int(digits)
    assert abs(number(found.mid()) - value(T(wanted), {x: 2})) <= number(found.rad())


def test_a_rest_starts_as_early_as_it_is_negligible_and_quadrature_goes_in_parts():
    assert truncated(T("sum(exp(-k**2), k, 0, oo)"), Region()).args[0].args[3].whole == 11
    parts = [
        part
        for part in walk(truncated(T("integral(exp(-t**2), t, minus_oo, oo)"), Region()))
        if part.op == "integral"
    ]
    assert [tuple(end.whole for end in part.args[2:]) for part in parts] == [(-12, -4), (-4, 4), (4, 12)]
    assert truncated(T("integral(exp(-t**2), t, x, oo)"), Region()).args[0].args[2:] == T("x, 12")


def test_no_rest_is_put_inside_a_derivative_or_a_double_series():
    for node in T("D(sum(exp(-k*x), k, 0, oo), x), sum(sum(j, j, 0, k)/2**k, k, 0, oo), sum(k, k, 0, n)"):
        assert truncated(node, region("x [1, 2]")) is node


@table(
    "text where reason",
    """
    sum(1/k, k, 1, oo)             |            | no bound
    sum(I/k**2, k, 1, oo)          |            | no bound
    sum(1/(k - 2000)**2, k, 1, oo) |            | no bound
    sum(10**60/k**2, k, 1, oo)     |            | no bound
    sum(x/k**2, k, 1, oo)          | x [0, oo)  | bounded set
    sum(x/k**2, k, 1, oo)          | x (-oo, 0] | bounded set
    """,
)
def test_a_rest_that_has_no_useful_bound_is_refused(text, where, reason):
    with pytest.raises(Open, match=reason):
        truncated(T(text), region(where))


@table("text", "binomial(r + 5, r) \n binomial(2*r + 1, r + 2) \n rf(r, 3) \n rf(3, r) \n factorial(r + 1)")
def test_a_product_of_gamma_functions_starts_at_its_value(text):
    f = sp.Mul(formula(text), 1 / sp.gamma(2 * R))
    assert envelope(str(f).replace("RisingFactorial", "rf"))[1] == pytest.approx(
        float(f.subs(R, START)), rel=SLACK
    )


@table("text", "tanh(r) \n erf(r)")
def test_a_plateau_is_split_off_without_a_change_of_value(text):
    assert abs((tails._without_plateaus(formula(text)) - formula(text)).subs(R, 1).evalf(30)) < 1e-25
