"""Definiteness of a large integer matrix M, from a guessed factor L and a guessed congruence R.

A symmetric matrix is definite if each diagonal entry exceeds the sum of the sizes of the others in its row
(Gershgorin). If that holds of R M Rᵀ - L Lᵀ, then R M Rᵀ is definite, so R is nonsingular and M is definite.
The test is exact, and holds for any square R and any L. Doubles only choose them.

A symmetric matrix is held as `rows`, its lower triangle: row i ends with the diagonal entry.
"""

from itertools import zip_longest
from operator import sub
from typing import NamedTuple

import numpy as np
from flint import fmpz_mat
from numpy.typing import NDArray

from exactfr._kernel.arithmetic.minorant import Pay
from exactfr._kernel.check_budget import ENTRY, integer_cost

_FACTOR_BITS = 56  # of an entry of L: all that a double holds, and within a 64-bit integer
_DOUBLE_BITS = 52
_SMALLEST_EIGENVALUE = 1e-14  # relative to the largest. Below it, doubles see only their own errors
_PASSES = 6  # over the entries, in one round: to test, scale, convert, and test again


class Dominance(NamedTuple):
    is_definite: bool  # False proves nothing
    suspect: list[int]  # a v with vᵀMv < 0, or empty if none was found


def examine(rows: list[list[int]], rounds: int, pay: Pay) -> Dominance:
    """Each round multiplies R by a further guess, which takes about 40 bits off the condition number."""
    order = len(rows)
    congruences: list[fmpz_mat] = []
    m: fmpz_mat | None = None  # `rows` in FLINT's form, which the first round does not need
    for rounds_left in reversed(range(rounds)):
        pay(_PASSES * order**2 * ENTRY + order**3 * integer_cost(0, 0))
        for i, row in enumerate(rows):
            if row[i] < 0:
                return Dominance(False, _row_of_product(congruences, i, order))
        if _is_dominant(rows, spare=0):
            return Dominance(True, [])
        halves = [row[i].bit_length() // 2 for i, row in enumerate(rows)]
        scaled = _scaled(rows, halves)
        try:
            doubles = _as_doubles(scaled)
            if _has_dominant_residual(scaled, doubles):
                return Dominance(True, [])
            if not rounds_left:
                break
            congruence = _guessed_congruence(doubles, halves)
        except (OverflowError, np.linalg.LinAlgError):
            break
        pay(2 * order**3 * integer_cost(2 * max(halves), _FACTOR_BITS + max(halves) - min(halves)))
        congruences.append(congruence)
        if m is None:
            m = _as_matrix(rows)
        m = congruence * m * congruence.transpose()
        rows = _as_lists(m)
    return Dominance(False, [])


def _is_dominant(rows: list[list[int]], spare: int) -> bool:
    """Whether each diagonal entry exceeds the sizes of the rest of its row by more than `spare`."""
    if rows[-1][-1] - sum(map(abs, rows[-1][:-1])) <= spare:
        return False  # the last row is whole, and nearly always tells
    sizes = [list(map(abs, row)) for row in rows]
    columns = zip_longest(*sizes, fillvalue=0)
    for i, (row, column) in enumerate(zip(sizes, columns)):
        # After the diagonal, row i of the matrix is column i of the triangle.
        if rows[i][i] - sum(row[:i]) - sum(column[i + 1 :]) <= spare:
            return False
    return True


def _scaled(rows: list[list[int]], halves: list[int]) -> list[list[int]]:
    """D M D, rounded down, for the powers of 2 that bring its diagonal to about 4^_FACTOR_BITS."""
    return [
        [(entry << 2 * _FACTOR_BITS) >> (half + other) for entry, other in zip(row, halves)]
        for row, half in zip(rows, halves)
    ]


def _has_dominant_residual(scaled: list[list[int]], doubles: NDArray[np.float64]) -> bool:
    """True proves that the matrix which was rounded to `scaled` is definite."""
    order = len(scaled)
    # The shift should outweigh the errors of Cholesky's method, and is left over on the residual's diagonal.
    shift = order / 2**_DOUBLE_BITS
    try:
        guess = np.linalg.cholesky(doubles - shift * np.eye(order))
    except np.linalg.LinAlgError:
        return False
    factor = fmpz_mat(np.rint(np.ldexp(guess, _FACTOR_BITS)).astype(np.int64).tolist())
    square = _as_lists(factor * factor.transpose())
    residual = [list(map(sub, row, other)) for row, other in zip(scaled, square)]
    # Rounding moved each of a row's entries by less than 1.
    return _is_dominant(residual, spare=order)


def _guessed_congruence(doubles: NDArray[np.float64], halves: list[int]) -> fmpz_mat:
    """An R that brings R M Rᵀ nearer to a multiple of a diagonal of signs."""
    values, vectors = np.linalg.eigh(doubles)
    floor = _SMALLEST_EIGENVALUE * max(np.abs(values).max(), 1.0)
    sizes = np.maximum(np.abs(values), floor)
    # At this scale, rounding R to integers changes each row sum of R M Rᵀ by a small fraction.
    scale = 4.0 * len(halves) ** 2
    rounded = np.rint(vectors.T * (scale / np.sqrt(sizes))[:, None])
    shifts = [max(halves) - half for half in halves]  # these undo `_scaled`
    return fmpz_mat([[int(entry) << shift for entry, shift in zip(row, shifts)] for row in rounded.tolist()])


def _row_of_product(congruences: list[fmpz_mat], i: int, order: int) -> list[int]:
    """Row i of R, the product of the congruences with the last on the left."""
    vector = fmpz_mat(1, order, [int(j == i) for j in range(order)])
    for congruence in reversed(congruences):
        vector *= congruence
    return list(map(int, vector.entries()))


def _as_lists(m: fmpz_mat) -> list[list[int]]:
    return [[int(m[i, j]) for j in range(i + 1)] for i in range(m.nrows())]


def _as_matrix(rows: list[list[int]]) -> fmpz_mat:
    order = len(rows)
    below = fmpz_mat([row[:i] + [0] * (order - i) for i, row in enumerate(rows)])
    m = below + below.transpose()
    for i, row in enumerate(rows):
        m[i, i] = row[i]
    return m


def _as_doubles(scaled: list[list[int]]) -> NDArray[np.float64]:
    """With a diagonal of about 1. numpy's `cholesky` and `eigh` read only the lower triangle."""
    doubles = np.zeros((len(scaled), len(scaled)))
    for i, row in enumerate(scaled):
        doubles[i, : i + 1] = list(map(float, row))
    return np.ldexp(doubles, -2 * _FACTOR_BITS)
