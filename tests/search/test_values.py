"""Exact values, enclosures, and what happens when search cannot go on."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from planted import DATA, disguised

import exactfr
from exactfr._search.paths.rescaled import frame


def least_eigenvalue(matrix):
    return exactfr.Problem([("psd", len(matrix))], [matrix], [[np.identity(len(matrix), dtype=int)]], [1])


def random_symmetric(order, rng):
    upper = np.triu([[rng.randint(-3, 3) for _ in range(order)] for _ in range(order)])
    return upper + np.triu(upper, 1).T


def generic(order, count, rng):
    """Strictly feasible at x = I and y = 0."""
    members = [random_symmetric(order, rng) for _ in range(count)]
    root = random_symmetric(order, rng)
    c = root @ root + np.identity(order, dtype=int)
    return exactfr.Problem([("psd", order)], [c], [[m] for m in members], [m.trace() for m in members])


@pytest.mark.parametrize("order", [3, 7, 12])
def test_an_eigenvalue_is_found_exactly_up_to_degree_12(order):
    matrix = random_symmetric(order, random.Random(order))
    value = exactfr.solve(least_eigenvalue(matrix), side="dual").dual.value
    assert list(value.minimal_polynomial) == sympy.Matrix(matrix).charpoly().all_coeffs()[::-1]
    assert float(value) == pytest.approx(np.linalg.eigvalsh(matrix)[0])


def test_past_the_degree_allowed_there_are_bounds():
    matrix = random_symmetric(7, random.Random(7))
    exact = exactfr.solve(least_eigenvalue(matrix)).dual.value
    dual = exactfr.solve(least_eigenvalue(matrix), max_degree=6).dual
    assert dual.value is None and dual.attained and dual.bounds[0] < exact < dual.bounds[1]


def test_parts_in_different_fields_meet_in_one():
    parts = [least_eigenvalue([[1, 1], [1, -1]]), least_eigenvalue([[1, 2], [2, -1]])]
    problem, shift = disguised(parts, random.Random(0))
    assert (
        sympy.simplify(
            sympy.sympify(exactfr.solve(problem).primal.value - shift) + sympy.sqrt(2) + sympy.sqrt(5)
        )
        == 0
    )


def test_an_irrational_face_and_a_value_in_a_larger_field():
    parts = [
        exactfr.load(DATA / "textbook" / f"{name}.json")
        for name in ("only-point-is-sqrt2", "quintic-eigenvalue")
    ]
    problem, shift = disguised(parts, random.Random(0), 1)
    dual = exactfr.solve(problem, side="dual").dual
    assert (dual.status, len(dual.value.minimal_polynomial) - 1) == ("weakly_feasible", 10)
    assert dual.value == shift + sum(exactfr.solve(part).dual.value for part in parts)


@pytest.mark.parametrize("digits", [1, 12, 100])
def test_bounds_are_as_tight_as_asked_and_no_longer_than_needed(digits):
    result = exactfr.solve(DATA / "textbook" / "irrational-sqrt2.json", digits=digits, max_degree=1)
    for low, high in (result.primal.bounds, result.dual.bounds):
        assert low**2 < 2 < high**2 and high - low <= high / 10**digits
        assert max(low.denominator, high.denominator) <= 10 ** (digits + 6)


def test_a_generic_problem_is_enclosed_and_attained():
    result = exactfr.solve(generic(8, 12, random.Random(0)), digits=30)
    low, high = result.primal.bounds
    assert result.stopped is None and result.primal.attained and result.dual.attained
    assert 0 < high - low <= abs(high) / 10**30 and result.dual.bounds == (low, high)


def test_the_digits_are_those_of_the_model():
    """With the offset, the value is about 1e-9."""
    offset = Fraction(1414213563, 10**9)
    eigenvalue = least_eigenvalue([[1, 1], [1, -1]])
    problem = exactfr.Problem(eigenvalue.cone, eigenvalue.c, eigenvalue.A, [1], model=("primal", 1, offset))
    low, high = exactfr.solve(problem, max_degree=1).model.bounds
    assert 0 < high - low <= high / 10**12


@pytest.mark.parametrize("size", [Fraction(10**3000 + 1), Fraction(1, 10**3000 + 1)], ids=["huge", "tiny"])
def test_data_of_very_different_sizes(size):
    problem = exactfr.Problem([("psd", 2)], [[[0, size], [size, 0]]], [[[[1, 0], [0, 1]]]], [1])
    assert exactfr.solve(problem).primal.value == -size
    pinned = exactfr.Problem([("psd", 2)], [[[1, 0], [0, 0]]], [[[[1, 0], [0, 0]]]], [size])
    assert exactfr.solve(pinned).primal.value == size


def test_nine_squarings_do_not_make_the_guesses_multiply():
    count = 9
    c = {"sparse": [[0, 0, -2]] + [[k + 1, 0, 0, 1] for k in range(count)]}
    members = [[[0, 0, -1]]] + [[[k + 1, 1, 1, -1]] for k in range(count)]
    for k in range(count):
        members[k].append([k + 1, 0, 1, -1])
    cone = [("nonneg", 1)] + [("psd", 2)] * count
    problem = exactfr.Problem(cone, c, [{"sparse": m} for m in members], [0] * count + [-1])
    assert exactfr.solve(problem).dual.value == -(2**2**count)


@pytest.fixture
def broken_doubles(monkeypatch):
    def fail(rows):
        raise np.linalg.LinAlgError("SVD did not converge")

    monkeypatch.setattr(frame, "_orthonormalised", fail)


def test_a_breakdown_of_doubles_is_undecided(broken_doubles):
    with pytest.raises(exactfr.UndecidedError, match="floating point"):
        exactfr.solve(generic(3, 2, random.Random(0)), side="primal", oracle="guided")


@pytest.mark.parametrize(("name", "square"), [("lp-implicit-equalities", 0), ("irrational-sqrt2", 2)])
def test_the_automatic_choice_goes_on_without_doubles(broken_doubles, name, square):
    result = exactfr.solve(DATA / "textbook" / f"{name}.json")
    assert result.stopped is None and result.primal.value**2 == square and result.gap == 0
