"""A series Σ_k basis_k(x) λ_k(f) in Arb's balls."""

import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from numbers import Rational
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import arb

from qi_verify._geometry.nodes import Array
from qi_verify._runtime.arguments import derivative_orders
from qi_verify.engines.exact.numbers import definite_number, exact_number, exact_point
from qi_verify.engines.exact.series import Series as ExactSeries
from qi_verify.engines.logarithms import product_rule
from qi_verify.engines.precise.numbers import Intervals, read_dps, to_digits
from qi_verify.engines.precise.quadrature import SPARE_DIGITS, integral
from qi_verify.engines.precise.tracing import traced
from qi_verify.engines.series import MAX_EXACT_TERMS, SeriesRule
from qi_verify.errors import AccuracyWarning, InputError, LimitError
from qi_verify.proof.balls import NoEnclosure, enclose
from qi_verify.proof.tails import R, sum_tail

_MPMATH = threading.RLock()  # a user's function computes in mpmath's one global precision
_PANELS = 4
_ROUNDED = (
    "the result 0 rests on values of the function that may have been rounded to 0; give it as a formula"
)
_UNBOUNDED = "no bound is found for the rest of the series; it is cut where its terms have become negligible"


class Series:
    """An endless series is cut under a bound on its rest; or else where its terms are negligible."""

    dim = 1

    def __init__(self, rule: SeriesRule, f: Any, dps: int) -> None:
        self._rule, self.dps = rule, read_dps(dps)
        self._f = _definite(rule.read_function(f), rule)
        self._values: dict[tuple[int, int], arb] = {}
        self._rounded = False  # whether the function has given 0 in mpmath's arithmetic
        self._span = next(rule.spans(MAX_EXACT_TERMS))

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_values": {}}  # balls do not pickle

    @property
    def data(self) -> Array:
        """The λ_k(f); of an endless series, those that have been needed so far."""
        found = to_digits(lambda iv: [self._value(k, iv) for k in self._span], self.dps, exactly=lambda: None)
        return np.array(found, dtype=object)

    def basis(self, point: Any, nu: Any = None) -> list[Any]:
        """The basis functions (or their derivatives `nu`) at one point, one for each row of `data`."""
        (x,), (order,) = exact_point(point, 1, definite=True), derivative_orders(nu, 1, 2)
        if self._rule.endless:
            self(point, nu)
        return to_digits(lambda iv: [iv.number(self._rule.term(k, x, order)) for k in self._span], self.dps)

    def __call__(self, point: Any, nu: Any = None) -> Any:
        """The approximation, or its derivative `nu`, at one point."""
        (x,), (order,) = exact_point(point, 1, definite=True), derivative_orders(nu, 1, 2)

        def exactly() -> list[sp.Expr] | None:
            return None if self._rule.endless else [ExactSeries(self._rule, self._f)(x, order)]

        found = to_digits(lambda iv: [self._sum(x, order, iv)], self.dps, exactly=exactly)[0]
        if found == 0 and self._rounded:
            warnings.warn(_ROUNDED, AccuracyWarning, stacklevel=2)
        return found

    def _sum(self, x: sp.Expr, order: int, iv: Intervals) -> arb:
        rule, level = self._rule, arb(10) ** (SPARE_DIGITS - iv.dps)
        formula, spans = sp.Add(*product_rule(rule.basis, rule.x, order)), list(rule.spans(MAX_EXACT_TERMS))
        basis: dict[int, arb] = {}
        general = self._general_term(formula.xreplace({rule.x: x})) if rule.endless else sp.S.Zero
        bounded = self._rest(general, spans[-1]).is_finite()
        for span in spans:
            basis |= {k: self._term(formula, k, x, order, iv) for k in span if k not in basis}
            terms = [basis[k] if basis[k].is_zero() else basis[k] * self._value(k, iv) for k in span]
            total, (size, last) = sum(terms, arb(0)), self._sizes(terms)
            if not size.is_finite():
                return total
            if bounded:
                rest = self._rest(general, span)
                done = rest.is_finite() and (span == spans[-1] or rest.rad() <= level * size)
            else:
                (mass, last_mass), rest = self._sizes([basis[k] for k in span]), arb(0, last)
                done = mass > 0 and last_mass <= level * mass and last <= level * size
            if done:
                if not bounded:
                    warnings.warn(_UNBOUNDED, AccuracyWarning, stacklevel=2)
                if not rest.rad() * 10**self.dps <= size and not (total + rest).contains(0):
                    break
                self._span = max(span, self._span, key=len)
                return total + rest
        if not bounded and last > size / 16:
            raise rule.diverges(x)
        raise LimitError(f"the series does not give {self.dps} digits within {MAX_EXACT_TERMS} terms")

    def _general_term(self, basis: sp.Expr) -> sp.Expr | None:
        """The k-th term, if it has a formula. An integral is its length times a value at an unknown place."""
        rule, f = self._rule, self._f
        if rule.weight is not None and (rule.start.is_infinite or rule.end.is_infinite):
            return None
        if not isinstance(f, sp.Lambda):
            return None
        if rule.weight is None:
            return basis * f(rule.start)
        length = sp.expand(rule.end - rule.start)
        return basis * length * (rule.weight * f(rule.t)).xreplace({rule.t: rule.start + length * sp.Dummy()})

    def _rest(self, general: sp.Expr | None, span: range) -> arb:
        """A ball that holds the terms outside `span`; not finite if there is no bound."""
        rule, total = self._rule, arb(0)
        for side, end, first in ((-1, rule.low, span.start - 1), (1, rule.high, span.stop)):
            if end.is_infinite:
                if general is None or side * first <= 0:
                    return arb.nan()
                total += sum_tail(general.xreplace({rule.k: side * R}), sp.Integer(side * first))
        return total

    def _term(self, formula: sp.Expr, k: int, x: sp.Expr, order: int, iv: Intervals) -> arb:
        """In balls alone, which is quick; and by way of the exact term where that gives no digits."""
        with suppress(NoEnclosure):
            ball = enclose(formula, {self._rule.k: arb(k), self._rule.x: iv.number(x)})
            if ball.is_finite() and ball.rel_accuracy_bits() > iv.bits // 2:
                return ball
        return iv.number(self._rule.term(k, x, order))

    def _sizes(self, terms: list[arb]) -> tuple[arb, arb]:
        """The total size of the terms, and that of the outermost."""
        sizes = [term.abs_upper() for term in terms]
        outer = (sizes[i] for i in self._rule.outermost(len(terms)))
        return sum(sizes, arb(0)).mid(), sum(outer, arb(0)).mid()

    def _value(self, k: int, iv: Intervals) -> arb:
        if (k, iv.dps) not in self._values:
            self._values[k, iv.dps] = self._functional(k, iv)
        return self._values[k, iv.dps]

    def _functional(self, k: int, iv: Intervals) -> arb:
        rule, f = self._rule, self._f
        if not isinstance(f, sp.Lambda):
            # What cancels inside the function shows as the change between two precisions.
            rough, fine = (self._sampled(k, dps) for dps in (iv.dps + 10, 2 * iv.dps + 20))
            value = iv.number(fine)
            return value + arb(0, iv.number(fine - rough).abs_upper()) + value * arb(0, arb(2) ** -iv.bits)
        if rule.weight is None:
            return iv.number(rule.functional(k, f))
        weight, start, end = (
            part.xreplace({rule.k: sp.Integer(k)}) for part in (rule.weight, rule.start, rule.end)
        )
        if f(rule.t).is_polynomial(rule.t) and not (value := rule.functional(k, f)).has(sp.Integral):
            return iv.number(value)
        return integral(weight * f(rule.t), rule.t, start, end, iv)

    def _sampled(self, k: int, dps: int) -> sp.Expr:
        """λ_k of a function that takes only numbers."""
        rule, f = self._rule, self._f
        start, end = (limit.xreplace({rule.k: sp.Integer(k)}) for limit in (rule.start, rule.end))
        with _MPMATH, mpmath.workdps(dps):
            ends = [_end(limit, dps) for limit in (start, end)]
            if rule.weight is None:
                with suppress(Exception):  # at the exact place, a test such as 3t ≥ 1 comes out right
                    if isinstance(value := f(start), Rational | sp.Expr):
                        return exact_number(value, "the function")
                value = _number(f, ends[0])
                self._rounded |= value == 0
                return definite_number(value, "the function")
            weight = sp.lambdify(rule.t, rule.weight.xreplace({rule.k: sp.Integer(k)}), "mpmath")
            return definite_number(_quadrature(lambda t: weight(t) * _number(f, t), ends), "the function")


def _definite(f: Any, rule: SeriesRule) -> Any:
    """A formula with its floats made exact. A Python function becomes one if it takes a symbol."""
    if not isinstance(f, sp.Lambda):
        return traced(f, rule.t) or f
    for symbol in f.free_symbols:
        raise InputError(f"the function has the stray symbol {symbol}; only the exact tier takes one")
    return f.xreplace({number: definite_number(number, "a float") for number in f.atoms(sp.Float)})


def _number(f: Callable[[Any], Any], t: Any) -> Any:
    try:
        value = f(t)
    except (TypeError, AttributeError) as error:
        raise InputError(
            f"the function does not take mpmath's numbers ({error}); write it with mpmath, or as a formula"
        ) from error
    if isinstance(value, float) and not value.is_integer():
        message = (
            "the function returns floats, so only 16 digits go in; write it with mpmath, or as a formula"
        )
        warnings.warn(message, AccuracyWarning, stacklevel=2)
    return mpmath.mpmathify(value.evalf(mpmath.mp.dps) if isinstance(value, sp.Expr) else value)


def _end(limit: sp.Expr, dps: int) -> Any:
    return mpmath.mpf(float(limit)) if limit.is_infinite else mpmath.mpmathify(limit.evalf(dps))


def _quadrature(integrand: Callable[[Any], Any], ends: list[Any]) -> Any:
    message = "the integrals of the function come from quadrature, whose error has no guaranteed bound"
    warnings.warn(message, AccuracyWarning, stacklevel=2)
    finite = all(map(mpmath.isfinite, ends))
    return mpmath.quad(integrand, mpmath.linspace(*ends, _PANELS + 1) if finite else ends)
