"""Terms evaluated by Arb: in a complex ball at a point, or between two real bounds on a box."""

import math
from collections.abc import Callable, Iterator, Mapping
from fractions import Fraction
from functools import reduce
from typing import Any

import sympy as sp
from flint import acb, arb, ctx

from qi_verify.proof.balls import precision
from qi_verify.proof.roots import fraction, rational, root_ball
from qi_verify.proof.terms import Term, branches, has_a_cut, is_smooth_integral

Span = tuple[arb, arb]  # two exact numbers, which may be infinite
_NAN = acb(arb.nan(), arb.nan())
_ZERO, _ONE, _INFINITY = arb(0), arb(1), arb.pos_inf()
EVERYTHING: Span = (-_INFINITY, _INFINITY)
_MAX_TERMS = 5000


def ball(node: Term, values: Mapping[Term, acb] | None = None, *, analytic: bool = False) -> acb:
    """A ball around the principal value. It is not finite where that is undefined or out of reach.

    With `analytic`, as Arb's quadrature asks, it is finite only if the term is holomorphic on the balls.
    """
    known = dict(values or {})

    def visit(part: Term) -> acb:
        if part not in known:
            known[part] = _ball(part, visit, values or {}, analytic)
        return known[part]

    return visit(node)


def _ball(node: Term, visit: Callable[[Term], acb], values: Mapping[Term, acb], analytic: bool) -> acb:
    op = node.op
    if op == "number":
        return acb(rational(node.head))
    if op in ("cases", "abs", "sign"):
        return _branch(node, visit, analytic)
    if op in ("sum", "product", "integral"):
        return _over_range(node, visit, values, analytic)
    args = [] if op in ("limit", "derivative") else [visit(arg) for arg in node.args]
    if not all(arg.is_finite() for arg in args):
        return _NAN
    match op, args:
        case "add", _:
            return sum(args)
        case "mul", _:
            return math.prod(args)
        case "power", [base, exponent]:
            if node.args[1].whole is not None:
                return base ** node.args[1].whole
            if node.args[1].op == "number" and node.args[1].head.denominator == 2:
                return base.sqrt(analytic=analytic) ** node.args[1].head.numerator
            return base.pow(exponent, analytic=analytic)
        case "exp" | "sin" | "cos" | "erf" | "si" | "rgamma", [u]:
            return getattr(u, op)()
        case "log", [u]:
            return u.log(analytic=analytic)
        case "atan", [u]:  # on its cuts, libraries disagree
            return u.atan() if u.real != 0 or abs(u.imag) < 1 else _NAN
        case "floor", [u]:
            return u.real_floor(analytic=analytic) if analytic or u.imag.is_zero() else _NAN
        case "sinc", [u]:
            return u.sinc() if not node.head else acb(_sinc(u.real, node.head)) if u.imag.is_zero() else _NAN
        case "re" | "im", [u] if not analytic:
            return acb(u.real if op == "re" else u.imag)
        case "psi", [u]:
            value = u.polygamma(node.head) if node.head else u.digamma()
            return acb(value.real) if u.imag.is_zero() and value.is_finite() else value
        case "bessel", [u, order] if not (analytic and has_a_cut(node)) or u.real > 0:
            return getattr(u, f"bessel_{node.head}")(order)
        case "turn", [u]:
            return u.exp_pi_i()
        case "binomial", [n, k]:
            return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()
        case "rest", _:
            return acb(arb(0, rational(node.head[0])))
        case "root", _:
            return acb(root_ball(node))
        case "special", _ if not analytic and all(arg.imag.is_zero() for arg in args):
            return acb(_special(node.head, [arg.real for arg in args]))
    return acb.pi() if op == "pi" else acb(0, 1) if op == "i" else _NAN


def _branch(node: Term, visit: Callable[[Term], acb], analytic: bool) -> acb:
    guard, negative, zero, positive = branches(node)
    g = visit(guard)
    if not g.is_finite():
        return _NAN
    if negative is positive and g != 0:
        return visit(positive)
    if analytic:  # the branch of the real points is continued, so the guard must be real on them
        decided = g.real != 0 and not guard.ops & {"i", "turn", "log"} and _rational_powers(guard)
        return visit(positive if g.real > 0 else negative) if decided else _NAN
    if not g.imag.is_zero():
        return acb(abs(g)) if node.op == "abs" else g.sgn() if node.op == "sign" else _NAN
    possible = ((negative, not g.real >= 0), (zero, g.real.contains(0)), (positive, not g.real <= 0))
    return reduce(acb.union, [visit(branch) for branch, may in possible if may])


def _rational_powers(node: Term) -> bool:
    return (node.op != "power" or node.args[1].whole is not None) and all(map(_rational_powers, node.args))


def _over_range(node: Term, visit: Callable[[Term], acb], values: Mapping[Term, acb], analytic: bool) -> acb:
    body, x, low, high = node.args
    if node.op != "integral":
        if low.whole is None or high.whole is None or not -1 <= high.whole - low.whole <= _MAX_TERMS:
            return _NAN
        indices = range(low.whole, high.whole + 1)
        terms = (ball(body, {**values, x: acb(j)}, analytic=analytic) for j in indices)
        return sum(terms, acb(0)) if node.op == "sum" else math.prod(terms, start=acb(1))
    if analytic or "integral" in body.ops or not (visit(low).is_finite() and visit(high).is_finite()):
        return _NAN
    if not (is_smooth_integral(node) or (visit(low).imag.is_zero() and visit(high).imag.is_zero())):
        return _NAN  # the value would depend on the path
    try:
        return acb.integral(
            lambda t, flag: ball(body, {**values, x: t}, analytic=flag),
            visit(low),
            visit(high),
            eval_limit=1500,
        )
    except SystemError as error:  # so Arb reports what its callback raised, such as a time limit
        cause: BaseException = error
        while isinstance(cause, SystemError) and cause.__cause__:
            cause = cause.__cause__
        raise cause from None


def _special(function: Any, args: list[arb]) -> arb:
    try:
        return _SPECIAL[function](*args)
    except (KeyError, TypeError):  # unknown, or with further arguments that change its meaning
        return arb.nan()


_SPECIAL: dict[Any, Callable[..., arb]] = {
    sp.airyai: lambda x: x.airy_ai(),
    sp.airybi: lambda x: x.airy_bi(),
    sp.fresnels: lambda x: x.fresnel_s(),
    sp.fresnelc: lambda x: x.fresnel_c(),
    sp.Shi: lambda x: x.shi(),
    sp.Chi: lambda x: x.chi(),
    sp.li: lambda x: x.li(),
    sp.erfinv: lambda x: x.erfinv(),
    sp.expint: lambda order, x: x.expint(order),
    sp.polylog: lambda order, x: x.polylog(order),
    sp.uppergamma: lambda order, x: x.gamma_upper(order),
    sp.lowergamma: lambda order, x: x.gamma_lower(order),
    sp.erfi: lambda x: x.erfi(),
    sp.zeta: lambda s: s.zeta(),
    sp.Ci: lambda x: x.ci(),
    sp.Ei: lambda x: x.ei(),
    sp.LambertW: lambda x: x.lambertw(),
    sp.loggamma: lambda x: x.lgamma(),
}


def _sinc(x: arb, order: int) -> arb:
    """A derivative of sin x/x = ∫₀¹ cos(xt) dt. That of order m is at most 1/(m + 1) in size."""
    middle = x.mid()
    if abs(middle) < 1:
        powers = range(order % 2, ctx.prec // 2, 2)
        terms = (
            (-1) ** ((order + j) // 2) * middle**j / (math.factorial(j) * (order + j + 1)) for j in powers
        )
        value = sum(terms) + arb(0, arb(3) / math.factorial(ctx.prec // 2))
    else:
        value = middle.sinc()
        for m in range(1, order + 1):
            value = ((middle + m * arb.pi() / 2).sin() - m * value) / middle
    return value + arb(0, x.rad() / (order + 2))


def narrowing(constant: Term, thorough: bool = True) -> Iterator[acb]:
    """Balls around a constant in ever more bits. Quadrature goes on only while it reaches them."""
    integral = "integral" in constant.ops
    for bits in (64, 256) if integral else (128, 1024, 4096) if thorough else (128,):
        with precision(bits):
            value = ball(constant)
        yield value
        if value.is_exact() or (integral and not value.rad() < 2.0**-50):
            return


def estimate(node: Term, bits: int = 64) -> tuple[Fraction, Fraction] | None:
    """Rational bounds on a constant that is surely real."""
    if node.op == "number":
        return node.head, node.head
    with precision(bits):
        value = ball(node)
        if not (value.is_finite() and value.imag.is_zero() and abs(value) < arb(2) ** 100_000):
            return None
        return outwards((value.real.lower(), value.real.upper()))


def outwards(ends: Span) -> Any:
    """As fractions, or None for an end at infinity. Ends of absurd size are moved outwards."""
    huge, tiny = arb(2) ** 100_000, arb(2) ** -100_000
    low, high = ends
    low = None if not low > -huge else fraction(huge if low > huge else -tiny if 0 < abs(low) < tiny else low)
    high = (
        None
        if not high < huge
        else fraction(-huge if high < -huge else tiny if 0 < abs(high) < tiny else high)
    )
    return low, high


def span(node: Term, known: dict[Term, Span]) -> Span:
    """Bounds on a term wherever it is defined and all its parts are real. `known` starts as the box."""
    if node not in known:
        known[node] = _span(node, known)
    return known[node]


def between(low: arb, high: arb) -> Span:
    """From the bottom of one ball to the top of another."""
    return (
        low.lower() if low.is_finite() else -_INFINITY,
        high.upper() if high.is_finite() else _INFINITY,
    )


def times(a: Span, b: Span) -> Span:
    products = [_ZERO if p.is_zero() or q.is_zero() else p * q for p in a for q in b]
    low = min(p.lower() if p.is_finite() else p for p in products)
    high = max(p.upper() if p.is_finite() else p for p in products)
    return between(low, high)


def _span(node: Term, known: dict[Term, Span]) -> Span:
    op = node.op
    if op == "cases":
        low, high = span(node.args[0], known)
        possible = (low < 0, low <= 0 <= high, high > 0)
        parts = [span(b, known) for b, may in zip(node.args[1:], possible, strict=True) if may]
        return min(part[0] for part in parts), max(part[1] for part in parts)
    if not node.symbols or not node.args:
        value = ball(node)
        return between(value.real, value.real) if value.imag.is_zero() else EVERYTHING
    args = [span(arg, known) for arg in node.args]
    low, high = args[0]
    match op:
        case "add":
            return between(sum(arg[0] for arg in args), sum(arg[1] for arg in args))
        case "mul":
            return reduce(times, args)
        case "power":
            return _power(args[0], node.args[1], args[1])
        case "exp" | "log" | "atan" | "erf" | "floor":
            return _rising(op, args[0])
        case "abs":
            return _size(args[0])
        case "sign":
            return low.sgn(), high.sgn()
        case "sin" | "cos":
            return _wave(op, low, high)
    if op in ("sinc", "si", "rgamma", "psi", "bessel", "binomial", "special") and all(
        end.is_finite() for arg in args for end in arg
    ):
        balls = {arg: acb(a.union(b)) for arg, (a, b) in zip(node.args, args, strict=True)}
        value = ball(node, balls)
        low, high = between(value.real, value.real) if value.imag.is_zero() else EVERYTHING
        return (max(low, -_ONE), min(high, _ONE)) if op == "sinc" else (low, high)
    return (-_ONE, _ONE) if op == "sinc" else EVERYTHING


def _size(ends: Span) -> Span:
    low, high = ends
    return max(low, high.neg(exact=True), _ZERO), max(low.neg(exact=True), high)


def _rising(op: str, ends: Span) -> Span:
    top = {"atan": arb.pi() / 2, "erf": _ONE}.get(op, _INFINITY)
    bottom = _ZERO if op == "exp" else -top
    low, high = between(*(getattr(end, op)() if end.is_finite() else arb.nan() for end in ends))
    least, most = between(bottom, top)
    return max(low, least), min(high, most)


def _power(base: Span, exponent: Term, exponents: Span) -> Span:
    n = exponent.whole
    if n is not None and n < 0:
        low, high = _power(base, -exponent, exponents)
        if low < 0 < high:
            return EVERYTHING
        return between(*(1 / end if end.is_finite() else _ZERO for end in (high, low)))
    if n is not None:
        low, high = base if n % 2 else _size(base)
        bottom, top = between(*(end**n if end.is_finite() else end for end in (low, high)))
        return (bottom, top) if n else (_ONE, _ONE)
    if exponent.op == "number":  # a root that is real has a base ≥ 0
        low, high = max(base[0], _ZERO), max(base[1], _ZERO)
        if exponent.head.denominator == 2:
            roots = between(low.sqrt(), high.sqrt())
            return _power((max(roots[0], _ZERO), roots[1]), exponent * 2, exponents)
        base = low, high
    low, high = _rising("exp", times(_rising("log", _size(base)), exponents))
    return (low if base[0] >= 0 else high.neg(exact=True)), high


def _wave(op: str, low: arb, high: arb) -> Span:
    """The ends, and each crest or trough that may lie between them."""
    if not (low.is_finite() and high.is_finite() and high - low < 7):
        return -_ONE, _ONE
    ends = [getattr(end, op)() for end in (low, high)]
    bottom, top = min(end.lower() for end in ends), max(end.upper() for end in ends)
    turns = [(end / arb.pi() - (0.5 if op == "sin" else 0)) / 2 for end in (low, high)]
    if not (turns[0].lower().ceil() > turns[1].upper()):
        top = _ONE
    if not ((turns[0] - 0.5).lower().ceil() > (turns[1] - 0.5).upper()):
        bottom = -_ONE
    return max(bottom, -_ONE), min(top, _ONE)
