"""Evaluating an exact operator in Arb's balls."""

from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from qi_verify._runtime.arguments import derivative_orders
from qi_verify.engines.exact.numbers import exact_point
from qi_verify.engines.exact.operator import ExactOperator
from qi_verify.engines.precise.numbers import GUARD_DIGITS, Intervals, digit_range, read_dps, to_digits
from qi_verify.engines.precise.shifts import endless_weights, is_endless
from qi_verify.errors import LimitError


class PreciseOperator:
    """The values of an exact operator, each right to `dps` significant digits.

    A result is 0 only if it is exactly 0, or with an AccuracyWarning that gives the bound that is known.
    """

    def __init__(self, formula: ExactOperator, dps: int) -> None:
        self._formula = formula
        self.dps = read_dps(dps)
        self.dim = formula.dim
        self.data = formula.data
        self._endless = is_endless(formula)

    def _spread(self, point: tuple[sp.Expr, ...]) -> int:
        """The digits that can cancel in a non-zero weight because the input's lengths differ in scale."""
        return 0

    def basis(self, point: Any, nu: Any = None) -> list[Any]:
        """The basis functions (or their derivatives `nu`) at one point, one for each row of `data`."""
        at, orders = self._read(point, nu)
        exactly = (lambda: None) if self._endless else None
        return to_digits(lambda iv: self._factors(at, orders, iv), self.dps, self._spread(at), exactly)

    def __call__(self, point: Any, nu: Any = None) -> Any:
        """The approximation (or its derivative `nu`) at one point; nested lists for vector values."""
        at, orders = self._read(point, nu)
        columns = self.data.reshape(len(self.data), -1).T

        def sums(iv: Intervals) -> list[Any]:
            weights = self._factors(at, orders, iv)
            return [sum(w * iv.number(f) for w, f in zip(weights, column, strict=True)) for column in columns]

        spread = self._spread(at) + self._data_range
        return self._shaped(to_digits(sums, self.dps, spread, lambda: self._exact_values(at, orders)))

    def _factors(self, point: tuple[sp.Expr, ...], nu: tuple[int, ...], iv: Intervals) -> list[Any]:
        formula: Any = self._formula
        try:
            if self._endless:
                return endless_weights(formula, point, nu, iv, widely=iv.dps > self.dps + GUARD_DIGITS)
            return self._formula._weights(point, nu, iv)
        except (TypeError, sp.PrecisionExhausted) as error:  # SymPy compares numbers to about 100 digits
            if all(x.is_Rational for x in point):
                raise
            raise LimitError(
                "the point is too near a knot to tell its side; give it as a fraction"
            ) from error

    def _exact_values(self, point: tuple[sp.Expr, ...], nu: tuple[int, ...]) -> list[sp.Expr] | None:
        return None if self._endless else list(np.array(self._formula(point, nu), dtype=object).flat)

    def _shaped(self, results: list[Any]) -> Any:
        return np.array(results, dtype=object).reshape(self.data.shape[1:]).tolist()

    @cached_property
    def _data_range(self) -> int:
        return digit_range(list(set(self.data.flat)))

    def _read(self, point: Any, nu: Any) -> tuple[tuple[sp.Expr, ...], tuple[int, ...]]:
        orders = derivative_orders(nu, self.dim, self._formula._max_derivative)
        return exact_point(point, self.dim, definite=True), orders
