"""A positive definite matrix as weighted squares whose numbers stay short."""

from __future__ import annotations

from math import isqrt
from operator import mul
from typing import NamedTuple

from flint import fmpq

from exactfr._algebra.semidefinite import weighted_squares
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.matrices import Matrix
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Column

# The numbers of LDLᵀ have about order·bits bits, and their common denominator order times as many.
# Proof assistants multiply in quadratic time, so past this size a rounded factor is much cheaper.
_EXACT_BITS = 64
# Irrational entries are approximated so closely that the slack of the shift below covers the error.
_GUARD_BITS = 32


class GramTerm(NamedTuple):
    """weight·v vᵀ. The vectors of the terms that are `in_basis` form a basis."""

    weight: Scalar
    vector: Column
    in_basis: bool


def gram_squares(m: Matrix) -> list[GramTerm]:
    """Terms with positive weights that sum to the positive definite M."""
    rows = m.tolist()
    bits = max((entry.height_bits() for row in rows for entry in row), default=0)
    if len(rows) * bits <= _EXACT_BITS or all(sum(map(bool, row)) == 1 for row in rows):
        return [
            GramTerm(weight, {i: q for i, q in enumerate(vector) if q}, in_basis=True)
            for _, weight, vector in weighted_squares(m)
        ]
    return _rounded_squares(rows)


def _rounded_squares(rows: list[list[Scalar]]) -> list[GramTerm]:
    """M = LLᵀ + E with a short L. E is strictly diagonally dominant: squares of e_i and of e_i ± e_j."""
    order = len(rows)
    # Scaling by these powers of two brings the diagonal between 1/2 and 4.
    diagonal = [approximate(row[i], _GUARD_BITS) for i, row in enumerate(rows)]
    scales = [fmpq(2) ** ((q.p.bit_length() - q.q.bit_length()) // 2) for q in diagonal]
    balanced = [[entry / (s * t) for entry, t in zip(row, scales)] for row, s in zip(rows, scales)]
    precision = 8
    while (factor := _integer_cholesky(balanced, precision)) is None:
        precision += precision // 2
    unit = fmpq(1, 4**precision)
    error = [
        [entry - unit * sum(map(mul, left, right)) for entry, right in zip(row, factor)]
        for row, left in zip(balanced, factor)
    ]
    terms = [
        GramTerm(unit, {i: scales[i] * factor[i][j] for i in range(j, order) if factor[i][j]}, in_basis=False)
        for j in range(order)
    ]
    for i, row in enumerate(error):
        terms.append(GramTerm(2 * row[i] - sum(map(_size, row), ZERO), {i: scales[i]}, in_basis=True))
        terms += [
            GramTerm(_size(entry), {j: scales[j], i: scales[i] if entry > 0 else -scales[i]}, in_basis=False)
            for j, entry in enumerate(row[:i])
            if entry
        ]
    return terms


def _size(entry: Scalar) -> Scalar:
    return entry if entry > 0 else -entry


def _integer_cholesky(balanced: list[list[Scalar]], precision: int) -> list[list[int]] | None:
    """The rows of an integer L with LLᵀ ≈ 4^precision·M - shift·I, or None if a pivot is not positive.

    A pivot is below 2^(precision + 1), which bounds the error of each entry. So the shift dominates a row.
    """
    shift = len(balanced) << (precision + 1)
    factor: list[list[int]] = []
    for i, row in enumerate(balanced):
        near = [approximate(entry, 2 * precision + _GUARD_BITS) for entry in row[: i + 1]]
        target = [int((entry * 4**precision).floor()) for entry in near]
        found: list[int] = []
        for j, earlier in enumerate(factor):
            found.append((target[j] - sum(map(mul, found, earlier))) // earlier[j])
        pivot = target[i] - shift - sum(map(mul, found, found))
        if pivot <= 0:
            return None
        factor.append([*found, isqrt(pivot)])
    return factor
