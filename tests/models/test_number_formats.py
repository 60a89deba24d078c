import copy
import pickle
from decimal import Context
from fractions import Fraction

import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactfr import Algebraic, Complex

ROOT_2 = Algebraic([-2, 0, 1], (1, 2))
PIECES = [
    ["", "<", "*^", "=", "0=", "0>"],
    ["", "+", " "],
    ["", "z"],
    ["", "0"],
    ["", "9", "14"],
    ["", ",", "_"],
    ["f", ".0f", ".3F", "e", ".0e", ".2E", "g", ".0g", ".3G", ".30g", ".1", ".4"],
]


def returned(number):
    return Complex(Fraction(number)).real


@settings(max_examples=400)
@given(
    st.floats(allow_nan=False, allow_infinity=False) | st.sampled_from([0.5, 2.5, 9.9996, -999999.5, -1e-4]),
    st.tuples(*map(st.sampled_from, PIECES)).map("".join),
)
@pytest.mark.filterwarnings("ignore::exactfr.DataWarning")
def test_a_fraction_is_formatted_as_the_float_that_equals_it(number, spec):
    assert format(returned(number), spec) == format(number + 0.0, spec)


def test_digits_beyond_a_doubles_are_right():
    assert f"{ROOT_2:.59f}" == str(Context(prec=60).sqrt(2))
    assert f"{-ROOT_2 * 10**30:.3e} {returned('1/3'):.30%}" == f"-1.414e+30 33.{'3' * 30}%"


def test_with_no_precision_the_exact_text_is_padded():
    assert (
        f"{ROOT_2}|{returned('1/3'):>+6}|{returned(1234):,}|{returned(7):03d}" == "sqrt(2)|  +1/3|1,234|007"
    )
    for spec in ("d", "x", ".f"):
        with pytest.raises(ValueError, match="not a format"):
            format(returned("1/3"), spec)


def test_what_is_computed_from_a_fraction_takes_a_format_too():
    third = returned("1/3")
    outcomes = [100 * third, 1 - third, -third, third**2, Fraction(1, 2) / third, sum([third, third])]
    assert [f"{q:.2f}" for q in outcomes] == ["33.33", "0.67", "-0.33", "0.11", "1.50", "0.67"]
    assert third + 0.5 == 1 / 3 + 0.5


def test_it_is_a_fraction_to_everyone_else():
    third = returned("1/3")
    assert (repr(third), str(third), hash(third)) == ("Fraction(1, 3)", "1/3", hash(Fraction(1, 3)))
    assert isinstance(third, Fraction) and sympy.sympify(third) == sympy.Rational(1, 3)
    assert f"{pickle.loads(pickle.dumps(third)):.1f} {copy.deepcopy(third):.1f}" == "0.3 0.3"


def test_numbers_past_pythons_limit_on_digits_print():
    long = returned(Fraction(10**5000 + 1, 3))
    assert len(str(long)) == len(f"{2 * long}") == 5003
    assert f"{long:.2e}" == "3.33e+4999" and f"{long:.1f}".endswith("333.7")
    assert len(str(pickle.loads(pickle.dumps(long)))) == 5003


def test_an_algebraic_number_is_a_real_number():
    assert (ROOT_2.real, ROOT_2.imag, ROOT_2.conjugate(), +ROOT_2) == (ROOT_2, 0, ROOT_2, ROOT_2)
    assert (int(ROOT_2), int(-ROOT_2), f"{Complex(ROOT_2, '-1/3'):.2f}") == (1, -1, "1.41 - 0.33*i")
