import pytest
import sympy
from method_cases import SIDES, WEAKLY_INFEASIBLE, case, default, status_of

import exactfr
from exactfr import methods

MIXED = [
    "weak-4x4",
    "gap-3x3-rotated",
    "soc-gap",
    "free-and-zero",
    "rsoc-both-infeasible",
    "lp-implicit-equalities",
    "degree-two",
]


def in_span(matrix, spanning):
    rows = [list(member) for member in spanning]
    return sympy.Matrix([*rows, list(matrix)]).rank() == sympy.Matrix(rows).rank()


def rotated(problem):
    """The same problem under a congruence, so that P is not a permutation."""
    n = problem.cone[0][1]
    turn = sympy.Matrix(n, n, lambda i, j: min(i, j) + 1)
    c, *members = (turn.T * sympy.Matrix(m) * turn for (m,) in [problem.c, *problem.A])
    return exactfr.Problem(problem.cone, c, members, problem.b)


@pytest.mark.parametrize(
    ("name", "side"),
    [("weak-4x4", "dual"), ("weak-two-directions", "dual"), ("gap-3x3", "primal")],
)
def test_p_brings_the_partition_to_staircase_form_and_ends_in_the_last_subproblem(name, side):
    (partition,) = methods.forward_procedure(rotated(case(name)), side=side).partitions
    p = sympy.Matrix(partition.P[0])
    assert p.det() != 0
    origin, *spanning = (
        p.T * sympy.Matrix(m) * p for (m,) in [partition.space.origin, *partition.space.directions]
    )
    done = 0
    assert partition.directions
    for (rows,), rank in zip(partition.directions, partition.ranks[0], strict=True):
        member = sympy.Matrix(rows)
        assert in_span(member, spanning)
        assert member[done : done + rank, done : done + rank].is_positive_definite
        assert not any(member[done:, done + rank :])
        done += rank
    last = partition.last_subproblem
    assert sympy.Matrix(last.origin[0]) == origin[done:, done:]
    corners = [member[done:, done:] for member in spanning]
    assert last.dimension == sympy.Matrix([list(corner) for corner in corners]).rank()
    assert all(in_span(sympy.Matrix(m), corners) for (m,) in last.directions)


@pytest.mark.parametrize("name", MIXED)
@pytest.mark.parametrize("side", SIDES)
def test_proposition_6(name, side):
    run = methods.forward_procedure(case(name), side=side)
    (partition,), status = run.partitions, default(name, side).status
    strong = status.startswith("strongly")
    assert partition.last_status == (status if strong else "weakly_feasible")
    assert run.answer.status == (status if strong else None)
    assert status_of(partition.space) == status
    assert status_of(partition.last_subproblem) == partition.last_status
    other = run.result.dual if side == "primal" else run.result.primal
    assert other.face is not None
    assert len(other.reducing_directions) == len(partition.directions)


def test_example_12():
    run = methods.backward_procedure(case("weak-4x4"), side="dual")
    first, second = run.partitions
    assert (first.last_subproblem.cone, first.last_status) == ([("psd", 2)], "weakly_feasible")
    assert (second.space.cone, second.ranks, second.last_status) == (
        [("psd", 3)],
        [[1]],
        "strongly_infeasible",
    )
    assert run.answer.status == "weakly_infeasible"


@pytest.mark.parametrize(("name", "side"), WEAKLY_INFEASIBLE)
def test_theorem_10s_subspace_is_small_and_weakly_infeasible(name, side):
    run = methods.backward_procedure(case(name), side=side)
    order = methods.step_bounds(case(name).cone).classical - 1
    assert 1 <= run.subspace.dimension <= order - 1
    assert len(run.partitions) <= order
    assert status_of(run.subspace) == "weakly_infeasible"


def test_equations_without_a_solution_have_no_space():
    run = methods.backward_procedure(case("inconsistent-equations"), side="primal")
    assert (run.answer.status, run.partitions[0].space) == ("strongly_infeasible", None)


def test_an_irrational_space_is_a_problem_over_its_field():
    # Every hyper feasible direction is a multiple of y = -(√2, 1).
    problem = exactfr.Problem(
        [("psd", 2), ("psd", 2)],
        c=[[[1, 1], [1, 1]], [[1, 0], [0, 0]]],
        A=[[[[0, 1], [1, 0]], [[2, 0], [0, 1]]], [[[1, 0], [0, 2]], [[0, 2], [2, 0]]]],
        b=[0, 0],
    )
    last = methods.forward_procedure(problem).partitions[0].last_subproblem
    assert any(isinstance(rows[0][0], exactfr.Algebraic) for rows in last.origin)
    assert last.problem.c == last.origin
