"""How the orders depend on a parameter.

SymPy only proposes the values at which something may change. The analysis is then run again at each of them,
and what is reported is what that run found.
"""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations, groupby, pairwise

import sympy as sp
from sympy.core.relational import Relational

from qi_verify._geometry.monomials import of_degree
from qi_verify.analysis.kernels.findings import Inquiry
from qi_verify.analysis.kernels.result import ORDERS, Case, KernelAnalysis, order_in_words, text
from qi_verify.engines.pieces import SWITCHES, inner_point
from qi_verify.engines.sampling import without_sinc

_MAX_TRIALS = 14
_DECIDED_BY_ALIASES = ("strang_fix_order", "degree", "normalized_degree", "saturation_error")

Setting = dict[sp.Symbol, sp.Expr]


def moving_edges(inquiry: Inquiry) -> set[sp.Symbol]:
    """The parameters that move the edge of a transform's pieces, and so decide which 2πk lie in which."""
    switches = inquiry.expr.atoms(*SWITCHES) if inquiry.found.fourier else ()
    return {p for switch in switches if not _stays_at_0(switch, inquiry) for p in switch.free_symbols} - {
        *inquiry.variables
    }


def _stays_at_0(switch: sp.Basic, inquiry: Inquiry) -> bool:
    """As in |ξ/b|."""
    origin = dict.fromkeys(inquiry.variables, sp.S.Zero)
    return isinstance(switch, sp.Abs | sp.sign) and switch.args[0].xreplace(origin) == 0


def withheld(found: KernelAnalysis, names: Sequence[str] = _DECIDED_BY_ALIASES) -> KernelAnalysis:
    """Without those findings, which were made at one value of a parameter that decides them."""
    return replace(
        found,
        **dict.fromkeys(names),  # type: ignore[arg-type]
        methods={**found.methods, **dict.fromkeys(names, "undecided")},
        at_least={name: least for name, least in found.at_least.items() if name not in names},
    )


def by_ranges(inquiry: Inquiry, found: KernelAnalysis, parameter: sp.Symbol) -> KernelAnalysis:
    """The orders where an edge meets one of the first 2πk, and at one value in each range between."""
    places = [2 * sp.pi * k for k in (1, sp.sqrt(2) if found.dim > 1 else 2)]
    roots = {root for gap in _edges_at(inquiry, places) for root in _roots(inquiry, gap, parameter)}
    ends = [sp.S.Zero, *sorted(root for root in roots if root.is_positive), sp.oo]
    stretches = [pair for a, b in pairwise(ends) for pair in ((a, b), (b, b))][:-1]
    if not 1 < len(stretches) <= _MAX_TRIALS:
        return withheld(found)
    trials = [inquiry.of(found.kernel.xreplace({parameter: _within(a, b)})) for a, b in stretches]
    results = [trial.found if trial.settle_orders() else withheld(trial.found) for trial in trials]
    cases = {}
    for name in _DECIDED_BY_ALIASES:
        groups = groupby(zip(stretches, results, strict=True), lambda pair: _outcome(pair[1], name))  # noqa: B023
        cases[name] = tuple(Case(_range(parameter, [s for s, _ in run]), *outcome) for outcome, run in groups)
    cases = {name: found_cases for name, found_cases in cases.items() if len(found_cases) > 1}
    note = f"Each range of {parameter} was tried at its ends and at one value within."
    tried = {name: "numerical" for name in _DECIDED_BY_ALIASES if found.methods[name] == "exact"}
    found = replace(found, methods={**found.methods, **tried})  # type: ignore[dict-item]
    return replace(withheld(found, list(cases)), cases=cases, notes=(*found.notes, note))


def _within(low: sp.Expr, high: sp.Expr) -> sp.Expr:
    if low == high:
        return low
    return sp.Rational(str(inner_point(low, high if high.is_finite else 2 * low).evalf(4)))


def _outcome(found: KernelAnalysis, name: str) -> tuple[int | None, str]:
    if name != "saturation_error":
        return getattr(found, name), order_in_words(found, name).removeprefix("undecided; ")
    if found.strang_fix_order or found.at_least.get("strang_fix_order"):
        return 0, "0"
    return None, "undecided" if found.strang_fix_order is None else "above 0"


def _range(parameter: sp.Symbol, stretches: list[tuple[sp.Expr, sp.Expr]]) -> str:
    """Stretches are open intervals and single points, in order."""
    (low, after), (before, high) = stretches[0], stretches[-1]
    if low == high:
        return f"{parameter} = {text(low)}"
    if high == sp.oo:
        return f"{parameter} {'>=' if low == after else '>'} {text(low)}"
    lower = "" if low == 0 else f"{text(low)} {'<=' if low == after else '<'} "
    return f"{lower}{parameter} {'<=' if before == high else '<'} {text(high)}"


def at_special_values(inquiry: Inquiry, found: KernelAnalysis) -> Iterator[KernelAnalysis]:
    """Ever more of the values at which an order differs from that in general."""
    waiting: deque[tuple[Setting, Inquiry]] = deque([({}, inquiry)])
    tried: list[Setting] = []
    while waiting:
        before, general = waiting.popleft()
        for parameter, value in _proposals(general):
            setting = {p: v.xreplace({parameter: value}) for p, v in before.items()} | {parameter: value}
            if setting in tried or len(tried) == _MAX_TRIALS:
                continue
            tried.append(setting)
            special = inquiry.of(found.kernel.xreplace(setting))
            if not special.settle_orders():
                continue
            where = ", ".join(f"{p} = {text(setting[p])}" for p in sorted(setting, key=str))
            for name in ORDERS:
                order, usual = getattr(special.found, name), getattr(general.found, name)
                if None not in (order, usual) and order != usual:
                    weaker = (special.found.methods[name], found.methods[name]) == ("numerical", "exact")
                    case = Case(where, order, f"{order}{' (numerical)' * weaker}")
                    found = replace(found, cases={**found.cases, name: (*found.cases.get(name, ()), case)})
            yield found
            waiting.append((setting, special))


def _proposals(inquiry: Inquiry) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
    """Where a quantity vanishes that limits an order, or where a joint meets the lattice."""
    found, parameters = inquiry.found, inquiry.expr.free_symbols - set(inquiry.variables)
    if not parameters:
        return
    limiting = []
    if found.strang_fix_order is not None:
        nearest = (1, *[0] * (found.dim - 1))
        limiting += [
            inquiry.kernel.alias(a, nearest).form for a in of_degree(found.strang_fix_order, found.dim)
        ]
    limiting += [moment for alpha, moment in found.moments.items() if sum(alpha) == found.moment_order]
    if found.degree != found.normalized_degree and inquiry.integral.form is not None:
        limiting.insert(0, inquiry.integral.form - 1)
    joints = [] if found.fourier else _edges_at(inquiry, [sp.Rational(k, 2) for k in (1, 2, 3, 4)])
    for quantity in dict.fromkeys(q for q in (*limiting, *joints) if q is not None):
        for parameter in sorted(quantity.free_symbols & parameters, key=str)[:1]:
            for root in _roots(inquiry, quantity, parameter):
                if root.is_positive or _is_coefficient(parameter, found.kernel):
                    yield parameter, root


def _edges_at(inquiry: Inquiry, places: Sequence[sp.Expr]) -> list[sp.Expr]:
    """What is 0 if the formula changes at one of these places on an axis."""
    gaps = []
    for switch in sorted(inquiry.expr.atoms(*SWITCHES), key=str):
        compares = isinstance(switch, sp.Max | sp.Min | Relational)
        gaps += [a - b for a, b in combinations(switch.args, 2)] if compares else [switch.args[0]]
    origin = dict.fromkeys(inquiry.variables, sp.S.Zero)
    points = [origin | {v: sign * place} for place in places for v in origin for sign in (1, -1)]
    return list(dict.fromkeys(gap.xreplace(point) for point in points for gap in gaps))


def _roots(inquiry: Inquiry, quantity: sp.Expr, parameter: sp.Symbol) -> list[sp.Expr]:
    unknown = sp.Dummy(real=True)
    roots = inquiry.budget.attempt(
        lambda: sp.solve(without_sinc(quantity).xreplace({parameter: unknown}), unknown)
    )
    return [root for root in roots or () if root.is_real and not root.has(sp.Float, sp.Piecewise)]


def _is_coefficient(parameter: sp.Symbol, kernel: sp.Expr) -> bool:
    """Whether the formula is a polynomial in the parameter, which then need not be positive."""
    powers = (p for p in kernel.atoms(sp.Pow) if not (p.exp.is_Integer and p.exp > 0))
    functions = (f for f in kernel.atoms(sp.Function, *SWITCHES) if not isinstance(f, sp.Piecewise))
    return not any(part.has(parameter) for part in (*powers, *functions))
