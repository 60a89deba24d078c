"""Faces of a side's cone: of a point, along a chain of rays, and in rational bases."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from exactfr._kernel.arithmetic.field import FieldNumber
from exactfr._kernel.arithmetic.matrices import echelon, from_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, BlockFace, Column, Face, OutsideError
from exactfr._kernel.cones.nonneg import NonnegFace
from exactfr._kernel.cones.psd import PsdFace
from exactfr._kernel.cones.second_order import SecondOrderFace
from exactfr._kernel.program import Side, Vector


def basis_of(face: BlockFace) -> Sequence[Column]:
    """`rank` vectors: a basis of the face's span or, for psd, of its members' range."""
    if isinstance(face, PsdFace):
        return face.columns
    if isinstance(face, SecondOrderFace) and face.rays is not None:
        return [{i: entry for i, entry in enumerate(ray) if entry} for ray in face.rays]
    return [{i: ONE} for i in (sorted(face.support) if isinstance(face, NonnegFace) else range(face.rank))]


def smallest_face(side: Side, point: Vector) -> Face | None:
    """The smallest face of the side's cone that holds the point's image; None if it lies outside."""
    try:
        return side.other.cone.cut(side.image(point, ONE)).conjugate()
    except OutsideError:
        return None


def faces_along(side: Side, rays: Sequence[Vector]) -> list[Face]:
    """The opposite cone, and the face of it that is left after each of this side's rays."""
    faces = [side.other.cone]
    for ray in rays:
        faces.append(faces[-1].cut(side.image(ray, ZERO)))
    return faces


def longest_chain(cone: Sequence[Block]) -> int:
    """ℓ_K: the most faces in a strictly descending chain of nonempty ones."""
    return 1 + sum({"psd": n, "nonneg": n, "free": 0, "zero": 0}.get(kind, min(n, 2)) for kind, n in cone)


def rational_where_possible(face: Face) -> Face:
    """The same face, in rational bases wherever it has any."""
    return Face(tuple(_normalised(block) if looks_irrational(block) else block for block in face.blocks))


def looks_irrational(face: BlockFace) -> bool:
    return any(FieldNumber in map(type, column.values()) for column in basis_of(face))


def _normalised(face: BlockFace) -> BlockFace:
    """In echelon form, which depends on the face alone. A ray's first nonzero entry is positive."""
    columns = [[column.get(i, ZERO) for i in range(face.size)] for column in basis_of(face)]
    rows, _ = echelon(from_rows(columns, face.size))
    if isinstance(face, SecondOrderFace):
        return replace(face, rays=tuple(rows))
    return PsdFace(face.size, [{i: q for i, q in enumerate(row) if q} for row in rows])
