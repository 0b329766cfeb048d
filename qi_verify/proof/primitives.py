"""Proposals for an antiderivative: by parts where that ends, and else from SymPy. Others check them."""

from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache, partial
from typing import Any

import sympy as sp

from qi_verify.errors import InputError
from qi_verify.proof.budget import Budget
from qi_verify.proof.normal import Normaliser
from qi_verify.proof.parts import real_if
from qi_verify.proof.reading import read
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.rings import Ring, coefficients, expanded, monomials, powers_of
from qi_verify.proof.signs import signs
from qi_verify.proof.terms import ONE, ZERO, Open, Term, add, call, mul, slope, substitute
from qi_verify.proof.writing import written

_ENDING = {"symbol", "exp", "sin", "cos", "function"}  # with which integration by parts may end
_SECONDS = 4  # for one proposal


def proposals(f: Term, x: Term, region: Region) -> Iterator[Term]:
    if (own := by_parts(f, x, region)) is not None:
        yield own
    yield from _of_sympy(f, x)


def of_polynomial(f: Term, x: Term) -> Term | None:
    row = powers_of(f, x)
    return None if row is None else add(*(c * x ** (j + 1) / (j + 1) for j, c in enumerate(row)))


def by_parts(f: Term, x: Term, region: Region) -> Term | None:
    """For polynomials times waves, exponentials or one unknown function. May raise `Split`."""
    if (plain := of_polynomial(f, x)) is not None:
        return plain
    if not all(x not in part.symbols or part.op in _ENDING for part in Ring(f).atoms):
        return None
    found = []
    for part in map(expanded, monomials(Normaliser(region).with_exponentials(f))):
        carrier = _carrier(part, x)
        if powers_of(polynomial := expanded(part / carrier), x) is None:
            return None
        if carrier is ONE:
            found.append(of_polynomial(polynomial, x))
        while carrier is not ONE and polynomial is not ZERO:
            if (integrated := _integrated(carrier, x, region)) is None:
                return None
            factor, carrier = integrated
            found.append(polynomial * factor * carrier)
            polynomial = expanded(-slope(polynomial, x) * factor)
    return real_if(f, add(*found), region)


def _carrier(monomial: Term, x: Term) -> Term:
    """Its factors that hold x, but for the powers of x."""
    if monomial.op == "mul":
        return mul(*(_carrier(part, x) for part in monomial.args))
    if monomial.op == "power" and monomial.args[1].whole is not None:
        return _carrier(monomial.args[0], x) ** monomial.args[1]
    return monomial if x in monomial.symbols and monomial is not x else ONE


def _integrated(carrier: Term, x: Term, region: Region) -> tuple[Term, Term] | None:
    """A factor that is free of x and a new carrier, whose product has the derivative `carrier`."""
    if carrier.op == "function":
        name, orders = carrier.head
        moving = [j for j, arg in enumerate(carrier.args) if x in arg.symbols]
        lowered = tuple(n - (j == moving[0]) for j, n in enumerate(orders))
        rate = expanded(slope(carrier.args[moving[0]], x)) if len(moving) == 1 else x
        carrier = call("function", *carrier.args, head=(name, lowered))
    else:
        rate = expanded(slope(carrier, x) / carrier)
    if x in rate.symbols:
        return None
    if 0 in signs(rate, region):
        raise Split(rate)
    return 1 / rate, carrier


@lru_cache(maxsize=256)
def _of_sympy(f: Term, x: Term) -> list[Term]:
    """What SymPy takes for an antiderivative, without its conditions."""
    if "function" in f.ops:
        return []
    form = expanded(f)
    waves = [atom for atom in Ring(form).atoms if x in atom.symbols]
    if (
        len(waves) == 1
        and waves[0].op == "exp"
        and not (rate := expanded(slope(waves[0], x) / waves[0])).symbols
    ):
        ring = Ring(form)  # in u = exp(cx) it is rational, which SymPy does far better
        parts = (
            coefficients(p, ring.atoms.index(waves[0]))
            for p in (ring.ratio(form).top, ring.ratio(form).bottom)
        )
        top, bottom = (add(*(ring.term(c) * x**j for j, c in enumerate(row))) for row in parts)
        return [substitute(each, {x: waves[0]}) for each in _of_sympy(top / (bottom * rate * x), x)]
    budget, found = Budget(4 * _SECONDS), []
    for form in dict.fromkeys((written(f), written(expanded(f)))):
        answer: Any = budget.attempt(partial(_asked, form, x.head, meijerg=False))
        if answer is None or answer.has(sp.Integral):
            answer = budget.attempt(partial(_asked, form, x.head))
        for branch in [pair.expr for pair in answer.args] if isinstance(answer, sp.Piecewise) else [answer]:
            with suppress(Open, InputError):
                found += [] if branch is None or branch.has(sp.Integral) else [read(branch)]
        if found or budget.overrun:
            break
    return found


def _asked(form: Any, x: Any, **hints: bool) -> Any:
    return sp.piecewise_fold(sp.integrate(sp.powsimp(form), x, **hints))
