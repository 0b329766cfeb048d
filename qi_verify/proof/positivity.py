"""The signs that a polynomial's coefficients allow on a box, which may be unbounded.

A substitution takes each range to t > 0. If no coefficient is then negative, neither is the polynomial; on a
bounded range these are Bernstein's coefficients.
"""

import math
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from qi_verify.proof.regions import REAL, Signs, middle
from qi_verify.proof.rings import Polynomial, coefficients
from qi_verify.proof.roots import rational
from qi_verify.proof.terms import Term

_MAX_COEFFICIENTS = 50_000


class Side(NamedTuple):
    """A range with rational ends. None is no end."""

    low: Fraction | None
    high: Fraction | None
    low_open: bool = False
    high_open: bool = False
    integer: bool = False

    def parts(self, at: Fraction) -> list["Side"]:
        """Below `at`, at it and above it, but for the parts that are empty. `at` must lie in the range."""
        if self.integer:
            below, above = (
                self._replace(high=at - 1, high_open=False),
                self._replace(low=at + 1, low_open=False),
            )
        else:
            below, above = self._replace(high=at, high_open=True), self._replace(low=at, low_open=True)
        return [*[below] * (at != self.low), Side(at, at), *[above] * (at != self.high)]

    def has(self, at: Fraction) -> bool:
        above = self.low is None or at > self.low or (at == self.low and not self.low_open)
        below = self.high is None or at < self.high or (at == self.high and not self.high_open)
        return above and below and (at.denominator == 1 or not self.integer)

    @property
    def urgency(self) -> tuple[int, Fraction]:
        """Cut a whole line first, and a half line the later the further out it starts."""
        if self.low is None and self.high is None:
            return 1, Fraction(0)
        if self.low is None or self.high is None:
            return 0, 4 / (1 + abs(self.low or self.high or Fraction(0)))
        return 0, (self.high - self.low) / (1 + min(abs(self.low), abs(self.high))) ** 2

    @property
    def is_point(self) -> bool:
        return self.low is not None and self.low == self.high

    @property
    def middle(self) -> Fraction:
        at = self.low if self.is_point else middle(self.low, self.high)
        assert at is not None
        return Fraction(math.floor(at)) if self.integer else at


Box = dict[Term, Side]


def coefficient_signs(polynomial: Polynomial, sides: dict[int, Side]) -> Signs:
    """The signs that the coefficients allow, for a range of each generator that occurs."""
    degrees = [int(degree) for degree in polynomial.degrees()]
    if (
        math.prod(degrees[j] + 1 for j, side in sides.items() if side.low or side.high is not None)
        > _MAX_COEFFICIENTS
    ):
        return REAL
    closed = []  # at a closed end, only the terms with one power of t remain
    for j, (low, high, low_open, high_open, _) in sides.items():
        if low is None and high is None:
            return REAL
        t, rows = polynomial.context().gen(j), coefficients(polynomial, j)
        if low is None:
            top, bottom, ends = rational(high or 0) - t, t**0, [0] * (not high_open)
        elif high is None:
            top, bottom, ends = rational(low) + t, t**0, [0] * (not low_open)
        else:
            top, bottom = rational(low) + rational(high) * t, 1 + t
            ends = [0] * (not low_open) + [len(rows) - 1] * (not high_open)
        polynomial = rows[-1]
        for power, row in enumerate(reversed(rows[:-1]), 1):
            polynomial = polynomial * top + row * bottom**power
        closed += [[(j, end) for end in ends]] * bool(ends)
    found = {1 if c > 0 else -1 for c in polynomial.coeffs()}
    if len(found) > 1:
        return REAL
    powers = polynomial.monoms()
    strict = all(any(all(p[j] == end for j, end in corner) for p in powers) for corner in product(*closed))
    return frozenset(found if strict else found | {0})
