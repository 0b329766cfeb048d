"""Bounds and signs of elementary functions on boxes."""

import pytest

from qi_verify.proof import boxes
from qi_verify.proof.balls import precision
from qi_verify.proof.boxes import Bounded, Monotony, centre, halves, is_nonnegative, is_outside, one_period
from qi_verify.proof.regions import Region
from qi_verify.proof.terms import Open, substitute
from tests.proof.oracle import T, close, grid, k, number, region, same, span_of, table, value, x, y


@pytest.fixture(autouse=True)
def _few_boxes(monkeypatch):
    monkeypatch.setattr(boxes, "MAX_BOXES", 150)
    with precision(128):
        yield


def box_of(text, where):
    return {name: region(where)[name] for name in sorted(T(text).symbols, key=repr)}


@table(
    "text where slack",
    """
    x - x**2                   | x [0.49, 0.51]                     | 0.0004
    x - x**2                   | x [2, 2.1]                         | 0.04
    sin(x) - x*cos(x) - x**3/3 | x [0.1, 0.11]                      | 0.00001
    x*y - x - y                | x [0.9, 1.1]; y [0.9, 1.1]         | 0.04
    x*y*z - x - y - z          | x [1, 1.1]; y [1, 1.1]; z [1, 1.1] | 0.1
    abs(x) - x/2               | x [-1, 1]                          | 1
    x - floor(x)               | x [1.25, 1.5]                      | 0.000001
    x - floor(x)               | x [0.5, 1.25]                      | 1.5
    x*y*z - x*y + z            | x [1, 1.1]; y [1, 1.1]; z [1, 1.1] | 0.05
    x*y*(1 - x*y)              | x [0.7, 0.72]; y [0.7, 0.72]       | 0.001
    x - floor(x)*x             | x [1.25, 1.5]                      | 0.000001
    x - sign(x)*x              | x [1.25, 1.5]                      | 0.000001
    sign(x) - x                | x [-1, 1/2]                        | 2
    sign(x) - x                | x [0, 1/2]                         | 1
    sign(x) - x                | x [-1/2, 0]                        | 1
    cases(x, 0, 5, x - x**2)   | x [0.49, 0.51]                     | 0.0004
    cases(x, x - x**2, 5, 0)   | x [-0.51, -0.49]                   | 0.001
    exp(-x)                    | x [0, oo)                          | 0.01
    zeta(x)                    | x [2, 2.001]                       | 0.1
    """,
)
def test_bounds_hold_every_value_and_the_mean_value_theorem_narrows_them(text, where, slack):
    low, high = map(number, Bounded(T(text)).within(box_of(text, where)))
    values = [value(T(text), point) for point in grid(region(where), T(text).symbols, 12)]
    assert low <= min(values) and max(values) <= high
    assert (high - low) - (max(values) - min(values)) <= float(slack)


@table(
    "text where period",
    """
    sin(x)              |            | (-pi, pi)
    sin(x) + cos(2*x)   | x (1, oo)  | (1, 1 + 2*pi]
    sin(x)              | x [1, oo)  | [1, 1 + 2*pi]
    sin(x)              | x (-oo, 1) | [1 - 2*pi, 1)
    sin(x/2) + cos(x/3) | x [0, oo)  | [0, 12*pi]
    sin(pi*x)           | x [0, oo)  | [0, 2]
    sin(pi*x/6)         | x (-oo, 0] | [-12, 0]
    """,
)
def test_an_endless_range_is_cut_down_to_one_period(text, where, period):
    found, wanted = one_period(T(text), region(where))[x], span_of(period if where else f"[{period[1:-1]}]")
    assert close(value(found.low), value(wanted.low)) and close(value(found.high), value(wanted.high))
    assert (found.low_open, found.high_open) == (wanted.low_open, wanted.high_open)


@table(
    "text where",
    "sin(x) + x | \n sin(x) | x [0, 100] \n sin(x) | x - y: + \n sin(pi*k/3) | \n sin(x) + sin(pi*x) |",
)
def test_other_ranges_stay_whole(text, where):
    assert one_period(T(text), region(where)).ranges == region(where).ranges


@table(
    "fact outside",
    """
    x - 3: 0+   | yes
    x - 2: 0+   | no
    x - 2: +    | yes
    x - 3/2: +  | no
    x - 3/2: -  | no
    x - 3/2: 0  | no
    x - 1: -    | yes
    x - 1: -0   | no
    x - 1/2: -0 | yes
    x - 5/2: 0  | yes
    x - y: -    | no
    """,
)
def test_a_box_is_outside_only_if_a_fact_fails_in_all_of_it(fact, outside):
    assert is_outside({x: span_of("[1, 2]")}, region(fact)) is (outside == "yes")


def test_the_widest_range_is_halved_and_no_point_is_lost():
    box = {x: span_of("(0, 1]"), y: span_of("[pi, pi]"), k: span_of("[0, 0]", "integer")}
    assert centre(box) == {x: T("1/2"), y: T("pi"), k: T("0")}
    assert halves(box) == [box | {x: span_of("(0, 1/2]")}, box | {x: span_of("[1/2, 1]")}]
    assert [half[x] for half in halves(box, {x: T("pi/4")})] == [span_of("(0, pi/4]"), span_of("[pi/4, 1]")]
    assert [half[y] for half in halves(box | {y: span_of("(-oo, oo)")})] == [
        span_of("(-oo, 0]"),
        span_of("[0, oo)"),
    ]
    found = [half[k] for half in halves(box | {k: span_of("[0, 4]", "integer")})]
    assert found == [span_of("[0, 2]", "integer"), span_of("[3, 4]", "integer")]
    with pytest.raises(Open, match="at a point"):
        halves({y: box[y]})
    with pytest.raises(Open, match="too narrow"):
        halves({x: span_of("(pi, pi + 1/10**40)")})


def shown(text, where, strict=False):
    doubts = []
    return is_nonnegative(T(text), region(where), strict, doubts.append), doubts


@table(
    "text where strict",
    """
    exp(x) - 2*x                        | x [0, 2]  | yes
    exp(x*y) + sin(x + y) - 0.99        | x [0, 1]; y [0, 1] | yes
    sin(x) + cos(2*x) + 2.01            |           | yes
    abs(x)                              | x [-1, 1] |
    abs(x - cos(x))                     | x [0, 1]  |
    x - sin(x)                          | x [0, 1]  |
    x - sin(x)                          | x (0, 1]  | yes
    sin(x) - x                          | x [-1, 0) | yes
    exp(x) - 1 - x                      |           |
    cos(x) - 1 + x**2/2                 | x [-1, 1] |
    1 - sin(x)                          | x [1, 2]  |
    3/2 - sin(x)*sqrt(3) + cos(x) + 1/2 | x [1, 3]  |
    exp(x**2 - 2) - x**2 + 1            | x [1, 2]  |
    x/exp(1) - log(x)                   | x [2, 3]  |
    exp(x) - 2*x + 2*log(2) - 2         | x [0, 1]  |
    exp(x) - x**3                       | x [5, oo) | yes
    x*log(x) + 1/2                      | x (0, 1]  | yes
    exp(-x)*(x**2 - x + 1)              | x [0, oo) | yes
    2**k - k**2                         | k [4, oo) |
    exp(x) - exp(y) - 1/2               | x [0, 2]; y [0, 1]; x - y - 1/2: + | yes
    """,
)
def test_a_function_that_is_not_negative_is_shown_so(text, where, strict):
    assert shown(text, where, bool(strict))[0]


@table(
    "text where strict",
    """
    exp(x) - 3*x        | x [0, 2]  |
    1 - 2*exp(-10**6*(x - 31/97)**2) | x [0, 1]  |
    sin(x) - x + x**3/7 | x [0, 1]  |
    exp(x) - x**9       | x [2, oo) |
    1 - exp(x - 40)     | x [0, oo) |
    x*log(x) + 1/3      | x (0, 1]  |
    exp(x) - exp(y) - 1 | x [0, 2]; y [0, 1]; x - y - 1/2: + |
    """,
)
def test_a_dip_is_not_passed_over_and_a_point_in_it_is_named(text, where, strict):
    found, doubts = shown(text, where, bool(strict))
    values = [value(substitute(T(text), point)) for point in doubts]
    assert not found and values and all(each < 0 or (strict and each == 0) for each in values)


@table(
    "text where",
    "abs(x) | x [0, 1] \n x - sin(x) | x [0, 1] \n sin(x) - x | x [-1, 0] \n 1 - sin(x) | x [1, 2]",
)
def test_a_function_that_touches_zero_is_not_shown_positive(text, where, monkeypatch):
    monkeypatch.setattr(boxes, "MAX_BOXES", 15)
    assert not shown(text, where, strict=True)[0]


def test_a_search_that_runs_out_of_boxes_or_depth_shows_nothing(monkeypatch):
    text, where = "exp(x) - 2.718*x", "x [0, 2]"
    assert shown(text, where)[0]
    for limit in ("MAX_BOXES", "_MAX_DEPTH"):
        with monkeypatch.context() as patch:
            patch.setattr(boxes, limit, 1)
            assert not shown(text, where)[0]


@table(
    "text where nonnegative positive",
    """
    x - sin(x)              | x [0, 1]           | yes | no
    x - sin(x)              | x (0, 1]           | yes | yes
    sin(x) - x              | x [-1, 0]          | yes | no
    sin(x) - x              | x [-1, 0)          | yes | yes
    sin(x) - x              | x (0, 1]           | no  | no
    x - sin(x)              | x [-1/100, 1]      | no  | no
    sin(x)**2 + cos(x)**2 - 1 | x (0, 1)           | yes | no
    sin(x) - x + x**3/6     | x (0, 1]           | yes | yes
    sin(x) - x + x**3/6 - x**5/119 | x (0, 1]           | no  | no
    x**7/5040 + sin(x) - x + x**3/6 - x**5/120 | x [0, 1]           | yes | no
    exp(x) - x              | x [0, oo)          | yes | yes
    exp(-x) + x - 1         | x (-oo, 0)         | yes | yes
    x - log(1 + x)          | x (0, oo)          | yes | yes
    1/x - atan(1/x)         | x [1, oo)          | yes | yes
    log(1 + 1/x) - 1/x      | x [1, oo)          | no  | no
    50 - log(x)             | x [1, oo)          | no  | no
    log(x) + 50             | x (0, 1]           | no  | no
    1/x + log(x) - 1        | x (0, 1)           | yes | yes
    -exp(x)*(sin(x) - x)/(x + 2)**3 | x [0, 1]           | yes | no
    (sin(x) - x)/(x - 2)**3 | x [0, 1]           | yes | no
    (sin(x) - x)/(x - 2)**2 | x [0, 1]           | no  | no
    (sin(x) - x)/(x - 2)/2  | x [0, 1]           | yes | no
    exp(x**2/2) - 1 - x     | x [2, oo)          | yes | yes
    x**x - x                | x [2, oo)          | yes | yes
    x**x - x**2 - 9         | x [2, oo)          | no  | no
    x*y - sin(x*y)          | x [0, 1]; y [0, 1] | yes | no
    exp(x) - y - 1/100      | x [0, 1]; y [0, 1] | no  | no
    x - floor(x)*2          | x [0, 1]           | no  | no
    sin(x)/cos(x) - x       | x [0, 2]           | no  | no
    x/(1 - x)               | x [0, 3/2]         | no  | no
    abs(x) - sin(x)         | x [0, 1]           | yes | no
    (1 + x)*log(1 + x) - x  | x [0, oo)          | yes | no
    x + (-1 - x**2)*atan(x) | x (-oo, 0)         | yes | yes
    x - (1 + x**2)*atan(x)  | x (0, oo)          | no  | no
    """,
)
def test_monotony_shows_a_sign_from_one_face_and_never_a_wrong_one(text, where, nonnegative, positive):
    found = [Monotony().shows(T(text), box_of(text, where), strict, wild=True) for strict in (False, True)]
    assert found == [nonnegative == "yes", positive == "yes"]


def test_where_balls_give_a_bound_only_a_face_that_touches_zero_is_tried():
    texts = ("x - sin(x)", "x - sin(x) + 1/1000")
    assert [Monotony().shows(T(text), box_of(text, "x [0, 1]"), False, wild=False) for text in texts] == [
        True,
        False,
    ]
    assert Monotony().shows(T(texts[1]), box_of(texts[1], "x [0, oo)"), False, wild=False)


def test_a_limit_in_one_box_is_not_taken_for_that_in_another():
    slopes, node = Monotony(), T("exp(x*y) - 1/2")
    boxes_ = [box_of("x*y", f"x [1, oo); y {ends}") for ends in ("[1, 2]", "[-1/2, -1/4]")]
    assert [slopes.shows(node, box, False, wild=True) for box in boxes_] == [True, False]
    assert not boxes.vanishes_plainly(T("sqrt(x**2) - x"), Region())


def test_only_points_that_fail_are_doubted():
    assert (
        shown("exp(x) - 1 - x", "x [-1, 1]") == shown("exp(x) - 2*x", "x [0, 2]", strict=True) == (True, [])
    )
    with pytest.raises(LookupError) as stopped:
        is_nonnegative(T("abs(x) + x**2"), region("x [-1, 1]"), True, lambda point: {}[point[x]])
    assert stopped.value.args == (T("0"),)


def test_a_box_that_is_negative_throughout_is_not_cut_further():
    assert [len(shown(f"-{size} - exp(x)", "x [0, 1]")[1]) for size in ("1", "1/1000")] == [1, 1]
    assert len(shown("sin(9*x) + 1/2", "x [0, 3]")[1]) < 12
    assert shown("x - 1/3", "x [0, 1]; x**3 - 1/8: +")[0]


@table(
    "text ends place",
    """
    1 - sin(x)                  | [1.55, 1.6]           | pi/2
    1 - sin(6*x)                | [0.26, 0.27]          | pi/12
    1 - sin(13*x/2)             | [0.24, 0.245]         | None
    exp(x**2 - 2) - x**2 + 1    | [1.41, 1.42]          | sqrt(2)
    x/exp(1) - log(x)           | [2.7, 2.75]           | exp(1)
    exp(x) - 2*x + 2*log(2) - 2 | [0.69, 0.7]           | log(2)
    2 - sin(x)                  | [1.55, 1.6]           | None
    1 - sin(x)                  | [1.5, 1.61]           | None
    1 - sin(x)                  | [1.570796, 1.5707975] | pi/2
    1 - sin(x)                  | [1.570796, 1.5707969] | None
    1 - sin(x)                  | [pi/2, 1.6]           | None
    1 - sin(x)                  | [1.55, pi/2]          | None
    1 - sin(x)                  | [1.55, oo)            | None
    exp(x**2 - 2) - x**2 + 1    | [-1.42, -1.41]        | -sqrt(2)
    1/cos(x)                    | [1.55, 1.6]           | None
    """,
)
def test_a_short_range_is_cut_at_a_simple_irrational_place_where_the_term_is_zero(text, ends, place):
    assert boxes._touching(T(text), {x: span_of(ends)}) == (T(place) and {x: T(place)})
    assert boxes._touching(T(text), {x: span_of(ends), y: span_of(ends)}) is None


@table(
    "text where simpler",
    """
    -exp(x)*(x - sin(x))/3      |          | sin(x) - x
    (x - sin(x))**3/(2*(x - 2)) | x [0, 1] | -(x - sin(x))**3
    (x - sin(x))*(x - cos(x))   |          | (x - sin(x))*(x - cos(x))
    2*x - 2*sin(x)              |          | 2*x - 2*sin(x)
    (x**2 + 1)*atan(x) - x      |          | atan(x) - x/(x**2 + 1)
    x - (x**2 + 1)*atan(x)      |          | x/(x**2 + 1) - atan(x)
    c*log(c)**2 - log(c) + x    |          | log(c)**2 - log(c)/c + x/c
    x*atan(x) - 1               |          | x*atan(x) - 1
    """,
)
def test_factors_of_one_sign_are_dropped_before_a_derivative_is_taken(text, where, simpler):
    assert same(T(simpler), boxes._unsettled_part(T(text), region(where)))


@table(
    "text logarithms",
    """
    c**c - c - 1     | c*log(c) - log(c + 1)
    c + 1 - 2**c     | log(c + 1) - c*log(2)
    exp(c**2) - 3*c  | c**2 - log(3*c)
    exp(c) - 3*c     | None
    c**c + 1 - c - p | None
    c**c + c         | None
    c**c - c + x     | None
    """,
)
def test_a_steep_power_is_compared_by_logarithms(text, logarithms):
    found = boxes._by_logarithms(T(text), Region())
    assert found is None if T(logarithms) is None else same(T(logarithms), found)


@table(
    "text where smooth",
    """
    sqrt(x) + 1/(x - 2) | x [0, 1]           | yes
    log(x)              | x (0, 1]           | yes
    log(x)              | x [0, 1]           | no
    sqrt(x**2)          | x [-1, 1]          | no
    sqrt(x)             | x [-1, 1]          | no
    sqrt(x) + y         | x [0, 1]; y [0, 1] | no
    sqrt(x) + y         | x [1, 2]; y [0, 1] | yes
    abs(x)              | x [-1, 1]          | no
    I*x                 | x [0, 1]           | no
    """,
)
def test_a_derivative_counts_only_for_what_is_smooth_inside_the_box(text, where, smooth):
    assert boxes._is_smooth(T(text), box_of(text, where)) is (smooth == "yes")


def test_a_zero_of_too_high_an_order_is_not_followed(monkeypatch):
    text, box = "exp(x) - 1 - x - x**2/2 - x**3/6", {x: span_of("[0, 1]")}
    found = []
    for most in (1, 2):
        monkeypatch.setattr(boxes, "_MAX_ORDER", most)
        found.append(Monotony().shows(T(text), box, False, wild=False))
    assert found == [False, True]


@table(
    "text where nonnegative positive",
    """
    exp(x) - 2*x        | x [0, 1/2] | yes | yes
    exp(x) - 2*x - 1/2  | x [0, 1/8] | yes | yes
    2*x - exp(x)        | x [0, 1/2] | no  | no
    sin(1/x)*x + 2*x    | x (0, 1]   | yes | yes
    1/x + x - 2         | x [-1, 0)  | no  | no
    exp(-1/x) - 1/2     | x (0, 1]   | no  | no
    3/4 - exp(1/x)/1000 | x (0, 1]   | no  | no
    1/2 - exp(-1/x)     | x [-1, 0)  | no  | no
    """,
)
def test_monotony_takes_bounds_and_limits_from_inside_the_box(text, where, nonnegative, positive):
    found = [Monotony().shows(T(text), box_of(text, where), strict, wild=True) for strict in (False, True)]
    assert found == [nonnegative == "yes", positive == "yes"]


@table("text ends", "x**2 - x**2*cos(x)/2 | (0, 1] \n exp(x) - 2*x | [0, 1/2]")
def test_a_positive_bound_from_balls_needs_no_derivative(text, ends, monkeypatch):
    monkeypatch.setattr(boxes, "_MAX_ORDER", -1)
    assert Monotony().shows(T(text), {x: span_of(ends)}, True, wild=True)


def test_a_bound_of_zero_shows_a_sign_that_is_not_strict(monkeypatch):
    monkeypatch.setattr(Monotony, "shows", lambda *given, **keywords: False)
    monkeypatch.setattr(boxes, "MAX_BOXES", 3)
    assert (
        shown("abs(x - cos(x))", "x [0, 1]")[0] and not shown("abs(x - cos(x))", "x [0, 1]", strict=True)[0]
    )
