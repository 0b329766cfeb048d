"""Whether a series interpolates, is positive, keeps shapes and is smooth."""

from typing import Any

import mpmath
import numpy as np
import sympy as sp

from qi_verify.analysis.definitions.finding import Finding, outcome
from qi_verify.analysis.definitions.numbers import Undecided
from qi_verify.analysis.definitions.series_facts import DIGITS, Facts
from qi_verify.analysis.definitions.series_moments import ratio
from qi_verify.analysis.definitions.shape import SHAPES, refuted, sign_finding
from qi_verify.analysis.definitions.subject import needs_values
from qi_verify.claims.evidence import short
from qi_verify.engines.judged import is_real, same
from qi_verify.engines.series import SeriesRule
from qi_verify.proof.bounds import decide_sign
from qi_verify.proof.zero import decide_identity


def interpolates(facts: Facts) -> Finding:
    """A function that is smooth will do as a witness."""
    rule, n = facts.rule, 7
    places = facts.points(n)
    if rule.weight is None:
        start, end = facts.span(n)
        nodes = (rule.start.xreplace(facts.at(n) | {rule.k: sp.Integer(k)}) for k in range(1, 6))
        places = [node for node in nodes if node.is_real and start <= node <= end]
    for f, x in ((f, x) for f in (rule.t**2, sp.sin(11 * rule.t)) for x in places):
        if (
            abs(gap := facts.numerically(f, n, x) - mpmath.mpf(sp.N(f.subs(rule.t, x), DIGITS)))
            > 1000 * facts.noise
        ):
            return refuted(
                "interpolates",
                {
                    "f": f,
                    **{str(s): v for s, v in facts.at(n).items()},
                    "x": x,
                    "Lf(x) − f(x)": short(gap, 6),
                },
            )
    raise Undecided("no witness against it was found, and there is no proof")


def _not_negative(expr: sp.Expr, where: dict[sp.Symbol, Any], rule: SeriesRule) -> bool:
    """Factor by factor. k runs over its range; as a real number if a factor is to be decided."""
    k, first = rule.k, sp.Dummy("j", integer=True, nonnegative=True)

    def decided(part: sp.Expr, strict: bool = False) -> bool:
        if rule.low.is_infinite or not part.has(k):
            cases = [part]
        elif rule.high.is_infinite:
            cases = [part.xreplace({k: rule.low + first})]
        else:  # what is linear in k is decided at its ends
            cases = (
                [part.xreplace({k: end}) for end in (rule.low, rule.high)]
                if part.is_polynomial(k) and sp.degree(part, k) <= 1
                else [sp.S(-1)]
            )
        return all(
            decide_sign(
                case, {s: d for s, d in where.items() if case.has(s)}, strict=strict, certify=False
            ).holds
            for case in cases
        )

    def of(part: sp.Expr) -> bool:
        if part.is_Mul and all(map(of, part.args)):
            return True
        if part.is_Pow and (of(part.base) or (part.exp.is_Integer and part.exp % 2 == 0)):
            return True
        if part.func is sp.binomial:
            return decided(part.args[1]) and decided(part.args[0] - part.args[1] + 1)
        if part.func in (sp.factorial, sp.gamma, sp.RisingFactorial):
            return all(map(decided, part.args))
        return (part.func is sp.exp and is_real(part.args[0])) or decided(part)

    return of(expr)


def _over_functional(facts: Facts) -> dict[sp.Symbol, Any]:
    rule = facts.rule
    plain = rule.start.is_number and rule.end.is_number
    return facts.where | {rule.t: sp.Interval(rule.start, rule.end) if plain else sp.S.Reals}


def _is_positive(facts: Facts) -> bool:
    rule = facts.rule
    if not _not_negative(rule.basis, facts.where, rule):
        return False
    oriented = (
        rule.end == sp.oo
        or rule.start == -sp.oo
        or _not_negative(sp.factor(rule.end - rule.start), facts.where, rule)
    )
    return rule.weight is None or (oriented and _not_negative(rule.weight, _over_functional(facts), rule))


def _totally_positive(
    term: sp.Expr, variable: sp.Symbol, where: dict[sp.Symbol, Any], rule: SeriesRule
) -> bool:
    """Whether a positive term is c_k g(x) ρ(x)^k with a rising ρ: its logarithm's mixed derivative says
    so.
    """
    step = ratio(term, rule.k)
    if not step.is_rational_function(variable, rule.k):
        return False
    growth, domain = sp.factor(sp.cancel(step.diff(variable) / step)), where[variable]
    inside = where | {variable: domain.interior, rule.k: sp.Range(rule.low, rule.high)}
    return (
        not growth.has(rule.k)
        and bool(decide_sign(growth, {s: d for s, d in inside.items() if growth.has(s)}, certify=False).holds)
        and bool(same(term.xreplace({rule.k: rule.k + 1}), step * term, inside))
    )


def _diminishes_variation(facts: Facts) -> bool:
    """Then Lf − line changes sign no more often than f − line does, and in the same order (Karlin, 1968)."""
    rule, k = facts.rule, facts.rule.k
    if not _totally_positive(rule.basis, rule.x, facts.where, rule):
        return False
    if rule.weight is not None and not (rule.start + rule.end).has(k):
        return _totally_positive(rule.weight, rule.t, _over_functional(facts), rule)
    return _not_negative(sp.factor(rule.start.xreplace({k: k + 1}) - rule.end), facts.where, rule)


def keeps(facts: Facts, r: int) -> Finding:
    rule = facts.rule
    if r == 0 and _is_positive(facts):
        return sign_finding(
            "positive",
            None,
            outcome(True, "Each factor of the basis, and of the functional's weight, is not negative."),
        )
    needed = ["positive", *(f"moment_{m}" for m in range(r))]
    if r and all(facts.value(name) for name in needed) and facts.value("moment_0") == 1:
        slope = sp.factor(facts.value("moment_1").diff(rule.x)) if r == 2 else sp.S.One
        straight = not slope.has(rule.x) and decide_identity(slope, 0, certify=False).holds is False
        if straight and _diminishes_variation(facts):
            summary = (
                "The basis and the functionals are totally positive, so $Lf$ crosses no "
                + ("level", "line")[r - 1]
                + " more often than $f$ does (Karlin, 1968)."
            )
            return sign_finding(SHAPES[r], None, outcome(True, summary, exact=all(map(facts.proved, needed))))
    witness = _broken(facts, r)
    if facts.others:
        raise Undecided(needs_values(tuple(facts.others)))
    if witness is None:
        raise Undecided("no witness against it was found, and there is no proof")
    return refuted(SHAPES[r], witness)


def _broken(facts: Facts, r: int) -> dict[str, Any] | None:
    """Smooth spikes, steps and hinges, by the fast tier; the worst is then tried in the precise one."""
    t = facts.rule.t
    for n in (3, 8):
        start, end = facts.span(n)
        points = [start + (end - start) * sp.Rational(k, 32) for k in range(1, 32)]
        rises = [40 * (t - corner) / (end - start) for corner in points[1::4]]
        functions = [(1 / (1 + u**2) ** 2, sp.atan(u), sp.sqrt(1 + u**2))[r] for u in rises]
        for f in [*(sign * t**m for m in range(r) for sign in (sp.S.One, -sp.S.One)), *functions]:
            values = facts.definition.fast(sp.Lambda(t, f), **{s.name: v for s, v in facts.at(n).items()})(
                np.array(points, float)
            )
            if (differences := np.diff(values, r)).min() < -1e-11:
                places = points[differences.argmin() :][: r + 1]
                if (
                    np.diff(np.array(exact := [facts.numerically(f, n, x) for x in places], object), r)[0]
                    < -1000 * facts.noise
                ):
                    return {
                        "f": f,
                        "n": n,
                        "x": ", ".join(map(str, places)),
                        "Lf(x)": ", ".join(short(v, 12) for v in exact),
                    }
    return None


def smoothness(facts: Facts) -> Finding:
    rule = facts.rule
    if not (_smooth(rule.basis, facts) if not rule.endless else _power_series(facts)):
        raise Undecided(
            "the basis is neither of rational functions and exponentials, nor that of a power series"
        )
    return Finding(
        name="smoothness",
        exact=sp.oo,
        words="all",
        evidence=outcome(
            True,
            "For a bounded $f$, the result is a power series within its circle of convergence."
            if rule.endless
            else "It is a finite sum of smooth functions.",
        ),
        variant="the same of |x|",
        control=outcome(_smooth(abs(rule.x), facts), "That has a corner."),
    )


def _smooth(expr: sp.Expr, facts: Facts) -> bool:
    """On all of the domain, for each index. A power needs a whole exponent ≥ 0, or else a positive base."""
    rule = facts.rule
    if not expr.has(rule.x) or expr == rule.x:
        return True
    if not all(_smooth(part, facts) for part in expr.args):
        return False
    if expr.func not in (sp.Pow, sp.RisingFactorial):
        return expr.func in (sp.Add, sp.Mul, sp.exp, sp.sin, sp.cos)
    base, count = expr.args
    if same(sp.floor(count, evaluate=False), count) and _not_negative(count, facts.where, rule):
        return True
    where = {s: domain for s, domain in (facts.where | facts.indices).items() if base.has(s)}
    return expr.is_Pow and bool(decide_sign(base, where, strict=True, certify=False).holds)


def _power_series(facts: Facts) -> bool:
    """g(x) Σ c_k ρ(x)^k with a positive sum 1/g, and a rational, rising ρ, on a domain whose right end is
    open.
    """
    rule = facts.rule
    ready = facts.value("positive") and facts.value("moment_0") == 1 and facts.where[rule.x].right_open
    return bool(ready) and rule.low.is_finite and _totally_positive(rule.basis, rule.x, facts.where, rule)
