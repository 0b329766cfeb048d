"""The signs that a term may take on a region, wherever it is defined: quickly, and never too few."""

from collections.abc import Iterator
from contextvars import ContextVar
from fractions import Fraction
from functools import lru_cache, reduce

from qi_verify.proof.enclosures import narrowing, outwards, span
from qi_verify.proof.guards import equivalent, radical_parts, roots_of
from qi_verify.proof.linear import Inequality, solvable
from qi_verify.proof.positivity import Side, coefficient_signs
from qi_verify.proof.reading import declared_of
from qi_verify.proof.regions import (
    ANY,
    COMPLEX,
    NONNEGATIVE,
    NONZERO,
    NOUGHT,
    POSITIVE,
    REAL,
    Range,
    Region,
    Signs,
    Split,
)
from qi_verify.proof.rings import Ring, expanded, factorised
from qi_verify.proof.terms import BINDERS, ONE, ZERO, Open, Term, has_a_cut, scaled, summands
from qi_verify.proof.writing import shown

NOWHERE_SPECIAL = Region()
_ASKED: ContextVar[frozenset[Term]] = ContextVar("asked", default=frozenset())


def signs(node: Term, region: Region = NOWHERE_SPECIAL) -> Signs:
    if node.op == "number":
        return frozenset({(node.head > 0) - (node.head < 0)})
    if not node.symbols and "function" not in node.ops:
        return _of_constant(node)
    if node not in region.known:
        # The first guess is kept at once, since the closer look may ask for this very term.
        found = region.known[node] = _narrowed(_by_form(node, region), region.facts.get(node, ANY))
        bound = node.op == "symbol" and any(node in fact.symbols for fact in region.facts)
        if len(found) > 1 and (
            bound or node.op in ("add", "sin", "cos", "sinc", "floor", "psi", "bessel", "special")
        ):
            region.known[node] = _closer(node, found, region)
    return region.known[node]


def sign_of(node: Term, region: Region) -> int:
    """The one sign of a real term. Raises `Split` if it may have several."""
    if COMPLEX in (found := signs(node, region)):
        raise Open(f"{shown(node)} may not be real")
    if len(found) != 1:
        raise Split(node)
    return min(found)


def compare(a: Term, b: Term) -> int:
    """The sign of a − b, for two real constants."""
    found = NOUGHT if a is b else signs(a - b)
    if len(found) > 1:
        raise Open("it cannot tell which of two numbers is the greater")
    return min(found)


def _narrowed(found: Signs, other: Signs) -> Signs:
    return found & (other | {COMPLEX})


@lru_cache(maxsize=50_000)
def _of_constant(node: Term) -> Signs:
    for attempt, value in enumerate(narrowing(node)):
        if value.is_finite() and value != 0:
            return frozenset({1 if value.real > 0 else -1}) if value.imag.is_zero() else NONZERO
        if not attempt and node.args and _is_zero(node):
            return NOUGHT
    return _by_form(node, Region())


def _is_zero(constant: Term) -> bool:
    from qi_verify.proof.normal import vanishes  # which asks for signs in its turn, and may ask for this one

    token = _ASKED.set((asked := _ASKED.get()) | {constant})
    try:
        return constant not in asked and vanishes(constant, Region())
    except (Open, Split):
        return False
    finally:
        _ASKED.reset(token)


def _times(a: Signs, b: Signs) -> Signs:
    if COMPLEX in a | b:
        return NONZERO | ((a | b) & NOUGHT)
    return frozenset(p * q for p in a for q in b)


def _raised(base: Signs, n: int) -> Signs:
    base = base - NOUGHT if n < 0 and base != NOUGHT else base
    return POSITIVE if n == 0 else base if n % 2 or COMPLEX in base else frozenset(map(abs, base))


def _by_form(node: Term, region: Region) -> Signs:
    op, args = node.op, node.args
    if op == "symbol":
        allowed = region[node]
        found = ANY if allowed.kind == "complex" else _along(allowed, 1, [ZERO])
        return found - NOUGHT if node.head.assumptions0.get("zero") is False else found
    if op == "function":
        declared = declared_of(node.head[0])
        if not declared.get("real") or any(node.head[1]):
            return REAL if declared.get("real") else ANY
        return frozenset(s for s in REAL if declared.get(("zero", "positive", "negative")[s]) is not False)
    if op in BINDERS or not args:
        return REAL if op == "rest" else ANY
    if op == "cases":
        guard = signs(args[0], region)
        return frozenset().union(guard & {COMPLEX}, *(signs(args[2 + s], region) for s in guard & REAL))
    parts = [signs(arg, region) for arg in args]
    first, every = parts[0], frozenset().union(*parts)
    if op == "mul":
        return reduce(_times, parts)
    if op == "power" and (n := args[1].whole) is not None:
        return _raised(first, n)
    if op in ("power", "exp", "turn"):
        zero = first & NOUGHT if op == "power" else frozenset()
        if COMPLEX in every or op == "turn":
            return NONZERO | zero
        if op == "exp" or first <= NONNEGATIVE:
            return POSITIVE | zero
        return (REAL - NOUGHT if region.is_integer(args[1]) else NONZERO) | zero
    if COMPLEX in every:
        return NONZERO | (first & NOUGHT) if op in ("abs", "sign") else ANY
    match op:
        case "add" if not {-1, 1} <= every:
            return every if all(0 in part for part in parts) else every - NOUGHT
        case "abs":
            return frozenset(map(abs, first))
        case "sign" | "atan" | "erf" | "si":
            return first
        case "log":
            return signs(args[0] - 1, region) if first <= NONNEGATIVE else ANY
        case "psi" if first == POSITIVE and node.head:
            return frozenset({(-1) ** (node.head + 1)})
        case "rgamma" if first == POSITIVE:
            return POSITIVE
        case "binomial" if signs(args[0] + 1, region) == POSITIVE:
            if signs(args[1] + 1, region) == signs(args[0] - args[1] + 1, region) == POSITIVE:
                return POSITIVE
            return NONNEGATIVE if region.is_integer(node) else REAL
        case "bessel" if first == POSITIVE and (
            node.head == "k" or (node.head == "i" and -1 not in parts[1])
        ):
            return POSITIVE
        case "bessel":
            return ANY if has_a_cut(node) and -1 in first else REAL
        case "special":
            return REAL if all(end.is_finite() for end in span(node, region.box(node.symbols))) else ANY
    return REAL


def _closer(node: Term, found: Signs, region: Region) -> Signs:
    try:
        for opinion in _opinions(node, COMPLEX not in found, region):
            found = _narrowed(found, opinion)
            if len(found) <= 1:
                break
    except Open:
        pass
    return found


def _opinions(node: Term, real: bool, region: Region) -> Iterator[Signs]:
    """Each holds all the signs that the term takes. The cheap ones come first."""
    scale, parts = factorised(node)
    if parts != ((node, 1),) or scale != 1:
        yield reduce(_times, (_raised(signs(f, region), n) for f, n in parts), signs(ONE * scale))
    elif real and (line := roots_of(node)):
        yield _along(region[line[0]], *line[1:])
        if any(fact.symbols & node.symbols for fact in region.facts):
            yield _by_facts(node, region)
        return
    else:
        yield from _of_irreducible(node, real, region)
    if real:
        low, high = span(node, region.box(node.symbols))
        yield frozenset(s for s, may in ((-1, low < 0), (0, low <= 0 <= high), (1, high > 0)) if may)


def _of_irreducible(node: Term, real: bool, region: Region) -> Iterator[Signs]:
    row = _row(node)
    if all(region.is_integer(name) for name in row if name):
        step = reduce(_gcd, (c for name, c in row.items() if name), Fraction(0))
        if step and row.get(None, 0) % step:
            yield NONZERO
    if not real:
        return
    if any(fact.symbols & node.symbols for fact in region.facts):
        yield _by_facts(node, region)
    if node.op == "add":
        ring = Ring(node)
        polynomial = ring.ratio(node).top
        if all(COMPLEX not in signs(atom, region) for atom in ring.atoms):
            yield coefficient_signs(
                polynomial, {j: side_of(ring.atoms[j], region) for j in ring.used(polynomial)}
            )
    if (same := equivalent(node, region)) is not None:
        yield signs(same, region)
    yield by_radical(node, region)


def _gcd(a: Fraction, b: Fraction) -> Fraction:
    return _gcd(b, a % b) if b else abs(a)


def by_radical(node: Term, region: Region) -> Signs:
    """Where a and b√u differ in sign, the greater square wins."""
    if (parts := radical_parts(node)) is None:
        return ANY
    first, second = signs(parts[0], region), signs(parts[1], region)
    if COMPLEX in first | second:
        return ANY
    pairs = [(a, b) for a in first for b in second]
    norm = signs(parts[2], region) if any(a * b < 0 for a, b in pairs) else NOUGHT
    return frozenset(s for a, b in pairs for s in ([a * n for n in norm & REAL] if a * b < 0 else [a or b]))


def _along(allowed: Range, far_right: int, roots: list[Term]) -> Signs:
    """The signs of a polynomial with these simple roots."""
    found, sign = set(), far_right
    for root in roots:
        above = 1 if allowed.low is None else compare(root, allowed.low)
        below = 1 if allowed.high is None else compare(allowed.high, root)
        if above > 0 and below > 0:
            found |= {-1, 1}
        if above >= allowed.low_open and below >= allowed.high_open:
            may_be_met = allowed.kind != "integer" or root.op != "number" or root.whole is not None
            found |= {0} if may_be_met else set()
        sign = -sign if below <= 0 else sign
    return frozenset({*found, sign})


def side_of(atom: Term, region: Region) -> Side:
    """Rational bounds on a real term."""
    if atom.op == "symbol":
        allowed = region[atom]
        low, high = allowed.rational_ends(outer=True)
        return Side(low, high, allowed.low_open, allowed.high_open, allowed.kind == "integer")
    bottom, top = outwards(span(atom, region.box(atom.symbols)))
    found = signs(atom, region)
    bottom = max(bottom or Fraction(0), Fraction(0)) if -1 not in found else bottom
    return Side(bottom, top, bottom == 0 and 0 not in found, top == 0 and 0 not in found)


def _row(node: Term) -> dict[Term | None, Fraction]:
    """A sum as the coefficient of each of its terms."""
    row: dict[Term | None, Fraction] = {}
    for factor, unit in map(scaled, summands(node)):
        name = None if unit is ONE else unit
        row[name] = row.get(name, 0) + factor
    return {name: c for name, c in row.items() if c}


def _by_facts(node: Term, region: Region) -> Signs:
    """By the linear inequalities between the monomials."""

    def stated(gap: Term, allowed: Signs) -> list[Inequality]:
        rows: list[Inequality] = []
        for side in (side for side in (-1, 1) if not allowed & {-side, COMPLEX}):
            row, strict = _row(expanded(side * gap)), 0 not in allowed
            if strict and all(c.denominator == 1 and region.is_integer(m or ONE) for m, c in row.items()):
                row, strict = {**row, None: row.get(None, 0) - Fraction(1)}, False
            rows.append((row, strict))
        return rows

    rows = [row for fact, allowed in region.facts.items() for row in stated(fact, allowed)]
    names = dict.fromkeys(name for row in (_row(node), *(row for row, _ in rows)) for name in row if name)
    for name in names:
        if name.op == "add" or COMPLEX in signs(name, region):
            continue
        side = side_of(name, region)
        ends = [region[name].end(s) for s in (-1, 1)] if name.op == "symbol" else []
        for j, (end, is_open) in enumerate([(side.low, side.low_open), (side.high, side.high_open), *ends]):
            if end is not None:
                rows += stated((name - end) * (-1) ** j, POSITIVE if is_open else NONNEGATIVE)
    return frozenset(s for s in REAL if solvable(rows + stated(node, frozenset({s}))))
