"""A dense semidefinite matrix as a sum of squares, and its kernel, by the checker's own elimination."""

from typing import NamedTuple

from exactfr._kernel.arithmetic.definite import IndefiniteError, null_vectors
from exactfr._kernel.arithmetic.elements import Column, matrix_part
from exactfr._kernel.arithmetic.elimination import NegativeDirectionError, SymmetricElimination
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import Matrix
from exactfr._kernel.arithmetic.numbers import ONE, ZERO


class Square(NamedTuple):
    """One term weight·ℓℓᵀ of LDLᵀ. The weight is positive; ℓ is 1 at `pivot` and 0 before it."""

    pivot: int
    weight: Scalar
    vector: list[Scalar]


def weighted_squares(m: Matrix) -> list[Square]:
    """M as a sum of rank(M) weighted squares, one Schur complement a term. Raises IndefiniteError."""
    order = m.nrows()
    elimination = SymmetricElimination(matrix_part(m), range(order))
    try:
        elimination.run()
    except NegativeDirectionError as error:
        raise IndefiniteError(_dense(error.direction, order)) from None
    return [
        Square(place, weight, _dense({place: ONE} | multipliers, order))
        for place, weight, multipliers, _ in elimination.pivots
    ]


def semidefinite_kernel(m: Matrix) -> list[list[Scalar]]:
    """A basis of the kernel of a positive semidefinite M. Raises IndefiniteError for any other."""
    order = m.nrows()
    try:
        return [_dense(vector, order) for vector in null_vectors(matrix_part(m), range(order))]
    except NegativeDirectionError as error:
        raise IndefiniteError(_dense(error.direction, order)) from None


def _dense(vector: Column, order: int) -> list[Scalar]:
    return [vector.get(i, ZERO) for i in range(order)]
