"""Both sides of Poisson's formula (2.7), also with a monomial factor, each with a bound on its error."""

from math import log, pi
from typing import Any, NamedTuple

import numpy as np
import sympy as sp
from flint import arb

from qi_verify._runtime.arguments import derivative_orders
from qi_verify.engines.exact.monomials import monomial
from qi_verify.engines.exact.numbers import exact_point
from qi_verify.engines.precise.gaussian_tail import Tail
from qi_verify.engines.precise.numbers import DEFAULT_DPS, Intervals, definite_array, export, read_dps
from qi_verify.proof.balls import precision
from qi_verify.schemes.gaussians.arguments import DEFAULT_ORDER, as_numbers, read_order, read_positive
from qi_verify.schemes.gaussians.exact.generators import (
    MAX_GENERATOR_ORDER,
    polynomial_factor,
    radial_transform,
)
from qi_verify.schemes.gaussians.exact.lattices import Lattice
from qi_verify.schemes.gaussians.precise import sums

_GUARD_DIGITS = 8


class BoundedSum(NamedTuple):
    """The infinite sum lies within `bound` of `value`. `terms` of it were added."""

    value: Any
    bound: Any
    terms: int


def lattice_sum(
    point: Any,
    D: Any,
    *,
    order: int = DEFAULT_ORDER,
    lattice: Any = None,
    moment: Any = None,
    dps: int = DEFAULT_DPS,
) -> BoundedSum:
    """|det A| D^(−d/2) Σ_j y^α η(y) with y = (x − Aj)/√D. For α = 0 this is the left side of (2.7).

    Parameters
    ----------
    point : number or sequence
        x.
    D : number
        The squared width of the generator.
    order : int
        The even order N.
    lattice : optional
        A `Lattice`, or what makes one; by default ℤ^d.
    moment : int or tuple of int, optional
        α; by default 0.
    dps : int
        The sum is right to within 10^−dps.

    Returns
    -------
    BoundedSum
        The `value`, a rigorous `bound` on its error, and the number of `terms`.

    References
    ----------
    F. Lanzara, V. Maz'ya and G. Schmidt, Approximate approximations with data on a perturbed uniform grid.

    Examples
    --------
    >>> import mpmath
    >>> from qi_verify import precise
    >>> mpmath.nstr(precise.lattice_sum(0, 2, order=2).value, 30)
    '1.00000000535057598214847936248'
    """
    grid, x, width, order, alpha = _read(point, D, order, lattice, moment)
    factor = polynomial_factor(order, grid.dim)
    factor *= sp.Poly(monomial(factor.gens, alpha), *factor.gens)
    parts = []
    for weight, matrix in grid.parts:
        constant = weight * sp.Abs(matrix.det()) / sp.sqrt(sp.pi * width) ** grid.dim
        parts.append(_sum(constant, factor, matrix / sp.sqrt(width), matrix.inv() * x, None, read_dps(dps)))
    return _total(parts, dps)


def dual_lattice_sum(
    point: Any,
    D: Any,
    *,
    order: int = DEFAULT_ORDER,
    lattice: Any = None,
    moment: Any = None,
    dps: int = DEFAULT_DPS,
) -> BoundedSum:
    """(i/2π)^|α| Σ_ν (∂^α Fη)(√D A⁻ᵗν) exp(2πi x·A⁻ᵗν), which Poisson's formula equates with `lattice_sum`.

    For |α| < N, the terms with ν ≠ 0 are the saturation error of that moment.

    Parameters
    ----------
    point, D, order, lattice, moment, dps
        As for `lattice_sum`.

    Returns
    -------
    BoundedSum
        The `value`, a rigorous `bound` on its error, and the number of `terms`.

    References
    ----------
    F. Lanzara, V. Maz'ya and G. Schmidt, Approximate approximations with data on a perturbed uniform grid.

    Examples
    --------
    >>> import mpmath
    >>> from qi_verify import precise
    >>> mpmath.nstr(precise.dual_lattice_sum(0, 2, order=2).value, 30)
    '1.00000000535057598214847936248'
    """
    grid, x, width, order, alpha = _read(point, D, order, lattice, moment)
    y = sp.symbols(f"y:{grid.dim}", cls=sp.Dummy)  # y = π λ
    square = sum(c**2 for c in y)
    p = sp.expand(radial_transform(order, square / sp.pi**2) * sp.exp(square))
    for c in np.repeat(y, alpha):
        p = sp.expand(p.diff(c) - 2 * c * p)
    parts = []
    for weight, matrix in grid.parts:
        # The terms ν and −ν together turn i^|α| exp(2πi x·λ) into a cosine, shifted by |α| quarter turns.
        phase = (matrix.inv() * x, sp.Rational(sum(alpha), 4))
        scaled, zero = -sp.pi * sp.sqrt(width) * matrix.inv().T, sp.zeros(grid.dim, 1)
        parts.append(_sum(weight / 2 ** sum(alpha), sp.Poly(p, *y), scaled, zero, phase, read_dps(dps)))
    return _total(parts, dps)


def _read(point: Any, D: Any, order: Any, lattice: Any, moment: Any) -> tuple[Any, ...]:
    if not isinstance(lattice, Lattice):
        given = lattice if lattice is None or np.isscalar(lattice) else definite_array(lattice, "lattice")
        lattice = Lattice(definite_array(point, "point").size if given is None else given)
    x = sp.Matrix(exact_point(point, lattice.dim, definite=True))
    alpha = derivative_orders(moment, lattice.dim, MAX_GENERATOR_ORDER)
    return lattice, x, read_positive(D, "D", definite_array), read_order(order, MAX_GENERATOR_ORDER), alpha


def _sum(
    constant: sp.Expr, factor: sp.Poly, matrix: sp.Matrix, t: Any, phase: Any, dps: int
) -> tuple[arb, int]:
    """constant · Σ_j P(y) exp(−|y|²) with y = matrix (t − j); times cos 2π(s·j + c), for phase = (s, c)."""
    floats, centre = as_numbers(matrix, "D"), [x - sp.floor(x) for x in t]
    size = sums.log_size(constant * sum(map(abs, factor.coeffs())))
    tail = Tail(floats, size, factor.total_degree())
    radius = tail.radius(-(dps + 1) * log(10))
    indices = sums.ball(floats, centre, radius)
    lost = max(tail.log_total(radius), 0) + log(
        1 + radius**2 + 2 * pi * np.abs(indices).sum(axis=1).max(initial=0)
    )
    iv = Intervals(dps + _GUARD_DIGITS + int(lost / log(10)))
    with precision(iv.bits):
        y = sums.coordinates(iv, matrix, centre, indices)
        terms = sums.gaussians(y) * sums.polynomial(iv, factor.as_dict(), y)
        if phase is not None:
            turns = indices.astype(object) @ [iv.number(s - sp.floor(s)) for s in phase[0]]
            terms = terms * np.frompyfunc(arb.cos_pi, 1, 1)(2 * (turns + iv.number(phase[1])))
        return iv.number(constant) * sum(terms) + tail.error(radius), len(terms)


def _total(parts: list[tuple[arb, int]], dps: int) -> BoundedSum:
    values, counts = zip(*parts, strict=True)
    digits = dps + _GUARD_DIGITS + len(str(int(sum(export(value.abs_upper(), 15) for value in values))))
    with precision(Intervals(digits).bits):
        total = sum(values, arb(0))
        # The bound is rounded too, and the value when it is handed out.
        bound = total.rad() * arb("1.001") + arb(10) ** (-dps - _GUARD_DIGITS)
    return BoundedSum(export(total, digits), export(bound, 15), sum(counts))
