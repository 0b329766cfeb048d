"""The maximum of a function on a set: exact where its critical points are, and else enclosed by bisection."""

import heapq
import math
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import count
from typing import Any

import sympy as sp

from qi_verify.errors import InputError, LimitError
from qi_verify.proof import certificates
from qi_verify.proof.balls import precision
from qi_verify.proof.bounds import require_real
from qi_verify.proof.boxes import (
    MAX_BOXES,
    Bounded,
    Box,
    Monotony,
    Point,
    centre,
    halves,
    is_outside,
    one_period,
)
from qi_verify.proof.charts import flattened
from qi_verify.proof.decision import limited
from qi_verify.proof.domains import Where, domain
from qi_verify.proof.enclosures import estimate, outwards
from qi_verify.proof.extrema import Candidate, exact_candidates, greatest
from qi_verify.proof.normal import normal_form
from qi_verify.proof.pieces import Mode, over_cases
from qi_verify.proof.reading import read
from qi_verify.proof.regions import Range, Region, simplest
from qi_verify.proof.signs import signs
from qi_verify.proof.splitting import holds, points, restricted
from qi_verify.proof.terms import Open, Term, substitute, term
from qi_verify.proof.writing import written

WIDTH = Fraction(1, 10**12)
_BESIDE = Fraction(1, 10**9)


@dataclass(frozen=True)
class Supremum:
    """The least upper bound lies from `lower` to `upper`, which are SymPy's rationals."""

    lower: Any
    upper: Any
    exact: Any  # a SymPy number, or None
    place: dict[Any, Any]
    attained: bool
    domain: str
    certificate: dict[str, Any] | None = field(default=None, repr=False)


def maximum(value: Any, where: Where = None, *, width: Any = WIDTH, certify: bool = True) -> Supremum:
    """Enclosed to `width`. Raises `LimitError` if the function is not real, or the width not reached."""
    try:
        wanted = Fraction(str(width))
    except ValueError:
        wanted = Fraction(0)
    if not Fraction(1, 10**100) <= wanted <= 10**100:
        raise InputError(f"width must be a number from 1e-100 to 1e100, not {width!r}")
    try:
        f = read(value)
        search = _Search(f, domain(where, [f], real=True), wanted)
        found = limited(search.supremum)
    except Open as reason:
        raise LimitError(f"no maximum was found: {reason}. Try a smaller set, or a greater width") from None
    if certify and found.upper.is_finite:
        with suppress(Open):
            return replace(found, certificate=limited(lambda: search.certificate(found)))
    return found


def _is_beside_an_open_end(at: Term, allowed: Range) -> bool:
    """So close that bisection must have been drawn to the end, where the value is only approached."""
    gaps = (estimate(at - end) for end, is_open in map(allowed.end, (-1, 1)) if end and is_open)
    return any(gap and abs(gap[0]) < _BESIDE for gap in gaps)


def _on_a_box(f: Term, region: Region) -> tuple[Term, Region]:
    """Boxes would have to follow a slanted edge, so such a region is flattened. Its facts stay."""
    if not region.facts or any(region[x].kind == "integer" for fact in region.facts for x in fact.symbols):
        return f, region
    values, box = flattened(region, set(f.symbols))
    facts = {substitute(fact, values): allowed for fact, allowed in region.facts.items()}
    earlier = {x: substitute(value, values) for x, value in region.values.items()}
    return substitute(f, values), Region(box.ranges, facts, earlier | values)


class _Search:
    def __init__(self, f: Term, where: Any, width: Fraction) -> None:
        self.f, self.domain, self.width = f, where, width
        self.bits = 128 + 2 * max(0, -math.floor(math.log2(width)))
        self.rough: list[tuple[Term, Region]] = []
        self.best: Candidate | None = None
        self.lower: Fraction | None = None

    def _case(self, nodes: list[Term], region: Region) -> list[Candidate]:
        known = require_real(nodes[0], region)
        try:
            return [self._completed(each) for each in exact_candidates(nodes[0], known)]
        except Open:
            self.rough.append(_on_a_box(nodes[0], one_period(nodes[0], region)))
            return []

    def _completed(self, found: Candidate) -> Candidate:
        """With a value for each symbol on which the function does not depend there."""
        if all(x in found.place and not found.place[x].symbols for x in self.domain.symbols):
            return found
        for point in points(found.region, self.domain.symbols, 20):
            rest = {x: at for x, at in point.items() if x not in found.place}
            return found._replace(place=rest | {x: substitute(at, rest) for x, at in found.place.items()})
        raise Open("it finds no point of a case")

    def supremum(self) -> Supremum:
        candidates: list[Candidate] = []
        regions = self.domain.regions
        for x in (x for x in self.domain.symbols if x.head.is_nonzero):
            regions = [p for r in regions for side in (-1, 1) for p in restricted(r, x, frozenset({side}))]
        for region in regions:
            for found in over_cases([self.f], region, self._case, Mode(rough=True)):
                if isinstance(found, Open):
                    raise found
                candidates += found
        exact, upper = None, None
        if candidates:
            self.best = greatest(candidates)
            exact = self.best.value
            if exact.op == "infinity":
                return self._result(sp.oo, sp.oo, sp.oo)
            self.lower, upper = estimate(exact, self.bits)  # type: ignore[misc]
        floor = self.lower  # which the samples of the other cases may raise
        with precision(self.bits):
            rest = self._bisect()
        if self.lower is None:
            raise Open("the set is empty")
        if rest is not None and (floor is None or rest > floor):
            upper = rest if upper is None else max(upper, rest)
            exact = term(upper) if upper == self.lower else None
        assert upper is not None
        if exact is not None and exact.op != "root" and not exact.ops & {"sin", "cos", "atan"}:
            exact = normal_form(exact, Region())
        if exact is not None and exact.op == "number":
            return self._result(*[written(exact)] * 3)
        grid = Fraction(10) ** math.floor(math.log10(self.width / 8))
        lower, upper = math.floor(self.lower / grid) * grid, math.ceil(upper / grid) * grid
        return self._result(sp.Rational(lower), sp.Rational(upper), exact and written(exact))

    def _result(self, lower: Any, upper: Any, exact: Any) -> Supremum:
        assert self.best is not None
        if not (self.domain.is_exact or (self.best.attained and self.domain.admits(self.best.place))):
            raise Open("it is greatest where the assumptions of a symbol may not hold")
        place = {x.head: written(self.best.place[x]) for x in self.domain.symbols}
        return Supremum(lower, upper, exact, place, self.best.attained, str(self.domain))

    def _sample(self, f: Term, region: Region, point: Point) -> None:
        ends = estimate(value := substitute(f, point), self.bits)
        if not ends or (self.lower is not None and ends[0] <= self.lower):
            return
        if all(signs(substitute(fact, point)) <= allowed for fact, allowed in region.facts.items()):
            place = {x: substitute(at, point) for x, at in region.values.items()} | point
            inside = not any(_is_beside_an_open_end(at, region[x]) for x, at in point.items())
            self.lower, self.best = ends[0], self._completed(Candidate(value, place, inside, region))

    def _bisect(self) -> Fraction | None:
        """An upper bound on the cases that are not exact. The box with the highest bound is cut first."""
        heap: list[Any] = []
        order, slopes = count(), Monotony()

        def push(function: Bounded, region: Region, box: Box) -> None:
            if is_outside(box, region):
                return
            top = outwards(function.within(box))[1]
            if top is None or self.lower is None or top > self.lower:
                self._sample(function.node, region, centre(box))
            endless = any(None in (allowed.low, allowed.high) for allowed in box.values())
            if self.lower is not None and (top is None or (endless and top > self.lower)):
                cap = self.lower + self.width / 4
                top = cap if slopes.shows(cap - function.node, box, False, wild=True) else top
            heapq.heappush(heap, (-math.inf if top is None else -top, next(order), function, region, box))

        for f, region in self.rough:
            names = sorted(f.symbols.union(*(fact.symbols for fact in region.facts)))
            for point in points(region, names, 8):
                self._sample(f, region, point)
            push(Bounded(f), region, {x: region[x] for x in names})
        for _ in range(MAX_BOXES):
            if not heap:
                return None
            top, _, function, region, box = heapq.heappop(heap)
            if self.lower is not None and -top <= self.lower + self.width / 2:
                return -top
            for half in halves(box):
                push(function, region, half)
        raise Open(f"{MAX_BOXES:,} boxes did not narrow it enough")

    def certificate(self, found: Supremum) -> Any:
        """Of both bounds: the upper on the set, and the lower at a rational point of it."""
        assert self.best is not None
        point = {}
        for x in self.f.symbols:
            low, high = estimate(self.best.place[x], self.bits) or (Fraction(0), Fraction(0))
            reach = self.width / 10**6
            near = (low, low) if low == high else (low - reach, high + reach)
            choices = [
                term(simplest(*ends))
                for ends in (near, (high + reach / 2, high + reach), (low - reach, low - reach / 2))
            ]
            point[x] = next(
                (at for at in choices if x in self.best.region.values or holds(self.best.region[x], at)),
                choices[0],
            )
        if not any(all(holds(region[x], at) for x, at in point.items()) for region in self.domain.regions):
            return None
        at_point = Region(
            {x: self.domain.regions[0][x].cut(-1, at, False).cut(1, at, False) for x, at in point.items()}
        )
        above = certificates.of_statement(self.f, "<=", read(found.upper), self.domain.regions)
        below = above and certificates.of_statement(read(found.lower), "<=", self.f, [at_point])
        return certificates.joined({"upper bound": above, "lower bound": below})
