"""Linear dependence among sparse vectors, exactly."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from itertools import chain
from typing import TypeVar

from exactfr._algebra.equations import Equations
from exactfr._algebra.matrices import rational_rows
from exactfr._algebra.remainder import Combination as Combination
from exactfr._algebra.remainder import column_basis
from exactfr._kernel.arithmetic.field import Scalar

_K = TypeVar("_K", bound=Hashable)


class Span(Equations[_K]):
    """The span of some vectors. Pivots are chosen to keep numbers short, and the rank is certain."""

    _has_large_pivots = False


def earliest_basis(vectors: Sequence[Mapping[_K, Scalar]]) -> list[int]:
    """The indices of a basis among rational vectors, which favours those that come first."""
    keys = list(dict.fromkeys(chain.from_iterable(vectors)))
    return column_basis(rational_rows(vectors, keys).numer_denom()[0].transpose())


def transposed(vectors: Sequence[Mapping[_K, Scalar]]) -> dict[_K, Combination]:
    """For each coordinate, its nonzero values across the vectors."""
    columns: dict[_K, Combination] = {}
    for index, vector in enumerate(vectors):
        for key, value in vector.items():
            columns.setdefault(key, {})[index] = value
    return columns
