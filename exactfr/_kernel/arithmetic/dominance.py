"""Definiteness of a large matrix, from a guessed factor L and a guessed congruence R.

If R M Rᵀ - L Lᵀ is strictly diagonally dominant with a positive diagonal, then R M Rᵀ is definite, so R is
nonsingular and M is definite. If R M Rᵀ has a negative diagonal entry, that row of R refutes M. Both tests
are exact, and hold for any L and R: doubles only choose them.
"""

from typing import Literal

import numpy as np
from flint import fmpz, fmpz_mat
from numpy.typing import NDArray

_FACTOR_BITS = 56


def decide_by_dominance(m: fmpz_mat, rounds: int = 200) -> Literal[True] | list[fmpz] | None:
    """True if the symmetric M is definite, or a v with vᵀMv < 0, or None. A round gains about 40 bits."""
    order = m.nrows()
    congruences: list[fmpz_mat] = []
    for _ in range(rounds):
        rows = m.tolist()
        for i, row in enumerate(rows):
            if row[i] < 0:
                vector = fmpz_mat(1, order, [int(j == i) for j in range(order)])
                for congruence in reversed(congruences):
                    vector *= congruence
                return vector.entries()
        if _is_dominant(rows):
            return True
        # Powers of 2 scale the diagonal to about 4^_FACTOR_BITS. Each entry is then rounded, by less than 1.
        halves = [row[i].bit_length() // 2 for i, row in enumerate(rows)]
        rows = [
            [(q << 2 * _FACTOR_BITS) >> (h + k) for q, k in zip(row, halves)] for row, h in zip(rows, halves)
        ]
        try:
            doubles = np.ldexp([list(map(float, map(int, row))) for row in rows], -2 * _FACTOR_BITS)
            factor = _guessed_factor(doubles)
            if factor and _is_dominant((fmpz_mat(rows) - factor * factor.transpose()).tolist(), spare=order):
                return True
            congruences.append(_guessed_congruence(doubles, halves))
        except (OverflowError, np.linalg.LinAlgError):
            return None
        m = congruences[-1] * m * congruences[-1].transpose()
    return None


def _is_dominant(rows: list[list[fmpz]], spare: int = 0) -> bool:
    return all(2 * row[i] > sum(map(abs, row)) + spare for i, row in enumerate(rows))


def _guessed_factor(doubles: NDArray[np.float64]) -> fmpz_mat | None:
    """Cholesky's, after a shift that should outweigh its errors."""
    try:
        factor = np.linalg.cholesky(doubles - np.eye(len(doubles)) * len(doubles) / 2**52)
    except np.linalg.LinAlgError:
        return None
    return fmpz_mat(np.rint(np.ldexp(factor, _FACTOR_BITS)).astype(np.int64).tolist())


def _guessed_congruence(doubles: NDArray[np.float64], halves: list[int]) -> fmpz_mat:
    """An R that brings R M Rᵀ nearer to a multiple of a diagonal of signs."""
    values, vectors = np.linalg.eigh(doubles)
    sizes = np.maximum(np.abs(values), 1e-14 * max(np.abs(values).max(), 1.0))
    # Rounding errors of one unit then change each row sum of R M Rᵀ by a small fraction.
    scaled = np.rint(vectors.T * (4.0 * len(halves) ** 2 / np.sqrt(sizes))[:, None])
    shifts = [max(halves) - half for half in halves]
    return fmpz_mat([[int(entry) << shift for entry, shift in zip(row, shifts)] for row in scaled.tolist()])
