"""Theorems 3.3 and 3.6 lack a hypothesis: the kernel's derivatives up to the order v must be integrable.

The witness is smooth and decays exponentially, but ripples ever faster on its way out:

    Φ(x) = π^(−1/2) [exp(−x²) + Σ_{m ≥ 1} w^m exp(−(x − m)²) cos(2π 2^m x)].

For h = 4^(−k) the kernel's width is 2^(−k), and the nodes take the k-th ripple for a constant.
"""

from functools import cache, partial

import numpy as np
import sympy as sp

from qi_verify.claims import Evidence, Table, at_most, order
from qi_verify.claims.evidence import short
from qi_verify.papers._shared import cross_checked, finding
from qi_verify.papers.wu_xiong.paper import PAPER

ROUGH, TAME = 1 / sp.sqrt(2), sp.Rational(1, 8)  # w. Φ″ is integrable just when 4w < 1
_COPIES = ((2, 1), (-1, 2))  # the admissible (a_i, t_i)
_LEVELS = range(4, 10)  # k
_RIPPLES = 50  # the later ones are below 1e-6 of the k-th
_REACH = 6  # of a Gaussian in float64
_SETTING = "d = 1, s = v = 2, t = (1, 2), the trapezoid rule on hℤ, $h = 4^{-k}$, $f = e^{-x^2}$"


def _error_at_zero(w: float, k: int) -> float:
    """|Qf − f|(0), from the sum (2) itself."""
    total = 0.0
    for a, t in _COPIES:
        steps = t * 2**k  # nodes in a unit of the argument of Φ
        near = np.arange(-_REACH * steps, _REACH * steps + 1)
        bell = np.exp(-((near / steps) ** 2)) / (steps * np.sqrt(np.pi))
        for m in range(_RIPPLES):
            turns = pow(2, m, steps) if m else 0  # of the ripple, over `steps` nodes; whole ones drop out
            ripple = np.cos(2 * np.pi * turns / steps * near) if turns else 1
            total += a * w**m * (bell * ripple) @ np.exp(-(((near + m * steps) / 4**k) ** 2))
    return abs(total - 1)


@cache
def _measured(w: sp.Expr) -> Evidence:
    errors = [_error_at_zero(float(w), k) for k in _LEVELS]
    scope = f"{_SETTING}, $w = {sp.latex(w)}$, at x = 0, in float64"
    return order([4.0**-k for k in _LEVELS], errors, claimed=1, scope=scope, floor=1e-14)


def _least_error(w: sp.Expr, k: int) -> sp.Expr:
    """A lower bound on the transform of Qf − f at the frequency 1/h, and so on its norm in L¹.

    That transform is (2Φ̂(2^k) − Φ̂(2^(k+1))) Σ_ν f̂(ν/h) − f̂(1/h), and the sum is at least √π.
    All terms of Φ̂(2^n) are positive: ripple n gives w^n/2, and the others lie 2^(n − 1) or more away.
    `stray` covers those and f̂(1/h), and 99/100 covers the division by ∫ Φ, which is below 1 + 1e-16.
    """
    stray = 10 * sp.exp(-(sp.pi**2) * 4**k)
    return sp.Rational(99, 100) * sp.sqrt(sp.pi) * (1 - w / 2) * w**k - stray


def _has_the_order(w: sp.Expr) -> Evidence:
    """The bound over h is a positive multiple of (4w)^k, less a term that dies out."""
    rate = sp.nsimplify(sp.expand_log(-sp.log(w) / sp.log(4), force=True))  # only to be shown
    ripples = rf"\sum_{{m \ge 1}} ({sp.latex(w)})^m e^{{-(x - m)^2}} \cos(2^{{m+1}} \pi x)"
    kernel = rf"\pi^{{-1/2}} (e^{{-x^2}} + {ripples})"
    summary = f"The error in $L^1$ is at least a multiple of $h^{{{rate}}}$, where the theorems give $h$."
    witness = {"Φ": f"${kernel}$", "p": 1, "the error for k = 16 is at least": short(_least_error(w, 16))}
    rows = [(n, short(bound := _least_error(w, n)), short(bound * 4**n)) for n in (2, 4, 8, 16, 32)]
    table = Table("The lower bound in $L^1$", ("$k$", "error, at least", "error/$h$, at least"), rows)
    holds = at_most(4 * w, 1).holds
    return cross_checked(
        finding(holds, summary, _SETTING, exact=True, **witness).showing(table), _measured(w)
    )


CLAIMS = [
    PAPER.claim(
        "integrable-derivatives",
        "Theorems 3.3 and 3.6",
        r"For any kernel in $C^v$ with the stated decay or moments, any weights of order $v$ and $f \in "
        "W_p^s$, the sum (2) with $q = v/(s + v)$ has the error $O(h^{sv/(s + v)})$ in $L^p$.",
        title="The order $sv/(s + v)$, for any smooth kernel",
        origin="paper",
        check=partial(_has_the_order, ROUGH),
        control=partial(_has_the_order, TAME),
        method=r"The proof applies (3) to $f \Psi$, and so needs the derivatives of $\Psi$ to be "
        "integrable. The witness is smooth and falls exponentially, but its derivatives grow. By "
        "Poisson's formula the error's transform at the frequency $1/h$ has a lower bound for every $k$, "
        "and that bounds the norm in $L^1$. The sum itself, taken at $x = 0$, must show the same.",
        variant=r"The ripples damped by $8^{-m}$, so that $\Phi''$ is integrable.",
        expected="refuted",
        correction="integrable-derivatives-corrected",
        severity="result",
        printed=r"Let $\Phi \in C^u(\mathbb{R}^d)$, and likewise $\Psi$",
        should_read=r"Let $\Phi \in C^u(\mathbb{R}^d)$, with $D^\beta \Phi \in L^1$ for $|\beta| \le v$, "
        r"and likewise $\Psi$",
    ),
    PAPER.claim(
        "integrable-derivatives-corrected",
        "Theorems 3.3 and 3.6, corrected",
        r"The order $sv/(s + v)$ holds if also $D^\beta \Phi \in L^1$ for $|\beta| \le v$, and $f$ is "
        "continuous, as it is for $sp > d$.",
        title="The order, for a kernel with integrable derivatives",
        origin="correction",
        check=partial(_measured, TAME),
        control=partial(_measured, ROUGH),
        method="(3) for $p = 1$, Leibniz's rule and Young's inequality bound the quadrature's error by "
        r"$h^{v(1-q)} \|f\|_{W_p^v} \|\Psi\|_{W_1^v}$, up to a constant. That argument is not checked by "
        "machine. The order is measured for the witness with its ripples damped, and in the next claims "
        "for usual kernels.",
        variant="The witness itself.",
        expected="confirmed",
    ),
]
