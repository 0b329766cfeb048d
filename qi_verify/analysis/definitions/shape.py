"""Whether a scheme interpolates, and whether it keeps the sign, the slope's sign and the curvature's.

Data whose r-th differences are not negative are sums of polynomials of degree below r, with any signs, and of
one spike (r = 0), step (r = 1) or hinge (r = 2) at each site. So these few data decide.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from math import prod
from typing import Any

import sympy as sp
from flint import fmpq, fmpq_poly

from qi_verify.analysis.definitions.cells import Cell, Line
from qi_verify.analysis.definitions.finding import Finding, outcome
from qi_verify.analysis.definitions.numbers import Undecided
from qi_verify.analysis.definitions.reproduction import shown
from qi_verify.analysis.definitions.shape_proofs import proof_of
from qi_verify.analysis.definitions.smoothness import is_zero, one_sided
from qi_verify.analysis.definitions.subject import BROKEN_LINE, SHARPENED, Subject, needs_values
from qi_verify.analysis.definitions.taylor import Model
from qi_verify.claims import Evidence, identity
from qi_verify.engines.profile import X

SHAPES = ("positive", "monotone", "convex")
POLYNOMIAL_DATA = ("all 1", "all -1", "t at each site t", "-t at each site t")
_NEAR = fmpq(1, 2**24)  # to a joint, where a jump or a kink shows
_FARTHEST = 24  # of the sites whose data are tried
_Witness = dict[str, Any]


def sign_finding(name: str, witness: _Witness | None, proof: Evidence | None, method: str = "") -> Finding:
    """A yes with its `proof`, or a no with its `witness`. The control is a scheme with the other answer."""
    other = BROKEN_LINE if witness else SHARPENED
    counter = _broken(SHAPES.index(name), other) if name in SHAPES else _missed_value(other)
    evidence = outcome(True, "The witness shows it.", witness=witness) if witness else proof
    assert evidence is not None
    return Finding(
        name=name,
        exact=not witness,
        words="no" if witness else "yes",
        evidence=replace(evidence, scope=""),
        method=method,
        variant="the same of linear interpolation" + " after the mask (−1/2, 2, −1/2)" * (not witness),
        control=outcome(
            bool(counter) == bool(witness),
            "There is a witness." if counter else "There is no witness.",
            witness=counter or {},
        ),
    )


def refuted(name: str, witness: _Witness) -> Finding:
    """A no whose witness comes from the precise tier, and not from balls."""
    found = sign_finding(name, witness, None, "The precise tier is applied to the data of the witness.")
    return replace(found, evidence=replace(found.evidence, exact=False))


def _missed_value(line: Line) -> _Witness | None:
    for site in line.sites if line.length else [fmpq(0)]:
        weights = {site: Model(fmpq_poly(0)), **line.at(site).weights}
        for other in sorted(weights, key=lambda t: abs(t - site)):
            if (weights[other] - int(other == site)).sign:
                return {"data": f"1 at {other}, and 0 elsewhere", "x": site, "Qf(x)": shown(weights[other])}
    return None


def interpolates(subject: Subject) -> Finding:
    line, witness = subject.symbolic, None
    first = line.cells[0]
    if first.scale != 1:
        proof = outcome(True, "A node's weight is infinite at the node.")
    else:
        witness = _missed_value(subject.line)
        proof = outcome(True, "Each basis function is 1 at its own site, and 0 at the others.")
        if not witness and not all(cell.fractions for cell in line.cells) and not _cardinal(first):
            subject.require_numbers()
            if any(weight.error > fmpq(1, 10**40) for weight in subject.line.at(fmpq(0)).weights.values()):
                raise Undecided("the weights at a node could not be told from 1 and 0")
            proof = replace(proof, exact=False, summary=f"{proof.summary} This was seen to 40 digits.")
    method = "The basis functions are evaluated at the sites."
    return sign_finding("interpolates", witness and subject.sample | witness, proof, method)


def _cardinal(cell: Cell) -> bool:
    values = {site: one_sided(weight, sp.S.Zero, 1) for site, weight in cell.raw.items()}
    own = values.pop(fmpq(0), sp.S.Zero)
    far = (identity(tail.formula, 0, {X: sp.Range(abs(tail.first), sp.oo)}).holds for tail in cell.tails)
    return (
        all(map(is_zero, values.values()))
        and all(far)
        and (not is_zero(own) if cell.fit == 0 else is_zero(own - 1))
    )


def _responses(line: Line, r: int, x: fmpq, corners: list[fmpq]) -> list[Model]:
    """Qf(x) for the spike, step or hinge at each corner; then for ±1 and ±x, as far as they count."""
    patch, shift = line.at(x), 0 if line.length else x.floor()
    weights, zero = {site + shift: weight for site, weight in patch.weights.items()}, Model(fmpq_poly(0))
    if r == 0:
        return [weights.get(corner, zero) for corner in corners]
    sums = [sum((patch.far(tail, m) for tail in patch.tails if tail.side > 0), zero) for m in range(r)]
    found, waiting = [], sorted(weights)
    for corner in reversed(corners):  # `sums` are the moments about x of the sites from the corner on
        while waiting and waiting[-1] >= corner:
            site = waiting.pop()
            sums = [total + weights[site] * (site - x) ** m for m, total in enumerate(sums)]
        found.append(sums[0] if r == 1 else sums[1] + sums[0] * (x - corner))
    lines = [patch.moment(0), patch.moment(1) + patch.moment(0) * x + x][:r] if r > 1 else [patch.moment(0)]
    lines[0] += 1
    return [*reversed(found), *(response * sign for response in lines for sign in (1, -1))]


def _tried(line: Line, r: int) -> Iterator[list[fmpq]]:
    """Groups of r + 1 points: first within the cells, and then about each joint."""
    cells = [cell for cell in line.cells if not line.length or 2 * cell.start <= line.length]
    points = [*line.inside(5, cells)]
    points += [] if line.length else [points[0] + 1, points[1] + 1]
    yield from (points[k : k + r + 1] for k in range(len(points) - r))
    for cell in cells:
        for first in range(-r - 1, 2):
            if (group := [cell.ends[0] + (first + k) * _NEAR for k in range(r + 1)])[
                0
            ] >= 0 or not line.length:
                yield group


def datum_name(r: int, corner: Any) -> str:
    hinge = f"t {'+' if corner < 0 else '-'} {abs(corner)}" if r == 2 and corner else "t"
    spike, step = f"1 at {corner}, and 0 elsewhere", f"0 below {corner}, and 1 from there on"
    return (spike, step, f"max({hinge}, 0) at each site t")[r]


def shape_witness(r: int, data: str, points: Iterable[Any], values: Iterable[str]) -> _Witness:
    fault = ("is negative", "falls", "is above its chord")[r]
    return {"data": data, "x": ", ".join(map(str, points)), "Qf(x)": ", ".join(values), "so Qf": fault}


def _broken(r: int, line: Line) -> _Witness | None:
    corners = [site for site in line.sites if line.length or abs(site) <= _FARTHEST]
    corners = corners[2:-2] if line.tails else corners
    names = [*(datum_name(r, corner) for corner in corners), *POLYNOMIAL_DATA]
    known: dict[fmpq, list[Model]] = {}
    for group in _tried(line, r):
        rows = [known.get(x) or known.setdefault(x, _responses(line, r, x, corners)) for x in group]
        factors = [1 / prod((x - other for other in group if other != x), start=fmpq(1)) for x in group]
        for name, *values in zip(names, *rows, strict=False):
            gap = sum(
                (value * factor for value, factor in zip(values, factors, strict=True)), Model(fmpq_poly(0))
            )
            if gap.sign < 0:
                # As many digits as it takes to see the fault.
                share = gap.size / max(map(abs, factors)) / max(value.size for value in values)
                digits = max(6, 3 + len(str((1 / share).floor())))
                return shape_witness(r, name, group, (shown(value, digits) for value in values))
    return None


def keeps(subject: Subject, r: int) -> Finding:
    witness, proof, doubt = None, None, None
    try:
        witness = _broken(r, subject.line)
    except Undecided as reason:
        doubt = reason
    if witness and subject.free:
        place = ", ".join(f"{name} = {value}" for name, value in subject.sample.items())
        raise Undecided(f"not for {place}, but {needs_values(subject.free)}")
    if not witness:
        proof = proof_of(subject, r)
        if proof.holds is False and not subject.free:
            witness = dict(proof.witness)
        elif not proof.holds:
            subject.require_numbers()
            raise doubt or Undecided("no witness against it was found, and no proof")
    method = (
        "The sign of each basis function, on each cell.",
        "The slope of the result for constant data and for each step, on each cell and across each joint.",
        "The curvature of the result for a line and for each hinge, on each cell and across each joint.",
    )[r]
    return sign_finding(SHAPES[r], witness, proof, method)
