"""The function Φ that a kernel is built from: its normalisation, its decay and its moments."""

import re
from collections.abc import Sequence
from itertools import product
from typing import Any

import sympy as sp
from sympy.core.function import AppliedUndef

from qi_verify._geometry.monomials import MultiIndex, variable_names
from qi_verify._runtime.arguments import one_of
from qi_verify.engines.exact.numbers import exact_number
from qi_verify.engines.precise.numbers import constant_to_digits
from qi_verify.errors import InputError
from qi_verify.io.formulas import parse_formula
from qi_verify.proof.tails import R
from qi_verify.schemes.scaled_kernels import arguments
from qi_verify.schemes.scaled_kernels.exact.closed_forms import closed_integral
from qi_verify.schemes.scaled_kernels.exact.decay import require_integrable


def named_profile(name: str, dim: int, s: int) -> sp.Expr:
    """Φ as a function of r, before normalisation. Wendland's holds for r ≤ 1 and is 0 beyond."""
    return {
        "gaussian": sp.exp(-(R**2)),
        "wendland": (1 - R) ** 8 * (32 * R**3 + 25 * R**2 + 8 * R + 1),
        "matern": (R**3 + 6 * R**2 + 15 * R + 15) * sp.exp(-R),
        # The classical exponent 1/2 is not even integrable; this one leaves two powers of r to spare.
        "inverse-multiquadric": (1 + R**2) ** (-sp.Rational(s + dim, 2) - 1),
    }[name]


class Base:
    """Φ in `dim` dimensions with integral 1, and with absolute moments up to the order s.

    `profile` is Φ as a function of r if it is radial, and `factors` has one function an axis if it is not
    radial but a product.
    """

    def __init__(self, kernel: Any, dim: int, s: int) -> None:
        self.dim, self.s = dim, s
        self.variables = tuple(sp.Symbol(name, real=True) for name in variable_names(dim))
        self.name: str | None = None
        self.factors: list[sp.Expr] | None = None
        if isinstance(kernel, str) and not re.fullmatch(r"[A-Za-z _-]*", kernel):  # no name, so a formula
            kernel = parse_formula(kernel, {"r": R})
        if isinstance(kernel, sp.Expr):
            self._profile, self._formula = self._read(kernel)
            if self._profile is None:
                self.factors = _separated(self._formula, self.variables)
            self.require_decay(s)
        else:
            self.name = _read_name(kernel)
            self._profile = named_profile(self.name, dim, s)
            if self.name == "wendland":
                self._profile = sp.Piecewise((self._profile, R < 1), (0, True))
            self._formula = self._profile.subs(R, self.radius)
        self.integral = self._raw_moment((0,) * dim)
        if constant_to_digits(self.integral, 5) == 0:
            raise InputError(
                f"the integral of Φ = {kernel} is 0, so no multiple has integral 1; choose another"
            )
        self.profile = None if self._profile is None else self._profile / self.integral
        self.expression = self._formula / self.integral
        mirrored = self._formula.xreplace({x: -x for x in self.variables})
        self.even = self.profile is not None or sp.expand(mirrored - self._formula) == 0

    @property
    def radius(self) -> sp.Expr:
        return sp.sqrt(sum(x**2 for x in self.variables))

    def moment(self, alpha: MultiIndex) -> sp.Expr:
        """∫ x^α Φ."""
        if sum(alpha) > self.s:
            self.require_decay(sum(alpha))
        return self._raw_moment(alpha) / self.integral

    def require_decay(self, s: int) -> None:
        """Refuse a Φ for which |x|^s Φ is not integrable at infinity, or is not known to be."""
        if self.name not in (None, "inverse-multiquadric"):
            return
        if self._profile is not None:
            tails = [(self._profile, self.dim)]
        elif self.factors:
            pairs = zip(self.factors, self.variables, strict=True)
            tails = [(factor.subs(x, sign * R), 1) for factor, x in pairs for sign in (1, -1)]
        else:
            rays = [ray for ray in product((1, 0, -1), repeat=self.dim) if any(ray)]
            rays.append((2, 3, 5, 7, 11, 13, 17, 19)[: self.dim])
            along = ({x: c * R for x, c in zip(self.variables, ray, strict=True)} for ray in rays)
            tails = [(tail, self.dim) for tail in dict.fromkeys(map(self._formula.subs, along))]
        for tail, dim in tails:
            require_integrable(tail, s, dim)

    def _read(self, kernel: sp.Expr) -> tuple[sp.Expr | None, sp.Expr]:
        """The user's formula as a profile in r (or None), and in the coordinates."""
        known = {x.name: x for x in self.variables} | {f"x{k + 1}": x for k, x in enumerate(self.variables)}
        known["r"] = self.radius
        unknown = {str(x) for x in kernel.free_symbols if x.name not in known} | kernel.atoms(AppliedUndef)
        if unknown:
            raise InputError(
                f"the kernel holds {', '.join(sorted(map(str, unknown)))}; write it in r, or in "
                f"{', '.join(map(str, self.variables))}, and give any parameter a value"
            )
        formula = exact_number(kernel, "kernel").subs({x: known[x.name] for x in kernel.free_symbols})
        if {x.name for x in kernel.free_symbols} <= {"r"}:
            return kernel.subs(dict.fromkeys(kernel.free_symbols, R)), formula
        profile = formula.subs({x: R if k == 0 else 0 for k, x in enumerate(self.variables)})
        radial = sp.expand(profile.subs(R, self.radius) - formula) == 0
        return profile if radial else None, formula

    def _raw_moment(self, alpha: MultiIndex) -> sp.Expr:
        if self._profile is not None:
            sphere = _sphere_moment(alpha)
            return sphere and sphere * self._radial_moment(sum(alpha) + self.dim - 1)
        monomial = [x**n for x, n in zip(self.variables, alpha, strict=True)]
        if self.factors:
            parts = zip(self.factors, monomial, self.variables, strict=True)
            return sp.Mul(*(closed_integral(factor * power, (x,), -sp.oo) for factor, power, x in parts))
        return closed_integral(self._formula * sp.Mul(*monomial), self.variables, -sp.oo)

    def _radial_moment(self, n: int) -> sp.Expr:
        """∫ rⁿ Φ(r) dr over r > 0, by Euler's integrals for the named kernels."""
        if self.name is None:
            return closed_integral(self._profile * R**n, (R,), sp.S.Zero)
        half, profile = sp.Rational(n + 1, 2), named_profile(self.name, self.dim, self.s)
        if self.name == "gaussian":
            return sp.gamma(half) / 2
        if self.name == "inverse-multiquadric":
            return sp.gamma(half) * sp.gamma(-profile.exp - half) / sp.gamma(-profile.exp) / 2
        if self.name == "matern":
            return sum(c * sp.factorial(n + k) for (k,), c in sp.Poly(profile * sp.exp(R), R).terms())
        return sum(c / (n + k + 1) for (k,), c in sp.Poly(profile, R).terms())


def _read_name(kernel: Any) -> str:
    if callable(kernel):
        raise InputError(
            "this tier takes a kernel as a name, a formula or a SymPy expression, not as a function"
        )
    return one_of("kernel", kernel, list(arguments.KERNEL_RADII))


def _sphere_moment(alpha: MultiIndex) -> sp.Expr:
    """∫ ω^α over the unit sphere."""
    if any(n % 2 for n in alpha):
        return sp.S.Zero
    halves = [sp.Rational(n + 1, 2) for n in alpha]
    return 2 * sp.Mul(*map(sp.gamma, halves)) / sp.gamma(sum(halves))


def _separated(formula: sp.Expr, variables: Sequence[sp.Symbol]) -> list[sp.Expr] | None:
    if len(variables) == 1:
        return [formula]
    if formula.is_Add:  # SymPy would try to factor it, which can take minutes
        return None
    parts = sp.separatevars(formula, variables, dict=True)
    return parts and [parts[x] * (parts["coeff"] if k == 0 else 1) for k, x in enumerate(variables)]
