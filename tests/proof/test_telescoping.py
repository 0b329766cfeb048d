"""Gosper's and Zeilberger's algorithms, checked in numbers and against the sums that are known to close."""

import pytest

from qi_verify.proof import telescoping
from qi_verify.proof.induction import linear_parts, recurrences, steps, vanishes_with_sums
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.rings import Ring, expanded
from qi_verify.proof.sums import is_zero
from qi_verify.proof.telescoping import quotient, step, telescope
from qi_verify.proof.terms import ONE, ZERO, substitute
from tests.proof.oracle import T, c, close, k, mp, n, region, table, value, x

POINT = {k: mp.mpf(3), n: 11, x: mp.mpf(2) / 7, c: mp.mpf(5) / 3}
FAR = region("k [1, oo)")


def at(node, shift=0):
    return value(node, POINT | {k: POINT[k] + shift})


@table("body", "k**2 + x \n 2**k/fac(k) \n C(n, k)*c**k \n C(2*k, k)/(k + c) \n (-1)**k*gamma(k + 1/2) \n x")
def test_the_step_of_a_hypergeometric_term_is_rational(body):
    ratio = step(T(body), k, FAR)
    assert close(at(ratio), at(T(body), 1) / at(T(body)))
    assert ratio.ops <= {"number", "symbol", "add", "mul", "power"} and not ratio.raised


@table("body", "2**k + 1 \n sqrt(k) \n k**k \n 2**(k**2) \n log(k + 1) \n f(k) \n k - k")
def test_other_terms_have_no_step(body):
    assert step(T(body), k, FAR) is None


def test_a_quotient_may_hold_anything_that_is_free_of_the_index():
    assert close(at(quotient(T("sqrt(c)*2**k*k"), T("2**k*exp(x)"), k, FAR)), at(T("sqrt(c)*k/exp(x)")))


@table(
    "body",
    """
    1
    k
    k**4 - x*k
    c**k
    k**2*3**k
    1/(k*(k + 1))
    1/(k*(k + 3))
    1/((k + c)*(k + c + 2))
    1/(4*k**2 - 1)
    (2*k + 1)/((k**2 + 1)*(k**2 + 2*k + 2))
    k*fac(k)
    k/fac(k + 1)
    (-1)**k*C(n, k)
    C(2*k, k)/4**k
    (n - 2*k)*C(n, k)**2
    (4*k + 1)*fac(k)/fac(2*k + 1)
    C(2*k, k)**2/((k + 1)*16**k)
    (k + 1)/((k**2 + 1)*(k**2 + 4*k + 5))
    (2*k + 3)/((k**2 + 1)*(k**2 + 6*k + 10))
    gamma(k + c)/gamma(k + x)
    (k + 1)*(k + 2)*(k + 3)
    """,
)
def test_gosper_finds_the_partial_sums_where_they_close(body):
    (weight,), multiple = telescope(step(T(body), k, FAR), [ONE], k)
    partial = multiple * T(body)
    assert at(weight) and close(at(partial, 1) - at(partial), at(weight * T(body)))


@table(
    "body",
    """
    1/k
    1/k**2
    fac(k)
    1/fac(k)
    C(n, k)
    2**k/k
    1/(k*(2*k + 1))
    1/(k*(k + c))
    1/(k*(k + c + 3))
    1/(k*(c*k + 1))
    """,
)
def test_gosper_finds_none_where_they_do_not(body):
    assert telescope(step(T(body), k, FAR), [ONE], k) is None


def test_a_term_that_ends_at_once_has_no_partial_sum():
    assert telescope(ZERO, [ONE], k) is None


def test_factors_are_matched_only_so_many_places_apart(monkeypatch):
    monkeypatch.setattr(telescoping, "_MAX_SHIFT", 4)
    near, far = (telescope(step(T(f"1/(k*(k + {gap}))"), k, FAR), [ONE], k) for gap in (5, 6))
    assert near and far is None


@pytest.mark.parametrize("degree", [1, 2, 3, 6])
def test_gosper_tries_the_degree_at_which_the_leading_terms_cancel(degree):
    """T·R telescopes, for a polynomial R whose degree the right side does not show."""
    body = T(f"gamma(k + 1/2)*gamma(k + 1/3)/(gamma(k + {degree} + 5/6 + 1/5)*gamma(k + 1 - 1/5))")
    (weight,), multiple = telescope(step(body, k, FAR), [ONE], k)
    assert close(at(multiple * body, 1) - at(multiple * body), at(weight * body))


@table(
    "body order",
    """
    (-1)**k*C(n, k)        | 0
    C(n, k)*c**k           | 1
    C(n, k)**2             | 1
    C(n, k)/(k + 1)        | 1
    C(n, k)**3             | 2
    C(n, k)**2*C(n + k, k) | 2
    C(n - k, k)            | 2
    C(n - 2*k, k)          | 3
    """,
)
def test_zeilberger_finds_the_recurrence_of_least_order(body, order):
    weights, multiple = next(recurrences(T(body), step(T(body), k, FAR), k, n, FAR))
    total = sum(weight * substitute(T(body), {n: n + i}) for i, weight in enumerate(weights))
    point = {k: 2, n: 11, c: 3}
    change = value(multiple * T(body), point | {k: 3}) - value(multiple * T(body), point)
    assert len(weights) == int(order) + 1 and value(weights[-1], point) and close(value(total, point), change)


@table("body", "C(n - 3*k, k) \n 2**(n*k)/fac(k)")
def test_no_recurrence_is_sought_past_the_third_order_or_for_other_terms(body):
    assert list(recurrences(T(body), step(T(body), k, FAR), k, n, FAR)) == []


def test_a_term_that_is_linear_in_its_sums_comes_apart():
    first, second = T("sum(1/k, k, 1, n), sum(1/k**2, k, 1, n)")
    found = dict(linear_parts((x * first - 3 * second + 1) / n))
    assert found == {first: expanded(x / n), second: expanded(-3 / n)}
    others = (first**2, first * second, 1 / first, second / first, x, first**x)
    assert [linear_parts(each) for each in others] == [None] * 6


def test_a_short_range_of_integers_is_gone_through_one_by_one():
    node = T("sum(1/k, k, 1, n) - n")
    with pytest.raises(Split) as wanted:
        vanishes_with_sums(node, region("n [1, 301]"))
    assert wanted.value.guard is n - 151
    assert not vanishes_with_sums(node, region("n [1, 302]"))


@table(
    "left right where",
    """
    sum(C(n, k)**2, k, 1, n - 1)          | C(2*n, n) - 2                                 |
    sum(C(n, k)**2, k, 2, n + 2)          | C(2*n, n) - 1 - n**2                          |
    sum(C(n, k)/(k + 1), k, 0, n)         | (2**(n + 1) - 1)/(n + 1)                      | n [3, oo)
    sum(k*C(n, k)**2, k, 0, n)            | n*sum(C(n, j)**2, j, 0, n)/2                  |
    sum(C(n, k)**2*(2*k - n)**3, k, 0, n) | 0                                             |
    sum(1/k, k, 1, n + 2)                 | sum(1/j, j, 2, n) + 1 + 1/(n + 1) + 1/(n + 2) |
    sum(f(k), k, 1, n)                    | sum(f(k + 1), k, 0, n - 1)                    |
    sum(f(k), k, -n, n)                   | sum(f(k) + f(-k), k, 1, n) + f(0)             |
    (n + 1)*sum(1/k, k, 1, n) - n         | sum((n + 1 - k)/k, k, 1, n)                   |
    sum(C(n + k, k)/2**k, k, 0, n)        | 2**n                                          |
    """,
)
def test_induction_proves_an_identity_and_none_that_fails_anywhere(left, right, where):
    case, gap = region(where), T(left) - T(right)
    index = min(gap.symbols)
    first = case[index].low
    assert is_zero(gap, case)
    assert not is_zero(gap + 1, case) and not is_zero(gap + index - first, case)


@table(
    "gap where",
    """
    sum(C(n, k)**2, k, 0, n) - 2*C(2*n, n)               |
    sum(C(n, k)**2, k, 0, n) - C(2*n, n)*(n - 2)/(n - 2) |
    sum(C(n, k)**2, k, 1, n) - C(2*n, n)                 |
    sum(C(j, k)**2, k, 0, j + 1) - C(2*j, j)             | j [-1, oo)
    sum(1/k, k, 1, n) - sum(1/k, k, 2, n)                |
    sum(1/k, k, 1, n) - sum(1/k, k, 1, m)                |
    sum(1/k, k, 1, n)**2 - sum(1/k**2, k, 1, n)          |
    (n - 1)*sum(1/k, k, 1, n)                            |
    sum(C(n - k, k), k, 0, n) - n                        |
    """,
)
def test_a_recurrence_alone_proves_nothing(gap, where):
    assert not is_zero(T(gap), region(where))


@table(
    "text growths",
    """
    sum(1/k, k, 1, n) - 1            | 1,
    sum(1/k, k, n, 3*n) + n          | 1,
    sum(1/k, k, 2*n, 2*n + 5)        | 1,
    sum(1/k, k, 1, n)**2             | 1,
    (2*n - 1)*2**n/(2*n + 1)         | 2*(2*n + 1)**2/((2*n - 1)*(2*n + 3)), 1
    3**n - n                         | 3, 1
    fac(n) - 2**n + exp(n)           | n + 1, 2, exp(1), 1
    (-2)**n + 2**n*sum(1/k, k, 1, n) | 1,
    sum(1/(k + n), k, 1, n)          | ()
    sum(1/k, k, -n, -1)              | ()
    sum(1/k, k, 1, 9 - n)            | ()
    sum(1/k, k, 1, n**2)             | ()
    sum(1/k, k, n**2, 99)            | ()
    """,
)
def test_a_step_of_an_induction_is_the_next_value_less_a_positive_multiple_of_this_one(text, growths):
    found = [value(each, {n: 3}) for each in steps(T(text), n, Region())]
    now, following = (value(T(text), {n: at}) for at in (3, 4))
    wanted = [following - value(growth, {n: 3}) * now for growth in T(growths)]
    assert len(found) == len(wanted) and all(map(close, found, wanted))


@table(
    "left right where",
    """
    sum(C(j, k)**2, k, 0, j)         | C(2*j, j)                             | j [0, oo)
    sum(C(n, k)**2, k, 0, n)*x       | x*C(2*n, n)                           | x - y: +
    sum(C(n, k)**2, k, 0, n)*(n - 3) | (n - 3)*C(2*n, n)                     |
    sum(C(n, k)**2, k, 1, n)*m       | m*C(2*n, n) - m                       |
    n*sum(1/k, k, 1, n)              | sum(n/k, k, 2, n + 1) + n - n/(n + 1) |
    """,
)
def test_induction_goes_through_factors_that_may_be_zero_and_other_symbols(left, right, where):
    assert is_zero(T(left) - T(right), region(where))


@table(
    "text holds",
    """
    sum(k, k, 1, n) - n*(n + 1)/2                  | True
    (n + 2)*sum(k, k, 1, n) - n*(n + 1)*(n + 2)/2  | True
    x*sum(k, k, 1, n) - x*n*(n + 1)/2              | True
    sum(k, k, 1, n) - n*(n + 1)/2 + 1              | False
    sum(k, k, 1, n) - n**2                         | False
    sum(C(n, k), k, 0, n) - 2**n                   | True
    sum(C(n, k), k, 0, n) - 2                      | False
    sum(C(n, k), k, 0, n) - 2**n*C(n + 1, n + 1)*2 | False
    """,
)
def test_induction_alone_decides_a_sum_that_was_not_worked_out(text, holds):
    assert str(vanishes_with_sums(T(text), region("x (0, 1)"))) == holds


@table(
    "a b side bound",
    """
    k + 1    | 2*k            | 3 | 2
    k**2     | k              | 3 | 1
    k**2     | k              | 0 | -1
    k**2 + k | k**2           | 4 | 3
    k**2 + k | k**2 + 8*k     | 4 | 7
    k**2 + k | k**2 + c*k     | 0 | -1
    k**2 + k | k**2 + k/c + k | 0 | -1
    1        | 1              | 2 | 3
    """,
)
def test_gospers_bound_on_the_degree_of_the_unknown_polynomial(a, b, side, bound):
    ring = Ring(T(a), T(b), k)
    first, second = (ring.ratio(T(each)) for each in (a, b))
    polynomials = first.top * second.bottom, second.top * first.bottom
    assert telescoping._degree(*polynomials, int(side), ring.atoms.index(k)) == int(bound)


@table(
    "a b shifts",
    """
    (k + 5)*(k + 1)*c | (k + 2)*(k + 1)*(c + 1) | 3, 4
    k**2 + 4*k + 5    | k**2 + 1                | 2,
    k + 1             | k + 5                   | ()
    2*k + 1           | k                       | ()
    k + c + 3         | k                       | ()
    c*k + 3           | k                       | ()
    """,
)
def test_the_shifts_at_which_two_polynomials_share_a_factor(a, b, shifts):
    ring = Ring(T(a), T(b), k)
    found = telescoping._shifts(ring.ratio(T(a)).top, ring.ratio(T(b)).top, ring.atoms.index(k))
    assert found == [h.whole for h in T(shifts)]
