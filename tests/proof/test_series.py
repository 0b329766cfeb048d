"""Limits that are known from calculus, and limits that do not exist."""

import pytest

from qi_verify.proof import series
from qi_verify.proof.normal import vanishes
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.series import limit
from qi_verify.proof.terms import Open, slope
from tests.proof.oracle import T, mp, n, number, region, table, value, x

PLACES = {"oo": ("oo", -1), "-oo": ("minus_oo", 1)}


def found(text, place):
    """At a place such as "0+" or "oo", in n if that occurs and else in x."""
    at, side = PLACES.get(place) or (place[:-1], int(place[-1] + "1"))
    return limit(T(text), n if n in T(text).symbols else x, T(at), side, Region())


@table(
    "text place wanted",
    """
    y                           | 0+   | y
    x**2 + log(x)*abs(x - 3)    | 2-   | 4 + log(2)
    (x**2 - 1)/(x - 1)          | 1-   | 2
    (x**3 - y**3)/(x - y)       | y+   | 3*y**2
    1/x                         | 0+   | oo
    1/x                         | 0-   | minus_oo
    -c/x**2                     | 0-   | minus_oo
    x**3                        | -oo  | minus_oo
    (2*x**2 + 1)/(3*x**2 - x)   | -oo  | 2/3
    (x + 1)**5 - x**5 - 5*x**4 - 10*x**3 - 10*x**2 - 5*x | oo   | 1
    (x - x)/x                   | 0+   | 0
    (1/x)**0                    | 0+   | 1
    exp(x - x)/x*x              | 0+   | 1
    sin(x)/x                    | 0-   | 1
    (sin(x) - x)/x**3           | 0+   | -1/6
    (sin(x) - x + x**3/6)/x**5  | 0-   | 1/120
    (cos(x) - 1 + x**2/2 - x**4/24)/x**6 | 0+   | -1/720
    (exp(x) - 1 - x - x**2/2)/x**3 | 0+   | 1/6
    (exp(x**2) - 1 - x**2 - x**4/2 - x**6/6 - x**8/24 - x**10/120)/x**12 | 0+   | 1/720
    (exp(sqrt(x)) - 1 - sqrt(x) - x/2)/x**(3/2) | 0+   | 1/6
    (exp(x**(1/4)) - 1 - x**(1/4))/sqrt(x) | 0+   | 1/2
    (log(1 + x) - x)/x**2       | 0+   | -1/2
    (log(2 + 3*x) - log(2))/x   | 0+   | 3/2
    (sqrt(4 + x) - 2 - x/4)/x**2 | 0+   | -1/64
    (atan(1 + x) - pi/4)/x      | 0+   | 1/2
    (erf(x) + si(x))/x          | 0+   | 1 + 2/sqrt(pi)
    (sinc(x) - 1)/x**2          | 0+   | -1/6
    sinc(x, 1)/x                | 0+   | -1/3
    sinc(x)                     | oo   | 0
    1/x - 1/sin(x)              | 0+   | 0
    1/x**2 - 1/sin(x)**2        | 0+   | -1/3
    ((sin(1)**2 + cos(1)**2 - 1)/x + 1) | 0+   | 1
    x/((sin(y)**2 + cos(y)**2 - 1) + 2*x) | 0+   | 1/2
    sqrt(x)                     | 0+   | 0
    sqrt(x**2 + x) - x          | oo   | 1/2
    sqrt(x**2 + x)/x            | -oo  | -1
    (x**3 + x**2)**(1/3) - x    | oo   | 1/3
    abs(x)/x                    | 0-   | -1
    sign(atan(x) + x**-3)       | 0-   | -1
    sign(sqrt(x) + abs(x))      | 0+   | 1
    sign(x + x**2*g(x))         | 0+   | 1
    sign(x**2 - x**3)           | 0-   | 1
    sign(x - x)                 | 0+   | 0
    cases(x - 1, 1, 2, 3)       | 1+   | 3
    cases(x - 1, 1, 2, 3)       | 1-   | 1
    floor(x)                    | 2-   | 1
    floor(x)                    | 2+   | 2
    floor(x)                    | 5/2- | 2
    floor(2 + x - x)            | 0-   | 2
    floor(cos(x))               | 0+   | 0
    floor(x)/x                  | oo   | 1
    x*floor(3/x)                | 0-   | 3
    log(x)                      | 0+   | minus_oo
    log(x)                      | oo   | oo
    log(x)                      | -2+  | log(2) + I*pi
    log(x) - log(-x)            | 0-   | I*pi
    log(2*x) - log(x)           | oo   | log(2)
    x*log(x)**3                 | 0+   | 0
    1/(x*log(x))                | 0+   | minus_oo
    1/log(x)                    | 0+   | 0
    log(x**3 + 1)/log(x)        | oo   | 3
    log(log(x))                 | oo   | oo
    log(log(x))/log(x)          | oo   | 0
    log(log(log(x)))            | oo   | oo
    sign(log(x) + 5)            | 0+   | -1
    log(1 + exp(x)) - x         | oo   | 0
    log(3*exp(x**2))/x**2       | oo   | 1
    exp(1/x)                    | 0+   | oo
    exp(1/x)                    | 0-   | 0
    -exp(x)/x**50               | oo   | minus_oo
    x**50*exp(-sqrt(x))         | oo   | 0
    exp(x) - exp(2*x)           | oo   | minus_oo
    exp(2*x) - exp(x)           | oo   | oo
    (exp(x) + 2*exp(-x))/(3*exp(x) + x) | oo   | 1/3
    (exp(x) + 2*exp(-x))/(3*exp(x) + exp(-x)) | -oo  | 2
    sqrt(4*exp(2*x) + 1)/exp(x) | oo   | 2
    exp(x + 1/x)/exp(x)         | oo   | 1
    exp(exp(-x))                | oo   | 1
    exp(2*log(x) + 1)/x**2      | oo   | exp(1)
    x**x                        | 0+   | 1
    (x**x - 1)/(x*log(x))       | 0+   | 1
    x**(1/x)                    | oo   | 1
    (1 + y/x)**x                | oo   | exp(y)
    x*((1 + 1/x)**x - exp(1))   | oo   | -exp(1)/2
    cos(x)**(1/x**2)            | 0+   | exp(-1/2)
    x**c                        | 0+   | 0
    x**c                        | oo   | oo
    x**(c + 1)/x                | 0+   | 0
    x**(-c - 1)*x               | 0+   | oo
    (2*x)**c/x**c               | oo   | 2**c
    x**c*exp(-x)                | oo   | 0
    x**c + 1                    | 0+   | 1
    x**c + x**p + sign(x)       | 0+   | 1
    x**4*exp(-1/x**(1/2)) + exp(-1/x)/x | 0+   | 0
    (exp(x) + 1)/exp(x)*x - x   | oo   | 0
    1 + x**c                    | 0+   | 1
    exp(x**2*log(x))            | 0+   | 1
    (1/2)**n*(-1)**n*n          | oo   | 0
    x*(1/(x + x**2) - 1/x + 1)/x**2 | 0+   | 1
    (sqrt(x**4 + x**5) - x**2)/x**3 | 0+   | 1/2
    floor(2 - x**9)             | 0+   | 1
    cos(sqrt(x) + x*sin(1/x))   | 0+   | 1
    sin(sqrt(x)*sin(1/x))       | 0+   | 0
    erf(x*sin(1/x))             | 0+   | 0
    atan(sqrt(x)*sin(1/x))      | 0+   | 0
    atan(x + x*sin(1/x)/2)      | 0+   | 0
    f(sqrt(x))                  | 0+   | f(0)
    x**c + x**p - 2             | 0+   | -2
    x*sin(1/x)                  | 0+   | 0
    x*cos(log(x))               | 0+   | 0
    (x + sin(x))/x              | oo   | 1
    sin(exp(x))/x               | oo   | 0
    exp(-x)*sin(x)              | oo   | 0
    cos(exp(-x))                | oo   | 1
    atan(x)                     | -oo  | -pi/2
    x*(pi/2 - atan(x))          | oo   | 1
    x*(pi/2 + atan(x))          | -oo  | -1
    atan(exp(x))                | oo   | pi/2
    erf(x)                      | -oo  | -1
    x*(1 - erf(x))              | oo   | 0
    erf(exp(x))                 | oo   | 1
    si(x)                       | -oo  | -pi/2
    si(exp(x))                  | oo   | pi/2
    sqrt(x)*(si(x) - pi/2)      | oo   | 0
    rgamma(x + 3)               | 0+   | 1/2
    rgamma(x)                   | oo   | 0
    (-1)**n/n                   | oo   | 0
    (-1/2)**n                   | oo   | 0
    (1/2)**n*n                  | oo   | 0
    3**n/2**n                   | oo   | oo
    turn(n)/n                   | oo   | 0
    fac(n)/(n**n*exp(-n)*sqrt(n)) | oo   | sqrt(2*pi)
    n*(fac(n)/(n**n*exp(-n)*sqrt(2*pi*n)) - 1) | oo   | 1/12
    n**2*(fac(n)/(n**n*exp(-n)*sqrt(2*pi*n)) - 1 - 1/(12*n)) | oo   | 1/288
    C(2*n, n)*sqrt(n)/4**n      | oo   | 1/sqrt(pi)
    5**n/fac(n)                 | oo   | 0
    rgamma(x)/x                 | 0+   | 1
    rgamma(x - 2)/x             | 0-   | 2
    (rgamma(1 + x) - 1)/x       | 0+   | -psi(1)
    rgamma(x - 1/2)             | 0+   | rgamma(-1/2)
    psi(x) + 1/x                | 0+   | psi(1)
    (besselj(0, x) - 1)/x**2    | 0+   | -1/4
    psi(x, 1) - 1/x**2          | 0+   | pi**2/6
    x**4*psi(x - 1, 3)          | 0+   | 6
    x**3*psi(x, 2)              | 0-   | -2
    x**2*(psi(x) - log(x) + 1/(2*x)) | oo   | -1/12
    x**4*(psi(x) - log(x) + 1/(2*x) + 1/(12*x**2)) | oo   | 1/120
    x**3*(psi(x, 1) - 1/x - 1/(2*x**2)) | oo   | 1/6
    n**3*(log(fac(n)/(n**n*exp(-n)*sqrt(2*pi*n))) - 1/(12*n)) | oo   | -1/360
    (f(y + 2*x) - f(y - x) - 3*(f(y + x) - f(y)))/x | 0+   | 0
    f(y, x + 1, 2 + x)          | 0+   | f(y, 1, 2)
    exp(I*x)/x + exp(2*I*x)/x   | oo   | 0
    exp(x)*log(1 + exp(-x))     | oo   | 1
    exp(-x)*(exp(2*exp(x)) - 1) | -oo  | 2
    exp((I - 1)*x)              | oo   | 0
    sqrt(x)*log(x)**2/(x**(1/2)*log(x)**2 + 1) | oo   | 1
    1/(x + x**9) - 1/x          | 0+   | 0
    (1/(x**2 + x**3) - 1/x**2 + 1/x) | 0+   | 1
    (x**2*sin(1/x) + x)**-1*x   | 0+   | 1
    log(1/2 - x)                | 0+   | log(1/2)
    (-1)**n/n + 2**(-n)         | oo   | 0
    """,
)
def test_a_limit_is_the_known_one(text, place, wanted):
    result = found(text, place)
    assert result is T(wanted) or ("oo" not in wanted and vanishes(result - T(wanted), Region()))


@table(
    "text place",
    """
    sin(x)               | oo
    sin(1/x)             | 0+
    sin(log(x))          | 0+
    cos(exp(x))          | oo
    x*sin(x)             | oo
    sin(x)*exp(x)        | oo
    1/sin(x)             | oo
    rgamma(-x)*x         | oo
    (-1)**x              | oo
    exp(sin(x))          | oo
    atan(sin(x))         | oo
    erf(x*sin(x))        | oo
    sign(sin(x))         | oo
    x - floor(x)         | oo
    floor(1 + sin(1/x)*x) | 0+
    x*(si(x) - pi/2)     | oo
    1/(x**2*sin(1/x) + x) - 1/x | 0+
    (x**3 + x**4*sin(1/x))**-1*x**2 - 1/x | 0+
    erf(sin(1/x))        | 0+
    rgamma(sin(1/x) + 2) | 0+
    x**c*sin(1/x)/x**c   | 0+
    x**(-c)*x*sin(1/x)/x | 0+
    turn(n)              | oo
    (-1)**n              | oo
    (-2)**n              | oo
    exp(I*x)             | oo
    exp((1 + I)*x)       | oo
    sin(I*x)/x           | oo
    I*x                  | oo
    1/(x - x)            | 0+
    log(x - x)           | 0+
    log(-1 + I*x)        | 0-
    floor(x + I*x**30)   | 0+
    sign(x + I*x**30)    | 0+
    sign(x + sqrt(-x)*x**30) | 0+
    sign(x + turn(x)*x**30) | 0+
    sign(x + f(x)*x**30) | 0+
    turn(I*x)/x          | -oo
    sqrt(-1 + I*x)       | 0-
    rgamma(-x)           | oo
    f(x)                 | oo
    f(1/x)               | 0+
    f(log(x))            | 0+
    f(exp(x))            | oo
    exp(I*x) + exp(2*I*x) | oo
    psi(-x)              | oo
    x*besselj(0, x)      | oo
    atan(2*I + x)        | 0-
    cases(x, 1, 1, undefined) | 0+
    x**c*sin(x)          | oo
    x**c + sin(1/x)      | 0+
    """,
)
def test_no_limit_is_found_where_there_is_none(text, place):
    with pytest.raises(Open):
        found(text, place)


@table(
    "text place truth",
    """
    exp(x)*log(1 + exp(-x))              | oo | 1
    exp(x)*(exp(exp(-x)) - 1)            | oo | 1
    exp(x)*((exp(x) + 1)/exp(x) - 1)     | oo | 1
    exp(x)*sin(exp(-x))                  | oo | 1
    x*exp(x**2)*(1 - erf(x))             | oo | 1/sqrt(pi)
    n**3*(log(fac(n)/(n**n*exp(-n)*sqrt(2*pi*n))) - 1/(12*n)) | oo | -1/360
    (rgamma(1 + x) - 1)/x - (rgamma(1 + 2*x) - 1)/(2*x) | 0+ | 0
    rgamma(x)/x                          | 0+ | 1
    exp(exp(x))                          | oo | oo
    exp(log(x)**2)/x                     | oo | oo
    exp(sqrt(log(x)))                    | oo | oo
    atan(log(x))                         | oo | pi/2
    erf(x**c)                            | 0+ | 0
    atan(x**c)                           | 0+ | 0
    exp(x**c)                            | oo | oo
    x**c - x**(c + p)                    | oo | minus_oo
    x**c/(x**c + x**(2*c))               | 0+ | 1
    floor(x + pi)                        | 0+ | 3
    floor(pi + x)*2                      | 0- | 6
    sqrt(x)                              | 0- | 0
    sin(x**c)/x**(2*c)                   | 0+ | oo
    cos(x**(-c)) - 1                     | oo | 0
    exp(x**c)                            | 0+ | 1
    exp(-x**c)*x                         | oo | 0
    x**c/x**(c + 1/2)                    | oo | 0
    sqrt(x - x)                          | 0+ | 0
    (-1/2)**x                            | oo | 0
    (exp(x**(1/9)) - 1)/x**(1/9)         | 0+ | 1
    log(log(log(log(log(x)))))           | oo | oo
    x**6*(psi(x) - log(x) + 1/(2*x) + 1/(12*x**2) - 1/(120*x**4)) | oo | -1/252
    x**7*(psi(x, 1) - 1/x - 1/(2*x**2) - 1/(6*x**3) + 1/(30*x**5)) | oo | 1/42
    n**5*(log(fac(n)/(n**n*exp(-n)*sqrt(2*pi*n))) - 1/(12*n) + 1/(360*n**3)) | oo | 1/1260
    (exp(x**c) - 1)/x**c                 | 0+ | 1
    sin(x**c)/x**c                       | 0+ | 1
    x**2*(cos(x**(-c)) - 1)*x**(2*c - 2) | oo | -1/2
    """,
)
def test_a_limit_beyond_the_terms_that_are_kept_is_right_or_not_found(text, place, truth):
    try:
        result = found(text, place)
    except Open:
        result = T(truth)
    assert result is T(truth) or ("oo" not in truth and vanishes(result - T(truth), Region()))


@table(
    "text at side",
    """
    y/x         | 0  | 1
    x/(y + x)   | 0  | 1
    exp(y*x)    | oo | -1
    x**y        | 0  | 1
    x**c/x      | 0  | 1
    sign(x + y) | 0  | 1
    """,
)
def test_a_limit_that_depends_on_a_parameter_asks_for_its_sign(text, at, side):
    with pytest.raises(Split):
        limit(T(text), x, T(at), int(side), Region())


def test_the_sign_of_a_parameter_decides_a_limit():
    cases = ("y (0, 1/2)", "y (-1/2, 0)")
    assert [limit(T("exp(y*x)"), x, T("oo"), -1, region(case)) for case in cases] == list(T("oo, 0"))
    assert [limit(T("x**y"), x, T("0"), 1, region(case)) for case in cases] == list(T("0, oo"))
    assert [limit(T("x**y/x"), x, T("0"), 1, region(case)) for case in ("y (1, 2)", cases[0])] == list(
        T("0, oo")
    )


def test_a_difference_quotient_of_an_unknown_function_tends_to_its_derivative():
    second = slope(slope(T("f(y, 2*y)"), T("y")), T("y"))
    result = found("(f(y + x, 2*y + 2*x) - 2*f(y, 2*y) + f(y - x, 2*y - 2*x))/x**2", "0+")
    assert vanishes(result - second, Region())


def test_an_exponent_that_changes_with_a_parameter_is_weighed_against_the_power():
    texts = ("x**y*x**2", "x**y*x**2*sin(1/x)", "x**y*((sin(1)**2 + cos(1)**2 - 1) + x**2)", "x**y*x")
    assert [limit(T(text), x, T("0"), 1, region("y (-2, -1)")) for text in texts] == list(T("0, 0, 0, oo"))


@table(
    "text",
    """
    exp(x)/(2 - x)
    log(2 + x)*sqrt(x + x**2)
    (x**2 + sin(x)**3)**-2
    cos(sqrt(x)) + atan(x**2)
    psi(1/x)
    """,
)
@pytest.mark.parametrize("length", [1, 3])
def test_an_expansion_is_right_up_to_its_order_and_as_long_as_was_asked(text, length):
    expansion = series._Expansion(Region(), length, 0)
    u = expansion.of(T(text), x, T("0"), 1)
    assert u.order >= u.start + length and all(power < u.start + length for power in u.terms)
    at = mp.mpf(10) ** -8
    kept = sum(value(c, {expansion.log_t: mp.log(at)}) * at ** number(power) for power, c in u.terms.items())
    assert abs(value(T(text), {x: at}) - kept) < 100 * at ** number(u.order)


def test_logarithms_may_be_nested_three_deep():
    assert found("log(log(log(x)))", "oo") is T("oo")
    with pytest.raises(Open, match="nested too deeply"):
        limit(T("1/x"), x, T("0"), 1, Region(), 4)
    assert limit(T("1/x"), x, T("0"), 1, Region(), 3) is T("oo")


@table(
    "text at wanted",
    """
    exp(x)*abs(x - y)      | 0 | abs(-y)
    atan(x + y)            | 0 | atan(y)
    log(c + x)*sqrt(c + x) | 0 | log(c)*sqrt(c)
    """,
)
def test_what_is_continuous_needs_no_expansion_and_no_sign(text, at, wanted, monkeypatch):
    monkeypatch.setattr(series, "_attempts", lambda *given: [])
    assert limit(T(text), x, T(at), 1, Region()) is T(wanted)
