"""Large programs are answered on the sparse path alone, and with the answers that are known."""

from dataclasses import replace

import pytest
import sparse_problems as kinds
from flint import fmpq
from forcing import forbid_rescaled, prefer_sparse
from scipy.optimize import linprog

from exactfr._kernel.program import SIDES
from exactfr._search import tuning
from exactfr._search.driver.goals import Options
from exactfr._search.driver.order import solve_stages
from exactfr._search.oracles.guided import GuidedOracle
from exactfr._search.paths.sparse import augmented, starts
from exactfr._search.paths.sparse.flat_program import FlatProgram
from exactfr._search.paths.sparse.schur import Schur


@pytest.fixture
def sparse_only(monkeypatch):
    prefer_sparse(monkeypatch)
    forbid_rescaled(monkeypatch)


def claims(program, **options):
    *_, last = solve_stages(program, Options(partial_results=False, **options))
    return [last.proof.sides[side].claim for side in SIDES]


def ends(claim):
    return claim.bounds or (claim.value, claim.value)


def test_a_large_program_takes_the_path_by_itself(monkeypatch):
    forbid_rescaled(monkeypatch)
    primal, dual = claims(kinds.max_cut(120, kinds.random_graph(120, 5)))
    assert (primal.face, dual.face, primal.bounds) == ([120], [120], dual.bounds)
    low, high = primal.bounds
    assert 0 < high - low <= abs(low) / 10**12


@pytest.mark.parametrize("digits", [3, 12, 22])
def test_theta_of_the_pentagon_is_the_root_of_five(sparse_only, digits):
    for claim in claims(kinds.lovasz_theta(5, kinds.cycle(5)), digits=digits, max_degree=1):
        low, high = claim.bounds
        assert high**2 < 5 < low**2
        assert high - low <= abs(low) / 10**digits


SMALL = {
    "bisection": kinds.bisection(9, kinds.random_graph(9, 4)),
    "assignment": kinds.assignment(3),
    "control": kinds.control(3),
    "plate": kinds.plate(3),
    "largest lobe": kinds.antenna(2, 5),
    "all lobes": kinds.antenna(2, 5, "root-square"),
    "schedule": kinds.schedule(3, 2),
    "flow": kinds.flow(3),
    "flow at capacity": kinds.flow(3, supply=4),
    "flow past capacity": kinds.flow(3, supply=5),
    "no objective": replace(kinds.assignment(3), c={}),
    "no right side": replace(kinds.max_cut(5, kinds.cycle(5)), b=[fmpq()] * 5),
}


@pytest.mark.parametrize("name", SMALL)
def test_it_agrees_with_the_rescaled_path(monkeypatch, name):
    rescaled = claims(SMALL[name], oracle=GuidedOracle(), max_degree=1)
    prefer_sparse(monkeypatch)
    forbid_rescaled(monkeypatch)
    for found, wanted in zip(claims(SMALL[name], max_degree=1), rescaled):
        assert (found.status, found.face, found.unbounded) == (wanted.status, wanted.face, wanted.unbounded)
        if wanted.bounds or wanted.value is not None:
            assert ends(found)[0] <= ends(wanted)[1]
            assert ends(wanted)[0] <= ends(found)[1]


def test_a_face_that_no_constraint_shows_is_found(sparse_only):
    primal, _ = claims(kinds.assignment(5), status_only=True)
    assert (primal.status, primal.face) == ("weakly_feasible", [17])


def test_a_value_of_zero_gets_twice_the_digits(sparse_only):
    low, high = ends(claims(kinds.copositive(5), digits=8)[0])
    assert low <= 0 <= high <= low + fmpq(1, 10**16)


def test_a_large_linear_program_gets_its_exact_value(sparse_only):
    program = kinds.flow(12, supply=3)
    keys = sorted(set().union(*program.A))
    c, *rows = ([float(member.get(key, 0)) for key in keys] for member in (program.c, *program.A))
    wanted = linprog(c, A_eq=rows, b_eq=list(map(float, program.b))).fun  # a whole number, for a network
    assert [claim.value for claim in claims(program)] == [round(wanted)] * 2


@pytest.mark.parametrize("first_method", [0, 1, 2])
def test_each_sparse_factorisation_reaches_the_value_from_a_cold_start(
    sparse_only, monkeypatch, first_method
):
    monkeypatch.setattr(augmented, "_METHODS", augmented._METHODS[first_method:])
    monkeypatch.setattr(starts, "_from_clarabel", lambda _: None)
    monkeypatch.setattr(FlatProgram, "suits_sparse_factors", True)
    monkeypatch.setattr(Schur, "matrix", lambda *_: pytest.fail("a dense matrix was formed"))
    # The point of the plane Σ x = 9 that is nearest to (1, …, 1, 0, 0), in a long cone and a free block.
    equations = [([(0, 1 + k, 1), (1, k, -1)], -(k < 7)) for k in range(9)]
    equations.append(([(1, k, 1) for k in range(9)], 9))
    low, high = ends(claims(kinds.program([("soc", 10), ("free", 9)], [(0, 0, 1)], equations))[0])
    assert low <= fmpq(2, 3) <= high <= low + low / 10**12


def test_equations_that_rounding_has_made_independent_count(sparse_only):
    """The third would be the sum of the others but for 10⁻¹³, and so it forces X₂₂ = 0."""
    first, second = [(0, 0, 1), (0, 2, 1)], [(0, 1, 1), (0, 2, 1)]
    third = [*first, *second, (0, 2, fmpq(1, 10**13))]
    program = kinds.program([("psd", 3)], [(0, 2, -1)], [(first, 1), (second, 1), (third, 2)])
    primal, _ = claims(program)
    assert (primal.face, primal.value) == ([2], 0)


@pytest.mark.parametrize("kind", ["free", "zero"])
def test_inconsistent_equations_are_refuted(sparse_only, kind):
    twins = [([(0, 0, 1), (1, 0, 1), (1, 1, 1)], 1), ([(0, 0, 2), (1, 0, 2), (1, 1, 2)], 3)]
    primal, dual = claims(kinds.program([("psd", 2), (kind, 2)], [(0, 1, 1), (1, 0, 1)], twins))
    assert primal.status == "strongly_infeasible"
    assert dual.status == "strongly_infeasible" if kind == "free" else dual.unbounded


def test_the_digits_of_doubles_are_kept_first_and_progress_counts_them(sparse_only, monkeypatch):
    monkeypatch.setattr(tuning, "DEAR_STEP_WORK", 0)
    said = []
    stages = solve_stages(
        kinds.max_cut(20, kinds.random_graph(20, 4)), Options(digits=14, progress=said.append)
    )
    bounds = [stage.proof.sides["primal"].claim.bounds for stage in stages]
    first, last = (float((high - low) / -low) for low, high in filter(None, bounds))
    assert 1e-7 >= first > 1e-14 >= last
    counts = [int(line.split()[3]) for line in said if line.startswith("closing the gap")]
    assert counts == sorted(set(counts))
    assert counts[-1] >= 14


def test_a_simple_value_is_exact_at_a_size_that_only_this_path_reaches(monkeypatch):
    forbid_rescaled(monkeypatch)
    assert claims(kinds.max_cut(190, kinds.cycle(190)))[0].value == -380


def test_a_relaxation_with_no_symmetry_and_no_interior_is_exact(monkeypatch):
    wanted, _ = claims(kinds.assignment(4), oracle=GuidedOracle())
    prefer_sparse(monkeypatch)
    forbid_rescaled(monkeypatch)
    primal, _ = claims(kinds.assignment(4))
    assert wanted.value is not None
    assert (primal.status, primal.value) == ("weakly_feasible", wanted.value)
