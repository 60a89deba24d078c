"""The sparse paths of a subspace agree with dense products, at orders on both sides of their thresholds."""

import random

import pytest
from flint import fmpq
from plain_algebra import congruent, dot, exact, plain, rank, semidefinite_rank, times

from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._kernel.arithmetic.edited_copies import replaced, without
from exactfr._kernel.arithmetic.elements import matrix_part
from exactfr._kernel.arithmetic.subspace import Subspace


def sparse_columns(vectors):
    return [{i: fmpq(q) for i, q in enumerate(v) if q} for v in vectors]


def dense_columns(space):
    return [plain([column.get(i, 0) for i in range(space.size)]) for column in space.columns]


def independent_vectors(rng, size, mixings):
    vectors = [[int(i == j) for i in range(size)] for j in range(size)]
    for _ in range(mixings):
        i, j = rng.sample(range(size), 2)
        vectors[i] = [rng.choice([1, 1, -2]) * a for a in vectors[i]] if i % 5 == 0 else vectors[i]
        vectors[i] = [a + b for a, b in zip(vectors[i], vectors[j])]
    chosen = rng.sample(vectors, size - rng.choice([0, 0, 1, size // 2]))
    return chosen if rank(chosen) == len(chosen) else independent_vectors(rng, size, mixings)


def sum_of_squares(vectors, size):
    return [[sum(v[i] * v[j] for v in vectors) for j in range(size)] for i in range(size)]


def sparse_form(rng, size):
    """Squares of e_i and e_i ± e_j, which make rows just dominant; often with one entry off by one."""
    vectors = [[0] * size for _ in range(rng.choice([size // 2, size, 2 * size]))]
    for v in vectors:
        for i in rng.sample(range(size), rng.choice([1, 2, 2, 2, 2])):
            v[i] = rng.choice([-1, 1])
    s = sum_of_squares(vectors, size)
    if rng.random() < 0.5:
        i = rng.randrange(size)
        j = rng.choice([i, rng.randrange(size)])
        s[i][j] = s[j][i] = s[i][j] - 1
    return s


def cases(seeds):
    shapes = [(size, mixings) for size in (4, 30) for mixings in (0, size // 4, 3 * size)]
    return pytest.mark.parametrize(
        ("size", "mixings", "seed"), [(*shape, seed) for shape in shapes for seed in range(seeds)]
    )


@cases(12)
def test_null_parts_along_a_chain(size, mixings, seed):
    rng = random.Random(seed)
    space = Subspace(size, sparse_columns(independent_vectors(rng, size, mixings)))
    for _ in range(2):
        s, vectors = sparse_form(rng, size), dense_columns(space)
        expected = semidefinite_rank(congruent(s, vectors))
        if expected is None:
            with pytest.raises(IndefiniteError) as caught:
                space.null_part(matrix_part(exact(s)))
            v = plain(caught.value.vector)
            assert dot(v, times(s, v)) < 0
            assert rank([*vectors, v]) == len(vectors)
            continue
        space = space.null_part(matrix_part(exact(s)))
        left = dense_columns(space)
        assert space.dimension == len(left) == rank(left) == len(vectors) - expected
        assert rank(vectors + left) == len(vectors)
        assert not any(dot(v, times(s, v)) for v in left)


@cases(4)
def test_complement_gram_and_range(size, mixings, seed):
    rng = random.Random(seed)
    vectors = independent_vectors(rng, size, mixings)
    space = Subspace(size, sparse_columns(vectors))
    normals = dense_columns(space.complement)
    assert len(normals) == rank(normals) == size - len(vectors)
    assert not any(dot(v, w) for v in vectors for w in normals)
    assert space.gram() == matrix_part(exact(sum_of_squares(vectors, size)))
    for count in (1, len(vectors)):
        for u in (vectors[-1], *independent_vectors(rng, size, 2)[:2]):
            x = sum_of_squares(vectors[:count], size)
            x = [
                [x[i][j] + u[i] * vectors[0][j] + u[j] * vectors[0][i] for j in range(size)]
                for i in range(size)
            ]
            assert space.holds_range(matrix_part(exact(x))) == (not any(any(times(x, w)) for w in normals))


@cases(4)
def test_a_basis_is_told_from_other_columns(size, mixings, seed):
    rng = random.Random(seed)
    vectors = independent_vectors(rng, size, mixings)
    space = Subspace(size, sparse_columns(vectors))
    total = [sum(entries) for entries in zip(*vectors[1:])]
    firsts = [[0] * size, total, [a + b for a, b in zip(total, vectors[0])], [1] * size]
    for columns in [vectors[::-1], vectors[1:], *([first, *vectors[1:]] for first in firsts)]:
        expected = len(vectors) == len(columns) == rank(columns) == rank(vectors + columns)
        assert space.has_basis(sparse_columns(columns)) == expected


@pytest.mark.parametrize(
    ("vectors", "live", "expected"),
    [
        ([[0, 1, 0], [0, 0, 1], [1, 0, 0]], [0, 2], [[4, -2], [-2, 1]]),
        ([[1, 0, 0], [0, -3, 0]], [0, 1], [[1, 6], [6, 36]]),
        ([[0, 1, 0]], [0], [[4]]),
        ([[2, 1, 0], [1, 1, 1]], [1], [[1]]),
    ],
)
def test_a_compressed_form_has_no_zero_row(vectors, live, expected):
    s = matrix_part(exact([[1, -2, 0], [-2, 4, 0], [0, 0, 0]]))
    found, product = Subspace(3, sparse_columns(vectors)).compress(s)
    assert (found, product.tolist()) == (live, expected)


@pytest.mark.parametrize("size", [16, 40])
def test_weak_dominance_needs_a_strict_row_in_each_component(size):
    """Two paths: the Laplacian of the first is made definite, and that of the second stays singular."""
    edges = [[(i == k) - (i == k + 1) for i in range(size)] for k in range(size - 1) if k != size // 2]
    s = sum_of_squares([*edges, [1] + [0] * (size - 1)], size)
    left = Subspace(size, [{i: fmpq(1)} for i in range(size)]).null_part(matrix_part(exact(s)))
    assert dense_columns(left) == [[int(i > size // 2) for i in range(size)]]


@pytest.mark.parametrize("seed", range(5))
def test_shared_copies_behave_as_plain_ones_and_never_change(seed):
    rng = random.Random(seed)
    history = [(tuple(range(300)), list(range(300)), frozenset(range(300)), set(range(300)))]
    for step in range(150):
        items, plain_items, members, plain_members = rng.choice(history[-2:])
        changes = dict.fromkeys(rng.sample(range(300), rng.choice([0, 1, 1, 2, 9])), -step)
        gone = changes.keys() & plain_members
        edited = [changes.get(k, item) for k, item in enumerate(plain_items)]
        history.append((replaced(items, changes), edited, without(members, gone), plain_members - gone))
    for items, plain_items, members, plain_members in history:
        assert items == tuple(plain_items)
        assert [items[k] for k in range(len(items))] == plain_items
        assert (items[-1], list(items[2:9])) == (plain_items[-1], plain_items[2:9])
        assert members == plain_members == {k for k in range(300) if k in members}
        assert (hash(members), members & {0, 1}) == (hash(frozenset(plain_members)), plain_members & {0, 1})
