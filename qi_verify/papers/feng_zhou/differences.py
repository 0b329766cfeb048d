"""The divided differences (3.2)–(3.14), and their error (4.4)."""

from functools import cache, partial
from typing import Any

import mpmath
import sympy as sp

from qi_verify import exact
from qi_verify._geometry.monomials import multi_factorial, up_to_degree
from qi_verify.claims import Evidence, identities, lost, order
from qi_verify.papers._shared import all_finite, cross_checked
from qi_verify.papers.feng_zhou.paper import OFFSETS, PAPER, stencil_gradient

x, y = sp.symbols("x y")
_POINTS = list(zip(sp.symbols("x_1:7"), sp.symbols("y_1:7"), strict=True))
_ROWS = [(0, 0), (1, 0), (0, 1), (1, 1), (2, 0), (0, 2)]  # the order of the rows in (3.3) and (3.5)
_SIX = "any six points that are posed for quadratics, any X"


def _matrix(origin: tuple[Any, Any]) -> sp.Matrix:
    """M of (3.5); at the origin, the matrix of (3.3) and (3.8)."""
    return sp.Matrix([[(p - origin[0]) ** a * (q - origin[1]) ** b for p, q in _POINTS] for a, b in _ROWS])


@cache
def _exactness(degree: int, moving: bool) -> Evidence:
    """The error on a polynomial is a combination of the system's residuals, whatever the weights are.

    With `moving` the points are Q_i + X and the system is (3.3); otherwise they are Q_i, and it is (3.4).
    """
    f = sp.Add(*(sp.Symbol(f"a_{a}{b}") * x**a * y**b for a, b in up_to_degree(degree, 2)))
    weights = sp.Matrix(sp.symbols("lambda_1:7"))
    taylor = sp.Matrix([f.diff((x, a), (y, b)) / multi_factorial((a, b)) for a, b in _ROWS])
    shift = (x, y) if moving else (0, 0)
    samples = sp.Matrix([f.xreplace({x: p + shift[0], y: q + shift[1]}) for p, q in _POINTS])
    cases = {}
    for row, variable in ((1, x), (2, y)):
        residuals = _matrix((0, 0) if moving else (x, y)) * weights - sp.eye(6)[:, row]
        cases[f"∂/∂{variable}"] = (weights.dot(samples) - f.diff(variable), taylor.dot(residuals))
    return identities(cases, scope=_SIX)


def exact_on_quadratics(degree: int) -> Evidence:
    return _exactness(degree, moving=False)


def _unique(rows: int) -> Evidence:
    """M(X) = T·M(0) with det T = 1, and the left null vectors of M(0) are the vanishing quadratics."""
    coefficients = sp.Matrix(sp.symbols("a_0:6"))
    p, q = sp.symbols("p q")
    quadratic = coefficients.dot([p**a * q**b for a, b in _ROWS])
    shifted = [sp.Poly((p - x) ** a * (q - y) ** b, p, q) for a, b in _ROWS]
    change = sp.Matrix([[row.coeff_monomial(p**a * q**b) for a, b in _ROWS] for row in shifted])
    kept = sp.diag(*[int(k < rows) for k in range(6)])
    cases = {
        "aᵀM(0) holds the values of the quadratic a at the points": (
            coefficients.T * kept * _matrix((0, 0)),
            sp.Matrix([[quadratic.subs({p: a, q: b}) for a, b in _POINTS]]),
        ),
        "M(X) = T M(0)": (_matrix((x, y)), change * _matrix((0, 0))),
        "det T = 1": (change.det(), 1),
    }
    return identities(cases, scope=_SIX)


def _bounded_by_power(power: int) -> Evidence:
    """Whether the error for x³ + y³, over h^power ‖D³f‖, stays bounded as h → 0."""
    h = sp.Symbol("h", positive=True)
    f = x**3 + y**3
    estimates = stencil_gradient(sp.Lambda((x, y), f), x, y, (2 * h, 2 * h), sp.S)
    errors = [sp.expand(estimate - f.diff(t)) for estimate, t in zip(estimates, (x, y), strict=True)]
    ratios = [abs(error) / (h**power * f.diff(x, 3)) for error in errors]
    bounded = all_finite(*(sp.Limit(ratio, h, 0) for ratio in ratios))
    weights = [w / (2 * h) for w in exact.stencil(OFFSETS, (1, 0)).weights]
    witness = {
        "f": f"${sp.latex(f)}$",
        "node spacing": "$2h$",
        "offsets": ", ".join(map(str, OFFSETS)),
        r"weights $\lambda_i$": f"${', '.join(map(sp.latex, weights))}$",
        "error in $f_x$": f"${sp.latex(errors[0])}$",
        "error in $f_y$": f"${sp.latex(errors[1])}$",
        r"$\|D^3 f\|_\infty$": f.diff(x, 3),
    }
    return Evidence(
        holds=bounded,
        exact=True,
        scope="the offsets that reproduce the tables, h₁ = h₂ = h",
        summary=f"For $f = x^3 + y^3$ the error in $f_x$ is ${sp.latex(errors[0])}$, so the "
        f"constant $C$ must be at least ${sp.latex(ratios[0])}$.",
        details={r"$\sum_i |\lambda_i|$": f"${sp.latex(sum(map(abs, weights)))}$"},
        witness=witness if bounded is False else {},
    )


def _measured(claimed: int) -> Evidence:
    def f(a: Any, b: Any) -> Any:
        return mpmath.exp(a) * mpmath.sin(a + 2 * b)

    at = mpmath.mpf(1) / 3, mpmath.mpf(1) / 5
    gradient = [mpmath.diff(f, at, orders) for orders in ((1, 0), (0, 1))]
    spacings = [mpmath.mpf(2) ** -k for k in range(3, 11)]
    estimates = [stencil_gradient(f, *at, (h, h), mpmath.mpmathify) for h in spacings]
    errors = [max(abs(a - b) for a, b in zip(pair, gradient, strict=True)) for pair in estimates]
    scope = r"the offsets that reproduce the tables, h₁ = h₂; $e^x \sin(x + 2y)$ at (1/3, 1/5)"
    return cross_checked(
        _leading_error(claimed), order(spacings, errors, claimed=claimed, sharp=True, scope=scope)
    )


def _leading_error(power: int) -> Evidence:
    """For a general cubic, whose coefficients stand for the derivatives of any smooth f."""
    h, a = (
        sp.Symbol("h", positive=True),
        {alpha: sp.Symbol("a_{}{}".format(*alpha)) for alpha in up_to_degree(3, 2)},
    )
    f = sp.Lambda((x, y), sum(factor * x**i * y**k for (i, k), factor in a.items()))
    in_x, in_y = stencil_gradient(f, 0, 0, (h, h), sp.S)
    cases = {
        "the error in $f_x$": (in_x - a[1, 0], h**power * a[3, 0]),
        "the error in $f_y$": (in_y - a[0, 1], h**power * (a[0, 3] + a[1, 2])),
    }
    return identities(
        cases, scope="any f with four derivatives; the offsets that reproduce the tables, h₁ = h₂"
    )


CLAIMS = [
    PAPER.claim(
        "definition-2.4",
        "Definition 2.4 and Eqs. 3.3–3.5",
        "If no quadratic vanishes on six points, the systems (3.3), (3.4), (3.8) and (3.11) have exactly one "
        "solution, for every $X$.",
        title="The differences are uniquely determined",
        origin="paper",
        check=partial(_unique, 6),
        control=partial(_unique, 5),
        method="With symbolic points: the matrix is singular just when a quadratic vanishes on "
        "them, and moving X leaves its determinant as it is.",
        variant="a system without its last row",
        expected="proved",
    ),
    PAPER.claim(
        "eq-3.3",
        "Eqs. 3.2, 3.3 and 3.7–3.9",
        r"With the weights of (3.3) and (3.8), $\sum_i \lambda_i f(Q_i + X) = f_x(X)$ and "
        r"$\sum_i \eta_i f(Q_i + X) = f_y(X)$ for every quadratic $f$.",
        title="Moving differences are exact on quadratics",
        origin="paper",
        check=partial(_exactness, 2, moving=True),
        control=partial(_exactness, 3, moving=True),
        method="For symbolic points and weights, the error is a combination of the system's residuals.",
        variant="a cubic f",
        expected="proved",
    ),
    PAPER.claim(
        "eq-3.14",
        "Eqs. 3.4–3.6, 3.10–3.12 and 3.14",
        r"With the weights of (3.4) and (3.11), $\sum_i \lambda_{i,X} f(Q_i) = f_x(X)$ and "
        r"$\sum_i \eta_{i,X} f(Q_i) = f_y(X)$ for every quadratic $f$.",
        title="Fixed differences are exact on quadratics",
        origin="paper",
        check=partial(exact_on_quadratics, 2),
        control=partial(exact_on_quadratics, 3),
        method="For symbolic points and weights, the error is a combination of the system's residuals.",
        variant="a cubic f",
        expected="proved",
    ),
    PAPER.claim(
        "eq-4.4",
        "Eq. 4.4, as Eq. 4.5 uses it",
        r"The differences miss the first derivatives by at most $\frac{32}{3} C_1 h^3 \|D^3 f\|_\infty$, "
        r"and $C_1$ stays bounded as $h \to 0$. (4.4) itself lets $C_1$ depend on the six points, and is "
        "true in that sense; (4.5) and (4.3) then treat it as a constant.",
        title="The differences have order 3",
        origin="paper",
        check=partial(_bounded_by_power, 3),
        control=partial(_bounded_by_power, 2),
        method="The exact error for a cubic, with symbolic h. The two sides also differ in their "
        "unit of length, which no choice of six points can mend. For $h_1 = h_2$, Taylor's theorem gives the "
        r"printed form with $C_1 = \sum_i |\lambda_i|$, and that grows like $1/h$.",
        variant="the power 2",
        expected="refuted",
        correction="eq-4.4-corrected",
        severity="proof",
        printed=r"$\le \frac{32}{3} C_1 h_1^3 \|D^3 f\|$",
        should_read=r"$\le C_1 h_1^2 \|D^3 f\|$, for $h_1 \sim h_2$",
    ),
    PAPER.claim(
        "eq-4.4-corrected",
        "Eq. 3.13 and Eq. 4.4, corrected",
        "For a smooth $f$, the inferred stencil and $h_1 = h_2 = h$, the differences tend to the first "
        "derivatives with an error of order $h^2$, and in general no better.",
        title="The differences have order 2",
        origin="correction",
        check=partial(_measured, 2),
        control=partial(_measured, 3),
        method="The exact leading term of the error, from Taylor's formula. A convergence study in the "
        "run's precision must agree.",
        variant="order 3",
        expected="proved",
    ),
    PAPER.claim(
        "figure-5.1",
        "Fig. 5.1",
        f"The six points of the experiments are the grid offsets {', '.join(map(str, OFFSETS))}.",
        title="The six points of the stencil",
        origin="paper",
        check=partial(
            lost,
            "the text checked has no figures. These offsets reproduce Tables 5.2 and 5.3, but others may too",
        ),
        control=None,
        method="None is possible without the figure.",
        expected="undecided",
    ),
]
