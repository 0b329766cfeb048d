"""The sets on which users state things, as regions and in words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import sympy as sp

from qi_verify.errors import InputError, LimitError
from qi_verify.proof.reading import read
from qi_verify.proof.regions import NONNEGATIVE, POSITIVE, Region, Signs
from qi_verify.proof.splitting import bounded, by_remainder, fixed, restricted
from qi_verify.proof.terms import Open, Term, symbol, walk
from qi_verify.proof.writing import written

_PLAIN_FACTS = (
    "real",
    "integer",
    "even",
    "odd",
    "positive",
    "negative",
    "nonnegative",
    "nonpositive",
    "nonzero",
)
_MAX_PARTS = 10_000
Where = Mapping[Any, Any] | None
Given = Sequence[tuple[Term, Signs]]  # premises: terms, and the signs that they have


@dataclass(frozen=True)
class Domain:
    """Regions whose union holds the set. `sets` is what the user gave for some of the `symbols`."""

    regions: list[Region]
    symbols: list[Term]
    sets: dict[Term, Any]

    def admits(self, point: Mapping[Term, Term]) -> bool:
        """Whether a point of a region meets the assumptions that no range expresses, such as being prime."""
        return all(_meets(written(point[x]), x.head) for x in self.symbols)

    @property
    def is_exact(self) -> bool:
        """Whether the regions hold nothing but the set, apart from 0 for a symbol that is not 0."""
        return all(is_plain(x.head) for x in self.symbols)

    @property
    def provisos(self) -> tuple[str, ...]:
        """Which of the reals count as integers just because they end a sum."""
        narrowed = (x for x in self.symbols if any(region[x].kind == "integer" for region in self.regions))
        intervals = (x for x in narrowed if x in self.sets and self.sets[x].has(sp.Interval))
        return tuple(f"{x.head.name} is an integer" for x in intervals if not x.head.is_integer)

    def __str__(self) -> str:
        words = [
            f"{x.head.name} in {_in_words(self.sets[x])}"
            if x in self.sets
            else declared(x.head, self.regions[0][x].kind)
            for x in self.symbols
        ]
        return ", ".join(words)


def domain(where: Where, nodes: Iterable[Term], *, real: bool = False, given: Given = ()) -> Domain:
    """For the symbols of `nodes`. With `real`, each must be real by its assumptions or by `where`."""
    nodes = [*nodes, *(node for node, _ in given)]
    used = set().union(*(node.symbols for node in nodes))
    sets = _sets(where, used)
    used |= {symbol(name) for each in sets.values() for name in each.free_symbols}
    symbols = sorted(used, key=lambda x: (x.head.name, x))
    region = Region()
    for x, kind in _implied_kinds(nodes).items():
        if x in used and region[x].kind != kind and (kind == "integer" or region[x].kind == "complex"):
            region = _as_kind(region, x, kind)
    for x in symbols:
        if region[x].kind == "complex" and (
            x in sets or any(x.head in s.free_symbols for s in sets.values())
        ):
            region = _as_kind(region, x, "real")
    if real and (missing := [x.head.name for x in symbols if region[x].kind == "complex"]):
        raise InputError(
            f"there are no values for {', '.join(missing)}; give a range, or make the symbol real"
        )
    regions = [region]
    for x in sorted(sets.keys() & used, key=lambda x: (bool(sets[x].free_symbols), x)):
        regions = [part for each in regions for part in _within(each, x, sets[x])]
        if len(regions) > _MAX_PARTS:
            raise LimitError(f"the set has more than {_MAX_PARTS:,} parts; give intervals or ranges")
        if not regions:
            raise InputError(f"no value in {_in_words(sets[x])} is allowed for {declared(x.head)}")
    for x in symbols:
        for remainder in (r for r, name in enumerate(("even", "odd")) if x.head.assumptions0.get(name)):
            regions = [
                p
                for each in regions
                for p in ([each] if x in each.values else by_remainder(each, x, 2, [remainder]))
            ]
    for node, allowed in given:
        regions = [part for each in regions for part in restricted(each, node, allowed)]
    if not regions:
        raise Open("its premises contradict each other")
    return Domain(regions, symbols, sets)


def _implied_kinds(nodes: list[Term]) -> dict[Term, str]:
    """A symbol that is compared, or that ends an integral, is real; one that ends a sum is an integer."""
    kinds: dict[Term, str] = {}
    for part in (
        walk(*nodes) if any(node.ops & {"cases", "sum", "product", "integral"} for node in nodes) else ()
    ):
        if part.op in ("sum", "product"):
            ends = (end for end in part.args[2:] if end.ops <= {"symbol", "number", "add"})
            kinds |= {x: "integer" for end in ends if len(end.symbols) == 1 for x in end.symbols}
        elif part.op == "integral" and not part.args[0].total:
            kinds = dict.fromkeys(part.args[2].symbols | part.args[3].symbols, "real") | kinds
        elif part.op == "cases" and part.args[1] is not part.args[3] and not part.args[0].ops & {"abs", "i"}:
            kinds = dict.fromkeys(part.args[0].symbols, "real") | kinds
    return kinds


def _as_kind(region: Region, x: Term, kind: Any) -> Region:
    old = region[x]
    new = replace(old, kind=kind)
    for side in (-1, 1):
        end, is_open = old.end(side)
        new = new if end is None else new.cut(side, end, is_open)
    return region.having(x, new)


def _sets(where: Where, used: set[Term]) -> dict[Term, Any]:
    if not isinstance(where, Mapping | None):
        raise InputError(f"where must map symbols to sets, as {{x: Interval(0, 1)}} does, not {where!r}")
    sets = {}
    for name, given in (where or {}).items():
        namesakes = [x for x in used if x.head.name == getattr(name, "name", name)]
        if isinstance(name, str) and len(namesakes) == 1:
            name = namesakes[0].head
        if not isinstance(name, sp.Symbol):
            raise InputError(f"where has the key {name!r}, which is no symbol of the statement")
        if namesakes and symbol(name) not in namesakes:
            raise InputError(
                f"the {name} of where and that of the statement have different assumptions; use one symbol"
            )
        sets[symbol(name)] = _as_set(given, name)
    return sets


def _as_set(given: Any, name: Any) -> Any:
    if isinstance(given, range):
        return sp.Range(given.start, given.stop, given.step)
    if isinstance(
        given, sp.Set
    ):  # intervals that touch are joined, since a derivative looks across the joint
        return sp.Union(*given.args) if isinstance(given, sp.Union) else given
    try:
        if isinstance(given, str):
            raise TypeError
        listed = [
            v if isinstance(v, sp.Expr) and not v.is_Float else sp.Rational(v) for v in map(_number, given)
        ]
    except (TypeError, ValueError):
        raise InputError(
            f"the values of {name} must be a SymPy set or a list of numbers, not {given!r}"
        ) from None
    if sp.nan in listed:
        raise InputError(f"the values of {name} hold NaN")
    if not listed:
        raise InputError(f"there is nothing to check: the list of values for {name} is empty")
    for value in (v for v in listed if v.is_finite and _is_ruled_out(v, name)):
        kind = "no integer" if name.is_integer and not value.is_integer else "not allowed"
        raise InputError(f"{value} is {kind}, and the statement is for {declared(name)}; leave it out")
    if isinstance(given, set | frozenset):
        return sp.FiniteSet(*listed)
    if len(listed) == 2 and not all(v.is_number for v in listed):
        return sp.Interval(*listed)
    return sp.Interval(sp.Min(*listed), sp.Max(*listed))


def _number(value: Any) -> Any:
    return (
        {float("inf"): sp.oo, float("-inf"): -sp.oo}.get(value, value) if isinstance(value, float) else value
    )


def _within(region: Region, x: Term, given: Any) -> list[Region]:
    if isinstance(given, sp.Union):
        return [part for each in given.args for part in _within(region, x, each)]
    if isinstance(given, sp.FiniteSet) or given is sp.S.EmptySet:
        return [
            part
            for value in given
            if not _is_ruled_out(value, x.head)
            for part in fixed(region, x, read(value))
        ]
    if isinstance(given, sp.Intersection):
        regions = [region]
        for each in given.args:
            regions = [part for case in regions for part in _within(case, x, each)]
        return regions
    if isinstance(given, sp.Complement) and isinstance(given.args[1], sp.FiniteSet):
        regions = _within(region, x, given.args[0])
        for value in given.args[1]:
            regions = [p for each in regions for p in restricted(each, x - read(value), frozenset({-1, 1}))]
        return regions
    if isinstance(given, sp.Interval) or given is sp.S.Reals:
        return _between(region, x, (given.start, given.left_open), (given.end, given.right_open))
    if given in (sp.S.Integers, sp.S.Naturals, sp.S.Naturals0):
        return _between(_as_kind(region, x, "integer"), x, (given.inf, False), (sp.oo, True))
    if isinstance(given, sp.Range) and (given.step == 1 or not given.free_symbols):
        if not given.free_symbols and given.is_empty:
            return []
        low, high = (given.start, given.stop - 1) if given.free_symbols else (given.inf, given.sup)
        regions = _between(_as_kind(region, x, "integer"), x, (low, False), (high, False))
        step, first = abs(int(given.step)), low if low.is_finite else high
        return [
            p
            for each in regions
            for p in (
                [each] if step == 1 or x in each.values else by_remainder(each, x, step, [int(first) % step])
            )
        ]
    raise InputError(f"{x.head} needs an Interval, a Range, a FiniteSet or a union of these, not {given}")


def _between(region: Region, x: Term, *ends: tuple[Any, Any]) -> list[Region]:
    regions = [region]
    for side, (end, is_open) in zip((-1, 1), ends, strict=True):
        if (at := read(end)).op != "infinity":
            try:
                regions = [part for each in regions for part in _ending(each, x, side, at, bool(is_open))]
            except Open as reason:
                raise InputError(f"{end} cannot be an end of a range: {reason}") from None
    return regions


def _ending(region: Region, x: Term, side: int, at: Term, is_open: bool) -> list[Region]:
    if at.symbols or x in region.values:
        return restricted(region, side * (at - x), POSITIVE if is_open else NONNEGATIVE)
    return bounded(region, x, side, at, is_open)


def _meets(value: Any, name: Any) -> bool:
    return all(getattr(value, f"is_{fact}") == wanted for fact, wanted in name.assumptions0.items())


def is_plain(name: Any) -> bool:
    """Whether a kind, a sign and a parity say all that was assumed of a symbol."""
    plain = {fact: name.assumptions0[fact] for fact in _PLAIN_FACTS if name.assumptions0.get(fact)}
    return bool(sp.Symbol("x", **plain).assumptions0 == name.assumptions0)


def _is_ruled_out(value: Any, name: Any) -> bool:
    """Where SymPy cannot tell, the value stays in the set."""
    facts = name.assumptions0.items()
    return bool(value.is_number) and any(
        getattr(value, f"is_{fact}") is (not wanted) for fact, wanted in facts
    )


def declared(name: Any, kind: str = "complex") -> str:
    """In words. The statement may have made a narrower `kind` of it."""
    signs = [
        s
        for s in ("positive", "negative", "nonnegative", "nonpositive", "nonzero")
        if name.assumptions0.get(s)
    ]
    kinds = [
        k
        for k in ("prime", "even", "odd", "integer", "rational", "real")
        if name.assumptions0.get(k) or k == kind
    ]
    words = signs[:1] + [kind for kind in kinds[:1] if kind != "real" or not signs]
    return " ".join(["any", *words, name.name])


def _in_words(given: Any) -> str:
    if isinstance(given, sp.Interval):
        text = "[("[bool(given.left_open)] + f"{given.start}, {given.end}" + "])"[bool(given.right_open)]
    elif isinstance(given, sp.Union):
        text = " ∪ ".join(map(_in_words, given.args))
    elif isinstance(given, sp.Range) and given.start.is_Integer and given.step > 0 and given.stop is sp.oo:
        text = f"{{{given.start}, {given.start + given.step}, …}}"
    elif isinstance(given, sp.Range) and given.step == 1:
        text = f"{{{given.start}, …, {given.stop - 1}}}"
    else:
        text = str(given)
    return text.replace("oo", "∞") if given.has(sp.oo, -sp.oo) else text
