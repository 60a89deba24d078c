"""Rounding down may fail to confirm a definite matrix, and must never confirm another."""

import random
from fractions import Fraction

import pytest
from flint import fmpq
from plain_algebra import exact, semidefinite_rank

from exactfr._kernel.arithmetic import definite, dominance
from exactfr._kernel.arithmetic.definite import null_vectors
from exactfr._kernel.arithmetic.elements import matrix_part
from exactfr._kernel.arithmetic.elimination import NegativeDirectionError
from exactfr._kernel.arithmetic.minorant import Minorant
from exactfr._kernel.arithmetic.subspace import Subspace


def is_confirmed(m, bits):
    if not all(row[i] for i, row in enumerate(m)):
        return False
    try:
        return Minorant(matrix_part(exact(m)), range(len(m)), bits, lambda cost: None).eliminate_short_rows()
    except OverflowError:
        return False


def nearly_singular(rng, order, edges, shift):
    """A sum of squares that all vanish on one vector, plus shift·I. It is far from diagonally dominant."""
    null = [Fraction(rng.choice([-1, 1]) * rng.randint(1, 30), rng.randint(1, 30)) for _ in range(order)]
    m = [[shift * (i == j) for j in range(order)] for i in range(order)]
    path = [(i - 1, i) for i in range(1, order)]
    for i, j in path + [rng.sample(range(order), 2) for _ in range(edges)]:
        for a, p in ((i, null[j]), (j, -null[i])):
            for b, q in ((i, null[j]), (j, -null[i])):
                m[a][b] += p * q
    return m


@pytest.mark.parametrize("bits", [2, 5, 9, 14, 30])
def test_no_precision_confirms_what_is_not_definite(bits):
    confirmed = 0
    for seed in range(150):
        rng = random.Random(seed)
        order = rng.randint(2, 7)
        shift = Fraction(rng.choice([-1, 0, 1]) * 2**12, 2 ** rng.randint(0, 2 * bits + 12))
        m = nearly_singular(rng, order, 3, shift)
        if is_confirmed(m, bits):
            confirmed += 1
            assert semidefinite_rank(m) == order
    assert confirmed or bits == 2


@pytest.mark.parametrize("edges", [20, 900], ids=["eliminated whole", "with a dense remainder"])
def test_a_margin_of_twenty_digits_is_seen_without_exact_elimination(edges, monkeypatch):
    monkeypatch.setattr(definite, "_HEAD_START", 10**30)
    monkeypatch.setattr(definite, "SymmetricElimination", None)
    above, below = (nearly_singular(random.Random(0), 90, edges, Fraction(sign, 10**20)) for sign in (1, -1))
    assert null_vectors(matrix_part(exact(above)), range(90)) == []
    with pytest.raises(NegativeDirectionError):
        null_vectors(matrix_part(exact(below)), range(90))


def test_a_missing_diagonal_entry_is_zero():
    s = {(i, i): fmpq(1) for i in range(39)} | {(0, 39): fmpq(1, 10**40)}
    with pytest.raises(NegativeDirectionError):
        null_vectors(s, range(40))


def test_a_large_sparse_matrix_is_not_made_dense(monkeypatch):
    order = 3000
    band = {(i, i + k): fmpq(q) for k, q in enumerate([6, -4, 1]) for i in range(order - k)}
    monkeypatch.setattr(definite, "least_rank", None)
    monkeypatch.setattr(Minorant, "remainder", None)
    assert Subspace(order, [{i: fmpq(1)} for i in range(order)]).null_part(band).dimension == 0


@pytest.mark.parametrize("seed", range(10))
def test_dominance_of_a_triangle_is_that_of_the_whole_matrix(seed):
    rng = random.Random(seed)
    lower = [[rng.randint(-2, 2) for _ in range(i)] + [rng.randint(4, 9)] for i in range(4)]
    rest = [sum(abs(lower[max(i, j)][min(i, j)]) for j in range(4) if j != i) for i in range(4)]
    for spare in range(-3, 4):
        assert dominance._is_dominant(lower, spare) == all(lower[i][i] > rest[i] + spare for i in range(4))
