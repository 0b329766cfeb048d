"""Sums of P(y) exp(−|y|²) over a lattice y = B (t − j), cut off where a bound on the rest allows."""

from collections.abc import Sequence
from math import inf, prod
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from qi_verify._geometry.nodes import Array
from qi_verify.engines.precise.gaussian_tail import SLACK
from qi_verify.engines.precise.numbers import Intervals
from qi_verify.errors import LimitError
from qi_verify.schemes.gaussians.arguments import index_box

MAX_TERMS = 2_000_000


def ball(matrix: Array, t: Sequence[sp.Expr], radius: float, extent: Sequence[int] | None = None) -> Array:
    """The j with |B (t − j)| ≤ `radius`, and perhaps a few more; with `extent`, only 0 ≤ j < extent."""
    if not all(abs(x) < 2**40 for x in t):
        raise LimitError("the point is past the limit of 2^40 lattice steps from the data")
    nearest = np.array([round(float(x)) for x in t])
    fraction = np.array([float(x - int(n)) for x, n in zip(t, nearest, strict=True)])
    reach = np.minimum(radius * np.linalg.norm(np.linalg.inv(matrix), axis=1) + 1, 2.0**50)
    low, high = np.ceil(nearest - reach), np.floor(nearest + reach) + 1
    if extent is not None:
        low, high = np.clip(low, 0, extent), np.clip(high, 0, extent)
    if not prod((high - low).tolist()) <= MAX_TERMS:
        raise LimitError(f"the sum is past the limit of {MAX_TERMS:,} terms; lower dps, or change D")
    box = index_box(low, high)
    return (
        box
        if radius == inf
        else box[np.linalg.norm((nearest - box + fraction) @ matrix.T, axis=1) <= radius * SLACK]
    )


def coordinates(iv: Intervals, matrix: sp.Matrix, t: Sequence[sp.Expr], indices: Array) -> list[Array]:
    """The coordinates of y = B (t − j) for each row j of `indices`."""
    y = [np.zeros(len(indices), dtype=object) for _ in t]
    for k, centre in enumerate(t):
        distinct, places = np.unique(indices[:, k], return_inverse=True)
        offsets = np.array([iv.number(centre - j) for j in distinct.tolist()], dtype=object)
        for i in (i for i in range(len(t)) if matrix[i, k] != 0):
            part = (offsets * iv.number(matrix[i, k]))[places]
            y[i] = part + y[i] if any(matrix[i, :k]) else part
    return y


def gaussians(y: list[Array]) -> Array:
    return np.frompyfunc(arb.exp, 1, 1)(-sum(c * c for c in y))


def polynomial(iv: Intervals, terms: dict[tuple[int, ...], sp.Expr], y: list[Array]) -> Any:
    """Σ terms[α] y^α, by Horner's rule on each axis."""
    if not y:
        return iv.number(terms[()])
    result = None
    for n in range(max(alpha[0] for alpha in terms), -1, -1):
        if result is not None:
            result = y[0] * result
        if rest := {alpha[1:]: c for alpha, c in terms.items() if alpha[0] == n}:
            inner = polynomial(iv, rest, y[1:])
            result = inner if result is None else np.add(result, inner)
    return result


def log_size(value: Any) -> float:
    """log |value| for a SymPy number of any size."""
    return float(sp.log(abs(sp.N(value, 15)))) if value != 0 else -inf
