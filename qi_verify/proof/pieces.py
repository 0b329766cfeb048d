"""Going through the cases of a statement: every branch, every kink, and every value that is special."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple, TypeVar

from qi_verify.proof.enclosures import outwards, span
from qi_verify.proof.guards import roots_of
from qi_verify.proof.parts import parts_of, square_root
from qi_verify.proof.reading import variable
from qi_verify.proof.regions import COMPLEX, NONNEGATIVE, NOUGHT, POSITIVE, REAL, Region, Signs, Split
from qi_verify.proof.rings import Pole, expanded
from qi_verify.proof.signs import signs
from qi_verify.proof.splitting import by_real_parts, by_remainder, by_whole_part, deciding, solved_for, split
from qi_verify.proof.terms import (
    BINDERS,
    HALF,
    INFINITY,
    UNDEFINED,
    ZERO,
    Open,
    Term,
    add,
    branches,
    call,
    cases,
    has_a_cut,
    rebuilt,
    scaled,
    slope,
    substitute,
    summands,
    walk,
)
from qi_verify.proof.writing import shown

Outcome = TypeVar("Outcome")
BRANCHING = frozenset({"cases", "abs", "sign", "floor"})
NO_NUMBER = ("infinity", "no limit")
_WAVES = frozenset({"sin", "cos"})
_UNSETTLED = BRANCHING | BINDERS | {"sinc", "impulse", "infinity", "re", "im"}
_MAX_CASES = 6000
_MAX_LISTED = 300  # values of an integer that are gone through one by one
_MAX_STEPS = 200  # of a floor


class Mode(NamedTuple):
    """How a statement is read."""

    weak: bool = False  # a jump has an impulse for its derivative, as statements of sign need
    rough: bool = False  # balls will do the rest: keep sinc, and kinks whose place is not known exactly


EXACT = Mode()


class _Settler:
    """Chooses each branch that the region decides, and works out sums, integrals, limits and derivatives."""

    def __init__(self, region: Region, mode: Mode) -> None:
        self.region, self.mode = region, mode
        self.wanted: list[Split] = []
        self._done: dict[Term, Term] = {}
        self._waiting: set[Term] = set()  # what holds a part that could not be settled yet

    def __call__(self, node: Term) -> Term:
        if (
            node.ops.isdisjoint(_UNSETTLED)
            and not node.raised
            and (node.total or node.ops.isdisjoint(_WAVES))
        ):
            return node
        if node not in self._done:
            try:
                self._done[node] = self._settled(node)
            except Split as wanted:
                self.wanted.append(wanted)
                self._done[node] = node
                self._waiting.add(node)
            except Pole:
                self._done[node] = UNDEFINED
        return self._done[node]

    def _settled(self, node: Term) -> Term:
        from qi_verify.proof import calculus  # which goes through cases in its turn

        if node.op == "impulse":
            if not self.mode.weak:
                raise Open("Dirac's δ has no value")
            return calculus.IMPULSE
        first = 2 if node.op in BINDERS else 0
        last = 1 if node.op == "cases" else len(node.args)
        args = [self(arg) for arg in node.args[first:last]]
        new = rebuilt(node, (*node.args[:first], *args, *node.args[last:]))
        if node.op not in BINDERS and any(arg.op in NO_NUMBER for arg in args):
            return self._with_infinity(node.op, args)
        if self._waiting.intersection(args):
            self._waiting.add(new)
            return new
        if new.op != node.op or not new.args:
            return new if new is node else self(new)
        if node.op in BINDERS:
            value = calculus.evaluate(new, self.region, self.mode)
            return value if value.op == node.op and value.args[1:] == new.args[1:] else self(value)
        if node.op == "sinc" and not self.mode.rough:
            return self(_sinc(new))
        if (
            node.op == "power"
            and args[1].op != "number"
            and signs(args[0], self.region) - {COMPLEX} == NOUGHT
        ):
            return self(ZERO ** args[1] + 0 * args[0])
        if _is_root_of_waves(new) and signs(args[0], self.region) <= REAL and args[0].total:
            with suppress(Open, Split):
                if (root := square_root(args[0], self.region)) is not None:
                    return self(call("abs", root) ** (2 * args[1]))
        if node.op in ("re", "im"):
            return self(parts_of(args[0], self.region)[node.op == "im"])
        if node.op == "floor":
            return self._floor(new)
        return self._branch(new) if node.op in BRANCHING else new

    def _with_infinity(self, op: str, args: list[Term]) -> Term:
        """A sum or a product of real numbers and ±∞, if it is ±∞ itself."""
        sides = [arg.head for arg in args if arg.op == "infinity"]
        rest = call(op, *(arg for arg in args if arg.op != "infinity")) if op in ("add", "mul") else UNDEFINED
        plain = rest.ops.isdisjoint({*NO_NUMBER, *BINDERS}) and not self._waiting.intersection(args)
        if plain and is_defined(rest, self.region) and COMPLEX not in (found := signs(rest, self.region)):
            if op == "add" and len(set(sides)) == 1:
                return INFINITY[sides[0]]
            if op == "mul" and found != NOUGHT:
                if len(found) > 1:
                    raise Split(rest)
                return INFINITY[math.prod(sides) * min(found)]
        raise Open("it does no such arithmetic with what is infinite, or has no limit")

    def _branch(self, node: Term) -> Term:
        guard, *values = branches(node)
        found = signs(guard, self.region)
        if COMPLEX in found and node.op != "cases":
            with suppress(Open):
                a, b = parts_of(guard, self.region)
                size = (a**2 + b**2) ** HALF
                return self(size if node.op == "abs" else cases(size, 0, 0, guard / size))
            return node
        if COMPLEX in found and values[0] is not values[2]:
            for wanted, allowed in hazards(guard, real=True):
                if len(signs(wanted, self.region) & REAL) > 1 and not signs(wanted, self.region) <= allowed:
                    raise Split(wanted)
            raise Open(f"{shown(guard)} is compared with 0, but may not be real")
        found = found - NOUGHT if node.op == "abs" and found != NOUGHT else found
        possible = {values[1 + sign] for sign in found & REAL}
        if len(possible) == 1:
            # A guard that is undefined somewhere keeps the whole undefined there.
            value = self(possible.pop())
            whole = value if guard.total or node.op == "abs" or value.op == "infinity" else value + 0 * guard
            if value in self._waiting:
                self._waiting.add(whole)
            return whole
        if self.mode.rough and not is_placed(guard, self.region):
            return node
        raise Split(guard)

    def _floor(self, node: Term) -> Term:
        region, parts = self.region, summands(expanded(node.args[0]))
        whole = add(*filter(region.is_integer, parts)) + 0 * node.args[0]
        u = add(*(part for part in parts if not region.is_integer(part)))
        if u.op == "number":
            return whole + call("floor", u)
        if shares := [
            (c, unit) for c, unit in map(scaled, summands(u)) if unit.symbols and region.is_integer(unit)
        ]:
            raise Split(
                min(min(unit.symbols) for _, unit in shares), math.lcm(*(c.denominator for c, _ in shares))
            )
        low, high = outwards(span(u, region.box(u.symbols)))
        if COMPLEX in signs(u, region) or low is None or high is None or high - low > _MAX_STEPS:
            if COMPLEX not in signs(u, region) and solved_for(u, region) and is_defined(u, region):
                raise Split(u, into="whole")
            return whole + call("floor", u) if any(map(region.is_integer, parts)) else node
        for step in range(math.floor(high), math.floor(low), -1):
            if (found := signs(u - step, region)) <= NONNEGATIVE:
                return whole + step
            if found != {-1}:
                raise Split(u - step)
        return whole + math.floor(low)


def _is_root_of_waves(node: Term) -> bool:
    halves = node.op == "power" and node.args[1].whole is None and (2 * node.args[1]).whole is not None
    return halves and bool(node.symbols and node.args[0].ops & _WAVES)


def is_placed(guard: Term, region: Region) -> bool:
    """Whether `guard` changes its sign at values of one symbol that are known exactly."""
    try:
        return guard.ops.isdisjoint(BRANCHING) and roots_of(deciding(guard, region)) is not None
    except Open:
        return False


def _sinc(node: Term) -> Term:
    t = variable("t", -1)
    form = call("sin", t) / t
    for _ in range(node.head):
        form = expanded(slope(form, t))
    at_zero = call("sinc", ZERO, head=node.head)
    return substitute(cases(t, form, at_zero, form), {t: node.args[0]})


def settled(node: Term, region: Region, mode: Mode = EXACT) -> Term:
    """Without the cases and operators that can be got rid of. Raises `Split` if that needs another sign."""
    settler = _Settler(region, mode)
    result = settler(node)
    if settler.wanted:
        raise settler.wanted[0]
    return result


def partly_settled(node: Term, region: Region, mode: Mode = EXACT) -> Term:
    return _Settler(region, mode)(node)


def over_cases(
    nodes: Sequence[Term], region: Region, work: Callable[[list[Term], Region], Outcome], mode: Mode = EXACT
) -> Iterator[Outcome | Open]:
    """What `work` finds in each case, or why a case was given up. `work` may raise `Split`."""
    stack: list[tuple[Any, Region]] = [(nodes, region)]
    for _ in range(_MAX_CASES):
        if not stack:
            return
        nodes, region = stack.pop()
        try:
            settler = _Settler(region, mode)
            nodes = [settler(substitute(node, region.values)) for node in nodes]
            try:
                if settler.wanted:
                    # Cuts of one range prune best, and those in the middle keep the tree shallow.
                    simple = [w for w in settler.wanted if len(w.guard.symbols) == 1] or settler.wanted
                    raise simple[len(simple) // 2]
                outcome = work(nodes, region)
            except Split as wanted:
                if not wanted.guard.symbols <= set().union(*(n.symbols for n in (*nodes, *region.facts))):
                    # It holds the variable of a sum or a limit, which must not be given a value here.
                    raise Open(f"it cannot tell the sign of {shown(wanted.guard)}") from None
                stack += [(nodes, case) for case in reversed(_cases(region, wanted))]
                continue
        except Open as reason:
            halves = _halves(nodes, region)
            stack += [(nodes, half) for half in reversed(halves)]
            yield from [] if halves else [reason]
        else:
            yield outcome
    yield Open("there are too many cases")


def _halves(nodes: Sequence[Term], region: Region) -> list[Region]:
    """What cannot be done for a symbol may yet be done for each of its few values."""
    for n in sorted(set().union(*(node.symbols for node in nodes)) - region.values.keys()):
        if (middle := region[n].halving_point(_MAX_LISTED)) is not None:
            return split(region, n - middle)
    return []


def _cases(region: Region, wanted: Split) -> list[Region]:
    if not (wanted.modulus or wanted.into):
        return split(region, wanted.guard)
    if wanted.modulus > 64 or any(x.head.name.count("′") > 2 for x in wanted.guard.symbols):
        raise Open("there are too many remainders to go through")
    if wanted.into:
        return (by_real_parts if wanted.into == "parts" else by_whole_part)(region, wanted.guard)
    return by_remainder(region, wanted.guard, wanted.modulus, range(wanted.modulus))


def hazards(node: Term, region: Region | None = None, *, real: bool = False) -> list[tuple[Term, Signs]]:
    """Terms, and the signs that they must have for `node` to be defined, or defined and `real`."""
    found: dict[tuple[Term, Signs], None] = {}
    nonzero = (REAL - NOUGHT) | (frozenset() if real else {COMPLEX})
    inside = {part for binder in walk(node) if binder.op in BINDERS for part in [binder.args[1]]}
    for part in walk(node):
        if part.total or not part.symbols.isdisjoint(inside):
            continue
        if part.op == "psi" or (part.op == "binomial" and not (region or Region()).is_integer(part.args[1])):
            found[call("rgamma", part.args[0] + (part.op == "binomial")), nonzero] = None
        if part.op == "bessel" and has_a_cut(part):
            found[part.args[0], POSITIVE if real else nonzero] = None
        if part.op not in ("log", "power"):
            continue
        base, exponent = part.args[0], part.args[1] if part.op == "power" else None
        if exponent is None:
            found[base, POSITIVE if real else nonzero] = None
        elif exponent.op != "number":
            if region is None or not signs(exponent, region) <= NONNEGATIVE:
                found[base, nonzero] = None  # 0 is a case of its own; `signs` tells whether it is real
        elif exponent.whole is None and real:
            found[base, POSITIVE if exponent.head < 0 else NONNEGATIVE] = None
        elif exponent.head < 0:
            found[base, nonzero] = None
    return list(found)


def with_poles_of(node: Term, x: Term, value: Term) -> Term:
    """`value`, which was worked out from `node`, but undefined wherever a part that is free of x is."""
    fixed = (part for part, _ in hazards(node) if x not in part.symbols)
    return (
        value if value.op in NO_NUMBER or "cases" in node.ops else add(value, *(0 / part for part in fixed))
    )


def is_defined(node: Term, region: Region, *, real: bool = False) -> bool:
    """Whether a settled term is defined in all of the region or in none of it. Else it raises `Split`."""
    if "undefined" in node.ops:
        return False
    for wanted, allowed in hazards(node, region, real=real):
        if not (found := signs(wanted, region)) & allowed:
            return False
        if not found <= allowed:
            raise Split(wanted)
    return True
