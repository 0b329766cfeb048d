"""The precise tier of stated schemes, where a cut-off or a rounding could lose the value."""

import pickle

import mpmath
import pytest
import sympy as sp
from mpmath import exp, fsum, mpf

from qi_verify import AccuracyWarning, LimitError, define
from qi_verify.proof.tails import R, sum_tail
from qi_verify.schemes import find

pytestmark = pytest.mark.filterwarnings("error::qi_verify.errors.AccuracyWarning")

SPIKE = [1] + [0] * 39


def agrees(found, wanted):
    with mpmath.workdps(200):
        return abs(found - (true := wanted())) <= abs(true) / mpf(10) ** 20


def bell(x):
    return exp(-(mpf(x) ** 2))


@pytest.mark.parametrize(
    "term",
    [
        R**5 * 9**R / sp.factorial(R),
        sp.binomial(R + 6, R) * sp.cosh(R / 9) / 2**R,
        sp.log(R) * abs(sp.cos(R)) / (1 + R**3),
        sp.exp(R) / (1 + sp.exp(R)) ** 2,
        1 - sp.tanh(R / 9),
        sp.exp(-sp.sqrt(R)),
    ],
    ids=str,
)
def test_a_tail_is_bounded_and_not_by_far(term):
    values = sp.lambdify(R, term, "mpmath")
    true = float(fsum(values(mpf(k)) for k in range(40, 600)))
    assert true <= float(sum_tail(term, sp.Integer(40)).rad()) <= 20 * true


@pytest.mark.parametrize(
    "term", [1 / R, sp.exp(-((R - 50) ** 2)), sp.factorial(R) / 9**R, sp.tan(R) / R**9], ids=str
)
def test_a_tail_that_has_not_begun_to_fall_gets_no_bound(term):
    assert not sum_tail(term, sp.Integer(40)).is_finite()


@pytest.mark.parametrize(
    ("kernel", "values", "boundary", "point", "nu", "wanted"),
    [
        ("exp(-x^2)", SPIKE, "periodic", 20, 0, lambda: 2 * bell(20)),
        ("exp(-x^2)", SPIKE, "edge", 12, 0, lambda: fsum(map(bell, range(12, 30)))),
        ("exp(-x^2)", range(6), "extrapolate", 999, 0, lambda: 999 * fsum(map(bell, range(-20, 20)))),
        ("exp(-x^2/9)", [1, 1], "periodic", "1/4", 1, lambda: -12 * mpmath.pi**1.5 * bell(3 * mpmath.pi)),
        (
            "exp(-x^2) + exp(-10^4 (x - 300)^2)",
            [1, 1],
            "periodic",
            0,
            0,
            lambda: 1 + fsum(map(bell, range(-20, 20))),
        ),
    ],
)
def test_an_endless_sum_of_shifts_keeps_its_digits(kernel, values, boundary, point, nu, wanted):
    op = define.shifts("s", kernel).precise([range(len(values))], values, boundary=boundary, dps=20)
    assert agrees(op(point, nu), wanted)


def test_a_normalised_sum_keeps_the_digits_of_its_derivative():
    op = define.shifts("s", "exp(-x^2)", normalize=True).precise([range(40)], SPIKE, boundary="zero", dps=20)
    assert agrees(
        op("12.25", 1),
        lambda: mpmath.diff(lambda x: bell(x) / fsum(bell(x - j) for j in range(-9, 33)), 12.25),
    )


def test_an_endless_sum_warns_of_a_zero_and_of_a_tail_without_a_bound():
    odd = define.shifts("s", "exp(-x^2)").precise([range(2)], [1, -1], boundary="periodic", dps=10)
    with pytest.warns(AccuracyWarning, match="only known to be below"):
        assert odd("1/2") == 0
    x = sp.Symbol("x", real=True)
    rare = define.shifts("s", sp.exp(-(x**2) * sp.asinh(2 + x**2)))
    with pytest.warns(AccuracyWarning, match="no bound is found for the tail"):
        rare.precise([range(2)], [1, 1], boundary="periodic", dps=10)(0)


@pytest.mark.parametrize(
    ("name", "f", "point", "wanted"),
    [
        (
            "szasz",
            "max(t - 150, 0)",
            1,
            lambda: fsum(j / mpmath.factorial(150 + j) for j in range(30)) / mpmath.e,
        ),
        ("szasz", "cos(pi t)", 20, lambda: exp(-40)),
        ("szasz", lambda t: t * t, 2, lambda: 6),
        ("baskakov", "max(t - 400, 0)", 1, lambda: mpf(2) ** -400),
        ("bernstein", lambda t: mpmath.exp(t / 10**45) - 1, 1, lambda: mpmath.expm1(mpf(10) ** -45)),
        ("kantorovich", "exp(-10^12 (t - 0.3)^2)", 0, lambda: 2 * mpmath.sqrt(mpmath.pi) / 10**6),
        ("kantorovich", "|sin(8t)|", 0, lambda: (3 + mpmath.cos(4)) / 4),
        ("kantorovich", "t^(1/3)", 0, lambda: 0.75 * mpmath.cbrt(0.5)),
    ],
)
def test_a_series_keeps_its_digits(name, f, point, wanted):
    assert agrees(find(name).precise(f, n=1, dps=20)(point), wanted)


def test_a_python_function_is_not_taken_for_a_formula_that_it_is_not():
    with pytest.warns(AccuracyWarning, match="no bound is found for the rest"):
        found = find("szasz").precise(lambda t: 1 if t == 3 else 0, n=1, dps=20)(2)
    assert agrees(found, lambda: exp(-2) * 8 / 6)
    with pytest.warns(AccuracyWarning, match="no guaranteed bound"):
        found = find("kantorovich").precise(lambda t: mpf(1) / 3 * t, n=1, dps=20)(0)
    assert agrees(found, lambda: mpf(1) / 12)
    with pytest.warns(AccuracyWarning, match="rounded to 0"):
        find("bernstein").precise(lambda t: mpmath.exp(t / 10**200) - 1, n=1, dps=20)(1)


def test_an_integral_to_infinity_finds_a_distant_peak():
    weighted = define.Weighted("exp(-t) t^k", ("t", 0, "oo"))
    scheme = define.series("s", "x^k", weighted, index=("k", 0, 0), variable="x", domain=(0, 1))
    found = scheme.precise("exp(-10^6 (t - 30)^2)", dps=20)(1)
    assert agrees(found, lambda: mpmath.sqrt(mpmath.pi) / 1000 * exp(mpf(1) / 4000000 - 30))


def test_a_series_that_has_been_used_pickles():
    op = find("szasz").precise("t", n=2, dps=20)
    assert op(1) == pickle.loads(pickle.dumps(op))(1) == 1


def test_a_local_fit_is_solved_in_balls_however_its_weights_differ():
    fit = define.local_fit("f", "exp(-r^2)", degree=2)
    found = fit.precise(range(9), [0, 0, 0, 0, 1, 0, 0, 0, 0], radius="1/10", dps=20)("1/4")
    assert mpmath.nstr(found, 20) == "-1.0621660921899154805e-478"
    with pytest.warns(AccuracyWarning, match="only known to be below"):
        assert fit.precise(range(5), range(5), radius=2, dps=20).basis(2, 1)[2] == 0


def test_a_point_next_to_a_knot_keeps_its_digits_or_is_refused():
    op = find("schoenberg").precise([range(1, 8)], [0, 0, 0, 0, 1, 0, 0, 0, 0], dps=20)
    assert agrees(op(1 + sp.exp(sp.Rational(1, 10**90))), lambda: mpmath.expm1(mpf(10) ** -90) ** 3 / 6)
    with pytest.raises(LimitError, match="too near a knot"):
        op(1 + sp.exp(sp.Rational(1, 10**400)))
