"""What a certificate states, and by which cuts it shows that."""

import json

import pytest
import sympy as sp

from qi_verify.claims import at_most, identity
from qi_verify.proof import certificates, checker, notation
from qi_verify.proof.bounds import decide_order
from qi_verify.proof.reading import read
from qi_verify.proof.terms import Open
from tests.proof.statements import arguments, x, y


def proofs(check, row):
    certificate = check(*arguments(row)).certificate
    assert checker.check(certificate)
    return certificate["proofs"]


@pytest.mark.parametrize(
    ("row", "where"),
    [
        ("0, x*(1 - x), unit", {"x": "[0, 1]"}),
        ("0, c*(1 - x), {x: Interval.open(-oo, 1)}", {"c": "(0, oo)", "x": "(-oo, 1)"}),
        ("0, 2 - x**2, {x: Interval.Lopen(0, sqrt(2))}", {"x": "(0, 2**(1/2)]"}),
        (
            "0, 1 - x - 2*y, {x: Interval(0, 1), y: Interval(0, (1 - x)/2)}",
            {"x": "[0, 1]", "y": "[0, -x/2 + 1/2]"},
        ),
        ("0, 2*y - x, {x: Interval(0, 1), y: Interval.open(x/2, oo)}", {"x": "[0, 1]", "y": "(x/2, oo)"}),
        ("0, x + y, {x: Interval(0, 1), y: Interval(0, 1 - x)}", {"x": "[0, 1]", "y": "[0, oo)"}),
    ],
)
def test_the_ranges_are_the_statements_own_or_plain_ones_that_hold_them(row, where):
    (proof,) = proofs(at_most, row)
    assert proof["where"] == where


@pytest.mark.parametrize(
    ("row", "node"),
    [
        ("0, Sum(k*x**k, (k, 1, 3)) - 3*x**3, unit", None),
        ("Sum(x**k, (k, 0, 2)), 3*x**2, {x: Interval(1, oo)}", None),
        ("0, Sum(x**k, (k, 0, 2))", "cut"),
        ("0, Sum((x - 1)**k, (k, 1, 2)) + R(1, 4)", "squares"),
        ("Integral(t, (t, 0, x)), Integral(t**2, (t, 0, x)) + R(1, 6), half", "squares"),
        ("Abs(x - R(1, 3)), 1, unit", "cut"),
        ("0, Piecewise((2 - x**2, x**2 < 2), (x - 1, True)), {x: Interval(0, 2)}", "slant"),
        ("0, Piecewise((y - x, x < y), (x - y, True))", "slant"),
        ("0, Piecewise((1, x**3 < x + 1), (2, True)), {x: Interval(0, 2)}", "guard"),
    ],
)
def test_the_tree_starts_with_what_the_statement_needs(row, node):
    (proof,) = proofs(at_most, row)
    assert (node in proof["tree"]) if node else proof["tree"] == {}


def test_an_integer_is_never_cut_at_an_irrational_place():
    (proof,) = proofs(at_most, "0, (k - sqrt(2))*(k - sqrt(3)), {k: Range(0, 9)}")
    assert (proof["integers"], "slant" in json.dumps(proof)) == (["k"], False)


def test_each_part_of_a_union_has_its_proof():
    found = proofs(identity, "Abs(x)**2, x**2 + 0*y, {x: Union(Interval(-2, -1), Interval(1, 2))}")
    assert [proof["where"] for proof in found] == [{"x": "[-2, -1]"}, {"x": "[1, 2]"}]


def test_a_statement_that_needs_too_many_cells_is_proved_without_a_certificate(monkeypatch):
    teeth, where = sum(abs(x - j) for j in range(1, 9)), {x: sp.Interval(0, 9)}
    assert decide_order(16, teeth, where).certificate
    monkeypatch.setattr(certificates, "_MAX_CELLS", 8)
    found = decide_order(16, teeth, where)
    assert (found.holds, found.certificate) == (True, None)


def test_a_formula_that_the_checker_could_not_read_is_not_written(monkeypatch):
    formula = read(sum(x**j * y for j in range(2, 9)))
    monkeypatch.setattr(checker, "MAX_TEXT", len(notation.Writer().formula(formula)))
    with pytest.raises(Open, match="too long"):
        notation.Writer().formula(formula)
