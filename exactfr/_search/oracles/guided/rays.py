"""The question behind facial reduction: a nonzero ray of one side, or an interior ray of the other.

For a subspace L, either L meets the cone outside the origin, or L⊥ meets its interior. The path
X ∈ θI + L⊥, S ∈ θI + L, XS = θI shows which as θ → 0. An interior ray is rounded from it. A boundary
ray cannot be; instead its face is guessed, and the question is put again on that smaller face.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import NamedTuple, TypeVar

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._search.oracles.fields import FieldTooSmall
from exactfr._search.oracles.guided.balance import balance
from exactfr._search.oracles.guided.faces import FaceGuesser, Guess, Tried
from exactfr._search.oracles.guided.frame import Frame, in_doubles
from exactfr._search.oracles.guided.path import Path
from exactfr._search.oracles.guided.presolve import diagonal_part, evident_ray, is_sparse_with_matrices
from exactfr._search.oracles.guided.rounding import interior_ray
from exactfr._search.oracles.guided.standard import standardise
from exactfr._search.presolve.eliminate import eliminate
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.restrict import restrict

_T = TypeVar("_T")

# Depths are in bits of the frame's condition number.
_FIRST_GUESS = 6.0
_FIRST_IRRATIONAL_GUESS = 80.0
# A projection is rounded once its eigenvalues, relative to the iterate's, are above this.
_MARGIN = 0.02
# The steps that a guess may take, besides some in proportion to those that led to it.
_LEAST_ALLOWANCE = 60


class Ray(NamedTuple):
    side: SideName
    vector: Vector


@dataclass
class Search:
    """What all the questions of one solve share."""

    max_degree: int = 12
    field: NumberField | None = None
    progress: Callable[[str], None] | None = None
    _steps: int = 0
    _last_step: float = inf

    @contextmanager
    def _within_steps(self, allowance: int) -> Iterator[None]:
        """Guesses within guesses share one allowance, or their number would grow exponentially."""
        before = self._last_step
        self._last_step = min(before, self._steps + allowance)
        try:
            yield
        finally:
            self._last_step = before

    def require_field(self, field: NumberField | None) -> None:
        """Numbers of two fields cannot meet, so the solve starts again in the larger one."""
        if field is not None and self.field is not None and field is not self.field:
            raise FieldTooSmall(field)

    def in_field_of(self, guess: Guess, work: Callable[[], _T | None]) -> _T | None:
        """Work in a guess's field, which stays the field of the search only if the work finds something."""
        self.require_field(guess.field)
        before, found = self.field, None
        self.field = before or guess.field
        try:
            return (found := work())
        finally:
            if found is None:
                self.field = before

    def ray(self, program: Program, wanted: SideName, most_depth: float, or_interior: bool) -> Ray | None:
        """A nonzero ray of the wanted side. If there is none: an interior ray of the other, or None.

        The program is homogeneous and has no free or zero block. Raises UndecidedError past `most_depth`.
        """
        if not program.cone:
            return None
        standard = standardise(program).then(balance)
        found = self._presolved(standard.program, wanted, most_depth)
        if found is None and not or_interior and (other := evident_ray(standard.program, OTHER[wanted])):
            found = self._orthogonal_to(standard.program, Ray(OTHER[wanted], other), most_depth)
        elif found is None:
            with in_doubles():
                found = self._follow(standard.program, wanted, most_depth, or_interior)
        return None if found is None else Ray(found.side, standard.lift(found.side, found.vector, ZERO))

    def _presolved(self, program: Program, wanted: SideName, most_depth: float) -> Ray | None:
        if (evident := evident_ray(program, wanted)) is not None:
            return Ray(wanted, evident)
        if is_sparse_with_matrices(program):
            return self._within(diagonal_part(program, wanted), wanted, most_depth)
        return None

    def _within(self, reduced: Reduced, wanted: SideName, most_depth: float) -> Ray | None:
        found = self.ray(reduced.program, wanted, most_depth, or_interior=False)
        return None if found is None else Ray(wanted, reduced.lift(wanted, found.vector, ZERO))

    def _on_face(self, program: Program, wanted: SideName, face: Face, most_depth: float) -> Ray | None:
        return self._within(restrict(program, wanted, face).then(eliminate), wanted, most_depth)

    def _orthogonal_to(self, program: Program, other: Ray, most_depth: float) -> Ray | None:
        """Every ray of one side is orthogonal to every ray of the other, so this search loses nothing."""
        side = program.side(other.side)
        return self._on_face(
            program, side.other.name, side.other.cone.cut(side.image(other.vector, ZERO)), most_depth
        )

    def _follow(self, program: Program, wanted: SideName, most_depth: float, or_interior: bool) -> Ray | None:
        frame = Frame(program, field_bits=int(2 * most_depth) + 100)
        path, schedule, margin = Path(frame, homogeneous=True), _Schedule(self, frame), _MARGIN
        for steps in range(int(4 * most_depth)):
            self._steps += 1
            if self._steps > self._last_step:
                break
            inside = path.aim_at_origin()
            low, high = path.spectrum(inside)
            if max(low, 1 - high) > margin:
                side: SideName = "dual" if low > margin else "primal"
                if side != wanted and not or_interior:
                    return None
                ray = interior_ray(frame, side, inside if side == "dual" else path.iterate - inside)
                if ray is not None:
                    return Ray(side, ray)
            elif max(low, 1 - high) > 1e-3:
                margin /= 2  # the path does not move on once a side has an interior ray
            path.step()
            if self.progress and or_interior and schedule.is_due:
                self.progress(f"following the path: {frame.depth:.0f} bits")
            attempt = partial(
                self._try,
                program,
                wanted,
                min(frame.depth + 16, most_depth - 1),
                _LEAST_ALLOWANCE + 3 * steps,
            )
            if found := schedule.tried.first_success(schedule.guesses(), frame.depth, attempt):
                found = found if found.side == wanted else self._orthogonal_to(program, found, most_depth)
                if found or not or_interior:
                    return found
                schedule.stop()  # no wanted ray exists, so an interior one will come
            if frame.depth > most_depth:
                break
            if frame.is_stale:
                frame.refresh()
        raise UndecidedError(f"no face of degree {self.max_degree} or less was recognised on the path")

    def _try(
        self, program: Program, wanted: SideName, most_depth: float, allowance: int, guess: Guess
    ) -> Ray | None:
        """A wanted ray on the guessed face; or a ray of the other side, if its face is much the smaller."""
        faces, other = {"dual": guess.face, "primal": guess.face.conjugate()}, OTHER[wanted]
        with self._within_steps(allowance):
            if guess.field is None and 2 * sum(faces[other].ranks) < sum(faces[wanted].ranks):
                # Unlike a guess, that ray is never taken back, which keeps long descents from branching.
                with suppress(UndecidedError):
                    if found := self._on_face(program, other, faces[other], most_depth):
                        return found
            return self.in_field_of(guess, partial(self._on_face, program, wanted, faces[wanted], most_depth))


class _Schedule:
    """When faces are guessed: at depths that grow geometrically, so guessing costs a share of the path."""

    def __init__(self, search: Search, frame: Frame) -> None:
        self._search, self._frame, self._guesser = search, frame, FaceGuesser(frame)
        self._next_rational, self._next_irrational = _FIRST_GUESS, _FIRST_IRRATIONAL_GUESS
        self.tried = Tried()

    @property
    def is_due(self) -> bool:
        return self._frame.depth >= self._next_rational

    def guesses(self) -> Iterator[Guess]:
        depth = self._frame.depth
        if self.is_due:
            self._next_rational = depth + max(4.0, depth / 4)
            yield from self._guesser.rational()
        if depth >= self._next_irrational:
            self._next_irrational = 1.6 * depth
            yield from self._guesser.algebraic(self._search.field, self._search.max_degree)

    def stop(self) -> None:
        self._next_rational = self._next_irrational = inf
