"""Spans and short bases, against FLINT's dense matrices."""

import random

import pytest
from flint import fmpq, fmpq_mat, fmpz_mat

from exactfr._algebra.lattice import short_basis
from exactfr._algebra.span import Span
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.numbers import ONE, ZERO


def random_vectors(rng, count, width, rank, density):
    def entries(size):
        return [rng.randint(-9, 9) * (rng.random() < density) for _ in range(size)]

    rows = fmpq_mat(count, rank, entries(count * rank)) * fmpq_mat(rank, width, entries(rank * width))
    return rows, [{i: q for i, q in enumerate(row) if q} for row in rows.tolist()]


@pytest.mark.parametrize("density", [0.2, 1])
@pytest.mark.parametrize("seed", range(5))
def test_a_span_knows_its_members_and_relations(seed, density):
    rows, vectors = random_vectors(random.Random(seed), 12, 15, 8, density)
    span, target = Span(vectors), combine((fmpq(k, 3), vector) for k, vector in enumerate(vectors))
    assert len(span.independent) == rows.rank() == len(vectors) - len(span.relations())
    assert not any(combine((q, vectors[k]) for k, q in relation.items()) for relation in span.relations())
    assert combine((q, vectors[k]) for k, q in span.express(target).items()) == target
    assert span.express(target | {99: ONE}) is None


@pytest.mark.parametrize("count", [3, 7])
def test_a_short_basis_undoes_a_scrambling(count):
    rng = random.Random(count)
    short = fmpz_mat(count, 9, [rng.randint(-2, 2) for _ in range(9 * count)])
    long = fmpz_mat(count, count, [rng.randint(-(10**6), 10**6) for _ in range(count**2)]) * short
    found = short_basis([{i: fmpq(n) for i, n in enumerate(row) if n} for row in long.tolist()])
    rows = fmpq_mat([[vector.get(i, ZERO) for i in range(9)] for vector in found])
    assert rows.rref() == fmpq_mat(short).rref() and max(map(abs, rows.entries())) <= 4
