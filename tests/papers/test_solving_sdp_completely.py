from fractions import Fraction

import pytest
from method_cases import SIDES, WEAKLY_INFEASIBLE, case, default, verdict

import exactfr
from exactfr import methods


@pytest.mark.parametrize("name", ["gap-3x3", "degree-two", "free-and-zero", "soc-gap", "lp-both-infeasible"])
@pytest.mark.parametrize("side", SIDES)
def test_lemma_10s_pair_is_strongly_feasible_and_its_value_tells_the_status(name, side):
    pair = exactfr.solve(methods.auxiliary_pair(case(name), side=side), max_degree=1, digits=3)
    assert pair.primal.status == pair.dual.status == "strongly_feasible"
    least = pair.dual.bounds[0] if pair.dual.value is None else pair.dual.value
    assert (least > 0) == (default(name, side).status == "strongly_feasible")


@pytest.mark.parametrize("n", [3, 4, 6])
def test_algorithm_1_makes_one_call_for_each_face(n):
    run = methods.complete_algorithm_1(methods.proposition_24_problem(psd=[n]))
    assert [step.face for step in run.steps if step.kind == "cut"] == [[r] for r in range(n - 1, 0, -1)]
    assert run.oracle_calls == n


@pytest.mark.parametrize("side", SIDES)
def test_algorithm_2_comes_exactly_epsilon_near_an_unattained_value(side):
    epsilon = Fraction(1, 10**9)
    solved = methods.complete_algorithm_4(case("gap-both-unattained"), side=side)
    for source in (solved, exactfr.solve(case("gap-both-unattained"))):
        run = methods.complete_algorithm_2(source, epsilon, side=side)
        assert abs(run.answer.samples[-1].value - solved.answer.value) == epsilon
        assert verdict(run.answer) == verdict(solved.answer)
        assert run.oracle_calls == 0


def test_algorithm_2_returns_the_interior_point_if_that_is_good_enough():
    solved = methods.complete_algorithm_4(case("arrow-unattained"))
    assert methods.complete_algorithm_2(solved, 10**9).answer.samples[-1].point == solved.answer.point


def test_algorithm_2_works_in_the_field_of_an_irrational_value():
    solved = methods.complete_algorithm_4(case("irrational-sqrt2"))
    sample = methods.complete_algorithm_2(solved, "1/1000").answer.samples[-1]
    assert abs(sample.value - solved.answer.value) == Fraction(1, 1000)


def test_algorithm_2_cannot_come_nearer_than_an_enclosure():
    enclosed = methods.complete_algorithm_4(case("quintic-eigenvalue"), max_degree=1, digits=3)
    assert methods.complete_algorithm_2(enclosed, "1/10").answer.samples
    with pytest.raises(exactfr.UndecidedError, match="more digits"):
        methods.complete_algorithm_2(enclosed, "1e-200")


@pytest.mark.parametrize(("name", "side"), WEAKLY_INFEASIBLE)
def test_algorithm_3_finds_a_nearly_feasible_point(name, side):
    refuted = methods.complete_algorithm_1(case(name), side=side)
    assert refuted.answer.status == "infeasible"
    run = methods.complete_algorithm_3(refuted, "1e-6")
    assert run.answer.status == "weakly_infeasible"
    assert run.answer.samples[0].epsilon <= Fraction(1, 10**6)


def test_algorithm_3_sees_through_a_needless_reduction():
    # The slack diag(0, -1) is cut first, though it could be refuted at once.
    problem = exactfr.Problem([("psd", 2)], c=[[0, 0], [0, -1]])
    refuted = methods.generic_facial_reduction(problem, [[[1, 0], [0, 0]]])
    assert refuted.answer.status == "infeasible"
    assert methods.complete_algorithm_3(refuted, 1).answer.status == "strongly_infeasible"


@pytest.mark.parametrize(
    ("name", "side", "samples"),
    [("gap-both-unattained", "dual", 1), ("weak-4x4", "dual", 1), ("gap-3x3", "primal", 0)],
)
def test_algorithm_4_gives_a_sample_only_where_no_point_is_exact(name, side, samples):
    run = methods.complete_algorithm_4(case(name), "1/100", side=side)
    assert len(run.answer.samples) == samples
    assert verdict(getattr(exactfr.verify(run.result.to_json()), side)) == verdict(default(name, side))


def test_an_algorithm_refuses_the_wrong_input():
    feasible = methods.complete_algorithm_1(case("gap-3x3"), side="dual")
    with pytest.raises(exactfr.InputError, match="finite value"):
        methods.complete_algorithm_2(feasible, 1)
    with pytest.raises(exactfr.InputError, match="is infeasible"):
        methods.complete_algorithm_3(feasible)
    with pytest.raises(exactfr.InputError, match="nothing of the primal"):
        methods.complete_algorithm_3(feasible, side="primal")
    with pytest.raises(exactfr.InputError, match="positive"):
        methods.complete_algorithm_4(case("gap-3x3"), 0)
