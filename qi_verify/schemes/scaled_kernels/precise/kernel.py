"""Integrals of Ψ by quadrature, as a check on the moment formula that the exact tier uses.

Only values of Ψ enter, along the axes or along rays from the origin.
"""

from collections.abc import Callable
from functools import cache
from itertools import product
from math import prod
from typing import Any

import sympy as sp
from flint import arb

from qi_verify._geometry.monomials import MultiIndex, multi_factorial
from qi_verify.engines.exact.numbers import exact_point
from qi_verify.engines.precise.numbers import (
    DEFAULT_DPS,
    Intervals,
    constant_to_digits,
    context,
    definite_or_none,
    read_dps,
    to_digits,
    to_mpf,
)
from qi_verify.engines.precise.quadrature import (
    SPARE_DIGITS,
    Line,
    estimate,
    in_context,
    warn_of_estimate,
)
from qi_verify.errors import LimitError
from qi_verify.schemes.scaled_kernels import exact
from qi_verify.schemes.scaled_kernels.exact.base import R
from qi_verify.schemes.scaled_kernels.exact.kernel import monomial, read_multi_index

MAX_RAYS = 1024


class ScaledKernel:
    """`exact.ScaledKernel` in numbers, with its integrals by quadrature.

    The quadrature's error is rigorous, or else an AccuracyWarning says that it is only estimated.

    Parameters
    ----------
    kernel, dim, s, scales, coefficients
        As for `exact.ScaledKernel`.
    dps : int
        The significant digits of each result.

    References
    ----------
    Z. Wu and Z. Xiong, Int. J. Comput. Math. 87 (2010), doi:10.1080/00207160802158702.

    Examples
    --------
    >>> from qi_verify import precise
    >>> print(precise.ScaledKernel("exp(-100*(x - 40)^2) + exp(-x^2)", s=1, dps=20).moment(0))
    1.0
    """

    def __init__(
        self,
        kernel: Any = "gaussian",
        *,
        dim: int = 1,
        s: int | None = None,
        scales: Any = None,
        coefficients: Any = None,
        dps: int = DEFAULT_DPS,
    ) -> None:
        self.dps = read_dps(dps)
        given = definite_or_none(scales, "scales"), definite_or_none(coefficients, "coefficients")
        self._exact = formula = exact.ScaledKernel(
            kernel, dim=dim, s=s, scales=given[0], coefficients=given[1]
        )
        self.dim, self.s = formula.dim, formula.s
        self.scales, self.coefficients = formula.scales, formula.coefficients
        self._terms = None if formula.radial else _products(formula.phi, formula.variables)
        if self._terms is None and (factors := formula._base.factors):
            self._terms = [[factors[0] / formula._base.integral, *factors[1:]]]
        self._lines: dict[Any, Any] = {}

    def __call__(self, point: Any) -> Any:
        """Ψ at one point."""
        return constant_to_digits(self._exact(exact_point(point, self.dim, definite=True)), self.dps)

    def moment(self, alpha: Any) -> Any:
        """∫ x^α Ψ(x) dx."""
        return self._combination({read_multi_index(alpha, self.dim): sp.S.One})

    def convolve(self, alpha: Any, point: Any) -> Any:
        """(Ψ * V_α)(x) = ∫ Ψ(y) (x − y)^α/α! dy. The product is multiplied out, so that calls share rays."""
        alpha, x = read_multi_index(alpha, self.dim), exact_point(point, self.dim, definite=True)
        lower = list(product(*(range(n + 1) for n in alpha)))
        pairs = zip(lower, reversed(lower), strict=True)
        return self._combination(
            {b: (-1) ** sum(b) * monomial(rest, x) / multi_factorial(b) for b, rest in pairs}
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_lines": {}}

    def _combination(self, factors: dict[MultiIndex, sp.Expr]) -> Any:
        """Σ factors[α] ∫ x^α Ψ. The exact tier is asked only where the quadrature's ball holds 0."""
        if (degree := max(map(sum, factors))) > self.s:
            self._exact._base.require_decay(degree)
        return to_digits(
            lambda iv: [sum(iv.number(c) * self._moment(alpha, iv) for alpha, c in factors.items())],
            self.dps,
            -2 * self.dps,
            lambda: [sum(c * self._exact.moment(alpha) for alpha, c in factors.items())],
        )[0]

    def _moment(self, alpha: MultiIndex, iv: Intervals) -> arb:
        if self._exact.radial:
            # A Gaussian is both radial and a product, which gives the integral over the sphere.
            power, gaussian = sum(alpha) + self.dim - 1, self._line(sp.exp(-(R**2)), sp.S.One, iv)
            sphere = prod(0 if n % 2 else 2 * gaussian(n) for n in alpha) / gaussian(power)
            profile = self._exact([R] + [0] * (self.dim - 1))
            return sphere if sphere.is_zero() else sphere * self._line(profile, self._width, iv)(power)
        if self._terms is None:
            return self._by_rays(alpha, iv)
        return sum(
            iv.number(a / abs(t) ** self.dim)
            * prod(
                sum(sign**n * self._line(f.subs(x, sign * R / t), abs(t), iv)(n) for sign in (1, -1))
                for f, x, n in zip(factors, self._exact.variables, alpha, strict=True)
            )
            for a, t in zip(self.coefficients, self.scales, strict=True)
            for factors in self._terms
        )

    @property
    def _width(self) -> sp.Expr:
        return min(map(abs, self.scales))

    def _line(self, formula: sp.Expr, scale: sp.Expr, iv: Intervals) -> Callable[[int], arb]:
        if (formula, iv.dps) not in self._lines:
            self._lines[formula, iv.dps] = Line(formula, scale, iv).moment
        return self._lines[formula, iv.dps]

    def _by_rays(self, alpha: MultiIndex, iv: Intervals) -> arb:
        """Tanh-sinh rules along ever more rays, until the sum over the sphere stays the same."""
        warn_of_estimate("for a Φ that is neither radial nor a sum of products")
        formula, digits = self._exact, iv.dps - SPARE_DIGITS - 5
        ctx, power = context(digits + 6), sum(alpha) + self.dim - 1
        ends = sorted({to_mpf(ctx, abs(t)) for t in self.scales})
        pieces = [0, *ends, 4 * ends[-1], 16 * ends[-1], ctx.inf]
        unit = ends[-1] ** sum(alpha) * ctx.factorial(power)
        psi, before, count = in_context(ctx, formula.variables, formula.psi), None, 8
        while 2 * count ** (self.dim - 1) <= MAX_RAYS:
            terms = []
            for ray, w in _sphere_rule(ctx, self.dim, count):
                key = tuple(ctx.nstr(c + 2, ctx.dps - 3) for c in ray)  # the finer circles hold the coarser
                along = self._lines.setdefault(key, cache(lambda r, ray=ray: psi(*(r * c for c in ray))))
                line = estimate(ctx, lambda r, along=along: along(r) * r**power, pieces, unit, digits + 3)  # type: ignore[misc]
                terms.append(arb(w * prod(map(pow, ray, alpha))) * line)
            total, error = sum(terms, arb(0)), sum(map(abs, terms)) * arb(10) ** -digits
            if before is not None and abs(total.mid() - before.mid()) < error + total.rad():
                return total + arb(0, error.upper())
            before, count = total, 2 * count
        raise LimitError(f"the integral did not settle on the limit of {MAX_RAYS} rays; lower dps")


def _products(phi: sp.Expr, variables: tuple[sp.Symbol, ...]) -> list[list[sp.Expr]] | None:
    """Φ as a sum of terms that have one factor an axis, if it is one."""
    if len(variables) == 1:
        return [[phi]]
    terms = []
    for term in sp.Add.make_args(sp.expand_mul(phi, deep=False)):
        factors = dict.fromkeys(variables, sp.S.One)
        for factor in sp.Mul.make_args(term):
            split = isinstance(factor, sp.exp)
            for part in map(sp.exp, sp.Add.make_args(factor.exp)) if split else [factor]:
                if len(part.free_symbols) > 1:
                    return None
                factors[next(iter(part.free_symbols), variables[0])] *= part
        terms.append([sp.powsimp(factor, combine="exp") for factor in factors.values()])
    return terms


def _sphere_rule(ctx: Any, dim: int, count: int) -> list[tuple[tuple[Any, ...], Any]]:
    """Directions and weights that integrate polynomials of degree below 2·count over the unit sphere."""
    if dim == 2:
        turns = (ctx.mpf(k) / count for k in range(2 * count))
        return [((ctx.cospi(turn), ctx.sinpi(turn)), ctx.pi / count) for turn in turns]
    exponent = ctx.mpf(dim - 3) / 2
    heights, weights = ctx.gauss_quadrature(count, "jacobi", exponent, exponent)
    return [
        ((*(c * ctx.sqrt(1 - z * z) for c in ray), z), w * weight)
        for ray, w in _sphere_rule(ctx, dim - 1, count)
        for z, weight in zip(heights, weights, strict=True)
    ]
