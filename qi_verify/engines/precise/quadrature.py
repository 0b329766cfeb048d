"""Integrals in one variable, by Arb's integration, whose error is rigorous and which misses no peak.

Where Arb gives no bound, as at a logarithm's singularity, mpmath's rule takes over, with a warning.
"""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import cache, partial, reduce
from itertools import pairwise
from operator import add, mul
from typing import Any

import sympy as sp
from flint import acb, arb
from sympy.core.relational import Relational

from qi_verify.engines.precise.numbers import Intervals, context, export, to_mpf
from qi_verify.errors import AccuracyWarning, InputError, LimitError
from qi_verify.proof.balls import NoEnclosure, enclose, precision
from qi_verify.proof.tails import R, integral_tail, truth

SPARE_DIGITS = 12  # of the arithmetic's guard digits, which an integral can do without
_STRIDE = 16  # the ratio of the ends of a piece
_BLIND_STRIDES = 16  # how far the search for a bound on the tail goes
_EVALUATIONS = 1000  # on one piece, for each digit
_SAMPLES = [sp.Rational(k, 101) for k in (7, 43, 89)]  # of a piece
_MEROMORPHIC = "exp sin cos tan cot sec csc sinh cosh tanh coth sech csch sinc erf erfc erfi gamma"
_FUNCTIONS: dict[Any, Any] = {getattr(sp, name): getattr(acb, name) for name in _MEROMORPHIC.split()}
_FUNCTIONS[sp.atan] = lambda z: z.atan() if z.real != 0 or abs(z.imag) < 1 else acb(arb.nan())  # off its cuts
_WITH_CUTS = {sp.log: acb.log, sp.floor: acb.real_floor, sp.ceiling: acb.real_ceil}

Analytic = Callable[[acb, bool], acb]  # with the flag, it is not finite where it may not be analytic


def warn_of_estimate(reason: str) -> None:
    message = f"the quadrature has no rigorous error {reason}; its digits rest on its own estimate"
    warnings.warn(message, AccuracyWarning, stacklevel=2)


def integral(f: sp.Expr, x: sp.Symbol, a: sp.Expr, b: sp.Expr, iv: Intervals) -> arb:
    """∫ f dx from a to b, either of which may be infinite."""
    if b < a:
        return -integral(f, x, b, a, iv)
    if a.is_infinite:
        middle = b if b.is_finite else sp.S.Zero
        return integral(f.xreplace({x: -x}), x, -middle, sp.oo, iv) + integral(f, x, middle, b, iv)
    if a == b:
        return arb(0)
    moved = f.xreplace({x: a + R})
    return Line(moved, b - a if b.is_finite else sp.S.One, iv, endless=b.is_infinite).moment(0)


class Line:
    """The moments of a formula in r, each to about `iv.dps` − `SPARE_DIGITS` digits of its largest piece.

    The range starts at 0, and ends at `scale` unless it is `endless`.
    """

    def __init__(self, formula: sp.Expr, scale: sp.Expr, iv: Intervals, *, endless: bool = True) -> None:
        self._iv, self._digits, self._endless = iv, iv.dps - SPARE_DIGITS, endless
        formula = sp.powsimp(_in_branches(formula), combine="exp")
        switches = {relation: _roots(relation) for relation in formula.atoms(Relational)}
        ends = sorted({sp.S.Zero, scale, *(root for roots in switches.values() for root in roots or ())})
        self._pieces = []
        for a, b in pairwise([*ends, ends[-1] * _STRIDE] if endless else ends[: ends.index(scale) + 1]):
            known = {rel: rel.subs(R, (a + b) / 2) for rel, roots in switches.items() if roots is not None}
            self._pieces.append((formula.xreplace(known), a, b))
        self._function = cache(self._compiled)
        self.moment = cache(self._moment)

    def _moment(self, n: int) -> arb:
        last, _, start = self._pieces[-1]
        pieces, unit = list(self._pieces), arb(10) ** -self._digits
        # Digits are counted from a first look at the integral; if that cancels, from a few values.
        looks = (self._by_arb(*piece, n, 3, arb(0), 100) for piece in pieces)
        size = sum(look.abs_lower() for look in looks if look.is_finite())
        size = arb(size).max(sum(self._sampled(*piece, n) for piece in pieces)).mid()
        size = size if size > 0 else unit * self._iv.number(start) ** n
        total, blind = arb(0), 0
        while True:
            for piece in pieces:
                part = self._by_arb(*piece, n, self._digits, size * unit, _EVALUATIONS * self._digits)
                if not part.is_finite() or not part.rad() < 10**4 * unit * (size + part.abs_lower()):
                    if piece[1] >= self._pieces[-1][2]:
                        return total + self._estimate(last, piece[1], sp.oo, n, size)
                    part = self._estimate(*piece, n, size)
                total, size = total + part, size + part.abs_lower()
            if not self._endless:
                return total
            rest = integral_tail(last * R**n, start)
            if rest.rad() <= size * unit and rest.is_finite():
                return total + rest
            blind += not rest.is_finite()
            if blind > _BLIND_STRIDES or start > 10 ** (10 * self._digits) * self._pieces[-1][2]:
                return total + self._estimate(last, start, sp.oo, n, size)
            pieces, start = [(last, start, start * _STRIDE)], start * _STRIDE

    def _sampled(self, f: sp.Expr, a: sp.Expr, b: sp.Expr, n: int) -> arb:
        """A size below that of ∫ |rⁿ f|, but so far above the rounding of f that its digits can be had."""
        sizes = [arb(0)]
        for share in _SAMPLES:
            r = self._iv.number(a + (b - a) * share)
            with suppress(NoEnclosure):
                value = enclose(f, {R: r}) * r**n
                sizes += [value.abs_lower() / 1000, value.rad() * 10 ** (self._digits + 3)]
        return max(size for size in sizes if size.is_finite()) * self._iv.number(b - a)

    def _by_arb(self, f: sp.Expr, a: sp.Expr, b: sp.Expr, n: int, digits: int, error: arb, limit: int) -> arb:
        function, (low, high) = self._function(f), map(self._iv.number, (a, b))
        if function is None or not all(function(acb(end), False).is_finite() for end in (low, high)):
            return arb.nan()
        return acb.integral(
            lambda r, analytic: function(r, analytic) * _power(r, n),
            low,
            high,
            rel_tol=arb(10) ** -digits,
            abs_tol=error.lower(),
            eval_limit=limit,
            depth_limit=limit,
            use_heap=True,
        ).real

    def _estimate(self, f: sp.Expr, a: sp.Expr, b: sp.Expr, n: int, size: arb) -> arb:
        ctx = context(self._iv.dps)
        ends = [to_mpf(ctx, a), ctx.inf if b == sp.oo else to_mpf(ctx, b)]
        warn_of_estimate(f"for r from {ctx.nstr(ends[0], 3)} to {ctx.nstr(ends[1], 3)}")
        function, unit = in_context(ctx, [R], f), ctx.mpf(export(size, 15))
        if a != 0:
            return estimate(ctx, lambda r: function(r) * r**n, ends, unit, self._digits)
        # With r = u⁸ the rule comes close enough to a singularity at the origin.
        ends = [0, ctx.root(ends[1], 8)]
        return estimate(ctx, lambda u: 8 * u ** (8 * n + 7) * function(u**8), ends, unit, self._digits)

    def _compiled(self, f: Any) -> Analytic | None:
        """`f` on complex balls; None if there is no such arithmetic for it."""
        if not f.has(R) and isinstance(f, sp.Expr):
            constant = acb(self._iv.number(f))
            return lambda r, analytic: constant
        if f == R:
            return lambda r, analytic: r
        if isinstance(f, sp.Piecewise):
            return self._switching(f)
        if not (f.is_Add or f.is_Mul or f.is_Pow or f.func in _FUNCTIONS or f.func in _WITH_CUTS):
            return None
        parts: list[Any] = [self._function(part) for part in f.args]
        if None in parts:
            return None
        first = parts[0]
        if f.is_Add or f.is_Mul:
            operation = add if f.is_Add else mul
            return lambda r, analytic: reduce(operation, [part(r, analytic) for part in parts])
        if f.is_Pow and f.exp.is_Integer:
            return lambda r, analytic: _power(first(r, analytic), f.exp.p)
        if f.is_Pow and (2 * f.exp).is_Integer:
            return lambda r, analytic: _power(first(r, analytic).sqrt(analytic=analytic), f.exp.p)
        if f.is_Pow:
            return lambda r, analytic: _root(first(r, analytic), parts[1](r, analytic), analytic)
        if f.func in _WITH_CUTS:
            return lambda r, analytic: _WITH_CUTS[f.func](first(r, analytic), analytic=analytic)
        outer = _FUNCTIONS[f.func]
        return lambda r, analytic: outer(first(r, analytic))

    def _switching(self, f: sp.Piecewise) -> Analytic | None:
        """For kinks that could not be listed. Arb closes in on each, as no branch holds around it."""
        gaps: dict[Any, Any] = {rel: self._function(rel.lhs - rel.rhs) for rel in f.atoms(Relational)}
        values: list[Any] = [self._function(value) for value, _ in f.args]
        if None in (*gaps.values(), *values):
            return None

        def sign(r: acb, analytic: bool, relation: Relational) -> int:
            gap = gaps[relation](r, analytic)
            return (gap.real > 0) - (gap.real < 0) if gap.is_finite() else 0

        def function(r: acb, analytic: bool) -> acb:
            possible = []
            for value, (_, condition) in zip(values, f.args, strict=True):
                if (found := truth(condition, partial(sign, r, analytic))) is None and analytic:
                    break
                if found is not False:
                    possible.append(value(r, analytic))
                if found:
                    return reduce(acb.union, possible)
            return acb(arb.nan())

        return function


def estimate(ctx: Any, function: Callable[[Any], Any], ends: Sequence[Any], unit: Any, digits: int) -> arb:
    """An integral by the tanh-sinh rule, in a ball that rests on the rule's own estimate."""
    unit = max(unit, abs(ctx.quad(function, ends, maxdegree=2)))  # the rule's estimate is an absolute one
    total, error = ctx.quad(lambda r: function(r) / unit, ends, error=True, maxdegree=12)
    bound = max(1, abs(total)) * ctx.mpf(10) ** -digits
    if total.imag:
        raise InputError("the integrand is not real on all of its range")
    if not error <= min(bound, 0.1):
        raise LimitError(f"the quadrature did not settle to {digits} digits; the integrand may be too rough")
    return arb(total.real * unit, bound * unit)


def in_context(ctx: Any, variables: Sequence[sp.Symbol], formula: sp.Expr) -> Callable[..., Any]:
    """`formula` in a private mpmath context, which lambdify would otherwise ignore."""
    names = {name: getattr(ctx, name) for name in dir(ctx) if not name.startswith("_")}
    if ctx.dps <= 20:
        names["besselk"] = partial(_bessel_k, ctx)
    numbers = {n: sp.Dummy() for n in formula.atoms(sp.Rational) if not n.is_Integer}
    function = sp.lambdify([*numbers.values(), *variables], formula.xreplace(numbers), [names, "mpmath"])
    constants = [to_mpf(ctx, n) for n in numbers]
    return lambda *x: function(*constants, *x)


def _bessel_k(ctx: Any, order: Any, z: Any) -> Any:
    """For a whole order, Arb is far quicker than mpmath at few digits, and can take minutes at many."""
    with precision(4 * ctx.prec):
        return ctx.mpf(export(arb(z).bessel_k(arb(ctx.mpf(order))), ctx.dps))


def _power(base: acb, n: int) -> acb:
    """By products, since Arb may give no power of a ball around 0."""
    return 1 / _power(base, -n) if n < 0 else reduce(mul, [base] * n) if n else acb(1)


def _root(base: acb, exponent: acb, analytic: bool) -> acb:
    if not analytic and base.contains(0) and exponent.imag.is_zero() and exponent.real > 0:
        size = arb(0, (base.abs_upper() ** exponent.real).upper()) if not base.is_zero() else arb(0)
        return acb(size, size)
    return base.pow(exponent, analytic=analytic)


def _in_branches(formula: sp.Expr) -> sp.Expr:
    switching = (sp.Abs, sp.Max, sp.Min, sp.Heaviside, sp.sign)
    return formula.replace(lambda f: isinstance(f, switching), lambda f: f.rewrite(sp.Piecewise, deep=False))


def _roots(relation: Relational) -> list[sp.Expr] | None:
    """All r > 0 at which a condition can change, if they can be listed."""
    roots = []
    for branch in _branches(relation.lhs - relation.rhs):
        polynomial = branch.as_poly(R)
        if polynomial is None or not (polynomial.degree() <= 2 or polynomial.domain.is_Numerical):
            return None
        roots += sp.roots(polynomial) if polynomial.degree() <= 2 else polynomial.real_roots()
    return [root for root in roots if root.is_positive]


def _branches(formula: sp.Expr) -> list[sp.Expr]:
    """The values that a formula can take; its own conditions are listed beside it."""
    folded = sp.piecewise_fold(formula)
    return [value for value, _ in folded.args] if isinstance(folded, sp.Piecewise) else [formula]
