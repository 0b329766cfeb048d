"""For which values of the parameters the degree, the smoothness and interpolation change."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import sympy as sp
from flint import arb_mat, fmpq

from qi_verify._runtime.limits import time_limit
from qi_verify.analysis.definitions.cells import Cell, Line
from qi_verify.analysis.definitions.finding import Finding, formula
from qi_verify.analysis.definitions.numbers import Undecided, working
from qi_verify.analysis.definitions.reproduction import moment_formula
from qi_verify.analysis.definitions.smoothness import joints, one_sided
from qi_verify.analysis.definitions.subject import Subject
from qi_verify.engines.profile import X
from qi_verify.engines.sampling import without_sinc
from qi_verify.proof.balls import enclose
from qi_verify.proof.bounds import decide_sign

_SECONDS = 5.0
_LEVELS = 12


def with_cases(found: dict[str, Finding], subject: Subject) -> dict[str, Finding]:
    """Each case says where a finding is at least its `value`."""
    line = subject.general
    if line is None or line.tails:
        return found
    ladders: dict[str, tuple[Callable[[int], Iterable[sp.Expr]], int]] = {
        "degree": (partial(_for_degree, line), _LEVELS),
        "smoothness": (partial(_for_smoothness, line), _LEVELS),
        "interpolates": (lambda _: _for_interpolation(line), 1),
    }
    found = dict(found)
    for name, (conditions, levels) in ladders.items():
        if not (finding := found[name]).established:
            continue
        try:
            with time_limit(_SECONDS, processor=True), working():
                always, cases = _ladder(conditions, levels, sorted(_symbols(line), key=str))
            found[name] = _worded(finding, always, cases, bool(subject.free))
        except Exception:  # SymPy gives up by raising almost anything
            if subject.free and finding.exact is not True and finding.exact != sp.oo:
                found[name] = finding.adding("special values of the parameters may give more")
    return found


def _symbols(line: Line) -> set[sp.Symbol]:
    return {s for cell in line.cells for weight in cell.raw.values() for s in weight.free_symbols} - {X}


def _for_degree(line: Line, k: int) -> Iterator[sp.Expr]:
    for cell in line.cells:
        yield from _coefficients(moment_formula(cell, k), cell)


def _coefficients(expr: sp.Expr, cell: Cell) -> list[sp.Expr]:
    """What must vanish if a formula is to vanish on a cell: the factors of its independent functions of x."""
    terms: dict[sp.Expr, sp.Expr] = {}
    for term in sp.Add.make_args(sp.expand(without_sinc(expr))):
        factor, function = term.as_independent(X, as_Add=False)
        terms[function] = terms.get(function, 0) + factor
    if not all(function.is_polynomial(X) for function in terms):
        if any(function.free_symbols - {X} for function in terms):
            raise Undecided
        points = [
            cell.start + (cell.end - cell.start) * sp.Rational(7 * k + 3, 7 * len(terms))
            for k in range(len(terms))
        ]
        if not arb_mat([[enclose(f, {X: enclose(x)}) for f in terms] for x in points]).det() != 0:
            raise Undecided
    return list(terms.values())


def _for_smoothness(line: Line, k: int) -> Iterator[sp.Expr]:
    if line.cells[0].fit is not None:
        raise Undecided
    for place, left, right in joints(line, lambda cell: cell.raw):
        for site in {*left, *right}:
            before, after = (side.get(site, sp.S.Zero).diff(X, k) for side in (left, right))
            yield one_sided(after, place, 1) - one_sided(before, place, -1)


def _for_interpolation(line: Line) -> Iterator[sp.Expr]:
    cell = line.cells[0]
    values = {site: one_sided(weight, sp.S.Zero, 1) for site, weight in cell.raw.items()}
    own = values.pop(fmpq(0), sp.S.Zero)
    yield from values.values()
    if cell.fit is None:
        yield own - 1


def _ladder(
    conditions: Callable[[int], Iterable[sp.Expr]], levels: int, symbols: list[sp.Symbol]
) -> tuple[int, dict[int, list[sp.Expr]]]:
    """The level that holds for all values; and the equations for each higher one, where the next needs
    more.
    """
    always, cases, basis, divisors = -1, {}, [], set()  # type: ignore[var-annotated]
    for level in range(levels):
        fractions = [sp.together(condition).as_numer_denom() for condition in conditions(level)]
        divisors |= {bottom for _, bottom in fractions if bottom.free_symbols}
        tops = [top for top, _ in fractions if sp.expand(top) != 0]
        if not basis and not tops:
            always = level
            continue
        if not all(top.is_polynomial(*symbols) for top in tops):
            raise Undecided
        wider = list(sp.groebner([*basis, *tops], *symbols, order="lex").exprs)
        if not _may_be_met(wider, divisors, symbols):
            break
        if wider == basis:
            del cases[level - 1]
        cases[level] = basis = wider
    else:
        if levels > 1:  # as where the kernel is 0: no level is the last
            cases.pop(levels - 1, None)
    return always, cases


def _may_be_met(basis: list[sp.Expr], divisors: set[sp.Expr], symbols: list[sp.Symbol]) -> bool:
    """False only if the equations contradict each other where no divisor is 0, or one has no real root."""
    reciprocal, divisor = sp.Dummy(), sp.prod(d for d in divisors if d.is_polynomial(*symbols))
    if sp.groebner([*basis, reciprocal * divisor - 1], reciprocal, *symbols).exprs == [1]:
        return False
    alone = (equation for equation in basis if len(equation.free_symbols) == 1)
    return not any(
        decide_sign(e**2, dict.fromkeys(e.free_symbols, sp.S.Reals), strict=True, certify=False).holds
        for e in alone
    )


def _equation(expr: sp.Expr) -> sp.Eq:
    constant, rest = expr.as_independent(*expr.free_symbols, as_Add=True)
    factor, alone = rest.as_independent(*expr.free_symbols, as_Add=False)
    if alone.is_Add:
        scale = sp.ilcm(1, 1, *(term.as_coeff_Mul()[0].q for term in sp.Add.make_args(expr)))
        return sp.Eq(rest * scale, -constant * scale)
    return sp.Eq(alone, -constant / factor)


def _worded(finding: Finding, always: int, ladder: dict[int, list[sp.Expr]], free: bool) -> Finding:
    cases: list[dict[str, Any]] = []
    for level, basis in ladder.items():
        equations = list(map(_equation, basis))
        where = " and ".join(f"{_juxtaposed(e.lhs)} = {formula(e.rhs)}" for e in equations)
        value = True if finding.name == "interpolates" else level
        cases.append({"value": value, "where": where, "equations": list(map(sp.sstr, equations))})
    if not cases:
        return finding.adding(
            "for all values of the parameters" * (always >= 0 or finding.exact is False), cases=[]
        )
    if finding.name == "interpolates":
        return finding.adding(f"yes only if {cases[0]['where']}", cases=cases, otherwise=False)
    noun = "degree " * (finding.name == "degree")
    listed = "; ".join(f"{noun}{case['value']} only if {case['where']}" for case in cases)
    return finding.adding(listed + f"; otherwise {always}" * (not free), cases=cases, otherwise=always)


def _juxtaposed(expr: sp.Expr) -> str:
    return (
        formula(expr).replace("*", "")
        if all(len(s.name) == 1 for s in expr.free_symbols) and expr.is_polynomial()
        else formula(expr)
    )
