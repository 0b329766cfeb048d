"""Terms as quotients of polynomials, in Flint. Whatever is no sum, product or whole power is a generator.

The generators obey the relations that hold wherever the term is defined: (√u)² = u, exp(2u) = exp(u)²,
1/Γ(u) = u/Γ(u + 1), ψ(u + 1) = ψ(u) + 1/u, and those of the roots of unity. A term that comes out as 0
is therefore 0.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from flint import fmpq_mpoly_ctx, fmpq_poly, fmpz, fmpz_poly

from qi_verify.proof.roots import fraction, rational
from qi_verify.proof.terms import ONE, Open, Term, add, call, mul, scaled, summands, term

Polynomial = Any  # Flint's fmpq_mpoly
_MAX_TERMS = 3_000_000  # in a product; Flint cannot be interrupted
_MAX_DEGREE = 5000


class Pole(Open):
    """A divisor is 0 throughout."""


@dataclass(frozen=True)
class Ratio:
    top: Polynomial
    bottom: Polynomial

    def __add__(self, other: "Ratio") -> "Ratio":
        if self.bottom == other.bottom:
            return lowest(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        mine, theirs = other.bottom / common, self.bottom / common
        return lowest(_product(self.top, mine) + _product(other.top, theirs), _product(self.bottom, mine))

    def __mul__(self, other: "Ratio") -> "Ratio":
        return lowest(_product(self.top, other.top), _product(self.bottom, other.bottom))

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * other**-1

    def __pow__(self, n: int) -> "Ratio":
        if n < 0 and self.top.is_zero():
            raise Pole("it divides by 0")
        for part in (self.top, self.bottom):
            degrees = [int(degree) * abs(n) for degree in part.degrees()]
            size = min(
                math.prod(d + 1 for d in degrees), math.comb(len(part) + abs(n), len(part) - 1 if part else 0)
            )
            if max(degrees) > _MAX_DEGREE or size > _MAX_TERMS:
                raise Open("a power is too large to multiply out")
        return Ratio(self.top**n, self.bottom**n) if n >= 0 else _monic(self.bottom**-n, self.top**-n)


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    if len(a) * len(b) > 30 * _MAX_TERMS:
        raise Open("a product is too large to multiply out")
    return a * b


def _monic(top: Polynomial, bottom: Polynomial) -> Ratio:
    lead = bottom.leading_coefficient()
    return Ratio(top / lead, bottom / lead)


def lowest(top: Polynomial, bottom: Polynomial) -> Ratio:
    if bottom.is_one():
        return Ratio(top, bottom)
    common = top.gcd(bottom)
    return _monic(top / common, bottom / common)


def _family(node: Term) -> tuple[tuple[str, Term], Fraction] | None:
    """What `node` shares a generator with, and its own power of that generator, or its shift."""
    if node.op == "power" and node.args[1].op == "number":
        return ("power", node.args[0]), node.args[1].head
    if node.op == "i":
        return ("turn", ONE), Fraction(1, 2)
    if node.op in ("exp", "turn"):  # turn(u) is exp(iπu), for a rational multiple u of an integer
        factor, unit = scaled(node.args[0])
        return (node.op, unit), factor
    if node.op in ("rgamma", "psi"):
        *rest, last = summands(node.args[0])
        shift = math.floor(last.head) if last.op == "number" else 0
        return (f"{node.op} {node.head or 0}", add(*rest, last - shift)), Fraction(shift)
    return None


class Ring:
    """The polynomials in what some terms are made of. `atoms` are the generators, the deepest first."""

    def __init__(self, *nodes: Term) -> None:
        self._members: dict[tuple[str, Term], list[Fraction]] = defaultdict(list)
        self._scan(nodes)
        keys = sorted(self._members, key=lambda key: (key[0] == "power", key[1].rank, key[0]), reverse=True)
        self._index = {key: j for j, key in enumerate(keys)}
        self.context = fmpq_mpoly_ctx.get(("g", max(len(keys), 1)), "lex")
        self.one = self.context.constant(1)
        self._ratios: dict[Term, Ratio] = {}
        self._relations: list[tuple[int, int, Polynomial]] = []  # generator, degree, a polynomial that is 0
        self._generators: dict[tuple[str, Term], Ratio] = {}
        self.atoms: list[Term] = [ONE] * len(keys)
        for key in reversed(keys):
            self._introduce(key)

    def _scan(self, nodes: tuple[Term, ...]) -> None:
        stack, seen = list(nodes), set(nodes)
        while stack:
            node = stack.pop()
            inner: tuple[Term, ...] = ()
            if node.op in ("add", "mul") or (node.op == "power" and node.args[1].whole is not None):
                inner = node.args
            elif family := _family(node):
                self._members[family[0]].append(family[1])
                inner = (family[0][1],) if node.op in ("power", "rgamma", "psi") else ()
            elif node.op != "number":
                self._members["", node].append(Fraction(1))
            stack += [part for part in inner if part not in seen]
            seen.update(inner)

    def _parts(self, key: tuple[str, Term]) -> int:
        return math.lcm(*(member.denominator for member in self._members[key]))

    def _step(self, key: tuple[str, Term]) -> Fraction:
        """The power that the generator is."""
        whole = math.gcd(*(member.numerator for member in self._members[key])) if key[0] == "exp" else 1
        return Fraction(whole or 1, self._parts(key))

    def _introduce(self, key: tuple[str, Term]) -> None:
        (kind, unit), j, parts = key, self._index[key], self._parts(key)
        if parts > 2000 and kind != "exp":
            raise Open("a root is of too high an order")
        g = self.context.gen(j)
        value, relation = Ratio(g, self.one), None
        if kind == "power":
            # With u = a/b, the generator is b·ⁿ√u, so that its relation is monic.
            base = self.ratio(unit)
            self.atoms[j] = unit ** Fraction(1, parts) * self.term(base.bottom)
            value, relation = Ratio(g, base.bottom), g**parts - base.top * base.bottom ** (parts - 1)
            if (gauss := self._gauss_sum(unit, parts)) is not None:
                value, relation = Ratio(gauss, self.one), None
        elif " " in kind:
            op, order = kind.split()
            self.atoms[j] = call(op, unit + max(self._members[key]), head=int(order) if op == "psi" else None)
        else:
            self.atoms[j] = call(kind, unit * self._step(key)) if kind else unit
        if kind == "turn":
            relation = (
                _at(fmpz_poly.cyclotomic(2 * parts).coeffs(), g) if unit is ONE else g ** (2 * parts) - 1
            )
        elif unit.op == "root" and not kind:
            relation = _at(unit.head[0], g)
        if relation is not None:
            self._relations.append((j, int(relation.degrees()[j]), relation))
            self._relations.sort(key=lambda entry: entry[0])
        self._generators[key] = value

    def _gauss_sum(self, radicand: Term, parts: int) -> Polynomial | None:
        """√p for a prime p, in the roots of unity that are here, if it lies among them."""
        p, key = radicand.whole or 0, ("turn", ONE)
        if parts != 2 or key not in self._members or not 1 < p < 100 or not fmpz(p).is_prime():
            return None
        order, g = 2 * self._parts(key), self.context.gen(self._index[key])
        if order % (4 * p):
            return None
        # Σ exp(2πi a²/4p) over a mod 4p is (1 + i)·2√p.
        total = sum(g ** (a * a * order // (4 * p) % order) for a in range(4 * p))
        return total * (1 - g ** (order // 4)) / 4

    def ratio(self, node: Term) -> Ratio:
        """In lowest terms, and reduced by the relations."""
        found = self._ratio(node)
        if not self._relations:
            return found
        top, bottom = self.reduced(found.top), self.reduced(found.bottom)
        for j, degree, relation in self._relations:  # 1/√2 becomes √2/2
            if (
                bottom
                and (n := bottom.term_content().degrees()[j])
                and not any(coefficients(relation, j)[1:-1])
            ):
                lift = self.context.gen(j) ** (degree - n)
                top, bottom = self.reduced(top * lift), self.reduced(bottom * lift)
        if bottom.is_zero():
            raise Pole("it divides by 0")
        return lowest(top, bottom)

    def reduced(self, polynomial: Polynomial) -> Polynomial:
        for j, degree, relation in self._relations:
            if polynomial.degrees()[j] >= degree:
                polynomial %= relation
        return polynomial

    def _ratio(self, node: Term) -> Ratio:
        if node not in self._ratios:
            self._ratios[node] = self._computed(node)
        return self._ratios[node]

    def _computed(self, node: Term) -> Ratio:
        if node.op == "number":
            return Ratio(self.context.constant(rational(node.head)), self.one)
        if node.op in ("add", "mul"):
            return reduce(Ratio.__add__ if node.op == "add" else Ratio.__mul__, map(self._ratio, node.args))
        if node.op == "power" and (n := node.args[1].whole) is not None:
            return self.ratio(node.args[0]) ** n
        key, share = _family(node) or (("", node), Fraction(1))
        value = self._generators[key]
        if node.op in ("rgamma", "psi"):
            base = self._ratio(key[1])
            if max(self._members[key]) - share > 500:
                raise Open("two factorials lie too far apart")
            for shift in range(int(share), int(max(self._members[key]))):
                u = base + self._ratio(term(shift))
                value = value * u if node.op == "rgamma" else value - self._psi_step(u, node.head)
            return value
        if key[0] == "power" and share < 0 and self.ratio(key[1]).top.is_zero():
            raise Pole("it divides by 0")
        return value ** int((share % 2 if key[0] == "turn" else share) / self._step(key))

    def _psi_step(self, u: Ratio, order: int) -> Ratio:
        """ψ(u + 1) − ψ(u) is 1/u, and so for the derivatives."""
        return self._ratio(term((-1) ** order * math.factorial(order))) * u ** (-order - 1)

    def term(self, polynomial: Polynomial) -> Term:
        """The same polynomial gives the same term in every ring."""
        return add(*(self.monomial(powers) * fraction(c) for powers, c in polynomial.terms()))

    def monomial(self, powers: Any) -> Term:
        return mul(*(_raised(atom, int(n)) for atom, n in zip(self.atoms, powers, strict=False) if n))

    def quotient(self, ratio: Ratio) -> Term:
        return self.term(ratio.top) / self.term(ratio.bottom)

    def is_square_root(self, j: int) -> bool:
        key = list(self._index)[j]
        return key[0] == "power" and self._parts(key) == 2

    def eliminated(self, polynomial: Polynomial) -> Polynomial:
        """A multiple of it that is free of the algebraic generators."""
        for j, _, relation in self._relations:
            polynomial = polynomial.resultant(relation, j)
        return polynomial

    def used(self, polynomial: Polynomial) -> list[int]:
        return [j for j, degree in enumerate(polynomial.degrees()) if degree > 0]


def _raised(atom: Term, n: int) -> Term:
    return call(atom.op, atom.args[0] * n) if atom.op in ("exp", "turn") else atom**n


def _at(coefficients: Any, g: Polynomial) -> Polynomial:
    return sum(int(c) * g**j for j, c in enumerate(coefficients))


def coefficients(polynomial: Polynomial, j: int) -> list[Polynomial]:
    """Those of the powers 0, 1, … of generator `j`."""
    rows: list[dict[Any, Any]] = [{} for _ in range(max(int(polynomial.degrees()[j]), 0) + 1)]
    for powers, c in polynomial.terms():
        rows[powers[j]][(*powers[:j], 0, *powers[j + 1 :])] = c
    return [polynomial.context().from_dict(row) for row in rows]


def univariate(polynomial: Polynomial, j: int) -> fmpq_poly:
    return fmpq_poly([c.leading_coefficient() if c else 0 for c in coefficients(polynomial, j)])


@lru_cache(maxsize=20_000)
def expanded(node: Term) -> Term:
    """Multiplied out, in lowest terms. It is equal to `node` wherever that is defined."""
    if not node.args:
        return node
    ring = Ring(node)
    return ring.quotient(ring.ratio(node))


def monomials(node: Term) -> list[Term]:
    """Terms that add up to it: each monomial of its numerator, over its denominator."""
    ring = Ring(node)
    ratio = ring.ratio(node)
    return [ring.monomial(powers) * fraction(c) / ring.term(ratio.bottom) for powers, c in ratio.top.terms()]


def powers_of(node: Term, x: Term) -> list[Term] | None:
    """The coefficients of 1, x, x², …, if `node` is a polynomial in `x`."""
    ring = Ring(node, x)
    ratio, j = ring.ratio(node), ring.atoms.index(x)
    others = (ring.atoms[i] for i in ring.used(ratio.top) if i != j)
    if any(x in atom.symbols for atom in (*others, *(ring.atoms[i] for i in ring.used(ratio.bottom)))):
        return None
    return [ring.quotient(lowest(c, ratio.bottom)) for c in coefficients(ratio.top, j)]


@lru_cache(maxsize=20_000)
def factorised(node: Term) -> tuple[Fraction, tuple[tuple[Term, int], ...]]:
    """A number, and irreducible polynomials with their powers. Their coefficients are coprime integers."""
    ring = Ring(node)
    ratio = ring.ratio(node)
    if (
        max(ratio.top.total_degree(), ratio.bottom.total_degree()) > 1000
        and len(ratio.top) + len(ratio.bottom) > 2
    ):
        raise Open("a polynomial is too large to factorise")
    (a, above), (b, below) = ratio.top.factor(), ratio.bottom.factor()
    parts = [*((ring.term(f), int(n)) for f, n in above), *((ring.term(f), -int(n)) for f, n in below)]
    return fraction(a / b), tuple(sorted(parts))
