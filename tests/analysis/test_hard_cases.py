"""Schemes on which SymPy's word, or a few values, would give a wrong finding."""

import mpmath
import pytest
import sympy as sp

import qi_verify
from qi_verify import InputError, define, exact
from qi_verify.analysis.definitions import series_shape
from qi_verify.analysis.definitions.finding import outcome
from qi_verify.analysis.definitions.numbers import Undecided
from qi_verify.analysis.definitions.series import _moment
from qi_verify.analysis.definitions.series_facts import with_assumptions
from qi_verify.analysis.definitions.smoothness import one_sided
from qi_verify.engines.exact.graded import graded
from qi_verify.engines.profile import X
from tests.analysis.others import HAT, KEYS, k, n, x

BERNSTEIN = sp.binomial(n, k) * x**k * (1 - x) ** (n - k)
MEYER_KOENIG_ZELLER = sp.binomial(n + k, k) * x**k * (1 - x) ** (n + 1)


def series(basis, node=k / n, last=n, variable=x, start=0):
    return define.series(
        "s", basis, define.At(node), index=(k, 0, last), variable=variable, domain=(start, 1)
    )


def facts_of(*arguments, **options):
    return with_assumptions(series(*arguments, **options))[0]


def test_a_sign_that_changes_only_for_large_n_is_not_positive():
    flipped = facts_of(BERNSTEIN * sp.Piecewise((-1, (k > 19) & (k < n)), (1, True)))
    with pytest.raises(Undecided):
        series_shape.keeps(flipped, 0)


def test_the_domain_outranks_the_assumptions_of_its_variable():
    y = sp.Symbol("y", positive=True)
    assert series_shape.keeps(facts_of(BERNSTEIN.subs(x, y), variable=y, start=-1), 0).exact is False


def test_a_basis_with_a_pole_is_not_smooth():
    assert series_shape.smoothness(facts_of(BERNSTEIN / (1 + x) ** n)).exact == sp.oo
    with pytest.raises(Undecided):
        series_shape.smoothness(facts_of(sp.binomial(n, k) * x ** (k - 1) * (1 - x) ** (n - k)))


def test_a_wrong_ratio_of_terms_proves_no_shape(monkeypatch):
    facts = facts_of(BERNSTEIN.subs(x, 1 - x))
    monkeypatch.setattr(series_shape, "ratio", lambda *_: x)
    assert not series_shape._diminishes_variation(facts)


def test_an_end_at_which_all_terms_vanish_is_left_out():
    definition = series(MEYER_KOENIG_ZELLER, k / (n + k), sp.oo)
    assert with_assumptions(definition)[0].scope == "all n, and x from 0 to 1, without 1"
    zeroth, first, second = exact.derive("scheme", name=definition).steps[1:]
    assert (zeroth.formula.rhs, first.formula.rhs, second.holds) == (1, x, None)


def test_numbers_confirm_no_moment_that_a_tiny_term_may_spoil(monkeypatch):
    monkeypatch.setattr("qi_verify.analysis.definitions.series._proof", lambda *_: outcome(None, ""))
    poisson = sp.exp(-n * x) * (n * x) ** k / sp.factorial(k)
    with mpmath.workdps(40), pytest.raises(Undecided, match="too fine"):
        _moment(facts_of(poisson * (1 + k / (k**2 + 1) / 10**30), last=sp.oo), 0)


def test_a_special_value_without_radicals_is_named():
    quintic = define.shifts("s", KEYS.replace("a", "(a^5 - a - 3/2)"))
    assert qi_verify.analyze(quintic)["degree"].words.endswith("degree 2 only if a^5 - a = 1")
    never = define.shifts("s", KEYS.replace("a", "(a^2)"))
    assert qi_verify.analyze(never)["degree"].more["cases"] == []


def test_a_huge_weight_is_no_pole():
    fit = define.local_fit("s", "(1-r)_+^2/(r^2 + 10^-200)", degree=0, parameters={"radius": 2})
    assert qi_verify.analyze(fit)["interpolates"].exact is False


def test_a_value_at_a_joint_is_no_limit():
    assert [one_sided(sp.acot(X), sp.S.Zero, side) for side in (-1, 1)] == [-sp.pi / 2, sp.pi / 2]


def test_a_wrong_expansion_is_refused(monkeypatch):
    monkeypatch.setattr(sp, "series", lambda *_: sp.S.One)
    with pytest.raises(InputError, match="no expansion"):
        graded(sp.sqrt(1 + x / 10**40), [x], [0], 2)


@pytest.mark.parametrize(
    "kernel",
    [
        "(1 - 100|x|)_+",
        f"{HAT} - 10^-30 (1 - 1000|x - 5.3|)_+",
        "1 - |x| + 10^-60 sin(pi x)^2 if |x| < 1 else 0",
        "pi/4 |cos(pi x/2)| if |x| < 1 else 0",
    ],
)
def test_a_derivation_finds_where_the_shifts_do_not_add_up(kernel):
    steps = exact.derive("scheme", name=define.shifts("s", kernel))
    assert steps.holds and "constants are not reproduced" in steps.steps[-1].why
    with pytest.raises(InputError, match="order, which is 0"):
        define.shifts("s", kernel, exact_on=0)


def test_a_moment_need_be_constant_only_on_its_cell():
    assert exact.derive("scheme", name=define.shifts("s", "sqrt(1 - 2|x| + x^2) if |x| < 1 else 0")).holds
