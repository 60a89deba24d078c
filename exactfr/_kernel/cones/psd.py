"""Positive semidefinite matrices. A face is {V X Vᵀ : X ⪰ 0}: the members whose range lies in that of V."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._kernel.arithmetic.elements import Part
from exactfr._kernel.arithmetic.subspace import Subspace
from exactfr._kernel.cones.base import BlockFace, Column, OutsideError


class PsdFace(BlockFace):
    def __init__(self, size: int, columns: Sequence[Column] | Subspace) -> None:
        self.size = size
        self.range = columns if isinstance(columns, Subspace) else Subspace(size, columns)

    @property
    def rank(self) -> int:
        return self.range.dimension

    @property
    def columns(self) -> Sequence[Column]:
        return self.range.columns

    def cut(self, s: Part) -> PsdFace:
        """<S, V X Vᵀ> = <VᵀSV, X>. That is ≥ 0 for all X ⪰ 0 exactly if VᵀSV ⪰ 0.

        It is then 0 exactly if the range of X lies in the kernel of VᵀSV.
        """
        try:
            return PsdFace(self.size, self.range.null_part(s))
        except IndefiniteError as error:
            raise OutsideError("it is not positive semidefinite: vᵀ S v < 0", error.vector) from None

    def spans(self, x: Part) -> bool:
        return self.range.holds_range(x)

    def conjugate(self) -> PsdFace:
        """Two semidefinite matrices are orthogonal exactly if their ranges are."""
        return PsdFace(self.size, self.range.complement)

    def interior(self) -> Part:
        return self.range.gram()

    def rebased(self, columns: Sequence[Column]) -> PsdFace:
        """The hint's last columns are taken only once they are proved to be a basis of the same range."""
        last = columns[max(len(columns) - self.rank, 0) :]
        return PsdFace(self.size, last) if self.range.has_basis(last) else self

    def derived_bits(self) -> int:
        return self.range.derived_bits
