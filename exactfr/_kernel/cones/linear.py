"""The cones `free` (all vectors) and `zero` ({0}). They are dual, and have no proper face."""

from __future__ import annotations

from dataclasses import dataclass

from exactfr._kernel.arithmetic.elements import Part, part_vector
from exactfr._kernel.cones.base import BlockFace, OutsideError


@dataclass(frozen=True)
class LinearFace(BlockFace):
    size: int
    is_free: bool

    @property
    def rank(self) -> int:
        return self.size if self.is_free else 0

    def cut(self, s: Part) -> LinearFace:
        """The dual of all vectors is {0}, and that of {0} is all vectors. Either way s⊥ holds the face."""
        if self.is_free and s:
            opposite = [-entry for entry in part_vector(s, self.size)]
            raise OutsideError("it must be zero here: <v, s> < 0", opposite)
        return self

    def spans(self, x: Part) -> bool:
        return self.is_free or not x

    def conjugate(self) -> LinearFace:
        return LinearFace(self.size, not self.is_free)

    def interior(self) -> Part:
        return {}

    def is_subspace(self) -> bool:
        return True
