"""Sums and integrals that follow from the poles of a rational function."""

import math
from typing import NamedTuple

from qi_verify.proof.normal import Normaliser, normal_form
from qi_verify.proof.parts import parts_of
from qi_verify.proof.regions import POSITIVE, Region, Split
from qi_verify.proof.rings import Polynomial, Ring, coefficients, expanded, powers_of
from qi_verify.proof.signs import sign_of, signs
from qi_verify.proof.terms import (
    HALF,
    INFINITY,
    PI,
    ZERO,
    I,
    Open,
    Term,
    add,
    call,
    factors,
    mul,
    slope,
    substitute,
)
from qi_verify.proof.writing import shown


class Simple(NamedTuple):
    """coefficient/(x − pole)^order"""

    coefficient: Term
    pole: Term
    order: int


class Rational:
    """A rational function of x. It raises `Open` for anything else."""

    def __init__(self, node: Term, x: Term, region: Region) -> None:
        self._ring, self._x, self._region = (ring := Ring(node, x)), x, region
        self._ratio, self._j = ring.ratio(node), ring.atoms.index(x)
        top, bottom = (powers_of(ring.term(p), x) for p in (self._ratio.top, self._ratio.bottom))
        if top is None or bottom is None:
            raise Open(f"{shown(node)} is no rational function")
        self.degree, self.lead = len(top) - len(bottom), top[-1] / _nonzero(bottom[-1], region)
        self._top = ring.term(self._ratio.top) / bottom[-1]

    def fractions(self) -> list[Simple]:
        """They add up to it, if its degree is negative. Raises `Split` if two poles may meet."""
        x, found = self._x, []
        poles = [(p, int(n)) for factor, n in self._ratio.bottom.factor()[1] for p in self._roots(factor)]
        for j, (pole, order) in enumerate(poles):
            others = poles[:j] + poles[j + 1 :]
            for other, _ in others:
                _nonzero(expanded(pole - other), self._region)
            rest = self._top / mul(*((x - other) ** n for other, n in others))
            for i in range(order):
                value = expanded(substitute(rest, {x: pole}) / math.factorial(i))
                found += [Simple(value, pole, order - i)] * (value is not ZERO)
                rest = expanded(slope(rest, x))
        return found

    def _roots(self, factor: Polynomial) -> list[Term]:
        match [self._ring.term(c) for c in coefficients(factor, self._j)]:
            case [_]:
                return []
            case [b, a]:
                return [expanded(-b / a)]
            case [c, b, a]:
                square = expanded(b**2 - 4 * a * c)
                sign = sign_of(square, self._region)
                root = normal_form((sign * square) ** HALF, self._region) * (I if sign < 0 else 1)
                return [expanded((side * root - b) / (2 * a)) for side in (-1, 1)]
        raise Open("it knows the poles of linear and quadratic factors alone")


def _nonzero(node: Term, region: Region) -> Term:
    if 0 in signs(node, region):
        raise Split(node)
    return node


def rational_sum(body: Term, k: Term, low: Term, high: Term, region: Region) -> Term:
    """By polygamma functions. The terms must be defined, and a finite range must lie above the poles."""
    function = Rational(body, k, region)
    if high.op == "infinity" and function.degree > -2:
        if (sign := sign_of(function.lead, region)) == 0:
            raise Open("its leading term is 0")
        return INFINITY[sign]
    if function.degree >= 0:
        raise Open("its terms do not fall")
    values = []
    for c, pole, order in function.fractions():
        start, weight = low - pole, c * (-1) ** order / math.factorial(order - 1)
        values.append(weight * call("psi", start, head=order - 1))
        if high.op != "infinity":
            if signs(start, region) != POSITIVE:
                raise Open("the sum may pass a pole")
            values.append(-weight * call("psi", high + 1 - pole, head=order - 1))
    return add(*values)


def by_residues(f: Term, x: Term, region: Region) -> tuple[Term, list[Term]]:
    """The integral of Σ r(x) exp(iβx) over the line. It is right if f is bounded at the real poles given."""
    form = Normaliser(region).with_exponentials(f)
    ring = Ring(form)
    ratio, waves = ring.ratio(form), dict[Term, Term]()
    below = ring.term(ratio.bottom.term_content())
    for powers, c in ratio.top.terms():
        part = ring.term(ring.context.from_dict({powers: c}))
        wave = expanded(_exponentials(part, x) / _exponentials(below, x))
        waves[wave] = waves.get(wave, ZERO) + part / ring.term(ratio.bottom) / wave
    values, real_poles = [], dict[Term, None]()
    for wave, factor in waves.items():
        beta, function = expanded(slope(wave, x) / (I * wave)), Rational(factor, x, region)
        if x in beta.symbols or function.degree > abs(side := sign_of(beta, region)) - 2:
            raise Open("the integrand does not fade fast enough")
        for c, pole, order in function.fractions():
            half = sign_of(expanded(parts_of(pole, region)[1]), region)
            real_poles |= {} if half else {pole: None}
            residue = c * (I * beta) ** (order - 1) * substitute(wave, {x: pole}) / math.factorial(order - 1)
            values.append((side + half) * PI * I * residue)
    return add(*values), list(real_poles)


def _exponentials(product: Term, x: Term) -> Term:
    return mul(*(part for part in factors(product) if part.op == "exp" and x in part.symbols))
