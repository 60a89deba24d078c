"""Exact linear algebra over the rationals, or a real number field.

A matrix is a list of rows, or an array of numpy, scipy.sparse, sympy or python-flint. Entries are
taken exactly; a float is the binary fraction that it holds. Answers are lists of `Fraction`s.
"""

from exactfr._api.linalg import (
    Definiteness,
    WeightedSquare,
    column_space,
    exposed_face,
    is_definite,
    is_semidefinite,
    kernel,
    ldl,
    minimal_face,
    rank,
    schur_complement,
)

__all__ = [
    "Definiteness",
    "WeightedSquare",
    "column_space",
    "exposed_face",
    "is_definite",
    "is_semidefinite",
    "kernel",
    "ldl",
    "minimal_face",
    "rank",
    "schur_complement",
]
