"""Proofs that a polynomial in any number of variables is not negative on a box, which may be unbounded.

Where its coefficients do not show that, squares are split off, or the box is cut in two.
A proof is a tree in the form that `checker` reads, but with terms in the place of text.
"""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, islice, product
from typing import Any

from flint import fmpq_mat

from qi_verify.proof.charts import along
from qi_verify.proof.enclosures import estimate
from qi_verify.proof.normal import Normaliser
from qi_verify.proof.positivity import Box, Side, coefficient_signs
from qi_verify.proof.regions import Range, Region, Signs
from qi_verify.proof.rings import Polynomial, Ring, coefficients, expanded, factorised, univariate
from qi_verify.proof.roots import fraction, rational, real_roots
from qi_verify.proof.terms import ONE, ZERO, Open, Term, add, mul, substitute, term

Tree = dict[str, Any]
LEAF: Tree = {}
_MAX_DEPTH, _MAX_CORNERS = 150, 64
_BITS = 128  # to which π or √2 is enclosed; the checker takes more


class Negative(Exception):
    """The polynomial is negative at `point`."""

    def __init__(self, point: dict[Term, Term]) -> None:
        self.point = point


def prove(node: Term, box: Box, boxes: int, *, strict: bool = False) -> Tree:
    """That a rational function is ≥ 0, or > 0, wherever it is defined in the box. Or it raises."""
    if len(node.symbols) > 1 and not strict:  # slanted cuts raise the degree, so they come second
        for search in (Search(boxes // 50), Search(boxes // 4, slanting=True)):
            with suppress(Open):
                return search.proof(node, box)
    return Search(boxes).proof(node, box, strict=strict)


def signs_on(ring: Ring, polynomial: Polynomial, box: Box) -> Signs:
    """By the coefficients. A constant such as √2 counts as a variable of a very short range."""
    return coefficient_signs(polynomial, {j: _side(ring.atoms[j], box) for j in ring.used(polynomial)})


def _side(atom: Term, box: Box) -> Side:
    if atom in box:
        return box[atom]
    if atom.symbols or (ends := estimate(atom, _BITS)) is None:
        raise Open("it is no polynomial with real coefficients")
    return Side(*ends)


def cut_at(x: Term, at: Term, box: Box) -> list[tuple[Term, Box]]:
    """Below and above a formula: what takes the place of x in each part, and the box of that part."""
    low, high = (None if end is None else term(end) for end in box[x][:2])
    parts = []
    for allowed in (Range(low, at, box[x].low_open, False), Range(at, high, False, box[x].high_open)):
        value, plain = along(x, allowed)
        side = Side(Fraction(0), Fraction(1) if plain.high else None, plain.low_open, plain.high_open)
        parts.append((value, {**box, x: side}))
    return parts


def irrational_zeros(node: Term, box: Box) -> Iterator[tuple[Term, Term]]:
    """For a polynomial in one real symbol: that symbol, and each zero in square roots inside its range."""
    ring = Ring(node)
    norm = ring.eliminated(ring.ratio(node).top)
    for j in ring.used(norm) if len(ring.used(norm)) == 1 else ():
        x = ring.atoms[j]
        for root in real_roots(univariate(norm, j)) if x in box and not box[x].integer else ():
            ends, value = estimate(root, _BITS), estimate(substitute(node, {x: root}), _BITS)
            inside = ends and all(box[x]._replace(low_open=True, high_open=True).has(end) for end in ends)
            if (
                inside
                and root.ops.isdisjoint({"root"})
                and root.op != "number"
                and value
                and value[0] <= 0 <= value[1]
            ):
                yield x, Normaliser(Region())(root)


class Search:
    """Looks for proofs until it has seen so many boxes, and then raises `Open`."""

    def __init__(self, boxes: int, slanting: bool = False) -> None:
        self._left, self._descents, self._slanting = boxes, 1 + boxes // 100, slanting

    def proof(self, node: Term, box: Box, depth: int = 0, *, strict: bool = False, pairs: Any = ()) -> Tree:
        """As `prove`. `pairs` are the symbols that slanted cuts have just put in order."""
        self._left -= 1
        if self._left < 0 or depth > _MAX_DEPTH:
            raise Open("the box would have to be cut too often")
        node = substitute(node, {x: side.low for x, side in box.items() if side.is_point})
        if node.op == "undefined":
            raise Open("it divides by 0")
        scale, parts = factorised(node)
        # Squares go, and so do the divisors in whatever form they were written.
        if not strict and (any(n != 1 for _, n in parts) or not node.total):
            square = mul(*(part ** (n // 2) for part, n in parts if n // 2))
            rest = mul(scale, *(part for part, n in parts if n % 2))
            if rest is not node:
                return {"squares": [[square, rest, self.proof(rest, box, depth + 1, pairs=pairs)]]}
        ring = Ring(node)
        polynomial = ring.reduced(ring.ratio(node).top * ring.ratio(node).bottom)
        if signs_on(ring, polynomial, box) <= ({1} if strict else {0, 1}):
            return LEAF
        used = {j: ring.atoms[j] for j in ring.used(polynomial) if ring.atoms[j] in box}
        point = {x: term(side.middle) for x, side in box.items()}
        _refuse_if_negative(ring.term(polynomial), point, strict)
        if not used:
            raise Open("it cannot tell the sign of a constant")
        rational_coefficients = len(used) == len(ring.used(polynomial))
        if rational_coefficients:
            corner = _lowest_corner(polynomial, {j: box[x] for j, x in used.items()})
            _refuse_if_negative(
                ring.term(polynomial), point | {used[j]: term(at) for j, at in corner.items()}, strict
            )
        if (
            len(used) > 1
            and depth < 4
            and not strict
            and (found := self._as_squares(ring, polynomial, box, depth))
        ):
            return found
        if len(used) > 1 and rational_coefficients and depth % 4 == 0 and self._descents > 0:
            self._descents -= 1
            bottom = _descent(polynomial, {j: box[x] for j, x in used.items()})
            _refuse_if_negative(
                ring.term(polynomial), point | {used[j]: term(at) for j, at in bottom.items()}
            )
        if not strict and (found := self._with_multiplier(node, box)):
            return found
        for x, at in () if rational_coefficients or strict else irrational_zeros(node, box):
            return self._cut_at(node, x, at, box, depth, ())
        for x, y, at in _diagonals(parts, box) if self._slanting else ():
            if {x, y} not in pairs:
                return self._cut_at(node, y, at, box, depth, (*pairs, {x, y}))
        x = max(used.values(), key=lambda x: box[x].urgency)
        sides = box[x].parts(middle := box[x].middle)
        cells = [self.proof(node, {**box, x: side}, depth + 1, strict=strict) for side in sides]
        return {"cut": [x, middle], "parts": cells}

    def _cut_at(self, node: Term, x: Term, at: Term, box: Box, depth: int, pairs: Any) -> Tree:
        cells = []
        for value, part in cut_at(x, at, box):
            try:
                cells.append(self.proof(substitute(node, {x: value}), part, depth + 1, pairs=pairs))
            except Negative as negative:
                raise Negative(negative.point | {x: substitute(value, negative.point)}) from None
        return {"slant": [x, at], "parts": cells}

    def _with_multiplier(self, node: Term, box: Box) -> Tree | None:
        """Pólya's, for a corner that is open in several directions, which no cut gets rid of."""
        rays = {x: box[x] for x in sorted(node.symbols) if (box[x].low is None) != (box[x].high is None)}
        reach = add(1, *(x - side.low if side.high is None else side.high - x for x, side in rays.items()))
        for n in (1, 3, 8) if 1 < len(rays) < 4 else ():
            self._left -= n
            ring = Ring(weight := reach ** (2 * n) * node)
            polynomial = ring.ratio(weight).top
            if -1 not in signs_on(ring, polynomial, box):
                return {"squares": [[reach**-n, weight, LEAF]]}
        return None

    def _as_squares(self, ring: Ring, polynomial: Polynomial, box: Box, depth: int) -> Tree | None:
        """No cutting reaches a zero inside the box, but completing a square may."""
        for pairs in _decompositions(ring, polynomial, box):
            attempt = Search(min(self._left, 60))
            try:
                return {"squares": [[s, q, attempt.proof(q, box, depth + 1)] for s, q in pairs]}
            except (Negative, Open):
                self._left -= 10
        return None


def _refuse_if_negative(node: Term, point: dict[Term, Term], strict: bool = False) -> None:
    ends = estimate(substitute(node, point), _BITS)
    if ends and (ends[1] < 0 or (strict and ends[1] == 0)):
        raise Negative(point)


def _diagonals(parts: Any, box: Box) -> Iterator[tuple[Term, Term, Term]]:
    """Symbols x and y, and y along a diagonal from a corner at which it is 0. No straight cut helps there."""
    rings = ((Ring(part), part) for part, _ in parts)
    rest = mul(*(part for ring, part in rings if {-1, 1} <= signs_on(ring, ring.ratio(part).top, box)))
    names = sorted(rest.symbols, key=lambda x: (x.head.name, x))
    ends: Any = ([ends for ends in (box[x][:2], box[x][1::-1]) if ends[0] is not None] for x in names)
    for corner in (dict(zip(names, choice, strict=True)) for choice in product(*ends)):
        if expanded(substitute(rest, {x: near for x, (near, _) in corner.items()})) is ZERO:
            widths = {
                x: (1 if near == box[x].low else -1) if far is None else far - near
                for x, (near, far) in corner.items()
            }
            for x, y in combinations((x for x in names if not box[x].integer), 2):
                if (corner[x][1] is None) == (corner[y][1] is None):
                    yield x, y, expanded(corner[y][0] + (x - corner[x][0]) * widths[y] / widths[x])
            return


def _lowest_corner(polynomial: Polynomial, sides: dict[int, Side]) -> dict[int, Fraction]:
    """Or a point near it, at an end that is left out. Cuts may follow a dip's rim and never enter it."""

    def near(side: Side) -> set[Fraction]:
        ends = ((side.low, side.low_open), (side.high, side.high_open))
        return {
            side.middle if end is None else end + is_open * (side.middle - end) / 1024
            for end, is_open in ends
        }

    def value(corner: dict[int, Fraction]) -> Any:
        return polynomial(*(rational(corner.get(j, 0)) for j in range(polynomial.context().nvars())))

    choices = islice(product(*(sorted(near(side)) for side in sides.values())), _MAX_CORNERS)
    return min((dict(zip(sides, choice, strict=True)) for choice in choices), key=value)


def _descent(polynomial: Polynomial, sides: dict[int, Side]) -> dict[int, Fraction]:
    """A point of the box near a critical one, by Newton's method. It finds the narrowest dips."""
    at = {j: side.middle for j, side in sides.items()}
    slopes = [polynomial.derivative(j) for j in sides]
    for _ in range(12):
        values = [rational(at.get(j, 0)) for j in range(polynomial.context().nvars())]
        curvature = fmpq_mat([[slope.derivative(j)(*values) for j in sides] for slope in slopes])
        if not curvature.det():
            break
        step = curvature.solve(fmpq_mat([[slope(*values)] for slope in slopes]))
        new = {
            j: (at[j] - fraction(step[i, 0])).limit_denominator(1 if sides[j].integer else 10**60)
            for i, j in enumerate(sides)
        }
        if new == at or not all(sides[j].has(value) for j, value in new.items()):
            break
        at = new
    return at


def _decompositions(ring: Ring, polynomial: Polynomial, box: Box) -> Iterator[list[tuple[Term, Term]]]:
    """Ways to write the polynomial as Σ s²·q, as lists of (s, q)."""
    for j in (j for j in ring.used(polynomial) if ring.atoms[j] in box):
        rows = coefficients(polynomial, j)
        half = len(rows) // 2
        # Where the leading coefficient is 0 it follows by continuity, which an integer does not have.
        sides = {i: _side(ring.atoms[i], box) for i in ring.used(rows[-1])}
        if any(side.integer for side in sides.values()) and 0 in coefficient_signs(rows[-1], sides):
            continue
        if len(rows) % 2 and not any(rows[1:half] + rows[half + 1 : -1]):  # a u² + b u + c, in u = x^half
            a, b, c = (ring.term(rows[k]) for k in (-1, half, 0))
            yield [(ring.atoms[j] ** half + b / (2 * a), a), (ONE / (2 * a), a * (4 * a * c - b * b))]
    if pairs := _binomial_squares(ring, polynomial):
        yield pairs
    constant = fraction(polynomial(*[rational(0)] * polynomial.context().nvars()))
    rest = ring.term(polynomial - rational(constant))  # a margin may hide that the rest has a square factor
    if constant > 0 and any(n > 1 and len(part.symbols) > 1 for part, n in factorised(rest)[1]):
        yield [(ONE, rest), (ONE, term(constant))]


def _binomial_squares(ring: Ring, polynomial: Polynomial) -> list[tuple[Term, Term]]:
    """Each term that may be negative, as the middle of a square (u ± v)² of two other monomials."""
    left = {tuple(map(int, powers)): fraction(c) for powers, c in polynomial.terms()}
    pairs = []
    for powers, c in list(left.items()) if len(left) <= 60 else []:
        if c > 0 and not any(n % 2 for n in powers):
            continue
        for p, q in combinations([p for p in left if left[p] >= abs(c) / 2 and p != powers], 2):
            if all(a + b == 2 * n for a, b, n in zip(p, q, powers, strict=True)):
                shared = [min(a, b) for a, b in zip(p, q, strict=True)]
                u, v = (ring.monomial([(a - s) // 2 for a, s in zip(r, shared, strict=True)]) for r in (p, q))
                pairs.append((u + v if c > 0 else u - v, abs(c) / 2 * ring.monomial(shared)))
                left |= {p: left[p] - abs(c) / 2, q: left[q] - abs(c) / 2, powers: Fraction(0)}
                break
    rest = sum((c * ring.monomial(powers) for powers, c in left.items()), ZERO)
    return pairs and [*pairs, (ONE, rest)]
