"""A scheme on a line, with what its findings share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp
from flint import fmpq

from qi_verify.analysis.definitions import lines
from qi_verify.analysis.definitions.cells import Cell, Line
from qi_verify.analysis.definitions.finding import Finding
from qi_verify.analysis.definitions.numbers import Undecided
from qi_verify.analysis.kernels import KernelAnalysis, analyze_kernel
from qi_verify.claims import identity
from qi_verify.define.divided_differences import Differences
from qi_verify.define.lattice_sums import Shifts
from qi_verify.define.local_fits import LocalFit
from qi_verify.define.splines import Spline
from qi_verify.define.stated import Stated, Values
from qi_verify.engines.judged import power_of
from qi_verify.engines.least_squares import choose_support
from qi_verify.engines.profile import Profile, X
from qi_verify.errors import InputError

_LATTICE = "equally spaced nodes without ends"


def _hat(mask: Mapping[int, sp.Expr]) -> Line:
    weights: dict[fmpq, sp.Expr] = {}
    for offset, share in mask.items():
        for node, weight in ((0, 1 - X), (1, X)):
            weights[fmpq(node + offset)] = weights.get(fmpq(node + offset), 0) + share * weight
    return Line([Cell(sp.S.Zero, sp.S.One, weights)])


# The controls: the first interpolates and keeps every shape, and the second does neither.
BROKEN_LINE = _hat({0: sp.S.One})
SHARPENED = _hat({-1: -sp.S.Half, 0: sp.Integer(2), 1: -sp.S.Half})


@dataclass(eq=False)
class Subject:
    """`line` has numbers for all parameters: for those that are `free`, arbitrary ones.

    In `general`, every parameter that the user did not set is a symbol; in `symbolic`, only the free ones.
    The definition itself reproduces the degree `built_in` on any nodes.
    """

    line: Line
    scope: str = _LATTICE
    values: Values = field(default_factory=dict)
    free: tuple[sp.Symbol, ...] = ()
    general: Line | None = None
    built_in: int = -1
    kernel: sp.Expr | None = None  # ψ, if the basis functions are its shifts
    profile: Profile | None = None  # the same in pieces, for numbers
    phi: Profile | None = None  # if ψ is its second difference
    found: dict[str, Finding] = field(default_factory=dict)

    @cached_property
    def symbolic(self) -> Line:
        if not self.free:
            return self.line
        if self.general is None:
            self.require_numbers()
        fixed = {symbol: value for symbol, value in self.values.items() if symbol not in self.free}
        cells = (self.general or self.line).cells
        return Line(
            [
                Cell(
                    c.start, c.end, {t: w.xreplace(fixed) for t, w in c.raw.items()}, c.fit, c.tails, c.scale
                )
                for c in cells
            ]
        )

    @property
    def sample(self) -> dict[str, Any]:
        """The arbitrary values, for a witness."""
        return {symbol.name: self.values[symbol] for symbol in self.free}

    def require_numbers(self) -> None:
        if self.free:
            raise Undecided(needs_values(self.free))

    def value(self, name: str) -> Any:
        """That of an earlier finding, or None."""
        return self.found[name].exact if name in self.found and self.found[name].established else None

    @property
    def order(self) -> int:
        if (degree := self.value("degree")) is None:
            raise Undecided("it needs the degree, which is undecided")
        return int(degree) + 1

    @cached_property
    def by_fourier(self) -> KernelAnalysis | None:
        """What `qi-verify kernel` finds of ψ."""
        return None if self.kernel is None else of_kernel(self.kernel, 1)


def needs_values(free: tuple[sp.Symbol, ...]) -> str:
    options = " ".join(f"-p {symbol}=VALUE" for symbol in free)
    return f"it may depend on {' and '.join(map(str, free))}; give {options}"


def of_kernel(kernel: sp.Expr, dim: int) -> KernelAnalysis | None:
    try:
        return analyze_kernel(kernel, dim)
    except InputError:
        return None


def subject_of(definition: Stated, given: Values) -> Subject:
    """`given` are the values that the user set; they are among the definition's defaults."""
    if isinstance(definition, Spline):
        scope = "any large number of equal knots, up to both ends"
        return Subject(lines.spline(definition), scope, built_in=definition.exact_on)
    values = definition.sample()
    free = tuple(symbol for symbol in values if symbol not in definition.defaults)
    if isinstance(definition, LocalFit):
        return _local_fit(definition, values, free)
    if isinstance(definition, Differences):
        phi = definition.profile(definition.defaults)
        _require_corner(phi)
        scope = _LATTICE + ", with lengths in spacings" * bool(values)
        subject = Subject(
            lines.differences(definition.profile(values)), scope, values, free, built_in=1, phi=phi
        )
    else:
        assert isinstance(definition, Shifts)
        rule: Any = definition.rule(values)
        line = lines.shifts(rule.kernel.profile, rule.mask, rule.normalize)
        kernel = masked_kernel(definition)
        subject = Subject(line, _LATTICE, values, free, built_in=rule.normalize - 1, kernel=kernel)
        subject.profile = None if free else lines.masked(rule.kernel.profile, rule.mask)
    try:
        if len(given) < len(values) and isinstance(definition, Differences):
            subject.general = lines.differences(definition.profile(given), subject.line.tails)
        elif len(given) < len(values) and isinstance(definition, Shifts):
            rule = definition.rule(given)
            subject.general = lines.shifts(rule.kernel.profile, rule.mask, rule.normalize, subject.line.tails)
    except (Undecided, InputError):
        if free:
            raise Undecided(needs_values(free)) from None
    return subject


def masked_kernel(definition: Shifts) -> sp.Expr:
    """ψ, in which only the free parameters are symbols."""
    kernel, variables = definition.kernel.xreplace(definition.defaults), definition.variables
    mask = definition.rule(
        definition.defaults if definition.exact_on is not None else definition.sample()
    ).mask
    if definition.exact_on is None:
        mask = tuple((k, weight.xreplace(definition.defaults)) for k, weight in definition.given_mask)
    moves = ((w, {v: v + k for v, k in zip(variables, offset, strict=True)}) for offset, w in mask)
    return sp.Add(*(weight * kernel.xreplace(move) for weight, move in moves))


def _require_corner(phi: Profile) -> None:
    """Unless φ − |x| tends to 0, the terms of the two ends are felt however far away these are."""
    for piece, side in ((phi.pieces[0], -1), (phi.pieces[-1], 1)):
        gap = piece.expr.xreplace({X: side * X}) - X
        if piece.bounded or not identity(sp.Limit(gap, X, sp.oo), 0).holds:
            raise Undecided("φ(x) − |x| was not shown to tend to 0, so the ends may be felt on all nodes")


def _local_fit(definition: LocalFit, values: Values, free: tuple[sp.Symbol, ...]) -> Subject:
    if free:
        raise Undecided(needs_values(free))
    radius, count, span = (definition.parameters[name].default for name in ("radius", "neighbours", "span"))
    if span is not None:
        raise Undecided("a share of all nodes is no fixed window; give -p neighbours=N or -p radius=R")
    weight, degree = definition.profile(values), definition.degree
    nearest = weight.pieces[0]
    size = power_of(nearest.expr, X, sp.S.Zero, 1) if nearest.start == 0 else (sp.S.Zero, True)
    if size is None or size[0] == -sp.oo:
        raise Undecided("the weight's size near 0 was not found")
    pole = max(-size[0], sp.S.Zero)
    if count is not None:
        scope = f"{_LATTICE}, of which a fit takes the nearest {count}"
        return Subject(lines.fit_of_nearest(weight, degree, int(count), pole), scope, built_in=degree)
    if radius is None:
        nodes = np.arange(4.0 * degree + 8)[:, None]
        radius = sp.nsimplify(choose_support(nodes, degree, definition.id, None, None, None).radius)
    scope = _LATTICE + f", with a radius of {radius} spacings" * (
        "radius" in definition.parameters and not _scale_free(weight)
    )
    return Subject(lines.fit_within(weight, degree, sp.S(radius), pole), scope, built_in=degree)


def _scale_free(weight: Profile) -> bool:
    (first, *others) = weight.pieces
    return not others and not first.bounded and first.expr.as_base_exp()[0] == X
