"""Normal forms keep the principal value, and show what is 0."""

import pytest

from qi_verify.proof.normal import Normaliser, normal_form, residual, vanishes
from qi_verify.proof.pieces import over_cases
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.rings import expanded
from qi_verify.proof.terms import ZERO, walk
from tests.proof.oracle import T, region, same, table


@table(
    "text where form",
    """
    sin(-x) + cos(-2*x)  |          | cos(2*x) - sin(x)
    sin(-x/2) + cos(x/2) |          | cos(x/2) - sin(x/2)
    atan(-x)*erf(-x/3)   |          | atan(x)*erf(x/3)
    sin(x - x)           |          | 0
    si((x + 1)**2 - x**2) |          | si(2*x + 1)
    atan(1)              |          | pi/4
    atan(-sqrt(3))       |          | -pi/3
    atan(2 - sqrt(3))    |          | pi/12
    atan(sqrt(6) - sqrt(3) + sqrt(2) - 2) |          | pi/24
    atan(2)              |          | atan(2)
    atan(10**30)         |          | atan(10**30)
    atan(1 + 1/10**30)   |          | atan(1 + 1/10**30)
    exp(2*x + y + 1)     |          | exp(x)**2*exp(y)*exp(1)
    exp((x + 3*y)/(x*y)) |          | exp(1/y)*exp(3/x)
    exp((x + 3)/(x + 1)) |          | exp(1)*exp(2/(x + 1))
    exp(log(c)/2 + 2*log(x)) |          | sqrt(c)*x**2
    exp(I*pi*k)          |          | turn(k)
    exp(I*pi/2)          |          | I
    exp(2*I*pi*k*n)      |          | 1
    exp(2*I*atan(x))     |          | (1 + I*x)**2/(1 + x**2)
    exp(-I*atan(x))*(1 + I*x) |          | sqrt(1 + x**2)
    log(12)              |          | 2*log(2) + log(3)
    log(c**2/(4*p))      |          | 2*log(c) - 2*log(2) - log(p)
    log(-c)              |          | log(c) + I*pi
    log(x**2)            | x (-oo, 0) | 2*log(-x)
    log(x**3)            | x (-oo, 0) | 3*log(-x) + I*pi
    log(x*y)             | x (-oo, 0); y (-oo, 0) | log(-x) + log(-y)
    log(c*exp(x)**3)     |          | log(c) + 3*x
    log(1/exp(x))        |          | -x
    log(c**(2/3))        |          | 2*log(c)/3
    log(2*x)             |          | log(2) + log(x)
    log(2**99)           |          | log(2**99)
    log(2**98)           |          | 98*log(2)
    sqrt(8)              |          | 2*sqrt(2)
    sqrt(3/4)            |          | sqrt(3)/2
    sqrt(-4)             |          | 2*I
    (-8)**(1/3)          |          | 2*turn(1/3)
    sqrt(c**2*p)         |          | c*sqrt(p)
    sqrt(x**2)           | x (-oo, 0] | -x
    sqrt(x**2 - 2*x + 1) | x [1, 2] | x - 1
    sqrt(exp(x)**3)      |          | exp(3*x/2)
    sqrt(1/exp(x))       |          | exp(-x/2)
    sqrt(c**(2/3))       |          | c**(1/3)
    sqrt(c*x)            |          | sqrt(c)*sqrt(x)
    (4*c)**x/(2**x)**2/c**x |          | 1
    (-c)**k/c**k         |          | turn(k)
    (q*w)**k/(q**k*w**k) | w: -+i   | 1
    exp(w)**k            |          | exp(k*w)
    (x - x)**c           |          | 0
    (x - x)**(y - y)     |          | 1
    sqrt(x**2)           | x (-oo, -1] | -x
    psi(1/2, 3)          |          | pi**4
    sqrt(x**2 + 2*x + 1) | x (-oo, -1] | -x - 1
    rgamma(x)            | x [-1, 0] | rgamma(x)
    rgamma(1/2)          |          | 1/sqrt(pi)
    rgamma(7/2)          |          | 8/(15*sqrt(pi))
    rgamma(-1/2)         |          | -1/(2*sqrt(pi))
    rgamma(2/3)*rgamma(1/3) |          | sin(2*pi/3)/pi
    rgamma(1 - n)        |          | 0
    C(n, k)              |          | rgamma(k + 1)*rgamma(n - k + 1)/rgamma(n + 1)
    C(1/3, k)            |          | rgamma(k + 1)*rgamma(4/3 - k)/rgamma(4/3)
    C(x, k - k + 2)      |          | x*(x - 1)/2
    C(-n, k)             | k (-oo, -1] | 0
    C(-n, k)/C(n + k - 1, k) | k [0, oo) | turn(k)
    C(x, k)              |          | C(x, k)
    sin(pi*x + pi*k)/sin(pi*x) + cos(pi*x + 2*pi*n)/cos(pi*x) | x [1/3, 1/3] | turn(k) + 1
    sin(x + pi*k)/sin(x) | x [1, 1] | turn(k)
    psi(1, 1)            |          | pi**2/6
    psi(2, 3)            |          | pi**4/15 - 6
    psi(1/2) - psi(1)    |          | -2*log(2)
    psi(5/2, 1)          |          | pi**2/2 - 40/9
    psi(1/2, 2) - 7*psi(1, 2) |          | 0
    psi(1/4) - psi(1)    |          | -3*log(2) - pi*cos(pi/4)/(2*sin(pi/4))
    psi(1/4, 1)          |          | psi(1/4, 1)
    sqrt(x**2)           | x (-oo, 0) | -x
    log(sqrt(x))         | x [0, 1] | log(x)/2
    sqrt(x**(2/3))       | x [0, 1] | x**(1/3)
    """,
)
def test_the_normal_form_is_the_expected_one_and_keeps_the_value(text, where, form):
    found = normal_form(T(text), region(where))
    assert expanded(found - T(form)) is ZERO and same(T(text), found, region(where), 12)


@table(
    "text where",
    """
    exp(I*pi*x) + turn(x/2)                                            |
    exp(I*k) + exp(pi*k) + exp(I*pi**2*k)                              |
    exp(I*atan(x)/2)                                                   |
    exp(I*atan(w))                                                     |
    exp(I*y*atan(x)) + exp(atan(x))                                    |
    exp(1/(x + 5))*exp(x/(x**2 + 1))*exp(3/(2*x + 10))*exp(y/(x + 5))  |
    log(exp(w))                                                        |
    log(x*y) + log(w**2)                                               |
    log(sqrt(x)) + log(x**(2/3)*y)                                     |
    sqrt(exp(w))                                                       |
    sqrt(x*y) + sqrt(w**2) + (x**3)**(1/3)                             |
    sqrt(x**(2/3)) + (sqrt(w))**(3/2)                                  |
    (q*y)**x                                                           | y (-oo, 0)
    (q**3)**k + (-2*q)**n                                              |
    rgamma(k) + rgamma(2*x) + rgamma(5/3) + rgamma(-1/4)               |
    C(x, y)                                                            | x (0, 1)
    sin(x)**3*cos(2*y) + sin(cos(x))                                   |
    sqrt(2 + sin(x)) + cos(pi*k/3) + sin(w)                            |
    psi(1/3) + psi(5/3) + psi(1/6, 2) + psi(3/4, 1) + psi(-1/3, 3) + psi(4/5) + psi(7/4, 2) |
    psi(3 - x, 1) + psi(1/2 - k)                                       | x [1/3, 1/3]; k [-1, 1]
    besselj(3, x) + 2*bessely(-2, x) + 3*besseli(-2, x) + besseli(7/3, x) | x [1/3, 1/3]
    besselk(7/3, x) + 2*besselk(-4/3, x)                               | x [1/3, 1/3]
    besselj(3/2, x) + 2*bessely(3/2, x) + 3*besseli(-3/2, x) + 4*besselk(5/2, x) | x [-2, -2]
    psi(-k) + psi(2 - x)                                               | k (-oo, -1]; x [-1, 1]
    integral(t**2*(x + t), t, -x, 1) + integral(t**3*x, t, 0, -2*x)    | x [1, 1]
    integral(3*t**3/x, t, 1/2, -x/2) + integral((-2*t)**3, t, 0, -1/2) | x [2, 2]
    """,
)
def test_no_rule_is_used_where_it_fails(text, where):
    node, case = T(text), region(where)
    assert same(node, normal_form(node, case), case, 60)
    assert same(node, Normaliser(case).with_exponentials(node), case, 60)


@table(
    "text where",
    """
    rgamma(2*c) + rgamma(2*c + 4*p + 1/3) |
    rgamma(3*c) + rgamma(2*c + p)         |
    rgamma(k)                             | k [1, oo)
    rgamma(1/3)                           |
    rgamma(1 - x) + rgamma(k - x)         | x (0, 1)
    rgamma(-k) + rgamma(2 - x)            | k (-oo, -1]; x [-1, 1]
    """,
)
def test_an_eager_normal_form_keeps_the_value_too(text, where):
    assert same(T(text), Normaliser(region(where), eager=True)(T(text)), region(where))


@table(
    "text eager guard",
    """
    sqrt(x**2)    | no  | x
    log(x**4*c)   | no  | x
    x**c          | no  | x
    besselj(2, x) | no  | x
    (x - x)**y    | no  | y
    C(j, k)       | no  | j + 1
    C(-n, k)      | no  | k
    sqrt(x)       | yes | x
    rgamma(k)     | yes | k
    """,
)
def test_a_rule_asks_for_the_sign_that_it_needs(text, eager, guard):
    with pytest.raises(Split) as wanted:
        Normaliser(Region(), eager == "yes")(T(text))
    assert wanted.value.guard is T(guard)


def test_sums_and_cases_are_left_as_they_are():
    for node in T("sum(log(4)*k, k, 0, n), cases(x, sqrt(4), 0, 1)"):
        assert Normaliser(Region())(node) is node


@table(
    "text where",
    """
    sin(x)**2 + cos(x)**2 - 1                                                    |
    sin(x + y) - sin(x)*cos(y) - cos(x)*sin(y)                                   |
    1/cos(w)**2 - 1 - (sin(w)/cos(w))**2                                         |
    cos(pi*k) - (-1)**k                                                          |
    cos(pi/4) - sqrt(2)/2                                                        |
    psi(1/3) - psi(1) + pi/(2*sqrt(3)) + 3*log(3)/2                              |
    integral(exp(t**2), t, 0, -x/2) + integral(exp(t**2), t, 0, x/2)             |
    integral(exp(t**2), t, 0, x/2) - integral(exp(y**2), y, -x/2, 0)             |
    psi(1/6) - psi(1) + pi*sqrt(3)/2 + 2*log(2) + 3*log(3)/2                     |
    psi(1/4, 2) - 28*psi(1, 2) + 2*pi**3                                         |
    psi(1/4, 1) + psi(3/4, 1) - 2*pi**2                                          |
    psi(1 - x) - psi(x) - pi*cos(pi*x)/sin(pi*x)                                 | x (0, 1)
    psi(1/2 - k) - psi(k + 1/2)                                                  |
    besselj(n + 1, c) + besselj(n - 1, c) - 2*n*besselj(n, c)/c                  |
    besselk(2, c) - besselk(0, c) - 2*besselk(1, c)/c                            |
    besseli(1/2, c)*sqrt(2*pi*c) - exp(c) + exp(-c)                              |
    integral(exp(t**2), t, -x, x) - 2*integral(exp(y**2), y, 0, x)               |
    integral(t*exp(t**4) + 3*f(t), t, -x, x) - 3*integral(f(t) + f(-t), t, 0, x) |
    integral(f(t), t, a, b) + integral(f(t), t, b, x) - integral(f(t), t, a, x)  |
    exp(1/(c + 1))*exp(1/(c + 2)) - exp((2*c + 3)/((c + 1)*(c + 2)))             |
    exp(2/(c + 1))/exp(3/(c + 2)) - exp((1 - c)/((c + 1)*(c + 2)))               |
    x**3 + x*y**2 - x                                                            | x**2 + y**2 - 1: 0
    sin(x)*(y - 1)                                                               | sin(x): 0
    """,
)
def test_the_residual_of_an_identity_is_zero(text, where):
    assert residual(T(text), region(where)) is ZERO
    assert residual(T(text) + T("1/10**30"), region(where)) is not ZERO


def test_only_equations_reduce_a_residual():
    assert residual(T("x - y"), region("x - y: 0+")) is not ZERO
    assert residual(T("x"), region("y - y: 0")) is T("x")


def shown_zero(text, where):
    outcomes = over_cases([T(text)], region(where), lambda nodes, case: vanishes(nodes[0], case))
    return all(found is True for found in outcomes)


@table(
    "text where",
    """
    sqrt(x)*sqrt(y) - sqrt(x*y)               | x [0, oo)
    sqrt(x - 1)*sqrt(x + 1) - sqrt(x**2 - 1)  | x [-1, oo)
    gamma(c)*gamma(c + 1/2) - 2**(1 - 2*c)*sqrt(pi)*gamma(2*c) |
    turn(k**2) - turn(k)                      |
    gamma(x)*gamma(1 - x) - pi/sin(pi*x)      | x (0, 1)
    (2 + sqrt(5))**(1/3) - (1 + sqrt(5))/2    |
    turn(k**3/3) - turn(k/3)                  |
    sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2)         |
    c*(sqrt(5 - 2*sqrt(6)) - sqrt(3) + sqrt(2)) |
    sqrt(x + 2*sqrt(x - 1)) - sqrt(x - 1) - 1 | x [1, oo)
    sqrt(1 - cos(x)**2) - sin(x)              | x [0, 3]
    4*atan(1/5) - atan(1/239) - pi/4          |
    atan(1/2) + atan(1/3) - pi/4              |
    log(1 + sqrt(2)) + log(sqrt(2) - 1)       |
    log(3 + 2*sqrt(2))/2 - log(1 + sqrt(2))   |
    atan(c) + atan(1/c) - pi/2                |
    atan(c) + atan(1/c) - pi/2                | x - y: +
    atan(q**2) + atan(1/q**2) - pi/2          |
    atan(x) + atan(1/x) + pi/2                | x (-5, -1)
    atan(x) + atan(1/x) + pi/2                | x (-oo, 0)
    atan(2*x/(1 - x**2)) - 2*atan(x)          | x (-1, 1)
    log(sqrt(x**2 + 1) - x) + log(sqrt(x**2 + 1) + x) |
    n*(atan(c) + atan(1/c) - pi/2)            |
    atan(q) + atan(1/q) - pi*q/(2*sqrt(q**2)) |
    """,
)
def test_a_deeper_identity_is_shown(text, where):
    assert shown_zero(text, where)


@table(
    "text where",
    """
    sqrt(x)*sqrt(y) - sqrt(x*y)                            |
    turn(k**2/2) - turn(k/2)                               |
    sqrt(3 - 2*sqrt(2)) - 1 + sqrt(2)                      |
    sqrt(x - 2*sqrt(x - 1)) - sqrt(x - 1) + 1              | x [1.99, 50]
    4*atan(1/5) - atan(1/239) - pi/4 + 2*pi                |
    4*atan(1/5) - atan(1/239) - pi/4 + exp(-1000)          |
    atan(c) + atan(1/c) - pi/2 + exp(-1000)                |
    atan(c) + atan(1/c) - pi/2 + (c - 1)*exp(-1000)        |
    atan(x) + atan(1/x) - pi/2                             | x (-1/100, 50)
    atan(x) + atan(1/x) + pi/2                             | x (-50, 1/100)
    exp(-1000)*(atan(q) + atan(1/q) - pi/2)                |
    exp(-1000)*(atan(x) + atan(1/x) - pi/2)                | x (-2, 50); x**2 - exp(-x**2): +
    exp(-1000)*(atan(w) + atan(1/w) - pi/2)                |
    exp(-1000)*(atan(q) + atan(1/q) + pi/2)                |
    atan(k - 1/2) + atan(1/(k - 1/2)) - pi/2               | k [0, 50]
    atan(2*x/(1 - x**2)) - 2*atan(x)                       | x (-1, 1.01)
    log(exp(I*x)) - I*x                                    | x [0, 3.15]
    atan(x - y) + atan(1/(x - y)) - pi/2                   | x [0, 50]; y [-1, 1/100]
    exp(-1000)*(atan(k - 1/2) + atan(1/(k - 1/2)) - pi/2)  | k [0, 50]
    exp(-1000)*(atan(k - 1/2) + atan(1/(k - 1/2)) + pi/2)  | k [0, 50]
    exp(-1000)*(log(exp(I*x)) - I*x)                       | x [0, 3.15]
    exp(-1000)*(atan(x) + atan(1/x) - pi/2)                | x (-1/100, 50)
    exp(-1000)*(atan(x) + floor(x) + atan(1/x) - pi/2)     | x (0, 1.01)
    exp(-1000)*(sqrt(3 - 2*sqrt(2)) - 1 + sqrt(2))         |
    exp(-1000)*(sqrt(x - 2*sqrt(x - 1)) - sqrt(x - 1) + 1) | x [1.99, 50]
    exp(-1000)*(atan(1/2) + atan(1/3) + 7*pi/4)            |
    exp(-1000)*(log(-1 + I*x) - log(1 - I*x) - I*pi)       | x [-1/100, 50]
    atan(x) + atan(1/x) - pi/2                             | x (-2, 50); x**2 - exp(-x**2): +
    """,
)
def test_what_fails_in_a_sliver_of_the_range_or_by_a_hair_is_not_shown(text, where):
    assert not shown_zero(text, where)


@table("text period", "turn(k**2) - turn(k) | 2 \n turn(k**3/3) - turn(k/3) | 6")
def test_a_wave_asks_for_the_remainder_of_its_integer(text, period):
    with pytest.raises(Split) as wanted:
        vanishes(T(text), Region())
    assert (wanted.value.guard, wanted.value.modulus) == (T("k"), int(period))


def test_the_order_of_a_bessel_function_is_lowered_by_fifty_at_most():
    assert normal_form(T("besselj(51, c) + besselj(-51, c) + besselj(1, x)"), Region()).ops <= {
        "add",
        "bessel",
        "symbol",
        "number",
    }
    assert T("besselj(50, c)") not in walk(normal_form(T("besselj(50, c)"), Region()))


def test_a_power_of_zero_with_a_negative_exponent_is_undefined():
    assert Normaliser(Region())(T("(x - x)**-c")) is T("undefined")
    with pytest.raises(Split):
        Normaliser(region("y [0, 1]"))(T("(x - x)**y"))


@table("text where", "psi(1/3 - x) | x (0, 1/4) \n psi(-x/2) | x (0, 1)")
def test_psi_is_reflected_so_that_its_argument_rises(text, where):
    (inner,) = {part.args[0] for part in walk(normal_form(T(text), region(where))) if part.op == "psi"}
    assert expanded(inner + T(text).args[0]).whole is not None
