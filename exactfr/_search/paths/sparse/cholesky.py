"""Solving with a positive definite matrix whose condition is beyond doubles.

The Cholesky factor of a slightly shifted matrix still removes about 40 bits of the condition number,
if the congruence with its inverse is carried out in more precision (Rump, Ogita and Oishi).
"""

from __future__ import annotations

from math import log2

import numpy as np
from scipy.linalg import blas, lapack

from exactfr._search import tuning
from exactfr._search.paths.sparse.wide import Sliced, Wide, bilinear, by_columns, by_rows, joined, power_above
from exactfr._search.presolve.entries import Floats


class ImpreciseError(Exception):
    """The work needs a greater depth."""


class Cholesky:
    """R with R M Rᵀ near the identity. `lost_bits` is about log2 of the condition number of M."""

    def __init__(self, matrix: Wide) -> None:
        self._changes: list[_Change] = []
        self.lost_bits = 0.0
        while True:
            diagonal = np.diag(matrix.near)
            if not (diagonal > 0).all():
                raise ImpreciseError
            self._scales = scales = 1 / power_above(np.sqrt(diagonal))
            lost = self._factor(matrix.near, 0)
            if lost < (47 if matrix.depth else 52):
                self.lost_bits += lost
                return
            if not matrix.depth:
                raise ImpreciseError
            shift = 2.0**-44
            while self._factor(matrix.near, shift) == np.inf:
                if (shift := 16 * shift) > 2.0**-30:
                    raise ImpreciseError
            self.lost_bits -= log2(shift)
            inverse = lapack.dtrtri(self._lower, lower=True, overwrite_c=True)[0]
            self._changes.append(change := _Change(inverse, scales))
            depth = matrix.depth - 1  # what is left of the matrix needs that much less
            matrix = change.times(matrix).transposed
            matrix = change.times(matrix.at(depth)).at(max(depth - 1, 0))

    def _factor(self, matrix: Floats, shift: float) -> float:
        """The bits that the factor's condition costs; infinite if there is no factor."""
        self._lower = shifted = matrix.T * self._scales
        if not len(matrix):
            return 0
        shifted *= self._scales[:, None]
        shifted[np.diag_indices(len(shifted))] += shift
        self._lower, failure = lapack.dpotrf(shifted, lower=True, overwrite_a=True)
        if failure:
            return np.inf
        probe = np.random.default_rng(0).standard_normal(len(shifted))
        for _ in range(2):  # inverse iteration
            probe = lapack.dpotrs(self._lower, probe / np.linalg.norm(probe), lower=True)[0]
        return float(np.log2(np.linalg.norm(probe)))

    def forward(self, z: Wide) -> Floats:
        """R z."""
        for change in self._changes:
            z = change.times(z)
        return self._solved(_scaled(z.near, self._scales), transposed=False)

    def backward(self, z: Floats, depth: int) -> Wide:
        """Rᵀ z."""
        result = Wide([_scaled(self._solved(z, transposed=True), self._scales)], depth)
        for change in reversed(self._changes):
            result = change.transposed_times(result)
        return result

    def _solved(self, z: Floats, transposed: bool) -> Floats:
        return (
            np.asarray(lapack.dtrtrs(self._lower, z, lower=True, trans=int(transposed))[0]) if len(z) else z
        )


class _Change:
    """A lower triangular matrix times a diagonal of powers of two."""

    def __init__(self, lower: Floats, scales: Floats) -> None:
        self._lower, self._scales, self._cut = lower, scales, Wide([lower], 0).sliced(0, by_rows)
        self._row_scales = power_above(by_rows(lower)).ravel()

    def _sliced(self, depth: int) -> Sliced:
        if len(self._cut.slices) < depth:
            self._cut = Wide([self._lower], 0).sliced(depth, by_rows)
        return Sliced(self._cut.slices[:depth], self._cut.tails[: depth + 1])

    def times(self, z: Wide) -> Wide:
        if z.near.ndim > 1 and z.near.shape[1] > tuning.CHOLESKY_PANEL:
            return joined(
                [
                    self.times(z[:, k : k + tuning.CHOLESKY_PANEL])
                    for k in range(0, z.near.shape[1], tuning.CHOLESKY_PANEL)
                ],
                axis=1,
            )
        z = z.each(lambda term: _scaled(term, self._scales))
        return bilinear(_triangular_product, self._sliced(z.depth), z.sliced(z.depth, by_columns))

    def transposed_times(self, z: Wide) -> Wide:
        def sizes(term: Floats) -> Floats:  # the products in one sum must share a scale
            return np.asarray(np.abs(term * self._row_scales).max() / self._row_scales)

        product = bilinear(
            lambda lower, right: right @ lower, self._sliced(z.depth), z.sliced(z.depth, sizes)
        )
        return product.each(lambda term: _scaled(term, self._scales))


def _triangular_product(lower: Floats, right: Floats) -> Floats:
    if right.ndim == 1:
        return lower @ right
    if right.flags.f_contiguous:
        return np.asarray(blas.dtrmm(1.0, lower, right, lower=True))
    return np.asarray(blas.dtrmm(1.0, lower, right.T, side=1, lower=True, trans_a=True)).T


def _scaled(z: Floats, scales: Floats) -> Floats:
    return (z.T * scales).T
