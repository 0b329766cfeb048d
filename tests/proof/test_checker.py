"""The checker accepts right proofs, and no wrong one even if its digest is in order."""

import ast
import copy
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from qi_verify.cli import main
from qi_verify.proof import checker
from qi_verify.proof.certificates import sealed

FROZEN = Path(__file__).with_name("certificates-1.json")
CLAIMS = json.loads(FROZEN.read_text())["claims"]


def proof(statement, where=None, integers="", kind=None, **content):
    left, relation, right = re.split(" (<=|<|=) ", statement)
    kind = kind or ("identity" if relation == "=" else "sign")
    found = {"kind": kind, "left": left, "relation": relation, "right": right, "where": where or {}}
    return found | {"integers": list(integers), "tree": {}} | content


def on(statement, side, integers="", **content):
    return proof(statement, {"x": side}, integers, **content)


def cut(at, *parts):
    return {"cut": ["x", at], "parts": list(parts) or [{}] * 3}


def slant(x, at, *parts):
    return {"slant": [x, at], "parts": list(parts) or [{}] * 2}


def squares(*terms):
    return {"squares": [[root, weight, {}] for root, weight in terms]}


RAYS, SQUARE = {"x": "[0, oo)", "y": "[0, oo)"}, {"x": "[0, 1]", "y": "[0, 1]"}
LINES = {"x": "(-oo, oo)", "y": "(-oo, oo)"}
PI_70 = "31415926535897932384626433832795028841971693993751058209749445923078164/10**70"
PI_50 = "31415926535897932384626433832795028841971693993751"


def witness(statement, side, at, integers=""):
    return on(statement, side, integers, kind="witness", point={"x": at})


def recurrence(statement="sum(binomial(n, k), k, 0, n) = 2**n", first="[0, oo)", **changes):
    content = {"variable": "n", "start": 2, "margin": 1, "weights": ["-2", "1"]}
    content |= {"partial": "-k/(n - k + 1)*binomial(n, k)"}
    return proof(statement, {"n": first}, "n", "recurrence", **content) | changes


def telescoping(body, right, partial, low="1", high="n", start=3, margin=0, first="[1, oo)"):
    statement = f"sum({body}, k, {low}, {high}) = {right}"
    return recurrence(statement, first, weights=["1"], partial=partial, start=start, margin=margin)


RIGHT = [
    proof("(x + 1)**2 - 1 = x*(x + 2)"),
    proof("1/(2*x - 2) - 1/(x + 1)**2/2 = (x**2 + x + 2)/2/(x - 1)/(x + 1)**2"),
    proof("1/(1/(x + 1) + 1) = (x + 1)/(x + 2)"),
    proof("_2 + (_1 := x + 1)*_1 = (_2 := x**2) + _2 + 2*x + 1"),
    proof("x**0 + x**(-2)*x**3 = 1 + x"),
    proof("(x + 1)**(7/2)/(x + 1)**(1/2) = (x + 1)**3"),
    proof("(1 + 2**(1/2))**(1/2)*(1 + 2**(1/2))**(1/2)*(2**(1/2) - 1) = 1"),
    proof("(3/4)**(1/2)*6**(1/2) + 0**(1/2) + (-2)**(1/2) = 3/2**(1/2) + I*2**(1/2)"),
    proof("4**n*(1/2)**n*1**n*3**n*2003**n = 6**(n + 1)/6*2003**n"),
    proof("x**(n + 3/2)*x**(-n) = x*x**(1/2)"),
    proof("exp(x + 1/(y + 1))**2*exp(2*x) = exp(x)**2*exp(1/(y + 1) + x)**2"),
    proof("sin(2*x) + cos(x)**2 + I*I = 2*sin(x)*cos(x) - sin(x)**2"),
    proof("exp(I*x) = cos(x) + I*sin(x)"),
    proof("f(x*(x + 1), y) = f(x**2 + x, y)"),
    proof(
        "sum(k*x, k, 2, 4) + sum(1, k, n, n - 1) + binomial(5, 2) + binomial(2, 3) + rgamma(4) = 9*x + 61/6"
    ),
    on("rgamma(x)*rgamma(x - 2) = x*rgamma(x + 1)*(x - 2)*rgamma(x - 1)", "(2, oo)"),
    on("abs(x) = -x", "(-oo, 0]"),
    on("abs(x - 1) + x = 1", "[1, 1]"),
    on("abs(x) = cases(x, -x, 0, x)", "[-1, 1]", tree=cut("0")),
    on("cases(x, 5, 0, x) = x", "[0, 1]", tree=cut("0", {}, {})),
    on("cases(x - 1, 1, 1, 5) = 1", "[0, 1]"),
    on("0 <= x*(1 - x)", "[0, 1]"),
    on("0 < x*(1 - x)", "(0, 1)"),
    on("0 < x - 2", "(2, oo)"),
    on("0 < 2 - x", "(-oo, 2)"),
    on("0 < (3 - x)*(x - 1)", "[3/2, 5/2]"),
    on("0 < 1 + x**2", "(-oo, oo)"),
    on("0 < -1/x**3 - 1/(x - 1) + 1/(x - 2)**2", "(-oo, 0)"),
    on("0 < pi*exp(-x*pi) + (x + 1)**(1/2) + 2**x", "[0, 1]"),
    on("0 <= x*(x - 1)", "(-oo, oo)", "x", tree=cut("0")),
    on("0 < x*x - x", "[-3, 0)", tree=cut("-3", {}, {})),
    on("0 < 2 - x", "[0, 1]", tree=cut("1", {}, {})),
    on("0 < cases(x, -x, 1, x)", "[-1, 1]", tree=cut("0")),
    on("0 <= x**2 - 2*x + 3", "(-oo, oo)", tree={"squares": [["x - 1", "1", {}], ["1", "2", {}]]}),
    on("abs(x**2 - 2) <= 2", "[0, 2]", tree={"guard": "x**2 - 2", "parts": [{}] * 3}),
    on("0 <= cases(x - 1, 2 - x, 1, x)", "[0, 2]", tree={"guard": "x - 1", "parts": [{}] * 3}),
    on("0 <= 1/x", "[1, oo)", "x", tree={"squares": [["1/x", "x", {}]]}),
    on("0 <= x**2", "[0, oo)", "x", tree={"squares": [["x", "1", {}]]}),
    on("0 < 1/(x - 2)/(x - 2)", "(3, oo)"),
    proof("exp(2) = exp(1)**2"),
    proof(f"{PI_50}/10**49 < pi"),
    proof(f"pi < ({PI_50} + 1)/10**49"),
    proof(f"{PI_70}*(1 - 25/10**61) < pi"),
    proof("2718281828/10**9 < exp(1)"),
    proof("abs(3 - pi) = pi - 3"),
    proof("0 < exp(10**4)"),
    proof("1 < exp(2302)"),
    proof("exp(-2300) < 1"),
    proof("2**5000 = 4**2500"),
    proof("(1999*2003)**n = 1999**n*2003**n"),
    proof("0 <= y", {"x": "[1, 2]", "y": "[0, pi*exp(1)*x]"}),
    on("0 < x", "(0, 1]", tree=slant("x", "1/2")),
    telescoping("(k - 1)*rgamma(k + 1)", "-rgamma(n + 1)", "-k*rgamma(k + 1)", low="0"),
    proof("exp(-2/3) < 513418/10**6"),
    proof("2**(1/2) + 3**(1/2) - 5/1000 < pi"),
    proof("2**(1/3) < 126/100"),
    proof("0 <= 2**(1/2)*2**(1/2) - 2"),
    on("0 < (pi - 3)*x + (3 - exp(1))*exp(x)", "[0, 1]"),
    on("0 <= 2 - x**2", "[-2**(1/2), 2**(1/2)]"),
    on("0 < x*(pi - x)", "(0, pi)"),
    on("0 < x - 3", "[pi, oo)"),
    on("0 < x - pi", "(pi, oo)"),
    on("0 < exp(1) - x", "(-oo, exp(1))"),
    on("0 <= x**2 - 2*2**(1/2)*x + 2", "(-oo, oo)", tree=slant("x", "2**(1/2)")),
    on("0 <= (x - 1/pi)**2", "(-oo, oo)", tree=slant("x", "1/pi")),
    on("0 <= (x - pi)**2", "(-oo, oo)", tree=squares(("x - pi", "1"))),
    on("0 < x*(1 - x)", "(0, 1)", tree=slant("x", "1/2")),
    proof("0 <= 1 - x - y", {"x": "[0, 1]", "y": "[0, 1 - x]"}),
    proof("0 <= z*(y - z)*(x - y)", {"x": "[0, oo)", "y": "[0, x]", "z": "[0, y]"}),
    proof("0 <= k*(n - k)", {"n": "[1, oo)", "k": "[0, n]"}, "nk"),
    proof("0 <= x**2 - x*y + y**2", RAYS, tree=slant("y", "x")),
    proof(
        "abs(x - y) = cases(y - x, x - y, 0, y - x)",
        LINES,
        tree=slant("y", "x", *[{"cut": ["y", "0"], "parts": [{}] * 2}] * 2),
    ),
    on("0 < 1 + x*(x - 1)", "[0, 2]", "x", tree=cut("1", slant("x", "0"), {}, cut("2", {}))),
    proof("integral(t**2*x + 3/(x + 1), t, 1, y) = x*(y**3 - 1)/3 + 3*(y - 1)/(x + 1)"),
    proof("integral(integral(s*t, s, 0, 1 - t), t, 0, 1) = 1/24"),
    proof("integral(integral(t, t, 0, t)*exp(x), t, 0, 1) = exp(x)/6"),
    on("0 <= x**(-3) - x**(-2)", "(0, 1]"),
    on("0 <= 1/x - 1/x**2", "[1, oo)"),
    witness("x = pi", "[0, 1]", "0"),
    witness("0 <= x - 1", "(0, 1]", "1/2"),
    witness("0 < x - 1", "(0, 1]", "1"),
    witness("0 < x - 1", "[0, 1)", "0"),
    recurrence(),
    recurrence(first="[2, oo)"),
    telescoping("1/(k*(k + 1))", "n/(n + 1)", "-1/k"),
    telescoping("1", "n", "k", start=1),
    telescoping("x**k*(x - 1)", "x**(n + 1) - x", "x**k", margin=1),
    telescoping("1/(x + k) - 1/(x + k + 1)", "1/(x + 1) - 1/(x + n + 1)", "-1/(x + k)"),
    telescoping("k/rgamma(k + 1)", "1/rgamma(n + 2) - 1", "1/rgamma(k + 1)"),
]
WRONG = [
    proof("(x + 1)**2 = x**2 + 1"),
    proof("(x**2)**(1/2) = x"),
    proof("f(x) = f(y)"),
    proof("f(x) = g(x)"),
    proof("f(x, y) = f(x, x)"),
    proof("exp(1/(x + 1)) = exp(1/(x + 2))"),
    proof("2**x = exp(x)"),
    proof("2**(1/(x + 1)) = 3**(1/(x + 1))"),
    proof("x**(1/2) = x"),
    proof("x**n = x"),
    proof("1/(x - x) = 1/(x - x)"),
    proof("0/(2**(1/2)*2**(1/2) - 2) = 0"),
    proof("0**x = 0"),
    proof("0**(-1/2) = 0"),
    proof("sum(1, k, 3, 1) = 0"),
    proof("sum(1, k, 0, 1/2) = 1"),
    proof("sum(1, k, 0, n) = 1"),
    proof("x) - (0 = x"),
    proof("x = x #"),
    proof("_a = _a"),
    proof("(_1 := 1) = (_1 := 2)"),
    proof("(x := 1) = x"),
    proof("(x1 := 1) = x1"),
    proof("0 <= x**2"),
    proof("0 <= 1/(1 + I)**2"),
    proof("x = x", kind="sign"),
    proof("0 <= 1", kind="identity"),
    proof("0 < I", {"I": "(0, 1)"}),
    proof("pi < 1", {"pi": "(0, 1)"}),
    proof("1 = 1", {"_x": "(0, 1)"}),
    proof("1 = 1", {"#0": "(0, 1)"}),
    proof("abs(x)**2 = x**2", tree={"guard": "x", "parts": [{}] * 3}),
    proof("0 <= x**2", tree={"squares": [["x", "1", {}]]}),
    proof("0 <= 1/(x + 1)**2", tree={"squares": [["1/(x + 1)", "1", {}]]}),
    on("x = x", "[1, 0]"),
    on("rgamma(x) = x*rgamma(x + 1)", "[0, 1]"),
    on("rgamma(1/(x + 1)) = rgamma(1/(x + 1))", "[0, 1]"),
    on("abs(x) = x", "[-1, 1]"),
    on("abs(x) = 0", "[-1, 1]"),
    on("cases(x, 1, 2, 1) = 1", "[0, 1]"),
    on("cases(x, 1, 2, 1) = 1", "[-1, 0]"),
    on("0 <= x", "(-oo, oo)"),
    on("0 <= x*(1 - x)", "[0, 2]"),
    on("0 < x*(1 - x)", "[0, 1)"),
    on("0 < x*(1 - x)", "(0, 1]"),
    on("0 < x - 2", "[2, oo)"),
    on("0 < 2 - x", "(-oo, 2]"),
    on("0 < x**2", "(-oo, oo)"),
    on("0 <= 1/x", "[-2, -1]"),
    on("0 <= 1/(x - 1)", "[-2, -1]"),
    on("0 <= f(x)", "[0, 1]"),
    on("0 <= exp(I*x)", "[0, 9]"),
    on("0 <= exp(y)", "[0, 9]"),
    on("0 <= x**(1/2)", "[-2, -1]"),
    on("0 <= x*(x - 1)", "(-oo, oo)", tree=cut("0")),
    on("0 <= x*(x - 2)", "(-oo, oo)", "x", tree=cut("0")),
    on("0 <= x*(x + 2)", "(-oo, oo)", "x", tree=cut("0")),
    on("0 < x*(x - 1)", "[0, oo)", "x", tree=cut("1/2")),
    on("0 < 1 - x", "[0, 1]", "x", tree=cut("0", {}, {})),
    on("0 < x", "[0, 1]", "x", tree=cut("1", {}, {})),
    on("0 < x**2", "[-1, 1]", tree=cut("0")),
    on("0 <= x - 1", "[0, oo)", "x", tree={"squares": [["1/x", "x**2*(x - 1)", cut("0", {}, {})]]}),
    on(
        "0 <= x - 2",
        "[1, oo)",
        "x",
        tree={"squares": [["1/(x - 1)", "(x - 1)**2*(x - 2)", cut("1", {}, {})]]},
    ),
    on("0 < x", "[0, 1]", tree=cut("1/2")),
    on("0 < 1 - x", "[0, 1]", tree=cut("1/2")),
    on("0 <= 1", "[0, 1]", tree=cut("2")),
    on("0 <= 1", "[0, 1]", tree=cut("-1")),
    on("0 < x**2", "[-1, 1]", tree={"squares": [["x", "1", {}]]}),
    on("0 <= x**2 - 1", "[-1, 1]", tree={"squares": [["x", "1", {}]]}),
    on("0 <= -x**2", "[-1, 1]", tree={"squares": [["x", "-1", {}]]}),
    on("0 <= cases(x, 1, -1, 1)", "[-1, 1]", tree={"guard": "x", "parts": [{}] * 3}),
    on("0 <= cases(x, 1, 1, -1)", "[-1, 1]", tree={"guard": "x", "parts": [{}] * 3}),
    on("0 <= cases(x, -1, 1, 1)", "[-1, 1]", tree={"guard": "x", "parts": [{}] * 3}),
    proof("0 < x + y", {"x": "[0, 1]", "y": "[0, 1]"}),
    witness("x**2 = x", "[0, 1]", "1"),
    witness("f(x) = 0", "[0, 1]", "1"),
    witness("0 <= x", "[0, 1]", "0"),
    witness("0 <= x", "[0, 1]", "-1"),
    witness("0 < x", "(0, 1]", "0"),
    witness("x < 1", "[0, 1)", "1"),
    witness("0 < x", "[0, 1]", "1"),
    witness("0 <= x*(x - 1)", "[0, 1]", "1/2", "x"),
    recurrence("sum(binomial(n, k), k, 0, n) = 2**(n + 1)"),
    recurrence("sum(binomial(n, k), k, 0, n) = 2**n + n*(n - 1)*(n - 2)"),
    recurrence("sum(binomial(n, k), k, 0, n) = 2**n + cases(n, 0, 1, 0)"),
    recurrence("sum(binomial(n, k), k, 0, n) = 2**n*cases(2*n - 3, 1, 1, 2)"),
    recurrence("sum(binomial(n, k), k, 0, n) = 2**n + 0*k"),
    recurrence("sum(binomial(n, k), k, 0, n) <= 2**n"),
    recurrence("f(binomial(n, k), k, 0, n) = 2**n"),
    recurrence("2**n = 2**n"),
    recurrence(first="[0, 9]"),
    recurrence(first="[3, oo)"),
    recurrence(integers=[]),
    recurrence(where={"n": "[0, oo)", "k": "[0, 1]"}),
    recurrence(weights=["-3", "1"]),
    recurrence(weights=["0", "0"], partial="0"),
    recurrence(weights=["-2*(n - 5)", "n - 5"], partial="-(n - 5)*k/(n - k + 1)*binomial(n, k)"),
    recurrence(margin=0),
    recurrence(start=1),
    telescoping("1/((k - 5)*(k - 4))", "-n/(4*(n - 4))", "-1/(k - 5)"),
    telescoping("1", "n/2", "k", high="n/2", start=2, first="[2, oo)"),
    telescoping("1", "n + x", "k", high="n + x", start=1),
    telescoping("1", "n + 1/n", "k", high="n + 1/n", start=1),
    telescoping("1", "n + 1/(n + 1)", "k", high="n + 1/(n + 1)", start=1),
    telescoping("1", "n + 0/(2**n - 32)", "k"),
    telescoping("1", "n + 0/f(n)", "k", start=1),
    telescoping("1", "n + 0*(n - 5)**(-n)", "k", start=1),
    telescoping("2*k", "n", "k"),
    telescoping("1", "n", "k", start=1, margin=3),
    telescoping("1 + 0/(k - 1)", "n", "k", start=2, first="[2, oo)"),
    telescoping("1 + 0/(n - k)", "n", "k", start=2, first="[2, oo)"),
    recurrence(weights=["-2*(n - 2)", "n - 2"], partial="-(n - 2)*k/(n - k + 1)*binomial(n, k)"),
    on("abs(x) = x", "(-oo, oo)"),
    on("abs(x) = -x", "(-oo, oo)"),
    on("0 <= -x**2", "[-2, -1]"),
    on("0 <= 1 - 1/x**3", "(0, 1]"),
    on("cases(x, 1, 2, 1) = 1", "(-oo, oo)"),
    proof(f"pi < {PI_50}/10**49"),
    proof(f"({PI_50} + 1)/10**49 < pi"),
    proof("exp(1) < 2718281828/10**9"),
    proof("2**(1/2) + 3**(1/2) < pi"),
    proof("0 < 2**(1/2)*2**(1/2) - 2"),
    proof("0 < (2003*2011)**(1/2) - 2003**(1/2)*2011**(1/2)"),
    proof("0 < 2003**(1/2)*2011**(1/2) - (2003*2011)**(1/2)"),
    proof("0 < 3 - exp(pi)"),
    proof("0 < 3 - 2**pi"),
    on("0 <= exp(x) - 2", "[0, 1]"),
    on("0 <= 3 - exp(x)", "[0, 2]"),
    on("0 <= pi - exp(x)", "[0, 2]"),
    on("0 <= (1 + x)**(1/2)*(1 + x)**(1/2) - 3/2", "[0, 1]"),
    on("0 < 2 - x**2", "[-2**(1/2), 1]"),
    on("0 < x*(pi - x)", "(0, pi]"),
    on("0 < x*(pi - x)", "[0, pi)"),
    on("0 <= 3 - x", "[0, pi]"),
    on("0 <= 4 - x", "[pi, oo)"),
    on("0 < x - pi", "[pi, oo)"),
    on("0 <= x", "(-oo, pi]"),
    on("0 < pi - x", "(-oo, pi]"),
    on("0 <= x*(pi - x) - x*(pi - x)**2", "[0, pi]"),
    on("0 <= x", "[0, x]"),
    on("0 <= x", "[0, y]"),
    proof("0 <= y", {"y": "[0, x]", "x": "[0, 1]"}),
    proof("0 <= 1 - x - y", {"x": "[0, 1]", "y": "[0, 2 - x]"}),
    proof(
        "0 <= k*(k - n)", {"n": "[1, oo)", "k": "[0, n]"}, "nk", tree={"cut": ["k", "0"], "parts": [{}] * 2}
    ),
    proof("0 <= x**2 - 3*x*y + y**2", RAYS, tree=slant("y", "x")),
    proof("0 <= y - x", RAYS, tree=slant("y", "x")),
    proof("0 <= x - y", RAYS, tree=slant("y", "x")),
    on("0 < (x - pi)**2", "(-oo, oo)", tree=slant("x", "pi")),
    on("0 < x", "[0, 1]", tree=slant("x", "1/2")),
    on("0 < 1 - x", "[0, 1]", tree=slant("x", "1/2")),
    on("0 <= 1", "[0, 1]", tree=slant("x", "x/2")),
    on("0 <= 1", "[0, 1]", tree=slant("x", "I")),
    on("0 <= 1", "[0, 1]", tree=slant("x", "y")),
    proof("0 <= 1", SQUARE, tree=slant("x", "1/y")),
    proof("0 <= 1", SQUARE, tree=slant("x", "1/(y + 1)")),
    proof("0 <= 1", SQUARE, tree=slant("x", "(1/y)**(1/2)")),
    on("0 <= x*(x - 4)", "[0, 4]", "x", tree=slant("x", "4", cut("0", {}, {}), {})),
    proof("0 <= sum(y, x, 0, 0)", SQUARE),
    proof("0 <= integral(y, x, 0, 1)", SQUARE),
    on("0 <= x - 1", "[0, oo)", "x", tree={"squares": [["(1/x)**(1/2)", "x*(x - 1)", cut("0", {}, {})]]}),
    proof("integral(t, t, 0, 1) = 1"),
    proof("integral(exp(t), t, 0, 1) = exp(t)"),
    proof("0*integral(exp(t), t, 0, 1) = 0"),
    proof("0*integral(f(1/(t + 1)), t, 0, 1) = 0"),
    proof("0*integral(1/(t + 1), t, 0, 1) = 0"),
    proof("integral(1/t**2, t, -1, 1) = -2"),
    witness("0 <= x - 1", "[0, pi]", "0"),
    on(
        "0 <= cases(-x**2, 1, -1, 1)",
        "[-1, 1]",
        tree={"guard": "-x**2", "parts": [{}, squares(("1/x", "-x**2")), {}]},
    ),
    on("abs(1/(x + 1)) = 0", "[-2, 0]"),
    on("1 <= x - sum(x, pi, 0, 0)", "[pi, pi]"),
    on("1 <= x - integral(x, pi, 0, 1)", "[pi, 2*pi]"),
    witness("0 < (x - 1)**2*log(x)/log(x)", "(0, 2]", "1"),
    on("0 <= x - 3 - (x + 1)**(1/2)*(x + 1)**(1/2)", "[5, oo)"),
    on("0 < x", "[0, 1)", tree=slant("x", "1/2")),
    on("0 < 1 - x", "(0, 1]", tree=slant("x", "1/2")),
    proof(f"{PI_70}*(1 - 15/10**61) < pi"),  # true, but closer than the checker tells
]


@pytest.mark.parametrize("right", RIGHT, ids=lambda p: f"{p['left']} {p['relation']} {p['right']}"[:60])
def test_a_right_proof_is_accepted(right):
    (statement,) = checker.check(sealed([right]))
    assert f"{right['left']} {right['relation']} {right['right']}" in statement
    assert statement.startswith("it is false") == (right["kind"] == "witness")


@pytest.mark.parametrize("wrong", WRONG, ids=lambda p: f"{p['left']} {p['relation']} {p['right']}"[:60])
def test_a_wrong_proof_fails_although_it_is_sealed(wrong):
    with pytest.raises(checker.Wrong):
        checker.check(sealed([wrong]))


@pytest.mark.parametrize(
    "malformed",
    [
        proof("__import__('os').getcwd() = 1"),
        proof("1.5 = 1.5"),
        proof("x % 2 = 0"),
        proof("é = é"),
        proof("x +\n1 = x + 1"),
        proof("x**5001 = 0"),
        proof("((9**5000)**5000)**5000 = 0"),
        proof("sum(1, k, 0, 10**9) = 0"),
        proof("rgamma(10**9) = 0"),
        proof("-" * 100_000 + "x = x"),
        proof("x" * (checker.MAX_TEXT + 1) + " = x"),
        proof("x = x", tree=None),
        on("x = x", "0, 1"),
        on("x = x", "[1/0, 1]"),
        on("0 <= x", "[0, 1]", tree=cut("1/2", {}, {})),
        on("0 <= 1", "[0, 1]", tree={"guard": "x", "parts": [{}]}),
        on("0 <= 1", "[0, 1]", tree=slant("x", "1/2", {})),
        on("x = x", "[0, 1, 2]"),
        proof("1 < exp(2303)"),
        proof("exp(-2301) < 1"),
    ],
    ids=lambda p: ascii(p["left"][:30]),
)
def test_a_malformed_or_oversized_proof_is_refused(malformed):
    with pytest.raises(checker.Unreadable):
        checker.check(sealed([malformed]))


def test_the_work_for_one_proof_is_limited():
    power = proof("(x + y + 1)**9 = (1 + y + x)**9")
    assert checker.check_proof(power, 3000)
    with pytest.raises(checker.Unreadable, match="more arithmetic"):
        checker.check_proof(power, 300)


@pytest.mark.parametrize(
    ("cheap", "dear"),
    [
        ("2**999*2**999 = 4**999", "(2**999)**999 = 0"),
        ("rgamma(300) = rgamma(300)", "rgamma(6000) = 0"),
        ("rgamma(x + 20) = rgamma(20 + x)", "rgamma(x + 101)*0 + rgamma(x + 102)*0 + rgamma(x + 103)*0 = 0"),
        ("sum(x**k, k, 1, 20)*0 = 0", "sum(sum(x**k, k, 1, 3), j, 1, 3000)*0 = 0"),
        ("sum(f(k), k, 1, 20)*0 = 0", "sum(f(k), k, 1, 200)*0 = 0"),
        ("0 < 1000 - sum(exp(k), k, 1, 5)", "0 < 10**200 - sum(exp(k), k, 1, 400)"),
        ("integral(f(x), t, 0, 1) = f(x)", "sum(integral(f(sum(x**j, j, 1, 30)), t, 0, 1), k, 1, 99)*0 = 0"),
    ],
)
def test_every_kind_of_work_counts_towards_the_limit(cheap, dear):
    assert checker.check_proof(on(cheap, "[1, 2]"), 30_000)
    with pytest.raises(checker.Unreadable, match="more arithmetic"):
        checker.check_proof(on(dear, "[1, 2]"), 30_000)


def test_slanted_cuts_cannot_blow_a_formula_up():
    tree = {}
    for _ in range(40):
        tree = slant("x", "y", tree, {})
    for statement in ("0 <= x", "0 <= " + "+".join(["x"] * 200)):
        with pytest.raises(checker.Unreadable):
            checker.check_proof(proof(statement, SQUARE, tree=tree | {"parts": [tree, {}]}), 50)


def test_the_limits_are_those_that_the_format_states():
    page = " ".join((Path(__file__).parents[2] / "docs/formats/certificates.md").read_text("utf-8").split())
    assert f"{checker.MAX_BYTES:,} bytes, a formula {checker.MAX_TEXT:,} characters" in page
    assert f"an exponent {checker.MAX_POWER:,}. One proof may take {checker.MAX_WORK:,} products" in page
    assert checker.Algebra({}, set(), 0).read("x" * checker.MAX_TEXT).top


def test_a_statement_is_printed_with_its_set():
    assert checker.check_proof(witness("0 < x", "[0, 1]", "0", "x")) == (
        "it is false that 0 < x for integer x in [0, 1]; at x = 0"
    )
    assert checker.check_proof(on("0 <= x", "[0, oo)")) == "0 <= x for x in [0, oo)"
    assert checker.check_proof(proof("1 = 1")) == "1 = 1"


@pytest.mark.parametrize("claim", CLAIMS[:-1], ids=lambda claim: claim["id"])
def test_a_frozen_certificate_holds_and_fails_with_any_number_changed(claim):
    certificate = claim["evidence"]["certificate"]
    assert checker.check(certificate)
    text = json.dumps(certificate)
    for digit in re.finditer(r"\d(?<!sha\d)(?<!sha2\d)(?<!sha25\d)", text):
        changed = text[: digit.start()] + str(int(digit[0]) % 9 + 1) + text[digit.end() :]
        with pytest.raises(checker.Wrong):
            checker.check(json.loads(changed))


def resealed(certificate, **changes):
    changed = certificate | changes
    return changed | {"sha256": checker.digest(changed)}


def test_a_certificate_must_say_what_its_proofs_do():
    good = sealed([RIGHT[0]])
    assert checker.check(dict(reversed(good.items())))
    for bad in (resealed(good, holds=False), resealed(good, proofs=[])):
        with pytest.raises(checker.Wrong):
            checker.check(bad)
    with pytest.raises(checker.Unreadable, match="format 2"):
        checker.check(resealed(good, format=2))


def written(tmp_path, claims):
    (tmp_path / "report.json").write_text(json.dumps({"claims": claims}))
    return str(tmp_path / "report.json")


def test_the_command_lists_the_ids_and_exits_with_1_if_one_fails(tmp_path):
    ids = [claim["id"] for claim in CLAIMS]
    good = CliRunner().invoke(main, ["recheck", str(FROZEN)])
    assert good.exit_code == 0
    assert "0 <= x*(-x + 1) for x in [0, 1]" in good.output
    assert good.output.endswith(f"{len(ids) - 1} checked, 0 failed, 1 without a certificate.\n")
    claims = copy.deepcopy(CLAIMS)
    claims[0]["evidence"]["certificate"]["proofs"][0]["right"] += " + 1"
    claims[1]["verdict"], claims[-2]["verdict"] = "refuted", "proved"
    bad = CliRunner().invoke(main, ["recheck", written(tmp_path, claims), "--json"])
    found = json.loads(bad.output)
    assert (bad.exit_code, found["format"]) == (1, 1)
    assert (found["failed"], found["checked"], found["without"]) == ([*ids[:2], ids[-2]], ids[2:-2], ids[-1:])


@pytest.mark.parametrize(
    "content",
    [
        "",
        "[]",
        '{"claims": 3}',
        "[" * 100_000,
        '{"claims": [{"id": "a", "verdict": "", "evidence": {"certificate": 3}}]}',
    ],
    ids=lambda text: text[:14],
)
def test_a_file_that_cannot_be_checked_gets_one_line(tmp_path, content):
    (tmp_path / "report.json").write_text(content)
    result = CliRunner().invoke(main, ["recheck", str(tmp_path / "report.json")])
    assert (result.exit_code, result.output.count("\n")) == (2, 1)


def test_an_oversized_file_is_refused(monkeypatch):
    monkeypatch.setattr(checker, "MAX_BYTES", FROZEN.stat().st_size)
    assert checker.recheck(str(FROZEN))["checked"]
    monkeypatch.setattr(checker, "MAX_BYTES", FROZEN.stat().st_size - 1)
    with pytest.raises(checker.Unreadable, match="more than"):
        checker.recheck(str(FROZEN))


def test_its_own_exit_status_and_output(tmp_path, capsys):
    claims = [{**CLAIMS[0], "id": "é\x1b[2J", "verdict": "refuted"}]
    statuses = [
        checker.main(words) for words in ([written(tmp_path, claims)], [], ["no such file"], ["a", "b"])
    ]
    assert statuses == [1, 2, 2, 2]
    assert capsys.readouterr().out.startswith("FAILED  \\xe9\\x1b[2J: it contradicts")
    assert checker.main([str(FROZEN), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["failed"] == []


def test_it_runs_as_one_file_on_the_standard_library(tmp_path):
    alone = shutil.copy(checker.__file__, tmp_path)
    imports = [
        node
        for node in ast.walk(ast.parse(Path(alone).read_text("utf-8")))
        if isinstance(node, ast.Import | ast.ImportFrom)
    ]
    assert {getattr(node, "module", node.names[0].name) for node in imports} <= sys.stdlib_module_names
    done = subprocess.run([sys.executable, "-I", "-S", alone, FROZEN], capture_output=True, text=True)
    assert (done.returncode, done.stderr, done.stdout.split()[0]) == (0, "", "checked")
