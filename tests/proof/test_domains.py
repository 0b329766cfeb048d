"""The sets that users give hold just their own points, and a value meets its name or does not."""

from fractions import Fraction

import pytest
import sympy as sp

from qi_verify.errors import InputError, LimitError
from qi_verify.proof import domains
from qi_verify.proof.domains import declared, domain
from qi_verify.proof.premises import decide_meets
from qi_verify.proof.reading import read
from qi_verify.proof.splitting import fixed
from qi_verify.proof.terms import Open, symbol, term
from tests.proof.oracle import S, T, contains, k, n, table, value, w, x, y
from tests.proof.statements import arguments

HALVES = [Fraction(i, 2) for i in range(-6, 15)]


def has(case, name, at):
    if name not in case.values or not case.values[name].symbols:
        return contains(case, {name: at})
    (own,) = case.values[name].symbols
    return any(value(case.values[name], {own: i}) == at and fixed(case, own, term(i)) for i in range(-8, 9))


@table(
    "name given members",
    """
    x | Interval(0, 1)                         | 0 1/2 1
    x | Interval.Lopen(0, 1)                   | 1/2 1
    x | Interval.Ropen(-oo, -2)                | -3 -5/2
    w | Interval(2*pi, oo)                     | 13/2 7
    c | Interval(-1, 1)                        | 1/2 1
    k | Interval.open(-1, 2)                   | 0 1
    x | Interval(0, 1) - FiniteSet(R(1, 2), 0) | 1
    x | Complement(Interval(0, 1), FiniteSet(R(1, 2)), evaluate=False) | 0 1
    x | Union(Interval(0, R(1, 2)), FiniteSet(3)) | 0 1/2 3
    n | FiniteSet(-1, R(1, 2), 2, 5)           | 2 5
    x | Range(2, 5)                            | 2 3 4
    c | Range(-2, 3)                           | 1 2
    w | range(1, 8, 3)                         | 1 4 7
    k | Range(5, -2, -3)                       | -1 2 5
    k | Range(3, 4, 2)                         | 3
    k | Range(4, oo, 3)                        | 4 7
    k | Range(2, -oo, -4)                      | -2 2
    n | Union(Range(0), FiniteSet(1), evaluate=False) | 1
    x | Naturals                               | 1 2 3 4 5 6 7
    x | Naturals0                              | 0 1 2 3 4 5 6 7
    c | Integers                               | 1 2 3 4 5 6 7
    n | Reals                                  | 1 2 3 4 5 6 7
    x | [1, 0.5, '3/2']                        | 1/2 1 3/2
    x | [float('-inf'), Float(-2.5)]           | -3 -5/2
    x | (2*pi, float('inf'))                   | 13/2 7
    n | [6, oo]                                | 6 7
    x | [2]                                    | 2
    x | [3, 2]                                 | 2 5/2 3
    x | Intersection(FiniteSet(1, 3), Interval(0, 2), evaluate=False) | 1
    x | {1, 2.5}                               | 1 5/2
    x | Intersection(Interval(0, 2), Range(1, 9), evaluate=False) | 1 2
    x | [2, 0, 1]                              | 0 1/2 1 3/2 2
    e | Interval(-1, 5)                        | 0 2 4
    e | FiniteSet(2, 3)                        | 2
    Symbol('o', odd=True) | Interval(-1, 4)                        | -1 1 3
    """,
)
def test_a_set_holds_just_its_members(name, given, members):
    name, given = arguments(f"{name}, {given}")
    regions = domain({name: given}, [symbol(name)]).regions
    found = [at for at in HALVES if any(has(case, symbol(name), at) for case in regions)]
    assert found == list(map(Fraction, members.split()))


@table(
    "where inside outside",
    """
    {x: Interval(0, 1), y: Interval.Ropen(0, 1 - x)} | (0, 0), (1/2, 1/4) | (1/2, 1/2), (0, -1), (2, 0)
    {x: Interval.Lopen(y, 2*y), y: Interval(1, 2)}   | (2, 1), (3, 2)     | (1, 1), (3, 1), (4, 3)
    {x: [y, 2]}                                      | (2, 1), (1, 1)     | (0, 1), (3, 1)
    {x: [2, y]}                                      | (2, 3), (3, 3)     | (1, 3), (1, 1)
    {x: FiniteSet(y, 2)}                             | (2, 1), (1, 1)     | (0, 1),
    {y: FiniteSet(1), x: Interval(y, 3)}             | (1, 1), (3, 1)     | (0, 1), (2, 2)
    {x: FiniteSet(y), y: Interval(0, 1)}             | (1, 1), (0, 0)     | (0, 1), (2, 2)
    """,
)
def test_a_set_may_depend_on_another_symbol(where, inside, outside):
    regions = domain(*arguments(where), [x + y]).regions
    for points, wanted in ((inside, True), (outside, False)):
        assert all(any(contains(case, {x: u, y: v}) for case in regions) is wanted for u, v in T(points))


def test_a_range_of_integers_may_end_at_a_symbol():
    (case,) = domain(*arguments("{k: Range(0, n + 1)}"), [k]).regions
    assert [i for i in range(-2, 6) if contains(case, {k: i, n: 3})] == [0, 1, 2, 3]


@table(
    "text kind",
    """
    w + 1                               | complex
    Piecewise((1, w > 0), (0, True))    | real
    Piecewise((1, Eq(w, 0)), (0, True)) | complex
    Piecewise((1, Abs(w) > 1), (0, True)) | complex
    Piecewise((1, Eq(x, 0)), (w, True)) | complex
    Piecewise((1, x > 0), (w, True))    | complex
    Integral(1/t, (t, 1, w))            | real
    Integral(1/t, (t, w, 1))            | real
    Integral(t, (t, 1, w))              | complex
    Integral(w/t, (t, 1, 2))            | complex
    Sum(k, (k, 1, w + 1))               | integer
    Sum(k, (k, w, 5))                   | integer
    Product(k, (k, 1, w))               | integer
    Sum(w, (k, 1, 5))                   | complex
    Sum(k, (k, 1, 2*w))                 | complex
    Sum(k, (k, 1, w + x))               | complex
    Sum(k, (k, 1, w)) + Max(w, 0) + Integral(1/t, (t, 1, w)) | integer
    """,
)
def test_a_statement_narrows_a_symbol_that_it_compares_or_sums_up_to(text, kind):
    assert domain(None, [read(*arguments(text))]).regions[0][w].kind == kind


def test_narrowing_keeps_what_was_declared():
    found = domain(None, [read(*arguments("Sum(j, (j, 1, c)) + Max(k, 0)"))])
    assert str(found) == "any positive integer c, any integer k" and found.regions[0][T("c")].low is T("1")
    assert domain(*arguments("{x: Interval(0, w)}"), [x]).regions[0][w].kind == "real"
    assert domain(*arguments("{x: Interval(0, 1)}"), [x + w]).regions[0][w].kind == "complex"


def test_premises_cut_the_set_down():
    found = domain(None, [x], given=[(y - 1, S("+")), (x - y, S("0+"))])
    assert found.symbols == [x, y]
    assert [contains(*found.regions, {x: u, y: v}) for u, v in ((2, 2), (1, 1), (2, 3))] == [
        True,
        False,
        False,
    ]
    with pytest.raises(Open, match="contradict"):
        domain(None, [x], given=[(x - 1, S("+")), (x, S("-"))])


def test_a_witness_must_meet_what_no_range_expresses():
    prime = symbol(sp.Symbol("s", prime=True))
    assert [i for i in range(1, 10) if domain(None, [prime]).admits({prime: term(i)})] == [2, 3, 5, 7]


@table(
    "where words",
    """
    {'x': Interval.Ropen(0, oo)}                    | x in [0, ∞)
    {x: Interval(-oo, 1)}                           | x in (-∞, 1]
    {x: Interval(0, Symbol('root', positive=True))} | any positive root, x in [0, root]
    {x: Union(Interval(0, 1), FiniteSet(3))}        | x in [0, 1] ∪ {3}
    {x: Range(3, oo, 2)}                            | x in {3, 5, …}
    {x: Range(3, oo)}                               | x in {3, 4, …}
    {x: range(2, 9)}                                | x in {2, …, 8}
    {x: Range(2, 9, 2)}                             | x in Range(2, 10, 2)
    {y: Interval(0, 1)}                             | any real x
    """,
)
def test_a_set_in_words(where, words):
    assert str(domain(*arguments(where), [x])) == words


@table(
    "facts words",
    """
    commutative      | any s
    real             | any real s
    nonnegative      | any nonnegative s
    nonzero          | any nonzero s
    negative integer | any negative integer s
    prime            | any positive prime s
    odd              | any nonzero odd s
    rational         | any rational s
    """,
)
def test_a_symbol_in_words(facts, words):
    assert declared(sp.Symbol("s", **dict.fromkeys(facts.split(), True))) == words


@table(
    "where message",
    """
    {'z': [0, 1]}       | no symbol
    {x: EmptySet}       | no value in
    {x: Range(0)}       | no value in
    {x: Range(0, n, 2)} | needs an Interval
    {x: Complement(Reals, Integers, evaluate=False)} | needs an Interval
    {x: ['one']}        | list of numbers
    {x: '01'}           | list of numbers
    {n: [0, 1]}         | 0 is not allowed
    {n: [R(3, 2), 2]}   | 3/2 is no integer
    {c: [R(-1, 2), 2]}  | -1/2 is not allowed
    """,
)
def test_a_set_that_makes_no_sense_is_named(where, message):
    with pytest.raises(InputError, match=message):
        domain(*arguments(where), [T("x + n + c")])


def test_a_name_that_two_symbols_share_picks_neither():
    with pytest.raises(InputError, match="no symbol"):
        domain({"x": [0, 1]}, [x + symbol(sp.Symbol("x"))])


def test_an_inequality_needs_real_symbols():
    assert domain({"w": [0, 1]}, [w], real=True).symbols == [w]
    with pytest.raises(InputError, match="no values for w;"):
        domain(None, [w + x], real=True)


def test_a_set_of_too_many_parts_is_refused(monkeypatch):
    monkeypatch.setattr(domains, "_MAX_PARTS", 3)
    assert len(domain({"x": sp.FiniteSet(1, 2, 3)}, [x]).regions) == 3
    with pytest.raises(LimitError, match="parts"):
        domain({"x": sp.FiniteSet(1, 2, 3, 4)}, [x])


@table(
    "facts meets fails",
    """
    positive    | c, x**2 + 1, pi - 3      | 0, x**2, -c, 3 - pi
    negative    | -c, R(-1, 2)             | 0, -x**2, c
    nonnegative | 0, x**2, c               | x, -c
    nonpositive | 0, -x**2, -c             | x, c
    integer     | 3, k*n, k*(k + 1)/2      | R(1, 2), k/2, x, pi
    even        | 4, 2*k, k*(k + 1)        | 3, k, 2*k + 1
    odd         | 3, 2*k + 1, k**2 + k - 1 | 4, k, 2*k
    real        | pi, 1, x, sqrt(-2)*I     | I, 1 + sqrt(-2), x + I
    nonzero     | 1, pi, x**2 - x + 1      | 0, x, x**2
    rational    | R(1, 2), k/3, 1/n + k**2 |
    prime       | 5,                       | 6, 1
    commutative | I, w, 0                  |
    """,
)
def test_a_value_meets_what_its_name_was_declared_to_be(facts, meets, fails):
    name = sp.Symbol("s", **{facts: True})
    assert all(decide_meets(name, each).holds is True for each in arguments(meets.rstrip(",")))
    for found in (decide_meets(name, each) for each in (arguments(fails.rstrip(",")) if fails else ())):
        assert found.holds is False and found.witness["premise"].endswith(f"{facts} s")


@table(
    "facts given",
    """
    rational | sqrt(n)
    rational | x
    rational | pi*k
    prime    | k
    real     | f(1)
    positive | w
    positive | 0.1
    real     | zeta(I)
    """,
)
def test_a_value_that_cannot_be_judged_is_not_taken_to_meet_its_name(facts, given):
    found = decide_meets(sp.Symbol("s", **{facts: True}), *arguments(given))
    assert found.holds is not True and (found.reason or found.witness)


def test_reals_that_count_as_integers_are_named_and_intervals_that_touch_are_joined():
    total = read(*arguments("Sum(j, (j, 1, x)) + y + k"))
    wheres = ("{x: [0, 9], y: [0, 9], k: [0, 9]}", "{x: Range(9)}", "None")
    assert [domain(*arguments(where), [total]).provisos for where in wheres] == [("x is an integer",), (), ()]
    assert (
        len(domain(*arguments("{x: Union(Interval(0, 1), Interval(1, 2), evaluate=False)}"), [x]).regions)
        == 1
    )


def test_a_set_is_exact_unless_a_symbol_has_an_assumption_that_no_range_expresses():
    names = [
        symbol(sp.Symbol("s", **{fact: True})) for fact in ("positive", "odd", "nonzero", "prime", "rational")
    ]
    assert [domain(None, [name]).is_exact for name in names] == [True, True, True, False, False]
