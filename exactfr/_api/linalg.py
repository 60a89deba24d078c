"""What `exactfr.linalg` names: exact linear algebra on a user's matrices."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

from exactfr._algebra import matrices as algebra
from exactfr._algebra.faces import basis_of
from exactfr._algebra.semidefinite import semidefinite_kernel, weighted_squares
from exactfr._api.algebraic import Number, from_scalar, in_one_field
from exactfr._api.convert import from_matrix, require_items, to_matrix, to_symmetric
from exactfr._kernel.arithmetic import definite, matrices
from exactfr._kernel.arithmetic.elements import join, matrix_part
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block, Face, OutsideError
from exactfr._kernel.errors import InputError


class WeightedSquare(NamedTuple):
    """The term weight·v·vᵀ, with a positive weight."""

    weight: Number
    vector: list[Number]


@dataclass(frozen=True)
class Definiteness:
    """The verdict on a symmetric M, with its evidence. It is true exactly when M is semidefinite."""

    semidefinite: bool
    definite: bool
    squares: list[WeightedSquare] | None  # rank(M) terms that add up to M, if it is semidefinite
    refutation: list[Number] | None  # otherwise a v with vᵀMv < 0

    def __bool__(self) -> bool:
        return self.semidefinite


def ldl(matrix: Any) -> Definiteness:
    """Test a symmetric matrix, singular or not, by LDLᵀ: the squares' vectors are the columns of L.

    >>> ldl([[1, 2], [2, 3]]).refutation
    [Fraction(-2, 1), Fraction(1, 1)]
    """
    m = to_symmetric(matrix)
    try:
        terms = weighted_squares(m)
    except definite.IndefiniteError as error:
        return Definiteness(False, False, None, _public(matrices.primitive(error.vector)))
    squares = [WeightedSquare(from_scalar(term.weight), _public(term.vector)) for term in terms]
    return Definiteness(True, len(squares) == m.nrows(), squares, None)


def is_definite(matrix: Any) -> bool:
    """Whether a symmetric matrix is positive definite. As exact as `ldl`, and far faster when large."""
    return _nullity(matrix) == 0


def is_semidefinite(matrix: Any) -> bool:
    """Whether a symmetric matrix is positive semidefinite. As exact as `ldl`, and far faster when large."""
    return _nullity(matrix) is not None


def _nullity(matrix: Any) -> int | None:
    """None unless the matrix is semidefinite."""
    try:
        return len(semidefinite_kernel(to_symmetric(matrix)))
    except definite.IndefiniteError:
        return None


def rank(matrix: Any) -> int:
    """The dimension of the range."""
    return to_matrix(matrix).rref()[1]


def kernel(matrix: Any) -> list[list[Number]]:
    """A basis of {v : M v = 0}. Matrices with the same kernel give the same basis."""
    return list(map(_public, algebra.kernel(to_matrix(matrix))))


def column_space(matrix: Any) -> list[list[Number]]:
    """A basis of the range. Matrices with the same range give the same basis."""
    return list(map(_public, matrices.echelon(to_matrix(matrix).transpose())[0]))


def schur_complement(matrix: Any, eliminated: Iterable[int]) -> list[list[Number]]:
    """D - Bᵀ A⁺ B for a symmetric [[A, B], [Bᵀ, D]], where A is on the rows and columns `eliminated`.

    A may be singular, so long as its range holds that of B, as it does in any semidefinite matrix.
    """
    m, indices = to_symmetric(matrix), require_items(eliminated, "a list of indices")
    if len(set(indices) & set(range(m.nrows()))) != len(indices):
        raise InputError(f"expected distinct indices between 0 and {m.nrows() - 1}")
    complement = algebra.schur_complement(m, list(map(int, indices)))
    if complement is None:
        raise InputError("there is no Schur complement: B leaves the range of the singular block A")
    return from_matrix(complement)


def minimal_face(matrix: Any) -> list[list[Number]]:
    """Columns V such that {V X Vᵀ : X ⪰ 0} is the smallest face that holds this semidefinite matrix."""
    return _basis(_cut([matrix]).conjugate())


def exposed_face(*directions: Any) -> list[list[Number]]:
    """Columns V of the face {V X Vᵀ : X ⪰ 0} that is left when these directions cut the cone in turn.

    Each must be semidefinite on the face left by those before it, as in facial reduction.
    """
    return _basis(_cut(directions))


def _cut(directions: Iterable[Any]) -> Face:
    found = list(map(to_symmetric, directions))
    if len({m.nrows() for m in found}) != 1:
        raise InputError("expected one or more matrices of the same order")
    order = found[0].nrows()
    entries = in_one_field([entry for m in found for entry in m.entries()])
    face = Face.whole([Block("psd", order)])
    for k in range(len(found)):
        m = matrices.matrix(order, order, entries[k * order**2 : (k + 1) * order**2])
        try:
            face = face.cut(join([(0, matrix_part(m))]))
        except OutsideError as error:
            vector = ", ".join(map(str, error.vector))
            raise InputError(f"matrix {k}: {error.reason}, for v = ({vector})") from None
    return face


def _basis(face: Face) -> list[list[Number]]:
    (block,) = face.blocks
    return [_public(column.get(i, ZERO) for i in range(block.size)) for column in basis_of(block)]


def _public(vector: Iterable[Scalar]) -> list[Number]:
    return list(map(from_scalar, vector))
