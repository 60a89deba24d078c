"""The linear system of a step by sparse LU, for programs with no matrix block.

Factors with a fixed symmetric order are the sparsest, and serve for the first digits. Pivoting, and a
smaller weight on x, cope with a condition number that is the square of theirs (Björck).
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from exactfr._search import tuning
from exactfr._search.paths.sparse.cholesky import ImpreciseError
from exactfr._search.paths.sparse.flat_program import FlatProgram
from exactfr._search.paths.sparse.newton import NewtonSolution, NewtonSystem
from exactfr._search.paths.sparse.scalings import ProductScaling, VectorScaling
from exactfr._search.paths.sparse.wide import Wide
from exactfr._search.presolve.entries import Floats, Indices


class _Method(NamedTuple):
    weight: float  # of x
    shift: float  # of the zeros on the diagonal, which refinement makes up for
    pivot_share: float  # of the largest entry in its column, below which a diagonal entry is passed over
    is_symmetric: bool  # whether the order of elimination is made for pivots on the diagonal


_METHODS = [
    _Method(1, 1e-10, 0, is_symmetric=True),
    _Method(1, 0, 1e-6, is_symmetric=True),
    _Method(1e-4, 0, 0.01, is_symmetric=False),
    _Method(1e-8, 0, 0.1, is_symmetric=False),
    _Method(1e-12, 0, 0.5, is_symmetric=False),
]


class SparseFactors:
    """The method that a path has come to, and the order of elimination that its steps share."""

    def __init__(self, data: FlatProgram) -> None:
        self._methods = list(_METHODS)
        if len(data.layout.free) > tuning.FEW_FREE:  # their pivots would all be off the diagonal
            self._methods[1] = _Method(1, 1e-14, 0, is_symmetric=True)
        self._order: Indices = np.arange(0)
        self._entries = 0

    @property
    def method(self) -> _Method:
        return self._methods[0]

    def sharpen(self) -> bool:
        """Go on to the next method, if there is one."""
        del self._methods[0]
        return bool(self._methods)

    def solver(self, matrix: sparse.csc_array) -> Callable[[Floats], Floats]:
        from scipy.sparse.linalg import splu  # a program with matrix blocks does without

        counts = np.diff(matrix.indptr)
        is_dense = counts > max(40, 2 * np.sqrt(len(counts)))
        share = self.method.pivot_share
        if not self.method.is_symmetric:
            damping = np.where(is_dense, 1e-4, 1.0)  # a dense row is not to be an early pivot
            matrix.data *= damping[matrix.indices]
            pivoted = splu(matrix, diag_pivot_thresh=share)
            return lambda right: pivoted.solve(right * damping)
        settings = {"SymmetricMode": True, "DiagPivotThresh": share}
        if matrix.nnz > 1.05 * self._entries:
            rest = np.flatnonzero(~is_dense)
            pattern = abs(matrix[rest][:, rest])
            dominant = sparse.csc_array(pattern + sparse.diags_array(1 + pattern.sum(axis=0)))
            places = splu(dominant, "MMD_AT_PLUS_A", options=settings).perm_c
            self._order, self._entries = (
                np.append(rest[np.argsort(places)], np.flatnonzero(is_dense)),
                matrix.nnz,
            )
        order, back = self._order, np.argsort(self._order)
        factors = splu(matrix[order][:, order], "NATURAL", options=settings)
        return lambda right: factors.solve(right[order])[back]


class AugmentedEquations(NewtonSystem):
    """Its unknowns are x, y and f, and for each long cone the products of its axis with x and with Aᵀ y."""

    def __init__(
        self, data: FlatProgram, scaling: ProductScaling, depth: int, factors: SparseFactors
    ) -> None:
        super().__init__(data, scaling, depth)
        size = data.layout.size
        parts = [part for part in scaling.parts if isinstance(part, VectorScaling)]
        lengths = np.concatenate([part.cones.sizes for part in parts])
        v, diagonal = np.concatenate([p.v for p in parts]), np.concatenate([p.diagonal for p in parts])
        axes = sparse.csc_array((v, np.arange(size), np.append(0, np.cumsum(lengths))))
        short, long = axes[:, lengths <= tuning.SHORT_CONE], axes[:, lengths > tuning.SHORT_CONE]
        conic, free = data.A.near[:, :size], data.A.near[:, size:]
        # Ã = explicit + along·longᵀ
        explicit = conic @ (sparse.diags_array(diagonal) + 2 * short @ short.T)
        norms = np.sqrt((long * long).sum(axis=0))
        along, long = conic @ long * (2 * norms), long / norms

        squares = (explicit * explicit).sum(axis=1) + (along * along).sum(axis=1)
        self._scales = 1 / np.sqrt(
            np.where(squares > 0, squares, np.median(squares[squares > 0]) if squares.any() else 1)
        )
        explicit, along, free = (sparse.diags_array(self._scales) @ part for part in (explicit, along, free))
        self._free_scales = 1 / np.sqrt((free * free).sum(axis=0))
        free = free * self._free_scales

        self._weight, shift, *_ = factors.method
        x, y, f, unit = (sparse.eye_array(n) for n in (size, *free.shape, long.shape[1]))
        matrix = sparse.block_array(
            [
                [-self._weight * x, explicit.T, None, None, long],
                [explicit, shift * y, free, along, None],
                [None, free.T, -shift * f, None, None],
                [None, along.T, None, -shift * unit, -unit],
                [long.T, None, None, -unit, shift * unit],
            ],
            format="csc",
        )
        matrix.eliminate_zeros()
        self._order = matrix.shape[0]
        try:
            self._solve = factors.solver(matrix)
        except RuntimeError:  # a pivot is zero
            raise ImpreciseError from None

    def solve(self, start: Floats, rows: Wide, columns: Wide, tolerance: float) -> NewtonSolution:
        y, free, owed = self.zeros(len(rows.near)), self.zeros(len(columns.near)), columns
        x, image, last = start, np.zeros_like(start), np.inf
        ends = np.cumsum([len(x), len(rows.near), len(columns.near)])
        for _ in range(tuning.MOST_REFINEMENTS):
            right = np.zeros(self._order)
            right[: ends[0]] = self._weight * (x - start - image)
            right[ends[0] : ends[1]] = self._scales * (rows - self.products(x, free)).near
            right[ends[1] : ends[2]] = self._weight * self._free_scales * owed.near
            more_x, more_y, more_free, _ = np.split(self._solve(right), ends)
            more_y *= self._scales / self._weight
            more_image, paid = self.image(Wide([more_y], self.depth))
            x, y, image, owed = x + more_x, y + more_y, image + more_image, owed - paid
            free += more_free * self._free_scales
            size = float(np.linalg.norm(more_x) + np.linalg.norm(more_image))
            if size < tolerance:
                return NewtonSolution(x, y, free, image)
            if not size < last / 2:
                break
            last = size
        raise ImpreciseError
