"""Problems with data in a number field, from each source and through each call that takes a problem."""

import json
import pickle
from fractions import Fraction

import cvxpy as cp
import pytest
import sympy
from sympy import CRootOf, Rational, cos, pi, sin, sqrt

import exactfr
from exactfr import Algebraic, Problem, duals, methods

X = sympy.Symbol("x")
ROOT = Algebraic([-2, 0, 1], (1, 2))
FOURTH_ROOT = Algebraic([-2, 0, 0, 0, 1], (1, 2))
# Maximise y + √2 with y² ≤ √2.
LARGER = Problem([("psd", 2)], c=[[ROOT, 0], [0, 1]], A=[[[0, -1], [-1, 0]]], b=[1], model=("dual", 1, ROOT))
# X is a multiple of vvᵀ, for v = (1, √2), and its trace is 3·√2.
ON_A_RAY = Problem(
    [("psd", 2)], c=[[1, 0], [0, 0]], A=[[[2, -ROOT], [-ROOT, 1]], [[1, 0], [0, 1]]], b=[0, 3 * ROOT]
)
LINEAR = Problem([("nonneg", 2)], c=[1, 1], A=[[1, ROOT]], b=[1])


@pytest.mark.parametrize(
    ("numbers", "polynomial"),
    [
        ([Rational(12345, 678) + sqrt(8) * 91 / 17], [-2, 0, 1]),
        ([Algebraic([-1, -1, 1], (1, 2)), 1 / sqrt(5)], [-5, 0, 1]),
        ([sqrt(5 + 2 * sqrt(6)) - sqrt(3)], [-2, 0, 1]),
        ([sqrt(2), sqrt(3), sqrt(6)], [1, 0, -4, 0, 1]),
        ([sqrt(2), sqrt(2 + sqrt(2)), -sqrt(2 - sqrt(2))], [2, 0, -4, 0, 1]),
        ([cos(pi / 7), cos(2 * pi / 7), cos(3 * pi / 7)], [-1, -2, 1, 1]),
        ([sin(pi / 5), cos(pi / 5), sympy.sec(pi / 5)], [5, 0, -5, 0, 1]),
        ([CRootOf(X**3 - 4 * X + 1, k) for k in range(3)], [-229, 0, 144, 0, -24, 0, 1]),
    ],
    ids=str,
)
def test_one_short_field_is_found_for_several_numbers(numbers, polynomial):
    count = len(numbers)
    problem = Problem([("nonneg", 1)], A=[[number] for number in numbers], b=numbers[::-1])
    document = problem.to_json()
    assert document["field"]["polynomial"] == list(map(str, polynomial))
    read = Problem.from_json(json.dumps(document))
    for k, number in enumerate(numbers):
        assert read.A[k] == [[read.b[count - 1 - k]]]
        assert abs(sympy.N(number, 60) - read.A[k][0][0].approximate(60)) < 1e-50


def test_numbers_that_only_look_irrational_leave_a_problem_of_version_1():
    problem = Problem([("free", 1)], c=[sqrt(3 + 2 * sqrt(2)) - sqrt(2)])
    assert (problem.c, problem.to_json()["version"]) == ([[1]], 1)


def test_a_sparse_element_may_be_irrational():
    sparse = {"sparse": [[0, 1, 0, sqrt(2)], [0, 0, 0, 0], [0, 1, 1, "1/3"]]}
    assert Problem([("psd", 2)], c=sparse).c == [[[0, ROOT], [ROOT, Fraction(1, 3)]]]


def test_too_large_a_field_is_refused():
    with pytest.raises(exactfr.UnsupportedError, match="degree 77 or more"):
        Problem([("free", 2)], c=[sympy.root(2, 7), sympy.root(3, 11)])


@pytest.mark.parametrize("suffix", ["dat-s", "cbf"])
def test_formats_of_decimals_refuse_it(suffix, tmp_path):
    with pytest.raises(exactfr.UnsupportedError, match=r"irrational, which \w+ cannot hold"):
        LARGER.save(tmp_path / f"problem.{suffix}")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("options", [{}, {"time_limit": 300}, {"method": "complete"}], ids=str)
def test_the_answer_may_need_a_larger_field(options):
    result = pickle.loads(pickle.dumps(exactfr.solve(LARGER, **options)))
    assert result.model.value == FOURTH_ROOT + ROOT
    document = result.to_json()
    assert document["problem"] == LARGER.to_json()
    assert exactfr.verify(document, problem=LARGER).dual.value == FOURTH_ROOT


@pytest.mark.parametrize("oracle", ["auto", "simplex", "symbolic"])
def test_a_linear_program(oracle):
    assert exactfr.solve(LINEAR, oracle=oracle).primal.value == ROOT / 2


def test_a_papers_algorithm_starts_again_in_a_larger_field_and_goes_on_in_it():
    run = methods.complete_algorithm_4(LARGER)
    assert run.answer.value == FOURTH_ROOT
    assert methods.complete_algorithm_2(run, "1/100").result.to_json()["problem"] == LARGER.to_json()


def test_reducing_directions_may_lie_in_the_problems_field():
    assert methods.generic_facial_reduction(ON_A_RAY, [[-sqrt(2), 0]], side="primal").answer.face == [1]
    with pytest.raises(exactfr.UnsupportedError, match="field of the problem's data"):
        methods.generic_facial_reduction(ON_A_RAY, [[-sqrt(3), 0]], side="primal")
    assert duals.reducing_pair(ON_A_RAY, [[-sqrt(3), 0]], side="primal").cone[0] == ("psd", 1)


def test_reduce_keeps_the_value_and_maps_the_solution_back():
    reduction = exactfr.reduce(ON_A_RAY)
    found = exactfr.solve(reduction.problem).primal
    assert (reduction.problem.cone, found.value) == ([("psd", 1)], ROOT)
    assert reduction.map.lift(found.point) == [[[ROOT, 2], [2, 2 * ROOT]]]
    assert reduction.map.lift([[sqrt(3)]])[0][0][1] == Algebraic([-6, 0, 1], (2, 3))


def test_an_extended_dual_takes_a_certificate_in_a_larger_field():
    extended = duals.ExtendedDual(LARGER)
    converted = extended.convert(exactfr.solve(LARGER))
    assert converted.model.value == FOURTH_ROOT + ROOT
    assert converted.to_json()["problem"] == extended.problem.to_json()


def test_a_solvers_answer_is_certified():
    y = 2**0.25
    low, high = exactfr.certify(LARGER, x=[[0.5 / y, -0.5], [-0.5, y / 2]], y=[y]).dual.bounds
    assert low <= FOURTH_ROOT <= high < low + Fraction(1, 10**6)


def test_snapping_and_the_warnings_pass_over_irrational_numbers():
    data = {"cone": [("nonneg", 2)], "A": [[ROOT, 1], [ROOT, 1]], "b": [0.3, 0.1 + 0.2]}
    with pytest.warns(exactfr.DataWarning) as caught:
        assert exactfr.solve(Problem(**data)).primal.status == "strongly_infeasible"
    assert any("is fragile" in str(warning.message) for warning in caught)
    snapped = Problem(**data, snap=True)
    assert (snapped.A, snapped.b) == ([[[ROOT, 1]]] * 2, [Fraction(3, 10)] * 2)


def test_a_sympy_model_whose_field_grows_as_it_is_read():
    matrix = sympy.Matrix([[X, sqrt(3)], [sqrt(3), 1]])
    model = exactfr.from_sympy([sqrt(2) * X >= 1], psd=[matrix], minimize=X * sqrt(6) + sqrt(2))
    assert sympy.simplify(sympy.sympify(model.solve().value) - 3 * sqrt(6) - sqrt(2)) == 0


def test_a_sum_of_squares_with_irrational_coefficients():
    t = sympy.Symbol("t")
    assert (
        exactfr.from_sympy(sos=[(X**2 + sympy.root(8, 4) * X + t, [X])], minimize=t).solve().value == ROOT / 2
    )


def test_complex_algebraic_data():
    entry = 1 + sympy.exp(sympy.I * pi / 4)
    model = exactfr.from_sympy(psd=[sympy.Matrix([[X, entry], [entry.conjugate(), X]])], minimize=X)
    assert model.solve().value ** 2 == 2 + ROOT


def test_cvxpy_parameters():
    exactfr.register_cvxpy()
    p, x = cp.Parameter(), cp.Variable()
    problem = cp.Problem(cp.Maximize(x + p**2), [limit := cp.square(x) <= p])
    problem.solve(method="exactfr", parameters={p: sqrt(2)})
    answer = problem.solver_stats.extra_stats
    assert (answer.value, answer.multiplier(limit)) == (FOURTH_ROOT + 2, 1 / (2 * FOURTH_ROOT))


@pytest.mark.parametrize("sign", [1, -1])
def test_a_quadratic_form_with_an_irrational_matrix(sign):
    matrix, x = cp.Parameter((2, 2), symmetric=True), cp.Variable(2)
    goal = (cp.Minimize if sign > 0 else cp.Maximize)(cp.quad_form(x, matrix) + sign * 2 * x[0])
    values = sign * sympy.Matrix([[2, sqrt(2)], [sqrt(2), 3]])
    found = exactfr.from_cvxpy(cp.Problem(goal), parameters={matrix: values}).solve()
    assert (found.value, found.solution[x]) == (sign * Fraction(-3, 4), [Fraction(-3, 4), ROOT / 4])


def test_what_must_be_rational_is_named():
    p, x = cp.Parameter(nonneg=True), cp.Variable()
    with pytest.raises(exactfr.UnsupportedError, match="weight of a logarithm must be rational"):
        exactfr.from_cvxpy(cp.Problem(cp.Maximize(p * cp.log(x)), [x <= 1]), parameters={p: sqrt(2)})
    with pytest.raises(exactfr.UnsupportedError, match="exponent must be rational"):
        exactfr.from_cvxpy(cp.Problem(cp.Minimize(cp.power(x, p))), parameters={p: sqrt(2)})
