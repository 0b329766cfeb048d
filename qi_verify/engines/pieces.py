"""A formula in one variable, cut into the intervals on which it has no case distinction."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cmp_to_key, reduce
from itertools import combinations, pairwise

import numpy as np
import sympy as sp
from sympy.core.relational import Relational

from qi_verify.engines.formulas import is_finite
from qi_verify.engines.judged import limit_of, same, sign_of, zeros_of
from qi_verify.engines.sampling import at_sample
from qi_verify.errors import InputError
from qi_verify.proof.bounds import decide_sign
from qi_verify.proof.budget import Budget

SWITCHES = (sp.Abs, sp.sign, sp.Heaviside, sp.Max, sp.Min, Relational)
_INSIDE = sp.Rational(409, 1013)  # not the middle, where a condition might touch its bound
_WINDOWS = (1, 8, 64, 512, 4096)


class UncutError(Exception):
    """The points at which the formula changes were not found."""


@dataclass(frozen=True)
class Piece:
    start: sp.Expr
    end: sp.Expr
    expr: sp.Expr

    @property
    def bounded(self) -> bool:
        return bool(self.start.is_finite and self.end.is_finite)


def cut(expr: sp.Expr, x: sp.Symbol, start: sp.Expr, budget: Budget) -> list[Piece]:
    """The pieces of `expr` from `start` to ∞, in order; those on which it is 0 are left out."""
    merged: list[Piece] = []
    for piece in _pieces(Piece(start, sp.oo, expr), x, budget):
        # Truncated powers cancel outside their support only when multiplied out.
        formula = sp.expand(piece.expr) if piece.expr.is_polynomial(x) else piece.expr
        begin = merged.pop().start if merged and merged[-1].expr == formula else piece.start
        merged.append(Piece(begin, piece.end, formula))
    return [piece for piece in merged if piece.expr != 0]


def _pieces(piece: Piece, x: sp.Symbol, budget: Budget) -> Iterator[Piece]:
    switches = [a for a in sp.postorder_traversal(piece.expr) if isinstance(a, SWITCHES) and a.has(x)]
    if not switches:
        yield piece
        return
    switch, points = _first_cut(switches, x, piece, budget)
    for start, end in pairwise([piece.start, *points, piece.end]):
        branch = _branch(switch, {x: inner_point(start, end)})
        yield from _pieces(Piece(start, end, piece.expr.xreplace({switch: branch})), x, budget)


def _first_cut(
    switches: list[sp.Basic], x: sp.Symbol, piece: Piece, budget: Budget
) -> tuple[sp.Basic, list[sp.Expr]]:
    """An innermost switch, and where it changes. |sin x| has to wait until another has bounded the piece."""
    for switch in dict.fromkeys(s for s in switches if not any(a.has(*switches) for a in s.args)):
        compares = isinstance(switch, sp.Max | sp.Min | Relational)
        gaps = [a - b for a, b in combinations(switch.args, 2)] if compares else [switch.args[0]]
        with suppress(UncutError):
            points = ordered(point for gap in gaps for point in real_zeros(gap, x, piece, budget))
            return switch, [p for p in points if _compare(piece.start, p) == _compare(p, piece.end) == -1]
    raise UncutError


def _branch(switch: sp.Basic, place: dict[sp.Symbol, sp.Expr]) -> sp.Basic:
    def sign(gap: sp.Expr) -> int:
        if (found := sign_of(gap.xreplace(place))) is None:
            raise UncutError
        return found

    if isinstance(switch, sp.Max | sp.Min):
        way = 1 if isinstance(switch, sp.Max) else -1
        return reduce(lambda a, b: b if sign(b - a) == way else a, switch.args)
    if isinstance(switch, Relational):
        return switch.func(sign(switch.lhs - switch.rhs), 0)
    if isinstance(switch, sp.Abs):
        return switch.args[0] * sign(switch.args[0])
    return switch.func(sign(switch.args[0]), *switch.args[1:])


def inner_point(start: sp.Expr, end: sp.Expr) -> sp.Expr:
    if start.is_finite:
        return start + _INSIDE * (end - start if end.is_finite else 1)
    return end - _INSIDE if end.is_finite else _INSIDE


def real_zeros(expr: sp.Expr, x: sp.Symbol, piece: Piece, budget: Budget) -> list[sp.Expr]:
    """Places among which are all the zeros and poles of `expr` within the piece."""
    if not expr.has(x):
        return []
    if (found := zeros_of(expr, x, piece.start, piece.end)) is not None:
        return found
    if expr.is_polynomial(x) and sp.degree(expr, x) == 2:
        a, b, c = sp.Poly(expr, x).all_coeffs()
        if sign_of(a) and (sign := sign_of(square := b * b - 4 * a * c)) is not None:
            return [(side * sp.sqrt(sp.expand(square)) - b) / (2 * a) for side in (-1, 1) if sign >= 0]
    if (found := budget.attempt(lambda: _proposed_zeros(expr, x, piece))) is None:
        raise UncutError
    return found


def _proposed_zeros(expr: sp.Expr, x: sp.Symbol, piece: Piece) -> list[sp.Expr] | None:
    """SymPy's, if the judge finds that the formula has one sign between each two of them."""
    found = sp.solveset(expr, x, sp.Interval(piece.start, piece.end))
    if not (found is sp.S.EmptySet or isinstance(found, sp.FiniteSet)):
        return None
    for start, end in pairwise(ordered([piece.start, *found, piece.end])):
        sign, where = sign_of(expr.xreplace({x: inner_point(start, end)})), {x: sp.Interval.open(start, end)}
        if not (sign and decide_sign(sign * expr, where, strict=True, certify=False).holds):
            return None
    return list(found)


def _compare(a: sp.Expr, b: sp.Expr) -> int:
    """The sign of a − b."""
    gap = sp.S.Zero if a == b else a if a.is_infinite else -b if b.is_infinite else a - b
    if (sign := sign_of(gap)) is not None:
        return sign
    if names := ", ".join(sorted(map(str, gap.free_symbols))):
        raise InputError(f"the order of the pieces depends on {names}; give it a value")
    raise UncutError


def ordered(points: Iterable[sp.Expr]) -> list[sp.Expr]:
    """Ascending, and each once, in however many ways it is written."""
    rising = sorted(dict.fromkeys(points), key=cmp_to_key(_compare))
    return rising[:1] + [b for a, b in pairwise(rising) if _compare(a, b)]


def constancy(pieces: Sequence[Piece], x: sp.Symbol) -> tuple[bool | None, sp.Expr]:
    """Whether the formulas are all one constant within their bounded pieces, and if so which."""
    # Two values that differ settle it, at far less cost than an identity.
    first, *others = (
        piece.expr.xreplace({x: inner_point(piece.start, end)})
        for piece in pieces
        for end in (piece.end, inner_point(piece.start, piece.end))
    )
    if any(sign_of(other - first) for other in others):
        return False, sp.nan
    if (level := limit_of(pieces[0].expr, x, pieces[0].start)) is None or not is_finite(level):
        return None, sp.nan
    tests = [
        same(p.expr, level, {x: sp.Interval.open(p.start, p.end)} if p.expr.has(x) else None) for p in pieces
    ]
    return False if False in tests else all(tests) or None, level


def critical_parts(expr: sp.Expr) -> set[sp.Expr]:
    """The parts of `expr` at whose zeros it may be infinite or not smooth."""
    parts = {p.base for p in expr.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0)}
    parts |= {f.args[-1] for f in expr.atoms(sp.log, sp.besselk, sp.bessely, sp.besselj, sp.coth, sp.csch)}
    parts |= {sp.cos(f.args[0]) for f in expr.atoms(sp.tan, sp.sec)}
    parts |= {sp.sin(f.args[0]) for f in expr.atoms(sp.cot, sp.csc)}
    return parts | {1 - f.args[0] ** 2 for f in expr.atoms(sp.asin, sp.acos, sp.atanh, sp.acosh)}


def singular_points(piece: Piece, x: sp.Symbol, budget: Budget) -> tuple[list[sp.Expr], bool]:
    """The zeros of the critical parts on a piece, ends included, and whether these are all.

    The parameters have their sample values.
    """
    start, end = at_sample(piece.start), at_sample(piece.end)
    sampled, points, complete = Piece(start, end, at_sample(piece.expr, [x])), set(), True
    for part in (part for part in critical_parts(sampled.expr) if part.has(x)):
        points |= {e for e in (start, end) if e.is_finite and not sign_of(part.xreplace({x: e}))}
        try:
            found = real_zeros(part, x, sampled, budget)
        except UncutError:  # a wave has endlessly many zeros, and the first few are a fair sample
            near = (zeros_of(part, x, sp.Integer(-radius), sp.Integer(radius)) for radius in _WINDOWS)
            found, complete = next(filter(None, near), []), False
        points |= {p for p in found if p not in (start, end) and _may_be_between(start, p, end)}
    return list(points), complete


def _may_be_between(start: sp.Expr, point: sp.Expr, end: sp.Expr) -> bool:
    return all(
        a.is_infinite or b.is_infinite or sign_of(b - a) in (1, None)
        for a, b in pairwise([start, point, end])
    )


def landmarks(expr: sp.Expr, x: sp.Symbol) -> list[tuple[float, float]]:
    """Where the formula may have a peak, and how wide: a quadrature that is not told would step over it."""
    marks: set[tuple[float, float]] = set()
    for node in sp.preorder_traversal(at_sample(expr, [x])):
        if isinstance(node, sp.Expr) and not node.is_polynomial(x):
            for part in node.args:
                for form in [part, *_straightened(part, x)] if node.is_Function or node.is_Pow else [part]:
                    marks.update(_polynomial_marks(form, x))
    narrowest: dict[float, float] = {}
    for centre, width in marks:
        narrowest[centre] = min(width, narrowest.get(centre, width))
    return sorted(narrowest.items()) or [(0.0, 1.0)]


def _straightened(part: sp.Basic, x: sp.Symbol) -> Iterator[sp.Basic]:
    """With the tangent at each of its zeros for a curve that is raised to a power, as in (log x − 5)²."""
    powers = (p for p in part.atoms(sp.Pow) if p.exp.is_Integer and p.exp > 1 and not p.base.is_polynomial(x))
    for curve in {power.base for power in powers if not power.has(*SWITCHES)}:
        for zero in zeros_of(curve, x, -sp.oo, sp.oo) or ():
            slope, place = (value.evalf(15) for value in (curve.diff(x).xreplace({x: zero}), zero))
            if slope.is_Float and place.is_Number:
                yield part.xreplace({curve: sp.Rational(slope) * (x - sp.Rational(place))})


def _polynomial_marks(part: sp.Basic, x: sp.Symbol) -> Iterator[tuple[float, float]]:
    if not (isinstance(part, sp.Expr) and part.has(x) and part.is_polynomial(x)):
        return
    polynomial = sp.Poly(part, x)
    if polynomial.degree() < 1:
        return
    scale = float(abs(polynomial.LC()) ** sp.Rational(-1, polynomial.degree()))
    for curve in (polynomial, polynomial.diff()):
        simple = curve.sqf_part() if curve.domain.is_Numerical and not curve.domain.is_EX else curve
        for root in np.roots([complex(c / simple.LC()) for c in simple.all_coeffs()]):
            width = abs(root.imag) if abs(root.imag) > 1e-7 * abs(root) else scale
            yield float(f"{root.real:.12g}") if abs(root.real) > 1e-9 * width else 0.0, min(width, scale)
