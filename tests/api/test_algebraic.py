import math
import pickle
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exactfr import Algebraic, InputError
from exactfr._present.report.number_text import decimal, show, show_interval

ROOT_2, ROOT_3 = Algebraic([-2, 0, 1], (1, 2)), Algebraic([-3, 0, 1], (1, 2))
QUINTIC = Algebraic([-1, -1, 0, 0, 0, 1], (1, 2))


@pytest.mark.parametrize(
    ("number", "text"),
    [
        (ROOT_2, "sqrt(2)"),
        (-1 / ROOT_2, "-sqrt(2)/2"),
        (3 - 2 * ROOT_2, "3 - 2*sqrt(2)"),
        (Algebraic([-1, -1, 1], (-1, 0)), "(1 - sqrt(5))/2"),
        (Algebraic([2, 0, 0, 1], (-2, 0)), "-2^(1/3)"),
        (Algebraic([2, 0, -4, 0, 1], (0, 1)), "sqrt(2 - sqrt(2))"),
        (ROOT_2 + ROOT_3, "sqrt(5 + 2*sqrt(6))"),
    ],
)
def test_short_radicals_are_printed_and_are_right(number, text):
    assert str(number) == text
    assert abs(sympy.sympify(text).evalf(50) - sympy.Rational(number.approximate(50))) < 1e-45


def test_other_numbers_are_printed_as_decimal_and_polynomial():
    assert str(QUINTIC) == "about 1.16730397826 (a root of x^5 - x - 1)"


@given(st.fractions(-99, 99, max_denominator=30), st.fractions(-99, 99, max_denominator=30).filter(bool))
def test_a_quadratic_radical_reads_back(p, q):
    assert sympy.expand(sympy.sympify(str(p + q * ROOT_3))) == sympy.Rational(p) + sympy.Rational(
        q
    ) * sympy.sqrt(3)


def test_arithmetic_is_exact_across_fields():
    assert (ROOT_2 + ROOT_3) * (ROOT_3 - ROOT_2) == 1
    assert type(ROOT_2**-2) is Fraction
    assert QUINTIC**5 == QUINTIC + 1
    assert {ROOT_2 * ROOT_3, Algebraic([-6, 0, 1], (2, 3))} == {pickle.loads(pickle.dumps(ROOT_3 * ROOT_2))}
    assert ROOT_2 != -ROOT_2
    with pytest.raises(TypeError):
        ROOT_2 + 0.5


def test_comparisons_are_exact_and_need_no_common_field():
    high, higher = (Algebraic([-2, *[0] * (degree - 1), 1], (1, 2)) for degree in (23, 19))
    assert -higher < 1 < high < higher <= higher
    nearby = ROOT_2 + Fraction(1, 10**200)
    assert nearby > ROOT_2
    assert not Algebraic([-8, 0, 1], (2, 3)) / 2 < ROOT_2


def test_conversions():
    low, high = (-ROOT_2).interval
    assert low < -ROOT_2 < high < 0
    assert (QUINTIC / 2).minimal_polynomial == (-1, -2, 0, 0, 0, 32)
    assert (float(ROOT_2), ROOT_2.approximate(4)) == (2**0.5, Fraction("1.414"))
    assert sympy.sympify(1 - ROOT_2) == 1 - sympy.sqrt(2)


@pytest.mark.parametrize(
    "arguments", [([-4, 0, 1], (1, 3)), ([-2, 0, 1], (-2, 2)), ([-2, 0, 1], (1,)), (2, 3)]
)
def test_what_names_no_irrational_number_is_refused(arguments):
    with pytest.raises(InputError):
        Algebraic(*arguments)


@given(st.integers(-(10**9), 10**9), st.integers(1, 10**9), st.integers(-30, 30), st.integers(1, 20))
def test_decimals_are_rounded_in_the_stated_direction(p, q, power, digits):
    for way, rounding in (("down", ROUND_FLOOR), ("up", ROUND_CEILING)):
        wanted = Context(digits, rounding).divide(Decimal(f"{p}e{power}"), Decimal(q))
        assert Decimal(decimal(fmpq(p, q) * fmpq(10) ** power, digits, way)) == wanted


def test_a_rounded_number_says_so_and_an_interval_is_rounded_outwards():
    assert show(fmpq(123456, 7001)) == "123456/7001 (about 17.6340522782)"
    assert show(fmpq(1, 10**400)) == "1e-400 (a rational of 402 digits)"
    assert show_interval(fmpq(1, 3), fmpq(1, 3) + fmpq(1, 10**6)) == "[0.33333333, 0.33333434]"


def test_rounding_is_exact_as_for_a_fraction():
    root = Algebraic([-2, 0, 1], (1, 2))
    whole = math.isqrt(2 * 10**80)
    assert (math.floor(root * 10**40), math.ceil(-root * 10**40)) == (whole, -whole)
    assert [math.floor(sign * root / 1000) for sign in (1, -1)] == [0, -1]
    assert (round(root), round(-root, 4), round(1000 * root, -2)) == (1, Fraction("-1.4142"), 1400)
