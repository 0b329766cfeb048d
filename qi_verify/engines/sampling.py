"""A formula as a function of numbers, and the powers by which it grows or vanishes."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import mpmath
import numpy as np
import sympy as sp

Function = Callable[..., Any]

_FINE = 10**10  # the coarsest numerical test takes one part in so many for 0
_RAPID = 100  # a power beyond any moment that is examined
_PHASES = (1, 1.1371, 1.3193, 1.5527, 1.7831)  # several points, so that an oscillation shows its envelope


def at_sample(expr: sp.Expr, variables: Iterable[sp.Symbol] = ()) -> sp.Expr:
    """`expr` with each free parameter at a value near 1 that depends on its name alone and is not special."""
    parameters = expr.free_symbols - set(variables)
    codes = {p: sum(ord(letter) * (k + 1) for k, letter in enumerate(p.name)) for p in parameters}
    return expr.xreplace({p: sp.Rational(601 + 37 * code % 400, 1009) for p, code in codes.items()})


def to_mpmath(number: sp.Expr) -> Any:
    """A closed form at the current precision, with the parameters at their sample values."""
    digits = mpmath.mp.dps + 5
    real, imaginary = (sp.Float(part, digits) for part in at_sample(number).evalf(digits).as_real_imag())
    return mpmath.mpc(real, imaginary) if imaginary else mpmath.mpf(real)


def _bounded(function: Function) -> Function:
    """mpmath would spend hours on exp(exp(10^30)), which only needs to come out as huge."""
    huge = mpmath.mpf(2) ** 2000
    return lambda z: function(z if mpmath.mag(z) <= 2000 else mpmath.sign(z) * huge)


def besselk(order: Any, x: Any) -> Any:
    """K_n(x). For whole n mpmath takes a limit in the order, which is a hundred times slower than the series.

    K_n = ½ (x/2)^−n Σ_(k<n) (n−k−1)!/k! (−x²/4)^k
          + (−x/2)^n Σ_k [(ψ(k+1) + ψ(n+k+1))/2 − log(x/2)] (x²/4)^k / (k! (n+k)!)
    """
    if not (mpmath.isint(order) and not x.imag and 0 < x < mpmath.mp.prec / 2):
        return mpmath.besselk(order, x)
    n, factorial = abs(int(order)), math.factorial
    with mpmath.extraprec(20 + 3 * int(x)):  # terms of size e^x cancel to e^−x
        half = mpmath.mpf(x) / 2
        square = half**2
        poles = mpmath.fsum(factorial(n - k - 1) * (-square) ** k / factorial(k) for k in range(n))
        bracket = (
            mpmath.fsum(mpmath.mpf(1) / j for j in range(1, n + 1)) / 2 - mpmath.euler - mpmath.log(half)
        )
        term, total, k, least = mpmath.mpf(1) / factorial(n), 0, 0, mpmath.eps / factorial(n)
        while term > least:
            total, k = total + term * bracket, k + 1
            term *= square / (k * (n + k))
            bracket += mpmath.mpf(n + 2 * k) / (2 * k * (n + k))
        return poles / (2 * half**n) + (-half) ** n * total


_NAMES = {name: _bounded(getattr(mpmath, name)) for name in ("exp", "cosh", "sinh", "sin", "cos")}
_NAMES["besselk"] = besselk


def without_sinc(expr: sp.Expr) -> sp.Expr:
    return expr.replace(sp.sinc, lambda u: sp.sin(u) / u)


def in_mpmath(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> Function:
    """`expr` at the precision in force at each call."""
    return sp.lambdify(variables, at_sample(expr, variables), [_NAMES, "mpmath"], docstring_limit=0)


def in_numpy(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> Function:
    """`expr` on arrays that broadcast; NaN where it has no value in float64."""
    sampled = at_sample(expr, variables)
    sampled = sampled.xreplace({n: sp.Float(n, 17) for n in sampled.atoms(sp.Integer) if abs(n) > 2**53})
    function = sp.lambdify(variables, sampled, ["scipy", "numpy"], docstring_limit=0)

    def evaluate(*coordinates: Any) -> Any:
        full = np.broadcast_arrays(*coordinates)
        with np.errstate(all="ignore"):
            return np.broadcast_to(function(*full), full[0].shape)

    return evaluate


def reliably(compute: Callable[[], Any], digits: int = 40, most: int = 1400) -> Any:
    """A result on which two precisions agree, however much cancels; 0 if none shows in `most` digits."""
    previous = None
    while True:
        with mpmath.workdps(digits):
            try:
                value = mpmath.mpmathify(compute())
            except ZeroDivisionError:
                value = mpmath.nan
        if value and previous is not None and abs(value - previous) <= abs(value) * mpmath.mpf(10) ** -12:
            return value
        if digits >= most:
            return mpmath.mpf(0) if mpmath.isfinite(value) else value
        previous, digits = value, digits + 20 if value and previous is None else min(3 * digits, most)


def has_fine_detail(expr: sp.Expr) -> bool:
    """Whether it holds a number that a numerical test might not notice, as 1 + 10⁻³⁰ or exp(−70) is."""
    if expr.is_Rational:
        return max(abs(expr.p), expr.q) > _FINE
    if isinstance(expr, sp.Expr) and expr.is_number and 0 < abs(expr.evalf(3)) * _FINE < 1:
        return True
    return any(map(has_fine_detail, expr.args))


def vanishing_power(function: Function, depths: Sequence[int] = (20, 50, 80)) -> float:
    """The p for which `function(t)` is of size t^p as t falls to 0; inf if it falls faster than any power."""
    logs: list[Any] = []
    for depth in depths:
        places = [mpmath.mpf(10) ** -depth / phase for phase in _PHASES]
        size = max(abs(reliably(lambda t=t: function(t))) for t in places)  # type: ignore[misc]
        if not mpmath.isfinite(size):
            return math.nan
        logs.append(mpmath.log10(size))
        if not size or abs(logs[-1]) > 10 * _RAPID * depth:
            return -math.copysign(math.inf, logs[-1])
    first, second = (float(logs[k] - logs[k + 1]) / (depths[k + 1] - depths[k]) for k in (0, 1))
    if second > _RAPID:
        return math.inf
    if abs(first - second) < 1e-8:
        return round(second, 7)
    power = (first + second) / 2  # an oscillation or a logarithm blurs it
    return round(2 * power) / 2 if abs(2 * power - round(2 * power)) < 0.01 else power


def decay_power(function: Function, direction: Sequence[float]) -> float:
    """The p for which `function` falls like |x|^(−p) along a ray."""
    return vanishing_power(lambda t: function(*(u / t for u in direction)))


def oscillates(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> bool:
    waves = expr.atoms(sp.functions.elementary.trigonometric.TrigonometricFunction, sp.sinc, sp.besselj)
    waves |= expr.atoms(sp.bessely) | {e for e in expr.atoms(sp.exp) if e.has(sp.I)}
    return any(wave.has(*variables) for wave in waves)
