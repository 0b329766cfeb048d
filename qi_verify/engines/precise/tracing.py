"""The formula that a Python function computes, if it is plain arithmetic or written with SymPy."""

import operator
from collections.abc import Callable
from typing import Any, NoReturn

import sympy as sp

_SHORT = 2**20  # the largest denominator of a float that is taken as meant exactly


class _Unknown:
    """A number that refuses every test. A symbol would say that ``t == 0`` is False, and hide that case."""

    def __init__(self, formula: sp.Expr) -> None:
        self._formula = formula

    def _sympy_(self) -> sp.Expr:
        return self._formula

    def __eq__(self, other: object) -> NoReturn:
        raise TypeError

    def __bool__(self) -> NoReturn:
        raise TypeError


def _lifted(operation: Callable[..., Any], step: int) -> Callable[..., _Unknown]:
    return lambda *parts: _Unknown(operation(*(sp.sympify(part, strict=True) for part in parts[::step])))


for _name in ("add", "sub", "mul", "truediv", "pow", "neg", "pos", "abs"):
    setattr(_Unknown, f"__{_name}__", _lifted(getattr(operator, _name), 1))
    setattr(_Unknown, f"__r{_name}__", _lifted(getattr(operator, _name), -1))


def traced(f: Callable[[Any], Any], t: sp.Symbol) -> sp.Lambda | None:
    """None if `f` is written for numbers, or has a constant that may have been rounded."""
    try:
        formula = sp.sympify(f(_Unknown(t)), strict=True)
        floats = {number: sp.Rational(number) for number in formula.atoms(sp.Float)}
    except Exception:
        return None
    if formula.free_symbols - {t} or any(
        value.q > _SHORT or abs(value.p) > _SHORT**2 for value in floats.values()
    ):
        return None
    return sp.Lambda(t, formula.xreplace(floats))
