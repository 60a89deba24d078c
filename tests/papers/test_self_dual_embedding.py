import pytest
from method_cases import SIDES, case, cuts, default

import exactfr
from exactfr import methods

# What Corollary 1 says of each pair.
KINDS = {
    "lp-implicit-equalities": "tau",
    "free-and-zero": "tau",
    "irrational-sqrt2": "tau",
    "lp-both-infeasible": "kappa",
    "inconsistent-equations": "kappa",
    "soc-gap": "neither",
    "gap-3x3-rotated": "neither",
    "weak-2x2": "neither",
    "degree-two": "neither",
}


@pytest.mark.parametrize(("name", "kind"), KINDS.items())
def test_a_relative_interior_point_tells_which_case_holds(name, kind):
    run = methods.relative_interior_point(case(name))
    assert (run.point.tau > 0, run.point.kappa > 0) == (kind == "tau", kind == "kappa")
    assert run.result.problem == methods.homogeneous_model(case(name))
    assert run.answer.face == exactfr.solve(run.result.problem, side="dual", status_only=True).dual.face
    assert run.answer.point[-len(run.point.y) - 1 :] == [*run.point.y, run.point.tau]


def test_a_vertex_of_the_embedding_is_moved_into_the_relative_interior():
    # Every x ≥ 0 with x1 + x2 + x3 = 1 is optimal, and the simplex method gives a vertex.
    problem = exactfr.Problem([("nonneg", 3)], A=[[1, 1, 1]], b=[1])
    point = methods.relative_interior_point(problem, oracle="simplex").point
    assert min(point.x[0]) > 0
    assert sum(point.x[0]) == point.tau


@pytest.mark.parametrize(
    "name", ["soc-gap", "weak-2x2", "free-and-zero", "no-constraints", "lp-both-infeasible"]
)
def test_the_extended_embedding_is_strongly_feasible_with_the_value_0(name):
    result = exactfr.solve(methods.extended_embedding(case(name)))
    assert result.primal.status == result.dual.status == "strongly_feasible"
    assert (result.model.value, result.model.attained) == (0, True)


@pytest.mark.parametrize(("name", "kind"), KINDS.items())
@pytest.mark.parametrize("side", SIDES)
def test_algorithm_1_reduces_only_when_it_must(name, kind, side):
    run, truth = methods.self_dual_algorithm_1(case(name), side=side), default(name, side)
    assert bool(cuts(run)) == (kind == "neither")
    assert (run.point.tau > 0) == (truth.value is not None)
    assert (run.point.kappa > 0) == (truth.value is None)
    assert (run.answer.value, run.answer.attained) == (truth.value, truth.attained)
    # Theorem 5: the side is regularised first, and the other only for want of an optimum.
    others = ["other side" in str(step) for step in cuts(run)]
    assert others == sorted(others)
    assert any(others) == (truth.attained is False)


def test_algorithm_1_refutes_the_other_side_of_an_unbounded_one():
    run = methods.self_dual_algorithm_1(case("rsoc-unbounded-without-ray"), side="primal")
    assert (run.answer.status, run.result.dual.status) == (None, "infeasible")
    assert run.point.kappa > 0


@pytest.mark.parametrize("name", ["rsoc-unbounded-without-ray", "rsoc-both-infeasible", "lp-both-infeasible"])
@pytest.mark.parametrize("side", SIDES)
def test_algorithm_2_tells_unbounded_from_infeasible(name, side):
    answer, truth = methods.self_dual_algorithm_2(case(name), side=side).answer, default(name, side)
    assert answer.unbounded == truth.unbounded
    assert ("infeasible" in answer.status) == ("infeasible" in truth.status)


def test_algorithm_2_solves_a_weakly_feasible_side_without_reducing_it():
    run = methods.self_dual_algorithm_2(case("lp-implicit-equalities"), side="dual")
    assert default("lp-implicit-equalities", "dual").status == "weakly_feasible"
    assert (run.answer.value, run.answer.reducing_directions) == (0, [])
