"""The real and imaginary parts of a term, as terms that are real by their form."""

from contextlib import suppress
from functools import reduce

from qi_verify.proof.normal import Normaliser, residual
from qi_verify.proof.regions import COMPLEX, NEGATIVE, NOUGHT, POSITIVE, Region, Split
from qi_verify.proof.rings import expanded, factorised
from qi_verify.proof.signs import signs
from qi_verify.proof.terms import (
    HALF,
    ONE,
    PI,
    ZERO,
    Open,
    Term,
    add,
    angle,
    call,
    factors,
    mul,
    scaled,
    summands,
    term,
)
from qi_verify.proof.writing import shown

Parts = tuple[Term, Term]


def parts_of(node: Term, region: Region) -> Parts:
    """Raises `Split` for a symbol that is complex, or a radicand of either sign, and else `Open`."""
    if COMPLEX not in signs(node, region) and node.ops.isdisjoint({"i", "turn"}):
        return node, ZERO
    if node.op == "i":
        return ZERO, ONE
    if node.op == "symbol":
        raise Split(node, into="parts")
    if node.op not in ("add", "mul", "power", "exp", "turn", "log", "sin", "cos"):
        raise Open(f"it cannot find the real part of {shown(node)}")
    (a, b), *_ = args = [parts_of(arg, region) for arg in node.args]
    match node.op:
        case "add":
            return add(*(p for p, _ in args)), add(*(q for _, q in args))
        case "mul":
            return reduce(_times, args)
        case "exp":
            return _exp((a, b))
        case "turn" if region.is_integer(a) and b is ZERO:
            return term(-1) ** a, ZERO
        case "turn" if (2 * a).whole is not None and b is ZERO:
            return ZERO, term(-1) ** (a - HALF)
        case "turn":
            return _exp((-PI * b, PI * a))
        case "log":
            return _log(a, b)
        case "sin" | "cos":
            cosh, sinh = ((call("exp", b) + side * call("exp", -b)) / 2 for side in (1, -1))
            sin, cos = call("sin", a), call("cos", a)
            return (sin * cosh, cos * sinh) if node.op == "sin" else (cos * cosh, -sin * sinh)
    if node.args[0].op in ("exp", "turn") and node.args[1].whole is not None:
        return parts_of(call(node.args[0].op, node.args[0].args[0] * node.args[1]), region)
    if node.args[0].op == "mul" and node.args[1].whole is not None:
        return parts_of(mul(*(factor ** node.args[1] for factor in node.args[0].args)), region)
    if (n := node.args[1].whole) is not None and abs(n) <= 64:
        size = a**2 + b**2
        return reduce(_times, [(a, b) if n > 0 else (a / size, -b / size)] * abs(n), (ONE, ZERO))
    base = a if b is ZERO else a**2 + b**2
    if len(found := signs(base, region)) > 1:
        raise Split(base)
    return (ZERO ** node.args[1], ZERO) if found == NOUGHT else _exp(_times(args[1], _log(a, b)))


def real_if(source: Term, value: Term, region: Region) -> Term:
    """A sum or integral of `source`. If that is real, then without the i that was used on the way."""
    if "i" not in source.ops and value.ops & {"i", "turn"} and COMPLEX not in signs(source, region):
        with suppress(Open, Split):
            return parts_of(value, region)[0]
    return value


def square_root(wave: Term, region: Region) -> Term | None:
    """A real term whose square is this polynomial in sines and cosines: 2 sin(x/2) for 2 − 2 cos x."""
    scale, parts = factorised(Normaliser(region).with_exponentials(wave))
    phase = add(*(part.args[0] * n / 2 for part, n in parts if part.op == "exp"))
    rest = [(part, n) for part, n in parts if part.op != "exp"]
    if any(n % 2 or n < 0 for _, n in rest):
        return None
    terms = []
    for c, monomial in map(scaled, summands(expanded(mul(*(part ** (n // 2) for part, n in rest))))):
        turning = [part for part in factors(monomial) if part.op == "exp"]
        still = mul(c, *(part for part in factors(monomial) if part.op != "exp"))
        terms.append(still * call("exp", expanded(add(phase, *(part.args[0] for part in turning)))))
    root = Normaliser(region)(parts_of(add(*terms), region)[scale < 0]) * term(abs(scale)) ** HALF
    return root if residual(root**2 - wave, region) is ZERO else None


def _times(u: Parts, v: Parts) -> Parts:
    return u[0] * v[0] - u[1] * v[1], u[0] * v[1] + u[1] * v[0]


def _exp(u: Parts) -> Parts:
    return call("exp", u[0]) * call("cos", u[1]), call("exp", u[0]) * call("sin", u[1])


def _log(a: Term, b: Term) -> Parts:
    return call("log", a**2 + b**2) * HALF, angle(a, b)


def is_off_its_cut(op: str, u: Term, region: Region) -> bool:
    """Whether `u` is sure to miss the cut of a logarithm or a power, or the two of an arc tangent."""
    try:
        real, imaginary = (signs(part, region) for part in parts_of(u, region))
    except (Open, Split):
        return False
    if op == "atan":
        return real <= POSITIVE | NEGATIVE or imaginary == NOUGHT
    return real == POSITIVE or imaginary <= POSITIVE | NEGATIVE
