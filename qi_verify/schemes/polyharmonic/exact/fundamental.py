"""The fundamental solution v_m of Δ^m, and of (div A grad)^m for a constant matrix A."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import sympy as sp
from flint import fmpq, fmpq_mpoly_ctx

from qi_verify._geometry.nodes import MAX_DIM
from qi_verify._runtime.arguments import whole_number
from qi_verify.engines.exact.numbers import exact_array, exact_point
from qi_verify.errors import InputError

_MAX_M = 100


class Form(NamedTuple):
    """u^power · (with_log · log u + plain), for two polynomials in x."""

    power: sp.Rational
    with_log: sp.Poly
    plain: sp.Poly


class Fundamental:
    """v = constant · u^p in odd d and constant · u^p log u in even d, with u = x·A⁻¹x and p = m − d/2."""

    def __init__(self, m: int, matrix: sp.ImmutableMatrix) -> None:
        self._arguments = m, matrix
        d, x = matrix.rows, sp.Matrix(sp.symbols(f"x:{matrix.rows}"))
        self.p = p = m - sp.Rational(d, 2)
        self.u = sp.Poly(x.dot(matrix.inv() * x), *x, domain=sp.QQ)
        self._logarithmic = d % 2 == 0 and 2 * m >= d
        factor = (-1) ** (d // 2 + 1) / sp.factorial(p) if self._logarithmic else (-1) ** m * sp.gamma(-p)
        self.constant = factor / (4**m * sp.pi ** (m - p) * sp.factorial(m - 1) * sp.sqrt(matrix.det()))
        self.form, self.quick_form = cache(self._form), cache(self._quick_form)
        self.quick_u = quick(self.u)

    def __reduce__(self) -> tuple[Any, ...]:
        return Fundamental, self._arguments  # neither its caches nor FLINT's polynomials pickle

    def _form(self, nu: tuple[int, ...]) -> Form:
        """D^nu v/constant."""
        power, with_log, plain = self.quick_form(nu)
        return Form(sp.Rational(str(power)), self.as_poly(with_log), self.as_poly(plain))

    def _quick_form(self, nu: tuple[int, ...]) -> tuple[fmpq, Any, Any]:
        """The same in FLINT's polynomials."""
        u = self.quick_u
        if not any(nu):
            return fmpq(self.p.p, self.p.q), u**0 * int(self._logarithmic), u**0 * int(not self._logarithmic)
        k = max(k for k, order in enumerate(nu) if order)
        power, with_log, plain = self.quick_form((*nu[:k], nu[k] - 1, *nu[k + 1 :]))
        plain = u.derivative(k) * (with_log + plain * power) + u * plain.derivative(k)
        with_log = u.derivative(k) * with_log * power + u * with_log.derivative(k)
        power -= 1
        while (with_log or plain) and not (with_log % u or plain % u):
            power, with_log, plain = power + 1, with_log / u, plain / u
        return power, with_log, plain

    def as_poly(self, polynomial: Any) -> sp.Poly:
        terms = {tuple(map(int, alpha)): sp.QQ(int(c.p), int(c.q)) for alpha, c in polynomial.terms()}
        return sp.Poly.from_dict(terms, *self.u.gens, domain=sp.QQ)

    def __call__(self, x: Sequence[sp.Expr], nu: tuple[int, ...]) -> sp.Expr:
        """D^nu v(x)/constant. Every derivative that is continuous vanishes at 0."""
        power, with_log, plain = self.form(nu)
        u = evaluate(self.u, x)
        if u == 0:
            return sp.S.Zero
        radial = (sp.sqrt(self.u.LC()) * abs(x[0])) ** (2 * power) if len(x) == 1 else u**power
        return radial * (evaluate(plain, x) + (evaluate(with_log, x) * sp.log(u) if with_log else 0))


def quick(polynomial: sp.Poly) -> Any:
    """A polynomial with rational coefficients as one of FLINT's."""
    terms = {alpha: fmpq(c.p, c.q) for alpha, c in polynomial.terms()}
    return fmpq_mpoly_ctx.get(("x", len(polynomial.gens))).from_dict(terms)


def evaluate(polynomial: sp.Poly, x: Sequence[sp.Expr]) -> sp.Expr:
    """The polynomial at x, with its powers left unexpanded."""
    return sp.Add(*(c * sp.Mul(*map(pow, x, alpha)) for alpha, c in polynomial.terms()))


def read_matrix(matrix: Any, dim: int) -> sp.ImmutableMatrix:
    """The A of div(A grad); the identity by default."""
    if matrix is None:
        return sp.ImmutableMatrix(sp.eye(dim))
    entries = exact_array(matrix.tolist() if isinstance(matrix, sp.MatrixBase) else matrix, "matrix")
    if entries.shape != (dim, dim) or not all(entry.is_Rational for entry in entries.flat):
        raise InputError(f"matrix must hold {dim} × {dim} rational numbers, not {matrix!r}")
    result = sp.ImmutableMatrix(entries.tolist())
    if not (result.is_symmetric() and result.is_positive_definite):
        raise InputError("matrix must be symmetric and positive definite, for div(A grad) to be elliptic")
    return result


def fundamental_solution(point: Any, m: int, *, matrix: Any = None) -> sp.Expr:
    """v_m at one point, whose length is the dimension: Δ^m v_m = δ, or (div `matrix` grad)^m v_m = δ.

    Parameters
    ----------
    point : number or sequence
        Its coordinates may be symbols.
    m : int
        The power of the Laplacian; 2m must exceed the dimension.
    matrix : array_like, optional
        A symmetric, positive definite one.

    Returns
    -------
    sympy.Expr

    References
    ----------
    M. Bozzini, N. Dyn and M. Rossini, J. Comput. Appl. Math. 236 (2011), doi:10.1016/j.cam.2011.07.002.

    Examples
    --------
    >>> from qi_verify import exact
    >>> exact.fundamental_solution((2, 0), m=2)
    log(4)/(4*pi)
    """
    dim = whole_number("the dimension", exact_array(point, "point").size, 1, MAX_DIM)
    x = exact_point(point, dim)
    v = Fundamental(whole_number("m", m, 1, _MAX_M), read_matrix(matrix, dim))
    if v.p <= 0 and not any(x):
        raise InputError(f"with 2m ≤ d the fundamental solution is infinite at 0; take m ≥ {dim // 2 + 1}")
    return v.constant * v(x, (0,) * dim)
