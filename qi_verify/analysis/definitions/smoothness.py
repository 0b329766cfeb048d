"""How many derivatives are continuous: the lowest order at which two formulas part at a joint."""

from collections.abc import Callable, Iterator, Mapping
from itertools import pairwise
from math import factorial
from typing import Any

import sympy as sp
from flint import arb_series, fmpq, fmpq_poly

from qi_verify.analysis.definitions.cells import Cell, Line, fitted
from qi_verify.analysis.definitions.finding import Finding, formula, outcome
from qi_verify.analysis.definitions.numbers import Undecided, as_fraction, rational, symbolic
from qi_verify.analysis.definitions.subject import Subject
from qi_verify.analysis.definitions.tails import is_flat
from qi_verify.analysis.definitions.taylor import coefficients
from qi_verify.claims import identity
from qi_verify.engines.formulas import is_finite
from qi_verify.engines.judged import limit_of
from qi_verify.engines.profile import X
from qi_verify.proof.balls import enclose

MAX_ORDER = 10  # for formulas that are not rational

Weights = Mapping[fmpq, sp.Expr]
Joint = tuple[sp.Expr, Weights, Weights]


def one_sided(expr: sp.Expr, place: sp.Expr, side: int) -> sp.Expr:
    if expr.is_rational_function(X) and is_finite(value := expr.xreplace({X: place})):
        return value
    if (value := limit_of(expr, X, place, side)) is None:
        raise Undecided(f"no limit of {formula(expr)[:60]} at {formula(place)} was found")
    return value


def is_zero(value: sp.Expr) -> bool:
    """Raises `Undecided` rather than guess."""
    if value.is_Rational or not is_finite(value):
        return bool(value == 0)
    if (holds := identity(value, 0).holds) is None:
        raise Undecided(f"it could not be told whether {formula(value)[:60]} is 0")
    return holds


def joints(line: Line, weights: Callable[[Cell], Weights]) -> Iterator[Joint]:
    """Each place, with the formulas on its left and on its right. A lattice's period ends where it began."""
    if not line.length:
        before = {site - 1: weight.xreplace({X: X + 1}) for site, weight in weights(line.cells[-1]).items()}
        after = weights(line.cells[0])
        edges = {tail.first - (tail.side > 0) for tail in line.tails}  # these are in a tail on one side only
        yield sp.S.Zero, *({t: w for t, w in side.items() if t not in edges} for side in (before, after))  # type: ignore[misc]
    for left, right in pairwise(line.cells):
        yield right.start, weights(left), weights(right)


def _parting(left: sp.Expr, right: sp.Expr, place: sp.Expr, below: int | None) -> tuple[int, Any] | None:
    """The lowest order at which two formulas differ at a point, and the jump; None if none does `below`."""
    numbers = not (left + right).free_symbols - {X}
    if left == right and (not numbers or coefficients(left, enclose(place), 2)[-1].is_finite()):
        return None
    if is_flat(left, place, -1) and is_flat(right, place, 1):
        return None
    if (
        left != right
        and place.is_Rational
        and (parts := as_fraction(right - left))
        and parts[1](rational(place)) != 0
    ):
        top = parts[0](fmpq_poly([rational(place), 1]))
        jumps = (
            (k, symbolic(c * factorial(k) / parts[1](rational(place))))
            for k, c in enumerate(top.coeffs())
            if c
        )
        return next((jump for jump in jumps if below is None or jump[0] < below), None)
    if left.is_polynomial(X) and right.is_polynomial(X):
        if sp.expand(right - left) == 0:
            return None
        below = below if below is not None else sp.degree(sp.expand(right - left), X) + 1
    for k in range(MAX_ORDER + 1 if below is None else below):
        sides = one_sided(left, place, -1), one_sided(right, place, 1)
        if not all(map(is_finite, sides)):
            return k, "infinite"
        if not is_zero(sides[1] - sides[0]):
            return k, sp.factor(sides[1] - sides[0])
        left, right = left.diff(X), right.diff(X)
    if below is None:
        raise Undecided(f"it is at least {MAX_ORDER}, and no higher derivative was tried")
    return None


def _unscaled(line: Line) -> Iterator[Joint]:
    """About a node, the weights of a fit with a pole share one scale; at other joints they do not."""
    scaled = joints(line, lambda cell: cell.raw)
    plain = joints(line, lambda cell: {site: weight / cell.scale for site, weight in cell.raw.items()})
    return (one if one[0] == 0 else other for one, other in zip(scaled, plain, strict=True))


def smoothness(subject: Subject) -> Finding:
    line, rational_ = subject.symbolic, all(cell.fractions for cell in subject.symbolic.cells)
    for cell in subject.line.distinct:
        assert cell.patches  # so the basis functions have Taylor series within each cell
    order, witness, rough = None, {}, None
    for joint in joints(line, lambda cell: cell.formulas or {}) if rational_ else _unscaled(line):
        place, left, right = joint
        for site in sorted({*left, *right}, key=abs):
            if found := _parting(left.get(site, sp.S.Zero), right.get(site, sp.S.Zero), place, order):
                (order, jump), rough = found, joint
                witness = {"basis function of the site": site, "x": place, "derivative": order, "jump": jump}
    exact = not line.tails or line.cells[0].fit is None
    if order is not None and rough and not rational_ and line.cells[0].fit is not None:
        witness = _after_the_fit(line, rough, order)
    value = sp.oo if order is None else sp.Integer(order - 1)
    if order is None:
        control = outcome(_parting(X, -X, sp.S.Zero, None) is None, "Its first derivative jumps.")
    else:
        control = outcome(False, f"Derivative {order} is not continuous.", witness=witness)
    return Finding(
        name="smoothness",
        exact=value,
        words={
            sp.oo: "all",
            -1: "-1: the result itself jumps",
            0: "0: the result is continuous, with corners",
        }.get(value, str(value)),
        evidence=outcome(
            True,
            "The basis functions' derivatives agree at every joint, up to this order.",
            exact=exact,
            witness=witness,
        ),
        method="The one-sided derivatives of each basis function are compared at each joint.",
        variant="the same of |x|" if order is None else "one derivative more",
        control=control,
    )


def _after_the_fit(line: Line, joint: Joint, order: int) -> dict[str, Any]:
    """A fit is as smooth as its weights. This is a witness that it is no smoother."""
    place, left, right = joint
    degree = line.cells[0].fit or 0
    for site in sorted(left.keys() & right.keys(), key=abs) if degree == 0 else ():
        # The ratio of two basis functions is that of their weights.
        if not is_zero(one_sided(left[site], place, -1)) and not _parting(
            left[site], right[site], place, order + 1
        ):
            return {
                "x": place,
                "derivative": order,
                "jump": f"in the ratio of a basis function to that of the site {site}",
            }
    x, sides = arb_series([enclose(place), 1], prec=order + 1), []
    try:
        for weights in (left, right):
            series = {
                t: arb_series(coefficients(w, enclose(place), order + 1), prec=order + 1)
                for t, w in weights.items()
            }
            powers = {t: [w := series[t], *((w := w * (t - x)) for _ in range(2 * degree))] for t in series}
            factors, bottom = fitted(
                [sum(terms[k] for terms in powers.values()) for k in range(2 * degree + 1)]
            )
            sides.append(
                {t: sum(c * terms[k] for k, c in enumerate(factors)) / bottom for t, terms in powers.items()}
            )
    except (ValueError, ZeroDivisionError):
        sides = [{}, {}]
    for site in sorted(sides[0].keys() & sides[1].keys(), key=abs) if not line.tails else ():
        if (jump := (sides[1][site] - sides[0][site])[order] * factorial(order)) != 0:
            return {
                "basis function of the site": site,
                "x": place,
                "derivative": order,
                "jump": jump.str(6, radius=False),
            }
    raise Undecided(f"it is at least {order - 1}, as the weight's is")
