"""The linear system of a step, in local coordinates. With Ã = A G and F for the free columns:

    x = start + Ãᵀ y,    Ã x + F f = rows,    Fᵀ y = columns.

So x is the nearest point to `start` that meets the equations.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from exactfr._search import tuning
from exactfr._search.paths.sparse.cholesky import Cholesky, ImpreciseError
from exactfr._search.paths.sparse.flat_program import FlatProgram
from exactfr._search.paths.sparse.scalings import ProductScaling
from exactfr._search.paths.sparse.schur import Schur
from exactfr._search.paths.sparse.wide import Wide, bits_at, joined
from exactfr._search.presolve.entries import Floats


class NewtonSolution(NamedTuple):
    x: Floats
    y: Wide
    free: Wide
    image: Floats  # Ãᵀ y


class NewtonSystem(ABC):
    def __init__(self, data: FlatProgram, scaling: ProductScaling, depth: int) -> None:
        self.data, self.scaling, self.depth = data, scaling, depth

    def products(self, x: Floats, free: Wide) -> Wide:
        """Ã x + F f."""
        return self.data.A.times(joined([self.scaling.to_primal(Wide([x], self.depth)), free]))

    def image(self, y: Wide) -> tuple[Floats, Wide]:
        """Ãᵀ y and Fᵀ y."""
        whole, size = self.data.A.times(y, transposed=True), self.data.layout.size
        return self.scaling.from_dual(whole[:size]).near, whole[size:]

    def zeros(self, count: int) -> Wide:
        return Wide([np.zeros(count)], self.depth)

    @abstractmethod
    def solve(self, start: Floats, rows: Wide, columns: Wide, tolerance: float) -> NewtonSolution:
        """Refined until x is right to within the tolerance. Raises ImpreciseError if that fails."""


class NormalEquations(NewtonSystem):
    """By the dense Schur complement."""

    def __init__(
        self, data: FlatProgram, scaling: ProductScaling, depth: int, schur: Schur, matrix_depth: int
    ) -> None:
        super().__init__(data, scaling, depth)
        matrix, layout = schur.matrix(scaling, matrix_depth), data.layout
        self._free: Cholesky | None = None
        if len(layout.free):
            # Adding F ρ Fᵀ changes no solution, and makes the matrix definite.
            run = data.run(layout.size, layout.width)
            shape = data.A.shape[0], len(layout.free)
            self._columns = data.A.part(run, data.A.rows[run], data.A.columns[run] - layout.size, shape)
            dense, diagonal = self._columns.dense(matrix_depth), np.diag(matrix.near)
            diagonal = np.where(diagonal > 0, diagonal, diagonal.max() or 1)
            self._weights = 2.0 ** -np.frexp((1 / diagonal) @ dense.near**2)[1]
            matrix = matrix + self._columns.times(dense.each(lambda term: term * self._weights).transposed)
        self._factor = Cholesky(matrix)
        self.lost_bits = self._factor.lost_bits
        if len(layout.free):
            self._coupling = self._factor.forward(dense)
            self._free = Cholesky(Wide([self._coupling.T], matrix_depth) @ self._coupling)
            self.lost_bits = max(self.lost_bits, self._free.lost_bits)
        self._spare_bits = bits_at(matrix_depth) - self.lost_bits

    def _correction(self, rows: Wide, columns: Wide) -> tuple[Wide, Wide, float]:
        """y and f for the start 0, and a bound on the length of Ãᵀ y."""
        free = columns
        if self._free is None:
            half = self._factor.forward(rows)
        else:
            half = self._factor.forward(rows + self._columns.times(columns * self._weights))
            owed = self._coupling.T @ Wide([half], self.depth) - columns
            free = self._free.backward(self._free.forward(owed), self.depth)
            half = -(self._coupling @ free - half).near
        return self._factor.backward(half, self.depth), free, float(np.linalg.norm(half))

    def solve(self, start: Floats, rows: Wide, columns: Wide, tolerance: float) -> NewtonSolution:
        y, free, owed = self.zeros(len(rows.near)), self.zeros(len(columns.near)), columns
        image, last = np.zeros_like(start), np.inf
        for count in range(tuning.MOST_REFINEMENTS):
            more_y, more_free, size = self._correction(rows - self.products(start + image, free), owed)
            if count and size < tolerance:
                break
            if not size < last / 2:
                raise ImpreciseError
            more_image, paid = self.image(more_y)
            y, free, image, owed, last = y + more_y, free + more_free, image + more_image, owed - paid, size
            if size * 2 ** (8 - self._spare_bits) < tolerance:
                break
        else:
            raise ImpreciseError
        return NewtonSolution(start + image, y, free, image)
