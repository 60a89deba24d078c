"""Dense matrices over QQ or a number field: products, echelon forms and kernels."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import repeat
from operator import mul
from typing import Any, Protocol, TypeVar, cast

from flint import fmpq, fmpq_mat

from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

_K = TypeVar("_K")


class Matrix(Protocol):
    """What FLINT's `fmpq_mat` and our `FieldMatrix` have in common. `*` is the matrix product."""

    def nrows(self) -> int: ...
    def ncols(self) -> int: ...
    def entries(self) -> list[Scalar]: ...
    def tolist(self) -> list[list[Scalar]]: ...
    def transpose(self) -> Matrix: ...
    def rref(self) -> tuple[Matrix, int]: ...
    def __getitem__(self, index: tuple[int, int]) -> Scalar: ...
    def __mul__(self, other: Matrix) -> Matrix: ...


def matrix(nrows: int, ncols: int, entries: Sequence[Scalar | int]) -> Matrix:
    """A matrix from its entries, row by row."""
    if FieldNumber in map(type, entries):
        return FieldMatrix(nrows, ncols, [ZERO + entry for entry in entries])
    return cast(Matrix, fmpq_mat(nrows, ncols, cast(Any, entries)))


def from_rows(rows: Sequence[Sequence[Scalar | int]], ncols: int) -> Matrix:
    return matrix(len(rows), ncols, [entry for row in rows for entry in row])


def from_sparse_rows(rows: Sequence[Mapping[_K, Scalar]], keys: Collection[_K]) -> Matrix:
    """The columns are the `keys`, in order."""
    entries: list[Scalar] = []
    for row in rows:
        entries += map(row.get, keys, repeat(ZERO))
    return matrix(len(rows), len(keys), entries)


def submatrix(m: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
    return matrix(len(rows), len(columns), [m[i, j] for i in rows for j in columns])


def dot(left: Sequence[Scalar], right: Sequence[Scalar]) -> Scalar:
    return sum(map(mul, left, right), ZERO)


class FieldMatrix:
    """A matrix with an irrational entry. Make one with `matrix`."""

    def __init__(self, nrows: int, ncols: int, entries: list[Scalar]) -> None:
        self._nrows, self._ncols, self._entries = nrows, ncols, entries

    def nrows(self) -> int:
        return self._nrows

    def ncols(self) -> int:
        return self._ncols

    def entries(self) -> list[Scalar]:
        return list(self._entries)

    def tolist(self) -> list[list[Scalar]]:
        return [self._entries[i * self._ncols : (i + 1) * self._ncols] for i in range(self._nrows)]

    def transpose(self) -> Matrix:
        return from_rows([self._entries[j :: self._ncols] for j in range(self._ncols)], self._nrows)

    def __getitem__(self, index: tuple[int, int]) -> Scalar:
        return self._entries[index[0] * self._ncols + index[1]]

    def __mul__(self, other: Matrix) -> Matrix:
        if self._ncols != other.nrows():
            raise ValueError("the shapes do not fit")
        columns = other.transpose().tolist()
        return from_rows([[dot(row, column) for column in columns] for row in self.tolist()], other.ncols())

    def __rmul__(self, other: Matrix) -> Matrix:
        return (self.transpose() * other.transpose()).transpose()

    def rref(self) -> tuple[Matrix, int]:
        rows, rank = self.tolist(), 0
        for column in range(self._ncols):
            found = next((i for i in range(rank, self._nrows) if rows[i][column]), None)
            if found is None:
                continue
            inverse = ONE / rows[found][column]
            pivot_row = [entry * inverse for entry in rows[found]]
            rows[found] = rows[rank]
            rows = [
                [a - row[column] * b if b else a for a, b in zip(row, pivot_row)] if row[column] else row
                for row in rows
            ]
            rows[rank] = pivot_row
            rank += 1
        return from_rows(rows, self._ncols), rank


def echelon(m: Matrix) -> tuple[list[list[Scalar]], list[int]]:
    """The nonzero rows of the reduced echelon form, and their pivot columns."""
    reduced, rank = m.rref()
    rows = reduced.tolist()[:rank]
    return rows, [next(j for j, entry in enumerate(row) if entry) for row in rows]


def kernel(m: Matrix) -> list[list[Scalar]]:
    """A basis of {v : M v = 0}. It depends on that subspace alone."""
    return kernel_of_echelon(*echelon(m), m.ncols())


def kernel_of_echelon(rows: list[list[Scalar]], pivots: list[int], ncols: int) -> list[list[Scalar]]:
    basis = []
    for free in sorted(set(range(ncols)) - set(pivots)):
        vector: list[Scalar] = [ZERO] * ncols
        vector[free] = ONE
        for row, pivot in zip(rows, pivots):
            vector[pivot] = -row[free]
        basis.append(vector)
    return basis


def primitive(vector: Sequence[Scalar]) -> list[Scalar]:
    """The positive multiple whose rational coefficients are coprime integers."""
    divisor = content(vector)
    return [entry / divisor for entry in vector]


def content(numbers: Sequence[Scalar]) -> fmpq:
    """The greatest rational that divides every coefficient; 1 if all are zero."""
    divisor = ZERO
    for number in numbers:
        for q in number.polynomial.coeffs() if isinstance(number, FieldNumber) else (number,):
            divisor = divisor.gcd(q)
    return divisor or ONE
