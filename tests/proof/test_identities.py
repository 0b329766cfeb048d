"""Identities: poles, provisos, witnesses, and the joining of decisions."""

import pytest
import sympy as sp

from qi_verify.errors import InputError
from qi_verify.proof import checker, zero
from qi_verify.proof.decision import Decision
from qi_verify.proof.domains import domain
from qi_verify.proof.reading import read
from qi_verify.proof.regions import Region
from qi_verify.proof.samples import with_sample_functions
from qi_verify.proof.terms import Open, slope
from qi_verify.proof.zero import (
    certainly_nonzero,
    decide_identity,
    decide_zero,
    every,
    nonzero_value,
    one_sided,
    opposite,
)
from tests.proof.oracle import S, T, close, same, table, value, x, y
from tests.proof.statements import NAMES, arguments


def decided(row, **keywords):
    return decide_identity(*arguments(row), **{"certify": False} | keywords)


@table(
    "row provisos",
    """
    x*(x + 1), x**2 + x                            |
    (c**2 - 1)/(c + 1), c - 1                      |
    1/x + 1, (x + 1)/x                             | x ≠ 0
    1/(x*(x + 1)), 1/x - 1/(x + 1)                 | x ≠ 0; x + 1 ≠ 0
    (x**2 - 1)/(x - 1), x + 1, {x: [2, 3]}         |
    (w**2 - 1)/(w - 1), w + 1                      | w - 1 ≠ 0
    w + 1, (w**2 - 1)/(w - 1)                      | w - 1 ≠ 0
    (x**2 - y**2)/(x + y), x - y                   | x + y ≠ 0
    1/(f(1) + 1), 2/(2*f(1) + 2)                   | f(1) + 1 ≠ 0
    Abs(x)/x, 1/sign(x)                            | x ≠ 0
    Piecewise((x, x > 0)), Piecewise((Abs(x), x > 0)) | both sides are defined; x ≠ 0
    Piecewise((1, Ne(w, 0))), 1                    | w ≠ 0
    Piecewise((1, Ne(x**2 + y**2, 1))), Piecewise((1, Ne(x**2 + y**2, 1))) | x**2 + y**2 - 1 ≠ 0
    Limit(1/x**2, x, 0, '+-'), oo                  |
    Limit(1/x, x, 0, '-'), -oo                     | the limit from the left
    Limit(1/x, x, oo), 0                           |
    D(log(w), w)*w, 1                              | w ≠ 0; no branch cut is crossed
    D(w**2, w), 2*w                                |
    1/((c + 1)*x), 1/(c*x + x)                     | x ≠ 0
    1/(c*(x**2 + 1)*x), 1/(c*x**3 + c*x)           | x ≠ 0
    1/(c + 1/x), 1/(2*c + 2/x)*2                   | x ≠ 0; c*x + 1 ≠ 0
    Abs(x)/x + y, y + 1/sign(x), {y: FiniteSet(2)} | x ≠ 0
    Sum((-1)**k*C(x, k), (k, 0, n)), (-1)**n*C(x - 1, n) |
    """,
)
def test_a_proof_names_what_it_leaves_out(row, provisos):
    found = decided(row)
    assert found.holds and sorted(found.provisos) == sorted(filter(None, provisos.split("; ")))


@table(
    "row reason loosely",
    """
    (x**2 - 1)/(x - 1), x + 1                              | left side alone is undefined at x = 1  | True
    x + 1, (x**2 - 1)/(x - 1)                              | right side alone is undefined at x = 1 | True
    (x**2 - y**2)/(x + y), x - y, square                   | left side alone is undefined at        | True
    Integral(1, (t, 0, w + 1)), (w**2 - 1)/(w - 1)         | right side alone is undefined at w = 1 | True
    (w**2 - 1)/(w - 1), Integral(1, (t, 0, w + 1))         | left side alone is undefined at w = 1  | True
    Piecewise((1, x > 0), (1, Eq(x, 0))), 1                | in a part of the range                 | None
    1/(x*(x + 1) - x**2 - x), 1/(x*(x + 1) - x**2 - x)     | defined nowhere                        | None
    1/(sin(x)**2 + cos(x)**2 - 1), nan                     | defined nowhere                        | None
    1/(1 + 1/(x*(x + 1) - x**2 - x)), nan                  | defined nowhere                        | None
    Limit(sign(x), x, 0, '+-'), Limit(sign(x), x, 0, '+-') | no finite value                        | None
    Integral(x, x), x**2/2                                 | both limits                            | None
    nan, nan                                               | defined nowhere                        | None
    """,
)
def test_a_side_that_is_undefined_is_not_passed_over(row, reason, loosely):
    found = decided(row, certify=True)
    assert (found.holds, found.certificate) == (None, None) and reason in found.reason
    assert str(decided(row, strict=False).holds) == loosely


def test_a_divisor_that_may_be_zero_in_disguise_proves_nothing():
    hidden = "(LambertW(2)*exp(LambertW(2)) - 2)"
    assert decided(f"x/{hidden}, x/{hidden}").holds is None


@table(
    "row witness",
    """
    1, 2                                         | {'difference': '-1'}
    Sum(1/k, (k, 1, n)), 1                       | {'n': '2', 'difference': '1/2'}
    Sum(sqrt(k), (k, 1, n)), 1                   | {'n': '2', 'difference': '1.41421356237'}
    KroneckerDelta(n, 500), 0                    | {'n': '500', 'difference': '1'}
    x, 1, {x: Union(FiniteSet(1), FiniteSet(3))} | {'x': '3', 'difference': '2'}
    n*(n - 1)*(n - 2)*(n - 3)*(n - 4)*(n - 5), 0 | {'n': '6', 'difference': '720'}
    Symbol('s', prime=True)**2, 4                | {'s': '3', 'difference': '5'}
    exp(exp(-200)), 1                            | {'difference': '1.38389652674e-87'}
    n, Limit(n/x, x, 0)                          | {'n': '1', 'left': '1', 'right': 'oo'}
    Limit(-1/x, x, 0), oo                        | {'left': '-oo', 'right': 'oo'}
    oo, Limit(-1/x, x, 0)                        | {'left': 'oo', 'right': '-oo'}
    Limit(1/x, x, 0), 2                          | {'left': 'oo', 'right': '2'}
    Matrix([1, 2]), Matrix([1, 5])               | {'difference': '-3'}
    """,
)
def test_a_witness_is_the_first_place_that_shows_a_difference(row, witness):
    found = decided(row)
    assert (found.holds, found.witness) == (False, arguments(witness)[0])


def test_a_false_statement_is_refuted_even_where_no_proof_could_be_tried():
    assert decided("Abs(x - cos(x))*floor(x), x*besselj(0, x)").holds is False
    assert decided("D(Abs(x), x) + D(floor(x), x), 7").holds is not True


def test_only_floats_that_are_exact_and_drop_out_are_taken():
    assert decided("x + 0.5, 0.5 + x").holds and decided("x + 2.0**-10, x + 2.0**-10").holds
    for row in ("x + 2.0**-11, x + 2.0**-11", "x + 0.1, x + 0.1", "0.5*x, 0.25*x"):
        with pytest.raises(InputError, match="floating-point"):
            decided(row)


@table(
    "row holds",
    "2, 2 | True \n x*(x + 1), x**2 + x | True \n x, 1 | False \n Matrix([x]), Matrix([x]) | True",
)
def test_a_verdict_is_certified_unless_that_is_not_wanted(row, holds):
    found = decide_identity(*arguments(row))
    assert str(found.holds) == str(found.certificate["holds"]) == holds and checker.check(found.certificate)
    assert decided(row).certificate is None


def test_a_zero_test_is_loose_and_quick():
    found = decide_zero(*arguments("(x**2 - 1)/(x - 1) - x - 1"))
    assert (found.holds, found.certificate) == (True, None)
    assert decide_zero(sp.zeros(2, 3)).holds


def test_matrices_are_compared_entry_by_entry_under_the_same_premises():
    left, right = arguments("Matrix([Abs(x), 1]), Matrix([x, 1])")
    found = decide_identity(left, right, NAMES["unit"])
    assert [proof["name"] for proof in found.certificate["proofs"]] == ["entry 1", "entry 2"]
    assert decide_identity(left, right, given=[(x, S("+"))], certify=False).holds
    for other in (1, right.T):
        with pytest.raises(InputError, match="same shape"):
            decide_identity(other, left)


def test_the_opposite_of_an_identity():
    found = [opposite(decided(row, certify=True)) for row in ("x, x", "x, 1", "nan, 1", "sin(x), 0")]
    assert [each.holds for each in found] == [False, True, None, True]
    assert (found[0].witness, found[0].certificate, found[2].witness) == (
        {"difference": "0 throughout"},
        None,
        {},
    )
    assert found[1].certificate["holds"] is True and checker.check(found[1].certificate)


def test_decisions_are_joined_by_the_worst_of_them():
    yes, also = Decision(True, domain="any x", provisos=("p", "q")), Decision(True, provisos=("q", "r"))
    no, unsure, other = Decision(False), Decision(None, reason="first"), Decision(None, reason="second")
    assert every([("a", unsure), ("b", no), ("c", Decision(False, {"x": "1"}))]) == ("b", no)
    assert every([("a", unsure), ("b", yes), ("c", other)]) == ("a, c", unsure)
    assert every([("a", yes), ("b", also), ("c", yes)]) == (
        "",
        Decision(True, domain="any x", provisos=(*"pqr",)),
    )
    alone = every([("a", decided("x, x", certify=True))])[1]
    assert not alone.certificate["proofs"][0].get("name")


def test_only_a_limit_from_one_side_at_a_finite_place_says_so():
    limits = arguments(
        "Limit(x, x, 0), Limit(x, x, 1, '-'), Limit(x, x, 2), Limit(x, x, oo), Limit(x, x, 0, '+-')"
    )
    assert one_sided(*map(read, limits)) == ("the limit from the right", "the limit from the left")
    assert one_sided(x, *map(read, limits[3:])) == ()


def test_a_value_is_sure_to_be_nonzero_only_if_a_ball_shows_it():
    for text in ("0", "sin(pi)", "1/sin(pi)", "undefined", "integral(t, t, -1, 1)", "sum(k, k, 0, oo)"):
        assert nonzero_value(T(text)) is None
    for text in (
        "exp(exp(-200)) - 1",
        "exp(exp(-2000)) - 1",
        "sqrt(2)**2 - 2 + exp(-9000)",
        "sum(k, k, 4, 1)",
    ):
        node = T(text)
        assert nonzero_value(node) is not None and nonzero_value(node, thorough=False) is None
    assert nonzero_value(T("pi"), thorough=False) is T("pi")
    assert [certainly_nonzero(each) for each in arguments("R(-1, 3), S(0), pi + 0.1, pi*x")] == [
        sp.Rational(-1, 3),
        None,
        None,
        None,
    ]


def test_an_unknown_function_gets_a_positive_sample_that_its_derivatives_follow():
    sample, words = with_sample_functions(T("f(x, y)"))
    assert list(words) == ["f"] and value(sample, {x: -50, y: 3}) > 0
    formula = sp.sympify(words["f"].partition("↦")[2]).subs({"t0": 2, "t1": 3})
    assert close(value(sample, {x: 2, y: 3}), value(read(formula)))
    twice = slope(slope(slope(T("f(x, y)"), x), y), y)
    assert same(with_sample_functions(twice)[0], slope(slope(slope(sample, x), y), y))
    assert "function" not in with_sample_functions(T("f(h(x)) + g(x)"))[0].ops


@table(
    "row",
    """
    f(x), Function('g')(x)
    f(x, y), f(y, x)
    f(x), f(-x)
    D(f(x), x, 2), D(f(x), x)
    D(f(x), x, 4), 0
    f(x, y), Function('g')(x, y)
    f(x), Function('g')(-x)
    D(f(x, y), x), D(f(x, y), y)
    f(x + y)*f(0), f(x)*f(y)
    """,
)
def test_the_sample_functions_are_of_no_special_kind(row):
    found = decided(row)
    assert found.holds is False and "↦" in found.witness["f"]


def test_a_sample_meets_what_its_function_was_declared_to_be():
    negative, whole = (read(sp.Function("u", **{fact: True})(x.head)) for fact in ("negative", "integer"))
    assert value(with_sample_functions(negative)[0], {x: 1}) < 0
    assert with_sample_functions(whole) == (whole, {})


def test_a_sure_value_has_twelve_digits():
    assert [float(certainly_nonzero(each)) for each in arguments("pi, Sum(k, (k, 1, 3))")] == [
        3.14159265359,
        6,
    ]


@table(
    "text polynomial",
    """
    y                             | yes
    x*exp(y) + x**2 + C(x + 1, k) | yes
    sum(C(x, k)*x**3, k, 0, n)    | yes
    1/x                           | no
    sqrt(x)                       | no
    x**k                          | no
    2**x                          | no
    exp(x)**2                     | no
    x + abs(x)                    | no
    C(x, y)                       | no
    C(n, x)                       | no
    C(1/x, k)                     | no
    sum(C(x, k), k, 0, oo)        | no
    sum(k, k, 0, x)               | no
    sum(1/x, k, 0, n)             | no
    integral(x, t, 0, 1)**-1      | no
    """,
)
def test_a_polynomial_is_known_by_its_form(text, polynomial):
    assert zero._is_polynomial(T(text), x, Region()) is (polynomial == "yes")


@table(
    "text where narrowed",
    """
    C(x, k)          | None                   | yes
    C(x, k)          | {x: Interval(0, oo)}   | yes
    C(x, k) + Abs(x) | None                   | no
    x**2 + C(n, k)   | None                   | no
    C(x, k)          | {x: Interval(1, oo)}   | no
    C(x, k)          | {x: Interval(-oo, -1)} | no
    C(x, k)          | {x: Integers}          | no
    C(x, k)          | {x: FiniteSet(2)}      | no
    C(x, k) + y      | {y: Interval(x, oo)}   | no
    C(x, k) + y      | {y: FiniteSet(x)}      | no
    C(x, k) + y      | {y: Interval(k, oo)}   | yes
    """,
)
def test_only_a_polynomial_in_a_free_symbol_is_judged_on_a_short_interval(text, where, narrowed):
    node = read(*arguments(text))
    whole = domain(*arguments(where), [node])
    part = zero._Trial(node, T("0"), whole, True)._telling_part(whole.regions[0])
    assert (
        part[x].low is T("0") and 0 < part[x].high.head < 1 if narrowed == "yes" else part is whole.regions[0]
    )


@table(
    "row",
    """
    Sum(k, (k, 1, n)), n*(n + 1)/2 + C(n, 5)
    Abs(x - 9), x - 9
    Sum(k, (k, 1, n))*KroneckerDelta(n, 30), 0
    """,
)
def test_arb_refutes_a_statement_even_if_the_rules_would_prove_anything(row, monkeypatch):
    monkeypatch.setattr(zero, "residual", lambda node, region: T("0") if "add" in node.ops else node)
    monkeypatch.setattr(zero, "vanishes_with_sums", lambda node, region: True)
    assert decided(row).holds is False


@table(
    "row", "x**2*besselj(0, x), 1 \n D(x**3, x), x**2 \n Sum(k, (k, 1, n)), 1 + C(n, 9) + Sum(k, (k, 2, n))"
)
def test_a_witness_is_still_sought_when_the_cases_cannot_be_gone_through(row, monkeypatch):
    monkeypatch.setattr(zero, "over_cases", lambda *given: [Open("it is too hard")])
    assert decided(row).holds is False
