"""Statements that are true by construction, and each with a small change that makes it false.

The truth of each comes from plain Python: a way of writing the statement, or rational arithmetic on
coefficients. None comes from the judge, or from SymPy's sums, integrals or limits.

    python -m tests.proof.generated 5000

judges so many, and prints how many verdicts were wrong and how many undecided.
"""

import math
import sys
from collections import Counter
from itertools import pairwise
from typing import Any, NamedTuple

import sympy as sp
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st

from qi_verify.claims import at_most, identity
from qi_verify.proof import checker

x, y, t = sp.symbols("x y t", real=True)
c = sp.Symbol("c", positive=True)
n, k = sp.Symbol("n", integer=True, positive=True), sp.Symbol("k", integer=True)
R = sp.Rational

small = st.builds(R, st.integers(-12, 12), st.integers(1, 7))
nonzero = small.filter(bool)
positive = nonzero.map(abs)
inside = st.builds(R, st.integers(1, 96), st.just(97))
tiny = st.sampled_from([1, 3, 9, 20, 40]).map(lambda e: R(1, 10**e))
rows = st.lists(small, min_size=1, max_size=4)
UNIT = sp.Interval(0, 1)


class Statement(NamedTuple):
    check: Any
    left: Any
    right: Any
    where: Any
    true: bool


def polynomial(row, u=x):
    return sp.Add(*(a * u**j for j, a in enumerate(row)))


def area(row, low, high):
    return sum(a * (high ** (j + 1) - low ** (j + 1)) / (j + 1) for j, a in enumerate(row))


def equation(draw, left, right, where=None, symbol=None):
    """True as it is, or false by a constant, at one value, in a narrow dip or beyond a kink."""
    if draw(st.booleans()):
        return Statement(identity, left, right, where, True)
    size, changes = draw(tiny), [1]
    if symbol is n:
        at = draw(st.integers(1, 40))
        changes += [sp.KroneckerDelta(n, at), sp.Max(0, n - at), sp.binomial(n, at)]
    elif symbol is not None:
        at = draw(inside)
        spike = sp.Piecewise((1, sp.Eq(symbol, at)), (0, True))
        changes += [spike, sp.Max(0, size - abs(symbol - at)), abs(symbol - at) - symbol + at]
    return Statement(identity, left, right + size * draw(st.sampled_from(changes)), where, False)


def bound(draw, touching, place, where):
    """`touching` is ≥ 0, and 0 at `place`. It is lowered throughout, or dented somewhere else."""
    if draw(st.booleans()):
        return Statement(at_most, 0, touching + draw(st.sampled_from([0, 1])) * draw(tiny), where, True)
    size, at = draw(tiny), draw(inside)
    dent = sp.Max(0, 1 - abs(x - at) / size) * (touching + 1)
    spike = sp.Piecewise((size, sp.Eq(x, place)), (0, True))
    return Statement(at_most, draw(st.sampled_from([size, dent, spike])), touching, where, False)


@st.composite
def algebra(draw):
    p, q, a, b = polynomial(draw(rows)), polynomial(draw(rows), y), draw(nonzero), draw(small)
    root, u = sp.sqrt(x**2 + c**2), a * x + b
    left, right = draw(
        st.sampled_from(
            [
                ((p + q) ** 2 * (p - q), sp.expand((p + q) * (p**2 - q**2))),
                (p / (x**2 + c) - p / (x**2 + 2 * c), p * c / sp.expand((x**2 + c) * (x**2 + 2 * c))),
                (p * (root - x), p * c**2 / (root + x)),
                (sp.sqrt(sp.expand(u**2)), abs(u)),
                (sp.sin(u + y), sp.sin(u) * sp.cos(y) + sp.cos(u) * sp.sin(y)),
                (sp.cosh(2 * u), 1 + 2 * sp.sinh(u) ** 2),
                (sp.log(sp.exp(u) + sp.exp(2 * u)), u + sp.log(1 + sp.exp(u))),
                (sp.atan(u), sp.asin(u / sp.sqrt(1 + u**2))),
            ]
        )
    )
    return equation(draw, left, right, symbol=x)


@st.composite
def pieces(draw):
    p, q = polynomial(draw(rows)), polynomial(draw(rows))
    knots = sorted(draw(st.sets(small, min_size=1, max_size=3)))
    weights = [draw(nonzero) for _ in knots]
    signed = [
        sum(w * (x - a) * (1 if i < j else -1) for i, (w, a) in enumerate(zip(weights, knots, strict=True)))
        for j in range(len(knots) + 1)
    ]
    spline = sp.Piecewise(*zip(signed, [*(x < a for a in knots), True], strict=True))
    pairs = [
        (sp.Max(p, q), (p + q + abs(p - q)) / 2),
        (sum(w * abs(x - a) for w, a in zip(weights, knots, strict=True)), spline),
    ]
    pairs.append((sp.Derivative((x - knots[0]) * abs(x - knots[0]), x), 2 * abs(x - knots[0])))
    return equation(draw, *draw(st.sampled_from(pairs)), symbol=x)


def stirling(j, i):
    """kʲ = Σ stirling(j, i)·k(k − 1)…(k − i + 1)."""
    return sum((-1) ** (i - m) * math.comb(i, m) * m**j for m in range(i + 1)) // math.factorial(i)


@st.composite
def sums(draw):
    row, z = draw(st.lists(small, min_size=1, max_size=3)), draw(nonzero)

    def moments(factorial_moment):
        return sum(a * stirling(j, i) * factorial_moment(i) for j, a in enumerate(row) for i in range(j + 1))

    p, kind = polynomial(row, k), draw(st.integers(0, 4))
    if kind == 0:
        g = p * draw(st.sampled_from([1, z**k, 1 / (k + 2), sp.factorial(k)]))
        return equation(
            draw, sp.Sum(g.subs(k, k + 1) - g, (k, 0, n)), g.subs(k, n + 1) - g.subs(k, 0), symbol=n
        )
    if kind == 1:
        weight = sp.binomial(n, k) * x**k * (1 - x) ** (n - k)
        value = moments(lambda i: math.prod(n - m for m in range(i)) * x**i)
        return equation(draw, sp.Sum(p * weight, (k, 0, n)), value, symbol=draw(st.sampled_from([n, x])))
    if kind == 2:
        value = moments(lambda i: math.prod(n - m for m in range(i)) * 2 ** (n - i))
        return equation(draw, sp.Sum(p * sp.binomial(n, k), (k, 0, n)), value, symbol=n)
    if kind == 3:
        return equation(
            draw,
            sp.Sum(p * x**k / sp.factorial(k), (k, 0, sp.oo)),
            moments(lambda i: x**i) * sp.exp(x),
            symbol=x,
        )
    # The n-th difference of a polynomial vanishes just from n = degree + 1 on.
    degree, late = draw(st.integers(1, 5)), draw(st.booleans())
    total = sp.Sum((-1) ** k * sp.binomial(n, k) * (k + z) ** degree, (k, 0, n))
    return Statement(identity, total, 0, {n: sp.Range(degree + late, sp.oo)}, late)


@st.composite
def integrals(draw):
    row, kind = draw(rows), draw(st.integers(0, 4))
    if kind == 0:
        roots = sorted(draw(st.sets(inside, min_size=1, max_size=3)))
        p = sp.Poly(math.prod(x - root for root in roots), x)
        value = sum(abs(area(p.all_coeffs()[::-1], *ends)) for ends in pairwise([0 * roots[0], *roots, R(1)]))
        return equation(draw, sp.Integral(abs(p.as_expr()), (x, 0, 1)), value)
    if kind == 1:
        value = sum(
            a * (2 * x ** (j + 2) / ((j + 1) * (j + 2)) + R(1, j + 2) - x / (j + 1))
            for j, a in enumerate(row)
        )
        return equation(draw, sp.Integral(abs(x - t) * polynomial(row, t), (t, 0, 1)), value, {x: UNIT}, x)
    if kind == 2:
        m, waves = draw(st.integers(1, 3)), draw(st.integers(1, 3))
        wave = draw(st.sampled_from([sp.sin, sp.cos]))(m * x)
        return equation(draw, sp.Integral(abs(wave), (x, 0, waves * sp.pi)), 2 * waves)
    if kind == 3:
        value = sum(a * math.factorial(j) / c ** (j + 1) for j, a in enumerate(row))
        return equation(draw, sp.Integral(polynomial(row) * sp.exp(-c * x), (x, 0, sp.oo)), value, symbol=c)
    value = sum(a * math.prod(range(1, j, 2)) / (2 * c) ** (j // 2) for j, a in enumerate(row) if j % 2 == 0)
    total = sp.Integral(polynomial(row) * sp.exp(-c * x**2), (x, -sp.oo, sp.oo))
    return equation(draw, total, value * sp.sqrt(sp.pi / c), symbol=c)


@st.composite
def limits(draw):
    a, b, at, order = draw(nonzero), draw(small), draw(small), draw(st.integers(1, 4))
    u, side = x - at, draw(st.sampled_from(["+", "-", "+-"]))
    if draw(st.integers(0, 3)) == 0:  # a jump has no limit from both sides
        total = sp.Limit(a * abs(u) / u + b * sp.cos(u), x, at, side)
        return Statement(identity, total, a + b, None, side == "+")
    taylor = sum((y * u) ** j / math.factorial(j) for j in range(order))
    left, right = draw(
        st.sampled_from(
            [
                (
                    sp.Limit((sp.exp(y * u) - taylor) / u**order, x, at, side),
                    y**order / math.factorial(order),
                ),
                (sp.Limit((sp.cos(a * u) - sp.cos(y * u)) / u**2, x, at, side), (y**2 - a**2) / 2),
                (sp.Limit(sp.sqrt(x**2 + y * x + b) - x, x, sp.oo), y / 2),
                (sp.Limit((1 + y / x) ** (a * x), x, sp.oo), sp.exp(a * y)),
                (sp.Limit(y + u**order * sp.log(abs(u)), x, at, side), y),
            ]
        )
    )
    return equation(draw, left, right, symbol=y)


@st.composite
def signs(draw):
    at, a, kind = draw(inside), draw(positive), draw(st.integers(0, 4))
    u = a * (x - at)
    if kind == 0:
        touching = sp.expand(u**2 * (polynomial(draw(rows)) ** 2 + draw(positive)))
        return bound(draw, touching, at, {x: draw(st.sampled_from([UNIT, sp.S.Reals]))})
    if kind == 1:
        return bound(draw, abs(u) + abs(x - 2) + x - 2, at, {x: UNIT})
    if kind == 2:
        touching = sp.expand(u**2 + (y - draw(inside) + draw(small) * u) ** 2)
        return Statement(
            at_most,
            (gap := draw(tiny) * draw(st.sampled_from([-1, 0, 1]))),
            touching,
            {x: UNIT, y: UNIT},
            bool(gap <= 0),
        )
    if kind == 3:  # convex just if no kink bends down
        weight = draw(tiny) * draw(st.sampled_from([-1, 1]))
        return Statement(
            at_most, 0, sp.Derivative(a * x**2 + weight * abs(u), x, 2), {x: UNIT}, bool(weight > 0)
        )
    touching = draw(
        st.sampled_from([sp.exp(u) - 1 - u, sp.cosh(u) - 1, u**2 / 2 - 1 + sp.cos(u), u * sp.atan(u)])
    )
    return bound(draw, touching, at, {x: UNIT})


@st.composite
def series(draw):
    a, m, b, kind = draw(positive), draw(st.integers(1, 4)), draw(positive), draw(st.integers(0, 4))
    if kind == 0:  # partial fractions leave the first m terms
        total = sp.Sum(m / ((k + a) * (k + a + m)), (k, 0, sp.oo))
        return equation(draw, total, sum(1 / (j + a) for j in range(m)))
    if kind == 1:  # shifted hats reproduce lines
        line = [draw(small), draw(nonzero)]
        total = sp.Sum(polynomial(line, a * k) * sp.Max(0, 1 - abs(x / a - k)), (k, -sp.oo, sp.oo))
        return equation(draw, total, polynomial(line), symbol=x)
    if kind == 2:
        value = math.prod((n + a + j) / (a + j) for j in range(1, m + 1))
        return equation(draw, sp.Product((k + a + m) / (k + a), (k, 1, n)), value, symbol=n)
    if kind == 3:  # the Fourier transform of exp(−b|t|), turned round
        total = sp.Integral(sp.cos(y * x) / (x**2 + b**2), (x, -sp.oo, sp.oo))
        return equation(draw, total, sp.pi * sp.exp(-b * abs(y)) / b, symbol=y)
    nodes = sorted(draw(st.sets(small, min_size=m + 1, max_size=m + 1)))
    f = sp.Function("f")  # a divided difference tends to a derivative
    stencil = sum(f(x + u * c) / math.prod(u - v for v in nodes if v != u) for u in nodes)
    return equation(
        draw, sp.Limit(stencil / c**m, c, 0), sp.Derivative(f(x), x, m) / math.factorial(m), symbol=x
    )


@st.composite
def regions(draw):
    a, b, gap = draw(positive), draw(positive), draw(tiny) * draw(st.sampled_from([-1, 0, 1]))
    root, triangle = sp.sqrt(draw(st.sampled_from([2, 3, 6]))), {x: UNIT, y: sp.Interval(0, 1 - x)}
    touching, where = draw(
        st.sampled_from(
            [
                (a * (1 - x - y) + b * x * y, triangle),
                (a * x**3 + a * y**3 - a * x * y * (x + y) + b * x * y * (x - y) ** 2, {x: UNIT, y: UNIT}),
                ((root - x) * (x + a), {x: sp.Interval(0, root)}),
                ((x - root) ** 2 * (x + a), {x: sp.Interval(0, 3)}),
                (a * (x - y) * (sp.pi - x), {y: UNIT, x: sp.Interval(y, sp.pi)}),
            ]
        )
    )
    return Statement(at_most, gap, sp.expand(touching), where, bool(gap <= 0))


@st.composite
def nests(draw):
    """Equal formulas stay equal inside any other. The sides of two true identities go into a random one."""
    true = st.one_of(algebra(), pieces()).filter(lambda statement: statement.true)
    first, second = draw(true), draw(true)
    sides = draw(st.sampled_from(_JOINS))(first[1:3], second[1:3])
    a, b = draw(nonzero), draw(small)
    for wrap in draw(st.lists(st.sampled_from(_WRAPS), max_size=2)):
        sides = [wrap(side, a, b) for side in sides]
    return equation(draw, *sides, symbol=y)


_JOINS = [
    lambda u, v: [u[0] + v[1], u[1] + v[0]],
    lambda u, v: [u[0] * v[0], u[1] * v[1]],
    lambda u, v: [u[0] - u[1] + v[0], v[1]],
]
_WRAPS = [
    lambda u, a, b: a * u + b,
    lambda u, a, b: sp.exp(u / 100),
    lambda u, a, b: sp.Subs(u, x, a * x + b),
    lambda u, a, b: sp.Sum(sp.Subs(u, x, x + k), (k, 0, 1)),
    lambda u, a, b: sp.Limit(u, x, b),
    lambda u, a, b: sp.Piecewise((u, x > b), (a, True)),
    lambda u, a, b: u / (1 + u**2),
]
KINDS = {
    kind.__name__: kind()
    for kind in (algebra, pieces, sums, integrals, limits, signs, series, regions, nests)
}


def outcome(statement):
    evidence = statement.check(statement.left, statement.right, statement.where)
    if evidence.certificate:
        checker.check(evidence.certificate)
    return "undecided" if evidence.holds is None else "right" if evidence.holds is statement.true else "wrong"


def judged(kind, count, start=0, seen=None):
    """Statements of a kind that are not `seen` yet, each with its outcome. A seed always gives the same."""
    found, seen = [], set() if seen is None else seen

    @seed(start)
    @settings(
        max_examples=count,
        deadline=None,
        database=None,
        phases=[Phase.generate],
        suppress_health_check=list(HealthCheck),
    )
    @given(KINDS[kind])
    def collect(statement):
        if (key := repr(statement[1:])) not in seen:
            seen.add(key)
            found.append(statement)

    collect()
    return ((statement, outcome(statement)) for statement in found)


if __name__ == "__main__":
    total, seen = Counter(), set()
    for start in range(1, 1000):
        for kind in KINDS:
            for statement, result in judged(kind, 100, start, seen):
                total[result] += 1
                total["true"] += statement.true
                if result != "right":
                    print(result, statement[1:], flush=True)
        print(dict(total), flush=True)
        if total["right"] + total["wrong"] + total["undecided"] >= int(sys.argv[1]):
            break
