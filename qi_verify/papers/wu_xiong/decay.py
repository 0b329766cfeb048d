"""Remark 1 and the proof of Theorem 3.6: how fast a kernel must decay to have moments."""

import sympy as sp

from qi_verify.claims import Evidence, identities
from qi_verify.engines.judged import value_of
from qi_verify.papers._shared import all_finite, finding
from qi_verify.papers.wu_xiong.paper import PAPER

r, epsilon = sp.symbols("r epsilon", positive=True)
s, d = sp.symbols("s d", positive=True, integer=True)


def _tail(decay: sp.Expr, start: sp.Expr) -> sp.Integral:
    """The radial integral of the order s. The powers of r are joined, so that the judge finds a primitive."""
    return sp.Integral(sp.powsimp(r ** (s + d - 1) * decay), (r, start, sp.oo))


def _moment_exists(power: int) -> Evidence:
    """Whether Φ = r^(−s−d)/log^power r, which meets (b), has absolute moments of order s."""
    phi = r ** (-s - d) / sp.log(r) ** power
    tail = _tail(phi, sp.E)
    premises = {
        "(b)": (sp.Limit(phi * (1 + r) ** (s + d), r, sp.oo), 0),
        "the integrand": (tail.function, r ** (s + d - 1) * phi),
    }
    value = sp.latex(value_of(tail))
    witness = {
        "Φ": rf"${sp.latex(phi)}$ for $r = |x| \ge e$, continued smoothly and positively inside",
        "α": "(s, 0, …, 0)",
        "the integral from $e$ on": f"${value}$",
    }
    summary = rf"$\Phi = {sp.latex(phi)}$ meets (b), and $\int_e^\infty r^{{s+d-1}} \Phi \, dr = {value}$."
    holds = all_finite(tail) if identities(premises).holds else None
    return finding(holds, summary, "any s and d", exact=True, **witness)


def _with_margin(margin: sp.Expr) -> Evidence:
    """The radial integral of the majorant r^(−s−d−margin), against r^(s − j) for any j ≥ 0."""
    spare = sp.Symbol("j", nonnegative=True)  # s − |α|
    cases = {"the integral": (_tail(r ** (-spare - s - d - margin), sp.S.One), 1 / (epsilon + spare))}
    return identities(cases, scope="any s, d and ε > 0, and any Φ that is bounded near 0")


def _power_law(shift: int = 0) -> Evidence:
    """∫ r^(s+d−1) r^(−p) dr from 1 on, for p above, at and below s + d."""
    edge = s + d + shift
    cases = {
        "p above: the integral is 1/ε": (_tail(r ** (-edge - epsilon), sp.S.One), 1 / epsilon),
        "p equal: it diverges": (_tail(r**-edge, sp.S.One), sp.oo),
        "p below: it diverges": (_tail(r ** (epsilon - edge), sp.S.One), sp.oo),
    }
    return identities(cases, scope=r"any s and d, and $\Psi = |x|^{-p}$ for |x| ≥ 1")


CLAIMS = [
    PAPER.claim(
        "power-law-decay",
        "Remark 1",
        r"A kernel that behaves like $|x|^{-p}$ has absolute moments up to the order $s$ just when "
        "$p > s + d$.",
        title="How fast the kernel must decay",
        origin="paper",
        check=_power_law,
        control=lambda: _power_law(shift=1),
        method="The remark is informal, and is read as one about power laws. The radial integral is taken "
        "with symbolic exponents.",
        variant="The threshold $s + d + 1$.",
        expected="proved",
    ),
    PAPER.claim(
        "decay-gives-moments",
        "Theorem 3.6, proof",
        r"Assumption (b), $\Phi = o((1 + |x|)^{-s-d})$, makes $\Phi V_\alpha$ integrable for all "
        r"$|\alpha| \le s$.",
        title="The assumed decay gives the moments",
        origin="paper",
        check=lambda: _moment_exists(1),
        control=lambda: _moment_exists(2),
        method="The radial integral is taken exactly for a kernel that only just meets (b).",
        variant=r"The same kernel with $\log^2 r$.",
        expected="refuted",
        correction="decay-with-margin",
        severity="proof",
        printed=r"(b) $|\Phi| < o(1 + |x|)^{-s-d}$",
        should_read=r"(b) $\Phi = O((1 + |x|)^{-s-d-\epsilon})$ for some $\epsilon > 0$",
    ),
    PAPER.claim(
        "decay-with-margin",
        "Theorem 3.6, proof, corrected",
        r"If $\Phi = O((1 + |x|)^{-s-d-\epsilon})$ for some $\epsilon > 0$, then $\Phi V_\alpha$ is "
        r"integrable for all $|\alpha| \le s$.",
        title="A little more decay gives the moments",
        origin="correction",
        check=lambda: _with_margin(epsilon),
        control=lambda: _with_margin(sp.S.Zero),
        method=r"$|V_\alpha| \le r^{|\alpha|}$, and the radial integral of the majorant is taken exactly.",
        variant=r"$\epsilon = 0$.",
        expected="proved",
    ),
]
