"""Polynomial reproduction: (1.6), and Theorems 1.1, 3.1 and 3.2."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np
import sympy as sp

from qi_verify import exact, precise
from qi_verify._geometry.monomials import monomial_name, of_degree, up_to_degree
from qi_verify.claims import Claim, Evidence, all_of, derivation, identities, identity, reproduction, settings
from qi_verify.engines.exact.monomials import monomial
from qi_verify.papers._shared import finding
from qi_verify.papers.feng_zhou.differences import exact_on_quadratics
from qi_verify.papers.feng_zhou.paper import OFFSETS, PAPER
from qi_verify.schemes.multiquadric.derivations import telescoping
from qi_verify.schemes.multiquadric.exact.operators import lifting_factor
from qi_verify.schemes.multiquadric.lifting_derivations import lifting_steps

x, y = sp.symbols("x y")
_ANY = "any nodes, any c > 0, any n and m, any point"
_AXES = (["0", "0.1", "0.3", "0.4", "0.7", "0.9", "1"], ["-1", "-1/3", "0", "1/7", "1"])
_C = "1/20"
_POINTS = [("1/3", "1/5"), ("1", "-1"), ("0.95", "0.99"), ("0.4", "1/7"), ("1.5", "-2")]
_SAMPLED = "a 7 × 5 non-uniform grid, c = 1/20; points inside, at a node, at a corner and outside"


def _arguments(theorem: str, polynomial: sp.Expr, nodes: Any = _AXES, c: Any = _C) -> dict[str, Any]:
    """The arguments of FengZhou for the operator that a theorem is about."""
    axes = [[sp.Rational(node) for node in axis] for axis in nodes]

    def sample(f: sp.Expr) -> Any:
        return [[f.xreplace({x: a, y: b}) for b in axes[1]] for a in axes[0]]

    keywords: dict[str, dict[str, Any]] = {
        "1.1": {"degree": 1},
        "3.1": {"gradient": [sample(polynomial.diff(x)), sample(polynomial.diff(y))]},
        "3.2": {"stencil": OFFSETS},
    }
    return {"axes": axes, "values": sample(polynomial), "c": c, **keywords[theorem]}


@cache
def _precise(theorem: str, polynomial: sp.Expr, dps: int) -> Callable[[Any], Any]:
    return cache(precise.FengZhou(**_arguments(theorem, polynomial), dps=dps))


def _in_high_precision(theorem: str, degree: int, points: Sequence[Any] = _POINTS) -> Evidence:
    def approximate(f: Callable[..., Any]) -> Callable[[Any], Any]:
        return _precise(theorem, sp.S(f(x, y)), settings().dps)

    return reproduction(approximate, degree=degree, points=points, scope=_SAMPLED)


def _misses(theorem: str, degree: int) -> Evidence:
    """Whether some monomial of `degree` is not reproduced at 0, where each root of the basis is whole."""
    scope = "a counterexample: the nodes −9, −5, 9, 16 on both axes, c = 12, at the origin"
    for beta in of_degree(degree, 2):
        arguments = _arguments(theorem, monomial((x, y), beta), [(-9, -5, 9, 16)] * 2, 12)
        if (error := exact.FengZhou(**arguments)((0, 0))) != 0:
            return finding(error.is_Rational, f"For {monomial_name(beta)} the error is {error}.", scope)
    return finding(False, f"Every monomial of degree {degree} is reproduced there.", scope, error=0)


def _tensor_product(degree: int) -> Evidence:
    """The double sum is the product of two single sums for any n and m; here it is written out for 4 × 3."""
    axes = sp.symbols("x_0:4"), sp.symbols("y_0:3")
    basis = exact.Ling(axes, np.zeros((4, 3), dtype=int), sp.Symbol("c", positive=True)).basis((x, y))
    found = sorted({root for f in basis for root in f.atoms(sp.Pow) if root.exp == sp.S.Half}, key=str)
    roots = dict(zip(found, sp.symbols(f"phi_:{len(found)}"), strict=True))
    cases = {
        monomial_name(beta): (
            sum(
                monomial(node, beta) * f.xreplace(roots)
                for node, f in zip(product(*axes), basis, strict=True)
            ),
            monomial((x, y), beta),
        )
        for beta in (up_to_degree(degree, 2) if degree == 1 else [(degree, 0)])
    }
    return identities(cases, scope=_ANY)


@cache
def _lines() -> Evidence:
    return derivation(exact.derive("linear-reproduction"))


def _theorem(number: str, wrong: bool = False) -> Evidence:
    parts = {"Eq. 1.6 on each axis, for any n": _lines()}
    if number == "1.1":
        parts["The product, written out on 4 × 3 symbolic nodes"] = _tensor_product(2 if wrong else 1)
    else:
        slips = wrong and number == "3.1"
        parts["The factor 1/2"] = derivation(
            lifting_steps(2, 2, [1, 1]) if slips else exact.derive("lifting")
        )
    if number == "3.2":
        parts["Eq. 3.14"] = exact_on_quadratics(3 if wrong else 2)
    evidence = all_of(parts, scope=_ANY + ("; any posed six points at each node" if number == "3.2" else ""))
    own_steps = parts["The factor 1/2"].steps if number == "3.1" else ()
    return replace(evidence, steps=own_steps)  # the other parts show their steps under their own claims


def _any_degree(wrong: bool) -> Evidence:
    parts = {
        f"degree {degree}, d = {d}": replace(
            derivation(
                lifting_steps(degree, d, [1] * degree)
                if wrong
                else exact.derive("lifting", degree=degree, d=d)
            ),
            steps=(),
        )
        for degree, d in [(2, 3), (3, 2), (3, 3), (4, 2), (6, 1)][: 1 if wrong else None]
    }
    # Both sides are linear in g, so the powers t^k, k ≤ r, settle it; t^k has the one Taylor term 1.
    (t, r), k = sp.symbols("t r", positive=True), sp.Symbol("k", integer=True, nonnegative=True)
    parts["Any degree $r$: the lifted datum of $g = t^k$ is $g(1) - g'(1)/r$"] = identity(
        lifting_factor(k, r), sp.Subs(t**k - sp.Derivative(t**k, t) / r, t, 1), scope="any degree"
    )
    return all_of(parts, scope="any degree and dimension, any nodes, any c > 0, any n")


def _claims_of_theorem(number: str, operator: str, degree: int, method: str, variant: str) -> list[Claim]:
    polynomials = "linear" if degree == 1 else "quadratic"
    symbol = f"${operator.split('$')[1]}$"
    return [
        PAPER.claim(
            f"theorem-{number}",
            f"Theorem {number}",
            f"{operator} reproduces every {polynomials} polynomial.",
            title=f"{symbol} reproduces {polynomials} polynomials",
            origin="paper",
            check=partial(_theorem, number),
            control=partial(_theorem, number, wrong=True),
            method=method,
            variant=variant,
            expected="proved",
        ),
        PAPER.claim(
            f"theorem-{number}-numerically",
            f"Theorem {number}",
            f"{operator} reproduces {polynomials} polynomials to rounding in the precise tier.",
            title=f"Our {symbol} reproduces them in high precision",
            origin="ours",
            check=partial(_in_high_precision, number, degree),
            control=partial(_in_high_precision, number, degree + 1, _POINTS[:1]),
            method="Each monomial at five points, in interval arithmetic.",
            variant=f"degree {degree + 1}",
            expected="confirmed",
        ),
        PAPER.claim(
            f"theorem-{number}-sharp",
            f"Theorem {number}",
            f"{operator} does not reproduce every polynomial of degree {degree + 1}.",
            title=f"{symbol} stops at degree {degree}",
            origin="ours",
            check=partial(_misses, number, degree + 1),
            control=partial(_misses, number, degree),
            method="The exact error for each monomial at one point, until one is not 0.",
            variant=f"degree {degree}",
            expected="proved",
        ),
    ]


CLAIMS = [
    PAPER.claim(
        "eq-1.6",
        "Eqs. 1.6 and 1.7",
        r"$\sum_i \alpha_i(x) = 1$ and $\sum_i x_i \alpha_i(x) = x$.",
        title="The basis reproduces lines",
        origin="paper",
        check=_lines,
        control=lambda: derivation(telescoping(end_shift=sp.Symbol("c", positive=True))),
        method=r"Induction on the partial sums. Base and step are identities in which each $\phi_k$ is "
        "a free symbol.",
        variant="the first end line raised by c",
        expected="proved",
    ),
    *_claims_of_theorem(
        "1.1",
        r"Ling's operator $\Phi_1$",
        1,
        "The double sum factors into two sums, which (1.6) evaluates for any n.",
        "degree 2",
    ),
    *_claims_of_theorem(
        "3.1",
        r"The operator $\tilde\Phi_2$ of (3.1), with exact derivatives,",
        2,
        "For a general quadratic, each term of (3.1) is affine in its node; Theorem 1.1 then gives the sum.",
        "the factor 1 for 1/2",
    ),
    *_claims_of_theorem(
        "3.2",
        r"The operator $\Phi_2$ of (3.15), with differences for derivatives,",
        2,
        r"By (3.14), $\Phi_2$ and $\tilde\Phi_2$ agree on quadratics; Theorem 3.1 does the rest, "
        "(3.16)–(3.18) too.",
        "differences taken to be exact on cubics",
    ),
    PAPER.claim(
        "any-degree",
        "Section 6, extended",
        "The scheme extends to three dimensions, and by Waldron's weights $1 - k/r$ on the Taylor "
        "terms of order $k < r$ to any degree $r$.",
        title="Any degree and dimension",
        origin="ours",
        check=partial(_any_degree, wrong=False),
        control=partial(_any_degree, wrong=True),
        method="Along the segment from the node to the point, the lifted datum is $g(1) - g'(1)/r$, which is "
        "affine in the node. This is checked for a symbolic degree, and in coordinates for five cases.",
        variant="plain Taylor polynomials",
        expected="proved",
    ),
]
