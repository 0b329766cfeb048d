"""Guessing the moments of a series in closed form. Nothing here is a verdict: the judge checks each guess."""

from itertools import count
from typing import Any

import sympy as sp

from qi_verify.engines.judged import value_of
from qi_verify.engines.series import SeriesRule
from qi_verify.proof.budget import Budget

_SECONDS = 8


def sample_of_power(rule: SeriesRule, m: int) -> sp.Expr:
    """λ_k(t^m), as it stands in the series."""
    if rule.weight is None:
        return rule.start**m
    if not rule.weight.has(rule.t):
        return sp.factor(rule.weight * (rule.end ** (m + 1) - rule.start ** (m + 1)) / (m + 1))
    return sp.Integral(rule.weight * rule.t**m, (rule.t, rule.start, rule.end))


def ratio(term: sp.Expr, k: sp.Symbol) -> sp.Expr:
    """term(k + 1)/term(k)."""
    quotient = (term.xreplace({k: k + 1}) / term).rewrite(sp.gamma, piecewise=False)
    return sp.factor(sp.powsimp(sp.expand_func(sp.expand_power_base(quotient, force=True)), force=True))


def _euler_integral(rule: SeriesRule, m: int) -> sp.Expr | None:
    """For the weights t^a times (1 − t)^b, exp(−ct) or (1 + t)^−b, which the logarithm's derivative shows."""
    t, weight = rule.t, rule.weight
    assert weight is not None
    slope = sp.cancel(
        sum(sp.powsimp(factor.diff(t) / factor, force=True) for factor in sp.Mul.make_args(weight))
    )
    if rule.start != 0 or not slope.is_rational_function(t):
        return None
    a = sp.cancel(slope * t).subs(t, 0)
    rest = sp.cancel(slope - a / t)
    if rule.end == 1 and not (b := sp.cancel(rest * (t - 1))).has(t):
        shape, value = (1 - t) ** b, sp.gamma(b + 1) / sp.gamma(a + m + b + 2)
    elif rule.end == sp.oo and not rest.has(t):
        shape, value = sp.exp(rest * t), (-rest) ** (-a - m - 1)
    elif rule.end == sp.oo and not (b := sp.cancel(-rest * (t + 1))).has(t):
        shape, value = (1 + t) ** -b, sp.gamma(b - a - m - 1) / sp.gamma(b)
    else:
        return None
    factor = sp.powsimp(sp.expand_power_base(weight / (t**a * shape), force=True), force=True).subs(
        t, sp.S.Half
    )
    whole = (factor * value * sp.gamma(a + m + 1)).rewrite(sp.gamma, piecewise=False)
    return sp.factor(sp.powsimp(sp.gammasimp(sp.expand_func(whole)), force=True))


def means_of_powers(rule: SeriesRule, top: int) -> list[sp.Expr] | None:
    """Σ b_k k^i / Σ b_k for i ≤ top.

    If b_{k+1} Q(k) = b_k P(k), then Σ b_k (P(k) g(k+1) − Q(k−1) g(k)) is 0.
    """
    k, step = rule.k, ratio(rule.basis, rule.k)
    if not step.is_rational_function(k):
        return None
    above, below = sp.fraction(step)
    means = [sp.S.One]
    for power in count():
        if len(means) > top:
            return means
        relation = sp.Poly(above * (k + 1) ** power - below.xreplace({k: k - 1}) * k**power, k)
        if relation.degree() != len(means):
            return None
        *lower, leading = reversed(relation.all_coeffs())
        means.append(sp.cancel(-sum(c * mean for c, mean in zip(lower, means, strict=True)) / leading))
    return None


def guesses(rule: SeriesRule, m: int) -> tuple[sp.Expr, list[sp.Expr | None]]:
    """λ_k(t^m) without an integral if that can be had, and L(t^m)(x) if the basis adds up to 1."""
    sample = sample_of_power(rule, m)
    closed = _euler_integral(rule, m) if sample.has(sp.Integral) else sample
    if closed is None or not closed.is_polynomial(rule.k):
        return closed or sample, []
    powers = sp.Poly(closed, rule.k).all_coeffs()[::-1]
    means = means_of_powers(rule, len(powers) - 1)
    return closed, [sum(c * mean for c, mean in zip(powers, means, strict=True))] if means else []


def by_summing(rule: SeriesRule, sample: sp.Expr, where: dict[sp.Symbol, Any]) -> sp.Expr | None:
    """The judge's sum inside the domain; or else SymPy's, on the branch where it converges."""

    def summed() -> sp.Expr:
        limits, inside = (rule.k, rule.low, rule.high), where | {rule.x: where[rule.x].interior}
        if (total := value_of(sp.Sum(rule.basis * sample, limits), inside)) is None:
            total = sp.summation(rule.basis * sample.doit(), limits)
        return sp.simplify(total.replace(sp.Piecewise, lambda *branches: branches[0][0]))

    found = Budget(_SECONDS).attempt(summed)
    return None if found is None or found.has(sp.Sum, sp.Integral, sp.hyper, sp.nan) else found
