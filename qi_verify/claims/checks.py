"""Numerical checks of residuals and polynomial reproduction. Each returns `Evidence`."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from math import inf, prod
from typing import Any

import mpmath
import numpy as np

from qi_verify._geometry.monomials import MultiIndex, monomial_name, up_to_degree
from qi_verify._runtime.arguments import whole_number
from qi_verify.claims.evidence import Evidence, Table, require_some, short
from qi_verify.claims.model import settings
from qi_verify.claims.readings import (
    DOUBLE,
    DOUBT,
    Reading,
    as_list,
    digits_of,
    epsilon,
    listed,
    read,
    setting,
)
from qi_verify.claims.results import describe
from qi_verify.errors import InputError

_ROUNDING_DIGITS = 10  # of the run's precision, left for the conditioning of the operator under test
_GAIN = 1000  # by which an operator may magnify a rounding error that is only suspected
_GAIN_OF_FLOATS = 10**6  # and one that is certain, since floats were seen to go in
_MOST_READ = 1000  # entries of an array of floats


def near_zero(residuals: Mapping[str, Any], *, tolerance: Any, scope: str) -> Evidence:
    """Whether every named residual is at most `tolerance`.

    Parameters
    ----------
    residuals : mapping of str to number or array
        Numbers of Python, NumPy, mpmath or SymPy. Each entry of an array counts.
    tolerance : number
        A bound on the computation's own error.
    scope : str
        The inputs for which the finding holds.

    Returns
    -------
    Evidence
        It fails for a residual above 100 times the tolerance. It is undecided for one in between, for one
        that is not finite, and for one that may be no more than the rounding of its own format.

    Examples
    --------
    >>> import numpy as np
    >>> from qi_verify.claims import near_zero
    >>> x = np.linspace(0, 3, 100)
    >>> near_zero({"circle": np.sin(x) ** 2 + np.cos(x) ** 2 - 1}, tolerance=1e-15, scope="100 points").holds
    True
    >>> print(near_zero({"sum": 0.1 + 0.2 - 0.3}, tolerance=1e-40, scope="floats").holds)
    None
    """
    if not hasattr(residuals, "items"):
        raise InputError('near_zero takes named residuals, such as {"x²": 1e-17}')
    require_some(residuals, "near_zero")
    with mpmath.workdps(max(mpmath.mp.dps, settings().dps)):
        entries = [entry for name, value in residuals.items() for entry in _entries(str(name), value)]
        arrays = [array for value in residuals.values() for _, array in _arrays(value)]
        broken = (int(np.sum(~np.isfinite(array))) for array in arrays if array.dtype.kind in "fc")
        unread = sum(max(count - _MOST_READ, 0) for count in broken)
        return _judged(entries, sum(array.size for array in arrays), tolerance, scope, _own_rounding, unread)


def reproduction(
    approximate: Callable[[Callable[..., Any]], Callable[[Any], Any]],
    *,
    degree: int,
    points: Sequence[Any],
    scope: str,
    tolerance: Any = None,
) -> Evidence:
    """Whether an operator reproduces each monomial up to `degree` at `points`, in the run's precision.

    Parameters
    ----------
    approximate : callable
        ``approximate(f)`` samples ``f(x, y, ...)`` and returns a function of one point.
    degree : int
        The highest total degree.
    points : sequence
        Numbers, or tuples of coordinates. The operator gets each as it is given here.
    scope : str
        The inputs for which the finding holds.
    tolerance : number, optional
        For residuals relative to max(1, abs(f)), or to the largest sample if all are below 1. The default is
        10^(10 − dps). An operator that returns floats needs one.

    Returns
    -------
    Evidence
        It is undecided if the operator raises or gives no finite value, or if the rounding of floats that
        went in can explain every miss.

    Examples
    --------
    >>> from qi_verify import precise
    >>> from qi_verify.claims import reproduction
    >>> def approximate(f):
    ...     return precise.WuSchaback([0, 1, 3, 4], [f(x) for x in (0, 1, 3, 4)])
    >>> [reproduction(approximate, degree=n, points=["1/3", 2], scope="four nodes").holds for n in (1, 2)]
    [True, False]
    """
    require_some(points := as_list(points, "the points"), "reproduction")
    dps, degree = settings().dps, whole_number("degree", degree, 0, 100)
    with mpmath.workdps(dps):
        bound = mpmath.mpf(10) ** (_ROUNDING_DIGITS - dps) if tolerance is None else tolerance
        study = _Study(approximate, points)
        for alpha in up_to_degree(degree, study.dim):
            try:
                study.measure(alpha)
            except Exception as error:
                summary = f"The operator failed on {monomial_name(alpha)}: {describe(error)}"
                return Evidence(holds=None, exact=False, scope=scope, summary=summary)
        if study.returns_floats and tolerance is None:
            raise InputError(
                "the operator returns floats, which carry only 16 digits; use mpmath, or give a tolerance"
            )
        evidence = _judged(study.entries, len(study.entries), bound, scope, study.rounding)
    caption = f"The largest residual over {len(points)} points"
    return evidence.showing(Table(caption, ("monomial", "residual"), study.rows), precision=f"{dps} digits")


def _judged(
    entries: list[tuple[str, Reading]],
    count: int,
    tolerance: Any,
    scope: str,
    rounding: Callable[[str, Reading], str],
    unread: int = 0,
) -> Evidence:
    """`rounding` says how rounding can explain a residual, or gives no text. `unread` ones are broken."""
    undecided = Evidence(holds=None, exact=False, scope=scope, summary="The tolerance is not finite.")
    if not read(tolerance, "tolerance").finite:
        return undecided
    bound = setting(tolerance, "tolerance")
    if broken := [name for name, residual in entries if not residual.finite]:
        return replace(undecided, summary=f"The residual for {listed(broken, unread)} is not finite.")
    entries = sorted(entries, key=lambda entry: -abs(entry[1].value))
    large = [entry for entry in entries if abs(entry[1].value) - entry[1].radius > DOUBT * bound]
    miss = next((entry for entry in large if not rounding(*entry)), None)
    largest = max(abs(residual.value) + residual.radius for _, residual in entries)
    subject = "residual" if count == 1 else f"largest of {count} residuals"
    relation = "far above" if large else "within" if largest <= bound else "too close for a verdict to"
    summary = f"The {subject} is {short(largest)}, {relation} the tolerance {short(bound)}."
    return Evidence(
        holds=False if miss else True if largest <= bound else None,
        exact=False,
        scope=scope,
        summary=f"{summary} {rounding(*large[0])}" if large and not miss else summary,
        details={"largest residual": short(largest), "tolerance": short(bound)},
        witness={"case": miss[0], "residual": miss[1].text(12)} if miss else {},
    )


def _own_rounding(_: str, residual: Reading) -> str:
    doubt = "But it looks like mere rounding; compute in more digits, or raise the tolerance."
    return doubt if residual.may_be_rounding() else ""


def _arrays(value: Any, index: tuple[int, ...] = ()) -> Iterator[tuple[tuple[int, ...], np.ndarray]]:
    """The arrays in nested lists, one by one: NumPy would join them without their masks and formats."""
    if isinstance(value, list | tuple) and any(isinstance(item, list | tuple | np.ndarray) for item in value):
        for k, item in enumerate(value):
            yield from _arrays(item, (*index, k))
    elif isinstance(value, np.ndarray) and value.dtype.kind in "fc":
        yield index, np.asarray(np.ma.filled(value, np.nan))
    else:
        array = np.array(value, dtype=object)  # a list keeps the types of its entries
        if np.ma.is_masked(value):
            array[np.ma.getmaskarray(value)] = None
        yield index, array


def _entries(name: str, value: Any) -> Iterator[tuple[str, Reading]]:
    """The entries of one residual. Of an array of floats, the broken and the largest stand for all."""
    for outer, array in _arrays(value):
        if not array.size:
            raise InputError(f"the residual for {name} is empty, so there is nothing to check")
        chosen = np.arange(array.size)
        if array.dtype.kind in "fc":
            sizes = np.where(np.isfinite(array), np.abs(array), inf).ravel()
            chosen = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_READ])
        for k in chosen:
            inner = np.unravel_index(k, array.shape)
            place = f"{name}[{', '.join(map(str, index))}]" if (index := (*outer, *inner)) else name
            yield place, read(array[inner], f"the residual for {place}")


def _without_overflow(x: Any, degree: int) -> Any:
    """NumPy's integers wrap around in silence, so a large power gets Python's."""
    if not (isinstance(x, np.ndarray | np.generic) and x.dtype.kind in "iu"):
        return x
    fits = int(np.abs(x).max(initial=0)) ** degree <= np.iinfo(x.dtype.name).max
    return x if fits else np.asarray(x).astype(object)[()]


class _Study:
    """An operator's residuals on monomials, and what was seen of the digits that went in and came out."""

    def __init__(self, approximate: Callable[..., Any], points: Sequence[Any]) -> None:
        self._approximate, self._points = approximate, points
        given = [np.ravel(np.array(point, dtype=object)) for point in points]
        self._names = [", ".join(map(str, point)) for point in given]
        self._places = [[setting(x, "a point's coordinate", -inf) for x in point] for point in given]
        self.dim = len(given[0])
        if not self.dim or any(len(point) != self.dim for point in given):
            raise InputError("every point needs the same number of coordinates, and at least one")
        self.entries: list[tuple[str, Reading]] = []
        self.rows: list[tuple[str, str]] = []
        self.returns_floats = False
        self._bits_in, self._bits_out = inf, 0.0
        self._scales: dict[str, Any] = {}  # the size of the samples, in the unit of each residual

    def measure(self, alpha: MultiIndex) -> None:
        samples = []

        def monomial(*coordinates: Any) -> Any:
            given = (_without_overflow(x, sum(alpha)) for x in coordinates)
            samples.append(prod(x**n for x, n in zip(given, alpha, strict=True)))
            return samples[-1]

        operator = self._approximate(monomial)
        values = [operator(point) for point in self._points]
        self.returns_floats |= any(np.asarray(value).dtype.kind in "fc" for value in values)
        largest, sizes = self._largest(samples), []
        for name, place, value in zip(self._names, self._places, values, strict=True):
            found = read(value, "the operator's value")
            wanted = prod(x**n for x, n in zip(place, alpha, strict=True))
            case, unit = f"{monomial_name(alpha)} at ({name})", max(min(1, largest or 1), abs(wanted))
            self.entries.append((case, Reading((found.value - wanted) / unit, radius=found.radius / unit)))
            self._scales[case] = max(1, largest / unit)
            self._bits_out = max(self._bits_out, 0 if found.bits == inf else found.bits)
            sizes.append(abs(self.entries[-1][1].value) if found.finite else mpmath.inf)
        self.rows.append((monomial_name(alpha), short(max(sizes))))

    def rounding(self, case: str, residual: Reading) -> str:
        size, double = abs(residual.value) / self._scales[case], epsilon(DOUBLE)
        mend = "give nodes and weights as fractions or mpmath numbers, or raise the tolerance."
        if size <= _GAIN_OF_FLOATS ** min(1, self._bits_in / DOUBLE) * epsilon(self._bits_in):
            return f"But only {digits_of(self._bits_in)} digits went in, as floats; {mend}"
        if not self._bits_out:  # exact values
            return ""
        worst = max(abs(other.value) / self._scales[name] for name, other in self.entries)
        if double / _GAIN <= worst and size <= double * _GAIN:
            return f"But if a node or a weight is a float, only 16 digits went in; {mend}"
        if size <= _GAIN * epsilon(self._bits_out):
            digits = digits_of(self._bits_out)
            return f"But the values carry only {digits} digits; raise their precision, or the tolerance."
        return ""

    def _largest(self, samples: list[Any]) -> Any:
        """The size of the largest sample, or 0 if they are symbols, or numbers of an unknown kind."""
        largest = mpmath.mpf(0)
        for sample in samples:
            try:
                entries = [entry for _, entry in _entries("a sample", sample)]
            except InputError:
                return mpmath.mpf(0)
            largest = max([largest, *(abs(entry.value) for entry in entries if entry.finite)])
            if (kind := np.asarray(sample).dtype).kind in "fc":
                self._bits_in = min(self._bits_in, np.finfo(kind).nmant + 1)
        return largest
