"""What is read from SymPy has the value that SymPy's expression has."""

import pytest
import sympy as sp
from sympy.utilities.lambdify import implemented_function

from qi_verify.errors import InputError
from qi_verify.proof.pieces import settled
from qi_verify.proof.reading import expression, read, variable
from qi_verify.proof.rings import expanded
from qi_verify.proof.terms import UNDEFINED, ZERO, Open, substitute, walk
from tests.proof.oracle import T, close, mp, n, region, table, value, w, x, y
from tests.proof.statements import arguments

POINTS = [mp.mpf(2) / 7, -mp.mpf(2) / 7, mp.mpf(5) / 2, -mp.mpf(5) / 2, mp.mpc(1, 2) / 3, mp.mpc(-5, -4) / 3]
ELEMENTARY = (
    "exp log sin cos tan cot sec csc sinc sinh cosh tanh coth sech csch asin acos atan asinh acosh atanh"
)


def R(text):
    return read(*arguments(text))


@pytest.mark.parametrize("name", [*ELEMENTARY.split(), "erf", "erfc", "gamma", "factorial", "sign"])
def test_a_function_has_its_principal_value(name):
    node = R(f"{name}(w)")
    points = [at for at in POINTS if name not in ("asin", "acos") or mp.im(at) or abs(at) < 1]
    assert all(close(value(node, {w: at}), getattr(mp, name)(at)) for at in points)


@table(
    "text",
    """
    acot(x)
    zeta(3) + zeta(2, x + 3) + zeta(4, y + 2) + EulerGamma*Catalan
    polygamma(0, x + 3) + polygamma(2, y + 2)
    fibonacci(x + R(1, 3))
    catalan(x + n) + 10*fibonacci(x + n) + 100*lucas(y + n)
    conjugate(exp(x + I*y), evaluate=False) + arg(x + I*y + R(1, 2), evaluate=False) + atan2(y, x + R(1, 2))
    asec(x**2 + 2) + 10*acsc(y - 4) + 100*acoth(x + 4)
    SingularityFunction(x, 1, 2) + 10*SingularityFunction(y, 1, 0)
    Piecewise((1, Xor(x > 0, y > 0, x > 1)), (2, True))
    Piecewise((1, Contains(x, Interval.Ropen(0, 2))), (2, True))
    Product(x + k, (k, 1, n))
    ceiling(x/2) + 10*frac(x/2) + 100*Mod(x, 3) + Mod(y, R(-3, 2))
    Heaviside(x) + 2*Heaviside(y, R(1, 3))
    KroneckerDelta(x, y)
    Max(x, y, 1) + 10*Min(x, y, 0)
    log(x**2 + 3, 5, evaluate=False) + Si(y)
    beta(x + 3, y + R(5, 2))
    rf(x + R(1, 3), n) + 10*ff(y + R(1, 3), n)
    harmonic(n) + harmonic(n + 2, 3)
    UnevaluatedExpr(x)*E + GoldenRatio + pi*I
    CRootOf(w**3 - 3*w + 1, 1) + 10*CRootOf(w**3 - w - 1, 0)
    Piecewise((1, x < 0), (2, x <= 1), (3, y > 1), (4, y >= 0), (5, True))
    Piecewise((1, Eq(x, 1)), (2, Ne(y, 0)), (3, True))
    Piecewise((1, (x > 0) & (y < 1)), (2, Or(x < 0, y > 1)), (3, True))
    Piecewise((1, Not((x > 0) & (y < 1))), (2, True))
    Piecewise((1, ITE(x > 0, y > 0, y < 1)), (2, True), evaluate=False)
    Piecewise((1, Lt(x, oo, evaluate=False)), (2, True), evaluate=False)
    Piecewise((1, Lt(x, -oo, evaluate=False)), (2, Lt(-oo, x, evaluate=False)), (3, True), evaluate=False)
    Piecewise((1, Lt(oo, x, evaluate=False)), (2, True), evaluate=False)
    Sum(k*j + x, (j, 0, k), (k, 1, n))
    Sum(k*Sum(k**2, (k, 1, k)), (k, 1, n))
    Product(x + k, (k, 2, 4)) + Product(x + k, (k, 3, 2)) + Product(y + k, (k, 3, 3))
    Product(Sum(j*k, (j, 1, k)), (k, 1, 3))
    Subs(x**2 + y, (x, y), (2, n))
    """,
)
def test_a_formula_has_the_value_that_sympy_gives_it_at_a_point(text):
    (formula,) = arguments(text)
    for u, v in ((0, 0), (1, 2), (-1, 1), (2, -1), (1, 1), (2, 0), (-2, 2))[
        : 1 if formula.has(sp.Sum) else None
    ]:
        wanted = formula.subs({x.head: u, y.head: v, n.head: 3}).doit()
        assert close(value(read(formula), {x: u, y: v, n: 3}), mp.mpc(*wanted.evalf(55).as_real_imag()))


@pytest.mark.parametrize(
    "family", ["legendre", "chebyshevt", "chebyshevu", "hermite", "laguerre", "assoc_laguerre"]
)
def test_an_orthogonal_polynomial_is_a_sum_for_every_degree(family):
    rest = "a, x" if family == "assoc_laguerre" else "x"
    for degree in (0, 1, 2, 5):
        found = settled(substitute(R(f"{family}(k, {rest})"), {T("k"): degree}), region())
        assert expanded(found - R(f"{family}({degree}, {rest})")) is ZERO
    assert R(f"{family}(y, {rest})").op == "special"


def test_other_uses_of_a_known_name_are_special_functions():
    texts = (
        "zeta(x)",
        "zeta(1, x, evaluate=False)",
        "polygamma(x, y)",
        "polygamma(-1, x, evaluate=False)",
        "fibonacci(n, x)",
    )
    assert {R(text).op for text in texts} == {"special"}
    assert all("special" not in R(text).ops for text in ("zeta(2, x)", "polygamma(0, x)", "fibonacci(n)"))
    with pytest.raises(Open, match="given by code"):
        read(implemented_function("u", abs)(x.head))


def test_one_over_a_factorial_is_zero_at_its_poles():
    assert [substitute(R(text), {x: -1}) for text in ("1/factorial(x)", "gamma(x)**-2", "gamma(x)**2")] == [
        ZERO,
        ZERO,
        UNDEFINED,
    ]
    for text in ("gamma(x)**-2", "1/sqrt(gamma(x))", "gamma(x)**y", "Pow(1/y, -1, evaluate=False)"):
        wanted = arguments(text)[0].subs({x.head: 4, y.head: 3})
        assert close(value(R(text), {x: 4, y: 3}), mp.mpf(wanted.evalf(55)))
    assert substitute(R("Pow(1/y, -1, evaluate=False)"), {y: 0}) is UNDEFINED


def test_what_has_no_value_is_undefined_or_infinite():
    assert [R(text) for text in ("nan", "zoo", "oo", "-oo")] == list(T("undefined, undefined, oo, minus_oo"))
    assert substitute(R("Piecewise((1, x > 0))"), {x: 0}) is UNDEFINED
    assert R("besselj(n, x)") is T("besselj(n, x)")


def test_an_unknown_function_or_sequence_is_not_yet_differentiated():
    assert R("f(x, y)") is T("f(x, y)")
    found = R("IndexedBase('u')[n, x]")
    assert (found.op, found.args, found.head[1]) == ("function", (n, x), (0, 0))


@table(
    "text sides integer",
    """
    Limit(x, x, 0)       | 1,    | no
    Limit(x, x, 0, '-')  | -1,   | no
    Limit(x, x, y, '+-') | -1, 1 | no
    Limit(n, n, oo)      | -1,   | yes
    Limit(x, x, -oo)     | 1,    | no
    """,
)
def test_a_limit_knows_from_which_sides_it_comes(text, sides, integer):
    assert R(text).head == (tuple(side.whole for side in T(sides)), integer == "yes")
    assert R(text).symbols <= {y}


@table(
    "text wanted",
    """
    D(x**3*y**2, x, 2, y)                         | 12*x*y
    D(x**3*y**2, x, y, x)                         | 12*x*y
    D(x*D(x**3, x), x)                            | 9*x**2
    D(x*Integral(x, (x, 0, x)), x)                | 3*x**2/2
    Integral(x*D(x**3, x), (x, 0, 1))             | 3/4
    Integral(x*Integral(x, (x, 0, x)), (x, 0, 1)) | 1/8
    Integral(x, (x, 0, x), (x, 0, x))             | x**3/6
    Integral(x*y, (x, 0, y), (y, 1, x))           | (x**4 - 1)/8
    Integral(x, (x, 0, Integral(x, (x, 0, 2))))   | 2
    Limit(x + Limit(x*t + t, t, x), x, 1)         | 3
    Subs(D(x**3, x), x, 2)                        | 12
    """,
)
def test_nested_variables_of_one_name_are_kept_apart(text, wanted):
    assert expanded(settled(R(text), region("x (1, oo)")) - T(wanted)) is ZERO


@table(
    "text",
    """
    Sum(Sum(k, (k, 0, k)), (k, 0, n))
    Sum(k*Sum(k*Sum(k, (k, 0, k)), (k, 0, k)), (k, 0, n))
    Integral(x, (x, 0, x), (x, 0, x), (x, 0, 1))
    Integral(D(x**3, x), (x, 0, 1))
    Limit(Integral(x, (x, 0, x)), x, 1)
    Integral(Limit(x*y, x, 1), (x, 0, 1))
    D(x*Integral(x, (x, 0, x)), x, y, x)
    Integral(D(x*y, x, y, x), (x, 0, 1))
    Limit(Limit(x*Limit(x*y, x, 1), x, 1), x, 1)
    Integral(Integral(x*Integral(x*y, (x, 0, 1)), (x, 0, x), (x, 0, 1)) + x, (x, 0, 1))
    D(x*D(x*D(x**3*y, x) + 1, x, y, x) + 1, x)
    Integral(Limit(Integral(x, (x, 0, x)), x, 1), (x, 0, 1))
    Limit(Integral(x*Limit(x, x, 1), (x, 0, x)), x, 1)
    """,
)
def test_no_variable_is_bound_again_inside_its_own_scope(text):
    binders = [part for part in walk(R(text)) if part.op in ("sum", "integral", "limit", "derivative")]
    inner = [(outer, part) for outer in binders for part in walk(outer.args[0]) if part in binders]
    assert inner and all(outer.args[1] is not part.args[1] for outer, part in inner)


def test_the_judges_own_symbols_are_real_and_nobody_elses():
    assert variable("x") is variable("x") and len({variable("x"), variable("x", 1), x}) == 3
    assert variable("x").head.is_real and not variable("x").head.is_integer
    assert variable("x", integer=True).head.is_integer
    assert (
        R("Sum(w, (w, 0, 1))").args[1].head.is_integer
        and not R("Integral(k, (k, 0, 1))").args[1].head.is_integer
    )


def test_diracs_delta_is_scaled_by_the_slope_of_its_argument():
    found = [substitute(R("DiracDelta(1 - 4*x)"), {x: at}) for at in T("0, 1/4, 1")]
    assert (found[0], found[2], found[1].args[0], found[1].args[1].op) == (ZERO, ZERO, T("1/4"), "impulse")


@table(
    "text reason",
    """
    Symbol('A', commutative=False) | does not commute
    Integral(x, x)                 | both limits
    Subs(x + y, (x, y), (y, 1))    | later variables
    harmonic(n, x)                 | harmonic numbers
    harmonic(n, 0, evaluate=False) | harmonic numbers
    D(f(x), (x, n))                | number for its order
    D(f(x)**2, f(x))               | needs a symbol
    Piecewise((1, Contains(x, Integers)), (0, True)) | the condition
    DiracDelta(x, 1)               | none of its derivatives
    DiracDelta(x - y)              | one variable
    CRootOf(w**3 - w - 1, 1)       | complex roots
    hyper([1], [2], x)             | does not know
    AccumBounds(0, 1)              | does not know
    """,
)
def test_what_the_judge_does_not_know_is_refused(text, reason):
    with pytest.raises(Open, match=reason):
        R(text)


def test_a_product_of_up_to_a_thousand_factors_is_multiplied_out_at_once():
    assert (
        R("Product((k + 1)/k, (k, 1001, 2000))") is T("2001/1001") and R("Product(k, (k, 3, 3))").whole == 3
    )
    assert R("Product((k + 1)/k, (k, 1000, 2000))").op == R("Product(k, (k, 3, 1))").op == "product"


def test_polynomials_and_matrices_are_expressions_but_text_floats_and_relations_are_not():
    assert expression(x) is read(x) is x and expression(sp.Poly(x.head + 1)) == x.head + 1
    assert expression(sp.Identity(2)) == sp.eye(2) and isinstance(expression(sp.Identity(2)), sp.MatrixBase)
    for given in ("x", 0.5, x.head > 0):
        with pytest.raises(InputError):
            read(given)
