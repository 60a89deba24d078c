"""Positive semidefinite matrices. A face is {V X Vᵀ : X ⪰ 0}, with sparse independent columns V."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from exactfr._cones.base import BlockFace, Column, OutsideError
from exactfr._exact.definite import IndefiniteError, semidefinite_kernel
from exactfr._exact.elements import Part, combine, part_matrix
from exactfr._exact.matrices import Matrix, echelon, kernel, matrix, primitive, submatrix
from exactfr._exact.numbers import ONE, ZERO


@dataclass(frozen=True)
class PsdFace(BlockFace):
    size: int
    columns: Sequence[Column]
    bits: int = 0

    @property
    def rank(self) -> int:
        return len(self.columns)

    def compress(self, s: Part) -> tuple[list[int], Matrix]:
        """The indices of the nonzero rows of Vᵀ S V, and that matrix on them."""
        touched, dense, v = _overlap(s, self.columns)
        product = v.transpose() * dense * v
        live = [k for k, row in enumerate(product.tolist()) if any(row)]
        return [touched[k] for k in live], product if len(live) == len(touched) else submatrix(
            product, live, live
        )

    def cut(self, s: Part) -> PsdFace:
        live, product = self.compress(s)
        mixed = [self.columns[k] for k in live]
        try:
            null = semidefinite_kernel(product)
        except IndefiniteError as error:
            refuting = combine(zip(error.vector, mixed))
            vector = primitive([refuting.get(i, ZERO) for i in range(self.size)])
            raise OutsideError("it is not positive semidefinite: vᵀ S v < 0", vector) from None
        gone = set(live)
        kept = [column for k, column in enumerate(self.columns) if k not in gone]
        if not null:  # always so in a staircase basis: nothing is derived, and nothing grows
            return PsdFace(self.size, kept)
        # The echelon form depends on the face alone, so a bad hint leaves no trace in it.
        columns = _echelon_columns(kept + [combine(zip(vector, mixed)) for vector in null])
        return PsdFace(self.size, columns, max(q.height_bits() for c in columns for q in c.values()))

    def spans(self, x: Part) -> bool:
        _, dense, w = _overlap(x, self._complement)
        return not any((dense * w).entries())

    def conjugate(self) -> PsdFace:
        return PsdFace(self.size, self._complement)

    def interior(self) -> Part:
        squares = (
            {(i, j): a * b for i, a in v.items() for j, b in v.items() if i <= j} for v in self.columns
        )
        return combine((ONE, square) for square in squares)

    def basis(self) -> Sequence[Column]:
        return self.columns

    def rebased(self, columns: Sequence[Column]) -> PsdFace:
        hinted = PsdFace(self.size, columns[max(len(columns) - self.rank, 0) :])
        independent = hinted.rank == self.rank == self.size - len(hinted._complement)
        inside = self.rank == self.size or self.spans(hinted.interior())
        return hinted if independent and inside else self

    def derived_bits(self) -> int:
        return self.bits

    @cached_property
    def _complement(self) -> list[Column]:
        """A basis of the vectors orthogonal to every column."""
        support, rows = _non_unit_rows(self.columns)
        used = set().union(*self.columns)
        found = [{i: q for i, q in zip(support, vector) if q} for vector in kernel(rows)]
        return found + [{i: ONE} for i in range(self.size) if i not in used]


def _overlap(s: Part, columns: Sequence[Column]) -> tuple[list[int], Matrix, Matrix]:
    """The columns that meet the support of S; then S and those columns, on that support."""
    indices = set().union(*s)
    support = sorted(indices)
    touched = [k for k, column in enumerate(columns) if not indices.isdisjoint(column)]
    entries = [columns[k].get(i, ZERO) for i in support for k in touched]
    return touched, part_matrix(s, support), matrix(len(support), len(touched), entries)


def _units(columns: Sequence[Column]) -> set[int]:
    return {i for column in columns if len(column) == 1 for i in column}


def _non_unit_rows(columns: Sequence[Column]) -> tuple[list[int], Matrix]:
    """The columns as rows, modulo the unit vectors among them, on the support that is left."""
    rest = [column for column in columns if len(column) > 1]
    support = sorted(set().union(*rest) - _units(columns))
    return support, matrix(len(rest), len(support), [column.get(i, ZERO) for column in rest for i in support])


def _echelon_columns(columns: Sequence[Column]) -> list[Column]:
    support, rows = _non_unit_rows(columns)
    reduced = [{i: q for i, q in zip(support, row) if q} for row in echelon(rows)[0]]
    return sorted(reduced + [{i: ONE} for i in _units(columns)], key=min)
