"""A semidefinite matrix as a sum of squares with short rational coefficients.

A Cholesky factor is irrational, and the entries of LDLᵀ are as long as the matrix's minors. Allowing
several rows for each column keeps them about as short as the matrix's own.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator
from math import isqrt
from typing import cast

from flint import fmpq, fmpq_mat, fmpq_poly

from exactfr._algebra.matrices import submatrix
from exactfr._algebra.semidefinite import semidefinite_kernel
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, content, echelon, from_rows


def gram_factor(m: fmpq_mat) -> tuple[fmpq, list[list[Scalar]]]:
    """w and the rows of B, with w·BᵀB = M, for a nonzero M. Raises IndefiniteError."""
    if semidefinite_kernel(singular := cast(Matrix, m)):
        # M = Cᵀ·M'·C, where C is its echelon form and M' is its submatrix on the pivots.
        reduced, pivots = echelon(singular)
        weight, rows = gram_factor(cast(fmpq_mat, submatrix(singular, pivots, pivots)))
        return weight, (from_rows(rows, len(pivots)) * from_rows(reduced[: len(pivots)], m.ncols())).tolist()
    unit, bits = content(m.entries()), 0
    integers = [[int((q / unit).p) for q in row[i:]] for i, row in enumerate(m.tolist())]
    while (found := _eliminated([[a << 2 * bits for a in row] for row in integers])) is None:
        bits = 2 * bits or 2
    scale = 1 << (max(abs(a) for row in found for a in row).bit_length() - 1)  # entries near 1 suit search
    return unit * fmpq(scale, 1 << bits) ** 2, [[fmpq(a, scale) for a in row] for row in found]


def _eliminated(upper: list[list[int]]) -> list[list[int]] | None:
    """Subtract squares of integer vectors until nothing is left; None if their rounding is too coarse.

    A column's first vector is that of Cholesky, rounded. The others take up what it leaves, and disturb
    the remaining entries by only about their square root.
    """
    found = []
    for k, row in enumerate(upper):
        if row[0] < 0:
            return None
        for pivot in _pivots(row):
            vector = [pivot, *((2 * a + pivot) // (2 * pivot) for a in row[1:])]
            for i, factor in enumerate(vector):
                if factor:
                    upper[k + i][:] = [a - factor * b for a, b in zip(upper[k + i], vector[i:])]
            found.append([0] * k + vector)
        if any(row):
            return None
    return found


def _pivots(row: list[int]) -> Iterator[int]:
    """The row changes as they are used. The pivot 1 clears it but for its diagonal entry."""
    for is_last in (False, False, True):
        if row[0] and any(row[1:]):
            yield 1 if is_last else max(isqrt(row[0]) - 1, 1)
    while row[0]:
        yield isqrt(row[0])


def least_shift(m: fmpq_mat, most: fmpq) -> fmpq | None:
    """The least δ of two significant digits with M + δ·I ⪰ 0, for an indefinite M; None if δ > most."""
    polynomial = (-m).charpoly()

    def serves(shift: fmpq) -> bool:
        """det(x + M + δ) has real roots, so none is positive exactly when no coefficient is negative."""
        return all(q >= 0 for q in polynomial(fmpq_poly([shift, 1])).coeffs())

    if not serves(most):
        return None
    unit = fmpq(1)
    while not serves(100 * unit):
        unit *= 10
    while serves(10 * unit):
        unit /= 10
    return unit * bisect_left(range(100), True, key=lambda digits: serves(digits * unit))
