"""`near_zero` and `reproduction` at the edges of their rules."""

import math
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp

from qi_verify import InputError
from qi_verify.claims import Settings, near_zero, reproduction
from qi_verify.claims.model import using

EPS = Fraction(1, 2**52)


def residual(given, tolerance=1):
    return near_zero({"a": given}, tolerance=tolerance, scope="s")


@pytest.mark.parametrize(
    ("given", "holds", "summary"),
    [
        (-2, True, "The residual is 2, within the tolerance 2."),
        (
            [0, 2 + Fraction(1, 10**40)],
            None,
            "The largest of 2 residuals is 2, too close for a verdict to the",
        ),
        (200, None, "The residual is 200, too close"),
        (Fraction(401, 2), False, "The residual is 201, far above the tolerance 2."),
        (flint.arb(1.5, 0.25), True, "The residual is 1.75, within"),
        (flint.arb(1.5, 0.75), None, "The residual is 2.25, too close"),
        (flint.arb(201, 2), None, "The residual is 203, too close"),
        ([np.zeros((2, 3)), [0, (1, 1)], 0], True, "The largest of 10 residuals is 1,"),
    ],
)
def test_a_residual_holds_up_to_its_tolerance_and_fails_past_a_hundred_times_that(given, holds, summary):
    found = residual(given, 2)
    assert (found.holds, found.exact, found.scope) == (holds, False, "s") and found.summary.startswith(
        summary
    )
    assert bool(found.witness) == (holds is False) and found.details["tolerance"] == "2"


def test_the_witness_is_the_largest_residual_that_rounding_cannot_explain():
    found = near_zero({"a": 1e-16, "b": [0, [1e-30, -math.e * 1e-25]]}, tolerance=1e-40, scope="")
    assert found.witness == {"case": "b[1, 1]", "residual": "-2.71828182846e-25"}
    assert found.details["largest residual"] == "1.0e-16" and "rounding" not in found.summary
    assert "mere rounding" in residual(1e-16, 1e-40).summary


def test_arrays_in_a_list_keep_their_masks_and_their_formats():
    assert "a[0, 1] is not finite" in residual([np.ma.array([0.0, 0], mask=[0, 1]), np.zeros(2)]).summary
    assert "a[1] is not finite" in residual(np.ma.array([0, 0], mask=[0, 1])).summary
    assert residual([np.full(2, 1e-7, "f4")] * 2, 1e-12).holds is None
    with pytest.raises(InputError, match="empty"):
        residual([np.zeros(2), []])


@pytest.mark.parametrize("count", [6, 1000, 1500])
def test_every_broken_entry_is_counted(count):
    found = residual(np.r_[np.ones(1200), np.full(count, np.nan)])
    assert found.summary.endswith(f"a[1204]; and {count - 5} more is not finite.") and not found.exact


def test_a_tolerance_that_is_not_finite_decides_nothing():
    assert [residual(0, tolerance).holds for tolerance in (math.inf, math.nan)] == [None, None]


def shifted(by, place=Fraction(1), kind=lambda value: value, **keywords):
    """An operator that samples f at the point, and is off by a share of its value."""
    return reproduction(
        lambda f: lambda x: kind(Fraction(f(x)) * (1 + by)),
        **{"degree": 0, "points": [place], "scope": ""} | keywords,
    )


def in_bits(bits):
    def rounded(value):
        with mpmath.workprec(bits):
            return mpmath.mpf(value.numerator) / value.denominator

    return rounded


@pytest.mark.parametrize("dps", [30, 60])
def test_the_default_tolerance_leaves_ten_digits_to_the_operator(dps):
    with using(Settings(dps=dps)):
        found = [shifted(Fraction(share, 10 ** (dps - 10))) for share in (Fraction(99, 100), 2, 99, 101)]
    assert [each.holds for each in found] == [True, None, None, False]
    assert found[0].details["precision"] == f"{dps} digits"


@pytest.mark.parametrize(
    ("place", "kind", "bound", "words"),
    [
        (1.0, Fraction, 10**6 * EPS, "only 16 digits went in, as floats"),
        (
            np.longdouble(1),
            Fraction,
            10**6 * Fraction(float(np.finfo(np.longdouble).eps)),
            "went in, as floats",
        ),
        (Fraction(1), in_bits(160), 1000 * EPS, "if a node or a weight is a float"),
    ],
)
def test_a_miss_that_floats_can_explain_is_undecided_up_to_its_bound(place, kind, bound, words):
    def off(share):
        def approximate(f):
            return lambda x: kind(Fraction(float(f(x))) + bound * share)

        return reproduction(approximate, degree=0, points=[place], scope="")

    assert off(1).holds is None and words in off(1).summary
    assert off(Fraction(10001, 10000)).holds is False


def test_a_miss_far_below_a_floats_rounding_or_in_exact_values_refutes():
    found = [
        shifted(EPS * share / 1000, kind=in_bits(160))
        for share in (Fraction(9999, 10000), Fraction(10001, 10000))
    ]
    assert [each.holds for each in found] == [False, None]
    assert shifted(EPS).holds is False


def test_values_of_few_digits_may_miss_by_a_thousand_units_of_the_last():
    found = [shifted(Fraction(units, 2**99), kind=in_bits(100)) for units in (999, 1001)]
    assert [each.holds for each in found] == [None, False] and "carry only 30 digits" in found[0].summary


def test_single_floats_get_less_room_than_doubles():
    def off(by):
        return reproduction(
            lambda f: lambda x: int(f(x)) + by, degree=0, points=[np.float32(1)], scope=""
        ).holds

    assert [off(Fraction(1, 10**digits)) for digits in (5, 3)] == [None, False]


@pytest.mark.parametrize(
    ("sample", "point", "wanted"),
    [(8, 8, "0.125"), (8, Fraction(1, 2), "1"), (Fraction(1, 4), 0, "4"), (0, 0, "1")],
)
def test_a_residual_is_relative_to_the_value_or_to_samples_that_are_all_small(sample, point, wanted):
    def approximate(f):
        return lambda x: 1 if f(sample) == 1 else x + 1

    found = reproduction(approximate, degree=1, points=[point], scope="")
    assert found.witness == {"case": f"x at ({point})", "residual": wanted}
    assert found.tables[0].rows == (("1", "0"), ("x", wanted))


def test_rounding_is_relative_to_the_largest_sample():
    def off(far):
        def approximate(f):
            return lambda x: 1 if f(far) == 1 else Fraction(1, 10**6)

        return reproduction(approximate, degree=1, points=[0], scope="").holds

    assert [off(far) for far in (1e3, 1e5, np.float64(-1e5))] == [False, None, None]


def test_each_monomial_of_several_variables_is_tried_at_each_point():
    def without_cross_term(f):
        return lambda p: f(p[0], 0) + f(0, p[1]) - f(0, 0)

    points = iter([(-2, 0), (-2, 3)])
    found = reproduction(without_cross_term, degree=2, points=points, scope="")
    assert found.witness["case"].endswith("at (-2, 3)") and "largest of 12 residuals" in found.summary
    assert sorted(size for _, size in found.tables[0].rows) == ["0"] * 5 + ["1"]
    assert found.tables[0].caption == "The largest residual over 2 points"


def test_samples_may_be_symbols_and_values_may_be_balls():
    x = sp.Symbol("x")
    assert reproduction(lambda f: lambda at: sp.S(f(x)).subs(x, at), degree=2, points=[2], scope="").holds
    found = [
        reproduction(
            lambda f, r=r: lambda at: flint.arb(f(at), r), degree=1, points=[8], scope="", tolerance=0.1
        )
        for r in (0.05, 0.2)
    ]
    assert [each.holds for each in found] == [True, None] and "0.05," in found[0].summary


@pytest.mark.parametrize(("node", "kind"), [(11, np.int8), (-11, np.int8), (12, np.int64), (-12, np.int64)])
def test_small_integers_stay_numpys_and_larger_powers_do_not_wrap_around(node, kind):
    seen = []

    def approximate(f):
        seen.append(f(np.array([node, 0], dtype=np.int8)))
        return lambda x: seen[-1][0]

    assert reproduction(approximate, degree=2, points=[node], scope="").holds
    assert (seen[1].dtype, seen[2].dtype == np.int8) == (np.int8, kind is np.int8)


def test_an_operator_that_fails_is_named_and_a_bad_degree_is_refused():
    found = reproduction(lambda f: lambda x: 1 / (f(x) - 2), degree=1, points=[2], scope="", tolerance=1)
    assert (found.holds, found.exact) == (None, False) and "failed on x: ZeroDivisionError" in found.summary
    assert shifted(0, degree=100).holds
    for keywords in ({"degree": 101}, {"degree": -1}, {"points": [()]}, {"points": 3}):
        with pytest.raises(InputError):
            shifted(0, **keywords)
