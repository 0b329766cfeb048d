"""A function of one variable, as the pieces on which it has no case distinction."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial import Chebyshev

from qi_verify.engines.formulas import ArrayFunction, carefully, in_floats, is_finite
from qi_verify.engines.judged import limit_of
from qi_verify.engines.pieces import Piece, UncutError, cut
from qi_verify.engines.sampling import without_sinc
from qi_verify.errors import InputError
from qi_verify.proof.budget import Budget

X = sp.Symbol("x", real=True)

_CUTTING_SECONDS = 20
_PATCH_DEGREE = 19  # odd, so that no node of a centred patch is the singular point itself
_PATCH_WIDTHS = [4.0**-k for k in range(1, 21)]


@dataclass(frozen=True)
class Profile:
    """`pieces` are in `X`, and it is 0 between them. At a joint the piece on the right counts.

    `exceptions` are joints with a value of their own. Derivatives ignore them.
    """

    pieces: tuple[Piece, ...]
    exceptions: tuple[tuple[sp.Expr, sp.Expr], ...] = ()

    @property
    def compact(self) -> bool:
        return all(piece.bounded for piece in self.pieces)

    @property
    def polynomial(self) -> bool:
        return all(piece.expr.is_polynomial(X) for piece in self.pieces)

    @property
    def joints(self) -> list[sp.Expr]:
        return list(dict.fromkeys(end for p in self.pieces for end in (p.start, p.end) if end.is_finite))

    def derivative(self, order: int = 1) -> "Profile":
        return self if order == 0 else self.derivative(order - 1)._slope

    def by_square(self, order: int = 1) -> "Profile":
        """The derivative with respect to x², as a function of x ≥ 0."""
        return self if order == 0 else self.by_square(order - 1)._slope_by_square

    @cached_property
    def _slope(self) -> "Profile":
        return Profile(tuple(Piece(p.start, p.end, p.expr.diff(X)) for p in self.pieces))

    @cached_property
    def _slope_by_square(self) -> "Profile":
        slopes = self._slope.pieces
        return Profile(tuple(Piece(p.start, p.end, sp.expand_mul(p.expr / (2 * X))) for p in slopes))

    def __call__(self, x: sp.Expr) -> sp.Expr:
        """The exact value, which is a `Piecewise` if the place of `x` among the joints is open."""
        branches = [(value, sp.Eq(x, joint)) for joint, value in self.exceptions]
        for piece in self.pieces:
            after = piece.start <= x if piece.start.is_finite else sp.true
            inside = sp.And(after, x < piece.end if piece.end.is_finite else sp.true)
            if inside is not sp.false:
                branches.append((_value(piece.expr, x), inside))
            if inside is sp.true:
                break
        return sp.Piecewise(*branches, (0, True))

    def in_floats(self, x: Any, order: int = 0) -> Any:
        """The values of a derivative at an array."""
        if order:
            return self.derivative(order).in_floats(x)
        if len(self._parts) == 1 and not self.joints:
            return self._parts[0][2](x)
        result = np.zeros(np.shape(x))
        for start, end, function in self._parts:
            inside = (start <= x) & (x < end)
            result[inside] = function(x[inside])
        for joint, value in self.exceptions:
            result[np.abs(x - float(joint)) <= 4 * np.spacing(float(joint))] = float(value)
        return result

    @property
    def _parts(self) -> list[tuple[float, float, ArrayFunction]]:
        return _parts_in_floats(self.pieces)


@lru_cache(maxsize=512)
def profile_of(expr: sp.Expr, start: sp.Expr = -sp.oo) -> Profile:
    """A formula in `X`, from `start` on."""
    try:
        return Profile(tuple(cut(expr, X, start, Budget(_CUTTING_SECONDS))))
    except UncutError:
        raise InputError(
            "the places at which the formula changes its case were not found; "
            "write its conditions as bounds on the variable, such as |x| < 2"
        ) from None


@lru_cache(maxsize=512)
def literal_profile(expr: sp.Expr) -> Profile:
    """For x ≥ 0, with the formula's own value at each joint, as r ≤ 1 and r < 1 differ for a weight."""
    profile = profile_of(expr, sp.S.Zero)
    values = ((joint, expr.xreplace({X: joint})) for joint in profile.joints if joint.is_positive)
    own = (
        pair for pair in values if pair[1].is_number and is_finite(pair[1]) and pair[1] != profile(pair[0])
    )
    return Profile(profile.pieces, tuple(own))


def _value(expr: sp.Expr, x: sp.Expr) -> sp.Expr:
    """At a singular point, the limit from the right."""
    value = expr.xreplace({X: x})
    return value if is_finite(value) else limit_from_right(expr, x)


@lru_cache(maxsize=512)
def limit_from_right(expr: sp.Expr, x: sp.Expr) -> sp.Expr:
    """SymPy's where the judge has none, as for Bessel's functions. The analysis takes only the judge's."""
    found = limit_of(expr, X, x)
    return sp.limit(without_sinc(expr), X, x, "+") if found is None else found


@lru_cache(maxsize=512)
def _parts_in_floats(pieces: tuple[Piece, ...]) -> list[tuple[float, float, ArrayFunction]]:
    return [(float(piece.start), float(piece.end), _piece_in_floats(piece)) for piece in pieces]


def _piece_in_floats(piece: Piece) -> ArrayFunction:
    expr = without_sinc(piece.expr)
    plain = _polynomial_in_floats(piece) if piece.bounded and expr.is_polynomial(X) else in_floats(expr, (X,))
    singular = {float(point): point for point in singular_points(piece)}
    patches = [patch for point in singular if (patch := _patch(expr, piece, point))]

    def evaluate(x: Any) -> Any:
        result = plain(x)
        for patch in patches:
            near = (patch.domain[0] <= x) & (x <= patch.domain[1])
            result[near] = patch(x[near])
        if not (finite := np.isfinite(result)).all():
            places, inverse = np.unique(x[~finite], return_inverse=True)
            result[~finite] = np.array([_one_value(expr, place, singular) for place in places.tolist()])[
                inverse
            ]
        return result

    return evaluate


def _polynomial_in_floats(piece: Piece) -> ArrayFunction:
    """About the piece's middle, with multiple roots split off, so that (1 − x)⁴ keeps its digits near 1."""
    middle = (piece.start + piece.end) / 2
    polynomial = sp.Poly(piece.expr, X).compose(sp.Poly(X + middle, X))
    lead, factors = polynomial.sqf_list() if polynomial.domain.is_Numerical else (1, [(polynomial, 1)])
    tables = [([float(c) for c in factor.all_coeffs()], power) for factor, power in factors]

    def evaluate(x: Any) -> Any:
        result = np.full(np.shape(x), float(lead))
        for coefficients, power in tables:
            result *= np.polyval(coefficients, x - float(middle)) ** power
        return result

    return evaluate


def singular_points(piece: Piece) -> Iterator[sp.Expr]:
    """Where on a piece its formula has no value, among 0, the ends and the roots of polynomial divisors."""
    expr = without_sinc(piece.expr)
    divisors = (p.base for p in expr.atoms(sp.Pow) if p.exp.is_negative and p.base.is_polynomial(X))
    roots = (root for base in divisors if base.has(X) for root in sp.roots(base, X, filter="R", cubics=False))
    for point in dict.fromkeys([sp.S.Zero, piece.start, piece.end, *roots]):
        on_piece = point.is_finite and (piece.start <= point) == (point <= piece.end) == sp.true
        if on_piece and not is_finite(expr.xreplace({X: point})):
            yield point


def _patch(expr: sp.Expr, piece: Piece, point: float) -> Chebyshev | None:
    """A polynomial that stands in near a removable singularity, where the formula cancels."""
    for width in _PATCH_WIDTHS:
        span = [max(point - width, float(piece.start)), min(point + width, float(piece.end))]
        values = np.vectorize(lambda x: float(carefully(expr, {X: x})))
        patch = Chebyshev.interpolate(values, _PATCH_DEGREE, span)
        sizes = np.abs(patch.coef)
        if sizes[-3:].max() <= _PATCH_DEGREE * np.finfo(float).eps * sizes.max():
            return patch
    return None


def _one_value(expr: sp.Expr, x: float, singular: dict[float, sp.Expr]) -> float:
    """Where float64 gave none: at a singular point, past an overflow, or where there is no real value."""
    if x not in singular:
        return x if np.isnan(x) else float(carefully(expr, {X: x}))
    value = _value(expr, singular[x])
    return float(value) if value.is_extended_real and value.is_comparable else np.nan


def radial_value(profile: Profile, order: int, radius: sp.Expr) -> sp.Expr:
    """`by_square` at a radius. If it is infinite at 0, it only ever stands beside a factor that vanishes."""
    value = profile.by_square(order)(radius)
    return value if order == 0 or is_finite(value) else sp.S.Zero


def radial_floats(profile: Profile, order: int, radii: Any) -> Any:
    """`radial_value` at an array."""
    values = profile.by_square(order).in_floats(radii)
    return values if order == 0 else np.where(np.isfinite(values), values, 0.0)
