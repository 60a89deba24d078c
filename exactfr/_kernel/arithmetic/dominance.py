"""Definiteness of a large matrix by a guessed congruence.

If R M Rᵀ is strictly diagonally dominant with a positive diagonal then it is definite, so R is
nonsingular and M is definite. If a diagonal entry is negative, that row of R refutes M. Both tests
are exact and hold for any R; doubles only choose R.
"""

from __future__ import annotations

from typing import Literal

import numpy as np
from flint import fmpz, fmpz_mat
from numpy.typing import NDArray

# A round removes about 40 bits of the condition number.
_ROUNDS = 200


def decide_by_dominance(m: fmpz_mat) -> Literal[True] | list[fmpz] | None:
    """True if the symmetric M is definite, or a v with vᵀMv < 0, or None if neither came out."""
    order = m.nrows()
    congruences: list[fmpz_mat] = []
    for _ in range(_ROUNDS):
        rows = m.tolist()
        for i, row in enumerate(rows):
            if row[i] < 0:
                vector = fmpz_mat(1, order, [int(j == i) for j in range(order)])
                for congruence in reversed(congruences):
                    vector *= congruence
                return vector.entries()
        if all(2 * row[i] > sum(map(abs, row)) for i, row in enumerate(rows)):
            return True
        guess = _whitening(rows)
        del rows
        if guess is None:
            return None
        congruences.append(guess)
        m = guess * m * guess.transpose()
    return None


def _whitening(rows: list[list[fmpz]]) -> fmpz_mat | None:
    """An integer R that brings R M Rᵀ nearer to a multiple of a diagonal of signs."""
    order = len(rows)
    halves = [row[i].bit_length() // 2 for i, row in enumerate(rows)]
    try:
        factor = _inverse_factor(_balanced(rows, halves))
    except (OverflowError, np.linalg.LinAlgError):
        return None
    # Rounding errors of one unit then change each row sum of R M Rᵀ by a small fraction.
    scaled = np.rint(factor * (4.0 * order * order))
    top = max(halves)
    shifts = [top - half for half in halves]
    return fmpz_mat([[int(entry) << shift for entry, shift in zip(row, shifts)] for row in scaled.tolist()])


def _balanced(rows: list[list[fmpz]], halves: list[int]) -> NDArray[np.float64]:
    """D M D in doubles, where D is the diagonal of the powers 2^-half."""
    if max(halves) < 400:
        powers = -np.array(halves)
        return np.asarray(np.ldexp([list(map(float, row)) for row in rows], powers[:, None] + powers))
    scaled = [
        [float((entry << 60) >> (h + k)) for entry, k in zip(row, halves)] for row, h in zip(rows, halves)
    ]
    return np.asarray(np.ldexp(scaled, -60))


def _inverse_factor(balanced: NDArray[np.float64]) -> NDArray[np.float64]:
    values, vectors = np.linalg.eigh(balanced)
    sizes = np.abs(values)
    return np.asarray(vectors.T / np.sqrt(np.maximum(sizes, 1e-12 * max(sizes.max(), 1.0)))[:, None])
