"""Vectors over QQ(α) as rational vectors, d times as long, so that FLINT can find their echelon form.

Entry j of a vector has its coefficient of α^k at the index j·d + k. The span of some vectors over QQ(α) is
the span over QQ of their multiples by 1, α, …, α^(d-1). Let r_1, r_2, … be its reduced echelon basis over
QQ(α). Then α^k·r_i has the coefficient 1 at α^k in the pivot of r_i, and 0 before that and at every other
power in any pivot. So these multiples are the reduced echelon basis over QQ, and every d-th is an r_i.
"""

from collections.abc import Mapping, Sequence
from itertools import chain

from flint import fmpq

from exactfr._kernel.arithmetic.field import NumberField, Scalar, coefficients_of, field_among, longest
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.check_budget import charge, fraction_cost, is_metered


def pays_to_expand(pivots: int, field: NumberField) -> bool:
    """Only speed depends on it. Each entry becomes d² rationals, or Python updates it once for each pivot."""
    return pivots > 2 * field.degree


def field_to_expand(vectors: Sequence[Mapping[int, Scalar]]) -> NumberField | None:
    """Their field, if they have one and it may pay."""
    field = field_among(chain.from_iterable(vector.values() for vector in vectors))
    if field is None:
        return None
    most_pivots = min(len(vectors), len(set().union(*vectors)))
    return field if pays_to_expand(most_pivots, field) else None


def expanded(vectors: Sequence[Mapping[int, Scalar]], field: NumberField) -> list[dict[int, Scalar]]:
    """The rational form of each vector's multiples by the powers of α."""
    degree, alpha = field.degree, field.generator
    rational = []
    for vector in vectors:
        if is_metered():
            bits = longest(vector.values()) + degree * field.bits
            charge(len(vector) * degree**2 * fraction_cost(bits, bits))
        for power in range(degree):
            if power:
                vector = {j: entry * alpha for j, entry in vector.items()}
            rational.append(_rational_form(vector, degree))
    return rational


def contracted(basis: Sequence[Mapping[int, Scalar]], field: NumberField) -> list[dict[int, Scalar]]:
    """The reduced echelon basis over the field, from that of the `expanded` vectors over QQ."""
    return [_field_form(vector, field) for vector in basis[:: field.degree]]


def _rational_form(vector: Mapping[int, Scalar], degree: int) -> dict[int, Scalar]:
    return {
        j * degree + k: q for j, entry in vector.items() for k, q in enumerate(coefficients_of(entry)) if q
    }


def _field_form(vector: Mapping[int, Scalar], field: NumberField) -> dict[int, Scalar]:
    coefficients: dict[int, list[fmpq]] = {}
    for index, q in vector.items():
        assert isinstance(q, fmpq)
        j, k = divmod(index, field.degree)
        coefficients.setdefault(j, [ZERO] * field.degree)[k] = q
    return {j: field.number(entry) for j, entry in coefficients.items()}
