"""Linear programs with planted answers, from every kind of start. The checker has passed each result."""

import random
from fractions import Fraction
from math import comb

import pytest
from flint import fmpq

import exactfr
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._search import tuning
from exactfr._search.active_set import polyhedron
from exactfr._search.active_set.linear import highs, solving
from exactfr._search.active_set.linear.linear_program import Linear, Suggestion
from exactfr._search.active_set.linear.pivoting import ExactSimplex
from exactfr._search.active_set.rows import CONSTANT, Optimum, units, values

pytestmark = pytest.mark.filterwarnings("ignore::exactfr.DataWarning")


@pytest.fixture(params=["none", "highs", "barrier", "nonsense"])
def start(request, monkeypatch):
    rng = random.Random(0)

    def nonsense(problem, insists):
        rows = range(len(problem.rows))
        point = {j: fmpq(rng.randint(1, 9), 4) for j in range(problem.size)} | {CONSTANT: ONE}
        near = Optimum(point, [fmpq(rng.randint(0, 2)) for _ in rows])
        yield Suggestion(rng.sample(rows, rng.randint(0, len(rows))), [], near, 999)

    monkeypatch.setattr(tuning, "LINEAR_MOST_NONZEROS_UNAIDED", 10**9 if request.param == "none" else -1)
    if request.param == "nonsense":
        monkeypatch.setattr(highs, "suggestions", nonsense)
    if request.param == "barrier":
        balanced = solving.balanced
        monkeypatch.setattr(
            solving,
            "balanced",
            lambda problem: balanced(problem)._replace(is_rescaled=True, fits_doubles=False),
        )


def planted(seed, spread=0):
    """A degenerate program, its value, and the dimension of its primal face. Scales span 10^±spread."""
    rng = random.Random(seed)
    size, held = rng.randint(4, 9), rng.randint(0, 2)
    A = [[rng.choice([-2, -1, 0, 0, 1, 3]) for _ in range(size)] for _ in range(rng.randint(1, 4))]
    x, slack = map(list, zip(*(rng.choice([(0, 0), (2, 0), (0, 3)]) for _ in range(size))))
    x[:held], x[-1], slack[-1] = [0] * held, 2, 0
    # The last column lets all others grow, but for the first few, which one more equation holds at 0.
    A = [[*row[:-1], -sum(row[held:-1])] for row in A] + [[1] * held + [0] * (size - held)]
    y = [rng.randint(-2, 2) for _ in A]
    c = [s + sum(q * row[j] for q, row in zip(y, A)) for j, s in enumerate(slack)]
    b = [sum(q * amount for q, amount in zip(row, x)) for row in A]
    across, down = ([Fraction(10) ** rng.randint(-spread, spread) for _ in line] for line in (c, b))
    problem = exactfr.Problem(
        [("nonneg", size)],
        [q * unit for q, unit in zip(c, across)],
        [[q * unit * factor for q, unit in zip(row, across)] for row, factor in zip(A, down)],
        [q * factor for q, factor in zip(b, down)],
    )
    return problem, sum(q * amount for q, amount in zip(c, x)), size - held


@pytest.mark.parametrize("spread", [0, 650])
@pytest.mark.parametrize("seed", range(4))
def test_a_planted_value_and_face_are_found(start, seed, spread):
    problem, value, dimension = planted(seed, spread)
    result = exactfr.solve(problem)
    assert (result.primal.value, result.dual.value, result.primal.face) == (value, value, [dimension])


@pytest.mark.parametrize(
    ("hair", "status"), [(1, "strongly_feasible"), (0, "weakly_feasible"), (-1, "strongly_infeasible")]
)
@pytest.mark.parametrize("places", [12, 80])
def test_a_hair_decides_the_status(start, hair, places, status):
    """0 ≤ y ≤ 1, and y0 + y1 + y2 ≥ 3 less the hair."""
    A = [[[*(int(i == j) for i in range(3)), *(-int(i == j) for i in range(3)), -1]] for j in range(3)]
    c = [1, 1, 1, 0, 0, 0, Fraction(hair, 10**places) - 3]
    result = exactfr.solve(exactfr.Problem([("nonneg", 7)], c, A, [-1, -2, -3]))
    assert result.dual.status == status
    assert hair < 0 or result.dual.value == Fraction(3 * hair, 10**places) - 6


def test_the_bound_on_a_perfect_code_is_its_size():
    """Delsarte's program for length 63 and distance 3, whose data have up to 18 digits."""
    n = 63

    def krawtchouk(k, i):
        return sum((-1) ** j * comb(i, j) * comb(n - i, k - j) for j in range(k + 1))

    distances, degrees = range(3, n + 1), range(1, n + 1)
    A = [[[-krawtchouk(k, i) for k in degrees], [-int(i == j) for j in distances]] for i in distances]
    cone = [("nonneg", n), ("nonneg", len(distances))]
    problem = exactfr.Problem(cone, [[comb(n, k) for k in degrees], None], A, [1] * len(distances))
    assert 1 + exactfr.solve(problem).dual.value == 2**57


def test_pivots_end_where_the_rule_of_first_choice_would_cycle(monkeypatch):
    """Beale's example from its slack basis, by the largest multiplier and the first of tied rows."""
    table = [["-1/4", 8, 1, -9], ["-1/2", 12, "1/2", -3]]
    rows = [{j: fmpq(q) for j, q in enumerate(row)} for row in table] + [{2: -ONE, CONSTANT: ONE}]
    cost = dict(enumerate(map(fmpq, ["-3/4", 20, "-1/2", 6])))
    monkeypatch.setattr("exactfr._search.active_set.linear.pivoting.scale_of", lambda _: ONE)
    simplex, cycled = ExactSimplex(Linear(4, cost, units(4) + rows, 0), Suggestion([0, 1, 2, 3], [])), []

    def first(ratios, _):
        cycled.append(simplex._is_cycling)
        assert len(cycled) < 100
        return min((ratio, i) for i, ratio in ratios.items())

    monkeypatch.setattr(simplex, "_least", first)
    assert values([cost], simplex.optimum().point) == [fmpq(-5, 4)]
    assert any(cycled)


def test_data_may_lie_in_a_number_field(start):
    """Maximise x + y with x, y ≥ 0, x + √2·y ≤ 2, √2·x + y ≤ 2 and x = y, the last as two inequalities."""
    root = NumberField([fmpq(-2), fmpq(0), fmpq(1)], fmpq(1), fmpq(2)).number([fmpq(0), fmpq(1)])
    rows = [{0: -ONE, 1: -root, CONSTANT: fmpq(2)}, {0: -root, 1: -ONE, CONSTANT: fmpq(2)}, *units(2)]
    problem = Linear(2, {0: -ONE, 1: -ONE}, [*rows, {0: root, 1: -root}, {0: -ONE, 1: ONE}], 0)
    assert solving.linear_optimum(problem).point == {0: 2 * root - 2, 1: 2 * root - 2, CONSTANT: ONE}
    point, multipliers = polyhedron.polyhedron_of(problem)
    assert [q > 0 for q in values(problem.rows, point)] == [True] * 4 + [False] * 2
    assert multipliers[:4] == [0] * 4 and multipliers[5] == root * multipliers[4] > 0


def test_a_thin_polyhedron_does_not_cost_a_program_for_each_row(monkeypatch):
    """Forty unknowns share 1e-30, and one more is held at 0."""
    monkeypatch.setattr(tuning, "LINEAR_MOST_NONZEROS_UNAIDED", 10**9)
    solved = []
    monkeypatch.setattr(
        polyhedron, "linear_optimum", lambda lp: solved.append(lp) or solving.linear_optimum(lp)
    )
    rows = [*units(41), dict.fromkeys(range(40), -ONE) | {CONSTANT: fmpq(1, 10**30)}, {40: -ONE}]
    point, _ = polyhedron.polyhedron_of(Linear(41, {}, rows, 0))
    assert [i for i, q in enumerate(values(rows, point)) if q <= 0] == [40, 42] and len(solved) <= 5
