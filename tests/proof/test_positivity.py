"""Rational ranges, and the signs that the coefficients of a polynomial allow on a box."""

from fractions import Fraction

import pytest

from qi_verify.proof import positivity
from qi_verify.proof.positivity import Side, coefficient_signs
from qi_verify.proof.rings import Ring
from qi_verify.proof.signs import side_of
from tests.proof.oracle import S, T, region, table

F = Fraction


def box_of(node, where):
    return {name: side_of(name, region(where)) for name in sorted(node.symbols, key=repr)}


def allowed(node, box):
    ring = Ring(node)
    top = ring.ratio(node).top
    return coefficient_signs(top, {j: box[ring.atoms[j]] for j in ring.used(top)})


SIDES = [
    Side(F(0), F(2)),
    Side(F(0), F(2), True, True),
    Side(F(-1), F(1), False, True),
    Side(None, F(1), True, False),
    Side(F(1), None, True, True),
    Side(None, None, True, True),
    Side(F(-1), F(3), integer=True),
    Side(F(0), None, False, True, True),
]
HALVES = [F(i, 2) for i in range(-6, 9)]


def members(side):
    low, high = -9 if side.low is None else side.low, 9 if side.high is None else side.high
    ends = [low] * side.low_open + [high] * side.high_open
    return [at for at in HALVES if low <= at <= high and at not in ends and not (side.integer and at % 1)]


@pytest.mark.parametrize("side", SIDES, ids=str)
def test_the_parts_of_a_side_hold_each_of_its_points_once(side):
    assert list(filter(side.has, HALVES)) == members(side) and side.has(side.middle)
    for at in members(side):
        parts = side.parts(at)
        assert [each for part in parts for each in members(part)] == members(side)
        assert len(parts) == 3 - (at in (side.low, side.high)) and Side(at, at) in parts


def test_a_point_is_its_own_middle():
    assert [side.is_point for side in SIDES] == [False] * len(SIDES)
    assert Side(F(1, 3), F(1, 3)).is_point and Side(F(1, 3), F(1, 3)).middle == F(1, 3)


def test_a_whole_line_is_cut_first_and_ranges_far_out_last():
    ends = [
        (None, None),
        (0, 100),
        (0, None),
        (0, 3),
        (None, -1),
        (0, 1),
        (7, None),
        (1, 2),
        (-3, -2),
        (99, None),
    ]
    urgencies = [Side(*(end if end is None else F(end) for end in pair)).urgency for pair in ends]
    assert urgencies == sorted(set(urgencies), reverse=True)


@table(
    "text where wanted",
    """
    3               |                    | +
    x - x           |                    | 0
    x**2 + 1        |                    | -0+
    x - 1           | x [1, oo)          | 0+
    x - 1           | x (1, oo)          | +
    x               | x [1, oo)          | +
    x - 2           | x (-oo, 2]         | -0
    x - 2           | x (-oo, 2)         | -
    x - 3           | x (-oo, 2]         | -
    x               | x (-oo, 0)         | -
    x - 1           | x (-oo, 2)         | -0+
    x/3             | x (0, 1)           | +
    -x/3            | x (0, 1)           | -
    (x - 1)*(3 - x) | x [1, 3)           | 0+
    (x - 1)*(3 - x) | x (1, 3]           | 0+
    (x - 1)*(3 - x) | x (1, 3)           | +
    (x - 1)*(4 - x) | x (1, 3]           | +
    x*(3 - x)       | x [1, 3)           | +
    x**2 - x + 1/2  | x [0, 1]           | +
    x**2 - x + 2/5  | x [0, 1]           | -0+
    x**3 - 8        | x [-1, 2]          | -0
    x + y           | x [0, 1]; y (0, 1] | +
    x + y           | x [0, 1]; y [0, 1] | 0+
    x + y - 2*x*y   | x [0, 1]; y (0, 1) | +
    x + y - 2*x*y   | x (0, 1]; y (0, 1] | 0+
    """,
)
def test_bernsteins_coefficients_give_the_signs_and_tell_a_zero_at_a_closed_end(text, where, wanted):
    assert allowed(T(text), box_of(T(text), where)) == S(wanted)


def test_too_many_coefficients_are_not_worked_out(monkeypatch):
    monkeypatch.setattr(positivity, "_MAX_COEFFICIENTS", 12)
    small, large = T("x**2*y**3 + 1, x**3*y**3 + 1")
    assert allowed(small, box_of(small, "x [0, 1]; y [1, oo)")) == S("+")
    assert allowed(large, box_of(large, "x [0, 1]; y [1, oo)")) == S("-0+")
    assert allowed(large, box_of(large, "x [0, 1]; y [0, oo)")) == S("+")
