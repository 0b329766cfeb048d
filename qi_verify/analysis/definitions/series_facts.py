"""What the findings of a series share."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from scipy.special import roots_sh_legendre

from qi_verify.analysis.definitions.finding import Finding
from qi_verify.define.function_series import Series
from qi_verify.define.functionals import Weighted
from qi_verify.define.stated import Values
from qi_verify.engines.formulas import in_floats
from qi_verify.engines.series import SeriesRule
from qi_verify.errors import InputError

DIGITS = 30
_TERMS = 256


@dataclass
class Facts:
    """In `rule` the index n is a symbol, and so is each other parameter that has no value."""

    definition: Series
    found: dict[str, Finding] = field(default_factory=dict)

    @cached_property
    def n(self) -> sp.Symbol | None:
        symbols = self.definition.symbols
        in_limit = [s for s in symbols.values() if self.definition.index[2].has(s)]
        whole = [s for s in symbols.values() if s.is_integer]
        return symbols.get("n") or next((group[0] for group in (in_limit, whole) if len(group) == 1), None)

    @cached_property
    def _fixed(self) -> Values:
        return {symbol: value for symbol, value in self.definition.defaults.items() if symbol != self.n}

    @cached_property
    def rule(self) -> SeriesRule:
        return self.definition.rule(self._fixed)

    @cached_property
    def others(self) -> Values:
        """Arbitrary and different values for the free parameters other than n."""
        free = [(s, v) for s, v in self.definition.sample().items() if s != self.n and s not in self._fixed]
        return {
            s: v + k if self.definition.parameters[s.name].high is None else v
            for k, (s, v) in enumerate(free)
        }

    def at(self, n: int) -> Values:
        return self.others | ({} if self.n is None else {self.n: sp.Integer(n)})

    @cached_property
    def where(self) -> dict[sp.Symbol, Any]:
        ends = [end.xreplace(self._fixed) for end in self.definition.domain]
        found = {self.rule.x: sp.Interval(*ends, *map(self._is_void, ends))}
        for symbol in self.at(1):
            own = self.definition.parameters[symbol.name]
            if symbol == self.n or (own.type == "integer" and own.low is not None):
                found[symbol] = sp.Range(max(own.low or 0, int(symbol == self.n)), sp.oo)
        return found

    def _is_void(self, end: sp.Expr) -> bool:
        """Whether all terms of an endless series vanish at an end, as Meyer-König and Zeller's do at 1."""
        return bool(self.rule.endless and end.is_finite and self.rule.basis.xreplace({self.rule.x: end}) == 0)

    @property
    def indices(self) -> dict[sp.Symbol, Any]:
        return {self.rule.k: sp.Range(self.rule.low, self.rule.high + 1)}

    @property
    def scope(self) -> str:
        start, end = self.where[self.rule.x].args[:2]
        symbols = [self.n.name] if self.n is not None else []
        symbols += [
            s.name + (" > 0" if s.is_positive else " ≥ 0" if s.is_nonnegative else "") for s in self.others
        ]
        domain = f"{self.rule.x} from {start} to {end}".replace("oo", "∞")
        domain += "".join(f", without {edge}" for edge in (start, end) if self._is_void(edge))
        return f"all {', '.join(symbols)}, and {domain}" if symbols else domain

    def span(self, n: int) -> tuple[sp.Expr, sp.Expr]:
        """The domain, or a bounded part of it."""
        start, end = (sp.S(end).xreplace(self.at(n)) for end in self.where[self.rule.x].args[:2])
        start = start if start.is_finite else min(end, 1) - 2
        return start, end if end.is_finite else start + 2

    def points(self, n: int) -> list[sp.Expr]:
        start, end = self.span(n)
        return [start + (end - start) * sp.Rational(k, 29) for k in (6, 17, 11, 25)]

    @property
    def noise(self) -> float:
        """Of `numerically`. Endlessly many integrals take too long in the precise tier."""
        return 1e-10 if self.rule.endless and self.rule.weight is not None else 1e-25

    def numerically(self, f: sp.Expr, n: int, x: sp.Expr) -> Any:
        if self.noise > 1e-16:
            return mpmath.mpf(self._by_quadrature(f, n, float(x)))
        if (key := (f, n)) not in self._operators:
            values = {symbol.name: value for symbol, value in self.at(n).items()}
            self._operators[key] = self.definition.precise(sp.Lambda(self.rule.t, f), dps=DIGITS, **values)
        return mpmath.mpf(self._operators[key](x))

    def _by_quadrature(self, f: sp.Expr, n: int, x: float) -> float:
        """Two Gauss rules must agree, and the last terms must be negligible."""
        rule = self.definition.rule(self._fixed | self.at(n))
        k, results = np.array([*rule.spans(_TERMS)][-1], float)[:, None], []
        (start, end), weight = rule.limits_in_floats(k), rule.weight_in_floats
        for u, shares in map(roots_sh_legendre, (300, 400)):
            t, stretch = (
                (start + u / (1 - u), (1 - u) ** -2)
                if rule.end == sp.oo
                else (start + (end - start) * u, end - start)
            )
            integrals = (weight(t, k) * in_floats(f, (rule.t,))(t) * stretch) @ shares  # type: ignore[misc]
            terms = rule.basis_in_floats(np.array(x), k[:, 0], 0) * integrals
            results.append(terms.sum())
        if (
            not abs(results[0] - results[1]) + np.abs(terms[rule.outermost(len(k))]).sum()
            < self.noise * (1 + abs(results[1])) / 10
        ):
            raise InputError("the series could not be summed in numbers")
        return float(results[1])

    @cached_property
    def _operators(self) -> dict[Any, Any]:
        return {}

    def value(self, name: str) -> Any:
        return self.found[name].exact if name in self.found and self.found[name].established else None

    def proved(self, name: str) -> bool:
        return self.value(name) is not None and self.found[name].evidence.exact


def with_assumptions(definition: Series) -> tuple[Facts, Values]:
    """The same series in symbols that say what they must be, and the way back to the user's own.

    A free parameter of which nothing is known counts as positive.
    """
    k, low, high = definition.index
    plain, functional = Facts(definition), definition.functional
    known: dict[sp.Symbol, dict[str, bool]] = {definition.variable: {"real": True}}
    known[k] = {"integer": True, "nonnegative": True} if low.is_nonnegative else {"integer": True}
    if isinstance(functional, Weighted):
        known[functional.limits[0]] = {"real": True}
    for symbol in plain.others:
        if sp.Tuple(low, high).has(symbol):
            known[symbol] = {"integer": True, "nonnegative": True}
        elif symbol.is_nonnegative is None and definition.parameters[symbol.name].low is None:
            known[symbol] = {"positive": True}
    if plain.n is not None:
        known[plain.n] = {"integer": True, "positive": True}
    # The domain and the limits say what x and k are, whatever their symbols were declared to be.
    new = {
        s: sp.Symbol(s.name, **(more if s in (k, definition.variable) else s.assumptions0 | more))
        for s, more in known.items()
        if not isinstance(s, sp.Dummy)
    }

    def renamed(part: Any) -> Any:
        return tuple(map(renamed, part)) if isinstance(part, tuple) else part.xreplace(new)

    functional = replace(
        functional, **{f.name: renamed(getattr(functional, f.name)) for f in fields(functional)}
    )
    basis, index, variable, domain = renamed(
        (definition.basis, definition.index, definition.variable, definition.domain)
    )
    twin = Series(definition.id, basis, functional, index, variable, domain, definition.parameters)
    return Facts(twin), {symbol: own for own, symbol in new.items()}
