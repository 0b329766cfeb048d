"""Whether a function of r decays fast enough to have moments."""

from functools import lru_cache

import sympy as sp

from qi_verify.engines.judged import value_of
from qi_verify.errors import InputError
from qi_verify.proof.tails import R, is_integrable


@lru_cache(maxsize=256)
def require_integrable(tail: sp.Expr, s: int, dim: int) -> None:
    """∫ r^(s+dim−1) |tail| dr by an envelope, or by Bertrand's test: the power of r, then of log r."""
    if is_integrable(tail * R ** (s + dim - 1)):
        return
    power = _exponent(tail, sp.log(R))
    if power == -(s + dim):
        logs = _exponent(tail * R ** (s + dim), sp.log(sp.log(R)))
        if logs is not None and logs < -1:
            return
    if power is None:
        raise InputError(
            f"Φ = {tail} is not shown to fall faster than r^({-s - dim}), so it may decay too slowly for "
            f"s = {s}; lower s, or write it more simply"
        )
    if power >= -(s + dim):
        behaviour = "grows" if power == sp.oo else f"behaves like r^({power})"
        raise InputError(
            f"Φ decays too slowly for s = {s}: it {behaviour} far away, and its moments of order {s} need "
            f"faster decay than r^({-s - dim}); lower s, or choose another kernel"
        )


def _exponent(tail: sp.Expr, scale: sp.Expr) -> sp.Expr | None:
    """The limit of log|tail|/scale."""
    limit = value_of(sp.Limit(sp.log(tail**2) / (2 * scale), R, sp.oo))
    return limit if limit is not None and limit.is_extended_real else None
