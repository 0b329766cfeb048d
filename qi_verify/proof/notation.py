"""Terms as the text of a certificate."""

import keyword
import re
from collections import Counter
from fractions import Fraction
from itertools import count
from typing import Any

from qi_verify.proof import checker
from qi_verify.proof.terms import (
    ONE,
    Open,
    Term,
    branches,
    cases,
    factors,
    scaled,
    term,
    walk,
)

_RESERVED = {
    "I",
    "pi",
    "oo",
    "cases",
    "sum",
    "integral",
    "exp",
    "sin",
    "cos",
    "abs",
    "rgamma",
    "binomial",
    "log",
    "atan",
    "erf",
}


class Writer:
    """Terms as the text that the checker reads, with a name of its own for each symbol."""

    def __init__(self) -> None:
        self._names: dict[Any, str] = {}
        self._texts: dict[Term, str] = {}
        self._shared: set[Term] = set()
        self._count = count(1)

    def name(self, key: Any, wish: str) -> str:
        if key not in self._names:
            plain = re.sub(r"[^A-Za-z0-9_]", "", wish.replace("+", "p").replace("-", "m").replace("′", "_"))
            plain = plain if plain[:1].isalpha() else f"v{plain}"
            while plain in _RESERVED or keyword.iskeyword(plain) or plain in self._names.values():
                plain += "_"
            self._names[key] = plain
        return self._names[key]

    def formula(self, node: Term) -> str:
        """Cases that recur are written once and named. Else a spline's text would double with each piece."""
        uses = (
            Counter(arg for part in walk(node) for arg in part.args if arg.op == "cases")
            if "cases" in node.ops
            else {}
        )
        self._shared, self._texts = {part for part, n in uses.items() if n > 1}, {}
        return self(node)

    def __call__(self, node: Term) -> str:
        if node in self._texts:
            return self._texts[node]
        if len(text := self._text(node)) > checker.MAX_TEXT // 3:
            raise Open("the formula is too long for a certificate")
        if node in self._shared:
            self._texts[node] = f"_{next(self._count)}"
            return f"({self._texts[node]} := {text})"
        if "cases" not in node.ops:
            self._texts[node] = text
        return text

    def _tight(self, node: Term) -> str:
        loose = node.op in ("add", "mul", "power") or (node.op == "number" and (node.whole or -1) < 0)
        return f"({self(node)})" if loose else self(node)

    def _text(self, node: Term) -> str:
        match node.op:
            case "number":
                return str(node.head)
            case "symbol":
                return self.name(node, node.head.name)
            case "pi" | "i":
                return {"pi": "pi", "i": "I"}[node.op]
            case "add":
                texts = [self(arg) for arg in node.args]
                while len(texts) > 40:  # Python's parser nests a long sum too deeply
                    texts = [f"({' + '.join(texts[j : j + 40])})" for j in range(0, len(texts), 40)]
                return " + ".join(texts).replace("+ -", "- ")
            case "mul":
                return self._product(node)
            case "power":
                return self._product(node) if node.args[1] is -ONE else "**".join(map(self._tight, node.args))
            case "sign":
                return self(cases(*branches(node)))
            case "undefined":
                return "1/0"
            case "function" | "special":
                wish = (
                    f"{node.head[0]}{'_d' * sum(node.head[1])}" if node.op == "function" else str(node.head)
                )
                return f"{self.name(node.head, wish)}({', '.join(map(self, node.args))})"
        if node.op not in _RESERVED:
            raise Open(f"a certificate cannot hold {node.op}")
        return f"{node.op}({', '.join(map(self, node.args))})"

    def _product(self, node: Term) -> str:
        factor, rest = scaled(node)
        above, below = [str(abs(factor.numerator))] * (abs(factor.numerator) != 1), []
        for part in factors(rest):
            if part.op == "power" and part.args[1] is -ONE:
                below.append(self._tight(part.args[0]))
            else:
                above.append(self(part) if part.op == "power" else self._tight(part))
        below += [str(factor.denominator)] * (factor.denominator != 1)
        return "-" * (factor < 0) + "/".join(["*".join(above or ["1"]), *below])

    def plain(self, value: Any) -> Any:
        """A tree of terms and fractions, as JSON."""
        if isinstance(value, dict):
            return {key: self.plain(inner) for key, inner in value.items()}
        if isinstance(value, list):
            return [self.plain(inner) for inner in value]
        return self.formula(term(value)) if isinstance(value, Term | Fraction) else value
