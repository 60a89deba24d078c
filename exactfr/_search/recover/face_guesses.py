"""Guessing the faces that the iterates are heading for.

The levels part at several rates, so some gap among them is always wide, even when the one at the true
rank is not. A guess puts all above a wide gap in the primal's face, and the rest in the dual's. It is
only ever a guess: the caller tests it exactly.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import islice
from math import inf
from typing import NamedTuple, TypeVar

import numpy as np
from flint import fmpq

from exactfr._algebra.faces import basis_of
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import vector_part
from exactfr._kernel.arithmetic.field import NumberField, Scalar
from exactfr._kernel.arithmetic.matrices import from_sparse_rows
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import BlockFace, Face, OutsideError
from exactfr._kernel.cones.nonneg import NonnegFace
from exactfr._kernel.cones.psd import PsdFace
from exactfr._kernel.program import SideName
from exactfr._search import tuning
from exactfr._search.presolve.entries import Floats
from exactfr._search.recover.iterate import Axis, Factor, Iterate, exactly
from exactfr._search.recover.recognise import recognise
from exactfr._search.recover.subspaces import Lattice, echelon_bases, simple_fractions

_T = TypeVar("_T")


class Guess:
    """Two conjugate faces, and the field that they need."""

    def __init__(
        self, dual: Face, primal: Mapping[int, BlockFace] | None = None, field: NumberField | None = None
    ) -> None:
        """`primal` has the blocks of the other face that are at hand."""
        self._dual, self._known, self.field = dual, primal or {}, field

    @cached_property
    def _primal(self) -> Face:
        return Face([self._known.get(k) or face.conjugate() for k, face in enumerate(self._dual.blocks)])

    def face(self, side: SideName) -> Face:
        return self._primal if side == "primal" else self._dual

    @cached_property
    def fingerprint(self) -> Hashable:
        """Equal for equal faces, whatever their bases."""
        smaller = (
            self._known[k] if k in self._known and 2 * face.rank > face.size else face
            for k, face in enumerate(self._dual.blocks)
        )
        return tuple(self._dual.ranks), *map(_canonical, smaller)


def _canonical(face: BlockFace) -> Hashable:
    if isinstance(face, NonnegFace):
        return frozenset(face.support)
    if face.rank in (0, face.size):
        return None
    return tuple(map(str, from_sparse_rows(basis_of(face), range(face.size)).rref()[0].entries()))


class Tried:
    """Guesses already tested. A refuted one is not tried again; an undecided one is, at twice the depth."""

    def __init__(self) -> None:
        self._retry_at: dict[Hashable, float] = {}

    def first_success(
        self, guesses: Iterable[Guess], depth: float, test: Callable[[Guess], _T | None]
    ) -> _T | None:
        for guess in guesses:
            if depth < self._retry_at.get(guess.fingerprint, 0):
                continue
            self._retry_at[guess.fingerprint] = inf
            try:
                if found := test(guess):
                    return found
            except UndecidedError:
                self._retry_at[guess.fingerprint] = 2 * depth
        return None


class LevelSplit(NamedTuple):
    """For each block, which of its levels are above a gap at `middle`."""

    middle: float
    above: Mapping[int, np.ndarray]


class FaceGuesser:
    """For the iterates of one path."""

    def __init__(self) -> None:
        self._lattices: dict[int, Lattice] = defaultdict(Lattice)
        self._earlier: dict[int, Floats] = {}

    def by_lattices(self, iterate: Iterate) -> Iterator[Guess]:
        """Bold guesses, for `psd` and `nonneg` blocks: any wide gap among the lengths of integer vectors."""
        levels = {
            k: self._lattices[k].reduce(shape)[::-1] if isinstance(shape, Factor) else shape.levels
            for k, shape in iterate.shapes.items()
        }
        for _, above in _splits(iterate, levels):
            blocks = [
                PsdFace(size, self._lattices[k].shortest(size - int(above[k].sum())))
                if kind == "psd"
                else _nonneg_face(~above[k])
                for k, (kind, size) in enumerate(iterate.program.cone)
            ]
            yield Guess(Face(blocks))

    def splits(self, iterate: Iterate) -> list[LevelSplit]:
        """By how far each level has moved since the last call, which no scaling of the data changes."""
        earlier, self._earlier = self._earlier, {k: shape.levels for k, shape in iterate.shapes.items()}
        if not earlier:
            return []
        return _splits(iterate, {k: levels - earlier[k] for k, levels in self._earlier.items()})

    def recognised(
        self, iterate: Iterate, split: LevelSplit, field: NumberField | None, max_degree: int, is_eager: bool
    ) -> Guess | None:
        """The faces of a split, if their numbers are too simple for chance. Eagerness costs lattice work."""
        reading = _Reading(iterate, split)
        pending, has_fractions = [], False
        for k, gap in sorted(reading.gaps.items(), key=lambda item: -item[1]):
            if (fractions := simple_fractions(reading.entries(k), gap)) is not None:
                reading.take(k, fractions)
                has_fractions = True  # so the other blocks are likely rational too
            elif not (is_eager or has_fractions):
                return None
            elif not reading.take_from_lattice(k, self._lattices[k]):
                pending.append(k)
                if not is_eager or gap < tuning.LEAST_IRRATIONAL_BITS:
                    return None
        if not pending:
            return reading.guess(None)
        entries = [entry for k in pending for entry in reading.entries(k)]
        gap = min(reading.gaps[k] for k in pending)
        for share in tuning.ACCURACY_SHARES[:3]:
            if found := recognise(entries, int(share * gap) - 6, field, max_degree):
                numbers = iter(found[1])
                for k in pending:
                    reading.take(k, list(islice(numbers, reading.count(k))))
                return reading.guess(found[0])
        return None


class _Reading:
    """The faces of one split, block by block. `gaps` has those blocks that it cuts through."""

    def __init__(self, iterate: Iterate, split: LevelSplit) -> None:
        self._shapes = iterate.shapes
        self._ranks = {k: int(above.sum()) for k, above in split.above.items()}
        self._whole = iterate.program.side("dual").cone.blocks
        self._dual: list[BlockFace | None] = list(self._whole)
        self._primal: dict[int, BlockFace] = {}
        self.gaps: dict[int, float] = {}
        for k, shape in iterate.shapes.items():
            rank, levels = self._ranks[k], shape.levels
            if iterate.program.cone[k].type == "nonneg":
                self._dual[k] = _nonneg_face(~split.above[k])
            elif rank == len(levels):
                self._dual[k] = self._whole[k].conjugate()
            elif rank:
                self.gaps[k] = float(levels[rank - 1] - levels[rank])

    def count(self, k: int) -> int:
        return self._ranks[k] * (self._whole[k].size - self._ranks[k])

    def entries(self, k: int) -> Iterator[fmpq]:
        shape = self._shapes[k]
        if isinstance(shape, Axis):
            return map(exactly, shape.direction)
        assert isinstance(shape, Factor)
        return shape.echelon(self._ranks[k])

    def take(self, k: int, entries: Iterable[Scalar]) -> None:
        shape, size = self._shapes[k], self._whole[k].size
        if isinstance(shape, Factor):
            spanning, vanishing = echelon_bases(shape.pivots, self._ranks[k], entries)
            self._primal[k], self._dual[k] = PsdFace(size, spanning), PsdFace(size, vanishing)
            return
        try:
            ray = self._whole[k].cut(vector_part([ONE, *entries]))
            self._dual[k] = ray if ray.rank else None
        except OutsideError:
            self._dual[k] = None

    def take_from_lattice(self, k: int, lattice: Lattice) -> bool:
        shape, size = self._shapes[k], self._whole[k].size
        if not isinstance(shape, Factor) or size > tuning.LARGEST_LATTICE:
            return False
        if (columns := lattice.kernel(shape, size - self._ranks[k], self.gaps[k])) is not None:
            self._dual[k] = PsdFace(size, columns)
        return columns is not None

    def guess(self, field: NumberField | None) -> Guess | None:
        blocks = [face for face in self._dual if face is not None]
        return Guess(Face(blocks), self._primal, field) if len(blocks) == len(self._dual) else None


def _nonneg_face(is_positive: np.ndarray) -> NonnegFace:
    return NonnegFace(len(is_positive), frozenset(np.flatnonzero(is_positive).tolist()))


def _splits(iterate: Iterate, levels: Mapping[int, Floats]) -> list[LevelSplit]:
    """At the widest gaps that cut each block's own levels into a head and a tail. The widest is first."""
    pooled = np.sort(np.concatenate(list(levels.values())))
    widths = np.diff(pooled)
    least = max(tuning.LEAST_GAP_BITS, tuning.LEAST_GAP_SHARE * widths.max(initial=0))
    ordered = [k for k in levels if iterate.program.cone[k].type != "nonneg"]
    found = []
    for index in np.argsort(-widths, kind="stable")[: tuning.MOST_GUESSES]:
        middle = float(pooled[index] + widths[index] / 2)
        above = {k: own > middle for k, own in levels.items()}
        if widths[index] >= least and all(above[k][: above[k].sum()].all() for k in ordered):
            found.append(LevelSplit(middle, above))
    return found
