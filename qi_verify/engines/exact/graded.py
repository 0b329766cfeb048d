"""Taylor's series in several variables, grouped by degree."""

from collections.abc import Sequence
from functools import lru_cache, reduce
from math import factorial
from typing import Any

import sympy as sp
from sympy.polys.ring_series import rs_mul, rs_trunc

from qi_verify.engines.judged import same
from qi_verify.errors import InputError

_T = sp.Dummy("t", positive=True)


def graded(
    expression: sp.Expr, variables: Sequence[sp.Symbol], centre: Sequence[Any], count: int
) -> list[Any]:
    """The parts of degree 0..count − 1 in ω of `expression` at `centre` + ω.

    SymPy expands only the functions in it, and the judge must agree. Sums and products of those
    are formed in a polynomial ring, which is far quicker than `series` on the whole.
    """
    ray = {w: c + _T * w for w, c in zip(variables, centre, strict=True)}
    leaves = sorted(_leaves(expression, set(variables)), key=sp.default_sort_key)
    ring, (t, *series) = sp.sring([_T, *(_series(leaf.xreplace(ray), count) for leaf in leaves)], field=True)
    known = dict(zip(leaves, series, strict=True))

    def value(node: sp.Expr) -> Any:
        if node not in known:
            if node.is_Add:
                known[node] = sum(map(value, node.args))
            else:
                factors = [node.base] * int(node.exp) if node.is_Pow else node.args
                known[node] = reduce(lambda a, b: rs_mul(a, b, t, count), map(value, factors))
        return known[node]

    total = rs_trunc(value(expression), t, count)
    return [total.coeff_wrt(ring.index(t), n).as_expr() for n in range(count)]


def _leaves(node: sp.Expr, variables: set[sp.Symbol]) -> set[sp.Expr]:
    if node.free_symbols & variables:
        if node.is_Add or node.is_Mul:
            return set().union(*(_leaves(part, variables) for part in node.args))
        if node.is_Pow and node.exp.is_Integer and node.exp > 0:
            return _leaves(node.base, variables)
    return {node}


@lru_cache(maxsize=1024)
def _series(leaf: sp.Expr, count: int) -> sp.Expr:
    if leaf.is_polynomial(_T):
        return leaf
    factor, rest = leaf.as_independent(_T, as_Add=False)
    if factor != 1:
        return factor * _series(rest, count)
    if leaf.func in (sp.sin, sp.cos, sp.exp):  # entire, so the chain rule is all that it takes
        inner, z = sp.expand(_series(leaf.args[0], count)), sp.Dummy()
        start = inner.subs(_T, 0)
        slopes = [leaf.func(z).diff(z, n).subs(z, start) for n in range(min(4, count))]  # then they repeat
        return sp.Add(*(slopes[n % 4] * (inner - start) ** n / factorial(n) for n in range(count)))
    try:
        series = sp.expand(sp.series(leaf, _T, 0, count).removeO())
    except (NotImplementedError, ValueError, sp.PoleError):
        series = leaf
    whole = series.is_polynomial(_T) and not series.has(sp.nan, sp.zoo, sp.Subs, sp.Derivative)
    rest = sp.Limit((leaf - series) / _T ** (count - 1), _T, 0)
    off_the_axes = {w: sp.S.Reals - sp.FiniteSet(0) for w in leaf.free_symbols if w.is_nonzero is None}
    if not (whole and (same(rest, sp.S.Zero) or same(rest, sp.S.Zero, off_the_axes))):
        raise InputError(
            f"{leaf.subs(_T, 1)} has no expansion in whole powers of |ω|; "
            "write the transform with sin, cos, exp, roots and polynomials"
        )
    return series
