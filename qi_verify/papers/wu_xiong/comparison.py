"""The paper's comparison with the earlier construction, from gridded shifts of Φ."""

from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from qi_verify import exact
from qi_verify._geometry.monomials import monomial_name, up_to_degree
from qi_verify.claims import Evidence, Figure, Surface, Table, derivation, identities
from qi_verify.derivations.derivation import Derivation
from qi_verify.papers.wu_xiong.paper import PAPER
from qi_verify.papers.wu_xiong.protocol import SETTING, Study, at_least, bump, norms, probes, sample

SIZES = ((1, 3), (1, 5), (2, 3), (2, 5), (3, 3))


def _equations(dropped: int = 0) -> Evidence:
    cases, rows = {}, []
    for dim, s in SIZES[: 1 if dropped else None]:
        scaled = exact.ScaledKernel(dim=dim, s=s, scales=range(1, s + 1))
        shifted = exact.ShiftedKernel(dim=dim, s=s - 2 * dropped)
        case = f"d = {dim}, s = {s}"
        for alpha in up_to_degree(s - 1, dim):
            cases[f"scales, {case}: {monomial_name(alpha)}"] = (scaled.defect(alpha), 0)
            cases[f"shifts, {case}: {monomial_name(alpha)}"] = (shifted.defect(alpha), 0)
        cases[f"terms from scales, {case}"] = (len(scaled.coefficients), s)
        cases[f"terms from shifts, {case}"] = (len(shifted.coefficients), s**dim)
        halved = exact.ScaledKernel(dim=dim, s=s)
        rows.append((dim, s, *(len(kernel.coefficients) for kernel in (scaled, halved, shifted))))
    columns = ("$d$", "$s$", "scales", r"scales, using that $\Phi$ is even", "shifts")
    evidence = identities(cases, scope=f"a Gaussian Φ, (d, s) = {', '.join(map(str, SIZES))}")
    return replace(evidence, details={}).showing(Table("Unknowns, and so equations", columns, rows))


def _radial(shifts: bool = False) -> Evidence:
    """A smooth function is radial just when x_i ∂_j − x_j ∂_i annihilates it, for all i and j."""
    cases = {}
    for dim in (2, 3):
        x, t = sp.symbols(f"x1:{dim + 1}", real=True), sp.symbols("t1:4", real=True, nonzero=True)
        if shifts:
            kernel = exact.ShiftedKernel(dim=dim, s=3)
            x, psi = kernel.variables, kernel.psi
        else:
            g, terms = sp.Function("g"), zip(sp.symbols("a1:4"), t, strict=True)
            psi = sum(a * g(sum((c / u) ** 2 for c in x)) / abs(u) ** dim for a, u in terms)
        for j in range(1, dim):
            cases[f"d = {dim}, axes 1 and {j + 1}"] = (
                x[0] * sp.Derivative(psi, x[j]),
                x[j] * sp.Derivative(psi, x[0]),
            )
        if shifts:
            break
    evidence = identities(cases, scope="any smooth radial Φ, any three aᵢ and tᵢ, d = 2, 3")
    return evidence if shifts else evidence.showing(_pictures())


def _pictures() -> Figure:
    line, panels = np.linspace(-3.5, 3.5, 41), []
    for title, kernel in (("scales", exact.ScaledKernel(dim=2)), ("shifts", exact.ShiftedKernel(dim=2))):
        values = sp.lambdify(kernel.variables, kernel.psi)(*np.meshgrid(line, line, indexing="ij"))
        panels.append(Surface(line, line, np.round(np.cbrt(values), 4) + 0, f"From {title}", "heatmap"))
    return Figure(r"The cube root of $\Psi$ for a Gaussian $\Phi$ and $s = 4$", panels)


def _higher_order(earlier: Any = 2) -> Evidence:
    s, v = sp.symbols("s v", positive=True)
    steps = Derivation("The gain in order", "any s, v > 0")
    gain = (earlier - 1) * s**2 * v / ((s + v) * (earlier * s + v))
    steps.identity(s * v / (s + v) - s * v / (earlier * s + v), gain, "Bring both to one denominator.")
    steps.positive(gain, "Every factor is positive.")
    pairs = ((2, 1), (2, 2), (4, 2), (4, 4), (6, 4))
    rows = [(a, b, sp.S(a * b) / (earlier * a + b), sp.Rational(a * b, a + b)) for a, b in pairs]
    return derivation(steps).showing(Table("The two orders", ("$s$", "$v$", "earlier", "this paper"), rows))


def _shifted_order(s: int = 4, v: int = 2, built_for: int = 4) -> Evidence:
    kernel, levels, errors = exact.ShiftedKernel(s=built_for), tuple(2**k for k in range(10, 15)), []
    psi, at = sp.lambdify(kernel.variables, kernel.psi), probes(1)[::4]
    for n in levels:
        (nodes, weights), sigma = sample(1, n, v), 0.25 * n ** (-v / (s + v))
        errors.append(norms(psi((at - nodes.T) / sigma) @ (weights * bump(nodes)) / sigma - bump(at)))
    study = Study(levels, errors, s * v / (s + v))
    return at_least(
        {f"shifts, $s = {s}$, $v = {v}$": study}, scope=f"d = 1, a Gaussian Φ, one f, s = {s}, v = {v}"
    )


CLAIMS = [
    PAPER.claim(
        "fewer-equations",
        "Section 3, after Lemma 3.5",
        "For a Gaussian and the five sizes $(d, s)$ listed, the kernel from scales has $s$ terms, and the "
        "one from a full grid of shifts $s^d$. Both reproduce the polynomials of degree below $s$.",
        title="$s$ equations in place of $s^d$",
        origin="paper",
        check=_equations,
        control=lambda: _equations(dropped=1),
        method="Both kernels are built and their moments checked exactly. The shifts follow this paper's "
        "description of the earlier work, which we have not seen. Whether fewer shifts would do is not "
        "asked.",
        variant="Two shifts fewer on each axis.",
        expected="proved",
    ),
    PAPER.claim(
        "radial",
        "Section 3, after Lemma 3.5",
        r"For $d = 2, 3$ and up to three scales: if $\Phi$ is smooth and radial, so is $\Psi$.",
        title="The kernel stays radial",
        origin="paper",
        check=_radial,
        control=lambda: _radial(shifts=True),
        method="The derivatives along rotations are reduced to 0, for an arbitrary profile.",
        variant="The kernel from a 3 × 3 grid of shifts of a Gaussian.",
        expected="proved",
    ),
    PAPER.claim(
        "higher-order",
        "Remark 2",
        "The order $sv/(s + v)$ exceeds the earlier $sv/(2s + v)$, which is taken as the paper quotes it.",
        title="The order exceeds the earlier one",
        origin="paper",
        check=_higher_order,
        control=lambda: _higher_order(earlier=sp.S.Half),
        method="The difference is factored.",
        variant="The order $sv/(s/2 + v)$, which is higher.",
        expected="proved",
    ),
    PAPER.claim(
        "order-from-shifts",
        "Theorem 3.3 and Remark 2",
        "On a line and for a Gaussian, the kernel from shifts, as we build it, has the order $sv/(s + v)$ "
        "too. So the paper's $q$ gives the gain of Remark 2 without the new kernel.",
        title="The earlier kernel has the same order",
        origin="ours",
        check=_shifted_order,
        control=lambda: _shifted_order(built_for=1),
        method=SETTING,
        variant=r"A single copy of $\Phi$, which reproduces lines only.",
        expected="confirmed",
    ),
]
