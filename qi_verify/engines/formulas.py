"""From a SymPy formula to a function of float64 arrays, and to its derivatives."""

from collections.abc import Callable, Sequence
from functools import lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from flint import arb
from sympy.codegen.numpy_nodes import logaddexp

from qi_verify.proof.balls import NoEnclosure, enclose, precision

ArrayFunction = Callable[..., Any]

_BITS = 256  # of the slow evaluations: far more than any formula of a kernel cancels


@lru_cache(maxsize=1024)
def in_floats(expr: sp.Expr, variables: tuple[sp.Symbol, ...]) -> ArrayFunction:
    """`expr` for arrays, which are broadcast. Where it has no value the result is NaN or infinite."""
    function = sp.lambdify(variables, _without_overflow(expr), ["scipy", "numpy"], cse=True, dummify=True)

    def evaluate(*arrays: Any) -> Any:
        with np.errstate(all="ignore"):
            result = np.asarray(function(*arrays))
        if result.dtype.kind == "c":
            result = np.where(result.imag == 0, result.real, np.nan)
        return np.array(np.broadcast_to(result, np.broadcast_shapes(*map(np.shape, arrays))), dtype=float)

    return evaluate


def _without_overflow(expr: sp.Expr) -> sp.Expr:
    """log cosh u and log(1 + exp u), the usual smooth kinks, are small where their insides overflow."""

    def logarithm(inside: sp.Expr) -> sp.Expr:
        factor, rest = inside.as_coeff_Mul()
        if isinstance(rest, sp.cosh):
            return logaddexp(rest.args[0], -rest.args[0]) + sp.log(factor / 2)
        if isinstance(inside - 1, sp.exp):
            return logaddexp(sp.S.Zero, (inside - 1).args[0])
        return sp.log(inside)

    return expr.replace(sp.log, logarithm)


def carefully(expr: sp.Expr, place: dict[sp.Symbol, float]) -> arb:
    """The value at one place, without the cancellation and the overflow of float64."""
    with precision(_BITS):
        try:
            return enclose(expr, {symbol: arb(value) for symbol, value in place.items()})
        except NoEnclosure:
            value = expr.evalf(30, subs={symbol: sp.Rational(x) for symbol, x in place.items()})
            return arb(str(value)) if value.is_real else arb.nan()


def substituted(expr: Any, place: dict[sp.Symbol, sp.Expr]) -> Any:
    """``expr.xreplace(place)``, but at numbers it spares SymPy's slow `Max`, and the branches not taken."""
    if not expr.args:
        return place.get(expr, expr)
    if isinstance(expr, sp.Piecewise):
        for value, condition in expr.args:
            if (holds := substituted(condition, place)) is not sp.false:
                return substituted(value, place) if holds is sp.true else expr.xreplace(place)
    parts = [substituted(part, place) for part in expr.args]
    if isinstance(expr, sp.Max | sp.Min) and all(part.is_Rational for part in parts):
        return max(parts) if isinstance(expr, sp.Max) else min(parts)
    return expr.func(*parts)


def differentiated(expr: sp.Expr, variables: Sequence[sp.Symbol], nu: Sequence[int]) -> sp.Expr:
    """D^ν of each branch of `expr`."""
    if not any(nu):
        return expr
    return _as_branches(expr).diff(*zip(variables, nu, strict=True))


def _as_branches(expr: sp.Expr) -> sp.Expr:
    """Kinks and jumps as `Piecewise`, of which SymPy differentiates the branches alone."""
    if isinstance(expr, sp.Piecewise):
        return sp.Piecewise(*((_as_branches(value), condition) for value, condition in expr.args))
    if isinstance(expr, sp.Max | sp.Min):
        wins = sp.Ge if isinstance(expr, sp.Max) else sp.Le
        first, rest = expr.args[0], reduce(expr.func, expr.args[1:])
        return sp.Piecewise((_as_branches(first), wins(first, rest)), (_as_branches(rest), True))
    if isinstance(expr, sp.Abs | sp.sign | sp.Heaviside):
        inside = _as_branches(expr.args[0])
        right, left = {sp.Abs: (inside, -inside), sp.sign: (1, -1), sp.Heaviside: (1, 0)}[expr.func]
        return sp.Piecewise((right, expr.args[0] >= 0), (left, True))
    return expr.func(*map(_as_branches, expr.args)) if expr.free_symbols and expr.args else expr


def is_finite(value: sp.Expr) -> bool:
    return not value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.AccumBounds)
