"""The nonzeros of some elements, as arrays."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, approximate
from exactfr._kernel.cones import Block

Floats: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]


class Entries(NamedTuple):
    """The keys of some elements, in order."""

    member: Indices
    first: Indices
    second: Indices


class Nodes:
    """A node is a coordinate of a vector or a row of a matrix. They are numbered through all the blocks."""

    def __init__(self, cone: Sequence[Block]) -> None:
        self.cone = cone
        self.sizes = np.array([block.size for block in cone], np.intp)
        self.starts = np.cumsum(self.sizes) - self.sizes
        self.block = np.repeat(np.arange(len(cone)), self.sizes)
        self.index = np.arange(len(self.block)) - self.starts[self.block]

    def of_type(self, *types: str) -> NDArray[np.bool_]:
        return np.array([block.type in types for block in self.cone], bool)[self.block]

    def entries(self, members: Sequence[Collection[Key]]) -> Entries:
        counts = np.fromiter(map(len, members), np.intp, len(members))
        numbers = chain.from_iterable(chain.from_iterable(members))
        block, i, j = np.fromiter(numbers, np.intp, 3 * int(counts.sum())).reshape(-1, 3).T
        starts = self.starts[block]
        return Entries(np.repeat(np.arange(len(members)), counts), starts + i, starts + j)

    def keys(self, first: Indices, second: Indices) -> list[Key]:
        return list(zip(self.block[first].tolist(), self.index[first].tolist(), self.index[second].tolist()))


def values_of(members: Iterable[Element]) -> list[Scalar]:
    """In the order of `Nodes.entries`."""
    return list(chain.from_iterable(map(dict.values, members)))


def doubles(numbers: Collection[Scalar]) -> Floats:
    """Raises OverflowError past their range."""
    if FieldNumber in map(type, numbers):
        numbers = [approximate(q, 60) for q in numbers]
    return np.fromiter(map(float, numbers), float, len(numbers))  # type: ignore[arg-type]
