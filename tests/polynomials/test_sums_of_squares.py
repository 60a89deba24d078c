import json
import pickle
import random
from fractions import Fraction
from math import comb

import pytest
import sympy
from click.testing import CliRunner
from flint import fmpq

import exactfr
from exactfr import sum_of_squares
from exactfr._cli.main import group
from exactfr._polynomials.decide import is_identity
from exactfr._polynomials.gram_program import SquaresQuestion, Summand

x, y, z = sympy.symbols("x y z")
MOTZKIN = x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 * z**2 + z**6
ROBINSON = (
    sum(a**6 - a**4 * (b**2 + c**2) for a, b, c in ((x, y, z), (y, z, x), (z, x, y))) + 3 * (x * y * z) ** 2
)
# Scheiderer's quartic: a sum of squares over the reals, but not over the rationals.
SCHEIDERER = "x^4 + x*y^3 + y^4 - 3*x^2*y*z - 4*x*y^2*z + 2*x^2*z^2 + x*z^3 + y*z^3 + z^4"


def assert_expands_to(answer, polynomial):
    assert answer.exists and all(square.weight > 0 for square in answer.squares)
    terms = [weight * base**2 * factor for weight, base, factor in answer.squares]
    terms += [q * h for q, h in answer.multiples]
    assert sympy.expand(sum(terms) - polynomial) == 0
    assert all(sympy.total_degree(term, *sympy.symbols("x y z")) <= answer.degree for term in terms)


@pytest.mark.parametrize(
    "polynomial", [MOTZKIN, MOTZKIN.subs(z, 1) + 100, ROBINSON, x**2 - 1, x**3 + 1, x * y, -(x**2)]
)
def test_none_exist_is_certified_for_the_gram_matrix_of_all_monomials(polynomial):
    answer = sum_of_squares(polynomial)
    assert not answer and answer.squares == []
    result = exactfr.verify(answer.to_json()["certificate"])
    assert result.primal.status == "infeasible"
    symbols = sorted(polynomial.free_symbols, key=str)
    assert result.problem.cone == [("psd", comb(len(symbols) + answer.degree // 2, len(symbols)))]
    # The certified equations are those of the polynomial, as sympy derives them.
    notes = result.to_json()["notes"]
    basis = sympy.Matrix([sympy.sympify(m) for m in notes["blocks"][0]["monomials"]])
    monomials = [sympy.sympify(m) for m in notes["equations"]]
    assert sympy.expand(sum(b * m for b, m in zip(result.problem.b, monomials)) - polynomial) == 0
    for (member,), monomial in zip(result.problem.A, monomials):
        assert member == [[int(left * right == monomial) for left in basis] for right in basis]


@pytest.mark.parametrize("form", [MOTZKIN, ROBINSON])
def test_a_multiplier_makes_squares_though_no_gram_matrix_is_definite(form):
    polynomial = form * (x**2 + y**2 + z**2)
    assert_expands_to(sum_of_squares(polynomial), polynomial)


@pytest.mark.parametrize("seed", range(6))
def test_planted_squares_are_found(seed):
    rng = random.Random(seed)
    monomials = [1, x, y, x * y, x**2, y**2]
    polynomial = sum(sum(rng.randint(-3, 3) * m for m in monomials) ** 2 for _ in range(1 + seed))
    assert_expands_to(sum_of_squares(str(sympy.expand(polynomial))), polynomial)


@pytest.mark.parametrize(("symbols", "degree", "count"), [([x], 6, 1), ([x, y], 3, 2), ([x, y, z], 2, 3)])
def test_few_squares_stay_few_and_rational_though_their_zeros_are_not(symbols, degree, count):
    rng = random.Random(degree)
    monomials = sorted(sympy.itermonomials(symbols, degree), key=str)
    bases = [sum(rng.randint(-9, 9) * m for m in monomials) for _ in range(count)]
    polynomial = sum(base**2 for base in bases) * sympy.Rational(10**40 + 1, 7)
    answer = sum_of_squares(polynomial)
    assert_expands_to(answer, polynomial)
    assert len(answer.squares) == count and "field" not in answer.to_json()


def test_the_margin_may_be_far_below_any_tolerance():
    assert sum_of_squares("(x - 1/3)^2 + 1e-60").exists
    assert not sum_of_squares("(x - 1/3)^2 - 1e-60").exists
    assert not sum_of_squares("(x^2 + x - 2)^2 - 1e-30").exists


def test_a_refutation_says_why():
    assert "but -3 at the polynomial:\n  L(x^2*y^2*z^2) = 1, and 0 at other" in str(sum_of_squares(MOTZKIN))


def test_a_variable_is_not_confused_with_the_fields_generator():
    assert "where alpha_ is" in str(sum_of_squares(SCHEIDERER.replace("z", "alpha")))


def test_squares_that_need_irrational_numbers():
    answer = sum_of_squares(SCHEIDERER)
    assert answer.exists and "field" in answer.to_json()
    point = {x: 2, y: -1, z: 3}
    value = sum(sympy.sympify(weight) * base.subs(point) ** 2 for weight, base, _ in answer.squares)
    assert abs(value.evalf(40) - sympy.sympify(SCHEIDERER).subs(point)) < 1e-30


@pytest.mark.parametrize(("text", "exists"), [("0", True), ("7/2", True), ("-1", False), ("x - x", True)])
def test_constants(text, exists):
    assert sum_of_squares(text).exists is exists


def test_constraints_and_their_degree():
    answer = sum_of_squares(1 - x * y * 2, [x**2 + y**2 <= 1])
    assert_expands_to(answer, 1 - 2 * x * y)
    assert {square.factor for square in answer.squares} == {1, 1 - x**2 - y**2}
    assert not sum_of_squares("x*(1 - x)", "0 <= x <= 1")
    assert_expands_to(sum_of_squares("x*(1 - x)", "0 <= x <= 1", degree=3), x * (1 - x))


def test_equations_get_multipliers_of_any_sign():
    answer = sum_of_squares("x^2 + y^2 - 2", ["x*y = 1"])
    assert_expands_to(answer, x**2 + y**2 - 2)
    assert answer.multiples == [(2, x * y - 1)]


def test_minus_one_proves_a_set_empty():
    assert_expands_to(sum_of_squares(-1, [x**2 + y**2 <= 1, x + y >= 2]), -1)


def test_the_callers_own_symbols_come_back():
    t = sympy.Symbol("t", real=True)
    assert sum_of_squares(sympy.Poly(3 * (t + 1) ** 2)).squares == [(Fraction(3), t + 1, 1)]


def test_the_expansion_check_refuses_wrong_terms():
    question = SquaresQuestion(("x",), {(2,): fmpq(1)}, [], 2)
    square = Summand(fmpq(1), {(1,): fmpq(1)}, None)
    assert is_identity(question, [square])
    assert not is_identity(question, [square, square])
    assert not is_identity(question, [square._replace(weight=fmpq(2)), square._replace(weight=fmpq(-1))])


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        ((sympy.sin(x),), {}, "not a polynomial"),
        ((sympy.sqrt(2) * x**2,), {}, "rational coefficients"),
        ((x**4,), {"degree": 2}, "at least that of the polynomial"),
        ((x, [x > 0]), {}, "constraint 0: x > 0 is strict"),
        ((x, [x == 1]), {}, r"write Eq\(a, b\)"),
        ((x, ["x"]), {}, "expected a relation"),
        ((x + sympy.Symbol("x", real=True),), {}, "two different symbols"),
        (("(x*y*z)^200",), {}, "psd_order"),
        ((None,), {}, "the polynomial"),
    ],
)
def test_bad_questions_are_refused(arguments, options, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        sum_of_squares(*arguments, **options)


def test_a_time_limit_runs_the_search_in_a_child():
    assert_expands_to(sum_of_squares("x^4 + 1", time_limit=60), x**4 + 1)


def test_the_command_takes_a_leading_minus_and_writes_the_certificate(tmp_path):
    path = str(tmp_path / "none.json")
    run = CliRunner().invoke(group, ["sos", "-foo^2", "-o", path])
    assert run.exit_code == 0 and run.stdout.startswith("-foo^2\nis not a sum of squares")
    assert exactfr.verify(path).primal.status == "infeasible"


def test_the_command_gives_json_that_stands_alone():
    run = CliRunner().invoke(group, ["sos", "-", "--given", "-x >= 0", "--json"], input="2*x^2 - x\n")
    reply = json.loads(run.stdout)

    def read(polynomial):
        return sum(sympy.Rational(q) * x**power for q, (power,) in polynomial["terms"])

    factors = {None: 1} | {k: read(c["polynomial"]) for k, c in enumerate(reply["constraints"])}
    terms = [
        sympy.Rational(s["weight"]) * read(s["base"]) ** 2 * factors[s["constraint"]]
        for s in reply["squares"]
    ]
    assert sympy.expand(sum(terms)) == read(reply["polynomial"]) == 2 * x**2 - x


def test_the_command_does_not_evaluate_its_text(tmp_path):
    marker = tmp_path / "made"
    run = CliRunner().invoke(group, ["sos", f"open({str(marker)!r}, 'w')"])
    assert run.exit_code == 2 and "character 5" in run.stderr and not marker.exists()


def test_a_square_that_floats_have_spoilt_gets_a_warning():
    x = sympy.Symbol("x")
    with pytest.warns(exactfr.DataWarning, match="rounded fractions.*as text"):
        assert not exactfr.sum_of_squares(x**2 - 0.2 * x + 0.01)


def test_a_refutation_says_up_to_which_degree_its_form_is_nonnegative():
    """Here L is 0 at x^4 and negative at x^3, so it is negative at some (t*x^2 + x)^2."""
    assert "every square of degree at most 3" in str(exactfr.sum_of_squares("x^3"))


def test_an_answer_survives_pickling():
    answer = exactfr.sum_of_squares("x^2 + 2")
    assert pickle.loads(pickle.dumps(answer)).to_json() == answer.to_json()


def test_an_answer_with_numbers_past_pythons_limit_on_digits_prints():
    answer = sum_of_squares("x^2 + 0." + "37" * 3000)
    assert "37" * 3000 in str(answer) and "37" * 3000 in json.dumps(answer.to_json())


def test_numbers_are_short_and_needless_constraints_are_left_out():
    answer = sum_of_squares("x^6 + y^6 + 7/3*x^3*y - 11/7*x*y^2 + x*y + 5", ["x >= -50"])
    assert {square.factor for square in answer.squares} == {1}
    assert max(len(str(square.weight)) for square in answer.squares) < 30


def test_rational_squares_of_a_higher_degree_are_preferred_unless_the_degree_is_given():
    sphere = "x^2 + y^2 + z^2 = 1"
    answer = sum_of_squares(SCHEIDERER, sphere)
    assert_expands_to(answer, sympy.sympify(SCHEIDERER))
    assert answer.degree == 6 and "field" not in answer.to_json()
    assert "field" in sum_of_squares(SCHEIDERER, sphere, degree=4).to_json()


@pytest.mark.parametrize("text", ["x^2 + 1", "x^2 - 2"])
def test_a_copy_is_checked_against_its_question(text):
    rebuild, (decision, symbols) = sum_of_squares(text).__reduce__()
    _, (other, _) = sum_of_squares("x^2 - 1").__reduce__()
    assert rebuild(decision, symbols).exists == ("+" in text)
    for spoilt in (
        decision._replace(question=other.question),
        decision._replace(terms=None if "+" in text else []),
    ):
        with pytest.raises(exactfr.InvalidCertificateError):
            rebuild(spoilt, symbols)
