"""Elementary functions on boxes: tight bounds from balls, and signs by bisection.

No bisection gets past a point at which the function touches 0. There the exact value and the sign of a
derivative do, and so they do on a range without end.
"""

import heapq
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import count
from typing import Any

from flint import arb

from qi_verify.proof.algebraic import minimal
from qi_verify.proof.enclosures import EVERYTHING, Span, ball, between, outwards, span, times
from qi_verify.proof.normal import Normaliser, vanishes
from qi_verify.proof.pieces import BRANCHING, Mode, hazards, partly_settled
from qi_verify.proof.regions import NEGATIVE, NONNEGATIVE, POSITIVE, Range, Region, Split, simplest
from qi_verify.proof.rings import Ring, expanded, factorised, powers_of
from qi_verify.proof.series import limit
from qi_verify.proof.signs import side_of, signs
from qi_verify.proof.splitting import holds
from qi_verify.proof.terms import (
    HALF,
    PI,
    ZERO,
    Open,
    Term,
    add,
    call,
    mul,
    slope,
    substitute,
    summands,
    term,
    walk,
)

Box = dict[Term, Range]
Point = dict[Term, Term]
MAX_BOXES = 20_000
_MAX_ORDER = 9  # of a zero
_MAX_DEPTH = 120  # cuts of one range
_FORMS: list[Callable[[Fraction], Term]] = [
    lambda q: q * PI,
    lambda q: term(abs(q)) ** HALF * (1 if q > 0 else -1),
    lambda q: call("exp", q),
    lambda q: call("log", q),
]


class Bounded:
    """Bounds on a term: its own, narrowed by the mean value theorem `order` times over."""

    def __init__(self, node: Term, order: int | None = None) -> None:
        self.node, self._order = node, max(4 - len(node.symbols), 1) if order is None else order
        self._steps = [part for part in walk(node) if part.op in BRANCHING - {"abs"}]

    @cached_property
    def _slopes(self) -> dict[Term, "Bounded"]:
        with suppress(Open):
            return {
                x: Bounded(slope(self.node, x), self._order - 1) for x in self.node.symbols if self._order
            }
        return {}

    def on(self, known: dict[Term, Span], centre: dict[Term, Span] | None) -> Span:
        low, high = span(self.node, known)
        if centre is None or not self._slopes or any(self._may_jump(step, known) for step in self._steps):
            return low, high
        bottom, top = span(self.node, centre)
        for x, rate in self._slopes.items():
            change = times(
                rate.on(known, centre), between(known[x][0] - centre[x][1], known[x][1] - centre[x][0])
            )
            bottom, top = between(bottom + change[0], top + change[1])
        return max(low, bottom), min(high, top)

    @staticmethod
    def _may_jump(step: Term, known: dict[Term, Span]) -> bool:
        low, high = span(step if step.op == "floor" else step.args[0], known)
        return low != high if step.op == "floor" else low <= 0 <= high

    def within(self, box: Box) -> Span:
        known = {x: allowed.span for x, allowed in box.items()}
        finite = all(end.is_finite() for ends in known.values() for end in ends)
        middles = {x: (low + high).mid() / 2 for x, (low, high) in known.items()} if finite else {}
        return self.on(known, {x: (m, m) for x, m in middles.items()} if finite else None)


def one_period(node: Term, region: Region) -> Region:
    """With each endless range cut down to one period of the term, if it has a plain one."""
    for x in sorted(node.symbols) if node.ops & {"sin", "cos"} and not region.facts else ():
        allowed = region[x]
        for period in (2 * PI, 12 * PI, term(2), term(12)) if None in (allowed.low, allowed.high) else ():
            if allowed.kind == "real" and vanishes_plainly(
                substitute(node, {x: x + period}) - node, Region()
            ):
                start = allowed.low or (allowed.high or period / 2) - period
                low_open, high_open = (
                    end is not None and is_open for end, is_open in map(allowed.end, (-1, 1))
                )
                region = region.having(x, Range(start, start + period, low_open, high_open))
                break
    return region


def is_outside(box: Box, region: Region) -> bool:
    """Whether a fact of the region fails in all of the box."""
    known = {x: allowed.span for x, allowed in box.items()}
    for fact, allowed in region.facts.items():
        low, high = span(fact, known) if fact.symbols <= box.keys() else EVERYTHING
        if not any(may and s in allowed for s, may in ((-1, low < 0), (0, low <= 0 <= high), (1, high > 0))):
            return True
    return False


def centre(box: Box) -> Point:
    return {x: _middle(x, allowed) for x, allowed in box.items()}


def _middle(x: Term, allowed: Range) -> Term:
    if allowed.low is not None and allowed.low is allowed.high:
        return allowed.low
    return term(side_of(x, Region({x: allowed})).middle)


def halves(box: Box, cut: Point | None = None) -> list[Box]:
    """Cut where it is widest. Both halves hold the cut, unless it is an integer's."""
    wide = [x for x, allowed in box.items() if allowed.low is None or allowed.low is not allowed.high]
    if not wide:
        raise Open("it cannot tell the sign at a point")
    x = max(wide, key=lambda x: side_of(x, Region(box)).urgency)
    at = (cut or {}).get(x) or _middle(x, box[x])
    if not holds(box[x], at):
        raise Open("a range is too narrow to cut")
    return [{**box, x: box[x].cut(1, at, False)}, {**box, x: box[x].cut(-1, at, box[x].kind == "integer")}]


def is_nonnegative(node: Term, region: Region, strict: bool, doubted: Callable[[Point], None]) -> bool:
    """Whether it could be shown. `doubted` is told of each point at which the value seems to be negative."""
    function, slopes, region = Bounded(node), Monotony(), one_period(node, region)
    names = node.symbols.union(*(fact.symbols for fact in region.facts))
    heap: list[Any] = []
    order, shown = count(), True

    def push(box: Box, depth: int) -> None:
        low, high = function.within(box)
        if not (low > 0 or (low >= 0 and not strict) or is_outside(box, region)):
            point = centre(box)
            value = span(node, {x: between(*[ball(at).real] * 2) for x, at in point.items()})
            if value[1] < 0 or (strict and value[0] <= 0):
                doubted(point)
            heapq.heappush(heap, (value[1], next(order), box, depth, low, high))

    push({x: region[x] for x in sorted(names)}, 0)
    for _ in range(MAX_BOXES):  # the lowest value first, which soon finds a dip
        if not heap:
            return shown
        _, _, box, depth, low, high = heapq.heappop(heap)
        if slopes.shows(node, box, strict, wild=not low.is_finite()):
            continue
        if depth > _MAX_DEPTH * len(box) or (high < 0 and not region.facts):
            if not shown:
                return False
            shown = False
            continue
        for half in halves(box, _touching(node, box)):
            push(half, depth + 1)
    return False


def _touching(node: Term, box: Box) -> Point | None:
    """A place such as π/3, √2 or e inside a short range, at which the term seems to be 0."""
    (x, allowed), *others = box.items()
    low, high = outwards(allowed.span)
    if others or allowed.kind == "integer" or low is None or high is None or not 1e-6 < high - low < 0.1:
        return None
    ends = allowed.span[0].union(allowed.span[1])
    for form, inverse in zip(
        _FORMS, (ends / arb.pi(), ends * abs(ends), ends.log(), ends.exp()), strict=True
    ):
        bottom, top = outwards(between(inverse, inverse))
        if bottom is not None and top is not None and (q := simplest(bottom, top)).denominator <= 12:
            value = ball(substitute(node, {x: (at := form(q))}))
            if value.is_finite() and value.contains(0) and minimal(at).op != "number":
                with suppress(Open):
                    if holds(replace(allowed, low_open=True, high_open=True), at):
                        return {x: at}
    return None


class Monotony:
    """A function is ≥ 0 on a box if it is so on one face, and does not fall away from that face."""

    def __init__(self) -> None:
        self._limits: dict[tuple[Term, Term, Term, int], Term | None] = {}

    def shows(self, node: Term, box: Box, strict: bool, wild: bool) -> bool:
        """`wild` says that balls give no bound here. Else only faces on which it seems to be 0 are tried."""
        endless = any(None in (allowed.low, allowed.high) for allowed in box.values())
        if not (wild or endless or any(self._faces(node, box, False))):
            return False
        real = {x: replace(allowed, kind="real") for x, allowed in box.items()}
        with suppress(Open, Split):
            return self._shows(
                partly_settled(node, Region(real), Mode(rough=True)), real, strict, wild or endless, 0
            )
        return False

    def _faces(self, node: Term, box: Box, every: bool) -> Iterator[tuple[Term, int, Term]]:
        inside = centre(box) if len(box) > 1 else {}
        for x in sorted(node.symbols):
            for side in (-1, 1):
                end = box[x].end(side)[0]
                value = None if every or end is None else ball(substitute(node, {**inside, x: end}))
                if value is None or not value.is_finite() or value.contains(0):
                    yield x, side, end or call("infinity", head=side)

    def _shows(self, node: Term, box: Box, strict: bool, every: bool, order: int) -> bool:
        region, wanted = Region(box), POSITIVE if strict else NONNEGATIVE
        if node.op == "infinity":
            return node.head > 0
        if (found := signs(node, region)) <= wanted or (
            not strict and 0 in found and vanishes_plainly(node, region)
        ):
            return True
        if not node.symbols or not found & wanted:
            return False
        node = _unsettled_part(node, region)
        low, high = Bounded(node, 1).within(box)
        if low > 0 or (low >= 0 and not strict):
            return True
        if (
            order > _MAX_ORDER
            or high < 0
            or ball(substitute(node, centre(box))).real < 0
            or not _is_smooth(node, box)
        ):
            return False
        if (
            every
            and (logs := _by_logarithms(node, region))
            and self._shows(logs, box, strict, every, order + 1)
        ):
            return True
        for x, side, end in self._faces(node, box, every):
            if (
                box[x].low is box[x].high is not None
                or (value := self._limit(node, x, end, -side, region)) is None
            ):
                continue
            rate, inner = -side * slope(node, x), {**box, x: replace(box[x], low_open=True, high_open=True)}
            # It is positive if it starts so, or if it rises from an end that is left out.
            for first, second in ((strict, False), (False, True))[: 1 + (strict and box[x].end(side)[1])]:
                if self._shows(value, box, first, every, order + 1) and self._shows(
                    rate, inner, second, every, order + 1
                ):
                    return True
        return False

    def _limit(self, node: Term, x: Term, end: Term, side: int, region: Region) -> Term | None:
        key = node, x, end, side
        if key not in self._limits or len(node.symbols) > 1:
            self._limits[key] = None
            with suppress(Open, Split):
                self._limits[key] = limit(node, x, end, side, region)
        return self._limits[key]


def vanishes_plainly(node: Term, region: Region) -> bool:
    with suppress(Open, Split):
        return vanishes(node, region)
    return False


def _unsettled_part(node: Term, region: Region) -> Term:
    """A term with the same sign: without the factors that keep theirs."""
    scale, parts = factorised(node)
    kept = [term((scale > 0) - (scale < 0))]
    for part, n in parts:
        found = signs(part, region)
        kept.append(term(min(found)) ** n if found in (POSITIVE, NEGATIVE) else part**n)
    node = mul(*kept) if any(part.op == "number" for part in kept[1:]) else node
    # With a constant before it, one derivative gets rid of a logarithm or an arc tangent.
    for atom in [atom for atom in Ring(node).atoms if atom.op in ("log", "atan") and atom.symbols][:1]:
        row = powers_of(node, atom) or [ZERO]
        if row[-1].symbols and (found := signs(row[-1], region)) in (POSITIVE, NEGATIVE):
            return add(*(expanded(c / row[-1] * min(found)) * atom**j for j, c in enumerate(row)))
    return node


def _by_logarithms(node: Term, region: Region) -> Term | None:
    """log a − log b for a − b, if one is a power that no derivative would get rid of."""
    up, down = (
        add(*(part for part in summands(node) if signs(part, region) == sign))
        for sign in (POSITIVE, NEGATIVE)
    )
    steep = (
        p.raised or (p.op == "exp" and expanded(slope(p.args[0], min(p.symbols))).symbols)
        for p in walk(node)
        if p.symbols
    )
    if len(summands(up)) + len(summands(down)) != len(summands(node)) or ZERO in (up, down) or not any(steep):
        return None
    return (
        Normaliser(region)(call("log", up) - call("log", -down))
        if up.op != "add" or down.op != "add"
        else None
    )


def _is_smooth(node: Term, box: Box) -> bool:
    """Inside the box, and continuous up to those ends that belong to it."""
    if node.ops & (BRANCHING | {"special", "function", "sum", "integral"}) or node is ZERO:
        return False
    closed = Region(box)
    inside = Region(
        {x: replace(a, low_open=a.low is not a.high, high_open=a.low is not a.high) for x, a in box.items()}
    )
    return signs(node, closed) <= {-1, 0, 1} and all(
        signs(part, closed) <= allowed
        and signs(part, inside if len(box) == 1 else closed) in (POSITIVE, NEGATIVE)
        for part, allowed in hazards(node, real=True)
    )
