"""The pointwise estimates on uniform grids, each with a constant that is fixed beforehand."""

from dataclasses import replace
from functools import cache, partial, reduce
from itertools import product
from math import factorial, gamma, inf, log, pi, sqrt
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import trapezoid

from qi_verify import exact, fast
from qi_verify._geometry.monomials import multi_factorial, up_to_degree
from qi_verify.claims import Evidence, all_of
from qi_verify.engines.fast.arrays import Floats
from qi_verify.papers._shared import all_finite, cross_checked, finding
from qi_verify.papers.lanzara_mazya_schmidt import chain_rule
from qi_verify.papers.lanzara_mazya_schmidt.paper import (
    GAUSSIAN,
    MARGIN,
    PAPER,
    ROUNDING,
    SKEW,
    TRIANGULAR,
    A,
    X,
    bounded,
)
from qi_verify.schemes.gaussians.arguments import index_box

_SPACINGS = [4.0**-k for k in range(11)]
_WAVES = {1: (sp.cos(3 * X[0] + 1), 3), 2: (sp.cos(3 * X[0] - 4 * X[1] + 1), 5)}  # u, and its wave number
_GRIDS = {"ℤ": 1, "ℤ²": 2, "triangular": A, "skew": SKEW, "hexagonal": "hexagonal"}
_CONSTANT = (
    "For u a plane wave, the N-th derivatives in all directions have a known maximum. The constant is twice "
    r"$\int |y|^N |\eta(y)| dy/N!$, whatever u, h and D are."
)


@cache
def _constant(n: int, dim: int) -> float:
    """Taylor's remainder gives a Riemann sum of this integral. The factor 2 covers that sum for D ≥ 1."""
    r = np.linspace(0, 10, 2001)
    eta = fast.laguerre_gaussian(np.outer(r, np.eye(dim)[0]), order=n)
    sphere = 2 * pi ** (dim / 2) / gamma(dim / 2)
    return 2 * sphere * trapezoid(r ** (n + dim - 1) * abs(eta), r) / factorial(n)


@cache
def _partial(f: sp.Expr, beta: tuple[int, ...]) -> sp.Expr:
    if not any(beta):
        return f
    k = int(np.flatnonzero(beta)[0])
    return sp.expand_mul(_partial(f, (*beta[:k], beta[k] - 1, *beta[k + 1 :])).diff(X[k]))


def _derivatives(f: sp.Expr, matrix: sp.Matrix, n: int, points: Floats) -> Floats:
    """|(M∇)^α f| at points (m, d), for each |α| < n and d ≤ 2."""
    rows, found = np.array(matrix, dtype=float), []
    for alpha in up_to_degree(n - 1, len(rows)):
        # The factors of the partial derivatives, by rising powers of ∂/∂y.
        factors: Any = reduce(np.convolve, np.repeat(rows, alpha, axis=0), np.ones(1))
        partials = (_partial(f, (sum(alpha) - k, k)[: len(rows)]) for k in range(len(factors)))
        values = (_values(term, len(rows))(points) for term in partials)
        found.append(sum(map(np.multiply, factors, values), np.zeros(len(points))))
    return np.abs(found)


@cache
def _dual_sums(matrix: sp.Matrix, n: int, D: float, printed: bool) -> Floats:
    """The sums over ν in (2.6), for each |α| < n. `printed` keeps the transpose in the derivatives."""
    dim, inverse = matrix.rows, matrix.inv()
    nu = index_box([-8] * dim, [9] * dim)
    frequencies = sqrt(D) * nu[nu.any(axis=1)] @ np.array(inverse, dtype=float)
    transform = exact.laguerre_gaussian_transform(X[:dim], order=n)
    return _derivatives(transform, inverse.T if printed else inverse, n, frequencies).sum(axis=1)


def _saturation(
    u: sp.Expr, x: Floats, h: float, n: int, D: float, matrix: sp.Matrix, printed: bool
) -> Floats:
    """The second line of (2.6), which for A = I is that of (2.3)."""
    exponents = up_to_degree(n - 1, matrix.rows)
    scales = np.array([(h * sqrt(D) / (2 * pi)) ** sum(a) / multi_factorial(a) for a in exponents])
    return (scales * _dual_sums(matrix, n, D, printed)) @ _derivatives(u, matrix.T, n, x)


@cache
def _values(u: sp.Expr, dim: int) -> Any:
    function = sp.lambdify(X[:dim], u, "numpy", docstring_limit=0)
    return lambda points: function(*np.moveaxis(points, -1, 0))


def _errors(u: sp.Expr, t: Floats, spacings: list[float], n: int, D: float, lattice: exact.Lattice) -> Floats:
    """A row of errors at the points ht for each h. The scheme for h is that for 1, applied to u(h·)."""
    axes, f = [np.arange(-MARGIN, MARGIN + 1)] * lattice.dim, _values(u, lattice.dim)
    name = "hexagonal" if lattice.hexagonal else np.array(lattice.matrix, dtype=float)
    data, wanted = (
        np.stack([f(h * x) for h in spacings], axis=-1) for x in (fast.lattice_nodes(axes, name), t)
    )
    return (fast.MazyaSchmidt(axes, data, n, D, "zero", lattice=name)(t) - wanted).T


def _estimate(grids: tuple[str, ...], saturated: bool = True) -> Evidence:
    cases = {}
    for grid, n, D in product(grids, (2, 4), (1, 2, 3)):
        lattice = exact.Lattice(_GRIDS[grid])
        (u, k), dim = _WAVES[lattice.dim], lattice.dim
        cell, bounds = index_box([0] * dim, [5] * dim) / 4, []
        for h in _SPACINGS:
            floor = sum(abs(float(w)) * _saturation(u, h * cell, h, n, D, m, False) for w, m in lattice.parts)
            bounds.append(_constant(n, dim) * (h * sqrt(D) * k) ** n + saturated * floor)
        cases[f"{grid}, N = {n}, D = {D}"] = _errors(u, cell, _SPACINGS, n, D, lattice), bounds
    scope = f"plane waves; grids: {', '.join(grids)}; N = 2, 4; D = 1, 2, 3; h = 1 to 1e-6; in float64"
    return bounded(cases, rounding=ROUNDING, scope=scope)


def _for_each_epsilon(local: bool, wrong: bool) -> Evidence:
    """(1.3), and (2.4) for a u that is as unfavourable as it can be outside the ball."""
    cases, j, k = {}, np.arange(-60, 61), 3
    for n, epsilon in product((2, 4, 6), (1e-3, 1e-7, 1e-11)):
        D = fast.MazyaSchmidt([j], j, n, tolerance=epsilon / 1000).D / (2 if wrong and not local else 1)
        kappa = (2 if wrong else sqrt(D * (log(1 / epsilon) + 2 * n))) if local else inf
        outside, bounds = np.sign(fast.laguerre_gaussian(j / sqrt(D), order=n)), []
        values = np.where(abs(j) <= kappa, np.cos(k * np.outer(_SPACINGS, j) + 1), outside)
        errors = fast.MazyaSchmidt([j], values.T, n, D, "zero")(0) - np.cos(1)
        for h in _SPACINGS:
            sizes = [(h * sqrt(D) * k) ** m * abs(np.cos(1 + m * pi / 2)) for m in range(n)]
            sizes[0] = 1 if local else sizes[0]
            bounds.append(_constant(n, 1) * (h * sqrt(D) * k) ** n + epsilon * sum(sizes))
        cases[f"N = {n}, ε = {epsilon:g}, D = {D:g}" + f", κ = {kappa:.3g}" * local] = errors, bounds
    scope = f"u = cos(3x + 1){' within the ball' * local} on hℤ, at x = 0, h = 1 to 1e-6, in float64"
    return bounded(cases, rounding=ROUNDING, scope=scope)


def _uniform_in_D(widths: tuple[float, ...], power: float = 0) -> Evidence:
    """u = 1 − cos(x − x₀) has no saturation term at x₀, so the first term of (2.3) must do alone."""
    cases, h, j = {}, 1 / 64, np.arange(-200, 201)
    for D in widths:
        offsets = np.linspace(0, min(0.5, 2 * sqrt(D)), 9)
        operator = fast.MazyaSchmidt([h * j], 1 - np.cos(h * (j[:, None] - offsets)), 2, D, "zero")
        cases[f"D = {D:g}"] = operator(h * offsets).diagonal(), _constant(2, 1) * h**2 * D ** (1 + power)
    return bounded(cases, rounding=ROUNDING, scope="u = 1 − cos(x − x₀) at x₀, on ℤ/64, N = 2, in float64")


def _for_every_D(power: Any) -> Evidence:
    """Whether the error over h²D^(1 + power) stays bounded as D → 0, judged by the term of the node 0."""
    root = sp.Symbol("r", positive=True)  # √D, and x₀ for h = 1
    term = (1 - sp.cos(root)) * exact.laguerre_gaussian(1, order=2) / root
    ratio = term / root ** (2 + 2 * power)
    first, degree = ratio.leadterm(root)  # only to be shown
    least = sp.latex(first * sp.Symbol("D") ** sp.Rational(degree, 2))
    witness = {"u": r"$1 - \cos(x - \sqrt{D})$", "η": r"$e^{-x^2}/\sqrt{\pi}$", "h": 1, "x": r"$\sqrt{D}$"}
    summary = rf"As $D \to 0$, the constant must be at least about ${least}$."
    holds = all_finite(sp.Limit(ratio, root, 0))
    argument = finding(holds, summary, "n = 1, N = 2, the Gaussian", exact=True, **witness)
    return cross_checked(argument, _uniform_in_D((1e-2, 1e-4), float(power)))


def _linear_witness(printed: bool) -> Evidence:
    """A linear u that is 0 at x leaves only the terms |α| = 1 of (2.6), and no unknown constant."""
    x, cases = A * sp.Matrix([sp.Rational(1, 4), sp.Rational(-1, 8)]), {}
    u, at = (A.inv() * (sp.Matrix(X) - x))[0], np.array(x.T, dtype=float)
    for D in (1, 1.5):
        cases[f"D = {D}"] = (
            _errors(u, at, [1], 2, D, exact.Lattice(A)),
            _saturation(u, at, 1, 2, D, A, printed),
        )
    given = {
        "A": TRIANGULAR,
        "η": GAUSSIAN,
        "u": f"${sp.latex(sp.expand(u))}$",
        "(x, y)": f"$({sp.latex(x[0])}, {sp.latex(x[1])})$",
        "h": "1",
    }
    scope = "a linear u and the Gaussian on the triangular lattice, in float64"
    return bounded(cases, rounding=ROUNDING, scope=scope, given=given)


def _corrected_estimate() -> Evidence:
    parts = {"Plane waves": _estimate(("triangular", "skew")), "The witness": _linear_witness(False)}
    return replace(all_of(parts, scope=parts["Plane waves"].scope), details=parts["Plane waves"].details)


CLAIMS = [
    PAPER.claim(
        "eq-1.3",
        "Eq. 1.3",
        r"For any $\varepsilon > 0$ there is a $D$ for which the error at $x$ is at most "
        r"$c (h\sqrt{D})^N \|\nabla_N u\| + \varepsilon \sum_{k < N} (h\sqrt{D})^k |\nabla_k u(x)|$.",
        title="The basic estimate",
        origin="paper",
        check=partial(_for_each_epsilon, local=False, wrong=False),
        control=partial(_for_each_epsilon, local=False, wrong=True),
        method=f"D is the least that puts the saturation error for u = 1 below ε/1000. {_CONSTANT}",
        variant="half that $D$",
        expected="confirmed",
    ),
    PAPER.claim(
        "eq-2.3",
        "Eq. 2.3",
        r"On $h\mathbb{Z}^n$ the error is at most $c (h\sqrt{D})^N \|\nabla_N u\|$, plus a saturation term "
        r"for each $|\alpha| < N$ that has the factor "
        r"$\sum_{\nu \ne 0} |\partial^\alpha \mathcal{F}\eta(\sqrt{D} \nu)|$.",
        title="The estimate on a cubic grid",
        origin="paper",
        check=partial(_estimate, ("ℤ", "ℤ²")),
        control=partial(_estimate, ("ℤ",), saturated=False),
        method=f"Both sides are computed at points across a cell. {_CONSTANT}",
        variant="the bound without the saturation terms",
        expected="confirmed",
    ),
    PAPER.claim(
        "eq-2.3-constant",
        "Eqs. 1.3, 2.3, 2.6",
        "The constant $c$ does not depend on $D$, which may be any positive number.",
        title="The constant serves every $D$",
        origin="paper",
        check=partial(_for_every_D, 0),
        control=partial(_for_every_D, sp.Rational(-1, 2)),
        method=r"For $u = 1 - \cos(x - x_0)$ the saturation terms vanish at $x_0$, and no term of the sum "
        "is negative, so one term bounds the error from below. Only a large $D$ is ever used, and the "
        r"proof of Theorem 3.2 does assume $D \ge D_0$; the slip is that these estimates do not say so.",
        variant="the bound with the factor $D^{-1/2}$",
        expected="refuted",
        correction="eq-2.3-constant-corrected",
        severity="misprint",
        printed="$c$ is independent of $u$, $h$ and $D$",
        should_read=r"$c$ is independent of $u$, $h$ and $D \ge D_0 > 0$",
    ),
    PAPER.claim(
        "eq-2.3-constant-corrected",
        "Eqs. 1.3, 2.3, 2.6, corrected",
        r"The constant $c$ does not depend on $D \ge 1$.",
        title=r"The constant serves every $D \ge 1$",
        origin="correction",
        check=partial(_uniform_in_D, (1, 4, 16, 64, 256)),
        control=partial(_uniform_in_D, (1e-2, 1e-4)),
        method="A function for which the saturation terms vanish, with the constant of the claim on (2.3).",
        variant="$D = 10^{-2}$ and $10^{-4}$",
        expected="confirmed",
    ),
    PAPER.claim(
        "eq-2.4",
        "Eq. 2.4",
        r"The estimate is local: for large enough $D$ and $\kappa$, $u$ need be smooth only within "
        r"$\kappa h$ of $x$, at the price of $\varepsilon \|u\|_\infty$.",
        title="The estimate is local",
        origin="paper",
        check=partial(_for_each_epsilon, local=True, wrong=False),
        control=partial(_for_each_epsilon, local=True, wrong=True),
        method="Outside the ball u is ±1, with the signs that do most harm. κ² = D (log(1/ε) + 2N).",
        variant=r"$\kappa = 2$",
        expected="confirmed",
    ),
    *chain_rule.CLAIMS,
    PAPER.claim(
        "eq-2.6",
        "Eq. 2.6 and the line before",
        r"On the lattice $hA\mathbb{Z}^n$ the estimate (2.3) holds with $(A^t \nabla)^\alpha$ on $u$ and, in "
        r"the text checked, $((A^t)^{-1} \nabla)^\alpha$ on $\mathcal{F}\eta$.",
        title="The estimate on any lattice",
        origin="paper",
        check=partial(_linear_witness, printed=True),
        control=partial(_linear_witness, printed=False),
        method="For a linear u the term with the unknown constant is 0, so both sides are numbers. They are "
        "the limits for the bounded R sin(u/R) as R grows, so no constant saves the estimate. The slip "
        "changes only the factor of a saturation term, and not the conclusion that a large D makes it small.",
        variant=r"$(A^{-1} \nabla)^\alpha$ on $\mathcal{F}\eta$",
        expected="refuted",
        correction="eq-2.6-corrected",
        severity="misprint",
        printed=r"$((A^t)^{-1} \nabla)^\alpha \mathcal{F}\eta$, in both places",
        should_read=r"$(A^{-1} \nabla)^\alpha \mathcal{F}\eta$",
    ),
    PAPER.claim(
        "eq-2.6-corrected",
        "Eq. 2.6, corrected",
        r"The estimate holds with $(A^{-1} \nabla)^\alpha$ on $\mathcal{F}\eta$.",
        title="The estimate on any lattice, without the transpose",
        origin="correction",
        check=_corrected_estimate,
        control=partial(_linear_witness, printed=True),
        method=f"Both sides are computed at points across a cell. {_CONSTANT}",
        variant=r"$((A^t)^{-1} \nabla)^\alpha$",
        expected="confirmed",
    ),
    PAPER.claim(
        "eq-2.9",
        "Eq. 2.9",
        r"With the factor $3\sqrt{3}/(4D)$, the sum over the hexagonal grid obeys an estimate of the form "
        "(1.3).",
        title="The estimate on the hexagonal grid",
        origin="paper",
        check=partial(_estimate, ("hexagonal",)),
        control=partial(_estimate, ("hexagonal",), saturated=False),
        method="The saturation terms are 3/2 of those of the lattice A and 1/2 of those of B, from the "
        f"corrected (2.6). {_CONSTANT}",
        variant="the bound without the saturation terms",
        expected="confirmed",
    ),
]
