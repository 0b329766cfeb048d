"""From the judge's terms back to SymPy's expressions."""

from typing import Any

import sympy as sp

from qi_verify.proof.reading import SAME, asin
from qi_verify.proof.terms import Term, factors, mul, walk


def written(node: Term) -> Any:
    """As SymPy's expression, which is equal to it wherever it is defined. SymPy may drop a pole."""
    done: dict[Term, Any] = {}
    for part in walk(node):
        done[part] = _written(part, [done[arg] for arg in part.args])
    return done[node]


def _written(node: Term, args: list[Any]) -> Any:
    match node.op, args:
        case "number" | "symbol", _:
            return sp.sympify(node.head)
        case "rgamma", [u]:
            return 1 / sp.gamma(u)
        case "cases", [guard, negative, zero, positive]:
            if negative == positive:
                return sp.Piecewise((zero, sp.Eq(guard, 0)), (positive, True))
            return sp.Piecewise((negative, guard < 0), (positive, guard > 0), (zero, True))
        case "root", _:
            return sp.CRootOf(sp.Poly(node.head[0][::-1], sp.Symbol("x")), node.head[1])
        case "turn", [u]:
            return sp.exp(sp.I * sp.pi * u)
        case "bessel", [u, order]:
            return getattr(sp, f"bessel{node.head}")(order, u)
        case "atan", _ if (sine := _sine_in(node)) is not None:
            return sp.asin(written(sine)) / 2
        case "psi", [u]:
            return sp.polygamma(node.head, u)
        case "special", _:
            return node.head(*args)
        case "infinity", _:
            return node.head * sp.oo
        case "sum" | "product" | "integral", [body, *ends]:
            return getattr(sp, node.op.title())(body, tuple(ends))
        case "sinc", [u] if not node.head:
            return sp.sinc(u)
    plain = {"add": sp.Add, "mul": sp.Mul, "power": sp.Pow, **SAME}
    constants = {"pi": sp.pi, "i": sp.I, "undefined": sp.nan}
    if node.op in constants:
        return constants[node.op]
    order = sum(node.head[1]) if node.op == "function" else 0
    name = "∫" * -order + str(node.head[0]) + "'" * order if node.op == "function" else node.op
    return plain.get(node.op, sp.Function(name))(*args)


def _sine_in(node: Term) -> Term | None:
    """u, if this arc tangent is how asin u was read."""
    sine = mul(*factors(node.args[0])[:-1])
    return sine if 2 * node is asin(sine) else None


def shown(node: Term) -> str:
    """For a message. SymPy marks the judge's own symbols with an underscore, which is left out."""
    formula = written(node)
    return str(formula.xreplace({own: sp.Symbol(own.name) for own in formula.atoms(sp.Dummy)}))
