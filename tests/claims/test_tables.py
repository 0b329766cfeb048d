"""Printed tables at the edges of their rules, and what the evidence shows of them."""

import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp

from qi_verify import InputError
from qi_verify.claims import Cell, table
from qi_verify.claims.tables import scientific

EPS = 2.0**-52
LONG = "1." + "0" * 20


def verdict(printed, computed, within=None):
    return table("T", ["value"], [[Cell(printed, computed)]], scope="", within=within).holds


@pytest.mark.parametrize(
    ("printed", "computed", "within", "wanted"),
    [
        ("1.5", Fraction(31, 20), None, True),
        ("1.5", Fraction(29, 20), None, True),
        ("1.5", Fraction(31, 20) + Fraction(1, 10**28), None, False),
        ("1.2e3", 1250, None, True),
        ("1.2e3", 1251, None, False),
        ("1", 1.5 + EPS, None, True),
        ("1", 1.5 + 2 * EPS, None, None),
        ("1", 1.5 + 149 * EPS, None, None),
        ("1", 1.5 + 151 * EPS, None, False),
        (LONG, 1 + EPS, None, None),
        (LONG, 1 + 100 * EPS, None, None),
        (LONG, 1 + 101 * EPS, None, False),
        ("1", 1.5, None, True),
        ("1.000000", np.float32(1 + 5 * 2.0**-23), None, None),
        ("-8", -10, 0.25, True),
        ("-8", -6, "1/4", True),
        ("-8", -10.01, Fraction(1, 4), False),
        ("8", 8, 0, True),
        ("0.0", 1e-17, 0.1, None),
        ("0.0", 1e-3, 0.1, False),
        ("1.1e-16", 0.0, None, None),
        ("1.1e-16", 0, None, False),
        ("1.1e-16", mpmath.fdiv(1, 3 * 10**15, prec=54), None, False),
        ("1.1e-3", 1e-16, None, False),
        ("1.1e-3", 0.0, None, False),
        ("1.0", flint.arb(1, 0.04), None, True),
        ("1.0", flint.arb(1, 0.06), None, None),
        ("1.0", 1 + 1e-17j, None, True),
    ],
)
def test_a_cell_agrees_up_to_a_tie_and_fails_past_its_rounding(printed, computed, within, wanted):
    assert verdict(printed, computed, within) is wanted
    assert Cell(printed, computed).agrees(within) is (wanted is True)


def test_a_table_shows_both_numbers_and_marks_those_that_do_not_agree():
    rows = (
        [1, "a", Cell("0.33", 1 / 3), "-", Cell("3.14159", sp.pi)],
        [2, "b", Cell("0.16", 1 / 6), "-", Cell("1", None)],
    )
    found = table("T", iter(["n", "kind", "u", "note", "v"]), iter(rows), scope="s")
    (shown,) = found.tables
    assert shown.columns == ("n", "kind", "u, printed", "u, computed", "note", "v, printed", "v, computed")
    assert shown.rows == (
        ("1", "a", "0.33", "3.333e-1", "-", "3.14159", "3.141593e+0"),
        ("2", "b", "0.16", "1.667e-1", "-", "1", "nan"),
    )
    assert shown.marked == ((1, 2), (1, 3), (1, 5), (1, 6))
    assert (found.holds, found.exact) == (False, False)
    assert found.witness == {"u at n = 2, kind = b": "printed 0.16, computed 1.667e-1"}
    assert found.summary == (
        "2 of 4 cells agree to every printed digit. "
        "No verdict on v at n = 2, kind = b (the computation failed)."
    )


def test_cells_of_one_name_each_get_their_own_witness():
    found = table("T", ["n", *"vvv"], [[0, Cell("1", 2), Cell("1", 3), Cell("1", 4)]], scope="", within=0.125)
    assert list(found.witness) == ["v at n = 0", "v at n = 0, row 1", "v at n = 0, row 1, column 4"]
    assert found.summary == "0 of 3 cells agree within 12.5%."
    assert list(table("T", ["v"], [[Cell("1", 1)], [Cell("1", 2)]], scope="").witness) == ["v at row 2"]


def test_a_computed_number_is_shown_rightly_rounded():
    assert scientific(sp.pi, 40) == f"{sp.pi.evalf(40)}e+0"
    assert [scientific(given, 3) for given in (0, -math.inf, 2j, Fraction(-2, 3))] == [
        "0",
        "-inf",
        "(0.0 + 2.0j)",
        "-6.67e-1",
    ]


@pytest.mark.parametrize(
    "make",
    [
        lambda: Cell("nan", 1),
        lambda: Cell("1,000", 1000),
        lambda: table("T", ["a", "b"], [[Cell("1", 1), 0], [0, Cell("1", 1)]], scope=""),
        lambda: table("T", ["a"], [Cell("1", 1)], scope=""),
        lambda: verdict("1", True),
    ],
)
def test_a_malformed_table_is_refused(make):
    with pytest.raises(InputError):
        make()
