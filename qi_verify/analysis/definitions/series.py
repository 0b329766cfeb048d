"""The findings of a series L_n f = Σ_k b_k(x) λ_k(f), for all n."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from math import comb, factorial
from typing import Any

import mpmath
import numpy as np
import sympy as sp

from qi_verify._runtime.limits import Overrun, time_limit
from qi_verify.analysis.definitions import series_moments
from qi_verify.analysis.definitions.constants import unit_norm
from qi_verify.analysis.definitions.finding import Finding, attempt, formula, outcome
from qi_verify.analysis.definitions.numbers import Undecided
from qi_verify.analysis.definitions.series_facts import Facts, with_assumptions
from qi_verify.analysis.definitions.series_shape import interpolates, keeps, smoothness
from qi_verify.claims import Evidence, Figure, Plot, identities, identity, maximum
from qi_verify.claims import Series as Curve
from qi_verify.claims.evidence import short
from qi_verify.define.function_series import Series
from qi_verify.engines.sampling import has_fine_detail
from qi_verify.errors import InputError
from qi_verify.proof.budget import Budget
from qi_verify.proof.zero import decide_identity

_MOMENTS = 5
_PLOT_SECONDS = 3.0
_PROOF_SECONDS = 8.0  # past which a moment is only confirmed
_TRIED = (1, 2, 3, 7, 12)  # values of n, past the least one for which the moment exists


def of_series(definition: Series, given: Mapping[str, Any]) -> dict[str, Finding]:
    facts, own = with_assumptions(definition)
    found = facts.found
    finders: dict[str, Callable[[], Finding]] = {
        **{f"moment_{m}": partial(_moment, facts, m) for m in range(_MOMENTS)},
        "degree": partial(_degree, facts),
        "interpolates": partial(interpolates, facts),
        **{name: partial(keeps, facts, r) for r, name in enumerate(("positive", "monotone", "convex"))},
        "smoothness": partial(smoothness, facts),
        "lebesgue_constant": partial(_norm, facts),
        "error_constant": partial(_error_constant, facts),
        **{f"voronovskaya_{r}": partial(_voronovskaya, facts, r) for r in (1, 2)},
    }
    for name, find in finders.items():
        with mpmath.workdps(40):
            found[name] = attempt(name, facts.scope, find)
    if facts.n is not None and facts.n.name in given:
        at = {facts.n: facts.definition.defaults[facts.n]}
        for name in (name for name in found if getattr(facts.value(name), "has", lambda _: False)(facts.n)):
            value = sp.factor(found[name].exact.xreplace(at))
            found[name] = found[name].adding(
                f"for {facts.n} = {at[facts.n]}, {formula(value)}", at_given_n=sp.sstr(value)
            )
    with suppress(InputError, Undecided, Overrun), time_limit(_PLOT_SECONDS, processor=True):
        found["degree"] = found["degree"].showing(_basis(facts))
        found["error_constant"] = found["error_constant"].showing(_convergence(facts))
    formulas = (name for name, finding in found.items() if isinstance(finding.exact, sp.Expr))
    return found | {name: replace(found[name], exact=found[name].exact.xreplace(own)) for name in formulas}


def _moment(facts: Facts, m: int) -> Finding:
    rule, name = facts.rule, f"moment_{m}"
    sample, guessed = series_moments.guesses(rule, m)
    mass = facts.value("moment_0")
    guessed += [
        guess * mass / series_moments.guesses(rule, 0)[0] for guess in guessed if mass not in (None, 1)
    ]
    guess = next((guess for guess in guessed if _agrees(facts, m, guess, _TRIED[2:3]).holds), None)
    if guess is None and (m == 0 or facts.value(f"moment_{m - 1}") is not None):
        guess = series_moments.by_summing(rule, sample, facts.where)
    if guess is None or not (seen := _agrees(facts, m, guess, _TRIED)).holds:
        raise Undecided("no closed form for it was found")
    guess, least = _tidy(guess, rule.x), _least(facts, guess)
    where = facts.where | ({facts.n: sp.Range(least, sp.oo)} if least > 1 else {})
    evidence = seen
    with suppress(Overrun), time_limit(_PROOF_SECONDS, processor=True):
        if (proof := _proof(facts, m, sample, guess, where)).holds is False:
            raise Undecided("the closed form that was guessed fails for some values")
        evidence = replace(proof, summary="The sum has this closed form.", scope="") if proof.holds else seen
    if not evidence.exact and has_fine_detail(rule.basis * sample):
        raise Undecided("no closed form was proved, and the series holds a number too fine to test one")
    if least > 1:
        evidence = replace(evidence, scope=f"{facts.scope}, with {facts.n} at least {least}")
    return Finding(
        name=name,
        exact=guess,
        words=f"L({('1', 't')[m] if m < 2 else f't^{m}'}) = {formula(guess)}",
        evidence=evidence,
        method="The closed form is guessed from the ratio of neighbouring terms. It is then "
        "compared with the "
        "series in numbers, and proved by a recurrence or a known series.",
        variant="the closed form plus 0.001",
        control=_agrees(facts, m, guess + sp.Rational(1, 1000), _TRIED[:1]),
    )


def _proof(facts: Facts, m: int, sample: sp.Expr, guess: sp.Expr, where: dict[sp.Symbol, Any]) -> Evidence:
    rule, stated = facts.rule, series_moments.sample_of_power(facts.rule, m)
    if stated != sample and not decide_identity(stated, sample, where | facts.indices, certify=False).holds:
        return outcome(None, "")
    limits = (rule.k, rule.low, rule.high)
    means = sample.is_polynomial(rule.k) and series_moments.means_of_powers(rule, sp.degree(sample, rule.k))
    if not means or not sample.has(*facts.others) or facts.value("moment_0") != 1:
        return identity(sp.Sum(rule.basis * sample, limits), guess, where=where)
    # With more symbols it is far quicker to sum the powers of k, and to combine them after.
    cases = {f"the power {i}": (sp.Sum(rule.basis * rule.k**i, limits), mean) for i, mean in enumerate(means)}
    combined = sum(
        c * mean for c, mean in zip(sp.Poly(sample, rule.k).all_coeffs()[::-1], means, strict=True)
    )
    return identities(cases | {"their combination": (combined, guess)}, where=where)


def _tidy(value: sp.Expr, x: sp.Symbol) -> sp.Expr:
    top, bottom = sp.fraction(sp.factor(sp.together(value)))
    if not top.is_polynomial(x) or bottom.has(x):
        return top / bottom
    terms = sp.Poly(top, x).terms()
    return sp.Add(*(sp.factor(c) * x**k for (k,), c in terms)) / bottom


def _least(facts: Facts, guess: sp.Expr) -> int:
    """The first n past the poles of a closed form."""
    bottom = sp.denom(sp.together(guess.xreplace(facts.others)))
    poles = sp.roots(bottom, facts.n) if facts.n is not None and bottom.is_polynomial(facts.n) else {}
    return max((int(pole) + 1 for pole in poles if pole.is_Rational and pole > 0), default=1)


def _agrees(facts: Facts, m: int, guess: sp.Expr, tried: tuple[int, ...]) -> Evidence:
    offset = _least(facts, guess) - 1
    for n in tried if facts.n is not None else [1]:
        for x in facts.points(n + offset)[:2]:
            try:
                value = facts.numerically(facts.rule.t**m, n + offset, x)
            except InputError:
                return outcome(None, "The series has no value there.")
            wanted = mpmath.mpf(sp.N(guess.xreplace(facts.at(n + offset) | {facts.rule.x: x}), 40))
            if not abs(value - wanted) <= facts.noise * (1 + abs(wanted)):
                witness = {
                    "n": n + offset,
                    "x": x,
                    "the series": short(value, 8),
                    "the closed form": short(wanted, 8),
                }
                return outcome(False, "The series has another value.", exact=False, witness=witness)
    return outcome(
        True, f"The series agrees to within {facts.noise:g}, for {len(tried)} values of $n$.", exact=False
    )


def _degree(facts: Facts) -> Finding:
    for m in range(_MOMENTS):
        moment = facts.value(f"moment_{m}")
        kept = outcome(None, "") if moment is None else identity(moment, facts.rule.x**m, where=facts.where)
        if kept.holds:
            continue
        if not (
            witness := _missed_power(facts, m) or (kept.holds is False and {"f": f"t^{m}", **kept.witness})
        ):
            break
        exact = kept.holds is False and all(facts.proved(f"moment_{k}") for k in range(m + 1))
        return Finding(
            name="degree",
            exact=sp.Integer(m - 1),
            words={0: "-1, not even constants", 1: "0, constants only"}.get(m, str(m - 1)),
            evidence=outcome(True, "This is read off the moments.", exact=exact, witness=witness),
            variant="one degree more",
            control=outcome(False, f"$t^{m}$ is not reproduced.", witness=witness),
        )
    raise Undecided(f"it is at least {m - 1}, and the moments do not tell more")


def _missed_power(facts: Facts, m: int) -> dict[str, Any] | None:
    for n, place in ((size, place) for size in (7, 12) for place in facts.points(size)):
        if (
            abs(gap := facts.numerically(facts.rule.t**m, n, place) - mpmath.mpf(place**m))
            > 1000 * facts.noise
        ):
            values = {str(symbol): value for symbol, value in facts.at(n).items()}
            return {"f": f"t^{m}", **values, "x": place, "Lf(x) − f(x)": short(gap, 6)}
    return None


def _needing(facts: Facts, *names: str) -> bool:
    """Whether these findings are all proved. Each must be established, and no property may fail."""
    for name in names:
        if facts.value(name) is None or facts.value(name) is False:
            raise Undecided(
                f"it is derived only for a positive series whose first moments are known; see {name}"
            )
    return all(map(facts.proved, names))


def _norm(facts: Facts) -> Finding:
    exact = _needing(facts, "positive", "moment_0")
    if facts.value("moment_0") != 1:
        raise Undecided("it is the largest value of the moment 0, which is not constant")
    return unit_norm(exact)


def _central(facts: Facts, m: int) -> sp.Expr:
    """L((t − x)^m)(x)."""
    terms = (comb(m, i) * facts.value(f"moment_{i}") * (-facts.rule.x) ** (m - i) for i in range(m + 1))
    return sp.factor(sp.together(sum(terms)))


def _error_constant(facts: Facts) -> Finding:
    """If a positive series reproduces lines, Peano's kernel has one sign, and its integral is μ₂/2."""
    if facts.value("degree") != 1:
        raise Undecided(
            "it is derived only for a positive series of degree 1; Voronovskaya's factors give the "
            "error for large n"
        )
    exact = _needing(facts, "positive", "degree", "moment_2")
    scale, shape = (_central(facts, 2) / 2).as_independent(facts.rule.x, as_Add=False)
    sign, domain = sp.sign(scale.xreplace(facts.at(7))), facts.where[facts.rule.x]
    if shape.free_symbols | domain.free_symbols != {facts.rule.x}:
        raise Undecided("it is the largest value of L((t − x)²)/2, which was not found for all parameters")
    top = maximum(sign * shape, {facts.rule.x: domain})
    if top.exact is None and top.upper != sp.oo:
        raise Undecided("the largest value of L((t − x)²)/2 has no closed form that was found")
    value = sp.oo if top.upper == sp.oo else sign * scale * top.exact
    lower = (
        identity(sign * shape.subs(top.place) * sp.Rational(999, 1000), top.exact) if value != sp.oo else None
    )
    return Finding(
        name="error_constant",
        exact=value,
        words=(
            "infinite on the whole domain" if value == sp.oo else f"{formula(value)} in |f - Lf| ≤ C max |f″|"
        )
        + f"; at x it is {formula(scale * shape)}",
        more={"order": 2, "pointwise": sp.sstr(scale * shape)},
        evidence=outcome(
            True,
            r"The Peano kernel has one sign, so $f = t^2$ is the worst case.",
            exact=exact,
            certificate=top.certificate,
        ),
        variant="a bound 0.1% lower" if lower else "the same on a bounded interval",
        control=lower
        or outcome(
            maximum(sign * shape, {facts.rule.x: sp.Interval(*sorted(facts.points(7)[:2]))}).upper == sp.oo,
            "There it is finite.",
        ),
    )


def _voronovskaya(facts: Facts, r: int) -> Finding:
    """Taylor's remainder is o((t − x)²), which a positive series with n μ₄ → 0 takes to o(1/n)."""
    exact, n = _needing(facts, "positive", *(f"moment_{m}" for m in range(_MOMENTS))), facts.n
    if n is None:
        raise Undecided("no parameter is called n, or bounds the index")
    where = {symbol: domain for symbol, domain in facts.where.items() if symbol != n}

    def limit(term: sp.Expr) -> sp.Expr:
        value = Budget(_PROOF_SECONDS).attempt(lambda: sp.factor(sp.limit(term, n, sp.oo)))
        if (
            value is None
            or value.has(sp.oo, -sp.oo, sp.Limit, sp.nan)
            or not identity(sp.Limit(term, n, sp.oo), value, where=where).holds
        ):
            raise Undecided(f"{n} (Lf − f) was not shown to have a limit")
        return value

    if limit(n * (_central(facts, 0) - 1)) != 0 or limit(n * _central(facts, 4)) != 0:
        raise Undecided(f"{n} (Lf − f) does not tend to a sum of multiples of f′ and f″")
    value = limit(term := n * _central(facts, r) / factorial(r))
    return Finding(
        name=f"voronovskaya_{r}",
        exact=value,
        words=formula(value),
        evidence=outcome(
            True,
            rf"This is $\lim {n} L((t - x)^{r}) / {r}!$. The series is positive, and ${n} L((t - "
            rf"x)^4)$ tends to 0, so no higher derivative appears in $\lim {n} (Lf - f)$.",
            exact=exact,
        ),
        variant="that factor plus 1",
        control=identity(sp.Limit(term, n, sp.oo), value + 1, where=where),
    )


def _window(facts: Facts, n: int) -> Any:
    start, end = facts.span(n)
    return np.linspace(float(start), float(end), 121)


def _basis(facts: Facts) -> Figure:
    n = 6
    rule, x = facts.definition.rule(facts.definition.sample() | facts.at(n)), _window(facts, n)
    indices = [k for k in next(rule.spans()) if abs(k) < 14]
    curves = [Curve("", x, rule.basis_in_floats(x, np.array(float(k)), 0)) for k in indices]
    return Figure(
        f"The basis functions{f' for ${facts.n} = {n}$' * (facts.n is not None)}.",
        [Plot(curves, xlabel="$x$", ylabel="$b_k(x)$")],
    )


def _convergence(facts: Facts) -> Figure:
    if facts.n is None:
        raise Undecided
    sizes, errors, bounds = [8, 16, 32, 64, 128], [], []
    for n in sizes:
        x, values = _window(facts, n)[1:-1:4], {s.name: v for s, v in facts.at(n).items()}
        errors.append(
            np.abs(facts.definition.fast(lambda t: np.sin(t + 1), **values)(x) - np.sin(x + 1)).max()
        )
        if facts.value("error_constant") is not None:
            bound = (_central(facts, 2) / 2).xreplace(facts.at(n))
            bounds.append(max(float(bound.subs(facts.rule.x, place)) for place in x))
    curves = [Curve(r"measured, on $\sin(x + 1)$", sizes, errors, "line+points")]
    curves += [Curve("the proved bound", sizes, bounds, "dashed")] if bounds else []
    plot = Plot(curves, xlabel=f"${facts.n}$", ylabel="largest error", xlog=True, ylog=True)
    return Figure(f"Convergence for $x$ from {x[0]:.2g} to {x[-1]:.2g}, as the fast tier gives it.", [plot])
