"""Replacing one side's cone by a face of it, so that the other side gets the face's dual.

Either way x = B x' Bᵀ and the data become Bᵀ · B. For a primal face, B is its basis. For a dual face,
B is a basis whose last columns are orthogonal to the face; the slack must vanish on them, so the
matching entries of x' are free.
"""

from __future__ import annotations

from typing import NamedTuple

from exactfr._cones import Block, BlockFace, Column, Face
from exactfr._exact.elements import Element, Key, Part, join, parts
from exactfr._exact.field import Scalar
from exactfr._exact.lattice import short_basis
from exactfr._exact.numbers import ONE
from exactfr._exact.sparse import Span, transposed
from exactfr._program import Program, SideName
from exactfr._reduction.congruence import Congruence
from exactfr._reduction.reduced import Reduced


class _BlockChange(NamedTuple):
    congruence: Congruence | None  # None where the face is the whole block
    kept: Block  # the cone on the first coordinates


def restrict(program: Program, side: SideName, face: Face) -> Reduced:
    """The program in coordinates of the face. Blocks that vanish are dropped; y is unchanged."""
    whole = program.side(side).cone
    if face.ranks == whole.ranks:
        return Reduced(program)
    changes = [
        _BlockChange(None, block) if own.rank == full.rank else _change(block, side, own)
        for block, own, full in zip(program.cone, face.blocks, whole.blocks)
    ]
    kept = [k for k, change in enumerate(changes) if change.kept.size]
    position = {k: index for index, k in enumerate(kept)}
    free: dict[Key, int] = {}  # the entries outside the kept blocks make one free block, the last

    def compress(element: Element) -> Element:
        result: Element = {}
        for k, part in parts(element).items():
            congruence, (_, size) = changes[k]
            target = position.get(k, 0)
            for (i, j), value in (congruence(part) if congruence else part).items():
                if j < size:
                    result[target, i, j] = value
                else:
                    index = free.setdefault((k, i, j), len(free))
                    result[len(kept), index, index] = value
        return result

    def expand(x: Element, _: Scalar) -> Element:
        keys = list(free)
        blocks: dict[int, Part] = {}
        for (index, i, j), value in x.items():
            k, i, j = (kept[index], i, j) if index < len(kept) else keys[i]
            # A free entry counts once in the inner product, and an off-diagonal one twice.
            blocks.setdefault(k, {})[i, j] = value if index < len(kept) or i == j else value / 2
        return join(
            (k, back.adjoint(part) if (back := changes[k].congruence) else part) for k, part in blocks.items()
        )

    c, members = compress(program.c), list(map(compress, program.A))
    cone = [changes[k].kept for k in kept] + [Block("free", len(free))] * bool(free)
    return Reduced(Program(tuple(cone), c, members, program.b), expand)


def _change(block: Block, side: SideName, face: BlockFace) -> _BlockChange:
    on_matrices = block.type == "psd"
    basis = list(face.basis())
    if side == "primal":
        # The ray of a vector block must keep its direction.
        columns = short_basis(basis) if on_matrices else basis
    else:
        columns = _adapted_basis(basis, block.size)
    return _BlockChange(
        Congruence(columns, block.size, on_matrices), Block("psd" if on_matrices else "nonneg", face.rank)
    )


def _adapted_basis(basis: list[Column], size: int) -> list[Column]:
    """Unit vectors that tell the members of `basis` apart, then a basis of their orthogonal complement."""
    rows = transposed(basis)
    span = Span([rows.get(i, {}) for i in range(size)])
    signs = [ONE if len(basis) > 1 or rows[i][0] > 0 else -ONE for i in span.independent]
    units: list[Column] = [{i: sign} for i, sign in zip(span.independent, signs)]
    return units + short_basis(span.relations())
