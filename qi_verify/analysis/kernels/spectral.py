"""A kernel given by its Fourier transform. Moments are Taylor coefficients at 0, and decay is smoothness."""

import math
from collections.abc import Iterator, Sequence
from functools import cache, cached_property
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from qi_verify._geometry.monomials import MultiIndex, multi_factorial, of_degree
from qi_verify.analysis.kernels.aliases import box_spline_order, nearest_aliases, special_aliases
from qi_verify.analysis.kernels.profile import Profile
from qi_verify.analysis.kernels.spatial import GENERIC
from qi_verify.analysis.kernels.values import (
    MAX_DEGREE,
    Answer,
    Kernel,
    Value,
    all_hold,
    combined,
    faster_than,
)
from qi_verify.engines.formulas import is_finite
from qi_verify.engines.judged import same, sign_of, taylor
from qi_verify.engines.pieces import SWITCHES, UncutError, critical_parts
from qi_verify.engines.sampling import at_sample, decay_power, in_mpmath, in_numpy, reliably, to_mpmath
from qi_verify.errors import InputError
from qi_verify.proof.budget import Budget
from qi_verify.proof.zero import certainly_nonzero, decide_identity

_ALIAS_RADIUS = {1: 12, 2: 3, 3: 2}
_RAYS = 12
_SKEW = [sp.Rational(*pair) for pair in ((2, 7), (5, 11), (7, 13), (3, 17), (8, 19))]
_T, _K = sp.Dummy("t", real=True), sp.Dummy("k")
_SMOOTH = MAX_DEGREE + 2  # the order of the difference that measures smoothness

Direction = tuple[sp.Expr, ...]


class Spectral(Kernel):
    """`radial` is the formula in terms of the first variable alone, if it depends only on |ξ|."""

    aliases_need_moments = False

    def __init__(
        self, expr: sp.Expr, variables: Sequence[sp.Symbol], budget: Budget, radial: sp.Expr | None = None
    ) -> None:
        self.expr, self.variables, self.budget, self.dim = expr, variables, budget, len(variables)
        self.radial, self.function = radial, in_mpmath(expr, variables)
        self.ray = GENERIC[: self.dim] if self.dim > 1 else (1.0,)
        self._taylor, self._vanish = cache(self._taylor_part), cache(self._aliases_vanish)
        self._expansions: dict[Any, tuple[list[sp.Expr], Iterator[sp.Expr]]] = {}
        ahead, behind = (self.function(*(s * mpmath.mpf(u) / 3 for u in self.ray)) for s in (1, -1))
        if abs(ahead - mpmath.conj(behind)) > 1e-15 * abs(ahead):
            raise InputError(
                "this is not the transform of a real kernel: it must be conjugate at ±ξ; write |ξ|"
            )
        rays = [self.ray, *(special_aliases(expr, variables)[:_RAYS] if self.dim > 1 else ())]
        if any(decay_power(self.function, ray) <= 0 for ray in rays):
            raise InputError("this is not the transform of an integrable kernel: it does not tend to 0")
        if self._power_at((0,) * self.dim) < 0:
            raise InputError("the kernel is not integrable: its transform is infinite at 0")

    def _near(self, centre: Sequence[sp.Expr], direction: Sequence[Any], steps: Sequence[Any]) -> list[Any]:
        places, u = [to_mpmath(sp.S(c)) for c in centre], [to_mpmath(sp.S(v)) for v in direction]
        return [self.function(*(c + t * v for c, v in zip(places, u, strict=True))) for t in steps]

    def _difference(
        self, centre: Sequence[sp.Expr], u: Sequence[Any], n: int, depth: int, first: float
    ) -> Any:
        """The n-th difference along u, with step 10^−depth, starting `first` steps from the centre."""

        def compute() -> Any:
            step = mpmath.mpf(10) ** -depth
            values = self._near(centre, u, [(first + j) * step for j in range(n + 1)])
            return mpmath.fsum((-1) ** (n - j) * math.comb(n, j) * value for j, value in enumerate(values))

        return reliably(compute, 40 + n * depth, most=400 + 2 * n * depth)

    def _power(self, centre: Sequence[sp.Expr], n: int, first: float, depths: tuple[int, int]) -> float:
        """The power of the step by which that difference shrinks."""
        coarse, fine = (abs(self._difference(centre, self.ray, n, depth, first)) for depth in depths)
        if not coarse or not fine:
            return math.inf
        power = float(mpmath.log10(coarse / fine)) / (depths[1] - depths[0])
        return float(round(power)) if abs(power) < 1e9 and abs(power - round(power)) < 1e-3 else power

    def _power_at(self, k: MultiIndex) -> float:
        """The order of the zero at 2πk."""
        return min(self._power([2 * sp.pi * n for n in k], 0, side, (20, 60)) for side in (1, -1))

    def _smoothness(self, centre: Sequence[sp.Expr]) -> float:
        """The m for which φ̂ has a term like |t|^m or t^m log t there; the stencil is lopsided to see both."""
        return self._power(centre, _SMOOTH, 0.3125 - _SMOOTH // 2, (8, 12))

    @cached_property
    def _profile(self) -> Profile | None:
        formula = self.expr if self.dim == 1 else self.radial
        try:
            return None if formula is None else Profile(formula, self.variables[0], self.budget, half=True)
        except UncutError:
            return None

    @cached_property
    def _joints(self) -> set[sp.Expr]:
        """The radii at which the profile may not be smooth, at the parameters' sample values."""
        assert self._profile
        ends = {at_sample(end) for p in self._profile.pieces for end in (p.start, p.end) if end.is_finite}
        return ends.union(*self._profile.singular)

    @cached_property
    def _moment_bound(self) -> tuple[float, bool]:
        """Moments of degree below this exist, as far as is known, and whether every kink was examined.

        A kink of order m on a sphere makes the kernel fall like |x|^−(m + (d + 1)/2).
        """
        bound = self._smoothness([sp.S.Zero] * self.dim)
        if self._profile is None:
            return bound, not self.expr.has(sp.Piecewise, sp.Max, sp.Min) and self._regular(self.expr)
        length = sp.sqrt(sum(sp.Rational(u) ** 2 for u in self.ray))
        for radius in self._joints - {sp.S.Zero}:
            smoothness = self._smoothness([radius * sp.Rational(u) / length for u in self.ray])
            if smoothness < _SMOOTH - 1:
                bound = min(bound, smoothness - (self.dim - 1) / 2)
        return bound, all(self._regular(piece.expr, skip_polynomials=True) for piece in self._profile.pieces)

    def _regular(self, expr: sp.Expr, *, skip_polynomials: bool = False) -> bool:
        """Whether no root, logarithm or |·| meets 0 off the points 2πk; a quotient may be 0/0."""
        poles = {p.base for p in expr.atoms(sp.Pow) if p.exp.is_Integer and p.base.is_polynomial()}
        parts = critical_parts(expr) - poles | {switch.args[0] for switch in expr.atoms(*SWITCHES)}
        count = 6 if self.dim < 4 else 2
        steps = np.arange(1 if self.dim == 1 else 1 - 2 * count, 2 * count) * (math.pi / count)
        grid = np.stack(np.meshgrid(*[steps] * self.dim)).reshape(self.dim, -1)
        cell = grid[:, grid.any(axis=0)]
        for part in parts:
            if part.has(*self.variables) and not (skip_polynomials and part.is_polynomial()):
                values = in_numpy(part, self.variables)(*cell).real
                if not (np.all(values > 1e-12) or np.all(values < -1e-12)):
                    return False
        return True

    def has_moments(self, degree: int) -> Answer:
        answer = self._smooth_enough(degree)
        if answer.holds is None:
            bound, complete = self._moment_bound
            holds = faster_than(bound, degree)
            answer = Answer(None if holds and not complete else holds)
        if answer.holds and self._taylor(degree) is None:
            return Answer(False, exact=answer.exact)
        return Answer(None) if answer.holds and self._chirps else answer

    @cached_property
    def _chirps(self) -> bool:
        """Whether a wave quickens without end, and fades slowly. That gives the kernel a slow tail."""
        phases = [wave.args[0] for wave in self.expr.atoms(sp.sin, sp.cos, sp.sinc)]
        phases += [wave.args[0].coeff(sp.I) for wave in self.expr.atoms(sp.exp)]
        quick = any(decay_power(in_mpmath(phase, self.variables), self.ray) < -1.01 for phase in phases)
        return quick and decay_power(self.function, self.ray) < math.inf

    def _smooth_enough(self, degree: int) -> Answer:
        """What `_moment_bound` measures, from the judge's expansions on each side of each joint."""
        if _is_entire(self.expr):
            return Answer(True, exact=True)
        if self._profile is None:
            return Answer(None)
        line, sphere = self._profile.expr.xreplace({self._profile.x: _T}), degree + (self.dim - 1) / 2
        line = line if self.dim == 1 else line.xreplace({_T: abs(_T)})
        answers = [self._joins(line, sp.S.Zero, degree)]
        answers += [self._joins(at_sample(line, [_T]), r, sphere) for r in self._joints - {sp.S.Zero}]
        return all_hold([*answers, Answer(self._profile.charted or None, exact=True)])

    def _joins(self, line: sp.Expr, at: sp.Expr, needed: float) -> Answer:
        """Whether the two sides agree in all their terms of order up to `needed`."""
        for n in range(math.ceil(needed) + 1):
            left, right = (self._term(line, at, side, n) for side in (-1, 1))
            if left is None or right is None:
                return Answer(None)
            if n == 0 and {left, right} & {sp.oo, -sp.oo}:
                raise InputError(f"the kernel is not integrable: its transform is infinite at {at}")
            if not (is_finite(left) and is_finite(right)):  # the order is above n − 1, and at most n
                return Answer(False if n <= needed else None, exact=True)
            if n <= needed and not (equal := same(left, right)):
                return Answer(equal, exact=True)
        return Answer(True, exact=True)

    def _term(self, line: sp.Expr, at: sp.Expr, side: int, n: int) -> sp.Expr | None:
        """The n-th Taylor coefficient of a formula in `_T`."""
        known, more = self._expansions.setdefault((line, at, side), ([], taylor(line, _T, at, side)))
        while len(known) <= n and (term := self.budget.attempt(lambda: next(more, None))) is not None:
            known.append(term)
        return known[n] if n < len(known) else None

    def moment(self, alpha: MultiIndex) -> Value:
        value = (self._taylor(sum(alpha)) or {}).get(alpha, Value())
        return value if value.form is None else Value(sp.factor(value.form))

    def _taylor_part(self, n: int) -> dict[MultiIndex, Value] | None:
        """μ_α = i^n α! c_α, where Σ c_α u^α is the coefficient of t^n in φ̂(tu); None if no polynomial is."""
        indices = list(of_degree(n, self.dim))
        rays = [(sp.S.One, *(a + s for a, s in zip(alpha[1:], _SKEW, strict=False))) for alpha in indices]
        spare = (sp.S.NegativeOne, *(3 * s + 1 for s in _SKEW[: self.dim - 1]))
        rows = sp.Matrix([[sp.prod(map(pow, u, alpha)) for alpha in indices] for u in (*rays, spare)])
        inverse = rows[:-1, :].to_DM().to_field().inv().to_Matrix()
        found = [self._coefficient(u, n) for u in (*rays, spare)]
        if combined([*(rows[-1, :] * inverse), sp.S.NegativeOne], found).equals(0).holds is False:
            return None
        factors = [sp.I**n * multi_factorial(alpha) for alpha in indices]
        return {a: combined(inverse[i, :] * factors[i], found[:-1]) for i, a in enumerate(indices)}

    def _coefficient(self, u: Direction, n: int) -> Value:
        """The coefficient of t^n in φ̂(tu), for t > 0: the judge's, or else from differences."""
        if self.radial is None:
            line, scale = self.expr.xreplace({v: _T * w for v, w in zip(self.variables, u, strict=True)}), 1
        else:
            line, scale = self.radial.xreplace({self.variables[0]: abs(_T)}), sp.sqrt(sum(v**2 for v in u))
        if (form := self._term(line, sp.S.Zero, 1, n)) is not None and is_finite(form):
            return Value(sp.expand(form * scale**n))
        coarse, fine = (
            self._difference([sp.S.Zero] * self.dim, u, n, depth, 1)
            * mpmath.mpf(10) ** (n * depth)
            / math.factorial(n)
            for depth in (24, 48)
        )
        if abs(fine) <= 1e-3 * abs(coarse):  # it falls with the step
            return Value(None, mpmath.mpf(0), abs(fine), 1e10 * abs(coarse))
        return Value(None, fine, abs(fine - coarse) + 1e-22 * abs(fine), abs(fine))

    def transform(self, k: MultiIndex) -> Value:
        if (form := self._substituted(k)) is not None:
            return Value(form)
        if self._power_at(k) > 0:
            return Value(None, mpmath.mpf(0))
        number = self._difference([2 * sp.pi * n for n in k], self.ray, 0, 40, 1)
        return Value(None, number, 1e-20 * abs(number), abs(number))

    def alias(self, alpha: MultiIndex, k: MultiIndex) -> Value:
        return Value(None if any(alpha) else self._substituted(k))

    def _substituted(self, k: MultiIndex) -> sp.Expr | None:
        """φ̂(2πk), if the formula has a value there that is surely not 0, however small."""

        def substitute() -> sp.Expr | None:
            form = self.expr.xreplace({v: 2 * sp.pi * n for v, n in zip(self.variables, k, strict=True)})
            return None if certainly_nonzero(at_sample(form)) is None else form

        return self.budget.attempt(substitute)

    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        return self._vanish(sum(alpha))

    def _aliases_vanish(self, degree: int) -> Answer:
        order, exact = self._zeros
        if not exact and self.dim == 1 and (judged := self._zeros_exceed(degree)).holds is not None:
            return judged
        # A logarithm takes a little off a measured order; less than that is a true fraction.
        return Answer(None if math.isnan(order) else order > degree + 1e-3, exact)

    def _zeros_exceed(self, degree: int) -> Answer:
        """Whether φ̂(2πk + t)/t^degree tends to 0 for every k."""

        def decide(expr: sp.Expr) -> bool | None:
            near = expr.xreplace({self.variables[0]: 2 * sp.pi * _K + _T}) / _T**degree
            limit, where = sp.Limit(near, _T, 0, "+-"), {_K: sp.Range(1, sp.oo)}
            return self.budget.attempt(lambda: decide_identity(limit, 0, where, certify=False).holds)

        # A witness with a special value of a parameter would say nothing about the general one.
        sampled = at_sample(self.expr, self.variables)
        first = self._term(sampled.xreplace({self.variables[0]: _T}), 2 * sp.pi, 1, degree)
        if first is not None and (not is_finite(first) or certainly_nonzero(first) is not None):
            return Answer(False, exact=True)
        holds = decide(sampled)
        return Answer(holds, exact=not holds or sampled == self.expr or bool(decide(self.expr)))

    @cached_property
    def _zeros(self) -> tuple[float, bool]:
        """The lowest order of the zeros at 2πk, and whether it is exact."""
        if (count := box_spline_order(self.expr, self.variables)) is not None:
            return count, True
        if any(self._substituted(k) is not None for k in nearest_aliases(self.dim)[: self.dim]):
            return 0, True
        pieces = self._profile.pieces if self._profile else []
        # If a parameter moves the end, `cases` withholds what is found at its sample value.
        if pieces and sign_of(2 * sp.pi - at_sample(pieces[-1].end)) == 1:
            return math.inf, True
        points = nearest_aliases(self.dim, _ALIAS_RADIUS.get(self.dim, 1))
        if self.dim == 1 and self._profile:
            places = [*self._profile.corners, *(centre for centre, _ in self._profile.marks)]
            points += [(max(1, int(place / (2 * math.pi)) + step),) for place in places for step in (0, 1)]
            points += nearest_aliases(1, _ALIAS_RADIUS[1] + min(int(self._profile.reach / 6), 500))
        order = math.inf
        for k in dict.fromkeys(points + special_aliases(self.expr, self.variables)):
            power = self._power_at(k)
            if power < 0:
                raise InputError(f"the kernel is not integrable: its transform is infinite at 2π·{k}")
            if not power > 0:
                return power, self._substituted(k) is not None
            order = min(order, power)
        return order, False


def _is_entire(expr: sp.Expr) -> bool:
    if expr.is_Pow and expr.free_symbols:
        return bool(expr.exp.is_Integer and expr.exp > 0) and _is_entire(expr.base)
    smooth = (sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos, sp.sinc)
    return expr.is_Atom or expr.is_number or (expr.func in smooth and all(map(_is_entire, expr.args)))
