"""Short integer bases of rational subspaces. They keep numbers small from one reduction to the next."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar, cast

from flint import fmpq, fmpq_mat, fmpz_mat

from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, content
from exactfr._kernel.arithmetic.numbers import ZERO

_K = TypeVar("_K")

# Past these sizes, LLL costs more than the shorter numbers save.
_MOST_COORDINATES = 160
_MOST_ROUNDED_RANK = 36


def made_primitive(vector: Mapping[_K, Scalar]) -> dict[_K, Scalar]:
    divisor = content(list(vector.values()))
    return dict(vector) if divisor == 1 else {key: value / divisor for key, value in vector.items()}


def short_basis(vectors: Sequence[Mapping[int, Scalar]], last: int | None = None) -> list[dict[int, Scalar]]:
    """Another basis of the span of independent vectors.

    If only the final vector is nonzero at coordinate `last`, the same holds of the result.
    """
    basis = list(map(made_primitive, vectors))
    units = [vector for vector in basis if len(vector) == 1 and last not in vector]
    taken = set().union(*units)
    rest = [vector for vector in basis if len(vector) > 1 or last in vector]
    support = sorted(set().union(*rest) - taken)
    values = [value for vector in rest for value in vector.values()]
    if len(rest) < 2 or len(support) > _MOST_COORDINATES or FieldNumber in map(type, values):
        return basis
    if all(value.height_bits() <= 1 for value in values):
        return basis
    entries: Any = [vector.get(i, ZERO) for vector in rest for i in support]
    rows = _saturated(fmpq_mat(len(rest), len(support), entries).numer_denom()[0])
    if last in support:
        rows = _reduced_with_heavy_column(rows, support.index(last))
    return units + [{i: fmpq(q) for i, q in zip(support, row) if q} for row in rows.tolist()]


def roundings(vector: Sequence[Scalar], vanishing: Matrix, seen: Matrix) -> Iterator[list[fmpq]]:
    """Short integer vectors in the kernel of `vanishing`, which holds the rational `vector`.

    Their images under `seen` point ever more nearly the way that its image does. A large kernel gives none.
    """
    null, nullity = _integral(vanishing).nullspace()
    if nullity > _MOST_ROUNDED_RANK:
        return
    forms = _integral(seen).transpose()
    kernel = _saturated(fmpz_mat(list(map(_coprime, null.transpose().tolist()[:nullity]))))
    unseen, basis = _split(kernel, forms)
    coordinates = _least_squares(basis * forms, fmpq_mat([cast(Any, vector)]) * forms)
    coordinates /= max(map(abs, coordinates.entries()))
    scale = 1
    while True:
        near = _nearest(coordinates * scale) * basis
        if unseen.nrows():
            near -= _nearest(_least_squares(unseen, near)) * unseen
        yield near.entries()
        scale += 1 + scale * scale.bit_length() // 8


def _least_squares(rows: fmpq_mat, target: fmpq_mat) -> fmpq_mat:
    """The combination of independent rows that is nearest to the target row."""
    return (rows * rows.transpose()).solve(rows * target.transpose()).transpose()


def _split(basis: fmpz_mat, forms: fmpz_mat) -> tuple[fmpq_mat, fmpq_mat]:
    """A basis of the lattice's vectors on which the forms vanish; and the rest, with reduced images."""
    width, weight = basis.ncols(), 1 << (2 * max(entry.bit_length() for entry in basis.entries()) + 8)
    heavy = [row + image for row, image in zip(basis.tolist(), (basis * forms * weight).tolist())]
    while True:
        reduced = fmpz_mat(heavy).lll().tolist()
        unseen, rest = ([row for row in reduced if any(row[width:]) == shows] for shows in (False, True))
        if fmpz_mat([row[width:] for row in rest]).rank() == len(rest):
            return fmpq_mat([row[:width] for row in unseen]), fmpq_mat([row[:width] for row in rest])
        heavy = [row[:width] + [weight * entry for entry in row[width:]] for row in reduced]


def _integral(m: Any) -> fmpz_mat:
    return fmpz_mat(m.numer_denom()[0])


def _nearest(row: fmpq_mat) -> fmpq_mat:
    return fmpq_mat([[(q + fmpq(1, 2)).floor() for q in row.entries()]])


def _saturated(rows: fmpz_mat) -> fmpz_mat:
    """A reduced basis of all the integer vectors in the row space."""
    rank, width = rows.nrows(), rows.ncols()
    if 2 * rank <= width:
        # With H a basis of the lattice of columns, H⁻ᵀ·rows is integral and its columns generate ZZ^rank.
        hermite = fmpz_mat(rows.transpose().hnf().tolist()[:rank])
        return fmpq_mat(hermite.transpose()).solve(fmpq_mat(rows)).numer_denom()[0].lll()
    null, nullity = rows.nullspace()
    equations = [_coprime(row) for row in null.transpose().tolist()[:nullity]]
    weight = 1 << 16
    while True:
        # A heavy penalty on the equations leaves their solutions first in a reduced basis.
        lattice = [
            [int(i == j) for j in range(width)] + [weight * e[i] for e in equations] for i in range(width)
        ]
        reduced = fmpz_mat(lattice).lll().tolist()
        solutions = [row[:width] for row in reduced if not any(row[width:])]
        if len(solutions) == rank:
            return fmpz_mat(solutions)
        weight *= weight


def _coprime(row: list[Any]) -> list[Any]:
    divisor = content([fmpq(entry) for entry in row]).p
    return [entry // divisor for entry in row]


def _reduced_with_heavy_column(rows: fmpz_mat, column: int) -> fmpz_mat:
    """A reduced basis in which only the final row is nonzero in `column`."""
    weight = 1 << 32
    while True:
        heavy = [[*row, weight * row[column]] for row in rows.tolist()]
        reduced = [row[:-1] for row in fmpz_mat(heavy).lll().tolist()]
        if not any(row[column] for row in reduced[:-1]):
            return fmpz_mat(reduced)
        weight *= weight
