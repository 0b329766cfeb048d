"""A function of one variable: a kernel on the line, a factor of a product, or a radial kernel's profile."""

import math
from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any

import mpmath
import sympy as sp

from qi_verify.analysis.kernels import closed_forms, quadrature
from qi_verify.analysis.kernels.values import Answer, Size, Value, all_hold
from qi_verify.engines.formulas import is_finite
from qi_verify.engines.judged import limit_of, power_of, sign_of, value_of
from qi_verify.engines.pieces import cut, landmarks, singular_points
from qi_verify.engines.sampling import (
    Function,
    at_sample,
    decay_power,
    in_mpmath,
    oscillates,
    to_mpmath,
    vanishing_power,
)
from qi_verify.errors import InputError
from qi_verify.proof.budget import Budget

# The window erfc((|x| − R)/w)/2 cuts off a smooth tail, and changes φ̂ at ±2π by a mere exp(−(πw)²).
_WINDOW_WIDTH = 2.5
_WINDOW_FLANK = 7.5 * _WINDOW_WIDTH  # it is within 10^−26 of 1 or 0 this far from R
_MAX_RADIUS = 3000
_MARGIN = sp.Rational(1, 32)  # of a power, within which measuring it does not tell either


class Profile:
    """`expr` on the whole line, or on x ≥ 0 if `half`."""

    def __init__(self, expr: sp.Expr, x: sp.Symbol, budget: Budget, *, half: bool = False) -> None:
        self.expr, self.x, self.budget, self.half = expr, x, budget, half
        self.pieces = cut(expr, x, sp.S.Zero if half else -sp.oo, budget)
        self.waves: list[Any] | None = budget.attempt(
            lambda: [closed_forms.linear_waves(p.expr, x) for p in self.pieces]
        )
        self.tails = [piece for piece in self.pieces if not piece.bounded]
        self.oscillating = any(oscillates(tail.expr, [x]) for tail in self.tails)
        self.functions = [in_mpmath(piece.expr, [x]) for piece in self.pieces]
        self.spans = [(_place(piece.start), _place(piece.end)) for piece in self.pieces]
        singular = [singular_points(piece, x, budget) for piece in self.pieces]
        self.singular = [points for points, _ in singular]
        self.charted = all(complete for _, complete in singular)
        self._singular = {to_mpmath(point) for points in self.singular for point in points}
        self.corners = sorted(
            {*self._singular, *(e for span in self.spans for e in span if mpmath.isfinite(e))}
        )
        marks = [
            (span, landmarks(piece.expr, x)) for span, piece in zip(self.spans, self.pieces, strict=True)
        ]
        self.marks = sorted(
            {(c, w) for (a, b), found in marks for c, w in found if a - 8 * w <= c <= b + 8 * w}
        )
        self.reach = float(max(map(abs, [0, *self.corners, *(centre for centre, _ in self.marks)])))
        self.at = cache(self._at)
        self._worth_asking = True

    def _at(self, x: Any) -> Any:
        """The value, in more digits far out and near a singular point, where terms may cancel."""
        for (start, end), function in zip(self.spans, self.functions, strict=True):
            if start <= x < end:
                sizes = [mpmath.mag(x), *(-mpmath.mag(x - point) for point in self._singular)]
                with mpmath.extraprec(30 + min(8 * max(0, *sizes), 2000)):
                    value = mpmath.mpmathify(function(x))
                if abs(value.imag) > mpmath.eps * abs(value):
                    raise InputError(
                        f"the kernel is not real at {self.x} = {mpmath.nstr(x, 4)}; "
                        "say where it is 0, as in (1 - x^2)_+^(1/2)"
                    )
                return value.real
        return mpmath.mpf(0)

    @cached_property
    def _ends(self) -> list[tuple[sp.Expr, int, Size]]:
        """Each tail's formula, its side, and its size in 1/|x|."""
        found = []
        for k, (piece, function) in enumerate(zip(self.pieces, self.functions, strict=True)):
            for side in (s for s, end in ((-1, piece.start), (1, piece.end)) if not end.is_finite):
                size = self._size_of_waves(self.waves[k], side) if self.waves and self.waves[k] else None
                size = size or self._size(piece.expr, side * sp.oo, -side)
                found.append((piece.expr, side, size or Size(decay_power(function, [side]))))
        return found

    def _size(self, expr: sp.Expr, at: sp.Expr, side: int) -> Size | None:
        found = self.budget.attempt(lambda: power_of(expr, self.x, at, side))
        return found and Size(found[0], True, found[1])

    def _size_of_waves(self, waves: closed_forms.Waves, side: int) -> Size | None:
        powers = [sp.oo]
        for rate, factor in waves.items():
            if (growth := sign_of(side * closed_forms.parts(rate)[0])) == 0:
                top, bottom = factor.as_numer_denom()
                powers.append(sp.degree(bottom, self.x) - sp.degree(top, self.x))
            elif growth != -1:
                return None
        return Size(min(powers), exact=True)

    @cached_property
    def decay(self) -> float:
        """The p for which the tails fall like |x|^(−p)."""
        powers = [float(size.power) for *_, size in self._ends]
        return math.nan if any(map(math.isnan, powers)) else min(powers, default=math.inf)

    def converges(self, power: int) -> Answer:
        """Whether ∫ |x|^power |f| is finite, given that no pole was found to forbid it."""
        poles = Answer(True, self.charted and all(size.exact for _, size in self.singularities))
        return all_hold([poles, *(self._tail_converges(*end, power) for end in self._ends)])

    def _tail_converges(self, expr: sp.Expr, side: int, size: Size, power: int) -> Answer:
        """A tail that has no leading power, as where it oscillates, may still have a bound."""
        answer = size.exceeds(power + 1)
        if answer.exact or not answer.holds:
            return answer
        scaled = expr * (side * self.x) ** (power + 1 + _MARGIN)
        far = self.budget.attempt(lambda: limit_of(scaled, self.x, side * sp.oo))
        return answer if far is None else Answer(True, exact=True) if far == 0 else Answer(None)

    @cached_property
    def singularities(self) -> list[tuple[sp.Expr, Size]]:
        """Each singular point, with the size of f on one side of it."""
        found = []
        for piece, function, points in zip(self.pieces, self.functions, self.singular, strict=True):
            ends = {-1: at_sample(piece.start), 1: at_sample(piece.end)}
            for point, side in ((p, s) for p in points for s in ends if p != ends[s]):
                near = lambda t, f=function, b=point, s=side: f(to_mpmath(b) + s * t)  # noqa: E731
                size = self._size(at_sample(piece.expr, [self.x]), point, side)
                found.append((point, size or Size(vanishing_power(near))))
        return found

    def closed_form(self, power: int, xi: sp.Expr) -> sp.Expr | None:
        """∫ x^power f(x) exp(−iξx) dx, if f is of a family in `closed_forms`."""
        if self.waves is None or None in self.waves:
            return None
        pairs = list(zip(self.waves, self.pieces, strict=True))

        def compute() -> sp.Expr | None:
            parts = [closed_forms.by_parts(waves, self.x, piece, power, xi) for waves, piece in pairs]
            if None in parts and self.whole_line:
                parts = [closed_forms.by_residues(pairs[0][0], self.x, power, xi)]
            return None if None in parts else sp.Add(*parts)

        return self.budget.attempt(compute)

    @property
    def whole_line(self) -> bool:
        return len(self.pieces) == 1 and (self.pieces[0].start, self.pieces[0].end) == (-sp.oo, sp.oo)

    def moment(self, power: int) -> Value:
        """∫ x^power f(x) dx, by quadrature if neither `closed_forms` nor the judge has it."""
        form = self.closed_form(power, sp.S.Zero)
        if form is None and self._worth_asking:
            form = self.budget.attempt(partial(self._by_the_judge, power))
            self._worth_asking = form is not None
        if form is not None:
            return Value(closed_forms.tidy(form, self.budget))
        slow = self.oscillating and self.decay < math.inf
        return Value() if slow else self._quadrature(lambda x: x**power, math.inf)

    def _by_the_judge(self, power: int) -> sp.Expr | None:
        total = sp.S.Zero
        for piece in self.pieces:
            part = value_of(sp.Integral(self.x**power * piece.expr, (self.x, piece.start, piece.end)))
            if part is None or not is_finite(part):
                return None
            total += part
        return total

    def against_wave(self, wave: Function) -> Value:
        """∫ wave · f, for a wave of frequency 2π or a little more."""
        radius, window = self.window
        return Value() if radius is None else self._quadrature(lambda x: wave(x) * window(x), radius)

    @cached_property
    def window(self) -> tuple[float | None, Callable[[Any], Any]]:
        """How far to sum or integrate, and the weight that makes a cut there harmless; None if none does."""
        if not self.tails:
            return self.reach if self.reach <= _MAX_RADIUS else None, lambda x: 1
        if self.oscillating:  # a window would smear the kernel's own frequency onto that of the lattice
            return self._extent(), lambda x: 1
        middle = self.reach + _WINDOW_FLANK
        window = cache(lambda x: mpmath.erfc((abs(x) - middle) / _WINDOW_WIDTH) / 2)
        return middle + _WINDOW_FLANK if middle <= _MAX_RADIUS else None, window

    def _extent(self) -> float | None:
        radius, largest = self.reach + 1, mpmath.mpf(0)
        while self.decay == math.inf and radius <= _MAX_RADIUS:
            places = (side * radius * (1 - mpmath.mpf(k) / 17.3) for k in range(8) for side in (-1, 1))
            size = max(abs(self.at(place)) for place in places)
            if size < 1e-40 * (largest := max(largest, size)):
                return radius
            radius *= 1.5
        return None

    def _quadrature(self, weight: Function, radius: float) -> Value:
        reach = self.reach + 4 * max([1, *(width for _, width in self.marks)])
        points = quadrature.mesh(self.corners, self.marks, reach)
        if radius < math.inf:
            points = sorted({*points, *map(mpmath.mpf, range(-int(radius), int(radius) + 1, 2))})
        panels = []
        for start, end in self.spans:
            start, end = max(start, mpmath.mpf(-radius)), min(end, mpmath.mpf(radius))
            inner = (point for point in points if start < point < end)
            panels += quadrature.panels(lambda x: weight(x) * self.at(x), [start, *inner, end])
        return quadrature.integrate(panels)

    def require_real(self) -> None:
        for place in (-self.reach - 1.37, self.reach + 1.37):
            self.at(mpmath.mpf(place))


def _place(end: sp.Expr) -> Any:
    return to_mpmath(end) if end.is_finite else mpmath.inf * int(sp.sign(end))
