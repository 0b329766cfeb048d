"""Kernels whose answers are known. Most are analysed in this process, to save starting a child for each."""

import math

import mpmath
import pytest
import sympy as sp

from qi_verify import InputError, LimitError, exact
from qi_verify.analysis.kernels.analysis import read_kernel
from qi_verify.analysis.kernels.child import stages
from qi_verify.analysis.kernels.findings import Inquiry
from qi_verify.engines.pieces import UncutError, cut
from qi_verify.engines.profile import X
from qi_verify.engines.sampling import besselk
from qi_verify.proof.budget import Budget

HAT = "(1-|x|)_+"
CUBIC = "((2-|x|)_+^3 - 4(1-|x|)_+^3)/6"
KEYS = "3/2|x|^3 - 5/2 x^2 + 1 if |x| < 1 else -1/2|x|^3 + 5/2 x^2 - 4|x| + 2 if |x| < 2 else 0"
MULTIQUADRIC = "(sqrt((x+1)^2+1) - 2sqrt(x^2+1) + sqrt((x-1)^2+1))/2"
ALIAS = math.exp(-(math.pi**2))
pi = sp.pi


def analyze(formula, dim=1, *, fourier=False, order=None, seconds=30, **parameters):
    *_, found = stages(*read_kernel(formula, dim, fourier, order, parameters), seconds)
    return found


def orders(found):
    return found.moment_order, found.strang_fix_order, found.degree


@pytest.mark.parametrize(
    ("formula", "dim", "integral", "expected"),
    [
        ("1 if |x| < 1/2 else 0", 1, 1, (2, 1, 0)),
        (HAT, 1, 1, (2, 2, 1)),
        (f"2{HAT}", 1, 2, (2, 2, -1)),
        ("(1-|x-1/3|)_+", 1, 1, (1, 2, 0)),
        ("(1-|x|/1.5)_+/1.5", 1, 1, (2, 0, -1)),
        (CUBIC, 1, 1, (2, 4, 1)),
        ("(x_+^3 - 4(x-1)_+^3 + 6(x-2)_+^3 - 4(x-3)_+^3 + (x-4)_+^3)/6", 1, 1, (1, 4, 0)),
        (KEYS, 1, 1, (4, 3, 2)),
        ("cos(pi x/2)^2 if |x| < 1 else 0", 1, 1, (2, 1, 0)),
        ("exp(-x^2)/sqrt(pi)", 1, 1, (2, 0, -1)),
        ("exp(-(x-100)^2)/sqrt(pi)", 1, 1, (1, 0, -1)),
        ("exp(-x^2/100)/sqrt(100pi)", 1, 1, (2, 0, -1)),
        ("laguerre(2, 1, r^2) e^(-r^2)/pi", 2, 1, (6, 0, -1)),
        ("exp(-x^2 - xy - y^2)", 2, 2 * pi / sp.sqrt(3), (2, 0, -1)),
        ("x exp(-x^2)", 1, 0, (0, 0, -1)),
        ("sech(x/20)/(20pi)", 1, 1, (2, 0, -1)),
        ("1/cosh(2x-1)^3", 1, pi / 4, (1, 0, -1)),
        ("1/(pi(1+x^2))", 1, 1, (1, 0, -1)),
        ("exp(-x) if x > 0 else 0", 1, 1, (1, 0, -1)),
        ("(1-r)_+^4 (4r+1)", 3, 2 * pi / 21, (2, 0, -1)),
        ("(1-|x|)(1-|y|) if |x| < 1 and |y| < 1 else 0", 2, 1, (2, 2, 1)),
        (f"({KEYS})(1-|y|)_+", 2, 1, (2, 2, 1)),
    ],
)
def test_exact_findings(formula, dim, integral, expected):
    found = analyze(formula, dim)
    assert (found.integral, orders(found)) == (integral, expected)
    assert {found.methods[name] for name in ("integral", "moment_order", "strang_fix_order", "degree")} == {
        "exact"
    }


@pytest.mark.parametrize(
    ("formula", "dim", "integral", "expected"),
    [
        (MULTIQUADRIC, 1, 1, (2, 2, 1)),
        ("(tanh(x+1/2) - tanh(x-1/2))/2", 1, 1, (2, 1, 0)),
        ("7/pi (1-r)_+^4 (4r+1)", 2, 1, (2, 0, -1)),
        ("max(0, 1 - max(|x|, |y|, |x-y|))", 2, 1, (2, 2, 1)),
        ("1 if 0 < x < 1 and 0 < y-x < 1 else 0", 2, 1, (1, 1, 0)),
        ("exp(-(x-50)^4 - (x-50)^2 y^2 - y^4)", 2, math.sqrt(math.pi) * mpmath.ellipk(0.25), (1, 0, -1)),
    ],
)
def test_numerical_findings_say_so(formula, dim, integral, expected):
    found = analyze(formula, dim, seconds=0.6)
    assert float(found.integral) == pytest.approx(float(integral), rel=1e-9)
    assert (orders(found), found.methods["degree"]) == (expected, "numerical")


@pytest.mark.parametrize(
    ("transform", "dim", "expected"),
    [
        ("sinc(w/2)^4", 1, (2, 4, 1)),
        ("3sinc(w/2)^4/(2 + cos(w))", 1, (4, 4, 3)),
        ("(1 - exp(-i w))^2/(i w)^2", 1, (1, 2, 0)),
        ("exp(-|w|^3)", 1, (3, 0, -1)),
        ("(1 - |w|/(2pi))_+", 1, (1, 1, 0)),
        ("sinc(x/2) sinc(y/2) sinc((x+y)/2) sinc((x-y)/2)", 2, (2, 3, 1)),
        ("16(sin(x/2)^2 + sin(y/2)^2)^2/r^4", 2, (2, 4, 1)),
        # In these the zero of lowest order is far out, or what spoils it is far below rounding.
        ("sinc(x/2) sinc(y/2) sinc((x+5y)/2)^3", 2, (2, 2, 1)),
        ("sinc(x/2) sinc(y/2) (2sin((x+5y)/2)/(x+5y))^3", 2, (2, 2, 1)),
        ("sinc(w/2) sin(w/2)/(20sin(w/40))", 1, (2, 1, 0)),
        ("sinc(w/2)^2 + w^2 exp(-1000w^2)", 1, (2, 0, -1)),
    ],
)
def test_kernels_given_by_their_transform(transform, dim, expected):
    found = analyze(transform, dim, fourier=True, seconds=4)
    assert (float(found.integral), orders(found)) == (1, expected)


def test_moments():
    assert analyze(CUBIC).moments == {(0,): 1, (1,): 0, (2,): sp.Rational(1, 3)}
    assert analyze("sinc(w/2)^4", fourier=True).moments[(2,)] == sp.Rational(1, 3)
    assert analyze(KEYS).moments[(4,)] == sp.Rational(-3, 10)
    assert analyze("sech(x)^2/2").moments[(2,)] == pi**2 / 12
    assert analyze("sech(3x)").moments[(2,)] == pi**3 / 108  # ∫ x² sech x = π³/4, over 3³
    assert analyze("sech(x)^4").moments[(2,)].expand() == pi**2 / 9 - sp.Rational(2, 3)
    assert analyze("sech(x)^3").moments[(2,)].expand() == pi**3 / 8 - pi
    assert analyze("exp(-r)/(2pi)", 2).moments[(2, 0)] == 3


@pytest.mark.parametrize(
    ("formula", "dim", "fourier", "error"),
    [
        (CUBIC, 1, False, 0),
        ("exp(-x^2)", 1, False, 2 * ALIAS),
        ("exp(-w^2/4)", 1, True, 2 * ALIAS),
        ("exp(-r^2/9)", 2, False, 4 * ALIAS**9),
        ("exp(-(x-0.3)^2 - (y-0.13)^2 - (z-0.37)^2)", 3, False, 6 * ALIAS),
        ("sech(x)", 1, False, 2 / math.cosh(math.pi**2)),
        ("sech(x/3)^4", 1, False, 6 * math.pi**2 * (1 + 9 * math.pi**2) / math.sinh(3 * math.pi**2)),
        ("1/(1+x^2)", 1, False, 2 / math.expm1(2 * math.pi)),
        ("1/(1+w^2)", 1, True, 0.5 / math.tanh(0.5) - 1),
        ("(1-1000|x-0.3|)_+", 1, False, 999),
    ],
)
def test_saturation_error(formula, dim, fourier, error):
    found = analyze(formula, dim, fourier=fourier)
    assert float(found.saturation_error) == pytest.approx(error, rel=1e-3, abs=0)
    assert found.methods["saturation_error"] == ("numerical" if error else "exact")


@pytest.mark.parametrize(
    ("formula", "dim", "fourier", "name"),
    [
        ("sinc(pi x)", 1, False, "degree"),  # its lattice sums converge only conditionally
        ("(erf((x+1/2)/9) - erf((x-1/2)/9))/2", 1, False, "degree"),  # constant to rounding on any lattice
        ("exp(-(x-2y)^2)", 2, False, "integral"),
        ("sinc(x/2)^2 sinc(y/2)^2 exp(-|x y|)", 2, True, "moment_order"),  # its kinks lie on the axes
        ("(1-r^2)_+^2", 4, False, "saturation_error"),
        # Quadrature would take these for kernels that reproduce constants.
        ("1/(1+exp(-x-1/2)) - 1/(1+exp(-x+1/2+10^-30))", 1, False, "strang_fix_order"),
        ("max(0, 1 - max(|x|, |y|, |x-y|)) (1 + exp(-70) x)", 2, False, "degree"),
    ],
)
def test_what_is_not_settled_is_undecided(formula, dim, fourier, name):
    found = analyze(formula, dim, fourier=fourier, seconds=2)
    assert (getattr(found, name), found.methods[name]) == (None, "undecided")


def test_a_thin_overlap_spoils_the_partition_of_unity():
    assert analyze("1 if 0 < x < 1.002 and 0 < y-x < 1 else 0", 2).degree == -1


def test_parameters_are_free_or_given():
    keys = "(a+2)|x|^3 - (a+3)x^2 + 1 if |x| < 1 else a(|x|^3 - 5x^2 + 8|x| - 4) if |x| < 2 else 0"
    assert (analyze(keys).degree, analyze(keys, a="-0.5").degree) == (0, 2)
    gamma = sp.Symbol("gamma", positive=True)
    found = analyze("exp(-gamma*x^2)")
    assert (found.integral, found.saturation_error) == (sp.sqrt(pi / gamma), 2 * sp.exp(-(pi**2) / gamma))


def cases(found, name):
    return {case.where: case.value for case in found.cases[name]}


def test_a_parameter_that_decides_the_degree_gives_ranges():
    found = analyze("(1-(w/b)^2)_+^4", fourier=True)
    assert (found.degree, cases(found, "degree")) == (None, {"b <= 2*pi": 1, "b > 2*pi": -1})
    found = analyze("(1-|c w|/3)_+", fourier=True)
    assert cases(found, "degree") == {"c < 3/(2*pi)": -1, "c >= 3/(2*pi)": 0}
    assert analyze("(1-(w/(a b))^2)_+^4", fourier=True).degree is None


def test_special_values_of_parameters_are_named():
    mitchell = (
        "((12-9B-6C)|x|^3 + (12B+6C-18)x^2 + 6-2B)/6 if |x| < 1 else "
        "((-B-6C)|x|^3 + (6B+30C)x^2 - (12B+48C)|x| + 8B+24C)/6 if |x| < 2"
    )
    found = analyze(mitchell)
    assert (found.degree, cases(found, "degree")) == (0, {"B = 1 - 2*C": 1, "B = 0, C = 1/2": 2})
    assert cases(analyze("(1-|x|/c)_+/c"), "degree") == {"c = 1": 1, "c = 2": 1}
    assert not analyze("exp(-a x^2)").cases


@pytest.mark.parametrize(
    ("formula", "dim", "integral"),
    [
        ("exp(-q^2)/sqrt(pi)", 1, 1),
        ("(1-q)_+^4 (4q+1)", 2, pi / 7),
        ("1-q if 0 <= q < 1", 1, 1),
        ("exp(-|x|^2)", 2, pi),
        ("exp(-t) if t > 0", 1, 1),
        ("2 + r if -2 < r < 0 else 1 - r if 0 <= r < 1", 1, sp.Rational(5, 2)),
        ("K(v, h) = exp(-|v|/h)/h", 1, 2),
        ("exp(-u^2/a)/sqrt(a)", 1, sp.sqrt(pi)),
    ],
)
def test_the_fields_own_variable(formula, dim, integral):
    assert analyze(formula, dim).integral == integral


def test_the_other_sinc_is_named_first():
    assert (
        "integral is 0.997055, near 1" in str(analyze("sinc(x) sinc(x/3) if |x|<3", seconds=1)).split("\n")[0]
    )
    assert str(analyze("sinc(x)^2/pi")).startswith("kernel")


def test_what_a_cut_costs():
    note = analyze("exp(-x^2)/sqrt(pi) if |x|<3 else 0").notes[0]
    assert f"loses {mpmath.nstr(mpmath.erfc(3), 4)} of its integral" in note
    assert f"{2 * ALIAS:.7f} without" in note


def test_no_exact_finding_rests_on_sympys_word(monkeypatch):
    true = {name: getattr(sp, name) for name in ("simplify", "integrate")}
    monkeypatch.setattr(sp, "simplify", lambda value, **_: true["simplify"](value) + sp.Rational(1, 10**20))
    assert float(analyze("exp(-x^2)").integral - sp.sqrt(pi)) == 0
    monkeypatch.setattr(sp, "simplify", true["simplify"])
    monkeypatch.setattr(sp, "integrate", lambda f, x, **_: true["integrate"](f, x) + x / 10**40)
    found = analyze("1/(3 + |x|) if |x| < 1", seconds=3)
    assert (found.methods["integral"], float(found.integral)) == (
        "numerical",
        pytest.approx(math.log(16 / 9)),
    )
    # The two missing kinks are too close to show in a sample of values.
    monkeypatch.setattr(sp, "solveset", lambda *_: sp.S.EmptySet)
    with pytest.raises(UncutError):
        cut(abs((X - sp.cos(X)) ** 2 - sp.Rational(2, 10**30)), X, -sp.oo, Budget(2))


@pytest.mark.parametrize(
    ("formula", "fourier", "integral", "expected"),
    [
        ("|sin(x) cos(x)| if |x| < pi", False, 2, (2, 0, -1)),
        ("pi/4 |sin(pi x)| I(|x| < 1)", False, 1, (2, 0, -1)),
        ("1 if tan(x) > 1 and |x| < 3", False, pi / 2, (1, 0, -1)),
        ("(1 - |x - sqrt(2)|)_+", False, 1, (1, 2, 0)),
        ("sqrt(1 - 2|x| + x^2) if |x| < 1", False, 1, (2, 2, 1)),
        # The slight kink at 1 leaves the kernel no first moment.
        ("exp(-w^4) + 10^-200 w^2 (1-|w|)_+", True, 1, (1, 0, -1)),
        ("sinc(w/2)^2 + 10^-30 sin(w/2) w^3/(1+w^6)", True, 1, (2, 1, 0)),
        ("sinc(w/2)^4 + sinc(w/2)^2 w^2 exp(-1000w^2)", True, 1, (2, 2, 1)),
        ("sinc(w/2)^2 + (1 - |(|w| - 2000pi)|)_+", True, 1, (1, 0, -1)),
    ],
)
def test_kinks_and_tiny_terms_count(formula, fourier, integral, expected):
    inquiry = Inquiry(*read_kernel(formula, 1, fourier, None, {}), Budget(10))
    with mpmath.workdps(30):
        assert inquiry.settle_orders()
    assert (inquiry.found.integral, orders(inquiry.found)) == (integral, expected)
    assert {inquiry.found.methods[name] for name in ("moment_order", "strang_fix_order")} == {"exact"}


@pytest.mark.parametrize(
    ("formula", "dim", "integral"),
    [
        (f"{HAT} (1-|y|)_+ + (1-1000|x-1/3|)_+ (1-1000|y-1/5|)_+", 2, 1 + 1e-6),
        ("max(0, 1 - max(|x|, |y|, |x-y|)) + exp(-10^4 ((x-20)^2 + (y-7.3)^2))", 2, 1 + math.pi / 1e4),
        # Two Gaussians, near enough, each widened by the reciprocal of the root's slope.
        (f"{HAT} + exp(-10^6 (sqrt(1+x^2) - 40)^2)", 1, 1 + 2e-3 * math.sqrt(math.pi * 1600 / 1599)),
    ],
)
def test_a_narrow_peak_is_not_stepped_over(formula, dim, integral):
    inquiry = Inquiry(*read_kernel(formula, dim, False, None, {}), Budget(1))
    with mpmath.workdps(30):
        assert float(inquiry.settle_integral().approximate().number) == pytest.approx(integral, rel=1e-9)


def test_symmetry_does_not_prove_that_an_integral_exists():
    assert analyze("x exp(-x^2)/(x^2 - cos(x))", seconds=1).methods["integral"] != "exact"


def test_a_sympy_expression_is_taken_too():
    assert analyze(sp.Max(0, 1 - abs(sp.Symbol("x")))).degree == 1


@pytest.mark.parametrize(
    ("formula", "dim", "fourier", "order", "degree"),
    [
        (CUBIC, 1, False, 4, 3),
        ("3(1-|x-1/3|)_+", 1, False, 3, 1),
        ("sinc(w/2)^4", 1, True, 4, 3),
        ("exp(-(x-1)^2)", 1, False, 3, -1),
        ("(1-|x|)_+ (1-|y-1|)_+", 2, False, 2, 1),
        ("exp(-|x|)", 1, False, 4, -1),
    ],
)
def test_the_corrected_kernel_reads_back_and_has_the_order(formula, dim, fourier, order, degree):
    written = analyze(formula, dim, fourier=fourier, order=order).to_dict()["corrected"]["formula"]
    found = analyze(written, dim, fourier=fourier)
    assert (float(found.integral), found.degree) == (1, degree)
    assert found.moment_order >= order


def test_the_odd_moments_of_an_even_kernel_are_exactly_0_where_the_others_are_numerical():
    moments = analyze("exp(-x^2 - cosh(x))", seconds=2).moments
    assert (moments[(1,)] is sp.S.Zero, moments[(2,)].is_Float) == (True, True)


def test_moments_known_only_at_a_sample_parameter_give_no_correction():
    found = analyze("exp(-a x^2 - cosh(x))", order=2, seconds=0.3)
    assert (found.moment_order, found.corrected, found.methods["corrected"]) == (2, None, "undecided")


def test_corrections_are_the_classical_ones():
    assert analyze(CUBIC, order=4).shifts == {(-1,): -sp.S(1) / 6, (0,): sp.S(4) / 3, (1,): -sp.S(1) / 6}
    corrected = analyze("exp(-r^2)", 2, order=6).corrected
    (r,) = corrected.free_symbols
    assert sp.expand(corrected * sp.exp(r**2) * pi - sp.assoc_laguerre(2, 1, r**2)) == 0


@pytest.mark.parametrize(
    ("formula", "options", "cause"),
    [
        ("sqrt(1+x^2)", {}, "does not tend to 0"),
        ("1/(1+r^2)", {"dim": 2}, "falls only like"),
        ("lambda*x", {}, "not integrable"),
        ("1/x^2", {}, "pole"),
        ("exp(-x^2) tan(x)", {}, "pole"),
        ("exp(-x^2)/cos(x/40)^2", {}, "pole"),
        ("exp(-w^2)/(1 - (w/50)^2)", {"fourier": True}, "infinite at 50"),
        ("(sin(pi x)^2 + 10^-200)/x^2", {}, "pole"),
        ("sqrt(1-x^2)", {}, "not real"),
        ("exp(-x^2)", {"dim": 2}, "does not depend on y"),
        ("exp(-x^2-y^2)", {}, "y is not a variable"),
        ("sinc((x+y)/2)^2", {"dim": 2, "fourier": True}, "does not tend to 0"),
        ("exp(-w^2+w)", {"fourier": True}, "real kernel"),
        ("1/(1+x^2)^2", {"order": 4}, "decays too slowly"),
        ("x exp(-x^2)", {"order": 2}, "integral is 0"),
        ("(1+x^2)^(-p)", {}, "give it a value"),
        ("exp(-a b^2)", {}, "any of a, b may be its variable"),
        ("exp(-x^2)", {"c": 1}, "no parameter c"),
        (0.5 * sp.exp(-(sp.Symbol("x") ** 2)), {}, "float"),
    ],
)
def test_bad_kernels_are_refused_with_the_cause(formula, options, cause):
    with pytest.raises(InputError, match=cause):
        analyze(formula, **options)


@pytest.mark.parametrize(
    "options",
    [
        {"kernel": "9^9^9^9"},
        {"kernel": "exp(-r^2)", "dim": 7},
        {"kernel": "exp(-r^2)", "order": 13},
        {"kernel": "exp(-r^2)", "dim": 6, "order": 8},
        {"kernel": "+".join(f"exp(-{n}r^2)" for n in range(1, 99)), "dim": 3, "order": 12},
        {"kernel": "exp(-x^2) a^b", "parameters": {"a": "9^99", "b": 199}},
    ],
)
def test_limits_hold_before_a_child_starts(options, monkeypatch):
    monkeypatch.delattr("subprocess.Popen")
    with pytest.raises(LimitError, match="limit"):
        exact.analyze_kernel(**options)


def test_the_time_limit_ends_the_analysis():
    found = exact.analyze_kernel("(1+x+y+z)^60 exp(-r^2)", 3, time_limit=0.2)
    assert (found.complete, found.degree, found.methods["degree"]) == (False, None, "undecided")
    assert found.notes == ("Time ran out: the limit is 0.2 s.",)


@pytest.mark.parametrize("n", [0, 1, 4])
def test_the_bessel_series_agrees_with_mpmath(n):
    with mpmath.workdps(30):
        for x in map(mpmath.mpf, ("1e-9", "0.7", "31")):
            assert mpmath.almosteq(besselk(n, x) / mpmath.besselk(n, x), 1, 1e-28)
