"""How large a solution must be, as reports and a model's answer say it."""

import pickle
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import sympy
from shell import VALID, run_here

import exactfr
from exactfr._api.problem import problem_from
from exactfr._models.margin import with_margin
from exactfr._pipeline import searching

exactfr.register_cvxpy()
x, y = sympy.symbols("x y")


def far_certificate(problem, ray, size):
    witness = {"far": {"weight": "0", "vector": ray}}
    dual = {"claim": {"no_point_below": str(size)}, "witness": witness}
    return {"format": "exactfr-certificate", "version": 2, "problem": problem.to_json(), "dual": dual}


def margin_problem(model):
    return problem_from(with_margin(model._program, model._strict))


@pytest.mark.parametrize(
    ("name", "key", "words"),
    [
        ("no-small-point", "no_point_below", "no feasible point has a trace below 100"),
        ("no-small-optimum", "no_optimum_below", "no optimal point has a trace below 190"),
    ],
)
def test_a_size_is_reported_as_no_more_than_it_is(name, key, words):
    path = VALID / f"{name}.json"
    report, size = run_here("verify", path).out, words.split()[-1]
    assert words in report and "infeasible" not in report and "not attained" not in report
    assert run_here("verify", path, "--json").records[0]["dual"] == {key: size}
    side = exactfr.verify(path).dual
    assert (getattr(side, key), side.status, side.attained) == (int(size), None, None)


def test_an_algebraic_bound_is_reported_exactly():
    assert "value at most sqrt(2)" in run_here("verify", VALID / "algebraic-bound.json").out
    low, high = run_here("verify", VALID / "algebraic-bound.json", "--json").records[0]["dual"]["bounds"]
    assert (low, high["minimal_polynomial"]) == (None, ["-2", "0", "1"])


@pytest.mark.parametrize("size", [10**19, 10**20])
def test_cvxpy_calls_only_a_vast_size_nearly_infeasible(size, monkeypatch):
    z = cp.Variable(name="z")
    problem = cp.Problem(cp.Minimize(z), [z >= 1, z <= 0])
    found = exactfr.verify(far_certificate(exactfr.from_cvxpy(problem), [["1", "1"]], size))

    def searched(program, question):
        yield found._checked
        raise exactfr.UndecidedError("too hard")

    monkeypatch.setattr(searching, "searched", searched)
    if size < 10**20:
        with pytest.raises(cp.SolverError, match="too hard"):
            problem.solve(method="exactfr")
        return
    with pytest.warns(exactfr.DataWarning, match="no feasible point has a size below 1e20"):
        assert problem.solve(method="exactfr") == float("inf")
    answer = problem.solver_stats.extra_stats
    assert (problem.status, z.value) == ("infeasible_inaccurate", None)
    assert (answer.status, answer.no_point_below, answer.conflict) == (None, size, None)
    assert "constraint 1: z <= 0" in repr(answer) and "infeasible" not in repr(answer)


@pytest.mark.parametrize(
    ("constraints", "is_feasible"),
    [
        ([x > 0, x < Fraction(1, 10**9)], True),
        ([x > 0, y > x], True),
        ([x > 1, x <= 1], False),
        ([x > y, y > x], False),
        ([x > 0, sympy.Eq(x, -1)], False),
    ],
)
def test_a_margin_is_possible_exactly_if_the_strict_constraints_can_be_met(constraints, is_feasible):
    result = exactfr.solve(margin_problem(exactfr.from_sympy(constraints)), side="dual")
    assert ("infeasible" not in result.dual.status) == is_feasible


def test_a_size_with_a_margin_is_true_of_a_feasible_model():
    """Its margin is at most ε/2, so a margin of 1 takes a scale of 2/ε, and no more can be claimed."""
    epsilon = Fraction(1, 10**6)
    model = exactfr.from_sympy([x > 0, x < epsilon])
    problem, size, ray = margin_problem(model), 10**6, [["1", "1"], [-epsilon]]
    certificate = far_certificate(problem, ray, size)
    answer = pickle.loads(pickle.dumps(model.answer(certificate)))
    assert (answer.status, answer.no_point_below, answer.point) == (None, size, None)
    assert "with a margin of 1" in repr(answer).splitlines()[0]
    with pytest.raises(exactfr.InvalidCertificateError):
        model.answer(far_certificate(problem, ray, 3 * size))
    with pytest.raises(exactfr.InvalidCertificateError, match="another problem"):
        exactfr.from_sympy([x > 0, x < 2 * epsilon]).answer(certificate)


@pytest.mark.filterwarnings("ignore:no feasible point has a size")
def test_an_unstable_system_has_no_lyapunov_matrix_of_any_practical_size():
    A, unit = np.random.default_rng(0).integers(-9, 10, (8, 8)), np.eye(8)
    P = cp.Variable((8, 8), symmetric=True)
    problem = cp.Problem(cp.Minimize(0), [P >> unit, A.T @ P + P @ A << -unit])
    problem.solve(method="exactfr")
    assert problem.status == "infeasible_inaccurate"
    assert exactfr.verify(problem.solver_stats.extra_stats.result).dual.no_point_below >= 10**20
