"""Sets, witnesses, scopes and maxima, as `qi_verify.claims` gives them."""

import mpmath
import pytest
import sympy as sp

from qi_verify import InputError
from qi_verify.claims import (
    all_of,
    at_most,
    derivation,
    differs,
    identities,
    identity,
    lost,
    maximum,
    nonnegative,
)
from qi_verify.exact import Derivation
from qi_verify.proof import checker, decision
from qi_verify.proof.zero import certainly_nonzero
from tests.proof.statements import NAMES, a, arguments, b, c, k, n, p, x

R, unit = sp.Rational, NAMES["unit"]


@pytest.mark.parametrize(
    ("row", "scope"),
    [
        ("Limit(Abs(x)/x, x, 0), 1", "these numbers; the limit from the right"),
        ("Limit(Abs(x)/x, x, 0, '-'), -1", "these numbers; the limit from the left"),
        ("Sum(k, (k, 1, w)), w*(w + 1)/2", "any integer w"),
        ("Limit(1/x, x, oo), 0", "these numbers"),
        ("Sum(k, (k, 1, x)), x, unit", "x in [0, 1]; where x is an integer"),
        ("x**2, x, {x: {0, 1}}", "x in {0, 1}"),
        ("D(log(w), w), 1/w", "any w; where w ≠ 0 and no branch cut is crossed"),
        ("D(log(x + I), x), 1/(x + I)", "any real x; where x + I ≠ 0"),
        ("(a**2 - b**2)/(a - b), a + b", "any real a, any real b; where a - b ≠ 0"),
        ("(w**2 - 1)/(w - 1), w + 1", "any w; where w - 1 ≠ 0"),
        ("x**n*c, c*x**n, {x: Interval.Ropen(0, oo)}", "any positive c, any positive integer n, x in [0, ∞)"),
        ("k + n, n + k, {k: Range(2, 5), n: Range(3, oo)}", "k in {2, …, 4}, n in {3, 4, …}"),
    ],
)
def test_the_scope_says_how_a_statement_was_read(row, scope):
    assert identity(*arguments(row)).scope.replace("-a + b", "a - b") == scope


@pytest.mark.parametrize(
    ("row", "witness"),
    [
        ("Sum((-1)**k*C(n, k)*k**2, (k, 0, n)), 0", {"n": "1", "difference": "-1"}),
        ("Piecewise((2, Eq(x, pi)), (0, True)), 0", {"x": "pi", "difference": "2"}),
        ("sqrt(2), 0", {"difference": "1.41421356237"}),
        ("Limit(1/x, x, 0), 1", {"left": "oo", "right": "1"}),
        (
            "Limit(sign(x), x, 0, '+-'), 1",
            {"left": "none: -1 from the left, and 1 from the right", "right": "1"},
        ),
        ("Symbol('q', prime=True), 2", {"q": "3", "difference": "1"}),
        ("x**2, x, {x: FiniteSet(0, 1, 5)}", {"x": "5", "difference": "20"}),
    ],
)
def test_a_witness_is_a_place_that_the_premises_allow(row, witness):
    assert identity(*arguments(row)).witness == witness


def test_a_hat_is_not_convex_at_its_tip():
    assert nonnegative(NAMES["hat"].diff(x, 2, evaluate=False), {x: [-2, 2]}).witness["x"] == "0"


@pytest.mark.parametrize(
    ("row", "holds"),
    [
        ("x, where={x: Interval.open(0, 1)}", True),
        ("x, {x: (-1, 1)}", False),
        ("x, {'x': [0, 0.5, '3/2', float('inf')]}", True),
        ("x - 1, {x: [1]}", True),
        ("w*(w - 1), {w: range(-5, 6)}", True),
        ("w*(w - 1), {w: Integers}", True),
        ("w*(w - 1), {w: Reals}", False),
        ("w - 1, {w: Naturals}", True),
        ("w - 1, {w: Naturals0}", False),
        ("k*(k - 1), {k: Interval(0, 1)}", True),
        ("k - 1, {k: Interval.open(0, 3)}", True),
        ("2 - k, {k: Interval.open(0, 3)}", True),
        ("k - 2, {k: Interval(sqrt(2), pi)}", True),
        ("2 - k, {k: Interval(sqrt(2), pi)}", False),
        ("(k - 4)**2 - 1, {k: Range(1, 9, 2)}", True),
        ("(k - 4)**2 - 1, {k: Range(8, 0, -2)}", False),
        ("1/c, {c: Interval(-1, 1)}", True),
        ("1/x**2, {x: Reals - FiniteSet(0)}", True),
        ("1/Symbol('q', nonzero=True)**2", True),
        ("-Symbol('q', negative=True)", True),
        ("Symbol('q', odd=True)**2 - 1", True),
        ("(x - a)*(b - x), {x: Interval(a, b)}", True),
    ],
)
def test_the_ways_to_give_a_set(row, holds):
    assert eval(f"nonnegative({row})", NAMES | {"nonnegative": nonnegative}).holds is holds


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: nonnegative(k * (k - 1), {k: [0, R(1, 2), 1]}), "1/2 is no integer"),
        (lambda: nonnegative(c, {c: sp.Interval(-2, -1)}), "no value in"),
        (lambda: nonnegative(x, {x: []}), "nothing to check"),
        (lambda: nonnegative(x, {x: 3}), "must be a SymPy set"),
        (lambda: nonnegative(x, {x: sp.S.Rationals}), "needs an Interval"),
        (lambda: nonnegative(x, sp.Interval(0, 1)), "must map symbols"),
        (lambda: nonnegative(x, {x + 1: [0, 1]}), "no symbol"),
        (lambda: nonnegative(x, {sp.Symbol("x"): [0, 1]}), "different assumptions"),
        (lambda: nonnegative(x / 2.0 + 0.1, unit), "floating-point"),
        (lambda: identity(x / 10.0, x / 10), "floating-point"),
        (lambda: identity("x", 1), "no SymPy expression"),
        (lambda: identity(x, 1, {x: [1, sp.nan]}), "NaN"),
        (lambda: identity(x > 0, True), "no expression"),
        (lambda: identity(sp.eye(2), 1), "same shape"),
        (lambda: at_most(sp.eye(2), sp.eye(2)), "two numbers"),
        (lambda: maximum(x, unit, width=0), "width"),
        (lambda: maximum(1 / x, unit), "undefined at x = 0"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_what_takes_too_long_or_is_too_large_is_undecided(monkeypatch):
    assert "too large" in identity((x + 1) ** 10**9 * (x - 1) ** 10**9, (x**2 - 1) ** 10**9).summary
    monkeypatch.setattr(decision, "SECONDS", 0.05)
    found = nonnegative(sp.sin(1 / x) + sp.cos(1 / x) + sp.sqrt(2), {x: sp.Interval.open(0, 1)})
    assert (found.holds, "no answer in" in found.summary) == (None, True)


@pytest.mark.parametrize(
    ("row", "exact", "place", "attained"),
    [
        ("hat", "1", "0", True),
        ("Abs(x*(x - 1)*(x + 1)), unit", "2*sqrt(3)/9", "sqrt(3)/3", True),
        ("x/(1 + x**2)", "R(1, 2)", "1", True),
        ("x - x**5/5 - x**2, unit", None, "CRootOf(x**4 + 2*x - 1, 1)", True),
        ("Piecewise((x, x < 1), (0, True))", "1", "1", False),
        ("Piecewise((x, x < 1), (1, Eq(x, 2)), (0, True))", "1", "2", True),
        ("n/(n**2 + 33)", "R(2, 23)", "6", True),
        ("n/(n**2 + 27)", "R(5, 52)", "5", True),
        ("x*exp(-x), half", "exp(-1)", "1", True),
        ("x**3", "oo", "oo", False),
    ],
)
def test_an_exact_maximum(row, exact, place, attained):
    f, *where = arguments(row)
    found = maximum(f, *where)
    (at,) = found.place.values()
    assert (at, found.attained) == (arguments(place)[0], attained)
    assert found.exact == arguments(exact)[0] if exact else abs(found.exact - f.subs(x, at)).n(30) < 1e-25
    assert found.lower <= found.exact <= found.upper <= found.lower + R(1, 10**12)
    assert bool(found.certificate and checker.check(found.certificate)) == (attained and not f.has(sp.exp))


@pytest.mark.parametrize(
    ("row", "near", "width"),
    [
        ("sin(x) + sin(10*x/3), {x: Interval(2, 8)}", 8, 1e-25),
        ("sinc(pi*x) + Abs(sinc(pi*(x + 2))), {x: Interval(-1, R(-1, 1000))}", -0.2, 1e-10),
        ("sin(x)*exp(-x**2)", 0.6, 1e-10),
        ("sin(x) + sin(2*x)", 0.9, 1e-10),
    ],
)
def test_an_enclosed_maximum_holds_the_value_that_mpmath_finds(row, near, width):
    f, *where = arguments(row)
    found, function = maximum(f, *where, width=width), sp.lambdify(x, f, "mpmath")
    with mpmath.workdps(50):
        top = sp.Float(function(mpmath.findroot(lambda u: mpmath.diff(function, u), near)), 50)
    assert found.lower <= top <= found.upper <= found.lower + R(str(width))
    assert f.subs(found.place).n(50) >= found.lower
    assert float(found) == pytest.approx(float(top))


def test_a_case_that_is_only_sampled_may_beat_one_that_is_exact():
    found = maximum(*arguments("Piecewise((1, x > 2), (5, cos(x) > x), (0, True)), {x: Interval(0, 3)}"))
    assert (found.lower, found.upper, found.exact) == (5, 5, 5)


def test_a_maximum_keeps_to_the_assumptions_of_its_symbols():
    prime, whole = sp.Symbol("p", prime=True), sp.Symbol("j", integer=True, nonzero=True)
    assert maximum(-(whole**2)).exact == -1
    assert maximum(-(sp.Symbol("r", nonzero=True) ** 2)).attained is False
    assert maximum(prime, {prime: sp.Interval(2, 11)}).exact == 11
    for f, where in ((prime, {prime: sp.Interval(2, 10)}), (-1 / prime, None)):
        with pytest.raises(InputError, match="assumptions"):
            maximum(f, where)


def test_a_maximum_on_a_slanted_edge_or_towards_an_open_corner():
    found = maximum(*arguments("x*y, {x: Interval(0, 1), y: Interval(0, 1 - x)}"))
    assert found.lower <= R(1, 4) <= found.upper <= found.lower + R(1, 10**12)
    assert (sum(found.place.values()) <= 1, found.attained) == (True, True)
    assert not maximum(*arguments("x + y, {x: Interval.open(0, 1), y: Interval.open(0, 1)}")).attained


def test_a_maximum_on_a_box():
    found = maximum(*arguments("x*y*(1 - x - y), square"), width=1e-6)
    assert found.lower <= R(1, 27) <= found.upper <= found.lower + R(1, 10**6)
    assert len(checker.check(found.evidence().certificate)) == 2


def test_a_whole_has_a_certificate_only_if_each_part_has():
    square, sign = identities({"a": (x, x), "b": (x * (x + 1), x**2 + x)}), nonnegative(x**2)
    whole = all_of({"form": square, "sign": sign, "sharp": differs(sp.pi * x**2, x)})
    assert [proof["name"] for proof in whole.certificate["proofs"]] == ["form: a", "form: b", "sign", "sharp"]
    assert len(checker.check(whole.certificate)) == 4
    assert all_of({"sign": sign, "wave": nonnegative(1 - sp.cos(x))}).certificate is None
    assert all_of({"sign": sign, "figure": lost("it")}).certificate is None
    assert all_of({"sign": sign, "other": nonnegative(x)}).certificate["holds"] is False
    assert differs(x * (x + 1), x**2 + x).holds is False


def test_a_value_is_given_only_if_it_is_surely_not_zero():
    disguised = sp.atan(R(1, 2)) + sp.atan(R(1, 3)) - sp.pi / 4
    assert [certainly_nonzero(v) for v in (R(0), disguised, sp.sign(disguised), x, sp.zoo)] == [None] * 5
    assert certainly_nonzero(disguised - sp.pi / 10**100) * 10**100 == pytest.approx(-3.14159265359)


phi, psi, f = sp.Symbol("phi", positive=True), sp.Symbol("psi", real=True), sp.Function("f")
q, r, D = sp.Symbol("q", rational=True), sp.Symbol("r", nonzero=True), sp.Derivative
w = sp.Symbol("w")
THREE = sp.Sum(n, (n, 1, 2))
STEPS = {
    "a name is not believed": (False, lambda d: (d.define({phi: x**2 - c**2}, ""), d.positive(phi, ""))),
    "nor what SymPy made of it": (None, lambda d: (d.define({phi: x}, ""), d.identity(abs(phi), x, ""))),
    "a name that is borne out": (True, lambda d: (d.define({phi: x**2 + c}, ""), d.positive(phi, ""))),
    "a negative solution": (False, lambda d: (d.require([(c**2, 4)], ""), d.solution({c: -2}, ""))),
    "a positive solution": (True, lambda d: (d.require([(c**2, p**2)], ""), d.solution({c: p}, ""))),
    "a solution that is no integer": (
        False,
        lambda d: (d.require([(2 * k, n)], ""), d.solution({k: n / 2}, "")),
    ),
    "a solution that is not real": (
        False,
        lambda d: (d.require([(x**2, -1)], ""), d.solution({x: sp.I}, "")),
    ),
    "a relation": (
        True,
        lambda d: (
            d.define({phi**2: x**2 + c**2}, ""),
            d.identity((phi - x) * (phi + x) * phi, c**2 * phi, ""),
        ),
    ),
    "a root of either sign": (False, lambda d: (d.define({psi**2: c**2}, ""), d.identity(psi, c, ""))),
    "a root that must be real": (True, lambda d: (d.define({psi**2: x}, ""), d.at_most(0, x + psi**4, ""))),
    "a product": (True, lambda d: (d.define({p * c: 1}, ""), d.identity((p + c) ** 2, p**2 + c**2 + 2, ""))),
    "a function elsewhere": (None, lambda d: (d.define({f(x): x**2}, ""), d.identity(f(a), a**2, ""))),
    "a divisor that is 0": (
        None,
        lambda d: (d.define({a: b}, ""), d.identity((a**2 - b**2) / (a - b), 2 * b, "")),
    ),
    "a root that moves": (
        True,
        lambda d: (d.define({phi**2: x**2 + c**2}, ""), d.identity(D(phi, x), x / phi, "")),
    ),
    "is no constant": (False, lambda d: (d.define({phi**2: x**2 + c**2}, ""), d.identity(D(phi, x), 0, ""))),
    "nor one of either sign": (
        None,
        lambda d: (d.define({psi**2: x**2 + c}, ""), d.identity(D(psi, x), 0, "")),
    ),
    "a relation that moves": (None, lambda d: (d.define({x * a: 1}, ""), d.identity(D(x * a, x), 0, ""))),
    "one that does not": (True, lambda d: (d.define({b * a: 1}, ""), d.identity(D(x * a * b, x), 1, ""))),
    "a root that is whole": (None, lambda d: (d.define({n**2: x}, ""), d.at_most(1, x, ""))),
    "a meaning that is not real": (
        None,
        lambda d: (d.define({x: sp.I * a}, ""), d.identity(abs(x) ** 2, -(a**2), "")),
    ),
    "an imaginary solution": (
        False,
        lambda d: (d.require([(x**2, -c)], ""), d.solution({x: sp.sqrt(-c)}, "")),
    ),
    "one that may be": (False, lambda d: (d.require([(x**2, a)], ""), d.solution({x: sp.sqrt(a)}, ""))),
    "one in plain symbols": (True, lambda d: (d.require([(2 * x, w)], ""), d.solution({x: w / 2}, ""))),
    "an irrational one": (None, lambda d: (d.require([(q**2, 2)], ""), d.solution({q: sp.sqrt(2)}, ""))),
    "a rational one": (True, lambda d: (d.require([(q * n, k)], ""), d.solution({q: k / n}, ""))),
    "a solution that is 0": (False, lambda d: (d.require([(r * x, x**2)], ""), d.solution({r: x}, ""))),
    "one that never is": (
        True,
        lambda d: (d.require([(r + 1, -(x**2))], ""), d.solution({r: -1 - x**2}, "")),
    ),
    "a relation for a solution": (None, lambda d: (d.require([(k**2, 2)], ""), d.solution({k**2: 2}, ""))),
    "a square for one": (True, lambda d: (d.require([(x**4, c**2)], ""), d.solution({x**2: c}, ""))),
    "a negative square": (False, lambda d: (d.require([(x**4, c**2)], ""), d.solution({x**2: -c}, ""))),
    "a sum that ties its limit": (
        None,
        lambda d: (d.define({sp.Sum(k, (k, 1, n)): 6}, ""), d.identity(n, 3, "")),
    ),
    "a value that ties a factor": (
        None,
        lambda d: (d.define({a * f(0): 1, f(0): 2}, ""), d.identity(2 * a, 1, "")),
    ),
    "a pole beside a sum": (
        None,
        lambda d: (d.define({a: k}, ""), d.identity(sp.sin(sp.pi * a) / a * THREE, 0, "")),
    ),
    "a quotient beside one": (None, lambda d: (d.define({a: x}, ""), d.positive(x / a * THREE, ""))),
    "a name under an integral": (
        False,
        lambda d: (d.define({a: k}, ""), d.identity(sp.Integral(sp.sin(sp.pi * a), (k, 0, 1)), 0, "")),
    ),
    "a derivative by a name": (None, lambda d: (d.define({a: x, b: x**2}, ""), d.identity(D(b, a), 0, ""))),
    "a zero function": (False, lambda d: d.nonzero(x * (x + 1) - x**2 - x, "")),
    "another function": (True, lambda d: d.nonzero(x * (x + 1), "")),
}


@pytest.mark.parametrize("name", STEPS)
def test_a_derivation_keeps_to_its_definitions_and_premises(name):
    (holds, write), steps = STEPS[name], Derivation("", "any x")
    write(steps)
    found = derivation(steps)
    assert found.holds is holds
    assert (
        not holds
        or name in ("a product", "a root that must be real", "one that does not")
        or checker.check(found.certificate)
    )


def test_a_declaration_that_cannot_be_checked_goes_into_the_scope():
    steps = Derivation("", "any x")
    steps.define({phi: f(x)}, "")
    steps.identity(abs(phi), f(x), "")
    assert derivation(steps).scope == "any x; where each name is what it was declared to be"
    steps = Derivation("", "any w")
    steps.define({a: w}, "")
    steps.require([(2 * x, sp.Symbol("v"))], "")
    steps.solution({x: sp.Symbol("v") / 2}, "")
    assert derivation(steps).scope == "any w; where w is real and v is real"
