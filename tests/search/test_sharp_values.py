"""Exact values and one-sided bounds of the programs that computer-assisted proofs use."""

import json

import pytest
import sharp_problems as sharp
import sparse_problems as kinds
import sympy
from flint import fmpq
from forcing import forbid_rescaled, prefer_sparse

from exactfr._formats.json_write import proof_body_to_json
from exactfr._search import tuning
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.far import with_least_size
from exactfr._search.driver.goals import Options
from exactfr._search.driver.known import Known
from exactfr._search.driver.order import solve_stages
from exactfr._search.recover.recognise import averaged, fractions_near

a, b, c = sympy.symbols("a b c")
BROYDEN = sum(
    ((3 - 2 * x) * x - before - 2 * after + 1) ** 2 for before, x, after in ((0, a, b), (a, b, c), (b, c, 0))
)


def proof(program, **options):
    *_, last = solve_stages(program, Options(partial_results=False, **options))
    return last.proof


def value(program, **options):
    return proof(program, **options).sides["primal"].claim.value


@pytest.fixture(params=["sparse", "rescaled"])
def either_path(request, monkeypatch):
    if request.param == "sparse":
        prefer_sparse(monkeypatch)
        forbid_rescaled(monkeypatch)


@pytest.fixture(scope="module")
def mantel():
    return sharp.mantel()


def test_mantels_theorem_has_a_short_certificate(mantel, either_path):
    found = proof(mantel)
    assert found.sides["primal"].claim.value == fmpq(1, 2)
    assert len(json.dumps(proof_body_to_json(found))) < 20_000


@pytest.mark.parametrize(("rank", "count"), [(3, 40), (8, 20), (12, 60)])
def test_an_optimum_that_is_not_unique_is_rounded_within_its_face(rank, count, either_path):
    program, wanted = sharp.planted_optimum(16, rank, count)
    assert value(program) == wanted


def test_an_irrational_optimum_comes_from_either_path(either_path):
    found = value(sharp.chained_bell(2, 2))
    assert found * found == 8


def test_a_quartic_value_needs_no_flag():
    found = value(sharp.chained_bell(5, 1))
    assert (found * found - 125) * found * found + 3125 == 0


def test_exact_goes_on_where_the_default_stops():
    program = kinds.lovasz_theta(23, kinds.cycle(23))
    assert value(program) is None
    theta = -value(program, exact=True)
    assert theta.field.degree == 11
    assert abs(theta - fmpq(1144619361, 10**8)) < fmpq(1, 10**8)


def test_binomial_coefficients_of_70_digits_need_no_rescaling():
    program, wanted = sharp.planted_optimum(5, 2, 7)
    assert value(sharp.in_binomial_units(program), exact=True) == wanted


def test_a_rational_sum_of_squares_is_kept_though_the_minimisers_are_irrational():
    claim = proof(sharp.least_of_polynomial(BROYDEN, [a, b, c]), at_most=fmpq(0)).sides["primal"].claim
    assert claim.bounds == (None, 0)


def test_one_minimiser_serves_where_their_mixture_has_too_high_a_degree():
    assert value(sharp.least_of_polynomial(BROYDEN, [a, b, c]), exact=True) == 0


@pytest.mark.parametrize("steps", [tuning.STEPS_ON_EASY_FACES, 0], ids=["by the value", "by itself"])
@pytest.mark.parametrize("excess", [0, fmpq(1, 100), fmpq(-1, 100), fmpq(1, 10**20), fmpq(-1, 10**20)])
@pytest.mark.parametrize("goal", ["at_most", "at_least"])
def test_a_bound_is_proved_or_refuted_by_one_end(goal, excess, steps, monkeypatch):
    monkeypatch.setattr(tuning, "STEPS_ON_EASY_FACES", steps)
    program, least = sharp.planted_optimum(6, 2, 8)
    low, high = proof(program, **{goal: least + excess}).sides["primal"].claim.bounds
    if excess > 0 or (excess == 0 and goal == "at_most"):
        assert low is None
        assert high < least + excess if excess else high == least
    else:
        assert high is None
        assert low > least + excess if excess else low == least


def test_an_unattained_irrational_value_has_a_least_size():
    """The multiplier of the sum of all entries must grow without end."""
    claim = (
        proof(kinds.bisection(9, kinds.random_graph(9, 4)), attainment=True, max_degree=1).sides["dual"].claim
    )
    assert (claim.attained, claim.no_optimum_below) == (None, 10**12)


def test_a_size_is_proved_where_the_cap_is_met_only_just():
    """Any feasible matrix has the trace 10³⁰ exactly."""
    known = Known(kinds.program([("psd", 2)], [], [([(0, 0, 1), (0, 1, 1)], 10**30)]).side("primal"))
    driver = Driver(known.own.program, Options())
    driver.record.add(with_least_size(known, [], fmpq(10) ** 30, driver))
    assert driver.record.checked().proof.sides["primal"].claim.no_point_below == 10**30


def test_zeros_and_simple_entries_do_not_vouch_for_a_long_fraction():
    root = fmpq(int(sympy.sqrt(2).evalf(40) * 2**60), 2**60)
    assert fractions_near([fmpq(0), fmpq(1, 2), fmpq(1), root], 50, 10) is None
    assert fractions_near([fmpq(0), fmpq(1, 3) + fmpq(1, 2**52)], 50, 10) == [0, fmpq(1, 3)]


def test_entries_that_a_symmetry_repeats_are_averaged():
    noise = [fmpq(k, 10**9) for k in range(-2, 3)]
    assert averaged([base + error for base in (1, 5) for error in noise]) == [1] * 5 + [5] * 5
