"""Recognising what kind of kernel a formula is, since each kind has its own shortest way to the answers."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy as sp

from qi_verify.analysis.kernels import closed_forms
from qi_verify.analysis.kernels.lattice import Lattice
from qi_verify.analysis.kernels.line import Line, Radial
from qi_verify.analysis.kernels.profile import Profile
from qi_verify.analysis.kernels.secants import as_secant
from qi_verify.analysis.kernels.spatial import Gaussians, Product, Superposition, Unstructured
from qi_verify.analysis.kernels.spectral import Spectral
from qi_verify.analysis.kernels.values import Kernel
from qi_verify.engines.pieces import UncutError
from qi_verify.errors import InputError
from qi_verify.proof.budget import Budget

_MAX_TERMS = 8  # of a sum that is taken apart


def recognise(expr: sp.Expr, variables: Sequence[sp.Symbol], budget: Budget, *, fourier: bool) -> Kernel:
    dim = len(variables)
    if not fourier and (gaussians := budget.attempt(lambda: _gaussians(expr, variables, budget))):
        return gaussians
    if not fourier and dim == 1 and (secant := as_secant(expr, variables[0])):
        return secant
    if dim > 1 and (factors := budget.attempt(lambda: _factors(expr, variables))):
        pairs = zip(factors, variables, strict=True)
        return Product([recognise(factor, [v], budget, fourier=fourier) for factor, v in pairs])
    radial = budget.attempt(lambda: radial_profile(expr, variables)) if dim > 1 else None
    if fourier:
        return Spectral(expr, variables, budget, radial)
    try:
        if dim == 1 or radial is not None:
            profile = Profile(expr if dim == 1 else radial, variables[0], budget, half=dim > 1)
            if not profile.pieces:
                raise InputError("the kernel is 0 everywhere; check its conditions")
            return Line(profile) if dim == 1 else Radial(profile, Lattice(expr, variables), dim)
    except UncutError:
        pass
    whole = Unstructured(Lattice(expr, variables))
    scale, rest = expr.as_independent(*variables, as_Add=False)
    if rest.is_Add and len(rest.args) <= _MAX_TERMS:
        with suppress(InputError):  # a term alone need not be a kernel
            terms = [recognise(scale * term, variables, budget, fourier=False) for term in rest.args]
            return Superposition(terms, whole)
    return whole


def _gaussians(expr: sp.Expr, variables: Sequence[sp.Symbol], budget: Budget) -> Gaussians | None:
    terms = closed_forms.exponential_terms(expr, variables)
    if not terms:
        return None
    kernel = Gaussians(terms, variables, budget)
    return None if kernel.integral((0,) * len(variables)) is None else kernel


def _factors(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> list[sp.Expr] | None:
    """One factor a variable, if the formula is written as such a product."""
    split = expr.replace(sp.exp, lambda u: sp.exp(sp.expand_mul(u)))
    factors = [sp.S.One] * len(variables)
    for factor in _multiplicands(split):
        parts = (
            [sp.exp(term) for term in sp.Add.make_args(factor.args[0])] if factor.func is sp.exp else [factor]
        )
        for part in parts:
            axes = [k for k, variable in enumerate(variables) if part.has(variable)]
            if len(axes) > 1:
                return None
            factors[axes[0] if axes else 0] *= part
    return factors


def _multiplicands(expr: sp.Expr) -> Iterator[sp.Expr]:
    """The factors of a product, in which ``f if p and q else 0`` is f times two indicators."""
    for factor in sp.Mul.make_args(expr):
        if isinstance(factor, sp.Piecewise) and len(factor.args) == 2 and factor.args[1].expr == 0:
            yield from _multiplicands(factor.args[0].expr)
            for condition in sp.And.make_args(factor.args[0].cond):
                yield sp.Piecewise((1, condition), (0, True), evaluate=False)
        else:
            yield factor


def radial_profile(expr: sp.Expr, variables: Sequence[sp.Symbol]) -> sp.Expr | None:
    """The formula as a function of |x| ≥ 0, written in the first variable, if it depends on nothing else."""
    first, rest = variables[0], sum(v**2 for v in variables[1:])
    r, root = sp.Dummy("r", positive=True), sp.Dummy("s", positive=True)
    if expr.xreplace({first: -first}) != expr:
        return None
    profile = expr.xreplace({first: sp.sqrt(root)}).xreplace({root: r**2 - rest})
    if profile.has(*variables):
        profile = profile.replace(lambda e: e.is_Add and e.is_polynomial(r, *variables), sp.expand)
    return None if profile.has(*variables) else profile.xreplace({r: first})
