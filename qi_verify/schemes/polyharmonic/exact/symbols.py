"""The trigonometric polynomials e_2m of (2), and their stencils: e(ω) = Σ_k e_k exp(−ik·ω)."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations
from operator import add
from typing import Any

import sympy as sp

from qi_verify.engines.exact.graded import graded
from qi_verify.errors import InputError, LimitError
from qi_verify.schemes.polyharmonic.arguments import Spline

MAX_REACH = 64  # of a user's symbol
MAX_PRODUCTS = 100_000  # in one convolution of stencils

Offsets = dict[tuple[int, ...], sp.Rational]
_Waves = dict[tuple[Fraction, ...], sp.Expr]  # half angles make offsets that are not whole


def frequencies(dim: int) -> tuple[sp.Symbol, ...]:
    return tuple(sp.symbols(f"omega_1:{dim + 1}" if dim > 1 else "omega,", real=True))


def quadratic_form(omega: Sequence[sp.Symbol], matrix: sp.ImmutableMatrix) -> sp.Expr:
    """ω·Aω, which is ‖ω‖² for the Laplacian."""
    return sp.expand(sp.Matrix(omega).dot(matrix * sp.Matrix(omega)))


def built_in_symbol(spline: Spline, omega: Sequence[sp.Symbol], matrix: sp.ImmutableMatrix) -> sp.Expr:
    """(29), (39) with its sign mended, or the symbol of Rabut's high-level B-spline."""
    s = [4 * sp.sin(w / 2) ** 2 for w in omega]
    if spline.kind == "elementary":
        pairs = combinations(range(spline.dim), 2)
        mixed = sum(2 * matrix[i, k] * sp.sin(omega[i]) * sp.sin(omega[k]) for i, k in pairs)
        return (-sum(matrix[i, i] * s[i] for i in range(spline.dim)) - mixed) ** spline.m
    if matrix != sp.eye(spline.dim):
        raise InputError(f"kind={spline.kind!r} belongs to the Laplacian; with a matrix take 'elementary'")
    if spline.kind == "isotropic":
        return (-sp.Rational(2, 3) * (1 + s[0] + s[1] - sp.cos(omega[0]) * sp.cos(omega[1]))) ** spline.m
    # Write each ω_i² as a series in s_i, and cut (−‖ω‖²)^m after degree m + level in the s_i.
    z = sp.symbols(f"z:{spline.dim}", positive=True)
    square = sp.Add(*(2 * z[0] ** n / (n**2 * sp.binomial(2 * n, n)) for n in range(1, spline.level + 2)))
    power = (-sum(square.subs(z[0], zk) for zk in z)) ** spline.m
    cut = sp.Add(*graded(power, z, (0,) * spline.dim, spline.m + spline.level + 1))
    return cut.xreplace(dict(zip(z, s, strict=True)))


def read_symbol(symbol: Any, m: int, omega: Sequence[sp.Symbol], matrix: sp.ImmutableMatrix) -> sp.Expr:
    """A user's function of the frequencies as an expression: real, even, and as (4) asks."""
    if not callable(symbol):
        raise InputError("symbol must be a function of the frequencies, such as lambda w: 2*sympy.cos(w) - 2")
    try:
        expression = symbol(*omega)
    except TypeError as error:
        raise InputError(f"symbol must take {len(omega)} SymPy symbol(s), one an axis: {error}") from None
    if not isinstance(expression, sp.Expr) or expression.has(sp.Float) or expression.free_symbols - {*omega}:
        raise InputError("symbol must return a SymPy expression in its arguments alone, without floats")
    stencil = stencil_of(expression, omega)
    if max((abs(n) for k in stencil for n in k), default=0) > MAX_REACH:
        raise LimitError(f"the symbol has frequencies past the limit of {MAX_REACH}")
    if any(stencil.get(tuple(-n for n in k)) != e for k, e in stencil.items()):
        raise InputError("the symbol must be even, e(−ω) = e(ω); average it with its mirror image")
    if defect := condition_4_defect(expression, m, omega, matrix):
        leading = (-quadratic_form(omega, matrix)) ** m
        raise InputError(
            f"the symbol must be {leading} + O(|ω|^{2 * m + 2}) near 0, by Eq. (4), "
            f"but it differs from that by {defect}"
        )
    return expression


def condition_4_defect(
    symbol: sp.Expr, m: int, omega: Sequence[sp.Symbol], matrix: sp.ImmutableMatrix
) -> Any:
    """The lowest term by which a symbol misses (4), or 0."""
    difference = symbol - (-quadratic_form(omega, matrix)) ** m
    return next(filter(None, graded(difference, omega, (0,) * len(omega), 2 * m + 2)), sp.S.Zero)


def stencil_of(symbol: sp.Expr, omega: Sequence[sp.Symbol]) -> Offsets:
    """The rational coefficients of a trigonometric polynomial."""

    @cache
    def waves(node: sp.Expr) -> _Waves:
        if node.is_number:
            return {(Fraction(0),) * len(omega): node}
        if node.is_Add:
            return _collected(pair for part in node.args for pair in waves(part).items())
        if node.is_Mul:
            return reduce(_product, map(waves, node.args))
        if node.is_Pow and node.exp.is_Integer and 0 < node.exp <= 2 * MAX_REACH:
            return reduce(_product, [waves(node.base)] * int(node.exp))
        if node.func in (sp.sin, sp.cos):
            return waves(node.rewrite(sp.exp))
        if node.func is sp.exp:
            k = [sp.expand(sp.I * node.exp).coeff(w) for w in omega]
            if all(n.is_Rational for n in k) and sp.expand(sp.I * node.exp - sp.Matrix(k).dot(omega)) == 0:
                return {tuple(Fraction(n.p, n.q) for n in k): sp.S.One}
        raise InputError(f"the symbol must be a polynomial in sines and cosines of ω, but it holds {node}")

    found = waves(symbol)
    if any(n.denominator != 1 for k in found for n in k):
        raise InputError("the symbol must have the period 2π in each frequency; square its half angles")
    if not all(e.is_Rational for e in found.values()):
        raise InputError("the symbol must be even, with rational coefficients")
    return {tuple(map(int, k)): e for k, e in sorted(found.items())}


def _product(first: _Waves, second: _Waves) -> _Waves:
    if len(first) * len(second) > MAX_PRODUCTS:
        raise LimitError(
            f"the stencil is past the limit of {MAX_PRODUCTS} products; lower m or the dimension"
        )
    return _collected((tuple(map(add, a, b)), x * y) for a, x in first.items() for b, y in second.items())


def _collected(pairs: Any) -> _Waves:
    total: _Waves = defaultdict(int)
    for k, e in pairs:
        total[k] += e
    return {k: expanded for k, e in total.items() if (expanded := e if e.is_Rational else sp.expand(e))}
