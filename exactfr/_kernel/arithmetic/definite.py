"""Whether a symmetric matrix is positive semidefinite, with the evidence either way."""

from typing import NamedTuple, cast

from flint import fmpq_mat, fmpz_mat, nmod_mat

from exactfr._kernel.arithmetic.elements import Part, matrix_part
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix, dot, echelon, kernel_of_echelon, submatrix
from exactfr._kernel.arithmetic.minorant import LONGEST_ROW, has_definite_minorant
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

_TINY_ORDER = 4  # up to which LDLᵀ is quickest
_FEW_BITS = 200_000  # in all, up to which it costs less than importing numpy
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
    if (
        not isinstance(m, fmpq_mat)
        and all(m[i, i] for i in range(order))
        and is_surely_definite(matrix_part(m))
    ):
        return []
    if order <= _TINY_ORDER or not isinstance(m, fmpq_mat):
        squares = weighted_squares(m)
        free = sorted(set(range(order)) - {square.pivot for square in squares})
        return [_undo_elimination({j: ONE}, squares, order) for j in free]
    integral = m.numer_denom()[0]
    if nmod_mat(integral, _PRIME).rank() == order:  # the true rank is no less
        _require_definite(m, integral)
        return []
    # M is congruent to its principal submatrix on a column basis, padded with zeros.
    rows, pivots = echelon(m)
    core = submatrix(m, pivots, pivots)
    try:
        _require_definite(core, cast(fmpq_mat, core).numer_denom()[0])
    except IndefiniteError as error:
        entries = dict(zip(pivots, error.vector))
        raise IndefiniteError([entries.get(i, ZERO) for i in range(order)]) from None
    return kernel_of_echelon(rows, pivots, order)


def _require_definite(nonsingular: Matrix, multiple: fmpz_mat) -> None:
    """The quick tests can only confirm or refute. What they leave open, LDLᵀ settles."""
    is_small = nonsingular.nrows() <= LONGEST_ROW
    if is_small and is_surely_definite(matrix_part(nonsingular)):
        return
    if not is_small or sum(q.bit_length() for q in multiple.entries()) > _FEW_BITS:
        from exactfr._kernel.arithmetic.dominance import decide_by_dominance

        if (verdict := decide_by_dominance(multiple)) is True:
            return
        if verdict:
            raise IndefiniteError([ZERO + entry for entry in verdict])
    weighted_squares(nonsingular)


def is_surely_definite(s: Part) -> bool:
    """On its support. False proves nothing."""
    longest = max((q.height_bits() for q in s.values()), default=0)
    return any(has_definite_minorant(s, bits) for bits in (96, 160 + 2 * min(longest, 1000)))
