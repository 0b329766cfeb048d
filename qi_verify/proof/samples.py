"""Functions that stand in for unknown ones, so that a statement about any function can be refuted."""

from typing import Any

import sympy as sp

from qi_verify.proof.reading import declared_of, variable
from qi_verify.proof.terms import Term, add, call, mul, replace, substitute, term, walk
from qi_verify.proof.writing import shown

_FACTS = {1: sp.Symbol("p", positive=True).assumptions0, -1: sp.Symbol("p", negative=True).assumptions0}


def with_sample_functions(node: Term) -> tuple[Term, dict[str, str]]:
    """With an entire function of one sign for each unknown one, if that meets what it was declared to be."""
    applied = [part for part in walk(node) if part.op == "function"] if "function" in node.ops else []
    names = sorted({part.head[0] for part in applied}, key=str)
    samples: dict[Term, Term] = {}
    words = {}
    for part in applied:
        name, orders = part.head
        for sign in [sign for sign, facts in _FACTS.items() if declared_of(name).items() <= facts.items()][
            :1
        ]:
            ts, number = [variable(f"t{j}", -1) for j in range(len(orders))], names.index(name)
            words[str(name)] = f"({', '.join(map(shown, ts))}) ↦ {shown(sign * _sample(ts, number))}"
            values = {t: replace(arg, samples) for t, arg in zip(ts, part.args, strict=True)}
            samples[part] = substitute(sign * _sample(ts, number, orders), values)
    return replace(node, samples) if samples else node, words


def _sample(ts: list[Term], number: int, orders: Any = ()) -> Term:
    """A sum of two exponentials, or its derivative of these `orders`. A negative order is an integral."""
    waves = []
    for first in (2 + number, -3 - number):
        rates = [1 / term(first * (j + 1)) for j in range(len(ts))]
        growth = call("exp", add(*(rate * t for rate, t in zip(rates, ts, strict=True))))
        waves.append(mul(growth, *(rate**n for rate, n in zip(rates, orders, strict=False))))
    return add(*waves)
