"""Integrals have the values that are known from calculus, and none where they diverge."""

import pytest
import sympy as sp

from qi_verify.proof import integrals, primitives
from qi_verify.proof.integrals import between, order
from qi_verify.proof.normal import residual
from qi_verify.proof.pieces import over_cases, settled
from qi_verify.proof.reading import read
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.rings import expanded
from qi_verify.proof.terms import UNDEFINED, Open, slope, substitute
from tests.proof.oracle import T, c, close, contains, grid, k, n, p, region, same, t, table, value, x, y
from tests.proof.statements import arguments


@pytest.fixture
def propose(monkeypatch):
    """Stands in for SymPy, which is slow, and which the judge must not trust anyway."""

    def choose(*answers):
        monkeypatch.setattr(
            integrals, "proposals", lambda *given: [T(answer) for answer in answers if answer]
        )

    choose()
    monkeypatch.setattr(integrals, "by_parts", lambda f, x, region: primitives.of_polynomial(f, x))
    return choose


def integral(body, ends, where=""):
    return settled(T(f"integral({body}, t, {ends})"), region(where))


def agrees(found, wanted):
    if found.op == "infinity" or wanted.op == "infinity":
        return found is wanted
    point = {x: 0.75, y: -1.5, c: 1.25, p: 2.5, n: 3, k: -2}
    return "integral" not in found.ops and close(value(found, point), value(wanted, point))


def test_ends_are_ordered_even_if_infinite():
    ends = T("minus_oo, -c, 0, pi, oo")
    for i, a in enumerate(ends):
        assert [order(a, b, Region()) for b in ends] == [(j > i) - (j < i) for j in range(len(ends))]
    with pytest.raises(Split):
        order(x, y, Region())
    with pytest.raises(Open, match="may not be real"):
        order(x, T("w"), Region())


@pytest.mark.parametrize("ends", ["1, 3", "n, 3", "1, n + 2", "n, n + 2"])
def test_only_an_integer_reaches_the_ends_of_its_range(ends):
    for name, keywords, wanted in ((x, {}, [1.5, 2, 2.5]), (k, {"integer": True}, [1, 2, 3])):
        inside = between(Region(), name, *T(ends), **keywords)
        assert [i / 2 for i in range(9) if contains(inside, {name: i / 2, n: 1})] == wanted


@table(
    "body ends wanted",
    """
    3*t**2*x + 1           | y, x         | x**4 - x*y**3 + x - y
    t                      | I, 0         | 1/2
    t/c                    | 1, 3         | 4/c
    1/t                    | 2, 2         | 0
    abs(t)                 | -1, 2        | 5/2
    abs(t)                 | 2, -1        | -5/2
    abs(t**2 - 2)          | 0, 2         | (8*sqrt(2) - 4)/3
    abs(t - c)             | 0, c + p     | (c**2 + p**2)/2
    abs(t*(t - 1)*(t - 2)) | 0, 2         | 1/2
    floor(t)*t             | -1, 3        | 7
    sign(t - 1) + sign(t)  | 0, 1         | 0
    cases(t, 0, 0, cases(t - 1, t, 0, 0)) | minus_oo, oo | 1/2
    1                      | 0, oo        | oo
    -t**2                  | minus_oo, 0  | minus_oo
    t**2                   | minus_oo, oo | oo
    abs(t)                 | minus_oo, oo | oo
    1                      | oo, 0        | minus_oo
    D(t*abs(t), t)         | -1, 2        | 5
    D(abs(t), t)           | -1, 2        | 1
    D(1/t, t)*t**2         | 1, 3         | -2
    exp(-t**2)             | minus_oo, oo | sqrt(pi)
    t**4*exp(-c*t**2)      | minus_oo, oo | 3*sqrt(pi)/(4*c**(5/2))
    t**3*exp(-(t - x)**2/2) | minus_oo, oo | sqrt(2*pi)*(x**3 + 3*x)
    (2 + t)*exp(3*t - 2*t**2) | minus_oo, oo | 11*sqrt(pi/2)*exp(9/8)/4
    exp(-t**2)*cos(3*t)    | minus_oo, oo | sqrt(pi)*exp(-9/4)
    exp(-t**4)*(1 + t)     | minus_oo, oo | gamma(1/4)/2
    (t + 2)/(t**2 + 4)**2  | minus_oo, oo | pi/8
    exp(-t)                | 0, oo        | 1
    5*t**n*exp(-c*t)       | 0, oo        | 5*fac(n)/c**(n + 1)
    exp(-2*t)/sqrt(t)      | 0, oo        | sqrt(pi/2)
    (t - 2)**c*exp(-3*(t - 2)**2) | 2, oo        | gamma((c + 1)/2)/(2*3**((c + 1)/2))
    exp(-2*t**3)           | 0, oo        | gamma(4/3)/2**(1/3)
    exp(2*t)               | minus_oo, 1  | exp(2)/2
    sqrt(t*(1 - t))        | 0, 1         | pi/8
    1/sqrt((t - 1)*(4 - t)) | 1, 4         | pi
    (t - 1)**c*(4 - t)**p  | 1, 4         | 3**(c + p + 1)*fac(c)*fac(p)/fac(c + p + 1)
    (2 + t)*sqrt(t)        | 0, 4         | 352/15
    1/(1 + t)**3           | 0, oo        | 1/2
    1/t**2                 | 3, oo        | 1/3
    1/(sqrt(t)*(4 + t))    | 0, oo        | pi/2
    sqrt(t - 1)/(t + 2)**2 | 1, oo        | pi/(2*sqrt(3))
    sqrt(t)/(3 + t**2)     | 0, oo        | pi/(sqrt(2)*3**(1/4))
    1/(8 + t**3)           | 0, oo        | pi/(6*sqrt(3))
    t**2/(c + t**4)        | 0, oo        | pi/(2*sqrt(2)*c**(1/4))
    exp(-t**2)*cos(3*t)    | 0, oo        | sqrt(pi)*exp(-9/4)/2
    exp(x)*sinc(t)         | 0, oo        | exp(x)*pi/2
    log(c)*(1 + t)*cos(t)/(1 + t**2) | minus_oo, oo | log(c)*pi/exp(1)
    sinc(t)                | minus_oo, oo | pi
    sinc(c*t)**2           | 0, oo        | pi/(2*c)
    sin(t)**3/t**3         | minus_oo, 0  | 3*pi/8
    cos(2*t)/(t**2 + c**2) | minus_oo, oo | pi*exp(-2*c)/c
    t*sin(t)/(t**2 + 4)    | 0, oo        | pi*exp(-2)/2
    cos(3*t)/(t**2 + 1)**3 | minus_oo, oo | 21*pi*exp(-3)/8
    exp(-2*I*t)/(t**2 + 2*t + 2) | minus_oo, oo | pi*exp(2*I - 2)
    1/(3*t**2 + 2*t + 1)   | minus_oo, oo | pi/sqrt(2)
    sin(pi*t)/(t*(1 - t**2)) | minus_oo, oo | 2*pi
    """,
)
def test_polynomials_and_the_integrals_of_euler_and_gauss_need_no_antiderivative(body, ends, wanted, propose):
    assert agrees(integral(body, ends), T(wanted))


@table(
    "body ends",
    """
    exp(t**2)                  | minus_oo, oo
    exp(-t)                    | minus_oo, oo
    exp(t)                     | 0, oo
    exp(-t)/t                  | 0, oo
    exp(-t)/t**(3/2)           | 0, oo
    exp(-t**2)/t**2            | minus_oo, oo
    exp(-t**2 - t)             | 0, oo
    exp(-t**2 - t**3)          | minus_oo, oo
    exp(-t**3 - t**2)          | 0, oo
    exp(-1/t)                  | 0, oo
    sqrt(t)                    | 0, oo
    1/(1 + t)                  | 0, oo
    t/(1 + t**2)               | minus_oo, oo
    1/(t*(1 + t))              | 0, oo
    1/(1 + t + t**2)**(1/3)    | 0, oo
    1/(1 + t + t**2)**2        | 0, oo
    exp(-t**2)*cos(t)/t        | 0, oo
    exp(-t**2)*sin(t)          | 0, oo
    sin(t)/t**2                | minus_oo, oo
    cos(t)/t                   | minus_oo, oo
    t*cos(t)/(1 + t**2)        | 0, oo
    cos(t)/(1 + t**2)          | 1, oo
    t*sin(t)                   | minus_oo, oo
    1/(t**(3/2)*sqrt(1 - t))   | 0, 1
    sqrt(t)/(1 - t)            | 0, 1
    exp(t)/sqrt(t)             | 0, 1
    exp(t**2)/sqrt(t*(1 - t))  | 0, 1
    exp(-t - t**2 - t**3)      | 0, oo
    exp(-t**2 - t**4)          | 0, oo
    1/(1 + t + t**3)**(1/2)    | 0, oo
    1/(1 + t**2 + t**3)**(1/2) | 0, oo
    sin(t)                     | 0, oo
    """,
)
def test_the_table_gives_no_value_to_an_integral_that_diverges_or_only_looks_alike(body, ends, propose):
    with pytest.raises(Open):
        integral(body, ends)


@table(
    "body ends antiderivative wanted",
    """
    cos(t)             | 0, 1         | sin(t)       | sin(1)
    cos(t)             | 1, 0         | sin(t)       | -sin(1)
    1/t                | -2, -1       | log(t)       | -log(2)
    1/t                | 0, 1         | log(t)       | oo
    1/t                | -1, 0        | log(t)       | minus_oo
    1/t**2             | -1, 1        | -1/t         | oo
    log(t)             | 0, 1         | t*log(t) - t | -1
    1/(t**2 + 2*t + 2) | minus_oo, oo | atan(t + 1)  | pi
    1/(t**2 + 1)       | -1, 1        | -atan(1/t)   | pi/2
    c**t               | 0, 1         | c**t/log(c)  | None
    exp(I*t)           | 0, pi        | -I*exp(I*t)  | 2*I
    """,
)
def test_an_antiderivative_is_used_between_its_poles(body, ends, antiderivative, wanted, propose):
    propose("t**2", antiderivative)
    if T(wanted) is None:
        with pytest.raises(Split):
            integral(body, ends)
    else:
        assert agrees(integral(body, ends), T(wanted))


@table(
    "body antiderivative",
    """
    cos(t) | sin(t) + t/10**30
    cos(t) | sin(t) + floor(exp(exp(t)*10))
    cos(t) | sin(t) + undefined
    cos(t) | sin(t) + zeta(t + 5)
    """,
)
def test_a_wrong_or_broken_antiderivative_is_not_believed(body, antiderivative, propose):
    propose(antiderivative)
    assert integral(body, "-1, 1") is T(f"integral({body}, t, -1, 1)")


@table("body ends antiderivative", "1/t | -1, 1 | log(t) \n t | minus_oo, oo | \n sign(t) | minus_oo, oo |")
def test_an_integral_that_diverges_both_ways_has_no_value(body, ends, antiderivative, propose):
    propose(antiderivative)
    assert integral(body, ends).op == "no limit"


@table(
    "body ends reason",
    """
    D(sign(t), t)               | -1, 1  | may jump
    D(abs(t), t, 2)             | -1, 1  | may jump
    D(abs(t), t, 3)             | -1, 1  | may jump
    D(y*sign(t), t)             | -1, 1  | may jump
    D(atan(1/t), t)             | -1, 1  | may jump
    zeta(t)                     | 2, 3   | continuous
    log(I*t - 1)                | -1, 1  | may not be real
    abs(t - cos(t))             | 0, 1   | cannot find where
    cases(t, exp(sin(t)), 0, 1) | -1, oo | diverges
    1/(1 - exp(t**2))           | 0, 1   | no value
    1/(1 - exp(t**2))           | -1, 0  | no value
    """,
)
def test_what_may_hide_a_jump_or_a_pole_is_refused(body, ends, reason, propose):
    with pytest.raises(Open, match=reason):
        integral(body, ends)


def test_an_impulse_is_not_integrated_and_an_undefined_body_has_no_integral(propose):
    with pytest.raises(Open, match="Dirac"):
        settled(read(*arguments("Integral(DiracDelta(x), (x, -1, 1))")), Region())
    assert integral("cases(t, undefined, 0, 1)", "-1, 1") is UNDEFINED


def test_a_parameter_that_moves_a_kink_makes_cases(propose):
    cases = list(over_cases([T("integral(abs(t - x), t, 0, 1)")], Region(), lambda f, case: (f[0], case)))
    for point in grid(Region(), [x]):
        (form,) = [form for form, case in cases if contains(case, point)]
        assert close(value(form, point), value(T("(x*abs(x) + (1 - x)*abs(1 - x))/2"), point))


@table("body ends", "x*t/x | 0, 1 \n x*exp(-t)/x | 0, oo")
def test_a_value_keeps_the_poles_of_its_body(body, ends, propose):
    assert substitute(integral(body, ends, "x: -+"), {x: 0}) is UNDEFINED


def test_the_cuts_of_a_range_are_limited(monkeypatch, propose):
    monkeypatch.setattr(integrals, "_MAX_CUTS", 2)
    assert integral("floor(t)", "0, 4").whole == 6
    with pytest.raises(Open, match="cannot follow"):
        integral("floor(t)", "0, 5")


@table(
    "body ends wanted",
    """
    t*cos(t)                   | 0, pi        | -2
    1/(1 + exp(2*t))           | 0, oo        | log(2)/2
    exp(t/2)/(2 + exp(t/2))**2 | minus_oo, oo | 1
    exp(c*t)                   | 0, 1         | (exp(c) - 1)/c
    t*exp(t)                   | 0, 1         | 1
    cos(t*(c - 2))             | 0, 1         | sin(c - 2)/(c - 2)
    """,
)
def test_sympy_proposes_antiderivatives(body, ends, wanted):
    assert agrees(integral(body, ends, "c (0, 2)"), T(wanted))


def test_sympy_is_asked_again_with_all_its_methods_and_on_the_expanded_form(monkeypatch):
    def picky(form, name, meijerg=None):
        return name if meijerg is None and form.is_Add else sp.Integral(form, name)

    monkeypatch.setattr(sp, "integrate", picky)
    ask = primitives._of_sympy.__wrapped__
    assert ask(T("(1 + t)*log(t)"), t) == [t] and ask(T("log(t)"), t) == ask(T("f(t) + t"), t) == []


@table(
    "body",
    """
    t**2*exp(c*t) + t
    t*sin(2*t)*cos(t) + cos(t)**2
    exp(-t)*sin(3*t)*(1 + t)/c
    t**2*f(2*t + 1) + f(x, 3*t)
    t*exp(t)*log(c)
    """,
)
def test_integration_by_parts_ends_at_an_antiderivative(body):
    found = primitives.by_parts(T(body), t, Region())
    assert residual(slope(found, t) - T(body), Region()) is T("0") and "i" not in found.ops


@table(
    "body",
    "exp(t**2) \n exp(t)/t \n log(t) \n f(t)**2 \n f(t)*exp(t) \n f(t, t) \n f(t**2) \n 1/(1 + exp(t))",
)
def test_integration_by_parts_is_not_tried_where_it_would_not_end(body):
    assert primitives.by_parts(T(body), t, Region()) is None


@table(
    "body ends", "exp(x*t) | 0, 1 \n cos(x*t)/(1 + t**2) | minus_oo, oo \n 1/(x*(1 + t**2)) | minus_oo, oo"
)
def test_an_integral_asks_about_the_values_at_which_its_formula_changes(body, ends):
    with pytest.raises(Split) as wanted:
        integral(body, ends)
    assert wanted.value.guard.symbols == {x}


@table(
    "text where smooth",
    """
    atan(t) + log(c) + sqrt(w)*t + abs(x) |              | True
    log(t) + sqrt(t) | t (-oo, 0)   | True
    w**t             | w: -+i       | True
    log(I*t - 1)     | I*t - 1: -+i | False
    atan(t + 2*I)    |              | False
    floor(t)         |              | False
    sqrt(t)          |              | asks
    sqrt(t)          | t [0, 1]     | asks
    """,
)
def test_an_antiderivative_must_keep_off_its_cuts_and_branch_points(text, where, smooth):
    if smooth == "asks":
        with pytest.raises(Split):
            integrals._is_smooth(T(text), t, region(where))
    else:
        assert str(integrals._is_smooth(T(text), t, region(where))) == smooth


@table(
    "body asked",
    """
    1/(1 + exp(2*t))  | 1/(2*t*(t + 1))
    c/(exp(t/3) + c)  | 3*c/(t*(t + c))
    1/(1 + exp(t**2)) | 1/(1 + exp(t**2))
    1/(t + exp(t))    | 1/(t + exp(t))
    1/(2 + sin(t))    | 1/(2 + sin(t))
    """,
)
def test_a_function_of_one_exponential_is_put_to_sympy_as_a_rational_one(body, asked, monkeypatch):
    seen = []
    monkeypatch.setattr(sp, "integrate", lambda form, name, **hints: seen.append(read(form)) or name)
    primitives._of_sympy.cache_clear()
    found = primitives._of_sympy(T(body), t)
    primitives._of_sympy.cache_clear()
    assert len(seen) == len(found) == 1 and same(T(asked), seen[0])


def test_what_sympy_fails_on_has_no_proposal(monkeypatch):
    monkeypatch.setattr(sp, "integrate", lambda *given, **hints: 1 / 0)
    assert primitives._of_sympy.__wrapped__(T("log(t)"), t) == []


@table(
    "weight ends known",
    """
    t**2*exp(t - t**2)     | minus_oo, oo | yes
    sqrt(t - 1)*(3 - t)**2 | 1, 3         | yes
    sqrt(t)*exp(t)         | 0, 1         | no
    t*exp(-2*t**3)         | 0, oo        | yes
    exp(-t - t**3)         | 0, oo        | no
    exp(-t**2 - t**3)      | 0, oo        | no
    t/(2 + t**3)**2        | 0, oo        | yes
    1/(1 + t + t**2)**2    | 0, oo        | no
    1/(1 + t**2 + t**3)    | 0, oo        | no
    """,
)
def test_the_table_knows_a_weight_by_the_derivative_of_its_logarithm(weight, ends, known):
    found = integrals._weight(expanded(slope(T(weight), t) / T(weight)), t, *T(ends), Region())
    assert same(T(weight), found[0], region("t (1, 3)")) if known == "yes" else found is None


def test_the_table_leaves_a_kink_to_its_caller_and_asks_about_a_parameter():
    assert integrals._from_table(T("sqrt(t**2)*exp(-t**2)"), t, *T("minus_oo, oo"), Region()) is None
    with pytest.raises(Split):
        integrals._from_table(T("sqrt(x**2)*exp(-t)"), t, *T("0, oo"), Region())


@table(
    "body ends where wanted",
    """
    abs(t**2 - c)                   | 0, 1         | c (1, 2)   | c - 1/3
    sign(t**2 - c)/t**2             | 2, oo        | c (1, 2)   | 1/2
    sign(t**2 - c)/t**2             | minus_oo, -2 | c (1, 2)   | 1/2
    sign(t**2 + y*t + 1)*exp(-t**2) | minus_oo, oo | y (-2, -1) | sqrt(pi)
    """,
)
def test_a_guard_whose_zeros_lie_outside_keeps_one_sign(body, ends, where, wanted):
    assert agrees(integral(body, ends, where), T(wanted))
