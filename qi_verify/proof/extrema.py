"""Where a function of one variable may be greatest, exactly: at an end, or at a zero of its derivative."""

from collections.abc import Sequence
from typing import NamedTuple

from qi_verify.proof.algebraic import minimal
from qi_verify.proof.enclosures import estimate
from qi_verify.proof.pieces import BRANCHING, hazards
from qi_verify.proof.regions import NEGATIVE, POSITIVE, REAL, Region, Split, whole_part
from qi_verify.proof.series import limit
from qi_verify.proof.signs import compare, signs
from qi_verify.proof.splitting import holds, zeros
from qi_verify.proof.terms import BINDERS, INFINITY, Open, Term, slope, substitute, term


class Candidate(NamedTuple):
    value: Term
    place: dict[Term, Term]
    attained: bool
    region: Region


def exact_candidates(f: Term, region: Region) -> list[Candidate]:
    """Values among which is the supremum of a real function on the region. May raise `Open` or `Split`."""
    if (
        f.ops & (BRANCHING | BINDERS | {"sinc", "undefined"})
        or len(f.symbols) > 1
        or not signs(f, region) <= REAL
    ):
        raise Open("it is no smooth function of one variable")
    if not f.symbols:
        return [Candidate(f, dict(region.values), True, region)]
    (x,) = f.symbols
    if any(x in fact.symbols and fact not in dict(hazards(f, real=True)) for fact in region.facts):
        raise Open("its range is not known exactly")
    allowed = region[x]
    line = region.having(x, type(allowed)(allowed.low, allowed.high, allowed.low_open, allowed.high_open))
    for part, _ in hazards(f, real=True):
        if signs(part, line) not in (POSITIVE, NEGATIVE):
            raise Split(part) if len(signs(part, region)) > 1 else Open("it has a pole between two integers")
    inner = [at for at in zeros(slope(f, x), x, line) if holds(allowed, at)]
    if allowed.kind == "integer":
        inner = [at for root in inner for j in (0, 1) if holds(allowed, at := term(whole_part(root) + j))]
    found = [(substitute(f, {x: at}), at, True) for at in inner]
    for side in (-1, 1):
        end, is_open = allowed.end(side)
        found.append((limit(f, x, end or INFINITY[side], -side, line), end or INFINITY[side], not is_open))
    places = (
        {name: substitute(value, {x: at}) for name, value in region.values.items()} | {x: at}
        for _, at, _ in found
    )
    return [
        Candidate(value, place, attained, region)
        for (value, _, attained), place in zip(found, places, strict=True)
    ]


def greatest(candidates: Sequence[Candidate]) -> Candidate:
    """Of equal values, the first that is attained."""
    finite = [c for c in candidates if c.value.op != "infinity"]
    if endless := [c for c in candidates if c.value is INFINITY[1]] or (not finite and candidates):
        return endless[0]
    bounds = [estimate(c.value, 256) for c in finite]
    if None in bounds:
        raise Open("a value is out of reach")
    floor = max(low for low, _ in bounds)  # type: ignore[misc]
    rivals = [
        c._replace(value=minimal(c.value))
        for c, ends in zip(finite, bounds, strict=True)
        if ends and ends[1] >= floor
    ]
    best, *others = sorted(rivals, key=lambda c: not c.attained)
    for other in others:
        best = other if compare(other.value, best.value) > 0 else best
    return best
