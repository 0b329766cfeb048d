"""Closed forms of sums: those that telescope, and those that differ by one that does from a classical series.

Each is checked term by term, and for every value of the parameters at which it might break down.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace as changed
from itertools import chain

from qi_verify.proof.integrals import between, order, with_its_sign
from qi_verify.proof.normal import Normaliser, normal_form, residual, vanishes
from qi_verify.proof.parts import parts_of, real_if
from qi_verify.proof.pieces import hazards, is_defined, over_cases, settled
from qi_verify.proof.poles import Rational, rational_sum
from qi_verify.proof.regions import NONNEGATIVE, POSITIVE, Region, Split
from qi_verify.proof.rings import Ring, coefficients, expanded, factorised, lowest, powers_of
from qi_verify.proof.series import limit
from qi_verify.proof.signs import sign_of, signs
from qi_verify.proof.splitting import zeros
from qi_verify.proof.telescoping import quotient, step, telescope
from qi_verify.proof.terms import (
    BINDERS,
    HALF,
    INFINITY,
    ONE,
    UNDEFINED,
    ZERO,
    Open,
    Term,
    add,
    call,
    factors,
    mul,
    substitute,
    summands,
    term,
    walk,
)
from qi_verify.proof.writing import shown

_MAX_TERMS = 5000
_MAX_REMAINDERS = 12
_MAX_SHIFT = 8  # of the index, between parts that cancel
_TRIED = "no closed form"  # marks a sum, so that the search is not repeated in each case
MARGINS = ((0, 0), (0, 1), (1, 0), (1, 1), (2, 2), (4, 4))  # terms at each end that are added one by one


def written_out(body: Term, k: Term, first: Term, count: int) -> Term:
    return add(*(substitute(body, {k: first + j}) for j in range(count)))


def evaluate(node: Term, region: Region) -> Term:
    body, k, low, high = node.args
    if INFINITY[1] is low or INFINITY[-1] is high:
        raise Open("a sum runs backwards from or to infinity")
    if low.op == "infinity":
        if high.op == "infinity":
            return call("sum", body, k, 0, high) + call("sum", body, k, low, -1)
        return call("sum", substitute(body, {k: -k}), k, -high, INFINITY[1])
    low, high = (end if end.op == "infinity" else expanded(end) for end in (low, high))
    if not all(end.op == "infinity" or region.is_integer(end) for end in (low, high)):
        raise Open("the limits of a sum must be integers")
    if high.op != "infinity":
        count = expanded(high - low + 1)
        if count.whole is not None and 0 <= count.whole <= _MAX_TERMS:
            return written_out(body, k, low, count.whole)
        if not signs(count, region) <= NONNEGATIVE and order(ZERO, count, region) < 0:
            return -call("sum", body, k, high + 1, low - 1)  # SymPy's convention, which is Karr's
        if 0 in signs(count, region):
            if vanishes(count, region):
                return ZERO
            raise Split(count)
    return _along(node, low, high, region, between(region, k, low, high, integer=True))


def _along(node: Term, low: Term, high: Term, region: Region, inside: Region) -> Term:
    """For a range that is not empty. It is cut where the terms change their form."""
    body, k = node.args[:2]
    try:
        body = settled(body, inside)
        if not is_defined(body, inside):
            return UNDEFINED
        if node.head == _TRIED:
            return call("sum", body, k, low, high, head=_TRIED)
        return _closed(body, k, low, high, region, inside)
    except Split as wanted:
        if k not in wanted.guard.symbols:
            raise
        if wanted.modulus or wanted.into:
            return _by_remainders(body, k, low, high, wanted)
        guard = wanted.guard
    for place in zeros(guard, k, inside):
        if not region.is_integer(cut := expanded(settled(call("floor", place), region))):
            raise Open(f"it cannot follow the sign of {shown(guard)} along the sum")
        if order(low, cut, region) >= 0 and order(cut, high, region) >= 0:
            before, after = call("sum", body, k, low, cut - 1), call("sum", body, k, cut + 1, high)
            return before + substitute(body, {k: cut}) + after
    return _along(node, low, high, region, with_its_sign(guard, {k: low}, region, inside))


def _by_remainders(body: Term, k: Term, low: Term, high: Term, wanted: Split) -> Term:
    """One sum for each remainder of the index."""
    if not 0 < (q := wanted.modulus) <= _MAX_REMAINDERS:
        raise Open(f"it cannot follow the steps of {shown(wanted.guard)} along the sum")
    lasts = (high if high.op == "infinity" else call("floor", (high - r) / q) for r in range(q))
    return add(
        *(
            call("sum", substitute(body, {k: q * k + r}), k, -call("floor", (r - low) / q), last)
            for r, last in enumerate(lasts)
        )
    )


def _closed(body: Term, k: Term, low: Term, high: Term, region: Region, inside: Region) -> Term:
    ratio = None if body.ops & BINDERS else step(body, k, inside)
    if residual(body, inside) is ZERO:
        return ZERO
    if ratio is None:
        with suppress(Open):
            if (found := _by_shifting(body, k, low, high, region, inside)) is not None:
                return found
        parts = _distributed(body, k)
        if len(parts) > 1:
            return add(*(call("sum", part, k, low, high) for part in parts))
    else:
        for known, value in chain([(None, ZERO)], _classical(ratio, k, low, high, region)):
            with suppress(Open):
                if (found := _by_telescoping(body, known, value, k, low, high, region, inside)) is not None:
                    return found
    if high.op == "infinity":
        with suppress(Open):
            return _of_waves(body, k, low, inside) if ratio is None else _of_rational(body, k, low, inside)
        raise Open(f"it finds no value for the series of {shown(body)}")
    return call("sum", body, k, low, high, head=_TRIED)


def _by_shifting(body: Term, k: Term, low: Term, high: Term, region: Region, inside: Region) -> Term | None:
    """For parts that cancel once each has its index shifted, as in Σ k·(g(k + 1) − 2g(k) + g(k − 1))."""
    parts = _distributed(body, k)
    if body.ops & BINDERS or not 1 < len(parts) <= 4 * _MAX_SHIFT:
        return None
    shifts = sorted(range(-_MAX_SHIFT, _MAX_SHIFT + 1), key=abs)
    kinds, moved, partial = set[frozenset[Term]](), [], []

    def kind(form: Term) -> frozenset[Term]:
        irreducible = (
            factor for factor, _ in factorised(normal_form(form, inside))[1] if k in factor.symbols
        )
        return frozenset(factor for factor in irreducible if factor.op != "exp" and not powers_of(factor, k))

    for part in parts:
        forms = ((s, substitute(part, {k: k - s})) for s in (shifts if kinds else ()))
        s, form = next((pair for pair in forms if kind(pair[1]) in kinds), (0, part))
        kinds.add(kind(form))
        moved.append(form)
        partial.append(written_out(form, k, k, s) - written_out(form, k, k + s, -s))
    if residual(add(*moved), inside) is not ZERO:
        return None
    return telescoped(body, add(*partial), k, low, high, region)


def _of_rational(body: Term, k: Term, low: Term, inside: Region) -> Term:
    """A series of rational terms. Those that alternate and fall are taken in pairs."""
    if (plain := quotient(body, ONE, k, inside)) is not None:
        return rational_sum(plain, k, low, INFINITY[1], inside)
    plain = quotient(body, term(-1) ** (k - low), k, inside)
    if plain is None or Rational(plain, k, inside).degree >= 0:
        raise Open("its terms are not rational, or do not fall")
    pair = substitute(plain, {k: low + 2 * k}) - substitute(plain, {k: low + 2 * k + 1})
    return rational_sum(pair, k, ZERO, INFINITY[1], inside)


def _of_waves(body: Term, k: Term, low: Term, inside: Region) -> Term:
    """With sines and cosines as exponentials, a term may be a sum of hypergeometric ones."""
    form = Normaliser(inside).with_exponentials(body)
    if not body.ops & {"sin", "cos"} or len(parts := _distributed(form, k)) == 1:
        raise Open("it holds no wave")
    outside = changed(inside, facts={fact: s for fact, s in inside.facts.items() if k not in fact.symbols})
    total = settled(add(*(call("sum", part, k, low, INFINITY[1]) for part in parts)), outside)
    return real_if(body, total, inside)


def _distributed(body: Term, k: Term) -> Sequence[Term]:
    parts = factors(body)
    for j, part in enumerate(parts):
        if part.op == "add" and any(k in atom.symbols and atom is not k for atom in Ring(part).atoms):
            return [mul(*parts[:j], each, *parts[j + 1 :]) for each in summands(part)]
    return [body]


def _by_telescoping(
    body: Term,
    known: Term | None,
    value: Term,
    k: Term,
    low: Term,
    high: Term,
    region: Region,
    inside: Region,
) -> Term | None:
    """The sum of `body`, given that of `known`, if a combination of the two telescopes."""
    base = body if known is None else known
    multiple, ratio = quotient(body, base, k, inside), step(base, k, inside)
    found = multiple and ratio and telescope(ratio, [multiple, ONE][: 1 + (known is not None)], k)
    if not found:
        return None
    (own, *others), certificate = found
    other = add(*others)
    if 0 in signs(own, region):
        raise Split(own)
    total = telescoped(own * body + other * base, certificate * base, k, low, high, region)
    if total is None or total.op == "infinity":
        return total and INFINITY[total.head * order(ZERO, own, region)]
    whole = (total - other * value) / own
    plain = normal_form(whole, region)
    return whole if plain.ops & {"log", "turn"} else plain


def telescoped(body: Term, partial: Term, k: Term, low: Term, high: Term, region: Region) -> Term | None:
    """The sum of `body`, if it is partial(k + 1) − partial(k) but for a few terms at the ends."""
    partial = _without_poles(partial, k, between(region, k, low, high, integer=True))
    for part, _ in hazards(partial):
        if k not in part.symbols and 0 in signs(part, region):
            raise Split(part)
    change = substitute(partial, {k: k + 1}) - partial
    for before, after in MARGINS:
        if high.op == "infinity" and after:
            after, before = 0, before + after
        first, last = low + before, high if high.op == "infinity" else high - after
        if not is_zero(body - change, between(region, k, first, last, integer=True)):
            continue
        ends = written_out(body, k, low, before) - substitute(partial, {k: first})
        if high.op == "infinity":
            far = limit(partial, k, high, -1, between(region, k, first, high, integer=True))
            return far if far.op == "infinity" else far + ends
        if signs(last - first + 1, region) != POSITIVE:
            if signs(last - first + 1, region) <= {-1, 0}:
                return None
            raise Split(last - first + 1)
        return substitute(partial, {k: last + 1}) + written_out(body, k, last + 1, after) + ends
    return None


def _without_poles(node: Term, k: Term, region: Region) -> Term:
    """With each pole that a zero of 1/Γ cancels taken out: 1/((n − k + 1)·(n − k)!) is 1/(n − k + 1)!."""
    form = Normaliser(region)(node)
    best = expanded(form)
    for shift in range(1, 6):
        if all(k not in part.symbols or 0 not in signs(part, region) for part, _ in hazards(best)):
            break
        higher = [call("rgamma", part.args[0] + shift) for part in walk(form) if part.op == "rgamma"]
        ring = Ring(form, *higher)
        best = ring.quotient(ring.ratio(form))
    return best


def is_zero(node: Term, region: Region) -> bool:
    """Whether it is defined, and 0, in all of the region."""
    from qi_verify.proof.induction import vanishes_with_sums

    def work(nodes: list[Term], case: Region) -> bool:
        return is_defined(nodes[0], case) and vanishes_with_sums(nodes[0], case)

    return all(found is True for found in over_cases([node], region, work))


def _classical(ratio: Term, k: Term, low: Term, high: Term, region: Region) -> Iterator[tuple[Term, Term]]:
    """Terms whose quotients end up like `ratio`, with their sums from `low` to `high`."""
    ring = Ring(ratio, k)
    found, j = ring.ratio(ratio), ring.atoms.index(k)
    top, bottom = coefficients(found.top, j), coefficients(found.bottom, j)
    z, excess, m = ring.quotient(lowest(top[-1], bottom[-1])), len(top) - len(bottom), k - low
    if high.op != "infinity":
        for before, after in ((0, 0), (1, 0), (0, 1), (1, 1), (2, 0)) if excess == 0 else ():
            n = high - low + before + after  # the binomial theorem, less the terms that the sum leaves out
            row = call("binomial", n, m + before) * (-z) ** (m + before)
            yield (
                row,
                (1 - z) ** n
                - written_out(row, k, low - before, before)
                - written_out(row, k, high + 1, after),
            )
        return
    if excess == -1:
        yield z**m * call("rgamma", m + 1), call("exp", z)
    elif excess == -2:
        w = (4 * z) ** HALF
        yield (4 * z) ** m * call("rgamma", 2 * m + 1), (call("exp", w) + call("exp", -w)) / 2
        yield (4 * z) ** m * call("rgamma", 2 * m + 2), (call("exp", w) - call("exp", -w)) / (2 * w)
    elif excess == 0 and _is_in_the_disc(z, region):
        yield z**m / (m + 1), -call("log", 1 - z) / z
        root = (-z) ** HALF
        yield z**m / (2 * m + 1), call("atan", root) / root
        if len(top) > 1:  # the binomial series; its exponent shows in the 1/k of the quotient
            a = ring.quotient(lowest(top[-2], top[-1]) - lowest(bottom[-2], bottom[-1])) + 1
            for raised in (a, a + 1, a + 2):
                if signs(raised, region) == POSITIVE:
                    yield call("binomial", raised + m - 1, m) * z**m, (1 - z) ** -raised
                    break


def _is_in_the_disc(z: Term, region: Region) -> bool:
    real, imaginary = parts_of(z, region)
    return sign_of(1 - real**2 - imaginary**2, region) > 0
