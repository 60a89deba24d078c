"""One field for numbers of several. Every step is exact, so nothing here is a guess."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace
from functools import lru_cache
from itertools import count
from math import lcm
from typing import Any, NamedTuple, TypeVar

from flint import fmpq, fmpq_mat, fmpq_poly

from exactfr._algebra.radicals import summed
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, embed
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.program import Program

_T = TypeVar("_T")


class CommonField:
    """The least field that holds the given ones: the first of them that does, if any does.

    Raises UnsupportedError if its degree would be more than a file may have.
    """

    def __init__(self, members: Iterable[NumberField | None] = ()) -> None:
        self.field: NumberField | None = None
        self.images: dict[NumberField, Scalar] = {}  # each member's α, as a number of `field`
        for member in filter(None, members):
            self.add(member)

    def add(self, member: NumberField) -> None:
        if member in self.images:
            return
        larger, old, new = _joined(self.field or member, member)
        if larger != self.field:
            self.images = {known: embed(image, old) for known, image in self.images.items()}
        self.field = larger
        self.images |= {member: new, larger: larger.generator}

    def number(self, number: Scalar) -> Scalar:
        """A number of any member, in the common field."""
        if not isinstance(number, FieldNumber) or number.field is self.field:
            return number
        return embed(number, self.images[number.field])

    def program(self, program: Program) -> Program:
        return program if program.field in (None, self.field) else program.rewritten(self.number)


def in_one_field(numbers: Sequence[Scalar]) -> list[Scalar]:
    """The same numbers, fit to be added and multiplied together."""
    return together(list(numbers)) if FieldNumber in map(type, numbers) else list(numbers)


def together(nest: _T) -> _T:
    """The same nest of containers, with all of its numbers in one field."""
    common = CommonField(fields_in(nest))
    return mapped(nest, common.number) if len(common.images) > 1 else nest


def in_larger_field(program: Program, field: NumberField | None) -> Program:
    """The program with its numbers in `field`, if that holds them, and else in a field that holds both."""
    return CommonField([field, program.field]).program(program)


def fields_in(item: object) -> Iterator[NumberField]:
    """The field of each irrational number, through any nest of containers."""
    if isinstance(item, FieldNumber):
        yield item.field
    elif isinstance(item, list | tuple | dict):
        for member in item.values() if isinstance(item, dict) else item:
            if type(member) is not fmpq:
                yield from fields_in(member)
    elif is_dataclass(item):
        yield from fields_in([getattr(item, field.name) for field in fields(item)])


def mapped(item: _T, change: Callable[[FieldNumber], Scalar]) -> _T:
    """With each irrational number changed, through any nest of containers."""
    found: Any = item
    if isinstance(item, FieldNumber):
        found = change(item)
    elif isinstance(item, dict):
        found = {key: mapped(member, change) for key, member in item.items()}
    elif isinstance(item, list | tuple):
        found = getattr(item, "_make", type(item))(mapped(member, change) for member in item)
    elif is_dataclass(item) and not isinstance(item, type):
        found = replace(item, **{f.name: mapped(getattr(item, f.name), change) for f in fields(item)})
    return found  # type: ignore[no-any-return]


def in_powers_of(generator: FieldNumber, numbers: Sequence[Scalar]) -> list[fmpq_poly] | None:
    """Each number as a polynomial in another of its field, of least degree. None if one is no such thing."""
    degree = generator.field.degree
    powers: list[Scalar] = [ONE]
    while len(powers) < degree:
        powers.append(powers[-1] * generator)
    columns = [q.polynomial if isinstance(q, FieldNumber) else fmpq_poly([q]) for q in (*powers, *numbers)]
    reduced, rank = fmpq_mat([[column[k] for column in columns] for k in range(degree)]).rref()
    if not reduced[rank - 1, rank - 1]:  # the independent powers come first, so this pivot is a number's
        return None
    return [fmpq_poly([reduced[k, j] for k in range(rank)]) for j in range(degree, len(columns))]


class _Joined(NamedTuple):
    field: NumberField
    first: Scalar  # the two generators, as numbers of `field`
    second: Scalar


@lru_cache(maxsize=64)  # a solve asks for the same few at each of its stages
def _joined(first: NumberField, second: NumberField) -> _Joined:
    """QQ(α, β), as the first or else the second of the two if it is one of them."""
    if first == second or (first.degree == second.degree and second.is_generator(first.generator)):
        return _Joined(first, first.generator, first.generator)
    _require_degree(lcm(first.degree, second.degree))
    both = _with_new_generator(first, second)
    for field, image in ((first, both.first), (second, both.second)):
        if field.degree == both.field.degree:
            assert isinstance(image, FieldNumber)
            expressed = in_powers_of(image, [both.first, both.second])
            assert expressed is not None, "a number of full degree generates the field"
            return _Joined(field, *map(field.number, expressed))
    return both


def _with_new_generator(first: NumberField, second: NumberField) -> _Joined:
    """All but finitely many γ = α + k·β generate both.

    β is a root of its own polynomial g(x) and of f(γ - k·x), where f is α's. If they share no other root,
    their greatest common divisor over QQ(γ) is x - β.
    """
    for k in count(1):
        gamma = summed(first.generator, k * second.generator)
        if not isinstance(gamma, FieldNumber):
            continue
        _require_degree(gamma.field.degree)
        shifted: list[Scalar] = []
        for q in reversed(first.polynomial.coeffs()):  # Horner's rule, at γ - k·x
            shifted = [gamma * a - k * b for a, b in zip([*shifted, ZERO], [ZERO, *shifted])]
            shifted[0] += q
        divisor = _greatest_common_divisor(shifted, list(second.polynomial.coeffs()))
        if len(divisor) == 2:
            beta = -divisor[0] / divisor[1]
            return _Joined(gamma.field, gamma - k * beta, beta)
    raise AssertionError("unreachable")


def _greatest_common_divisor(left: list[Scalar], right: list[Scalar]) -> list[Scalar]:
    """Of polynomials that share a root, by Euclid. Each is a list with its constant term first."""
    while len(right) > 2:
        inverse = ONE / right[-1]
        right = [q * inverse for q in right]
        while len(left) >= len(right):
            start = len(left) - len(right)
            left = left[:start] + [a - left[-1] * b for a, b in zip(left[start:], right)]
            while left and not left[-1]:
                left.pop()
        left, right = right, left
    return right or left


def _require_degree(degree: int) -> None:
    if degree > DEFAULT_LIMITS.field_degree:
        raise UnsupportedError(
            f"a number field that holds all of these numbers has degree {degree} or more, "
            f"and the most is {DEFAULT_LIMITS.field_degree}"
        )
