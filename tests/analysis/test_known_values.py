"""Values from the literature and from independent derivations, which the analysis must find again."""

import runpy
from functools import cache
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import settings

import qi_verify
from qi_verify import define, schemes
from tests.analysis.others import HAT, KEYS, SERIES


@cache
def analysis_of(scheme, **parameters):
    return qi_verify.analyze(scheme, **parameters)


def found(scheme, **parameters):
    return analysis_of(scheme, **parameters).to_dict()["findings"]


def same(finding, value):
    assert finding["verdict"] == "proved"
    return sp.simplify(sp.sympify(finding["exact"]) - sp.sympify(value)) == 0


@pytest.mark.parametrize(
    ("scheme", "parameters", "degree", "norm", "constant"),
    [
        ("b-spline", {"degree": 1}, 1, "1", "1/8"),
        ("b-spline", {"degree": 3}, 1, "1", "1/6"),
        (define.shifts("quadratic", define.bspline(2), exact_on=2), {}, 2, "5/4", "3/64"),
        (define.shifts("cubic", define.bspline(3), exact_on=3), {}, 3, "11/9", "35/1152"),
        ("keys", {}, 2, "5/4", "3/64"),
        ("keys", {"a": -0.75}, 0, "11/8", "11/16"),
        ("mitchell-netravali", {}, 1, "41/36", "673/5184"),
        ("lagrange", {}, 3, "5/4", "3/128"),
        ("sablonniere", {}, 2, "305/207", "3/64"),
        ("sablonniere", {"degree": 3}, 3, "(7 + 14*sqrt(7))/27", "1/24"),
    ],
)
def test_degree_norm_and_error_constant(scheme, parameters, degree, norm, constant):
    findings = found(scheme, **parameters)
    for name, value in {"degree": degree, "lebesgue_constant": norm, "error_constant": constant}.items():
        assert same(findings[name], value)
        assert (
            sp.Rational(findings[name]["lower"]) <= sp.sympify(value) <= sp.Rational(findings[name]["upper"])
        )


def test_sablonniere_splines_up_to_their_ends():
    quadratic, cubic = found("sablonniere"), found("sablonniere", degree=3)
    assert quadratic["lebesgue_constant"]["place"] == "64/69"
    assert (quadratic["quadrature"]["exact"], quadratic["quadrature"]["degree"]) == (
        "[1/9, 7/8, 73/72, 1]",
        3,
    )
    assert cubic["quadrature"]["exact"] == "[23/72, 4/3, 19/24, 19/18, 1]"
    assert [round(float(quadratic[f"error_constant_{k}"]["upper"]), 4) for k in (1, 2)] == [0.1308, 0.6401]
    assert [cubic[f"error_constant_{k}"]["exact"] for k in (1, 2)] == ["1/4", "11/12"]
    assert (quadratic["superconvergence"]["exact"], quadratic["superconvergence"]["from_cell"]) == (
        "{0, 1/2}",
        3,
    )
    assert (quadratic["lebesgue_bound"]["exact"], cubic["lebesgue_bound"]["exact"]) == ("3", "oo")


@pytest.mark.parametrize(("order", "least"), [(1, 12), (2, 720), (3, 30240), (4, 1209600)])
def test_blu_and_unser_constants_are_those_of_the_best_mask(order, least):
    scheme = define.shifts("b", define.bspline(order - 1), exact_on=order - 1)
    assert qi_verify.analyze(scheme)["l2_constant"].more["least_squared"] == f"1/{least}"


def test_linear_interpolation_is_not_the_best_in_the_mean():
    assert same(found("b-spline", degree=1)["l2_constant"], "1/sqrt(120)")


def test_mazya_schmidt_is_enclosed_with_its_tails():
    findings = found("mazya-schmidt", order=4, D=2)
    lower, upper = (sp.Rational(findings["lebesgue_constant"][end]) for end in ("lower", "upper"))
    assert findings["degree"]["exact"] == "-1"
    assert upper - lower < 1e-10 and abs(upper - sp.Rational("1.164709628314")) < 1e-12
    # By Poisson's formula, twice the transform at 2π.
    assert float(findings["saturation_error"]["upper"]) == pytest.approx(
        float(2 * (1 + 2 * sp.pi**2) * sp.exp(-2 * sp.pi**2))
    )


def test_a_slow_tail_is_summed_and_not_cut():
    norm = qi_verify.analyze(define.shifts("cauchy", "1/(pi (1 + x^2))"))["lebesgue_constant"]
    assert (
        sp.Rational(norm.lower) <= sp.coth(sp.pi) <= sp.Rational(norm.upper) < sp.Rational(norm.lower) + 1e-10
    )


def test_a_tail_that_is_only_bounded_leaves_the_constant_undecided():
    norm = qi_verify.analyze(define.shifts("waves", "(2 + sin(3x))/(1 + x^2)"))["lebesgue_constant"]
    assert norm.verdict == "undecided" and float(norm.lower) < float(norm.upper)


def test_multiquadrics_keep_shapes_for_every_c_and_have_no_constant():
    findings = found("wu-schaback")
    names = ("degree", "positive", "monotone", "convex", "lebesgue_constant", "error_constant")
    assert [findings[name]["exact"] for name in names] == ["1", "True", "True", "True", "1", "oo"]


def test_parameters_are_solved_for():
    assert "degree 2 only if a = -1/2" in found("keys")["degree"]["words"]
    cases = found("mitchell-netravali")["degree"]["cases"]
    assert [(case["value"], case["where"]) for case in cases] == [(1, "B + 2C = 1"), (2, "B = 0 and C = 1/2")]
    assert "cases" not in found("keys", a=-0.75)["degree"]
    free = qi_verify.analyze(define.shifts("free", KEYS))
    assert (free["degree"].exact, free["degree"].more["cases"][0]["equations"]) == (0, ["Eq(a, -1/2)"])
    assert free["lebesgue_constant"].verdict == "undecided" and "-p a=" in free["lebesgue_constant"].words
    masked = qi_verify.analyze(define.shifts("masked", define.bspline(3), mask=["b", "1 - 2b", "b"]))
    assert "degree 3 only if b = -1/6" in masked["degree"].words


@pytest.mark.parametrize(
    ("scheme", "values"),
    [
        ("bernstein", ["x", "x**2 + x*(1 - x)/n", "0", "x*(1 - x)/2"]),
        (
            "kantorovich",
            [
                "(2*n*x + 1)/(2*(n + 1))",
                "(3*n*(n - 1)*x**2 + 6*n*x + 1)/(3*(n + 1)**2)",
                "(1 - 2*x)/2",
                "x*(1 - x)/2",
            ],
        ),
        ("szasz", ["x", "x**2 + x/n", "0", "x/2"]),
    ],
)
def test_moments_and_voronovskaya(scheme, values):
    names = ("moment_1", "moment_2", "voronovskaya_1", "voronovskaya_2")
    assert all(same(found(scheme)[name], value) for name, value in zip(names, values, strict=True))


def test_stancu_in_plain_symbols():
    x, n, k, a, b = sp.symbols("x n k a b")
    basis = sp.binomial(n, k) * x**k * (1 - x) ** (n - k)
    stancu = define.series(
        "s", basis, define.At((k + a) / (n + b)), index=(k, 0, n), variable=x, domain=(0, 1)
    )
    analysis = qi_verify.analyze(stancu)
    assert (analysis["moment_1"].exact, analysis["voronovskaya_1"].exact) == (
        (a + n * x) / (b + n),
        a - b * x,
    )
    assert "a > 0" in analysis["moment_1"].scope


def test_a_series_without_closed_moments_is_undecided():
    analysis = qi_verify.analyze(SERIES["bleimann"]())
    assert [analysis[name].exact for name in ("moment_0", "moment_2", "voronovskaya_2", "convex")] == [
        1,
        None,
        None,
        False,
    ]
    assert same(analysis.to_dict()["findings"]["moment_1"], "x - x**(n + 1)/(x + 1)**n")


def test_a_tensor_product_has_the_power_of_the_norm():
    findings = found("keys", dim=3)
    assert (
        same(findings["lebesgue_constant"], "125/64") and findings["error_constant"]["verdict"] == "undecided"
    )


def test_a_multiple_of_the_hat_keeps_shapes_but_no_constant():
    analysis = qi_verify.analyze(define.shifts("doubled", f"2 {HAT}"))
    assert [analysis[name].exact for name in ("degree", "convex", "saturation_error")] == [-1, True, 0]


TABLE = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "_site" / "comparison.py"))
SLOW = ("durrmeyer", "baskakov", "beatson-powell", "ling", "shepard", "mls", "polyharmonic", "schoenberg")


@pytest.mark.parametrize("scheme", schemes.REGISTRY)
def test_every_scheme_has_an_analysis_and_the_table_is_not_stale(scheme):
    page = TABLE["PAGE"].read_text(encoding="utf-8")
    assert f"\n| `{scheme}`" in page, "run python docs/_site/comparison.py"
    if scheme in SLOW and settings.default.max_examples < 500:  # --hypothesis-profile thorough
        return
    findings = found(scheme)
    assert analysis_of(scheme).ok and all(
        findings[name]["exact"] for name in ("degree", "interpolates", "positive")
    )
    assert all(f["scope"] and (f["verdict"] != "undecided" or f["reason"]) for f in findings.values())
    assert TABLE["row"](analysis_of(scheme)) in page, "run python docs/_site/comparison.py"
