from fractions import Fraction
from random import Random

import pytest
from oracle_cases import flat, optimal_value, slack, strictly_feasible, textbook, through

import exactfr
from exactfr import Problem, UndecidedError
from exactfr.oracles import Simplex, Symbolic

# Beale's example, on which Dantzig's rule cycles when ties go to the lowest index.
BEALE = Problem(
    [("nonneg", 7)],
    c=[0, 0, 0, "-3/4", 20, "-1/2", 6],
    A=[[1, 0, 0, "1/4", -8, -1, 9], [0, 1, 0, "1/2", -12, "-1/2", 3], [0, 0, 1, 0, 0, 1, 0]],
    b=[0, 0, 1],
)


def test_beales_example_does_not_cycle():
    assert optimal_value(BEALE, Simplex().solve(BEALE)) == Fraction(-5, 4)


def degenerate(random):
    """A planted optimum with many coordinates at which both x and the slack vanish."""
    size = random.randint(1, 8)
    A = [[[random.randint(-1, 1) for _ in range(size)]] for _ in range(random.randint(0, 5))]
    x, s = zip(*(random.choice([(0, 0), (0, 0), (1, 0), (0, 2)]) for _ in range(size)))
    y = [random.randint(-1, 1) for _ in A]
    problem = through([("nonneg", size)], A, [list(x)], y, [list(s)])
    return problem, optimal_value(problem, ([list(x)], y))


def test_degenerate_problems_get_strictly_complementary_pairs_on_request():
    random, plain_falls_short = Random(1), 0
    for _ in range(300):
        problem, value = degenerate(random)
        for strict in (False, True):
            x, y = Simplex(strictly_complementary=strict).solve(problem)
            assert optimal_value(problem, (x, y)) == value
            covered = all(a + b > 0 for a, b in zip(flat(x), flat(slack(problem, y))))
            assert covered or not strict
            plain_falls_short += not covered
    assert plain_falls_short > 100


@pytest.mark.parametrize("strict", [False, True])
def test_every_polyhedral_block_is_taken(strict):
    cone = [("psd", 1), ("soc", 1), ("soc", 2), ("rsoc", 2), ("nonneg", 2), ("free", 2), ("zero", 2)]
    for seed in range(12):
        problem = strictly_feasible(Random(seed), cone, seed)
        optimal_value(problem, Simplex(strictly_complementary=strict).solve(problem))


def test_strict_complementarity_in_a_second_order_cone_of_size_2():
    (x,), _ = Simplex(strictly_complementary=True).solve(Problem([("soc", 2)], A=[[1, 0]], b=[1]))
    assert x[0] > abs(x[1])


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem([("nonneg", 1)], A=[[1]], b=[-1]), "has no point"),
        (Problem([("free", 1)], A=[[1], [1]], b=[1, 2]), "has no point"),
        (Problem([("nonneg", 2)], c=[-1, 0], A=[[1, -1]], b=[0]), "unbounded"),
        (Problem([("nonneg", 1), ("psd", 2)]), "block 1 is psd of size 2"),
        (Problem([("soc", 3)]), "block 0 is soc of size 3"),
    ],
)
def test_it_says_why_it_cannot(problem, reason):
    with pytest.raises(UndecidedError, match=reason):
        Simplex().solve(problem)


def test_it_works_over_a_number_field():
    """The only point is irrational, so the last problems that an oracle sees have irrational data."""
    seen = []

    class Split:
        def solve(self, problem):
            data = flat([*problem.c, problem.b, *(block for member in problem.A for block in member)])
            if any(isinstance(q, exactfr.Algebraic) for q in data):
                seen.append(problem)
                return Simplex(strictly_complementary=True).solve(problem)
            return Symbolic().solve(problem)

    result = exactfr.solve(textbook("only-point-is-sqrt2"), oracle=Split())
    assert seen and result.stopped is None
    assert result.dual.value == exactfr.Algebraic([-2, 0, 1], (1, 2))
