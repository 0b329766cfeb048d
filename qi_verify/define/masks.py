"""Masks: reading a user's, and deriving the shortest that reproduces a degree."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise, product
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp
from flint import arb

from qi_verify._geometry.monomials import MultiIndex, monomial_name, up_to_degree
from qi_verify.define.reading import read_formula
from qi_verify.engines.exact.monomials import monomial
from qi_verify.engines.jets import below, minus
from qi_verify.engines.judged import sign_of
from qi_verify.engines.kernels import Kernel, LineKernel
from qi_verify.engines.lattice import Mask
from qi_verify.engines.pieces import Piece, constancy
from qi_verify.engines.profile import X
from qi_verify.errors import InputError, LimitError
from qi_verify.proof.balls import enclose, precision

MAX_ENTRIES = 1024
MAX_OFFSET = 128
MAX_EXACT_ON = {1: 15, 2: 6, 3: 4}

_DIGITS = 40  # to which the moments of a kernel that is no piecewise polynomial are compared
PLACES = [(37, 11, 83), (5, 59, 29), (71, 91, 47), (23, 67, 7), (89, 31, 61)]  # in a cell, over 101


def read_mask(mask: Any, dim: int) -> Mask:
    """A mapping from offsets to weights, or nested lists of odd lengths, whose middle is the offset 0."""
    if not isinstance(mask, Mapping):
        table = np.array(mask, dtype=object)
        if table.ndim != dim or any(n % 2 == 0 for n in table.shape):
            raise InputError(
                f"mask must have an odd length on each of {dim} axes, so that it has a middle; "
                "or map offsets to weights, as in {0: '1/2', 1: '1/2'}"
            )
        mask = {minus(i, tuple(n // 2 for n in table.shape)): w for i, w in np.ndenumerate(table)}
    if len(mask) > MAX_ENTRIES:
        raise LimitError(f"the mask is past the limit of {MAX_ENTRIES} entries")
    entries = {}
    for key, weight in mask.items():
        offset = key if isinstance(key, tuple) else (key,)
        if len(offset) != dim or not all(isinstance(k, Integral) for k in offset):
            raise InputError(f"an offset of the mask must be {dim} whole number(s), not {key!r}")
        if max(map(abs, offset)) > MAX_OFFSET:
            raise LimitError(f"the mask's offset {key} is past the limit of {MAX_OFFSET}")
        entries[tuple(map(int, offset))] = read_formula(weight, f"mask[{key}]")
    if not (kept := tuple((k, w) for k, w in sorted(entries.items()) if w != 0)):
        raise InputError("the mask has no weight other than 0")
    return kept


@lru_cache(maxsize=256)
def shortest_mask(kernel: Kernel, degree: int, normalize: bool) -> Mask:
    """The mask within the fewest steps of 0 that reproduces `degree`; of several, the nearest to no mask."""
    if normalize and degree == 0:
        return (((0,) * kernel.dim, sp.S.One),)
    wanted = mask_moments(lattice_moments(kernel, degree))
    for radius in range(degree + 1):
        box = product(range(-radius, radius + 1), repeat=kernel.dim)
        offsets = [k for k in box if sum(map(abs, k)) <= radius]
        powers = sp.Matrix([[monomial(map(sp.Integer, k), alpha) for k in offsets] for alpha in wanted])
        rows = list(powers.T.rref()[1])
        independent, sides = powers[rows, :], sp.Matrix(list(wanted.values()))
        plain = sp.Matrix([0 if any(k) else sides[0] for k in offsets])
        change = independent.T * (independent * independent.T).inv() * (sides - powers * plain)[rows, :]
        weights = (plain + change).applyfunc(_tidy)
        if (powers * weights - sides).applyfunc(_tidy).is_zero_matrix:
            return tuple((k, w) for k, w in zip(offsets, weights, strict=True) if w != 0)
    raise AssertionError("the points within `degree` steps determine a polynomial of that degree")


def mask_moments(moments: dict[MultiIndex, sp.Expr]) -> dict[MultiIndex, sp.Expr]:
    """The Σ_k mask[k] k^α that cancel the kernel's moments: Σ_β C(α, β) m_β M_{α−β} is 1 at α = 0, else 0."""
    wanted: dict[MultiIndex, sp.Expr] = {}
    for alpha in moments:
        terms = (
            math.prod(map(math.comb, alpha, b)) * wanted[b] * moments[minus(alpha, b)]
            for b in below(alpha)[:-1]
        )
        wanted[alpha] = _tidy((int(not any(alpha)) - sum(terms)) / moments[min(moments)])
    return wanted


def lattice_moments(kernel: Kernel, degree: int) -> dict[MultiIndex, sp.Expr]:
    """M_α = Σ_j (j − x)^α φ(x − j) for |α| ≤ `degree`. By the Strang–Fix conditions none may depend on x."""
    moments = {}
    for alpha in up_to_degree(degree, kernel.dim):
        if (moment := _constant_moment(kernel, alpha)) is None:
            mend = (
                f"take exact_on={sum(alpha) - 1}"
                if any(alpha)
                else "leave exact_on out, or set normalize=True"
            )
            raise InputError(
                f"exact_on={degree} is beyond the kernel's Strang–Fix order, which is {sum(alpha)}: its "
                "shifts do "
                f"not span {monomial_name(alpha)}, so no mask reproduces it; {mend}, or take a smoother "
                "kernel"
            )
        if moment == 0 and not any(alpha):
            raise InputError("the kernel's shifts add up to 0, so no mask reproduces constants")
        moments[alpha] = moment
    return moments


def cell_moments(kernel: LineKernel, power: int) -> list[tuple[sp.Expr, sp.Expr, sp.Expr]]:
    """Σ_j (j − x)^power φ(x − j) for a compact kernel, as (start, end, formula) over one period."""
    if not all(joint.is_number for joint in kernel.profile.joints):
        raise InputError("a parameter moves the kernel's joints, so give it a value to derive a mask")
    phases = sorted({joint - sp.floor(joint) for joint in kernel.profile.joints})
    found = []
    for start, end in pairwise([*phases, phases[0] + 1]):
        middle, total = (start + end) / 2, sp.S.Zero
        for piece in kernel.profile.pieces:
            for j in range(int(sp.ceiling(middle - piece.end)), int(sp.floor(middle - piece.start)) + 1):
                total += (j - X) ** power * piece.expr.xreplace({X: X - j})
        found.append((start, end, total))
    return found


def _constant_moment(kernel: Kernel, alpha: MultiIndex) -> sp.Expr | None:
    if isinstance(kernel, LineKernel) and kernel.profile.compact and kernel.profile.polynomial:
        totals = {_multiplied_out(total) for _, _, total in cell_moments(kernel, alpha[0])}
        return totals.pop() if len(totals) == 1 and not any(total.has(X) for total in totals) else None
    if kernel.expr.free_symbols - set(kernel.variables):
        raise InputError(
            "exact_on needs values for the parameters of a kernel that is no piecewise polynomial"
        )
    if isinstance(kernel, LineKernel) and kernel.profile.compact:
        constant, value = constancy([Piece(*cell) for cell in cell_moments(kernel, alpha[0])], X)
        if constant is not None:
            return value if constant else None
    if kernel.reach(_DIGITS) is None:
        raise InputError(
            "the kernel falls too slowly for its Strang–Fix order to be found from its sums; give the mask "
            "itself"
        )
    sums = [
        sp.Add(*(monomial(offset, alpha) * value for offset, value in samples(kernel, k))) for k in PLACES
    ]
    if all(total.is_Rational for total in sums):
        return sums[0] if len(set(sums)) == 1 else None
    if kernel.support is not None and any(sign_of(total - sums[0]) for total in sums):
        return None
    with precision(4 * _DIGITS + 60):
        first, *others = map(enclose, sums)
        level = arb(10) ** (10 - _DIGITS) * (1 + abs(first))
        if not all(abs(other - first) < level for other in others):
            return None
        mantissa, exponent = first.mid().man_exp()
        guess = sp.Rational((int(mantissa) * Fraction(2) ** int(exponent)).limit_denominator(10**9))
        if abs(enclose(guess) - first) < level and not (kernel.support and sign_of(sums[0] - guess)):
            return guess
    if kernel.support is None:
        raise InputError("the kernel's moments have no closed form that was found; give the mask itself")
    origin = samples(kernel, (0, 0, 0))
    return sp.simplify(sp.Add(*(monomial(offset, alpha) * value for offset, value in origin)))


@lru_cache(maxsize=32)
def samples(kernel: Kernel, place: tuple[int, ...]) -> list[tuple[list[sp.Expr], sp.Expr]]:
    """Each j − x, with φ(x − j)."""
    low, high = kernel.reach(_DIGITS) or (0, 0)
    x, found = [sp.Rational(n, 101) for n in place[: kernel.dim]], []
    for index in product(range(math.floor(-high), math.ceil(-low) + 2), repeat=kernel.dim):
        offset = [j - t for j, t in zip(index, x, strict=True)]
        if (value := kernel.at([-step for step in offset], (0,) * kernel.dim)) != 0:
            found.append((offset, value))
    return found


def _multiplied_out(polynomial: sp.Expr) -> sp.Expr:
    """In polynomial arithmetic, which is far quicker than `expand` on powers of sums."""
    return sp.expand(sp.poly(polynomial, X).as_expr() if polynomial.has(X) else polynomial)


def _tidy(value: sp.Expr) -> sp.Expr:
    return value if value.is_Rational else sp.factor(sp.radsimp(value))
