"""`derive scheme`: how a definition's mask or functionals come about, and what it then reproduces."""

from functools import singledispatch
from itertools import accumulate
from math import comb, prod
from typing import Any

import sympy as sp

from qi_verify import schemes
from qi_verify._geometry.monomials import MultiIndex
from qi_verify._typeset.spans import literal
from qi_verify.define import masks
from qi_verify.define.divided_differences import Differences
from qi_verify.define.function_series import Series
from qi_verify.define.lattice_sums import Shifts
from qi_verify.define.local_fits import LocalFit
from qi_verify.define.splines import Spline
from qi_verify.define.stated import Stated
from qi_verify.derivations.derivation import Derivation
from qi_verify.engines.exact.monomials import monomial
from qi_verify.engines.jets import below, minus
from qi_verify.engines.judged import same, value_of
from qi_verify.engines.kernels import LineKernel, R
from qi_verify.engines.lattice import LatticeSum
from qi_verify.engines.profile import X
from qi_verify.engines.spline_sites import blossom_moments
from qi_verify.errors import InputError
from qi_verify.io.parameters import read_parameters
from qi_verify.proof.budget import Budget

_SYMBOLIC_STENCIL = 3  # past this many sites, the weights on any knots fill pages
_SHOWN_N = 4
_SECONDS = 24  # of which one integral or series gets a quarter


def scheme(name: Any = "sablonniere", param: Any = "") -> Derivation:
    """Any scheme's mask or functionals, and what it reproduces.

    `name` is an id, FILE.py:NAME or a definition. `param` maps its parameters to values, or is text such as
    "degree=3 a=-1/2".
    """
    definition = schemes.find(name)
    given = read_parameters(param.split()) if isinstance(param, str) else dict(param)
    if not isinstance(stated := definition.stated(**given), Stated):
        raise InputError(
            f"no constructor of qi_verify.define states {definition.id}; qi-verify derive --list shows "
            "the derivations of the tuned families"
        )
    return _derived(stated)


@singledispatch
def _derived(stated: Stated) -> Derivation:
    raise InputError(f"there is no derivation for {stated.id}")


def _begin(stated: Stated, scope: str) -> Derivation:
    values = ", ".join(f"${sp.latex(s)} = {sp.latex(v)}$" for s, v in stated.defaults.items())
    return Derivation(f"The scheme {literal(stated.id)}", scope + f", with {values}" * bool(values))


@_derived.register
def _(stated: Shifts) -> Derivation:
    rule = stated.rule(stated.defaults)
    kernel = rule.kernel
    cellwise = isinstance(kernel, LineKernel) and kernel.profile.compact
    steps = _begin(stated, "every $x$" if cellwise else "one point $x$")
    shown = kernel.profile(X) if isinstance(kernel, LineKernel) else kernel.expr
    steps.define({sp.Function("varphi")(*kernel.variables): shown}, "The kernel.")
    if rule.normalize or not rule.compact:
        return _without_moments(steps, rule)
    moments = _lattice_moments(steps, rule, stated.exact_on)
    if not moments:
        return steps
    weights = {k: sp.Symbol(f"m_{{{','.join(map(str, k))}}}") for k, _ in rule.mask}
    sums = {a: sp.Add(*(w * monomial(map(sp.Integer, k), a) for k, w in weights.items())) for a in moments}

    def moment_of_psi(alpha: MultiIndex) -> sp.Expr:
        return sp.Add(*(prod(map(comb, alpha, b)) * sums[b] * moments[minus(alpha, b)] for b in below(alpha)))

    values = {weights[k]: weight for k, weight in rule.mask}
    missed = (a for a in moments if not same(moment_of_psi(a).xreplace(values), sp.Integer(not any(a))))
    failing = next(missed, None)
    degree = max(map(sum, moments)) if failing is None else sum(failing) - 1
    if degree >= 0:
        steps.require(
            [(sp.expand(moment_of_psi(a)), int(not any(a))) for a in moments if sum(a) <= degree],
            r"The scheme is $\sum_j f_j \psi(x - j)$ with $\psi(x) = \sum_k m_k \varphi(x + k)$. It "
            r"reproduces degree "
            rf"{degree} if the moments of $\psi$ are 1, and then 0. The binomial theorem gives them from "
            r"those of $\varphi$.",
        )
        found = (
            "The shortest centred mask that meets the conditions."
            if stated.exact_on
            else "The mask meets them."
        )
        steps.solution(values, found)
    if failing is not None:
        value = sp.simplify(moment_of_psi(failing).xreplace(values))
        why = f"The next moment. Degree {degree + 1} would need it to be {int(not any(failing))}."
        steps.identity(sp.expand(moment_of_psi(failing)).xreplace({} if degree >= 0 else values), value, why)
        steps.nonzero(value - int(not any(failing)), f"So degree {degree + 1} is not reproduced.")
    return steps


def _lattice_moments(steps: Derivation, rule: LatticeSum, exact_on: int | None) -> dict[MultiIndex, sp.Expr]:
    """The moments that do not depend on x, each with a step that shows so."""
    kernel, moments = rule.kernel, {}
    for degree in range((rule.extrapolation_degree if exact_on is None else exact_on) + 2):
        try:
            moments = masks.lattice_moments(kernel, degree)
        except InputError:
            break
    indices = sp.symbols(f"j_1:{kernel.dim + 1}" if kernel.dim > 1 else "j", seq=True)
    for alpha, moment in moments.items():
        power = monomial([j - x for j, x in zip(indices, kernel.variables, strict=True)], alpha)
        factor = rf"\left({sp.latex(power)}\right)" if power.is_Add else sp.latex(power) * any(alpha)
        for cell, total in _moment_sums(rule, alpha):
            where = (
                rf"for ${sp.latex(cell.start)} \le x < {sp.latex(cell.end)}$, a part of its period"
                if cell
                else "at one point of a cell"
            )
            why = rf"The moment $\sum_j {factor} \varphi(x - j)$ {where}."
            if cell is None or total.is_polynomial(X):
                steps.identity(total, moment, why)
            else:  # the formula need not be that constant outside its cell
                _state(steps, total, moment, {X: cell}, why)
    if not moments:
        first, *others = _sums_at_points(rule)
        why = r"The sum $\sum_j \varphi(x - j)$ differs between two points, so constants are not reproduced."
        if (other := next((other for other in others if same(first, other) is False), None)) is not None:
            steps.nonzero(first - other, why, shown=sp.Ne(first, other, evaluate=False))
        else:
            steps.computed(
                first,
                r"The sum $\sum_j \varphi(x - j)$ at one point.",
                holds=None,
                check="no mask was derived from it",
            )
    return moments


def _moment_sums(rule: LatticeSum, alpha: MultiIndex) -> list[tuple[sp.Interval | None, sp.Expr]]:
    if isinstance(rule.kernel, LineKernel):
        return [(sp.Interval.open(a, b), total) for a, b, total in masks.cell_moments(rule.kernel, alpha[0])]
    terms = [monomial(offset, alpha) * value for offset, value in masks.samples(rule.kernel, masks.PLACES[0])]
    return [(None, sp.Add(*terms, evaluate=False))]


def _sums_at_points(rule: LatticeSum) -> list[sp.Expr]:
    """On a line, in each part of a period, however narrow."""
    if not isinstance(rule.kernel, LineKernel):
        return [sp.Add(*(value for _, value in masks.samples(rule.kernel, place))) for place in masks.PLACES]
    shares = [sp.Rational(place[0], 101) for place in masks.PLACES]
    cells = masks.cell_moments(rule.kernel, 0)
    return [total.xreplace({X: a + (b - a) * share}) for share in shares for a, b, total in cells]


def _state(steps: Derivation, left: sp.Expr, right: sp.Expr, where: Any, why: str) -> None:
    formula, check = sp.Eq(left, right, evaluate=False), "the difference of the two sides reduces to 0 there"
    steps.computed(formula, why, holds=same(left, right, where), check=check)


def _work_out(steps: Derivation, total: sp.Expr, where: dict[sp.Symbol, sp.Set], why: str) -> None:
    """A step that gives an integral or a series the judge's value, or is undecided."""
    plain = sorted((s for s in total.free_symbols - where.keys() if s.is_nonnegative is None), key=str)
    where = where | dict.fromkeys(plain, sp.Interval.open(0, sp.oo))
    why += "".join(f" Here ${sp.latex(symbol)} > 0$." for symbol in plain)
    if (value := Budget(_SECONDS).attempt(lambda: value_of(total, where))) is None or value is sp.nan:
        steps.computed(total, why, holds=None, check="no closed form was found")
    else:
        formula = sp.Eq(total, sp.expand(value), evaluate=False)
        steps.computed(formula, why, holds=True, check="it is worked out exactly")


def _without_moments(steps: Derivation, rule: LatticeSum) -> Derivation:
    """A normalised sum reproduces constants; a sum with a tail does so only on average, if at all."""
    if rule.normalize:
        w = sp.symbols("w_1:4", positive=True)
        steps.scope = "any weights; three are shown"
        steps.identity(
            sp.Add(*(part / sum(w) for part in w), evaluate=False),
            1,
            "Weights that are divided by their sum add up to 1.",
        )
        return steps
    if rule.dim > 1:
        raise InputError(f"the kernel of {rule.name} has a tail in several variables; use qi-verify analyze")
    psi = rule.at([X], (0,))
    steps.scope = "the mean over a cell"
    for power in range(3 if rule.reach() else 1):
        integral = sp.Integral(X**power * psi, (X, -sp.oo, sp.oo))
        why = rf"Over a cell, $\sum_j (x - j)^{power} \psi(x - j)$ swings about this mean."
        _work_out(steps, integral, {}, why)
    return steps


@_derived.register
def _(stated: Spline) -> Derivation:
    d, count = stated.degree, 2 * (stated.degree + stated.stencil)
    general = stated.stencil <= _SYMBOLIC_STENCIL and d <= 3
    steps = _begin(stated, "any knots" if general else "equal knots")
    gaps = sp.symbols(f"h_1:{count + 1}", positive=True) if general else [sp.S.One] * count
    line = stated.line(list(accumulate(gaps, initial=sp.S.Zero)))
    for j in range(d + stated.stencil // 2 + 1):
        functional, knots = line.functional(j), line.inner_knots(j)
        origin = knots[0]
        names = {i: sp.Symbol(f"w_{{{j},{i}}}") for i in functional}
        wanted = blossom_moments(d, [knot - origin for knot in knots], stated.exact_on + 1)
        sums = (
            sp.Add(*(w * (line.sites[i] - origin) ** k for i, w in names.items())) for k in range(len(wanted))
        )
        lengths = ", where $h_i$ is the length of cell $i$" * general
        why = (
            rf"The coefficient of $B_j$ is $\lambda_j f = \sum_i w_{{j,i}} f(s_i)$. By Marsden's identity, "
            r"degree "
            rf"{stated.exact_on} is reproduced if $\lambda_j$ gives each power of $x - t$ its blossom at "
            r"the inner knots of "
            rf"$B_j$, of which $t$ is the first. These are the conditions for $j = 0${lengths}."
        )
        steps.require(
            [pair for pair in zip(sums, map(sp.factor, wanted), strict=True) if pair != (0, 0)],
            f"The same for $j = {j}$." if j else why,
        )
        steps.solution({names[i]: weight for i, weight in functional.items()}, "The weights.")
    steps.scope += "; the last functional shown repeats, and the other end is the mirror image"
    return steps


@_derived.register
def _(stated: Differences) -> Derivation:
    steps = _begin(stated, "any five nodes, and any function in the place of $\\varphi$")
    x, f, p = sp.symbols("x_0:5", real=True), sp.symbols("f_0:5"), sp.symbols("varphi_0:5")
    q, total = sp.symbols("q_0:4"), sp.Symbol("Qf")
    steps.define(
        {sp.Function("varphi")(X): stated.phi.xreplace(stated.defaults)},
        r"The function. Let $\varphi_i = \varphi(x - x_i)$ at the inner nodes.",
    )
    steps.define({p[0]: X - x[0], p[4]: x[4] - X}, "At the two ends, lines take its place.")
    steps.define(
        {q[i]: (p[i + 1] - p[i]) / (x[i + 1] - x[i]) for i in range(4)}, "The first divided differences."
    )
    ends = [-1, *q, 1]
    steps.define(
        {total: sum(f[i] * (ends[i + 1] - ends[i]) / 2 for i in range(5))},
        "The scheme takes their differences.",
    )
    by_parts = (f[0] + f[4]) / 2 - sum((f[i + 1] - f[i]) * q[i] for i in range(4)) / 2
    steps.identity(total, by_parts, "Sum by parts.")
    a, b = sp.symbols("a b", real=True)
    on_a_line = by_parts.xreplace({value: a + b * node for value, node in zip(f, x, strict=True)})
    steps.start(on_a_line, "Put in the values of a line.")
    steps.equals(
        a + b * (x[0] + x[4] - p[4] + p[0]) / 2, r"The sum telescopes, whatever the inner $\varphi_i$ are."
    )
    steps.equals(a + b * X, "So lines are reproduced.")
    return steps


@_derived.register
def _(stated: LocalFit) -> Derivation:
    degree, count = stated.degree, stated.degree + 2
    general = degree <= 1
    steps = _begin(
        stated,
        f"{count} {'' if general else 'equally spaced '}nodes on a line, with any positive weights"
        if degree <= 2
        else f"{count} equally spaced nodes on a line, with equal weights",
    )
    steps.define(
        {sp.Function("w")(R): stated.weight.xreplace(stated.defaults)},
        "The weight. Let $w_i$ be that of node $i$, at the point $x$.",
    )
    nodes = sp.symbols(f"x_0:{count}", real=True) if general else list(map(sp.Integer, range(count)))
    w = sp.symbols(f"w_0:{count}", positive=True) if degree <= 2 else [sp.S.One] * count
    g, basis = sp.symbols(f"g_0:{degree + 1}"), sp.symbols(f"N_0:{count}")
    fitted = {
        n: wi * sum(gk * node**k for k, gk in enumerate(g))
        for n, wi, node in zip(basis, w, nodes, strict=True)
    }
    steps.define(
        fitted,
        "By the normal equations, each basis function is its node's weight times one polynomial at that "
        "node.",
    )
    conditions = [
        (sum(n * node**k for n, node in zip(basis, nodes, strict=True)), X**k) for k in range(degree + 1)
    ]
    steps.require(conditions, f"The same equations say that degree {degree} is reproduced.")
    matrix = sp.Matrix(
        degree + 1,
        degree + 1,
        lambda i, k: sum(wi * node ** (i + k) for wi, node in zip(w, nodes, strict=True)),
    )
    solved = matrix.adjugate() * sp.Matrix([X**k for k in range(degree + 1)])
    determinant = sp.Symbol("Delta")
    steps.define({determinant: sp.factor(matrix.det(method="berkowitz"))}, "The determinant of their matrix.")
    steps.solution(
        {
            gk: sp.collect(sp.expand(top), X, sp.factor) / determinant
            for gk, top in zip(g, solved, strict=True)
        },
        "Cramer's rule solves them.",
    )
    return steps


@_derived.register
def _(stated: Series) -> Derivation:
    values = stated.defaults
    if not stated.rule(values).endless:
        limits = sp.Tuple(*stated.index[1:]).free_symbols
        values = values | {n: sp.Min(values.get(n, _SHOWN_N), _SHOWN_N) for n in limits}
    rule = stated.rule(values)
    shown = ", ".join(f"${sp.latex(s)} = {sp.latex(v)}$" for s, v in values.items())
    steps = Derivation(
        f"The scheme {literal(stated.id)}",
        (shown or "every value of its parameters") + "; qi-verify analyze gives the moments in general",
    )
    steps.define({sp.Function("b")(rule.k, rule.x): rule.basis}, "The basis functions.")
    inside = sp.Interval.open(*(end.xreplace(values) for end in stated.domain))
    for power in range(3):
        f, why = sp.Lambda(rule.t, rule.t**power), f"The scheme applied to $t^{power}$"
        if rule.endless:
            total = sp.Sum(rule.basis * rule.functional(rule.k, f), (rule.k, rule.low, rule.high))
            _work_out(
                steps, total, {rule.x: inside}, rf"{why}, for ${sp.latex(rule.x)} \in {sp.latex(inside)}$."
            )
        else:
            total = sp.Add(*(rule.term(k, rule.x, 0) * rule.functional(k, f) for k in next(rule.spans(64))))
            steps.identity(total, sp.collect(sp.expand(total), rule.x, sp.factor), f"{why}.")
    return steps
