"""No problem falls between the paths: each is forced on all planted ones, and each hand-over is stalled."""

import random
from fractions import Fraction
from itertools import count, pairwise

import numpy as np
import pytest
import sparse_problems as kinds
from flint import fmpq
from forcing import prefer_sparse, without_pivots
from planted import DATA, disguised
from test_known_answers import CASES, assert_answers

import exactfr
from exactfr._errors import UndecidedError
from exactfr._kernel.program import SIDES
from exactfr._search import active_set, tuning
from exactfr._search.driver import driver
from exactfr._search.driver.goals import Options
from exactfr._search.driver.order import solve_stages
from exactfr._search.paths.protocol import Stall
from exactfr._search.paths.rescaled.following import RescaledPairs, RescaledRays
from exactfr._search.paths.sparse.following import SparsePairs, SparseRays
from exactfr._search.presolve.symmetry import merge_symmetric

PLANTED = [name for name in CASES if name.startswith("planted/")]
GENERIC = kinds.max_cut(12, kinds.random_graph(12, 5))


@pytest.mark.parametrize("force", [without_pivots, prefer_sparse])
@pytest.mark.parametrize("name", PLANTED)
def test_either_path_gets_a_planted_answer(name, force, monkeypatch):
    force(monkeypatch)
    assert_answers(exactfr.solve(DATA / name, degree="--degree" in CASES[name].get("flags", [])), CASES[name])


def stall_past(monkeypatch, path, depth):
    step = path.step

    def stalling(self, *arguments):
        if self.depth > depth:
            raise Stall("injected")
        step(self, *arguments)

    monkeypatch.setattr(path, "step", stalling)


def first_depths(monkeypatch, path):
    depths, begin = [], path.__init__

    def noting(self, *arguments):
        begin(self, *arguments)
        depths.append(self.depth)

    monkeypatch.setattr(path, "__init__", noting)
    return depths


def last_claims(stages):
    """Also the error that ends them, if any."""
    seen = []
    try:
        seen.extend(stages)
    except UndecidedError as error:
        return [seen[-1].proof.sides[side].claim for side in SIDES], error
    return [seen[-1].proof.sides[side].claim for side in SIDES], None


@pytest.mark.parametrize(
    "program", [GENERIC, kinds.antenna(2, 5), kinds.control(3)], ids=["matrix", "cones", "control"]
)
def test_the_rescaled_path_goes_on_from_where_the_sparse_one_stalls(program, monkeypatch):
    prefer_sparse(monkeypatch)
    stall_past(monkeypatch, SparsePairs, 30)
    depths = first_depths(monkeypatch, RescaledPairs)
    (primal, _), error = last_claims(solve_stages(program, Options(digits=20, max_degree=1)))
    low, high = primal.bounds
    assert error is None
    assert high - low <= abs(low) / 10**20
    assert depths[0] > 10


def test_a_search_for_a_face_goes_on_from_where_it_stalls(monkeypatch):
    prefer_sparse(monkeypatch)
    monkeypatch.setattr(tuning, "FIRST_SPARSE_LOOK_BITS", 1000)
    stall_past(monkeypatch, SparseRays, 15)
    depths = first_depths(monkeypatch, RescaledRays)
    (primal, _), error = last_claims(solve_stages(kinds.assignment(4), Options(status_only=True)))
    assert (primal.face, error) == ([10], None)
    assert max(depths) > 8


@pytest.mark.parametrize("path", [SparseRays, SparsePairs])
def test_a_path_that_stalls_at_once_hands_over_too(path, monkeypatch):
    prefer_sparse(monkeypatch)
    stall_past(monkeypatch, path, -np.inf)
    (primal, _), error = last_claims(solve_stages(kinds.lovasz_theta(6, kinds.cycle(6)), Options()))
    assert (primal.status, primal.value, error) == ("strongly_feasible", -3, None)


@pytest.mark.parametrize("force", [without_pivots, prefer_sparse])
def test_when_the_last_path_stalls_its_best_pair_is_kept(force, monkeypatch):
    force(monkeypatch)
    stall_past(monkeypatch, SparsePairs, 25)
    stall_past(monkeypatch, RescaledPairs, 30)
    (primal, dual), error = last_claims(solve_stages(GENERIC, Options(digits=30, effort=1000)))
    low, high = primal.bounds
    assert "injected" in str(error)
    assert dual.bounds == primal.bounds
    assert high - low < abs(low) / 1000


def test_the_symbolic_oracle_goes_on_when_both_paths_stall(monkeypatch):
    prefer_sparse(monkeypatch)
    for path in (SparsePairs, RescaledPairs):
        stall_past(monkeypatch, path, -np.inf)
    assert exactfr.solve(DATA / "textbook/irrational-sqrt2.json").primal.value ** 2 == 2


def fails(*_):
    raise UndecidedError("injected")


@pytest.mark.parametrize(
    ("question", "answer"),
    [
        ("reduction", fails),
        ("optimal_pair", fails),
        ("optimal_pair", lambda _: {"primal": {}, "dual": [fmpq()] * 25}),
    ],
    ids=["no status", "no optimum", "a wrong optimum"],
)
def test_the_paths_go_on_when_pivots_fail_and_no_stage_has_less(question, answer, monkeypatch):
    program = kinds.flow(3)
    (wanted, _), _ = last_claims(solve_stages(program, Options()))
    monkeypatch.setattr(active_set.ActiveSet, question, answer)
    stages = [stage.proof.sides for stage in solve_stages(program, Options())]
    assert stages[-1]["primal"].claim.value == wanted.value is not None
    assert all(before.keys() <= after.keys() for before, after in pairwise(stages))


def test_a_larger_field_keeps_what_is_known(monkeypatch):
    """The only feasible point needs √2, and the optimum √5."""
    parts = [
        exactfr.load(DATA / f"textbook/{name}.json") for name in ("only-point-is-sqrt2", "theta-of-pentagon")
    ]
    problem, _ = disguised(parts, random.Random(0), 0)
    asked, reduce_side = [], driver.reduce_side

    def noting(program, side, *more, **keywords):
        asked.append(side if program is problem._program else None)
        return reduce_side(program, side, *more, **keywords)

    monkeypatch.setattr(driver, "reduce_side", noting)
    stages = list(solve_stages(problem._program, Options()))
    assert [asked.count(side) for side in SIDES] == [1, 1]
    assert sorted({stage.proof.field.degree for stage in stages if stage.proof.field}) == [2, 4]
    assert stages[-1].proof.sides["primal"].claim.value is not None


def test_effort_is_counted_in_steps_and_never_read_from_a_clock(monkeypatch):
    def solved(**options):
        return last_claims(solve_stages(GENERIC, Options(**options)))

    unhurried = solved()
    for clock in ("monotonic", "perf_counter", "process_time", "time"):
        monkeypatch.setattr(f"time.{clock}", count(step=1000.0).__next__)
    assert solved() == unhurried
    (primal, _), error = solved(effort=4)
    assert (primal.status, primal.bounds) == ("strongly_feasible", None)
    assert "steps" in str(error)


@pytest.mark.parametrize(
    ("program", "left"),
    [
        (kinds.lovasz_theta(9, kinds.cycle(9)), 2),
        (kinds.max_cut(10, kinds.cycle(10)), 1),
        (kinds.max_cut(12, [(i, i + 1) for i in range(11)]), 6),
        (kinds.lovasz_theta(12, kinds.random_graph(12, 5)), None),
    ],
)
def test_symmetry_leaves_one_constraint_an_orbit(program, left):
    assert len(merge_symmetric(program).program.A) == (left or len(program.A))


def test_a_symmetry_that_only_doubles_would_see_is_not_used():
    program = kinds.max_cut(10, kinds.cycle(10))
    for k, key in enumerate(program.c):
        program.c[key] += fmpq(k * k, 10**30)
    assert merge_symmetric(program).program is program


def test_the_bounded_real_lemma_in_doubles():
    cp = pytest.importorskip("cvxpy")
    rng, two, zero = np.random.default_rng(0), np.eye(2), np.zeros((2, 2))
    a, b, c = (
        rng.standard_normal((8, 8)) - 4 * np.eye(8),
        rng.standard_normal((8, 2)),
        rng.standard_normal((2, 8)),
    )
    p, gain = cp.Variable((8, 8), symmetric=True), cp.Variable()
    lemma = cp.bmat([[a.T @ p + p @ a, p @ b, c.T], [b.T @ p, -gain * two, zero], [c, zero, -gain * two]])
    problem = cp.Problem(cp.Minimize(gain), [p >> 0, lemma << 0])
    low, high = exactfr.from_cvxpy(problem).solve().bounds
    assert high - low < Fraction(1, 10**11)
    assert float(low) == pytest.approx(problem.solve(solver="CLARABEL"), rel=1e-5)
