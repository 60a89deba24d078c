"""How many numbers a program holds, and of what kind."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import wraps
from itertools import chain
from operator import methodcaller
from typing import TypeVar, cast

from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program

_T = TypeVar("_T")


def entries_of(block: Block) -> int:
    """The dimension of the block's space."""
    return block.size * (block.size + 1) // 2 if block.type == "psd" else block.size


def _kept(measure: Callable[[Program], _T]) -> Callable[[Program], _T]:
    """A program never changes, so it can hold the outcome as it does a cached property."""

    @wraps(measure)
    def once(program: Program) -> _T:
        if measure.__name__ not in vars(program):
            vars(program)[measure.__name__] = measure(program)
        return cast(_T, vars(program)[measure.__name__])

    return once


@_kept
def field_of(program: Program) -> NumberField | None:
    if FieldNumber not in map(type, _numbers(program)):
        return None
    return next(q.field for q in _numbers(program) if isinstance(q, FieldNumber))


@_kept
def longest_bits(program: Program) -> int:
    """Of a numerator or denominator."""
    return max(map(methodcaller("height_bits"), _numbers(program)), default=0)


def _numbers(program: Program) -> Iterator[Scalar]:
    return chain(program.b, program.c.values(), *map(dict.values, program.A))
