"""Formulas evaluated in Arb's balls until each digit is certain. The caller's `mp.dps` is left alone."""

import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from math import ceil, log10
from typing import Any

import mpmath
import sympy as sp
from flint import arb, arb_mat, fmpq
from mpmath import libmp

from qi_verify._geometry.nodes import Array
from qi_verify._runtime.arguments import whole_number
from qi_verify.engines.exact.numbers import exact_array
from qi_verify.engines.exact.operator import Symbolic
from qi_verify.engines.exact.solved import Solved
from qi_verify.engines.formulas import is_finite
from qi_verify.engines.precise.cancelling import cancelled
from qi_verify.errors import AccuracyWarning, LimitError
from qi_verify.proof import balls, enclosures, reading
from qi_verify.proof.budget import Budget
from qi_verify.proof.terms import Open

DEFAULT_DPS = 50
MAX_DPS = 10_000
GUARD_DIGITS = 20
_EXACT_SECONDS = 8  # a budget, of which one attempt may take a quarter
_EXACT_DEPTH = 16  # how many times as deep as its formula an exact expression is evaluated


def read_dps(dps: Any) -> int:
    return whole_number("dps", dps, 1, MAX_DPS)


def definite_array(data: Any, name: str) -> Array:
    """A user's numbers as exact SymPy numbers; a float counts as its binary value."""
    return exact_array(data, name, definite=True)


def definite_or_none(data: Any, name: str) -> Any:
    """An optional argument in a form that the exact tier accepts."""
    return None if data is None else definite_array(data, name).tolist()


def context(dps: int) -> Any:
    """A private mpmath context. Its numbers do not pickle, so hand results out through `export`."""
    private = mpmath.MPContext()
    private.dps = dps
    return private


def to_mpf(ctx: Any, number: sp.Expr) -> Any:
    """An exact SymPy number, rounded to the precision of `ctx`."""
    return ctx.make_mpf(constant_to_digits(number, ctx.dps)._mpf_)


def constant_to_digits(number: sp.Expr, dps: int) -> Any:
    """An exact SymPy number as an ordinary `mpf`, right to `dps` digits."""
    if number.is_Rational:
        bits = libmp.dps_to_prec(dps)
        return mpmath.mp.make_mpf(libmp.from_rational(number.p, number.q, bits, libmp.round_nearest))
    return to_digits(lambda arithmetic: [arithmetic.number(number)], dps)[0]


def export(value: Any, dps: int) -> Any:
    """A number of any context, or the middle of a ball, as an ordinary `mpf` of `dps` digits."""
    sign, mantissa, exponent, _ = value._mpf_
    signed = -int(mantissa) if sign else int(mantissa)
    raw = libmp.from_man_exp(signed, int(exponent), libmp.dps_to_prec(dps), libmp.round_nearest)
    return mpmath.mp.make_mpf(raw if mantissa else value._mpf_)


class Intervals:
    """Arb's balls at a fixed precision: the true value of a formula lies within its result.

    Arb's precision is one number for the whole process, so compute inside ``balls.precision(self.bits)``,
    as `to_digits` does. Arb may give no result for a power of a ball around 0, so multiply instead.
    """

    exp = staticmethod(arb.exp)
    log = staticmethod(arb.log)
    minimum = staticmethod(arb.min)

    def __init__(self, dps: int) -> None:
        self.dps, self.bits = dps, libmp.dps_to_prec(dps)
        self._known: dict[sp.Expr, arb] = {}

    def number(self, value: sp.Expr) -> arb:
        """A ball around any real constant."""
        if value.is_Rational:
            return arb(fmpq(value.p, value.q))
        if value not in self._known:
            self._known[value] = self._enclose(value)
        return self._known[value]

    @staticmethod
    def sqrt(value: arb) -> arb:
        """The root of a number that is known not to be negative, though its ball may reach below 0."""
        return value.sqrt() if value >= 0 else arb(0).union(value.abs_upper().sqrt())

    def _enclose(self, value: sp.Expr) -> arb:
        estimates: dict[sp.Expr, arb] = {}
        while True:
            try:
                return balls.enclose(value, estimates)
            except balls.NoEnclosure as error:
                # Only the part that is lacking is found otherwise, so what cancels around it still shows.
                part = error.args[0]
                part = part if isinstance(part, sp.Expr) and part.is_real is not False else value
                estimates[part] = self._special(part)

    def _special(self, value: sp.Expr) -> arb:
        """The judge also knows roots, sums, integrals and more functions. Else SymPy estimates the value."""
        if isinstance(value, Solved):
            size, (matrix, side) = (
                len(value.side),
                ([*map(self.number, part)] for part in (value.matrix, value.side)),
            )
            return arb_mat(size, size, matrix).solve(arb_mat(size, 1, side), nonstop=True)[value.index, 0]
        with suppress(Open):
            ball = enclosures.ball(reading.read(value))
            if ball.is_finite() and ball.imag.contains(0):
                return ball.real
        estimate, imaginary = value.evalf(self.dps + 10, maxn=10 * self.dps).as_real_imag()
        if not (estimate.is_Number and estimate.is_finite and abs(imaginary) <= abs(estimate) / 2**self.bits):
            raise LimitError(f"{value} cannot be evaluated as a real number; give it in another form")
        message = f"there is no ball arithmetic for {value}, so its digits are SymPy's, without a guarantee"
        warnings.warn(message, AccuracyWarning, stacklevel=2)
        bits = min(self.bits, getattr(estimate, "_prec", self.bits) - 2)  # fewer where SymPy's sum cancelled
        return self.number(sp.Rational(estimate)) * arb(1, arb(2) ** -bits)


def to_digits(
    formula: Callable[[Any], Sequence[Any]],
    dps: int,
    spread: int = 0,
    exactly: Callable[[], Sequence[sp.Expr] | None] | None = None,
) -> list[Any]:
    """Evaluate `formula` in `Intervals` of ever more digits, until each result is right to `dps` digits.

    No precision can show that a sum is exactly 0. If a ball still holds 0 in 3·dps + `spread` digits, where
    `spread` is the cancellation that the scales of the input alone can cause, the terms are cancelled in
    SymPy: `exactly` gives the results as expressions, or None if there are none; by default `formula` itself
    gives them. Where that does not tell either, the result is 0 and an AccuracyWarning gives the known bound.
    """
    deepest = 3 * dps + GUARD_DIGITS + spread
    found = _refined(formula, dps, deepest)
    if unsettled := [k for k, ball in enumerate(found) if not _is_settled(ball, dps)]:

        def remainders() -> list[sp.Expr]:
            results = formula(Symbolic()) if exactly is None else exactly()
            return [] if results is None else cancelled(results[k] for k in unsettled)

        if (rest := Budget(_EXACT_SECONDS).attempt(remainders)) and all(map(is_finite, rest)):
            deeper = _refined(lambda iv: [iv.number(value) for value in rest], dps, _EXACT_DEPTH * deepest)
            for k, ball in zip(unsettled, deeper, strict=True):
                found[k] = ball if ball.is_finite() and ball.overlaps(found[k]) else found[k]
    if not all(ball.is_finite() for ball in found):
        raise LimitError(
            f"the result is not finite in {deepest} digits of arithmetic; it may be undefined here"
        )
    doubtful = [ball for ball in found if not _is_settled(ball, dps)]
    if doubtful:
        warn_of_zero(max(export(ball.abs_upper(), 15) for ball in doubtful), len(doubtful))
    return [export(ball, dps) if _is_settled(ball, dps) else mpmath.mpf(0) for ball in found]


def warn_of_zero(bound: Any, count: int = 1) -> None:
    """Say that 0 stands for values of which only a bound is known."""
    subject = "a result is" if count == 1 else f"{count} results are"
    warnings.warn(
        f"{subject} given as 0, but only known to be below {mpmath.nstr(bound * 1.1, 2)} in size; "
        "raise dps to look closer",
        AccuracyWarning,
        stacklevel=4,
    )


def digit_range(numbers: Sequence[sp.Expr]) -> int:
    """How many decimal orders of magnitude the non-zero `numbers` span."""
    sizes = [
        n.p.bit_length() - n.q.bit_length() if n.is_Rational else mpmath.mag(abs(n.evalf(5)) or 1)
        for n in numbers
        if n != 0
    ]
    return (max(sizes) - min(sizes)) * 31 // 100 + 1 if sizes else 0


def _refined(formula: Callable[[Intervals], Sequence[Any]], dps: int, deepest: int) -> list[arb]:
    """Balls of which each is settled, or tells nothing but a bound in `deepest` digits or more."""
    working, lacked = dps + GUARD_DIGITS, None
    while True:
        arithmetic = Intervals(working)
        with balls.precision(arithmetic.bits):
            found = [arb(ball) for ball in formula(arithmetic)]
        unsettled = [ball for ball in found if not _is_settled(ball, dps)]
        # A ball that leaves out 0 shows how many digits it lacks.
        lacking = [dps - ball.rel_accuracy_bits() * log10(2) for ball in unsettled if ball > 0 or ball < 0]
        if len(lacking) < len(unsettled) and working < deepest:
            working = min(4 * working, deepest)
        elif not lacking:
            return found
        elif working > _EXACT_DEPTH * deepest or (working >= deepest and lacking == lacked):
            raise LimitError(f"the result did not settle to {dps} digits in {working} digits of arithmetic")
        else:
            lacked = lacking  # the same again means that a cut-off limits the ball, and not the arithmetic
            working += max(ceil(max(lacking)) + GUARD_DIGITS // 2, working // 4)


def _is_settled(ball: arb, dps: int) -> bool:
    return ball.is_finite() and ball.rel_accuracy_bits() >= libmp.dps_to_prec(dps) + 2
