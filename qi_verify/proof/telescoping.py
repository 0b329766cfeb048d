"""Gosper's algorithm with parameters, as Zeilberger uses it. Its findings are checked elsewhere."""

from collections.abc import Sequence
from contextlib import suppress
from functools import reduce

from qi_verify.proof.normal import Normaliser, normal_form
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.rings import Polynomial, Ratio, Ring, coefficients, expanded, lowest
from qi_verify.proof.roots import fraction
from qi_verify.proof.terms import ZERO, Term, in_factorials, replace, substitute, walk

_MAX_SHIFT = 60


def quotient(a: Term, b: Term, k: Term, region: Region) -> Term | None:
    """a/b, if that is a rational function of k."""
    a, b = (replace(side, {p: in_factorials(p) for p in walk(side) if p.op == "binomial"}) for side in (a, b))
    if normal_form(b, region) is ZERO:
        return None
    if _is_rational(ratio := normal_form(a / b, region), k):
        return ratio
    if "rgamma" in ratio.ops:  # the formulas for duplication and reflection may cancel the factorials
        with suppress(Split):
            ratio = expanded(Normaliser(region, eager=True)(ratio))
    return ratio if _is_rational(ratio, k) else None


def _is_rational(node: Term, k: Term) -> bool:
    moving = (part for part in walk(node) if k in part.symbols and part is not k)
    return all(p.op in ("add", "mul") or (p.op == "power" and p.args[1].whole is not None) for p in moving)


def step(body: Term, k: Term, region: Region) -> Term | None:
    """The quotient of two neighbouring terms, if the term is hypergeometric."""
    return quotient(substitute(body, {k: k + 1}), body, k, region)


def telescope(ratio: Term, multiples: Sequence[Term], k: Term) -> tuple[list[Term], Term] | None:
    """For a term T with T(k + 1) = ratio·T(k): coefficients p, free of k, and a rational R, with

    Σ p[i]·multiples[i]·T(k) = R(k + 1) T(k + 1) − R(k) T(k), and p[0] ≠ 0.
    """
    ring = Ring(ratio, k, *multiples)
    j, gens = ring.atoms.index(k), ring.context.gens()

    def shifted(polynomial: Polynomial, by: int) -> Polynomial:
        return polynomial.compose(*gens[:j], gens[j] + by, *gens[j + 1 :])

    given = [ring.ratio(multiple) for multiple in multiples]
    common = reduce(lambda a, b: a * b / a.gcd(b), (each.bottom for each in given))
    reduced = ring.ratio(ratio) * lowest(common, shifted(common, 1))
    a, b, c = reduced.top, reduced.bottom, ring.one
    if a.is_zero():
        return None
    for h in _shifts(a, b, j):  # the ratio becomes a(k)/b(k)·c(k + 1)/c(k)
        shared = a.gcd(shifted(b, h))
        a, b = a / shared, b / shifted(shared, -h)
        for i in range(1, h + 1):
            c *= shifted(shared, -i)
    b = shifted(b, -1)
    sides = [c * each.top * (common / each.bottom) for each in given]
    # a(k) X(k + 1) − b(k − 1) X(k) = Σ p[i]·sides[i] is linear in the coefficients of X and in p.
    degree = _degree(a, b, max(int(side.degrees()[j]) for side in sides), j)
    columns = [a * (gens[j] + 1) ** d - b * gens[j] ** d for d in range(degree + 1)] + [
        -s for s in sides[::-1]
    ]
    solution = _last_as_combination([coefficients(column, j) for column in columns], ring)
    if solution is None:
        return None
    x = sum((value * gens[j] ** d for d, value in enumerate(solution[: degree + 1])), 0 * ring.one)
    return [ring.term(p) for p in solution[degree + 1 :][::-1]], ring.quotient(lowest(b * x, c * common))


def _shifts(a: Polynomial, b: Polynomial, j: int) -> list[int]:
    """The h > 0 for which a(k) and b(k + h) may share a factor."""
    found = set()
    rows = [[coefficients(f, j) for f, _ in p.factor()[1] if f.degrees()[j] > 0] for p in (a, b)]
    for f, g in ((f, g) for f in rows[0] for g in rows[1] if len(f) == len(g)):
        gap = lowest(f[-2], f[-1]) - lowest(g[-2], g[-1])
        if gap.top and gap.top.is_constant() and gap.bottom.is_one():
            found.add(fraction(gap.top.leading_coefficient()) / (len(f) - 1))
    return sorted(int(h) for h in found if h.denominator == 1 and 0 < h <= _MAX_SHIFT)


def _degree(a: Polynomial, b: Polynomial, side: int, j: int) -> int:
    """A bound on that of X."""
    first, second = coefficients(a, j), coefficients(b, j)
    if len(first) != len(second) or first[-1] != second[-1]:
        return max(side - max(len(first), len(second)) + 1, -1)
    special = lowest(second[-2] - first[-2], first[-1]) if len(first) > 1 else None
    whole = special and special.top.is_constant() and special.bottom.is_one()
    extra = int(sum(map(fraction, special.top.coeffs()))) if special and whole else -1
    return max(side - len(first) + 2, min(extra, _MAX_SHIFT), -1)


def _last_as_combination(columns: list[list[Polynomial]], ring: Ring) -> list[Polynomial] | None:
    """Polynomial weights that combine the columns to 0, the last of which is not 0."""
    zero = 0 * ring.one
    rows = [
        [Ratio(column[i] if i < len(column) else zero, ring.one) for column in columns]
        for i in reversed(range(max(map(len, columns))))
    ]
    pivots: dict[int, list[Ratio]] = {}
    for j in range(len(columns)):
        row = next((row for row in rows if row[j].top), None)
        if row is not None:
            rows.remove(row)
            pivot = [entry / row[j] for entry in row]
            for other in (other for other in (*rows, *pivots.values()) if other[j].top):
                other[:] = [entry - other[j] * p for entry, p in zip(other, pivot, strict=True)]
            pivots[j] = pivot
    last = len(columns) - 1
    if last in pivots:
        return None
    weights = [
        -pivots[j][last] if j in pivots else Ratio(zero + (j == last), ring.one) for j in range(last + 1)
    ]
    common = reduce(lambda a, b: a * b / a.gcd(b), (weight.bottom for weight in weights))
    return [weight.top * (common / weight.bottom) for weight in weights]
