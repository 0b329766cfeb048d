"""Cutting a region into cases, none of which is lost, and picking points in one."""

import math
import random
from collections.abc import Iterable, Iterator
from dataclasses import replace
from fractions import Fraction
from itertools import count

from qi_verify.proof.enclosures import estimate
from qi_verify.proof.guards import equivalent, radical_parts, roots_of
from qi_verify.proof.reading import variable
from qi_verify.proof.regions import (
    ANY,
    COMPLEX,
    NEGATIVE,
    NONNEGATIVE,
    NONZERO,
    NOUGHT,
    POSITIVE,
    Range,
    Region,
    Signs,
    Split,
    simplest,
)
from qi_verify.proof.rings import expanded, factorised, powers_of
from qi_verify.proof.signs import compare, sign_of, signs
from qi_verify.proof.terms import HALF, ONE, ZERO, I, Open, Term, substitute, term
from qi_verify.proof.writing import shown

_MAX_FACTS = 12


def deciding(guard: Term, region: Region) -> Term:
    """The irreducible polynomial whose sign is the first thing to find out about `guard`."""
    for factor, _ in factorised(guard)[1]:
        found = signs(factor, region)
        if len(found) == 1 or (COMPLEX in found and 0 not in found):
            continue
        if factor.op in ("power", "abs", "sign", "atan", "erf", "si"):
            return deciding(factor.args[0], region)
        if COMPLEX in found or roots_of(factor):
            return factor
        for part in (equivalent(factor, region), *(radical_parts(factor) or ())):
            if part is not None and len(signs(part, region)) > 1:
                return deciding(part, region)
        if factor.symbols:
            return factor
    raise Open(f"it cannot tell the sign of {shown(guard)}")


def split(region: Region, guard: Term) -> list[Region]:
    """Cases in each of which more is known of the sign of `guard`."""
    factor = deciding(guard, region)
    found = signs(factor, region)
    if COMPLEX not in found and (line := roots_of(factor)):
        x, _, roots = line
        at = next((root for root in roots if holds(region[x], root)), None)
        if at is None:
            raise Open(f"it cannot tell the sign of {shown(guard)}")
        below, above = (bounded(region, x, side, at, True) for side in (1, -1))
        return [*below, *fixed(region, x, at), *above]
    if len(region.facts) >= _MAX_FACTS:
        raise Open("there are too many cases")
    others = [NONZERO] if COMPLEX in found else [frozenset({sign}) for sign in sorted(found - NOUGHT)]
    cases = [replace(region, facts={**region.facts, factor: allowed}) for allowed in others]
    return cases + (_solved(region, factor) if 0 in found else [])


def zeros(guard: Term, x: Term, region: Region) -> list[Term]:
    """Values of x among which are all where a real `guard` is 0 or changes its sign. May raise `Split`."""
    found: list[Term] = []
    for factor, _ in factorised(guard)[1]:
        may_be = signs(factor, region)
        if x not in factor.symbols and 0 in may_be and len(may_be) > 1 and factor.symbols:
            raise Split(factor)
        # Between two integers, or at a jump, a sign may change without being 0.
        if x not in factor.symbols or may_be in (POSITIVE, NEGATIVE, NONZERO):
            continue
        if line := roots_of(factor):
            found += line[2]
        elif (row := powers_of(factor, x)) and len(row) == 2:
            if 0 in signs(row[1], region):
                raise Split(row[1])
            found.append(expanded(-row[0] / row[1]))
        elif row and len(row) == 3:
            if 0 in signs(row[2], region):
                raise Split(row[2])
            square = expanded(row[1] ** 2 - 4 * row[0] * row[2])
            sides = (-1, 1) if sign_of(square, region) >= 0 else ()
            found += [expanded((side * square**HALF - row[1]) / (2 * row[2])) for side in sides]
        elif factor.op in ("power", "atan", "erf", "si", "log"):
            found += zeros(factor.args[0] - (factor.op == "log"), x, region)
        elif (same := equivalent(factor, region) or (radical_parts(factor) or [None])[-1]) not in (
            None,
            ZERO,
        ):
            found += zeros(same, x, region)
        else:
            raise Open(f"it cannot find where {shown(factor)} is 0")
    return list(dict.fromkeys(found))


def by_remainder(region: Region, n: Term, modulus: int, remainders: Iterable[int]) -> list[Region]:
    """An integer symbol as modulus·m + r."""
    m, region = _fresh(region, n, Range(kind="integer"))
    return [case for r in remainders for case in fixed(region, n, modulus * m + r)]


def by_real_parts(region: Region, z: Term) -> list[Region]:
    """A complex symbol as a + ib."""
    a, region = _fresh(region, z, Range())
    b, region = _fresh(region, z, Range(), "″′")
    return fixed(region, z, a + I * b)


def by_whole_part(region: Region, u: Term) -> list[Region]:
    """With `u` as m + s, for an integer m and s in [0, 1)."""
    if (found := solved_for(u, region)) is None:
        raise Open(f"it cannot follow the steps of {shown(u)}")
    x, start, rate = found
    m, region = _fresh(region, x, Range(kind="integer"))
    s, region = _fresh(region, x, Range(ZERO, ONE, False, True), "″′")
    return fixed(region, x, expanded((m + s - start) / rate))


def solved_for(u: Term, region: Region) -> tuple[Term, Term, Term] | None:
    """A real symbol x with an endless range, and a, b in u = a + bx, where b is not 0."""
    for x in sorted(u.symbols):
        endless = region[x].kind == "real" and None in (region[x].low, region[x].high)
        line = powers_of(u, x) if endless else None
        if line and len(line) == 2 and signs(line[1], region) in (POSITIVE, NEGATIVE):
            return x, line[0], line[1]
    return None


def _fresh(region: Region, x: Term, allowed: Range, mark: str = "′") -> tuple[Term, Region]:
    names = (variable(x.head.name + mark, j, integer=allowed.kind == "integer") for j in count())
    new = next(name for name in names if name is not x and name not in region.ranges)
    return new, region.having(new, allowed)


def holds(allowed: Range, value: Term) -> bool:
    """Whether a real constant lies between the ends."""
    ends = ((side, *allowed.end(side)) for side in (-1, 1))
    return all(end is None or side * compare(end, value) >= is_open for side, end, is_open in ends)


def bounded(region: Region, x: Term, side: int, at: Term, is_open: bool) -> list[Region]:
    """The part in which x goes no further than a constant, if there is one."""
    end, was_open = region[x].end(side)
    if end is not None and (side * compare(at, end), was_open) >= (0, is_open):
        return [region]
    new = region[x].cut(side, at, is_open)
    if new.low is None or new.high is None or (width := compare(new.high, new.low)) > 0:
        return [region.having(x, new)]
    return [] if width < 0 or new.low_open or new.high_open else fixed(region, x, new.low)


def restricted(region: Region, node: Term, allowed: Signs) -> list[Region]:
    """The part in which `node` has one of the `allowed` signs."""
    node = substitute(node, region.values)
    if node.op == "undefined":
        return []
    found = signs(node, region)
    if found <= allowed or not found & allowed:
        return [region] * (found <= allowed)
    scale, parts = factorised(node)
    if len(parts) == 1 and parts[0][1] == 1:
        node = parts[0][0]
        allowed = frozenset(s if scale > 0 or s == COMPLEX else -s for s in allowed)
    line = None if COMPLEX in found else roots_of(node)
    if line and len(line[2]) == 1 and len(allowed - NOUGHT) == 1:
        return bounded(region, line[0], -sum(allowed) * line[1], line[2][0], 0 not in allowed)
    if line or (COMPLEX not in found and len(parts) > 1 and all(roots_of(part) for part, _ in parts)):
        return [part for case in split(region, node) for part in restricted(case, node, allowed)]
    return [replace(region, facts={**region.facts, node: allowed & region.facts.get(node, ANY)})]


def fixed(region: Region, x: Term, value: Term) -> list[Region]:
    """The part in which x has this value, which may hold other symbols."""
    allowed = region[x]
    if allowed.kind == "integer" and not value.symbols and value.whole is None:
        ends = estimate(value, 256)
        if ends is None or (math.ceil(ends[0]) <= ends[1] and compare(value, term(math.ceil(ends[0]))) == 0):
            return fixed(region, x, term(math.ceil(ends[0]))) if ends else [region]
        return []
    conditions = [(fact, given) for fact, given in region.facts.items() if x in fact.symbols]
    for side in (-1, 1):
        end, is_open = allowed.end(side)
        if end is not None:
            conditions.append((side * (end - x), POSITIVE if is_open else NONNEGATIVE))
    if x.head.assumptions0.get("zero") is False:
        conditions.append((x, NONZERO))
    values = {name: substitute(old, {x: value}) for name, old in region.values.items()} | {x: value}
    facts = {fact: given for fact, given in region.facts.items() if x not in fact.symbols}
    cases = [replace(region, facts=facts, values=values)]
    for fact, given in conditions:
        cases = [part for case in cases for part in restricted(case, fact, given)]
    return cases


def _solved(region: Region, factor: Term) -> list[Region]:
    """The part in which an irreducible polynomial is 0: by solving for a symbol, if one is linear."""
    for x in sorted(factor.symbols, key=lambda x: (region[x].kind != "complex", region[x].kind != "real", x)):
        line = powers_of(factor, x)
        if line and len(line) == 2 and 0 not in signs(line[1], region):
            value, kind = expanded(-line[0] / line[1]), region[x].kind
            real = COMPLEX not in signs(value, region)
            if kind == "complex" or (real if kind == "real" else region.is_integer(value)):
                return fixed(region, x, value)
    return [replace(region, facts={**region.facts, factor: NOUGHT})]


def points(region: Region, names: Iterable[Term], tries: int) -> Iterator[dict[Term, Term]]:
    """Points of the region, the same in every run. They get less simple, and more special, as they go."""
    rng, seen = random.Random(0), set()
    wanted = {*names}.union(*(node.symbols for node in (*region.facts, *region.values.values())))
    for attempt in range(tries):
        case = region
        order = sorted(wanted - region.values.keys(), key=lambda x: (x.head.name, x))
        if region.facts and attempt:
            rng.shuffle(order)
        try:
            for x in order:
                if x not in case.values:
                    case = rng.choice(fixed(case, x, _pick(case[x], attempt, len(order) > 1, rng)))
        except (IndexError, Open):  # the values so far leave no room
            continue
        key = frozenset(case.values.items())
        if key not in seen and not any(not fact.symbols for fact in case.facts):
            seen.add(key)
            yield case.values


def _pick(allowed: Range, attempt: int, several: bool, rng: random.Random) -> Term:
    low, high = allowed.rational_ends(outer=False)
    if allowed.kind == "integer":  # the first values, each once if it is the only symbol
        far = attempt if attempt < 8 else min(int(8 * 1.5 ** (attempt - 8)), 1000 + attempt)
        step = rng.randint(0, far) if several else far
        if low is None and high is None:
            return term((step + 1) // 2 * (-1) ** (step + 1))
        return term(high - step if low is None else low + step if high is None else min(low + step, high))
    if attempt % 4 == 3:
        ends = [end for end, is_open in map(allowed.end, (-1, 1)) if end is not None and not is_open]
        if special := ends + [value for value in map(term, (0, 1, -1)) if holds(allowed, value)]:
            return rng.choice(special)
    reach = 3 if attempt < 8 else 10 ** rng.randint(0, 3)
    if low is None:
        low = -reach if high is None else high - reach
    width = (reach - min(low, 0) if high is None else high - low) / Fraction(32)
    start = low + width * rng.randint(1, 30)
    value = term(simplest(start, start + width))
    return value + I * rng.choice((-4, -1, 1, 4)) if allowed.kind == "complex" and attempt % 4 == 2 else value
