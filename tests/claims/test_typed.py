"""A divisor that SymPy drops as a statement is typed still counts."""

import pytest
import sympy as sp
from sympy import Interval, Limit, Piecewise, Range, Rational, exp, oo, pi, sin, sqrt

from qi_verify import claims
from qi_verify.claims import at_most, identity, nonnegative

x, y = sp.symbols("x y", real=True)
k, c, w = sp.Symbol("k", integer=True), sp.Symbol("c", positive=True), sp.Symbol("w")


def local_names():
    u, two = x - 1, 2
    return identity(two * u / u, 2)


LOST = {
    "k = 0": [
        lambda: identity(sin(pi * k) / (pi * k), 0),
        lambda: identity(0, sp.sin(sp.pi * k) / (sp.pi * k), scope="all integers"),
        lambda: claims.identity(right=1, left=exp(-(sin(pi * k) / k))),
    ],
    "x = 0": [
        lambda: identity(x * y / x + 1, y + 1),
        lambda: identity(1, 2 - sqrt(x / x)),
        lambda: nonnegative(x**4 / x**2),
        lambda: at_most(x / x, 1, {x: Interval(0, 1)}),
        lambda: at_most(0, 1 / (1 / x) ** 2),
    ],
    "x = 1": [
        local_names,
        lambda: identity((1 - x) / (-x + 1), 1),
        lambda: identity((x - 1) ** 3 / (x - 1) ** 3, 1),
    ],
    "x = 1/2": [lambda: identity(0 / (x - Rational(1, 2)), 0), lambda: identity(0 / (2**2 * x - 4 / 2), 0)],
}


@pytest.mark.parametrize(("place", "check"), [(place, check) for place in LOST for check in LOST[place]])
def test_a_statement_is_not_proved_where_a_dropped_divisor_is_zero(place, check):
    found = check()
    assert found.holds is None
    assert f"undefined at {place}" in found.summary


def test_it_is_proved_without_that_place_and_refuted_as_before():
    assert identity(sin(pi * k) / (pi * k), 0, {k: Range(1, oo)}).holds is True
    assert identity(sin(pi * k) / (pi * k), 1).holds is False
    assert identity(w * y / w, y).scope.endswith("where w ≠ 0")


def test_a_divisor_that_is_kept_or_never_zero_or_in_a_limit_or_branch_changes_nothing():
    assert identity(1 / x + x / 2, (2 + x**2) / (2 * x)).certificate["proofs"][0]["left"].count("/x") == 1
    assert identity(c * x / c, x).scope == "any real x"
    assert identity(Limit(x / x, x, 0), 1).holds is True
    assert identity(Piecewise((x / x, x > 0), (1, True)), 1).holds is True
    assert identity(sp.cancel((x**2 - 1) / (x - 1)), x + 1).holds is True


def test_no_code_of_the_user_runs_twice():
    calls = []

    class Counted:
        @property
        def value(self):
            calls.append("property")
            return x

        def __mul__(self, other):
            calls.append("product")
            return other

    class Own(sp.Function):
        @classmethod
        def eval(cls, u):
            calls.append("function")
            return u

    counted = Counted()
    assert identity(
        x / (calls.append("call") or x) * x / counted.value * x / (counted * x) * x / Own(x), 1
    ).holds
    assert calls == ["call", "property", "product", "function"]


def test_only_the_call_of_the_check_itself_is_read():
    def swapped(first, second):
        return identity(second, second)

    sides = [x, x]
    assert swapped(x / x, x).holds is True
    assert identity(*sides, scope=str(x / x)).holds is True
    assert next(map(identity, [x], [x + 0 / x])).holds is True
    assert eval("identity(x/x, 1)").holds is True
