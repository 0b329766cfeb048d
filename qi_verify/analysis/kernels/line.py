"""Kernels that one variable describes: those on the line, and radial ones."""

import math
from functools import cache, cached_property
from itertools import pairwise
from typing import Any

import mpmath
import sympy as sp

from qi_verify._geometry.monomials import MultiIndex
from qi_verify.analysis.kernels import closed_forms
from qi_verify.analysis.kernels.lattice import CONTROL_SPACING, Lattice
from qi_verify.analysis.kernels.profile import Profile
from qi_verify.analysis.kernels.values import Answer, Kernel, Value
from qi_verify.errors import InputError

_CONSTANT = 1e-22  # lattice sums that vary less than this, beside the size of their terms, count as constant
_VISIBLE = 1e-14  # if they vary by this much on a slightly coarser lattice
_MAX_ALIASES = 40


def _require_integrable(profile: Profile, dim: int) -> bool:
    """Refuse a kernel that has no integral, and return whether the kernel is bounded."""
    profile.require_real()
    sizes = profile.singularities
    for point, size in sizes:
        finite = size.exceeds(-dim if point == 0 else -1)
        if finite.holds is False or not (finite.holds or finite.exact or math.isnan(size.power)):
            raise InputError(f"the kernel is not integrable: it has a pole at {profile.x} = {point}")
    if profile.converges(dim - 1 - profile.oscillating).holds is False:
        raise not_integrable(profile.decay, dim)
    return all(size.power >= 0 for _, size in sizes)


def not_integrable(decay: float, dim: int) -> InputError:
    behaviour = f"falls only like |x|^-{decay:.3g}" if decay > 0 else "does not tend to 0"
    return InputError(
        f"the kernel is not integrable: it {behaviour}, and must fall faster than |x|^-{dim}. "
        "Say where it is 0, or take differences of it, as of a multiquadric"
    )


class Line(Kernel):
    """A kernel on the line."""

    dim = 1

    def __init__(self, profile: Profile) -> None:
        self.profile, self.budget = profile, profile.budget
        self.bounded = _require_integrable(profile, 1)
        self._moment = cache(profile.moment)
        self._constant = cache(self._sum_is_constant)
        self.aliases_need_moments = profile.oscillating  # a window tames any other tail

    def has_moments(self, degree: int) -> Answer:
        return self.profile.converges(degree)

    def moment(self, alpha: MultiIndex) -> Value:
        return Value(sp.S.Zero) if alpha[0] % 2 == self._vanishing_parity else self._moment(alpha[0])

    @cached_property
    def _vanishing_parity(self) -> int | None:
        """1 for an even kernel, whose odd moments vanish; 0 for an odd one."""
        x, pieces = self.profile.x, self.profile.pieces
        pairs = list(zip(pieces, reversed(pieces), strict=True))
        for parity, sign in ((1, 1), (0, -1)):
            gaps = (a.expr - sign * b.expr.xreplace({x: -x}) for a, b in pairs)
            mirrored = all(a.start == -b.end for a, b in pairs)
            if mirrored and self.budget.attempt(lambda g=gaps: all(sp.expand(e) == 0 for e in g)):  # type: ignore[misc]
                return parity
        return None

    def transform(self, k: MultiIndex) -> Value:
        form = self.profile.closed_form(0, 2 * sp.pi * k[0])
        return (
            self.profile.against_wave(lambda x: mpmath.expjpi(-2 * k[0] * x)) if form is None else Value(form)
        )

    def alias(self, alpha: MultiIndex, k: MultiIndex) -> Value:
        return Value(self.profile.closed_form(alpha[0], 2 * sp.pi * k[0]))

    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        return self._constant(alpha[0])

    def _sum_is_constant(self, power: int) -> Answer:
        pieces, x = self.profile.pieces, self.profile.x
        holds = self.budget.attempt(lambda: closed_forms.periodic_sum_is_constant(pieces, x, power))
        if holds is None:
            holds = self._by_transform(power)
        return Answer(self._by_numbers(power)) if holds is None else Answer(holds, exact=True)

    def _by_transform(self, power: int) -> bool | None:
        """One non-zero alias settles it. All of them can be tried only if the kernel is band-limited."""
        waves = self.profile.waves[0] if self.profile.waves and self.profile.whole_line else None
        band = waves and self.budget.attempt(lambda: closed_forms.bandwidth(waves, self.profile.x))
        complete = band is not None and band < 2 * sp.pi * _MAX_ALIASES
        for k in range(1, int(band / (2 * sp.pi)) + 1 if complete else 3):
            form = self.profile.closed_form(power, 2 * sp.pi * k)
            vanishes = self.budget.attempt(lambda f=form: Value(f).equals(0).holds)  # type: ignore[misc]
            if not vanishes:
                return vanishes
        return True if complete else None

    def _by_numbers(self, power: int) -> bool | None:
        """A wide smooth kernel's sums look constant on any lattice, so a coarser one is the control."""
        if self.profile.window[0] is None:
            return None
        if self._variation(power, 1) > _CONSTANT:
            return False
        return True if self._variation(power, CONTROL_SPACING) > _VISIBLE else None

    def _variation(self, power: int, spacing: float) -> Any:
        radius, window = self.profile.window
        assert radius is not None
        steps = range(-int(radius) - 2, int(radius) + 2)
        sums, size = [], mpmath.mpf(0)
        for offset in self._offsets:
            places = ((offset + j) * spacing for j in steps)
            terms = [x**power * self.profile.at(x) * window(x) for x in places]
            sums.append(mpmath.fsum(terms))
            size = max(size, mpmath.fsum(terms, absolute=True))
        return (max(sums) - min(sums)) / size if size else 0

    @cached_property
    def _offsets(self) -> list[Any]:
        """Points of [0, 1): some anywhere, one between each two corners, and one on each narrow peak."""
        corners = sorted({0.0, 1.0, *(float(corner % 1) for corner in self.profile.corners)})
        between = [a + 0.4037 * (b - a) for a, b in pairwise(corners) if b - a > 1e-12]
        peaks = [(centre + 0.3119 * width) % 1 for centre, width in self.profile.marks if width < 0.1]
        return [mpmath.mpf(offset) for offset in (0.0713, 0.6529, 0.8861, *between, *peaks)]


class Radial(Kernel):
    """φ(x) = f(|x|) in two or more dimensions."""

    def __init__(self, profile: Profile, lattice: Lattice, dim: int) -> None:
        self.profile, self.lattice, self.dim = profile, lattice, dim
        self.bounded = _require_integrable(profile, dim)
        self._radial_moment, self._shell = cache(profile.moment), cache(self._hankel)

    def has_moments(self, degree: int) -> Answer:
        return self.profile.converges(degree + self.dim - 1)

    def moment(self, alpha: MultiIndex) -> Value:
        """The integral of x^α over the unit sphere is 2 ∏ Γ((α_i + 1)/2) / Γ((|α| + d)/2) for even α."""
        if any(n % 2 for n in alpha):
            return Value(sp.S.Zero)
        halves = [sp.Rational(n + 1, 2) for n in alpha]
        sphere = 2 * sp.prod(map(sp.gamma, halves)) / sp.gamma(sum(halves))
        return Value(sphere) * self._radial_moment(sum(alpha) + self.dim - 1)

    def transform(self, k: MultiIndex) -> Value:
        return self._shell(sum(n * n for n in k))

    def _hankel(self, norm_squared: int) -> Value:
        """φ̂(ρ) = (2π)^(d/2) ρ^(1 − d/2) ∫ f(r) r^(d/2) J_(d/2−1)(ρr) dr, with a sine for J if d = 3."""
        exact_rho = 2 * sp.pi * sp.sqrt(norm_squared)
        if self.dim == 3:
            ahead, behind = (self.profile.closed_form(1, side * exact_rho) for side in (-1, 1))
            if ahead is not None and behind is not None:
                form = 2 * sp.pi / exact_rho * (ahead - behind) / sp.I
                return Value(closed_forms.tidy(form, self.profile.budget))
        rho, half = 2 * mpmath.pi * mpmath.sqrt(norm_squared), mpmath.mpf(self.dim) / 2
        factor = (2 * mpmath.pi) ** half * rho ** (1 - half)
        return self.profile.against_wave(lambda r: factor * r**half * mpmath.besselj(half - 1, rho * r))

    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        if any(alpha):
            return self.lattice.is_constant(alpha)
        summed = Answer(None) if self.dim == 3 and self.profile.waves else self.lattice.is_constant(alpha)
        for norm_squared in () if summed.holds is False else (1, 2):
            if (vanishes := self._shell(norm_squared).equals(0)).holds is False:
                return vanishes
        return self.lattice.is_constant(alpha)
