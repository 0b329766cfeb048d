"""What the sign of an irreducible polynomial in atoms depends on, where its form tells."""

import math
from functools import lru_cache

from flint import arb

from qi_verify.proof.enclosures import estimate, outwards, span, times
from qi_verify.proof.regions import Region
from qi_verify.proof.rings import Ring, coefficients, expanded, univariate
from qi_verify.proof.roots import real_roots
from qi_verify.proof.terms import HALF, ONE, PI, ZERO, Term, call, mul, term

_MAX_WAVES = 64
_MAX_RADICALS = 4


def _sure_sign(constant: Term) -> int:
    """0 if it is not plain."""
    low, high = estimate(constant, 128) or (0, 0)
    return (low > 0) - (high < 0)


@lru_cache(maxsize=20_000)
def _varying(factor: Term) -> dict[Term, Term] | None:
    """The coefficient of each atom that holds a symbol, and of ONE, if it is linear in these atoms."""
    ring = Ring(factor)
    rest, found = ring.ratio(factor).top, {}
    moving = [j for j in ring.used(rest) if ring.atoms[j].symbols]
    for j in moving:
        rest, *rows = coefficients(rest, j)
        if len(rows) != 1 or set(ring.used(rows[0])) & set(moving):
            return None
        found[ring.atoms[j]] = ring.term(rows[0])
    return {**found, ONE: ring.term(rest)}


@lru_cache(maxsize=20_000)
def roots_of(factor: Term) -> tuple[Term, int, list[Term]] | None:
    """For a polynomial in one symbol: that symbol, its sign far to the right, and its real roots."""
    if len(factor.symbols) != 1:
        return None
    (x,) = factor.symbols
    ring = Ring(factor)
    if ring.atoms == [x]:
        polynomial = univariate(ring.ratio(factor).top, 0)
        return x, 1 if polynomial.coeffs()[-1] > 0 else -1, real_roots(polynomial)
    line = _varying(factor) or {}
    if line.keys() == {x, ONE} and (lead := _sure_sign(line[x])) and estimate(line[ONE]):
        return x, lead, [expanded(-line[ONE] / line[x])]
    return None


def equivalent(factor: Term, region: Region) -> Term | None:
    """A simpler term that has the sign of a real `factor`: x − log 2 for exp(x) − 2."""
    line = dict(_varying(factor) or {})
    constant = line.pop(ONE, ZERO)
    if not line or not all(map(_sure_sign, line.values())) or not estimate(constant):
        return None
    atom, *others = line
    if atom.op in ("sin", "cos") and all(o.op in ("sin", "cos") and o.args == atom.args for o in others):
        u = atom.args[0]
        return _wave(u, line.get(call("sin", u), ZERO), line.get(call("cos", u), ZERO), constant, region)
    if others and all(log.op == "log" and c.whole is not None for log, c in line.items()):
        return mul(call("exp", constant), *(log.args[0] ** c for log, c in line.items())) - 1
    level = expanded(-constant / line[atom])
    if others:
        return None
    if atom.op == "log":
        return line[atom] * (atom.args[0] - call("exp", level))
    if atom.op == "exp" and _sure_sign(level) > 0:
        return line[atom] * (atom.args[0] - call("log", level))
    return None


def _wave(u: Term, a: Term, b: Term, c: Term, region: Region) -> Term | None:
    """For a·sin u + b·cos u + c, which is size·(sin v − level)."""
    if ZERO in (a, b):
        size, v = a + b, u + (PI / 2 if a is ZERO else 0)
    else:
        size, v = a * (1 + (b / a) ** 2) ** HALF, u + call("atan", b / a)
    if c is ZERO:
        sine = _sine(v, region)
        return sine and size * sine
    level = expanded(-c / size)
    if abs(level.whole or 0) == 1:
        angle = level * PI / 2
    elif _sure_sign(1 - level**2) > 0:
        angle = call("atan", level / (1 - level**2) ** HALF)
    else:
        return None
    first, second = _sine((v - angle) / 2, region), _sine((v + angle + PI) / 2, region)
    return first and second and size * first * second


def _sine(v: Term, region: Region) -> Term | None:
    """A product of v − jπ that has the sign of sin v, if v is bounded."""
    turn = 1 / arb.pi()
    low, high = outwards(times(span(v, region.box(v.symbols)), (turn.lower(), turn.upper())))
    if low is None or high is None or high - low > _MAX_WAVES:
        return None
    last = math.floor(high)
    return mul(term(-1) ** last, *(v - j * PI for j in range(math.ceil(low), last + 1)))


@lru_cache(maxsize=20_000)
def radical_parts(factor: Term) -> tuple[Term, Term, Term] | None:
    """For a + b√u: a, b√u and a² − b²u. Their signs give its own."""
    ring = Ring(factor)
    polynomial = ring.ratio(factor).top
    roots = [j for j in ring.used(polynomial) if ring.is_square_root(j)]
    others = [atom for atom in ring.atoms if atom.op == "exp" and atom.symbols]  # squaring only adds to these
    if not 0 < len(roots) <= _MAX_RADICALS or len(polynomial) > 200 or len(others) > _MAX_RADICALS:
        return None
    root = ring.context.gen(roots[0])
    a, b = coefficients(polynomial, roots[0])
    norm = ring.reduced(a * a - b * b * root * root)
    return ring.term(a), ring.term(b) * ring.atoms[roots[0]], ring.term(norm)
