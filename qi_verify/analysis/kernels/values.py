"""Numbers and yes-or-no answers that remember whether exact arithmetic gave them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import mpmath
import sympy as sp

from qi_verify._geometry.monomials import MultiIndex
from qi_verify.engines.sampling import to_mpmath
from qi_verify.proof.zero import decide_zero

DIGITS = 30  # the working precision
MAX_DEGREE = 16  # of the moments and derivatives examined
RADIUS = sp.Symbol("r", nonnegative=True)
_LEAST_DIGITS, _SHOWN_DIGITS = 3, 15
_CLEAR = 10  # a number counts as non-zero from this many times its error
_SMALL = 1e-10  # and as zero only if its error is this small beside the terms that cancelled


@dataclass(frozen=True)
class Answer:
    """`holds` is None where the evidence does not settle the question."""

    holds: bool | None
    exact: bool = False


def all_hold(answers: Iterable[Answer]) -> Answer:
    """The conjunction; it stops at the first answer that fails."""
    seen = []
    for answer in answers:
        if answer.holds is False:
            return answer
        seen.append(answer)
    return Answer(all(a.holds for a in seen) or None, all(a.exact for a in seen))


@dataclass(frozen=True)
class Value:
    """A closed `form`, or else a `number` within `error`, summed from terms of total size `scale`.

    With free parameters, a number belongs to their sample values. With neither, the value is unknown.
    """

    form: sp.Expr | None = None
    number: Any = None
    error: Any = 0
    scale: Any = 0

    def equals(self, target: int) -> Answer:
        if self.form is not None:
            return Answer(decide_zero(self.form - target).zero, exact=True)
        if self.number is None:
            return Answer(None)
        distance = abs(self.number - target)
        if distance > _CLEAR * self.error:
            return Answer(False)
        return Answer(True if distance <= self.error <= _SMALL * self.scale else None)

    def shown(self) -> sp.Expr | None:
        """The closed form, or a float of as many digits as the error leaves."""
        if self.form is not None or self.number is None:
            return self.form
        if self.equals(0).holds is not False:
            return sp.Float(0) if self.equals(0).holds else None
        digits = int(mpmath.log10(abs(self.number) / self.error)) if self.error else _SHOWN_DIGITS
        rounded = mpmath.nstr(mpmath.mpf(self.number.real), max(1, min(digits, _SHOWN_DIGITS)))
        return sp.Float(rounded, _SHOWN_DIGITS) if digits >= _LEAST_DIGITS else None

    def approximate(self) -> "Value":
        """The same as a number, with the parameters at their sample values."""
        if self.form is None:
            return self
        number = to_mpmath(self.form)
        return Value(None, number, abs(number) * mpmath.mpf(10) ** (2 - DIGITS), abs(number))

    def __mul__(self, other: "Value") -> "Value":
        if self.form == 0 or other.form == 0:
            return Value(sp.S.Zero)
        if self.form is not None and other.form is not None:
            return Value(self.form * other.form)
        a, b = self.approximate(), other.approximate()
        if a.number is None or b.number is None:
            return Value()
        error = a.error * abs(b.number) + b.error * abs(a.number) + a.error * b.error
        return Value(None, a.number * b.number, error, a.scale * b.scale)


def combined(weights: Any, values: Sequence[Value]) -> Value:
    """Σ weight · value."""
    if any(value.form is None and value.number is None for value in values):
        return Value()
    pairs = list(zip(weights, values, strict=True))
    if all(value.form is not None for value in values):
        return Value(sp.Add(*(weight * value.form for weight, value in pairs)))
    terms = [Value(weight).approximate() * value.approximate() for weight, value in pairs]
    number, error, scale = (
        mpmath.fsum(getattr(t, name) for t in terms) for name in ("number", "error", "scale")
    )
    return Value(None, number, error, scale)


class Kernel(ABC):
    """What the analysis asks of a kernel φ, whose transform is φ̂(ξ) = ∫ φ(x) exp(−iξ·x) dx."""

    dim: int
    bounded = True
    aliases_need_moments = True  # false if `aliases_vanish` does not rest on sums that converge

    @abstractmethod
    def has_moments(self, degree: int) -> Answer:
        """Whether ∫ |x|^degree |φ| is finite."""

    @abstractmethod
    def moment(self, alpha: MultiIndex) -> Value:
        """∫ x^α φ(x) dx."""

    @abstractmethod
    def transform(self, k: MultiIndex) -> Value:
        """φ̂(2πk)."""

    def alias(self, alpha: MultiIndex, k: MultiIndex) -> Value:
        """∫ x^α φ(x) exp(−2πik·x) dx, where it has a closed form."""
        return Value()

    @abstractmethod
    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        """Whether ∂^α φ̂(2πk) = 0 for all k ≠ 0, that is, whether Σ_j (x − j)^α φ(x − j) is constant."""


def faster_than(rate: float, needed: float) -> bool | None:
    """Whether a measured power exceeds `needed`. So slight an excess could be a logarithm's doing."""
    return None if math.isnan(rate) or needed + 1e-6 < rate < needed + 0.03 else rate > needed + 1e-6


@dataclass(frozen=True)
class Size:
    """A function is of size t^`power` for small t. Unless that is `sharp`, a logarithm may lessen it."""

    power: Any
    exact: bool = False
    sharp: bool = True

    def exceeds(self, needed: Any) -> Answer:
        """Whether the power does. If it is just `needed`, a logarithm decides whether an integral exists."""
        if not self.exact:
            return Answer(faster_than(self.power, float(needed)))
        return Answer(None if self.power == needed and not self.sharp else bool(self.power > needed), True)
