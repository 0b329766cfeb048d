"""The Strang–Fix conditions, for any generator whose Fourier transform is known in closed form.

Σ_l p(l) φ(x − l) = p(x) for every polynomial of degree below n if φ̂ − 1 vanishes to order n at 0, φ̂
vanishes to order n at the other points of 2πℤ^d, and φ decays fast enough for the sum to converge.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from math import inf
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_mat

from qi_verify._runtime.arguments import whole_number
from qi_verify.engines.exact.graded import graded
from qi_verify.engines.judged import is_never_zero
from qi_verify.errors import InputError, LimitError
from qi_verify.proof.zero import decide_zero

MAX_DEGREE = 24
_MAX_DIM = 8
# The same symbols in every analysis, so that the series of sines and cosines are computed once.
_OMEGA = sp.symbols(f"omega_1:{_MAX_DIM + 1}", real=True, cls=sp.Dummy)
_K = sp.symbols(f"k_1:{_MAX_DIM + 1}", integer=True, cls=sp.Dummy)
_ENTIRE = (sp.sin, sp.cos, sp.exp, sp.sinh, sp.cosh)
_DEEPEST_ZERO = 64  # of a denominator


@dataclass(frozen=True)
class HomogeneousTerm:
    """The part of a Fourier transform near 0 that scales as |ω|^degree.

    Parameters
    ----------
    degree : int
        The power.
    expression : sympy.Expr
        The term.
    polynomial : bool
        Whether it is one. The first that is not sets the decay of φ.

    References
    ----------
    M. Bozzini, N. Dyn and M. Rossini, J. Comput. Appl. Math. 236 (2011), doi:10.1016/j.cam.2011.07.002.

    Examples
    --------
    >>> from qi_verify import exact
    >>> exact.PolyharmonicGenerator(1, m=2, level=0).expansion(2)[-1].degree
    2
    """

    degree: int
    expression: sp.Expr
    polynomial: bool


@dataclass(frozen=True)
class StrangFix:
    """What `strang_fix` found. An order of `degree` + 1 means at least that much.

    Parameters
    ----------
    dim, degree : int
        The dimension, and the degree up to which terms were looked at.
    terms : tuple of HomogeneousTerm
        The non-zero ones at 0.
    at_origin : int
        The order to which φ̂ − 1 vanishes at 0.
    at_lattice : int
        The order to which φ̂ vanishes at 2πk, k ≠ 0.
    witness : tuple of int
        A k at which it does no more.
    every_point : bool
        If False, that order is shown for the k next to 0 only, and may be lower elsewhere.

    References
    ----------
    G. Strang and G. Fix, A Fourier analysis of the finite element variational method (1973).

    Examples
    --------
    >>> import sympy as sp
    >>> from qi_verify import exact
    >>> w = sp.Symbol("w")
    >>> found = exact.strang_fix(sp.sinc(w / 2) ** 4, w, degree=4)
    >>> found.at_origin, found.at_lattice
    (2, 4)
    """

    dim: int
    degree: int
    terms: tuple[HomogeneousTerm, ...]
    at_origin: int
    at_lattice: int
    witness: tuple[int, ...]
    every_point: bool

    @property
    def order(self) -> int:
        """The conditions hold for polynomials of degree below this, which is the approximation order."""
        return min(self.at_origin, self.at_lattice)

    @property
    def decay(self) -> int | None:
        """The β for which φ falls as |x|^−β and no faster, if φ̂ is smooth away from 0.

        It is d plus the degree of the first term that is no polynomial, and None if there is none.
        """
        return next((self.dim + term.degree for term in self.terms if not term.polynomial), None)


def strang_fix(transform: Any, frequencies: Any, degree: int = 8) -> StrangFix:
    """The Strang–Fix conditions for φ̂(ω) = ∫ φ(x) exp(−iω·x) dx.

    Parameters
    ----------
    transform : sympy.Expr
        φ̂, as one formula.
    frequencies : symbol or sequence of symbols
        Its variables.
    degree : int
        Of the last terms that are looked at.

    Returns
    -------
    StrangFix

    References
    ----------
    G. Strang and G. Fix, A Fourier analysis of the finite element variational method (1973).

    Examples
    --------
    >>> import sympy as sp
    >>> from qi_verify import exact
    >>> w = sp.Symbol("w")
    >>> exact.strang_fix(sp.sinc(w / 2) ** 2, w, degree=4).order
    2
    """
    quotient = _Quotient(transform, frequencies)
    degree, dim = whole_number("degree", degree, 0, MAX_DEGREE), len(quotient.omega)
    terms = quotient.terms(degree)
    parts = {0: sp.S.Zero} | {term.degree: term.expression for term in terms}
    at_origin = min(parts.keys() - {0}, default=degree + 1) if _is_zero(parts[0] - 1) else 0

    cases = dict(quotient.lower_bounds(_K[:dim], degree + 1))
    least = min(cases.values())
    at_lattice, witness = degree + 2, (0,) * dim
    nearby = product(range(2, -3, -1) if dim <= 2 else (1, 0, -1), repeat=dim)
    special = [tuple(map(int, case)) for case in cases if not sp.Tuple(*case).free_symbols]
    for point in special + sorted(filter(any, nearby), key=lambda point: sum(map(abs, point)))[:32]:
        if (found := quotient.order_at(point, degree + 1)) < at_lattice:
            at_lattice, witness = found, point
        if at_lattice in (least, 0):
            break
    if at_lattice < 0:
        raise InputError(f"the transform is unbounded at 2π·{witness}, so it belongs to no integrable φ")
    return StrangFix(dim, degree, terms, at_origin, at_lattice, witness, at_lattice in (least, 0))


def homogeneous_terms(transform: Any, frequencies: Any, degree: int) -> tuple[HomogeneousTerm, ...]:
    """The non-zero terms of a transform's expansion at 0, up to `degree`."""
    return _Quotient(transform, frequencies).terms(whole_number("degree", degree, 0, MAX_DEGREE))


class _Quotient:
    """A transform as numerator over denominator, each of which has a power series."""

    def __init__(self, transform: Any, frequencies: Any) -> None:
        given = tuple(frequencies) if isinstance(frequencies, list | tuple) else (frequencies,)
        if not given or not all(isinstance(w, sp.Symbol) for w in given) or len(set(given)) < len(given):
            raise InputError(f"frequencies must be distinct SymPy symbols, not {frequencies!r}")
        if len(given) > _MAX_DIM:
            raise LimitError(f"{len(given)} frequencies are past the limit of {_MAX_DIM}")
        if not isinstance(transform, sp.Expr) or transform.has(sp.Float):
            raise InputError("the transform must be a SymPy expression without floats; use sympy.Rational")
        if others := transform.free_symbols - set(given):
            raise InputError(
                f"the orders depend on {', '.join(sorted(map(str, others)))}; substitute numbers"
            )
        if transform.has(sp.Piecewise, sp.Heaviside, sp.Max, sp.Min, sp.floor):
            raise InputError("the transform is defined by cases; give one formula that holds for every ω")
        self.omega = _OMEGA[: len(given)]
        self._given = dict(zip(self.omega, given, strict=True))
        real = transform.xreplace(dict(zip(given, self.omega, strict=True)))
        self._above, self._below = real.replace(sp.sinc, lambda z: sp.sin(z) / z).as_numer_denom()

    def terms(self, degree: int) -> tuple[HomogeneousTerm, ...]:
        origin = (0,) * len(self.omega)
        shift, _ = self._leading_below(origin)
        above, below = (graded(f, self.omega, origin, shift + degree + 1) for f in (self._above, self._below))
        if not all(map(_is_zero, above[:shift])):
            raise InputError("the transform is unbounded at 0, so it belongs to no integrable φ")
        parts: list[sp.Expr] = []
        for n in range(degree + 1):  # long division of the two series
            rest = above[shift + n] - sum(part * below[shift + n - i] for i, part in enumerate(parts))
            parts.append(sp.S.Zero if _is_zero(rest) else sp.cancel(rest / below[shift]))
        return tuple(
            HomogeneousTerm(n, part.xreplace(self._given), bool(part.is_polynomial(*self.omega)))
            for n, part in enumerate(parts)
            if part != 0
        )

    def order_at(self, k: Sequence[Any], most: int) -> int:
        """The order of the zero at 2πk, up to `most`. With symbols in k it is a lower bound."""
        shift, _ = self._leading_below(k)
        parts = graded(self._above, self.omega, [2 * sp.pi * n for n in k], shift + most)
        symbolic = any(sp.S(n).free_symbols for n in k)
        zeros = (decide_zero(part).zero if symbolic else _is_zero(part) for part in parts)
        return next((n - shift for n, zero in enumerate(zeros) if not zero), most)

    def lower_bounds(self, k: Sequence[Any], most: int) -> Iterator[tuple[tuple[Any, ...], float]]:
        """Cases that cover every whole value of the symbols in k ≠ 0, with their orders; −∞ if unknown.

        The generic order holds where the denominator's leading term is not 0. Its zeros are further cases.
        """
        if all(n == 0 for n in k):
            return
        k, symbols = tuple(k), sorted(sp.Tuple(*k).free_symbols, key=str)
        if symbols and not self._entire():  # a kink or a branch point may lie at any k
            yield k, -inf
            return
        try:
            bound, (_, leading) = self.order_at(k, most), self._leading_below(k)
            factors = sp.factor_list(min(sp.Poly(leading, *self.omega).coeffs(), key=sp.count_ops))[1]
        except (InputError, sp.PolynomialError):
            yield k, -inf
            return
        yield k, bound
        for factor, _ in factors:
            if factor.has(*symbols) and not is_never_zero(factor):
                case = _zero_set(factor, symbols)
                yield from [(k, -inf)] if case is None else self.lower_bounds(sp.Tuple(*k).subs(case), most)

    def _entire(self) -> bool:
        both = sp.Tuple(self._above, self._below)
        functions = [f for f in both.atoms(sp.Function) if f.has(*self.omega)]
        powers = [p for p in both.atoms(sp.Pow) if p.base.has(*self.omega)]
        return all(f.func in _ENTIRE for f in functions) and all(
            p.exp.is_Integer and p.exp > 0 for p in powers
        )

    def _leading_below(self, k: Sequence[Any]) -> tuple[int, sp.Expr]:
        count = 1
        while count <= _DEEPEST_ZERO:
            for n, part in enumerate(graded(self._below, self.omega, [2 * sp.pi * n for n in k], count)):
                if not _is_zero(part):
                    return n, part
            count *= 4
        raise InputError("the transform's denominator vanishes identically; simplify the formula")


def _zero_set(factor: sp.Expr, symbols: Sequence[sp.Symbol]) -> dict[sp.Symbol, sp.Expr] | None:
    """A substitution that covers the whole zeros of a linear form or a definite quadratic form."""
    present = [k for k in symbols if factor.has(k)]
    polynomial = factor.as_poly(*present)
    if polynomial is None or not all(c.is_Rational for c in polynomial.coeffs()):
        return None
    if polynomial.total_degree() == 1:
        unit = next((k for k in present if abs(factor.coeff(k)) == 1), None)
        return None if unit is None else {unit: sp.expand(unit - factor / factor.coeff(unit))}
    if polynomial.total_degree() == 2 and polynomial.is_homogeneous:
        form = [[fmpq(c.p, c.q) for c in row] for row in sp.hessian(factor, present).tolist()]
        minors = (fmpq_mat([row[:n] for row in form[:n]]).det() for n in range(1, len(form) + 1))
        return dict.fromkeys(present, sp.S.Zero) if all(minor > 0 for minor in minors) else None
    return None


def _is_zero(part: sp.Expr) -> bool:
    zero = decide_zero(part).zero
    if zero is None:
        raise InputError(f"SymPy cannot tell whether the term {part} is 0; simplify the transform")
    return zero
