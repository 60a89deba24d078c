"""Splitting matrix blocks into the pieces that the data connect."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import filterfalse
from typing import Any

from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program
from exactfr._search.presolve.reduced import Reduced


@dataclass(frozen=True)
class InPieces(Reduced):
    """It also has the way forward, for an image and for the entries of y."""

    forward: Callable[[Mapping[Key, Any]], dict[Key, Any]] = dict
    needed: Sequence[int] = ()


def split(program: Program) -> InPieces:
    """Afterwards no `psd` or `soc` block has size 1, since such a block is a nonnegative number."""
    pieces = _Pieces(program.cone)
    needed = _needed_constraints(program, pieces)
    if pieces.are_whole and not any(size == 1 and kind in ("psd", "soc") for kind, size in program.cone):
        return InPieces(program, needed=needed)
    cone, origins = _new_blocks(program.cone, pieces)
    place = {(k, i): (block, a) for block, (k, indices) in enumerate(origins) for a, i in enumerate(indices)}

    def forward(element: Mapping[Key, Any]) -> dict[Key, Any]:
        moved = {}
        for key in filter(pieces.holds, element):
            k, i, j = key
            block, a = place[k, i]
            moved[block, a, place[k, j][1]] = element[key]
        return moved

    def lift_primal(x: Element, _: Scalar) -> Element:
        lifted: Element = {}
        for (block, a, b), value in x.items():
            k, indices = origins[block]
            lifted[k, indices[a], indices[b]] = value
        return lifted

    def lift_dual(y: list[Scalar], _: Scalar) -> list[Scalar]:
        known = dict(zip(needed, y))
        return [known.get(index, ZERO) for index in range(len(program.A))]

    members, b = [forward(program.A[index]) for index in needed], [program.b[index] for index in needed]
    smaller = Program(cone, forward(program.c), members, b)
    return InPieces(smaller, lift_primal, lift_dual, forward=forward, needed=needed)


class _Pieces:
    """A partition of each matrix block's indices, which grows coarser as entries join them."""

    def __init__(self, cone: Sequence[Block]) -> None:
        self._piece = {k: [[i] for i in range(size)] for k, (kind, size) in enumerate(cone) if kind == "psd"}

    def __getitem__(self, k: int) -> list[list[int]]:
        return sorted(sorted(piece) for piece in {id(piece): piece for piece in self._piece[k]}.values())

    @property
    def are_whole(self) -> bool:
        return all(len(piece[0]) == len(piece) for piece in self._piece.values())

    def holds(self, key: Key) -> bool:
        k, i, j = key
        return i == j or self._piece[k][i] is self._piece[k][j]

    def join(self, keys: Iterable[Key]) -> None:
        for k, i, j in filterfalse(self.holds, keys):
            smaller, larger = sorted((self._piece[k][i], self._piece[k][j]), key=len)
            larger += smaller
            for index in smaller:
                self._piece[k][index] = larger


def _needed_constraints(program: Program, pieces: _Pieces) -> list[int]:
    """Join the pieces until each constraint lies within them, or wholly between them and has b = 0.

    Setting all that lies between the pieces to zero keeps x and the slack in their cones, and changes
    no cost. The constraints of the second kind then hold by themselves, with no multiplier. This finds
    the sign symmetries of a sum of squares.
    """
    pieces.join(program.c)
    idle = set(range(len(program.A)))
    while not pieces.are_whole:
        woken = [k for k in idle if program.b[k] or any(map(pieces.holds, program.A[k]))]
        if not woken:
            return [k for k in range(len(program.A)) if k not in idle]
        pieces.join(set().union(*(program.A[k] for k in woken)))
        idle.difference_update(woken)
    return list(range(len(program.A)))


def _new_blocks(
    cone: Sequence[Block], pieces: _Pieces
) -> tuple[tuple[Block, ...], list[tuple[int, Sequence[int]]]]:
    """The new cone; and for each of its blocks, the old block and the indices in it."""
    blocks: list[Block] = []
    origins: list[tuple[int, Sequence[int]]] = []
    for k, (kind, size) in enumerate(cone):
        if kind != "psd":
            blocks.append(Block("nonneg" if (kind, size) == ("soc", 1) else kind, size))
            origins.append((k, range(size)))
            continue
        found = pieces[k]
        if scalars := [piece[0] for piece in found if len(piece) == 1]:
            blocks.append(Block("nonneg", len(scalars)))
            origins.append((k, scalars))
        for piece in found:
            if len(piece) > 1:
                blocks.append(Block("psd", len(piece)))
                origins.append((k, piece))
    return tuple(blocks), origins
