"""Steps in the proof of Theorem 4.1 that can be checked on their own."""

import random
from functools import partial
from itertools import accumulate, pairwise

import sympy as sp

from qi_verify.claims import Evidence, identities, settings
from qi_verify.papers.feng_zhou.paper import PAPER


def _remainder(factor: sp.Rational) -> Evidence:
    t, g = sp.Symbol("t"), sp.Function("g")
    kernel = t * (1 - t)
    primitive = kernel * g(t).diff(t, 2) - kernel.diff(t) * g(t).diff(t) + kernel.diff(t, 2) * g(t)
    slope = [g(t).diff(t).subs(t, end) for end in (0, 1)]
    cases = {
        "a primitive of t(1 − t) g‴": (sp.Derivative(primitive, t), kernel * g(t).diff(t, 3)),
        "lifted datum − f(X) + g′(1)/2": (
            g(0) + slope[0] / 2 - g(1) + slope[1] / 2,
            factor * (primitive.subs(t, 1) - primitive.subs(t, 0)),
        ),
    }
    return identities(cases, scope="any f with three continuous derivatives, any nodes, any c > 0")


def _counts(least: int, multiple: int) -> Evidence:
    """Whether least ≤ |T_k ∩ nodes| ≤ multiple·M for k = 1, …, N, on uniform and seeded random nodes."""
    rng = random.Random(settings().seed)
    gap_lists = [[1] * 5, *([rng.randint(1, 9) for _ in range(rng.randint(3, 12))] for _ in range(10))]
    scope = "11 node sets in [0, 1], 21 points x each, in rational arithmetic"
    for gaps in gap_lists:
        nodes = [sp.Rational(total, sum(gaps)) for total in accumulate(gaps, initial=0)]
        h = max(b - a for a, b in pairwise(nodes)) / 2

        def count(centre: sp.Rational, nodes: list[sp.Rational] = nodes, h: sp.Rational = h) -> int:
            return sum(bool(centre - h < node <= centre + h) for node in nodes)

        # The count rises only where a node enters the window, so its maximum is there or at x = 0.
        most = max(count(max(node - h, 0)) for node in nodes)
        for x in (sp.Rational(i, 20) for i in range(21)):
            for k in range(1, int(1 / (2 * h)) + 2):
                found = count(x - 2 * k * h) + count(x + 2 * k * h)
                if not least <= found <= multiple * most:
                    windows = (f"({at - h}, {at + h}]" for at in (x - 2 * k * h, x + 2 * k * h))
                    witness = {"nodes": ", ".join(map(str, nodes)), "h": h, "x": x, "k": k}
                    witness |= {"$T_k$": " and ".join(windows), "nodes in $T_k$": found, "M": most}
                    summary = f"At x = {x}, the set $T_{{{k}}}$ holds {found} nodes."
                    return Evidence(holds=False, exact=True, scope=scope, summary=summary, witness=witness)
    return Evidence(holds=True, exact=False, scope=scope, summary="Every count lies within the bounds.")


CLAIMS = [
    PAPER.claim(
        "remainder",
        "Proof of Theorem 4.1",
        r"$\tilde\Phi_2 f - f = \frac12 \sum_{ij} \alpha_i \beta_j \int_0^1 t (1 - t)\, g_{ij}'''(t)\, dt$, "
        "where $g_{ij}$ is $f$ along the segment from the node to the point (Waldron).",
        title="Waldron's remainder formula",
        origin="paper",
        check=partial(_remainder, sp.S.Half),
        control=partial(_remainder, sp.Rational(1, 6)),
        method="Integration by parts for an arbitrary g. The extra term g′(1)/2 is linear in the node and "
        "vanishes at the point, so by Theorem 1.1 it sums to 0.",
        variant="the factor 1/6",
        expected="proved",
    ),
    PAPER.claim(
        "node-counts",
        "Section 4, before Theorem 4.1",
        r"Each set $T_k$, $1 \le k \le N_1$, holds at least one node and at most $2\overline{M}$. "
        "The proof needs the upper bound alone.",
        title="Every window holds a node",
        origin="paper",
        check=partial(_counts, 1, 2),
        control=partial(_counts, 0, 2),
        method="Counting, in rational arithmetic.",
        variant="no lower bound",
        expected="refuted",
        correction="node-counts-corrected",
        severity="misprint",
        printed=r"$1 \le |T_k \cap T_x| \le 2\overline{M}$",
        should_read=r"$|T_k \cap T_x| \le 2\overline{M}$",
    ),
    PAPER.claim(
        "node-counts-corrected",
        "Section 4, corrected",
        r"Each set $T_k$, $1 \le k \le N_1$, holds at most $2\overline{M}$ nodes; one beyond the "
        "data holds none.",
        title="A window holds few nodes",
        origin="correction",
        check=partial(_counts, 0, 2),
        control=partial(_counts, 0, 1),
        method="Counting, in rational arithmetic.",
        variant="half the upper bound",
        expected="confirmed",
    ),
]
