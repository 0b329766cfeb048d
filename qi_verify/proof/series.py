"""Limits, from expansions in a small positive t whose errors are kept track of."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from fractions import Fraction
from functools import reduce

import sympy as sp

from qi_verify.proof.normal import Normaliser, normal_form, vanishes
from qi_verify.proof.parts import parts_of
from qi_verify.proof.pieces import BRANCHING, hazards, settled
from qi_verify.proof.reading import Y, variable
from qi_verify.proof.regions import COMPLEX, NOUGHT, POSITIVE, REAL, Range, Region, Split
from qi_verify.proof.rings import expanded, powers_of
from qi_verify.proof.signs import signs
from qi_verify.proof.terms import (
    HALF,
    INFINITY,
    ONE,
    PI,
    ZERO,
    Open,
    Term,
    add,
    branches,
    call,
    has_a_cut,
    in_factorials,
    rebuilt,
    slope,
    substitute,
    summands,
    term,
    walk,
)
from qi_verify.proof.writing import shown

Powers = dict[Fraction, Term]
_NONE = Fraction(0)
_CONTINUOUS = {"number", "symbol", "pi", "i", "root", "add", "mul", "power", "log", "abs"}
_CONTINUOUS |= {"exp", "sin", "cos", "atan", "erf", "si", "sinc"}


class _Shallow(Open):
    """More terms might help."""


@dataclass(frozen=True)
class Series:
    """exp(Σ growth[p]·tᵖ)·(Σ terms[p]·tᵖ + O(t^order)). Coefficients and error may hold powers of log t."""

    terms: Powers
    order: Fraction | float = math.inf
    growth: Powers = field(default_factory=dict)

    @property
    def start(self) -> Fraction | float:
        return min(self.terms, default=self.order)


def _plain(value: Term) -> Series:
    return Series({} if value is ZERO else {_NONE: value})


def _sum(a: Powers, b: Powers, factor: Term = ONE) -> Powers:
    total = {p: expanded(a.get(p, ZERO) + factor * b[p]) if p in b else a[p] for p in a | b}
    return {p: c for p, c in total.items() if c is not ZERO}


class _Expansion:
    def __init__(self, region: Region, length: int, depth: int, integer: Term | None = None) -> None:
        self.length, self.depth, self.integer = length, depth, integer
        self.log_t = variable("log t", depth)
        self.region = region.having(self.log_t, Range(high=-ONE))
        self.done: dict[Term, Series] = {}

    def of(self, node: Term, x: Term, at: Term, side: int) -> Series:
        first = {Fraction(-1): term(at.head)} if at.op == "infinity" else {Fraction(1): term(side)}
        self.x, self.done[x] = x, Series(first if at.op == "infinity" else _plain(at).terms | first)
        return self.series(node)

    def series(self, node: Term) -> Series:
        if node.op == "undefined":
            raise Open("it is undefined on the way to the limit")
        if self.x not in node.symbols:
            return _plain(settled(node, self.region) if node.ops & BRANCHING else node)
        if node not in self.done:
            self.done[node] = self._series(node)
        return self.done[node]

    def _series(self, node: Term) -> Series:
        op, args = node.op, node.args
        if op in ("add", "mul"):
            return reduce(self.add if op == "add" else self.mul, map(self.series, args))
        if op in ("cases", "abs", "sign"):
            return self.series(self._branch(node))
        if op == "turn":
            self._require_real(args[0])
            return Series({}, _NONE)
        if op == "binomial":
            return self.series(in_factorials(node))
        if op == "function" or (op == "bessel" and not has_a_cut(node)):
            return self._smooth(node)
        if op not in (
            "psi",
            "power",
            "exp",
            "log",
            "sin",
            "cos",
            "atan",
            "erf",
            "si",
            "rgamma",
            "sinc",
            "floor",
        ):
            raise Open(f"it cannot expand {shown(node)}")
        u = self.series(args[0])
        if op == "power":
            return self._power(u, args[0], args[1])
        if op == "sinc" and not node.head:
            return self.series(call("sin", args[0]) / args[0])
        return self.exp(u) if op == "exp" else self.log(args[0]) if op == "log" else self._function(node, u)

    def _branch(self, node: Term) -> Term:
        guard, *values = branches(node)
        self._require_real(guard)
        return values[1 + self.sign(self.series(guard))]

    def _require_real(self, node: Term) -> None:
        """For all small t. The terms of its series do not tell, since an imaginary part may lie past them."""
        if self.x not in node.symbols or node is self.x:
            real = all(COMPLEX not in signs(c, self.region) for c in self.series(node).terms.values())
        elif node.op in ("cases", "abs", "sign"):
            return self._require_real(self._branch(node))
        else:
            for arg in node.args:
                self._require_real(arg)
            whole = node.op == "power" and self.region.is_integer(node.args[1])
            real = (
                not has_a_cut(node) or whole or node.op == "atan" or self.sign(self.series(node.args[0])) > 0
            )
            real &= node.op != "turn" and (node.op != "function" or COMPLEX not in signs(node, self.region))
        if not real:
            raise Open("a value on the way to the limit may not be real")

    def _cut(self, terms: Powers, order: Fraction | float, growth: Powers) -> Series:
        if terms and max(terms) >= (end := min(terms) + self.length):
            order = min(order, end)
        return Series({p: c for p, c in terms.items() if p < order}, order, growth)

    def add(self, a: Series, b: Series) -> Series:
        if math.inf in (a.start, b.start):
            return a if b.start == math.inf else b
        if self._leading(apart := _sum(a.growth, b.growth, -ONE)):
            if (gap := self._trend(apart)) is None:  # they turn at different speeds
                return Series({}, min(a.start, b.start), a.growth)
            if gap[0] == 0:
                raise Open("it cannot compare two powers with symbols in their exponents")
            big = a if self._sign(gap[1]) > 0 else b
            return Series(big.terms, min(big.order, big.start + self.length), big.growth)
        return self._cut(_sum(a.terms, b.terms), min(a.order, b.order), a.growth)

    def mul(self, a: Series, b: Series) -> Series:
        order = min(a.start + b.order, b.start + a.order)
        terms: Powers = {}
        for p, c in a.terms.items():
            terms = _sum(terms, {p + q: d for q, d in b.terms.items() if p + q < order}, c)
        return self._cut(terms, order, _sum(a.growth, b.growth))

    def _leading(self, terms: Powers) -> tuple[Fraction, Term] | None:
        """The first coefficient that is not 0 in disguise."""
        for p in sorted(terms):
            if signs(terms[p], self.region) != NOUGHT and not vanishes(terms[p], self.region):
                return p, terms[p]
        return None

    def _trend(self, growth: Powers) -> tuple[Fraction, Term] | None:
        """The leading term of its real part, which alone changes the size."""
        return self._leading({p: expanded(parts_of(c, self.region)[0]) for p, c in growth.items()})

    def lead(self, u: Series) -> tuple[Fraction, Term]:
        if (found := self._leading(u.terms)) is None:
            raise _Shallow("its expansion has no leading term")
        if self.log_t in found[1].symbols:
            self._sign(found[1])
        elif 0 in signs(found[1], self.region):
            raise Split(found[1])
        return found

    def _sign(self, c: Term) -> int:
        """For all small t. It is not 0."""
        if self.log_t in c.symbols:
            inner = _Expansion(self.region, self.length, self.depth + 1)
            return inner.sign(inner.of(c, self.log_t, INFINITY[-1], 1)) or self._sign(ZERO)
        if COMPLEX in (found := signs(c, self.region)) or found <= NOUGHT:
            raise Open(f"it cannot tell the sign of {shown(c)}")
        if len(found) > 1:
            raise Split(c)
        return min(found)

    def _real(self, u: Series) -> Series:
        if any(COMPLEX in signs(c, self.region) for c in (*u.terms.values(), *u.growth.values())):
            raise Open("a value on the way to the limit may not be real")
        return u

    def sign(self, u: Series) -> int:
        return 0 if u.start == math.inf else self._sign(self.lead(self._real(u))[1])

    def _side(self, u: Series) -> int:
        """The sign of its leading term. If that is positive, complex terms after it stay off the cut."""
        return 0 if u.start == math.inf else self.sign(Series(dict([self.lead(u)]), growth=u.growth))

    def _taylor(self, function: Term, at: Term, small: Series) -> Series:
        """Of a function of Y that is smooth at `at`."""
        if small.start <= 0:
            raise _Shallow("its expansion is too short")
        if small.start == math.inf:
            return self.series(substitute(function, {Y: at}))
        count = min(math.ceil(self.length / small.start), 2 * self.length) + 1
        total, power = Series({}, count * small.start), _plain(ONE)
        for j in range(count):
            total = self.add(
                total, self.mul(self.series(substitute(function, {Y: at}) / math.factorial(j)), power)
            )
            function, power = expanded(slope(function, Y)), self.mul(power, small)
        return total

    def _relative(self, u: Series) -> tuple[Fraction, Term, Series]:
        """p, c and h in u = exp(growth)·c·tᵖ·(1 + h)."""
        p, c = self.lead(u)
        return p, c, Series({q - p: expanded(d / c) for q, d in u.terms.items() if q > p}, u.order - p)

    def _power(self, u: Series, base: Term, exponent: Term) -> Series:
        if exponent.whole is not None and exponent.whole >= 0:
            return reduce(self.mul, [u] * exponent.whole, _plain(ONE))
        if exponent.op != "number":
            if self.integer and self.region.is_integer(exponent) and self._side(u) < 0:
                return self.mul(Series({}, _NONE), self.series((-base) ** exponent))  # ±1 is bounded
            return self.exp(self.mul(self.series(exponent), self.log(base)))
        if exponent.whole is None and self._side(u) <= 0:
            raise Open("it takes a root of what is not positive")
        p, c, h = self._relative(u)
        first = Series({p * exponent.head: c**exponent}, growth=_sum({}, u.growth, exponent))
        return self.mul(first, self._taylor(Y**exponent, ONE, h))

    def log(self, node: Term) -> Series:
        if (sign := self._side(u := self.series(node))) < 0:
            self._require_real(node)
        p, c, h = self._relative(u)
        # Along the real axis the logarithm of a negative number is smooth, too.
        first = call("log", sign * c) + p * self.log_t + (sign < 0) * call("i") * PI
        return self.add(Series(_sum(u.growth, {_NONE: first})), self._taylor(call("log", Y), ONE, h))

    def _bounded(self, u: Series) -> Series | None:
        """Without its exponential factor, or None if that grows."""
        if (top := self._leading(u.growth)) is None:
            return Series(u.terms, u.order)
        return Series({}, Fraction(self.length)) if top[0] < 0 and self._sign(top[1]) < 0 else None

    def exp(self, given: Series) -> Series:
        u = self._bounded(given)
        line = u and powers_of(normal_form(u.terms.get(_NONE, ZERO), self.region), self.log_t)
        if u is None or not line or len(line) > 2:
            raise Open("an exponent grows too fast")
        power = sum((part.head for part in summands(add(*line[1:])) if part.op == "number"), _NONE)
        growth = _sum(
            {p: c for p, c in u.terms.items() if p < 0}, {_NONE: add(*line[1:], -power)}, self.log_t
        )
        first = Series({power: call("exp", line[0])}, growth=growth)
        small = Series({p: c for p, c in u.terms.items() if p > 0}, u.order)
        return self.mul(first, self._taylor(call("exp", Y), ZERO, small))

    def _smooth(self, node: Term) -> Series:
        """Of what is smooth everywhere, as a user's function is: in one argument after the other."""
        j = next(j for j, arg in enumerate(node.args) if self.x in arg.symbols)
        u = self.series(node.args[j])
        at = u.terms.get(_NONE, ZERO)
        if u.growth or u.start < 0 or self.log_t in at.symbols or isinstance(node.head[0], sp.IndexedBase):
            raise Open(f"it cannot expand {shown(node)} there")
        small = Series({p: c for p, c in u.terms.items() if p > 0}, u.order)
        return self._taylor(rebuilt(node, (*node.args[:j], Y, *node.args[j + 1 :])), at, small)

    def _function(self, node: Term, given: Series) -> Series:
        op, arg = node.op, node.args[0]
        u = self._bounded(self._real(given))
        first = u and self._leading({p: c for p, c in u.terms.items() if p < 0})
        if u is not None and first is None and u.order > 0:
            at, small = u.terms.get(_NONE, ZERO), Series({p: c for p, c in u.terms.items() if p > 0}, u.order)
            if self.log_t not in at.symbols:
                if op == "floor" and at.op == "number":
                    self._require_real(arg)
                    return _plain(call(op, at) - (at.whole is not None and self.sign(small) < 0))
                if op in ("rgamma", "psi") and at.whole is not None and -100 < at.whole <= 0:
                    above = call(op, arg + 1, head=node.head)  # on to where Γ has no pole
                    pole = (-1 / arg) ** (node.head + 1) * math.factorial(node.head) if op == "psi" else ZERO
                    return self.series(above + pole if op == "psi" else above * arg)
                if op != "floor" and (
                    op not in ("rgamma", "psi") or signs(call("rgamma", at), self.region) <= REAL - NOUGHT
                ):
                    return self._taylor(call(op, Y, head=node.head), at, small)
        self._require_real(arg)
        if op in ("sin", "cos", "floor"):
            return self.add(Series({}, _NONE), given if op == "floor" else _plain(ZERO))
        top = self._leading(given.growth)
        if first is None and not (u is None and top and top[0] < 0):
            raise _Shallow(f"it cannot expand {shown(node)}")
        sign = self.sign(given)
        if op == "atan":
            return self.series(sign * PI / 2 - call("atan", 1 / arg))
        if op in ("erf", "si"):
            order = Fraction(self.length) if op == "erf" or not first else -first[0]
            return Series({_NONE: sign * (ONE if op == "erf" else PI / 2)}, order)
        if op in ("rgamma", "psi") and sign > 0 and first:  # Stirling's series for log Γ, or a derivative
            form = (Y - HALF) * call("log", Y) - Y + call("log", 2 * PI) / 2 + 1 / (12 * Y) - 1 / (360 * Y**3)
            for _ in range(slopes := node.head + 1 if op == "psi" else 0):
                form = slope(form, Y)
            found = self.series(substitute(form if slopes else -form, {Y: arg}))
            found = self.add(found, Series({}, -(5 + slopes) * first[0]))
            return found if slopes else self.exp(found)
        raise Open(f"it cannot expand {shown(node)}")

    def limit(self, u: Series) -> Term:
        if u.start == math.inf:
            return ZERO
        if top := self._trend(u.growth):
            start = u.start if top[0] < 0 or not u.terms else self.lead(u)[0]
            trend = self._sign(top[1] + (start * self.log_t if top[0] == 0 else 0))
            return ZERO if trend < 0 else INFINITY[self.sign(u)]
        if self._leading(u.growth):
            u = Series({}, u.start)
        first = self._leading({p: c for p, c in u.terms.items() if p <= 0})
        if first is None:
            if u.order <= 0:
                raise _Shallow("its expansion shows no limit")
            return ZERO
        if first[0] < 0:
            return INFINITY[self.sign(u)]
        if self.log_t not in first[1].symbols:
            return first[1]
        return limit(first[1], self.log_t, INFINITY[-1], 1, self.region, self.depth + 1)


def _is_continuous(node: Term, x: Term, at: Term, region: Region) -> bool:
    """At a finite place, by its form."""
    if at.op == "infinity" or not node.ops <= _CONTINUOUS or "undefined" in substitute(node, {x: at}).ops:
        return False
    wanted = hazards(node, real=True) + [(p.args[0], REAL) for p in walk(node) if p.op == "atan"]
    bases = (p.args[0] for p in walk(node) if has_a_cut(p) and p.op != "atan")
    wanted += [(u, POSITIVE) for u in bases if COMPLEX in signs(u, region)]  # it may come from below its cut
    near = ((signs(substitute(part, {x: at}), region), allowed) for part, allowed in wanted)
    return all(found <= (allowed if allowed == REAL else allowed - NOUGHT) for found, allowed in near)


def _attempts(node: Term, x: Term, at: Term, side: int, region: Region, depth: int) -> Iterator[Term | Open]:
    for length in (3, 7, 14):
        expansion = _Expansion(region, length, depth, x if region[x].kind == "integer" else None)
        try:
            yield expansion.limit(expansion.of(node, x, at, side))
        except Open as reason:
            yield reason
            if not isinstance(reason, _Shallow):
                return


def limit(node: Term, x: Term, at: Term, side: int, region: Region, depth: int = 0) -> Term:
    """As x tends to `at` from above (side 1) or below (−1). It may be infinite. May raise `Split`."""
    if x not in node.symbols:
        return node
    if _is_continuous(node, x, at, region):
        return substitute(node, {x: at})
    if depth > 3:
        raise Open("its logarithms are nested too deeply")
    failure = Open()
    for found in _attempts(node, x, at, side, region, depth):
        if isinstance(found, Term):
            return found
        failure = found
    if at.op == "infinity" and not depth and isinstance(failure, _Shallow) and "exp" in node.ops:
        # Beside 1, an expansion in 1/x drops exp(−x). One in exp(−x) keeps it.
        u = variable("exp x", -1)
        far = region.having(u, Range(low=2 * ONE))
        with suppress(Open, Split):
            form = Normaliser(far)(substitute(node, {x: at.head * call("log", u)}))
            return limit(form, u, INFINITY[1], -1, far, 1)
    if node.op == "add":
        parts = [limit(part, x, at, side, region, depth) for part in summands(node)]
        if all(part.op != "infinity" for part in parts):
            return add(*parts)
    raise failure
