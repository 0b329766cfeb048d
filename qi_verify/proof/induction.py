"""Identities with finite sums that have no closed form here, for all n: a recurrence, and its first cases."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from qi_verify.proof.integrals import between
from qi_verify.proof.normal import normal_form, residual, vanishes
from qi_verify.proof.pieces import hazards, is_defined
from qi_verify.proof.regions import NONNEGATIVE, POSITIVE, Region, Split
from qi_verify.proof.rings import Ring, coefficients, expanded, lowest
from qi_verify.proof.signs import signs
from qi_verify.proof.sums import is_zero, telescoped, written_out
from qi_verify.proof.telescoping import quotient, step, telescope
from qi_verify.proof.terms import ONE, ZERO, Term, add, substitute, summands, walk
from qi_verify.proof.terms import replace as replace_parts

MAX_ORDER = 3
_MAX_LISTED = 300  # values of an integer that are gone through one by one


def vanishes_with_sums(node: Term, region: Region) -> bool:
    """`vanishes`, for a settled term that may still hold sums."""
    # With sums, the cases that `vanishes` asks for would only stand in the way of an induction.
    if residual(node, region) is ZERO if "sum" in node.ops else vanishes(node, region):
        return True
    integers = sorted(n for n in node.symbols if region[n].kind == "integer")
    for n in integers:
        if (middle := region[n].halving_point(_MAX_LISTED)) is not None:
            raise Split(n - middle)
    if "sum" not in node.ops or (parts := linear_parts(node)) is None or not is_defined(node, region):
        return False
    limits = parts[0][0].args[2].symbols | parts[0][0].args[3].symbols
    for n in sorted(integers, key=lambda n: n not in limits):
        endless = region[n].low is not None and region[n].high is None
        if (
            endless
            and not any(n in f.symbols for f in region.facts)
            and _by_induction(node, parts, n, region)
        ):
            return True
    return False


def steps(node: Term, n: Term, region: Region) -> Iterator[Term]:
    """Each is node(n + 1) − r·node(n), for an r > 0. If one is ≥ 0, the sign of node is handed on."""
    following = substitute(node, {n: n + 1})
    for total in [part for part in walk(node) if part.op == "sum" and part.symbols <= node.symbols]:
        body, k, low, high = total.args
        first, last = (expanded(substitute(end, {n: n + 1}) - end).whole for end in (low, high))
        if n in body.symbols or first is None or last is None or min(first, last) < 0:
            return
        gained = written_out(body, k, high + 1, last) - written_out(body, k, low, first)
        following = replace_parts(following, {substitute(total, {n: n + 1}): total + gained})
    growths = (step(part, n, region) for part in summands(node) if "sum" not in part.ops and _is_steep(part))
    for growth in dict.fromkeys([*filter(None, growths), ONE]):
        if signs(growth, region) == POSITIVE and all(0 not in signs(u, region) for u, _ in hazards(growth)):
            yield normal_form(following - growth * node, region)


def _is_steep(node: Term) -> bool:
    return node.raised or not node.ops.isdisjoint({"exp", "rgamma", "binomial"})


def linear_parts(node: Term) -> list[tuple[Term, Term]] | None:
    """Each sum with its coefficient, if `node` is linear in its sums."""
    ring = Ring(node)
    ratio = ring.ratio(node)
    holding = {j for j, atom in enumerate(ring.atoms) if "sum" in atom.ops}
    parts = []
    for j in holding.intersection(ring.used(ratio.top)):
        rows = coefficients(ratio.top, j)
        if ring.atoms[j].op != "sum" or len(rows) > 2 or holding.intersection(ring.used(rows[1])):
            return None
        parts.append((ring.atoms[j], ring.quotient(lowest(rows[1], ratio.bottom))))
    return None if holding.intersection(ring.used(ratio.bottom)) else sorted(parts, reverse=True) or None


def _by_induction(node: Term, parts: list[tuple[Term, Term]], n: Term, region: Region) -> bool:
    (main, _), k = parts[0], parts[0][0].args[1]
    inside = between(region, k, *main.args[2:], integer=True)
    alike = []  # the sums that can be written as one with the first
    for total, factor in parts:
        body = substitute(total.args[0], {total.args[1]: k})
        gaps = [expanded(a - b).whole for a, b in zip(total.args[2:], main.args[2:], strict=True)]
        if None not in gaps and (total is main or quotient(body, main.args[0], k, inside) is not None):
            alike.append((total, factor, body))
    rest = expanded(node - add(*(total * factor for total, factor, _ in alike)))
    summand = add(*(factor * body for _, factor, body in alike))
    for weights, partial in _recurrences(summand, alike, k, n, inside):
        if 0 in (found := signs(weights[-1], region)):
            if len(found) > 1 and (weights[-1].symbols == {n} or n not in weights[-1].symbols):
                raise Split(weights[-1])
            continue
        shifts = [{n: n + i} for i in range(len(weights))]
        pieces = [
            (weight * substitute(factor * body, shift), *(substitute(end, shift) for end in total.args[2:]))
            for weight, shift in zip(weights, shifts, strict=True)
            for total, factor, body in alike
        ]
        if (combined := _combined(pieces, partial, k, region)) is None:
            continue
        others = add(
            *(weight * substitute(rest, shift) for weight, shift in zip(weights, shifts, strict=True))
        )
        start = region[n].rational_ends(outer=True)[0]
        first = (substitute(node, {n: start + i}) for i in range(len(weights) - 1))
        plain = replace(region, values={})
        return all(is_zero(case, plain) for case in first) and is_zero(combined + others, plain)
    return False


def _recurrences(
    summand: Term, alike: list[tuple[Term, Term, Term]], k: Term, n: Term, inside: Region
) -> Iterator[tuple[list[Term], Term]]:
    """Weights p and a term G for which Σ p[i]·summand(n + i, k) may be G(k + 1) − G(k)."""
    if residual(summand, inside) is ZERO:
        yield [ONE], ZERO
    elif len(alike) == 1 and n not in alike[0][2].symbols:  # the sum gains terms, and keeps those that it has
        factor = alike[0][1] if n in alike[0][1].symbols else ONE
        yield [-substitute(factor, {n: n + 1}), factor], ZERO
    elif (ratio := step(summand, k, inside)) is not None:
        yield from ((p, multiple * summand) for p, multiple in recurrences(summand, ratio, k, n, inside))


def recurrences(
    summand: Term, ratio: Term, k: Term, n: Term, inside: Region
) -> Iterator[tuple[list[Term], Term]]:
    """Zeilberger's, of rising order: the weights, and G/summand."""
    multiples: list[Term] = []
    for i in range(MAX_ORDER + 1):
        if (multiple := quotient(substitute(summand, {n: n + i}), summand, k, inside)) is None:
            return
        multiples.insert(0, multiple)
        if found := telescope(ratio, multiples, k):
            yield found[0][::-1], found[1]


def _combined(pieces: list[tuple[Term, ...]], partial: Term, k: Term, region: Region) -> Term | None:
    """The total of sums (body, low, high), whose bodies telescope together on the range that they share."""
    lows: Any
    highs: Any
    lows, highs = ([expanded(piece[j] - pieces[0][j]).whole for piece in pieces] for j in (1, 2))
    if None in lows or None in highs:
        return None
    low, high = pieces[0][1] + max(lows), pieces[0][2] + min(highs)
    if not signs(high - low + 1, region) <= NONNEGATIVE:
        raise Split(high - low + 1)
    edges = [
        written_out(body, k, start, max(lows) - below) + written_out(body, k, high + 1, above - min(highs))
        for (body, start, _), below, above in zip(pieces, lows, highs, strict=True)
    ]
    core = telescoped(add(*(piece[0] for piece in pieces)), partial, k, low, high, region)
    return core and add(core, *edges)
