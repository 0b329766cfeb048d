"""The numbers that a numerical check is given, with the digits that they carry."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from math import inf
from numbers import Rational
from typing import Any

import mpmath
import numpy as np
import sympy as sp
from flint import arb, fmpq, fmpz

from qi_verify.claims.evidence import short
from qi_verify.engines.precise.numbers import constant_to_digits
from qi_verify.errors import AccuracyWarning, InputError, LimitError

DOUBLE = 53  # bits
DOUBT = 100  # the units of rounding, or the tolerances, within which a difference shows nothing
FEW_BITS = 6  # what is left of a difference of two numbers that agree but for rounding
_NAMED = 5  # of a list of places in a summary


@dataclass(frozen=True)
class Reading:
    """An mpmath number, and the bits of the format that it came in: infinite for an exact one.

    `value` is NaN or infinite if the computation broke. Of a ball it is the middle.
    """

    value: Any
    bits: float = inf
    radius: Any = 0

    @property
    def finite(self) -> bool:
        return bool(mpmath.isfinite(self.value))

    @property
    def real(self) -> bool:
        return self.finite and not isinstance(self.value, mpmath.mpc)

    def may_be_rounding(self) -> bool:
        """Whether this looks like the difference of two numbers that are equal but for their rounding.

        Of numbers near 1, that is about one `epsilon`. Of others, it is a small number with only a few bits.
        """
        size, unit = abs(self.value), epsilon(self.bits)
        if not self.finite or not size or not unit:
            return False
        return unit / DOUBT <= size <= unit * DOUBT or (size.bc <= FEW_BITS and size <= unit**0.5 / 16)

    def __str__(self) -> str:
        return self.text(3)

    def text(self, digits: int) -> str:
        if isinstance(self.value, mpmath.mpc):
            return mpmath.nstr(self.value, digits)
        return short(self.value, digits)


def epsilon(bits: float) -> Any:
    """The spacing of such numbers just above 1."""
    return mpmath.mpf(0) if bits == inf else mpmath.ldexp(1, 1 - int(bits))


def digits_of(bits: float) -> int:
    return round(bits * 0.30103)


def read(value: Any, name: str) -> Reading:
    """Any number of Python, NumPy, mpmath, SymPy or Arb, or text. An exact one is rounded to `mp.dps`."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = None if np.ma.is_masked(value) else np.asarray(value).reshape(())[()]
    if value is None:
        return Reading(mpmath.nan)
    if isinstance(value, bool | np.bool_):  # as a number, the False of a failed comparison would be a fit
        raise InputError(f"{name} must be a number, not {value}; give the difference, and not a comparison")
    if isinstance(value, Rational | fmpz | fmpq):
        return Reading(mpmath.fdiv(int(value.numerator), int(value.denominator)))
    if isinstance(value, float | np.floating):
        exact = mpmath.fdiv(*value.as_integer_ratio(), prec=128) if np.isfinite(value) else float(value)
        return Reading(mpmath.mpmathify(exact), np.finfo(type(value)).nmant + 1)
    if isinstance(value, sp.Expr):
        return _symbolic(value, name)
    if isinstance(value, complex | np.complexfloating) or hasattr(type(value), "_mpc_"):
        return _joined(read(value.real, name), read(value.imag, name))
    if isinstance(value, arb):
        if value.is_finite() and value.contains(0) and not value.is_zero():
            raise InputError(f"{name} is the ball {value}, of no known size; give its abs_upper()")
        if not value.is_finite():
            return Reading(mpmath.nan)
        bits = inf if value.is_exact() else max(value.rel_accuracy_bits(), 1)
        return Reading(mpmath.mpf(value.mid()), bits, mpmath.mpf(value.rad()))
    if hasattr(value, "_mpf_"):  # it does not know its precision, but its mantissa shows at least that
        return Reading(mpmath.mp.make_mpf(value._mpf_), max(DOUBLE, value._mpf_[3]))
    try:
        if isinstance(value, str | Decimal):
            text = str(value).strip().lower().replace("−", "-").replace("infinity", "inf")
            return Reading(mpmath.mpf(text), max(DOUBLE, len(text) * 3.32))
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"{name} must be a number, not {value!r}")


def setting(value: Any, name: str, least: float = 0) -> Any:
    """A finite real number that steers a check."""
    reading = read(value, name)
    if not reading.real or reading.value < least:
        bound = "" if least == -inf else f" of at least {least}"
        raise InputError(f"{name} must be a finite number{bound}, not {value!r}")
    return reading.value


def as_list(items: Any, name: str) -> list[Any]:
    """From a sequence, an array or a generator."""
    try:
        each = iter(items)
    except TypeError:
        raise InputError(f"{name} must be a sequence, not {items!r}") from None
    return list(each)


def listed(places: Iterable[str], unnamed: int = 0) -> str:
    """The first few of `places`, and how many more there are, with those that are `unnamed`."""
    every = list(places)
    more = len(every[_NAMED:]) + unnamed
    return "; ".join(every[:_NAMED]) + (f"; and {more} more" if more else "")


def _joined(real: Reading, imaginary: Reading) -> Reading:
    if imaginary.value == 0:
        return real
    value = mpmath.mpc(real.value, imaginary.value)
    return Reading(value, min(real.bits, imaginary.bits), real.radius + imaginary.radius)


def _symbolic(value: sp.Expr, name: str) -> Reading:
    if value.has(sp.nan, sp.zoo, sp.AccumBounds) or value in (sp.oo, -sp.oo):
        return Reading(mpmath.nan)
    if not value.is_number:
        raise InputError(f"{name} = {value} is not a number; give its symbols values")
    floats = value.atoms(sp.Float)
    bits, exact = min((f._prec for f in floats), default=inf), {f: sp.Rational(f) for f in floats}
    value = value.xreplace(exact)
    parts = value.as_real_imag() if value.has(sp.I) or value.is_real is False else (value, sp.S.Zero)
    try:
        with warnings.catch_warnings(action="ignore", category=AccuracyWarning):
            return _joined(*(Reading(constant_to_digits(part, mpmath.mp.dps), bits) for part in parts))
    except LimitError:
        return Reading(mpmath.nan)
