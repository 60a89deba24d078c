import random
from itertools import combinations_with_replacement

import pytest
from method_cases import SIDES, WEAKLY_INFEASIBLE, case, cuts, directions_in, status_of

import exactfr
from exactfr import methods

# The paper's Example 2: (y1, -y1) ≥ 0 and [y1 y2; y2 y3] ⪰ 0.
EXAMPLE_2 = exactfr.Problem(
    [("nonneg", 2), ("psd", 2)],
    A=[[[-1, 1], [[-1, 0], [0, 0]]], [None, [[0, -1], [-1, 0]]], [None, [[0, 0], [0, -1]]]],
    b=[0, 0, 0],
)
CORNER = [[1, 0], [0, 0]]


@pytest.mark.parametrize(
    ("cone", "distance", "bounds"),
    [
        ([("psd", 5)], 4, (6, 5)),
        ([("soc", 3), ("rsoc", 7), ("psd", 3), ("psd", 4)], 7, (1 + 2 * 2 + 7, 1 + 2 + 5)),
        ([("nonneg", 9), ("free", 2), ("zero", 2)], 0, (10, 1)),
        ([("soc", 1), ("soc", 2), ("rsoc", 2), ("psd", 1)], 0, (7, 1)),
    ],
)
def test_table_1(cone, distance, bounds):
    assert methods.distance_to_polyhedrality(cone) == distance
    assert methods.step_bounds(cone) == bounds


@pytest.mark.parametrize("n", [1, 2, 6])
def test_table_1_for_the_doubly_nonnegative_cone(n):
    assert methods.step_bounds([("dnn", n)]) == (1 + n * (n + 1) // 2, n)


@pytest.mark.parametrize(("first_block", "extra"), [([1, 2], 0), ([0, 1], 1)])
def test_phase_2_takes_a_step_only_if_phase_1_stops_short(first_block, extra):
    first = methods.fra_poly_phase_1(EXAMPLE_2, [[first_block, CORNER]])
    assert [step.face for step in cuts(first)] == [[extra, 1]]
    second = methods.fra_poly_phase_2(first)
    assert (second.answer.face, len(cuts(second)), second.oracle_calls) == ([0, 1], extra, 0)
    assert [step.kind for step in second.steps].count("lp") == 1


def test_phase_1_takes_no_step_on_a_polyhedral_cone():
    first = methods.fra_poly_phase_1(case("lp-implicit-equalities"), side="dual")
    assert (first.answer.status, first.answer.face, cuts(first)) == ("feasible", None, [])
    assert directions_in(methods.fra_poly_phase_2(first).answer) == 1


def test_phase_2_needs_the_partial_slater_condition():
    certificate = methods.fra_poly(EXAMPLE_2).result.to_json()
    point = certificate["dual"]["witness"]["point"]
    certificate["dual"] = {"claim": {"status": "feasible"}, "witness": {"point": point}}
    for first in (certificate, methods.fra_poly_phase_1(case("weak-2x2"), side="dual")):
        with pytest.raises(exactfr.InputError, match="interior on each block"):
            methods.fra_poly_phase_2(first)


def test_generic_reduction_follows_the_directions_given():
    run = methods.generic_facial_reduction(EXAMPLE_2, [[[0, 1], CORNER]])
    assert [step.face for step in cuts(run)] == [[1, 1], [0, 1]]
    assert run.answer.reducing_directions[0] == [[0, 1], CORNER]


@pytest.mark.parametrize(
    ("directions", "reason"),
    [
        ([[[1, 0], None]], r"direction 0: it is not orthogonal to A\[0\]"),
        ([[[-1, 0], CORNER]], "block 0: entry 0 is negative"),
        ([[[1, 1], None], [[1, 1], None]], "direction 1: it does not reduce"),
        ([[[1, 1, 1], None]], "length 2"),
        (3, "a list of directions"),
    ],
)
def test_a_bad_direction_is_named(directions, reason):
    with pytest.raises(exactfr.InputError, match=reason):
        methods.generic_facial_reduction(EXAMPLE_2, directions)


def test_the_cost_of_a_given_direction_decides_its_part():
    problem = exactfr.Problem([("nonneg", 2)], c=[-1, 1])
    assert methods.generic_facial_reduction(problem, [[1, 0]]).answer.status == "strongly_infeasible"
    with pytest.raises(exactfr.InputError, match="its cost is 1"):
        methods.generic_facial_reduction(problem, [[0, 1]])
    with pytest.raises(exactfr.InputError, match="already shown"):
        methods.generic_facial_reduction(problem, [[1, 0], [1, 1]])


@pytest.mark.parametrize(
    ("soc", "psd"), [([3], []), ([3, 5, 4], []), ([], [5]), ([3, 3], [3, 3]), ([4], [4, 3])]
)
def test_proposition_24_needs_every_step(soc, psd):
    problem = methods.proposition_24_problem(soc, psd)
    distance = len(soc) + sum(n - 1 for n in psd)
    assert methods.distance_to_polyhedrality(problem.cone) == distance
    assert exactfr.solve(problem, side="primal", degree=True).model.singularity_degree == distance
    assert directions_in(methods.fra_poly(problem).answer) == distance


@pytest.mark.parametrize(
    "sizes", [{}, {"soc": [2]}, {"psd": [3, 2]}, {"psd": [3.5]}, {"psd": 3}, {"psd": [10**9]}]
)
def test_proposition_24_refuses_sizes_that_it_does_not_cover(sizes):
    with pytest.raises(exactfr.InputError):
        methods.proposition_24_problem(**sizes)


@pytest.mark.parametrize("side", SIDES)
def test_duplication_makes_the_entries_nonnegative(side):
    # Either way, the least off-diagonal entry of a matrix with a unit diagonal.
    if side == "primal":
        data = {"c": [[0, "1/2"], ["1/2", 0]], "A": [CORNER, [[0, 0], [0, 1]]], "b": [1, 1]}
        problem = exactfr.Problem([("psd", 2)], **data, model=(side, 1, 0))
    else:
        data = {"c": [[1, 0], [0, 1]], "A": [[[0, 1], [1, 0]]], "b": [1]}
        problem = exactfr.Problem([("psd", 2)], **data, model=(side, -1, 0))
    assert exactfr.solve(problem).model.value == -1
    assert exactfr.solve(methods.doubly_nonnegative(problem)).model.value == 0
    assert methods.doubly_nonnegative(problem, []) == problem
    with pytest.raises(exactfr.InputError, match="no psd block 1"):
        methods.doubly_nonnegative(problem, [1])


@pytest.mark.parametrize("seed", range(6))
def test_a_doubly_nonnegative_problem_takes_at_most_n_steps(seed):
    draw, n, side = random.Random(seed), 3 + seed // 3, SIDES[seed % 2]
    entries = list(combinations_with_replacement(range(n), 2))

    def sparse():
        return {"sparse": [[0, i, j, draw.choice([-1, 1])] for i, j in draw.sample(entries, 2)]}

    plain = exactfr.Problem([("psd", n)], A=[sparse() for _ in range(n)], b=[0] * n)
    problem = methods.doubly_nonnegative(plain, side=side)
    run = methods.fra_poly(problem, side=side)
    assert run.answer.face == getattr(exactfr.solve(problem, side=side, status_only=True), side).face
    assert directions_in(run.answer) <= n


@pytest.mark.parametrize("n", [3, 5])
def test_a_doubly_nonnegative_problem_on_which_generic_reduction_can_take_more_than_n_steps(n):
    # The slack is zero, so any entry may be cut first.
    problem = methods.doubly_nonnegative(exactfr.Problem([("psd", n)]))
    entries = [{"sparse": [[1, k, 1]]} for k in range(n * (n + 1) // 2)]
    slow, fast = methods.generic_facial_reduction(problem, entries), methods.fra_poly(problem)
    assert slow.answer.face == fast.answer.face == [0, 0]
    assert directions_in(fast.answer) <= n < directions_in(slow.answer)


@pytest.mark.parametrize(("name", "side"), WEAKLY_INFEASIBLE)
def test_theorem_17s_subspace_is_small_and_weakly_infeasible(name, side):
    space = methods.theorem_17_subspace(case(name), side=side).subspace
    assert 1 <= space.dimension <= methods.distance_to_polyhedrality(case(name).cone)
    assert status_of(space) == "weakly_infeasible"


def test_theorem_17_spends_no_dimension_on_a_polyhedral_block():
    # [y1 1; 1 0] ⪰ 0, with y2 ≥ 1 beside it.
    problem = exactfr.Problem(
        [("psd", 2), ("nonneg", 1)],
        c=[[[0, 1], [1, 0]], [-1]],
        A=[[[[-1, 0], [0, 0]], None], [None, [-1]]],
        b=[0, 0],
    )
    space = methods.theorem_17_subspace(problem).subspace
    assert (space.dimension, status_of(space)) == (1, "weakly_infeasible")


def test_only_a_weakly_infeasible_side_has_a_subspace():
    assert methods.theorem_17_subspace(case("gap-3x3")).subspace is None
    assert methods.theorem_17_subspace(case("lp-both-infeasible")).subspace is None
