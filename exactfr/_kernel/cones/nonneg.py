"""The nonnegative orthant. A face is the set of coordinates that may be positive."""

from __future__ import annotations

from collections.abc import Set
from dataclasses import dataclass

from exactfr._kernel.arithmetic.edited_copies import without
from exactfr._kernel.arithmetic.elements import Part, part_vector
from exactfr._kernel.arithmetic.field import is_negative
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.check_budget import OPERATION, charge
from exactfr._kernel.cones.base import BlockFace, OutsideError

_COST_OF_A_KEY = 3 * OPERATION  # to make it, and for the caller to copy and look it up


@dataclass(frozen=True)
class NonnegFace(BlockFace):
    size: int
    support: Set[int]

    @property
    def rank(self) -> int:
        return len(self.support)

    def cut(self, s: Part) -> NonnegFace:
        """s must be nonnegative on the support. Where it is positive, a member of s⊥ is zero."""
        met = {i: value for (i, _), value in s.items() if i in self.support}
        negative = [i for i, value in met.items() if is_negative(value)]
        if negative:
            i = min(negative)
            unit = part_vector({(i, i): ONE}, self.size)
            raise OutsideError(f"entry {i} is negative: <v, s> < 0", unit)
        return NonnegFace(self.size, without(self.support, set(met)))

    def spans(self, x: Part) -> bool:
        return all(i in self.support for i, _ in x)

    def conjugate(self) -> NonnegFace:
        return NonnegFace(self.size, frozenset(range(self.size)).difference(self.support))

    def interior(self) -> Part:
        charge(self.rank * _COST_OF_A_KEY)
        return {(i, i): ONE for i in sorted(self.support)}
