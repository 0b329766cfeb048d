"""A sum of shifts that has no last term, in Arb's balls. A bound on what is left out joins each ball."""

import warnings
from collections import defaultdict
from functools import lru_cache
from itertools import product
from math import ceil, prod
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from qi_verify._geometry.monomials import MultiIndex, multi_factorial
from qi_verify.engines import jets
from qi_verify.engines.exact.boundary import extension_weights
from qi_verify.engines.exact.shifts import Shifts
from qi_verify.engines.formulas import differentiated
from qi_verify.engines.kernels import SpatialKernel
from qi_verify.engines.lattice import LatticeSum
from qi_verify.engines.precise.numbers import Intervals
from qi_verify.engines.precise.quadrature import SPARE_DIGITS
from qi_verify.errors import AccuracyWarning
from qi_verify.proof.budget import Budget
from qi_verify.proof.tails import R, sum_tail
from qi_verify.proof.zero import decide_identity

_SECONDS = 20  # a budget, of which the proof of a support may take a quarter
_PARTS = {1: 1, 2: 4, 3: 2}  # of each half of a face's edge, for a kernel such as exp(−x² − xy − y²)
_MAX_RADIUS = {1: 8192, 2: 96, 3: 24}  # in cells, unless the kernel's own reach is longer


def is_endless(formula: Any) -> bool:
    """Whether `formula` is a sum of shifts of which the exact tier may give only a part."""
    if not isinstance(formula, Shifts):
        return False
    rule = formula._rule
    if not rule.compact:
        return formula.boundary != "omit" and (formula.boundary != "zero" or rule.normalize)
    return isinstance(rule.kernel, SpatialKernel) and not _ends_where_samples_do(rule.kernel)


@lru_cache(maxsize=64)
def _ends_where_samples_do(kernel: SpatialKernel) -> bool:
    edge = ceil(max(kernel.support or ()))  # the exact tier's window reaches so far
    beyond = product(kernel.variables, (sp.Interval.open(-sp.oo, -edge), sp.Interval.open(edge, sp.oo)))
    proofs = (decide_identity(kernel.expr, 0, {x: side}, certify=False).holds for x, side in beyond)
    return bool(Budget(_SECONDS).attempt(lambda: all(proofs)))


def endless_weights(
    formula: Shifts, point: tuple[sp.Expr, ...], nu: MultiIndex, iv: Intervals, *, widely: bool
) -> list[arb]:
    """The factor of each row of the data. `widely` adds the terms that give tiny ones their digits."""
    grid, dim = formula._grid, formula.dim
    cells = [sp.expand((x - start) / h) for x, start, h in zip(point, grid.origin, grid.spacing, strict=True)]
    groups = [slice(0, dim)] if formula._rule.dim > 1 else [slice(k, k + 1) for k in range(dim)]
    table = np.array(iv.number(sp.Mul(*(h**-n for h, n in zip(grid.spacing, nu, strict=True)))))
    for axes in groups:
        table = np.multiply.outer(
            table, _on_nodes(formula, cells[axes], grid.shape[axes], nu[axes], iv, widely)
        )
    weights = np.full(len(formula.data), arb(0))
    weights[grid.columns().ravel()] = table.ravel()
    return list(weights)


def _on_nodes(
    formula: Shifts, t: list[sp.Expr], counts: Any, nu: MultiIndex, iv: Intervals, widely: bool
) -> Any:
    """The weights of the nodes, for the axes that one kernel spans."""
    rule, boundary = formula._rule, formula.boundary
    degree = rule.extrapolation_degree if boundary == "extrapolate" else 0
    divided = rule.normalize or boundary == "omit"
    orders = jets.below(nu) if divided else [nu]
    # Each of an extrapolation's weights is at most (|j| + count)^degree ≤ ((|t| + count + 1) r)^degree.
    gain = prod(
        ((degree + 1) * (abs(iv.number(x)) + count + 1) ** degree for x, count in zip(t, counts, strict=True))
    )
    radius, errors = _cut(formula, orders, degree * len(t), gain, iv, max(counts) * widely)
    lines = [range(int(sp.floor(x)) - radius, int(sp.floor(x)) + radius + 2) for x in t]
    within = boundary == "omit" or (boundary == "zero" and not divided)
    indices = set(product(*map(range, counts))) | (set() if within else set(product(*lines)))
    folds: Any = lru_cache(None)(lambda count, j: extension_weights(count, j, boundary, degree))
    shares = {beta: np.full(counts, errors[beta] * (boundary not in ("zero", "omit"))) for beta in orders}
    totals = defaultdict(arb, {} if within else errors)
    for index, beta in product(sorted(indices), orders):
        value = iv.number(rule.at([x - j for x, j in zip(t, index, strict=True)], beta))
        totals[beta] += value
        for parts in product(*(folds(n, j).items() for n, j in zip(counts, index, strict=True))):
            node, factors = zip(*parts, strict=True)
            shares[beta][node] += value * prod(map(iv.number, factors))
    if not divided:
        return shares[nu]
    top, bottom = ({beta: part[beta] / multi_factorial(beta) for beta in orders} for part in (shares, totals))
    return jets.last_derivative(jets.over(top, bottom))


def _cut(
    formula: Shifts, orders: list[MultiIndex], growth: int, gain: arb, iv: Intervals, margin: int
) -> tuple[int, dict[MultiIndex, arb]]:
    """A radius, and for each derivative a ball that holds the terms past it."""
    rule = formula._rule
    reach = ceil(max(map(abs, formula._reach or ())))
    last = max(_MAX_RADIUS[rule.dim], reach)
    if not all(_tail(rule, beta, growth, last).is_finite() for beta in orders):
        message = (
            f"no bound is found for the tail of {rule.name}; it is cut where samples of it are negligible"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=2)
        return reach, dict.fromkeys(orders, arb(0))
    size = arb(rule.kernel._scan[0]) * sum(abs(iv.number(weight)) for _, weight in rule.mask)
    radius, level = 1, size * arb(10) ** (SPARE_DIGITS - iv.dps) / gain
    while radius < last and not all(abs(_tail(rule, beta, growth, radius)) < level for beta in orders):
        radius += 1 + radius // 8
    radius = min(radius + margin, last)
    return radius, {beta: gain * _tail(rule, beta, growth, radius) for beta in orders}


@lru_cache(maxsize=4096)
def _tail(rule: LatticeSum, nu: MultiIndex, growth: int, radius: int) -> arb:
    """A ball that holds Σ r^growth |D^ν ψ(y)| over the y of a shifted lattice with r = max |y_k| > `radius`.

    At most 2d (2r + 2)^(d − 1) of them lie from r to r + 1, each on a face of the cube of its own size.
    """
    kernel, shift = rule.kernel, max(abs(k) for offset, _ in rule.mask for k in offset)
    if radius <= shift:
        return arb.nan()
    slope, size = differentiated(kernel.expr, kernel.variables, nu), R + sp.Dummy()
    count = (
        sum(abs(weight) for _, weight in rule.mask) * (2 * R + 2) ** (rule.dim - 1) * (size + shift) ** growth
    )
    for parts in dict.fromkeys((1, _PARTS[rule.dim])):
        total = arb(0)
        for face, sign, *cells in product(range(rule.dim), (1, -1), *[range(-parts, parts)] * (rule.dim - 1)):
            place = [size * (cell + sp.Dummy()) / parts for cell in cells]
            place.insert(face, sign * size)
            term = count * slope.xreplace(dict(zip(kernel.variables, place, strict=True)))
            if not (total := total + sum_tail(term, sp.Integer(radius - shift))).is_finite():
                break
        else:
            break
    return total
