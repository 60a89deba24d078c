"""Every method proves what the default route does, within its paper's bounds."""

from collections import Counter

import pytest
from method_cases import NAMES, SIDES, case, default, directions_in, verdict

import exactfr
from exactfr import methods, oracles


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("method", methods.NAMES)
def test_a_method_agrees_with_the_default_within_its_bounds(method, name):
    classical, by_fra_poly = methods.step_bounds(case(name).cone)
    for side in SIDES:
        run = methods.solve(case(name), method, side=side)
        assert run.result.stopped is None
        assert verdict(run.answer) == verdict(default(name, side))
        assert directions_in(run.answer) <= (by_fra_poly if method == "fra-poly" else classical)
        # A larger number field starts a run again, so only the last pass counts.
        restarts = [k for k, step in enumerate(run.steps) if "starts again" in str(step)]
        last_pass = run.steps[max(restarts, default=0) :]
        calls = Counter((step.algorithm, step.subject) for step in last_pass if step.kind == "oracle")
        most = {
            "Algorithm 1": classical,
            "Algorithm 3": 1,
            "Algorithm 4": 1,
            "Generic Facial Reduction": classical,
            "FRA-Poly Phase 1": by_fra_poly,
            "FRA-Poly Phase 2": 0,
            "Procedure FP": classical + 1,  # one more, for the status of the last subproblem
        }
        assert all(count <= most.get(algorithm, count) for (algorithm, _), count in calls.items()), calls


@pytest.mark.parametrize("name", ["lp-both-infeasible", "lp-implicit-equalities"])
@pytest.mark.parametrize("method", methods.NAMES)
def test_a_method_runs_over_the_simplex_oracle(method, name):
    result = exactfr.solve(case(name), method=method, oracle="simplex")
    assert [verdict(result.primal), verdict(result.dual)] == [verdict(default(name, side)) for side in SIDES]


@pytest.mark.parametrize("method", methods.NAMES)
def test_a_method_runs_over_the_symbolic_oracle(method):
    run = methods.solve(case("weak-2x2"), method, side="dual", oracle="symbolic")
    assert run.answer.status == "weakly_infeasible"


class Recording:
    def __init__(self):
        self.asked = []

    def solve(self, problem):
        self.asked.append(problem)
        return oracles.Guided().solve(problem)


@pytest.mark.parametrize("method", methods.NAMES)
def test_an_oracle_is_asked_only_strongly_feasible_pairs_and_each_call_is_counted(method):
    oracle = Recording()
    run = methods.solve(case("gap-3x3"), method, side="dual", oracle=oracle)
    assert verdict(run.answer) == verdict(default("gap-3x3", "dual"))
    assert run.oracle_calls == len(oracle.asked) > 0
    for problem in oracle.asked:
        result = exactfr.solve(problem, status_only=True)
        assert result.primal.status == result.dual.status == "strongly_feasible"


@pytest.mark.parametrize("method", methods.NAMES)
def test_an_oracle_that_lies_proves_nothing(method):
    class Liar:
        def solve(self, problem):
            return None, [0] * len(problem.b)

    with pytest.raises(exactfr.UndecidedError, match="not optimal"):
        methods.solve(case("gap-3x3"), method, oracle=Liar())


def test_what_was_proved_before_the_oracle_failed_is_kept():
    class Tiring(Recording):
        def solve(self, problem):
            if len(self.asked) == 2:
                raise exactfr.UndecidedError("enough")
            return super().solve(problem)

    run = methods.complete_algorithm_4(case("gap-3x3"), side="dual", oracle=Tiring())
    assert (run.answer.status, run.answer.value) == ("weakly_feasible", None)
    assert "enough" in str(run.result.stopped)


@pytest.mark.parametrize("method", methods.NAMES)
def test_a_method_can_prove_the_singularity_degree(method):
    result = exactfr.solve(case("degree-two"), method=method, side="dual", status_only=True, degree=True)
    assert result.dual.singularity_degree == 2


@pytest.mark.parametrize("method", methods.NAMES)
def test_a_value_past_the_largest_field_is_enclosed_or_left_open(method):
    run = methods.solve(case("quintic-eigenvalue"), method, side="dual", max_degree=2)
    assert (run.answer.status, run.answer.value) == ("strongly_feasible", None)
    if method == "self-dual":  # it needs an exact optimum of the embedding
        assert isinstance(run.result.stopped, exactfr.UndecidedError)
    else:
        low, high = run.answer.bounds
        assert low < default("quintic-eigenvalue", "dual").value < high
