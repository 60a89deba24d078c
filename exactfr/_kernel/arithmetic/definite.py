"""Whether a symmetric matrix is positive semidefinite, with the evidence either way."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq_mat, fmpz, fmpz_mat, nmod_mat

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, dot, echelon, kernel_of_echelon, submatrix
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

# Up to the first order LDLᵀ is quickest; up to the second, elimination costs less than importing numpy.
_TINY_ORDER = 4
_SMALL_ORDER = 30
_PRIME = 2**61 - 1


class IndefiniteError(Exception):
    """`vector` is a v with vᵀMv < 0."""

    def __init__(self, vector: list[Scalar]) -> None:
        super().__init__()
        self.vector = vector


class Square(NamedTuple):
    """One term weight·ℓℓᵀ of LDLᵀ. The weight is positive; ℓ is 1 at `pivot` and 0 before it."""

    pivot: int
    weight: Scalar
    vector: list[Scalar]


def weighted_squares(m: Matrix) -> list[Square]:
    """M as a sum of rank(M) weighted squares, one Schur complement a term. Raises IndefiniteError."""
    order = m.nrows()
    upper = [row[i:] for i, row in enumerate(m.tolist())]
    squares: list[Square] = []
    for k, row in enumerate(upper):
        weight = row[0]
        if weight < 0:
            raise IndefiniteError(_undo_elimination({k: ONE}, squares, order))
        if not weight:
            for j, entry in enumerate(row, k):
                if entry:
                    # On t·e_k + e_j the form is 2·t·entry + m_jj, and this t makes it -1.
                    t = -(upper[j][0] + 1) / (2 * entry)
                    raise IndefiniteError(_undo_elimination({k: t, j: ONE}, squares, order))
            continue
        inverse = ONE / weight
        scaled = [entry * inverse for entry in row]
        for offset in range(1, order - k):
            if factor := scaled[offset]:
                upper[k + offset] = [a - factor * b for a, b in zip(upper[k + offset], row[offset:])]
        squares.append(Square(k, weight, [ZERO] * k + scaled))
    return squares


def _undo_elimination(tail: dict[int, Scalar], squares: list[Square], order: int) -> list[Scalar]:
    """Fill in the pivots' entries so that every square vanishes on the vector."""
    vector = [tail.get(i, ZERO) for i in range(order)]
    for square in reversed(squares):
        vector[square.pivot] = -dot(square.vector, vector)
    return vector


def semidefinite_kernel(m: Matrix) -> list[list[Scalar]]:
    """A basis of the kernel of a positive semidefinite M. Raises IndefiniteError for any other."""
    order = m.nrows()
    if order <= _TINY_ORDER or not isinstance(m, fmpq_mat):
        squares = weighted_squares(m)
        free = sorted(set(range(order)) - {square.pivot for square in squares})
        return [_undo_elimination({j: ONE}, squares, order) for j in free]
    if nmod_mat(m.numer_denom()[0], _PRIME).rank() == order:
        _require_definite(m)
        return []
    # M is congruent to its principal submatrix on a column basis, padded with zeros.
    rows, pivots = echelon(m)
    try:
        _require_definite(submatrix(m, pivots, pivots))
    except IndefiniteError as error:
        entries = dict(zip(pivots, error.vector))
        raise IndefiniteError([entries.get(i, ZERO) for i in range(order)]) from None
    return kernel_of_echelon(rows, pivots, order)


def _require_definite(nonsingular: Matrix) -> None:
    """The quick tests can only confirm or refute. What they leave open, LDLᵀ settles."""
    if isinstance(nonsingular, fmpq_mat):
        integral = nonsingular.numer_denom()[0]
        if integral.nrows() > _SMALL_ORDER:
            from exactfr._kernel.arithmetic.dominance import decide_by_dominance

            verdict = decide_by_dominance(integral)
            if verdict is True:
                return
            if isinstance(verdict, list):
                raise IndefiniteError([ZERO + entry for entry in verdict])
        if _has_positive_minors(integral):
            return
    weighted_squares(nonsingular)


def _has_positive_minors(m: fmpz_mat) -> bool:
    """Sylvester's criterion. Bareiss's elimination leaves each leading minor as a pivot, with no gcd."""
    upper, previous = [row[i:] for i, row in enumerate(m.tolist())], fmpz(1)
    for k, row in enumerate(upper):
        if (pivot := row[0]) <= 0:
            return False
        for offset, factor in enumerate(row[1:], 1):
            pairs = zip(upper[k + offset], row[offset:])
            upper[k + offset] = [(pivot * a - factor * b) // previous for a, b in pairs]
        previous = pivot
    return True
