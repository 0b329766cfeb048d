"""The derivation of the moments of Wu and Xiong's kernel Ψ."""

from collections.abc import Sequence

import sympy as sp

from qi_verify._geometry.monomials import variable_names
from qi_verify.derivations.derivation import Derivation
from qi_verify.engines.judged import value_of
from qi_verify.proof.zero import decide_zero
from qi_verify.schemes.scaled_kernels.exact.admissible import power_sum
from qi_verify.schemes.scaled_kernels.exact.base import R, named_profile
from qi_verify.schemes.scaled_kernels.exact.kernel import ScaledKernel


def kernel_moments(kernel: ScaledKernel, name: str, surplus: int = 0) -> Derivation:
    dim, s, t = kernel.dim, kernel.s, kernel.scales
    steps = Derivation("The moments of Ψ", f"the {name} Φ, d = {dim}, t = {listed(t)}, powers of x up to {s}")
    a, x = sp.symbols(f"a_1:{len(t) + 1}"), sp.Symbol(variable_names(dim)[0], real=True)
    phi, profile = sp.Function("Phi"), named_profile(name, dim, s) / kernel._base.integral
    steps.define(
        {phi(R): kernel._base.profile},
        r"Start from a radial function of $r = |x|$, divided by its integral over $\mathbb{R}^" + f"{dim}$.",
    )
    copies = (c * phi(R / abs(scale)) / abs(scale) ** dim for c, scale in zip(a, t, strict=True))
    steps.define(
        {sp.Function("Psi")(R): sp.Add(*copies)},
        r"Eq. (6) combines copies of it at the scales $t_i$. The factor $|t_i|^{-d}$ keeps the integral of "
        "each at 1; the paper prints it without the absolute value.",
    )
    steps.define(dict(zip(a, kernel.coefficients, strict=True)), f"Take the coefficients for $s = {s}$.")

    mu, moments = sp.symbols(f"mu_:{s + 1}"), sp.symbols(f"M_:{s + 1}")
    own = [kernel._base.moment((k,) + (0,) * (dim - 1)) for k in range(s + 1)]
    steps.define(
        dict(zip(mu, own, strict=True)),
        rf"Integrate in polar coordinates for the moments $\mu_k = \int {x}^k \Phi$. The odd ones vanish by "
        r"symmetry. An even one cannot, as $\Phi \ge 0$: a positive kernel stops at order 2.",
        known=True,
    )
    first = kernel.variables[0]
    even = kernel.psi.xreplace({first: -first}) == kernel.psi
    for k in range(s + 1):
        formula = mu[k] * combined(a, t, k + surplus)
        value = own[k] * power_sum(kernel.coefficients, t, k + surplus)
        if k % 2:
            holds, check = value == 0 and even, f"Ψ is unchanged when {x} changes sign"
        else:
            terms = zip(kernel.coefficients, t, strict=True)
            direct = sp.Add(*(c * _polar_moment(profile, name, dim, k, abs(scale)) for c, scale in terms))
            holds = decide_zero(direct - value).holds
            check = "equals the integral of Ψ itself, taken in closed form"
        steps.computed(
            (sp.Eq(moments[k], formula, evaluate=False), sp.Eq(moments[k], value, evaluate=False)),
            _moment_reason(k, s, str(x), own[k] == 0),
            holds=holds,
            check=check,
        )
    defined = {moments[k]: own[k] * power_sum(kernel.coefficients, t, k) for k in range(s + 1)}
    for n in (s - 1, s):
        expanded = sp.Add(
            *((-1) ** k * sp.binomial(n, k) * moments[k] * x ** (n - k) for k in range(n + 1))
        ) / sp.factorial(n)
        result = x**n / sp.factorial(n) + kernel.defect((n,) + (0,) * (dim - 1))
        steps.computed(
            sp.Eq(expanded, result, evaluate=False),
            rf"Expand $(\Psi * V_{{{n}}})({x}) = \int \Psi(y) ({x} - y_1)^{{{n}}}/{n}! \, dy$ "
            + "by the binomial theorem. "
            + (
                "Only $M_0$ is left, so the monomial is reproduced, as is each lower one."
                if n < s
                else "One degree higher the last moment is left too: the constant of Lemma 3.5."
            ),
            holds=decide_zero(expanded.xreplace(defined) - result).holds,
            check="the difference of the two sides reduces to 0",
        )
    return steps


def listed(scales: Sequence[sp.Expr]) -> str:
    return ", ".join(map(str, scales))


def combined(a: Sequence[sp.Expr], scales: Sequence[sp.Expr], k: int) -> sp.Expr:
    return sp.Add(*(c * t**k for c, t in zip(a, scales, strict=True)))


def _polar_moment(profile: sp.Expr, name: str, dim: int, k: int, scale: sp.Expr) -> sp.Expr:
    """∫ x^k Φ(|x|/scale)/scale^d for an even k, with the radial integral left to the judge."""
    sphere = (
        2 * sp.sqrt(sp.pi) ** (dim - 1) * sp.gamma(sp.Rational(k + 1, 2)) / sp.gamma(sp.Rational(k + dim, 2))
    )
    t = scale if scale.is_number else sp.Dummy(positive=True)  # a scale is never 0
    integrand = profile.subs(R, R / t) * R ** (k + dim - 1) / t**dim
    radial = sp.Integral(integrand, (R, 0, t if name == "wendland" else sp.oo))
    return sphere * (value_of(radial) or radial).xreplace({t: scale})


def _moment_reason(k: int, s: int, x: str, symmetric: bool) -> str:
    if k == 0:
        return (
            rf"Let $M_k = \int {x}^k \Psi$. Substituting $x = t_i y$ in each term turns it into "
            r"$\mu_k \sum_i a_i t_i^k$, in any dimension. The $a_i$ add up to 1, so $\Psi$ has integral 1."
        )
    if symmetric:
        return r"This one vanishes with $\mu_k$, whatever the $a_i$ are."
    if k < s:
        return "Here the admissible coefficients cancel the moment."
    return "No condition covers the order $s$ itself. This moment sets the size of the error."
