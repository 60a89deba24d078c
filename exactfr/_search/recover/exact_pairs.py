"""From the iterates of a central path to an exact optimal pair.

Each side is tried by itself, and a side that is found is kept. Its entries may be simple enough to
recognise. Otherwise it is rounded on its face, which is guessed, or else is the one that the other side's
point leaves. Last, and dearest, a point is sought on that face by facial reduction.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache, cached_property, partial
from itertools import chain
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactfr._algebra.data import longest_bits
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField, Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._search import tuning
from exactfr._search.context import Context
from exactfr._search.recover.face_guesses import FaceGuesser, Guess, LevelSplit, Tried
from exactfr._search.recover.iterate import Iterate
from exactfr._search.recover.on_face import point_on_face
from exactfr._search.recover.optimality import face_exposed_by
from exactfr._search.recover.recognise import averaged, fractions_near, magnitude, recognise
from exactfr._search.recover.spanning import ConstraintImages

# The dual's entries are the derivatives of the value in b, so they are the likelier to be simple.
_ORDER: tuple[SideName, SideName] = ("dual", "primal")

# A feasible point of the side on the face, sought to so many bits.
PointFinder = Callable[[SideName, Face, float], Vector | None]


class Zeal(NamedTuple):
    """What an attempt may spend."""

    on_numbers: bool  # lattice reductions, for long fractions and number fields
    on_reduction: bool  # facial reduction on the faces
    on_bold_guesses: bool  # the same, on faces that nothing vouches for
    on_vertices: bool  # a second path, to an extreme point of the optimal set


class PairRecovery:
    """`found` has feasible points whose costs the iterates cannot tell from the optimum."""

    def __init__(self, context: Context, program: Program, find_point: PointFinder) -> None:
        self._context, self._program, self._find_point = context, program, find_point
        self._guesser, self._tried = FaceGuesser(), {side: Tried() for side in _ORDER}
        self.found: dict[SideName, Vector] = {}
        self._left_by: dict[SideName, Guess] = {}  # the faces that each point found leaves
        self._ends = (fmpq(), fmpq())
        self._has_rounded = False

    @cached_property
    def _images(self) -> ConstraintImages:
        return ConstraintImages(self._program)

    @property
    def is_complete(self) -> bool:
        costs = [self._program.side(side).cost(point) for side, point in self.found.items()]
        return len(costs) == 2 and not costs[0] + costs[1]

    def observe(self, iterate: Iterate) -> None:
        """A first look, to compare the next with."""
        self._guesser.splits(iterate)

    def attempt(
        self, iterate: Iterate, ends: tuple[Scalar, Scalar], field: NumberField | None, zeal: Zeal
    ) -> None:
        """`ends` enclose the value, which seems to lie in `field`."""
        self._ends = approximate(ends[0], tuning.FIELD_BITS), approximate(ends[1], tuning.FIELD_BITS)
        for side, point in list(self.found.items()):
            if not self._seems_optimal(side, point):
                del self.found[side]
                self._left_by.pop(side, None)
        splits = self._guesser.splits(iterate)
        if not zeal.on_numbers:  # with no sign of an exact value, one clear face is worth one try
            splits = [] if self._has_rounded else splits[:1]
        splits.sort(key=lambda split: split.middle)
        guesses = _Guesses(self._context, self._guesser, iterate, field, zeal.on_numbers)
        vectors = {side: cache(partial(iterate.vector, side)) for side in _ORDER}
        for side in _ORDER:
            # The smallest face comes first, since a larger one holds points that are not optimal.
            for guess in guesses.of(splits if side == "dual" else splits[::-1]):
                if side not in self.found:
                    self._keep(side, guess.field, partial(self._rounded, side, guess, vectors[side]))
                if side in self.found:
                    break
        self._has_rounded = self._has_rounded or bool(guesses.seen)
        # Entries are seldom shorter than the data, and take twice their length to recognise.
        may_show = zeal.on_numbers and iterate.depth > 2 * longest_bits(self._program)
        for side in _ORDER:
            if side not in self.found and may_show and (side == "dual" or self.found):
                low, high = self._ends
                bits = magnitude(max(abs(low), ONE) / (high - low))
                self._by_entries(side, iterate.fine_vector(side), bits, field)
        for side in _ORDER:
            if side not in self.found and OTHER[side] in self.found:
                self._keep(side, None, partial(self._rounded, side, self._left_for(side), vectors[side]))
        if zeal.on_reduction and len(self.found) < 2:
            bold = cache(lambda: list(self._guesser.by_lattices(iterate)) if zeal.on_bold_guesses else [])
            self._by_reduction(iterate.depth, lambda: chain(guesses.seen, bold()), zeal.on_numbers)

    def take_vertex(self, side: SideName, near: Vector, bits: int) -> None:
        """A point that is within so many bits of an extreme one of the side's optimal set."""
        self._by_entries(side, near, bits, None)

    def _seems_optimal(self, side: SideName, point: Vector) -> bool:
        own, (low, high) = self._program.side(side), self._ends
        return bool(2 * low - high <= own.sign * own.cost(point) <= 2 * high - low)

    def _keep(self, side: SideName, field: NumberField | None, find: Callable[[], Vector | None]) -> bool:
        def optimal() -> Vector | None:
            point = find()
            return point if point is not None and self._seems_optimal(side, point) else None

        if (point := self._context.in_field(field, optimal)) is not None:
            self.found[side] = point
        return point is not None

    def _rounded(self, side: SideName, guess: Guess, near: Callable[[], Vector]) -> Vector | None:
        own, faces = self._program.side(side), (guess.face(side), guess.face(OTHER[side]))
        with suppress(UndecidedError, FloatingPointError, OverflowError, np.linalg.LinAlgError):
            return point_on_face(self._images, own, *faces, near())
        return None

    def _left_for(self, side: SideName) -> Guess:
        """Every optimal point lies in the face that an optimal point of the other side exposes."""
        other = OTHER[side]
        if other not in self._left_by:
            self._note_face(other, face_exposed_by(self._program.side(other), self.found[other]))
        return self._left_by[other]

    def _note_face(self, side: SideName, exposed: Face | None) -> None:
        assert exposed is not None
        is_dual = side == "dual"
        self._left_by[side] = (
            Guess(exposed.conjugate(), dict(enumerate(exposed.blocks))) if is_dual else Guess(exposed)
        )

    def _by_entries(self, side: SideName, near: Vector, bits: int, field: NumberField | None) -> None:
        entries = [
            approximate(q, tuning.FIELD_BITS) for q in (near.values() if isinstance(near, dict) else near)
        ]
        entries = averaged(entries)
        bits -= max(map(magnitude, entries), default=0)
        for share in tuning.ENTRY_SHARES:
            found = self._recognised(entries, int(share * bits) - 4, field)
            if found and self._keep(side, found[0], partial(self._if_feasible, side, near, found[1])):
                return

    def _recognised(
        self, entries: list[fmpq], bits: int, field: NumberField | None
    ) -> tuple[NumberField | None, Sequence[Scalar]] | None:
        if (fractions := fractions_near(entries, bits, tuning.LEAST_EVIDENCE_BITS)) is not None:
            return None, fractions
        context = self._context
        return recognise(entries, bits, context.field or field, context.max_degree)

    def _if_feasible(self, side: SideName, like: Vector, entries: Sequence[Scalar]) -> Vector | None:
        point = {key: q for key, q in zip(like, entries) if q} if isinstance(like, dict) else list(entries)
        if not self._seems_optimal(side, point):
            return None
        if (exposed := face_exposed_by(self._program.side(side), point)) is None:
            return None
        self._note_face(side, exposed)
        return point

    def _by_reduction(self, depth: float, guesses: Callable[[], Iterable[Guess]], of_both: bool) -> None:
        """The primal tries guesses of its own only `of_both`, since it usually follows from the dual."""

        def on_face(side: SideName, guess: Guess) -> bool:
            find = partial(self._find_point, side, guess.face(side), depth + tuning.SPARE_BITS)
            return self._keep(side, guess.field, find)

        for side in (*_ORDER, "dual"):
            if side in self.found:
                continue
            if OTHER[side] in self.found:
                self._tried[side].first_success([self._left_for(side)], depth, partial(on_face, side))
            elif side == "dual" or of_both:
                self._tried[side].first_success(guesses(), depth, partial(on_face, side))


class _Guesses:
    """The faces of one iterate's splits, each read once."""

    def __init__(
        self,
        context: Context,
        guesser: FaceGuesser,
        iterate: Iterate,
        field: NumberField | None,
        is_eager: bool,
    ) -> None:
        self._context, self._field = context, field
        self._read = partial(guesser.recognised, iterate, max_degree=context.max_degree, is_eager=is_eager)
        self._known: dict[float, Guess | None] = {}

    @property
    def seen(self) -> list[Guess]:
        return list(filter(None, self._known.values()))

    def of(self, splits: list[LevelSplit]) -> Iterator[Guess]:
        for split in splits:
            if split.middle not in self._known:
                # The entries of a face often give a simpler generator than the value does.
                guess = self._read(split, self._context.field)
                if guess is None and self._field is not None and self._context.field is None:
                    guess = self._read(split, self._field)
                self._known[split.middle] = guess
            if guess := self._known[split.middle]:
                yield guess
