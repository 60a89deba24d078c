"""A program's data as flat arrays and a sparse matrix, to any precision."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from operator import matmul
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._search import tuning
from exactfr._search.paths.protocol import Stall
from exactfr._search.paths.sparse.layout import Layout
from exactfr._search.paths.sparse.wide import (
    Sliced,
    Wide,
    bilinear,
    bits_at,
    by_columns,
    power_above,
    terms_at,
)
from exactfr._search.presolve.entries import Floats, Indices, values_of
from exactfr._search.presolve.forms import Form
from exactfr._search.recover.iterate import exactly
from exactfr._search.recover.recognise import dyadic


class Rationals:
    """Exact numbers as sums of doubles. The later terms are worked out when they are first needed."""

    def __init__(self, numbers: Sequence[Scalar]) -> None:
        if FieldNumber in map(type, numbers):
            numbers = [dyadic(q, bits_at(2 * tuning.MOST_SLICES)) for q in numbers]
        self._left: Sequence[Any] = numbers
        try:
            self._terms = [self._rounded()]
        except OverflowError:
            self._terms = [np.array([np.inf])]
        if np.abs(self._terms[0]).max(initial=0) > tuning.LARGEST_DOUBLE:
            raise Stall("the data are beyond the range of doubles")

    def _rounded(self) -> Floats:
        return np.fromiter(map(float, self._left), float, len(self._left))

    def at(self, depth: int) -> Wide:
        while len(self._terms) < terms_at(depth):
            last = self._terms[-1].tolist()
            exact = {number: exactly(number) for number in set(last)}
            self._left = [q - exact[number] for q, number in zip(self._left, last)]
            self._terms.append(self._rounded())
        return Wide(self._terms, depth).at(depth)


class SparseMap:
    """A matrix whose rows have entries of about 1 at most. It is stored densely if that is faster."""

    def __init__(
        self, rows: Indices, columns: Indices, shape: tuple[int, int], values: Callable[[int], Wide]
    ) -> None:
        self.rows, self.columns, self.shape, self.values = rows, columns, shape, values
        self._cuts: dict[tuple[int, bool], Sliced] = {}
        self._terms: list[Any] = []

    def _stored(self, values: Floats) -> Any:
        if 8 * len(values) + 2000 < self.shape[0] * self.shape[1]:
            return csr_array((values, (self.rows, self.columns)), shape=self.shape)
        matrix = np.zeros(self.shape)
        matrix[self.rows, self.columns] = values
        return matrix

    def _cut(self, depth: int, transposed: bool) -> Sliced:
        if (depth, transposed) not in self._cuts:
            if transposed:
                cut = [[matrix.T for matrix in part] for part in self._cut(depth, False)]
            else:
                cut = [list(map(self._stored, part)) for part in self.values(depth).sliced(depth, by_columns)]
            self._cuts[depth, transposed] = Sliced(*cut)
        return self._cuts[depth, transposed]

    def times(self, z: Wide, transposed: bool = False) -> Wide:
        return bilinear(matmul, self._cut(z.depth, transposed), z.sliced(z.depth, by_columns))

    def dense(self, depth: int, rows: slice = slice(None)) -> Wide:
        if len(self._terms) < terms_at(depth):
            self._terms = list(map(self._stored, self.values(depth).terms))
        parts = (term[rows] for term in self._terms[: terms_at(depth)])
        return Wide([part.toarray() if isinstance(part, csr_array) else part for part in parts], depth)

    def part(self, chosen: Indices, rows: Indices, columns: Indices, shape: tuple[int, int]) -> SparseMap:
        """Some of the entries, in new places."""
        return SparseMap(rows, columns, shape, lambda depth: self.values(depth)[chosen])

    @cached_property
    def near(self) -> csr_array:
        return csr_array((self.values(0).near, (self.rows, self.columns)), shape=self.shape)


class FlatProgram:
    """Minimise <c, x> with A x = b, over the layout. Each row is scaled by a power of two."""

    def __init__(self, form: Form) -> None:
        """Only independent constraints and free variables are used."""
        program, rows = form.program, form.constraints.independent_rows(form.program)
        members = [*(program.A[i] for i in rows), program.c]
        self.layout = layout = Layout(program.cone, form.constraints.independent_free)
        self.rows = np.array(rows, np.intp)

        member, first, second = layout.nodes.entries(members)
        kept = np.flatnonzero(layout.holds(first))
        mirrored = kept[first[kept] != second[kept]]
        source = np.concatenate([kept, mirrored])
        place = np.concatenate(
            [layout.places(first[kept], second[kept]), layout.places(second[mirrored], first[mirrored])]
        )
        row = member[source]
        self._numbers = numbers = Rationals(values_of(members))
        self._b = Rationals([program.b[i] for i in self.rows.tolist()])
        count = len(self.rows)
        self._c_source, self._c_place = source[row == count], place[row == count]
        order = np.flatnonzero(row < count)
        order = order[np.argsort(place[order], kind="stable")]  # so that each block's entries are a run
        source, place, row = source[order], place[order], row[order]

        largest = np.full(count, 1 / tuning.LARGEST_DOUBLE)
        np.maximum.at(largest, row, np.abs(self._numbers.at(0).near[source]))
        self.row_scales = scales = 1 / power_above(largest)
        self.A = SparseMap(
            row,
            place,
            (count, layout.width),
            cache(lambda depth: numbers.at(depth).each(lambda term: term[source] * scales[row])),
        )

    @property
    def suits_sparse_factors(self) -> bool:
        """Whether the Schur complement would be large, and dense only for lack of care."""
        count, width = self.A.shape
        return (
            not self.layout.stacks
            and count > tuning.FEW_ROWS
            and len(self.A.rows) < tuning.LU_SHARE * count * width
        )

    def b(self, depth: int) -> Wide:
        return self._b.at(depth).each(lambda term: term * self.row_scales)

    def c(self, depth: int) -> Wide:
        def scattered(term: Floats) -> Floats:
            flat = np.zeros(self.layout.width)
            flat[self._c_place] = term[self._c_source]
            return flat

        return self._numbers.at(depth).each(scattered)

    def run(self, start: int, stop: int) -> Indices:
        """The entries of A in these columns."""
        return np.arange(*np.searchsorted(self.A.columns, [start, stop]))

    def columns(self, start: int, stop: int) -> tuple[Indices, SparseMap]:
        """The rows that meet these columns, and the matrix on both."""
        run = self.run(start, stop)
        touched, rows = np.unique(self.A.rows[run], return_inverse=True)
        return touched, self.A.part(run, rows, self.A.columns[run] - start, (len(touched), stop - start))
