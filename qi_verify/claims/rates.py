"""Convergence studies that tell h^p from h^p log(1/h), and say so when the slope has not settled."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import mpmath
import numpy as np

from qi_verify.claims.evidence import Evidence, Figure, Plot, Series, Table, short
from qi_verify.claims.readings import setting
from qi_verify.claims.studies import Study
from qi_verify.errors import InputError

_LEVELS = 4  # the fewest that show whether the slope's drift dies out
_FAST_DECAY = 0.75  # a correction of relative size h^(1/2) or less shrinks the drift by this much a halving
_SLOW_DECAY = 3  # a logarithm has 2 here; the rest is room for terms of higher order
_STEADY = 0.04  # how far the increments of error/h^p may differ over three halvings, for a logarithm
_VISIBLE = 0.02  # the least share of error/h^p that a logarithm adds per unit of log(1/h)


@dataclass(frozen=True)
class Rate:
    """Errors behave like h^p with `low` ≤ p ≤ `high`, times log(1/h) if `logarithm`.

    Parameters
    ----------
    low, high : float
        Bounds on the limit of the slope.
    logarithm : bool
        Whether the errors show a factor log(1/h).
    creeping : bool
        Whether the slopes still rise as slowly as a logarithm would make them.
    slopes : tuple of float
        Of log error against log h, from each spacing to the next.

    Examples
    --------
    >>> from qi_verify.claims import measure_rate
    >>> rate = measure_rate([8, 4, 2, 1], [512, 64, 8, 1])
    >>> round(rate.order, 6), rate.settled()
    (3.0, True)
    """

    low: float
    high: float
    logarithm: bool
    creeping: bool
    slopes: tuple[float, ...]

    @property
    def order(self) -> float:
        """The best single estimate of p."""
        return min(max(self.slopes[-1], self.low), self.high)

    def settled(self, tolerance: float = 0.1) -> bool:
        """Whether the order is known to within `tolerance`."""
        return self.high - self.low <= 2 * tolerance

    def __str__(self) -> str:
        if self.logarithm:
            return _power(self.order, logarithm=True)
        low, high = f"{self.low:.2f}", f"{self.high:.2f}"
        return f"order {self.order:.2f}" + ("" if low == high else f" (limit between {low} and {high})")


def measure_rate(h: Sequence[Any], errors: Sequence[Any]) -> Rate:
    """The rate that positive `errors` show over four or more falling spacings `h`.

    The drift of the last three slopes bounds their limit. It dies out geometrically for h^p, and like
    1/log(h)² for h^p log(1/h), which is recognised by error/h^p growing linearly in log(1/h).

    Parameters
    ----------
    h, errors : sequence of numbers
        The spacings, and the error at each. Every one of them counts.

    Returns
    -------
    Rate

    Examples
    --------
    >>> from math import log
    >>> from qi_verify.claims import measure_rate
    >>> h = [2.0**-k for k in range(4, 10)]
    >>> rate = measure_rate(h, [step**2 * log(1 / step) for step in h])
    >>> rate.order, rate.logarithm
    (2.0, True)
    """
    if len(h) != len(errors) or len(h) < _LEVELS:
        raise InputError(f"a rate needs {_LEVELS} or more spacings, and one error for each")
    h, errors = ([setting(x, "each spacing and error of a rate") for x in given] for given in (h, errors))
    if not all((*h, *errors)) or any(b >= a for a, b in pairwise(h)):
        raise InputError("a rate needs falling spacings and positive, finite errors")
    depth, log_error = -_logs(h), _logs(errors)
    slopes = -np.diff(log_error) / np.diff(depth)
    every, last = tuple(slopes.tolist()), float(slopes[-1])
    step = float(depth[-1] - depth[-2])
    before, drift = np.diff(slopes[-3:]).tolist()
    if before * drift <= 0:
        return Rate(float(slopes[-3:].min()), float(slopes[-3:].max()), False, False, every)
    decay = drift / before
    power = _logarithmic_power(depth[-_LEVELS:], log_error[-_LEVELS:], last) if drift > 0 else None
    # Under a logarithm the slope falls short by δ = 1/log, and its drift δ² shrinks by 1 − 2δ·step a step.
    # Over a short range of h a power's correction can pass for one, but its drift dies out much sooner.
    if power is not None and decay >= math.exp(-_SLOW_DECAY * (power - last) * step):
        return Rate(power, power, True, False, every)
    dying = decay <= _FAST_DECAY ** (step / math.log(2))
    # Twice what is left of a geometric series, or of a drift like that of 1/log(1/h).
    remaining = 2 * (abs(drift) * decay / (1 - decay) if dying else math.sqrt(abs(drift) / step))
    limit = last + math.copysign(remaining, drift)
    return Rate(min(last, limit), max(last, limit), False, drift > 0 and not dying, every)


def order(
    h: Sequence[Any],
    errors: Sequence[Any],
    *,
    claimed: Any,
    scope: str,
    logarithm: bool = False,
    sharp: bool = False,
    tolerance: float = 0.1,
    floor: Any = 0,
) -> Evidence:
    """Whether `errors` are O(h^claimed).

    Parameters
    ----------
    h, errors : sequence of numbers
        Four or more falling spacings, and the size of the error at each.
    claimed : number
        The order.
    scope : str
        The inputs for which the finding holds.
    logarithm : bool
        Whether the claim has a factor log(1/h).
    sharp : bool
        Whether the claim is also that the errors fall no faster.
    tolerance : float
        Orders within this count as equal.
    floor : number
        The study ends before the first error at or below this, or at the level of rounding. The evidence
        names the rows that are left out.

    Returns
    -------
    Evidence
        It is undecided if the slope has not settled, if an error is not finite, or if too few are left.

    Examples
    --------
    >>> from qi_verify.claims import order
    >>> h = [2.0**-k for k in range(4, 10)]
    >>> errors = [3 * step**2 + step**3 for step in h]
    >>> [order(h, errors, claimed=p, scope="a model").holds for p in (2, 3)]
    [True, False]
    >>> print(order(h, [*errors[:-1], float("nan")], claimed=2, scope="a model"))
    Undecided (a model). The computation failed in row 6 (h = 0.00195, error nan).
    """
    power, tolerance = float(setting(claimed, "claimed", -math.inf)), float(setting(tolerance, "tolerance"))
    study = Study(h, errors, floor)
    rows = [[short(a, 4), e.text(4), "left out"] for a, e in zip(study.h, study.errors, strict=True)]
    if obstacle := study.obstacle(_LEVELS):
        shown = Table("Convergence", ("$h$", "error"), [row[:2] for row in rows])
        return Evidence(holds=None, exact=False, scope=scope, summary=obstacle, tables=[shown])
    h, errors = study.h[: study.end], [error.value for error in study.errors[: study.end]]
    rate, wanted = measure_rate(h, errors), _power(power, logarithm)
    holds = _agrees(rate, power, logarithm, sharp, tolerance)
    if holds is False and logarithm and _may_hide_logarithm(rate, power, tolerance, h[-1]):
        holds = None
    summary = {
        True: f"Measured {rate}, which agrees with {wanted}.",
        False: f"Measured {rate}, which is not {wanted}.",
        None: f"The slope has not settled enough to judge {wanted}: {rate}.",
    }[holds]
    # Errors that plunge are still within a bound, but do not show that it is sharp, or false.
    doubt = study.plunge(rate.order) if holds is False or (holds and sharp) else ""
    if doubt := doubt or (study.stall(rate.order) if holds is False else ""):
        holds, summary = None, f"Measured {rate}. {doubt}"
    slopes = ["", *(f"{slope:.3f}" for slope in rate.slopes)]
    for row, slope in zip(rows, slopes, strict=False):
        row[2] = slope
    last = rows[study.end - 1]
    witness = {"h": last[0], "error": last[1], "last slopes": ", ".join(slopes[-3:])}
    return Evidence(
        holds=holds,
        exact=False,
        scope=scope,
        summary=f"{summary} {study.left_out()}".strip(),
        witness=witness if holds is False else {},
        tables=[Table("Convergence", ("$h$", "error", "slope"), rows)],
        figures=[_figure(h, errors, power, logarithm)],
    )


def _agrees(rate: Rate, claimed: float, logarithm: bool, sharp: bool, tolerance: float) -> bool | None:
    below, above = rate.high < claimed - tolerance, rate.low > claimed + tolerance
    if below or (sharp and above):
        return False if rate.settled(tolerance) else None
    if rate.low < claimed - tolerance or (sharp and rate.high > claimed + tolerance):
        return None
    if above:
        return True
    if rate.logarithm:
        return logarithm
    # A weak logarithm shows as slopes that creep up from below the claim, or rest just short of it.
    if (rate.low if rate.creeping else rate.high) < claimed - _VISIBLE:
        return True if logarithm and not sharp else None
    if logarithm and sharp:
        return False if rate.low >= claimed - _VISIBLE else None
    return True


def _may_hide_logarithm(rate: Rate, claimed: float, tolerance: float, finest: Any) -> bool:
    """Whether the slopes fall short of the claim by no more than a factor log(1/h) − 1 would make them."""
    shortfall = 1 / max(-_logs([finest])[0] - 1, 1)
    return not rate.logarithm and claimed - tolerance - shortfall <= rate.high < claimed - tolerance


def _logarithmic_power(depth: np.ndarray, log_error: np.ndarray, slope: float) -> float | None:
    """The multiple p of 1/4 for which error/h^p grows linearly in log(1/h), if there is one."""
    steady = _STEADY * min(1, (depth[-1] - depth[0]) / math.log(8)) ** 2
    for quarters in (math.ceil(4 * slope), math.ceil(4 * slope) + 1):
        scaled = np.exp(log_error - log_error[-1] + quarters / 4 * (depth - depth[-1]))
        growth = np.diff(scaled) / np.diff(depth)
        if growth.min() >= _VISIBLE and np.ptp(growth) <= steady * growth.max():
            return quarters / 4
    return None


def _logs(values: Sequence[Any]) -> np.ndarray:
    return np.array([float(mpmath.log(value)) for value in values])


def _power(power: float, logarithm: bool) -> str:
    return f"$h^{{{power:.3g}}}" + (r" \log(1/h)$" if logarithm else "$")


def _figure(h: Sequence[Any], errors: Sequence[Any], power: float, logarithm: bool) -> Figure:
    model = [errors[0] * (step / h[0]) ** power for step in h]  # in mpmath, where nothing overflows
    if logarithm and h[0] < 1:
        model = [size * mpmath.log(step, h[0]) for size, step in zip(model, h, strict=True)]
    series = [
        Series("measured", h, errors, "line+points"),
        Series(_power(power, logarithm), h, model, "dashed"),
    ]
    plot = Plot(series, xlabel="$h$", ylabel="error", xlog=True, ylog=True)
    return Figure("The error against the spacing, beside the claimed rate", [plot])
