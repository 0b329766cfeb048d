"""The integrals of a user's kernel. What SymPy proposes counts only if Arb's quadrature agrees."""

import warnings
from functools import lru_cache

import sympy as sp

from qi_verify.engines.formulas import is_finite
from qi_verify.engines.judged import value_of
from qi_verify.engines.precise.numbers import DEFAULT_DPS, Intervals
from qi_verify.engines.precise.quadrature import SPARE_DIGITS, integral
from qi_verify.errors import AccuracyWarning, InputError
from qi_verify.proof.balls import precision
from qi_verify.proof.budget import Budget

# Budgets in seconds, of which an attempt takes a quarter. The judge is slow only where it fails.
_QUICK, _QUADRATURE, _PATIENT = 4, 12, 120
_FEW_DIGITS = 6


@lru_cache(maxsize=1024)
def closed_integral(integrand: sp.Expr, variables: tuple[sp.Symbol, ...], lower: sp.Expr) -> sp.Expr:
    """The integral from `lower` to ∞ in each variable."""
    rest = list(variables)
    inner = integrand
    while rest and lower == -sp.oo and (gaussian := _gaussian_integral(inner, rest[0])) is not None:
        inner, rest = gaussian, rest[1:]
    value = _value(sp.Integral(inner, *((x, lower, sp.oo) for x in rest))) if rest else inner
    if value is None:
        raise InputError(
            f"no closed form is found and confirmed for the integral of {integrand}; choose another kernel"
        )
    if not is_finite(value) or value.is_real is False:
        raise InputError(f"the integral of {integrand} is {value}; Φ must be real and integrable")
    return value


def _value(whole: sp.Integral) -> sp.Expr | None:
    if (value := Budget(_QUICK).attempt(lambda: value_of(whole))) is not None:
        return value
    proposal = Budget(_PATIENT).attempt(lambda: _proposal(whole))
    if proposal is None:
        return value_of(whole)
    if len(whole.limits) > 1:
        doubt = "could not be checked"
    elif not _agrees(whole, proposal, _FEW_DIGITS)[0]:
        return value_of(whole)
    else:
        agrees, rigorous = _agrees(whole, proposal, DEFAULT_DPS)
        if agrees is False:
            return value_of(whole)
        doubt = (
            "" if agrees and rigorous else f"is borne out only by an estimate of {_FEW_DIGITS} digits or more"
        )
    if doubt:
        warnings.warn(f"{whole} = {proposal} is SymPy's word, and {doubt}", AccuracyWarning, stacklevel=2)
    return proposal


def _proposal(whole: sp.Integral) -> sp.Expr | None:
    value = whole.function
    value = value.rewrite(sp.Piecewise) if value.has(sp.Max, sp.Min, sp.Heaviside) else value
    for limits in whole.limits:
        value = sp.simplify(sp.integrate(value, limits))
    return value if is_finite(value) and not value.has(sp.Integral, sp.AccumBounds) else None


def _agrees(whole: sp.Integral, proposal: sp.Expr, digits: int) -> tuple[bool | None, bool]:
    """Whether quadrature bears a value out, or None if it fails; and whether its error is rigorous."""
    iv, (x, a, b) = Intervals(digits + SPARE_DIGITS), whole.limits[0]
    with warnings.catch_warnings(record=True, action="always") as doubts, precision(iv.bits):
        gap = Budget(_QUADRATURE).attempt(lambda: integral(whole.function, x, a, b, iv) - iv.number(proposal))
    return gap.contains(0) if gap is not None and gap.is_finite() else None, not doubts


def _gaussian_integral(integrand: sp.Expr, x: sp.Symbol) -> sp.Expr | None:
    """∫ polynomial·exp(quadratic) dx over ℝ, or a sum of such, on which SymPy spends seconds; else None."""
    if len(terms := sp.Add.make_args(sp.expand_mul(integrand, deep=False))) > 1:
        parts = [_gaussian_integral(term, x) for term in terms]
        return None if None in parts else sp.Add(*parts)
    factors = sp.Mul.make_args(integrand)
    exponent = sp.Add(*(f.exp for f in factors if isinstance(f, sp.exp))).as_poly(x)
    polynomial = sp.Mul(*(f for f in factors if not isinstance(f, sp.exp))).as_poly(x)
    if exponent is None or polynomial is None or exponent.degree() != 2 or not exponent.LC().is_negative:
        return None
    a, b, c = exponent.all_coeffs()
    centred = polynomial.as_expr().subs(x, x - b / (2 * a)).as_poly(x)
    halves = ((k, sp.Rational(n + 1, 2)) for (n,), k in centred.terms() if n % 2 == 0)
    total = sp.Add(*(k * sp.gamma(half) / (-a) ** half for k, half in halves))
    return sp.factor(total) * sp.exp(sp.expand(c - b**2 / (4 * a)))
