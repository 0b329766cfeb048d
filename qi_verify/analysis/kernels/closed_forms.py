"""Integrals ∫ f(x) exp(−iξx) dx for the families that most kernels belong to.

`sympy.integrate` takes minutes on some of these, and these formulas take none. Each function returns None
for a formula outside its family.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, pairwise

import sympy as sp

from qi_verify.engines.formulas import is_finite
from qi_verify.engines.judged import is_real, same, sign_of
from qi_verify.engines.pieces import Piece, constancy, inner_point, ordered
from qi_verify.engines.sampling import without_sinc
from qi_verify.proof.budget import Budget

Waves = dict[sp.Expr, sp.Expr]  # Σ factor · exp(exponent), by exponent


def exponential_terms(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> Waves | None:
    """`expr` as a sum of rational functions times exponentials of polynomials."""
    if not expr.has(*variables) or expr.is_rational_function(*variables):
        return {sp.S.Zero: expr}
    if isinstance(expr, sp.sin | sp.cos | sp.sinh | sp.cosh | sp.sinc):
        return exponential_terms(without_sinc(expr).rewrite(sp.exp), variables)
    base, power = expr.as_base_exp()
    if not base.has(*variables) and power.is_polynomial(*variables) and sign_of(base) == 1:
        constant, exponent = sp.expand(power * sp.log(base)).as_independent(*variables, as_Add=True)
        return {exponent: sp.exp(constant)}
    repeated = expr.is_Pow and expr.exp.is_Integer and expr.exp > 0
    if not (repeated or expr.is_Add or expr.is_Mul):
        return None
    total: Waves = {sp.S.Zero: sp.S.Zero if expr.is_Add else sp.S.One}
    for arg in [expr.base] * int(expr.exp) if repeated else expr.args:
        if (terms := exponential_terms(arg, variables)) is None:
            return None
        if expr.is_Add:
            pairs = [*total.items(), *terms.items()]
        else:
            pairs = [(a + b, f * g) for a, f in total.items() for b, g in terms.items()]
        total = defaultdict(lambda: sp.S.Zero)
        for exponent, factor in pairs:
            total[exponent] += factor
    return {exponent: factor for exponent, factor in total.items() if factor != 0}


def linear_waves(expr: sp.Expr, x: sp.Symbol) -> Waves | None:
    """`expr` as Σ R(x) exp(λx), by λ."""
    terms = exponential_terms(expr, [x])
    if terms is None or any(exponent.diff(x).has(x) for exponent in terms):
        return None
    reduced = {e.diff(x): f if f.is_polynomial(x) else sp.cancel(f) for e, f in terms.items()}
    return {rate: factor for rate, factor in reduced.items() if factor != 0}


def parts(number: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The real and the imaginary part; NaN unless the judge agrees with SymPy."""
    real, imaginary = number.as_real_imag()
    sure = is_real(real) and is_real(imaginary) and same(number, real + sp.I * imaginary)
    return (real, imaginary) if sure else (sp.nan, sp.nan)


@lru_cache(maxsize=256)
def _roots(polynomial: sp.Poly) -> dict[sp.Expr, int] | None:
    """SymPy's roots with their multiplicities, if they differ and their product is the polynomial."""
    roots, x = sp.roots(polynomial), polynomial.gen
    product = polynomial.LC() * sp.prod((x - root) ** n for root, n in roots.items())
    distinct = all(same(a, b) is False for a, b in combinations(roots, 2))
    return roots if distinct and same(polynomial.as_expr(), product) else None


def by_parts(waves: Waves, x: sp.Symbol, piece: Piece, power: int, xi: sp.Expr) -> sp.Expr | None:
    """Polynomials times exponentials: ∫ P exp(λx) = exp(λx) Σ_m (−1)^m P^(m) / λ^(m+1)."""
    total = sp.S.Zero
    for own_rate, factor in waves.items():
        if not factor.is_polynomial(x):
            return None
        rate, polynomial = sp.expand(own_rate - sp.I * xi), sp.Poly(factor * x**power, x)
        if (still := same(rate, sp.S.Zero)) is None:
            return None
        if still:
            primitive = polynomial.integrate().as_expr()
        else:
            orders = range(max(polynomial.degree(), 0) + 1)
            terms = ((-1) ** m * polynomial.diff((x, m)).as_expr() / rate ** (m + 1) for m in orders)
            primitive = sp.exp(rate * x) * sp.Add(*terms)
        for sign, end in ((1, piece.end), (-1, piece.start)):
            if end.is_finite:
                total += sign * primitive.xreplace({x: end})
            elif sign_of(sign * parts(rate)[0]) != -1:
                return None
    return total


def by_residues(waves: Waves, x: sp.Symbol, power: int, xi: sp.Expr) -> sp.Expr | None:
    """Rational functions times sines, over the whole line. Their sum must be finite at the real poles.

    The path passes below those, and closes on the side where the wave decays.
    """
    total = sp.S.Zero
    for rate, factor in waves.items():
        frequency = sp.expand(rate / sp.I - xi)
        top, bottom = (sp.Poly(part, x) for part in sp.cancel(factor * x**power).as_numer_denom())
        poles = _roots(bottom)
        if poles is None or top.degree() >= bottom.degree():
            return None
        for pole, order in poles.items():
            height, side = sign_of(parts(pole)[1]), sign_of(frequency)
            if height is None or side is None:
                return None
            if weight := side + (-1 if height < 0 else 1):
                rest = bottom.LC() * sp.prod((x - other) ** n for other, n in poles.items() if other != pole)
                regular = top.as_expr() * sp.exp(sp.I * frequency * x) / rest
                residue = regular.diff(x, order - 1).xreplace({x: pole}) / sp.factorial(order - 1)
                total += sp.pi * sp.I * weight * residue
    return total


def bandwidth(waves: Waves, x: sp.Symbol) -> sp.Expr | None:
    """The frequency beyond which `by_residues` gives 0, as it does when every pole is real."""
    for rate, factor in waves.items():
        bottom = sp.Poly(sp.denom(sp.cancel(factor)), x)
        real = sum(order for pole, order in (_roots(bottom) or {}).items() if is_real(pole))
        if real != bottom.degree() or not (rate.is_number and is_real(rate / sp.I)):
            return None
    return max(abs(rate) for rate in waves)


def gaussian_integral(
    terms: Waves, variables: Sequence[sp.Symbol], weight: sp.Expr, xi: Sequence[sp.Expr]
) -> sp.Expr | None:
    """∫ weight · Σ P exp(b·x − x·Ax/2) exp(−iξ·x) dx over all space, for positive definite A.

    It is the mean of a polynomial under a normal law with covariance A⁻¹, which is exp(∇·A⁻¹∇/2) applied to
    the polynomial, at the law's centre.
    """
    total = sp.S.Zero
    for exponent, factor in terms.items():
        law = _normal_law(exponent, tuple(variables), tuple(xi))
        if law is None or not factor.is_polynomial(*variables):
            return None
        mass, centre, covariance = law
        term, mean, m = sp.Poly(factor * weight, *variables), sp.S.Zero, 0
        while not term.is_zero:
            mean += term.as_expr().xreplace(dict(zip(variables, centre, strict=True)))
            m += 1
            parts = (
                term.diff(variables[i], variables[j]) * (c / (2 * m))
                for (i, j), c in covariance.todok().items()
            )
            term = sum(parts, term * 0)
        total += mass * sp.expand(mean)
    return total


@lru_cache(maxsize=256)
def _normal_law(
    exponent: sp.Expr, variables: tuple[sp.Symbol, ...], xi: tuple[sp.Expr, ...]
) -> tuple[sp.Expr, sp.Matrix, sp.Matrix] | None:
    """The integral, the centre and the covariance of exp(exponent − iξ·x)."""
    A, origin = -sp.hessian(exponent, variables), dict.fromkeys(variables, sp.S.Zero)
    if A.has(*variables, sp.I) or any(sign_of(A[:n, :n].det()) != 1 for n in range(1, A.rows + 1)):
        return None
    b = sp.Matrix([exponent.diff(v).xreplace(origin) - sp.I * w for v, w in zip(variables, xi, strict=True)])
    covariance = A.inv()
    centre = covariance * b
    mass = sp.sqrt(2 * sp.pi) ** len(variables) / sp.sqrt(sp.factor(A.det()))
    return mass * sp.exp(sp.expand(b.dot(centre) / 2)), centre, covariance


def periodic_sum_is_constant(pieces: Sequence[Piece], x: sp.Symbol, power: int) -> bool | None:
    """Whether Σ_j (x + j)^power φ(x + j) is constant, by adding up the pieces over each part of [0, 1)."""
    ends = [end for piece in pieces for end in (piece.start, piece.end)]
    if not all(end.is_number and end.is_finite for end in ends) or max(ends) - min(ends) > 200:
        return None
    sums = []
    for start, end in pairwise(ordered([sp.S.Zero, sp.S.One, *(end - sp.floor(end) for end in ends)])):
        point, total = inner_point(start, end), sp.S.Zero
        for piece in pieces:
            for j in range(sp.ceiling(piece.start - point), sp.floor(piece.end - point) + 1):
                total += (x**power * piece.expr).xreplace({x: x + j})
        sums.append(Piece(start, end, sp.expand(total)))
    return constancy(sums, x)[0]


def tidy(value: sp.Expr, budget: Budget) -> sp.Expr:
    """SymPy's shorter form, if the judge finds it equal."""

    def shorten() -> sp.Expr | None:
        shorter = sp.simplify(sp.expand_complex(value) if value.has(sp.I) else value)
        return shorter if is_finite(shorter) and same(value, shorter) else None

    shorter = None if value.is_Rational else budget.attempt(shorten)
    return value if shorter is None else shorter
