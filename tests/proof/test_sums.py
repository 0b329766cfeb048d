"""Closed forms of sums agree with the sums themselves, and series have their known values."""

import pytest

from qi_verify.proof import sums
from qi_verify.proof.pieces import over_cases, settled
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.terms import UNDEFINED, Open, call, walk
from tests.proof.oracle import T, c, close, contains, grid, j, k, n, region, table, value, x


def total(body, ends, where=""):
    return settled(T(f"sum({body}, k, {ends})"), region(where))


@table(
    "body ends where",
    """
    k**2 + x              | 2, 5     |
    k**2                  | 5, 2     |
    k**2                  | 3, 2     |
    1/(k + c)             | n, n + 2 |
    k - k                 | 1, n     |
    k**3                  | 1, n     |
    k                     | 3, j     |
    k                     | j, 2*j   |
    k*2**k                | -n, n    |
    x**k                  | 0, n     |
    1/(k*(k + 2))         | 1, n     |
    k*fac(k)              | 0, n     |
    2**k + 3**k           | 0, n     |
    k*(2**k + 1)*c        | 0, n     |
    (-1)**k*C(n, k)       | 0, n     |
    (-1)**k*C(n, k)*k     | 0, n     |
    (n - 2*k)*C(n, k)     | 1, n     |
    C(n, k)               | 0, n     |
    C(n, k)*c**k          | 1, n     |
    C(n, k)*2**k          | 0, n - 1 |
    C(n + 1, k)*2**k      | 1, n     |
    C(n + 1, k)*2**k      | 2, n + 1 |
    C(n, k - 3)*k         | 3, n + 3 |
    C(n, k)/(k + 1)       | 0, n     |
    C(n, k)*k**2          | 0, n     |
    C(n + 1, k + 1)/(k + 2) | 0, n     |
    C(n, k)/(n - k + 1)   | 0, n     |
    C(n, k)/((k + 1)*(n - k + 1)) | 0, n     |
    C(n, k)*3**k/((k + 1)*(k + 2)) | 0, n     |
    k**2*3**k*rgamma(k + 1)*rgamma(n - k + 1) | 0, n     |
    abs(k - 2)            | 0, n     |
    abs(2*k - 4)          | 0, n + 1 |
    floor(k/2)            | 1, n     |
    floor(k/3)            | -n, 1    |
    (k + 1)*sqrt(k + 3) - (k - 1)*sqrt(k + 1) | 1, n     |
    k*(sqrt(k + 1) - 2*sqrt(k) + sqrt(k - 1)) | 1, n     |
    sqrt(k) - sqrt(k + 8) | 1, n     |
    sign(k)               | 0, n     |
    cases(k - n, 1, 5, k) | 0, n     |
    cases(k - n, 1, 5, k) | 0, 2*n   |
    sum(j, j, 0, k)       | 0, n     |
    """,
)
def test_a_closed_form_is_the_sum_in_every_case(body, ends, where):
    node = T(f"sum({body}, k, {ends})")
    cases = list(over_cases([node], region(where), lambda forms, case: (forms[0], case)))
    assert all(not isinstance(case, Open) and "sum" not in case[0].ops for case in cases)
    points = grid(region(where), node.symbols, 9) + [dict.fromkeys(node.symbols, at) for at in (4, 7)]
    for point in points:
        (found,) = [value(form, full) for form, case in cases for full in _within(case, point)]
        assert close(value(node, point), found)


def _within(case, point):
    """The point, if it lies in the case, with a value for the quotient of an integer that was divided."""
    own = {name for name in case.ranges if name not in point}
    fuller = [point | dict.fromkeys(own, quotient) for quotient in (range(-2, 9) if own else [0])]
    return [full for full in fuller if contains(case, full)]


@table(
    "body ends wanted",
    """
    (1/2)**k            | 1, oo        | 1
    (1/2)**k            | n, oo        | 2**(1 - n)
    2**k                | minus_oo, 3  | 16
    (1/2)**abs(k)*(k + 1) | minus_oo, oo | 3
    1/(k*(k + 1))       | 2, oo        | 1/2
    k                   | 0, oo        | oo
    -(3**k)             | 0, oo        | minus_oo
    c**k/fac(k)         | 0, oo        | exp(c)
    k**2*(-2)**k/fac(k) | 0, oo        | 2*exp(-2)
    3**k/fac(k)         | 2, oo        | exp(3) - 4
    9**k/fac(2*k)       | 0, oo        | (exp(3) + exp(-3))/2
    9**k/fac(2*k + 1)   | 0, oo        | (exp(3) - exp(-3))/6
    (-4)**k/fac(2*k)    | 0, oo        | cos(2)
    1/k**2              | 1, oo        | zeta(2)
    1/k**2              | 3, oo        | zeta(2) - 5/4
    1/k**4              | 1, oo        | zeta(4)
    1/k**6              | 1, oo        | zeta(6)
    (-1)**k/k**2        | 1, oo        | -pi**2/12
    (-1)**k/k**4        | 1, oo        | -7*pi**4/720
    1/(2*k - 1)**2      | 1, oo        | pi**2/8
    1/(2*k + 1)**4      | 0, oo        | pi**4/96
    (-1)**k/k           | 1, oo        | -log(2)
    (-1)**k/(2*k + 1)   | 0, oo        | pi/4
    (1/3)**k/k          | 1, oo        | log(3/2)
    1/k                 | 1, oo        | oo
    -1/(2*k + 1)        | 1, oo        | minus_oo
    1/(k**2 + 1)        | 1, oo        | (pi*(exp(2*pi) + 1)/(exp(2*pi) - 1) - 1)/2
    1/k**3              | 1, oo        | zeta(3)
    (-1)**k/k           | 2, oo        | 1 - log(2)
    (-1)**k/(k**2 + 2*k) | 3, oo        | -1/24
    cos(k)/2**k         | n, oo        | (4*cos(n) - 2*cos(n - 1))/(2**n*(5 - 4*cos(1)))
    k**2*(c + 1)**k     | minus_oo, 0  | (c + 1)*(c + 2)/c**3
    k                   | minus_oo, -1 | minus_oo
    -c*k*(-1)**(2*k)    | 1, oo        | minus_oo
    (-1/3)**k/(2*k + 1) | 0, oo        | pi/(2*sqrt(3))
    cos(k)/2**k         | 0, oo        | (4 - 2*cos(1))/(5 - 4*cos(1))
    (I/2)**k/(k + 1)    | 0, oo        | 2*I*log(1 - I/2)
    floor(k/2)/2**k     | 0, oo        | 2/3
    (-1/2)**k/(k + 2)   | 0, oo        | 2 - 4*log(3/2)
    C(2*k, k)/8**k      | 0, oo        | sqrt(2)
    C(k + c, k)/3**k    | 0, oo        | (3/2)**(c + 1)
    C(k + c - 1, k)*k/2**k | 0, oo        | c*2**c
    C(2*k, k)/((k + 1)*8**k) | 0, oo        | 4 - 2*sqrt(2)
    C(2*k, k)/((k + 1)*(k + 2)*8**k) | 0, oo        | (4*sqrt(2) - 4)/3
    """,
)
def test_a_series_has_its_known_value(body, ends, wanted):
    found = total(body, ends)
    assert found is T(wanted) or close(*(value(each, {c: 1.25, n: 3}) for each in (found, T(wanted))))


@table(
    "body ends reason",
    """
    k                  | oo, 0       | backwards
    k                  | 0, minus_oo | backwards
    k                  | 0, x        | must be integers
    k                  | 1/2, oo     | must be integers
    (-1)**k            | 0, oo       | no value
    (-2)**k/k          | 1, oo       | no value
    (-1)**k*k          | 0, oo       | no value
    (-1)**k*fac(k)     | 0, oo       | no value
    (-1)**k*k/(k + 1)  | 0, oo       | no value
    (3/4 + 3*I/4)**k/k | 1, oo       | no value
    cos(k)             | 0, oo       | no value
    floor(k/13)        | 0, n        | cannot follow
    """,
)
def test_a_sum_that_diverges_or_passes_a_limit_gets_no_value(body, ends, reason):
    with pytest.raises(Open, match=reason):
        total(body, ends)


@table(
    "body ends", "1/(k - 3) | 1, 5 \n 1/(k - 3) | 1, oo \n 1/((k - 3)*(k - 2)) | 1, n + 2 \n 1/(k - k) | 1, n"
)
def test_a_sum_with_an_undefined_term_is_undefined(body, ends):
    try:
        assert total(body, ends) is UNDEFINED
    except Open:
        assert "oo" in ends


@table("body ends", "x**k | 0, n \n c**k | 0, oo \n k | 1, j \n 1/(k + x)/(k + x + 1) | 1, n")
def test_a_sum_asks_about_the_values_at_which_its_closed_form_breaks_down(body, ends):
    with pytest.raises(Split) as wanted:
        total(body, ends)
    assert wanted.value.guard.symbols <= {x, c, j}


def test_a_sum_without_a_closed_form_stays_a_sum():
    found = total("1/k + 2**k", "1, n")
    assert "sum" in found.ops and settled(found, Region()) is found
    assert close(value(found, {n: 4}), value(T("25/12 + 30")))


def test_only_so_many_terms_are_written_out(monkeypatch):
    monkeypatch.setattr(sums, "_MAX_TERMS", 4)
    assert total("1/k", "3, 6") is T("19/20") and total("1/k", "3, 7").op == "sum"


@table(
    "body partial ends wanted",
    """
    2*k + 1                       | k**2     | 2, n + 2 | (n + 3)**2 - 4
    2*k + 1                       | k**2 + k | 2, n + 2 | None
    1/(k*(k + 1))                 | -1/k     | 1, oo    | 1
    cases(k, 0, 7, 1)             | k        | 0, n + 9 | n + 16
    cases(k - n - 9, 1, 7, 0)     | k        | 0, n + 9 | n + 16
    cases(k*(k - n - 9), 1, 7, 0) | k        | 0, n + 9 | n + 22
    cases(k - 2, 7, 1, 1)         | k        | 0, n + 9 | n + 22
    cases(k - 4, 7, 1, 1)         | k        | 0, n + 9 | n + 34
    cases(k - n - 5, 1, 1, 7)     | k        | 0, n + 9 | n + 34
    cases(k - 5, 7, 1, 1)         | k        | 0, n + 9 | None
    cases(k - n - 4, 1, 1, 7)     | k        | 0, n + 9 | None
    cases(k - 8, 0, 1, 1)/2**k    | -2/2**k  | 0, oo    | 1/128
    cases(k, 0, 7, 1)/2**k        | -2/2**k  | 0, oo    | 8
    cases(k - 9, 0, 1, 1)/2**k    | -2/2**k  | 0, oo    | None
    """,
)
def test_a_sum_telescopes_but_for_a_few_terms_at_its_ends(body, partial, ends, wanted):
    found = sums.telescoped(T(body), T(partial), T("k"), *T(ends), Region())
    assert found is None if T(wanted) is None else close(value(found, {n: 2}), value(T(wanted), {n: 2}))


@table(
    "ratio ends where count",
    """
    3*(n - k)/(k + 1)    | 2, n + 4 |  | 5
    1/(k + 1)            | 0, n     |  | 0
    c/(k + 1)            | 2, oo    |  | 1
    -1/(k + 1)**2        | 2, oo    |  | 2
    (k + c)/(3*k + 4)    | 2, oo    |  | 3
    (2*k + 1)/(6*k + 7)  | 2, oo    |  | 3
    (2*k + 1)/(6*k + 13) | 2, oo    |  | 3
    1/3                  | 2, oo    |  | 2
    3                    | 2, oo    |  | 0
    """,
)
def test_each_classical_series_has_the_sum_that_it_is_given_with(ratio, ends, where, count):
    low, high = T(ends)
    known = list(sums._classical(T(ratio), k, low, high, region(where)))
    assert len(known) >= int(count) and len(dict(known)) == len(known) and bool(known) == (count != "0")
    for body, wanted in known:
        found = value(call("sum", body, k, low, 30 if high.op == "infinity" else high), {n: 1, c: 1.25})
        assert abs(found - value(wanted, {n: 1, c: 1.25})) < 1e-11  # the rest is below 3⁻²⁸·30²


@table(
    "text",
    """
    rgamma(n - k + 1)/(n - k + 1)
    rgamma(k)/(k*(k + 1)*(k + 2)*(k + 3)*(k + 4))
    rgamma(k + 1)*rgamma(n - k)/((k + 1)*(n - k))
    """,
)
def test_a_pole_that_a_zero_of_one_over_gamma_cancels_is_taken_out(text):
    found = sums._without_poles(T(text), k, Region())
    assert found.total and close(*(value(each, {k: 2.5, n: 7}) for each in (found, T(text))))


def test_a_term_without_poles_keeps_its_factorials():
    for node in T("rgamma(k)/(2*k + 1), rgamma(k)/x"):
        assert T("rgamma(k)") in walk(sums._without_poles(node, k, Region()))


@table("high outcome", "n + 7 | asks \n n + 8 | closes")
def test_the_margins_of_a_telescoping_sum_must_leave_terms_between_them(high, outcome):
    def attempt():
        return sums.telescoped(T("cases(k - 4, 7, 1, 1)"), k, k, T("0"), T(high) - 1, region("n [1, oo)"))

    if outcome == "asks":
        with pytest.raises(Split):
            attempt()
    else:
        assert close(value(attempt(), {n: 1}), 4 * 7 + 5)


def test_only_so_many_remainders_and_shifts_are_followed(monkeypatch):
    monkeypatch.setattr(sums, "_MAX_REMAINDERS", 2)
    assert close(value(total("floor(k/2)/2**k", "0, oo")), value(T("2/3")))
    with pytest.raises(Open, match="cannot follow"):
        total("floor(k/3)/2**k", "0, oo")
    assert ["sum" in total(f"f(k) - f(k + {gap})", "1, n").ops for gap in (8, 9, -8, -9)] == [False, True] * 2
