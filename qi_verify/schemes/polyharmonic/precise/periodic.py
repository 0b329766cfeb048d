"""The sum of a generator over a lattice of periods, by Ewald's method, in Arb's balls.

‖ω‖^(−2m) = ∫ t^(m−1) exp(−t‖ω‖²) dt/(m − 1)!. The part t < T is summed in space, and the rest over the
frequencies. Both have terms with E_q(z) = ∫₁^∞ exp(−zs) s^(−q) ds, which is at most exp(−z) once z ≥ 1 and
z ≥ 1 − q. So their tails are bounded as those of Gaussians are.
"""

from collections.abc import Sequence
from functools import cache
from itertools import product
from math import ceil, factorial, log, pi, prod, sqrt

import numpy as np
import sympy as sp
from flint import arb, fmpq

from qi_verify._geometry.nodes import Array
from qi_verify.engines.precise.gaussian_tail import SLACK, Tail
from qi_verify.proof.balls import precision
from qi_verify.schemes.polyharmonic.exact.continuation import along_each
from qi_verify.schemes.polyharmonic.exact.generator import PolyharmonicGenerator
from qi_verify.schemes.polyharmonic.precise.lattice import GUARD_BITS, differenced, fixed_ball, stencil_bits

_COST = 40  # of a term in space, in terms over the frequencies


def periodic_values(
    phi: PolyharmonicGenerator,
    point: Sequence[sp.Rational],
    shape: Sequence[int],
    nu: tuple[int, ...],
    bits: int,
) -> Array:
    """Σ_k D^nu φ(x − l − k·shape) at the nodes l of one period, in fixed point, to within a few units."""
    extra, x = stencil_bits(phi), [fmpq(a.p, a.q) for a in point]
    split = (prod(shape) * 2**phi.dim / _COST) ** (1 / phi.dim) / (4 * pi)
    depth = (bits + extra + 2) * log(2)
    # The Green's function is as large as the period to the power 2m.
    work = bits + extra + GUARD_BITS + 2 * phi.m * max(shape).bit_length()
    while True:
        with precision(work):
            parts = (part(phi.m, x, shape, nu, split, depth) for part in (_in_space, _over_frequencies))
            green = sum(parts) * (-1) ** phi.m / factorial(phi.m - 1)
            if all(value.rad() < arb(2) ** -(bits + extra) for value in green.flat):
                break
        work *= 2
    table = np.frompyfunc(lambda value: fixed_ball(value, bits + extra), 1, 1)(green)
    mean = 0 if any(nu) else (1 << bits) // prod(shape)  # the frequency 0, where the transform is 1
    return differenced(phi, np.pad(table, phi._reach, "wrap"), extra) + mean


def _in_space(
    m: int, x: Sequence[fmpq], shape: Sequence[int], nu: tuple[int, ...], split: float, depth: float
) -> Array:
    """Σ (4π)^(−d/2) T^p E_{p+1}(‖x − l‖²/(4T)) over the nodes l, gathered into one period."""
    p, scale = m - fmpq(len(x), 2), 1 / (4 * arb(split))
    factor = arb(split) ** p * (4 * arb.pi()) ** (p - m)
    # The chain rule for a function of ‖y‖²: each weight, with its powers of y and its derivative.
    chain = []
    for pairs in product(*(range(n // 2 + 1) for n in nu)):
        powers = [n - 2 * j for n, j in zip(nu, pairs, strict=True)]
        weight = prod(map(factorial, nu)) // prod(map(factorial, (*pairs, *powers))) << sum(powers)
        chain.append((weight, powers, sum(nu) - sum(pairs)))
    size = factor * scale.sqrt() ** sum(nu) * sum(weight for weight, _, _ in chain)
    tail = Tail(np.eye(len(x)) / sqrt(4 * split), float(size.log().upper()), sum(nu))
    cut = tail.radius(-depth)
    radius = cut * sqrt(4 * split) * SLACK

    @cache
    def integral(order: int, square: fmpq) -> arb:
        value = (scale * square).expint(p + 1 - order) if square else 1 / arb(p - order)
        return factor * (-scale) ** order * value

    total = np.full(shape, tail.error(cut), dtype=object)
    lines = [[(n, a - n) for n in range(int(a) - ceil(radius), int(a) + ceil(radius) + 2)] for a in x]
    for places in product(*lines):
        node, y = zip(*places, strict=True)
        if float(square := sum(a * a for a in y)) <= radius**2:
            for weight, powers, order in chain:
                if monomial := prod(map(pow, y, powers)):
                    total[tuple(np.mod(node, shape))] += weight * monomial * integral(order, square)
    return total


def _over_frequencies(
    m: int, x: Sequence[fmpq], shape: Sequence[int], nu: tuple[int, ...], split: float, depth: float
) -> Array:
    """The mean over one period of Σ T^m E_{1−m}(T‖ω‖²) exp(iω·(x − l)), over its frequencies ω ≠ 0."""
    steps = 2 * pi * sqrt(split) / np.array(shape)
    # The degree is raised by m, so that the cut lies where z ≥ m.
    tail = Tail(np.diag(steps), (m - sum(nu) / 2) * log(split), sum(nu) + m)
    cut = tail.radius(-depth)
    turns = [
        [fmpq(k, n) for k in range(int(cut * SLACK / step) + 1)] for n, step in zip(shape, steps, strict=True)
    ]
    scale = 4 * arb.pi() ** 2 * arb(split)

    @cache
    def amplitude(square: fmpq) -> arb:
        z = scale * square
        if not square or float(z) > (cut * SLACK) ** 2:
            return arb(0)
        return (-z).exp() * sum(factorial(m - 1) // factorial(i) * z ** (i - m) for i in range(m))

    def wave(turn: fmpq, y: fmpq, order: int) -> arb:
        slope = (2 * arb.pi() * turn) ** order * arb.cos_pi_fmpq(2 * turn * y + fmpq(order, 2))
        return 2 * slope if turn else slope

    waves = [
        np.array([[wave(turn, a - l, order) for turn in line] for l in range(n)])
        for line, a, n, order in zip(turns, x, shape, nu, strict=True)
    ]
    squares = sum(np.ix_(*(np.array(line) ** 2 for line in turns)))
    total = along_each(waves, np.frompyfunc(amplitude, 1, 1)(squares))
    return total * (arb(split) ** m / prod(shape)) + tail.error(cut)
