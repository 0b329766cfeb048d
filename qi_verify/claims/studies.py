"""Which rows of a convergence study show a rate, and which show only rounding or a failed computation."""

from collections.abc import Iterable
from itertools import pairwise
from math import inf, nan
from typing import Any

import mpmath

from qi_verify.claims.evidence import short
from qi_verify.claims.readings import (
    DOUBLE,
    DOUBT,
    FEW_BITS,
    Reading,
    as_list,
    epsilon,
    listed,
    read,
    setting,
)
from qi_verify.errors import InputError

_STEADY = 0.2  # slopes that differ by less are one trend, and a slope below this is none
_GAIN = 10**4  # by which a long sum may magnify the rounding of its terms


class Study:
    """Errors at falling spacings. Those before `end` lie above the floor and above rounding."""

    def __init__(self, h: Iterable[Any], errors: Iterable[Any], floor: Any) -> None:
        self.h = [setting(step, "each spacing") for step in as_list(h, "the spacings")]
        self.errors = [read(error, "each error") for error in as_list(errors, "the errors")]
        if len(self.h) != len(self.errors):
            raise InputError(f"there are {len(self.h)} spacings but {len(self.errors)} errors")
        if not all(self.h) or any(b >= a for a, b in pairwise(self.h)):
            raise InputError("a rate needs positive spacings, each smaller than the one before")
        self._floor, self._rows = setting(floor, "floor", -inf), range(len(self.h))
        self._broken = [k for k, error in enumerate(self.errors) if not error.real or error.value < 0]
        # A small difference has lost most of its bits, so the longest error tells the precision of all.
        self._bits = max((e.bits for e in self.errors if e.bits < inf), default=inf)
        self._epsilon = epsilon(self._bits)
        self.end = 0 if self._broken else next((k for k in self._rows if self._ends(k)), len(self.h))

    def obstacle(self, least: int) -> str:
        """Why no rate can be measured; empty if one can."""
        if failed := [k for k in self._broken if not self.errors[k].real]:
            return f"The computation failed in {self._named(failed)}."
        if self._broken:
            return f"The error is negative in {self._named(self._broken)}; give its absolute value."
        again = [k for k in self._rows[self.end :] if self.errors[k].value > max(self._floor, self._noise(k))]
        if again:
            return (
                f"The errors are {self._level()} in {self._named([self.end])}, "
                f"but rise again in {self._named(again)}."
            )
        if self.end < least:
            usable = self.end or "none"
            return f"A rate needs {least} errors, and {usable} can be used. {self.left_out()}".strip()
        return ""

    def left_out(self) -> str:
        rest = self._rows[self.end :]
        return f"These are {self._level()}, and left out: {self._named(rest)}." if rest else ""

    def plunge(self, order: float) -> str:
        """A doubt, if the first row that is left out lies far below the line of this `order`."""
        if (k := self.end) == len(self.h):
            return ""
        expected = self.errors[k - 1].value * (self.h[k] / self.h[k - 1]) ** order
        if expected <= DOUBT * max(self._floor, self._epsilon * DOUBT, self.errors[k].value):
            return ""
        return "But then the errors fall much faster."

    def stall(self, order: float) -> str:
        """A doubt, if the errors have stopped falling where rounding may have stopped them."""
        sizes, double = [error.value for error in self.errors[: self.end]], epsilon(DOUBLE)
        # Floats may have gone into a computation of more digits.
        level = sizes[-1] <= _GAIN * self._epsilon or double / DOUBT <= sizes[-1] <= _GAIN * double
        # Whatever the size of the function, a difference has few bits left when only rounding is.
        level |= sizes[-1].bc <= FEW_BITS < sizes[0].bc / 4
        # A derivative's rounding grows as h falls, and takes over from errors that fell at first.
        fell = self._bits <= DOUBLE and sizes[0] >= DOUBT * min(sizes)
        grows = order < -_STEADY and (fell or min(sizes) <= mpmath.sqrt(self._epsilon))
        if self._bits == inf or order > _STEADY or not (level or grows):
            return ""
        return f"But the errors stop falling at {short(min(sizes))}, which may be rounding; use more digits."

    def _ends(self, k: int) -> bool:
        size = self.errors[k].value
        return size <= max(self._floor, 0) or (self._is_small(k) and not self._keeps_trend(k))

    def _is_small(self, k: int) -> bool:
        size = self.errors[k].value
        return size <= DOUBT * self._epsilon or Reading(size, self._bits).may_be_rounding()

    def _noise(self, k: int) -> Any:
        """What an error after the end may reach without a meaning."""
        reached = max(self._epsilon, self.errors[self.end].value)
        return self.errors[k].value if self._is_small(k) else DOUBT * reached * (reached > self._floor)

    def _keeps_trend(self, k: int) -> bool:
        """Rounding does not fall steadily: neither on from larger errors, nor far below its own level."""
        if k < 2 and not self.errors[-1].value < self._epsilon / DOUBT:
            return k == 1 and not self._is_small(0) and len(self.h) > 2 and self._keeps_trend(2)
        before, after = self._slope(max(k, 2) - 1), self._slope(max(k, 2))
        return after > _STEADY and abs(after - before) <= _STEADY * max(1, after / 2)

    def _slope(self, k: int) -> float:
        if k >= len(self.h) or not (self.errors[k].value and self.errors[k - 1].value):
            return nan
        return float(mpmath.log(self.errors[k].value / self.errors[k - 1].value, self.h[k] / self.h[k - 1]))

    def _level(self) -> str:
        if self.errors[self.end].value > self._floor or (self._floor <= 0 and self._bits < inf):
            return "no more than rounding"
        return f"at or below the floor {short(self._floor)}"

    def _named(self, rows: Iterable[int]) -> str:
        return listed(f"row {k + 1} (h = {short(self.h[k])}, error {self.errors[k]})" for k in rows)
