"""Lattice sums against theta functions, and the bounds on their tails against the tails."""

import mpmath
import numpy as np
import pytest
import sympy as sp

from qi_verify import AccuracyWarning, LimitError, precise
from qi_verify.engines.precise.gaussian_tail import Tail


@pytest.mark.parametrize("function", [precise.lattice_sum, precise.dual_lattice_sum])
@pytest.mark.parametrize("dps", [15, 120])
def test_sums_on_a_line_are_a_theta_function_within_their_bound(function, dps):
    found = function("301/3", "1/2", order=2, dps=dps)
    with mpmath.workdps(dps + 20):
        theta = mpmath.jtheta(3, mpmath.pi / 3, mpmath.exp(-(mpmath.pi**2) / 2))
        assert abs(found.value - theta) <= found.bound <= mpmath.mpf(10) ** -dps


@pytest.mark.parametrize(
    ("lattice", "moment"), [("hexagonal", (0, 0)), ("triangular", (2, 1)), ([[0, 1], ["3/2", "1/3"]], (1, 0))]
)
def test_poissons_formula_holds_to_forty_digits(lattice, moment):
    left, right = (
        side(("1/3", "-8/7"), "3/4", lattice=lattice, moment=moment, dps=41)
        for side in (precise.lattice_sum, precise.dual_lattice_sum)
    )
    assert abs(mpmath.fsub(left.value, right.value, exact=True)) <= left.bound + right.bound < 1e-40
    assert abs(left.value) > 1e-6


@pytest.mark.parametrize("degree", [0, 9])
@pytest.mark.parametrize("matrix", [np.eye(1) / 5, np.eye(2) * 3, np.array([[0.3, 0.9], [0, 0.2]])])
def test_the_bound_on_a_tail_exceeds_the_tail(matrix, degree):
    tail, dim = Tail(matrix, 0, degree), len(matrix)
    j = np.indices([401] * dim).reshape(dim, -1).T - 200.3
    r = np.linalg.norm(j @ matrix.T, axis=1)
    for log_tolerance in (-5, -40):
        rest = r[r > tail.radius(log_tolerance)]
        assert 0 < ((1 + rest) ** degree * np.exp(-(rest**2))).sum() <= np.exp(log_tolerance)


@pytest.mark.filterwarnings("ignore::qi_verify.errors.AccuracyWarning")
def test_the_bound_on_a_tail_allows_for_the_weights_of_a_nearly_singular_star():
    """The line through two nodes 1/50000 apart has weights ±25000 half a step away, at lattice point 1."""
    nodes = [0, "1.49999", "1.50001", 3]
    operator = precise.LanzaraMazyaSchmidt(nodes, [0] * 4, 1, 2, stars=[1, 2, 1, 2], origin=0)
    assert operator._tail((sp.S.One,), 0)._log_constant >= np.log(50000)


def test_values_keep_their_digits_far_outside_the_data():
    value = precise.MazyaSchmidt([[0, 1]], [3, 1], 2, 1, "zero", dps=30)(100)
    with mpmath.workdps(40):
        wanted = (3 * mpmath.exp(-(100**2)) + mpmath.exp(-(99**2))) / mpmath.sqrt(mpmath.pi)
        assert abs(value / wanted - 1) < 1e-29


def test_values_keep_their_digits_where_the_sum_cancels():
    """For u = x − 1/4 only the saturation term is left at 1/4, and at the midpoint not even that."""
    value = precise.MazyaSchmidt([[0, 1]], ["-1/4", "3/4"], 2, 4, dps=30)("1/4")
    with mpmath.workdps(50):
        assert abs(value / (-8 * mpmath.pi * mpmath.exp(-4 * mpmath.pi**2)) - 1) < 1e-29
    with pytest.warns(AccuracyWarning, match="only known to be below"):
        assert precise.MazyaSchmidt([[0, 1]], [-1, 1], 2, 4)("1/2") == 0


@pytest.mark.filterwarnings("error::qi_verify.errors.AccuracyWarning")
@pytest.mark.parametrize("boundary", ["zero", "periodic", "extrapolate"])
@pytest.mark.parametrize("x", [32, 59])
def test_a_tiny_value_among_zeros_has_all_its_digits(boundary, x):
    data = [int(j == 20) for j in range(120)]
    gridded = precise.MazyaSchmidt([range(120)], data, 2, 1, boundary, dps=20)
    scattered = precise.LanzaraMazyaSchmidt(range(120), data, 1, 2, 1, boundary=boundary, origin=0, dps=20)
    found = gridded(x), gridded.basis(x)[20], scattered(x), scattered.basis(x)[20]
    with mpmath.workdps(30):
        wanted = mpmath.exp(-((x - 20) ** 2)) / mpmath.sqrt(mpmath.pi)
        assert all(abs(value / wanted - 1) < 1e-20 for value in found)


@pytest.mark.filterwarnings("error::qi_verify.errors.AccuracyWarning")
def test_true_zeros_come_without_a_warning():
    assert precise.MazyaSchmidt([[0, 1]], [-1, 1], 2, 4, "zero")("1/2") == 0
    assert precise.MazyaSchmidt([[0, 1]], [[0, 1], [0, 2]], 2)("1/3")[0] == 0
    hexagons = precise.MazyaSchmidt(
        [range(3)] * 2, np.ones((3, 3)), 2, 1, "periodic", lattice="hexagonal", dps=5
    )
    assert [value == 0 for value in hexagons.basis((0, "1/3"))] == [k % 4 == 0 for k in range(9)]


def test_a_large_d_reproduces_polynomials_on_scattered_nodes_to_all_digits():
    nodes = [sp.Rational(n, 10) for n in (0, 12, 19, 33, 38, 51, 60)]
    value = precise.LanzaraMazyaSchmidt(nodes, [x**3 - x for x in nodes], tolerance=1e-45, dps=40)("1/2")
    assert abs(mpmath.fadd(value, 0.375, exact=True)) < 1e-39


def test_the_callers_precision_is_left_alone():
    with mpmath.workdps(7):
        value = precise.laguerre_gaussian("1/2", dps=40)
        assert mpmath.mp.dps == 7
    with mpmath.workdps(50):
        assert abs(value - 1.25 * mpmath.exp(-0.25) / mpmath.sqrt(mpmath.pi)) < 1e-40


def test_a_sum_of_too_many_terms_is_refused():
    with pytest.raises(LimitError, match="terms"):
        precise.lattice_sum((0, 0, 0), 10**4)
