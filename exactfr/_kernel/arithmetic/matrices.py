"""Dense matrices over QQ or a number field: products and echelon forms."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from itertools import repeat, zip_longest
from operator import mul
from typing import Any, Protocol, TypeVar, cast

from flint import fmpq, fmpq_mat

from exactfr._kernel.arithmetic.coordinates import contracted, expanded, field_to_expand
from exactfr._kernel.arithmetic.denominators import shared_denominator
from exactfr._kernel.arithmetic.field import (
    FieldNumber,
    NumberField,
    Scalar,
    coefficients_of,
    field_among,
    longest,
)
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.check_budget import ENTRY, OPERATION, charge, fraction_cost, integer_cost, is_metered

_K = TypeVar("_K")

# A shorter sum is over before a search for a shared denominator would pay.
_FEW_TERMS = 50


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
        return FieldMatrix(
            nrows, ncols, [q if isinstance(q, FieldNumber | fmpq) else fmpq(q) for q in entries]
        )
    return cast(Matrix, fmpq_mat(nrows, ncols, cast(Any, entries)))


def from_rows(rows: Sequence[Sequence[Scalar | int]], ncols: int) -> Matrix:
    return matrix(len(rows), ncols, [entry for row in rows for entry in row])


def from_sparse_rows(rows: Sequence[Mapping[_K, Scalar]], keys: Collection[_K]) -> Matrix:
    """The columns are the `keys`, in order."""
    charge(len(rows) * len(keys) * ENTRY)
    entries: list[Scalar] = []
    for row in rows:
        entries += map(row.get, keys, repeat(ZERO))
    return matrix(len(rows), len(keys), entries)


def dot(left: Sequence[Scalar], right: Sequence[Scalar]) -> Scalar:
    if len(left) > _FEW_TERMS:
        left_scale, right_scale = shared_denominator(left), shared_denominator(right)
        if (scale := left_scale * right_scale) != 1:
            products = map(mul, (q * left_scale for q in left), (q * right_scale for q in right))
            return sum(products, ZERO) / scale
    return sum(map(mul, left, right), ZERO)


def charge_product(height: int, inner: int, width: int, left_bits: int, right_bits: int) -> None:
    """Pay for a product of two dense matrices, whose longest entries have these lengths."""
    bits = left_bits + right_bits
    charge(height * width * (inner * integer_cost(left_bits, right_bits) + fraction_cost(bits, bits)))


class FieldMatrix:
    """A matrix that FLINT cannot hold as it is, since an entry is irrational. `matrix` makes one."""

    def __init__(self, nrows: int, ncols: int, entries: list[Scalar]) -> None:
        self._nrows = nrows
        self._ncols = ncols
        self._entries = entries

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
        if self._field is not None and self._ncols > _rational_products(self._field, other):
            return self._product_by_powers(other, self._field)
        charge(self._nrows * self._ncols * other.ncols() * OPERATION)
        columns = other.transpose().tolist()
        return from_rows([[dot(row, column) for column in columns] for row in self.tolist()], other.ncols())

    def __rmul__(self, other: Matrix) -> Matrix:
        return (self.transpose() * other.transpose()).transpose()

    @cached_property
    def _field(self) -> NumberField | None:
        return field_among(self._entries)

    @cached_property
    def _by_powers(self) -> list[fmpq_mat]:
        """The rational matrices M_k with M = Σ α^k·M_k."""
        if any(isinstance(q, FieldNumber) and q.field != self._field for q in self._entries):
            raise ValueError("the numbers lie in different fields")
        layers = zip_longest(*map(coefficients_of, self._entries), fillvalue=ZERO)
        return [fmpq_mat(self._nrows, self._ncols, list(layer)) for layer in layers]

    def _product_by_powers(self, other: Matrix, field: NumberField) -> Matrix:
        """(Σ α^i·L_i)(Σ α^j·R_j) = Σ α^(i+j)·L_i R_j, in which FLINT multiplies."""
        height, width = self._nrows, other.ncols()
        if isinstance(other, FieldMatrix) and other._field not in (None, field):
            raise ValueError("the numbers lie in different fields")
        if is_metered():
            products = _rational_products(field, other)
            bits = longest(self._entries) + field.degree * field.bits
            charge(self._ncols * (height + width) * field.degree * ENTRY)
            charge_product(products * height, self._ncols, width, bits, longest(other.entries()))
        rights = other._by_powers if isinstance(other, FieldMatrix) else [cast(fmpq_mat, other)]
        sums = [fmpq_mat(height, width) for _ in range(len(self._by_powers) + len(rights))]
        for i, left in enumerate(self._by_powers):
            for j, right in enumerate(rights):
                sums[i + j] += left * right
        by_entry = zip(*(layer.entries() for layer in sums))
        return matrix(height, width, [field.number(list(coefficients)) for coefficients in by_entry])

    def rref(self) -> tuple[Matrix, int]:
        """The reduced echelon form and the rank. A call to FLINT cannot be metered: see `echelon`."""
        rows = [{j: entry for j, entry in enumerate(row) if entry} for row in self.tolist()]
        field = None if is_metered() else field_to_expand(rows)
        if field is None:
            return self._by_gauss_and_jordan()
        rational, _ = echelon(from_sparse_rows(expanded(rows, field), range(self._ncols * field.degree)))
        basis = contracted([dict(enumerate(row)) for row in rational], field)
        return from_sparse_rows(basis + [{}] * (self._nrows - len(basis)), range(self._ncols)), len(basis)

    def _by_gauss_and_jordan(self) -> tuple[Matrix, int]:
        rows = self.tolist()
        rank = 0
        for column in range(self._ncols):
            found = next((i for i in range(rank, self._nrows) if rows[i][column]), None)
            if found is None:
                continue
            rows[rank], rows[found] = rows[found], rows[rank]
            _pivot(rows, rank, column)
            rank += 1
        return from_rows(rows, self._ncols), rank


def _rational_products(field: NumberField, other: Matrix) -> int:
    """How many `_product_by_powers` takes. It pays only if each entry is a sum of more terms than that."""
    return field.degree**2 if isinstance(other, FieldMatrix) else field.degree


def _pivot(rows: list[list[Scalar]], place: int, column: int) -> None:
    """Scale one row to have 1 in the column, and use it to clear that column from the others."""
    pivot_row = rows[place]
    nonzero = [j for j, entry in enumerate(pivot_row) if entry]
    met = [row for row in rows if row[column]]
    if is_metered():
        bits = max(longest(filter(None, pivot_row)), longest(row[column] for row in met))
        charge(len(met) * len(nonzero) * fraction_cost(bits, bits))
    inverse = ONE / pivot_row[column]
    for j in nonzero:
        pivot_row[j] *= inverse
    for row in met:
        if row is not pivot_row:
            factor = row[column]
            for j in nonzero:
                row[j] -= factor * pivot_row[j]


def echelon(m: Matrix) -> tuple[list[list[Scalar]], list[int]]:
    """The nonzero rows of the reduced echelon form, and their pivot columns."""
    reduced, rank = m.rref()
    rows = reduced.tolist()[:rank]
    return rows, [next(j for j, entry in enumerate(row) if entry) for row in rows]


def primitive(vector: Sequence[Scalar]) -> list[Scalar]:
    """The positive multiple whose rational coefficients are coprime integers."""
    if is_metered():
        bits = longest(vector)
        charge(sum(map(bool, vector)) * fraction_cost(bits, bits))
    divisor = content(vector)
    return [entry / divisor for entry in vector]


def content(numbers: Sequence[Scalar]) -> fmpq:
    """The greatest rational that divides every coefficient; 1 if all are zero."""
    divisor = ZERO
    for number in numbers:
        for q in coefficients_of(number):
            divisor = divisor.gcd(q)
    return divisor or ONE
