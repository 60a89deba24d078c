"""The sparse route's arithmetic, each piece against exact or dense arithmetic."""

import random
from fractions import Fraction

import numpy as np
import pytest
import sparse_problems as kinds
from flint import fmpq, fmpq_mat

from exactfr._search import tuning
from exactfr._search.paths.sparse import schur
from exactfr._search.paths.sparse.cholesky import Cholesky, ImpreciseError
from exactfr._search.paths.sparse.flat_program import FlatProgram, Rationals
from exactfr._search.paths.sparse.wide import Wide, bits_at
from exactfr._search.presolve.forms import Presolver
from exactfr._search.presolve.pieces import split

fractions = np.vectorize(Fraction, otypes=[object])


def exact(wide):
    return sum(map(fractions, wide.terms))


@pytest.mark.parametrize("depth", [0, 1, 2, 3, 6])
def test_sums_and_products_keep_the_bits_of_their_depth(depth):
    rng = random.Random(depth)
    numbers = [fmpq(rng.randint(-999, 999), rng.randint(500, 999)) for _ in range(128)]
    left, right = (Rationals(numbers).at(depth).each(lambda term: term.reshape(2, 8, 8))[k] for k in (0, 1))
    a, b = np.array([Fraction(int(q.p), int(q.q)) for q in numbers]).reshape(2, 8, 8)
    for found, wanted in ((left @ right, a @ b), (left * right, a * b), (left @ right - left, a @ b - a)):
        assert np.abs(exact(found) - wanted).max() < 2.0 ** (7 - bits_at(depth))


def test_a_system_far_beyond_doubles_is_solved_at_a_sufficient_depth():
    order = 22  # the condition number is about 10³¹
    hilbert = [fmpq(1, i + j + 1) for i in range(order) for j in range(order)]
    ones = Wide([np.ones(order)], 4)

    def matrix(depth):
        return Rationals(hilbert).at(depth).each(lambda term: term.reshape(order, order))

    with pytest.raises(ImpreciseError):
        Cholesky(matrix(0))
    factor = Cholesky(matrix(4))
    wanted = fmpq_mat(order, order, hilbert).solve(fmpq_mat(order, 1, [1] * order)).entries()
    assert factor.backward(factor.forward(ones), 4).near == pytest.approx(list(map(float, wanted)), rel=1e-4)


MIXED = {
    "thin and thick": kinds.bisection(60, kinds.random_graph(60, 4)),
    "thick of two sizes": kinds.control(9),
    "off the diagonal": kinds.assignment(6),
    "many blocks": kinds.copositive(5),
    "second-order": kinds.antenna(4, 9),
}


@pytest.mark.parametrize("small_block", [0, 10**9])
@pytest.mark.parametrize("name", MIXED)
def test_the_schur_complement_is_the_gram_matrix_of_the_scaled_constraints(name, small_block, monkeypatch):
    monkeypatch.setattr(tuning, "SCHUR_SMALL_BLOCK", small_block)
    data = FlatProgram(Presolver().sparse_form(split(MIXED[name])))
    unit, rows = data.layout.unit_scaling(), data.A.near.toarray()[:, : data.layout.size]
    noise = np.random.default_rng(0).standard_normal((2, len(rows))) @ rows
    scaling = unit.at(*(unit.identity + z / (2 * np.abs(unit.extremes(z)).max()) for z in noise))
    scaled = np.array([scaling.from_dual(Wide([row], 0)).near for row in rows])
    for depth in (0, 1):
        found = schur.Schur(data, scaling).matrix(scaling, depth).near
        assert np.allclose(found, scaled @ scaled.T, rtol=1e-9, atol=1e-11)
