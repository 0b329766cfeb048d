"""Section 2's construction: the fundamental solution, the recursion (11)–(19), and other operators."""

from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from qi_verify import exact
from qi_verify.claims import Evidence, all_of, derivation, identities, identity
from qi_verify.papers._shared import finding
from qi_verify.papers.bozzini_dyn_rossini.paper import CASES, CHECKED, PAPER, RAISED, SCOPE, for_each, latex
from qi_verify.schemes.polyharmonic.arguments import Spline
from qi_verify.schemes.polyharmonic.derivations import (
    analysis,
    decay_steps,
    expansion_step,
    recursion_steps,
    strang_fix_steps,
)
from qi_verify.schemes.polyharmonic.exact.generator import generator_of
from qi_verify.schemes.polyharmonic.exact.moments import taylor_part
from qi_verify.schemes.polyharmonic.exact.recursion import D, J

MATRIX = ((2, 1), (1, 1))


def _fundamental(factor: int) -> Evidence:
    """Δ^(m−1) v_m must be harmonic, with a flux of 1 through every sphere about the origin."""
    r, cases = sp.Symbol("r", positive=True), {}
    for d in range(1, 6 if factor == 1 else 2):
        sphere = 2 * sp.pi ** sp.Rational(d, 2) / sp.gamma(sp.Rational(d, 2)) * r ** (d - 1)
        for m in range(d // 2 + 1, 5):
            v = factor * exact.fundamental_solution([r] + [0] * (d - 1), m)
            for k in range(m - 1):
                cases[f"d = {d}, m = {m}: no source in Δ^{k} v"] = (
                    sp.Limit(sphere * sp.Derivative(v, r), r, 0),
                    0,
                )
                v = sp.Derivative(v, r, 2) + (d - 1) * sp.Derivative(v, r) / r
            cases[f"d = {d}, m = {m}: flux"] = sphere * sp.Derivative(v, r), 1
    return replace(identities(cases, scope="d = 1, …, 5, m ≤ 4 with 2m > d"), details={})


def _printed_coefficients(dilation: Any) -> Evidence:
    a, b = exact.recursion_coefficients(J, D)
    printed = 2 ** (2 * J) / (2 ** (2 * J) - 1), -1 / (dilation * (2 ** (2 * J) - 1))
    evidence = identities({"$a_j$": (a, printed[0]), "$b_j$": (b, printed[1])}, scope="any j, any d")
    return replace(evidence, details={"$a_j$": latex(a), "$b_j$": latex(b)})


def _removes_a_term(shift: int) -> Evidence:
    return derivation(recursion_steps(D, J, exact.recursion_coefficients(J + shift, D)))


def _expansion(gain: int, spline: Spline) -> Evidence:
    phi, steps = generator_of(spline), exact.Derivation("", "")
    degree = analysis(phi).terms[1].degree
    steps.steps.append(expansion_step(phi, degree))
    steps.at_most(2 * spline.level + gain, degree, "Its degree is high enough.")
    return replace(derivation(steps), summary=f"After 1, the next term has degree {degree}.")


def _stencil_recursion(power_of_two: int, spline: Spline) -> Evidence:
    """(11) in space against (18): v_m(x/2 − k) is 2^(d−2m) v_m(x − 2k), plus a polynomial in even d."""
    phi, before = (
        generator_of(spline),
        generator_of(Spline(spline.dim, spline.m, spline.level - 1, spline.kind)),
    )
    d, m, r = spline.dim, spline.m, sp.Symbol("r", positive=True)
    factor = sp.Integer(2) ** (power_of_two * (d - 2 * m))
    half, whole = (exact.fundamental_solution([x] + [0] * (d - 1), m) for x in (r / 2, r))
    rest = sp.expand(half - factor * whole)
    annihilated = rest == 0 or (d % 2 == 0 and (rest / r ** (2 * m - d)).is_number)
    annihilated &= not any(taylor_part(before, n) for n in range(2 * m))
    a, b = exact.recursion_coefficients(spline.level, d)
    stencil = {k: a * e for k, e in before.stencil.items()}
    for k, e in before.stencil.items():
        doubled = tuple(2 * n for n in k)
        stencil[doubled] = stencil.get(doubled, 0) + factor * b * e
    same = {k: e for k, e in stencil.items() if e} == phi.stencil
    even = all(phi.stencil[tuple(-n for n in k)] == e for k, e in phi.stencil.items())
    holds = bool(annihilated and same and even)
    summary = (
        f"The stencil of {len(phi.stencil)} points is {'even' if even else 'not even'}, and "
        f"{'is' if annihilated and same else 'is not'} that of (11)."
    )
    return finding(holds, summary, "", factor=factor, left_over_from_halving=latex(rest))


def _leading_part(signed: bool, spline: Spline) -> Evidence:
    phi, m = generator_of(spline), spline.m
    stated = (-1) ** (m * signed) * sum(w**2 for w in phi.frequencies) ** m
    found = sum(taylor_part(phi, n).as_expr() for n in range(2 * m + 2 * spline.level + 2))
    summary = f"Below degree {2 * m + 2 * spline.level + 2} the symbol is {latex(sp.factor(found))}."
    evidence = identity(found, stated, scope="")
    witness = evidence.witness and {
        "computed": latex(sp.factor(found)),
        "stated": latex(stated),
        **evidence.witness,
    }
    return replace(evidence, summary=summary, witness=witness)


def _elliptic(more: int) -> Evidence:
    parts = {}
    x, y = sp.symbols("x y", real=True)
    (a, b), (_, c) = MATRIX
    v = exact.fundamental_solution((x, y), 2, matrix=MATRIX)
    for _ in range(2):
        v = a * sp.Derivative(v, x, 2) + 2 * b * sp.Derivative(v, x, y) + c * sp.Derivative(v, y, 2)
    parts["(div A grad)² v = 0 off the origin"] = identities({"v": (v, 0)}, scope="")
    for level in (1, 0)[: 1 if more else None]:
        phi = exact.PolyharmonicGenerator(2, 2, level, matrix=MATRIX)
        reproduces = derivation(strang_fix_steps(phi, 2 * level + 1 + more))
        decays = derivation(decay_steps(phi, 2 * level + 4))
        parts[f"j = {level} reproduces degree {2 * level + 1 + more}"] = (
            reproduces if level else replace(reproduces, steps=())
        )
        parts[f"j = {level} decays with β = {2 * level + 4}"] = replace(decays, steps=())
    return all_of(parts, scope=f"(div A grad)² in d = 2, for A = ({a}, {b}; {b}, {c})")


CLAIMS = [
    PAPER.claim(
        "eq-3",
        "Eqs. 1–3",
        r"For $d \le 5$ and $m \le 4$, the function with the transform $(-1)^m \|\omega\|^{-2m}$ solves "
        r"$\Delta^m v_m = \delta$. It is a multiple of $\|x\|^{2m-d}$, times $\log \|x\|$ in even $d$.",
        title="The fundamental solution",
        origin="paper",
        check=partial(_fundamental, 1),
        control=partial(_fundamental, -1),
        method=r"The radial Laplacian is applied $m - 1$ times to the $v_m$ that every tier uses. The result "
        "must have the flux 1 through each sphere, and no earlier power a source at the origin.",
        variant="$-v_m$",
        expected="proved",
    ),
    PAPER.claim(
        "eq-15",
        "Eqs. 13–15",
        r"If $\hat\phi_{j-1} - 1$ starts at degree $2j$, the solution of (15) makes "
        r"$\hat\phi_j - 1$ start at "
        r"degree $2j + 2$. It depends on neither $m$ nor $\phi_0$.",
        title="A step of the recursion gains two degrees",
        origin="paper",
        check=partial(_removes_a_term, 0),
        control=partial(_removes_a_term, 1),
        method="A derivation with $j$, $d$ and the homogeneous terms as free symbols. It takes (13), the "
        "rule for a dilation's transform, as known; the claim on (18) checks that in space.",
        variant="the coefficients of step $j + 1$",
        expected="proved",
    ),
    PAPER.claim(
        "eq-16",
        "Eq. 16",
        "(15) has the solution $a_j = 2^{2j}/(2^{2j} - 1)$, $b_j = -1/(2^d (2^{2j} - 1))$.",
        title="The coefficients of the recursion",
        origin="paper",
        check=partial(_printed_coefficients, 2**D),
        control=partial(_printed_coefficients, 2),
        method="SymPy solves (15) with $j$ and $d$ symbolic, and the result is compared with the "
        "printed one.",
        variant="$2$ in place of $2^d$",
        expected="proved",
    ),
    PAPER.claim(
        "eq-12",
        "Eqs. 8, 12 and 22",
        rf"{CHECKED} $\hat\phi_j$ near 0 is 1 plus homogeneous terms of even degrees from $2j + 2$ on.",
        title="The transform near 0",
        origin="paper",
        check=partial(for_each, CASES, partial(_expansion, 2), SCOPE),
        control=partial(for_each, CASES, partial(_expansion, 4), SCOPE),
        method="The transform (17) is expanded exactly. That no odd degree follows later is the "
        "evenness of (18).",
        variant="terms from $2j + 4$ on",
        expected="proved",
    ),
    PAPER.claim(
        "eq-18",
        "Eqs. 11, 17 and 18",
        rf"{CHECKED} $\phi_j = a_j \phi_{{j-1}} + b_j \phi_{{j-1}}(\cdot/2)$ has the symmetric symbol $a_j "
        rf"e(\omega) + 2^{{d-2m}} b_j e(2\omega)$, where $e$ is that of $\phi_{{j-1}}$.",
        title="The recursion for the symbol",
        origin="paper",
        check=partial(for_each, RAISED, partial(_stencil_recursion, 1), SCOPE),
        control=partial(for_each, RAISED, partial(_stencil_recursion, -1), SCOPE),
        method="In space: halving the argument multiplies $v_m$ by $2^{d-2m}$, and in even $d$ adds a "
        "polynomial that the stencil annihilates. The rational stencils are then compared.",
        variant="the factor $2^{2m-d}$",
        expected="proved",
    ),
    PAPER.claim(
        "eq-19",
        "Eq. 19",
        r"In the text checked, the symbol of $\phi_j$ is $\|\omega\|^{2m}$ plus terms of degree "
        "$2m + 2j + 2$ and more.",
        title="The symbol's leading term",
        origin="paper",
        check=partial(for_each, RAISED, partial(_leading_part, False), SCOPE),
        control=partial(for_each, RAISED, partial(_leading_part, True), SCOPE),
        method="Taylor's series from the stencil's exact moments. For odd $m$ the sign contradicts (4); the "
        "later proofs use only the degrees, and stand.",
        variant="with the sign $(-1)^m$",
        expected="refuted",
        correction="eq-19-corrected",
        severity="misprint",
        printed=r"$e^{[j]}_{2m} = \|\omega\|^{2m} + \dots$",
        should_read=r"$e^{[j]}_{2m} = (-1)^m \|\omega\|^{2m} + \dots$",
    ),
    PAPER.claim(
        "eq-19-corrected",
        "Eq. 19, corrected",
        rf"{CHECKED} the symbol of $\phi_j$ is $(-1)^m \|\omega\|^{{2m}}$ plus terms of degree $2m + 2j + "
        "2$ and more.",
        title="The symbol's leading term, with its sign",
        origin="correction",
        check=partial(for_each, RAISED, partial(_leading_part, True), SCOPE),
        control=partial(for_each, RAISED, partial(_leading_part, False), SCOPE),
        method="Taylor's series from the stencil's exact moments.",
        variant="without the sign",
        expected="proved",
    ),
    PAPER.claim(
        "elliptic-operators",
        "Section 1",
        r"The procedure extends to at least one other elliptic operator: for $(\nabla \cdot A \nabla)^2$ "
        "in the plane with $A = (2, 1; 1, 1)$, the same $a_1$ and $b_1$ raise the degree and the decay by "
        "two. The paper says so of elliptic operators in general, which we have not checked.",
        title="Another elliptic operator",
        origin="paper",
        check=partial(_elliptic, 0),
        control=partial(_elliptic, 1),
        method=r"$\phi_0$ is the operator's central difference applied to its fundamental solution. The "
        "Strang–Fix conditions and the decay are derived as for the Laplacian.",
        variant="one degree more",
        expected="proved",
    ),
]
