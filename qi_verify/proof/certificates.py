"""Writing certificates. One is handed out only after `checker` has accepted it."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from qi_verify.proof import checker
from qi_verify.proof.charts import Chart, chart_of
from qi_verify.proof.guards import roots_of
from qi_verify.proof.induction import linear_parts, recurrences
from qi_verify.proof.integrals import between
from qi_verify.proof.normal import Normaliser
from qi_verify.proof.notation import Writer
from qi_verify.proof.pieces import BRANCHING
from qi_verify.proof.positivity import Box
from qi_verify.proof.primitives import of_polynomial
from qi_verify.proof.regions import NONZERO, Range, Region, Split
from qi_verify.proof.rings import Ring, expanded, factorised, powers_of
from qi_verify.proof.signs import side_of
from qi_verify.proof.subdivision import LEAF, Negative, cut_at, irrational_zeros, prove, signs_on
from qi_verify.proof.sums import written_out
from qi_verify.proof.telescoping import step
from qi_verify.proof.terms import (
    BINDERS,
    Open,
    Term,
    branches,
    call,
    mul,
    rebuilt,
    slope,
    substitute,
    term,
    walk,
)
from qi_verify.proof.terms import replace as replace_parts

Proof = dict[str, Any]
Certificate = dict[str, Any]
_FEW_CELLS, _MAX_CELLS = 40, 4000
_MAX_SLANTS = 8  # cuts before the last slanted one


def sealed(proofs: Sequence[Proof]) -> Certificate:
    content = {"format": checker.FORMAT, "holds": proofs[0]["kind"] != "witness", "proofs": list(proofs)}
    return content | {"sha256": checker.digest(content)}


def joined(parts: Mapping[str, Mapping[str, Any] | None]) -> Certificate | None:
    """One certificate for named parts, if each has one. A proof that recurs is kept once."""
    proofs: dict[str, Proof] = {}
    for name, part in parts.items():
        if part is None:
            return None
        for proof in part["proofs"]:
            label = ": ".join(filter(None, (str(name), proof.get("name"))))
            proofs.setdefault(repr({**proof, "name": ""}), {**proof, "name": label})
    return sealed(list(proofs.values())) if proofs else None


def _differentiated(node: Term) -> Term:
    """With the rules of differentiation applied, where there is no kink."""
    if "derivative" not in node.ops:
        return node
    args = [_differentiated(arg) for arg in node.args]
    if node.op != "derivative":
        return rebuilt(node, args)
    body, x, at = args
    if body.ops & (BRANCHING | BINDERS):
        raise Open("a certificate cannot hold this derivative")
    for _ in range(node.head):
        body = slope(body, x)
    return substitute(body, {x: at})


def _plain(region: Region, *nodes: Term) -> Chart:
    """A box with rational ends that holds the region."""
    names = sorted(set().union(*(node.symbols for node in nodes)), key=lambda x: (x.head.name, x))
    real = {x: (region[x], side_of(x, region)) for x in names if region[x].kind != "complex"}
    ranges = {
        x: replace(allowed, low=allowed.low and term(side.low), high=allowed.high and term(side.high))
        for x, (allowed, side) in real.items()
    }
    return Chart(ranges, ranges, {})


def _accepted(
    kind: str, left: Term, relation: str, right: Term, chart: Chart, **content: Any
) -> Proof | None:
    write = Writer()
    proof: Proof = {
        "kind": kind,
        "left": write.formula(left),
        "relation": relation,
        "right": write.formula(right),
    }
    proof["where"] = {write(x): _interval(allowed, write) for x, allowed in chart.ranges.items()}
    proof["integers"] = [write(x) for x, allowed in chart.ranges.items() if allowed.kind == "integer"]
    if "point" in content:
        content["point"] = {write(x): value for x, value in content["point"].items()}
    proof |= write.plain(content)
    try:
        checker.check_proof(proof)
    except (checker.Wrong, checker.Unreadable, ValueError, SyntaxError, RecursionError):
        return None
    return proof


def _interval(allowed: Range, write: Writer) -> str:
    low, high = (
        write.formula(end) if end else far for end, far in ((allowed.low, "-oo"), (allowed.high, "oo"))
    )
    return f"{'[('[allowed.low_open]}{low}, {high}{'])'[allowed.high_open]}"


def of_statement(left: Term, relation: str, right: Term, regions: Sequence[Region]) -> Certificate | None:
    """For a statement that holds, if it is within the checker's reach."""
    proofs = []
    with suppress(Open, Split, Negative, ValueError):
        for region in regions:
            sides = [substitute(_differentiated(side), region.values) for side in (left, right)]
            proof = next(filter(None, _proofs(sides[0], relation, sides[1], region)), None)
            if proof is None:
                return None
            proofs.append(proof)
        return sealed(proofs)
    return None


def of_witness(
    left: Term, relation: str, right: Term, region: Region, point: dict[Term, Term]
) -> Certificate | None:
    """For a statement that fails at a rational point, with a rational value."""
    with suppress(Open, ValueError):
        left, right = (substitute(_differentiated(side), region.values) for side in (left, right))
        point = {x: point[x] for x in sorted(left.symbols | right.symbols, key=lambda x: x.head.name)}
        value = substitute(left - right, point)
        roots = any(
            part.op == "power" and part.args[1].op == "number" and part.args[1].whole is None
            for part in walk(value)
        )
        if not roots and all(at.op == "number" for at in point.values()):
            proof = _accepted("witness", left, relation, right, _plain(region, left, right), point=point)
            return proof and sealed([proof])
    return None


def _proofs(left: Term, relation: str, right: Term, region: Region) -> Iterator[Proof | None]:
    gap, box = right - left, _plain(region, left, right)
    if any(part.op == "sum" and expanded(part.args[3] - part.args[2]).whole is None for part in walk(gap)):
        for _ in range(8) if relation == "=" else ():
            try:
                yield from _by_recurrence(left, right, box, region)
                return
            except Split as wanted:  # the checker takes a base such as 1 − x as a function that is not 0
                nonzero = dict.fromkeys((part for part, _ in factorised(wanted.guard)[1]), NONZERO)
                region = replace(region, facts=region.facts | nonzero)
        return
    exact, gap = chart_of(region, set(gap.symbols)), _unrolled(gap)
    # On the plain box the statement is the simpler and the stronger one, but it may well be false there.
    for chart, cells in ((box, _FEW_CELLS), (exact, _MAX_CELLS)) if exact.values else ((box, _MAX_CELLS),):
        with suppress(Open, Negative):
            sides = {x: side_of(x, Region(chart.plain)) for x in chart.plain}
            tree = _Tree(relation, cells).of(_with_prime_roots(substitute(gap, chart.values)), sides)
            yield _accepted(
                "identity" if relation == "=" else "sign", left, relation, right, chart, tree=tree
            )


def _with_prime_roots(node: Term) -> Term:
    """√24 as 2·√2·√3, as the checker writes it."""
    roots = (part for part in walk(node) if part.op == "power" and all(u.op == "number" for u in part.args))
    return replace_parts(node, {part: Normaliser(Region())(part) for part in roots})


def _unrolled(node: Term) -> Term:
    """With its sums of a known length, and its integrals of polynomials, worked out."""
    if node.ops.isdisjoint({"sum", "integral"}):
        return node
    if node.op not in ("sum", "integral"):
        return rebuilt(node, map(_unrolled, node.args))
    body, x, low, high = node.args
    if node.op == "sum":
        return _unrolled(written_out(body, x, low, (expanded(high - low).whole or 0) + 1))
    if (primitive := of_polynomial(_unrolled(body), x)) is None:
        raise Open("the checker integrates polynomials alone")
    return substitute(primitive, {x: _unrolled(high)}) - substitute(primitive, {x: _unrolled(low)})


class _Tree:
    """Cuts the box until the checker can tell each branch, and then the sign."""

    def __init__(self, relation: str, cells: int) -> None:
        self._relation, self._left = relation, cells

    def of(self, gap: Term, box: Box, assumed: tuple[tuple[Term, int], ...] = (), depth: int = 0) -> Proof:
        self._left -= 1
        if self._left < 0 or depth > 150:
            raise Open("there are too many cells for a certificate")
        points = {x: side.low for x, side in box.items() if side.is_point}
        unsure: list[Term] = []
        gap = _chosen(
            substitute(gap, points), box, {substitute(g, points): s for g, s in assumed}, unsure, {}
        )
        if not unsure:
            if self._relation == "=" or any(atom.symbols and atom not in box for atom in Ring(gap).atoms):
                return LEAF  # with roots and exponentials, the checker sees only what the coefficients show
            return prove(gap, box, self._left, strict=self._relation == "<")
        lines = [line for guard in unsure for part, _ in factorised(guard)[1] if (line := roots_of(part))]
        cuts = sorted(
            {(x, r.head) for x, _, roots in lines for r in roots if r.op == "number" and box[x].has(r.head)}
        )
        if not cuts:
            for x, at in _slants(unsure[0], box) if not assumed and depth < _MAX_SLANTS else ():
                with suppress(Negative):
                    parts = [
                        self.of(_with_prime_roots(substitute(gap, {x: value})), part, (), depth + 1)
                        for value, part in cut_at(x, at, box)
                    ]
                    return {"slant": [x, at], "parts": parts}
            with suppress(Negative):  # each branch may hold on the whole cell, wherever the kink lies
                parts = [self.of(gap, box, (*assumed, (unsure[0], sign)), depth + 1) for sign in (-1, 0, 1)]
                return {"guard": unsure[0], "parts": parts}
            x = max(unsure[0].symbols, key=lambda x: box[x].urgency)
            cuts = [(x, box[x].middle)]
        x, at = cuts[len(cuts) // 2]
        return {
            "cut": [x, at],
            "parts": [self.of(gap, {**box, x: s}, assumed, depth + 1) for s in box[x].parts(at)],
        }


def _slants(guard: Term, box: Box) -> Iterator[tuple[Term, Term]]:
    """A symbol, and a formula for it at which the guard is 0."""
    for factor, _ in factorised(guard)[1]:
        yield from irrational_zeros(factor, box)
        for x in sorted(factor.symbols) if len(factor.symbols) > 1 else ():
            line, whole = powers_of(factor, x), box[x].low is None and box[x].high is None
            if line and len(line) == 2 and line[1].op == "number" and whole and not box[x].integer:
                yield x, expanded(-line[0] / line[1])


def _chosen(
    node: Term, box: Box, assumed: dict[Term, int], unsure: list[Term], done: dict[Term, Term]
) -> Term:
    """With each branch that the checker would choose. The guards that it could not tell go into `unsure`."""
    if node.ops.isdisjoint(BRANCHING) or node in done:
        return done.get(node, node)
    if node.op not in ("cases", "abs", "sign"):
        done[node] = rebuilt(node, (_chosen(arg, box, assumed, unsure, done) for arg in node.args))
        return done[node]
    guard, *values = branches(node)
    done[node] = node
    if (guard := _chosen(guard, box, assumed, unsure, done)).ops.isdisjoint(BRANCHING):
        ring = Ring(guard)
        above, below = (signs_on(ring, p, box) for p in (ring.ratio(guard).top, ring.ratio(guard).bottom))
        found = {assumed[guard]} if guard in assumed else {a * b for a in above for b in below if b}
        possible = {values[1 + sign] for sign in (found - {0} or found if node.op == "abs" else found)}
        if len(possible) == 1:
            done[node] = _chosen(possible.pop(), box, assumed, unsure, done)
        else:
            unsure.append(guard)
    return done[node]


def _in_factors(node: Term) -> Term:
    scale, parts = factorised(node)
    return mul(scale, *(part**n for part, n in parts))


def _by_recurrence(left: Term, right: Term, box: Chart, region: Region) -> Iterator[Proof | None]:
    """For one sum against a closed form. A factor before the sum goes inside it."""
    left, right = (left, right) if "sum" in left.ops else (right, left)
    parts = linear_parts(left - right)
    if parts is None or len(parts) != 1:
        return
    total, factor = parts[0]
    body, k, low, high = total.args
    rest = expanded(total * factor - left)
    body, right = _in_factors(factor) * body, expanded(right + rest) if "sum" in right.ops else right + rest
    inside = between(region, k, low, high, integer=True)
    if body.ops & (BINDERS | BRANCHING) or (ratio := step(body, k, inside)) is None:
        return
    for n in sorted(low.symbols | high.symbols):
        if (first := box.ranges[n].low) is None or box.ranges[n].high is not None:
            continue
        for weights, multiple in recurrences(body, ratio, k, n, inside):
            for margin, later in ((1, 2), (2, 4), (3, 8)):
                proof = {"variable": n, "start": int(first.head) + later, "margin": margin}
                proof |= {"weights": weights, "partial": _in_factors(multiple) * body}
                yield _accepted("recurrence", call("sum", body, k, low, high), "=", right, box, **proof)
