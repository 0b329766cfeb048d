"""Derivatives at kinks and jumps, and limits from both sides."""

import pytest

from qi_verify.proof import calculus
from qi_verify.proof.calculus import IMPULSE
from qi_verify.proof.normal import vanishes
from qi_verify.proof.pieces import EXACT, Mode, over_cases, settled
from qi_verify.proof.reading import read
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.terms import UNDEFINED, Open, substitute
from tests.proof.oracle import T, close, contains, grid, region, table, value, x, y
from tests.proof.statements import arguments


def worked_out(text, where="", mode=EXACT):
    return settled(read(*arguments(text)), region(where), mode)


def is_equal(found, wanted, where=""):
    if found is wanted or wanted.op in ("infinity", "undefined"):
        return found is wanted
    return "undefined" not in found.ops and vanishes(found - wanted, region(where))


@table(
    "body order at exact weak",
    """
    x**3                                            | 2 | 2       | 12          | 12
    Abs(x)                                          | 1 | -1/2    | -1          | -1
    Abs(x)                                          | 1 | 0       | undefined   | 1
    Abs(x)                                          | 2 | 0       | undefined   | 2*y
    Abs(x)                                          | 3 | 0       | undefined   | undefined
    x**2 - 3*Abs(x - 1)                             | 2 | 1       | undefined   | 2 - 6*y
    x*Abs(x)                                        | 1 | 0       | 0           | 0
    x*Abs(x)                                        | 2 | 0       | undefined   | 2
    x*Abs(x)                                        | 3 | 0       | undefined   | 4*y
    Abs(x)**3                                       | 2 | 0       | 0           | 0
    sign(x)                                         | 1 | 0       | undefined   | 2*y
    sign(x)                                         | 2 | 0       | undefined   | undefined
    Piecewise((1, x <= 0), (3, True))               | 1 | 0       | undefined   | 2*y
    Piecewise((3, x < 0), (1, True))                | 1 | 0       | undefined   | -2*y
    Piecewise((1, x < 0), (4, Eq(x, 0)), (3, True)) | 1 | 0       | undefined   | undefined
    Piecewise((1, x < 0), (0, Eq(x, 0)), (3, True)) | 1 | 0       | undefined   | undefined
    Piecewise((5, Eq(x, 1)), (x, True))             | 1 | 1       | undefined   | undefined
    Piecewise((5, Eq(x, 1)), (x, True))             | 2 | 1       | undefined   | undefined
    Piecewise((1, Eq(x, 1)), (x, True))             | 1 | 1       | 1           | 1
    Abs(Abs(x) - 1)                                 | 2 | -1      | undefined   | 2*y
    Abs(Abs(x) - 1)                                 | 2 | 1       | undefined   | 2*y
    Abs(2*Max(x, 0) + Min(x, 0) + 1)                | 2 | -1      | undefined   | 2*y
    Max(x**2, 2)                                    | 2 | sqrt(2) | undefined   | 2 + 2*sqrt(2)*y
    Abs(sin(x))                                     | 2 | pi      | undefined   | 2*y
    sqrt(Abs(x))                                    | 1 | 0       | undefined   | undefined
    Piecewise((sin(1/x), x > 0), (0, True))         | 1 | 0       | undefined   | undefined
    Sum(Abs(x - k), (k, 0, 2))                      | 1 | 1/2     | -1          | -1
    Integral(Abs(t - 1), (t, 0, x))                 | 2 | 1       | undefined   | 1
    Integral(sign(t - 1), (t, 0, x))                | 1 | 1       | undefined   | 1
    Sum(x**k/factorial(k), (k, 0, oo))              | 1 | 1       | exp(1)      | exp(1)
    Integral(exp(sin(t)), (t, 0, x))                | 1 | 1       | exp(sin(1)) | exp(sin(1))
    Integral(Abs(t), (t, 0, x))                     | 2 | -3      | -1          | -1
    Integral(Abs(t), (t, 0, x))                     | 1 | 0       | 0           | 0
    Integral(Abs(t - x), (t, 0, 1))                 | 1 | 1       | 1           | 1
    Integral(sign(t), (t, 0, x))                    | 2 | 0       | undefined   | 2*y
    """,
)
def test_a_derivative_at_a_point_read_exactly_and_with_y_for_an_impulse(body, order, at, exact, weak):
    node = substitute(read(*arguments(f"D({body}, x, {order})")), {x: T(at)})
    assert is_equal(settled(node, Region()), T(exact))
    found = settled(node, Region(), Mode(weak=True))
    assert is_equal(substitute(found, {IMPULSE: y}), T(weak))


@table(
    "text where wanted",
    """
    D(Abs(x), x)                    | x [0, 1]  | 1
    D(Abs(x), x)                    | x [-1, 0] | -1
    D(Sum(k, (k, 1, n))*Abs(x), x)  | x (0, 1)  | n*(n + 1)/2
    D(Abs(x - y), x)                | x - y: +  | 1
    D(Abs(n), n)                    |           | 1
    D(floor(y**2)*x, x)             |           | floor(y**2)
    D(Abs(y)*w**2, w)               | y [0, 1]  | 2*y*w
    D(Sum(x*k, (k, 1, n)), x)       |           | n*(n + 1)/2
    D(Sum(k, (k, 1, n))*x, x)       |           | n*(n + 1)/2
    D(Sum(f(k)*x, (k, 1, n)), x, 2) |           | 0
    """,
)
def test_a_derivative_on_a_range_is_taken_from_inside(text, where, wanted):
    node = read(*arguments(text))
    try:
        found = settled(node, region(where))
    except Split:  # at the end of the range
        at_end = calculus.evaluate(node, region(where), EXACT)
        found = settled(substitute(at_end, {x: 0}), Region())
    assert is_equal(found, T(wanted), where)


def test_at_an_integer_a_derivative_is_taken_from_both_sides():
    node = calculus.evaluate(read(*arguments("D(Abs(k - 1), k)")), region("k [1, 5]"), EXACT)
    assert settled(substitute(node, {T("k"): 1}), Region()) is UNDEFINED


@table(
    "text reason",
    """
    D(floor(x), x)                   | cannot differentiate
    D(x*DiracDelta(x), x)            | Dirac
    D(Abs(w), w)                     | real
    D(Abs(x + I, evaluate=False), x) | may not be real
    D(Abs(x - cos(x)), x)            | cannot find where
    Limit(Abs(x), x, w)              | may not be real
    Limit(Sum(floor(k/2), (k, 0, n))*(-1)**n, n, oo) | changes with n
    """,
)
def test_what_has_no_sure_derivative_or_limit_is_refused(text, reason):
    with pytest.raises(Open, match=reason):
        worked_out(text)


def test_the_branches_of_a_guard_are_limited(monkeypatch):
    text = "D(Abs(Abs(x) + Abs(x - 1) - 3), x)"
    monkeypatch.setattr(calculus, "_MAX_VARIANTS", 9)
    assert worked_out(text, "x (5, 6)").whole == 2
    monkeypatch.setattr(calculus, "_MAX_VARIANTS", 8)
    with pytest.raises(Open, match="too many branches"):
        worked_out(text, "x (5, 6)")


@table(
    "text wanted",
    """
    Limit(sin(x)/x, x, 0, '+-')                        | 1
    Limit(1/x**2, x, 0, '+-')                          | oo
    Limit(Abs(x)/x, x, 0, '-')                         | -1
    Limit((exp(x) - exp(w))/(x - w), x, w)             | exp(w)
    Limit(Abs(x - 1)/(x - 1), x, y + c - y + 1)        | 1
    Limit(Sum(k, (k, 1, n))/n**2, n, oo)               | 1/2
    Limit(Sum(k, (k, 5, n))/n**2, n, oo)               | 1/2
    Limit(Sum(k, (k, j, -5))/j**2, j, -oo)             | -1/2
    Limit(Integral(Abs(t), (t, 3, x))/x**2, x, oo)     | 1/2
    Limit(Integral(Abs(t), (t, x, -3))/x**2, x, -oo)   | 1/2
    Limit((-1)**n/n, n, oo)                            | 0
    Limit(Integral(Abs(t - x), (t, 0, 1)), x, 1, '+-') | 1/2
    Limit(Integral(sign(t - x), (t, 2, 3))/(x - 3) + 1/(x - 3), x, 3, '-') | -2
    Limit(Integral(Abs(t - x), (t, 2, 3)), x, R(5, 2)) | 1/4
    Limit(Sum(1/k, (k, 1, n)) - log(n), n, oo)         | -psi(1)
    Limit(Sum(1/(n + k), (k, 1, n)), n, oo)            | log(2)
    Limit(Piecewise((log(4), x < 0), (2*log(2), True)), x, 0, '+-') | log(4)
    """,
)
def test_a_limit_is_the_known_one(text, wanted):
    assert is_equal(worked_out(text), T(wanted))


@table(
    "text words",
    """
    Limit(sign(x), x, 0, '+-')  | -1 from the left, and 1 from the right
    Limit(1/x, x, 0, '+-')      | -oo from the left, and oo from the right
    Limit(exp(1/x), x, 0, '+-') | 0 from the left, and oo from the right
    """,
)
def test_two_sides_that_differ_leave_no_limit(text, words):
    found = worked_out(text)
    assert (found.op, found.head) == ("no limit", words)


@table("text", "Limit(y*sign(x), x, 0, '+-') \n Limit(x*Integral(Abs(y - t), (t, 0, 1)), x, 1)")
def test_a_limit_asks_for_the_sign_of_a_parameter_that_decides_it(text):
    with pytest.raises(Split) as wanted:
        worked_out(text)
    assert wanted.value.guard.symbols == {y}


@table(
    "body ends",
    """
    k + c          | 2, 4
    k + c          | 4, 1
    k              | 1, n
    3*c            | 2, n + 1
    (2*k + 1)/k**2 | n, 2*n
    c**k*exp(k)    | 1, n
    k + 7          | 0, j
    """,
)
def test_a_product_in_factorials_has_the_value_of_its_factors(body, ends):
    node, where = T(f"product({body}, k, {ends})"), region("j [-5, oo)")
    cases = list(over_cases([node], where, lambda forms, case: (forms[0], case)))
    for point in grid(where, node.symbols, 9):
        (form,) = [form for form, case in cases if contains(case, point)]
        assert "product" not in form.ops and close(value(form, point), value(node, point))


def test_an_endless_product_is_a_limit_and_a_product_keeps_its_poles():
    assert is_equal(settled(T("product(1 - 1/k**2, k, 2, oo)"), Region()), T("1/2"))
    assert substitute(settled(T("product(k*x/x, k, 1, n)"), Region()), {x: 0, T("n"): 2}) is UNDEFINED


@table(
    "text reason",
    """
    product(k, k, 1, x)        | must be integers
    product(k, k, 1/2, 3)      | must be integers
    product(k, k, minus_oo, 3) | must be integers
    product(k**2 + 1, k, 1, n) | no value
    product(k**k, k, 1, n)     | no value
    product(x*k + 1, k, 1, n)  | no value
    """,
)
def test_a_product_without_a_known_form_is_refused(text, reason):
    with pytest.raises(Open, match=reason):
        settled(T(text), Region())


def test_only_so_many_factors_are_written_out(monkeypatch):
    monkeypatch.setattr(calculus, "_MAX_FACTORS", 3)
    assert settled(T("product(k**2 + 1, k, 1, 3)"), Region()).whole == 100
    with pytest.raises(Open, match="no value"):
        settled(T("product(k**2 + 1, k, 1, 4)"), Region())


@table(
    "text wanted",
    """
    D(exp(w) + 1/w, w)  | False
    D(log(x**2 + 1), x) | False
    D(log(1 + I*x), x)  | False
    D(x*log(w), x)      | False
    log(w)              | False
    D(log(w), w)        | True
    D(sqrt(w + x), x)   | True
    D(atan(w + I), w)   | True
    D(log(I*x - 1), x)  | refused
    """,
)
def test_a_derivative_knows_whether_it_may_meet_a_branch_cut(text, wanted):
    if wanted == "refused":
        with pytest.raises(Open, match="branch cut"):
            calculus.crosses_a_cut(T(text), Region())
    else:
        assert str(calculus.crosses_a_cut(T(text), Region())) == wanted


@table("ends wanted", "[1, 2] | 1 \n [0, 1] | -1 \n [-1, 2] | undefined")
def test_only_a_kink_at_an_end_of_the_range_is_seen_from_one_side(ends, wanted):
    node = calculus.evaluate(read(*arguments("D(Abs(x - 1), x)")), region(f"x {ends}"), EXACT)
    assert settled(substitute(node, {x: 1}), Region()) is T(wanted)


def test_a_derivative_enters_a_sum_only_if_its_limits_are_finite_and_stay_put():
    moved = calculus.evaluate(T("D(sum(x**2*k, k, 1, n), x)"), Region(), EXACT)
    assert (moved.op, moved.args[0].op) == ("sum", "derivative")
    for text in ("D(sum(x/2**k, k, 0, oo), x)", "D(sum(x*2**k, k, minus_oo, 0), x)"):
        assert (
            is_equal(settled(T(text), Region()), T("2"))
            and calculus.evaluate(T(text), Region(), EXACT).op != "sum"
        )
