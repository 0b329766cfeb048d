"""The definitions of a derivation, and statements decided in their light."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import product
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from qi_verify.errors import InputError
from qi_verify.proof.bounds import decide_order
from qi_verify.proof.decision import Decision
from qi_verify.proof.domains import is_plain
from qi_verify.proof.premises import decide_meets
from qi_verify.proof.reading import expression, read
from qi_verify.proof.regions import NONNEGATIVE, NOUGHT, POSITIVE
from qi_verify.proof.terms import HALF, Open, substitute, symbol
from qi_verify.proof.zero import decide_identity, every

_OPERATORS = (sp.Derivative, sp.Integral, sp.Sum, sp.Product, sp.Limit, sp.Subs)
_MAX_ROOTS = 8  # whose signs are unknown, so that each doubles the cases


class Names:
    """A name is a symbol or a function at some arguments. Any other expression makes a relation."""

    def __init__(self) -> None:
        self._definitions: list[dict[sp.Expr, sp.Expr]] = []
        self._uses: dict[sp.Expr, set[sp.Expr]] = {}

    def add(self, values: Mapping[sp.Expr, Any]) -> None:
        given = {name: sp.S(value) for name, value in values.items()}
        definitions = {name: value for name, value in given.items() if name != value}
        uses: dict[sp.Expr, set[sp.Expr]] = {name: set() for name in (*self._uses, *definitions)}
        for group in (*self._definitions, definitions):
            for name, value in group.items():
                uses[name] |= _mentioned(uses, value)
        try:
            TopologicalSorter(uses).prepare()
        except CycleError as error:
            raise InputError(
                f"{error.args[1][0]} is defined in terms of itself; give it a new name"
            ) from None
        self._definitions.append(definitions)
        self._uses = uses

    def unfold(self, expression: Any, wanted: Callable[[Any], bool] = lambda name: True) -> sp.Expr:
        result = sp.S(expression)
        groups = [
            {name: value for name, value in group.items() if wanted(name)} for group in self._definitions
        ]
        for _ in range(len(self._uses) + 1):  # a meaning may hold names that were defined after it
            before = result
            for definitions in reversed(groups):
                if _mentioned(definitions, result) or not all(name.is_Symbol for name in definitions):
                    result = result.subs(definitions, simultaneous=True)
            if result == before or not _mentioned(self._uses, result):
                break
        return result

    def _written_in(self, given: sp.Expr) -> sp.Expr:
        """With the meanings in place, as the variables of operators must see them, and nothing simplified."""
        for derivative in given.atoms(sp.Derivative):
            named, others = set(derivative.variables) & self._uses.keys(), derivative.expr.free_symbols
            if named and (others - named) & (self._uses.keys() | self.unfold(sp.Tuple(*named)).free_symbols):
                raise Open("it differentiates by a name, on which other symbols may depend")
        # The arguments of a function stay plain, so that its definition is recognised.
        everything = sp.Tuple(given, *self._uses, *(v for group in self._definitions for v in group.values()))
        arguments = set().union(*(f.free_symbols for f in everything.atoms(AppliedUndef, sp.Indexed)))
        shielded = Names()
        shielded._uses = self._uses
        shielded._definitions = [
            {
                name: sp.UnevaluatedExpr(value)
                if name.is_Symbol and name not in arguments and isinstance(value, sp.Expr)
                else value
                for name, value in group.items()
            }
            for group in self._definitions
        ]
        return shielded.unfold(given, lambda name: name.is_Symbol or _is_function(name))

    def _meaning(self, expression: Any) -> Any:
        """As the judge's term. Where it can, the judge substitutes, since SymPy would simplify as it goes."""
        given = sp.S(expression)
        if given.has(*_OPERATORS) or any(map(_is_function, self._uses)):
            return read(self._written_in(given))
        node = read(given)
        for _ in range(len(self._uses) + 1):
            before = node
            for group in reversed(self._definitions):
                used = (name for name in group if name.is_Symbol and symbol(name) in node.symbols)
                node = substitute(
                    node,
                    {
                        symbol(n): self._meaning(group[n]) if group[n].has(*_OPERATORS) else read(group[n])
                        for n in used
                    },
                )
            if node is before:
                break
        return node

    def equal(self, left: Any, right: Any) -> Decision:
        left, right = (
            expression(self.unfold(s) if isinstance(s, sp.MatrixExpr) and s.has(sp.MatrixSymbol) else s)
            for s in (left, right)
        )
        if isinstance(left, sp.MatrixBase) or isinstance(right, sp.MatrixBase):
            if getattr(left, "shape", None) != getattr(right, "shape", None):
                raise InputError("a matrix can only equal a matrix of the same shape")
            return every(
                (f"entry {j}", self.equal(*pair)) for j, pair in enumerate(zip(left, right, strict=True), 1)
            )[1]
        return self._decided(decide_identity, left, right)

    def ordered(self, left: Any, right: Any, strict: bool = False) -> Decision:
        try:
            return self._decided(decide_order, left, right, strict=strict)
        except InputError as reason:
            if sp.S(left - right).has(sp.Float):
                raise
            return Decision(None, reason=str(reason))

    def meet_their_names(self, values: Mapping[sp.Expr, Any]) -> Decision:
        """Whether each symbol's meaning is positive, an integer and so on, if the symbol was declared so."""
        names = [name for name in values if name.is_Symbol and len(name.assumptions0) > 1]
        try:
            found = [(str(name), decide_meets(name, self._meaning(name))) for name in names]
            telling = (
                pair for pair in found if pair[1].holds is not True or pair[1].domain or pair[1].certificate
            )
            provisos = dict.fromkeys(proviso for _, each in found for proviso in each.provisos)
            return replace(every(telling)[1], provisos=tuple(provisos))
        except Open as reason:
            return Decision(None, reason=str(reason))

    def are_values(self, values: Mapping[sp.Expr, Any]) -> Decision:
        """Whether each relation among them can be met. That is known only of a square root."""
        found = {}
        for name in (name for name in values if not (name.is_Symbol or _is_function(name))):
            if (
                not (name.is_Pow and name.base in self._roots())
                or name.base.is_rational
                or not is_plain(name.base)
            ):
                return Decision(None, reason=f"{name} is no unknown; give a value for each symbol")
            if name.base.is_real:
                try:
                    found[str(name)] = decide_order(
                        0, self._meaning(values[name]), strict=bool(name.base.is_nonzero)
                    )
                except (Open, InputError) as reason:
                    return Decision(None, reason=str(reason))
        return every(found.items())[1]

    def _decided(self, decide: Callable[..., Decision], left: Any, right: Any, **options: Any) -> Decision:
        try:
            sides = [self._meaning(self._with_bound_roots(side)) for side in (left, right)]
            cases = self._under_relations(sides)
        except Open as reason:
            return Decision(None, reason=str(reason))
        found = every(
            (f"case {j}", decide(*each, given=given, **options)) for j, (each, given) in enumerate(cases, 1)
        )[1]
        functions = {str(f.func) for name in self._uses for f in name.atoms(AppliedUndef)}
        functions |= {str(entry.base) for name in self._uses for entry in name.atoms(sp.Indexed)}
        # What is replaced where it stands may also tie its symbols, as Σ k = 6 does its upper limit.
        ties = (name for name in self._uses if _is_function(name) and _is_a_tie(name))
        functions |= {x.name for name in ties for x in (name - self._latest()[name]).free_symbols}
        if found.holds is False and functions & found.witness.keys():
            return Decision(
                None, reason="it fails for some function or value, but that may not meet the definitions"
            )
        if found.holds is False and any(phi.is_rational or not is_plain(phi) for phi in self._roots()):
            return Decision(
                None, reason="it fails for some root, but that may not be one that its name allows"
            )
        return found

    def _latest(self) -> dict[sp.Expr, sp.Expr]:
        return {name: value for group in self._definitions for name, value in group.items()}

    def _roots(self) -> dict[sp.Symbol, sp.Expr]:
        """Each φ of a relation φ² = u, with its u."""
        latest = self._latest()
        squares = (name for name in latest if name.is_Pow and name.base.is_Symbol and name.exp == 2)
        return {name.base: latest[name] for name in squares if name.base not in latest}

    def _relations(self) -> list[sp.Expr]:
        """The other relations, each as what is 0."""
        roots = {phi**2 for phi in self._roots()}
        others = (
            name for name in self._latest() if not (name.is_Symbol or _is_function(name) or name in roots)
        )
        return [name - self._latest()[name] for name in others]

    def _with_bound_roots(self, side: Any) -> Any:
        """With the roots written out, if they may move with the variable of a derivative or the like."""

        def plain(formula: Any) -> sp.Expr:
            return self.unfold(formula, lambda name: name.is_Symbol or _is_function(name))

        roots, relations = self._roots(), self._relations()
        if not (roots or relations) or not (full := plain(side)).has(*_OPERATORS):
            return side
        for operator in full.atoms(*_OPERATORS):
            bound = {operator.args[1]} if isinstance(operator, sp.Limit) else set(operator.variables)
            others = operator.args[0].free_symbols - bound
            tied = [plain(relation).free_symbols for relation in relations]
            tied += [
                {phi} | plain(u).free_symbols
                for phi, u in roots.items()
                if phi in bound or _has_no_sign(phi, others)
            ]
            if any(names & bound and names & others for names in tied):
                raise Open(
                    "a relation ties the variable of a derivative, a limit or the like to another symbol"
                )
        signed = {
            phi: (-1 if phi.is_nonpositive else 1) * sp.sqrt(u)
            for phi, u in roots.items()
            if not _has_no_sign(phi, {phi})
        }
        for _ in signed:  # one root may stand under another
            full = plain(full.subs(signed, simultaneous=True))
        return full

    def _under_relations(self, sides: list[Any]) -> list[tuple[list[Any], list[Any]]]:
        """The sides and premises of each case: φ² = u makes φ one of ±√u, and other relations stay."""
        roots = {phi: self._meaning(u) for phi, u in self._roots().items()}
        given = [(self._meaning(relation), NOUGHT) for relation in self._relations()]
        given += [(u, POSITIVE if phi.is_nonzero else NONNEGATIVE) for phi, u in roots.items() if phi.is_real]
        choices = [[1] if phi.is_nonnegative else [-1] if phi.is_nonpositive else [1, -1] for phi in roots]
        if sum(len(choice) - 1 for choice in choices) > _MAX_ROOTS:
            raise Open("too many roots have no known sign; declare their names positive")
        cases = []
        for signs in product(*choices):
            values = {
                symbol(phi): sign * u**HALF for (phi, u), sign in zip(roots.items(), signs, strict=True)
            }
            nodes = [*sides, *(node for node, _ in given)]
            for _ in roots:  # one root may stand under another
                nodes = [substitute(node, values) for node in nodes]
            if any(values.keys() & node.symbols for node in nodes):
                raise Open("a root is defined in terms of itself")
            cases.append(
                (nodes[:2], [(node, allowed) for node, (_, allowed) in zip(nodes[2:], given, strict=True)])
            )
        return cases


def _is_a_tie(name: sp.Expr) -> bool:
    return not name.has(AppliedUndef, sp.Indexed) or not isinstance(
        name, (AppliedUndef, sp.Indexed, *_OPERATORS)
    )


def _has_no_sign(phi: sp.Symbol, among: set[sp.Symbol]) -> bool:
    return phi in among and not (phi.is_nonnegative or phi.is_nonpositive)


def _is_function(name: sp.Expr) -> bool:
    """Whether a name is no relation between numbers, and so is just replaced where it stands."""
    return bool(name.has(AppliedUndef, sp.Indexed, *_OPERATORS))


def _mentioned(names: Iterable[sp.Expr], expression: sp.Expr) -> set[sp.Expr]:
    free = expression.free_symbols
    return {name for name in names if (name in free if name.is_Symbol else expression.has(name))}
