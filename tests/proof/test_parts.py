"""Real and imaginary parts, branch cuts, and partial fractions."""

import pytest

from qi_verify.proof.parts import is_off_its_cut, parts_of, real_if
from qi_verify.proof.poles import Rational, rational_sum
from qi_verify.proof.regions import Region, Split
from qi_verify.proof.terms import Open, add
from tests.proof.oracle import T, close, grid, k, mp, n, region, same, table, value, x


@table(
    "text",
    """
    x + 2*I + y*I
    (x + I)*(2 - y*I)*I
    (x + 2*I)**3 + (1 + y*I)**-2 + 1/(x + I)
    exp(x + I*y) + turn(x/3 + I*y)
    exp(x + I*y)**-3 + turn(k/3)**2
    1/(I*c*(x + I))**2
    log(x + I*c) + log(-c) + log(I*c)
    sin(x + I*y) + 3*cos(y + I*x)
    sqrt(-c) + (x + I)**(1/3) + c**(I*x) + (1 + I)**(x + I)
    (1 + I)**65
    turn(k) + 3*turn(1/2) + 5*turn(3/2) + 7*turn(k + I) + turn(1/2 + I) + turn(1/3)
    sqrt(exp(3 + 4*I)) + sqrt(I*c*I*I) + (x + I)**-1 + (c + I)**2
    (1 - c*I)**(1/2) + (I*c)**(1/3)
    """,
)
def test_the_parts_are_real_and_make_up_the_value(text):
    real, imaginary = parts_of(T(text), Region())
    assert (real.ops | imaginary.ops).isdisjoint({"i", "turn"})
    for point in grid(Region(), T(text).symbols, 12):
        whole = value(T(text), point)
        assert close(mp.re(whole), value(real, point)) and close(mp.im(whole), value(imaginary, point))


def test_a_whole_power_stays_a_polynomial_and_needs_no_logarithm_of_zero():
    assert parts_of(T("(x + I*y)**64"), Region())[0].total
    assert parts_of(T("(1/(x + I))**0"), Region()) == T("1, 0")


@table("text guard into", "w + 1 | w | parts \n sqrt(x) | x |")
def test_the_parts_wait_for_a_complex_symbol_or_the_sign_of_a_radicand(text, guard, into):
    with pytest.raises(Split) as wanted:
        parts_of(T(text), Region())
    assert (wanted.value.guard, wanted.value.into) == (T(guard), into)


def test_only_the_result_of_something_real_loses_its_imaginary_part():
    wave = T("exp(I*x)")
    assert same(real_if(x, wave, Region()), T("cos(x)")) and same(
        real_if(x, T("turn(x)"), Region()), T("cos(pi*x)")
    )
    assert [real_if(source, wave, Region()) for source in T("I*I, w, sqrt(x)")] == [wave] * 3
    assert all(real_if(x, kept, Region()) is kept for kept in T("erf(I), I*w, sqrt(-c)"))


@table(
    "text log atan",
    """
    c + I*x  | yes | yes
    -c + I*x | no  | yes
    x + I*c  | yes | no
    x - I*c  | yes | no
    q + I*x  | no  | yes
    x + I*q  | yes | no
    x        | no  | yes
    x + I*y  | no  | no
    w        | no  | no
    erf(I)   | no  | no
    """,
)
def test_a_value_is_off_a_cut_only_if_its_parts_show_it(text, log, atan):
    assert [is_off_its_cut(op, T(text), Region()) for op in ("log", "atan")] == [log == "yes", atan == "yes"]


@table(
    "text degree lead count",
    """
    (3*x + 1)/((2*x + 11)*(x + 9)**3) | -3 | 3/2 | 4
    c/(3*x**2 + 2*x + 1)**2           | -4 | c/9 | 4
    x/(2*x**2 + x - 2)                | -1 | 1/2 | 2
    1/(c*(x**2 + c))                  | -2 | 1/c | 2
    5/(x + 9)**4                      | -4 | 5   | 1
    """,
)
def test_partial_fractions_add_up_to_the_function(text, degree, lead, count):
    function = Rational(T(text), x, Region())
    fractions = function.fractions()
    assert (function.degree, len(fractions)) == (int(degree), int(count)) and same(function.lead, T(lead))
    assert same(T(text), add(*(c / (x - pole) ** order for c, pole, order in fractions)), most=6)


@table("text", "1/((x - y)*(x - 1)) \n 1/(y*x + 1) \n 1/(x**2 + y)")
def test_partial_fractions_wait_for_poles_that_may_meet_or_leave(text):
    with pytest.raises(Split):
        Rational(T(text), x, Region()).fractions()


@table(
    "text reason",
    "exp(x)/x | no rational \n 1/(1 + exp(x)) | no rational \n 1/(x**3 - 2) | linear and quadratic",
)
def test_other_functions_have_no_partial_fractions(text, reason):
    with pytest.raises(Open, match=reason):
        Rational(T(text), x, Region()).fractions()


@table("body", "1/k \n (k + 3)/(2*k + 1)**4 \n 1/(k + n)**2")
def test_a_finite_rational_sum_in_polygamma_functions(body):
    assert same(T(f"sum({body}, k, 2, n + 1)"), rational_sum(T(body), k, T("2"), n + 1, Region()), most=3)


@table(
    "body low reason",
    "k/(k + 1) | 1 | do not fall \n 1/(2*k - 5) | 1 | pass a pole \n 1/(k - j) | 1 | pass a pole",
)
def test_a_finite_rational_sum_must_fall_and_lie_above_its_poles(body, low, reason):
    with pytest.raises(Open, match=reason):
        rational_sum(T(body), k, T(low), n, region())


def test_a_turn_by_whole_or_half_steps_has_parts_without_waves():
    assert [parts_of(each, Region()) for each in T("turn(k), turn(1/2), turn(3/2)")] == list(
        T("((-1)**k, 0), (0, 1), (0, -1)")
    )


@table("body wanted", "1/k | oo \n -k/(k + 1) | minus_oo \n 1/k**2 | psi(1, 1)")
def test_a_rational_series_converges_if_its_terms_fall_like_a_square(body, wanted):
    assert rational_sum(T(body), k, T("1"), T("oo"), Region()) is T(wanted)
