"""The Strang–Fix analysis, on generators whose orders are known."""

import pytest
import sympy as sp

from qi_verify import InputError, LimitError, exact

u, v = sp.symbols("u v")
box = sp.sinc(u / 2)


@pytest.mark.parametrize(
    ("transform", "at_origin", "at_lattice", "decay"),
    [
        pytest.param(box**4, 2, 4, None, id="cubic B-spline"),
        pytest.param(box**4 * (4 - sp.cos(u)) / 3, 4, 4, None, id="its quasi-interpolant"),
        pytest.param(2 * box**2, 0, 2, None, id="not normalised"),
        pytest.param((1 - sp.exp(-sp.I * u)) / (sp.I * u), 1, 1, None, id="box off centre"),
        pytest.param(sp.exp(-(u**2)), 2, 0, None, id="Gaussian"),
        pytest.param(sp.exp(-abs(u)), 1, 0, 2, id="Cauchy"),
        pytest.param(box * sp.sinc(v / 2) * sp.sinc((u + v) / 2), 2, 2, None, id="Courant"),
    ],
)
def test_known_orders(transform, at_origin, at_lattice, decay):
    found = exact.strang_fix(transform, sorted(transform.free_symbols, key=str), degree=4)
    assert (found.at_origin, found.at_lattice, found.decay) == (at_origin, at_lattice, decay)
    assert found.order == min(at_origin, at_lattice)
    assert found.every_point


def test_a_zero_that_is_missing_far_out_is_found():
    found = exact.strang_fix(box / (1 - (u / (10 * sp.pi)) ** 2), u, degree=2)
    assert (found.at_lattice, abs(found.witness[0])) == (0, 5)


def test_what_is_shown_for_some_points_only_says_so():
    assert exact.strang_fix(box / (2 + sp.cos(u / 7)), u, degree=2).every_point
    assert not exact.strang_fix(box / (1 + sp.cos(u / 7)), u, degree=2).every_point


def test_terms_come_in_the_users_symbols():
    terms = exact.strang_fix(sp.exp(-sp.sqrt(u**2 + v**2)), (u, v), degree=2).terms
    assert [(term.degree, term.polynomial) for term in terms] == [(0, True), (1, False), (2, True)]
    assert sp.expand(terms[2].expression) == (u**2 + v**2) / 2


def test_an_order_past_the_degree_is_capped():
    assert exact.strang_fix(box**6, u, degree=3).at_lattice == 4


@pytest.mark.parametrize(
    ("transform", "frequencies", "message"),
    [
        (sp.exp(-0.5 * u**2), u, "floats"),
        ("sinc(u)", u, "SymPy expression"),
        (sp.exp(-v * u**2), u, "depend on v"),
        (box, (u, u), "distinct"),
        (1 / u**2, u, "unbounded at 0"),
        (1 / (1 - (u / (2 * sp.pi)) ** 2), u, "unbounded at 2π"),
        (sp.exp(-sp.sqrt(abs(u))), u, "whole powers"),
        (sp.Piecewise((1, abs(u) < 1), (0, True)), u, "cases"),
    ],
)
def test_refusals(transform, frequencies, message):
    with pytest.raises(InputError, match=message):
        exact.strang_fix(transform, frequencies, degree=2)


def test_the_degree_has_a_limit():
    with pytest.raises(LimitError):
        exact.strang_fix(box, u, degree=25)
