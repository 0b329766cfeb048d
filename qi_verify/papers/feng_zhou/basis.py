"""The basis functions (1.3), (4.1) and (4.2), and the shapes that they preserve."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import sympy as sp

from qi_verify import exact, fast
from qi_verify.claims import Evidence, Figure, Plot, Series, all_of, derivation, identities
from qi_verify.claims.evidence import short
from qi_verify.papers._shared import finding
from qi_verify.papers.feng_zhou.paper import PAPER
from qi_verify.schemes.multiquadric import derivations as topics
from qi_verify.schemes.multiquadric.exact.basis import slope_differences

x, t = sp.symbols("x t", real=True)
c = sp.Symbol("c", positive=True)


def _printed_basis(nodes: Sequence[Any], phi: Sequence[Any], at: Any) -> dict[str, Any]:
    """(1.3) as printed, on five nodes: the fewest on which each case occurs. Each case is local."""

    def half_slope(k: int) -> Any:
        return (phi[k + 1] - phi[k]) / (2 * (nodes[k + 1] - nodes[k]))

    left = (phi[1] - (at - nodes[0])) / (2 * (nodes[1] - nodes[0]))
    right = (phi[3] - (nodes[4] - at)) / (2 * (nodes[4] - nodes[3]))
    return {
        "(1.3a)": sp.S.Half + left,
        "(1.3b)": half_slope(1) - left,
        "(1.3c)": half_slope(2) - half_slope(1),
        "(1.3d)": -right - half_slope(2),
        "(1.3e)": sp.S.Half + right,
    }


def _five_cases(order: int) -> Evidence:
    nodes = sp.symbols("x_0:5", real=True)
    phi = [exact.multiquadric_function(x, c, order, centre=node) for node in nodes]
    ours = exact.WuSchaback(nodes, [0] * 5, c).basis(x)
    cases = {name: (a, b) for (name, a), b in zip(_printed_basis(nodes, phi, x).items(), ours, strict=True)}
    return identities(cases, scope="any nodes, any c > 0, any n ≥ 3")


def _one_formula(outside: bool) -> Evidence:
    # Positive gaps place x in [x_0, x_n] (or left of it) and the two extra nodes beyond the ends.
    a, b = sp.symbols("a b", nonnegative=True)
    p, q = sp.symbols("p q", positive=True)
    inner, phi = sp.symbols("x_1:4", real=True), sp.symbols("phi_1:4")
    nodes = [x + a if outside else x - a, *inner, x + b]
    extended = [nodes[0] - p, *nodes, nodes[-1] + q]
    shifts = [*(abs(x - node) for node in extended[:2]), *phi, *(abs(x - node) for node in extended[-2:])]
    uniform = slope_differences(extended, shifts, sp.S.One)[1:-1]
    printed = _printed_basis(nodes, shifts[1:-1], x)
    cases = {name: (one, other) for (name, one), other in zip(printed.items(), uniform, strict=True)}
    return identities(cases, scope="any nodes, any c, any n ≥ 3, x₀ ≤ x ≤ xₙ")


def _mean_value_form(indices: Sequence[int]) -> Evidence:
    """(4.2) makes α_i positive; look for a node at which one is not."""
    nodes = range(7)
    operator = exact.WuSchaback(list(nodes), [0] * len(nodes), c=1)
    values = {(i, node): operator.basis(node)[i] for node in nodes for i in indices}
    (i, node), least = min(values.items(), key=lambda item: item[1].evalf(30))
    fine = np.linspace(0, 6, 121)
    basis = fast.WuSchaback(nodes, np.zeros(7), c=1).basis(fine)
    curves = [Series(rf"$\alpha_{k}$", fine, basis[:, k], "line" if 2 <= k <= 4 else "dashed") for k in nodes]
    scope, steps = "the nodes 0, 1, …, 6 and c = 1", exact.Derivation("", "")
    for value in dict.fromkeys([least, *values.values()]):
        if steps.holds is not False:
            steps.positive(value, "")
    summary = (
        rf"The least value at a node is $\alpha_{i}({node}) = {sp.latex(least)} \approx {short(least)}$."
    )
    witness = {"nodes": "0, 1, …, 6", "c": 1, "i": i, "x": node, "αᵢ(x)": f"${sp.latex(least)}$"}
    caption = "The basis for c = h; the four dashed ones belong to the ends"
    evidence = finding(steps.holds, summary, scope, exact=True, **witness)
    return evidence.showing(Figure(caption, [Plot(curves, xlabel="$x$")]))


def _inner_mean_value(factor: sp.Rational) -> Evidence:
    p, q, distance = sp.symbols("p q r", positive=True)
    phi = exact.multiquadric_function(x, c, centre=t)
    curvature = c**2 / phi**3
    alpha = slope_differences([-p, 0, q], [phi.subs(t, node) for node in (-p, 0, q)], sp.S.One)[1]
    halves = [((t + p) / p, -p, 0), ((q - t) / q, 0, q)]
    cases, integral = {}, 0
    for side, (hat, start, stop) in zip(("left", "right"), halves, strict=True):
        primitive = hat * phi.diff(t) - hat.diff(t) * phi
        cases[f"a primitive of hat·φ″ on the {side}"] = (sp.Derivative(primitive, t), hat * curvature)
        integral += primitive.subs(t, stop) - primitive.subs(t, start)
    area = sum(sp.Integral(hat, (t, start, stop)) for hat, start, stop in halves)
    cases["αᵢ is the factor of (4.2) times the mean of φ″"] = (alpha, factor * (p + q) * integral / area)
    cases["φ″ is below c²/|x − ξ|³"] = (
        (c**2 / distance**3) ** 2 - (c**2 / (distance**2 + c**2) ** sp.Rational(3, 2)) ** 2,
        c**6 * (3 * distance**4 + 3 * distance**2 * c**2 + c**4) / (distance**6 * (distance**2 + c**2) ** 3),
    )
    scope = "any nodes, any c > 0, any n, 2 ≤ i ≤ n − 2"
    parts = {
        "Mean value": identities(cases, scope=scope),
        "Positivity": derivation(topics.basis_positivity()),
    }
    return all_of(parts, scope=scope)


def _shape_figure() -> Figure:
    nodes, fine = np.array([0, 1, 3, 4, 7, 9, 10.0]), np.linspace(0, 10, 101)
    panels = []
    for title, values in (
        ("monotone data", [0, 0.2, 0.3, 3, 3.1, 3.2, 5]),
        ("convex data", abs(nodes - 4) ** 1.5),
    ):
        curves = [
            Series(f"$c = {width}$", fine, fast.WuSchaback(nodes, values, width)(fine)) for width in (0.25, 1)
        ]
        panels.append(Plot([Series("data", nodes, values, "points"), *curves], title, xlabel="$x$"))
    return Figure("The scheme smooths the data and adds no wiggle", panels)


CLAIMS = [
    PAPER.claim(
        "eq-1.3",
        "Eq. 1.3",
        "The five printed cases are the basis of this toolkit's WuSchaback, on which all further "
        "claims rest. They need four nodes or more; the toolkit's single formula serves from two.",
        title="Our basis is the printed one",
        origin="ours",
        check=partial(_five_cases, 2),
        control=partial(_five_cases, 4),
        method="Each case against the exact tier, with symbolic nodes and c. A case involves three "
        "nodes at most.",
        variant="the multiquadric of order 4 in the printed cases",
        expected="proved",
    ),
    PAPER.claim(
        "eq-4.1",
        "Eq. 4.1",
        r"With $\phi_k = |x - x_k|$ for $k = -1, 0, n, n + 1$, one second difference gives all of (1.3) on "
        "$[x_0, x_n]$.",
        title="One formula for the whole basis",
        origin="paper",
        check=partial(_one_formula, outside=False),
        control=partial(_one_formula, outside=True),
        method=r"The five cases, with symbolic nodes and a free symbol for each inner $\phi_k$.",
        variant="x left of the first node",
        expected="proved",
    ),
    PAPER.claim(
        "eq-4.2",
        "Eq. 4.2",
        r"Each $\alpha_i$ of (4.1), $0 \le i \le n$, equals "
        r"$\frac{c^2 (x_{i+1} - x_{i-1})}{4 ((x - \xi_i)^2 + c^2)^{3/2}}$ for some $\xi_i$, and so is "
        "positive. The paper names no other range for $i$, and the proof of Theorem 4.1 uses all of it.",
        title="The basis is positive, also at the ends",
        origin="paper",
        check=partial(_mean_value_form, range(7)),
        control=partial(_mean_value_form, range(2, 5)),
        method="The exact sign of every basis function at every node.",
        variant="the inner functions alone",
        expected="refuted",
        correction="eq-4.2-corrected",
        severity="proof",
        printed=r"$\alpha_i = \frac{c^2 (x_{i+1} - x_{i-1})}{4 ((x - \xi_i)^2 + c^2)^{3/2}}$, for every $i$",
        should_read=r"The same for $2 \le i \le n - 2$. The other four can be negative, and need a bound "
        "of their own",
    ),
    PAPER.claim(
        "eq-4.2-corrected",
        "Eq. 4.2, corrected",
        r"(4.2) holds for $2 \le i \le n - 2$. These $\alpha_i$ are positive, and at most "
        r"$\frac14 c^2 (x_{i+1} - x_{i-1}) |x - \xi_i|^{-3}$, which is half of the paper's bound.",
        title="The inner basis functions are positive",
        origin="correction",
        check=partial(_inner_mean_value, sp.Rational(1, 4)),
        control=partial(_inner_mean_value, sp.S.Half),
        method=r"$\alpha_i$ is shown to be a mean of $\phi''$, weighted by a hat function; the mean "
        r"value theorem then gives $\xi_i$.",
        variant="the factor 1/2 for 1/4",
        expected="proved",
    ),
    PAPER.claim(
        "monotonicity",
        "Section 1",
        "Wu and Schaback's scheme (1.2) turns monotone data into a monotone function.",
        title="Monotone data stay monotone",
        origin="paper",
        check=lambda: derivation(exact.derive("monotonicity")).showing(_shape_figure()),
        control=lambda: derivation(topics.monotonicity_steps(end_slope=sp.S.Half)),
        method="Summation by parts, by base and step; then the sign of each term of the derivative.",
        variant="end lines of slope 1/2",
        expected="proved",
    ),
    PAPER.claim(
        "convexity",
        "Section 1",
        "Wu and Schaback's scheme (1.2) turns convex data into a convex function.",
        title="Convex data stay convex",
        origin="paper",
        check=lambda: derivation(exact.derive("convexity")),
        control=lambda: derivation(topics.convexity_steps(power=-sp.S.Half)),
        method="Summation by parts twice, by base and step; then the sign of each term of the "
        "second derivative.",
        variant="inverse multiquadrics",
        expected="proved",
    ),
]
