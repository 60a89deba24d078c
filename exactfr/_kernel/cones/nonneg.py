"""The nonnegative orthant. A face is the set of coordinates that may be positive."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass

from exactfr._kernel.arithmetic.edited_copies import without
from exactfr._kernel.arithmetic.elements import Part, part_vector
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones.base import BlockFace, OutsideError


@dataclass(frozen=True)
class NonnegFace(BlockFace):
    size: int
    support: Set[int]

    @property
    def rank(self) -> int:
        return len(self.support)

    def cut(self, s: Part) -> NonnegFace:
        met = {i for i, _ in s if i in self.support}
        for i in sorted(met):
            if s[i, i] < 0:
                raise OutsideError(
                    f"entry {i} is negative: <v, s> < 0", part_vector({(i, i): ONE}, self.size)
                )
        return NonnegFace(self.size, without(self.support, met))

    def spans(self, x: Part) -> bool:
        return all(i in self.support for i, _ in x)

    def conjugate(self) -> NonnegFace:
        return NonnegFace(self.size, frozenset(range(self.size)).difference(self.support))

    def interior(self) -> Part:
        return {(i, i): ONE for i in sorted(self.support)}
