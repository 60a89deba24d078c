"""Products of cones, and their faces."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from exactfr._kernel.arithmetic.edited_copies import replaced
from exactfr._kernel.arithmetic.elements import Element, inner, join, parts
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.check_budget import OPERATION, charge
from exactfr._kernel.cones.base import BlockFace, Column, OutsideError
from exactfr._kernel.cones.linear import LinearFace
from exactfr._kernel.cones.nonneg import NonnegFace
from exactfr._kernel.cones.psd import PsdFace
from exactfr._kernel.cones.second_order import SecondOrderFace

__all__ = ["CONES", "Block", "BlockFace", "Column", "Face", "OutsideError"]

CONES: dict[str, Callable[[int], BlockFace]] = {
    "psd": lambda size: PsdFace(size, [{i: ONE} for i in range(size)]),
    "nonneg": lambda size: NonnegFace(size, frozenset(range(size))),
    "soc": lambda size: SecondOrderFace(size, rotated=False),
    "rsoc": lambda size: SecondOrderFace(size, rotated=True),
    "free": lambda size: LinearFace(size, is_free=True),
    "zero": lambda size: LinearFace(size, is_free=False),
}


class Block(NamedTuple):
    type: str
    size: int

    def dual(self) -> Block:
        """Each of the other cones is its own dual."""
        return Block({"free": "zero", "zero": "free"}.get(self.type, self.type), self.size)


@lru_cache(maxsize=64)  # a problem seldom has more kinds of block
def _whole(block: Block) -> BlockFace:
    """Faces never change, so equal blocks can share one."""
    return CONES[block.type](block.size)


@dataclass(frozen=True)
class Face:
    """A face of a product: one face of each block. The methods are those of `BlockFace`."""

    blocks: Sequence[BlockFace]

    @staticmethod
    def whole(cone: Sequence[Block]) -> Face:
        return Face(tuple(map(_whole, cone)))

    @property
    def ranks(self) -> list[int]:
        return [face.rank for face in self.blocks]

    def cut(self, s: Element) -> Face:
        """Proves that s lies in the dual of this face. A block in which s is zero stays as it is."""
        charge(len(s) * OPERATION)
        changes = {}
        for index, part in parts(s).items():
            try:
                changes[index] = self.blocks[index].cut(part)
            except OutsideError as error:
                error.block = index
                raise
        return Face(replaced(self.blocks, changes))

    def block_outside_span(self, x: Element) -> int | None:
        """The first block in which x leaves the span of this face, if there is one."""
        for index, part in parts(x).items():
            if not self.blocks[index].spans(part):
                return index
        return None

    def block_not_orthogonal(self, dual_face: Face) -> int | None:
        """The first block in which a face of the dual cone is not orthogonal to this one, if there is one."""
        charge(len(self.blocks) * OPERATION)
        for index, (face, other) in enumerate(zip(self.blocks, dual_face.blocks)):
            if face.rank == 0 or other.rank == 0:
                continue
            # Members of dual cones have products ≥ 0, so all vanish if that of interior ones does.
            member = join([(index, face.interior())])
            other_member = join([(index, other.interior())])
            if inner(member, other_member):
                return index
        return None

    def conjugate(self) -> Face:
        return Face(tuple(face.conjugate() for face in self.blocks))

    def interior(self) -> Element:
        return join(enumerate(face.interior() for face in self.blocks))

    def is_subspace(self) -> bool:
        return all(face.is_subspace() for face in self.blocks)

    def rebased(self, hints: Mapping[int, Sequence[Column]]) -> Face:
        changes = {index: self.blocks[index].rebased(hint) for index, hint in hints.items()}
        return Face(replaced(self.blocks, changes))
