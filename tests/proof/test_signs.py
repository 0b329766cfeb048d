"""The signs of a term on a region are never too few, and for simple terms they are exact."""

import random
from fractions import Fraction

import pytest

from qi_verify.proof.positivity import Side
from qi_verify.proof.regions import ANY, COMPLEX, Region, Split
from qi_verify.proof.signs import by_radical, compare, side_of, sign_of, signs
from qi_verify.proof.terms import Open, call, slope, term
from tests.proof.oracle import S, T, grid, k, mp, region, sign, table, value, x, y


def seen(node, case):
    values = (value(node, point) for point in grid(case, node.symbols, 24))
    return {sign(found) for found in values if not mp.isnan(found)}


def is_sound(found, node, case):
    """A term that may be complex may also be any real number but 0."""
    return seen(node, case) <= found | ({-1, 1} if COMPLEX in found else set())


@table(
    "text where wanted",
    """
    -1/2                      |                          | -
    1/2                       |                          | +
    0                         |                          | 0
    pi - 22/7                 |                          | -
    pi - 3                    |                          | +
    exp(-10**6)               |                          | +
    sqrt(2)**2 - 2            |                          | 0
    sin(1)**2 + cos(1)**2 - 1 |                          | 0
    1 + I                     |                          | -+i
    x                         |                          | -0+
    w                         |                          | -0+i
    q                         |                          | -+
    c                         |                          | +
    x                         | x [0, 1]                 | 0+
    x                         | x (-1, 0)                | -
    x                         | x [-1, 0]                | -0
    x                         | x [1, 2]                 | +
    x                         | x [-2, -1]               | -
    -c*p                      |                          | -
    x*c                       | x [-1, 0]                | -0
    x*y                       | x [-2, -1]; y [-2, -1]   | +
    I*c                       |                          | -+i
    I*x                       |                          | -0+i
    x**2                      |                          | 0+
    x**3                      | x [-1, 0]                | -0
    x**-2                     |                          | +
    1/x                       |                          | -+
    (1/x)**0                  |                          | +
    w**2                      |                          | -0+i
    1/w                       |                          | -+i
    exp(x)                    |                          | +
    exp(w)                    |                          | -+i
    turn(k)                   |                          | -+i
    sqrt(x)                   | x [0, 1]                 | 0+
    sqrt(x)                   |                          | -0+i
    c**x                      |                          | +
    c**w                      |                          | -+i
    sqrt(w)                   |                          | -0+i
    (-c)**k                   |                          | -+
    x**n                      |                          | -0+
    (-c)**x                   |                          | -+i
    abs(x)                    |                          | 0+
    abs(-c)                   |                          | +
    abs(w)                    |                          | -0+i
    sign(I*c)                 |                          | -+i
    sin(I*c)                  |                          | -0+i
    sign(-c)                  |                          | -
    atan(x)*erf(x)*si(x)      | x [-1, 0]                | -0
    log(x)                    | x [1, 2]                 | 0+
    log(x)                    | x (0, 1)                 | -
    log(x)                    |                          | -0+i
    rgamma(c)                 |                          | +
    rgamma(x)                 |                          | -0+
    psi(c, 1)                 |                          | +
    psi(c, 2)                 |                          | -
    psi(c)                    |                          | -0+
    psi(x)                    | x [2, 2.1]               | +
    psi(x, 2)                 | x (-1, 0)                | -0+
    log(x)                    | x [0, 1]                 | -0
    1/x                       | x [0, 1]                 | +
    2*x - 2                   | x [1, 2]                 | 0+
    x**2 - 1                  | x (-oo, -1)              | +
    2*k + 4*j + x - x         |                          | -0+
    C(n, k)                   |                          | 0+
    C(n, k)                   | k [0, oo); n - k: 0+     | +
    C(n, k)                   | k [-1, oo); n - k: 0+    | 0+
    C(n, k)                   | k [0, oo); n - k + 1: 0+ | 0+
    C(j, k)                   | j [0, oo)                | 0+
    C(j, k)                   | j [-1, oo)               | -0+
    C(c, k)                   |                          | -0+
    cases(x, -1, 0, c)        | x [0, 1]                 | 0+
    cases(x, -1, 0, c)        | x [-1, 0)                | -
    cases(w, 1, 1, 2)         |                          | +i
    besselj(0, x)             | x [1, 1.1]               | +
    besselj(0, x)             |                          | -0+
    besselj(1/2, x)           |                          | -0+i
    bessely(0, c)             |                          | -0+
    besselk(x, c)             |                          | +
    besselk(0, x)             | x [-2, -1]               | -0+i
    besseli(c, p)             |                          | +
    besseli(x, c)             |                          | -0+
    besseli(1, x)             |                          | -0+
    erfi(x)                   | x [1, 1.1]               | +
    Ci(x)                     |                          | -0+i
    sin(x)                    | x [1, 3]                 | +
    cos(x)                    | x [2, 4]                 | -
    sin(x)                    | x (0, pi)                | +
    sinc(x)                   | x [0, 1]                 | +
    floor(x)                  | x [0, 5]                 | 0+
    floor(x)                  | x [-3, 1/2]              | -0
    floor(x)                  | x [0, 1/2]               | 0
    x**2 + c                  |                          | +
    x**2 + y**2               |                          | 0+
    -x**2 - y**2              |                          | -0
    x + w                     |                          | -0+i
    x**2 - 2*x + 1            |                          | 0+
    x**2 - x + 1              |                          | +
    x - x                     |                          | 0
    1 - x**2                  | x (-1, 1)                | +
    1 - x**2                  | x [1, 2]                 | -0
    x**2 - 2                  | x [-1, 1]                | -
    x**2 - 2                  | x [-3, -sqrt(2))         | +
    x**2 - 2                  | x [0, 2]                 | -0+
    x**3 - 3*x + 1            | x [1/2, 3/2]             | -
    (x - 1)/(x - 2)           | x [1, 2)                 | -0
    pi - x                    | x [0, pi]                | 0+
    2*k - 1                   |                          | -+
    k - 1                     |                          | -0+
    k**2 - 2                  | k [2, oo)                | +
    2*k + 4*j - 1             |                          | -+
    6*k - 4*j + 3             |                          | -+
    6*k - 4*j + 2             |                          | -0+
    2*k + 3*j - 1             |                          | -0+
    2*x + 4*k - 1             |                          | -0+
    x + y - x*y               | x [0, 1]; y [0, 1]       | 0+
    1 - x*y                   | x [0, 1); y [0, 1]       | +
    exp(x) - 1                | x (0, oo)                | +
    exp(x) - 2                | x [0, log(2)]            | -0
    exp(x) + sin(y) - 1/2     | x [1/2, 1]               | +
    x - sin(y) - 3/2          | x [0, 1/3]               | -
    1 - sin(x)                |                          | 0+
    exp(x)*c + exp(x)*p - c   | x [0, oo)                | +
    sqrt(x**2 + 1) - x        |                          | +
    x - sqrt(x**2 + c)        |                          | -
    sqrt(x) - 2               | x [0, 4]                 | -0
    x - y                     | x - y: +                 | +
    y - x                     | x - y: 0+                | -0
    x - z                     | x - y: +; y - z: 0+      | +
    x - z                     | x - y: 0+; y - z: 0+     | 0+
    x - z                     | x - y: 0; y - z: -       | -
    x - z                     | x - y: -+; y - z: +      | -0+
    x                         | x - y: 0+; y (0, 1)      | +
    x                         | x - y: 0+; y [0, 1]      | 0+
    x - 1                     | x - y: -0; y (0, 1)      | -
    x - 1                     | x - y: -0; y [0, 1]      | -0
    x - pi                    | x - y: -0; y [0, pi)     | -
    x - 1                     | x - y: 0+; y [1, 2]      | 0+
    x - y - I                 | x - y: +                 | -0+i
    x                         | x - w: 0+                | -0+
    x + pi                    | x - y: 0+; y [-pi, 0]    | 0+
    k - j - 1                 | k - j: +                 | 0+
    k - j - 2                 | k - j: +                 | -0+
    x - y - 1                 | x - y: +                 | -0+
    k - j - 1                 | k/2 - j/2: +             | -0+
    x                         | x - exp(y): 0+           | +
    x - 1                     | x - sin(y): -0           | -0
    w - 1                     | w - 1: -+i               | -+i
    x*y - 1                   | x*y - 2: 0+              | +
    """,
)
def test_the_signs_of_a_simple_term_are_just_those_that_its_form_allows(text, where, wanted):
    found = signs(T(text), region(where))
    assert is_sound(found, T(text), region(where))
    assert found <= S(wanted) and (COMPLEX in found) == ("i" in wanted)


@table(
    "text wanted",
    """
    f(x)            | -0+i
    f(1)            | -0+i
    g(x)            | -0+
    h(1)            | +
    h(x) + g(x)**2  | +
    sum(k, k, 0, n) | -0+i
    undefined       | -0+i
    """,
)
def test_an_unknown_function_has_the_signs_that_it_was_declared_to_have(text, wanted):
    assert signs(T(text)) == S(wanted)


def test_the_precision_rises_until_a_constant_shows_its_sign():
    assert [signs(each) for each in T("exp(1/10**50) - 1, 1 - exp(1/10**500)")] == [{1}, {-1}]


def test_the_derivative_of_a_positive_function_has_any_sign():
    assert signs(slope(T("h(x)"), x)) == S("-0+") and signs(slope(T("f(x)"), x)) == ANY


def random_term(rng, depth):
    if not depth:
        return rng.choice((x, x, y, k, term(1), term(-2), term(Fraction(1, 2))))
    first, second = random_term(rng, depth - 1), random_term(rng, rng.randrange(depth))
    if rng.random() < 0.3:
        return call(rng.choice(("abs", "sign", "log", "sin", "cos", "atan", "erf", "floor")), first)
    exponent = rng.choice((2, 3, -1, -2, Fraction(1, 2)))
    return rng.choice((first + second, first - second, first * second, first**exponent))


@pytest.mark.parametrize(
    "where", ["", "x [0, 1]; y (-2, -1]", "x (1, oo); k [0, 3]; x - y: 0+", "x [-1, 1/2); y - k: -; x + y: +"]
)
def test_no_sign_of_a_random_term_is_missed(where):
    rng = random.Random(where)
    for _ in range(25):
        node, case = random_term(rng, 3), region(where)
        assert is_sound(signs(node, case), node, case), node


def test_constants_are_compared_exactly_or_not_at_all():
    pairs = T("(pi, 3), (3, pi), (pi, pi), (sqrt(8), 2*sqrt(2))")
    assert [compare(*pair) for pair in pairs] == [1, -1, 0, 0]
    for pair in T("(I, 0), (LambertW(2)*exp(LambertW(2)), 2)"):
        with pytest.raises(Open, match="which of two numbers"):
            compare(*pair)


@table(
    "text where wanted",
    """
    sqrt(c) + p        |                    | +
    -sqrt(c) - x       | x [0, 1]           | -
    x + sqrt(y)        | x [0, 1]; y [0, 1] | 0+
    sqrt(x**2 + 1) - x | x (0, oo)          | +
    x - sqrt(x**2 + 1) | x (0, oo)          | -
    x - sqrt(x**2 - 1) | x (1, oo)          | +
    sqrt(c) - p        |                    | -0+
    sqrt(y) - x        | x [0, 1]; y [0, 1] | -0+
    sqrt(x) - 1        |                    | -0+i
    x - 1              |                    | -0+i
    """,
)
def test_of_a_root_and_another_term_the_greater_square_wins(text, where, wanted):
    assert by_radical(T(text), region(where)) == S(wanted) <= ANY


@pytest.mark.parametrize(
    ("text", "where", "wanted"),
    [
        ("x", "x [1, 2)", Side(1, 2, False, True)),
        ("k", "k [1, oo)", Side(1, None, False, True, True)),
        ("exp(x)", "", Side(0, None, True, False)),
        ("-exp(x)", "", Side(None, 0, False, True)),
        ("abs(x)", "x [-1, 2]", Side(0, 2)),
        ("-abs(x)", "x [-1, 2]", Side(-2, 0)),
        ("abs(x)", "x [1, 2]", Side(1, 2)),
        ("abs(x)", "x [1/2, 1]", Side(0.5, 1)),
        ("sin(x)", "", Side(-1, 1)),
        ("sin(x)", "x (0, pi)", Side(0, 1, True, False)),
        ("h(x)", "", Side(0, None, True, False)),
    ],
)
def test_rational_bounds_on_an_atom(text, where, wanted):
    assert side_of(T(text), region(where)) == wanted


def test_the_one_sign_of_a_term_is_given_or_asked_for():
    assert [sign_of(each, Region()) for each in T("-c, x - x, c")] == [-1, 0, 1]
    with pytest.raises(Split):
        sign_of(T("x**2"), Region())
    with pytest.raises(Open, match="may not be real"):
        sign_of(T("I"), Region())
