"""Vectors of either side of a pair, and sparse vectors over one denominator."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TypeAlias, TypeVar

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.program import Vector, as_element, as_list

_K = TypeVar("_K")
# A positive multiple of a vector, and the factor. A sum of long fractions takes a long gcd for each term.
Scaled: TypeAlias = tuple[dict[_K, Scalar], fmpq]


def combine_vectors(terms: Sequence[tuple[Scalar, Vector]]) -> Vector:
    """Σ factor·vector, for one or more vectors of the same side."""
    if isinstance(terms[0][1], dict):
        return combine((factor, as_element(vector)) for factor, vector in terms)
    factors = [factor for factor, _ in terms]
    return [dot(factors, entries) for entries in zip(*(as_list(vector) for _, vector in terms))]


def over_one_denominator(vector: Mapping[_K, Scalar]) -> Scaled[_K]:
    """Its rational entries become integers."""
    common = fmpz(1)
    for q in vector.values():
        if isinstance(q, fmpq) and common % q.q:
            common = common.lcm(q.q)
    scale = fmpq(common)
    return {key: q * scale for key, q in vector.items()}, scale


def divided(vector: dict[_K, Scalar], scale: fmpq) -> dict[_K, Scalar]:
    return vector if scale == 1 else {key: q / scale for key, q in vector.items()}
