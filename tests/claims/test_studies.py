"""Which rows of a study count, and what a rate lets one conclude."""

import math
from fractions import Fraction
from itertools import accumulate

import mpmath
import numpy as np
import pytest

from qi_verify import InputError
from qi_verify.claims import Rate, measure_rate, order, rates
from qi_verify.claims.studies import Study

EPS = 2.0**-52
H = [2.0**-k for k in range(4, 12)]


def with_slopes(*slopes, ratio=2, first=2.0**-4):
    """Spacings, and errors that have just these slopes."""
    h = [first / ratio**k for k in range(len(slopes) + 1)]
    return h, [0.7 / ratio**fall for fall in accumulate(slopes, initial=0)]


def bounds(rate):
    return pytest.approx((rate.low, rate.high), abs=1e-12)  # of the logarithms of a few floats


@pytest.mark.parametrize(
    "slopes", [(2.1, 1.9, 2.05), (1.9, 2.1, 2.05), (2.05, 1.9, 2.1), (1.9, 2.1, 2.1 - 1e-9)]
)
def test_slopes_that_scatter_bound_their_limit(slopes):
    rate = measure_rate(*with_slopes(5, 0.5, *slopes))
    assert bounds(rate) == (1.9, 2.1) and rate.slopes == pytest.approx((5, 0.5, *slopes))
    assert (rate.logarithm, rate.creeping, rate.order) == (False, False, pytest.approx(slopes[-1]))


@pytest.mark.parametrize(("ratio", "decay"), [(2, 0.5), (2, 0.74), (4, 0.56), (1.5, 0.84)])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_drift_that_dies_out_gets_twice_the_rest_of_its_geometric_series(ratio, decay, side):
    slopes = [2.13 - side * 0.002 * decay**k for k in range(3)]
    rate = measure_rate(*with_slopes(*slopes, ratio=ratio))
    assert bounds(rate) == tuple(sorted((slopes[-1], 2 * 2.13 - slopes[-1])))
    assert not (rate.logarithm or rate.creeping)


@pytest.mark.parametrize(("ratio", "decay"), [(2, 0.76), (2, 1.5), (4, 0.57)])
@pytest.mark.parametrize("side", [-1, 1])
def test_a_slow_drift_gets_twice_the_rest_of_one_like_a_logarithms(ratio, decay, side):
    """The slope is short of its limit by δ = 1/log(1/h), which falls by δ² for each unit of log(1/h)."""
    short = 0.01
    drift = side * short**2 * math.log(ratio)
    rate = measure_rate(*with_slopes(2.13 - drift - drift / decay, 2.13 - drift, 2.13, ratio=ratio))
    assert (rate.low, rate.high) == pytest.approx(sorted((2.13, 2.13 + side * 2 * short)))
    assert (rate.logarithm, rate.creeping) == (False, side > 0)


@pytest.mark.parametrize("power", [0.25, 1.75, 2, 3.5])
@pytest.mark.parametrize(("offset", "ratio"), [(0, 2), (-1.8, 2), (-3.2, 2), (30, 2), (0, 1.3), (5, 4)])
def test_a_logarithm_is_recognised_at_each_quarter_power(power, offset, ratio):
    h = [0.01 / ratio**k for k in range(4)]
    rate = measure_rate([1, *h], [77, *(step**power * (offset - math.log(step)) for step in h)])
    assert (rate.low, rate.high, rate.order, rate.logarithm, rate.creeping) == (
        power,
        power,
        power,
        True,
        False,
    )
    assert str(rate) == f"$h^{{{power:g}}} \\log(1/h)$"


@pytest.mark.parametrize(
    ("ratio", "growth", "wanted"),
    [
        (2, (1, 1.02, 1.04), True),
        (2, (1, 1, 1.04), False),
        (2, (1, 1.02, 1.045), False),
        (2, (1.04, 1.02, 1), True),
        (2, (1.045, 1.02, 1), False),
        (4, (1, 1.02, 1.04), True),
        (4, (1, 1.02, 1.045), False),
        (math.sqrt(2), (1, 1.005, 1.009), True),
        (math.sqrt(2), (1, 1.005, 1.011), False),
    ],
)
def test_a_logarithm_must_grow_steadily_and_the_more_so_over_a_short_range(ratio, growth, wanted):
    h = [0.01 / ratio**k for k in range(4)]
    factors = accumulate((each * math.log(ratio) for each in growth), initial=4)
    assert measure_rate(h, [step**2 * f for step, f in zip(h, factors, strict=True)]).logarithm is wanted


def test_a_logarithm_must_be_visible_and_grow():
    def seen(factor):
        return measure_rate(H[:4], [step**2 * factor(step) for step in H[:4]]).logarithm

    assert [seen(lambda h, size=size: size + math.log(H[3] / h)) for size in (49, 51)] == [True, False]
    assert not seen(lambda h: 1 / math.log(1 / h))


def test_a_rate_in_words_and_whether_it_has_settled():
    wide, narrow = Rate(1.75, 2.25, False, False, (9, 1.8)), Rate(2, 2.001, False, False, (9, 1.8))
    assert [str(wide), str(narrow)] == ["order 1.80 (limit between 1.75 and 2.25)", "order 2.00"]
    assert [wide.settled(0.25), wide.settled(0.24), wide.settled(), narrow.settled()] == [
        True,
        False,
        False,
        True,
    ]
    assert [Rate(2, high, False, False, (3,)).settled() for high in (2.19, 2.21)] == [True, False]


@pytest.mark.parametrize(
    ("h", "errors"), [(H, H[1:]), ([4, 3, 3, 2], H[:4]), ([3, 2, 1, 0], H[:4]), (H[:4], [3, 2, 1, 0])]
)
def test_a_rate_needs_one_positive_error_for_each_falling_spacing(h, errors):
    with pytest.raises(InputError):
        measure_rate(h, errors)
    if errors[-1]:
        with pytest.raises(InputError):
            Study(h, errors, 0)


T, F, N = True, False, None


@pytest.mark.parametrize(
    ("low", "high", "kind", "bound", "sharp", "log_bound", "log_sharp"),
    [
        (2, 2, "", T, T, T, F),
        (1.99, 2.125, "", T, T, T, F),
        (1.875, 2.125, "", T, T, T, N),
        (1.97, 1.99, "", T, T, T, N),
        (1.97, 1.97, "", N, N, T, N),
        (1.875, 1.875, "", N, N, T, N),
        (1.97, 2.1, "creeping", N, N, T, N),
        (1.99, 2.1, "creeping", T, T, T, F),
        (1.87, 2, "", N, N, N, N),
        (1.87, 1.875, "", N, N, N, N),
        (2, 2.13, "", T, N, T, N),
        (2.125, 2.13, "", T, N, T, N),
        (2.13, 2.25, "", T, F, T, F),
        (2.13, 2.5, "", T, N, T, N),
        (1.87, 1.87, "", F, F, N, N),
        (1.63, 1.63, "", F, F, N, N),
        (1.62, 1.62, "", F, F, F, F),
        (1, 1.25, "", F, F, F, F),
        (1, 1.26, "", N, N, N, N),
        (2, 2, "logarithm", F, F, T, T),
        (1.75, 1.75, "logarithm", F, F, F, F),
        (2.25, 2.25, "logarithm", T, F, T, F),
    ],
)
def test_what_a_rate_says_of_order_two(low, high, kind, bound, sharp, log_bound, log_sharp, monkeypatch):
    """The tolerance is 1/8, and a logarithm may lower the last slope by 1/(log(1/h) − 1) = 1/4."""
    rate = Rate(low, high, kind == "logarithm", kind == "creeping", (low,) * 3)
    monkeypatch.setattr(rates, "measure_rate", lambda h, errors: rate)
    study = with_slopes(2, 2, 2, first=8 * math.exp(-5))
    found = [
        order(*study, claimed=2, scope="", tolerance=0.125, logarithm=logarithm, sharp=exactly).holds
        for logarithm in (False, True)
        for exactly in (False, True)
    ]
    assert found == [bound, sharp, log_bound, log_sharp]


def test_the_defaults_are_a_bound_without_a_logarithm_to_within_a_tenth():
    found = [order(*with_slopes(*[slope] * 3), claimed=2, scope="").holds for slope in (3, 1.91, 1.89)]
    assert found == [True, None, False]
    assert order(*with_slopes(-1, -1, -1), claimed=-1, scope="").holds


def test_at_coarse_spacings_a_logarithm_may_hide_a_whole_order_but_no_more():
    studies = (with_slopes(*[slope] * 3, first=4) for slope in (0.95, 0.85))
    assert [order(*study, claimed=2, scope="", logarithm=True).holds for study in studies] == [None, False]


def test_the_evidence_shows_each_row_and_the_claimed_line():
    h, errors = with_slopes(1.5, 1, 1.002, 1.001, first=1 / 3)
    found = order([*h, 0.01], [*errors, 1e-2], claimed=2, scope="s", floor=0.02)
    assert (found.holds, found.exact) == (False, False)
    assert found.witness == {"h": "0.02083", "error": "0.03087", "last slopes": "1.000, 1.002, 1.001"}
    assert found.tables[0].rows[:2] == (("0.3333", "0.7", ""), ("0.1667", "0.2475", "1.500"))
    assert found.tables[0].rows[-1] == ("0.01", "0.01", "left out")
    (plot,) = found.figures[0].panels
    assert plot.xlog and plot.ylog and plot.series[0].y == pytest.approx(errors, rel=1e-4)
    assert plot.series[1].y == pytest.approx([0.7 / 4**k for k in range(5)], rel=1e-4)
    broken = order(h[:2], errors[:2], claimed=2, scope="")
    assert (broken.exact, broken.tables[0].rows) == (False, (("0.3333", "0.7"), ("0.1667", "0.2475")))
    assert broken.summary == "A rate needs 4 errors, and 2 can be used."


@pytest.mark.parametrize(("first", "factors"), [(0.5, (1, 2, 3, 4)), (1, (1, 1, 1, 1)), (1.5, (1, 1, 1, 1))])
def test_the_claimed_line_has_its_logarithm_where_that_is_positive(first, factors):
    found = order(*with_slopes(2, 2, 2, first=first), claimed=2, scope="", logarithm=True)
    wanted = [0.7 * factor / 4**k for k, factor in enumerate(factors)]
    assert found.figures[0].panels[0].series[1].y == pytest.approx(wanted, rel=1e-4)
    assert found.witness == {} and order(H, H, claimed=-1000, scope="").holds


def study(errors, floor=0):
    return Study([2.0**-k for k in range(len(errors))], errors, floor)


def falling(first, *slopes):
    return [first / 2**fall for fall in accumulate(slopes, initial=0)]


@pytest.mark.parametrize(
    ("errors", "floor", "end"),
    [
        ([9, 3, 2, 1], 2, 2),
        ([9, 3, 0, 0], -1, 2),
        ([0.9, 0.3, 0.1, 100.1 * EPS], 0, 4),
        ([0.9, 0.3, 0.1, 100 * EPS], 0, 3),
        ([0.9, 0.3, 0.1, 1.1e-30], 0, 3),
        ([0.9, 0.3, 0.1, 2.0**-33], 0, 3),
        ([9, 3, 1, Fraction(1, 2**60)], 0, 4),
        ([mpmath.fdiv(1, 3, prec=200), 0.3, 0.1, 1.1e-16], 0, 4),
        (falling(3e-13, 1, 1, 1, 1, 1), 0, 6),
        (falling(3e-13, 1, 1, 1, 1.19), 0, 5),
        (falling(3e-13, 1, 1, 1, 1.21), 0, 4),
        (falling(3e-13, 1, 1, 1, 0.79), 0, 4),
        (falling(3e-9, 6, 6, 6.6), 0, 4),
        (falling(3e-9, 6, 6, 6.7), 0, 3),
        (falling(3.1e-14, 0.21, 0.21, 0.21), 0, 4),
        (falling(3.1e-14, 0.19, 0.19, 0.19), 0, 3),
        (falling(3e-14, 1, 1, 1), 0, 4),
        (falling(3e-14, 1, 1), 0, 3),
        (falling(3e-14, 1, 2, 2), 0, 1),
        (falling(3e-14, 1), 0, 1),
        (falling(1.1e-14, 1, 1, 1), 0, 0),
        (falling(1.1e-14, 4, 4, 4), 0, 0),
        (falling(1.1e-14, 4.2, 4.2, 4.2), 0, 4),
        (falling(1.1e-30, 1, 2, 2), 0, 0),
        ([1.1e-30, 1.1e-31], 0, 0),
        ([1.1e-30, 1.1e-31, 0], 0, 0),
        ([1.1e-30, 0, 1.1e-31], 0, 0),
    ],
)
def test_a_study_ends_at_the_floor_or_where_small_errors_leave_their_trend(errors, floor, end):
    assert study(errors, floor).end == end


@pytest.mark.parametrize(
    ("last", "floor", "words"),
    [
        ([0.05, 0.05], 0.05, ""),
        ([0.05, 0.051], 0.05, "rise again"),
        (
            [0.04, 0.051],
            0.05,
            "are at or below the floor 0.05 in row 5 (h = 0.0625, error 0.04), but rise again in row 6",
        ),
        ([0, 99.9 * EPS], 0, ""),
        ([0, 100.1 * EPS], 0, "no more than rounding in row 5"),
        ([0, 2.0**-33], 0, ""),
        ([50.1 * EPS, 5000.1 * EPS], 0, ""),
        ([50.1 * EPS, 5020.1 * EPS], 0, "rise again"),
        ([50.1 * EPS, 5000.1 * EPS], 60 * EPS, "rise again"),
        ([50.1 * EPS, 5020.1 * EPS], EPS, "no more than rounding"),
        ([-0.5, 0], 0, "negative in row 5"),
        ([-0.5, 1j], 0, "failed in row 6"),
    ],
)
def test_errors_that_rise_after_the_end_are_an_obstacle(last, floor, words):
    found = study([0.9, 0.7, 0.3, 0.1, *last], floor).obstacle(4)
    assert words in found and bool(found) == bool(words)


def test_rows_that_are_left_out_are_named_with_the_reason():
    assert (
        study([0, 0])
        .obstacle(4)
        .startswith("A rate needs 4 errors, and none can be used. These are at or below")
    )
    assert (
        study([0.3, 0.0]).left_out()
        == "These are no more than rounding, and left out: row 2 (h = 0.5, error 0)."
    )
    assert study([0.3, 0.1]).left_out() == "" and study([0.3, -1, 0.1]).end == 0
    with pytest.raises(InputError, match="sequence"):
        Study(H, 3, 0)


@pytest.mark.parametrize(
    ("errors", "floor", "doubted"),
    [
        ([9000, 800], 0, False),
        ([9000, 800, 0], 1, False),
        ([9000, 801, 0], 1, True),
        ([0.9, 7.9e4 * EPS, 0], 0, False),
        ([0.9, 8.1e4 * EPS, 0], 0, True),
        ([0.9, 799.1 * 2.0**-33, 2.0**-33], 0, False),
        ([0.9, 801.1 * 2.0**-33, 2.0**-33], 0, True),
    ],
)
def test_a_plunge_falls_a_hundred_times_below_the_line_of_order_three(errors, floor, doubted):
    assert bool(study(errors, floor).plunge(3)) is doubted


def precise(value, bits=200):
    with mpmath.workprec(bits):
        return mpmath.mpf(value) * (1 + mpmath.mpf(2) ** (2 - bits) * 3)


@pytest.mark.parametrize(
    ("errors", "slope", "doubted"),
    [
        ([0.9, 0.3, 10000 * EPS], 0.2, True),
        ([np.float32(0.9), np.float32(0.3), np.float32(10000 * 2.0**-23)], 0, True),
        ([precise(0.9), precise(0.3), precise(EPS)], 0, True),
        ([precise(0.9), precise(EPS), precise(EPS / 101)], 0, False),
        ([precise(0.9), 10000 * EPS], 0, True),
        ([100 * 65 / 2**13, 65 / 2**13, 0.3], -1, True),
        ([2.0**-26, 0.3], -1, True),
        ([0.9, 9999.9 * EPS], 0.21, False),
        ([0.9, 10000.1 * EPS], 0, False),
        ([np.float32(0.9), np.float32(1.1e-3)], 0, True),
        ([np.float32(0.9), np.float32(1.3e-3)], 0, False),
        ([precise(0.9), precise(9999.9 * EPS)], 0, True),
        ([precise(0.9), precise(10000.1 * EPS)], 0, False),
        ([precise(0.9), precise(EPS / 99.9)], 0, True),
        ([precise(0.9), precise(EPS / 100.1)], 0, False),
        ([Fraction(9, 10), Fraction(1, 2**52)], 0, False),
        ([0.9, 0.3, 63 / 256], 0, True),
        ([0.9, 0.3, 65 / 256], 0, False),
        ([1 + 2.0**-24, 0.3, 63 / 256], 0, True),
        ([1 + 2.0**-23, 0.3, 63 / 256], 0, False),
        ([0.9, 0.0089, 0.3], -0.21, True),
        ([0.9, 0.0089, 0.3], -0.2, False),
        ([0.9, 0.00905, 0.3], -1, False),
        ([precise(0.9), precise(0.0089), precise(0.3)], -1, False),
        ([1.4e-8, 0.3], -1, True),
        ([1.6e-8, 0.3], -1, False),
    ],
)
def test_errors_that_stop_falling_where_rounding_may_stop_them_are_doubted(errors, slope, doubted):
    assert bool(study(errors).stall(slope)) is doubted
