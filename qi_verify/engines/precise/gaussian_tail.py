"""A bound on what is left out of a sum over a lattice whose terms fall like a Gaussian."""

from math import log, sqrt

import numpy as np
from flint import arb

from qi_verify._geometry.nodes import Array

SLACK = 1 + 1e-9  # covers the floats that pick the terms and evaluate the bound


class Tail:
    """A bound on Σ_{|y| > R} |f(y)| over the lattice of `matrix`, if |f| ≤ C (1 + |y|)^degree exp(−|y|²).

    At most Π(1 + 2 w_k r) points have |y| ≤ r, where w_k is the length of row k of B⁻¹. So the shell
    R + k < |y| ≤ R + k + 1 adds at most that count at its outer radius, times the bound on f with the
    polynomial at the outer radius and the Gaussian at the inner. From R² ≥ degree + d on, each shell's
    bound is less than half the one before, and all of them sum to less than twice the first.
    """

    def __init__(self, matrix: Array, log_constant: float, degree: int) -> None:
        self.steps = np.linalg.norm(np.linalg.inv(matrix), axis=1) * SLACK
        self._log_constant, self._degree = log_constant, degree

    def log_bound(self, radius: float) -> float:
        count = float(np.log1p(2 * self.steps * (radius + 1)).sum())
        return log(2 * SLACK) + self._log_constant + count + self._degree * log(radius + 2) - radius**2

    def radius(self, log_tolerance: float) -> float:
        """An R for which the bound is below the tolerance."""
        radius = sqrt(self._degree + len(self.steps) + 1)
        while (excess := self.log_bound(radius) - log_tolerance) > 0:
            radius = sqrt(radius**2 + excess + 0.1) * SLACK
        return radius

    def error(self, radius: float) -> arb:
        """A ball around 0 that holds the sum of the terms past `radius`."""
        exponent = self.log_bound(radius)
        return arb(0, arb(exponent + abs(exponent) * 1e-12).exp().upper())

    def box_size(self, radius: float) -> float:
        """About how many lattice points are looked at for the terms within `radius`."""
        return float(np.prod(2 * self.steps * radius + 3))

    def log_total(self, radius: float) -> float:
        """A bound on the sum of all terms within `radius` without their Gaussians: it scales the rounding."""
        return self.log_bound(radius) + radius**2
