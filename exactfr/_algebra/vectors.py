"""Vectors of either side of a pair."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.program import Vector, as_element, as_list


def combine_vectors(terms: Sequence[tuple[Scalar, Vector]]) -> Vector:
    """Σ factor·vector, for one or more vectors of the same side."""
    if isinstance(terms[0][1], dict):
        return combine((factor, as_element(vector)) for factor, vector in terms)
    factors = [factor for factor, _ in terms]
    return [dot(factors, entries) for entries in zip(*(as_list(vector) for _, vector in terms))]
