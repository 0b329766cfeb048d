"""Normal forms of polygamma and Bessel functions. `normal` gives that of anything else."""

import math
from collections.abc import Callable
from fractions import Fraction

from flint import fmpq, fmpz

from qi_verify.proof.reading import Y
from qi_verify.proof.regions import NOUGHT, REAL, Region, Split
from qi_verify.proof.rings import expanded, factorised
from qi_verify.proof.roots import fraction
from qi_verify.proof.signs import signs
from qi_verify.proof.terms import HALF, PI, ZERO, I, Term, add, call, slope, substitute, summands, term

Normal = Callable[[Term], Term]
_MAX_SHIFT = 50  # of the order of a Bessel function


def is_reflected(u: Term, region: Region) -> bool:
    """Whether 1 − u is the plainer argument of Γ and ψ, and neither is a whole number."""
    moving = add(*(part for part in summands(u) if part.op != "number"))
    plainer = u.head % 1 > HALF.head if moving is ZERO else factorised(moving)[0] < 0
    rest = expanded(u - add(*filter(region.is_integer, summands(u))))
    imaginary = "turn" in rest.ops and signs(expanded(rest / I), region) <= REAL - NOUGHT
    return plainer and (imaginary or 0 not in signs(call("sin", PI * rest), region))


def psi(u: Term, order: int, region: Region, normal: Normal) -> Term:
    """By the formulas for reflection and multiplication, and by Euler's for ζ(2n)."""
    if is_reflected(u, region):
        return (-1) ** order * psi(expanded(1 - u), order, region, normal) - normal(_cotangent(u, order))
    if u.op != "number" or (q := u.head.denominator) not in (1, 2, 3, 4, 6):
        return call("psi", u, head=order)
    first = term(Fraction(1, q))
    shift = expanded(call("psi", u, head=order) - call("psi", first, head=order))
    at_one = call("psi", 1, head=order)
    if order % 2:
        at_one = abs(fraction(fmpq.bernoulli(order + 1))) * (2 * PI) ** (order + 1) / (2 * order + 2)
    # The sum over the fractions j/q in lowest terms, from those over all j/d for the divisors d of q.
    wholes = ((d, int(fmpz(q // d).moebius_mu())) for d in range(1, q + 1) if q % d == 0)
    total = add(*(s * d ** (order + 1) * (at_one - (not order) * normal(call("log", d))) for d, s in wholes))
    if q <= 2:
        return shift + total
    return call("psi", u, head=order) if order % 2 else shift + (total - normal(_cotangent(first, order))) / 2


def bessel(u: Term, order: Term, kind: str, region: Region, normal: Normal) -> Term:
    """By the recurrence, in two neighbouring orders. Those of ±1/2 are elementary."""
    shift = math.ceil(sum(part.head for part in summands(order) if part.op == "number"))
    elementary = (2 * order).whole in (-1, 1)
    if (shift in (0, 1) and not elementary) or abs(shift) > _MAX_SHIFT:
        return call("bessel", u, order, head=kind)
    if 0 in signs(u, region):
        raise Split(u)
    if elementary:
        up, down, sin, cos = call("exp", u), call("exp", -u), call("sin", u), call("cos", u)
        pairs = {
            "j": (cos, sin),
            "y": (sin, -cos),
            "i": ((up + down) / 2, (up - down) / 2),
            "k": (PI * down / 2,) * 2,
        }
        return normal(pairs[kind][shift] * (2 / PI) ** HALF / u**HALF)
    step = 1 if shift > 1 else -1
    near, far = (normal(call("bessel", u, order - j * step, head=kind)) for j in (1, 2))
    ratio = 2 * (order - step) / u * near
    return expanded({"i": far - step * ratio, "k": far + step * ratio}.get(kind, ratio - far))


def _cotangent(u: Term, order: int) -> Term:
    """A derivative of π cot πu."""
    form = PI * call("cos", PI * Y) / call("sin", PI * Y)
    for _ in range(order):
        form = expanded(slope(form, Y))
    return substitute(form, {Y: u})
