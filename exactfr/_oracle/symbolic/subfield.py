"""Rewriting numbers in the smallest field that holds them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count

from flint import fmpq, fmpq_poly

from exactfr._exact.field import FieldNumber, NumberField, Scalar, approximate
from exactfr._exact.matrices import echelon, from_rows
from exactfr._exact.numbers import ONE, ZERO
from exactfr._exact.recognise import field_of_root


def in_smallest_field(numbers: Sequence[Scalar]) -> tuple[int, list[Scalar]]:
    """That field's degree, and the numbers in it. Its generator is the first of them that will serve."""
    irrational = [number for number in numbers if isinstance(number, FieldNumber)]
    if not irrational:
        return 1, list(numbers)
    degree = irrational[0].field.degree
    for generator in _candidates(irrational):
        powers: list[Scalar] = [ONE]
        while len(powers) <= degree:
            powers.append(powers[-1] * generator)
        columns = [_coefficients(number, degree) for number in (*powers, *numbers)]
        rows, pivots = echelon(from_rows(columns, degree).transpose())
        if pivots[-1] < degree:  # the powers span every number
            break
    expressed = [fmpq_poly([approximate(q, 0) for q in column]) for column in zip(*rows)]
    field = _field_of(generator, fmpq_poly([0, 1]) ** len(rows) - expressed[len(rows)])
    return field.degree, [field.number(polynomial) for polynomial in expressed[len(powers) :]]


def _candidates(irrational: Sequence[FieldNumber]) -> Iterator[Scalar]:
    """All but finitely many of the sums generate the field."""
    distinct = list(dict.fromkeys(irrational))
    yield from distinct[:8]
    for base in count(1):
        yield sum((base**k * number for k, number in enumerate(distinct)), ZERO)


def _coefficients(number: Scalar, degree: int) -> list[fmpq]:
    polynomial = number.polynomial if isinstance(number, FieldNumber) else fmpq_poly([number])
    return [polynomial[k] for k in range(degree)]


def _field_of(root: Scalar, polynomial: fmpq_poly) -> NumberField:
    bits = 64
    while True:
        with suppress(ValueError):
            field = field_of_root(polynomial, approximate(root, bits))
            if field.interval[0] < root < field.interval[1]:
                return field
        bits *= 2
