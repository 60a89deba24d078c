import pickle
import subprocess
import sys

import pytest
from method_cases import TEXTBOOK, case

import exactfr
from exactfr import methods


def test_a_watcher_sees_each_step_with_its_problem_and_exact_values():
    seen = []
    run = methods.complete_algorithm_1(case("weak-2x2"), side="dual", watch=seen.append)
    assert tuple(seen) == run.steps
    call, cut, finding = seen
    assert (call.kind, call.algorithm, call.subject) == ("oracle", "Algorithm 1", "the problem")
    assert call.problem == methods.auxiliary_pair(case("weak-2x2"), side="dual")
    assert set(call.values) == {"x", "y"}
    assert (cut.kind, cut.face, cut.values) == ("cut", [1], {"direction": [[[0, 0], [0, 1]]]})
    assert finding.values == {"direction": run.answer.farkas}


def test_a_step_names_its_irrational_number_and_cuts_long_lines():
    assert "alpha is the root of x^2" in str(methods.complete_algorithm_4(case("irrational-sqrt2")).steps[-1])
    run = methods.complete_algorithm_1(methods.proposition_24_problem(psd=[8]))
    assert max(len(line) for step in run.steps for line in str(step).splitlines()) < 125


def test_a_run_can_be_pickled():
    run = methods.backward_procedure(case("weak-4x4"), side="dual")
    copy = pickle.loads(pickle.dumps(run))
    assert list(map(str, copy.steps)) == list(map(str, run.steps))
    assert copy.partitions[0].last_subproblem.origin == run.partitions[0].last_subproblem.origin


def test_the_side_is_the_models_or_else_the_papers():
    bare = exactfr.Problem([("nonneg", 1)], c=[1], A=[[1]], b=[1])
    assert (methods.fra_poly(bare).side, methods.self_dual_algorithm_2(bare).side) == ("dual", "primal")
    assert methods.fra_poly(methods.proposition_24_problem([3])).side == "primal"


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"side": "both"}, "primal or dual"),
        ({"oracle": "mosek"}, "no oracle"),
        ({"watch": True}, "watch must be"),
        ({"max_degree": 0}, "max_degree"),
        ({"method": "simplex"}, "no method"),
        ({"method": None}, "choose a method"),
    ],
)
def test_a_bad_option_is_named(options, reason):
    with pytest.raises(exactfr.InputError, match=reason):
        methods.solve(case("weak-2x2"), **{"method": "complete"} | options)


def test_an_unknown_keyword_is_refused():
    with pytest.raises(TypeError, match="status_only"):
        methods.fra_poly(case("weak-2x2"), status_only=True)


@pytest.mark.parametrize(
    ("method", "algorithm"),
    [("complete", "Algorithm 3"), ("fra-poly", "FRA-Poly Phase 2"), ("self-dual", "self-dual Algorithm 1")],
)
def test_the_command_shows_the_steps_and_writes_a_certificate(method, algorithm, tmp_path):
    output = tmp_path / "certificate.json"
    arguments = ["solve", TEXTBOOK / "weak-2x2.json", "--method", method, "--watch", "-o", output]
    done = subprocess.run(
        [sys.executable, "-m", "exactfr", *arguments], capture_output=True, encoding="utf-8"
    )
    assert done.returncode == 0
    assert f"dual: {algorithm} on" in done.stderr
    assert algorithm not in done.stdout
    assert exactfr.verify(output).dual.status == "weakly_infeasible"
