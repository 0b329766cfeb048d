"""Deciding an inequality on a set: exactly for piecewise rational functions, and else with balls."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import sympy as sp

from qi_verify._runtime.limits import Overrun, time_limit
from qi_verify.errors import InputError
from qi_verify.proof import certificates
from qi_verify.proof.balls import precision
from qi_verify.proof.boxes import Point, is_nonnegative, vanishes_plainly
from qi_verify.proof.calculus import IMPULSE
from qi_verify.proof.charts import flattened
from qi_verify.proof.decision import Decision, arb_objects, at_point, digits, limited
from qi_verify.proof.domains import Domain, Given, Where, domain
from qi_verify.proof.enclosures import ball
from qi_verify.proof.extrema import exact_candidates, greatest
from qi_verify.proof.induction import steps
from qi_verify.proof.integrals import between
from qi_verify.proof.normal import normal_form
from qi_verify.proof.pieces import BRANCHING, Mode, hazards, is_placed, over_cases, settled
from qi_verify.proof.reading import expression, read, variable
from qi_verify.proof.regions import COMPLEX, NONNEGATIVE, POSITIVE, Region, Split
from qi_verify.proof.remainders import truncated
from qi_verify.proof.rings import Ring, factorised
from qi_verify.proof.samples import with_sample_functions
from qi_verify.proof.signs import side_of, signs
from qi_verify.proof.splitting import fixed, points
from qi_verify.proof.subdivision import Negative, prove
from qi_verify.proof.terms import BINDERS, UNDEFINED, ZERO, Open, Term, add, mul, substitute, term, walk
from qi_verify.proof.terms import replace as replace_parts
from qi_verify.proof.writing import shown
from qi_verify.proof.zero import nonzero_value, one_sided

_BITS = 384
WEAK = Mode(weak=True)
_LEMMA_SECONDS = 2
_MAX_LISTED = 200  # values of an integer that are gone through one by one


def decide_sign(value: Any, where: Where = None, *, strict: bool = False, certify: bool = True) -> Decision:
    """Whether an expression is ≥ 0, or with `strict` > 0, on a set."""
    return decide_order(0, value, where, strict=strict, certify=certify)


def decide_order(
    left: Any,
    right: Any,
    where: Where = None,
    *,
    strict: bool = False,
    certify: bool = True,
    given: Given = (),
) -> Decision:
    """Whether left ≤ right, or with `strict` left < right, on a set. Both must be real and defined there.

    A derivative is read as a distribution, so that of a jump is an impulse.
    """
    if any(isinstance(expression(side), sp.MatrixBase) for side in (left, right)):
        raise InputError("an inequality needs two numbers; compare matrices entry by entry")
    try:
        sides = read(left), read(right)
        trial = _Trial(*sides, domain(where, sides, real=True, given=given), strict)
    except Open as reason:
        return Decision(None, reason=str(reason))
    provisos = *trial.domain.provisos, *one_sided(*sides)
    found = replace(trial.decision(), domain=str(trial.domain), provisos=provisos)
    if certify and found.holds is not None:
        with suppress(Open):
            return replace(found, certificate=limited(trial.certificate))
    return found


class _Refuted(Exception):
    pass


def require_real(f: Term, region: Region) -> Region:
    """The region, knowing that f is defined and real in all of it. Else it raises `Split` or `Open`."""
    fault = "is undefined" if f is UNDEFINED else ""
    for part, allowed in hazards(f, real=True):
        if (found := signs(part, region)) <= allowed:
            continue
        if found & allowed and is_placed(part, region):
            raise Split(part)
        wanted = [s for s in (1, -1) if s in allowed & found]
        if sign := next((s for s in wanted if _shown(s * part, region, 0 not in allowed, _stop)), None):
            region = replace(region, facts={**region.facts, part: allowed & {0, sign}})
        else:
            fault = "may be undefined or not real" if found & allowed else "is undefined or not real"
            break
    if fault or "undefined" in f.ops or COMPLEX in signs(f, region):
        settled(f, region, WEAK)  # the fault may lie in a branch that is not taken
        place = " and ".join(f"{x.head.name} = {shown(value)}" for x, value in region.values.items())
        raise Open(f"it {fault or 'may not be real'} {f'at {place}' if place else 'in a part of the set'}")
    return region


def _stop(point: Point) -> None:
    raise Open("it is negative")


def _shown(f: Term, region: Region, strict: bool, doubted: Callable[[Point], None]) -> bool:
    """By coefficients, with each atom as a variable of its own, or else by balls."""
    if not f.symbols or COMPLEX in signs(f, region):
        return False
    ring = Ring(f)
    ratio = ring.ratio(f)
    names = [atom if atom.op == "symbol" else variable("atom", j) for j, atom in enumerate(ring.atoms)]
    is_rational = names == ring.atoms
    with suppress(Open):
        try:
            if len(ratio.top) * len(ratio.bottom) < 400 or is_rational:
                plain = (
                    add(
                        *(
                            mul(term(str(c)), *(x ** int(n) for x, n in zip(names, powers, strict=False)))
                            for powers, c in p.terms()
                        )
                    )
                    for p in (ratio.top, ratio.bottom)
                )
                if all(COMPLEX not in signs(atom, region) for atom in ring.atoms):
                    box = {x: side_of(atom, region) for x, atom in zip(names, ring.atoms, strict=True)}
                    prove(next(plain) / next(plain), box, 2000 if is_rational else 40, strict=strict)
                    return True
        except Negative as negative:
            if is_rational:
                doubted(negative.point)
    with suppress(Open), precision(_BITS):
        return is_nonnegative(f, region, strict, doubted)
    return False


def _shown_on_a_chart(f: Term, region: Region, strict: bool, doubted: Callable[[Point], None]) -> bool:
    """On a box whose image holds the region."""
    values, box = flattened(region, names := set(f.symbols))
    f = substitute(f, values)

    def stop(point: Point) -> None:
        image = point | {x: substitute(value, point) for x, value in values.items()}
        doubted({x: at for x, at in image.items() if x in names and not at.symbols})
        _stop(point)

    defined = all(signs(part, box) <= allowed for part, allowed in hazards(f, real=True))
    return bool(values) and defined and _shown(f, box, strict, stop)


class _Trial:
    def __init__(self, left: Term, right: Term, where: Domain, strict: bool, is_lemma: bool = False) -> None:
        self.left, self.right, self.domain, self.strict = left, right, where, strict
        self.gap = right if left.whole == 0 else right - left
        self._wanted = POSITIVE if strict else NONNEGATIVE
        self._root, self._point = where.regions[0], None
        self._is_lemma = is_lemma

    def decision(self) -> Decision:
        try:
            try:
                limited(self.prove)
            except Open as reason:
                with suppress(Open):
                    limited(self._search)
                return Decision(None, reason=str(reason))
        except _Refuted as refuted:
            witness = refuted.args[0]
            with suppress(Open):
                witness = limited(self._worst) or witness
            return Decision(False, witness)
        return Decision(True)

    def certificate(self) -> Any:
        relation = "<" if self.strict else "<="
        if self._point is None:
            return certificates.of_statement(self.left, relation, self.right, self.domain.regions)
        return certificates.of_witness(self.left, relation, self.right, self._root, self._point)

    def prove(self) -> None:
        outcomes: list[Any] = []
        for root in self.domain.regions:
            self._root = root
            self._probe(self._root, 3)  # on the statement as it stands, and by none of the rules that follow
            outcomes += self._outcomes(root)
        for outcome in outcomes or [Open("the set is empty")]:
            if isinstance(outcome, Open):
                raise outcome

    def _outcomes(self, root: Region) -> list[Any]:
        mode = Mode(weak=True, rough=True)
        if not self.gap.symbols and self.gap.ops & BINDERS and signs(_by_arb(self.gap) or ZERO) == POSITIVE:
            return [None]
        found = list(over_cases([self.gap], root, self._case, mode))
        if "infinity" in self.gap.ops and any(isinstance(outcome, Open) for outcome in found):
            with suppress(Open):
                return list(over_cases([truncated(self.gap, root)], root, self._case, mode))
        return found

    def _search(self) -> None:
        for root in self.domain.regions:
            self._root = root
            self._probe(self._root, 40)

    def _worst(self) -> dict[str, str] | None:
        """The witness with the least value, where that is quick to find."""
        if len(self.gap.symbols) != 1 or self.gap.ops & BINDERS:
            return None
        found = over_cases(
            [-self.gap], self._root, lambda f, case: exact_candidates(f[0], case), Mode(rough=True)
        )
        candidates = [c for each in found if isinstance(each, list) for c in each if c.attained]
        try:
            best = greatest(candidates) if candidates else None
            if best and all(x in best.place and best.place[x].op == "number" for x in self.domain.symbols):
                self._try(best.place)
        except _Refuted as refuted:
            return refuted.args[0]
        return None

    def _probe(self, region: Region, tries: int) -> None:
        for point in points(region, self.domain.symbols, tries):
            with suppress(Open):
                self._try(point)

    def _try(self, point: Point) -> None:
        """Raises `_Refuted` if the statement as it was given fails at a point of the set."""
        gap, findings = with_sample_functions(self.gap)
        value = _by_arb(substitute(gap, point)) if gap.ops & BINDERS else None
        value = value or at_point(gap, point, WEAK)
        if value is None or value.op == "no limit":
            return
        if value.op == "infinity":
            fails, findings["value"] = value.head < 0, "-∞"
        elif gap.ops & {"derivative", "impulse"} and at_point(gap, point) in (None, UNDEFINED):
            # At a kink only an impulse counts, and at an end of the range only the derivative from inside.
            if any(
                point[x] in (self._root[x].low, self._root[x].high)
                for x in self.domain.symbols
                if x in _differentiated(gap)
            ):
                return
            large, larger = (ball(substitute(value, {IMPULSE: 10**n})) for n in (1000, 2000))
            fails, findings["value"] = (
                larger.imag == 0 and larger.real < large.real < 0,
                "-∞: an impulse, at a kink or jump",
            )
        else:
            found = signs(value) if not value.symbols and _is_finite(value) else self._wanted
            fails = not found & (self._wanted | {COMPLEX})
            findings["value"] = digits(value) if fails and 0 not in found else "0"
            if fails and self.left is not ZERO:
                findings["right − left"] = findings.pop("value")
        if fails and self.domain.admits(point) and not arb_objects(substitute(gap, point), value):
            self._point = point  # type: ignore[assignment]
            raise _Refuted({x.head.name: shown(point[x]) for x in self.domain.symbols} | findings)

    def _doubted(self, point: Point, region: Region) -> None:
        cases = [region]
        with suppress(Open):
            for x, at in point.items():
                cases = [
                    part for case in cases for part in ([case] if x in case.values else fixed(case, x, at))
                ]
            for case in cases:
                self._probe(case, 1)

    def _case(self, nodes: list[Term], region: Region) -> None:
        (f,) = nodes
        if f.op == "infinity" and f.head > 0:
            return
        try:
            if f.op in ("infinity", "no limit"):
                raise Open("it has no finite value")
            self._nonnegative(f, require_real(f, _knowing_operators(f, region)))
        except Open:
            self._probe(region, 8)
            raise

    def _nonnegative(self, f: Term, region: Region) -> None:
        """It returns only if that is shown."""
        if (found := signs(f, region)) <= self._wanted:
            return
        if not found & self._wanted or not f.symbols:
            raise Open("it found neither a proof nor a point at which it fails")
        if is_placed(f, region):
            raise Split(f)
        self._probe(region, 3)
        if not self.strict and vanishes_plainly(f, region):
            return
        for n in sorted(f.symbols):
            if (middle := region[n].halving_point(_MAX_LISTED)) is not None:
                raise Split(n - middle)
        if self._by_induction(f, region) or self._by_branches(f, region):
            return
        if any(part.op == "power" and part.args[1].symbols for part in walk(f)):
            plain = normal_form(f, region)
            if waves := [part for part in walk(plain) if part.op == "turn" and part.symbols]:
                raise Split(min(waves[0].symbols), 2)
            f = plain if any(part.op == "power" and part.args[0].whole == -1 for part in walk(f)) else f
            if signs(f, region) <= self._wanted:
                return
        if f.ops & BRANCHING and len(region.facts) < 6:
            settled(f, region, WEAK)
        several = sum(len(signs(factor, region)) > 1 for factor, _ in factorised(f)[1]) > 1
        if region.facts and several:
            raise Split(f)
        doubted = partial(self._doubted, region=region)
        with suppress(Open):
            if region.facts and _shown_on_a_chart(f, region, self.strict, doubted):
                return
        if _shown(f, region, self.strict, doubted):
            return
        if several:
            raise Split(f)
        raise Open("it found neither a proof nor a point at which it fails")

    def _by_branches(self, f: Term, region: Region) -> bool:
        """|u| ≤ b if u ≤ b and −u ≤ b, wherever the kinks lie."""
        kinks = [part for part in walk(f) if part.op in BRANCHING]
        if self._is_lemma or [part.op for part in kinks] != ["abs"] or f.ops & BINDERS:
            return False
        plain, (u,) = replace(region, values={}), kinks[0].args
        forms = (replace_parts(f, {kinks[0]: side * u}) for side in (1, -1))
        return COMPLEX not in signs(u, region) and all(_is_shown(g, plain, self.strict) for g in forms)

    def _by_induction(self, f: Term, region: Region) -> bool:
        """For sums, factorials and powers that grow with an integer. `f` is defined for all of them."""
        if self._is_lemma or not (f.raised or f.ops & {"sum", "rgamma", "binomial", "psi"}):
            return False
        for n in sorted(f.symbols):
            allowed, free = region[n], not any(n in fact.symbols for fact in region.facts)
            if free and allowed.kind == "integer" and allowed.low is not None and allowed.high is None:
                with suppress(Open, Split):
                    plain = replace(region, values={})
                    if any("sum" not in g.ops and _is_shown(g, plain, False) for g in steps(f, n, plain)):
                        return _is_shown(substitute(f, {n: allowed.low}), plain, self.strict)
        return False


def _is_shown(lemma: Term, region: Region, strict: bool) -> bool:
    """That a lemma fails refutes nothing."""
    with suppress(Open, _Refuted, Overrun), time_limit(_LEMMA_SECONDS, processor=True):
        _Trial(ZERO, lemma, Domain([region], sorted(lemma.symbols), {}), strict, is_lemma=True).prove()
        return True
    return False


def _by_arb(constant: Term) -> Term | None:
    """A form of an integral or a series whose sign Arb can tell, with no need of its value."""
    if constant.ops.isdisjoint({"integral", "infinity"}):
        return None
    found = nonzero_value(constant, thorough=False)
    return found if found and ball(found).imag.is_zero() else None


def _differentiated(node: Term) -> set[Term]:
    return {part.args[2] for part in walk(node) if part.op == "derivative"}


def _is_finite(constant: Term) -> bool:
    return constant.op == "number" or bool(ball(constant).is_finite())


def _knowing_operators(f: Term, region: Region) -> Region:
    """A sum or integral that has no closed form has the sign that all its terms share."""
    for part in (part for part in walk(f) if part.op in ("sum", "integral") and part.symbols <= f.symbols):
        body, x, low, high = part.args
        if part.symbols and signs(high - low + (part.op == "sum"), region) <= NONNEGATIVE:
            found = signs(body, between(region, x, low, high, integer=part.op == "sum"))
            if COMPLEX not in found:
                region.known[part] = found | {0}
    return region
