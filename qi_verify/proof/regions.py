"""Where a statement is to hold: a range for each symbol, and the signs of some further terms."""

import math
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cache, cached_property
from typing import Any, Literal

from flint import arb

from qi_verify.proof.enclosures import EVERYTHING, Span, ball, between, estimate
from qi_verify.proof.terms import ZERO, Open, Term, term

# The signs that a term may take. COMPLEX says that it, or a part of it, is not known to be real.
Signs = frozenset[int]
COMPLEX = 2
NEGATIVE, NOUGHT, POSITIVE = frozenset({-1}), frozenset({0}), frozenset({1})
NONNEGATIVE, REAL = NOUGHT | POSITIVE, frozenset({-1, 0, 1})
ANY = REAL | {COMPLEX}
NONZERO = ANY - NOUGHT


class Split(Exception):
    """The work goes on once the sign of `guard` is known, or once it is taken apart.

    With a `modulus`, that is into its remainders. Else it is `into` real and imaginary "parts", or into a
    "whole" number and a fraction.
    """

    def __init__(self, guard: Term, modulus: int = 0, into: Literal["", "parts", "whole"] = "") -> None:
        self.guard, self.modulus, self.into = guard, modulus, into


@dataclass(frozen=True)
class Range:
    """The ends are constants, or None for no end. An integer's ends are closed."""

    low: Term | None = None
    high: Term | None = None
    low_open: bool = True
    high_open: bool = True
    kind: Literal["integer", "real", "complex"] = "real"

    def end(self, side: int) -> tuple[Term | None, bool]:
        """The lower end for −1 and the upper for 1, and whether it is open."""
        return (self.low, self.low_open) if side < 0 else (self.high, self.high_open)

    def cut(self, side: int, at: Term, is_open: bool) -> "Range":
        """With a new end."""
        if self.kind == "integer":
            outwards = -side * whole_part(-side * at) if is_open else side * (whole_part(side * at) + 1)
            at, is_open = term(outwards - side), False
        if side < 0:
            return replace(self, low=at, low_open=is_open)
        return replace(self, high=at, high_open=is_open)

    def rational_ends(self, outer: bool) -> Any:
        """Fractions or None, just outside an irrational end or just inside it."""
        low, high = (
            None if end is None else estimate(end, 64 if outer else 512) for end in (self.low, self.high)
        )
        return low and low[not outer], high and high[outer]

    def halving_point(self, most: int) -> int | None:
        """The middle of a range of at most so many integers."""
        low, high = self.rational_ends(outer=True)
        few = self.kind == "integer" and low is not None and high is not None and high - low <= most
        return (low + high) // 2 if few else None

    @property
    def span(self) -> Span:
        low, high = (arb.nan() if end is None else ball(end).real for end in (self.low, self.high))
        return EVERYTHING if self.kind == "complex" else between(low, high)


def whole_part(constant: Term) -> int:
    ends = estimate(constant, 256)
    if ends is None or math.floor(ends[0]) != math.floor(ends[1]):
        raise Open("it cannot tell between which integers an end lies")
    return math.floor(ends[0])


@cache
def assumed(name: Term) -> Range:
    """What a symbol was declared to be. Where that is no range, as for a prime, a range that holds it."""
    facts = name.head.assumptions0
    kind: Any = "integer" if facts.get("integer") else "real" if facts.get("extended_real") else "complex"
    found = Range(kind=kind)
    for side, strict, weak in ((-1, "positive", "nonnegative"), (1, "negative", "nonpositive")):
        if facts.get(f"extended_{weak}"):
            found = found.cut(side, ZERO, bool(facts.get(f"extended_{strict}")))
    return found


@dataclass(frozen=True, eq=False)
class Region:
    """`values` gives the symbols that a case has fixed, or written in terms of others."""

    ranges: dict[Term, Range] = field(default_factory=dict)
    facts: dict[Term, Signs] = field(default_factory=dict)
    values: dict[Term, Term] = field(default_factory=dict)

    @cached_property
    def known(self) -> dict[Any, Signs]:
        """The signs that have been worked out."""
        return {}

    def __getitem__(self, name: Term) -> Range:
        return self.ranges.get(name) or assumed(name)

    def having(self, name: Term, allowed: Range) -> "Region":
        return replace(self, ranges={**self.ranges, name: allowed})

    def box(self, names: Any) -> dict[Term, Span]:
        return {name: self[name].span for name in names}

    def is_integer(self, node: Term) -> bool:
        """Whether the form of `node` shows that it is an integer."""
        if node.op == "symbol":
            return self[node].kind == "integer"
        if node.op in ("add", "mul", "binomial") or (node.op == "power" and (node.args[1].whole or 0) > 0):
            return all(map(self.is_integer, node.args))
        return node.whole is not None


def simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator, and then the least size, from `low` to `high`."""
    if low <= 0 <= high:
        return Fraction(0)
    if high < 0:
        return -simplest(-high, -low)
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / simplest(1 / (high - whole), 1 / (low - whole))


def middle(low: Fraction | None, high: Fraction | None) -> Fraction:
    """A simple number at which to cut a range in two. Repeated cuts soon meet every simple fraction."""
    if high is None:
        return Fraction(0) if low is None or low < 0 else Fraction(max(2 * math.ceil(low), 1))
    if low is None:
        return -middle(-high, None)
    return Fraction(0) if low < 0 < high else simplest((2 * low + high) / 3, (low + 2 * high) / 3)
