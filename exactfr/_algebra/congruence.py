"""The map S ↦ Bᵀ S B on a matrix block, or s ↦ Bᵀ s on a vector block, for a sparse or dense B."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain

from exactfr._algebra.span import transposed
from exactfr._kernel.arithmetic.elements import Element, Key, Part, combine, matrix_part, part_matrix
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, matrix
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block, Column


def keys_of(k: int, block: Block) -> list[Key]:
    """The positions of block number k."""
    indices = range(block.size)
    return [(k, i, j) for i in indices for j in (indices[i:] if block.type == "psd" else [i])]


def symmetric_product(k: int, u: Column, v: Column) -> Element:
    """u vᵀ + v uᵀ, in block k."""
    return combine(
        (p, {(k, min(i, j), max(i, j)): 2 * q if i == j else q for j, q in v.items()}) for i, p in u.items()
    )


class Congruence:
    def __init__(self, columns: Sequence[Column], size: int, on_matrices: bool) -> None:
        self._columns, self._size, self._on_matrices = columns, size, on_matrices
        self._rows = transposed(columns)
        self._fill = sum(map(len, columns)) / max(len(self._rows), 1)

    @cached_property
    def adjoint(self) -> Congruence:
        return Congruence(
            [self._rows.get(i, {}) for i in range(self._size)], len(self._columns), self._on_matrices
        )

    @cached_property
    def _dense(self) -> tuple[Matrix, Matrix]:
        entries = [column.get(i, ZERO) for column in self._columns for i in range(self._size)]
        left = matrix(len(self._columns), self._size, entries)
        return left, left.transpose()

    @property
    def shape(self) -> tuple[int, int]:
        return self._size, len(self._columns)

    def on_rows(self, entries: list[Scalar]) -> Iterator[Scalar]:
        """For a dense S given row by row: the upper triangle of Bᵀ S B, likewise."""
        left, right = self._dense
        rows = (left * matrix(self._size, self._size, entries) * right).tolist()
        return chain.from_iterable(row[i:] for i, row in enumerate(rows))

    def __call__(self, part: Part) -> Part:
        rows = self._rows
        if not self._on_matrices:
            total = combine((value, rows[i]) for (i, _), value in part.items() if i in rows)
            return {(a, a): value for a, value in total.items()}
        if 3 * len(part) * self._fill**2 > self._size**2 + 16:
            left, right = self._dense
            return matrix_part(left * part_matrix(part, range(self._size)) * right)
        found: Part = {}
        for (i, j), value in part.items():
            if i not in rows or j not in rows:
                continue
            for a, p in rows[i].items():
                for b, q in rows[j].items():
                    if i == j and a > b:
                        continue
                    # Entry (i, j) stands for (j, i) too, and both fall on a diagonal entry (a, a).
                    term = value * p * q if i == j or a != b else 2 * value * p * q
                    key = (a, b) if a <= b else (b, a)
                    found[key] = found[key] + term if key in found else term
        return {key: value for key, value in found.items() if value}
