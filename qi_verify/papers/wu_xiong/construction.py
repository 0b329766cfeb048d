"""Lemma 3.5: the kernel that admissible coefficients give."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np
import sympy as sp

from qi_verify import exact, precise
from qi_verify._geometry.monomials import monomial_name, multi_factorial, up_to_degree
from qi_verify.claims import (
    Evidence,
    Figure,
    Plot,
    Series,
    all_of,
    derivation,
    identities,
    identity,
    near_zero,
)
from qi_verify.engines.exact.numbers import definite_number
from qi_verify.engines.judged import value_of
from qi_verify.io.formulas import parse_formula
from qi_verify.papers.wu_xiong.admissible import free_scales
from qi_verify.papers.wu_xiong.convolution import convolved, coordinates, free_moment
from qi_verify.papers.wu_xiong.paper import PAPER
from qi_verify.schemes.scaled_kernels.arguments import KERNEL_RADII
from qi_verify.schemes.scaled_kernels.exact.kernel import monomial
from qi_verify.schemes.scaled_kernels.moment_derivation import combined, kernel_moments, listed

Factor = Callable[[sp.Expr, int], sp.Expr]

# The cost of quadrature grows steeply with the digits, so they do not follow the run's precision.
QUADRATURE_DPS = 33
QUADRATURE_CASES = (
    ("gaussian", 1, 6, ("1", "2", "4")),
    ("exp(-(x - 1)^2)", 1, 3, ("-1", "1/2", "2")),
    ("wendland", 2, 4, ("1", "2", "3", "4")),
    ("exp(-x^2 - 2y^2 + y)", 2, 3, ("1", "2", "3")),
    ("matern", 3, 4, ("1", "2")),
    ("inverse-multiquadric", 3, 3, ("-1", "1/2", "2")),
)


def _power_sums(factor: Factor, t: Sequence[sp.Expr], even: bool) -> dict[str, tuple[sp.Expr, sp.Expr]]:
    """For Ψ = Σ a_i factor(t_i, d) Φ(x/t_i), a moment of order k is that of Φ times a number A_k."""
    a, step, cases = exact.admissible_coefficients(t, even=even), 2 if even else 1, {}
    s = step * len(t)
    wanted = {0: sp.S.One, s: (-1) ** (len(t) + 1) * sp.Mul(*t) ** step}
    # Substituting x = t y multiplies the measure by |t|^d. Dimensions that give the same numbers count once.
    kept = {tuple(c * factor(u, d) * abs(u) ** d for c, u in zip(a, t, strict=True)): d for d in (3, 2, 1)}
    for (weights, dim), k in product(kept.items(), range(0, s + 1, step)):
        cases[f"s = {s}, from d = {dim}, $A_{k}$"] = combined(weights, t, k), wanted.get(k, sp.S.Zero)
    return cases


@cache
def _consequence(s: int, sign: int) -> Evidence:
    """Ψ * V_α, if the moments of Ψ are 1, then 0, and at the order s those of Φ times A."""
    cases, last = {}, sp.Symbol("A", real=True)
    for dim in (1, 2, 3):
        moments = {
            b: last * free_moment(b) if sum(b) == s else sp.S(int(not any(b))) for b in up_to_degree(s, dim)
        }
        for alpha, moment in moments.items():
            constant = sign * (-1) ** s * moment / multi_factorial(alpha) * int(sum(alpha) == s)
            cases[f"d = {dim}, {monomial_name(alpha)}"] = (
                convolved(alpha, sp.S.One, moments.__getitem__),
                monomial(alpha, coordinates(dim)) + constant,
            )
    return replace(identities(cases, scope=""), details={})


def _lemma(
    factor: Factor, *, most: int = 4, even: bool = False, sign: int = 1, **assumptions: bool
) -> Evidence:
    """Lemma 3.5, for a Φ of which only ∫ Φ = 1 is known."""
    cases: dict[str, tuple[sp.Expr, sp.Expr]] = {}
    for count in range(1, most + 1):
        cases |= _power_sums(factor, free_scales(count, **assumptions), even)
    parts = {r"The numbers $A_k = \sum_i a_i t_i^k$": replace(identities(cases, scope=""), details={})}
    for s in range(1 + even, most * (1 + even) + 1, 1 + even):
        parts[f"The convolution, $s = {s}$"] = _consequence(s, sign)
    kernels = f"any even Φ, s = 2m, m = 1..{most}" if even else f"any Φ, s = m = 1..{most}"
    scales = f"tᵢ {'>' if assumptions else '≠'} 0{' of distinct size' if even else ', distinct'}"
    return all_of(parts, scope=f"{kernels}, d = 1..3, any {scales}")


def _printed(t: sp.Expr, dim: int) -> sp.Expr:
    return t**-dim


def _mended(t: sp.Expr, dim: int) -> sp.Expr:
    return abs(t) ** -dim


def _mirrored_pair(factor: Factor) -> Evidence:
    x, scales = sp.Symbol("x", real=True), [sp.S.NegativeOne, sp.S.One]
    a, phi = exact.admissible_coefficients(scales), sp.exp(-(x**2)) / sp.sqrt(sp.pi)
    psi = sum(c * phi.subs(x, x / t) * factor(t, 1) for c, t in zip(a, scales, strict=True))
    whole = sp.Integral(psi, (x, -sp.oo, sp.oo))
    evidence, integral = identity(whole, 1, scope="d = 1, t = (−1, 1), a Gaussian Φ"), value_of(whole)
    witness = {"d": 1, "s": 2, "t": listed(scales), "a": listed(a), "Φ": f"${sp.latex(phi)}$"}
    witness |= {"Ψ": f"${sp.latex(psi)}$", "Ψ * 1": integral}
    summary = rf"The kernel is $\Psi = {sp.latex(psi)}$, so $\Psi * 1 = {integral}$."
    return replace(evidence, summary=summary, witness=evidence.witness and witness)


def _by_quadrature(surplus: int = 0) -> Evidence:
    residuals, point = {}, [sp.Rational(1, 3), sp.Rational(-5, 7), sp.Rational(3, 2)]
    for name, dim, s, scales in QUADRATURE_CASES[: 1 if surplus else None]:
        kernel = precise.ScaledKernel(name, dim=dim, s=s, scales=scales, dps=QUADRATURE_DPS)
        for alpha in up_to_degree(s - 1 + surplus, dim):
            value = definite_number(kernel.convolve(alpha, point[:dim]), "the integral")
            residuals[f"{_label(name)}, d = {dim}: {monomial_name(alpha)}"] = value - monomial(
                alpha, point[:dim]
            )
    scope = "; ".join(f"{_label(name)}, d = {dim}, s = {s}" for name, dim, s, _ in QUADRATURE_CASES)
    evidence = near_zero(residuals, tolerance=sp.Rational(1, 10**30), scope=f"one point; {scope}")
    return evidence.showing(_kernel_figure(), precision=f"{QUADRATURE_DPS} digits")


def _label(kernel: str) -> str:
    return kernel if kernel in KERNEL_RADII else f"${sp.latex(parse_formula(kernel))}$"


def _kernel_figure() -> Figure:
    x, series = np.linspace(-6, 6, 161), []
    for s in (2, 4, 6):
        kernel = exact.ScaledKernel(s=s)
        series.append(Series(f"$s = {s}$", x, sp.lambdify(kernel.variables, kernel.psi)(x)))
    caption = r"$\Psi$ from a Gaussian and $t = 1, \ldots, s/2$. Beyond $s = 2$ it must change sign"
    return Figure(caption, [Plot(series, xlabel="$x$", ylabel=r"$\Psi$")])


def _even_moments(surplus: int = 0) -> Evidence:
    return derivation(kernel_moments(exact.ScaledKernel(dim=2, s=6, scales=[1, 2, 4]), "gaussian", surplus))


_LEMMA = (
    r"$\Psi * V_\alpha = V_\alpha$ for $|\alpha| < s$, and for $|\alpha| = s$ the two differ by the constant "
    r"$\sum_i a_i t_i^s \int \Phi(y) V_\alpha(-y) \, dy$"
)
_SYMBOLIC = (
    r"The scales and the moments of $\Phi$ are free symbols; the convolution is multiplied out. The rule "
    r"that $x = ty$ multiplies the measure by $|t|^d$ is taken as known."
)

CLAIMS = [
    PAPER.claim(
        "reproduction-positive-scales",
        "Lemma 3.5",
        rf"For $s \le 4$ positive scales and $d \le 3$, $\Psi = \sum_i a_i t_i^{{-d}} \Phi(x/t_i)$ has "
        rf"{_LEMMA}.",
        title="Reproduction, for positive scales",
        origin="paper",
        check=lambda: _lemma(_printed, positive=True),
        control=lambda: _lemma(_printed, most=1, sign=-1, positive=True),
        method=_SYMBOLIC,
        variant="The constant with the other sign.",
        expected="proved",
    ),
    PAPER.claim(
        "reproduction-as-printed",
        "Lemma 3.5, Eq. 6",
        r"In the text checked, $\Psi = \sum_i a_i t_i^{-d} \Phi(x/t_i)$ reproduces the polynomials of degree "
        "below $s$ for any admissible set, and Definition 3.4 allows negative $t_i$.",
        title="Reproduction, for negative scales",
        origin="paper",
        check=lambda: _mirrored_pair(_printed),
        control=lambda: _mirrored_pair(_mended),
        method="The kernel is written out for $t = (-1, 1)$ and integrated exactly.",
        variant="The factor $|t_i|^{-d}$.",
        expected="refuted",
        correction="reproduction",
        severity="misprint",
        printed=r"$\Psi = \sum_i a_i t_i^{-d} \Phi(x/t_i)$",
        should_read=r"$\Psi = \sum_i a_i |t_i|^{-d} \Phi(x/t_i)$",
    ),
    PAPER.claim(
        "reproduction",
        "Lemma 3.5, corrected",
        rf"For $s \le 4$ scales of either sign and $d \le 3$, $\Psi = \sum_i a_i |t_i|^{{-d}} "
        rf"\Phi(x/t_i)$ has {_LEMMA}.",
        title="Reproduction, with $|t_i|^{-d}$",
        origin="correction",
        check=lambda: _lemma(_mended),
        control=lambda: _lemma(_printed, most=1),
        method=_SYMBOLIC,
        variant="The printed factor $t_i^{-d}$.",
        expected="proved",
    ),
    PAPER.claim(
        "reproduction-by-quadrature",
        "Lemma 3.5, corrected",
        r"$\Psi * V_\alpha = V_\alpha$ for $|\alpha| < s$, for definite kernels, radial or not.",
        title="Reproduction, by quadrature",
        origin="ours",
        check=_by_quadrature,
        control=lambda: _by_quadrature(surplus=1),
        method=r"The integral is computed from values of $\Psi$, without the formula for its moments.",
        variant="One degree more, for the first kernel.",
        expected="confirmed",
    ),
    PAPER.claim(
        "even-kernel",
        "Lemma 3.5, extended",
        r"For $s \le 6$ and $d \le 3$, an even $\Phi$ needs only $s/2$ scales, with the Lagrange weights "
        "in $t^2$.",
        title="An even kernel needs half the scales",
        origin="ours",
        check=lambda: _lemma(_mended, most=3, even=True),
        control=lambda: _lemma(_mended, most=1, even=True, sign=-1),
        method=_SYMBOLIC,
        variant="The constant with the other sign.",
        expected="proved",
    ),
    PAPER.claim(
        "moments",
        "Lemma 3.5, proof",
        r"For a Gaussian in the plane and the scales 1, 2, 4, the moment of $\Psi$ for $x^k$, $k \le 6$, "
        r"is that of $\Phi$, times $\sum_i a_i t_i^k$.",
        title="The moments of a Gaussian combination",
        origin="ours",
        check=_even_moments,
        control=lambda: _even_moments(surplus=1),
        method=r"Each even moment of $\Psi$ is integrated in closed form; the odd ones vanish by symmetry.",
        variant=r"Moments with the factor $\sum_i a_i t_i^{k+1}$.",
        expected="proved",
    ),
]
