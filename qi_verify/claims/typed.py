"""The divisors that a user typed in a call, and that SymPy dropped before the call was made.

For an integer k, SymPy turns sin(pi*k)/(pi*k) into 0 as it is typed, although k = 0 is allowed. The value no
longer shows that, but the caller's source does. Only names, arithmetic and SymPy's functions are evaluated
again, so none of the user's code runs twice.
"""

import ast
import inspect
import linecache
import operator
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from types import FrameType, ModuleType
from typing import Any

import sympy as sp

from qi_verify.errors import InputError
from qi_verify.proof.pieces import hazards
from qi_verify.proof.reading import read
from qi_verify.proof.rings import factorised
from qi_verify.proof.terms import Open, Term

_OPERATORS: dict[type, Any] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: operator.pow,
}


class _Opaque(Exception):
    """Evaluating it might run the user's code."""


def as_typed(**sides: Any) -> list[Any]:
    """The first arguments of the calling function, each undefined wherever a divisor that it lost is 0."""
    check = inspect.currentframe()
    check = check and check.f_back
    if not check or not (caller := check.f_back) or (call := _call_in(caller)) is None:
        return list(sides.values())
    with suppress(_Opaque):
        if getattr(_value(call.func, caller), "__code__", None) is check.f_code:
            typed = dict(zip(sides, call.args, strict=False)) | {
                word.arg: word.value for word in call.keywords
            }
            return [_with_poles(side, typed.get(name), caller) for name, side in sides.items()]
    return list(sides.values())


def _call_in(frame: FrameType) -> ast.Call | None:
    place = next(islice(frame.f_code.co_positions(), frame.f_lasti // 2, None))
    return _calls("".join(linecache.getlines(frame.f_code.co_filename, frame.f_globals))).get(place)


@lru_cache(maxsize=64)
def _calls(source: str) -> dict[Any, ast.Call]:
    """Those that divide somewhere, by their places."""
    try:
        calls = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Call)]
    except (SyntaxError, ValueError, RecursionError):
        return {}
    return {
        (call.lineno, call.end_lineno, call.col_offset, call.end_col_offset): call
        for call in calls
        if any(isinstance(node, ast.Div) for node in ast.walk(call))
        and not any(isinstance(arg, ast.Starred) for arg in call.args)
    }


def _with_poles(side: Any, typed: ast.expr | None, frame: FrameType) -> Any:
    for node in _divisors(typed, frame) if isinstance(side, sp.Expr) else ():
        with suppress(_Opaque, Open, InputError):
            divisor = _value(node, frame)
            if isinstance(divisor, sp.Expr) and divisor.free_symbols and not divisor.is_nonzero:
                kept = set().union(*(_zeros(part) for part, _ in hazards(read(side))))
                if not _zeros(read(divisor)) <= kept:
                    pole = sp.Mul(0, sp.Pow(divisor, -1, evaluate=False), evaluate=False)
                    side = sp.Add(side, pole, evaluate=False)
    return side


def _zeros(node: Term) -> set[Term]:
    return {factor for factor, n in factorised(node)[1] if n > 0 and factor.symbols}


def _divisors(node: ast.expr | None, frame: FrameType) -> Iterator[ast.expr]:
    """But for those in a sum, a limit or a branch, where they need not matter."""
    parts: list[ast.expr] = []
    match node:
        case ast.BinOp(left, op, right):
            yield from [right] * isinstance(op, ast.Div)
            parts = [left, right]
        case ast.UnaryOp(_, operand):
            parts = [operand]
        case ast.Call(function, args):
            with suppress(_Opaque):
                parts = args if _is_plain(_value(function, frame)) else []
    for part in parts:
        yield from _divisors(part, frame)


def _is_plain(function: Any) -> bool:
    own = isinstance(function, sp.FunctionClass) and (function.__module__ or "").startswith("sympy.functions")
    return (own and function is not sp.Piecewise) or function is sp.sqrt or function is sp.Rational


def _value(node: ast.expr, frame: FrameType) -> Any:
    match node:
        case ast.Constant(int(value)):
            return sp.Integer(value)
        case ast.Name(name) if name in frame.f_locals or name in frame.f_globals:
            return (frame.f_locals if name in frame.f_locals else frame.f_globals)[name]
        case ast.Attribute(owner, name) if isinstance(module := _value(owner, frame), ModuleType):
            return vars(module).get(name)
        case ast.UnaryOp(ast.USub(), operand):
            return -_formula(operand, frame)
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_formula(left, frame), _formula(right, frame))
        case ast.Call(function, args, []) if _is_plain(known := _value(function, frame)):
            return known(*(_formula(arg, frame) for arg in args))
    raise _Opaque


def _formula(node: ast.expr, frame: FrameType) -> Any:
    if not isinstance(value := _value(node, frame), sp.Expr | int):
        raise _Opaque
    return sp.sympify(value)
