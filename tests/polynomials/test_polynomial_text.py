import pytest
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st

from exactfr import InputError, LimitError, Limits
from exactfr._polynomials.parser import names_in, parse_constraints, parse_polynomial
from exactfr._polynomials.polynomials import Ring, polynomial_text


def expanded(text):
    ring = Ring(names_in(text), Limits())
    return polynomial_text(parse_polynomial(text, ring), ring.names)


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
    ring = Ring("xy", Limits())
    found = parse_constraints("0 <= x ≤ 1 == y", ring)
    assert [(polynomial_text(p, "xy"), is_equation) for p, is_equation in found] == [
        ("x", False),
        ("-x + 1", False),
        ("-y + 1", True),
    ]
    with pytest.raises(InputError, match="strict"):
        parse_constraints("x > 0", ring)


@given(st.dictionaries(st.tuples(st.integers(0, 5), st.integers(0, 5)), st.fractions().filter(bool)))
def test_what_is_printed_reads_back(terms):
    polynomial = {monomial: fmpq(q.numerator, q.denominator) for monomial, q in terms.items()}
    assert parse_polynomial(polynomial_text(polynomial, "xy"), Ring("xy", Limits())) == polynomial


@given(st.text("xy2 0.e+-*/^()²=", max_size=12))
def test_any_text_gives_a_polynomial_or_our_own_error(text):
    try:
        first = expanded(text)
    except InputError as error:
        assert str(error).startswith("character ")
    else:
        assert expanded(f"({text}) - ({first})") == "0"
