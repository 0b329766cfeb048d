"""What the sign of a factor depends on."""

import pytest

from qi_verify.proof.guards import equivalent, radical_parts, roots_of
from tests.proof.oracle import T, close, grid, mp, region, same, sign, table, value, x


@table(
    "text far roots",
    """
    2*x - 1          | 1  | 1/2,
    2 - x**2         | -1 | -sqrt(2), sqrt(2)
    x**2/2 + 1       | 1  | ()
    x**3/3 - 9       | 1  | 3,
    pi*x - 1         | 1  | 1/pi,
    x/pi**9 + exp(1) | 1  | -exp(1)*pi**9,
    3*x - pi*x + 1   | -1 | 1/(pi - 3),
    x*log(2)         | 1  | 0,
    x*log(1/2) - 1   | -1 | -1/log(2),
    """,
)
def test_the_roots_of_a_polynomial_and_its_sign_beyond_them(text, far, roots):
    name, found, places = roots_of(T(text))
    assert (name, found, len(places)) == (x, int(far), len(T(roots)))
    assert all(close(value(a), value(b)) for a, b in zip(places, T(roots), strict=True))


@table("text", "x + y \n pi \n exp(x) - 2 \n x + sin(x) \n pi*x**2 - 1 \n I*x + 1 \n x + I \n x*sin(pi) + 1")
def test_other_factors_have_no_roots_that_are_known(text):
    assert roots_of(T(text)) is None


@table(
    "text where",
    """
    exp(x) - 2              |
    1 - 3*exp(x*y)          |
    2*exp(x) - 1            |
    2*log(x) - 1            | x (0, oo)
    1 - log(x)              | x (0, oo)
    log(x)                  | x (0, oo)
    2*log(c) - log(p) + 1   |
    log(c) + log(p)         |
    sin(x)                  | x [-7, 9]
    -2*sin(x)               | x [4, 5]
    sin(x)                  | x [-5, -4]
    sin(x)                  | x [0, pi]
    3*cos(2*x)              | x [-2, 5]
    sin(x) + cos(x)         | x [-4, 8]
    cos(x) - 3*sin(x)       | x [-4, 8]
    2*sin(x) - 1            | x [-4, 8]
    4*cos(x) + 3            | x [-4, 8]
    sin(x) - 1              | x [-pi/2, 7*pi/2]
    cos(x) + 1              | x [-pi, 3*pi]
    2*sin(x) + 3*cos(x) - 3 | x [-4, 8]
    sin(x*y)                | x [0, 2]; y [1, 3]
    sin(x)                  | x [100, 120]
    4*sin(x) + 3            | x [-4, 8]
    """,
)
def test_an_equivalent_term_has_the_same_sign_and_is_simpler(text, where):
    node, case = T(text), region(where)
    found = equivalent(node, case)
    assert found is not None
    points = grid(case, node.symbols)
    if node.symbols == {x} and case[x].high is not None:
        points += [{x: at} for at in mp.linspace(value(case[x].low), value(case[x].high), 25)]
    assert all(sign(value(found, at)) == sign(value(node, at)) for at in points)
    assert found.ops.isdisjoint({"sin", "cos"}) and found is not node


@table(
    "text where",
    """
    pi                |
    x - 1             |
    exp(x) + 2        |
    exp(x)            |
    exp(x) + I        |
    I*exp(x) - 1      |
    exp(x) - x        |
    exp(x) + exp(y) - 2 |
    x*exp(x) - 2      |
    log(x)**2 - 1     |
    log(x) + pi*log(y) |
    log(x) + y        |
    sin(x) + cos(2*x) | x [0, 1]
    sin(x) + exp(x)   | x [0, 1]
    sin(x) + 2        | x [0, 1]
    2*sin(x) + 3      | x [0, 1]
    2*sin(x) - 3      | x [0, 1]
    sin(x) + cos(x) - sqrt(2) - 1/10**60 | x [0, 1]
    sin(x)            | x [0, oo)
    2*sin(x) - 1      | x (-oo, 0]
    sin(x)            | x [100, 302]
    """,
)
def test_no_equivalent_is_made_up(text, where):
    assert equivalent(T(text), region(where)) is None


@table(
    "text a b norm",
    """
    x - 3*y*sqrt(c)    | x  | -3*y*sqrt(c)   | x**2 - 9*y**2*c
    sqrt(x**2 + 1) - x | -x | sqrt(x**2 + 1) | -1
    sqrt(c)            | 0  | sqrt(c)        | -c
    """,
)
def test_a_sum_with_a_square_root_comes_apart(text, a, b, norm):
    assert all(map(same, radical_parts(T(text)), T(f"{a}, {b}, {norm}")))


@pytest.mark.parametrize(
    ("taken", "refused"),
    [
        ("sqrt(x)", "x + c**(1/3)"),
        ("sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7)", "sqrt(2) + sqrt(3) + sqrt(5) + sqrt(7) + sqrt(11)"),
        ("sqrt(2) + (1 + x)**198", "sqrt(2) + (1 + x)**199"),
    ],
)
def test_a_sum_with_no_square_root_or_too_many_or_too_long_stays_whole(taken, refused):
    assert radical_parts(T(taken)) and radical_parts(T(refused)) is None


def test_a_wave_is_followed_over_64_half_periods():
    assert equivalent(T("sin(x)"), region("x [100, 301]")) is not None
    assert value(equivalent(T("exp(x) - 2"), region()), {x: mp.log(2)}) == 0
