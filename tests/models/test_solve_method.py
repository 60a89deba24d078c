"""problem.solve(method="exactfr")."""

from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest

import exactfr
from exactfr._errors import TimeLimitError
from exactfr._models.model import Model

exactfr.register_cvxpy()
pytestmark = pytest.mark.filterwarnings("error")


def solved(objective, *constraints, **options):
    problem = cp.Problem(objective, list(constraints))
    assert problem.solve(method="exactfr", **options) == problem.value == problem.solution.opt_val
    return problem


def test_every_attribute_is_filled_and_the_exact_answer_is_in_reach(capsys):
    x = cp.Variable(2, name="x")
    budget = 3 * cp.sum(x) <= 1
    problem = solved(cp.Maximize(2 * x[0] + x[1]), budget, x >= 0, verbose=True, warm_start=False)
    assert (problem.status, problem.value, budget.dual_value) == ("optimal", 2 / 3, 2 / 3)
    assert x.value.tolist() == [1 / 3, 0]
    stats = problem.solver_stats
    assert stats.solver_name == "EXACTFR" and stats.solve_time > 0
    assert stats.extra_stats.value == Fraction(2, 3) and "x = [1/3, 0]" in capsys.readouterr().out


def test_parameters_are_read_at_each_solve_and_stale_values_are_cleared():
    x, p = cp.Variable(), cp.Parameter(name="p")
    problem = cp.Problem(cp.Minimize(x), [x >= p, x <= 2])
    with pytest.raises(cp.error.ParameterError, match="p has no value"):
        problem.solve(method="exactfr")
    assert problem.solve(method="exactfr", parameters={p: "1/3"}) == 1 / 3
    p.value = 3
    assert (problem.solve(method="exactfr"), problem.status, x.value) == (np.inf, "infeasible", None)
    assert problem.constraints[0].dual_value == problem.constraints[1].dual_value > 0


@pytest.mark.parametrize(("sense", "value"), [(cp.Minimize, -np.inf), (cp.Maximize, np.inf)])
def test_infinite_values_have_the_sign_of_the_sense(sense, value):
    x = cp.Variable(value=1.0)
    problem = solved(sense(x))
    assert (problem.status, problem.value, x.value) == ("unbounded", value, None)
    assert solved(sense(x), x >= 1, x <= 0).value == -value


def test_weak_infeasibility_is_told():
    X = cp.Variable((2, 2), PSD=True)
    with pytest.warns(exactfr.DataWarning, match="weakly infeasible"):
        assert solved(cp.Minimize(0), X[0, 0] == 0, X[0, 1] == 1).status == "infeasible"


def test_a_value_that_is_not_attained_comes_with_a_near_point():
    x = cp.Variable()
    with pytest.warns(exactfr.DataWarning, match="not attained"):
        problem = solved(cp.Minimize(cp.inv_pos(x)))
    assert (problem.status, problem.value) == ("optimal_inaccurate", 0)
    assert 0 < problem.objective.value <= 1e-9


def test_dual_values_come_near_where_no_multipliers_exist():
    x = cp.Variable()
    tangent = cp.square(x) <= 0
    assert solved(cp.Minimize(x), tangent).value == 0
    assert 1 / (4 * tangent.dual_value) <= 1e-9  # the least of x + λ·x² is -1/(4λ)


def test_a_duality_gap_leaves_no_dual_values():
    X = cp.Variable((3, 3), PSD=True)
    with pytest.warns(exactfr.DataWarning, match="no multipliers"):
        problem = solved(cp.Minimize(X[0, 0]), X[1, 1] == 0, X[0, 0] + 2 * X[1, 2] == 1)
    assert (problem.status, problem.value, problem.constraints[0].dual_value) == ("optimal", 1, None)


def test_a_search_that_stopped_short_is_not_called_optimal(monkeypatch):
    def stopped(model, **_):
        result = exactfr.solve(model, side="dual", digits=2, max_degree=1)
        late = result._circumstances._replace(stopped=TimeLimitError("the time is up"))
        return model.answer(result._fill(_circumstances=late))

    monkeypatch.setattr(Model, "solve", stopped)
    x = cp.Variable(3)
    with pytest.warns(exactfr.DataWarning, match="only proved to lie in .* the time is up"):
        problem = solved(cp.Maximize(cp.geo_mean(x)), cp.norm(x - [1, 2, 4]) <= 1)
    assert problem.status == "user_limit" and problem.constraints[0].violation() < 1e-12


def test_structured_variables_get_the_types_that_cvxpy_gives_them():
    D, z = cp.Variable((2, 2), diag=True), cp.Variable(complex=True)
    S = cp.Variable((2, 2), sparsity=[(0,), (1,)])
    solved(cp.Minimize(cp.sum_squares(D + S - 1)), z == 2)
    assert (D.value + S.value_sparse).toarray().tolist() == [[1, 1], [0, 1]]
    assert np.iscomplexobj(z.value) and z.value == 2


def test_failures_are_those_of_a_cvxpy_solver():
    x, p = cp.Variable(), cp.Parameter(value=1)
    with pytest.raises(cp.DCPError, match="does not follow DCP rules"):
        solved(cp.Maximize(cp.abs(x)))
    with pytest.raises(cp.DPPError):
        solved(cp.Minimize(p * p * x), enforce_dpp=True)
    for objective, options in (cp.exp(x), {}), (cp.Variable(integer=True), {}), (x, {"gp": True}):
        with pytest.raises(cp.SolverError, match="not supported") as caught:
            solved(cp.Minimize(objective), **options)
        assert isinstance(caught.value, exactfr.UnsupportedError)
    with pytest.raises(cp.SolverError, match="needs the value"):
        solved(cp.Minimize(x), x >= 0, status_only=True)


def test_where_cvxpy_cannot_evaluate_the_optimum_the_variables_are_just_inside():
    x, y = cp.Variable(), cp.Variable()
    problem = solved(cp.Minimize(cp.quad_over_lin(x, y) + y))
    assert problem.value == 0 < problem.objective.value < 1e-11
    assert problem.solver_stats.extra_stats.solution[y] == 0
