"""Bounds on sums and integrals to infinity, from a power and an exponential that enclose a formula far away.

The formulas are in `R`. Any other symbol stands for an unknown number from 0 to 1, which may vary with `R`.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import Any, NamedTuple

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from qi_verify.proof import enclosures
from qi_verify.proof.balls import NoEnclosure, enclose, precision
from qi_verify.proof.enclosures import EVERYTHING, Span, between, times
from qi_verify.proof.reading import read
from qi_verify.proof.roots import fraction
from qi_verify.proof.terms import Open

R = sp.Symbol("r", positive=True)

_BITS = 128
_STEEPEST = 1000  # power of 1/r that stands for an exponential
_SLIGHT = sp.Rational(1, 16)  # power of r that stands for a logarithm
_BOUNDED = {sp.sin: 1, sp.cos: 1, sp.tanh: 1, sp.erf: 1, sp.erfc: 2, sp.atan: 2, sp.sign: 1, sp.frac: 1}
_GAMMAS: dict[Any, Callable[..., list[tuple[sp.Expr, int]]]] = {  # the arguments of Γ, with their exponents
    sp.gamma: lambda a: [(a, 1)],
    sp.factorial: lambda a: [(a + 1, 1)],
    sp.binomial: lambda a, b: [(a + 1, 1), (b + 1, -1), (a - b + 1, -1)],
    sp.RisingFactorial: lambda a, b: [(a + b, 1), (a, -1)],
}


class Envelope(NamedTuple):
    """From `start` on, the function lies in span · (r/start)^power · exp(rate (r − start))."""

    span: Span
    power: sp.Expr = sp.S.Zero
    rate: sp.Expr = sp.S.Zero


_ZERO, _UNKNOWN = Envelope((arb(0), arb(0))), Envelope(EVERYTHING)


def integral_tail(formula: sp.Expr, start: sp.Expr) -> arb:
    """A ball around 0 that holds ∫ |formula| dr from `start` > 0 on; not finite if no bound is found."""
    return _tail(formula, start, 0)


def sum_tail(formula: sp.Expr, start: sp.Expr) -> arb:
    """The same for the sum over r = `start`, `start` + 1, …"""
    return _tail(formula, start, 1)


def is_integrable(formula: sp.Expr) -> bool:
    """Whether |formula| is shown to be integrable far away."""
    return any(integral_tail(formula, sp.Integer(10) ** 2**n).is_finite() for n in range(1, 8))


def truth(condition: Any, sign: Callable[[Relational], int]) -> bool | None:
    """Whether a condition holds, from the sign of lhs − rhs in each relation. The sign 0 means unknown."""
    if isinstance(condition, Relational):
        return bool(condition.func(known, 0)) if (known := sign(condition)) else None
    if isinstance(condition, sp.And | sp.Or):
        parts, decisive = [truth(part, sign) for part in condition.args], isinstance(condition, sp.Or)
        return decisive if decisive in parts else None if None in parts else not decisive
    return True if condition is sp.true else None


def _tail(formula: sp.Expr, start: sp.Expr, first: int) -> arb:
    """A sum of falling terms is at most its first, and the integral."""
    with precision(_BITS):
        far = _Far(start)
        span, power, rate = far(_without_plateaus(formula))
        if (size := _size(span)).is_zero():
            return size
        p, q = _number(power), _number(rate)
        steepness = -q - p.max(arb(0)) / far.start  # since log u ≤ u − 1
        widths = [1 / steepness] * (steepness > 0) + ([far.start / (-p - 1)] if q <= 0 and p < -1 else [])
        if not widths or not size.is_finite():
            return arb.nan()
        return arb(0, (size * (first + min(width.upper() for width in widths))).upper())


@lru_cache(maxsize=256)
def _without_plateaus(formula: sp.Expr) -> sp.Expr:
    """With tanh and erf as ±1 plus a small rest, so that the 1 cancels in 1 − tanh r."""

    def split(f: Any) -> sp.Expr:
        z = f.args[0]
        return 1 - sp.erfc(z) if isinstance(f, sp.erf) else 1 - 2 / (sp.exp(2 * z) + 1)

    return formula.replace(lambda f: isinstance(f, sp.erf | sp.tanh) and f.has(R), split)


class _Far:
    """The envelopes of formulas from `start` on. Below, u is r/start."""

    def __init__(self, start: sp.Expr) -> None:
        self._from, self.start = start, _number(start)
        self._known: dict[Any, Envelope] = {}

    def __call__(self, f: Any) -> Envelope:
        if f not in self._known:
            found = self._envelope(f)
            self._known[f] = _ZERO if _size(found.span).is_zero() else found
        return self._known[f]

    def _envelope(self, f: Any) -> Envelope:
        if isinstance(f, sp.Piecewise):
            return self._piecewise(f)
        if f.is_Atom and not f.is_Symbol and not f.is_real:
            return _UNKNOWN
        if not f.free_symbols:
            return Envelope(_span(_number(f))) if f.is_real is not False else _UNKNOWN
        if f.is_Symbol:
            return Envelope(_span(self.start), sp.S.One) if f == R else Envelope((arb(0), arb(1)))
        if f.is_Mul or _has_gammas(f):
            factors = sp.Mul.make_args(f)
            others = (self(factor) for factor in factors if not _has_gammas(factor))
            return reduce(_product, others, self._gammas([part for part in factors if _has_gammas(part)]))
        if f.is_Add or isinstance(f, sp.Max | sp.Min):
            spans, scale = self._on_one_scale([self(part) for part in f.args])
            join: Any = sum if f.is_Add else max if isinstance(f, sp.Max) else min
            return scale._replace(span=between(*map(join, zip(*spans, strict=True))))
        if f.is_Pow:
            return self._power(*f.args)
        return self._function(f) if isinstance(f, sp.Function) else _UNKNOWN

    def _function(self, f: Any) -> Envelope:
        z = f.args[-1 if isinstance(f, sp.besselk | sp.besselj) else 0]
        inner = self(z)
        (low, high), bounded = inner.span, self._falls(inner)
        if isinstance(f, sp.exp):
            return self._exponential(z)
        if isinstance(f, sp.Abs):
            return inner._replace(span=(max(low, -high, arb(0)), _size(inner.span)))
        if isinstance(f, sp.sign | sp.Heaviside) and (low > 0 or high < 0):
            return self(f.func(1 if low > 0 else -1))
        if isinstance(f, sp.floor | sp.ceiling):
            return self(z + (1 if isinstance(f, sp.ceiling) else -1) * sp.Dummy())
        if isinstance(f, sp.log) and low > 0:  # log u ≤ u^ε/ε
            rest = inner.power * sp.Dummy() * (R / self._from) ** _SLIGHT / _SLIGHT + inner.rate * (
                R - self._from
            )
            spans, scale = self._on_one_scale([Envelope(between(low.log(), high.log())), self(rest)])
            return scale._replace(span=between(*map(sum, zip(*spans, strict=True))))
        if not bounded:
            if isinstance(f, sp.sinh | sp.cosh | sp.sech | sp.csch | sp.coth):
                return self(f.rewrite(sp.exp, deep=False))
            if isinstance(f, sp.sinc):
                return self(sp.sin(z) / z)
            if low > 0 and self._falls(inner, -1):
                if isinstance(f, sp.erfc):
                    return self(sp.Dummy() * sp.exp(-(z**2)))
                if isinstance(f, sp.besselk) and f.args[0].is_number:  # exp(z) K(z) falls
                    top = low.bessel_k(_number(f.args[0])) * low.exp()
                    return _product(Envelope(between(arb(0), top)), self(sp.exp(-z)))
        if (
            f.func in _BOUNDED
            or isinstance(f, sp.Heaviside)
            or (f.func == sp.besselj and f.args[0].is_nonnegative)
        ):
            return Envelope(_span(arb(0, _BOUNDED.get(f.func, 1))))
        try:
            ball = low.union(high) if inner[1:] == (0, 0) else low.union(high).union(arb(0))
            return Envelope(_span(enclose(f, {z: ball}))) if bounded else _UNKNOWN
        except NoEnclosure:
            return _UNKNOWN

    def _falls(self, envelope: Envelope, sign: int = 1) -> bool:
        """Whether its factor beside the span stays at most 1; with the `sign` −1, at least 1."""
        p, q = (_number(sign * part) for part in envelope[1:])
        return bool(q <= 0 and (p <= 0 or p + q * self.start <= 0))

    def _on_one_scale(self, parts: Sequence[Envelope]) -> tuple[list[Span], Envelope]:
        """The spans of several envelopes, for the power and the rate of the one that grows fastest."""
        felt = [part for part in parts if part is not _ZERO] or [_ZERO]
        top = max(felt, key=lambda part: (_number(part.rate).mid(), part.power))
        spans = []
        for part in parts:
            ratio = Envelope(part.span, part.power - top.power, part.rate - top.rate)
            if part is _ZERO or ratio[1:] == (0, 0):
                spans.append(part.span)
            else:
                spans.append(times(part.span, (arb(0), arb(1) if self._falls(ratio) else arb.pos_inf())))
        return spans, top

    def _piecewise(self, f: sp.Piecewise) -> Envelope:
        possible = []
        for value, condition in f.args:
            if (holds := truth(condition, self._sign)) is not False:
                possible.append(self(value))
            if holds:
                spans, scale = self._on_one_scale(possible)
                return scale._replace(span=(min(span[0] for span in spans), max(span[1] for span in spans)))
        return _UNKNOWN

    def _sign(self, relation: Relational) -> int:
        low, high = self(relation.lhs - relation.rhs).span
        return (low > 0) - (high < 0)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> Envelope:
        if not exponent.is_Rational:
            if base == 0:
                return _ZERO if self(exponent).span[0] > 0 else _UNKNOWN
            if base.is_number and _number(base) < 0:
                return _product(Envelope(_span(arb(0, 1))), self._power(-base, exponent))
            return self._exponential(exponent * sp.log(base)) if self(base).span[0] > 0 else _UNKNOWN
        inner = self(base)
        low, high = self(sp.Abs(base, evaluate=False)).span if exponent.is_even else inner.span
        if not exponent.is_Integer:  # a root that is real has a base ≥ 0
            low, high = max(low, arb(0)), max(high, arb(0))
        if not _size((low, high)).is_finite() or (exponent < 0 and low <= 0 <= high):
            return _UNKNOWN
        raised = [end if end.is_zero() else end ** _number(exponent) for end in (low, high)]
        span = between(*(raised if exponent > 0 else raised[::-1]))
        return Envelope(span, inner.power * exponent, inner.rate * exponent)

    def _exponential(self, z: sp.Expr) -> Envelope:
        inner = self(z)
        (low, high), power, rate = inner
        if self._falls(inner):
            low, high = inner.span if power == rate == 0 else times(inner.span, (arb(0), arb(1)))
            return Envelope(between(low.exp(), high.exp()))
        if (power, rate) == (1, 0) and (slope := sp.expand_mul(z).coeff(R)).is_number and slope != 0:
            rest = self._exponential(sp.expand_mul(z - slope * R))
            return _product(Envelope(_span(_number(slope * self._from).exp()), rate=slope), rest)
        span, p, q = between(arb(0), high.exp()), _number(power), _number(rate)
        if not high.is_finite() or not (p >= 0 and q >= 0):
            return Envelope((arb(0), arb(1) if high <= 0 else arb.pos_inf()))
        if high <= 0 and rate == 0 and power < 1:  # u^p ≥ 1 + p log u
            return Envelope(span, _above((high * p).max(arb(-_STEEPEST))))
        if high <= 0 or (
            rate == 0 and power <= 1
        ):  # the scale is convex or concave, so its tangent is a bound
            slope = (p / self.start if power >= 1 or rate == 0 else arb(0)) + q
            return Envelope(span, rate=_above(high * slope))
        return _UNKNOWN

    def _gammas(self, factors: Sequence[sp.Expr]) -> Envelope:
        """A product of Γ(a r + b)^e. The slope of log Γ(z) lies from log z − 1/z to log z."""
        value, rate, growth = arb(1), arb(0), sp.S.Zero
        for base, exponent in (factor.as_base_exp() for factor in factors):
            for z, sign in _GAMMAS[base.func](*base.args):
                a, e = sp.expand(z).coeff(R), sign * exponent
                b = sp.expand(z - a * R)
                if not (a.is_number and b.is_number):
                    return _UNKNOWN
                first = _number(a * self._from + b)
                if not (first > 0 and _number(a) >= 0):
                    return _UNKNOWN
                value *= first.gamma() ** _number(e)
                if a != 0:  # z/u lies between its value at the start and its limit
                    logs = first.log(), _number(a * self._from).log()
                    rate += _number(a * e) * (logs[0].union(logs[1]) - arb(0).union(1 / first))
                    growth += a * e
        if not _number(growth) <= 0:
            return _UNKNOWN
        return (
            Envelope(_span(value)) if rate.is_zero() else Envelope(between(arb(0), value), rate=_above(rate))
        )


def _has_gammas(f: sp.Expr) -> bool:
    base, exponent = f.as_base_exp()
    return base.func in _GAMMAS and exponent.is_Rational and bool(base.free_symbols)


def _product(left: Envelope, right: Envelope) -> Envelope:
    return Envelope(times(left.span, right.span), left.power + right.power, left.rate + right.rate)


def _number(constant: sp.Expr) -> arb:
    """Not finite unless it is surely real."""
    try:
        value = enclosures.ball(read(constant))
    except Open:
        return arb.nan()
    return value.real if value.imag.is_zero() else arb.nan()


def _span(ball: arb) -> Span:
    return between(ball, ball)


def _size(span: Span) -> arb:
    return max(-span[0], span[1])


def _above(ball: arb) -> sp.Rational:
    """A rational upper bound of moderate length."""
    top, huge = ball.upper(), arb(2) ** _BITS
    return sp.Rational(fraction(-huge if top < -huge else arb(0) if -1 / huge**8 < top < 0 else top))
