"""Dense matrices over QQ or a number field: range, kernel, solving and Schur complements."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, cast

from flint import fmpq_mat

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, echelon, from_rows, from_sparse_rows, matrix
from exactfr._kernel.arithmetic.numbers import ONE, ZERO


def submatrix(m: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
    return matrix(len(rows), len(columns), [m[i, j] for i in rows for j in columns])


def kernel(m: Matrix) -> list[list[Scalar]]:
    """A basis of {v : M v = 0}. It depends on that subspace alone."""
    rows, pivots = echelon(m)
    return kernel_of_echelon(rows, pivots, m.ncols())


def kernel_of_echelon(rows: list[list[Scalar]], pivots: list[int], ncols: int) -> list[list[Scalar]]:
    """One vector for each column that has no pivot. It is 1 there, and 0 in the other such columns."""
    basis = []
    for free in sorted(set(range(ncols)) - set(pivots)):
        vector: list[Scalar] = [ZERO] * ncols
        vector[free] = ONE
        for row, pivot in zip(rows, pivots):
            vector[pivot] = -row[free]
        basis.append(vector)
    return basis


def added(left: Matrix, right: Matrix, sign: int = 1) -> Matrix:
    """left + sign·right."""
    pairs = zip(left.entries(), right.entries(), strict=True)
    return matrix(left.nrows(), left.ncols(), [a + sign * b for a, b in pairs])


def identity(order: int) -> Matrix:
    return matrix(order, order, [int(i == j) for i in range(order) for j in range(order)])


def solve(m: Matrix, right: Matrix) -> Matrix | None:
    """Some X with M X = right, or None if there is none."""
    width = m.ncols()
    joined = [left + more for left, more in zip(m.tolist(), right.tolist(), strict=True)]
    rows, pivots = echelon(from_rows(joined, width + right.ncols()))
    if pivots and pivots[-1] >= width:
        return None
    solved = {pivot: row[width:] for row, pivot in zip(rows, pivots)}
    return from_rows([solved.get(j, [ZERO] * right.ncols()) for j in range(width)], right.ncols())


def schur_complement(m: Matrix, eliminated: Sequence[int]) -> Matrix | None:
    """D - Bᵀ A⁺ B for a symmetric [[A, B], [Bᵀ, D]], with A on `eliminated`; None if B leaves A's range."""
    kept = sorted(set(range(m.nrows())) - set(eliminated))
    coupling = submatrix(m, eliminated, kept)
    solved = solve(submatrix(m, eliminated, eliminated), coupling)
    return None if solved is None else added(submatrix(m, kept, kept), coupling.transpose() * solved, -1)


def rational_rows(rows: Sequence[Mapping[Any, Scalar]], keys: Sequence[Hashable]) -> fmpq_mat:
    return cast(fmpq_mat, from_sparse_rows(rows, keys))


def pivot_columns(reduced: Any, rank: int) -> list[int]:
    """Of a matrix in echelon form."""
    pivots, column = [], 0
    for row in range(rank):
        while not reduced[row, column]:
            column += 1
        pivots.append(column)
    return pivots
