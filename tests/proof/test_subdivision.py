"""Proofs that a polynomial is not negative on a box are right in every node, and dips are found."""

import random
from fractions import Fraction as F
from itertools import pairwise

import pytest

from qi_verify.proof import subdivision
from qi_verify.proof.charts import along, chart_of
from qi_verify.proof.positivity import Side
from qi_verify.proof.rings import Ring, expanded, factorised
from qi_verify.proof.signs import side_of
from qi_verify.proof.subdivision import LEAF, Negative, Search, cut_at, irrational_zeros, prove, signs_on
from qi_verify.proof.terms import ZERO, Open, add, substitute
from tests.proof.oracle import (
    S,
    T,
    close,
    contains,
    grid,
    number,
    region,
    same,
    sign,
    span_of,
    table,
    value,
    x,
    y,
)


def box_of(node, where):
    return {name: side_of(name, region(where)) for name in sorted(node.symbols, key=repr)}


def leaves(proof, node, box, strict=False):
    """How many a proof has, once each of its steps is checked."""
    node = substitute(node, {name: side.low for name, side in box.items() if side.is_point})
    if "cut" in proof:
        name, at = proof["cut"]
        cells = zip(proof["parts"], box[name].parts(at), strict=True)
        return sum(leaves(part, node, box | {name: side}, strict) for part, side in cells)
    if "squares" in proof:
        assert not strict and expanded(add(*(s**2 * q for s, q, _ in proof["squares"])) - node) is ZERO
        return sum(leaves(part, q, box) for _, q, part in proof["squares"])
    if "slant" in proof:
        name, at = proof["slant"]
        cells = zip(proof["parts"], cut_at(name, at, box), strict=True)
        return sum(leaves(part, substitute(node, {name: new}), inner) for part, (new, inner) in cells)
    ring = Ring(node)
    polynomial = ring.reduced(ring.ratio(node).top * ring.ratio(node).bottom)
    assert proof == LEAF and signs_on(ring, polynomial, box) <= S("+" if strict else "0+")
    return 1


@table(
    "text where strict most",
    """
    x*(1 - x)                       | x [0, 1]               |     | 1
    x - x                           |                        |     | 1
    (x**2 - 2)**2                   |                        |     | 1
    (x - 1)**3*(y - 2)**4           | x [1, 2]               |     | 1
    (x - 1)/(x + 1)**3              | x [1, 2]               |     | 1
    (x**2 - 1)/(x - 1)              | x (1, 2]               |     | 1
    x**2 - x + 1/3                  |                        | yes | 9
    (x - 2)/(x - 3)                 | x [0, 1]               | yes | 1
    k*(k - 1)                       |                        |     | 3
    (2*k - 5)**2                    |                        | yes | 9
    x**2 + y**2 - x*y + 1           | x [-1, 1]; y [-1, 1]   | yes | 9
    x**2 - x*y + y**2               |                        |     | 4
    (3*x - 1)**2 + (7*y - x - 2)**2 | x [0, 1]; y [0, 1]     |     | 4
    x**4 - 3*x**2*y + 3*y**2        |                        |     | 4
    x**2 + y**2 + z**2 - x*y - y*z - z*x |                        |     | 6
    c*x**2 - 2*x + 1/c              |                        |     | 4
    x**4 + y**4 - 4*x*y + 3         |                        |     | 60
    x**4*y**2 + y**4 + 1 - 2*x**2*y + x**2*y**2 + 2*x*y**3 |                        |     | 30
    n*x**2 - 2*x + 1                |                        |     | 4
    k**2*x**2 - 2*k*x + 2           |                        |     | 12
    c**3 + p**3 - c*p**2 + c*p + 1  |                        |     | 3
    -x**3 - y**3 + x*y**2 + x*y + 1 | x (-oo, 0]; y (-oo, 0] |     | 3
    (x - 1)**3 + (y - 2)**3 - (x - 1)*(y - 2)**2 + (x - 1)*(y - 2) + 1 | x [1, oo); y [2, oo)   |     | 3
    """,
)
def test_a_proof_is_found_and_each_of_its_steps_is_right(text, where, strict, most):
    box = box_of(T(text), where)
    proof = Search(300).proof(T(text), box, **{"strict": True} if strict else {})
    assert leaves(proof, T(text), box, bool(strict)) <= int(most)


@table(
    "text where strict",
    """
    -1                                         |                    |
    x - 1/1000                                 | x [0, 1]           |
    x - 1/2                                    | x [0, 1]           | yes
    (x - 1/3)**2                               |                    | yes
    (x - y)**2 + y**2                          |                    | yes
    -(x - 1)**2*(y - 2)**2                     | x [2, 3]; y [3, 4] |
    1/(x - 1)                                  | x [0, 1)           |
    10**6 - x                                  | x [0, oo)          |
    (k - 40)**2 - 1/2                          |                    |
    x**2 + y**2 - 2.001*x*y                    |                    |
    k**2*x**2 + 2*k**2 - 1                     |                    |
    (x - 31/97)**2 + (y - x - 5/11)**2 - 1/10**30 | x [0, 1]; y [0, 1] |
    (x - 31/97)**2*(1 + y**2) + (y - 7/13)**2*(2 + x) - 1/10**30 | x [0, 1]; y [0, 1] |
    (k - 1234)**2 + (x - k - 1/7)**2 - 1/10**9 |                    |
    """,
)
def test_a_point_of_the_box_is_found_at_which_it_fails(text, where, strict):
    box = box_of(T(text), where)
    with pytest.raises(Negative) as found:
        Search(300).proof(T(text), box, strict=bool(strict))
    assert all(box[name].has(at.head) for name, at in found.value.point.items())
    assert substitute(T(text), found.value.point).head < 0 or (
        strict and substitute(T(text), found.value.point) is ZERO
    )


def test_a_dip_just_outside_the_box_is_no_failure():
    node = T("(x - 11/10)**2 + (y - x/2)**2 - 1/200")
    box = box_of(node, "x [0, 1]; y [0, 1]")
    assert leaves(Search(300).proof(node, box), node, box)


def test_random_polynomials_are_proved_rightly_or_refuted_rightly():
    rng, where, seen = random.Random(3), "x [-1, 2]; y (0, 1]", set()
    for _ in range(20):
        node = T(" + ".join(f"{rng.randint(-2, 5)}.1*{m}" for m in ("1", "x", "y", "x*y", "x**2", "y**2")))
        box = box_of(T("x + y"), where)
        try:
            seen.add(bool(leaves(Search(300).proof(node, box), node, box)))
            assert all(sign(value(node, point)) >= 0 for point in grid(region(where), box, 16))
        except Negative as found:
            seen.add(False)
            assert substitute(node, found.point).head < 0
    assert seen == {True, False}


def test_a_search_sees_only_so_many_boxes_and_goes_only_so_deep(monkeypatch):
    node, box = T("x**2 + 1"), {x: Side(None, None)}
    assert leaves(Search(4).proof(node, box), node, box) == 3
    with pytest.raises(Open, match="too often"):
        Search(3).proof(node, box)
    monkeypatch.setattr(subdivision, "_MAX_DEPTH", 1)
    assert Search(4).proof(node, box)
    monkeypatch.setattr(subdivision, "_MAX_DEPTH", 0)
    for deeper in (node, T("x**2")):
        with pytest.raises(Open, match="too often"):
            Search(9).proof(deeper, box)


def test_a_pole_is_no_proof():
    with pytest.raises(Open, match="divides by 0"):
        Search(9).proof(T("1/x"), {x: Side(F(0), F(0))})


@table(
    "text squares",
    """
    x**2 + 2*x*y + y**2                  | 1
    x**2 - x*y + y**2                    | 1
    x**2 + x*y/2 + y**2                  | 1
    x**4 - 2*x**2*y**2 + y**4            | 1
    x**4 + x**2*y**2 + y**4              | 0
    x**4 + x**2*y**2/2 + y**4            | 0
    x**2 + y**2 + z**2 - x*y - y*z - z*x | 3
    x**3*z - 2*x**2*y*z + x*y**2*z + 1   | 1
    x**2 - 2.001*x*y + y**2              | 0
    x**2 + x*y + z**2                    | 0
    x**3*y**2 - x**2*y**3 + x*y**4       | 1
    """,
)
def test_each_term_that_may_be_negative_becomes_the_middle_of_a_square(text, squares):
    ring = Ring(T(text))
    pairs = subdivision._binomial_squares(ring, ring.ratio(T(text)).top)
    assert len(pairs) == (int(squares) and int(squares) + 1)
    assert not pairs or expanded(add(*(s**2 * q for s, q in pairs)) - T(text)) is ZERO
    assert not pairs or all(c > 0 for c in ring.ratio(pairs[-1][1]).top.coeffs())


@table(
    "text where ways",
    """
    y*x**2 + 3*x + y**3    | y (0, 1] | 1
    y*x**4 + 3*x**2 + y**3 | y (0, 1] | 1
    y*x**6 + 3*x**3 + y**3 | y (0, 1] | 1
    y*x**4 + 3*x + y**3    | y (0, 1] | 0
    y*x**4 + 3*x**3 + y**3 | y (0, 1] | 0
    y*x**3 + 3*x + y**3    | y (0, 1] | 0
    k*x**2 + 3*x + k**3    | k [1, 5] | 1
    k*x**2 + 3*x + k**3    | k [0, 5] | 0
    y*x**2 + 3*x + y**3    | y [0, 1] | 1
    x**2 + 3*k*x + k**3    | k [0, 5] | 1
    """,
)
def test_a_square_is_completed_in_any_power_but_not_across_an_integers_pole(text, where, ways):
    ring = Ring(T(text))
    found = list(subdivision._decompositions(ring, ring.ratio(T(text)).top, box_of(T(text), where)))
    assert len(found) == int(ways)
    assert all(expanded(add(*(s**2 * q for s, q in pairs)) - T(text)) is ZERO for pairs in found)


@table(
    "text where wanted",
    """
    (x - 31/97)**2 + (y - x)**2 | x [0, 1]; y [0, 1] | 31/97, 31/97
    (x - 2)**2 + (y - x)**2     | x [0, 1]; y [0, 1] | 1/2, 1/2
    (x - y)**2                  | x [0, 1]; y [0, 1] | 1/2, 1/2
    (k - 7.4)**2 + (x - 1/3)**2 | x [0, 1]           | 7, 1/3
    x**3/3 - 2*x + (y - 1/3)**2 | x [1, 2]; y [0, 1] | sqrt(2), 1/3
    """,
)
def test_newtons_method_goes_to_a_critical_point_but_never_leaves_the_box(text, where, wanted):
    ring, box = Ring(T(text)), box_of(T(text), where)
    found = subdivision._descent(ring.ratio(T(text)).top, {j: box[name] for j, name in enumerate(ring.atoms)})
    assert all(
        close(number(found[ring.atoms.index(name)]), value(at))
        for name, at in zip(box, T(wanted), strict=True)
    )


@table(
    "text where",
    """
    (x - 1)**2 - (x - 1)*(y + 2) + (y + 2)**2 + x + y + 2 | x [1, oo); y [-2, oo)
    (x - 3)**2 + (x - 3)*y + y**2 - x + y + 4             | x (-oo, 3]; y [0, oo)
    x**2 - x*y + y**2 + z**2 + x + y + 1                  | x [0, oo); y [0, oo); z [0, oo)
    x**2 - 3*x*y/2 + y**2 + x + y + 1                     | x [0, oo); y [0, oo)
    x**2 - 7*x*y/4 + y**2 + x + y + 1                     | x [0, oo); y [0, oo)
    """,
)
def test_polyas_multiplier_proves_a_corner_that_is_open_in_several_directions(text, where):
    box = box_of(T(text), where)
    assert leaves(Search(99)._with_multiplier(T(text), box), T(text), box) == 1


@table(
    "text where",
    """
    x**2 - 2*x + sqrt(2)                         | x [0, 3]
    pi - x                                       | x [0, 3]
    (x - sqrt(2))*(x**2 - 2)                     | x [0, 3]
    x**3 - 6*x + 4*sqrt(2)                       | x [0, oo)
    x**2 - pi*x*y + 3*y**2                       |
    x**3 + y**3 - x*y**2/2 - 5*x**2*y/4          | x [0, 1]; y [0, 1]
    c**3 + p**3 - c**2*p/2 - c*p**2              |
    x**3 + y**3 + z**3 - 3*x*y*z                 | x [0, oo); y [0, oo); z [0, oo)
    x**3*(x - y) - y**3*(x - y)/2 + y**4/4       | x [0, 1]; y [0, 1]
    (x - 1)**3 + (3 - y)**3 - (x - 1)*(3 - y)**2 | x [1, 2]; y [1, 3]
    (x - 1)**3 + (3 - y)**3 - (x - 1)*(3 - y)**2 | x [1, oo); y (-oo, 3]
    """,
)
def test_irrational_numbers_and_zeros_in_a_corner_are_proved_by_slanted_cuts(text, where):
    box = box_of(T(text), where)
    assert leaves(prove(T(text), box, 400), T(text), box)


@table(
    "text where",
    """
    3 - pi                                         |
    x**3 - 6*x + 4*sqrt(2) - 1/1000                | x [0, oo)
    (x - sqrt(2))*(x + 1)                          | x [1.4, 9]
    x**3 + y**3 - 19*x*y**2/10                     | x [0, 1]; y [0, 1]
    (x - 1)**3 + (3 - y)**3 - 2*(x - 1)*(3 - y)**2 | x [1, oo); y (-oo, 3]
    """,
)
def test_a_point_behind_a_slanted_cut_is_given_in_the_first_symbols(text, where):
    with pytest.raises(Negative) as found:
        Search(200, slanting=True).proof(T(text), box_of(T(text), where))
    assert contains(region(where), found.value.point) and value(T(text), found.value.point) < 0


@table("text reason", "exp(x) | no polynomial \n I*x | no polynomial \n sin(pi) | sign of a constant")
def test_what_is_no_real_polynomial_is_not_proved(text, reason):
    with pytest.raises(Open, match=reason):
        prove(T(text), box_of(T(text), "x [0, 1]"), 9)


@table(
    "text where zeros",
    """
    x - sqrt(2)      | x [-2, 2] | sqrt(2),
    x + sqrt(8)      | x [-3, 3] | -2*sqrt(2),
    x - sqrt(2)      | x [-2, 1] | ()
    (x - 1)*sqrt(2)  | x [-2, 2] | ()
    x - 2**(1/3)     | x [-2, 2] | ()
    k - sqrt(2)      |           | ()
    x - y*sqrt(2)    |           | ()
    x - pi           |           | ()
    x**2 - sqrt(2)*x | x [0, 2]  | sqrt(2),
    """,
)
def test_the_zeros_in_square_roots_that_lie_inside_a_range(text, where, zeros):
    found = list(irrational_zeros(T(text), box_of(T(text), where)))
    assert len(found) == len(T(zeros))
    assert all(name is x and same(at, wanted) for (name, at), wanted in zip(found, T(zeros), strict=True))


@table(
    "ends formula plain",
    """
    [1, 3)   | 1 + 2*x       | [0, 1)
    (y, 3]   | y + (3 - y)*x | (0, 1]
    (1, oo)  | 1 + x         | (0, oo)
    (-oo, y] | y - x         | [0, oo)
    """,
)
def test_a_range_is_the_image_of_the_unit_interval_or_the_half_line(ends, formula, plain):
    found = along(x, span_of(ends))
    assert same(found[0], T(formula)) and found[1] == span_of(plain)


def test_a_slanted_cut_keeps_the_outer_ends_as_they_were():
    (below, first), (above, second) = cut_at(x, y, {x: Side(F(1), None, True, True)})
    assert same(below, T("1 + (y - 1)*x")) and same(above, T("y + x"))
    assert (first[x], second[x]) == (Side(0, 1, True, False), Side(0, None, False, True))
    (below, first), (above, second) = cut_at(x, y, {x: Side(None, F(2), True, False)})
    assert same(below, T("y - x")) and same(above, T("y + (2 - y)*x"))
    assert (first[x], second[x]) == (Side(0, None, False, True), Side(0, 1, False, False))


@table(
    "where ranges",
    """
    x [0, 1]; y [0, oo); 1 - x - y: 0+  | x [0, 1]; y [0, 1 - x]
    x [0, oo); y [0, 1]; 2*x + y - 1: - | y [0, 1]; x [0, 1/2 - y/2)
    x [0, 1]; y (-oo, 1]; y/2 - x: +    | x [0, 1]; y (2*x, 1]
    x [0, 1]; y [0, oo); z [0, oo); y - x: -0; z - y: -0 | x [0, 1]; y [0, x]; z [0, y]
    x [0, 1]; y - x: +; y - 2*x - 1: -  | x [0, 1]; y (x, 2*x + 1)
    x [0, 1]; y [0, oo); y/2 - x: -     | x [0, 1]; y [0, 2*x)
    x [0, pi]; y [0, 1]                 | x [0, pi]; y [0, 1]
    x [0, 1]; y [0, 1]; x*y - 1/2: +    | x [0, 1]; y [0, 1]
    x [0, 1]; y [0, 1]; x - y: -+       | x [0, 1]; y [0, 1]
    x [0, 1]; y [0, 1]; x - y: 0        | x [0, 1]; y [0, 1]
    x [0, 1]; y [0, 1]; x - w: +        | x [0, 1]; y [0, 1]
    x [0, 1]; y [0, 1]; x - y: +i       | x [0, 1]; y [0, 1]
    """,
)
def test_a_chart_turns_linear_facts_into_ends_and_goes_through_them_from_a_box(where, ranges):
    chart, wanted = chart_of(region(where), {x, y}), region(ranges).ranges
    assert list(chart.ranges) == list(wanted)
    assert all({wanted[name].low.op, wanted[name].high.op} != {"number"} for name in chart.values)
    for name, allowed in chart.ranges.items():
        for (end, is_open), (true, should) in (
            (allowed.end(side), wanted[name].end(side)) for side in (-1, 1)
        ):
            assert expanded(end - true) is ZERO and is_open == should
    assert {end.op for each in chart.plain.values() for end in (each.low, each.high)} == {"number"}
    for share in (0, 1):
        point = {name: value(chart.values.get(name, name), dict.fromkeys(wanted, share)) for name in wanted}
        assert all(close(point[name], value(wanted[name].end(2 * share - 1)[0], point)) for name in wanted)


@table(
    "text where diagonals",
    """
    x - y**2           | x [0, 2]; y [0, 3]    | 3*x/2,
    x - 2 + (y - 1)**2 | x [0, 2]; y [1, 4]    | 4 - 3*x/2,
    x - 1 - (y - 2)**2 | x [1, oo); y (-oo, 2] | 3 - x,
    (x - y**2)*(x + 1) | x [0, oo); y [0, oo)  | x,
    x*(x - y**2 - 1/3) | x [0, 2]; y [0, 3]    | ()
    x - y**2           | x [0, 2]; y [0, oo)   | ()
    x - k**2           | x [0, 2]; k [0, 3]    | ()
    """,
)
def test_a_diagonal_runs_from_the_corner_at_which_a_factor_of_both_signs_is_zero(text, where, diagonals):
    found = list(subdivision._diagonals(factorised(T(text))[1], box_of(T(text), where)))
    assert found == [(x, y, expanded(line)) for line in T(diagonals)]


@pytest.fixture
def calls(monkeypatch):
    """The depth of each box that a search sees, and "descent" for each use of Newton's method."""
    seen, proof = [], Search.proof

    def recorded(search, node, box, depth=0, **keywords):
        seen.append(depth)
        return proof(search, node, box, depth, **keywords)

    monkeypatch.setattr(Search, "proof", recorded)
    monkeypatch.setattr(subdivision, "_descent", lambda polynomial, sides: seen.append("descent") or {})
    return seen


def depths(proof, depth=0):
    parts = [*proof.get("parts", ()), *(part for _, _, part in proof.get("squares", ()))]
    return [depth, *(each for part in parts for each in depths(part, depth + 1))]


@table("text where", "(x - 1)**2*(x**2 + 1) | \n x**2 - x*y + y**2 | \n x**3 - 6*x + 4*sqrt(2) | x [0, oo)")
def test_the_depth_that_is_limited_is_that_of_the_proof(text, where, calls):
    proof = prove(T(text), box_of(T(text), where), 2000)
    assert calls == depths(proof)


TOUCHING = "(x**2 + y**2 - 1/2)**2*(2 + x) + (x**3 - y/3)**2"  # 0 at an irrational point, which no cut meets


def test_newtons_method_is_tried_at_every_fourth_depth_and_once_more_for_a_hundred_boxes(calls):
    for boxes, wanted in ((99, [0]), (100, [0, 4])):
        calls.clear()
        with pytest.raises(Open, match="too often"):
            Search(boxes).proof(T(TOUCHING), box_of(x + y, "x [0, 1]; y [0, 1]"), strict=True)
        assert [before for before, each in pairwise(calls) if each == "descent"] == wanted
    calls.clear()
    assert Search(99).proof(T("x**2 - x + 1/3"), box_of(x, "x [0, 1]")) and "descent" not in calls


def test_the_quick_attempts_get_a_small_share_of_the_boxes(monkeypatch):
    shares = []

    def give_up(search, node, box, strict=False):
        shares.append((search._left, search._slanting))
        raise Open("it is too hard")

    monkeypatch.setattr(Search, "proof", give_up)
    for node, strict, attempts in ((x + y, False, 3), (x + y, True, 1), (x, False, 1)):
        shares.clear()
        with pytest.raises(Open):
            prove(node, box_of(node, ""), 1000, strict=strict)
        assert (
            len(shares) == attempts and shares[-1] == (1000, False) and sum(left for left, _ in shares) < 1500
        )


def test_a_multiplier_or_a_square_that_fails_costs_boxes_too():
    node, search = T("x**2 - 3*x*y + y**2"), Search(100)
    box, ring = box_of(node, "x [0, oo); y [0, oo)"), Ring(node)
    assert search._with_multiplier(node, box) is None and (left := search._left) < 100
    assert search._as_squares(ring, ring.ratio(node).top, box, 0) is None and search._left < left


def test_a_multiplier_is_tried_in_two_or_three_directions_and_squares_in_up_to_sixty_terms():
    nodes = T("c + 1, c + p, c + p + n, c + p + n + m")
    assert [bool(Search(99)._with_multiplier(node, box_of(node, ""))) for node in nodes] == [
        False,
        True,
        True,
        False,
    ]
    ring = Ring(x, y)
    u, v = ring.context.gens()
    sums = [u**2 - u * v + v**2 + sum(u ** (2 * i) for i in range(2, count - 1)) for count in (60, 61)]
    assert [bool(subdivision._binomial_squares(ring, each)) for each in sums] == [True, False]


def test_a_divisor_that_cancels_is_still_split_off_for_the_checker():
    assert "squares" in prove(T("(x**2 - 1)/(x - 1)"), box_of(x, "x (1, 2]"), 9)
    assert prove(T("2*x*(x + 1)"), box_of(x, "x (1, 2]"), 9) == LEAF
