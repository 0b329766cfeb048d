"""What the two operators share. A sum ends where a bound on its tail is below the digits asked for."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from math import ceil, inf, log, prod
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from qi_verify._geometry.nodes import Array
from qi_verify.engines.precise.gaussian_tail import Tail
from qi_verify.engines.precise.numbers import (
    Intervals,
    export,
    to_digits,
)
from qi_verify.engines.precise.operator import PreciseOperator
from qi_verify.proof.balls import precision
from qi_verify.schemes.gaussians import exact
from qi_verify.schemes.gaussians.arguments import as_numbers, index_box
from qi_verify.schemes.gaussians.exact.operators import Index, LatticeOperator, Point
from qi_verify.schemes.gaussians.precise import sums

_SPARE_DIGITS = 12  # of the arithmetic's guard digits, which the cut-off can do without
_FAR_TERMS = 200_000  # the most that an infinite sum spends on the digits of a value that is tiny
_LOG_10 = log(10)

Weights = Iterable[tuple[int, Any]]  # (row of the data, its factor)


class LatticeSum(PreciseOperator, ABC):
    """The values of an exact lattice operator, each right to `dps` significant digits."""

    _formula: LatticeOperator

    def __init__(self, formula: LatticeOperator, dps: int) -> None:
        super().__init__(formula, dps)
        self.order, self.D = formula.order, formula.D
        self.h, self.lattice, self.boundary = formula.h, formula.lattice, formula.boundary
        self._matrix = self.lattice / sp.sqrt(self.D)
        self._floats = as_numbers(self._matrix, "D")

    def basis(self, point: Any, nu: Any = None) -> list[Any]:
        """The basis functions (or their derivatives `nu`) at one point, one for each row of `data`."""
        at, orders = self._read(point, nu)
        t = self._formula._indices(at)
        squares = self._squares(t)
        used = np.isfinite(squares)

        def enclosures(iv: Intervals) -> list[Any]:
            weights, error = self._weights(iv, t, orders, squares[used].max())
            return [weights.get(row, 0) + error if counts else 0 for row, counts in enumerate(used)]

        return to_digits(enclosures, self.dps, 0, self._if_finite(lambda: self._formula.basis(at, orders)))

    def __call__(self, point: Any, nu: Any = None) -> Any:
        """The approximation (or its derivative `nu`) at one point; nested lists for vector values."""
        at, orders = self._read(point, nu)
        t, columns = self._formula._indices(at), self.data.reshape(len(self.data), -1).T
        squares = self._squares(t)
        nearest = np.where(self._nonzero, squares, inf).min(axis=1)  # the datum that decides a value's size
        felt = np.isfinite(nearest)

        def enclosures(iv: Intervals) -> list[Any]:
            weights, error = self._weights(iv, t, orders, nearest[felt].max(initial=0))
            return [
                sum(w * iv.number(column[row]) for row, w in weights.items()) + error * arb(size)
                if counts
                else 0
                for column, size, counts in zip(columns, self._sizes, felt, strict=True)
            ]

        exactly = self._if_finite(lambda: self._exact_values(at, orders))
        return self._shaped(to_digits(enclosures, self.dps, self._data_range, exactly))

    def _if_finite(self, exactly: Callable[[], Any]) -> Callable[[], Any]:
        """The exact tier gives only a part of an infinite sum."""
        return exactly if self.boundary == "zero" else lambda: None

    @cached_property
    def _nonzero(self) -> Array:
        return self.data.reshape(len(self.data), -1).T != 0

    @cached_property
    def _sizes(self) -> list[Any]:
        """A bound on the data of each component; no ball, since balls do not pickle."""
        iv, columns = Intervals(15), self.data.reshape(len(self.data), -1).T
        with precision(iv.bits):
            return [export(max(iv.number(x).abs_upper() for x in set(part)), 30) for part in columns]

    @abstractmethod
    def _places(self) -> tuple[Array, Array]:
        """The rows of `data` on which the operator depends, and their nodes in the lattice's coordinates."""

    def _squares(self, t: Point) -> Array:
        """About the |y|² of each datum's largest term; infinite if the operator leaves the datum out."""
        (rows, places), at, shape = self._places(), as_numbers(t, "point"), np.array(self._formula._shape)
        offsets = (at if self.boundary in ("zero", "periodic") else np.clip(at, 0, shape - 1)) - places
        if self.boundary == "periodic":
            offsets -= np.rint(offsets / shape) * shape
        squares = np.full(len(self.data), inf)
        np.minimum.at(squares, rows, ((np.clip(offsets, -1e15, 1e15) @ self._floats.T) ** 2).sum(axis=1))
        return squares

    def _coefficients(self, iv: Intervals, indices: Array) -> Iterator[Weights]:
        for j in indices.tolist():
            weights = self._formula._coefficient(tuple(j)).items()
            yield ((row, w if isinstance(w, int) else iv.number(w)) for row, w in weights)

    def _weights(self, iv: Intervals, t: Point, nu: Index, square: float) -> tuple[dict[int, arb], arb]:
        """The weights on the rows of `data`, and a ball for the sum of the sizes of what they leave out.

        The sum goes on until a term at |y|² = `square` has all its digits, if that takes not too long.
        """
        formula, finite = self._formula, self.boundary == "zero"
        constant, factor = formula._factor(nu)
        tail, depth = self._tail(t, factor.total_degree()), (iv.dps - _SPARE_DIGITS) * _LOG_10
        radius = tail.radius(-depth - max(square, self._gap(t)))
        if min(tail.box_size(radius), prod(formula._shape) if finite else inf) > (
            sums.MAX_TERMS if finite else _FAR_TERMS
        ):
            radius = tail.radius(-depth - self._gap(t))
        indices = sums.ball(self._floats, t, radius, formula._shape if finite else None)
        fine = Intervals(iv.dps + ceil((tail.log_total(radius) + log(1 + radius**2)) / _LOG_10))
        with precision(fine.bits):
            y = sums.coordinates(fine, self._matrix, t, indices)
            terms = sums.gaussians(y) * sums.polynomial(fine, factor.as_dict(), y)
            shares: dict[int, Any] = defaultdict(int)
            for weights, term in zip(self._coefficients(fine, indices), terms, strict=True):
                for row, weight in weights:
                    shares[row] += term * weight
            scale, size = fine.number(constant), sum(abs(fine.number(c)) for c in factor.coeffs())
            whole = finite and len(indices) == prod(formula._shape)
            error = arb(0) if whole else scale * size * tail.error(radius)
            return {row: scale * share for row, share in shares.items()}, error

    def _tail(self, t: Point, degree: int) -> Tail:
        growth = (
            self.order - 1
            if self.boundary == "extrapolate" or isinstance(self._formula, exact.LanzaraMazyaSchmidt)
            else 0
        )
        steps = np.linalg.norm(np.linalg.inv(self._floats), axis=1).sum()
        # Σ|j_k| ≤ Σ|t_k| + steps·|y|
        base = 1 + 2 * (np.abs(as_numbers(t, "point")).sum() + sum(self._formula._shape) + steps)
        return Tail(self._floats, self._formula._log_growth() + growth * log(base), degree + growth)

    def _gap(self, t: Point) -> float:
        """|y|² of the largest term: the tolerance is relative to it, also far outside the data."""
        at, shape = as_numbers(t, "point"), self._formula._shape
        nearest = np.rint(at)[None]
        if self.boundary == "zero" and not ((nearest >= 0) & (nearest < shape)).all():
            nearest = index_box([0] * self.dim, shape)
        return float((((np.clip(at - nearest, -1e15, 1e15)) @ self._floats.T) ** 2).sum(axis=1).min())
