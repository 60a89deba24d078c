"""`certify` on a CVXPY problem that a numerical solver has just solved."""

import cvxpy as cp
import numpy as np
import pytest
from atom_cases import CURVED
from test_atom_contract import over_a_box

import exactfr

pytestmark = pytest.mark.filterwarnings("ignore")


def least_eigenvalue():
    """Its value is 1 - √2."""
    X = cp.Variable((2, 2), PSD=True)
    return cp.Problem(cp.Minimize(2 * X[0, 0] + 2 * X[0, 1]), [cp.trace(X) == 1])


def is_enclosed(result):
    low, high = result.model.bounds
    return (1 - high) ** 2 < 2 < (1 - low) ** 2 and high - low < 1e-6


@pytest.mark.parametrize("options", [{}, {"time_limit": 300}])
def test_the_values_that_a_problem_holds_are_certified(options):
    (problem := least_eigenvalue()).solve(solver="CLARABEL")
    held = problem.variables()[0].value.copy()
    result = exactfr.certify(problem, **options)
    assert is_enclosed(result)
    assert (result.solver["model"]["verdict"], result.solver["searched"]) == ("right", False)
    assert "primal" not in result.solver
    (point,) = exactfr.from_cvxpy(problem).answer(result).point.values()
    assert np.array(point, float) == pytest.approx(held, abs=1e-6)
    assert np.array_equal(problem.variables()[0].value, held)


def test_it_is_the_solvers_values_that_are_used():
    x = cp.Variable()
    problem = cp.Problem(cp.Maximize(5 - cp.square(x - 1)), [x >= 2])
    problem.solve(solver="CLARABEL")
    x.value, problem._value = np.array(2.1), 3.79
    problem.constraints[0].save_dual_value(np.array(1.8))
    result = exactfr.certify(problem)
    assert (result.model.value, result.solver["model"]["verdict"]) == (4, "wrong")
    x.value, problem._value = np.array(2.00002), 4 - 4e-5
    problem.constraints[0].save_dual_value(np.array(1.99))
    assert tuple(map(float, exactfr.certify(problem).model.bounds)) == pytest.approx(
        (4 - 4e-5, 4 + 2.5e-5), abs=5e-6
    )


def test_missing_dual_values_are_guessed():
    (problem := least_eigenvalue()).solve(solver="CLARABEL")
    problem.constraints[0].dual_variables[0].save_value(None)
    assert is_enclosed(exactfr.certify(problem))


@pytest.mark.parametrize("name", sorted(CURVED)[::4])
def test_the_unknowns_of_an_atom_are_filled_in(name):
    (problem := over_a_box(CURVED[name])).solve(solver="CLARABEL", ignore_dpp=True)
    model = exactfr.certify(problem).model
    for end in model.bounds or [model.value]:
        assert float(end) == pytest.approx(problem.value, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("attribute", ["diag", "symmetric", "hermitian", "nonneg"])
def test_variables_of_every_shape_and_cone_constraints_are_read(attribute):
    X, t = cp.Variable((2, 2), **{attribute: True}), cp.Variable()
    real = cp.real(X) if X.is_complex() else X
    constraints = [real + real.T >> np.eye(2), cp.SOC(t, cp.vec(real - 3 * np.eye(2), order="F")), t <= 9]
    (problem := cp.Problem(cp.Minimize(t + cp.trace(real)), constraints)).solve(solver="CLARABEL")
    solver = exactfr.certify(problem).solver
    assert (solver["model"]["verdict"], solver["searched"]) == ("right", False)


def test_a_status_without_a_point_gets_a_verdict():
    x = cp.Variable()
    for constraints, status in (([x >= 1, x <= 0], "infeasible"), ([x <= 0], "unbounded")):
        (problem := cp.Problem(cp.Minimize(x), constraints)).solve(solver="CLARABEL")
        assert exactfr.certify(problem).solver["model"] == {"status": status, "verdict": "right"}
    (problem := least_eigenvalue())._status = cp.INFEASIBLE
    assert "the solver's status, infeasible, is WRONG" in repr(exactfr.certify(problem))


def test_a_problem_without_an_answer_is_refused():
    with pytest.raises(exactfr.InputError, match="has not been solved"):
        exactfr.certify(problem := least_eigenvalue())
    problem.solve(solver="CLARABEL")
    with pytest.raises(exactfr.InputError, match="holds its own answer"):
        exactfr.certify(problem, y=[1, 2, 3])
    problem.variables()[0].value = None
    with pytest.raises(exactfr.InputError, match="has no value"):
        exactfr.certify(problem)
    problem._status = cp.SOLVER_ERROR
    with pytest.raises(exactfr.InputError, match="solver_error"):
        exactfr.certify(problem)
