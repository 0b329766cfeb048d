"""A series Σ_k basis_k(x) λ_k(f): what its three tiers share."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from qi_verify.engines.formulas import ArrayFunction, differentiated, in_floats, is_finite
from qi_verify.engines.judged import sign_of
from qi_verify.engines.logarithms import product_in_floats
from qi_verify.engines.pieces import SWITCHES
from qi_verify.engines.profile import X, limit_from_right, profile_of
from qi_verify.errors import InputError, LimitError
from qi_verify.io.formulas import parse_formula

MAX_TERMS = 2**20
MAX_EXACT_TERMS = 2**14

Sampled = Any  # a `sympy.Lambda`, or a Python function


@dataclass(frozen=True)
class SeriesRule:
    """λ_k(f) is f(`start`) if `weight` is None, and else ∫ weight · f dt from `start` to `end`."""

    name: str
    basis: sp.Expr
    x: sp.Symbol
    k: sp.Symbol
    low: sp.Expr
    high: sp.Expr
    t: sp.Symbol
    weight: sp.Expr | None
    start: sp.Expr
    end: sp.Expr

    @property
    def endless(self) -> bool:
        return bool(self.low.is_infinite or self.high.is_infinite)

    def spans(self, limit: int = MAX_TERMS) -> Iterator[range]:
        """All the indices; or, of an endless series, ever more of them up to about `limit`."""
        if not self.endless:
            if self.high - self.low >= limit:
                raise LimitError(f"{self.high - self.low + 1} terms are past this tier's limit of {limit}")
            yield range(int(self.low), int(self.high) + 1)
            return
        for size in (2**n for n in range(5, limit.bit_length())):
            if self.low.is_finite:
                yield range(int(self.low), int(self.low) + size)
            else:
                last = int(self.high) + 1 if self.high.is_finite else size // 2
                yield range(last - size, last)

    def outermost(self, count: int) -> list[int]:
        """The places, among `count` terms, of the last eighth on each endless side."""
        share = count // 8
        return [
            *range(share if self.low.is_infinite else 0),
            *range(count - share * bool(self.high.is_infinite), count),
        ]

    def term(self, k: int, x: sp.Expr, order: int) -> sp.Expr:
        """A derivative of one basis function. The index goes in first, so that x⁰ is 1 at 0."""
        formula = differentiated(self.basis.xreplace({self.k: sp.Integer(k)}), [self.x], [order])
        value = formula.xreplace({self.x: x})
        return value if is_finite(value) else limit_from_right(formula.xreplace({self.x: X}), x)

    def functional(self, k: Any, f: Sampled) -> sp.Expr:
        """λ_k(f). An integral is worked out only for polynomials, also times a decaying exponential."""
        start, end = (limit.xreplace({self.k: sp.S(k)}) for limit in (self.start, self.end))
        if self.weight is None:
            return _exact_value(f, start)
        integrand = self.weight.xreplace({self.k: sp.S(k)}) * _exact_value(f, self.t)
        parts = _between_kinks(integrand, self.t, start, end)
        return sp.Add(*(_integral(part, self.t, a, b) for part, a, b in parts))

    def basis_in_floats(self, x: Any, k: Any, order: int) -> Any:
        return product_in_floats(self.basis, (self.x, self.k), order)(x, k)

    def limits_in_floats(self, k: Any) -> tuple[Any, Any]:
        return in_floats(self.start, (self.k,))(k), in_floats(self.end, (self.k,))(k)

    @property
    def weight_in_floats(self) -> ArrayFunction | None:
        return None if self.weight is None else product_in_floats(self.weight, (self.t, self.k))

    def diverges(self, x: Any) -> InputError:
        return InputError(
            f"the series of {self.name} diverges at {self.x} = {float(x):g}: its terms do not fall; "
            "take a point within its domain, or a function that grows more slowly"
        )

    def read_function(self, f: Any) -> Sampled:
        """A formula as a `Lambda`, and a Python function as it is. In (t − x)², t is the variable of f."""
        if isinstance(f, str):
            f = parse_formula(f)
        if isinstance(f, sp.FunctionClass):
            return sp.Lambda(self.t, f(self.t))
        if callable(f) and not isinstance(f, sp.Symbol):
            return f
        if not isinstance(f, sp.Expr | int):
            raise InputError(f"{self.name} takes a function or a formula, not a {type(f).__name__}")
        symbols = sp.S(f).free_symbols
        named = [s for name in ("t", self.x.name, "x") for s in symbols if s.name == name] or list(symbols)
        if len(symbols) > 1 and named[0].name not in (self.x.name, "t", "x"):
            raise InputError(f"{f} has several symbols; write it in {self.x}, or as a sympy.Lambda")
        return sp.Lambda(named[0] if named else self.t, f)

    def function_in_floats(self, f: Any) -> ArrayFunction:
        read = self.read_function(f)
        if not isinstance(read, sp.Lambda):
            return _vectorised(read)
        for symbol in read.free_symbols:
            raise InputError(f"the function has the stray symbol {symbol}; only the exact tier takes one")
        return in_floats(read.expr, read.variables)


def _between_kinks(integrand: sp.Expr, t: sp.Symbol, start: sp.Expr, end: sp.Expr) -> list[tuple[Any, ...]]:
    if integrand.has(*SWITCHES) and integrand.free_symbols == {t} and (end - start).is_number:
        with suppress(InputError):  # the kinks were not found
            pieces = profile_of(integrand.xreplace({t: X})).pieces
            parts = ((p.expr.xreplace({X: t}), sp.Max(p.start, start), sp.Min(p.end, end)) for p in pieces)
            return [(part, a, b) for part, a, b in parts if a < b]
    return [(integrand, start, end)]


def _integral(integrand: sp.Expr, t: sp.Symbol, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    if start == 0 and end is sp.oo and (moments := _gamma_integral(integrand, t)) is not None:
        return moments
    if not integrand.is_polynomial(t) or start.is_infinite or end.is_infinite:
        return sp.Integral(integrand, (t, start, end))
    primitive = sp.Poly(integrand, t).integrate().as_expr()
    return sp.factor_terms(sp.expand(primitive.subs(t, end) - primitive.subs(t, start)))


def _gamma_integral(integrand: sp.Expr, t: sp.Symbol) -> sp.Expr | None:
    """∫ p(t) exp(−ct) dt over t > 0, for a polynomial p and c > 0."""
    for decay in integrand.atoms(sp.exp):
        rate, rest = -decay.args[0] / t, sp.powsimp(integrand / decay)
        if not rate.has(t) and rest.is_polynomial(t) and sign_of(rate) == 1:
            return sp.Add(*(a * sp.factorial(n) / rate ** (n + 1) for (n,), a in sp.Poly(rest, t).terms()))
    return None


def _exact_value(f: Sampled, at: sp.Expr) -> sp.Expr:
    try:
        value = (
            f.expr.xreplace({f.variables[0]: at})
            if isinstance(f, sp.Lambda)
            else sp.sympify(f(at), strict=True)
        )
    except (TypeError, AttributeError, sp.SympifyError) as error:
        raise InputError(
            f"the function does not take the exact number {at} ({error}); write it with SymPy's functions"
        ) from error
    if not isinstance(value, sp.Expr) or value.has(sp.Float):
        raise InputError(f"the function gives {value} at {at}, which is not exact; write it with SymPy")
    if not value.is_Rational and value.has(sp.nan, sp.zoo, sp.oo, -sp.oo):
        raise InputError(f"the function is {value} at {at}; it must be finite wherever it is sampled")
    return value


def _vectorised(f: Callable[[Any], Any]) -> ArrayFunction:
    def evaluate(t: Any) -> Any:
        with np.errstate(all="ignore"):
            try:
                values = np.asarray(f(t.copy()))
            except (TypeError, ValueError, AttributeError):  # it takes one number at a time
                values = np.array([f(each) for each in t.tolist()])
        return np.broadcast_to(values, t.shape) if values.ndim == 0 else values

    return evaluate
