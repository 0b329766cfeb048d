"""Inequalities: strict ones, their witnesses, and the reasons for giving up."""

from contextlib import nullcontext, suppress

import pytest
import sympy as sp

from qi_verify.errors import InputError
from qi_verify.proof import bounds, checker
from qi_verify.proof.bounds import decide_order, decide_sign, require_real
from qi_verify.proof.domains import Domain, domain
from qi_verify.proof.reading import read
from qi_verify.proof.regions import Split
from qi_verify.proof.signs import signs
from qi_verify.proof.terms import Open
from tests.proof.oracle import S, T, contains, region, table, value, x, y
from tests.proof.statements import NAMES, arguments


@table(
    "row weak strict",
    """
    0                                               | True  | False
    pi - 3                                          | True  | True
    3 - pi                                          | False | False
    x**2                                            | True  | False
    x**2 - x + R(1, 3)                              | True  | True
    (x**2 - 2)**2                                   | True  | False
    x, {x: Interval.Lopen(0, 1)}                    | True  | True
    x - 1, {x: FiniteSet(1, 2)}                     | True  | False
    sin(x)**2 + cos(x)**2 - 1                       | True  |
    x**2 - x*y + y**2 + 1, square                   | True  | True
    x**2 - x*y + y**2                               | True  | False
    exp(x) - 2*x, {x: [0, 2]}                       | True  | True
    exp(x)**2 - exp(x)*y + y**2                     | True  |
    2**n - n**2 + 1, {n: Range(1, 9)}               | True  | False
    2 + (-1)**n*(1 + 1/n)                           | True  | False
    3 + (-1)**n*(1 + 1/n)                           | True  | True
    4**n - 2**(2*n) + x**2                          | True  | False
    Abs(x) + Abs(y) - Abs(x - y)                    | True  | False
    1 - x - y + x*y/2, {x: [0, 1], y: Interval(0, 1 - x)} | True  |
    1 - 4*x*y, {x: [0, 1], y: Interval(0, 1 - x)}   | True  |
    y**2 - x**2 + x*y, {x: [1, 2], y: Interval(x, oo)} | True  | True
    y**3 - x**3, {x: [1, 2], y: Interval.open(x, oo)} | True  | True
    exp(x) - exp(y), {x: [1, 2], y: Interval(0, x)} | True  |
    x**3 - x*y**2 + 2*y**2, {x: [1, 2], y: Interval(-oo, x)} | True  |
    (x - y)*(x**3 - y**3) + Abs(x - y)*exp(x), square | True  |
    sqrt(exp(x) - x), unit                          | True  | True
    1/(exp(x) - 2*x) + 1/(x - exp(x))**2, {x: [0, 2]} | True  | True
    Limit(1/x, x, 0)                                | True  | True
    2**n - n**2, {n: Range(5, oo)}                  | True  | True
    1 - Abs(sin(3*x) + x)/2, unit                   | True  | True
    x - Abs(x**2 - cos(x)), unit                    | False |
    Sum(exp(-k**2), (k, 0, oo)) - R(138, 100)       | True  | True
    Sum(exp(-k**2), (k, 0, oo)) - R(139, 100)       | False | False
    Sum(exp(-k**2*x), (k, 0, oo)) - R(1, 2), {x: [1, 2]} | True  |
    Integral(exp(sin(t)), (t, 0, 1)) - R(163, 100)  | True  | True
    Sum(1/(k + c), (k, n + 1, 2*n)) + Sum(1/(k**2 + c), (k, 2, n)) | True  |
    -Sum(1/(k + c), (k, n + 3, 3))                  | True  |
    D(Abs(x), x, 2) - 1, {x: FiniteSet(0, 1)}       | False |
    D(x*Abs(x), x, 2) + 2                           | True  |
    factorial(n) - 2**(n - 1)                       | True  | False
    factorial(n) - 2**n, {n: Range(4, oo)}          | True  | True
    factorial(n) - 2**n                             | False | False
    2 - 1/n - Sum(1/k**2, (k, 1, n))                | True  | False
    3 - Sum(1/k, (k, 1, n))                         | False |
    Limit(-1/x, x, 0)                               | False | False
    Sum(1/(k + c), (k, 1, n))                       | True  |
    Sum(1/(k + c), (k, 2, n))                       | True  | False
    Sum(1/(k + c), (k, 3, j))                       | False | False
    -Integral(exp(t**2)*f(t)**0, (t, 0, c))         | False | False
    D(Abs(x), x, 2)                                 | True  |
    D(-Abs(x), x, 2), unit                          | True  |
    D(-Abs(x), x, 2), {x: [-1, 0]}                  | True  |
    D(-Abs(x), x, 2), {x: [-1, 1]}                  | False |
    Function('g', real=True)(x) - 9                 | False | False
    Symbol('s', prime=True) - 3                     | False | False
    """,
)
def test_a_sign_and_its_strict_form(row, weak, strict):
    for keywords, wanted in (({}, weak), ({"strict": True}, strict)):
        if wanted:
            found = decide_sign(*arguments(row), certify=False, **keywords)
            assert (str(found.holds), found.certificate) == (wanted, None), found


@table(
    "row witness",
    """
    0, x**2 - x, unit                         | {'x': '1/2', 'value': '-1/4'}
    0, Abs(x - R(1, 3)) - R(1, 2), unit       | {'x': '1/3', 'value': '-1/2'}
    x, x**2, unit                             | {'x': '1/2', 'right − left': '-1/4'}
    1, x, {x: [0, 2]}                         | {'x': '0', 'right − left': '-1'}
    0, (n - 7)**2 - 3                         | {'n': '7', 'value': '-3'}
    0, -pi                                    | {'value': '-3.14159265359'}
    0, Abs(x - cos(x)) - 2, {x: FiniteSet(0)} | {'x': '0', 'value': '-1'}
    0, Limit(-1/x, x, 0)                      | {'value': '-∞'}
    0, D(-Abs(x - 2), x, 2)                   | {'x': '2', 'value': '-∞: an impulse, at a kink or jump'}
    0, -DiracDelta(x - 2)                     | {'x': '2', 'value': '-∞: an impulse, at a kink or jump'}
    """,
)
def test_a_witness_is_the_worst_place_where_that_is_rational(row, witness):
    assert decide_order(*arguments(row), certify=False).witness == arguments(witness)[0]


@table(
    "row",
    """
    x**3 - x, unit
    x - 1, {x: Interval.open(0, 2)}
    (x - R(3, 7))**2 + (y - R(5, 11))**2 - R(1, 10**9), square
    1 - 2*exp(-10**6*(x - R(31, 97))**2), unit
    R(1, 2) - 4*x*y, {x: [0, 1], y: Interval(0, 1 - x)}
    y**2 - x**2 - R(1, 1000), {x: [1, 2], y: Interval(x, oo)}
    x**2 - y**2 + 9, {x: [1, 2], y: Interval(-oo, x)}
    x**2 - 2, {x: Union(Interval(2, 3), Interval(-2, 0))}
    R(3, 2) + (-1)**n*(1 + 1/n)
    (n - 150)**2*2**n - 1, {n: Range(140, 160)}
    """,
)
def test_a_witness_lies_in_the_set_and_has_the_value_that_it_names(row):
    f, *where = arguments(row)
    witness = dict(decide_sign(f, *where, certify=False).witness)
    named, point = sp.Rational(witness.pop("value")), {NAMES[name]: sp.S(at) for name, at in witness.items()}
    assert named < 0 and abs(f.subs(point) / named - 1) < 1e-11
    for name, given in (where[0] if where else {}).items():
        assert point[name] in (sp.Interval(*given) if isinstance(given, list) else given).subs(point)


def test_a_strict_bound_fails_at_a_zero():
    assert decide_sign(*arguments("(x - 2)**2"), strict=True).witness == {"x": "2", "value": "0"}


@table(
    "row reason",
    """
    1/x**2                     | is undefined at x = 0
    sqrt(x), {x: [-1, 1]}      | is undefined or not real in a part of the set
    Piecewise((1, x > 0))      | is undefined
    sqrt(x - cos(x)), unit     | may be undefined or not real
    I*x**2 + 1, {x: [1, 2]}    | may not be real
    Limit(sign(x), x, 0, '+-') | no finite value
    Integral(x, x)             | both limits
    """,
)
def test_what_is_not_real_throughout_is_undecided_with_the_reason(row, reason):
    found = decide_sign(*arguments(row))
    assert (found.holds, found.certificate) == (None, None) and reason in found.reason


def test_a_region_learns_the_signs_that_make_a_term_real():
    for text, wanted in (("exp(x) - 2*x", "+"), ("2*x - exp(x)", "-")):
        assert signs(T(text), require_real(1 / T(text), region("x [0, 2]"))) == S(wanted)
    assert signs(T("x - sin(x)"), require_real(T("sqrt(x - sin(x))"), region("x [0, 1]"))) == S("0+")
    with pytest.raises(Split):
        require_real(T("1/x"), region(""))
    with pytest.raises(Open):
        require_real(T("1/(x - cos(x))"), region("x [0, 1]"))


@pytest.mark.parametrize(
    ("row", "keywords", "holds"), [("x**2", {}, True), ("x**2", {"strict": True}, False)]
)
def test_a_verdict_on_a_polynomial_is_certified_unless_that_is_not_wanted(row, keywords, holds):
    for found in (decide_sign(*arguments(row), **keywords), decide_order(0, *arguments(row), **keywords)):
        assert found.holds is found.certificate["holds"] is holds and checker.check(found.certificate)


def test_premises_and_the_side_of_a_limit_are_part_of_the_statement():
    assert decide_order(y, x, given=[(x - y, S("+"))], strict=True, certify=False).holds
    found = decide_sign(*arguments("Limit(sign(t), t, 0)*x, unit"), certify=False)
    assert (found.holds, found.domain, found.provisos) == (True, "x in [0, 1]", ("the limit from the right",))
    for sides in ((sp.eye(1), 0), (0, sp.eye(1))):
        with pytest.raises(InputError, match="two numbers"):
            decide_order(*sides)


@table(
    "text where strict wanted",
    """
    (x - 2)/(x - 3)             | x [0, 1]           | yes | True
    1/(x**2 - x + 1/3)          | x [0, 1]           | yes | True
    x/(1 - x)                   | x [0, 1)           |     | True
    (x - 2)/(x - 3) - 1/2       | x [0, 1]           |     | True
    exp(x)**2 - exp(x)*y + y**2 |                    |     | True
    (x - y)**2                  | x [0, 1]; y [0, 1] |     | True
    x*(1 - x)                   | x [0, 1]           | yes | False
    x + I                       | x [0, 1]           |     | False
    pi                          |                    |     | False
    """,
)
def test_a_sign_by_coefficients_takes_each_atom_for_a_variable(text, where, strict, wanted, monkeypatch):
    monkeypatch.setattr(bounds, "is_nonnegative", lambda *given: False)
    assert str(bounds._shown(T(text), region(where), bool(strict), lambda point: None)) == wanted


def test_only_a_dip_in_the_symbols_themselves_is_worth_a_look(monkeypatch):
    monkeypatch.setattr(bounds, "is_nonnegative", lambda *given: False)
    doubts = []
    assert not any(
        bounds._shown(f, region("x [0, 1]"), False, doubts.append) for f in T("x - 2/3, sin(x) - x")
    )
    assert len(doubts) == 1 and doubts[0][x].head < 2 / 3


def test_a_chart_proves_on_a_slanted_region_and_maps_a_dip_back():
    where, doubts = region("x [0, 1]; y [0, oo); 1 - x - y: 0+"), []
    assert bounds._shown_on_a_chart(T("1 - 4*x*y"), where, False, doubts.append) and not doubts
    assert bounds._shown_on_a_chart(T("sqrt(x + 1) + 1 - x - y"), where, True, doubts.append)
    assert not bounds._shown_on_a_chart(T("1/(y - 1/3)**2"), where, False, doubts.append)
    assert not bounds._shown_on_a_chart(T("1 + sqrt(y - 1/3)**2"), where, False, doubts.append)
    with suppress(Open):
        assert not bounds._shown_on_a_chart(T("1 - 5*x*y"), where, False, doubts.append)
    assert contains(where, doubts[0]) and value(T("1 - 5*x*y"), doubts[0]) < 0


def trial(text, where, strict=False):
    return bounds._Trial(T("0"), T(text), Domain([region(where)], sorted(T(text).symbols), {}), strict)


@table(
    "text where weak strict",
    """
    2**n - n - 1          |            | True  | False
    fac(n) - 1/2          |            | True  | True
    2**n - 3              |            | False | False
    sum(1/k, k, 1, n) - 1 |            | True  | False
    1 - sum(1/k, k, 1, n) |            | False | False
    n**2 - 1              |            | False | False
    2**x - 1              | x [0, oo)  | False | False
    2**k - 1              | k (-oo, 5] | False | False
    2**n - 2              | n - x: +   | False | False
    2**n - 2 + x**2       | x - y: +   | True  | False
    """,
)
def test_an_induction_needs_its_step_its_start_and_an_endless_range_of_integers(text, where, weak, strict):
    found = [trial(text, where, flag)._by_induction(T(text), region(where)) for flag in (False, True)]
    assert list(map(str, found)) == [weak, strict]


@table(
    "text wanted",
    """
    1 - abs(x - cos(x))                    | True
    1 - abs(x - cos(x))*2                  | False
    1 - abs(cos(x) - x)*2                  | False
    2 - abs(x + I)                         | False
    3 - abs(x - cos(x)) - sign(x - cos(x)) | False
    """,
)
def test_a_bound_on_a_size_needs_both_of_its_branches(text, wanted):
    assert str(trial(text, "x [0, 1]")._by_branches(T(text), region("x [0, 1]"))) == wanted


@table(
    "text wanted",
    """
    sum(1/k, k, 2, n)              | 0+
    sum(-1/k, k, n + 1, 2*n)       | -0
    sum(1/k, k, 3, n)              | -0+i
    sum(1/k, k, n + 3, 3)          | -0+i
    sum(k, k, -1, n)               | -0+
    sum(I, k, 1, n)                | -0+i
    integral(1/t, t, 1, 1 + c)     | 0+
    integral(1/t, t, 1, c)         | -0+i
    integral(1/sqrt(t), t, 0, c)   | 0+
    integral(t - 1, t, 1/2, 1 + c) | -0+
    """,
)
def test_a_sum_or_integral_that_runs_forwards_has_the_sign_of_its_terms(text, wanted):
    assert signs(T(text), bounds._knowing_operators(T(text), region())) == S(wanted)


@table(
    "row fails",
    """
    x - 1                      | True
    Sum(k, (k, 1, n)) - 2      | True
    Limit(sign(t), t, 0, '+-') | False
    Limit(1/t, t, 0)           | False
    Integral(t, (t, 0, I)) + I | False
    D(Abs(x), x, 2)            | False
    D(-Abs(x), x, 2)           | True
    D(Abs(x), x) - 5           | False
    D(-Abs(x), x, 2)*I         | False
    D(-Abs(x), x, 2) + I       | False
    1/(x - sin(pi/7)**2 - cos(pi/7)**2 + 1)**2*(-1) | False
    """,
)
def test_a_point_refutes_only_with_a_real_value_or_an_impulse(row, fails):
    node = read(*arguments(row))
    attempt = bounds._Trial(T("0"), node, domain(None, [node]), False)
    with pytest.raises(bounds._Refuted) if fails == "True" else nullcontext():
        attempt._try({name: T("0" if name is x else "1") for name in node.symbols})
    assert (attempt._point is not None) is (fails == "True")


def test_a_kink_at_an_end_of_the_range_refutes_nothing():
    for where, holds in (("{x: [0, 1], y: [0, 1]}", True), ("{x: [-1, 1], y: [0, 0]}", False)):
        assert decide_sign(*arguments(f"D(-Abs(x), x, 2) + y, {where}"), certify=False).holds is holds


def test_a_dip_is_still_sought_when_the_cases_cannot_be_gone_through(monkeypatch):
    monkeypatch.setattr(bounds, "over_cases", lambda *given: [Open("it is too hard")])
    assert [decide_sign(*arguments(row), certify=False).holds for row in ("30 - n", "n")] == [False, None]


def test_a_value_that_is_undefined_in_disguise_refutes_nothing():
    node = T("-1/(sin(x)**2 + cos(x)**2 - 1)**2")
    attempt = bounds._Trial(T("0"), node, domain(None, [node]), True)
    attempt._try({x: T("1")})
    assert attempt._point is None
