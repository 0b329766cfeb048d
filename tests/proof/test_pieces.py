"""Settling branches, and going through the cases of a term."""

import pytest

from qi_verify.proof import pieces
from qi_verify.proof.calculus import IMPULSE
from qi_verify.proof.pieces import (
    Mode,
    hazards,
    is_defined,
    is_placed,
    over_cases,
    partly_settled,
    settled,
    with_poles_of,
)
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.rings import expanded
from qi_verify.proof.splitting import points
from qi_verify.proof.terms import UNDEFINED, Open, call, substitute
from tests.proof.oracle import S, T, close, contains, grid, k, mp, region, same, table, value, x, y

ROUGH = Mode(rough=True)


@table(
    "text where result",
    """
    abs(x - 1) + sign(x + 1)           | x [0, 1]  | 2 - x
    abs(x)                             | x [0, 1]  | x
    abs(x - x)                         |           | 0
    abs(abs(x) - 2)                    | x [-1, 0] | x + 2
    cases(x, 1/y, 2, abs(y))           | x (-1, 0) | 1/y
    cases(x, 5, 5, abs(y))             | x [-1, 0] | 5
    cases(w - 1, 5, 6, 5)              | w - 1: -+i | 5
    abs(3 + 4*I)                       |           | sqrt(25)
    floor(x)                           | x [2, 2]  | 2
    cases(x, 1, 2, 3)*sqrt(c + sin(c)) | x (0, 1)  | 3*sqrt(c + sin(c))
    sign(c*I)                          |           | c*I/sqrt(c**2)
    abs(f(x))                          |           | abs(f(x))
    re(x + 2*I) + im(c*I)              |           | x + c
    floor(x)                           | x [2, 3)  | 2
    floor(x)                           | x (-1/2, 0) | -1
    floor(x)                           | x (2, 3)  | 2
    floor(x)                           | x [0, 1)  | 0
    floor(x - y)                       | x [0, 3]; y [0, 1]; x - y - 1: 0+; x - y - 2: - | 1
    floor(x + 2*k + 1)                 | x [1/2, 1) | 2*k + 1
    floor(k + 5/2)                     |           | k + 2
    floor(k)                           |           | k
    floor(pi)                          |           | 3
    floor(sqrt(2)**2)                  |           | 2
    floor(sin(1)**2 + cos(1)**2)       |           | 1
    floor(x**2 + k)                    |           | floor(x**2) + k
    floor(-x**2)                       |           | floor(-x**2)
    floor(x**2)                        | x [0, 15] | floor(x**2)
    floor(x**2 + I)                    |           | floor(x**2 + I)
    floor(w)                           |           | floor(w)
    floor(x + I)                       | x [0, 1]  | floor(x + I)
    sinc(x)                            | x (0, 1)  | sin(x)/x
    sinc(2*x, 1)                       | x (0, 1)  | cos(2*x)/(2*x) - sin(2*x)/(4*x**2)
    sinc(x - x, 2)                     |           | -1/3
    (x - x)**c                         |           | 0
    c**x                               |           | c**x
    sum(k, k, 1, abs(x - x + 3))       |           | sum(k, k, 1, 3)
    integral(t, t, 0, abs(x))          | x [-1, 0] | x**2/2
    """,
)
def test_a_branch_that_the_region_decides_is_taken(text, where, result):
    assert expanded(settled(T(text), region(where))) is expanded(settled(T(result), Region()))


@table(
    "text at",
    """
    sign(1/x**2)   | 0
    abs(1/x**2)    | 0
    floor(1 + 0/x) | 0
    (0/x)**c       | 0
    """,
)
def test_a_settled_term_keeps_its_poles(text, at):
    assert substitute(settled(T(text), Region()), {x: T(at)}) is UNDEFINED


def test_what_divides_by_zero_throughout_is_undefined():
    assert settled(T("floor(1/(x - x))"), Region()) is settled(T("(x - x)**-c"), Region()) is UNDEFINED


@table(
    "text where guard modulus",
    """
    abs(x - 1)                  |              | x - 1   | 0
    sign(x)                     | x [0, 1]     | x       | 0
    abs(abs(x) - 1)             |              | x       | 0
    abs(x) + abs(y)             |              | x       | 0
    sinc(x)                     |              | x       | 0
    floor(x)                    | x [0, 1]     | x - 1   | 0
    floor(x)                    | x [100, 300] | x - 300 | 0
    floor(k/2 + 1/3)            |              | k       | 2
    floor(k/2 + k**2/3 + x)     |              | k       | 6
    floor(2*k/3)                |              | k       | 3
    cases(sqrt(x) - 1, 1, 2, 3) |              | x       | 0
    cases(sqrt(x) - 1, 1, 2, 3) | x [-1, 0]    | x       | 0
    """,
)
def test_settling_asks_for_the_innermost_sign_that_is_open(text, where, guard, modulus):
    with pytest.raises(Split) as wanted:
        settled(T(text), region(where))
    assert (wanted.value.guard, wanted.value.modulus) == (T(guard), int(modulus))


def test_what_is_open_stays_while_the_rest_is_settled():
    assert partly_settled(T("abs(x) + abs(c) + sign(abs(y))"), Region()) is T("abs(x) + c + sign(abs(y))")


@table(
    "text where reason",
    """
    cases(w, 1, 2, 3)           |            | may not be real
    cases(sqrt(x) - 1, 1, 2, 3) | x (-oo, 0) | may not be real
    cases(sqrt(x) - I, 1, 2, 3) | x [0, 1]   | may not be real
    oo - oo                     |            | arithmetic
    0*oo                        |            | arithmetic
    w*oo                        |            | arithmetic
    oo + I                      |            | arithmetic
    (-1)**oo                    |            | arithmetic
    """,
)
def test_what_cannot_be_compared_or_added_is_refused(text, where, reason):
    with pytest.raises(Open, match=reason):
        settled(T(text), region(where))


def test_infinity_may_change_its_sign_or_be_a_branch():
    assert {settled(node, Region()) for node in T("-oo, x - oo, -c*oo, oo*minus_oo")} == {T("minus_oo")}
    assert {settled(node, Region()) for node in T("oo + oo, -2*minus_oo")} == {T("oo")}
    with pytest.raises(Split):
        settled(T("x*oo"), Region())
    with pytest.raises(Split):
        settled(T("x*oo"), region("x [0, 1]"))
    assert settled(T("cases(1/c, 0, 0, oo)"), Region()) is T("oo")


def test_only_a_weak_reading_gives_an_impulse_a_value():
    assert settled(call("impulse"), Region(), Mode(weak=True)) is IMPULSE
    with pytest.raises(Open, match="Dirac"):
        settled(call("impulse"), Region())


def test_a_rough_reading_keeps_what_balls_can_do():
    for node in T("sinc(x), abs(x - cos(x)), abs(x - y)"):
        assert settled(node, Region(), ROUGH) is node
    with pytest.raises(Split):
        settled(T("abs(x - 1)"), Region(), ROUGH)
    guards = T("x**2 - 2, exp(x) - 2, x - y, x - cos(x), abs(x) - 1, c")
    assert [is_placed(guard, Region()) for guard in guards] == [True, True, False, False, False, False]


@table(
    "text where count",
    """
    abs(x) + abs(x - 1) + abs(x - 2) |             | 7
    abs(abs(x) - 1)*sign(x**2 - 2)   | x [-2, 2]   | 11
    cases(x - y, abs(x), 7, sign(y)) |             | 7
    floor(x) + floor(x**2)           | x [-1, 3/2] | 9
    sinc(x - 1, 1)                   |             | 3
    sinc(x, 2)                       |             | 3
    """,
)
def test_each_point_lies_in_one_case_whose_formula_gives_its_value(text, where, count):
    cases = list(over_cases([T(text)], region(where), lambda nodes, case: (nodes[0], case)))
    assert len(cases) <= int(count) and all(form.ops.isdisjoint(pieces.BRANCHING) for form, _ in cases)
    for point in grid(region(where), T(text).symbols):
        (form,) = [form for form, case in cases if contains(case, point)]
        assert abs(value(form, point) - value(T(text), point)) < 1e-40


def test_the_cases_of_an_integer_are_its_remainders():
    node = T("floor(k/3) - floor(k/2)")
    cases = list(over_cases([node, k], Region(), lambda nodes, case: (*nodes, case)))
    found = [(value(form, at), value(own, at)) for form, own, case in cases for at in points(case, [k], 1)]
    assert sorted(at % 6 for _, at in found) == list(range(6))
    assert all(close(result, mp.floor(at / 3) - mp.floor(at / 2)) for result, at in found)


def outcomes(text, work=lambda nodes, case: True):
    return [str(found) for found in over_cases([T(text)], Region(), work)]


def test_the_cases_are_limited(monkeypatch):
    assert outcomes("floor(k/64)") == ["True"] * 64
    assert outcomes("floor(k/65)") == ["there are too many remainders to go through"]

    def halving(nodes, case):
        raise Split(min(nodes[0].symbols), 2)

    assert outcomes("k", halving) == ["there are too many remainders to go through"] * 8
    monkeypatch.setattr(pieces, "_MAX_CASES", 3)
    assert outcomes("sign(x)") == ["True", "True", "there are too many cases"]


def test_a_case_that_is_given_up_loses_no_other():
    def work(nodes, case):
        if nodes[0].whole == 0:
            raise Open("not here")
        return nodes[0]

    def stray(nodes, case):
        raise Split(y)

    assert outcomes("sign(x)", work) == ["-1", "not here", "1"]
    assert outcomes("x", stray) == ["it cannot tell the sign of y"]


@table(
    "text defined real",
    """
    exp(x)*x**2       |     |
    1/x               | -+i | -+
    x**-2             | -+i | -+
    log(x)            | -+i | +
    besselk(0, x)     | -+i | +
    besselj(0, x)     |     |
    sqrt(x)           |     | 0+
    x**(3/2)          |     | 0+
    x**(-1/2)         | -+i | +
    x**y              | -+i | -+
    atan(x)**2        |     |
    sum(1/k, k, 1, n) |     |
    C(x, k)           |     |
    sum(k/x, k, 1, n) | -+i | -+
    """,
)
def test_the_signs_that_a_term_needs_to_be_defined_or_real(text, defined, real):
    for found, wanted in ((hazards(T(text)), defined), (hazards(T(text), real=True), real)):
        assert found == ([(x, S(wanted))] if wanted else [])


def test_a_power_of_zero_is_defined_if_its_exponent_is_not_negative():
    assert hazards(T("x**y"), region("y [0, 1]")) == [] != hazards(T("x**y"), region("y [-1, 1]"))


def test_a_term_is_defined_in_all_of_a_case_or_in_none():
    assert is_defined(T("1/c + sqrt(x)"), Region()) and is_defined(T("log(-c)"), Region())
    assert not is_defined(T("log(-c)"), Region(), real=True) and is_defined(T("log(c)"), Region(), real=True)
    assert not any(is_defined(node, Region()) for node in T("undefined, 1/(x - x)"))
    with pytest.raises(Split):
        is_defined(T("1/x"), Region())


def test_the_poles_of_gamma_are_hazards_too():
    assert hazards(T("psi(x, 1)")) == [(T("rgamma(x)"), S("-+i"))]
    assert hazards(T("C(x, y)"), real=True) == [(T("rgamma(x + 1)"), S("-+"))]


def test_a_result_keeps_the_poles_of_the_parameters_that_went_in():
    assert substitute(with_poles_of(T("1/x + 1/y"), x, T("5")), {y: 0}) is UNDEFINED
    assert substitute(with_poles_of(T("1/x + 1/y"), x, T("5")), {x: 0, y: 1}).whole == 5
    assert with_poles_of(T("cases(x, 1/y, 0, 0)"), x, T("5")).whole == 5
    assert with_poles_of(T("1/y"), x, T("oo")) is T("oo")


@table("text into", "abs(w) | parts \n re(w) | parts \n floor(2*x) | whole")
def test_a_symbol_is_taken_apart_where_no_sign_would_help(text, into):
    with pytest.raises(Split) as wanted:
        settled(T(text), Region())
    assert wanted.value.into == into
    for form, whole, case in over_cases(
        [T(text), T(text).args[0]], Region(), lambda nodes, case: (*nodes, case)
    ):
        point = next(points(case, whole.symbols, 4))
        assert form.ops.isdisjoint({"abs", "re", "floor"})
        assert close(value(form, point), value(call(T(text).op, whole), point))


@table(
    "text",
    "sqrt(2 - 2*cos(x)) \n (1 + cos(x))**(3/2) \n (1 - cos(2*x))**(-1/2) \n sqrt(3*sin(x)**2*cos(x)**2)",
)
def test_the_root_of_a_square_of_waves_is_a_size(text):
    found = partly_settled(T(text), Region())
    assert "abs" in found.ops and same(T(text), found)


@table(
    "text",
    "(2 - 2*cos(x))**(1/3) \n sqrt(2 + cos(x)) \n sqrt(-sin(x)**2) \n sqrt(1/cos(x)**2) \n sqrt(sin(w)**2)",
)
def test_other_roots_of_waves_keep_their_value(text):
    assert same(T(text), partly_settled(T(text), Region()))


def test_what_fails_for_a_symbol_is_done_for_each_of_its_few_values():
    def work(nodes, case):
        if nodes[0].symbols:
            raise Open("it needs a number")
        return nodes[0].whole

    assert list(over_cases([k], region("k [3, 6]"), work)) == [3, 4, 5, 6]


def test_a_range_is_cut_at_its_middle_kink_before_any_slanted_one():
    node = T("abs(x - y) + abs(x - 1) + abs(x - 2) + abs(x - 3) + abs(x + y) + abs(2*x - y)")
    cuts, split = [], pieces.split
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(pieces, "split", lambda case, guard: cuts.append(guard) or split(case, guard))
        next(over_cases([node], Region(), lambda nodes, case: True))
    assert cuts[:2] == list(T("x - 2, x - 1"))


def test_the_sign_of_a_complex_number_is_zero_at_zero():
    forms = over_cases(
        [T("sign(I*x)"), x], Region(), lambda nodes, case: (*nodes, next(points(case, [x], 1)))
    )
    assert [complex(value(form, point)) for form, _, point in forms] == [-1j, 0, 1j]
