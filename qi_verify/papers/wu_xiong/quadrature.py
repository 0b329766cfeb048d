"""Eq. (3): what it can mean for weights to have order v, and the order of ours."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
import sympy as sp

from qi_verify import exact, fast
from qi_verify._geometry.monomials import monomial_name, up_to_degree
from qi_verify.claims import Evidence, Table, identities, settings
from qi_verify.engines.judged import value_of
from qi_verify.papers._shared import all_finite, finding
from qi_verify.papers.wu_xiong.paper import PAPER
from qi_verify.papers.wu_xiong.protocol import JITTER, NODES, Study, at_least, sample

ORDERS = (1, 2, 3, 4)
_PERIOD = 16


def _bounded_on_bumps(p: sp.Expr) -> Evidence:
    """Whether error/(h^v |f|_{v,p}) stays bounded over f = N bumps between the nodes hℤ."""
    x, h, count = sp.symbols("x h N", positive=True)
    rows = []
    for v in ORDERS:
        # v − 1 derivatives vanish at both ends, so the bumps and 0 join up within W^v.
        bump = (x * (1 - x)) ** v
        area, norm = (
            value_of(sp.Integral(f, (x, 0, 1))) for f in (bump, abs(sp.Derivative(bump, x, v)) ** p)
        )
        if area is None or norm is None:
            return finding(None, "The judge finds no value for an integral of the bump.", f"p = {p}")
        seminorm = (count * h * norm) ** (1 / p) / h**v
        ratio = count * h * area / (h**v * seminorm)
        rows.append((v, ratio, sp.Limit(ratio, count, sp.oo)))
    unbounded = [row for row in rows if all_finite(row[2]) is False]
    witness = {
        "nodes": r"$h\mathbb{Z}$",
        "f": "$(u(1 - u))^v$ with $u = x/h - k$ on each of $N$ intervals $[kh, (k + 1)h]$, and 0 elsewhere",
        "p": p,
        **{f"least $c$ for $v = {v}$": f"${sp.latex(ratio)}$" for v, ratio, _ in unbounded},
    }
    shown = [(v, f"${sp.latex(ratio)}$", f"${sp.latex(value_of(limit))}$") for v, ratio, limit in rows]
    return Evidence(
        holds=all_finite(*(limit for _, _, limit in rows)),
        exact=True,
        scope=f"d = 1, the nodes hℤ, any weights, v = 1..4, p = {p}",
        summary="$f$ is 0 at every node, so every rule gives 0 for it. The constant that (3) needs "
        + ("grows without bound with the number $N$ of bumps." if unbounded else "does not grow with $N$."),
        witness=witness if unbounded else {},
        tables=[Table("The least constant $c$ in (3)", ("$v$", "for $N$ bumps", r"$N \to \infty$"), shown)],
    )


def _peano_bound(intervals: int, v: int) -> float:
    """The least C with |error| ≤ C |f|_{v,1} on [0, 1]: the largest value of the rule's Peano kernel."""
    moves = np.random.default_rng(settings().seed).uniform(-JITTER, JITTER, _PERIOD)
    moves[0] = 0
    x = (np.arange(intervals + 1) + np.resize(moves, intervals + 1)) / intervals
    weights = fast.quadrature_weights(x, v)
    t = (x[:-1, None] + np.diff(x)[:, None] * np.linspace(1e-9, 1 - 1e-9, 9)).ravel()
    ahead = x - t[:, None]
    kernel = (ahead ** (v - 1) * (ahead > 0)) @ weights / math.factorial(v - 1)
    return float(np.abs(kernel - (1 - t) ** v / math.factorial(v)).max())


def _worst_case(surplus: int = 0) -> Evidence:
    levels = (32, 64, 128, 256)
    studies = {
        f"$v = {v}$": Study(levels, [[_peano_bound(n, v)] for n in levels], v + surplus) for v in ORDERS
    }
    return at_least(
        studies,
        scope="d = 1, p = 1, one pattern of nodes, every $f$ in $W_1^v$ on [0, 1], v = 1..4",
        measures=["worst case"],
    )


@cache
def _wave_error(dim: int, intervals: int, v: int, seed: int) -> float:
    """The root mean square of the errors for plane waves; a single wave's can vanish by chance."""
    nodes, weights = sample(dim, intervals, v)
    frequencies = np.random.default_rng(0).uniform(2, 12, (48, dim))
    integrals = np.prod((np.exp(1j * frequencies) - 1) / (1j * frequencies), axis=1)
    return float(np.sqrt(np.mean(np.abs(weights @ np.exp(1j * (nodes @ frequencies.T)) - integrals) ** 2)))


def _smooth_case(claimed: int | None = None) -> Evidence:
    levels = (6, 12, 24, 48, 96)
    studies = {
        f"$v = {v}$": Study(levels, [[_wave_error(2, n, v, settings().seed)] for n in levels], claimed or v)
        for v in ORDERS
    }
    return at_least(
        studies, scope="d = 2, 48 plane waves on the unit square, v = 1..4", measures=["root mean square"]
    )


def _polynomials(surplus: int = 0) -> Evidence:
    rng, cases = np.random.default_rng(settings().seed), {}
    for dim, count, orders in ((1, 4, ORDERS), (2, 4, ORDERS), (3, 2, (1, 2)))[: 1 if surplus else None]:
        lattice = np.indices((count + 1,) * dim).reshape(dim, -1).T
        moved = 101 * lattice + rng.integers(-30, 31, lattice.shape) * (lattice % count > 0)
        nodes = [[sp.Rational(int(c), 101 * count) for c in node] for node in moved]
        for v in orders:
            weights = exact.quadrature_weights(nodes, v)
            for alpha in up_to_degree(v - 1 + surplus, dim):
                total = sum(w * math.prod(map(pow, x, alpha)) for w, x in zip(weights, nodes, strict=True))
                integral = sp.Rational(1, math.prod(n + 1 for n in alpha))
                cases[f"d = {dim}, v = {v}: {monomial_name(alpha)}"] = (total, integral)
    scope = "one set of 5, 25 and 27 rational nodes in d = 1, 2, 3; v ≤ 4 (≤ 2 in d = 3)"
    # Random samples prove nothing of other nodes.
    return replace(identities(cases, scope=scope), exact=False, certificate=None)


CLAIMS = [
    PAPER.claim(
        "weights-in-lp",
        "Eq. 3, on an unbounded domain",
        r"Taken literally, (3) asks for weights with $|\sum_j f(x_j) \Delta_j - \int f| \le "
        r"c \, |f|_{v,p} \, h^v$ for all $f \in W_p^v(\mathbb{R}^d)$, and the paper takes them to exist for "
        r"$p > 1$ too.",
        title="Weights of order $v$ exist for every $p$",
        origin="paper",
        check=lambda: _bounded_on_bumps(sp.Integer(2)),
        control=lambda: _bounded_on_bumps(sp.S.One),
        method="The left side of (3) is a number, so its norm is read as an absolute value. Both sides are "
        "computed exactly for a row of bumps that vanish at all nodes. The fault is in the wording: the "
        "proof of Theorem 3.3 applies (3) only to integrands that the kernel localises.",
        variant="The same bumps with $p = 1$.",
        expected="refuted",
        correction="weights-worst-case",
        severity="proof",
        printed=r"(3) for $1 \le p \le \infty$",
        should_read=r"(3) for $p = 1$, which is what the proof needs; and $v \ge d$, so that $f$ has point "
        "values",
    ),
    PAPER.claim(
        "weights-worst-case",
        "Eq. 3, corrected",
        "On an interval, (3) holds with $p = 1$ for our weights.",
        title="Weights of order $v$ exist for $p = 1$",
        origin="correction",
        check=_worst_case,
        control=lambda: _worst_case(surplus=1),
        method=f"The nodes are {NODES}. The moves repeat after {_PERIOD} nodes, so that every spacing meets "
        "the same worst spot. The worst case over all $f$ is the largest value of the Peano kernel.",
        variant="One order more.",
        expected="confirmed",
    ),
    PAPER.claim(
        "weights-order",
        "Eq. 3",
        "Our weights have the order $v$: their error is $O(h^v)$ for smooth integrands on a bounded domain.",
        title="The order of our weights",
        origin="ours",
        check=_smooth_case,
        control=lambda: _smooth_case(claimed=4),
        method=f"The nodes are {NODES}. Errors of random sign partly cancel, so the order exceeds $v$.",
        variant="Order 4 for every $v$.",
        expected="confirmed",
    ),
    PAPER.claim(
        "weights-polynomials",
        "Eq. 3, our weights",
        "The weights of order $v$ integrate polynomials of degree below $v$ exactly over the nodes' box.",
        title="Our weights are exact on polynomials",
        origin="ours",
        check=_polynomials,
        control=lambda: _polynomials(surplus=1),
        method="The weights and the sums are computed in rational arithmetic.",
        variant="One degree more.",
        expected="confirmed",
    ),
]
