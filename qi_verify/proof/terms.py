"""Formulas as the judge holds them. Unlike SymPy's, they never rewrite themselves: x/x keeps its pole.

Equal terms are one object. Building one only does rational arithmetic, so putting rational numbers into a
rational function evaluates it exactly.
"""

import math
import zlib
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from typing import Any
from weakref import ReferenceType, ref

# Their args are the body, its variable, and then places.
BINDERS = frozenset({"sum", "product", "integral", "limit", "derivative"})
_ENTIRE = frozenset(
    {"number", "symbol", "pi", "i", "add", "mul", "exp", "sin", "cos", "erf", "si", "rgamma", "abs"}
)
_MAX_BITS = 400_000  # of a power that is multiplied out


class Open(Exception):
    """The judge cannot go on this way. The message says why, for the user."""


class Term:
    """An operation `op` on `args`. `head` holds what is no term: a number, a SymPy symbol or an order."""

    __slots__ = ("__weakref__", "args", "head", "op", "ops", "raised", "rank", "symbols", "total")
    op: str
    args: tuple["Term", ...]
    head: Any
    ops: frozenset[str]  # all that occur in it
    symbols: frozenset["Term"]  # the free ones
    total: bool  # surely defined everywhere
    raised: bool  # it holds a power whose exponent is no rational number
    rank: tuple[int, int]  # its depth and a digest: an order that is the same in every run

    def __add__(self, other: Any) -> "Term":
        return add(self, other)

    def __sub__(self, other: Any) -> "Term":
        return add(self, mul(-1, other))

    def __rsub__(self, other: Any) -> "Term":
        return add(other, mul(-1, self))

    def __mul__(self, other: Any) -> "Term":
        return mul(self, other)

    def __truediv__(self, other: Any) -> "Term":
        return mul(self, power(other, -1))

    def __rtruediv__(self, other: Any) -> "Term":
        return mul(other, power(self, -1))

    def __pow__(self, other: Any) -> "Term":
        return power(self, other)

    def __neg__(self) -> "Term":
        return mul(-1, self)

    def __lt__(self, other: "Term") -> bool:
        return self.rank < other.rank

    def __repr__(self) -> str:
        return f"{self.op}{self.args}" if self.args else str(self.op if self.head is None else self.head)

    __radd__, __rmul__ = __add__, __mul__

    @property
    def whole(self) -> int | None:
        """Its value, if it is a whole number."""
        return int(self.head) if self.op == "number" and self.head.denominator == 1 else None


class _Known(dict[Any, ReferenceType[Term]]):
    """The terms in use. It is swept, since a time limit must not fire inside a weak reference's callback."""

    full = 100_000

    def sweep(self) -> None:
        keys = list(self)
        while keys:  # the newest first, whose keys hold the older ones alive
            if (key := keys.pop()) in self and self[key]() is None:
                del self[key]
        self.full = max(2 * len(self), _Known.full)


_KNOWN = _Known()


def _made(op: str, args: tuple[Term, ...] = (), head: Any = None) -> Term:
    key = (op, args, (head.numerator, head.denominator) if op == "number" else head)
    if (weak := _KNOWN.get(key)) is not None and (found := weak()) is not None:
        return found
    new = Term()
    new.op, new.args, new.head = op, args, head
    new.ops = frozenset({op}).union(*(arg.ops for arg in args))
    new.symbols = frozenset({new} if op == "symbol" else ()).union(*(arg.symbols for arg in args))
    if op in BINDERS:
        new.symbols = (args[0].symbols - {args[1]}).union(*(arg.symbols for arg in args[2:]))
    entire = op in _ENTIRE or (op == "power" and (args[1].whole or 0) > 0)
    new.total = entire and all(arg.total for arg in args)
    new.raised = (op == "power" and args[1].op != "number") or any(arg.raised for arg in args)
    label = key[2] if op == "number" else zlib.crc32(f"{op} {getattr(head, 'name', head)}".encode())
    depth = max((arg.rank[0] + 1 for arg in args), default=0)
    new.rank = depth, hash((label, *(arg.rank[1] for arg in args)))
    _KNOWN[key] = ref(new)
    if len(_KNOWN) > _KNOWN.full:
        _KNOWN.sweep()
    return new


def term(value: Any) -> Term:
    return value if isinstance(value, Term) else _made("number", head=Fraction(value))


def symbol(name: Any) -> Term:
    return _made("symbol", head=name)


ZERO, ONE, HALF = term(0), term(1), term(Fraction(1, 2))
PI, I, UNDEFINED = _made("pi"), _made("i"), _made("undefined")
INFINITY = {side: _made("infinity", head=side) for side in (-1, 1)}


def _gathered(op: str, parts: tuple[Any, ...]) -> tuple[list[Fraction], list[Term]]:
    flat = [inner for part in map(term, parts) for inner in (part.args if part.op == op else [part])]
    return [part.head for part in flat if part.op == "number"], [part for part in flat if part.op != "number"]


def add(*parts: Any) -> Term:
    numbers, rest = _gathered("add", parts)
    constant = numbers[0] if len(numbers) == 1 else sum(numbers)
    return _joined("add", [*rest, term(constant)] if constant or not rest else rest)


def mul(*parts: Any) -> Term:
    numbers, rest = _gathered("mul", parts)
    constant = numbers[0] if len(numbers) == 1 else math.prod(numbers)
    if not constant:
        rest = [part for part in rest if not part.total]
    return _joined("mul", [term(constant), *rest] if constant != 1 or not rest else rest)


def _joined(op: str, parts: list[Term]) -> Term:
    return parts[0] if len(parts) == 1 else UNDEFINED if UNDEFINED in parts else _made(op, tuple(parts))


def power(base: Any, exponent: Any) -> Term:
    """The principal value, with 0⁰ = 1."""
    base, exponent = term(base), term(exponent)
    if UNDEFINED in (base, exponent):
        return UNDEFINED
    if exponent is ONE:
        return base
    if (exponent is ZERO and base.total) or (base is ONE and exponent.total):
        return ONE
    if base is ZERO:
        return cases(exponent, UNDEFINED, ONE, ZERO)
    if base.op == "number" and (n := exponent.whole) is not None:
        if abs(n) * ((abs(base.head.numerator) * base.head.denominator).bit_length() - 1) > _MAX_BITS:
            raise Open("a power is too large to multiply out")
        return term(base.head**n)
    return _made("power", (base, exponent))


def cases(guard: Term, negative: Any, zero: Any, positive: Any) -> Term:
    """One of three values, by the sign of `guard`. Every kink and jump is written so, or as abs or sign."""
    branches = term(negative), term(zero), term(positive)
    if guard.op == "number":
        return branches[1 + (guard.head > 0) - (guard.head < 0)]
    if len(set(branches)) == 1 and guard.total:
        return branches[0]
    return UNDEFINED if guard is UNDEFINED else _made("cases", (guard, *branches))


def branches(node: Term) -> tuple[Term, ...]:
    """The guard and the three values of cases, or of abs or sign of a real number."""
    u = node.args[0]
    return node.args if node.op == "cases" else (u, -u, ZERO, u) if node.op == "abs" else (u, -ONE, ZERO, ONE)


def call(op: str, *given: Any, head: Any = None) -> Term:
    """Any operation, by name."""
    if op in _BUILDERS:
        return _BUILDERS[op](*given)
    args = tuple(map(term, given))
    if UNDEFINED in args:
        return UNDEFINED
    if op == "sinc" and args[0] is ZERO:
        return term(0 if head % 2 else Fraction((-1) ** (head // 2), head + 1))
    if op == "bessel" and args[0] is ZERO:  # args: the place and the order; head: j, y, i or k
        sides = ZERO if args[1].whole is not None else UNDEFINED, ONE, ZERO
        return cases(args[1], *sides) if head in "ji" else UNDEFINED
    value = _rational_value(op, args) if args else None
    return _made(op, args, head) if value is None else term(value)


def _rational_value(op: str, args: tuple[Term, ...]) -> Any:
    u = args[0]
    if op == "binomial" and (k := args[1].whole) is not None:
        if k < 0:
            return 0
        if u.whole is not None and 0 <= u.whole < 10**5:
            return math.comb(u.whole, k)
        return mul(*((u - j) / (j + 1) for j in range(k))) if k <= 200 else None
    if u.op != "number":
        return None
    if op == "rgamma" and u.whole is not None and u.whole < 10**4:
        return Fraction(1, math.factorial(u.whole - 1)) if u.whole > 0 else 0
    if op == "psi" and u.whole is not None and u.whole <= 0:
        return UNDEFINED
    if op == "log":
        return {0: UNDEFINED, 1: 0}.get(u.head)
    exact = {
        "re": u,
        "im": 0,
        "abs": abs(u.head),
        "floor": math.floor(u.head),
        "sign": (u.head > 0) - (u.head < 0),
    }
    return exact.get(op, _AT_ZERO.get(op) if u is ZERO else None)


_BUILDERS: dict[str, Callable[..., Term]] = {"add": add, "mul": mul, "power": power, "cases": cases}
_AT_ZERO = {"exp": 1, "cos": 1, "sin": 0, "atan": 0, "erf": 0, "si": 0}


def angle(a: Term, b: Term) -> Term:
    """That of the point (a, b), in (−π, π]. The origin has none."""
    slant = call("atan", b / a)
    return cases(a, slant + cases(b, -PI, PI, PI), cases(b, -PI / 2, UNDEFINED, PI / 2), slant)


def in_factorials(binomial: Term) -> Term:
    """It is right unless the upper number is a negative integer."""
    n, k = binomial.args
    return call("rgamma", k + 1) * call("rgamma", n - k + 1) / call("rgamma", n + 1)


def rebuilt(node: Term, args: Any) -> Term:
    args = tuple(args)
    return node if args == node.args else call(node.op, *args, head=node.head)


def substitute(node: Term, values: Mapping[Term, Any]) -> Term:
    """`node` with values for some of its free symbols."""
    done = {name: term(value) for name, value in values.items()}
    names = frozenset(done)

    def visit(part: Term) -> Term:
        if names.isdisjoint(part.symbols):
            return part
        if part not in done:
            moving = (part.args[0].symbols - {part.args[1]}) & names if part.op in BINDERS else ()
            if any(part.args[1] in done[name].symbols for name in moving):
                raise Open("the variables of two sums or integrals would be mixed up")
            if part.op in BINDERS and part.args[1] in names:
                others = {name: value for name, value in values.items() if name is not part.args[1]}
                args = [substitute(part.args[0], others), part.args[1], *map(visit, part.args[2:])]
                done[part] = rebuilt(part, args)
            else:
                done[part] = rebuilt(part, map(visit, part.args))
        return done[part]

    return visit(node)


def replace(node: Term, parts: Mapping[Term, Term]) -> Term:
    """`node` with other terms in the place of some of its parts."""
    done = dict(parts)
    for part in walk(node):
        if part not in done:
            done[part] = rebuilt(part, (done[arg] for arg in part.args))
    return done[node]


def walk(*nodes: Term) -> Iterator[Term]:
    """Each distinct part once, and after its own parts."""
    seen: set[Term] = set()
    stack = [(node, False) for node in reversed(nodes)]
    while stack:
        node, ready = stack.pop()
        if ready:
            yield node
        elif node not in seen:
            seen.add(node)
            stack += [(node, True), *((arg, False) for arg in reversed(node.args))]


def summands(node: Term) -> tuple[Term, ...]:
    return node.args if node.op == "add" else (node,)


def factors(node: Term) -> tuple[Term, ...]:
    return node.args if node.op == "mul" else (node,)


def scaled(node: Term) -> tuple[Fraction, Term]:
    """A product as its rational coefficient and the rest."""
    first, *rest = factors(node)
    return (first.head, mul(*rest)) if first.op == "number" else (Fraction(1), node)


def has_a_cut(node: Term) -> bool:
    """Whether it may jump where its first argument crosses the negative axis, or atan's the imaginary one."""
    if node.op == "power" or (node.op == "bessel" and node.head in "ji"):
        return node.args[1].whole is None
    return node.op in ("log", "atan", "bessel") or (node.op == "special" and len(node.args) == 1)


def is_smooth_integral(node: Term) -> bool:
    """Whether it is an integral over a finite range, of what has no kink or pole anywhere."""
    if node.op != "integral" or "infinity" in node.ops:
        return False
    whole = (
        part.total
        or part.op in _ENTIRE | {"function"}
        or (part.op == "power" and (part.args[1].whole or 0) > 0)
        for part in walk(node.args[0])
    )
    return "abs" not in node.ops and "cases" not in node.ops and all(whole)


def slope(node: Term, x: Term) -> Term:
    """The derivative, branch by branch: it is right wherever no guard that holds `x` is 0."""
    done: dict[Term, Term] = {x: ONE}

    def d(part: Term) -> Term:
        if x not in part.symbols:
            return ZERO
        if part not in done:
            done[part] = _slope(part, d)
        return done[part]

    return d(node)


def _slope(node: Term, d: Callable[[Term], Term]) -> Term:
    op, args = node.op, node.args
    u = args[0]
    if op == "add":
        return add(*map(d, args))
    if op == "mul":
        return add(*(mul(*args[:j], d(a), *args[j + 1 :]) for j, a in enumerate(args) if d(a) is not ZERO))
    if op == "power":
        e = args[1]
        lowered = u ** (e - 1) if e.op == "number" else cases(e, u ** (e - 1), 0, u ** (e - 1))
        in_base = ZERO if d(u) is ZERO else e * lowered * d(u)
        return in_base if d(e) is ZERO else in_base + node * call("log", u) * d(e)
    if op == "cases":
        return cases(u, *map(d, args[1:]))
    if is_smooth_integral(node):  # Leibniz's rule
        t, low, high = args[1:]
        inner = ZERO if d(u) is ZERO else call(op, d(u), t, low, high)
        return inner + substitute(u, {t: high}) * d(high) - substitute(u, {t: low}) * d(low)
    if op == "function":  # head: the user's function, and how often it is differentiated in each argument
        name, orders = node.head
        raised = (tuple(n + (i == j) for i, n in enumerate(orders)) for j in range(len(args)))
        return add(*(call(op, *args, head=(name, o)) * d(a) for o, a in zip(raised, args, strict=True)))
    if op == "bessel" and d(args[1]) is ZERO:
        below, above = (call(op, u, args[1] + step, head=node.head) for step in (-1, 1))
        return (below + above * (1 if node.head in "ik" else -1)) / (-2 if node.head == "k" else 2) * d(u)
    if op == "special" and len(args) == 1 and node.head.__module__.startswith("sympy."):
        op = node.head.__name__
    if op not in _SLOPES:
        raise Open(f"it has no rule for the derivative of {node.head if op == 'special' else op}")
    return ZERO if op in ("sign", "floor") else _SLOPES[op](u, node) * d(u)


_SLOPES: dict[str, Any] = {
    "exp": lambda u, node: node,
    "log": lambda u, node: 1 / u,
    "sin": lambda u, node: call("cos", u),
    "cos": lambda u, node: -call("sin", u),
    "atan": lambda u, node: 1 / (1 + u**2),
    "erf": lambda u, node: 2 * call("exp", -(u**2)) / PI**HALF,
    "si": lambda u, node: call("sinc", u, head=0),
    "abs": lambda u, node: call("sign", u),
    "sinc": lambda u, node: call("sinc", u, head=node.head + 1),  # head: the order of a derivative of sin u/u
    "psi": lambda u, node: call("psi", u, head=node.head + 1),  # head: that of a derivative of Γ′/Γ
    "rgamma": lambda u, node: -call("psi", u, head=0) * node,
    "loggamma": lambda u, node: call("psi", u, head=0),
    "erfi": lambda u, node: 2 * call("exp", u**2) / PI**HALF,
    "Ei": lambda u, node: call("exp", u) / u,
    "Ci": lambda u, node: call("cos", u) / u,
    "sign": None,
    "floor": None,
}
