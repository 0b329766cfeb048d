"""Derivations in which the machine checks each step as it is written."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import sympy as sp
from sympy.printing.latex import LatexPrinter

from qi_verify._typeset.steps import CONDITIONS, DEFINITION, KNOWN, START
from qi_verify.derivations.forms import Forms, Line
from qi_verify.derivations.names import Names
from qi_verify.errors import InputError
from qi_verify.proof.decision import Decision
from qi_verify.proof.zero import every, opposite


class _Printer(LatexPrinter):
    """Writes x₁ − x₀ where SymPy would write −x₀ + x₁."""

    def _as_ordered_terms(self, expr: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        terms = list(super()._as_ordered_terms(expr, order))
        first = next((k for k, term in enumerate(terms) if not term.could_extract_minus_sign()), 0)
        return terms if terms[first].is_Order else [terms.pop(first), *terms]


@dataclass(frozen=True)
class Step:
    """One line of a derivation.

    Parameters
    ----------
    formula
        A SymPy object, or a tuple of them.
    why
        The reason, as text with ``$LaTeX$`` spans.
    check
        What was computed.
    holds
        None if that is undecided.
    premise
        Whether it is a definition or starting point, which asserts nothing.
    continues
        Whether it reads "= formula", after the step before.
    witness
        Where it fails.
    reason
        Why it is undecided.
    provisos
        What the check left out, such as the zeros of a divisor.
    certificate
        For ``qi-verify recheck``, or None.

    Examples
    --------
    >>> from sympy.abc import x
    >>> from qi_verify.exact import Derivation
    >>> steps = Derivation("A slip", "any x")
    >>> steps.identity((x + 1) ** 2, x**2 + 1, "Multiply out.")
    >>> steps.steps[0].holds
    False
    """

    formula: Any
    why: str
    check: str
    holds: bool | None
    premise: bool = False
    continues: bool = False
    witness: Mapping[str, str] = field(default_factory=dict)
    reason: str = ""
    provisos: tuple[str, ...] = ()
    certificate: Mapping[str, Any] | None = field(default=None, repr=False)

    @property
    def latex(self) -> str:
        parts = self.formula if isinstance(self.formula, tuple) else (self.formula,)
        return ("= " if self.continues else "") + r", \quad ".join(map(_Printer().doprint, parts))


class Derivation:
    """A sequence of steps, each of which is checked as it is written.

    Parameters
    ----------
    title
        What is derived.
    scope
        For what the conclusion holds, in words.

    Examples
    --------
    >>> from sympy import symbols
    >>> from qi_verify.exact import Derivation
    >>> x, c, phi = symbols("x c phi", positive=True)
    >>> steps = Derivation("The gap between a multiquadric and its asymptote", "any x > 0 and c > 0")
    >>> steps.define({phi**2: x**2 + c**2}, "The multiquadric.")
    >>> steps.identity(phi - x, c**2 / (phi + x), "Multiply by the conjugate.")
    >>> steps.holds
    True
    """

    def __init__(self, title: str, scope: str) -> None:
        self.title = title
        self.scope = scope
        self.steps: list[Step] = []
        self._names = Names()
        self._current: sp.Expr | None = None
        self._conditions: tuple[sp.Eq, ...] = ()

    @property
    def holds(self) -> bool | None:
        """True if every step checks, False if one is wrong, and None if one is undecided or none asserts."""
        outcomes = [step.holds for step in self.steps if not step.premise]
        if False in outcomes:
            return False
        return True if outcomes and None not in outcomes else None

    def define(self, definitions: Mapping[sp.Expr, Any], why: str, *, known: bool = False) -> None:
        """Name expressions, or give a relation such as φ² = x² + c². Later checks see through the names.

        With `known`, the step is marked as a fact that is cited and not checked.
        """
        self._names.add(definitions)
        formula, found = _equations(definitions), self._names.meet_their_names(definitions)
        if found.holds is False:
            # SymPy has already used the name's assumptions in whatever is written with it.
            reason = f"the meaning of a name is not always a {found.witness['premise']}"
            found = replace(found, holds=None, reason=reason)
            self._record(found, formula, why, "each meaning is what its name was declared to be")
        else:
            taken = found.provisos if found.holds else ("each name is what it was declared to be",)
            self.steps.append(
                Step(formula, why, KNOWN if known else DEFINITION, True, premise=True, provisos=taken)
            )

    def start(self, expression: sp.Expr, why: str) -> None:
        """Begin a chain of equalities."""
        self._current = expression
        self.steps.append(Step(expression, why, START, True, premise=True))

    def equals(self, expression: Any, why: str) -> None:
        """Continue the chain: `expression` must equal the line before."""
        if self._current is None:
            raise InputError("equals() continues a chain; call start() first")
        found, check = (
            self._names.equal(self._current, expression),
            "the difference from the line before reduces to 0",
        )
        self._record(found, sp.S(expression), why, check, continues=True)
        self._current = sp.S(expression)

    def identity(self, left: Any, right: Any, why: str, *, shown: Any = None) -> None:
        """State an equality that must follow from the definitions. `shown` is displayed in its place."""
        formula = sp.Eq(left, right, evaluate=False) if shown is None else shown
        self._record(
            self._names.equal(left, right), formula, why, "the difference of the two sides reduces to 0"
        )

    def require(self, equations: list[tuple[Any, Any]], why: str) -> None:
        """Pose conditions, as (left, right) pairs, for `solution` to meet."""
        self._conditions = tuple(sp.Eq(left, right, evaluate=False) for left, right in equations)
        self.steps.append(Step(self._conditions, why, CONDITIONS, True, premise=True))

    def solution(self, values: Mapping[sp.Expr, Any], why: str) -> None:
        """Give the unknowns values, which must meet the conditions last posed, and their own assumptions."""
        if not self._conditions:
            raise InputError("solution() answers conditions; call require() first")
        self._names.add(values)
        parts = {
            f"condition {j}": self._names.equal(*each.args) for j, each in enumerate(self._conditions, 1)
        }
        checks = {
            "assumptions": self._names.meet_their_names(values),
            "values": self._names.are_values(values),
        }
        parts |= {name: each for name, each in checks.items() if each.holds is not True or each.certificate}
        found = every(parts.items())[1]
        found = replace(found, provisos=tuple(dict.fromkeys(found.provisos + checks["assumptions"].provisos)))
        self._record(found, _equations(values), why, "substituted, it meets each condition exactly")

    def positive(self, expression: sp.Expr, why: str, *, shown: Any = None) -> None:
        """State that an expression is positive for all values that its symbols allow."""
        found = self._names.ordered(0, expression, strict=True)
        found = (
            replace(found, witness={"not positive": str(expression), **found.witness})
            if found.witness
            else found
        )
        formula = sp.Gt(expression, 0, evaluate=False) if shown is None else shown
        self._record(found, formula, why, "its sign is decided exactly")

    def at_most(self, left: Any, right: Any, why: str, *, shown: Any = None) -> None:
        """State that left ≤ right for all values that the symbols allow."""
        formula = sp.Le(left, right, evaluate=False) if shown is None else shown
        self._record(
            self._names.ordered(left, right), formula, why, "the sign of the difference is decided exactly"
        )

    def nonzero(self, expression: Any, why: str, *, shown: Any = None) -> None:
        """State that an expression is not the zero function."""
        formula = sp.Ne(expression, 0, evaluate=False) if shown is None else shown
        found = opposite(self._names.equal(expression, 0))
        self._record(
            replace(found, witness={}) if found.holds else found, formula, why, "it is not 0 at some point"
        )

    def computed(self, formula: Any, why: str, *, holds: bool | None, check: str) -> None:
        """Record a step that another exact computation, described by `check`, has decided."""
        if not isinstance(holds, bool | np.bool_ | sp.logic.boolalg.BooleanAtom | None):
            raise InputError(f"holds must be True, False or None, not {holds!r}")
        holds = None if holds is None else bool(holds)  # SymPy and NumPy have truth values of their own
        witness = {"false statement": str(formula)} if holds is False else {}
        self.steps.append(Step(formula, why, check, holds, witness=witness))

    def unfold(self, expression: Any) -> sp.Expr:
        """`expression` with every defined name replaced by its meaning."""
        return self._names.unfold(expression)

    def markdown(self) -> str:
        """Markdown with ``$LaTeX$``, as GitHub and Jupyter read it."""
        return forms(self).markdown()

    def latex(self, *, fragment: bool = False) -> str:
        """A document for pdflatex, or only its body, which needs amsmath, amssymb and graphicx."""
        return forms(self).latex(fragment)

    def html(self, *, fragment: bool = False) -> str:
        """A page that needs no network, or one element to put into a page."""
        return forms(self).html(fragment)

    def __str__(self) -> str:
        return forms(self).text()

    def __repr__(self) -> str:
        return f"<Derivation {self.title!r}: {len(self.steps)} steps, holds={self.holds}>"

    def _repr_markdown_(self) -> str:
        """For Jupyter. A saved notebook's viewers keep Markdown, and may strip MathML from HTML."""
        return self.markdown()

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _record(self, found: Decision, formula: Any, why: str, check: str, continues: bool = False) -> None:
        findings = found.witness, found.reason, found.provisos, found.certificate
        self.steps.append(Step(formula, why, check, found.holds, False, continues, *findings))


def forms(derivation: Derivation) -> Forms:
    lines = [Line(s.latex, s.why, s.check, s.holds, dict(s.witness)) for s in derivation.steps]
    return Forms(derivation.title, derivation.scope, derivation.holds, lines)


def _equations(values: Mapping[sp.Expr, Any]) -> tuple[sp.Eq, ...]:
    return tuple(sp.Eq(name, value, evaluate=False) for name, value in values.items())
