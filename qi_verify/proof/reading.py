"""From SymPy's expressions to the judge's terms. Only their shape is taken from SymPy."""

from collections.abc import Callable
from fractions import Fraction
from functools import cache, lru_cache, partial, reduce
from typing import Any

import sympy as sp
from flint import fmpq_poly
from sympy.core.function import AppliedUndef

from qi_verify.errors import InputError
from qi_verify.proof.roots import real_roots
from qi_verify.proof.terms import (
    HALF,
    INFINITY,
    ONE,
    PI,
    UNDEFINED,
    ZERO,
    I,
    Open,
    Term,
    add,
    angle,
    call,
    cases,
    mul,
    slope,
    substitute,
    symbol,
    term,
)


def expression(value: Any) -> Any:
    """What a user passed, as SymPy's expression or matrix. Text is never run."""
    if isinstance(value, Term):
        return value
    try:
        found = sp.sympify(value, strict=True)
    except sp.SympifyError:
        raise InputError(f"{value!r} is no SymPy expression or number") from None
    found = found.as_expr() if isinstance(found, sp.Poly) else found
    found = found.as_explicit() if isinstance(found, sp.MatrixExpr) else found
    if not isinstance(found, sp.Expr | sp.MatrixBase):
        raise InputError(f"{found} is no expression; give the two sides of a statement separately")
    return found


def read(value: Any) -> Term:
    return value if isinstance(value, Term) else _read(expression(value), 0)


@cache
def variable(name: str, depth: int = 0, *, integer: bool = False) -> Term:
    """A real symbol of the judge's own, which is no user's."""
    return symbol(sp.Dummy(name, integer=True) if integer else sp.Dummy(name, real=True))


Y = variable("y", -1)  # the argument of a formula that is about to be given a value


def declared_of(name: Any) -> dict[str, bool]:
    """The assumptions on the values of an unknown function, or of an `IndexedBase`."""
    facts = name.assumptions0 if isinstance(name, sp.IndexedBase) else name.default_assumptions
    return {fact: value for fact, value in facts.items() if value is not None}


@lru_cache(maxsize=20_000)
def _read(e: Any, depth: int) -> Term:
    """`depth` counts the sums, integrals and limits around `e`, to keep their variables apart."""
    if e.is_Rational:
        return term(Fraction(int(e.p), int(e.q)))
    if e.is_Symbol:
        if not e.is_commutative:
            raise Open(f"{e} does not commute")
        return symbol(e)
    if e.is_Float:
        raise InputError("an exact check got a floating-point number; write it as sympy.Rational('0.1')")
    if e.is_Atom and e in _CONSTANTS:
        return _CONSTANTS[e]
    if e.func in _STRUCTURES:
        return _STRUCTURES[e.func](e, depth)
    if not isinstance(e, sp.Expr) or not all(isinstance(arg, sp.Expr) for arg in e.args):
        raise Open(f"it does not know {type(e).__name__}")
    args = [_read(arg, depth) for arg in e.args]
    if e.func in _FAMILIES and e.args[0].is_integer:
        n, k = args[0], variable("degree", depth, integer=True)
        last = call("floor", n / 2) if e.func is sp.hermite else n
        unknown = call("special", *args, head=e.func)
        return cases(n, unknown, 1, call("sum", _FAMILIES[e.func](k, *args), k, 0, last))
    if e.func is sp.SingularityFunction and e.args[2].is_nonnegative:
        return cases(args[0] - args[1], 0, *[(args[0] - args[1]) ** args[2]] * 2)
    if e.func is sp.zeta and (args[0].whole or 0) > 1:
        return _zeta(*args)
    if e.func is sp.polygamma and args[0].whole is not None and args[0].whole >= 0:
        return call("psi", args[1], head=args[0].whole)
    if e.func in _MEANINGS and (e.func is not sp.fibonacci or len(args) == 1):
        return _MEANINGS[e.func](*args)
    if isinstance(e, AppliedUndef):
        if hasattr(e.func, "_imp_"):
            raise Open(f"{e.func} is given by code, and not by a formula")
        return call("function", *args, head=(e.func, (0,) * len(args)))
    if isinstance(e, sp.NumberSymbol):
        return call("special", head=e.func)
    if isinstance(e, sp.Function):
        return call("special", *args, head=e.func)
    raise Open(f"it does not know {type(e).__name__}")


def _plain(name: Any) -> Any:
    if not isinstance(name, sp.Symbol):
        raise Open(f"{name} is used as a variable, but is no symbol")
    return name


def _bound(op: str, body: Term, name: Any, places: list[Term], depth: int, head: Any = None) -> Term:
    own = variable(str(_plain(name)), depth, integer=op in ("sum", "product"))
    return call(op, substitute(body, {symbol(name): own}), own, *places, head=head)


def _over_ranges(e: Any, depth: int) -> Term:
    op = e.func.__name__.lower()
    body = _read(e.function, depth + len(e.limits))
    for j, (name, *ends) in enumerate(e.limits):
        if len(ends) != 2:
            raise Open("an integral needs both limits")
        level = depth + len(e.limits) - 1 - j
        places = [_read(end, level) for end in ends]
        body = _bound(op, body, name, places, level)
        if (
            body.op == "product" and 0 < (count := (places[1] - places[0] + 1).whole or 0) <= 1000
        ):  # for certificates
            body = mul(*(substitute(body.args[0], {body.args[1]: places[0] + j}) for j in range(count)))
    return body


def _limit(e: Any, depth: int) -> Term:
    body, name, place, direction = e.args
    sides = {"+": (1,), "-": (-1,), "+-": (-1, 1)}[str(direction)]
    at = _read(place, depth)
    head = ((-at.head,) if at.op == "infinity" else sides), bool(name.is_integer)
    return _bound("limit", _read(body, depth + 1), name, [at], depth, head)


def _derivative(e: Any, depth: int) -> Term:
    body = _read(e.expr, depth + len(e.variable_count))
    for j, (name, order) in enumerate(e.variable_count):
        if not (isinstance(name, sp.Symbol) and order.is_Integer):
            raise Open("a derivative needs a symbol, and a number for its order")
        body = _bound(
            "derivative", body, name, [symbol(name)], depth + len(e.variable_count) - 1 - j, int(order)
        )
    return body


def _substitution(e: Any, depth: int) -> Term:
    if any(at.has(*e.variables[j + 1 :]) for j, at in enumerate(e.point)):
        raise Open("a value in Subs holds one of its later variables; nest them in the order that is meant")
    values = {symbol(_plain(name)): _read(at, depth) for name, at in zip(e.variables, e.point, strict=True)}
    return substitute(_read(e.expr, depth), values)


def _piecewise(e: Any, depth: int) -> Term:
    result = UNDEFINED
    for value, condition in reversed(e.args):
        result = _choice(condition, _read(value, depth), result, depth)
    return result


def _choice(condition: Any, yes: Term, no: Term, depth: int) -> Term:
    if condition in (sp.true, sp.false):
        return yes if condition else no
    parts = condition.args
    if isinstance(condition, sp.Not):
        return _choice(parts[0], no, yes, depth)
    if isinstance(condition, sp.And):
        return reduce(lambda inner, part: _choice(part, inner, no, depth), parts, yes)
    if isinstance(condition, sp.Or):
        return reduce(lambda inner, part: _choice(part, yes, inner, depth), parts, no)
    if isinstance(condition, sp.ITE):
        return _choice(parts[0], _choice(parts[1], yes, no, depth), _choice(parts[2], yes, no, depth), depth)
    if isinstance(condition, sp.Xor):
        rest = sp.Xor(*parts[1:])
        return _choice(parts[0], _choice(rest, no, yes, depth), _choice(rest, yes, no, depth), depth)
    if isinstance(condition, sp.Contains) and isinstance(parts[1], sp.Interval):
        return _choice(parts[1].as_relational(parts[0]), yes, no, depth)
    if condition.func not in _RELATIONS:
        raise Open(f"it does not know the condition {condition}")
    left, right = (_read(part, depth) for part in parts)
    gap = (
        term(-right.head)
        if right.op == "infinity"
        else term(left.head)
        if left.op == "infinity"
        else left - right
    )
    return cases(gap, *(yes if sign in _RELATIONS[condition.func] else no for sign in "<=>"))


def _exp(u: Term) -> Term:
    return call("exp", u)


def asin(u: Term) -> Term:
    return 2 * call("atan", u / (1 + (1 - u**2) ** HALF))


def _power(base: Term, exponent: Term) -> Term:
    # 1/Γ is entire: 1/(−1)! = 0, as sums of binomials take for granted.
    if (
        base.op == "power"
        and base.args[0].op == "rgamma"
        and base.args[1] is -ONE
        and (exponent.whole or 0) < 0
    ):
        return base.args[0] ** -exponent
    return base**exponent


def _gamma(u: Term) -> Term:
    return 1 / call("rgamma", u)


def _delta(u: Term, order: Term = ZERO) -> Term:
    if order is not ZERO or len(u.symbols) != 1:
        raise Open("it knows Dirac's δ in one variable, and none of its derivatives")
    return cases(u, 0, call("impulse") / call("abs", slope(u, min(u.symbols))), 0)


def _rising(u: Term, n: Term) -> Term:
    return call("binomial", u + n - 1, n) * _gamma(n + 1)


def _harmonic(n: Term, order: Term = ONE) -> Term:
    if (order.whole or 0) < 1:
        raise Open("it knows harmonic numbers of a positive, whole order")
    return _zeta(order) - _zeta(order, n + 1)


def _zeta(s: Term, start: Term = ONE) -> Term:
    """Hurwitz's, for a whole s. At s = 1 it is what is left beside the pole."""
    return call("psi", start, head=int(s.head) - 1) * term(-1) ** s * call("rgamma", s)


def _bessel(kind: str, order: Term, u: Term) -> Term:
    return call("bessel", u, order, head=kind)


def _fibonacci(sign: int, n: Term) -> Term:
    golden = (1 + term(5) ** HALF) / 2
    return golden**n + sign * call("cos", PI * n) * golden**-n


_choose = partial(call, "binomial")
# Term k of an orthogonal polynomial of degree n > 0.
_FAMILIES: dict[Any, Callable[..., Term]] = {
    sp.assoc_laguerre: lambda k, n, a, x: _choose(n + a, n - k) * (-x) ** k * call("rgamma", k + 1),
    sp.laguerre: lambda k, n, x: _choose(n, k) * (-x) ** k * call("rgamma", k + 1),
    sp.hermite: lambda k, n, x: (
        term(-1) ** k * _choose(n, 2 * k) * _gamma(2 * k + 1) * call("rgamma", k + 1) * (2 * x) ** (n - 2 * k)
    ),
    sp.legendre: lambda k, n, x: _choose(n, k) * _choose(n + k, k) * ((x - 1) / 2) ** k,
    sp.chebyshevt: lambda k, n, x: n / (n + k) * _choose(n + k, 2 * k) * (2 * x - 2) ** k,
    sp.chebyshevu: lambda k, n, x: _choose(n + k + 1, 2 * k + 1) * (2 * x - 2) ** k,
}
_RELATIONS = {sp.Lt: "<", sp.Le: "<=", sp.Gt: ">", sp.Ge: ">=", sp.Eq: "=", sp.Ne: "<>"}
_CONSTANTS = {
    sp.pi: PI,
    sp.I: I,
    sp.E: _exp(ONE),
    sp.GoldenRatio: (1 + term(5) ** HALF) / 2,
    sp.EulerGamma: -call("psi", 1, head=0),
    sp.Catalan: (call("psi", Fraction(1, 4), head=1) - PI**2) / 8,
    sp.oo: INFINITY[1],
    -sp.oo: INFINITY[-1],
    sp.zoo: UNDEFINED,
    sp.nan: UNDEFINED,
}
_STRUCTURES: dict[Any, Callable[[Any, int], Term]] = {
    sp.Sum: _over_ranges,
    sp.Product: _over_ranges,
    sp.Integral: _over_ranges,
    sp.Limit: _limit,
    sp.Derivative: _derivative,
    sp.Subs: _substitution,
    sp.Piecewise: _piecewise,
    sp.Indexed: lambda e, depth: call(
        "function", *(_read(j, depth) for j in e.indices), head=(e.base, (0,) * len(e.indices))
    ),
    sp.ComplexRootOf: lambda e, depth: _root_of(e),
}
SAME = {
    name: getattr(sp, name)
    for name in ("exp", "sin", "cos", "atan", "erf", "floor", "sign", "binomial", "re", "im")
}
SAME |= {"abs": sp.Abs, "log": sp.log, "si": sp.Si}
_MEANINGS: dict[Any, Any] = {
    sp.Add: add,
    sp.Mul: mul,
    sp.Pow: _power,
    sp.UnevaluatedExpr: lambda u: u,
    sp.log: lambda u, base=None: call("log", u) if base is None else call("log", u) / call("log", base),
    sp.tan: lambda u: call("sin", u) / call("cos", u),
    sp.cot: lambda u: call("cos", u) / call("sin", u),
    sp.sec: lambda u: 1 / call("cos", u),
    sp.csc: lambda u: 1 / call("sin", u),
    sp.sinc: lambda u: call("sinc", u, head=0),
    sp.sinh: lambda u: (_exp(u) - _exp(-u)) / 2,
    sp.cosh: lambda u: (_exp(u) + _exp(-u)) / 2,
    sp.tanh: lambda u: 1 - 2 / (_exp(2 * u) + 1),
    sp.coth: lambda u: 1 + 2 / (_exp(2 * u) - 1),
    sp.sech: lambda u: 2 / (_exp(u) + _exp(-u)),
    sp.csch: lambda u: 2 / (_exp(u) - _exp(-u)),
    sp.asin: asin,
    sp.acos: lambda u: PI / 2 - asin(u),
    sp.acot: lambda u: cases(u, call("atan", 1 / u), PI / 2, call("atan", 1 / u)),
    sp.asinh: lambda u: call("log", u + (u**2 + 1) ** HALF),
    sp.acosh: lambda u: call("log", u + (u + 1) ** HALF * (u - 1) ** HALF),
    sp.atanh: lambda u: (call("log", 1 + u) - call("log", 1 - u)) / 2,
    sp.erfc: lambda u: 1 - call("erf", u),
    sp.ceiling: lambda u: -call("floor", -u),
    sp.frac: lambda u: u - call("floor", u),
    sp.Mod: lambda u, m: u - m * call("floor", u / m),
    sp.Heaviside: lambda u, middle=HALF: cases(u, 0, middle, 1),
    sp.DiracDelta: _delta,
    sp.KroneckerDelta: lambda a, b: cases(a - b, 0, 1, 0),
    sp.Max: lambda *args: reduce(lambda a, b: cases(a - b, b, a, a), args),
    sp.Min: lambda *args: reduce(lambda a, b: cases(a - b, a, a, b), args),
    sp.gamma: _gamma,
    sp.factorial: lambda n: _gamma(n + 1),
    sp.beta: lambda a, b: _gamma(a) * _gamma(b) * call("rgamma", a + b),
    sp.RisingFactorial: _rising,
    sp.FallingFactorial: lambda u, n: call("binomial", u, n) * _gamma(n + 1),
    sp.harmonic: _harmonic,
    sp.catalan: lambda n: _gamma(2 * n + 1) * call("rgamma", n + 1) * call("rgamma", n + 2),
    sp.fibonacci: lambda n: _fibonacci(-1, n) / term(5) ** HALF,
    sp.lucas: partial(_fibonacci, 1),
    sp.conjugate: lambda u: call("re", u) - I * call("im", u),
    sp.arg: lambda u: call("im", call("log", u)),
    sp.atan2: lambda b, a: angle(a, b),
    sp.asec: lambda u: PI / 2 - asin(1 / u),
    sp.acsc: lambda u: asin(1 / u),
    sp.acoth: lambda u: (call("log", 1 + 1 / u) - call("log", 1 - 1 / u)) / 2,
}
_MEANINGS |= {getattr(sp, f"bessel{kind}"): partial(_bessel, kind) for kind in "jyik"}
_MEANINGS |= {function: partial(call, name) for name, function in SAME.items() if name != "log"}


def _root_of(e: Any) -> Term:
    roots = real_roots(fmpq_poly([int(c) for c in reversed(e.poly.all_coeffs())]))
    if e.index >= len(roots):
        raise Open("it does not know complex roots of polynomials")
    return roots[e.index]
