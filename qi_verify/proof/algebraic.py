"""Real algebraic numbers, told apart by their minimal polynomials."""

from qi_verify.proof.balls import precision
from qi_verify.proof.enclosures import ball
from qi_verify.proof.reading import Y
from qi_verify.proof.rings import Ring, univariate
from qi_verify.proof.roots import real_roots
from qi_verify.proof.terms import Term

_ALGEBRAIC = {"number", "add", "mul", "power", "root"}


def minimal(constant: Term) -> Term:
    """An algebraic number as a root of its minimal polynomial, so that equal ones are one term."""
    if constant.op == "number" or not constant.ops <= _ALGEBRAIC:
        return constant
    ring = Ring(constant, Y)
    if len(ring.atoms) > 4 or any(atom.op == "power" and atom.args[1].op != "number" for atom in ring.atoms):
        return constant
    ratio, j = ring.ratio(constant), ring.atoms.index(Y)
    polynomial = ring.eliminated(ring.context.gen(j) * ratio.bottom - ratio.top)
    with precision(512):
        if not (value := ball(constant)).is_finite() or not value.imag.is_zero():
            return constant
        near = (
            [root for root in real_roots(univariate(polynomial, j)) if ball(root).overlaps(value)]
            if polynomial
            else []
        )
    return near[0] if len(near) == 1 and (near[0].op != "root" or "root" in constant.ops) else constant
