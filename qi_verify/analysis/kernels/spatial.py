"""Kernels in several variables: Gaussians, products, sums, and the rest."""

import math
from collections.abc import Sequence
from functools import cache, partial

import sympy as sp

from qi_verify._geometry.monomials import MultiIndex
from qi_verify.analysis.kernels import closed_forms, correction
from qi_verify.analysis.kernels.aliases import nearest_aliases
from qi_verify.analysis.kernels.lattice import Lattice
from qi_verify.analysis.kernels.line import not_integrable
from qi_verify.analysis.kernels.values import Answer, Kernel, Value, all_hold, combined, faster_than
from qi_verify.engines.exact.monomials import monomial
from qi_verify.engines.sampling import decay_power, in_mpmath, oscillates
from qi_verify.proof.budget import Budget

GENERIC = (0.8317, 0.5281, 0.3947, 0.7129, 0.2383, 0.9511)  # a direction that no formula singles out


class Gaussians(Kernel):
    """A sum of polynomials times Gaussians, shifted, tilted or modulated: all in closed form."""

    def __init__(self, terms: closed_forms.Waves, variables: Sequence[sp.Symbol], budget: Budget) -> None:
        self.terms, self.variables, self.budget, self.dim = terms, variables, budget, len(variables)
        self._xi = [sp.Dummy(real=True) for _ in variables]
        self._moment, self._transform = cache(self._tidy_moment), cache(partial(self.integral, xi=self._xi))

    def integral(self, alpha: MultiIndex, xi: Sequence[sp.Expr] | None = None) -> sp.Expr | None:
        """∫ x^α φ(x) exp(−iξ·x) dx, or None if the terms are not such Gaussians."""
        weight = monomial(self.variables, alpha)
        return closed_forms.gaussian_integral(
            self.terms, self.variables, weight, xi or [sp.S.Zero] * self.dim
        )

    def has_moments(self, degree: int) -> Answer:
        return Answer(True, exact=True)

    def moment(self, alpha: MultiIndex) -> Value:
        return self._moment(alpha)

    def _tidy_moment(self, alpha: MultiIndex) -> Value:
        return Value(closed_forms.tidy(self.integral(alpha), self.budget))

    def transform(self, k: MultiIndex) -> Value:
        return self.alias((0,) * self.dim, k)

    def alias(self, alpha: MultiIndex, k: MultiIndex) -> Value:
        form: sp.Expr = self._transform(alpha)
        return Value(form.xreplace({xi: 2 * sp.pi * n for xi, n in zip(self._xi, k, strict=True)}))

    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        points = nearest_aliases(self.dim, 2 if self.dim < 4 else 1)
        answer = all_hold(self.alias(alpha, k).equals(0) for k in points)
        return answer if answer.holds is False else Answer(None)

    def corrected(self, order: int) -> sp.Expr | None:
        """For a single Gaussian, the polynomial multiple of it that has moment order `order`."""
        if len(self.terms) > 1:
            return None
        (exponent,) = self.terms
        plain = Gaussians({exponent: sp.S.One}, self.variables, self.budget)
        nu = correction.inverse_moments(cache(plain.integral), self.dim, order)
        return sp.factor_terms(correction.gaussian_factor(exponent, self.variables, nu)) * sp.exp(exponent)


class Product(Kernel):
    """φ₁(x₁) ⋯ φ_d(x_d)."""

    def __init__(self, factors: Sequence[Kernel]) -> None:
        self.factors, self.dim = factors, len(factors)
        self.bounded = all(factor.bounded for factor in factors)
        self.aliases_need_moments = any(factor.aliases_need_moments for factor in factors)

    def has_moments(self, degree: int) -> Answer:
        return all_hold(factor.has_moments(degree) for factor in self.factors)

    def moment(self, alpha: MultiIndex) -> Value:
        moments = (factor.moment((n,)) for factor, n in zip(self.factors, alpha, strict=True))
        return math.prod(moments, start=Value(sp.S.One))

    def transform(self, k: MultiIndex) -> Value:
        parts = (f.transform((n,)) if n else f.moment((0,)) for f, n in zip(self.factors, k, strict=True))
        return math.prod(parts, start=Value(sp.S.One))

    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        """The lattice sum is a product too: constant if every factor is, or if one of them is 0."""
        pairs = [(factor, (n,)) for factor, n in zip(self.factors, alpha, strict=True)]
        each = all_hold(factor.aliases_vanish(n) for factor, n in pairs)
        if each.holds:
            return each
        zero = [all_hold([factor.aliases_vanish(n), factor.moment(n).equals(0)]) for factor, n in pairs]
        if found := next((answer for answer in zero if answer.holds), None):
            return found
        return each if all(answer.holds is False for answer in zero) else Answer(None)


class Superposition(Kernel):
    """A sum of kernels. Each is integrated on its own scale, as one grid would step over a narrow term."""

    def __init__(self, terms: Sequence[Kernel], whole: Kernel) -> None:
        self.terms, self.whole, self.dim = terms, whole, whole.dim
        self.bounded = all(term.bounded for term in terms)

    def has_moments(self, degree: int) -> Answer:
        return _of_sum([term.has_moments(degree) for term in self.terms]) or self.whole.has_moments(degree)

    def moment(self, alpha: MultiIndex) -> Value:
        if not all(term.has_moments(sum(alpha)).holds for term in self.terms):
            return self.whole.moment(alpha)
        return combined([sp.S.One] * len(self.terms), [term.moment(alpha) for term in self.terms])

    def transform(self, k: MultiIndex) -> Value:
        return combined([sp.S.One] * len(self.terms), [term.transform(k) for term in self.terms])

    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        known = all(term.has_moments(sum(alpha)).holds for term in self.terms)
        answer = _of_sum([term.aliases_vanish(alpha) for term in self.terms]) if known else None
        return answer or self.whole.aliases_vanish(alpha)


def _of_sum(answers: Sequence[Answer]) -> Answer | None:
    """Whether a sum has a linear property. The terms tell unless two of them fail, and so may cancel."""
    failing = [answer for answer in answers if not answer.holds]
    if len(failing) > 1:
        return None
    return Answer(failing[0].holds if failing else True, all(answer.exact for answer in answers))


class Unstructured(Kernel):
    """Any other kernel, by sums in float64."""

    def __init__(self, lattice: Lattice) -> None:
        self.lattice, self.dim = lattice, lattice.dim
        function = in_mpmath(lattice.expr, lattice.variables)
        # Along the axes and diagonals, where a kernel may fall more slowly, and in no special direction.
        rays = [[sign * n for n in k] for k in nearest_aliases(min(self.dim, 3)) for sign in (1, -1)]
        rays = [[*ray, *[0] * (self.dim - 3)] for ray in rays]

        def beside(*x: float) -> float:
            return function(*(v + u / 8 for v, u in zip(x, GENERIC, strict=False)))

        self.generic = min(decay_power(function, [s * u for u in GENERIC[: self.dim]]) for s in (1, -1))
        self.slowest = min(self.generic, *(decay_power(beside, ray) for ray in rays))
        self.oscillating = oscillates(lattice.expr, lattice.variables) and self.slowest < math.inf
        if faster_than(self.generic, self.dim - self.oscillating) is False:
            raise not_integrable(self.generic, self.dim)
        self._constant, self._moment = cache(lattice.is_constant), cache(lattice.moment)

    def has_moments(self, degree: int) -> Answer:
        if faster_than(self.generic, degree + self.dim) is False:
            return Answer(False)
        return Answer(faster_than(self.slowest, degree + self.dim) or None)

    def moment(self, alpha: MultiIndex) -> Value:
        if self.oscillating or not self.has_moments(sum(alpha)).holds:
            return Value()
        expr, variables = self.lattice.expr, self.lattice.variables
        mirrors = [[v] for v, n in zip(variables, alpha, strict=True) if n % 2] + [variables] * (
            sum(alpha) % 2
        )
        if any(expr.xreplace({v: -v for v in mirror}) == expr for mirror in mirrors):
            return Value(sp.S.Zero)
        value = self._moment(alpha)
        if value.number is None or self.slowest == math.inf:
            return value
        cut_off = 100 * value.scale * 1e-7 ** (self.slowest - self.dim - sum(alpha))  # the grid ends at 10^7
        return Value(None, value.number, value.error + cut_off, value.scale)

    def transform(self, k: MultiIndex) -> Value:
        return Value()

    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        """Without an integral there may be a ridge or a pole, and the sums would mean nothing."""
        mass = self._moment((0,) * self.dim)
        return (
            self._constant(alpha)
            if mass.number is not None and mass.error < mass.scale / 10
            else Answer(None)
        )
