"""Quotients of polynomials keep the value of a term, and know the relations of their generators."""

from fractions import Fraction

import pytest
from flint import fmpq_poly

from qi_verify.proof import rings
from qi_verify.proof.rings import Pole, Ring, coefficients, expanded, factorised, powers_of, univariate
from qi_verify.proof.terms import ONE, ZERO, Open, mul
from tests.proof.oracle import T, same, table, x, y

EQUAL = """
    (x + y)**3                              | x**3 + 3*x*y*(x + y) + y**3
    1/(x - 1) - 1/(x + 1)                   | 2/(x**2 - 1)
    x/(x + 1) + 1/(x + 1)                   | 1
    1/(x*y) + 1/(x*z)                       | (y + z)/(x*y*z)
    (2*x/(3*y))**-2                         | 9*y**2/(4*x**2)
    (x**2 - 1)/(2*x - 2)                    | (x + 1)/2
    (1/x)**0                                | 1
    sqrt(x)**5                              | x**2*sqrt(x)
    x**(1/2)*x**(1/3)                       | x**(5/6)
    x**(-2/3)*x                             | x**(1/3)
    sqrt(c/p)**3                            | c*sqrt(c/p)/p
    (c/p)**(1/3)*(c/p)**(1/3)               | (c/p)**(2/3)
    sqrt(1 + sqrt(c))**4                    | 1 + c + 2*sqrt(c)
    1/sqrt(2)                               | sqrt(2)/2
    1/2**(1/3)                              | 2**(2/3)/2
    1/(x*sqrt(2)*sqrt(3))                   | sqrt(2)*sqrt(3)/(6*x)
    exp(x)**2*exp(x/2)                      | exp(5*x/2)
    exp(4*x)*exp(-6*x)                      | 1/exp(2*x)
    exp(x/3000)*exp(x/3000)                 | exp(x/1500)
    exp(1)*exp(2)                           | exp(3)
    I**2                                    | -1
    1/I                                     | -I
    turn(1/3) + turn(-1/3)                  | 1
    turn(1/4)**2                            | I
    turn(7/3)                               | turn(1/3)
    turn(1/5)*turn(1/5)*turn(3/5)           | -1
    turn(k)**2                              | 1
    turn(k/2)**5                            | turn(k/2)
    turn(-k/3)                              | turn(5*k/3)
    rgamma(x)                               | x*(x + 1)*rgamma(x + 2)
    rgamma(x + y - 3/2)                     | (x + y - 3/2)*rgamma(x + y - 1/2)
    rgamma(1/3)                             | rgamma(4/3)/3
    psi(x + 2) - psi(x) | 1/x + 1/(x + 1)
    psi(c + 1, 1) | psi(c, 1) - 1/c**2
    psi(c + 1, 3) | psi(c, 3) - 6/c**4
    psi(c + 1, 2) + psi(c) | psi(c, 2) + 2/c**3 + psi(c + 1) - 1/c
    rgamma(x) | x*rgamma(x + 1)
    root(0, -1, -1, 0, 1)**3                | root(0, -1, -1, 0, 1) + 1
    root(0, -1, -1, 0, 2)**3                | (root(0, -1, -1, 0, 2) + 1)/2
    turn(1/4) + turn(-1/4)                  | sqrt(2)
    turn(1/6) + turn(-1/6)                  | sqrt(3)
    turn(1/12) + turn(-1/12)                | sqrt(2)*(sqrt(3) + 1)/2
    I*(turn(1/5) + turn(-1/5))              | I*(1 + sqrt(5))/2
    I*(turn(2/7) + turn(4/7) + turn(8/7))   | (-I - sqrt(7))/2
    turn(1/12)*sqrt(6)**2                   | 6*turn(1/12)
    turn(1/8)*sqrt(4)**2                    | 4*turn(1/8)
    turn(1/4)*(2**(1/3))**3                 | 2*turn(1/4)
    turn(1/4)*sqrt(3)*sqrt(x)               | sqrt(x)*sqrt(3)*turn(1/4)
    turn(1/4)*sqrt(-2)                      | sqrt(-2)*turn(1/4)
"""


@table("left right", EQUAL)
def test_equal_terms_cancel_and_each_keeps_its_value(left, right):
    assert expanded(T(left) - T(right)) is ZERO
    assert same(T(left), expanded(T(left))) and same(T(right), expanded(T(right)))
    ring = Ring(T(left), T(right))
    assert ring.ratio(T(left)) == ring.ratio(T(right)) or "exp" in T(left).ops
    assert same(T(left), ring.quotient(ring.ratio(T(left))))


@table(
    "text",
    """
    sqrt(x**2) - x
    sqrt(x)*sqrt(y) - sqrt(x*y)
    turn(k) - 1
    turn(k/2)**2 + 1
    x/(1 + turn(1/3))
    x/root(0, -1, -1, 0, 1)
    x/root(0, -1, 0, -1, 1)
    psi(c) - psi(c, 1)
    psi(c) - rgamma(c)
    1/(sqrt(2) + x)
    rgamma(x) - rgamma(x + 1/2)
    """,
)
def test_no_relation_is_made_up(text):
    assert expanded(T(text)) is not ZERO and same(T(text), expanded(T(text)))


def test_a_quotient_is_in_lowest_terms_with_a_monic_divisor():
    ring = Ring(x)
    (g,) = ring.context.gens()
    found = ring.ratio(T("(x**2 - 1)/(2*x**2 + 2*x)"))
    assert (found.top, found.bottom) == ((g - 1) / 2, g)
    assert (found / found).top == (found**0).top == 1 and (found - found).top == 0
    assert ((found**-1).top, (found**-1).bottom) == (2 * g, g - 1)
    assert ((found - found) ** 0).top == 1 and ((found - found) ** 2).top == 0


@table(
    "text",
    "1/(x - x) \n (x - x)**(-1/2) \n 1/(sqrt(2)**2 - 2) \n x/(I*I + 1) \n 1/(turn(k) - 1)/(turn(k) + 1)",
)
def test_a_divisor_that_is_zero_throughout_is_a_pole(text):
    with pytest.raises(Pole):
        expanded(T(text))


def test_a_root_of_zero_is_no_pole():
    assert expanded(T("(x - x)**(1/2)*(x - x)**(1/2)")) is ZERO


@table(
    "taken refused words",
    """
    x**5000                         | x**5001                         | power is too large
    (x**2)**-2500                   | (1/x**2)**2501                  | power is too large
    x**(1/2000)                     | x**(1/2001)                     | too high an order
    rgamma(x)/rgamma(x + 500)       | rgamma(x)/rgamma(x + 501)       | too far apart
    rgamma(x + 300)/rgamma(x + 303) | rgamma(x - 300)/rgamma(x + 300) | too far apart
    (x*y*z + 1)**200                | (x + y + z + a + 1)**100        | power is too large
    """,
)
def test_the_last_size_that_is_multiplied_out_and_the_first_that_is_not(taken, refused, words):
    Ring(T(taken)).ratio(T(taken))
    with pytest.raises(Open, match=words):
        Ring(T(refused)).ratio(T(refused))


def test_the_size_of_a_power_or_product_is_foreseen(monkeypatch):
    monkeypatch.setattr(rings, "_MAX_TERMS", 21)
    ring = Ring(x, y)
    dense, sparse = (ring.ratio(T(text)) for text in ("(1 + x)**5", "x**9 + y**9 + 1"))
    assert len((dense**4).top) == 21 and len((sparse**4).top) == 15
    wide, wider = _row(ring, 21), _row(ring, 30)
    assert len((wide * wider).top) == 50
    for too_large in (lambda: _row(ring, 8) ** 3, lambda: sparse**6, lambda: wide * _row(ring, 31)):
        with pytest.raises(Open, match="too large"):
            too_large()


def _row(ring, count):
    return rings.Ratio(sum(ring.context.gen(0) ** i for i in range(count)), ring.one)


def test_the_generators_are_as_few_and_as_large_as_they_can_be():
    assert Ring(T("exp(4*x) + exp(6*x)")).atoms == [T("exp(2*x)")]
    assert set(Ring(T("rgamma(x - 1) + rgamma(x + 2)")).atoms) == {x, T("rgamma(x + 2)")}
    ring = Ring(T("sin(exp(x)) + sqrt(x) + y**(1/3)"))
    assert [ring.is_square_root(j) for j in range(5)] == [atom is T("sqrt(x)") for atom in ring.atoms]
    assert set(Ring(T("rgamma(x)")).atoms) == {x, T("rgamma(x)")}
    assert not Ring(T("exp(x/2)")).is_square_root(0)
    assert ring.used(ring.ratio(T("y**2")).top) == [ring.atoms.index(y)]
    assert ring.used(ring.one) == ring.used(0 * ring.one) == []


def test_eliminating_the_roots_gives_a_polynomial_with_the_same_zero():
    ring = Ring(node := T("x - sqrt(2) - sqrt(3)"))
    found = univariate(ring.eliminated(ring.ratio(node).top), ring.atoms.index(x))
    assert found == fmpq_poly([1, 0, -10, 0, 1])


def test_the_coefficients_of_a_generator():
    ring = Ring(node := T("3*x**2*y*z + y**2 - 5"))
    for name, wanted in ((x, "y**2 - 5, 0, 3*y*z"), (y, "-5, 3*x**2*z, 1")):
        rows = coefficients(ring.ratio(node).top, ring.atoms.index(name))
        assert [ring.term(row) for row in rows] == [expanded(each) for each in T(wanted)]
    assert coefficients(0 * ring.one, 0) == [0]


@table(
    "text row",
    """
    (x + y)**2/(2*z)   | y**2/(2*z), y/z, 1/(2*z)
    x*exp(y) + sqrt(2) | sqrt(2), exp(y)
    y                  | y,
    (x**2 - 1)/(x + 1) | -1, 1
    y/x                | None
    x + exp(x)         | None
    x/sin(x)           | None
    """,
)
def test_the_powers_of_a_symbol(text, row):
    assert powers_of(T(text), x) == (T(row) and [expanded(each) for each in T(row)])


@table(
    "text scale factors",
    """
    x**2/2 - 1/2           | 1/2  | (x - 1, 1), (x + 1, 1)
    -(2*x + 1)**2/(6*y**3) | -1/6 | (2*x + 1, 2), (y, -3)
    1/(4*x + 2)            | 1/2  | (2*x + 1, -1),
    exp(2*x) - 1           | 1    | (exp(2*x) - 1, 1),
    3/4                    | 3/4  | ()
    x**2000                | 1    | (x, 2000),
    x**1000 + x**999       | 1    | (x, 999), (x + 1, 1)
    """,
)
def test_factors_are_irreducible_with_coprime_integer_coefficients(text, scale, factors):
    found, parts = factorised(T(text))
    assert found == Fraction(scale) and dict(parts) == {expanded(f): n.whole for f, n in T(factors)}
    assert expanded(mul(found, *(f**n for f, n in parts)) / T(text)) is ONE


@table("text", "x**1001 + x**1000 \n 1/(x**1001 + x**1000)")
def test_a_polynomial_of_too_high_a_degree_is_not_factorised(text):
    with pytest.raises(Open, match="too large to factorise"):
        factorised(T(text))
