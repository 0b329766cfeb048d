"""Certificates of constants, for schemes whose constants are known in closed form."""

from fractions import Fraction

import pytest

from qi_verify.proof import checker

WHOLE = [["1", None]]
LINEAR = {"0": ["1", "-1"], "1": ["0", "1"]}
QUADRATIC = {"-1": ["0", "-1/2", "1/2"], "0": ["1", "0", "-1"], "1": ["0", "1/2", "1/2"]}
TINY = Fraction(1, 10**30)


def constant(weights, cuts, strips, lower, upper=None, order=0, derivative=0):
    cell = {"weights": weights, "cuts": cuts.split(), "boxes": [strips] * cuts.count(" ")}
    bounds = {"lower": str(lower), "upper": str(lower if upper is None else upper)}
    return {"kind": "constant", "order": order, "derivative": derivative, "cells": [cell]} | bounds


SHARP = {
    "linear interpolation has the norm 1": constant(LINEAR, "0 1", [WHOLE] * 2, 1),
    "three points have the norm 5/4": constant(QUADRATIC, "0 1/2 1", [WHOLE] * 3, "5/4"),
    "extrapolation to 3 has the norm 5": constant(LINEAR, "1 3", [WHOLE] * 2, 5),
    "and to -2 as well": constant(LINEAR, "-2 0", [WHOLE] * 2, 5),
    "the nearest value errs by 1/2": constant({"0": ["1"]}, "0 1/2", [WHOLE], "1/2", order=1),
    "a mean of two far values errs by 3": constant(
        {"-3": ["1/2"], "3": ["1/2"]}, "-1 1", [WHOLE] * 2, 3, order=1
    ),
    "a line errs by 1/8": constant(LINEAR, "0 1/2 1", [WHOLE] * 2, "1/8", order=2),
    "or by 1/2 of the slope": constant(LINEAR, "0 1/2 1", [WHOLE] * 2, "1/2", order=1),
    "its slope errs by 1/2": constant(LINEAR, "0 1", [WHOLE] * 2, "1/2", order=2, derivative=1),
    "an unused site changes nothing": constant(
        LINEAR | {"5": ["0"]}, "0 1", [WHOLE] * 3, "1/2", order=2, derivative=1
    ),
    "boxes change nothing": constant(LINEAR, "0 1/2 1", [[["1/3", None], ["1", None]]] * 2, "1/8", order=2),
    "a line errs by 3 at 3": constant(LINEAR, "1 3", [WHOLE] * 2, 3, order=2),
    "a parabola errs by 4 at -3": constant(QUADRATIC, "-3 -1", [WHOLE] * 3, 4, order=3),
    "its slope errs by 13/3 at 3": constant(QUADRATIC, "1 3", [WHOLE] * 3, "13/3", order=3, derivative=1),
    "its curvature errs by 3 at 3": constant(QUADRATIC, "1 3", [WHOLE] * 3, 3, order=3, derivative=2),
}


@pytest.mark.parametrize("name", SHARP)
def test_a_sharp_constant_is_accepted_and_no_other(name):
    proof, value = SHARP[name], Fraction(SHARP[name]["lower"])
    assert f" is {value}, where on [" in checker.check_proof(proof)
    wider = proof | {"lower": str(value - 1), "upper": str(value + 1)}
    assert f" is between {value - 1} and {value + 1}, " in checker.check_proof(wider)
    for change in ({"lower": str(value + TINY)}, {"upper": str(value - TINY)}):
        with pytest.raises(checker.Wrong, match="bound"):
            checker.check_proof(proof | change)


def test_the_statement_names_the_constant_and_the_weights():
    weights = "on [0, 1], l[0] = (1) x^0 + (-1) x^1, l[1] = (1) x^1"
    assert checker.check_proof(SHARP["linear interpolation has the norm 1"]) == (
        f"the maximum of sum |l[t](x)| is 1, where {weights}"
    )
    assert checker.check_proof(SHARP["its slope errs by 1/2"]) == (
        f"the least C in |(f - sum l[t] f(t))'| <= C max |f^(2)| is 1/2, where {weights}"
    )


@pytest.mark.parametrize(
    ("row", "pivot", "bounds"),
    [
        # F = s − 1/3, for which ∫|F| is 5/18.
        ([["-1/3", "0"], ["1", "0"]], "1/3", ("5/18", "5/18")),
        ([["1/3", "0"], ["-1", "0"]], "1/3", ("5/18", "5/18")),
        ([["-1/3", "0"], ["1", "0"]], "1/2", ("1/4", "5/18")),
        ([["-1/3", "0"], ["1", "0"]], "0", ("1/6", "5/18")),
        ([["-1/3", "0"], ["1", "0"]], "1", ("1/6", "5/18")),
        ([["-1/3", "0"], ["1", "0"]], None, ("1/6", "1/2")),
        # F = 2s − x, for which it is 1 − x + x²/2: the bound with a pivot is exact for a line.
        ([["0", "-1"], ["2", "0"]], "1/4", ("7/8", "1")),
        ([["-1", "1"], ["2", "0"]], "1/4", ("7/8", "1")),
        # F = 4s − 2 + x(1 − x), for which it is 1 + x²(1 − x)²/4. Its Bernstein coefficients reach 25/24.
        ([["-2", "1", "-1"], ["4", "0", "0"]], "1/2", ("1", "25/24")),
        # F = 4s − 2 + x², where the pivot gives 3/4 + x²/2 at the ends and the bound 1 + x⁴/4.
        ([["-2", "0", "1"], ["4", "0", "0"]], "1/4", ("5/4", "5/4")),
        ([["1", "4", "-4"]], None, ("1", "7/3")),
        # F = s² + s − 3/4 has its zero at the pivot, and the integral 1/2.
        ([["-3/4", "0"], ["1", "0"], ["1", "0"]], "1/2", ("1/2", "1/2")),
    ],
)
def test_the_bounds_on_the_integral_of_an_absolute_value(row, pivot, bounds):
    strip = [list(map(Fraction, column)) for column in row]
    found = checker.integral_bound([strip], [[["1", pivot]]], Fraction(0), Fraction(1))
    assert found == tuple(map(Fraction, bounds))


def test_a_pivot_is_a_share_of_its_box():
    line = [[Fraction(-2), Fraction(0)], [Fraction(3), Fraction(0)]]  # ∫|3s − 2| is 5/6
    for pivot, reached in (("2/3", Fraction(5, 6)), ("1/3", Fraction(5, 6) - Fraction(3, 4) ** 2 / 3)):
        boxes = [["1/6", None], ["11/12", pivot], ["1", None]]
        assert checker.integral_bound([line], [boxes], Fraction(0), Fraction(1)) == (reached, Fraction(5, 6))


@pytest.mark.parametrize(
    ("proof", "reason"),
    [
        (constant(LINEAR, "0 1", [WHOLE] * 2, 0, 9, order=3), r"x\^2 is not reproduced"),
        (constant({"0": ["2"]}, "0 1", [WHOLE], 0, 9, order=1), r"x\^0 is not reproduced"),
        (constant(LINEAR, "0 1", [WHOLE] * 2, 0, 9, order=2, derivative=2), "orders"),
        (constant(LINEAR, "0 1", [WHOLE] * 2, 0, 9, derivative=1), "orders"),
        (constant(LINEAR, "0 1", [WHOLE] * 2, 0, 9, order=2, derivative=-1), "orders"),
        (constant(LINEAR, "0 1", [WHOLE] * 2, 0, 9, order=-1), "orders"),
        (constant(LINEAR, "0", [WHOLE] * 2, 0, 9), "a cell is none"),
        (constant(LINEAR, "1 0", [WHOLE] * 2, 0, 9), "a cell is none"),
        (constant(LINEAR, "0 1/2 2", [WHOLE] * 2, 0, 9), "a cell is none"),
        (constant(LINEAR, "-1 1/2 1", [WHOLE] * 2, 0, 9), "a cell is none"),
        (constant(LINEAR, "0 1", [[["1/2", None]]] * 2, 0, 9), "cover"),
        (constant(LINEAR, "0 1", [[["2", None], ["1", None]]] * 2, 0, 9), "cover"),
        (constant(LINEAR, "0 1", [[["1", "1/2"]]] * 2, 0, 9, order=2), "not monotone"),
        (constant(LINEAR, "1/3 2/3", [[["1", "3/2"]]] * 2, 0, 9, order=2), "not monotone"),
        (constant(LINEAR, "1/3 2/3", [[["1", "-1/2"]]] * 2, 0, 9, order=2), "not monotone"),
    ],
)
def test_a_wrong_certificate_is_refused_however_wide_its_bounds(proof, reason):
    with pytest.raises(checker.Wrong, match=reason):
        checker.check_proof(proof)


def test_each_strip_and_each_stretch_needs_its_boxes():
    short = constant(LINEAR, "0 1/2 1", [WHOLE] * 2, 0, 9)
    short["cells"][0]["boxes"].pop()
    for proof in (short, constant(LINEAR, "0 1", [WHOLE], 0, 9)):
        with pytest.raises(ValueError, match="zip"):
            checker.check_proof(proof)


def test_work_past_the_limit_is_refused_before_it_starts():
    huge = constant({"0": ["1"] * 2000}, "0 1", [WHOLE] * 9, 0, 9)
    with pytest.raises(checker.Unreadable, match="limit"):
        checker.check_proof(huge)
    proof = SHARP["a parabola errs by 4 at -3"]
    assert checker.check_proof(proof, checker.work_of_constant(proof))
    with pytest.raises(checker.Unreadable, match="limit"):
        checker.check_proof(proof, checker.work_of_constant(proof) - 1)
