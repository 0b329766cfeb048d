"""Quadrature against the moment formula, and the operator against the literal sum."""

import mpmath
import pytest
import sympy as sp

from qi_verify import AccuracyWarning, InputError, exact, precise
from qi_verify.proof.tails import R
from qi_verify.schemes.scaled_kernels.exact import closed_forms
from qi_verify.schemes.scaled_kernels.exact.kernel import monomial

pytestmark = pytest.mark.filterwarnings("error::qi_verify.errors.AccuracyWarning")

POINT = [sp.Rational(1, 3), sp.Rational(-5, 7), sp.Rational(3, 2)]


@pytest.mark.parametrize(
    ("kernel", "scales", "lower", "top"),
    [
        ("gaussian", [-1, 1, 2, 3], (3,), (4,)),
        ("exp(-(x - 1)^2)", [-1, 2], (1,), (2,)),
        ("wendland", [1, 2, 3, 4], (2, 0), (2, 2)),
        ("max(1 - r, 0)", [1, 2], (0, 1), (2, 0)),
        ("matern", [1, 2], (0, 0, 1), (0, 2, 0)),
        ("inverse-multiquadric", [1, 2], (1, 0, 0), (0, 0, 2)),
    ],
)
def test_convolution_reproduces_below_s_and_leaves_the_constant_at_s(kernel, scales, lower, top):
    keywords, point = {"dim": len(top), "scales": scales}, POINT[: len(top)]
    numbers, constant = (
        precise.ScaledKernel(kernel, dps=32, **keywords),
        exact.ScaledKernel(kernel, **keywords).defect(top),
    )
    assert constant != 0
    for alpha, defect in ((lower, 0), (top, constant)):
        residual = sp.Float(numbers.convolve(alpha, point), 60) - monomial(alpha, point) - defect
        assert abs(residual) < 1e-30


def test_the_quadrature_sees_coefficients_that_are_not_admissible():
    kernel = precise.ScaledKernel(scales=[1, 2], coefficients=["1/2", "1/2"], dps=15)
    assert abs(kernel.moment(2) - 1.25) < 1e-14


def test_a_kernel_that_is_neither_radial_nor_a_product():
    kernel = precise.ScaledKernel("(1 + x*y) exp(-x^2 - y^2)", dim=2, s=2, dps=8)
    assert abs(kernel.moment((1, 1)) - 0.25) < 1e-8
    slanted = precise.ScaledKernel("exp(-x^2 - x*y/2 - y^2)", dim=2, s=2, dps=3)
    with pytest.warns(AccuracyWarning, match="no rigorous error"):
        assert abs(slanted.moment((1, 1)) + 2 / 15) < 1e-4


@pytest.mark.parametrize(
    ("kernel", "alpha", "scale", "wanted"),
    [
        ("exp(-100*(x-40)^2) + exp(-x^2)", 0, 1, "1"),
        ("exp(-10^8*(x+123456)^2) + exp(-x^2)", 1, 1, "-123456/10001"),
        ("exp(-10^40*x^2)*10^20 + exp(-x^2)", 2, 1, "1/4 + 1/(4*10**40)"),
        ("exp(-x^2) + exp(-(x-1000)^2)/10^100", 1, 1, "1000/(10**100 + 1)"),
        ("exp(-100*(x-40)^2 - y^2) + exp(-x^2 - y^2)", (1, 2), 1, "20/11"),
        ("max(1 - |x|, 0) + max(1 - 1000*|x - 77|, 0)", 1, 1, "1/13"),
        ("1/(1 + x^2)^2", 2, 1, "1"),
        ("gaussian", 4, "1e-30", "3/(4*10**120)"),
        ("gaussian", 3, 1, "0"),
    ],
)
def test_a_moment_has_all_its_digits_wherever_the_mass_lies(kernel, alpha, scale, wanted):
    dim = len(alpha) if isinstance(alpha, tuple) else 1
    found = precise.ScaledKernel(kernel, dim=dim, s=1, scales=[scale], dps=25).moment(alpha)
    assert abs(sp.Float(found, 40) - sp.S(wanted)) <= abs(sp.S(wanted)) / 10**25


def test_a_singular_kernel_says_that_its_error_is_an_estimate():
    with pytest.warns(AccuracyWarning, match="no rigorous error for r from 0"):
        found = precise.ScaledKernel("exp(-r)/sqrt(r)", s=1, dps=10).moment(0)
    assert abs(found - 1) < 1e-10


def test_the_operator_is_the_literal_sum_and_leaves_the_callers_precision_alone():
    nodes, values, weights = [(0, 0), (2, 0), (1, 1), (0, 2)], [3, -1, 4, 1], [1, "1/2", 2, "1/2"]
    op = precise.WuXiong(nodes, values, h="0.1", weights=weights, width=2, boundary="zero", dps=60)
    found = op(["1/3", "0.7"])
    assert mpmath.mp.dps == 15
    with mpmath.workdps(80):
        sigma, x, y = 2 * 2 * mpmath.cbrt(mpmath.mpf(1) / 20), mpmath.mpf(1) / 3, mpmath.mpf("0.7")
        wanted = sum(
            f
            * mpmath.mpf(w)
            * a
            * mpmath.exp(-((x - p) ** 2 + (y - q) ** 2) / (t * sigma) ** 2)
            / (t * sigma) ** 2
            for (p, q), f, w in zip(nodes, values, weights, strict=True)
            for a, t in ((4, 1), (-1, 2))
        ) / (3 * mpmath.pi)
        assert abs(found / wanted - 1) < mpmath.mpf(10) ** -59


def test_planes_come_out_to_every_digit_at_a_corner_and_outside():
    nodes = [(0, 0), (2, 0), (1, 1), (0, 2), (3, 3)]
    op = precise.WuXiong(nodes, [1 + 2 * x - y for x, y in nodes], dps=40)
    with mpmath.workdps(50):
        assert abs(op([0, 0]) - 1) < 1e-39
        assert abs(op([40, 1]) - 80) < 1e-37
        assert abs(op([3, 0], nu=(0, 1)) + 1) < 1e-39


def test_a_formula_gives_what_its_name_gives():
    named, written = (precise.WuXiong([0, 1, 3], [1, 5, 2], kernel=k) for k in ("gaussian", "exp(-r^2)"))
    assert abs(named("0.4", nu=1) - written("0.4", nu=1)) < 1e-48


def test_symbols_are_refused():
    with pytest.raises(InputError, match="exact tier"):
        precise.ScaledKernel(scales=[1, sp.Symbol("t")])


def test_scales_that_nearly_merge_keep_their_digits():
    kernel = precise.ScaledKernel(s=2, scales=[1, 1 + sp.Rational(1, 10**60)], dps=20)
    assert kernel.moment(2) == -0.5


@pytest.mark.parametrize(
    ("kernel", "wanted"),
    [
        ("|cos(pi x/2)| if |x| < 3 else 0", 12 / sp.pi),
        ("|sin(x) cos(x)| if |x| < 2 pi else 0", 4),
        ("exp(x)/(1 + exp(x))^2", 1),
        ("1 - tanh(r)", 2 * sp.log(2)),
        ("2^(-r)/10^40", 2 / sp.log(2) / 10**40),
    ],
)
def test_a_kernel_is_divided_by_its_true_integral(kernel, wanted):
    assert exact.ScaledKernel(kernel, s=1)._base.integral == wanted
    assert precise.ScaledKernel(kernel, s=1, dps=10).moment(0) == 1


def test_sympys_integral_counts_only_if_quadrature_agrees(monkeypatch):
    whole = sp.Integral(sp.exp(-(R**2)) * sp.cos(R), (R, 0, sp.oo))
    true = sp.sqrt(sp.pi) / sp.exp(sp.Rational(1, 4)) / 2
    monkeypatch.setattr(closed_forms, "value_of", lambda constant: None)
    for proposal, wanted in ((true, true), (true + sp.Rational(1, 10**40), None), (2 * true, None)):
        monkeypatch.setattr(closed_forms, "_proposal", lambda whole, proposal=proposal: proposal)
        assert closed_forms._value(whole) == wanted
