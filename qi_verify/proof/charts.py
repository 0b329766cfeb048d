"""Ranges whose ends are formulas, as images of plain ones: y in [0, 1 − x] is (1 − x)·s, for s in [0, 1]."""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from qi_verify.proof.reading import variable
from qi_verify.proof.regions import COMPLEX, NOUGHT, Range, Region
from qi_verify.proof.rings import expanded, powers_of
from qi_verify.proof.terms import ONE, ZERO, Term, substitute


class Chart(NamedTuple):
    """As the `plain` ranges are gone through, the `values` of the symbols go through the `ranges`."""

    ranges: dict[Term, Range]  # the ends of each hold earlier symbols alone
    plain: dict[Term, Range]
    values: dict[Term, Term]


def along(x: Term, allowed: Range) -> tuple[Term, Range]:
    """A formula in x that goes through `allowed` as x goes through [0, 1] or [0, ∞). There is an end."""
    low, high = allowed.low, allowed.high
    if low is None:
        assert high is not None
        return high - x, Range(ZERO, None, allowed.high_open)
    reach = ONE if high is None else high - low
    return low + reach * x, Range(ZERO, high and ONE, allowed.low_open, allowed.high_open)


def chart_of(region: Region, names: set[Term]) -> Chart:
    """Of a set that holds the region: its ranges, each cut by an inequality that is linear in the symbol."""
    names = names.union(*(fact.symbols for fact in region.facts))
    ranges = {
        x: region[x] for x in sorted(names, key=lambda x: (x.head.name, x)) if region[x].kind != "complex"
    }
    for fact, given in region.facts.items():
        if COMPLEX not in given and len(given - NOUGHT) == 1 and fact.symbols <= ranges.keys():
            ranges = _cut_by(ranges, fact * sum(given), 0 not in given)
    plain, values = dict(ranges), dict[Term, Term]()
    for x, allowed in ranges.items():
        if any(end is not None and end.op != "number" for end in (allowed.low, allowed.high)):
            value, plain[x] = along(x, allowed)
            values[x] = substitute(value, values)
    return Chart(ranges, plain, values)


def flattened(region: Region, names: set[Term]) -> tuple[dict[Term, Term], Region]:
    """Values for the symbols that take a box to a set that holds the region, and that box.

    The symbols that change get new names, since what they were declared to be need not hold of those.
    """
    chart = chart_of(region, names)
    fresh = {x: variable("share", j) for j, x in enumerate(chart.values)}
    values = {x: substitute(value, fresh) for x, value in chart.values.items()}
    return values, Region(region.ranges | {fresh.get(x, x): allowed for x, allowed in chart.plain.items()})


def _cut_by(ranges: dict[Term, Range], positive: Term, is_open: bool) -> dict[Term, Range]:
    """With one end moved to where a term is 0: one that is missing, if there is such."""
    choices = []
    for x in sorted(positive.symbols):
        if (line := powers_of(positive, x)) and len(line) == 2 and line[1].op == "number":
            side = -1 if line[1].head > 0 else 1
            real = Range(ranges[x].low, ranges[x].high, ranges[x].low_open, ranges[x].high_open)
            cut = real.cut(side, expanded(-line[0] / line[1]), is_open)
            choices.append((ranges[x].end(side)[0] is not None, ranges | {x: cut}))
    for _, choice in sorted(choices, key=lambda choice: choice[0]):
        needs = {
            x: [y for end in (r.low, r.high) if end for y in sorted(end.symbols)] for x, r in choice.items()
        }
        try:
            return {x: choice[x] for x in TopologicalSorter(needs).static_order()}
        except CycleError:
            continue
    return ranges
