"""Maxima that are known from calculus, exact or enclosed."""

from fractions import Fraction

import pytest
import sympy as sp

from qi_verify.errors import InputError, LimitError
from qi_verify.proof import checker, maxima
from qi_verify.proof.algebraic import minimal
from qi_verify.proof.extrema import Candidate, exact_candidates, greatest
from qi_verify.proof.maxima import maximum
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.terms import Open
from tests.proof.oracle import T, close, region, table, value
from tests.proof.statements import arguments, x


@table(
    "text where top at attained",
    """
    x - x**2     | x [0, 1]           | 1/4       | 1/2      | yes
    x - x**2     | x [1, 2]           | 0         | 1        | yes
    x - x**2     | x (1, 2]           | 0         | 1        | no
    x**2         | x (-1, 1]          | 1         | 1        | yes
    x**2         | x [-1, 1)          | 1         | -1       | yes
    x**3 - 6*x   | x [-2, 2]          | 4*sqrt(2) | -sqrt(2) | yes
    atan(x)      |                    | pi/2      | oo       | no
    -x           |                    | oo        | minus_oo | no
    1/x          | x (0, 1)           | oo        | 0        | no
    1/x          | x [-1, 0)          | -1        | -1       | yes
    -x**2        |                    | 0         | 0        | yes
    log(x) - x   | x (0, oo)          | -1        | 1        | yes
    sqrt(x) - x  | x (0, 1)           | 1/4       | 1/4      | yes
    sqrt(x)*(-1) | x (0, 1); x: 0+    | 0         | 0        | no
    x - x**2     | x [0, 1]; y - z: + | 1/4       | 1/2      | yes
    k*(9 - 2*k)  |                    | 10        | 2        | yes
    k*(11 - 2*k) |                    | 15        | 3        | yes
    k*(11 - 2*k) | k [3, 9]           | 15        | 3        | yes
    k*(11 - 2*k) | k [0, 2]           | 14        | 2        | yes
    """,
)
def test_the_greatest_candidate_is_the_supremum(text, where, top, at, attained):
    best = greatest(exact_candidates(T(text), region(where)))
    for found, wanted in ((best.value, T(top)), (*best.place.values(), T(at))):
        assert found is wanted or close(value(found), value(wanted))
    assert best.attained is (attained == "yes")


@table(
    "text where error",
    """
    abs(x)      | x [-1, 1] | no smooth function
    x*y         |           | no smooth function
    I*x         | x [0, 1]  | no smooth function
    x           | x - y: +  | not known exactly
    1/(2*k - 1) |           |
    1/x         |           |
    sqrt(x)     | x [0, 1]  |
    """,
)
def test_what_is_not_smooth_on_a_known_range_has_no_exact_candidates(text, where, error):
    with pytest.raises(Open, match=error) if error else pytest.raises((Split, Open)):
        exact_candidates(T(text), region(where))


def test_of_equal_values_one_that_is_attained_wins_and_a_hair_is_enough():
    def best(text, *attained):
        given = [Candidate(each, {"index": i}, i in attained, Region()) for i, each in enumerate(T(text))]
        return greatest(given).place["index"]

    assert best("sqrt(8), 2*sqrt(2), 1", 1, 2) == best("minus_oo, -5", 0) == best("5, oo", 0) == 1
    assert best("1, 1 + exp(-300), 1 - exp(-300)", 0) == best("pi, 4, 1/3") == 1
    assert best("2, 2", 0, 1) == 0
    with pytest.raises(Open, match="out of reach"):
        best("1, I")


@table(
    "text wanted",
    """
    sqrt(2)**2                    | 2
    (1 + sqrt(2))*(1 - sqrt(2))   | -1
    sqrt(3 + 2*sqrt(2)) - sqrt(2) | 1
    root(0, -1, -1, 0, 1)**3 - 1  | root(0, -1, -1, 0, 1)
    1/root(2, 1, -3, 0, 1)        | root(1, 1, 0, -3, 1)
    sqrt(2) + sqrt(3)             | sqrt(2) + sqrt(3)
    2**sqrt(2)                    | 2**sqrt(2)
    pi - pi                       | pi - pi
    sqrt(-2)**2*sqrt(-1)          | sqrt(-2)**2*sqrt(-1)
    sqrt(2)*sqrt(3) - sqrt(6)     | 0
    """,
)
def test_an_algebraic_number_gets_its_simplest_name(text, wanted):
    assert minimal(T(text)) is T(wanted)


@table(
    "row exact place",
    """
    3                                                  | 3            |
    Abs(x - 1) + Abs(y), {x: [0, 1], y: [2, 2]}        | 3            | x: 0, y: 2
    Piecewise((2, x > 1), (y, True)), {y: [0, 1]}      | 2            | None
    x - x**3, unit                                     | 2*sqrt(3)/9  | x: sqrt(3)/3
    x**2, {x: Union(Interval(-3, -2), Interval(0, 1))} | 9            | x: -3
    x*(3 - x), {x: Range(0, 9, 2)}                     | 2            | x: 2
    exp(2*log(c + 1)), {c: Interval(1, 2)}             | 9            | c: 2
    Piecewise((2, x > 1), (0, True)), {x: Interval(y, 3), y: FiniteSet(2)} | 2            | None
    Max(2, sin(x) + sin(2*x)), {x: [0, 3]}             | 2            | None
    exp(x)*exp(1/x), {x: FiniteSet(1, 2)}              | exp(R(5, 2)) | x: 2
    sqrt(x)*sqrt(x + 6), {x: [1, 2]}                   | 4            | x: 2
    Max(sin(x)*exp(-x), 2*x - 1), unit                 | None         | None
    Piecewise((sin(x) + sin(2*x), x < 1), (2, True)), {x: [0, 2]} | 2            | None
    1/x, {x: Interval.open(0, 1)}                      | oo           | x: 0
    """,
)
def test_a_maximum_is_exact_where_its_critical_points_are(row, exact, place):
    f, *where = arguments(row)
    found = maximum(f, *where, certify=False)
    assert found.certificate is None and (exact == "None" or found.exact == arguments(exact)[0])
    assert place == "None" or found.place == arguments(f"{{{place}}}")[0]
    assert found.attained is (exact != "oo")
    if found.attained:
        assert found.lower <= sp.S(f).subs(found.place) <= found.upper <= found.lower + sp.Rational(1, 10**12)
    assert (found.lower == found.upper) == (
        found.exact is not None and (found.exact.is_Rational or not found.attained)
    )


@table(
    "row width top",
    """
    sin(x) + sin(2*x)/2, {x: [0, 3]}                                | 1e-6  | 3*sqrt(3)/4
    sin(x) + sin(2*x)/2, {x: [1, R(11, 10)]}                        | 1e-40 | 3*sqrt(3)/4
    sin(x) + sin(2*x)/2, {x: [0, 3]}                                | 1     | 3*sqrt(3)/4
    sin(x) + sin(2*x)/2                                             | 1e-3  | 3*sqrt(3)/4
    (sin(x) + sin(2*x)/2)*Min(1, 9/x**2), {x: Interval(1, oo)}      | 1e-2  | 3*sqrt(3)/4
    sin(x) + sin(2*x)/2 - 100, {x: [0, 3]}                          | 1e-3  | 3*sqrt(3)/4 - 100
    Piecewise((sin(x) + sin(2*x)/2, x < 2), (1, True)), {x: [0, 3]} | 1e-3  | 3*sqrt(3)/4
    x*y*exp(-x - y), {x: [0, 2], y: [0, 2]}                         | 1e-1  | exp(-2)
    x*y, {x: Interval(0, 1), y: Interval(0, 1 - x)}                 | 1e-1  | R(1, 4)
    """,
)
def test_an_enclosure_holds_the_maximum_and_is_as_narrow_as_was_asked(row, width, top):
    f, *where = arguments(row)
    found = maximum(f, *where, width=float(width), certify=False)
    assert found.exact is None and found.lower.is_Rational and found.upper.is_Rational
    assert found.lower <= f.subs(found.place).n(80) <= arguments(top)[0].n(80) <= found.upper
    assert found.upper - found.lower <= sp.Rational(width) and found.attained


@table(
    "row",
    """
    x - x**2, unit
    x - x**3, unit
    x, {x: Interval.Ropen(0, 1)}
    -x, {x: Interval.Lopen(1, 2)}
    x, {x: Union(Interval(0, 1), Interval(2, 3))}
    x**2, {x: FiniteSet(1, 2)}
    x**3 - x, {x: Interval(-1, 0)}
    x, {x: Interval(0, sqrt(2))}
    -x, {x: Interval(sqrt(2), 2)}
    Piecewise((1, Eq(x, R(1, 3**20))), (0, True))
    """,
)
def test_both_bounds_of_a_rational_function_are_certified(row):
    found = maximum(*arguments(row))
    if found.attained and "sqrt" not in row:
        assert {proof["name"] for proof in found.certificate["proofs"]} == {"upper bound", "lower bound"}
    assert found.certificate is None or checker.check(found.certificate)


def test_the_width_lies_within_its_limits():
    for width in (Fraction(1, 10**100), 10**100):
        found = maximum(*arguments("x - x**3, unit"), width=width, certify=False)
        assert found.lower < 2 * sp.sqrt(3) / 9 < found.upper <= found.lower + sp.Rational(width)
    for width in (Fraction(1, 10**100 + 1), 10**100 + 1, -1, "narrow", float("nan")):
        with pytest.raises(InputError, match="width"):
            maximum(x, width=width)


def test_no_maximum_is_given_where_the_function_is_not_real_or_the_boxes_run_out(monkeypatch):
    monkeypatch.setattr(maxima, "MAX_BOXES", 3)
    for row, reason in (("sqrt(x), {x: [-1, 1]}", "not real"), ("sin(x) + sin(2*x), {x: [0, 3]}", "3 boxes")):
        with pytest.raises(LimitError, match=reason):
            maximum(*arguments(row))
    with pytest.raises(InputError, match="no values for w"):
        maximum(*arguments("w"))


@table(
    "row",
    """
    x - x**3, {x: Interval(R(5773502691896, 10**13), 1)}
    x - x**3, {x: Interval(0, R(5773502691897, 10**13))}
    x, {x: Interval(0, R(1, 3) + R(1, 10**30))}
    -x, {x: Interval(R(1, 3) + R(1, 10**30), 1)}
    x, {x: Interval(0, sqrt(2))}
    -x, {x: Interval(sqrt(2), 2)}
    """,
)
def test_the_lower_bound_is_certified_at_a_rational_point_beside_an_end(row):
    assert len(checker.check(maximum(*arguments(row)).certificate)) == 2


@table(
    "row top",
    """
    Piecewise((1, Eq(x, 2*y)), (0, True)), square | 1
    Abs(x - cos(x)), unit                         | 1
    sinc(x), {x: [-1, 2]}                         | 1
    """,
)
def test_a_maximum_on_a_line_or_beside_an_unknown_kink_has_a_place_in_numbers(row, top):
    f, where = arguments(row)
    found = maximum(f, where, width=1e-3, certify=False)
    assert all(at.is_number for at in found.place.values())
    assert found.lower <= f.subs(found.place) <= arguments(top)[0] <= found.upper


def test_what_was_found_cannot_be_changed_and_shows_no_certificate():
    found = maximum(*arguments("x, unit"))
    assert found.certificate and "proofs" not in repr(found)
    with pytest.raises(AttributeError):
        found.upper = 0


def test_a_maximum_keeps_to_what_its_symbol_was_declared_to_be():
    nonzero, prime = sp.Symbol("s", nonzero=True), sp.Symbol("s", prime=True)
    for side in (-1, 1):
        assert maximum(side * nonzero, {nonzero: [-1, 1]}, certify=False).place == {nonzero: side}
    assert not maximum(-(nonzero**2), certify=False).attained and maximum(prime, {prime: [2, 7]}).exact == 7
    with pytest.raises(LimitError, match="assumptions"):
        maximum(prime, {prime: sp.Interval(2, 8)})
