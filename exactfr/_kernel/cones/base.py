"""The interface behind which every cone stands."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Protocol

from exactfr._kernel.arithmetic.elements import Column, Part
from exactfr._kernel.arithmetic.field import Scalar

__all__ = ["BlockFace", "Column", "OutsideError"]


class OutsideError(Exception):
    """An element lies outside the dual of a face. `vector` refutes it, as `reason` says."""

    def __init__(self, reason: str, vector: list[Scalar]) -> None:
        super().__init__(reason)
        self.reason = reason
        self.vector = vector
        self.block: int | None = None


class BlockFace(Protocol):
    """A face of one block's cone. A cone is its own largest face. Faces never change."""

    size: int

    @property
    def rank(self) -> int:
        """The matrix rank (psd) or the dimension (others). A proper subface has a smaller one."""

    def cut(self, s: Part) -> BlockFace:
        """Proves that s lies in the dual of this face, or raises OutsideError. Gives its part in s⊥."""

    def spans(self, x: Part) -> bool:
        """Whether x lies in the linear span of this face."""

    def conjugate(self) -> BlockFace:
        """The members of the dual cone that are orthogonal to this face."""

    def interior(self) -> Part:
        """A member of the relative interior. It is zero exactly when the face is a subspace."""

    def is_subspace(self) -> bool:
        """In a cone that holds no line, only {0} is one."""
        return self.rank == 0

    def rebased(self, columns: Sequence[Column]) -> BlockFace:
        """The same face, written in a hinted basis if that fits."""
        return self

    def derived_bits(self) -> int:
        """The size of the largest number that had to be derived to write this face down."""
        return 0
