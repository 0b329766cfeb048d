"""Cases lose no point and gain none, and the points that are picked lie in their region."""

from itertools import product

import pytest

from qi_verify.proof.regions import Region, Split
from qi_verify.proof.rings import expanded
from qi_verify.proof.signs import signs
from qi_verify.proof.splitting import (
    bounded,
    by_real_parts,
    by_remainder,
    by_whole_part,
    deciding,
    fixed,
    holds,
    points,
    restricted,
    solved_for,
    split,
    zeros,
)
from qi_verify.proof.terms import Open, substitute
from tests.proof.oracle import (
    S,
    T,
    c,
    close,
    contains,
    grid,
    k,
    mp,
    n,
    q,
    region,
    sign,
    span_of,
    table,
    value,
    w,
    x,
    y,
)


def is_partition(cases, whole, names, wanted=lambda point: True):
    """Whether each wanted point of `whole` lies in just one case, and no other point in any."""
    near = grid(whole, names) + grid(Region(), {*names}.union(*(fact.symbols for fact in whole.facts)))
    return all(
        sum(contains(case, at) for case in cases) == (contains(whole, at) and wanted(at)) for at in near
    )


@table(
    "guard where factor",
    """
    3*c*(x - 1)**3      |            | x - 1
    (x - 1)*(x - 5)     | x [0, 2]   | x - 1
    (x + I)*(y - 1)     | x + I: -+i | y - 1
    w**2                |            | w
    sqrt(x - 1)         |            | x - 1
    atan(erf(x - y))    |            | x - y
    2*log(c) - 2*log(p) |            | c - p
    exp(x) - 1          |            | x
    sqrt(c) - 2         |            | c - 4
    sqrt(c) - x         |            | x
    x + exp(x)          |            | x + exp(x)
    """,
)
def test_the_deciding_factor_is_the_simplest_whose_sign_is_open(guard, where, factor):
    assert deciding(T(guard), region(where)) in (expanded(T(factor)), expanded(-T(factor)))


@table("guard", "c \n LambertW(2)*exp(LambertW(2)) - 2")
def test_a_sign_that_no_cut_would_tell_is_given_up(guard):
    with pytest.raises(Open, match="cannot tell the sign"):
        split(Region(), T(guard))


@table(
    "guard where count",
    """
    x - 1           |                    | 3
    2*x - 1         | x [1/2, 2]         | 2
    x - 2           | x (0, 2]           | 2
    x**2 - 2        | x [0, 3]           | 3
    k - 1           | k [0, 2]           | 3
    2*k - 1         |                    | 2
    k**2 - 2        | k [0, 5]           | 2
    x - y           |                    | 3
    x - y           | x [0, 1]; y [1, 2] | 2
    x - 2*y         | x [0, 1); y (0, 2] | 3
    x*y - 1         |                    | 3
    x**2 + y**2 - 1 |                    | 3
    k - 2*j         |                    | 3
    2*k - 3*j       |                    | 3
    2*k - 2*j - 1   |                    | 2
    k - x           |                    | 3
    w - 1           |                    | 2
    w - x           |                    | 2
    q - x           |                    | 4
    x - 1           | x - y: +           | 3
    """,
)
def test_a_split_parts_the_region(guard, where, count):
    cases = split(region(where), T(guard))
    assert len(cases) == int(count) and is_partition(cases, region(where), T(guard).symbols)
    for case in cases:
        found = signs(substitute(T(guard), case.values), case)
        assert len(found) == 1 or found == S("-+i") or T(guard) is T("x**2 - 2")


@table(
    "guard solved",
    """
    x - 2*k   | x
    2*x - k   | x
    k - x     | x
    x - w     | w
    w - k     | w
    y - 2*w   | w
    x**2 - y  | y
    j - y     | y
    k - 2*j   | k
    2*k - j   | j
    w - x     | w
    c*x - 1   | x
    x*y - 1   |
    2*k - 3*j |
    x + I*y   |
    """,
)
def test_an_equation_is_solved_only_for_a_symbol_that_can_take_the_value(guard, solved):
    case = split(Region(), T(guard))[-1]
    assert list(case.values) == ([T(solved)] if solved else [])
    assert expanded(substitute(T(guard), case.values)) is T("0") if solved else S("0") in case.facts.values()


def test_a_region_takes_twelve_facts_at_most():
    def with_facts(count):
        return region("; ".join(f"a - b**{i + 2}: +" for i in range(count)))

    assert len(split(with_facts(11), x - y)) == len(split(with_facts(12), x)) == 3
    with pytest.raises(Open, match="too many cases"):
        split(with_facts(12), x - y)


@table(
    "guard where places",
    """
    (x - 1)**2/(x + 2)  |           | 1, -2
    (x - 1)*(x + 2)     | x [0, 5]  | 1,
    c*(x**2 - 2)        |           | -sqrt(2), sqrt(2)
    c*x - y             |           | y/c,
    c*x**2 - 2*y**2*x - 1 |           | (y**2 - sqrt(y**4 + c))/c, (y**2 + sqrt(y**4 + c))/c
    x**2 + x*c + c**2   |           | ()
    sqrt(x - 1)*atan(x) |           | 1, 0
    log(x - 1)          | x (1, oo) | 2,
    erf(x - 1)*(x - 1)  |           | 1,
    exp(x) - 2          |           | log(2),
    sin(x)              | x [1, 7]  | pi, 2*pi
    sqrt(x) - 2         | x [0, 9]  | 4,
    x**2 + 1            |           | ()
    (LambertW(2)*exp(LambertW(2)) - 2)*x |           | 0,
    """,
)
def test_the_zeros_and_poles_of_a_guard(guard, where, places):
    point = {c: 3, y: 5}
    found, wanted = (
        sorted(value(at, point) for at in row) for row in (zeros(T(guard), x, region(where)), T(places))
    )
    assert len(found) == len(wanted) and all(map(close, found, wanted))


@table("guard first", "y*(x - 1) | y \n abs(y)*(x - 1) | abs(y) \n y*x**2 - x - 1 | y \n y*x - 1 | y")
def test_zeros_wait_for_a_parameter_that_may_be_zero(guard, first):
    with pytest.raises(Split) as wanted:
        zeros(T(guard), x, Region())
    assert (wanted.value.guard, wanted.value.modulus) == (T(first), 0)


@table("guard", "x + exp(x) \n x**3 - y \n sin(x)")
def test_zeros_that_have_no_formula_are_refused(guard):
    with pytest.raises(Open, match="cannot find where"):
        zeros(T(guard), x, Region())


def test_the_remainders_of_an_integer_keep_its_range():
    cases = by_remainder(region("k [2, 12]"), k, 3, [0, 2])
    found = [{point[k].whole for point in points(case, [k], 30)} for case in cases]
    assert found == [{3, 6, 9, 12}, {2, 5, 8, 11}]
    (first,) = cases[0].values[k].symbols
    (again,) = by_remainder(cases[0], first, 2, [1])
    assert {point[k].whole for point in points(again, [k], 30)} == {3, 9}
    assert by_remainder(region("k [4, 5]"), k, 3, [0]) == []


def test_a_value_lies_between_the_ends():
    ranges = ("[1, pi]", "(1, pi)", "(-oo, oo)")
    found = [[holds(span_of(text), at) for at in T("0, 1, 2, pi, 4")] for text in ranges]
    assert found == [[False, True, True, True, False], [False, False, True, False, False], [True] * 5]


@pytest.mark.parametrize("where", ["", "x [0, 1]", "x (0, 1)", "k [0, 2]"])
def test_a_bound_keeps_the_points_on_its_side(where):
    name = k if "k" in where else x
    for side, at, is_open in product((-1, 1), T("-1, 0, 1/2, 1, 2"), (False, True)):
        cases = bounded(region(where), name, side, at, is_open)

        def within(point, side=side, at=at, is_open=is_open):
            return side * sign(value(at) - point[name]) >= is_open

        near = [point for point in grid(region(where), [name], 20) if within(point)]
        assert all(contains(cases[0], point) for point in near)
        assert all(within(point) for case in cases for point in grid(case, [name], 20))
        assert all(contains(region(where), point) for case in cases for point in grid(case, [name], 20))
        assert bool(cases) == bool(near) and len(cases) <= 1
        assert all((name in case.values) == (len({point[name] for point in near}) == 1) for case in cases)


@table(
    "text allowed where facts",
    """
    x - 1           | +   |           | 0
    1 - 2*x         | 0+  |           | 0
    1 - 2*x         | -   | x [0, 2]  | 0
    pi - x          | -0  |           | 0
    x*log(1/2) + 1  | +   |           | 0
    x**3 - 2        | -0  |           | 0
    x - 1           | 0   |           | 0
    x - 1           | -+  |           | 0
    x - 1           | -0  | x [0, 1]  | 0
    (x - 1)**3      | +   |           | 1
    (x - 1)/(y - 2) | -   |           | 0
    x**2 - 2        | -   |           | 0
    1 - x**2        | 0+  |           | 0
    (x - 1)*(y - 2) | +   |           | 0
    x**2            | 0+  |           | 0
    x**2            | -   |           | 0
    x/2 - 1/2       | +   |           | 0
    2*k - 1         | +   |           | 0
    y - x           | +   |           | 1
    x - y           | -0  |           | 1
    x - y           | 0+  | x - y: -0 | 1
    (x - y)*(x - 1) | +   |           | 1
    1 - w           | -+i |           | 1
    undefined       | -0+ |           | 0
    """,
)
def test_a_restriction_keeps_the_points_with_those_signs(text, allowed, where, facts):
    node, cases = T(text), restricted(region(where), T(text), S(allowed))

    def wanted(point):
        return not mp.isnan(found := value(node, point)) and sign(found) in S(allowed)

    assert is_partition(cases, region(where), node.symbols, wanted)
    assert all(len(case.facts) <= int(facts) for case in cases)


@table(
    "name at where count",
    """
    x | 1             | x [1, 2)           | 1
    x | 2             | x [1, 2)           | 0
    x | 1             | x (1, 2]           | 0
    x | 2*y           | x (1, 2]           | 1
    x | 1             | x - y: +; y - z: + | 1
    x | y             | x - y: +           | 0
    x | 0             | 1/x - y: +         | 0
    k | 1/2           |                    | 0
    k | pi            |                    | 0
    k | sqrt(2)**2    |                    | 1
    k | sqrt(4)       |                    | 1
    k | 2 + exp(-500) |                    | 0
    k | j + 1         | k [0, 3]           | 1
    q | 0             |                    | 0
    q | x             |                    | 2
    """,
)
def test_fixing_a_symbol_keeps_its_range_and_its_facts(name, at, where, count):
    cases = fixed(region(where), T(name), T(at))
    assert len(cases) == int(count)
    if cases:
        assert is_partition(
            cases, region(where), {T(name), *T(at).symbols}, lambda p: close(p[T(name)], value(T(at), p))
        )
    assert all(T(name) not in fact.symbols for case in cases for fact in case.facts)


def test_a_fixed_value_reaches_the_symbols_that_were_fixed_before():
    (first,) = fixed(Region(), x, y + 1)
    assert fixed(first, y, T("2"))[0].values == {x: T("3"), y: T("2")}
    assert fixed(Region(), k, T("sqrt(2)**2"))[0].values == {k: T("2")}
    assert fixed(whole := Region(), k, T("f(1)")) == [whole]


@table(
    "names where",
    """
    x,   |
    x,   | x (pi, pi + 1/10**20)
    x,   | x (-oo, -1000)
    x,   | x (1000, oo)
    x,   | x [-5, oo)
    q, c |
    w,   |
    k,   | k (-oo, -5]
    k, n | k [3, 9]
    x, y | x [0, 1]; x - y: +; y - z: 0+
    k,   | k - 2*n: -
    """,
)
def test_the_points_lie_in_the_region_and_are_the_same_in_every_run(names, where):
    found = list(points(region(where), T(names), 24))
    assert found == list(points(region(where), T(names), 24))
    assert len({frozenset(point.items()) for point in found}) == len(found) >= 10
    assert all(set(T(names)) <= point.keys() and contains(region(where), point) for point in found)


def picked(name, where="", tries=40):
    return [value(point[name]) for point in points(region(where), [name], tries)]


def test_the_first_values_of_an_integer_come_first_and_then_far_ones():
    assert picked(n, tries=9) == list(range(1, 10))
    assert picked(k, tries=5) == [0, 1, -1, 2, -2]
    assert picked(k, "k (-oo, 3]", 3) == [3, 2, 1]
    assert picked(k, "k [2, 4]") == [2, 3, 4]
    assert picked(n) == sorted(picked(n)) and len(picked(n)) == 40
    assert picked(n, tries=16)[-1] > 100 and 1000 < picked(n)[-1] < 1100


def test_real_points_start_simple_and_then_meet_the_ends_and_the_special_values():
    first = [point[x].head for point in points(Region(), [x], 3)]
    assert all(abs(at) <= 3 and at.denominator <= 6 for at in first)
    assert {-1, 0, 1} <= set(picked(x, tries=80)) and min(picked(x)) < -10 and max(picked(x)) > 10
    assert {2, 3} <= set(picked(x, "x [2, 3]"))
    inner = picked(x, "x (2, 3)", 80)
    assert min(inner) < 2.15 and max(inner) > 2.85
    assert min(picked(x, "x (-oo, 5)")) < -10 and max(picked(x, "x (-oo, 5)")) > 3
    assert max(picked(x, "x (-500, oo)")) > 0 and 0 not in picked(q)


def test_complex_points_lie_on_both_sides_of_the_cuts():
    heights = {mp.im(at) for at in picked(w, tries=80)}
    assert min(heights) < -mp.pi and max(heights) > mp.pi and 0 in heights
    assert any(mp.im(at) for at in picked(w, tries=3))


def test_points_reach_a_thin_region_whichever_symbol_must_come_first():
    for where in ("x [0, 1]; y - x - 1000: +", "y [0, 1]; x - y - 1000: +"):
        assert len(list(points(region(where), [x, y], 20))) >= 5
    assert list(points(region("x - y: +; y - x - 1: +"), [x], 10)) == []


def test_a_bound_that_is_already_there_changes_nothing():
    for ends, is_open in (("[0, 1]", False), ("(0, 1)", True), ("(0, 1)", False)):
        whole = region(f"x {ends}")
        assert bounded(whole, x, 1, T("1"), is_open) == [whole]


def test_a_complex_symbol_comes_apart_into_two_real_ones():
    (case,) = by_real_parts(Region(), w)
    first, second = case.values[w].symbols
    assert case[first] == case[second] == span_of("(-oo, oo)")
    assert {value(case.values[w], {first: u, second: v}) for u, v in ((1, 2), (2, 1))} == {1 + 2j, 2 + 1j}


@table("text", "x \n 3 - 2*x \n c*x + 1")
def test_a_real_number_comes_apart_into_a_whole_one_and_a_fraction(text):
    (case,) = by_whole_part(region("c [1, 2]"), T(text))
    whole, share = sorted(case.values[x].symbols - {c}, key=lambda name: case[name].kind)
    assert (case[whole], case[share]) == (span_of("(-oo, oo)", "integer"), span_of("[0, 1)"))
    assert expanded(substitute(T(text), case.values) - whole - share) is T("0")


@table("text where", "x**2 | \n x | x [0, 1] \n k/2 | \n x*y | \n exp(x) |")
def test_only_a_line_in_an_endless_real_symbol_is_solved_for_it(text, where):
    assert solved_for(T(text), region(where)) is None
    with pytest.raises(Open, match="cannot follow"):
        by_whole_part(region(where), T(text))


def test_every_fourth_point_is_special_and_the_first_eight_are_near():
    found = [list(points(region("x [2, 3]"), [x], tries)) for tries in (3, 4)]
    assert [sum(point[x].whole is not None for point in each) for each in found] == [0, 1]
    assert all(abs(at) <= 3 for at in picked(x, tries=8)) and all(
        abs(at) <= 1000 for at in picked(x, tries=200)
    )
    assert max(map(abs, picked(x, tries=200))) > 100 and max(picked(x, "x (2, 3)", 200)) < 2.97
    assert sum(bool(mp.im(at)) for at in picked(w, tries=8)) == 2


def test_two_integers_do_not_move_in_step():
    assert any(point[k] is not point[T("j")] for point in points(Region(), T("k, j"), 8))
