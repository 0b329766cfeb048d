"""The limits within which the judge works, and how it writes terms and numbers."""

import itertools
import math

import mpmath
import pytest
import sympy as sp
from flint import ctx

from qi_verify.proof import budget, decision
from qi_verify.proof.budget import Budget
from qi_verify.proof.decision import Decision, at_point, digits, limited
from qi_verify.proof.reading import read, variable
from qi_verify.proof.regions import Split
from qi_verify.proof.terms import Open, slope
from qi_verify.proof.writing import shown, written
from tests.proof.oracle import T, same, table, x


def test_work_that_cannot_finish_is_given_up_with_the_reason(monkeypatch):
    def deep():
        return deep()

    def unsure():
        raise Split(x - 1)

    assert limited(lambda: ctx.prec) >= 128
    for work, reason in ((deep, "nested too deeply"), (unsure, "the sign of x - 1")):
        with pytest.raises(Open, match=reason):
            limited(work)
    monkeypatch.setattr(decision, "SECONDS", 0.02)
    with pytest.raises(Open, match=r"no answer in 0\.02 s"):
        limited(lambda: any(False for _ in itertools.count()))


def test_a_decision_cannot_be_changed_and_shows_no_certificate():
    found = Decision(True, certificate={"long": "proof"})
    assert found.zero is True and "proof" not in repr(found)
    with pytest.raises(AttributeError):
        found.holds = False


def test_the_value_at_a_point_has_no_cases_or_sums_left():
    assert at_point(T("abs(x - pi) + sum(k*x, k, 1, 3)"), {x: T("1")}).ops == {"add", "mul", "number", "pi"}
    assert at_point(T("abs(x - y)"), {x: T("1")}) is at_point(T("sum(x, k, 0, 1/2)"), {x: T("1")}) is None


@table(
    "text count wanted",
    """
    -22/7                     | 12 | -22/7
    1/2**197                  | 12 | 1/200867255532373784442745261542645325315275374222849104412672
    1/2**198                  | 12 | 2.48920611114e-60
    (10**40 + 1)/(3*10**40)   | 12 | 0.333333333333
    pi                        | 12 | 3.14159265359
    -pi                       | 3  | -3.14
    pi*I                      | 3  | 3.14*I
    pi + I/3                  | 3  | 3.14 + 0.333*I
    exp(pi/10**32) - 1        | 12 | 3.14159265359e-32
    exp(pi/10**500) - 1       | 12 | 3.14159265359e-500
    integral(exp(t), t, 0, 1) | 12 | 1.71828182846
    """,
)
def test_a_witness_has_its_number_exactly_or_rightly_rounded(text, count, wanted):
    assert (digits(T(text)) if count == "12" else digits(T(text), int(count))) == wanted


def test_a_witness_shows_no_digit_that_is_not_known():
    found = digits(T("exp(pi/10**1226) - 1")).removesuffix("e-1226")  # all but 7 of 1,233 digits cancel
    assert 4 <= len(found) <= 9 and abs(float(found) - math.pi) <= 10.0 ** (2 - len(found))


@table(
    "text",
    """
    x**2/3 + pi*I - sqrt(y)
    exp(x) + log(c) + sin(x)*cos(y) + atan(x)*erf(y) + si(x)
    abs(x) + sign(y) + floor(x) + C(x, n)
    rgamma(c)
    cases(x - 1, y, 2, 3)
    cases(x - 1, y, 2, y)
    cases(w - 1, 5, 2, 5)
    root(1, 1, -3, 0, 1)
    turn(k/3)
    sinc(x)
    besselj(1, x)
    psi(c, 1)
    cases(x - 1, 4, 2, 3)
    sum(k*x, k, 1, n)
    atan(x/y)
    """,
)
def test_a_term_that_is_written_and_read_again_keeps_its_value(text):
    assert same(T(text), read(written(T(text))), most=8)


def test_what_sympy_has_no_name_for_is_still_shown():
    assert [shown(each) for each in T("oo, minus_oo, undefined, f(x), integral(t, t, 0, x)")] == [
        "oo",
        "-oo",
        "nan",
        "f(x)",
        "Integral(t, (t, 0, x))",
    ]
    assert shown(slope(slope(T("f(x)"), x), x)) == "f''(x)" and shown(variable("t") + 1) == "t + 1"
    assert not written(T("sinc(x, 1)")).has(sp.sinc)
    assert shown(T("cases(x, 1, 2, 1)")) == "Piecewise((2, Eq(x, 0)), (1, True))"


def test_a_budget_is_spent_by_its_attempts(monkeypatch):
    clock = itertools.count(100, 4)
    monkeypatch.setattr(budget, "working_time", lambda: next(clock))
    spent = Budget(8)
    assert (spent.attempt(lambda: "found"), spent.attempt(lambda: 1 / 0), spent.overrun) == (
        "found",
        None,
        False,
    )
    assert (spent.attempt(lambda: "found"), spent.overrun) == (None, True)


def test_one_attempt_leaves_time_for_others_and_the_precision_as_it_was():
    def careless():
        mpmath.mp.prec = 7
        any(False for _ in itertools.count())

    spent, before = Budget(0.2), mpmath.mp.prec
    assert (spent.attempt(careless), spent.overrun, mpmath.mp.prec) == (None, True, before)
    assert spent.attempt(lambda: "found") == "found"


def test_arb_objects_only_to_a_value_that_it_can_tell_from_the_given_one():
    pairs = T(
        "(sum(k, k, 1, 3), 7), (sum(k, k, 1, 3), 6), (sum(k, k, 1, n), 7), (sum(k, k, 1, 3), undefined)"
    )
    assert [decision.arb_objects(*pair) for pair in pairs] == [True, False, False, False]


def test_an_arc_sine_is_written_as_it_was_read():
    assert written(read(sp.asin(2 * x.head))) == sp.asin(2 * x.head)
