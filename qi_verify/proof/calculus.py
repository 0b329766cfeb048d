"""The values of limits and derivatives, kinks and jumps included. Sums and integrals have their own files."""

from dataclasses import replace as changed
from itertools import islice, product

import sympy as sp

from qi_verify.proof import integrals, sums
from qi_verify.proof.enclosures import estimate
from qi_verify.proof.guards import roots_of
from qi_verify.proof.parts import is_off_its_cut
from qi_verify.proof.pieces import Mode, hazards, partly_settled, settled, with_poles_of
from qi_verify.proof.poles import rational_sum
from qi_verify.proof.reading import variable
from qi_verify.proof.regions import COMPLEX, NOUGHT, Range, Region, Split
from qi_verify.proof.rings import expanded, factorised, powers_of
from qi_verify.proof.series import limit
from qi_verify.proof.signs import sign_of, signs
from qi_verify.proof.splitting import bounded, deciding, holds, zeros
from qi_verify.proof.terms import (
    BINDERS,
    INFINITY,
    ONE,
    UNDEFINED,
    Open,
    Term,
    add,
    branches,
    call,
    cases,
    has_a_cut,
    is_smooth_integral,
    mul,
    rebuilt,
    replace,
    slope,
    substitute,
    symbol,
    term,
    walk,
)
from qi_verify.proof.writing import shown

IMPULSE = symbol(
    sp.Dummy("δ", positive=True)
)  # the derivative of a unit step at the step: as large as you like
_MAX_VARIANTS = 512
_MAX_FACTORS = 5000


def evaluate(node: Term, region: Region, mode: Mode) -> Term:
    """A sum or integral that has no known value comes back as one. May raise `Split` or `Open`."""
    if node.op == "derivative":
        return _derivative(node, region, mode)
    if node.op == "limit":
        return _limit(node, region)
    if node.op == "product":
        return _product(node, region)
    return (sums if node.op == "sum" else integrals).evaluate(node, region)


def _product(node: Term, region: Region) -> Term:
    """Written out, or in factorials if its factors are linear in the index or powers with it as exponent."""
    body, k, low, high = node.args
    if high is INFINITY[1] and low.op != "infinity":
        n = variable("n", -2, integer=True)
        return call("limit", rebuilt(node, (body, k, low, n)), n, high, head=((-1,), True))
    if "infinity" in (low.op, high.op) or not (region.is_integer(low) and region.is_integer(high)):
        raise Open("the limits of a product must be integers")
    if sign_of(count := expanded(high - low + 1), region) < 0:
        return 1 / rebuilt(node, (body, k, high + 1, low - 1))  # SymPy's convention, which is Karr's
    if count.whole is not None and count.whole <= _MAX_FACTORS:
        return mul(*(substitute(body, {k: low + j}) for j in range(count.whole)))

    def in_factorials(part: Term) -> Term:
        line = powers_of(part, k)
        if k not in part.symbols:
            return part**count
        if part.op == "exp" or (part.op == "power" and k not in part.args[0].symbols):
            return rebuilt(part, (*part.args[:-1], call("sum", part.args[-1], k, low, high)))
        if not line or len(line) != 2 or line[1].op != "number":
            raise Open(f"it finds no value for the product of {shown(body)}")
        return (
            line[1] ** count * call("binomial", high + line[0] / line[1], count) / call("rgamma", count + 1)
        )

    scale, parts = factorised(body)
    poles = (0 / rebuilt(node, (part, k, low, high)) for part, _ in hazards(body))
    return add(mul(term(scale) ** count, *(in_factorials(part) ** n for part, n in parts)), *poles)


def _without_operators(body: Term, x: Term, region: Region) -> Term:
    """`body` with a closed form for each operator in it, for all x of the region."""
    outermost = [part for part in walk(body) if part.op in BINDERS and part.symbols <= body.symbols]
    return replace(body, {part: _in_cases(part, x, region) for part in outermost})


def _in_cases(node: Term, x: Term, region: Region) -> Term:
    try:
        return settled(node, region)
    except Split as wanted:
        if x not in wanted.guard.symbols:
            raise
        line = None if wanted.modulus or wanted.into else roots_of(deciding(wanted.guard, region))
    at = line and next((root for root in line[2] if holds(region[x], root)), None)
    if at is None or region[x].kind != "real":
        raise Open(f"the form of {shown(node)} changes with {shown(x)}")
    below, above = (
        next((_in_cases(node, x, part) for part in bounded(region, x, side, at, True)), UNDEFINED)
        for side in (1, -1)
    )
    return cases(x - at, below, settled(substitute(node, {x: at}), region), above)


def _limit(node: Term, region: Region) -> Term:
    (body, x, at), (sides, integer) = node.args, node.head
    if at.op == "infinity":  # the far values alone matter, and a sum up to n needs an integer n
        far = Range(kind="integer" if integer else "real").cut(-at.head, 20 * at.head * ONE, False)
        region = region.having(x, far)
    elif COMPLEX in signs(at, region) and not body.ops <= {
        "number",
        "symbol",
        "add",
        "mul",
        "power",
        "exp",
        "sin",
        "cos",
        "function",
    }:
        raise Open(f"{shown(at)} may not be real")
    body = _without_operators(body, x, region)
    for total in [
        part for part in walk(body) if part.op == "sum" and x in part.symbols and part.symbols <= body.symbols
    ]:
        summand, k, low, high = total.args
        body = replace(body, {total: rational_sum(summand, k, low, high, region)})
    first, *others = (limit(body, x, at, side, region) for side in sides)
    for other in (other for other in others if other is not first):
        apart = call("no limit", head=f"{shown(first)} from the left, and {shown(other)} from the right")
        return apart if "infinity" in (first.op, other.op) else cases(first - other, apart, first, apart)
    return with_poles_of(body, x, first)


def _derivative(node: Term, region: Region, mode: Mode) -> Term:
    body, x, at = node.args
    if body.op == "sum" and all(end.op != "infinity" and x not in end.symbols for end in body.args[2:]):
        return rebuilt(body, (rebuilt(node, (body.args[0], x, at)), *body.args[1:]))
    # At an end of the range the derivative is the one from inside.
    inside = region.having(x, changed(region[at], kind="real") if at.op == "symbol" else Range())
    if COMPLEX in signs(at, region):
        inside = region.having(x, Range(kind="complex"))
    elif at.op == "symbol" and region[at].kind == "integer":
        inside = region.having(x, Range())
    elif not at.symbols and estimate(at):
        inside = region.having(x, Range(at - 1, at + 1))
    if not all(is_smooth_integral(part) for part in walk(body) if part.op in BINDERS):
        body = _without_operators(partly_settled(body, inside, Mode(rough=mode.rough)), x, inside)
    forms = [body]
    for _ in range(node.head):
        forms.append(slope(forms[-1], x))
    if "impulse" in forms[0].ops or "floor" in {part.op for part in walk(forms[0]) if x in part.symbols}:
        raise Open("it cannot differentiate a floor, or Dirac's δ")
    result = forms[-1]
    for kink in _kinks(forms[0], x, inside):
        if COMPLEX in signs(at, region):
            raise Open(f"a function with a kink has no derivative unless {shown(at)} is real")
        ends = ((side, inside[x].end(side)[0]) for side in (-1, 1))
        sides = [side for side, end in ends if end is None or signs(end - kink, region) != NOUGHT]
        result = cases(x - kink, result, _at_kink(forms, x, kink, sides, region, mode.weak), result)
    return substitute(with_poles_of(body, x, result), {x: at})


def crosses_a_cut(node: Term, region: Region) -> bool:
    """Whether a derivative holds a root, logarithm or arc tangent of something that may not be real.

    On a branch cut that has no derivative. Where i is written out, it raises `Open` unless no cut is met.
    """
    found = False
    for body, x, at in (part.args for part in walk(node) if part.op == "derivative"):
        for part in (part for part in walk(body) if has_a_cut(part) and x in part.args[0].symbols):
            u = substitute(part.args[0], {x: at})
            if COMPLEX in signs(u, region) and not is_off_its_cut(part.op, u, region):
                if "i" in u.ops and all(region[name].kind != "complex" for name in u.symbols):
                    raise Open(f"{shown(u)} may cross a branch cut, where there is no derivative")
                found = True
    return found


def _kinks(body: Term, x: Term, region: Region) -> list[Term]:
    """Places among which are all where a branch ends."""
    guards = [branches(part)[0] for part in walk(body) if part.op in ("cases", "abs", "sign")]
    found = []
    for guard in (guard for guard in guards if x in guard.symbols):
        if COMPLEX in signs(guard, region):
            raise Open(f"{shown(guard)} may not be real")
        found += [place for variant in _variants(guard) for place in zeros(variant, x, region)]
    return list(dict.fromkeys(found))


def _variants(node: Term) -> set[Term]:
    """What `node` is on each combination of branches."""
    if node.ops.isdisjoint({"cases", "abs", "sign"}):
        return {node} - {UNDEFINED}
    if node.op in ("cases", "abs", "sign"):
        return set().union(*map(_variants, branches(node)[1:]))
    choices = list(islice(product(*(sorted(_variants(arg)) for arg in node.args)), _MAX_VARIANTS + 1))
    if len(choices) > _MAX_VARIANTS:
        raise Open("there are too many branches")
    return {rebuilt(node, choice) for choice in choices} - {UNDEFINED}


def _at_kink(forms: list[Term], x: Term, kink: Term, sides: list[int], region: Region, weak: bool) -> Term:
    """The last of some derivatives, from their limits on each side. It exists if none of them jumps."""
    try:
        limits = [[limit(form, x, kink, side, region) for side in sides] for form in forms]
    except Open:
        return UNDEFINED
    if any(value.op == "infinity" for row in limits for value in row):
        return UNDEFINED
    jumps, value = [row[-1] - row[0] for row in limits], limits[-1][-1]
    stray = substitute(forms[0], {x: kink}) - limits[0][-1]  # its own value may belong to neither side
    if weak:
        value, jumps = value + jumps[-2] * IMPULSE, jumps[:-2]
        if not jumps:  # a step may take any value between its two sides
            between = stray * (stray + limits[0][-1] - limits[0][0])
            return cases(between, value, value, UNDEFINED)
    for jump in (stray, *jumps):
        value = cases(jump, UNDEFINED, value, UNDEFINED)
    return value
