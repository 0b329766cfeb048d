"""Checks the certificates of a qi-verify report again, with nothing but Python's standard library.

    python checker.py REPORT.json [--json]

It prints each statement that it checked. The exit status is 0 if all hold, 1 if one fails, and 2 for a file
that cannot be read. docs/formats/certificates.md describes the format. No text of a certificate is run.
"""

import ast
import hashlib
import json
import math
import re
import sys
from collections import Counter
from decimal import Context, Decimal, InvalidOperation, Overflow, Subnormal, localcontext
from fractions import Fraction
from functools import lru_cache, reduce
from itertools import accumulate, product
from typing import Any, NamedTuple

FORMAT = 1
MAX_BYTES, MAX_TEXT = 100_000_000, 500_000  # of a file, and of one formula
MAX_WORK, MAX_POWER = 3_000_000, 5000  # products of two coefficients in one proof; an exponent

Monomial = frozenset[tuple[str, Any]]  # names with their exponents, which may be negative or fractions
Polynomial = dict[Monomial, Any]  # its coefficients are integers and fractions
Side = tuple[Any, Any, bool, bool]  # two ends, None for infinity, and whether each is open
UNIT: Monomial = frozenset()
NOTHING: Counter[Any] = Counter()
PI = Decimal("3.141592653589793238462643383279502884197169399375105820974944592307816406286")
DIGITS = Context(prec=75, Emin=-999, Emax=999, traps=[Overflow, Subnormal, InvalidOperation])
CONSTANTS = {"pi", "exp"}  # the names that the end of a range may hold, beside symbols
OPERATIONS = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Pow: "power"}


class Wrong(Exception):
    """The certificate does not show its statement."""


class Unreadable(Exception):
    """The file or a certificate is malformed, or past a limit."""


def need(condition: Any, otherwise: str) -> None:
    if not condition:
        raise Wrong(otherwise)


class Value(NamedTuple):
    """A polynomial over a product of polynomials, each of which is kept as the set of its terms."""

    top: Polynomial
    bottom: tuple[frozenset[Any], ...] = ()


def number(value: Any) -> Value:
    return value if isinstance(value, Value) else Value({UNIT: value} if value else {})


def named(name: str, exponent: Any = 1) -> Value:
    return Value({frozenset({(name, exponent)} if exponent else ()): 1})


def symbols(*polynomials: Any) -> set[str]:
    return {x for polynomial in polynomials for key in polynomial for x, _ in key}


@lru_cache(maxsize=2**16)
def merged(m: Monomial, n: Monomial) -> Monomial:
    powers = dict(m) | {x: dict(m).get(x, 0) + exponent for x, exponent in n}
    return frozenset(pair for pair in powers.items() if pair[1])


def exponential(pairs: Any) -> Fraction:
    """Π exp(a·b), to 65 digits: Decimal rounds exp and ln correctly, and refuses what lies past 10^±999."""
    with localcontext(DIGITS):
        return math.prod(
            (Fraction((a * b.numerator / b.denominator).exp()) for a, b in pairs), start=Fraction(1)
        )


class Algebra:
    """Exact arithmetic on a box. A root, an exponential or any other function is a new name, an atom."""

    def __init__(self, box: dict[str, Side], integers: set[str], limit: int) -> None:
        self.box, self.integers, self.work_left = box, integers, limit
        self.atoms: list[tuple[Any, list[Value]]] = []  # atom j has the name "#j"
        self.assumed: list[tuple[Value, int]] = []  # the signs of guards, inside a branch of the proof
        self.seen: dict[str, Value] = {}  # the parts of the formula that is being read
        self.strict = False  # whether each divisor must be shown not to vanish

    def spend(self, work: int) -> None:
        self.work_left -= work
        if self.work_left < 0:
            raise Unreadable("a proof takes more arithmetic than the limit allows")

    def times(self, p: Polynomial, q: Polynomial) -> Polynomial:
        result: Polynomial = {}
        for (m, a), (n, b) in product(p.items(), q.items()):
            key, c = merged(m, n), a * b
            result[key] = result[key] + c if key in result else c
            self.spend(1 + (c.numerator.bit_length() + c.denominator.bit_length()) ** 2 // 10**6)
        return {key: c for key, c in result.items() if c}

    def add(self, *values: Value) -> Value:
        bottom: Counter[Any] = reduce(
            Counter.__or__, (Counter(v.bottom) for v in values if v.bottom), NOTHING
        )
        top: Polynomial = {}
        for value in values:
            self.spend(1 + len(value.top))
            missing = (bottom - Counter(value.bottom)).elements() if bottom else ()
            for key, c in reduce(self.times, map(dict, missing), value.top).items():
                top[key] = top[key] + c if key in top else c
        top = {key: c for key, c in top.items() if c}
        return Value(top, tuple(bottom.elements()) if top and bottom else ())

    def mul(self, *values: Value) -> Value:
        return reduce(
            lambda a, b: Value(self.times(a.top, b.top), a.bottom + b.bottom), values or [number(1)]
        )

    def sub(self, a: Value, b: Value) -> Value:
        return self.add(a, Value({key: -c for key, c in b.top.items()}, b.bottom))

    def invert(self, value: Value) -> Value:
        need(not self.is_zero(value), "it divides by 0")
        need(not self.strict or self.is_nonzero(value.top), "a divisor may be 0")
        above, first = reduce(self.times, map(dict, value.bottom), {UNIT: 1}), min(value.top, key=sorted)
        scale = Fraction(1, value.top[first])
        if len(value.top) == 1:
            return Value(self.times(above, {frozenset((x, -e) for x, e in first): scale}))
        return Value(
            self.times(above, {UNIT: scale}), (frozenset(self.times(value.top, {UNIT: scale}).items()),)
        )

    def raised(self, value: Value, n: int) -> Value:
        if abs(n) > MAX_POWER:
            raise Unreadable(f"an exponent is above {MAX_POWER}")
        return self.mul(*[self.invert(value) if n < 0 else value] * abs(n))

    def reduced(self, top: Polynomial, constants: bool = False) -> Polynomial:
        """By the relation of each root, from the outermost in: u^(7/2) is u³·u^(1/2). Powers of u may go."""
        for j, (kind, args) in reversed(list(enumerate(self.atoms))) if top.keys() - {UNIT} else ():
            if kind == "root" and f"#{j}" in symbols(top) and (self.constant(args[0]) or not constants):
                rows: dict[int, Polynomial] = {}
                for key, c in top.items():
                    n = math.floor(dict(key).get(f"#{j}", 0))
                    rows.setdefault(n, {})[merged(key, frozenset({(f"#{j}", -n)}))] = c
                terms = (self.mul(Value(row), self.raised(args[0], n - min(rows))) for n, row in rows.items())
                top = self.add(*terms).top
        return top

    def is_zero(self, value: Value) -> bool:
        return not self.reduced(value.top)

    def constant(self, value: Value) -> Any:
        return value.top.get(UNIT, 0) if value.top.keys() <= {UNIT} and not value.bottom else None

    def whole(self, value: Value) -> int:
        found = self.constant(value)
        need(found is not None and found.denominator == 1, "a count is no whole number")
        return int(found)

    def atom(self, kind: Any, args: list[Value], exponent: Any = 1) -> Value:
        for j, (known, others) in enumerate(self.atoms):
            self.spend(1)
            if known == kind and not any(self.sub(a, b).top for a, b in zip(args, others, strict=True)):
                return named(f"#{j}", exponent)
        self.atoms.append((kind, args))
        return named(f"#{len(self.atoms) - 1}", exponent)

    def power(self, base: Value | None, exponent: Value) -> Value:
        """None stands for e. Each term of the exponent gives a factor, as does each prime of the base."""
        fixed, size = self.constant(exponent), base and self.constant(base)
        if base is not None and fixed is not None and fixed.denominator == 1:
            return self.raised(base, int(fixed))
        if base is not None and self.is_zero(base):
            need(fixed is not None and fixed > 0, "a power of 0 may be undefined")
            return number(0)
        need(not (self.strict and base) or self.is_nonzero(base.top), "a base may be 0")
        if size == 1:
            return number(1)
        if size and size.denominator > 1:
            below = self.power(number(size.denominator), self.sub(number(0), exponent))
            return self.mul(self.power(number(size.numerator), exponent), below)
        if size and (
            p := next((p for p in range(2, min(abs(int(size)) + (size < 0), 2000)) if size % p == 0), 0)
        ):
            return self.mul(self.power(number(p), exponent), self.power(number(size // p), exponent))
        bases = [base] if base else []
        if exponent.bottom:
            return self.atom(("power", len(bases)), [*bases, exponent])
        if base and (whole := math.floor(exponent.top.get(UNIT, 0))):
            return self.mul(self.raised(base, whole), self.power(base, self.sub(exponent, number(whole))))
        kinds = {key: "root" if base and key == UNIT else (key, len(bases)) for key in exponent.top}
        return self.mul(*(self.atom(kinds[key], bases, c) for key, c in exponent.top.items()))

    def signs(self, value: Value) -> set[int]:
        """Those that the coefficients allow, wherever it is defined, once each range is taken to t > 0."""
        for guard, sign in self.assumed:
            if not self.sub(guard, value).top:
                return {sign}
        found = self._signs(value.top)
        for factor, count in Counter(value.bottom).items():
            found = {a * b**count for a in found for b in self._signs(dict(factor)) - {0}}
        return found

    def _signs(self, top: Polynomial) -> set[int]:
        closed = []
        need(all(map(self.is_real, symbols(top))), "it asks for the sign of a function")
        for x, (low, high, low_open, high_open) in sorted(self.box.items()):
            if not any(exponents := [dict(key).get(x, 0) for key in top]):
                continue
            least = min(0, min(exponents) // 2 * 2)  # an even power of x clears the negative ones
            degree, t = int(max(exponents) - least), named(x)
            if low is None and high is None:
                if any(e % 2 for e in exponents):
                    return {-1, 0, 1}
                low, low_open = 0, False
            if low is None or high is None:
                up, down = self.sub(number(high), t) if low is None else self.add(number(low), t), number(1)
                ends = [] if (high_open if low is None else low_open) else [0]
            else:
                up, down = self.add(number(low), self.mul(number(high), t)), self.add(number(1), t)
                ends = [0] * (not low_open) + [degree] * (not high_open)
            total, scale = number(0), number(1)
            for e in range(degree, -1, -1):  # Horner's rule
                row = {
                    key - {(x, e + least)}: c for key, c in top.items() if dict(key).get(x, 0) == e + least
                }
                total, scale = (
                    self.add(self.mul(total, up), self.mul(Value(row), scale)),
                    self.mul(scale, down),
                )
            top = total.top
            closed += [[(x, end) for end in ends]] if ends else []
        found = self._signs_of_coefficients(top := self.reduced(top, constants=True))
        self.spend(math.prod(map(len, closed)) * len(top))
        # At a closed end only the terms with one power of t are left.
        corners = (
            any(all(dict(key).get(x, 0) == e for x, e in at) for key in top) for at in product(*closed)
        )
        return found if len(found) == 1 and all(corners) else found | {0}

    def logarithm(self, name: str) -> Decimal | None:
        """That of a constant: π, e, or a positive integer of which a root is taken."""
        if not name.startswith("#"):
            return PI.ln(DIGITS) if name == "pi" else None
        kind, args = self.atoms[int(name[1:])]
        if kind == "root" and (self.constant(args[0]) or 0) > 0:
            return Decimal(self.whole(args[0])).ln(DIGITS)
        return Decimal(1) if kind == (UNIT, 0) else None

    def _signs_of_coefficients(self, top: Polynomial) -> set[int]:
        """Terms that differ by constants alone are added first."""
        logarithms, found = {x: self.logarithm(x) for x in symbols(top)}, set[int]()
        groups: dict[Monomial, Polynomial] = {}
        for key, c in top.items():
            constants = frozenset((x, e) for x, e in key if logarithms[x])
            groups.setdefault(key - constants, {})[constants] = c
        for group in groups.values():
            signs = {1 if c > 0 else -1 for c in group.values()}
            if len(signs) > 1:
                self.spend(100 * len(group))
                terms = [c * exponential((logarithms[x], e) for x, e in key) for key, c in group.items()]
                if abs(sum(terms)) * 10**60 > sum(map(abs, terms)):
                    signs = {1 if sum(terms) > 0 else -1}
            found |= signs
        return found

    def is_real(self, name: str) -> bool:
        """Whether it has a range, or is positive: π, or a real power of e or of what is positive."""
        if not name.startswith("#"):
            return name in self.box or name == "pi"
        kind, args = self.atoms[int(name[1:])]
        exponent = UNIT if kind == "root" else kind[0]
        return (
            isinstance(exponent, frozenset)
            and all(self.is_real(x) for x, _ in exponent)
            and all(self.signs(base) == {1} for base in args)
        )

    def poles(self, value: Value) -> list[Polynomial]:
        """The divisors of a rational function with real coefficients. Anything else is refused."""
        below = [*map(dict, value.bottom)]
        for part in (value.top, *below):
            need(
                all(x in self.box or self.logarithm(x) for x in symbols(part)),
                "it is no real rational function",
            )
        return below + [named(x).top for key in value.top for x, e in key if e < 0 and x in self.box]

    def is_nonzero(self, top: Polynomial) -> bool:
        """Whether, for all values of the integers, it is not the zero function of the other symbols."""
        groups: dict[Monomial, Polynomial] = {}
        for key, c in top.items():
            counted = frozenset(pair for pair in key if pair[0] in self.integers)
            groups.setdefault(key - counted, {})[counted] = c
        atoms = {frozenset(pair for pair in key if pair[0].startswith("#")) for key in groups}
        return len(atoms) == 1 and any(0 not in self._signs(group) for group in groups.values())

    def rgamma(self, u: Value) -> Value:
        """1/Γ(u), by way of 1/Γ(u + 1) = 1/(u Γ(u))."""
        if self.constant(u) is not None:
            self.spend(1 + (n := self.whole(u)) ** 2 // 1000)
            return number(Fraction(1, math.factorial(n - 1)) if n > 0 else 0)
        need(not u.bottom and self.signs(u) == {1}, "a factorial may be at a pole")
        shift = math.floor(u.top.get(UNIT, 0))
        self.spend(abs(shift) * 100)
        base, strict, self.strict = self.sub(u, number(shift)), self.strict, False
        steps = [
            self.raised(self.add(base, number(j)), -1 if shift > 0 else 1)
            for j in range(min(shift, 0), max(shift, 0))
        ]
        self.strict = strict  # the steps between two arguments that are positive are positive
        return self.mul(self.atom("rgamma", [base]), *steps)

    def integral(self, f: Value, t: str, low: Value, high: Value) -> Value:
        terms = [(dict(key).get(t, 0), key, c) for key, c in f.top.items()]
        self.spend(len(elsewhere := repr((self.atoms, f.bottom))) // 100)
        need(repr(t) not in elsewhere and all(n >= 0 for n, _, _ in terms), "it integrates no polynomial")
        parts = (
            (
                Value({key - {(t, n)}: Fraction(c, n + 1)}, f.bottom),
                *(self.raised(u, n + 1) for u in (high, low)),
            )
            for n, key, c in terms
        )
        return self.add(*(self.mul(factor, self.sub(top, bottom)) for factor, top, bottom in parts))

    def read(self, text: str, given: dict[str, Value] | None = None) -> Value:
        if len(text) > MAX_TEXT or not (text.isascii() and text.isprintable()):
            raise Unreadable(f"a formula must be one line of at most {MAX_TEXT} ASCII characters")
        points = {
            x: number(side[0]) for x, side in self.box.items() if side[0] is not None and side[0] == side[1]
        }
        self.text, self.given, self.seen = text, points | (given or {}), {}
        tree = ast.parse(text, mode="eval").body
        naming = [node for node in ast.walk(tree) if isinstance(node, ast.NamedExpr)] if ":=" in text else []
        self.named = {
            node.target.id: node.value
            for node in naming
            if node.target.id[1:].isdigit() and node.target.id[0] == "_"
        }
        need(len(self.named) == len(naming), "a part must be named once, as _1, _2, …")
        return self.value(tree, self.given)

    def value(self, node: ast.expr, given: dict[str, Value]) -> Value:
        if given is not self.given:
            return self._value(node, given)
        if (part := self.text[node.col_offset : node.end_col_offset]) not in self.seen:
            self.seen[part] = self._value(node, given)
        return self.seen[part]

    def _value(self, node: ast.expr, given: dict[str, Value]) -> Value:
        match node:
            case ast.Constant(int(value)):
                return number(value)
            case ast.Name("I"):
                return self.power(number(-1), number(Fraction(1, 2)))
            case ast.Name(name) | ast.NamedExpr(ast.Name(name)) if name in self.named:
                return self.value(self.named[name], given)
            case ast.Name(name):
                return given.get(name) or named(name)
            case ast.UnaryOp(ast.USub(), operand):
                return self.sub(number(0), self.value(operand, given))
            case ast.BinOp(left, ast.Div(), right):
                return self.mul(self.value(left, given), self.invert(self.value(right, given)))
            case ast.BinOp(left, op, right) if type(op) in OPERATIONS:
                return getattr(self, OPERATIONS[type(op)])(self.value(left, given), self.value(right, given))
            case ast.Call(ast.Name("cases"), [guard, negative, zero, positive], []):
                possible = (
                    (negative, zero, positive)[1 + s] for s in sorted(self.signs(self.value(guard, given)))
                )
                first, *others = (self.value(branch, given) for branch in possible)
                need(
                    all(self.is_zero(self.sub(first, other)) for other in others), "a guard changes its sign"
                )
                return first
            case ast.Call(ast.Name("sum" | "integral"), [_, ast.Name(k), _, _]) if k in {
                *self.box,
                *CONSTANTS,
            }:
                raise Wrong("the variable of a sum or an integral is taken")
            case ast.Call(ast.Name("sum"), [body, ast.Name(k), low, high], []):
                start = self.value(low, given)
                count = self.whole(self.sub(self.value(high, given), start)) + 1
                need(count >= 0, "a sum runs backwards")
                self.spend(count)
                return self.add(
                    *(self.value(body, given | {k: self.add(start, number(j))}) for j in range(count))
                )
            case ast.Call(ast.Name("integral"), [body, ast.Name(t), low, high], []):
                self.spend(1)
                own = f"%{self.work_left}"  # a name that nothing else has
                integrand = self.value(body, given | {t: named(own)})
                return self.integral(integrand, own, self.value(low, given), self.value(high, given))
            case ast.Call(ast.Name(name), args, []):
                return self.function(name, [self.value(arg, given) for arg in args])
        raise Unreadable(f"a formula holds {ast.unparse(node)[:40]!r}")

    def function(self, name: str, args: list[Value]) -> Value:
        match name, args:
            case "exp", [u]:
                return self.power(None, u)
            case "sin" | "cos", [u]:
                i = self.power(number(-1), number(Fraction(1, 2)))
                up, down = (self.power(None, self.mul(number(sign), i, u)) for sign in (1, -1))
                twice = self.add(up, down) if name == "cos" else self.mul(i, self.sub(down, up))
                return self.mul(twice, number(Fraction(1, 2)))
            case "abs", [u]:
                need(not {-1, 1} <= (found := self.signs(u)), "a guard changes its sign")
                return self.mul(number(sum(found)), u)
            case "rgamma", [u]:
                return self.rgamma(u)
            case "binomial", [n, k]:
                above, first, second = (self.rgamma(self.add(u, number(1))) for u in (n, k, self.sub(n, k)))
                return self.mul(first, second, self.invert(above))
        need(not self.strict, f"{name} may be 0 or undefined")
        return self.atom((name, len(args)), args)


def ends(text: str) -> tuple[Any, Any, bool, bool]:
    """From text such as "[0, 1 - x)" or "(-oo, 3]": two formulas or None, and whether each is left out."""
    low, high = (
        None if end == far else end for end, far in zip(text[1:-1].split(", "), ("-oo", "oo"), strict=True)
    )
    return low, high, {"(": True, "[": False}[text[0]], {")": True, "]": False}[text[-1]]


def along(algebra: Algebra, gap: str, x: str, low: Any, high: Any, low_open: bool, high_open: bool) -> str:
    """`gap` in a new x, which goes through [0, 1] or [0, ∞) as the old one goes from `low` to `high`."""
    need(x not in names(low or "", high or ""), "a range ends at its own symbol")
    algebra.integers = algebra.integers - {x}
    if low is None:
        value, algebra.box[x] = f"({high}) - {x}", (0, None, high_open, True)
    else:
        reach = "1" if high is None else f"({high}) - ({low})"
        value, algebra.box[x] = f"({low}) + ({reach})*{x}", (0, high and 1, low_open, high_open)
    algebra.spend(len(gap) * len(value) // 1000)
    return re.sub(rf"\b{x}\b", lambda _: f"({value})", gap)


def on_ranges(algebra: Algebra, gap: str, proof: dict[str, Any]) -> str:
    """Fills the box. Where a range ends at a formula, `gap` comes back in a new symbol."""
    for x, text in reversed(proof["where"].items()):
        *formulas, low_open, high_open = ends(text)
        if all(end is None or re.fullmatch(r"-?\d+(/\d+)?", end) for end in formulas):
            low, high = (end and rational(end) for end in formulas)
            need(low is None or high is None or low <= high, "a range is empty")
            algebra.box[x] = low, high, low_open, high_open
        else:
            earlier = proof["where"].keys() - algebra.box.keys() | CONSTANTS
            need(names(*filter(None, formulas)) <= earlier, "a range ends at a later symbol")
            need(proof["kind"] in ("identity", "sign"), "its ranges need rational ends")
            gap = along(algebra, gap, x, *ends(text))
    return gap


def rational(text: str) -> Fraction:
    return Fraction(*map(int, text.split("/")))


def parts(whole: Side, at: Fraction, integer: bool) -> list[Side]:
    """Below `at`, at it and above it, but for those that are empty."""
    low, high, low_open, high_open = whole
    need((low is None or low <= at) and (high is None or at <= high), "a cut lies outside its range")
    need(not integer or at.denominator == 1, "an integer is cut at a fraction")
    below, above = (low, at - integer, low_open, not integer), (at + integer, high, not integer, high_open)
    return [below] * (at != low) + [(at, at, False, False)] + [above] * (at != high)


def check_tree(algebra: Algebra, gap: str, relation: str, tree: dict[str, Any]) -> None:
    """That `gap` is 0, or ≥ 0, or > 0 on the box."""
    if "cut" in tree:
        x, at = tree["cut"]
        whole = algebra.box[x]
        for part, inner in zip(parts(whole, rational(at), x in algebra.integers), tree["parts"], strict=True):
            algebra.box[x] = part
            check_tree(algebra, gap, relation, inner)
        algebra.box[x] = whole
    elif "slant" in tree:
        check_slant(algebra, gap, relation, tree)
    elif "guard" in tree:
        algebra.signs(guard := algebra.read(tree["guard"]))  # which shows that it is real
        for sign, inner in zip((-1, 0, 1), tree["parts"], strict=True):
            algebra.assumed.append((guard, sign))
            check_tree(algebra, gap, relation, inner)
            algebra.assumed.pop()
    elif "squares" in tree:
        need(relation == "<=", "squares show no strict inequality")
        pairs = [(algebra.read(root), algebra.read(weight)) for root, weight, _ in tree["squares"]]
        total = algebra.add(*(algebra.mul(root, root, weight) for root, weight in pairs))
        need(algebra.is_zero(algebra.sub(algebra.read(gap), total)), "the squares do not add up")
        for (root, _), (_, weight, inner) in zip(pairs, tree["squares"], strict=True):
            # At a pole of a square it follows by continuity, which neither an integer nor a branch has.
            poles = algebra.poles(root)
            need(
                all(map(algebra.is_nonzero, poles)) and not (poles and algebra.assumed), "a square has a pole"
            )
            check_tree(algebra, weight, relation, inner)
    elif relation == "=":
        need(algebra.is_zero(algebra.read(gap)), "the two sides differ")
    else:
        need(
            algebra.signs(algebra.read(gap)) <= {"<=": {0, 1}, "<": {1}}[relation],
            "a coefficient is negative",
        )


def check_slant(algebra: Algebra, gap: str, relation: str, tree: dict[str, Any]) -> None:
    """Below a polynomial and above it. Wherever that lies, the two parts cover the range."""
    x, at = tree["slant"]
    need(not algebra.poles(algebra.read(at)), "a cut may have a pole")
    before = algebra.box[x], algebra.integers, algebra.assumed
    low, high = (None if end is None else str(end) for end in algebra.box[x][:2])
    halves = [(low, at, algebra.box[x][2], False), (at, high, False, algebra.box[x][3])]
    algebra.assumed = []  # they are about the old x
    for half, inner in zip(halves, tree["parts"], strict=True):
        check_tree(algebra, along(algebra, gap, x, *half), relation, inner)
    algebra.box[x], algebra.integers, algebra.assumed = before


def check_witness(algebra: Algebra, gap: str, proof: dict[str, Any]) -> None:
    """That the statement fails at a rational point of its box."""
    point = {x: rational(at) for x, at in proof["point"].items()}
    for x, (low, high, low_open, high_open) in algebra.box.items():
        parts((low, high, low_open, high_open), point[x], x in algebra.integers)
        need(
            not (low_open and point[x] == low) and not (high_open and point[x] == high), "an end is left out"
        )
    algebra.strict = True  # it must be defined there
    value = algebra.read(gap, {x: number(at) for x, at in point.items()})
    if proof["relation"] == "=":  # π is no root of a polynomial
        need(value.top and symbols(value.top) <= {"pi"}, "it may hold at the witness")
    else:
        need(algebra.signs(value) <= {"<=": {-1}, "<": {-1, 0}}[proof["relation"]], "it holds at the witness")


def check_recurrence(algebra: Algebra, proof: dict[str, Any]) -> None:
    """That both sides of Σ F(n, k) = right(n) obey Σ weights[i]·S(n + i) = the same, and start alike."""
    total = ast.parse(proof["left"], mode="eval").body
    need(isinstance(total, ast.Call) and ast.unparse(total.func) == "sum", "the left side is no sum")
    body, k, low, high = map(ast.unparse, total.args)
    n, start, margin, partial = proof["variable"], proof["start"], int(proof["margin"]), proof["partial"]
    first, last = algebra.box[n][:2]
    need(proof["relation"] == "=" and n in algebra.integers and last is None, "it is no statement for all n")
    need(
        k not in algebra.box and k not in names(low, high, proof["right"], *proof["weights"]),
        "the index is free",
    )
    need(start >= first, "the recurrence starts too soon")
    read, add, mul, sub, algebra.strict = algebra.read, algebra.add, algebra.mul, algebra.sub, True
    for value in range(int(first), start + len(proof["weights"]) - 1):
        need(
            algebra.is_zero(read(f"{proof['left']} - ({proof['right']})", {n: number(value)})),
            "a first case fails",
        )
    algebra.box[n] = (Fraction(start), None, False, True)
    weights = [read(weight) for weight in proof["weights"]]
    algebra.invert(weights[-1])
    shifts = [{n: add(named(n), number(i))} for i in range(len(weights))]
    a, b = add(read(low), number(margin)), sub(read(high), number(margin))
    for end in (a, b):
        need(
            not end.bottom and all(c.denominator == 1 for c in end.top.values()), "a limit may be no integer"
        )
        need(
            all(x in algebra.integers and e > 0 for key in end.top for x, e in key),
            "a limit may be no integer",
        )
    need(-1 not in algebra.signs(sub(b, a)), "the range is too short")
    algebra.box["%"], index = (
        (a, b, False, False),
        named("%"),
    )  # any k; its name sorts before those of its ends
    algebra.integers.add("%")
    change = sub(read(partial, {k: add(index, number(1))}), read(partial, {k: index}))
    terms = (mul(weight, read(body, at | {k: index})) for weight, at in zip(weights, shifts, strict=True))
    need(algebra.is_zero(sub(add(*terms), change)), "the terms do not telescope")
    rest = [sub(read(partial, {k: add(b, number(1))}), read(partial, {k: a}))]
    for weight, at in zip(weights, shifts, strict=True):
        edges = f"sum({body}, {k}, {low}, _a - 1) + sum({body}, {k}, _b + 1, {high}) - ({proof['right']})"
        rest.append(mul(weight, read(edges, at | {"_a": a, "_b": b})))
    need(algebra.is_zero(add(*rest)), "the right side does not obey the recurrence")


def names(*texts: str) -> set[str]:
    """Those in some formulas, each of which must be whole by itself."""
    for text in texts:
        need(
            min(accumulate((c == "(") - (c == ")") for c in re.sub("[^()]", "", text)), default=0) >= 0
            and "#" not in text,
            "a formula is not whole",
        )
    return set(re.findall(r"[A-Za-z_]\w*", " ".join(texts)))


Powers = list[Fraction]  # a polynomial in one variable, by its coefficients


def times(a: Powers, b: Powers) -> Powers:
    return [
        sum((a[i] * b[k - i] for i in range(len(a)) if 0 <= k - i < len(b)), Fraction(0))
        for k in range(len(a) + len(b) - 1)
    ]


def plus(polynomials: list[Powers], length: int) -> Powers:
    need(not any(any(p[length:]) for p in polynomials), "a degree is too high")
    return [sum((p[k] for p in polynomials if k < len(p)), Fraction(0)) for k in range(length)]


def on_part(p: Any, low: Fraction, high: Fraction) -> Powers:
    """The Bernstein coefficients on an interval. They enclose the polynomial, which meets the outer two."""
    found, n = list(p), len(p) - 1
    for i in (j for k in range(n) for j in range(n - 1, k - 1, -1)):
        found[i] += low * found[i + 1]
    found = [c * (high - low) ** k / math.comb(n, k) for k, c in enumerate(found)]
    for i in (j for k in range(n) for j in range(n, k, -1)):
        found[i] += found[i - 1]
    return found


def peano_strips(
    weights: dict[Fraction, Powers], order: int, start: Fraction, length: int
) -> list[list[Powers]]:
    """On each interval between x and the sites, ±K dt/ds by powers of s, for t = inner + width·s."""
    strips = []
    for sites in (
        sorted(t for t in weights if t <= start),
        sorted((t for t in weights if t > start), reverse=True),
    ):
        for i, outer in enumerate(sites):
            inner = [sites[i + 1], Fraction(0)] if i + 1 < len(sites) else [Fraction(0), Fraction(1)]
            columns = []
            for k in range(order):  # of Σ ℓ_t(x) (t − inner − width·s)^(order − 1) width/(order − 1)!
                scale = [Fraction((-1) ** k, math.factorial(k) * math.factorial(order - 1 - k))]
                terms = [
                    reduce(times, [[t - inner[0], -inner[1]]] * (order - 1 - k), weights[t])
                    for t in sites[: i + 1]
                ]
                widths = reduce(times, [[outer - inner[0], -inner[1]]] * (k + 1), scale)
                columns.append(plus([times(plus(terms, length), widths)], length))
            strips.append(columns)
    return strips


def integral_bound(
    strips: list[list[Powers]], boxes: list[Any], low: Fraction, high: Fraction
) -> tuple[Fraction, Fraction]:
    """A value that Σ ∫|F(x, s)| ds reaches, and one that it does not pass, for low ≤ x ≤ high."""
    n = len(strips[0][0]) - 1
    bound, reached = [Fraction(0)] * (2 * n + 1), [Fraction(0)] * 2
    for columns, parts_ in zip(strips, boxes, strict=True):
        rows, m = (
            list(zip(*(on_part(column, low, high) for column in columns), strict=True)),
            len(columns) - 1,
        )
        cuts = [Fraction(0), *(rational(end) for end, _ in parts_)]
        need(cuts == sorted(set(cuts)) and cuts[-1] == 1, "its boxes do not cover a strip")
        for a, b, (_, pivot) in zip(cuts, cuts[1:], parts_, strict=False):
            box, square = [on_part(row, a, b) for row in rows], [Fraction(0)]
            shares, ends = (
                [sum(map(abs, row)) * (b - a) / (m + 1) for row in box],
                [sum(box[k]) * (b - a) / (m + 1) for k in (0, -1)],
            )
            # Where F has a slope of at least m, ∫|F| ≤ ±(∫ above r − ∫ below r) + F(r)²/m.
            if pivot is not None:
                r, slopes = (
                    a + (b - a) * rational(pivot),
                    [m * (row[k + 1] - row[k]) / (b - a) for row in box for k in range(m)],
                )
                need(a <= r <= b and min(slopes) * max(slopes) > 0, "a box with a pivot is not monotone")
                sides = [(on_part(row, a, r), on_part(row, r, b)) for row in rows]
                sign = 1 if slopes[0] > 0 else -1
                shares = [
                    sign * ((b - r) * sum(right) - (r - a) * sum(left)) / (m + 1) for left, right in sides
                ]
                at_pivot = [right[0] * math.comb(n, i) for i, (_, right) in enumerate(sides)]
                square, ends = (
                    [c / min(map(abs, slopes)) for c in times(at_pivot, at_pivot)],
                    [shares[0], shares[-1]],
                )
            ones = [Fraction(math.comb(n, i)) for i in range(n + 1)]
            bound = plus(
                [bound, square, times([c * one for c, one in zip(shares, ones, strict=True)], ones)],
                2 * n + 1,
            )
            reached = [total + abs(end) for total, end in zip(reached, ends, strict=True)]
    return max(reached), max(c / math.comb(2 * n, k) for k, c in enumerate(bound))


def work_of_constant(proof: dict[str, Any]) -> int:
    order, work = int(proof["order"]), 0
    for cell in proof["cells"]:
        length = max(2, *map(len, cell["weights"].values())) + order
        boxes = sum(len(strip) for stretch in cell["boxes"] for strip in stretch)
        work += length * (length + order**2) * (boxes + len(cell["weights"]) ** 2) // 4
    return work


def check_constant(proof: dict[str, Any], limit: int) -> str:
    """A Lebesgue constant (order 0), or the maximum of a Peano kernel's integral, for polynomial weights."""
    order, derivative, bounds, cells = int(proof["order"]), int(proof["derivative"]), [], []
    need(0 <= derivative < max(order, 1) and order >= 0, "its orders do not fit")
    if work_of_constant(proof) > limit:
        raise Unreadable("it is past the limit of work")
    for cell in proof["cells"]:
        weights = {rational(site): list(map(rational, p)) for site, p in cell["weights"].items()}
        cuts, length = list(map(rational, cell["cuts"])), max(2, *map(len, weights.values())) + order
        need(
            len(cuts) > 1 and cuts == sorted(set(cuts)) and not any(cuts[0] < t < cuts[-1] for t in weights),
            "a cell is none",
        )
        written = (" + ".join(f"({c}) x^{k}" for k, c in enumerate(p) if c) for p in weights.values())
        cells.append(
            f"on [{cuts[0]}, {cuts[-1]}], "
            + ", ".join(f"l[{t}] = {p}" for t, p in zip(weights, written, strict=True))
        )
        for k in range(order):
            total = plus([[c * t**k for c in p] for t, p in weights.items()], length)
            need(total == [i == k for i in range(length)], f"x^{k} is not reproduced")
        for _ in range(derivative):
            weights = {t: [k * c for k, c in enumerate(p)][1:] or [Fraction(0)] for t, p in weights.items()}
        strips = (
            peano_strips(weights, order, cuts[0], length)
            if order
            else [[plus([p], length)] for p in weights.values()]
        )
        bounds += [
            integral_bound(strips, *part) for part in zip(cell["boxes"], cuts[:-1], cuts[1:], strict=True)
        ]
    lower, upper = rational(proof["lower"]), rational(proof["upper"])
    need(lower <= max(low for low, _ in bounds), "its lower bound is not reached")
    need(upper >= max(high for _, high in bounds), "its upper bound does not follow")
    primes = "'" * derivative
    what = (
        f"the least C in |(f - sum l[t] f(t)){primes}| <= C max |f^({order})|"
        if order
        else "the maximum of sum |l[t](x)|"
    )
    value = lower if lower == upper else f"between {lower} and {upper}"
    return f"{what} is {value}, where {'; '.join(cells)}"


def check_proof(proof: dict[str, Any], limit: int = MAX_WORK) -> str:
    """The statement that `proof` shows. Raises `Wrong` or `Unreadable`."""
    if proof["kind"] == "constant":
        return check_constant(proof, limit)
    where, relation = proof["where"], proof["relation"]
    algebra = Algebra({}, set(proof["integers"]), limit)
    used = names(proof["left"], proof["right"])
    need(
        all(
            x.isidentifier() and x[0] != "_" and x not in {"I", *CONSTANTS}
            for x in [*where, *proof.get("point", ())]
        )
        and not used & {"_a", "_b"},
        "a name is taken",
    )
    ranges = ", ".join(f"{'integer ' * (x in algebra.integers)}{x} in {text}" for x, text in where.items())
    statement = f"{proof['left']} {relation} {proof['right']}" + f" for {ranges}" * bool(ranges)
    gap = on_ranges(algebra, f"({proof['right']}) - ({proof['left']})", proof)
    if proof["kind"] in ("witness", "difference"):
        check_witness(algebra, gap, proof)
        return f"it is false that {statement}" + "".join(f"; at {x} = {v}" for x, v in proof["point"].items())
    if proof["kind"] == "recurrence":
        check_recurrence(algebra, proof)
    else:
        need(proof["kind"] == ("identity" if relation == "=" else "sign"), "its kind is not its relation's")
        check_tree(algebra, gap, relation, proof["tree"])
    return statement


def digest(certificate: dict[str, Any]) -> str:
    """It shows a change that leaves a true statement, such as a narrower range. It is no signature."""
    content = {key: value for key, value in certificate.items() if key != "sha256"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


def check(certificate: Any) -> list[str]:
    """The statements that a certificate shows. Raises `Wrong` or `Unreadable`."""
    try:
        need(certificate["sha256"] == digest(certificate), "it was changed after it was made")
        if certificate["format"] != FORMAT:
            raise Unreadable(f"it has format {certificate['format']!r}, and this checker knows {FORMAT}")
        refutes = {proof["kind"] == "witness" for proof in certificate["proofs"]}
        need(refutes == {not certificate["holds"]}, "its proofs do not say what it says")
        return [check_proof(proof) for proof in certificate["proofs"]]
    except (
        LookupError,
        TypeError,
        ValueError,
        AttributeError,
        ArithmeticError,
        SyntaxError,
        RecursionError,
        MemoryError,
    ) as error:
        raise Unreadable(f"it is malformed ({type(error).__name__}: {str(error)[:80]})") from None


def recheck(path: str) -> dict[str, Any]:
    """The ids that are `checked`, `failed` and `without` a certificate, with `statements` and `reasons`."""
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
        if len(content) > MAX_BYTES:
            raise Unreadable(f"{path} has more than {MAX_BYTES} bytes")
        claims = [
            (str(c["id"]), c["verdict"], c["evidence"].get("certificate"))
            for c in json.loads(content)["claims"]
        ]
    except (OSError, LookupError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise Unreadable(f"{path} is no report.json ({type(error).__name__}: {str(error)[:80]})") from None
    found: dict[str, Any] = {
        "format": 1,
        "checked": [],
        "failed": [],
        "without": [],
        "statements": {},
        "reasons": {},
    }
    for name, verdict, certificate in claims:
        try:
            if certificate is not None:
                statements = check(certificate)
                against = ("refuted",) if certificate["holds"] else ("proved", "confirmed")
                need(verdict not in against, f"it contradicts the verdict {verdict}")
                found["statements"][name] = statements
            found["without" if certificate is None else "checked"].append(name)
        except Wrong as error:
            found["failed"].append(name)
            found["reasons"][name] = str(error)
        except Unreadable as error:
            raise Unreadable(f"the certificate of {name!r} cannot be checked: {error}") from None
    return found


def text(found: dict[str, Any]) -> str:
    lines = [
        f"checked {name}" + "".join(f"\n    {s}" for s in each) for name, each in found["statements"].items()
    ]
    lines += [f"FAILED  {name}: {reason}" for name, reason in found["reasons"].items()]
    lines.append(
        "{} checked, {} failed, {} without a certificate.".format(
            *(len(found[key]) for key in ("checked", "failed", "without"))
        )
    )
    return "\n".join(ascii(line)[1:-1] for line in "\n".join(lines).split("\n"))  # whatever the terminal


def main(arguments: list[str]) -> int:
    paths = [word for word in arguments if word != "--json"]
    try:
        if len(paths) != 1:
            raise Unreadable("usage: python checker.py REPORT.json [--json]")
        found = recheck(paths[0])
    except Unreadable as error:
        print(f"Error: {error}", file=sys.stderr)
        return 2
    print(json.dumps(found, indent=1) if "--json" in arguments else text(found))
    return 1 if found["failed"] else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
