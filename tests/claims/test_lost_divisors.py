"""A divisor that SymPy drops as a statement is typed still counts, and none of the user's code runs twice."""

import pytest
import sympy as sp
from sympy import Piecewise, exp, pi, sin, sqrt

from qi_verify.claims.typed import as_typed
from qi_verify.proof.reading import read
from qi_verify.proof.terms import UNDEFINED, substitute

x, k, c = sp.Symbol("x", real=True), sp.Symbol("k", integer=True), sp.Symbol("c", positive=True)


def check(left, right=0, more=None):
    return as_typed(left=left, right=right)


def poles(side):
    node = read(side)
    return [at for at in (-1, 0, 1, 2) if substitute(node, dict.fromkeys(node.symbols, at)) is UNDEFINED]


@pytest.mark.parametrize(
    ("sides", "wanted"),
    [
        (lambda: check(sin(pi * k) / (pi * k)), [[0], []]),
        (lambda: check(1, (x - 1) / (x - 1), x / x), [[], [1]]),
        (lambda: check(right=-((x + 1) / (x + 1)), left=x), [[], [-1]]),
        (lambda: check(sp.exp((x - 2) ** 2 / (x - 2) ** 2) + 1), [[2], []]),
        (lambda: check(sqrt((-x + 2) / (-x + 2)) * exp(x / x)), [[0, 2], []]),
        (lambda: check(x / (x * (x - 1))), [[0, 1], []]),
        (lambda: check(x / sp.Rational(1, 2) / x, sin(x) / sin(x)), [[0], [0]]),
        (lambda: check(x * x - x / 2, c / c), [[], []]),
        (lambda: check(Piecewise((x / x, x > 0), (1, True))), [[], []]),
        (lambda: check(*[x / x]), [[], []]),
        (lambda: check([x / x][0]), [[], []]),
    ],
)
def test_a_side_is_undefined_where_a_divisor_that_it_lost_is_zero(sides, wanted):
    assert list(map(poles, sides())) == wanted


def test_a_side_that_lost_nothing_stays_as_it_is():
    local = x - 1
    assert check(1 / x + x / local, c / c) == [1 / x + x / local, 1]
    assert check(x / (1 / x), 4 / 2)[1] == 2
    (kept, _), (lost, _) = check(1 / x + 1 / local), check(local / local + x)
    assert kept == 1 / x + 1 / local and poles(lost) == [1]
    assert substitute(read(lost), {read(x): 2}).whole == 3


def test_a_users_function_is_not_called_again_nor_taken_for_the_check():
    calls = []

    def mine(u):
        calls.append(u)
        return u

    def wrapper(u):
        return check(*[u])

    assert check(x / mine(x), mine(x / x)) == [1, 1] and len(calls) == 2
    assert wrapper(x / x) == next(map(check, [x / x])) == eval("check(x / x)") == [1, 0]
