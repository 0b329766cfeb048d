"""Terms and regions from text, and their values by mpmath, which shares no arithmetic with the judge."""

import ast
import math
import re
from fractions import Fraction
from functools import cache, partial
from itertools import product

import mpmath
import pytest
import sympy as sp

from qi_verify.proof import terms
from qi_verify.proof.regions import COMPLEX, Range, Region
from qi_verify.proof.terms import Term, call, symbol, term

mp = mpmath.mp.clone()
mp.dps = 60
NOISE = mp.mpf(10) ** -45  # of the 60 digits, 15 are left for the conditioning of a formula

x, y, z, a, b, t = map(symbol, sp.symbols("x y z a b t", real=True))
c, p = map(symbol, sp.symbols("c p", positive=True))
n, m = map(symbol, sp.symbols("n m", integer=True, positive=True))
k, j = map(symbol, sp.symbols("k j", integer=True))
w, q = symbol(sp.Symbol("w")), symbol(sp.Symbol("q", real=True, nonzero=True))

_CALLS = "exp log sin cos atan erf si rgamma abs sign floor turn binomial cases sum product integral re im"
_NAMES = {name.head.name: name for name in (x, y, z, a, b, t, c, p, n, m, k, j, w, q)}
_NAMES |= {op: partial(call, op) for op in _CALLS.split()}
_NAMES |= {"pi": terms.PI, "I": terms.I, "oo": terms.INFINITY[1], "undefined": terms.UNDEFINED}
_NAMES |= {
    "minus_oo": terms.INFINITY[-1],
    "term": lambda digits: term(Fraction(digits)),
    "C": partial(call, "binomial"),
    "sqrt": lambda u: u**terms.HALF,
    "gamma": lambda u: 1 / call("rgamma", u),
    "fac": lambda u: 1 / call("rgamma", u + 1),
    "sinc": lambda u, order=terms.ZERO: call("sinc", u, head=order.whole),
    "psi": lambda u, order=terms.ZERO: call("psi", u, head=order.whole),
    "D": lambda u, name, order=terms.ONE: call("derivative", u, name, name, head=order.whole),
    "root": lambda index, *row: call("root", head=(tuple(each.whole for each in row), index.whole)),
}
for _kind in "jyik":
    _NAMES[f"bessel{_kind}"] = lambda order, u, kind=_kind: call("bessel", u, order, head=kind)
for _name in ("erfi", "zeta", "Ci", "Ei", "LambertW", "loggamma"):
    _NAMES[_name] = partial(call, "special", head=getattr(sp, _name))
for _name, _facts in (("f", {}), ("g", {"real": True}), ("h", {"positive": True})):
    _NAMES[_name] = lambda *args, head=sp.Function(_name, **_facts): call(  # noqa: B008
        "function", *args, head=(head, (0,) * len(args))
    )


class _Exact(ast.NodeTransformer):
    def visit_Constant(self, node):
        if node.value is None:
            return node
        return ast.Call(ast.Name("term", ast.Load()), [ast.Constant(str(node.value))], [])


@cache
def _compiled(text):
    return compile(ast.fix_missing_locations(_Exact().visit(ast.parse(text, mode="eval"))), text, "eval")


def T(text):
    """The term just as it is written: SymPy gets no chance to simplify it. Decimals are exact."""
    return eval(_compiled(text.strip()), dict(_NAMES))


def table(names, text):
    """Parametrise a test by the lines of `text`, whose columns are parted by `|`."""
    width, lines = len(names.split()), [line.strip() for line in text.strip().splitlines()]
    cells = [[cell.strip() for cell in line.split("|")] for line in lines]
    rows = [row + [""] * (width - len(row)) for row in cells]
    return pytest.mark.parametrize(names.split(), rows, ids=[" ".join(line.split())[:80] for line in lines])


def S(text):
    """Signs, from characters of "-0+". An "i" allows values that are not real."""
    return frozenset({"-": -1, "0": 0, "+": 1, "i": COMPLEX}[character] for character in text)


def span_of(text, kind="real"):
    """A range from text such as "[0, 1)" or "(-oo, pi]"."""
    low, high = (None if end.strip() in ("oo", "-oo") else T(end) for end in text[1:-1].split(", "))
    return Range(low, high, text[0] == "(", text[-1] == ")", kind)


def region(text=""):
    """From text such as "x [0, 1); k [2, oo); x - y: 0+"."""
    ranges, facts = {}, {}
    for part in filter(None, map(str.strip, text.split(";"))):
        if ":" in part:
            node, allowed = part.split(":")
            facts[T(node)] = S(allowed.strip())
        else:
            name, ends = re.fullmatch(r"(\w+) (.*)", part).groups()
            ranges[T(name)] = span_of(ends, "integer" if T(name).head.is_integer else "real")
    return Region(ranges, facts)


def number(given):
    if isinstance(given, Term):
        return value(given)
    if isinstance(given, Fraction):
        return mp.mpf(given.numerator) / given.denominator
    if hasattr(given, "man_exp") and not hasattr(given, "_mpf_"):
        return mp.mpf(tuple(map(int, given.man_exp())))
    return mp.convert(given)


def value(node, point=None):
    """The principal value, or NaN where there is none."""
    try:
        return _value(node, {name: number(at) for name, at in (point or {}).items()})
    except (ZeroDivisionError, ValueError):
        return mp.nan


def _snapped(found, size=1):
    real, imaginary = (0 if abs(part) <= NOISE * size else part for part in (mp.re(found), mp.im(found)))
    return mp.mpc(real, imaginary) if imaginary else mp.mpf(real)


def _value(node, known):
    if node not in known:
        found = mp.convert(_computed(node, known))
        if not mp.isfinite(found) and node.op != "infinity":
            raise ValueError(node)
        known[node] = _snapped(found, abs(found)) if isinstance(found, mp.mpc) else found
    return known[node]


def _computed(node, known):
    op = node.op
    if op == "cases":
        guard = _value(node.args[0], known)
        if mp.im(guard) and node.args[1] is not node.args[3]:
            raise ValueError(node)
        return _value(node.args[3 if mp.im(guard) else 2 + int(mp.sign(guard))], known)
    if op in terms.BINDERS:
        body, name, *places = node.args
        outer, ends = {s: known[s] for s in body.symbols - {name}}, [_value(at, known) for at in places]

        def inner(at):
            return _value(body, {**outer, name: mp.convert(at)})

        if op == "integral":
            return mp.quad(inner, ends, method="gauss-legendre")
        low, high = map(int, ends)
        if op == "product":
            return mp.fprod(map(inner, range(low, high + 1))) / mp.fprod(map(inner, range(high + 1, low)))
        parts = [*map(inner, range(low, high + 1)), *(-inner(at) for at in range(high + 1, low))]
        return _snapped(mp.fsum(parts), max(map(abs, parts), default=0))
    args = [_value(arg, known) for arg in node.args]
    match op:
        case "number":
            return number(node.head)
        case "add":
            return _snapped(mp.fsum(args), max(map(abs, args)))
        case "mul":
            return mp.fprod(args)
        case "power":
            return mp.power(*args)
        case "sin" | "cos":
            return _snapped(getattr(mp, op)(*args), abs(args[0]))
        case "log":
            return _snapped(mp.log(*args)) if args[0] else mp.nan
        case "floor":
            return mp.floor(args[0] + NOISE)
        case "sinc":
            return mp.diff(mp.sinc, args[0], node.head) if node.head else _snapped(mp.sinc(*args))
        case "binomial" if args[1] == int(mp.re(args[1])):
            return mp.fprod((args[0] - i) / (i + 1) for i in range(int(args[1]))) * (args[1] >= 0)
        case "bessel":
            return getattr(mp, f"bessel{node.head}")(args[1], args[0])
        case "psi":
            return mp.psi(node.head, *args)
        case "root":
            return _real_roots(node.head[0])[node.head[1]]
        case "special":
            return getattr(mp, node.head.__name__.lower())(*args)
        case "infinity":
            return node.head * mp.inf
        case "pi" | "i" | "undefined":
            return {"pi": +mp.pi, "i": mp.j, "undefined": mp.nan}[op]
    return getattr(mp, {"abs": "fabs", "turn": "expjpi"}.get(op, op))(*args)


@cache
def _real_roots(row):
    return sorted(r for r in mp.polyroots(row[::-1], maxsteps=200, extraprec=200) if not mp.im(r))


def sign(found):
    return COMPLEX if mp.im(found) else int(mp.sign(mp.re(found)))


def close(first, second):
    return abs(first - second) <= NOISE * max(1, abs(first))


def in_range(allowed, at):
    if mp.im(at):
        return allowed.kind == "complex"
    if allowed.kind == "integer" and not close(at, mp.nint(at)):
        return False
    for side, end, is_open in ((-1, allowed.low, allowed.low_open), (1, allowed.high, allowed.high_open)):
        if end is not None and (is_open if close(_end(end), at) else (at > _end(end)) == (side > 0)):
            return False
    return True


_end = cache(value)


def contains(case, point):
    """Whether a point, which gives every symbol a value, lies in a region."""
    return all(_allows(case, name, number(at)) for name, at in point.items()) and _meets_facts(case, point)


def _allows(case, name, at):
    return in_range(case[name], at) and (at != 0 or name is not q)


def _meets_facts(case, point):
    if not all(close(number(point[name]), value(fixed, point)) for name, fixed in case.values.items()):
        return False
    values = ((value(fact, point), allowed) for fact, allowed in case.facts.items())
    return all(not mp.isnan(found) and sign(found) in allowed for found, allowed in values)


_REALS = [mp.mpf(text) for text in "0 1 -1 1/2 2 -2 -1/3 3 7/5 -7/2 1/10 5 -9/10 13/2".split()]  # noqa: SIM905


def grid(case, names, most=40):
    """Points of a region: simple numbers, and the ends of each range and places between them."""
    names = sorted({*names}.union(*(fact.symbols for fact in case.facts)), key=lambda name: name.head.name)
    axes = []
    for name in names:
        allowed = case[name]
        ends = [value(end) for end in (allowed.low, allowed.high) if end is not None]
        near = [end + step for end in ends for step in (0, 1, -1)]
        if len(ends) == 2:
            near += [ends[0] + (ends[1] - ends[0]) * i / 16 for i in (8, 1, 15, 4, 12, 6, 10, 2, 14)]
        near += [mp.mpc(1, 2), mp.mpc(-2, -5), *_REALS]
        axis = [at for at in dict.fromkeys(near) if _allows(case, name, at)]
        axes.append(axis[: math.ceil(most ** (1 / len(names)))])
    return [point for at in product(*axes) if _meets_facts(case, point := dict(zip(names, at, strict=True)))]


def same(first, second, case=None, most=20):
    """Whether `second` has the value of `first` at the points of a region where that has one."""
    points = grid(case or Region(), first.symbols | second.symbols, most)
    values = [(found, value(second, at)) for at in points if not mp.isnan(found := value(first, at))]
    return bool(values) and all(close(*pair) for pair in values)
