"""Faces that a problem can be written over."""

from __future__ import annotations

from dataclasses import replace

from exactfr._kernel.arithmetic.field import FieldNumber
from exactfr._kernel.arithmetic.matrices import echelon, from_rows
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import BlockFace, Face
from exactfr._kernel.cones.psd import PsdFace
from exactfr._kernel.cones.second_order import SecondOrderFace
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.program import Side


def rational_face(own: Side, face: Face) -> Face:
    """The same face in rational bases. Raises UnsupportedError if it has none."""
    blocks = tuple(_normalised(block) if _looks_irrational(block) else block for block in face.blocks)
    if any(map(_looks_irrational, blocks)):
        raise UnsupportedError(f"the {own.name} side's face is irrational, and problems have rational data")
    return Face(blocks)


def _looks_irrational(face: BlockFace) -> bool:
    return any(FieldNumber in map(type, column.values()) for column in face.basis())


def _normalised(face: BlockFace) -> BlockFace:
    """In echelon form, which depends on the face alone. A ray's first nonzero entry is positive."""
    columns = [[column.get(i, ZERO) for i in range(face.size)] for column in face.basis()]
    rows, _ = echelon(from_rows(columns, face.size))
    if isinstance(face, SecondOrderFace):
        return replace(face, rays=tuple(rows))
    return PsdFace(face.size, [{i: q for i, q in enumerate(row) if q} for row in rows])
