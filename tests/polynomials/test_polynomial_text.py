import sys
import unicodedata

import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st

from exactfr import InputError, LimitError, Limits
from exactfr._algebra.polynomials import coefficient_text, polynomial_text
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.statements.tokens import is_name
from exactfr._polynomials.questions import read_question


def expanded(text):
    names, polynomial, _, _ = read_question(text, [], Limits())
    return polynomial_text(polynomial, names)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(x + y)^2 - 2*x*y", "x^2 + y^2"),
        ("-x**2", "-x^2"),
        ("1/2*x/3", "1/6*x"),
        ("1/2^2", "1/4"),
        ("2^-2 - - x", "x + 1/4"),
        ("x - y - 1", "x - y - 1"),
        ("0.1*x + 1e-3 + .5", "1/10*x + 501/1000"),
        ("x² − 3·α¹⁰", "-3*α^10 + x^2"),
        ("x^2 - x + ¼", "x^2 - x + 1/4"),
        ("1/⅔ + ½² + 2⁻¹", "9/4"),
        ("x₁*xᵢ + жук + abs", "xᵢ*x₁ + abs + жук"),
        ("x10 + x2\n", "x2 + x10"),
        ("x^(1 + 1) - x*x", "0"),
        ("E*I*pi*lambda", "E*I*lambda*pi"),
    ],
)
def test_text_is_read_exactly(text, expected):
    assert expanded(text) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "character 1: expected a number"),
        ("2x", "character 2: .*a product needs"),
        ("sin(x)", "no functions"),
        ("(x + 1", r"expected an operator or \)"),
        ("x^0.5", "must be an integer"),
        ("x^y", "must be an integer"),
        ("x^2^3", "needs brackets"),
        ("1/x", "divides by a variable"),
        ("x^-1", "divides by a variable"),
        ("x/(y - y)", "divides by zero"),
        ("sqrt(x)", "takes sqrt"),
        ("1½", "expected an operator"),
        ("x¼", "neither a number nor a name"),
        ("x + ３", "character 5: .*neither a number nor a name"),
        ("xⁿ", "neither a number nor a name"),
        ("x – 1", "found '–'"),
        ("x - 𝑥", "two spellings"),
        ("0,5", "found ','"),
        ("x >= 0", "found '>='"),
        ("x.real", "expected an operator"),
        ("__import__('os')", "no functions"),
    ],
)
def test_bad_text_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        expanded(text)


@pytest.mark.parametrize(
    ("text", "limit"),
    [
        ("(" * 100_000 + "x", "nesting"),
        ("1e999999999", "exponent"),
        ("x^999999999999", "exponent"),
        ("(x^1000)^1000", "exponent"),
        ("(9^9999)^9999", "digits"),
        ("(a + b + c + d + e + f + g + h)^1000", "total_size"),
        ("+".join(f"x{k}" for k in range(20_000)), "total_size"),
    ],
    ids=range(7),
)
def test_text_that_would_explode_is_refused(text, limit):
    with pytest.raises(LimitError, match=limit):
        expanded(text)


def test_a_chain_of_relations_gives_one_constraint_a_sign():
    found = read_question("x", "0 <= x ≤ 1 == y", Limits())[2]
    assert [(polynomial_text(p, "xy"), is_equation) for p, is_equation in found] == [
        ("x", False),
        ("-x + 1", False),
        ("-y + 1", True),
    ]
    with pytest.raises(InputError, match="strict"):
        read_question("x", "x > 0", Limits())


@given(st.dictionaries(st.tuples(st.integers(0, 5), st.integers(0, 5)), st.fractions().filter(bool)))
def test_what_is_printed_reads_back(terms):
    polynomial = {monomial: fmpq(q.numerator, q.denominator) for monomial, q in terms.items()}
    assert read_question(polynomial_text(polynomial, "xy"), "x = y", Limits())[1] == polynomial


@given(st.text("xy2 0.e+-*/^()²=", max_size=12))
def test_any_text_gives_a_polynomial_or_our_own_error(text):
    try:
        first = expanded(text)
    except InputError as error:
        assert str(error).startswith("the polynomial: ")
    else:
        assert expanded(f"({text}) - ({first})") == "0"


def test_no_character_that_stands_for_a_number_or_an_exponent_is_part_of_a_name():
    for c in filter(str.isalnum, map(chr, range(128, sys.maxunicode + 1))):
        if c.isnumeric() or unicodedata.decomposition(c).startswith("<super>"):
            assert not is_name(c) and is_name(f"x{c}") == (c in "₀₁₂₃₄₅₆₇₈₉"), c


@pytest.mark.parametrize("sign", "\u3161\u1173\u1428\u1429\u1433\u1438\u166d\u30fc\u4e3f\u2cba\ua4ff\u01c0")
def test_a_letter_that_is_drawn_like_a_sign_is_no_part_of_a_name(sign):
    assert not is_name(f"x{sign}y") and all(map(is_name, ["é", "λ₁", "ж", "ℓ", "𝑥", "长度1", "א"]))


def test_a_field_has_one_notation():
    golden = NumberField(fmpq_poly([-1, -1, 1]), fmpq(-1), fmpq(0))
    assert coefficient_text(golden.number([fmpq(0), fmpq(1)]), "x") == "(1/2 - 1/2*sqrt(5))"
    assert coefficient_text(golden.number([fmpq(10**70), fmpq(-2)]), "x") == f"({10**70 - 1} + sqrt(5))"
    quartic = NumberField(fmpq_poly([-2, 0, 0, 0, 1]), fmpq(1), fmpq(2))
    assert coefficient_text(quartic.number([fmpq(0), fmpq(0), fmpq(1)]), "x") == "(1*alpha^2)"
