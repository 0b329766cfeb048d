"""Exact real roots, and linear inequalities."""

import random
from fractions import Fraction
from itertools import product

import pytest
from flint import arb, fmpq, fmpq_poly

from qi_verify.proof.balls import precision
from qi_verify.proof.linear import solvable
from qi_verify.proof.roots import fraction, rational, real_roots, root_ball
from tests.proof.oracle import close, mp, number, value


@pytest.mark.parametrize(
    "row", [(3, 2), (-1, 3, 5), (1, 1, 1), (-2, 0, 1), (1, -3, 0, 1), (-1, -1, 0, 1), (1, 0, 0, 0, 1), (7,)]
)
def test_the_real_roots_are_those_of_mpmath_each_once_and_in_order(row):
    wanted = sorted(root for root in mp.polyroots(row[::-1], extraprec=200) if not mp.im(root))
    for polynomial in (fmpq_poly(list(row)), -(fmpq_poly(list(row)) ** 2) / 3):
        found = real_roots(polynomial)
        assert len(found) == len(wanted) and all(map(close, map(value, found), wanted))
        assert all((root.op == "root") == (len(row) > 3) for root in found)


def test_the_ball_of_a_root_has_the_working_precision():
    for root in real_roots(fmpq_poly([1, -3, 0, 1])):
        with precision(180):
            assert close(number(root_ball(root).mid()), value(root))


def test_fractions_go_to_flint_and_back_exactly():
    assert rational(Fraction(-2, 3)) == fmpq(-2, 3)
    assert [fraction(each) for each in (fmpq(-2, 3), arb(-0.375), arb(24))] == [Fraction(-2, 3), -0.375, 24]


def inequality(strict, constant, **row):
    return {name: Fraction(c) for name, c in {None: constant, **row}.items() if c}, strict


def test_inequalities_are_solvable_just_if_a_fine_grid_holds_a_solution():
    """With coefficients of 0 and ±1, the corners are halves, so every cell holds a point in sixths."""
    rng, outcomes = random.Random(1), set()
    for _ in range(150):
        rows = [
            (rng.random() < 0.5, *(rng.randint(-1, 1) for _ in range(3))) for _ in range(rng.randint(1, 5))
        ]
        points = product(range(-20, 21), repeat=2)
        wanted = any(all(6 * c + a * u + b * v >= strict for strict, c, a, b in rows) for u, v in points)
        scales = [rng.choice((1, 3, Fraction(1, 2))) for _ in rows]
        given = [
            inequality(r[0], s * r[1], u=s * r[2], v=s * r[3]) for r, s in zip(rows, scales, strict=True)
        ]
        assert solvable(given) is wanted, rows
        outcomes.add(wanted)
    assert outcomes == {True, False}


def test_too_many_inequalities_count_as_solvable():
    def contradiction(above, below):
        return [inequality(False, -1 - i, u=1) for i in range(above)] + [inequality(False, 0, u=-1)] * below

    assert [solvable(contradiction(*sizes)) for sizes in ((20, 20), (1, 401))] == [False, True]


def test_the_variable_that_makes_the_fewest_rows_goes_first():
    rows = [inequality(False, 0, u=1, v=1), inequality(False, 0, u=-1, v=1)] * 21
    assert not solvable([*rows[:2] * 20, inequality(True, 0, v=-1), *[inequality(False, 9, u=1, z=1)] * 5])
    assert not solvable([*rows, inequality(False, -1)])
