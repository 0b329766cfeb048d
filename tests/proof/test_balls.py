"""SymPy's expressions in real balls."""

import pytest
import sympy as sp
from flint import arb, ctx

from qi_verify.proof.balls import NoEnclosure, decide, enclose, precision
from tests.proof.oracle import NOISE, mp, number, table
from tests.proof.statements import arguments, x, y


def holds(found, wanted):
    return found.is_finite() and abs(number(found.mid()) - wanted) <= number(found.rad()) + NOISE


@table(
    "text",
    """
    pi/3 + E*EulerGamma - Catalan/GoldenRatio
    x**3 + x**-2 + sqrt(x) + x**R(1, 3) + x**x + y**3
    exp(x) + log(x) + sin(x) + cos(x) + tan(x) + cot(x) + sec(x) + csc(x)
    sinh(x) + cosh(x) + tanh(x) + coth(x) + sech(x) + csch(x)
    asin(x) + acos(x)/2 + atan(x) + asinh(x) + acosh(1 + x) + atanh(x)
    erf(x) + erfc(x)/2 + erfi(x) + sinc(x) + gamma(x) + factorial(x) + loggamma(x)
    floor(y) + x*ceiling(y) + Abs(y)*sign(y)
    Heaviside(x) + 2*Heaviside(y) + 4*Heaviside(4*x - 3, R(1, 3))
    Max(x, y) + 2*Min(x, y)
    binomial(y, x)
    besselj(1, x) + 2*bessely(1, x) + 3*besseli(1, x) + 4*besselk(1, x)
    Piecewise((1, x < 0), (x, y < 0), (5, True))
    (4*x - 3)**R(1, 3) + (4*x - 3)**x
    """,
)
def test_a_ball_is_narrow_and_holds_the_value(text):
    (formula,) = arguments(text)
    with precision(100):
        found = enclose(formula, {x: arb(0.75), y: arb(-2.5)})
    wanted = formula.subs({x: sp.Rational(3, 4), y: sp.Rational(-5, 2)}).evalf(60)
    assert holds(found, mp.mpf(wanted)) and found.rad() < 2.0**-85


def test_the_precision_is_put_back():
    before = ctx.prec
    with precision(300):
        assert enclose(sp.pi).rel_accuracy_bits() > 290
    assert ctx.prec == before


@table(
    "text",
    """
    sqrt(y)
    log(y)
    y**R(1, 3)
    1/(4*x - 3)
    (4*x - 3)**y
    (4*x - 3)**R(-1, 3)
    atan(log(y))
    log(y)**2
    Heaviside(log(y))
    Piecewise((1, x > 1))
    """,
)
def test_what_is_not_real_or_not_defined_has_no_finite_ball(text):
    assert not enclose(arguments(text)[0], {x: arb(0.75), y: arb(-2.5)}).is_finite()


@table(
    "text values",
    """
    x**2            | 0, 1/4
    x**3            | -1/8, 1/8
    x**(2**70)      | 0
    x**(2**70 + 1)  | 0
    Heaviside(x, 3) | 0, 1, 3
    Heaviside(x)    | 0, 1
    Piecewise((1, x < 0), (5, True)) | 1, 5
    """,
)
def test_a_ball_around_zero_holds_the_values_on_both_sides(text, values):
    found = enclose(arguments(text)[0], {x: arb(0, 0.5)})
    assert all(holds(found, mp.mpf(each)) for each in values.split(", ")) and found.rad() < 3


def test_a_root_of_a_ball_that_starts_at_zero_is_finite():
    around = arb(0, 0.125).nonnegative_part()
    found = enclose(x ** sp.Rational(1, 3), {x: around})
    assert holds(found, 0) and holds(found, 0.5) and found < 0.51 and found > -0.01
    assert enclose(x ** sp.Rational(1, 3), {x: arb(0)}).is_zero()
    assert not enclose(x ** sp.Rational(1, 3), {x: arb(0, 0.125)}).is_finite()
    assert enclose(x ** sp.Rational(1, 3), {x: arb(0.125)}) > 0.49
    assert all(holds(enclose(sp.Heaviside(x), {x: side * around}), 0.5) for side in (-1, 1))


RELATIONS = {sp.Lt: {-1}, sp.Le: {-1, 0}, sp.Gt: {1}, sp.Ge: {0, 1}, sp.Eq: {0}, sp.Ne: {-1, 1}}


@pytest.mark.parametrize("relation", RELATIONS)
def test_a_relation_is_decided_just_if_all_of_the_ball_agrees(relation):
    edge = arb(0, 0.25).nonnegative_part()
    balls = [(arb(-0.5), {-1}), (arb(0), {0}), (arb(0.5), {1}), (edge, {0, 1}), (-edge, {-1, 0})]
    for around, signs in [*balls, (arb(0, 0.25), {-1, 0, 1})]:
        wanted = True if signs <= RELATIONS[relation] else None if signs & RELATIONS[relation] else False
        assert decide(relation(x, 0), {x: around}) is wanted
    assert decide(relation(x, y), {x: arb(2), y: arb(2)}) is (0 in RELATIONS[relation])
    third = sp.Rational(1, 3)
    assert decide(relation(third, third, evaluate=False), {}) is (0 in RELATIONS[relation])


def test_conditions_are_joined_in_three_valued_logic():
    values = {x: arb(1), y: arb(0, 1)}
    yes, also, no, never, unknown = x > 0, x < 2, x < 0, x > 2, y > 0
    wanted = {
        sp.true: True,
        sp.false: False,
        yes & also: True,
        yes & unknown: None,
        no & unknown: False,
        no | never: False,
        no | unknown: None,
        yes | unknown: True,
        sp.Not(yes & also): False,
        sp.Not(no | never): True,
        sp.Not(yes & unknown): None,
    }
    assert {condition: decide(condition, dict(values)) for condition in wanted} == wanted


def test_what_has_no_ball_arithmetic_is_refused():
    for formula in (sp.zeta(3), x, sp.Piecewise((1, sp.Xor(y > 0, y > 1)), (0, True))):
        with pytest.raises(NoEnclosure):
            enclose(formula, {y: arb(1)})
