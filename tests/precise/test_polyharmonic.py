"""Digits at any distance, and the infinite sums."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from flint import fmpq

from qi_verify import InputError, LimitError, exact, precise
from qi_verify.proof.balls import precision
from qi_verify.schemes.polyharmonic.precise import periodic


def agree(value, wanted, digits):
    with mpmath.workdps(digits + 20):
        return abs(value / mpmath.mpf(wanted) - 1) < mpmath.mpf(10) ** (1 - digits)


@pytest.mark.parametrize(
    ("point", "m", "level", "kind", "wanted"),
    [
        ((0, 0), 2, 0, "elementary", "0.661906800457954780189369296354"),
        (("1/3", "1/7"), 3, 2, "isotropic", "0.366341912250812310628407722509"),
        ((100, 0), 3, 2, "isotropic", "-5.09128080129500301771452752272e-15"),
        ((1000, 0), 4, 3, "elementary", "-3.06907453903569573082856479562e-24"),
        (("1/2", 0, 0), 2, 1, "elementary", "0.452720457060177499813314824601"),
    ],
)
def test_reference_values(point, m, level, kind, wanted):
    assert agree(precise.polyharmonic_generator(point, m, level, kind), wanted, 30)


@pytest.mark.parametrize(
    ("point", "nu"),
    [
        (("1e30", "3"), None),
        (("1e-40", 1), (1, 0)),
        ((sp.sqrt(2), sp.pi), (1, 2)),
        ((1, 2, "1e-30"), (0, 1, 1)),
        (("2.99999999999999999999999999999999999999",), None),
    ],
)
def test_every_digit_is_right_where_the_sum_cancels(point, nu):
    wanted = exact.polyharmonic_generator(point, 3, 0, nu=nu).evalf(70, maxn=1000)
    assert agree(precise.polyharmonic_generator(point, 3, 0, nu=nu, dps=60), wanted, 60)


def test_true_zeros_and_the_callers_precision():
    before = mpmath.mp.dps
    assert precise.polyharmonic_generator(12, 3, 2) == 0
    assert precise.polyharmonic_generator((0, "1/3"), 2, 1, nu=(1, 0)) == 0
    assert mpmath.mp.dps == before


def test_the_operator_is_the_exact_one():
    arguments = ([0, 2, 4, 6, 8], ["0.1", "0.2", "0.3", "0.4"]), np.arange(20).reshape(5, 4) ** 2 % 7, 2
    point = "1/3", "0.38"
    wanted = exact.Polyharmonic(*arguments)(point, nu=(0, 1)).evalf(50, maxn=500)
    assert agree(precise.Polyharmonic(*arguments, dps=40)(point, nu=(0, 1)), wanted, 40)


@pytest.mark.parametrize("nu", [(0, 0), (1, 0)])
def test_ewalds_sum_agrees_across_periods(nu):
    """Data of period 2 also have the period 4, for which the sum is split elsewhere."""
    values = np.array([[1, 5, 2], [7, 0, 3]])
    short, long = (
        precise.Polyharmonic([range(n) for n in table.shape], table, 2, boundary="periodic", dps=25)
        for table in (values, np.tile(values, (2, 2)))
    )
    assert agree(short(("1/3", "-40/7"), nu), long(("1/3", "2/7"), nu), 25)


@pytest.mark.parametrize(
    "phi",
    [
        exact.PolyharmonicGenerator(1, 3),
        exact.PolyharmonicGenerator(2, 2, 0),
        exact.PolyharmonicGenerator(2, 2, 1, "high-level"),
        exact.PolyharmonicGenerator(2, 2, 1, matrix=[[1, "1/4"], ["1/4", 1]]),
    ],
    ids=repr,
)
def test_reproduction_sums(phi):
    sums = precise.reproduction_sums(phi, ["31/3", "-1/7"][: phi.dim])
    top = 2 * phi.level + 2
    assert all(abs(s.residual) <= s.error <= 1e-30 for alpha, s in sums.items() if sum(alpha) < top)
    assert abs(sums[(top,) + (0,) * (phi.dim - 1)].residual) > 0.1


def test_more_digits_confirm_the_error_estimate():
    phi, point = exact.PolyharmonicGenerator(2, 2, 0), (0.3, sp.sqrt(2))
    rough, fine = (precise.reproduction_sums(phi, point, digits=n)[2, 0] for n in (8, 20))
    with mpmath.workdps(40):
        assert 0 < abs(rough.value - fine.value) <= rough.error <= 1e-8


def test_sums_that_diverge_or_are_too_large_are_refused():
    with pytest.raises(InputError, match="diverge"):
        precise.reproduction_sums(exact.PolyharmonicGenerator(2, 2, 0), (0, 0), degree=3)
    with pytest.raises(LimitError, match="fewer digits"):
        precise.reproduction_sums(exact.PolyharmonicGenerator(3, 2), (0, 0, 0), digits=100)
    with pytest.raises(InputError, match="PolyharmonicGenerator"):
        precise.reproduction_sums(2, (0, 0))


def test_an_operator_that_has_been_used_pickles():
    op = precise.Polyharmonic([range(3)] * 2, [[1, 5, 2], [7, 0, 3], [4, 4, 9]], 2, boundary="zero", dps=20)
    found = op(("1/3", 1))
    assert pickle.loads(pickle.dumps(op))(("1/3", 1)) == found


@pytest.mark.parametrize("part", [periodic._in_space, periodic._over_frequencies])
def test_each_of_ewalds_sums_holds_what_it_cuts_off(part):
    with precision(200):
        rough, fine = (part(3, [fmpq(1, 3), fmpq(0)], (2, 3), (2, 1), 0.1, depth) for depth in (10, 100))
        assert all(a.contains(b) and a.rad() < 1e-4 for a, b in zip(rough.flat, fine.flat, strict=True))
