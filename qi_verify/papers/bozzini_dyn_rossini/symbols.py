"""Section 3.2's two symbols, and what follows from them for every m: (29)–(32) and (39)–(42).

Each symbol is the m-th power of a bracket, so the transform is the m-th power of one series.
"""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import sympy as sp

from qi_verify.analysis.strang_fix import homogeneous_terms
from qi_verify.claims import Evidence, all_of, identities
from qi_verify.engines.exact.graded import graded
from qi_verify.papers._shared import finding
from qi_verify.papers.bozzini_dyn_rossini.paper import MENDED, PAPER, for_each, latex
from qi_verify.papers.bozzini_dyn_rossini.theory import decays
from qi_verify.proof.bounds import decide_order
from qi_verify.schemes.polyharmonic.arguments import Spline
from qi_verify.schemes.polyharmonic.exact.generator import generator_of
from qi_verify.schemes.polyharmonic.exact.symbols import condition_4_defect, frequencies, stencil_of

OMEGA = u, v = frequencies(2)
SQUARE = u**2 + v**2
_SINES = 4 * sp.sin(u / 2) ** 2 + 4 * sp.sin(v / 2) ** 2
_M = sp.Symbol("m", integer=True, positive=True)
_ANY_M = "d = 2, any m > 1"

BRACKETS = {
    "elementary": -_SINES,
    "printed": -sp.Rational(2, 3) * (1 + _SINES + sp.cos(u) * sp.cos(v)),
    "isotropic": -sp.Rational(2, 3) * (1 + _SINES - sp.cos(u) * sp.cos(v)),
    "halved": -_SINES / 2,
}


@cache
def _meets_condition_4(bracket: str) -> Evidence:
    """A power of the bracket meets (4) if the bracket does for m = 1, and cannot if it is not 0 at 0."""
    e = BRACKETS[bracket]
    if defect := condition_4_defect(e, 1, OMEGA, sp.eye(2)):
        summary = rf"The bracket differs from $-\|\omega\|^2$ by ${sp.latex(defect)}$ in its lowest term."
        witness = {"ω": "(0, 0)", "the bracket": e.subs({u: 0, v: 0}), "as (4) needs it": 0}
        return finding(False, summary, _ANY_M, **(witness if defect.is_number else {"term": latex(defect)}))
    stencil = stencil_of(e, OMEGA)
    rows = "; ".join(" ".join(str(stencil.get((i, k), 0)) for k in (-1, 0, 1)) for i in (-1, 0, 1))
    used = all(stencil_of(e**m, OMEGA) == generator_of(Spline(2, m, 0, bracket)).stencil for m in (2, 3, 4))
    summary = (
        r"The bracket is $-\|\omega\|^2 + O(\|\omega\|^4)$. Its powers for m = 2, 3, 4 are "
        f"{'' if used else 'not '}the symbols checked here."
    )
    return finding(used, summary, _ANY_M, stencil=rows).showing(stencil=rows)


@cache
def _terms(bracket: str) -> list[sp.Expr]:
    """The terms of degrees 0..6 of (−bracket/‖ω‖²)^m with m a symbol, by the binomial series."""
    terms = homogeneous_terms(-BRACKETS[bracket] / SQUARE, OMEGA, 6)
    names, t = {sp.Dummy(): term for term in terms[1:]}, sp.Dummy()
    rest = sum(name * t**term.degree for name, term in names.items())
    power = terms[0].expression ** _M * sum(sp.expand_func(sp.binomial(_M, n)) * rest**n for n in range(4))
    meanings = {name: term.expression for name, term in names.items()}
    return [sp.factor(part.subs(t, 1).xreplace(meanings)) for part in graded(power, [t], [0], 7)]


def _starts(bracket: str, second: Any) -> Evidence:
    wanted = dict(enumerate([1, 0, second, 0]))
    found = _terms(bracket)
    cases = {f"degree {n}": (found[n], term) for n, term in wanted.items()}
    return replace(identities(cases, scope=_ANY_M), details={"$h_2$": latex(found[2])})


def _remainder(term: sp.Expr) -> sp.Expr:
    """0 for a polynomial; else the numerator where ‖ω‖² = 0, whose zeros are the m with less of a pole."""
    above, below = sp.fraction(term)
    return sp.factor(above.subs({u: 1, v: sp.I})) if below.has(u, v) else sp.S.Zero


def _decay(bracket: str, exponent: int, sharp: bool) -> Evidence:
    degree, term = next((n, term) for n, term in enumerate(_terms(bracket)) if _remainder(term) != 0)
    always = decide_order(0, _remainder(term) ** 2, {_M: sp.Range(2, sp.oo)}, strict=True).holds
    holds = degree + 2 == exponent and always if sharp else degree + 2 >= exponent
    summary = f"The first term that is no polynomial has degree {degree}, so the exponent is {degree + 2}."
    starts = [Spline(2, m, 0, bracket) for m in (2, 3, 4)]
    parts = {
        "The transform, for any m": finding(holds, summary, _ANY_M, exponent=degree + 2, term=latex(term)),
        "In space": for_each(starts, lambda spline: decays(spline, exponent, sharp), ""),
    }
    return replace(all_of(parts, scope="d = 2; m = 2, 3, 4, and for the transform any m > 1"), steps=())


def _reproduction(bracket: str, degree: int) -> Evidence:
    """The symbol's zeros have the order 2m ≥ 4, so up to degree 3 the origin alone decides."""
    found = _terms(bracket)
    first = next(n for n in range(1, len(found)) if found[n] != 0)
    holds = bool(_meets_condition_4(bracket).holds) and found[0] == 1 and first > degree
    summary = rf"$\hat\phi_0 - 1$ starts at degree {first}, and the symbol's zeros have the order $2m$."
    return finding(holds, summary, f"{_ANY_M}; by Poisson's formula", term=latex(found[first]))


_SERIES = "The bracket's series is raised to a symbolic power $m$."
_TAIL = (
    rf"{_SERIES} If the first term that is no polynomial has degree $n$, $\phi_0$ falls as $\|x\|^{{-2-n}}$. "
    "That rule is checked in space for $m = 2, 3, 4$."
)
_H2 = -_M * (u**4 + v**4) / (12 * SQUARE)

CLAIMS = [
    PAPER.claim(
        "eq-29",
        "Eq. 29",
        r"The elementary symbol $(-4\sin^2(\omega_1/2) - 4\sin^2(\omega_2/2))^m$ satisfies (4).",
        title="The elementary symbol",
        origin="paper",
        check=partial(_meets_condition_4, "elementary"),
        control=partial(_meets_condition_4, "halved"),
        method="Taylor's series of the bracket, which is the five-point Laplacian.",
        variant="half the bracket",
        expected="proved",
    ),
    PAPER.claim(
        "eq-30",
        "Eq. 30",
        r"The elementary $\hat\phi_0$ is $1 + h_2 + O(\|\omega\|^4)$, with $h_2$ homogeneous of degree 2.",
        title="The elementary transform near 0",
        origin="paper",
        check=partial(_starts, "elementary", _H2),
        control=partial(_starts, "elementary", 0),
        method=_SERIES,
        variant="$h_2 = 0$",
        expected="proved",
    ),
    PAPER.claim(
        "eq-31",
        "Eq. 31",
        r"For $m = 2, 3, 4$ the elementary $\phi_0$ is $O(\|x\|^{-4})$. For every $m$ its transform has "
        "the terms from which the paper infers this.",
        title="The elementary decay",
        origin="paper",
        check=partial(_decay, "elementary", 4, sharp=False),
        control=partial(_decay, "elementary", 5, sharp=False),
        method=_TAIL,
        variant=r"$O(\|x\|^{-5})$",
        expected="proved",
    ),
    PAPER.claim(
        "eq-32",
        "Eq. 32",
        "The elementary $Q_0$ reproduces linear polynomials.",
        title="The elementary start reproduces lines",
        origin="paper",
        check=partial(_reproduction, "elementary", 1),
        control=partial(_reproduction, "elementary", 2),
        method=f"The Strang–Fix conditions. {_SERIES}",
        variant="quadratics",
        expected="proved",
    ),
    PAPER.claim(
        "eq-39",
        "Eq. 39",
        r"In the text checked, the isotropic symbol is the $m$-th power of "
        r"$-\frac{2}{3}(1 + 4\sin^2(\omega_1/2) "
        r"+ 4\sin^2(\omega_2/2) + \cos\omega_1 \cos\omega_2)$. It must satisfy (4).",
        title="The isotropic symbol",
        origin="paper",
        check=partial(_meets_condition_4, "printed"),
        control=partial(_meets_condition_4, "isotropic"),
        method=r"Taylor's series of the bracket. It is not 0 at $\omega = 0$, so $\hat\phi_0$ would "
        r"be infinite.",
        variant=r"$-\cos\omega_1 \cos\omega_2$",
        expected="refuted",
        correction="eq-39-corrected",
        severity="misprint",
        printed=r"$+\cos\omega_1 \cos\omega_2$",
        should_read=r"$-\cos\omega_1 \cos\omega_2$",
    ),
    PAPER.claim(
        "eq-39-corrected",
        "Eq. 39, corrected",
        r"With $-\cos\omega_1 \cos\omega_2$, the symbol (39) satisfies (4).",
        title="The isotropic symbol, with its sign",
        origin="correction",
        check=partial(_meets_condition_4, "isotropic"),
        control=partial(_meets_condition_4, "printed"),
        method="Taylor's series of the bracket, which is then the nine-point Laplacian.",
        variant="the printed sign",
        expected="proved",
    ),
    PAPER.claim(
        "eq-40",
        "Eq. 40",
        r"The isotropic $\hat\phi_0$ is $1 - \frac{m}{12}\|\omega\|^2 + O(\|\omega\|^4)$.",
        title="The isotropic transform near 0",
        origin="paper",
        check=partial(_starts, "isotropic", -_M * SQUARE / 12),
        control=partial(_starts, "elementary", -_M * SQUARE / 12),
        method=f"{_SERIES} {MENDED}",
        variant="the elementary symbol",
        expected="proved",
    ),
    PAPER.claim(
        "eq-41",
        "Eq. 41",
        r"For $m = 2, 3, 4$ the isotropic $\phi_0$ is $O(\|x\|^{-6})$. For every $m$ its transform has the "
        "terms from which the paper infers this.",
        title="The isotropic decay",
        origin="paper",
        check=partial(_decay, "isotropic", 6, sharp=False),
        control=partial(_decay, "elementary", 6, sharp=False),
        method=f"{_TAIL} The bound holds, but is not sharp. {MENDED}",
        variant="the elementary symbol",
        expected="proved",
    ),
    PAPER.claim(
        "eq-41-sharp",
        "Eq. 41, sharpened",
        r"For $m = 2, 3, 4$ the isotropic $\phi_0$ falls as $\|x\|^{-8}$ and no faster. For every $m$, the "
        "first term of its transform that is no polynomial is $h_6$.",
        title="The isotropic decay is faster still",
        origin="ours",
        check=partial(_decay, "isotropic", 8, sharp=True),
        control=partial(_decay, "isotropic", 6, sharp=True),
        method=f"{_TAIL} {MENDED}",
        variant="6 as the sharp exponent",
        expected="proved",
    ),
    PAPER.claim(
        "eq-42",
        "Eq. 42",
        "The isotropic $Q_0$ reproduces linear polynomials.",
        title="The isotropic start reproduces lines",
        origin="paper",
        check=partial(_reproduction, "isotropic", 1),
        control=partial(_reproduction, "isotropic", 2),
        method=f"The Strang–Fix conditions. {_SERIES} {MENDED}",
        variant="quadratics",
        expected="proved",
    ),
]
