"""Numbers are read with the digits that they carry, and rounding is told from a difference."""

import math
from decimal import Decimal
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
import sympy as sp

from qi_verify import InputError
from qi_verify.claims.readings import Reading, digits_of, epsilon, listed, read, setting

EPS = 2.0**-52


@pytest.mark.parametrize(
    ("given", "value", "bits"),
    [
        (3, 3, math.inf),
        (np.int8(3), 3, math.inf),
        (flint.fmpz(3), 3, math.inf),
        (flint.fmpq(3, 8), 0.375, math.inf),
        (flint.arb(0), 0, math.inf),
        (flint.arb(0.375), 0.375, math.inf),
        (sp.Rational(3, 8) + sp.I, 0.375 + 1j, math.inf),
        (sp.sqrt(-4, evaluate=False), 2j, math.inf),
        (0.1, 0.1, 53),
        (np.float32(0.375), 0.375, 24),
        (np.array([[0.375]], dtype=np.float16), 0.375, 11),
        (np.complex64(1 + 2j), 1 + 2j, 24),
        (mpmath.mpf(0.375), 0.375, 53),
        (mpmath.fadd(1, 2.0**-99, exact=True), mpmath.fadd(1, 2.0**-99, exact=True), 100),
        (sp.Float(0.375, precision=80), 0.375, 80),
        (sp.Float(0.375, precision=80) + sp.Float(2, precision=30) * sp.I, 0.375 + 2j, 30),
        (" −0.375 ", -0.375, 53),
        (Decimal("0.375"), 0.375, 53),
    ],
    ids=repr,
)
def test_a_number_has_its_value_and_the_bits_of_its_format(given, value, bits):
    found = read(given, "it")
    assert (found.value, found.bits, found.radius) == (value, bits, 0)
    assert found.finite and found.real is (not isinstance(value, complex))


def test_long_text_and_long_floats_keep_their_digits():
    assert digits_of(read("0." + "3" * 38, "it").bits) == 40
    third = np.longdouble(1) / 3
    assert Fraction(*third.as_integer_ratio()) == Fraction(
        *mpmath.libmp.to_rational(read(third, "it").value._mpf_)
    )
    assert [digits_of(bits) for bits in (24, 53, 113)] == [7, 16, 34]
    assert [epsilon(bits) for bits in (24, 53, math.inf)] == [np.finfo("f4").eps, EPS, 0]


def test_a_ball_has_the_bits_and_the_radius_that_it_knows():
    found = read(flint.acb(flint.arb(1, 2.0**-20), flint.arb(1, 2.0**-20)), "it")
    assert 18 <= found.bits <= 20 and found.radius == pytest.approx(2.0**-19)
    assert read(flint.arb(1, 0.9), "it").bits == 1


@pytest.mark.parametrize(
    "given",
    [
        "Infinity",
        "NaN",
        flint.arb("nan"),
        flint.arb("inf"),
        -sp.oo,
        sp.AccumBounds(0, 1),
        np.ma.masked_all(1),
    ],
    ids=repr,
)
def test_what_broke_is_not_finite(given):
    found = read(given, "it")
    assert not (found.finite or found.real or found.may_be_rounding())


@pytest.mark.parametrize("given", [False, np.True_, "1/0", np.zeros(2), b"1", sp.Symbol("x") + 1], ids=repr)
def test_what_is_no_number_is_refused_by_its_name(given):
    with pytest.raises(InputError, match="the residual"):
        read(given, "the residual")


@pytest.mark.parametrize(
    ("size", "wanted"),
    [
        (0, False),
        (EPS / 100, True),
        (EPS / 100.1, False),
        (EPS * 99.9, True),
        (EPS * 100, True),
        (EPS * 100.1, False),
        (63 * 2.0**-40, True),
        (65 * 2.0**-40, False),
        (2.0**-200, True),
        (math.sqrt(EPS) / 16, True),
        (math.sqrt(EPS) / 16 * 33 / 32, False),
    ],
)
def test_rounding_is_near_epsilon_or_small_with_few_bits(size, wanted):
    assert [Reading(mpmath.mpf(side * size), 53).may_be_rounding() for side in (-1, 1)] == [wanted] * 2
    assert not Reading(mpmath.mpf(size)).may_be_rounding()


def test_a_setting_is_finite_real_and_not_below_its_least():
    assert [setting(0, "it"), setting("-2", "it", -math.inf), setting(1, "it", 1)] == [0, -2, 1]
    for given, least, words in (
        (-0.5, 0, "number of at least 0,"),
        (1j, 0, "finite"),
        (math.inf, -math.inf, "number,"),
    ):
        with pytest.raises(InputError, match=words):
            setting(given, "it", least)


def test_numbers_and_lists_are_kept_short():
    assert [str(read(given, "it")) for given in (math.pi, math.pi * 1j)] == ["3.14", "(0.0 + 3.14j)"]
    assert [listed("abcdefg"[:count]) for count in (1, 5, 6)] == [
        "a",
        "a; b; c; d; e",
        "a; b; c; d; e; and 1 more",
    ]
    with pytest.raises(AttributeError):
        read(1, "it").value = 2
