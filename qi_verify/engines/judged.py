"""Signs, zeros, limits and integrals of SymPy's formulas, as the judge works them out.

Each answer holds for all values that the symbols allow, and is None where the judge has no such answer.
"""

from collections.abc import Callable, Iterator
from functools import lru_cache
from itertools import count
from typing import TypeVar

import sympy as sp

from qi_verify.errors import InputError
from qi_verify.proof.decision import limited
from qi_verify.proof.domains import Where, domain
from qi_verify.proof.integrals import between
from qi_verify.proof.normal import normal_form
from qi_verify.proof.pieces import settled
from qi_verify.proof.reading import read
from qi_verify.proof.regions import COMPLEX, Region
from qi_verify.proof.signs import signs
from qi_verify.proof.splitting import zeros
from qi_verify.proof.terms import BINDERS, Open, walk
from qi_verify.proof.writing import written
from qi_verify.proof.zero import decide_identity

Outcome = TypeVar("Outcome")


def _asked(work: Callable[[], Outcome]) -> Outcome | None:
    try:
        return limited(work)
    except (Open, InputError):
        return None


def sign_of(expr: sp.Expr) -> int | None:
    """−1, 0 or 1."""
    if expr.is_Rational or expr in (sp.oo, -sp.oo):
        return int(sp.sign(expr))
    found = _asked(lambda: signs(read(expr))) or ()
    return min(found) if len(found) == 1 and COMPLEX not in found else None


def is_real(expr: sp.Expr) -> bool:
    """False also where that is not known."""
    return COMPLEX not in (_asked(lambda: signs(read(expr))) or {COMPLEX})


def is_never_zero(expr: sp.Expr) -> bool:
    """False also where that is not known."""
    return 0 not in (_asked(lambda: signs(read(expr))) or {0})


def same(left: sp.Expr, right: sp.Expr, where: Where = None) -> bool | None:
    """Whether two formulas are equal wherever both are defined."""
    return left == right or decide_identity(left, right, where, strict=False, certify=False).holds


def zeros_of(expr: sp.Expr, x: sp.Symbol, start: sp.Expr, end: sp.Expr) -> list[sp.Expr] | None:
    """Places among which are all the zeros and poles between `start` and `end`."""

    def find() -> list[sp.Expr]:
        inside = between(Region(), read(x), read(start), read(end))
        return list(map(written, zeros(read(expr), read(x), inside)))

    return _asked(find)


def value_of(expr: sp.Expr, where: Where = None) -> sp.Expr | None:
    """With its limits, integrals and sums worked out. It may be ±∞, or NaN if there is no value."""

    def find() -> sp.Expr | None:
        node = read(expr)
        regions = domain(where, [node]).regions
        value = settled(node, regions[0])
        if value.op in ("no limit", "undefined"):
            return sp.nan
        if len(regions) > 1 or any(part.op in {*BINDERS, "no limit", "undefined"} for part in walk(value)):
            return None
        form = written(value if "infinity" in value.ops else normal_form(value, regions[0]))
        return form.replace(sp.exp, _as_power)

    return _asked(find)


def _as_power(exponent: sp.Expr) -> sp.Expr:
    """The judge writes xⁿ as exp(n log x), which has no value at 0."""
    logarithm = next((factor for factor in sp.Mul.make_args(exponent) if factor.func is sp.log), None)
    return sp.exp(exponent) if logarithm is None else logarithm.args[0] ** (exponent / logarithm)


@lru_cache(maxsize=4096)
def limit_of(expr: sp.Expr, x: sp.Symbol, at: sp.Expr, side: int = 1) -> sp.Expr | None:
    """From the right, or with `side` −1 from the left."""
    return value_of(sp.Limit(expr, x, at, "+" if side > 0 else "-"))


def taylor(expr: sp.Expr, x: sp.Symbol, at: sp.Expr, side: int) -> Iterator[sp.Expr]:
    """The coefficients of (x − `at`)ⁿ on one side. They end early if one is unknown, or after one is ±∞."""
    rest = expr
    for n in count():
        if (coefficient := limit_of(rest / (x - at) ** n, x, at, side)) is None:
            return
        yield coefficient
        if coefficient in (sp.oo, -sp.oo, sp.nan):
            return
        rest -= coefficient * (x - at) ** n


def power_of(expr: sp.Expr, x: sp.Symbol, at: sp.Expr, side: int) -> tuple[sp.Expr, bool] | None:
    """The p for which the size is t^(p + o(1)), and whether it is no smaller than a multiple of t^p.

    t is the distance from `at`, or 1/|x| if that is infinite.
    """
    t = 1 / abs(x) if at.is_infinite else abs(x - at)
    size = sp.Abs(expr, evaluate=False)
    power = limit_of(sp.log(size, evaluate=False) / sp.log(t), x, at, side)
    if power is None or not (power.is_number and power.is_comparable):
        return None
    factor = limit_of(size / t**power, x, at, side) if power.is_finite else sp.S.One
    return power, factor is not None and sign_of(factor) == 1
