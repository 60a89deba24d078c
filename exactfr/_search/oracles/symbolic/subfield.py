"""Rewriting numbers in the smallest field that holds them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from flint import fmpq_poly

from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, approximate
from exactfr._kernel.arithmetic.matrices import echelon, from_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search.recover.rational_points import by_powers
from exactfr._search.recover.recognise import field_of_root


def in_smallest_field(numbers: Sequence[Scalar]) -> list[Scalar]:
    """The same numbers, in a field whose generator is the first of them that will serve."""
    irrational = [number for number in numbers if isinstance(number, FieldNumber)]
    if not irrational:
        return list(numbers)
    degree = irrational[0].field.degree
    for generator in _candidates(irrational):
        powers: list[Scalar] = [ONE]
        while len(powers) <= degree:
            powers.append(powers[-1] * generator)
        columns = [*powers, *numbers]
        rows, pivots = echelon(from_rows([row for _, row in by_powers(columns)], len(columns)))
        if pivots[-1] < degree:  # the powers span every number
            break
    expressed = [fmpq_poly([approximate(q, 0) for q in column]) for column in zip(*rows)]
    field = _field_of(generator, fmpq_poly([0, 1]) ** len(rows) - expressed[len(rows)])
    return [field.number(polynomial) for polynomial in expressed[len(powers) :]]


def _candidates(irrational: Sequence[FieldNumber]) -> Iterator[Scalar]:
    """All but finitely many of the sums generate the field."""
    distinct = list(dict.fromkeys(irrational))
    yield from distinct[:8]
    for base in count(1):
        yield sum((base**k * number for k, number in enumerate(distinct)), ZERO)


def _field_of(root: Scalar, polynomial: fmpq_poly) -> NumberField:
    bits = 64
    while True:
        with suppress(ValueError):
            field = field_of_root(polynomial, approximate(root, bits))
            if field.interval[0] < root < field.interval[1]:
                return field
        bits *= 2
