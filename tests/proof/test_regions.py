"""Ranges, regions and the simple numbers at which they are cut."""

import math
from fractions import Fraction
from itertools import combinations_with_replacement, count

import pytest
import sympy as sp

from qi_verify.proof.regions import Range, Region, Split, assumed, middle, simplest, whole_part
from qi_verify.proof.terms import Open, symbol
from tests.proof.oracle import T, c, k, mp, number, region, span_of, table, w, x


@table(
    "kind side at is_open result",
    """
    real    | -1 | pi   | open   | (pi, oo)
    real    | 1  | pi   | closed | (-oo, pi]
    integer | -1 | 2    | open   | [3, oo)
    integer | -1 | 2    | closed | [2, oo)
    integer | -1 | 5/2  | open   | [3, oo)
    integer | -1 | -pi  | closed | [-3, oo)
    integer | 1  | 2    | open   | (-oo, 1]
    integer | 1  | 2    | closed | (-oo, 2]
    integer | 1  | -5/2 | open   | (-oo, -3]
    integer | 1  | pi   | closed | (-oo, 3]
    """,
)
def test_a_cut_range_of_integers_ends_at_its_last_member(kind, side, at, is_open, result):
    found = Range(kind=kind).cut(int(side), T(at), is_open == "open")
    assert found == span_of(result, kind)


def test_each_end_comes_with_whether_it_is_open():
    assert [span_of("[1, 2)").end(side) for side in (-1, 1)] == [(T("1"), False), (T("2"), True)]


def test_rational_ends_lie_just_outside_or_just_inside():
    allowed = span_of("[-pi, pi]")
    (a, b), (c, d) = (map(number, allowed.rational_ends(outer)) for outer in (True, False))
    assert -mp.pi - 1e-17 < a < -mp.pi and mp.pi < b < mp.pi + 1e-17
    assert abs(c + mp.pi) + abs(d - mp.pi) < 1e-55
    low, high = span_of("[pi, pi + 1/10**100]").rational_ends(outer=False)
    assert 0 < high - low < Fraction(1, 10**100)
    assert span_of("(-oo, 0]").rational_ends(outer=True) == (None, 0)


def test_only_a_few_integers_are_halved():
    ranges = ("[3, 13]", "[3, 14]", "[-4, -3]", "[3, oo)", "(-oo, 3]")
    assert [span_of(text, "integer").halving_point(10) for text in ranges] == [8, None, -4, None, None]
    assert span_of("[3, 5]").halving_point(10) is None


def test_a_box_holds_the_range_of_each_symbol():
    box = region("x (-oo, 2]").box([x, c, w])
    assert {name: tuple(map(float, ends)) for name, ends in box.items()} == {
        x: (-math.inf, 2),
        c: (0, math.inf),
        w: (-math.inf, math.inf),
    }


def test_the_whole_part_of_a_constant_is_never_guessed():
    assert [whole_part(each) for each in T("-pi, 3, 7/2, 1 - exp(-150)")] == [-4, 3, 3, 0]
    for unknown in T("I, sqrt(2)**2"):
        with pytest.raises(Open, match="between which integers"):
            whole_part(unknown)


@table(
    "facts kind ends",
    """
    commutative         | complex | (-oo, oo)
    real                | real    | (-oo, oo)
    positive            | real    | (0, oo)
    nonnegative         | real    | [0, oo)
    negative            | real    | (-oo, 0)
    nonpositive         | real    | (-oo, 0]
    zero                | integer | [0, 0]
    integer negative    | integer | (-oo, -1]
    integer nonnegative | integer | [0, oo)
    prime               | integer | [1, oo)
    """,
)
def test_a_symbol_ranges_over_what_it_was_declared_to_be(facts, kind, ends):
    name = symbol(sp.Symbol("s", **dict.fromkeys(facts.split(), True)))
    assert assumed(name) == Region()[name] == span_of(ends, kind)


def test_a_new_range_leaves_the_old_region_alone():
    old = region("x [0, 1]; x - k: +")
    new = old.having(k, span_of("[1, 2]"))
    assert (new[x], new[k], new.facts, old[k]) == (old[x], span_of("[1, 2]"), old.facts, assumed(k))
    assert old != region("x [0, 1]; x - k: +") and len({old, new}) == 2
    with pytest.raises(AttributeError):
        old.facts = {}
    with pytest.raises(AttributeError):
        old[x].low = None


def test_an_integer_is_known_by_its_form():
    assert all(map(Region().is_integer, T("0, -3, k, 2*k*n + 1, k**2, C(k, n)")))
    assert not any(map(Region().is_integer, T("1/2, x, k/2, k + x, 1/k, k**j, sqrt(n), x**2, pi, C(x, n)")))


FRACTIONS = sorted({Fraction(a, b) for a in range(-13, 14) for b in (1, 2, 3, 5, 7)})


def test_the_simplest_fraction_is_the_first_that_a_search_meets():
    for low, high in combinations_with_replacement(sorted({0, *FRACTIONS[::2]}), 2):
        b = next(b for b in count(1) if math.ceil(low * b) <= high * b)
        a = min(range(math.ceil(low * b), math.floor(high * b) + 1), key=abs)
        assert simplest(low, high) == Fraction(a, b)


def test_a_range_is_cut_at_zero_or_in_its_middle_third():
    for low, high in combinations_with_replacement(FRACTIONS[::3], 2):
        third = (high - low) / 3
        assert middle(low, high) == (0 if low < 0 < high else simplest(low + third, high - third))
    assert middle(Fraction(0), Fraction(1)) == -middle(Fraction(-1), Fraction(0)) == Fraction(1, 2)


def test_the_cuts_of_a_half_line_double():
    cuts = [middle(None, None)]
    for _ in range(4):
        cuts.append(middle(cuts[-1], None))
    assert cuts == [0, 1, 2, 4, 8]
    assert [middle(None, -Fraction(at)) for at in (-5, 0, 3, "1/2")] == [0, -1, -6, -2]


def test_a_plain_split_asks_for_a_sign():
    assert (Split(x).modulus, Split(x).into) == (0, "")
