"""Products of cones, and their faces."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from exactfr._kernel.arithmetic.edited_copies import replaced
from exactfr._kernel.arithmetic.elements import Element, inner, join, parts
from exactfr._kernel.arithmetic.numbers import ONE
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
        return Block({"free": "zero", "zero": "free"}.get(self.type, self.type), self.size)


@lru_cache(maxsize=64)
def _whole(block: Block) -> BlockFace:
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
        return next((index for index, part in parts(x).items() if not self.blocks[index].spans(part)), None)

    def block_not_orthogonal(self, dual_face: Face) -> int | None:
        """The first block in which a face of the dual cone is not orthogonal to this one, if there is one."""
        for index, pair in enumerate(zip(self.blocks, dual_face.blocks)):
            # Members of dual cones have products ≥ 0, so all vanish if that of interior ones does.
            if all(face.rank for face in pair) and inner(*(join([(0, face.interior())]) for face in pair)):
                return index
        return None

    def conjugate(self) -> Face:
        return Face(tuple(face.conjugate() for face in self.blocks))

    def interior(self) -> Element:
        return join(enumerate(face.interior() for face in self.blocks))

    def rebased(self, hints: Mapping[int, Sequence[Column]]) -> Face:
        return Face(replaced(self.blocks, {k: self.blocks[k].rebased(hint) for k, hint in hints.items()}))
