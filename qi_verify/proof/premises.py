"""Whether the value that a name is given meets what the name was declared to be."""

from typing import Any

import sympy as sp

from qi_verify.errors import InputError
from qi_verify.proof.bounds import decide_order
from qi_verify.proof.decision import Decision
from qi_verify.proof.domains import declared, is_plain
from qi_verify.proof.reading import read
from qi_verify.proof.regions import COMPLEX, Region
from qi_verify.proof.signs import signs
from qi_verify.proof.terms import Open, Term, call, walk
from qi_verify.proof.zero import decide_identity, every

_ORDERS = (
    ("positive", 1, True),
    ("negative", -1, True),
    ("nonnegative", 1, False),
    ("nonpositive", -1, False),
)


def decide_meets(name: Any, value: Any) -> Decision:
    """For each assumption. Those that no range expresses, such as being prime, need a number."""
    facts, found = name.assumptions0, []
    try:
        node = read(value)
        for _, side, strict in [entry for entry in _ORDERS if facts.get(entry[0])][:1]:
            found.append(decide_order(0, side * node, strict=strict))
    except (Open, InputError) as reason:
        return Decision(None, reason=str(reason))
    if facts.get("integer"):
        whole = (node - int(bool(facts.get("odd")))) / (2 if facts.get("even") or facts.get("odd") else 1)
        if not Region().is_integer(whole):
            found.append(decide_identity(call("floor", whole), whole))
    if node.op == "number":
        number = sp.Rational(node.head)
        found += [
            Decision(False) for fact, wanted in facts.items() if getattr(number, f"is_{fact}") != wanted
        ]
    elif facts.get("real") and not found:
        found.append(_is_real(node))
    if node.op != "number" and facts.get("nonzero") and 0 in (may_be := signs(node)):
        real = COMPLEX not in may_be
        found.append(decide_order(0, node**2, strict=True) if real else Decision(None, reason="it may be 0"))
    if node.op != "number" and not is_plain(name) and not _is_rational(name, node):
        found.append(Decision(None, reason=f"it cannot tell whether the value suits {declared(name)}"))
    verdict = every((str(j), each) for j, each in enumerate(found))[1]
    if verdict.holds is False:
        return Decision(False, {"premise": declared(name).removeprefix("any "), **verdict.witness})
    return verdict


def _is_real(node: Term) -> Decision:
    """For real values of the symbols that have no assumptions, as is meant where a real name holds them."""
    if COMPLEX not in signs(node):
        return Decision(True)
    if "function" in node.ops:
        return Decision(None, reason="it may not be real")
    where = {x.head: sp.S.Reals for x in node.symbols if x.head.is_real is None}
    found = decide_identity(call("im", node), 0, where, strict=False, certify=False)
    return (
        Decision(True, provisos=tuple(f"{x} is real" for x in sorted(where, key=str)))
        if found.holds
        else found
    )


def _is_rational(name: Any, node: Term) -> bool:
    """Whether no more is asked than a rational number, and the form of `node` shows one."""
    plain = (part.op in ("number", "symbol", "add", "mul", "power") for part in walk(node))
    whole = (part.args[1].whole is not None for part in walk(node) if part.op == "power")
    rational = all(plain) and all(whole) and all(x.head.is_rational for x in node.symbols)
    return rational and bool(name.is_rational) and not (name.is_prime or name.is_composite)
