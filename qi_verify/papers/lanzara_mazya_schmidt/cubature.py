"""The cubature of convolutions (3.5). The paper gives the formula; the three kernels are our examples."""

from dataclasses import replace
from functools import cache, partial
from itertools import product
from math import pi

import numpy as np
import sympy as sp
from scipy.special import erf

from qi_verify import exact, fast
from qi_verify.claims import Evidence, identities, order, settings
from qi_verify.engines.fast.arrays import Floats
from qi_verify.papers.lanzara_mazya_schmidt.paper import (
    PAPER,
    on_random_nodes,
    orders_in_band,
    random_nodes,
    with_panels,
)

_TIME = 0.1
_STUDIES = {  # the kernel, the dimension, whether the nodes are random, and the values of 1/h
    "Newton": ("newton", 3, False, (2, 3, 4.5, 6.75)),
    "logarithmic": ("logarithmic", 2, False, (4, 8, 16, 32)),
    "heat": ("heat", 2, False, (4, 8, 16, 32)),
    "logarithmic potential": ("logarithmic", 2, True, (5, 10, 20)),
}
_REACH = 4.5  # u is below 1e-7 of its peak from here on


def _closed_forms(extra: int) -> Evidence:
    r, spread = sp.symbols("r s", positive=True)  # s = 1 + 4t
    cases = {}

    def laplacian(f: sp.Expr, d: sp.Expr) -> sp.Expr:
        whole = sp.Derivative(f, r, 2) + (d - 1) / r * sp.Derivative(f, r)
        return whole.doit() if f.has(sp.expint) else whole  # the judge has no rule for E₁

    for n in (2,) if extra else (2, 4, 6, 8):
        for kernel, d, g in (
            ("newton", 3, 1 / (4 * sp.pi * r)),
            ("logarithmic", 2, -sp.log(r) / (2 * sp.pi)),
        ):
            u = exact.gaussian_potential(r, kernel, order=n + extra, d=d)
            cases[f"{kernel}, N = {n}: −ΔU = η"] = -laplacian(u, d), exact.laguerre_gaussian(r, order=n, d=d)
            flux = sp.expand(r ** (d - 1) * u.diff(r))
            cases[f"{kernel}, N = {n}: no source at 0"] = flux.subs(r, 0), 0
            # Each term of the difference holds exp(−r²), erfc r or E₁(r²), which die out at infinity.
            far = sp.expand(u - g).subs({sp.erf(r): 1, sp.expint(1, r**2): 0, sp.exp(-(r**2)): 0})
            cases[f"{kernel}, N = {n}: U − g dies out"] = far, 0
        d = sp.Symbol("d", positive=True)
        u = exact.gaussian_potential(r, "heat", order=n + extra, d=d, time=(spread - 1) / 4)
        cases[f"heat, N = {n}: ∂U/∂t = ΔU"] = 4 * sp.Derivative(u, spread), laplacian(u, d)
        cases[f"heat, N = {n}: U = η at t = 0"] = u.subs(spread, 1), exact.laguerre_gaussian(r, order=n, d=d)
    return replace(identities(cases, scope="N = 2, 4, 6, 8; for the heat kernel any dimension"), details={})


def _problem(kernel: str, points: Floats) -> tuple[Floats, Floats]:
    """A density and its convolution, known without the closed forms under test."""
    s, dim = (points**2).sum(axis=-1), points.shape[-1]
    if kernel == "heat":
        return np.exp(-s), np.exp(-s / (1 + 4 * _TIME)) * (1 + 4 * _TIME) ** (-dim / 2)
    if kernel == "newton":
        r = np.sqrt(np.maximum(s, 1e-300))
        return np.exp(-s), np.sqrt(pi) * erf(r) / (4 * r)
    return (2 * dim - 4 * s) * np.exp(-s), np.exp(-s)  # the density is −Δ of the solution


@cache
def _errors(study: str, n: int, seed: int) -> list[float]:
    kernel, dim, scattered, levels = _STUDIES[study]
    errors = []
    for level in levels:
        steps, h = int(_REACH * level) + 1, 1 / level
        operator: fast.MazyaSchmidt | fast.LanzaraMazyaSchmidt
        if scattered:
            nodes = random_nodes(steps, dim)
            operator = on_random_nodes(nodes, _problem(kernel, h * nodes)[0], h, order=n, D=2)
        else:
            axes = [h * np.arange(-steps, steps + 1)] * dim
            operator = fast.MazyaSchmidt(axes, _problem(kernel, fast.lattice_nodes(axes))[0], n, 1.5, "zero")
        result = operator.convolve(kernel, time=_TIME if kernel == "heat" else None)
        errors.append(float(abs(result - _problem(kernel, operator.centres)[1]).max()))
    return errors


def _orders(extra: int) -> Evidence:
    scope, parts, measured = "Gaussian densities; N = 2, 4; in float64", {}, {}
    for (study, (_, _, scattered, levels)), n in product(_STUDIES.items(), (2, 4)):
        h, errors = [1 / level for level in levels], _errors(study, n, settings().seed)
        if scattered:
            measured[f"{study}, N = {n}"] = np.polyfit(np.log(h), np.log(errors), 1)[0], n + extra
        else:
            parts[f"{study}, $N = {n}$"] = order(h, errors, claimed=n + extra, scope=scope, tolerance=0.25)
    return with_panels(parts | {"random nodes": orders_in_band(measured, 0.5, scope)}, 2, scope)


CLAIMS = [
    PAPER.claim(
        "cubature-coefficients",
        "Eq. 3.5",
        "For the Laguerre–Gaussians of orders 2, 4, 6 and 8, the coefficients of the cubature have closed "
        "forms: for the Newton potential in space, the logarithmic potential in the plane, and the heat "
        "kernel.",
        title="Closed forms for three potentials",
        origin="ours",
        check=partial(_closed_forms, 0),
        control=partial(_closed_forms, 2),
        method="Each form solves its differential equation, with the conditions that make the solution "
        "unique.",
        variant="the forms of the next order",
        expected="proved",
    ),
    PAPER.claim(
        "cubature-order",
        "Eq. 3.5",
        "At the lattice points the cubature is a discrete convolution, and it keeps the order $N$ of the "
        "quasi-interpolant, also on perturbed nodes. (The paper gives the formula, and states no order.)",
        title="The order of the cubature",
        origin="ours",
        check=partial(_orders, 0),
        control=partial(_orders, 1),
        method="The convolution by FFT, beside known solutions, over the whole grid. "
        "Orders within 1/4 count as equal, and within 1/2 on random nodes.",
        variant="the order $N + 1$",
        expected="confirmed",
    ),
]
