"""Definite integrals. The range is cut at each kink and pole. SymPy's antiderivatives are only proposals."""

from contextlib import suppress

from qi_verify.proof.normal import Normaliser, normal_form, residual, vanishes
from qi_verify.proof.parts import real_if
from qi_verify.proof.pieces import BRANCHING, NO_NUMBER, hazards, is_defined, settled, with_poles_of
from qi_verify.proof.poles import by_residues
from qi_verify.proof.primitives import by_parts, of_polynomial, proposals
from qi_verify.proof.regions import COMPLEX, NOUGHT, POSITIVE, Range, Region, Split
from qi_verify.proof.rings import Ring, expanded, factorised, monomials, powers_of
from qi_verify.proof.series import limit
from qi_verify.proof.signs import sign_of, signs
from qi_verify.proof.splitting import deciding, restricted, zeros
from qi_verify.proof.terms import (
    BINDERS,
    HALF,
    INFINITY,
    PI,
    UNDEFINED,
    ZERO,
    Open,
    Term,
    add,
    call,
    has_a_cut,
    is_smooth_integral,
    replace,
    slope,
    substitute,
    walk,
)
from qi_verify.proof.writing import shown

_MEROMORPHIC = {"symbol", "sin", "cos", "exp"}
_MAX_CUTS = 150  # one inside another


def order(a: Term, b: Term, region: Region) -> int:
    """The sign of b − a, for ends that may be infinite. May raise `Split`."""
    if "infinity" in (a.op, b.op):
        return 0 if a is b else b.head if b.op == "infinity" else -a.head
    return sign_of(b - a, region)


def between(region: Region, x: Term, a: Term, b: Term, *, integer: bool = False) -> Region:
    """With x from a to b: the ends belong to it for an integer, and else not."""
    inner = region.having(x, Range(kind="integer" if integer else "real"))
    for side, end in ((-1, a), (1, b)):
        if end.op != "infinity" and not end.symbols:
            inner = inner.having(x, inner[x].cut(side, end, not integer))
        elif end.op != "infinity":
            (inner,) = restricted(inner, side * (end - x), POSITIVE | NOUGHT if integer else POSITIVE) or [
                inner
            ]
    return inner


def evaluate(node: Term, region: Region) -> Term:
    body, x, a, b = node.args
    if "impulse" in body.ops:
        raise Open("it does not integrate Dirac's δ")
    line = region.having(x, Range())
    primitive = by_parts(body, x, line) if is_smooth_integral(node) else None
    if primitive is not None and residual(slope(primitive, x) - body, line) is ZERO:
        return substitute(primitive, {x: b}) - substitute(primitive, {x: a})
    with suppress(Open):
        return _over_the_line(body, x, a, b, region)
    if (sign := order(a, b, region)) == 0:
        return ZERO
    a, b = (a, b)[::sign]
    for part in (part for part in walk(body) if part.op == "derivative"):
        _refuse_impulses(part, x, between(region, x, a, b))
    value = _integral(body, x, a, b, region, 0)
    return value if sign > 0 else -value


def _over_the_line(body: Term, x: Term, a: Term, b: Term, region: Region) -> Term:
    """By residues, also for half of an even function. Else it raises `Open`."""
    waves = (part for part in walk(body) if part.op == "sinc" and not part.head)
    f = replace(body, {part: call("sin", part.args[0]) / part.args[0] for part in waves})
    line = region.having(x, Range())
    whole, half = (a, b) == (INFINITY[-1], INFINITY[1]), (a, b) in ((ZERO, INFINITY[1]), (INFINITY[-1], ZERO))
    if not (whole or half) or not all(part.op in _MEROMORPHIC for part in Ring(f).atoms if x in part.symbols):
        raise Open("it is no integral of waves and a rational function")
    try:
        if f.ops & (BRANCHING | BINDERS) or (half and residual(substitute(f, {x: -x}) - f, line) is not ZERO):
            raise Open("it is not even")
        for divisor, _ in hazards(f):  # one that is 0 for all x leaves nothing to integrate
            if all(0 in signs(c, region) for c in powers_of(divisor, x) or [ZERO]):
                raise Split(divisor if x not in divisor.symbols else (powers_of(divisor, x) or [x])[-1])
        value, poles = by_residues(f, x, line)
        if any(limit(f, x, pole, 1, line).op == "infinity" for pole in poles):
            raise Open("it has a pole on the line")
    except Split as wanted:
        if x in wanted.guard.symbols:
            raise Open("its form changes along the line") from None
        raise
    return real_if(f, value, line) * (1 if whole else HALF)


def _refuse_impulses(derivative: Term, x: Term, inside: Region) -> None:
    """The derivative of a jump carries weight in an integral, though it is undefined at just one point."""
    from qi_verify.proof.calculus import IMPULSE, evaluate
    from qi_verify.proof.pieces import Mode, partly_settled

    body, t, at = derivative.args
    if body.ops.isdisjoint(BRANCHING):  # a root or a quotient may hide a jump, as atan(1/x) does
        poles = (part for part, _ in hazards(substitute(body, {t: at}), real=True) if x in part.symbols)
        jumps = any(0 in signs(part, inside) for part in poles)
    else:
        line = Region({**inside.ranges, x: Range()})
        weak = partly_settled(evaluate(derivative, line, Mode(weak=True)), line)
        spikes = (part.args[2] for part in walk(weak) if part.op == "cases")
        jumps = "undefined" in weak.ops or any(_has_weight(spike, IMPULSE, line) for spike in spikes)
    if jumps:
        raise Open("it does not integrate the derivative of what may jump")


def _has_weight(value: Term, impulse: Term, region: Region) -> bool:
    with suppress(Split):
        value = settled(value, region)
        return value is UNDEFINED or not vanishes(slope(value, impulse), region)
    return True


def _integral(body: Term, x: Term, a: Term, b: Term, region: Region, depth: int) -> Term:
    inside = between(region, x, a, b)
    while True:
        try:
            return _smooth_integral(body, x, a, b, region, inside)
        except Split as wanted:
            if x not in wanted.guard.symbols:
                raise
            if wanted.into or depth > _MAX_CUTS:
                raise Open(f"it cannot follow the steps of {shown(wanted.guard)} along the range") from None
            guard = wanted.guard
        for cut in sorted(zeros(guard, x, inside), key=lambda place: place.rank):
            if order(a, cut, region) > 0 and order(cut, b, region) > 0:
                return _total([_integral(body, x, *ends, region, depth + 1) for ends in ((a, cut), (cut, b))])
        ends = [end - side for side, end in ((-1, a), (1, b)) if end.op != "infinity"] or [ZERO]
        inside = with_its_sign(guard, {x: add(*ends) / len(ends)}, region, inside)


def with_its_sign(guard: Term, point: dict[Term, Term], region: Region, inside: Region) -> Region:
    """Where a guard has no zero and no pole, each of its factors keeps the sign that it has at one point."""
    factor = deciding(guard, inside)
    if factor in inside.facts or COMPLEX in signs(factor, inside) or factor not in dict(factorised(guard)[1]):
        raise Open(f"it cannot follow the sign of {shown(guard)} along the range")
    sign = sign_of(normal_form(substitute(factor, point), region), region)
    return Region(inside.ranges, inside.facts | {factor: frozenset({sign})}, inside.values)


def _total(parts: list[Term]) -> Term:
    infinite = {part for part in parts if part.op in NO_NUMBER}
    if len(infinite) > 1:
        return call("no limit", head="the integral diverges to both −∞ and ∞")
    if infinite and any(part.ops & BINDERS for part in parts):
        raise Open("a part of the integral diverges")
    return infinite.pop() if infinite else add(*parts)


def _is_smooth(node: Term, x: Term, region: Region) -> bool:
    """Whether each part that moves with x stays off its branch points and poles. May raise `Split`."""
    moving = [part for part in walk(node) if x in part.symbols]
    if not is_defined(node, region) or any(part.op in BRANCHING | BINDERS | {"special"} for part in moving):
        return False
    for part in moving:
        if has_a_cut(part):
            if COMPLEX in (found := signs(part.args[0], region)) and x in part.args[0].symbols:
                return False
            if part.op != "atan" and len(found) > 1 and x in part.args[0].symbols:
                raise Split(part.args[0])
    return True


def _smooth_integral(body: Term, x: Term, a: Term, b: Term, region: Region, inside: Region) -> Term:
    f = settled(body, inside)
    if f is UNDEFINED:
        return f
    if not _is_smooth(f, x, inside):
        raise Open(f"it cannot show that {shown(f)} is continuous")
    primitive = of_polynomial(f, x)
    with suppress(Open):
        if primitive is None and (value := _known(f, x, a, b, region)) is not None:
            return with_poles_of(f, x, real_if(f, value, inside))
    for candidate in [primitive] if primitive is not None else proposals(f, x, inside):
        with suppress(Open):
            candidate = settled(candidate, inside)
            logs = (part for part in walk(candidate) if part.op == "log")
            flipped = {
                part: call("log", -part.args[0]) for part in logs if signs(part.args[0], inside) == {-1}
            }
            candidate = replace(candidate, flipped)
            if _is_smooth(candidate, x, inside) and vanishes(
                settled(slope(candidate, x), inside) - f, inside
            ):
                top, bottom = limit(candidate, x, b, -1, region), limit(candidate, x, a, 1, region)
                total = _total([top, INFINITY[-bottom.head] if bottom.op == "infinity" else -bottom])
                return with_poles_of(f, x, total)
    ends = (end.op != "infinity" and is_defined(substitute(f, {x: end}), region) for end in (a, b))
    if not all(ends):
        raise Open(f"it finds no value for the integral of {shown(f)}")
    return call("integral", f, x, a, b)


def _known(f: Term, x: Term, a: Term, b: Term, region: Region) -> Term | None:
    """From the table, which has the whole line and ranges that start at a finite place."""
    mirrored = substitute(f, {x: -x})
    if a.op != "infinity":
        if (found := _from_table(f, x, a, b, region)) is not None or (a, b) != (ZERO, INFINITY[1]):
            return found
        even = f.total and residual(mirrored - f, region.having(x, Range())) is ZERO
        whole = _from_table(f, x, INFINITY[-1], b, region) if even else None
        return whole and whole / 2
    if b.op != "infinity":
        return _from_table(mirrored, x, -b, INFINITY[1], region)
    if (whole := _from_table(f, x, a, b, region)) is not None:
        return whole
    left, right = (_from_table(half, x, ZERO, b, region) for half in (mirrored, f))
    return left and right and left + right


def _from_table(f: Term, x: Term, a: Term, b: Term, region: Region) -> Term | None:
    """Euler's and Gauss's integrals, which have no antiderivative, for each term of f."""
    infinite = "infinity" in (a.op, b.op)
    if not infinite and not any(part.op == "power" and part.args[1].whole is None for part in walk(f)):
        return None
    inside = between(region, x, a, b)
    try:
        form = Normaliser(inside).with_exponentials(f)
    except Split as wanted:  # x may be mirrored here, so the caller must not cut at this guard
        if x in wanted.guard.symbols:
            return None
        raise
    values = []
    for part in monomials(form):
        rate = expanded(slope(part, x) / part)
        known = _weight(rate, x, a, b, region)
        if known is None or x in (factor := normal_form(part / known[0], inside)).symbols:
            return None
        values.append(factor * known[1])
    return add(*values)


def _gamma(u: Term) -> Term:
    return 1 / call("rgamma", u)


def _weight(rate: Term, x: Term, a: Term, b: Term, region: Region) -> tuple[Term, Term] | None:
    """A function whose logarithm has the derivative `rate`, and its integral."""

    def positive(*values: Term) -> bool:
        return all(signs(value, region) == POSITIVE for value in values)

    if a.op == "infinity":  # xʲ exp(βx − αx²) on the whole line
        row = powers_of(rate * x, x) if b.op == "infinity" else None
        if (
            not row
            or len(row) != 3
            or row[0].whole is None
            or row[0].whole < 0
            or not positive(alpha := -row[2] / 2)
        ):
            return None
        beta, moments = row[1], [ZERO, (PI / alpha) ** HALF * call("exp", row[1] ** 2 / (4 * alpha))]
        for j in range(row[0].whole):
            moments.append((beta * moments[-1] + j * moments[-2]) / (2 * alpha))
        return x ** row[0] * call("exp", beta * x - alpha * x**2), moments[-1]
    if b.op != "infinity":  # (x − a)^(p−1) (b − x)^(q−1)
        line = rate * (x - a) * (b - x)
        if (row := powers_of(line, x)) is None or len(row) > 2:
            return None
        line = add(*(c * x**j for j, c in enumerate(row)))
        p, q = (expanded(1 + side * substitute(line, {x: end}) / (b - a)) for side, end in ((1, a), (-1, b)))
        value = (b - a) ** (p + q - 1) * _gamma(p) * _gamma(q) * call("rgamma", p + q)
        return ((x - a) ** (p - 1) * (b - x) ** (q - 1), value) if positive(p, q) else None
    shifted = substitute(rate, {x: x + a})
    if row := powers_of(shifted * x, x):  # u^(p−1) exp(−αuᵐ), in u = x − a
        m, p = len(row) - 1, row[0] + 1
        if m and all(c is ZERO for c in row[1:-1]) and positive(p, alpha := -row[-1] / m):
            return (x - a) ** (p - 1) * call("exp", -alpha * (x - a) ** m), _gamma(p / m) / (
                m * alpha ** (p / m)
            )
        return None
    start = substitute(expanded(shifted * x), {x: 0})
    for m in (1, 2, 3, 4) if "undefined" not in start.ops else ():  # u^(p−1)/(d + uᵐ)^q
        row = powers_of(x**m / (start - shifted * x), x)
        if row and len(row) == m + 1 and all(c is ZERO for c in row[1:-1]):
            p, q, d = (start + 1) / m, 1 / (m * row[-1]), row[0] / row[-1]
            if positive(p, q - p, d):
                value = d ** (p - q) * _gamma(p) * _gamma(q - p) * call("rgamma", q) / m
                return (x - a) ** start / (d + (x - a) ** m) ** q, value
    return None
