"""Replacing one side's cone by a face of it, so that the other side gets the face's dual.

Either way x = B x' Bᵀ and the data become Bᵀ · B. For a primal face, B is its basis. For a dual face,
B is a basis whose last columns are orthogonal to the face; the slack must vanish on them, so the
matching entries of x' are free.
"""

from __future__ import annotations

from functools import cached_property
from itertools import repeat
from operator import itemgetter
from typing import NamedTuple

from exactfr._algebra.congruence import Congruence, keys_of
from exactfr._algebra.data import entries_of
from exactfr._algebra.faces import basis_of
from exactfr._algebra.lattice import short_basis
from exactfr._algebra.span import Span, transposed
from exactfr._kernel.arithmetic.elements import Element, Key, Part, join, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, BlockFace, Column, Face
from exactfr._kernel.program import Program, SideName
from exactfr._search.presolve.reduced import Reduced


def restrict(program: Program, side: SideName, face: Face) -> Reduced:
    """The program in coordinates of the face. Blocks that vanish are dropped; y is unchanged."""
    whole = program.side(side).cone
    if face.ranks == whole.ranks:
        return Reduced(program)
    changes = [
        _BlockChange(None, block) if own.rank == full.rank else _change(block, side, own)
        for block, own, full in zip(program.cone, face.blocks, whole.blocks)
    ]
    coordinates = _Coordinates(program.cone, changes)
    c, *members = map(coordinates.compress, (program.c, *program.A))
    return Reduced(Program(coordinates.cone, c, members, program.b), coordinates.expand)


class _BlockChange(NamedTuple):
    congruence: Congruence | None  # None where the face is the whole block
    kept: Block  # the cone on the first coordinates


class _Coordinates:
    """The kept blocks, then one free block for all the entries outside them that the data have."""

    def __init__(self, cone: tuple[Block, ...], changes: list[_BlockChange]) -> None:
        self._old_cone, self._changes = cone, changes
        self._kept = [k for k, change in enumerate(changes) if change.kept.size]
        self._position = {k: index for index, k in enumerate(self._kept)}
        self._free: dict[Key, int] = {}
        self._entries = sum(entries_of(block) for block in cone)
        self._matrices = {
            k: congruence for k, (congruence, _) in enumerate(changes) if congruence and cone[k].type == "psd"
        }
        self._routes: dict[int, tuple[list[Key], list[Key]]] = {}

    @property
    def cone(self) -> tuple[Block, ...]:
        """Complete once all the data are compressed."""
        free = [Block("free", len(self._free))] if self._free else []
        return (*(self._changes[k].kept for k in self._kept), *free)

    def compress(self, element: Element) -> Element:
        result: Element = {}
        if 2 * len(element) > self._entries:  # then whole matrices move at once, at a third of the cost
            for k, congruence in self._matrices.items():
                sources, targets = self._route(k, congruence)
                values = congruence.on_rows(list(map(element.get, sources, repeat(ZERO))))
                result.update(filter(itemgetter(1), zip(targets, values)))
            element = {key: element[key] for key in self._other_keys if key in element}
        for k, part in parts(element).items():
            change = self._changes[k].congruence
            for (i, j), value in (change(part) if change else part).items():
                result[self._place(k, i, j)] = value
        return result

    def expand(self, x: Element, _: Scalar) -> Element:
        keys, count = list(self._free), len(self._kept)
        blocks: dict[int, Part] = {}
        for (index, i, j), value in x.items():
            k, i, j = (self._kept[index], i, j) if index < count else keys[i]
            # A free entry counts once in the inner product, and an off-diagonal one twice.
            blocks.setdefault(k, {})[i, j] = value if index < count or i == j else value / 2
        return join(
            (k, back.adjoint(part) if (back := self._changes[k].congruence) else part)
            for k, part in blocks.items()
        )

    @cached_property
    def _other_keys(self) -> list[Key]:
        return [
            key
            for k, block in enumerate(self._old_cone)
            if k not in self._matrices
            for key in keys_of(k, block)
        ]

    def _place(self, k: int, i: int, j: int) -> Key:
        if j < self._changes[k].kept.size:
            return self._position[k], i, j
        index = self._free.setdefault((k, i, j), len(self._free))
        return len(self._kept), index, index

    def _route(self, k: int, congruence: Congruence) -> tuple[list[Key], list[Key]]:
        """The keys of a matrix row by row, and the new keys of the upper triangle of its image."""
        if k not in self._routes:
            old, new = map(range, congruence.shape)
            self._routes[k] = (
                [(k, min(i, j), max(i, j)) for i in old for j in old],
                [self._place(k, i, j) for i in new for j in new[i:]],
            )
        return self._routes[k]


def _change(block: Block, side: SideName, face: BlockFace) -> _BlockChange:
    on_matrices = block.type == "psd"
    columns = (
        primal_basis(block, face) if side == "primal" else _adapted_basis(list(basis_of(face)), block.size)
    )
    return _BlockChange(
        Congruence(columns, block.size, on_matrices), Block("psd" if on_matrices else "nonneg", face.rank)
    )


def primal_basis(block: Block, face: BlockFace) -> list[Column]:
    """The ray of a vector block must keep its direction."""
    return short_basis(basis_of(face)) if block.type == "psd" else list(basis_of(face))


def _adapted_basis(basis: list[Column], size: int) -> list[Column]:
    """Unit vectors that tell the members of `basis` apart, then a basis of their orthogonal complement."""
    rows = transposed(basis)
    span = Span([rows.get(i, {}) for i in range(size)])
    signs = [ONE if len(basis) > 1 or rows[i][0] > 0 else -ONE for i in span.independent]
    units: list[Column] = [{i: sign} for i, sign in zip(span.independent, signs)]
    return units + short_basis(span.relations())
