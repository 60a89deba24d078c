"""The reduced echelon basis of a span of sparse vectors, and the vectors orthogonal to it.

In that basis each vector's first entry, at its pivot, is 1, and every other vector is 0 there. A subspace
has just one such basis.
"""

from collections.abc import Collection, Iterable, Sequence
from functools import lru_cache
from typing import Any, cast

from flint import fmpq_mat, fmpz, nmod_mat, nmod_poly

from exactfr._kernel.arithmetic.coordinates import contracted, expanded, field_to_expand
from exactfr._kernel.arithmetic.elements import Column, Part
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, field_among, longest
from exactfr._kernel.arithmetic.matrices import FieldMatrix, Matrix, echelon, from_sparse_rows
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.check_budget import (
    ENTRY,
    OPERATION,
    charge,
    fraction_cost,
    integer_cost,
    is_affordable,
    is_metered,
)

_PRIME = 2**61 - 1  # it fits in a word, and seldom divides a determinant by chance
_TRIES_FOR_A_PRIME = 100  # operations to find the next one below it
_SLIGHT_COST = 10**9  # past a second, a sharper bound is quicker to find than room for a crude one
_COST_OF_A_VECTOR = 6 * OPERATION  # to copy, group and sort it, however short it is


def reduced_basis(vectors: Sequence[Column]) -> list[Column]:
    """The reduced echelon basis of their span, in the order of the pivots."""
    charge(sum(map(len, vectors)) * ENTRY + len(vectors) * _COST_OF_A_VECTOR)
    # A unit vector in the span clears its index from all the others.
    units = {i for vector in vectors if len(vector) == 1 for i in vector}
    rest = [{i: vector[i] for i in sorted(vector.keys() - units)} for vector in vectors]
    rest = [vector for vector in rest if vector]
    basis: list[Column] = [{i: ONE} for i in units]
    if _is_reduced(rest):
        basis += rest
    else:
        for group in _disjoint_groups(rest):
            basis += group if _is_reduced(group) else dense_reduced_basis(group)
    return sorted(basis, key=min)


def dense_reduced_basis(vectors: Sequence[Column], rank: int = 0) -> list[Column]:
    """The same, with no search for structure. `rank` is a lower bound, which only the budget uses.

    A call to FLINT cannot be stopped, so it is made only if its worst case is affordable, and is then
    charged for what it needed. Otherwise Python does the elimination, and pays for one pivot at a time.
    """
    support = sorted(set().union(*vectors))
    if len(vectors) == 1:
        return [_normalised(vectors[0], support)]
    if field := field_to_expand(vectors):
        basis = _by_flint(expanded(vectors, field), rank * field.degree)
        if basis is not None:
            return contracted(basis, field)
    elif (basis := _by_flint(vectors, rank)) is not None:
        return basis
    m = from_sparse_rows(vectors, support)
    return _nonzero_rows(FieldMatrix(m.nrows(), m.ncols(), m.entries()), support)


def _by_flint(vectors: Sequence[Column], rank: int) -> list[Column] | None:
    """None if an entry is irrational, or the call may cost too much."""
    support = sorted(set().union(*vectors))
    m = from_sparse_rows(vectors, support)
    if not isinstance(m, fmpq_mat) or (is_metered() and not _is_surely_affordable(vectors, m, rank)):
        return None
    basis = _nonzero_rows(m, support)
    if is_metered():
        derived = sum(map(len, basis)) - len(basis)
        bits = max((longest(vector.values()) for vector in basis), default=0)
        charge(_flint_cost(len(basis), len(support), derived, bits, 0))
    return basis


def _nonzero_rows(m: Matrix, support: Sequence[int]) -> list[Column]:
    """Of the reduced echelon form of a matrix, whose columns have these indices."""
    rows, _ = echelon(m)
    return [{i: entry for i, entry in zip(support, row) if entry} for row in rows]


def normals(basis: Sequence[Column], indices: Iterable[int]) -> list[Column]:
    """A basis of the vectors on these indices that are orthogonal to a reduced echelon basis.

    There is one for each index that is no pivot. It is 1 there, and 0 at the other such indices.
    """
    pivots = [min(vector) for vector in basis]
    found: dict[int, Column] = {i: {} for i in sorted(set(indices).difference(pivots))}
    for pivot, vector in zip(pivots, basis):
        for i, entry in vector.items():
            if i != pivot:
                found[i][pivot] = -entry
    return [normal | {i: ONE} for i, normal in found.items()]


def least_rank(s: Part, indices: Sequence[int]) -> int:
    """A lower bound on the rank of a symmetric matrix, and nearly always the rank."""
    order = len(indices)
    place = {index: k for k, index in enumerate(indices)}
    prime, s = _with_residues(s)
    entries: list[Scalar | int] = [0] * order**2
    for (i, j), value in s.items():
        entries[place[i] * order + place[j]] = value / 2 if i == j else value
    half = _modular(order, order, entries, prime)
    return (half + half.transpose()).rank()


def worst_cost(vectors: Sequence[Column], rank: int) -> int:
    """The most that FLINT needs for the echelon form of vectors of this rank or more."""
    if field := field_among(entry for vector in vectors for entry in vector.values()):
        return worst_cost(expanded(vectors, field), rank * field.degree)
    width = len(set().union(*vectors))
    most_rank = min(len(vectors), width)
    lengths = sorted(map(_integer_length, vectors), reverse=True)
    # Each entry of the result is a ratio of minors, and a minor is at most the product of its rows' norms.
    bits = sum(lengths[:most_rank])
    return _flint_cost(most_rank, width, most_rank * (width - rank), bits, lengths[0])


def component_labels(groups: Iterable[Collection[int]]) -> dict[int, int]:
    """A label for each member of a group. Two have the same one if overlapping groups join them."""
    parent: dict[int, int] = {}

    def root(node: int) -> int:
        parent.setdefault(node, node)
        while parent[node] != node:
            parent[node] = parent[parent[node]]
            node = parent[node]
        return node

    for group in groups:
        roots = set(map(root, group))
        parent.update(dict.fromkeys(roots, min(roots)))
    return {node: root(node) for node in parent}


def _disjoint_groups(vectors: Sequence[Column]) -> Iterable[list[Column]]:
    """Nonzero vectors, in groups that share no index."""
    label = component_labels(vectors)
    groups: dict[int, list[Column]] = {}
    for vector in vectors:
        groups.setdefault(label[min(vector)], []).append(vector)
    return groups.values()


def _normalised(vector: Column, support: Sequence[int]) -> Column:
    """The multiple whose first entry is 1."""
    inverse = ONE / vector[support[0]]
    charge(len(vector) * fraction_cost(longest(vector.values()), inverse.height_bits()))
    return {i: vector[i] * inverse for i in support}


def _is_reduced(vectors: Sequence[Column]) -> bool:
    pivots = set(map(min, vectors))
    if len(pivots) < len(vectors):
        return False
    return all(vector[min(vector)] == ONE and len(pivots.intersection(vector)) == 1 for vector in vectors)


def _is_surely_affordable(vectors: Sequence[Column], m: fmpq_mat, rank: int) -> bool:
    """Each bound is sharper than the one before, and takes longer to find."""
    height, width = m.nrows(), m.ncols()
    row_bits = (width + 1) * max((longest(vector.values()) for vector in vectors), default=0)
    crude = _flint_cost(height, width, height * width, height * row_bits, row_bits)
    if crude <= _SLIGHT_COST and is_affordable(crude):
        return True
    if is_affordable(worst_cost(vectors, rank)):
        return True
    charge(height * width * min(height, width) // 3)
    return is_affordable(worst_cost(vectors, _modular(height, width, m.entries()).rank()))


def _modular(height: int, width: int, entries: Sequence[Scalar | int], prime: int = _PRIME) -> nmod_mat:
    """The matrix modulo the prime, or zero if that divides a denominator. Its rank is no higher."""
    try:
        return nmod_mat(height, width, cast(Any, entries), prime)
    except ZeroDivisionError:
        return nmod_mat(height, width, [0] * len(entries), prime)


def _with_residues(s: Part) -> tuple[int, Part]:
    """A prime, and S with α replaced by a root of its polynomial modulo that. A minor that was 0 stays 0."""
    field = field_among(s.values())
    if field is None:
        return _PRIME, s
    charge(field.degree * (field.degree**2 + _TRIES_FOR_A_PRIME) * OPERATION)
    charge(len(s) * fraction_cost(longest(s.values()), 64 * field.degree))
    prime, root = _prime_with_root(field)
    return prime, {key: q.polynomial(root) if isinstance(q, FieldNumber) else q for key, q in s.items()}


@lru_cache(maxsize=16)
def _prime_with_root(field: NumberField) -> tuple[int, int]:
    """At least one prime in d has a root (Chebotarev)."""
    coefficients = field.polynomial.numer().coeffs()
    prime = _PRIME
    while True:
        if fmpz(prime).is_prime() and coefficients[-1] % prime:
            for root, _ in nmod_poly(cast(Any, coefficients), prime).roots():
                return prime, int(root)
        prime -= 2


def _integer_length(vector: Column) -> int:
    """At least the bits of a rational vector's norm, once its denominators are cleared."""
    _, common = fmpq_mat(1, len(vector), cast(Any, list(vector.values()))).numer_denom()
    return longest(vector.values()) + common.bit_length() + len(vector).bit_length() // 2


def _flint_cost(rank: int, width: int, derived: int, bits: int, given_bits: int) -> int:
    """FLINT eliminates modulo a prime. It then lifts each derived entry word by word, and reconstructs it."""
    modular = rank * rank * width
    lifting = 3 * rank * integer_cost(bits, 0) * (1 + given_bits // 64)
    reconstruction = 4 * fraction_cost(bits, bits)
    return modular + derived * (lifting + reconstruction)
