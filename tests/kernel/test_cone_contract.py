"""One contract for all six cones, against their definitions on a grid of small integers."""

from itertools import product

import pytest
from flint import fmpq

from exactfr._algebra.faces import basis_of
from exactfr._kernel.arithmetic.matrices import from_rows
from exactfr._kernel.cones import CONES, Block, Face, OutsideError

SIZES = {"psd": [1, 2], "nonneg": [1, 3], "soc": [1, 2, 3], "rsoc": [2, 3], "free": [1, 2], "zero": [1, 2]}
BLOCKS = [Block(kind, size) for kind in CONES for size in SIZES[kind]]
each_block = pytest.mark.parametrize("block", BLOCKS, ids=lambda block: f"{block.type}{block.size}")

# x lists a vector's entries, or a matrix's upper triangle.
DEFINITIONS = {
    "psd": lambda x: x[0] >= 0 and (len(x) == 1 or (x[2] >= 0 and x[0] * x[2] >= x[1] ** 2)),
    "nonneg": lambda x: min(x) >= 0,
    "soc": lambda x: x[0] >= 0 and x[0] ** 2 >= sum(q * q for q in x[1:]),
    "rsoc": lambda x: min(x[:2]) >= 0 and 2 * x[0] * x[1] >= sum(q * q for q in x[2:]),
    "free": lambda x: True,
    "zero": lambda x: not any(x),
}


def keys(block):
    indices = range(block.size)
    return [(i, j) for i in indices for j in indices if i == j or (i < j and block.type == "psd")]


def as_part(block, x):
    return {key: fmpq(q) for key, q in zip(keys(block), x) if q}


def as_entries(block, part):
    return [part.get(key, 0) for key in keys(block)]


def inner(block, x, s):
    return sum((1 if i == j else 2) * a * b for (i, j), a, b in zip(keys(block), x, s))


def grid(block):
    return list(product(range(-2, 3), repeat=len(keys(block))))


def members(block):
    return [x for x in grid(block) if DEFINITIONS[block.type](x)]


def rank(rows, width):
    return from_rows(rows, width).rref()[1]


def faces(block):
    """Each face that a grid point exposes, with its members on the grid. These span it."""
    whole, found = CONES[block.type](block.size), {}
    for s in members(block.dual()):
        found[tuple(x for x in members(block) if inner(block, x, s) == 0)] = whole.cut(as_part(block, s))
    return [(face, list(points)) for points, face in found.items()]


@each_block
def test_a_cut_passes_just_in_the_dual_of_the_face_and_a_refusal_has_its_proof(block):
    for face, points in faces(block):
        for s in grid(block):
            try:
                smaller = face.cut(as_part(block, s))
            except OutsideError as error:
                v = error.vector
                x = [v[i] * v[j] for i, j in keys(block)] if block.type == "psd" else v
                assert DEFINITIONS[block.type](x)
                assert rank([*points, x], len(x)) == rank(points, len(x))
                assert inner(block, x, s) < 0
                continue
            assert face.rank < block.size or block.type == "zero" or DEFINITIONS[block.dual().type](s)
            assert all(inner(block, x, s) >= 0 for x in points)
            left = [x for x in points if inner(block, x, s) == 0]
            assert [x for x in points if smaller.spans(as_part(block, x))] == left
            assert (smaller.rank < face.rank) == (left != points)


@each_block
def test_span_rank_and_basis_agree(block):
    width = len(keys(block))
    for face, points in faces(block):
        dimension = rank(points, width)
        assert dimension == (face.rank * (face.rank + 1) // 2 if block.type == "psd" else face.rank)
        for x in grid(block):
            assert face.spans(as_part(block, x)) == (rank([*points, x], width) == dimension)
        basis = [[column.get(i, 0) for i in range(block.size)] for column in basis_of(face)]
        assert len(basis) == rank(basis, block.size) == face.rank
        for v in basis:
            assert face.spans(
                as_part(block, [v[i] * v[j] for i, j in keys(block)] if block.type == "psd" else v)
            )


@each_block
def test_the_interior_point_exposes_the_conjugate_face(block):
    for face, points in faces(block):
        inside, conjugate = as_entries(block, face.interior()), face.conjugate()
        assert DEFINITIONS[block.type](inside)
        assert face.spans(face.interior())
        assert (not any(inside)) == all(tuple(-q for q in x) in points for x in points)
        for s in members(block.dual()):
            orthogonal = all(inner(block, x, s) == 0 for x in points)
            assert conjugate.spans(as_part(block, s)) == orthogonal == (inner(block, inside, s) == 0)
        assert conjugate.conjugate().rank == face.rank


@each_block
def test_orthogonal_faces_are_told_from_others(block):
    for (face, points), (dual_face, dual_points) in product(faces(block), faces(block.dual())):
        orthogonal = all(inner(block, x, s) == 0 for x in points for s in dual_points)
        assert Face([face]).block_not_orthogonal(Face([dual_face])) == (None if orthogonal else 0)


def test_a_product_names_the_block_at_fault_and_keeps_its_earlier_faces():
    whole = Face.whole([Block("nonneg", 1)] * 100)
    chain = [whole]
    for k in range(100):
        chain.append(chain[-1].cut({(k, 0, 0): fmpq(1)}))
    assert [face.ranks for face in chain] == [[0] * k + [1] * (100 - k) for k in range(101)]
    assert chain[7].block_outside_span({(9, 0, 0): fmpq(1), (6, 0, 0): fmpq(1)}) == 6
    with pytest.raises(OutsideError) as caught:
        chain[7].cut({(6, 0, 0): fmpq(-1), (7, 0, 0): fmpq(-1)})
    assert caught.value.block == 7
