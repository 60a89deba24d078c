"""Wherever more than one oracle applies, they give the same answers."""

from random import Random

import pytest
from oracle_cases import optimal_value, sparse_and_strictly_feasible, strictly_feasible

import exactfr
from exactfr import Problem
from exactfr.oracles import Guided, Simplex, Symbolic

POLYHEDRAL = [("nonneg", 2), ("nonneg", 3), ("psd", 1), ("soc", 2), ("rsoc", 2), ("free", 1), ("zero", 1)]
CURVED = [("psd", 2), ("psd", 3), ("soc", 3), ("rsoc", 3)]


def problem_of(random, cone):
    make = random.choice([strictly_feasible, sparse_and_strictly_feasible])
    return make(random, cone, random.randint(1, 4))


def arbitrary(random, cone):
    """Of any status: c and b have nothing to do with A."""
    c, *A = sparse_and_strictly_feasible(random, cone, random.randint(2, 4)).A
    return Problem(cone, c, A, [random.choice([0, 0, 1, -1]) for _ in A])


def summary(problem, oracle):
    result = exactfr.solve(problem, oracle=oracle, degree=True)
    assert result.stopped is None, oracle
    keys = ("status", "value", "attained", "unbounded", "face", "singularity_degree")
    return [getattr(side, key) for side in (result.primal, result.dual) for key in keys]


@pytest.mark.parametrize("seed", range(20))
def test_on_polyhedral_pairs(seed):
    random = Random(seed)
    problem = problem_of(random, random.choices(POLYHEDRAL, k=3))
    oracles = Simplex(), Simplex(strictly_complementary=True), Symbolic(), Guided()
    assert len({optimal_value(problem, oracle.solve(problem)) for oracle in oracles}) == 1


@pytest.mark.parametrize("seed", range(10))
def test_on_a_linear_program_written_as_a_diagonal_one(seed):
    """The symbolic oracle leaves polyhedral blocks to the simplex method, but not this."""

    def diagonal(element):
        return [[q * (i == j) for j in range(3)] for i, q in enumerate(element[0])]

    linear = problem_of(Random(seed), [("nonneg", 3)])
    curved = Problem([("psd", 3)], diagonal(linear.c), list(map(diagonal, linear.A)), linear.b)
    value = optimal_value(linear, Simplex().solve(linear))
    assert [optimal_value(curved, oracle.solve(curved)) for oracle in (Symbolic(), Guided())] == [value] * 2


@pytest.mark.parametrize("seed", range(24))
def test_on_curved_pairs(seed):
    random = Random(seed)
    problem = problem_of(random, [CURVED[seed % 4], *random.choices(POLYHEDRAL, k=seed % 3 % 2)])
    value = optimal_value(problem, Symbolic().solve(problem))
    guided = exactfr.solve(problem, oracle="guided", digits=30).primal
    if guided.value is None:  # it does not promise to recognise an irrational value
        assert isinstance(value, exactfr.Algebraic) and guided.bounds[0] < value < guided.bounds[1]
    else:
        assert guided.value == value


@pytest.mark.parametrize("seed", range(25))
def test_on_whole_solves_of_polyhedral_problems(seed):
    random = Random(seed)
    problem = arbitrary(random, random.choices(POLYHEDRAL, k=2))
    assert summary(problem, "simplex") == summary(problem, "symbolic") == summary(problem, "guided")


@pytest.mark.parametrize("seed", range(24))
def test_on_whole_solves_of_curved_problems(seed):
    problem = arbitrary(Random(seed), [CURVED[seed % 4]])
    assert summary(problem, "symbolic") == summary(problem, "guided")
