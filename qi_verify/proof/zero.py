"""Deciding an identity, without ever guessing: it is proved case by case, or refuted at a point."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp

from qi_verify.errors import InputError
from qi_verify.proof import certificates
from qi_verify.proof.calculus import crosses_a_cut
from qi_verify.proof.decision import Decision, arb_objects, at_point, digits, limited
from qi_verify.proof.domains import Domain, Given, Where, domain
from qi_verify.proof.enclosures import ball, narrowing
from qi_verify.proof.guards import roots_of
from qi_verify.proof.induction import vanishes_with_sums
from qi_verify.proof.normal import normal_form, residual
from qi_verify.proof.pieces import BRANCHING, NO_NUMBER, hazards, over_cases
from qi_verify.proof.reading import expression, read
from qi_verify.proof.regions import NOUGHT, Range, Region, Split
from qi_verify.proof.remainders import truncated
from qi_verify.proof.rings import Pole, factorised
from qi_verify.proof.samples import with_sample_functions
from qi_verify.proof.signs import signs
from qi_verify.proof.splitting import points
from qi_verify.proof.terms import BINDERS, ONE, ZERO, Open, Term, substitute, walk
from qi_verify.proof.writing import shown

_CLOSED_FORMS = frozenset({"sum", "integral", "limit"})


def decide_zero(value: Any) -> Decision:
    """Whether an expression, or each entry of a matrix, is 0 wherever it is defined and its symbols allow."""
    found = expression(value)
    zero = sp.zeros(*found.shape) if isinstance(found, sp.MatrixBase) else 0
    return decide_identity(found, zero, strict=False, certify=False)


def decide_identity(
    left: Any,
    right: Any,
    where: Where = None,
    *,
    strict: bool = True,
    certify: bool = True,
    given: Given = (),
) -> Decision:
    """Whether two expressions or matrices are equal on a set.

    A `strict` identity is not proved if one side alone is undefined at a special value of a symbol.
    """
    left, right = expression(left), expression(right)
    if isinstance(left, sp.MatrixBase) or isinstance(right, sp.MatrixBase):
        if getattr(left, "shape", None) != getattr(right, "shape", None):
            raise InputError("a matrix can only equal a matrix of the same shape")
        entries = (
            decide_identity(a, b, where, strict=strict, certify=certify, given=given)
            for a, b in zip(left, right, strict=True)
        )
        return every((f"entry {j + 1}", entry) for j, entry in enumerate(entries))[1]
    try:
        sides = _read_sides(left, right)
        trial = _Trial(*sides, domain(where, sides, given=given), strict)
    except Open as reason:
        return Decision(None, reason=str(reason))
    if sides[0] is sides[1] and sides[0].op == "number":
        return _same_number(sides[0], certify)
    found = trial.decision()
    found = replace(found, domain=str(trial.domain), provisos=(*trial.domain.provisos, *found.provisos))
    if certify and found.holds is not None:
        with suppress(Open):
            return replace(found, certificate=limited(trial.certificate))
    return found


@lru_cache(maxsize=256)
def _same_number(value: Term, certify: bool) -> Decision:
    """The commonest case, where the caller has multiplied everything out."""
    return Decision(
        True, certificate=certificates.of_statement(value, "=", value, [Region()]) if certify else None
    )


def _read_sides(left: Any, right: Any) -> tuple[Term, Term]:
    """Floats are refused, but for such as 1.0 or 0.5, which are exact, if they drop out of the difference."""
    try:
        return read(left), read(right)
    except InputError:
        exact = {f: sp.Rational(f) for side in (left, right) for f in side.atoms(sp.Float)}
        if (left - right).has(sp.Float) or any(value.q > 1024 for value in exact.values()):
            raise
        return read(left.xreplace(exact)), read(right.xreplace(exact))


def opposite(same: Decision) -> Decision:
    """From an identity, whether its sides differ somewhere. The witness of a proof is such a place."""
    if same.holds is not False:
        witness = {"difference": "0 throughout"} if same.holds else {}
        return replace(same, holds=same.holds and False, witness=witness, certificate=None)
    proofs = [proof | {"kind": "difference"} for proof in (same.certificate or {}).get("proofs", ())]
    return replace(same, holds=True, certificate=certificates.sealed(proofs) if proofs else None)


def every(parts: Any) -> tuple[str, Decision]:
    """Named decisions as one, with the name of the first that fails, or of those that are open."""
    seen: dict[str, Decision] = {}
    for name, part in parts:
        if part.holds is False:
            return name, part
        seen[name] = part
    if undecided := [name for name, part in seen.items() if part.holds is None]:
        return ", ".join(undecided), seen[undecided[0]]
    words = ", ".join(dict.fromkeys(part.domain for part in seen.values() if part.domain))
    provisos = tuple(dict.fromkeys(proviso for part in seen.values() for proviso in part.provisos))
    certificate = certificates.joined(
        {name * (len(seen) > 1): part.certificate for name, part in seen.items()}
    )
    return "", Decision(True, domain=words, provisos=provisos, certificate=certificate)


def one_sided(*nodes: Term) -> tuple[str, ...]:
    """How limits are read. SymPy's is from the right unless it is told otherwise."""
    limits = (part for node in nodes if "limit" in node.ops for part in walk(node) if part.op == "limit")
    sides = (part.head[0] for part in limits if part.args[2].op != "infinity" and len(part.head[0]) == 1)
    return tuple(dict.fromkeys(f"the limit from the {'right' if side > 0 else 'left'}" for (side,) in sides))


def certainly_nonzero(value: Any) -> Any:
    """The value of a constant expression, to 12 digits unless it is rational, if it is finite and not 0."""
    if value.is_Rational:
        return value or None
    with suppress(Open, InputError):
        if not (node := read(value)).symbols and (found := limited(lambda: nonzero_value(node))) is not None:
            return sp.sympify(digits(found))  # only digits, which the judge wrote
    return None


def nonzero_value(constant: Term, thorough: bool = True) -> Term | None:
    """A form of a constant that Arb shows to be finite and not 0."""
    for form in _forms(constant, thorough):
        for value in narrowing(form, thorough):
            if value.is_finite() and value != 0:
                return form
            if value.is_zero():
                return None
    return None


def _forms(constant: Term, thorough: bool) -> Iterator[Term]:
    with suppress(Open):
        yield truncated(constant, Region())
    if thorough and (plain := at_point(constant, {})) is not None:
        if plain is not constant:
            yield plain
        if ball(plain).is_finite():  # it is defined, but its terms may cancel to more digits than are tried
            with suppress(Open, Split):
                yield normal_form(plain, Region())


class _Refuted(Exception):
    pass


@dataclass
class _Trial:
    left: Term
    right: Term
    domain: Domain
    strict: bool

    def __post_init__(self) -> None:
        self.gap = self.left - self.right
        self._witness: tuple[Region, dict[Term, Term]] | None = None
        self._root = self.domain.regions[0]
        self._left_out: dict[str, None] = {}

    def decision(self) -> Decision:
        try:
            try:
                limited(self._prove)
            except Open as reason:
                with suppress(Open):
                    limited(self._search)
                return Decision(None, reason=str(reason), provisos=one_sided(self.gap))
        except _Refuted as refuted:
            return Decision(False, refuted.args[0], provisos=one_sided(self.gap))
        return Decision(True, provisos=(*one_sided(self.gap), *self._left_out))

    def certificate(self) -> Any:
        if self._witness is None:
            return certificates.of_statement(self.left, "=", self.right, self.domain.regions)
        return certificates.of_witness(self.left, "=", self.right, *self._witness)

    def _prove(self) -> None:
        outcomes: list[Any] = []
        for root in self.domain.regions:
            self._root = root
            # Arb has its say first. It takes the statement as it stands, and none of the rules that follow.
            if self.gap.ops & (BINDERS | BRANCHING):
                integers = any(self._root[x].kind == "integer" for x in self.gap.symbols)
                self._probe(self._root, 6 if integers else 2, thorough=False)
            part = self._telling_part(root)
            outcomes += over_cases((self.left, self.right), part, self._case)
            if "derivative" in self.gap.ops and crosses_a_cut(self.gap, root):
                self._left_out["no branch cut is crossed"] = None
        for outcome in outcomes:
            if isinstance(outcome, Open):
                raise outcome
        if not any(outcomes):
            raise Open("it is defined nowhere")

    def _telling_part(self, region: Region) -> Region:
        """Polynomials that agree on an interval agree everywhere. Just above 0 no binomial has a pole."""
        uppers = (part.args[0] for part in walk(self.gap) if part.op == "binomial")
        for x in sorted({x for upper in uppers for x in upper.symbols} & self.gap.symbols):
            free = x not in region.values and not any(
                x in u.symbols for u in (*region.facts, *region.values.values())
            )
            wide = region[x].kind != "integer" and region[x].high is None and region[x].low in (None, ZERO)
            if free and wide and _is_polynomial(self.gap, x, region):
                region = region.having(x, Range(ZERO, ONE / 8))
        return region

    def _search(self) -> None:
        for root in self.domain.regions:
            self._root = root
            self._probe(
                self._root,
                24,
                thorough=bool(self.gap.ops & {"derivative", "sinc"}) or not self.gap.ops & BINDERS,
            )

    def _probe(self, region: Region, tries: int, thorough: bool = True, gap: Term | None = None) -> None:
        given = with_sample_functions(self.gap)[0]
        gap, functions = with_sample_functions(gap or self.gap)
        for point in points(region, self.domain.symbols, tries):
            with suppress(Open):
                if (value := nonzero_value(substitute(gap, point), thorough)) is not None:
                    if arb_objects(substitute(given, point), value):
                        raise Open("its rules and Arb disagree")
                    exact = at_point(value, {}) if value.ops & BINDERS == {"sum"} else None
                    self._refute(
                        point,
                        functions
                        | {"difference": digits(exact if exact and exact.op == "number" else value)},
                    )

    def _refute(self, point: dict[Term, Term], findings: dict[str, str]) -> None:
        if self.domain.admits(point):
            self._witness = self._root, point
            raise _Refuted({x.head.name: shown(point[x]) for x in self.domain.symbols} | findings)

    def _case(self, sides: list[Term], region: Region) -> bool:
        """Whether the sides are defined here. They are equal, or else it raises."""
        left, right = (self._poles(side, region) for side in sides)
        if left is None or right is None:
            return self._undefined(left is None, right is None, region)
        if any(side.op in NO_NUMBER for side in sides):
            return self._without_number(sides, region)
        gap = sides[0] - sides[1]
        if self.gap.ops & {"sum", "product"} and region is not self._root:
            self._probe(region, 1, thorough=False)  # Arb has its say in each case, too
        if residual(gap, region) is not ZERO:
            self._probe(region, 3, thorough=False, gap=gap)
            if not vanishes_with_sums(gap, region):
                self._probe(region, 16, gap=gap)
                raise Open("it found neither a proof nor a point at which the sides differ")
        for own, other, source in ((left, right, self.right), (right, left, self.left)):
            for pole in own:
                if self.strict and pole not in other and self._is_special(pole, source, region):
                    raise Split(pole)
        self._left_out |= {f"{shown(pole)} ≠ 0": None for pole in (*left, *right)}
        return True

    def _is_special(self, pole: Term, other_side: Term, region: Region) -> bool:
        """Whether a pole of one side must be one of the other, too. Nodes that coincide need not be."""
        if other_side.ops & _CLOSED_FORMS or pole.symbols <= self.domain.sets.keys():
            return True
        kinds = [region[x].kind for x in pole.symbols]
        return kinds == ["integer"] or (kinds == ["real"] and roots_of(pole) is not None)

    def _poles(self, side: Term, region: Region) -> list[Term] | None:
        """What must not be 0 for a side to be defined, or None if it is defined nowhere."""
        found: dict[Term, None] = {}
        if "undefined" in side.ops:
            return None
        try:
            for divisor, _ in hazards(side, region):
                if (may_be := signs(divisor, region)) == NOUGHT or (
                    0 in may_be and residual(divisor, region) is ZERO
                ):
                    return None
                if 0 in may_be:
                    found |= {f: None for f, n in factorised(divisor)[1] if n > 0 and 0 in signs(f, region)}
        except Pole:
            return None
        if any(not pole.symbols and "function" not in pole.ops for pole in found):
            raise Open("it cannot tell whether a divisor is 0")
        return list(found)

    def _undefined(self, left: bool, right: bool, region: Region) -> bool:
        fixed = {
            x: v
            for x, v in region.values.items()
            if x in self.domain.symbols and v is not self._root.values.get(x)
        }
        equations = [f"{x.head.name} = {shown(value)}" for x, value in fixed.items()]
        equations += [f"{shown(fact)} = 0" for fact, allowed in region.facts.items() if allowed == NOUGHT]
        place = " and ".join(equations)
        # A closed form that lacks a value must not pass for a sum, integral or limit that has one.
        defined = self.right if left else self.left
        formal = fixed and all(region[x].kind == "complex" for x in fixed) and not defined.ops & _CLOSED_FORMS
        if place and ((left and right) or not self.strict or formal):
            self._left_out[place.replace(" = ", " ≠ ").replace(" and ", " or ")] = None
        elif left and right:
            self._left_out["both sides are defined"] = None
        else:
            mend = f"at {place}; leave that out with where=" if place else "in a part of the range"
            raise Open(f"the {'left' if left else 'right'} side alone is undefined {mend}")
        return False

    def _without_number(self, sides: list[Term], region: Region) -> bool:
        if sides[0] is sides[1] and sides[0].op == "infinity":
            return True
        for point in points(region, self.domain.symbols, 8):
            values = [side if side.op in NO_NUMBER else substitute(side, point) for side in sides]
            if all(v.op in NO_NUMBER or ball(v).is_finite() for v in values) and {v.op for v in values} != {
                "no limit"
            }:
                words = (f"none: {v.head}" if v.op == "no limit" else shown(v) for v in values)
                self._refute(point, dict(zip(("left", "right"), words, strict=True)))
        raise Open("a side has no finite value")


def _is_polynomial(node: Term, x: Term, region: Region) -> bool:
    """Whether its form shows that, for each value of the other symbols, it is a polynomial in x."""
    if x not in node.symbols or node is x:
        return True
    if node.op == "sum" and "infinity" not in node.ops:
        body, _, low, high = node.args
        return x not in low.symbols | high.symbols and _is_polynomial(body, x, region)
    if node.op == "binomial" or (node.op == "power" and (node.args[1].whole or 0) > 0):
        return region.is_integer(node.args[1]) and _is_polynomial(node.args[0], x, region)
    return node.op in ("add", "mul") and all(_is_polynomial(arg, x, region) for arg in node.args)
