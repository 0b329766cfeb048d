"""Powers of the hyperbolic secant, whose transforms are known and whose moments SymPy does not find."""

import math
from functools import cache

import sympy as sp

from qi_verify._geometry.monomials import MultiIndex
from qi_verify.analysis.kernels.values import Answer, Kernel, Value
from qi_verify.engines.judged import sign_of


class Secant(Kernel):
    """φ(x) = c sechⁿ(a(x − m)), with φ̂(ξ) = c 2^(n−1) |Γ(n/2 + iξ/(2a))|² exp(−imξ) / (a Γ(n))."""

    dim = 1

    def __init__(self, c: sp.Expr, n: sp.Expr, a: sp.Expr, m: sp.Expr) -> None:
        self.n, self.a, self.m = n, a, m
        self.factor = c * 2 ** (n - 1) / (a * sp.gamma(n))
        self._mean = cache(self._mean_power)

    def has_moments(self, degree: int) -> Answer:
        return Answer(True, exact=True)

    def moment(self, alpha: MultiIndex) -> Value:
        return Value(sp.factor(self.factor * sp.gamma(self.n / 2) ** 2 * self._mean(alpha[0])))

    def _mean_power(self, p: int) -> sp.Expr:
        """The mean of x^p under φ/∫φ, from the cumulants."""
        terms = (math.comb(p - 1, j - 1) * self._cumulant(j) * self._mean(p - j) for j in range(1, p + 1))
        return sp.expand(sp.Add(*terms)) if p else sp.S.One

    def _cumulant(self, j: int) -> sp.Expr:
        if j % 2:
            return self.m if j == 1 else sp.S.Zero
        # ψ^(j−1)(z) = (j − 1)! ζ(j, z), from ζ(j, 1/2) = (2^j − 1) ζ(j) or ζ(j, 1) = ζ(j).
        n = int(self.n)
        passed = sum(sp.Rational(2, k) ** j for k in range(2 - n % 2, n, 2))
        hurwitz = (2**j - 1 if n % 2 else 1) * sp.zeta(j) - passed
        return 2 * math.factorial(j - 1) * hurwitz / (2 * self.a) ** j

    def transform(self, k: MultiIndex) -> Value:
        y, n = sp.pi * k[0] / self.a, int(self.n)
        # |Γ(z + 1)|² = |z|² |Γ(z)|², from |Γ(1/2 + iy)|² or |Γ(1 + iy)|².
        lowest = sp.pi / sp.cosh(sp.pi * y) if n % 2 else sp.pi * y / sp.sinh(sp.pi * y)
        steps = sp.prod(sp.Rational(j, 2) ** 2 + y**2 for j in range(2 - n % 2, n, 2))
        return Value(self.factor * lowest * steps * sp.exp(-2 * sp.pi * sp.I * k[0] * self.m))

    def aliases_vanish(self, alpha: MultiIndex) -> Answer:
        """Γ has no zeros."""
        return Answer(None) if alpha[0] else Answer(False, exact=True)


def as_secant(expr: sp.Expr, x: sp.Symbol) -> Secant | None:
    c, rest = expr.as_independent(x, as_Add=False)
    base, power = rest.as_base_exp()
    n = {sp.sech: power, sp.cosh: -power}.get(base.func)
    if n is None or not (n.is_Integer and n > 0):
        return None
    slope = base.args[0].diff(x)
    if slope.has(x) or not base.args[0].is_polynomial(x) or not (sign := sign_of(slope)):
        return None
    return Secant(c, n, sign * slope, -base.args[0].xreplace({x: sp.S.Zero}) / slope)
