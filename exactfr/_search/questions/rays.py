"""The question behind facial reduction: a nonzero ray of one side, or an interior ray of the other.

For a subspace L, either L meets the cone outside the origin, or L⊥ meets its interior. A path shows
which. An interior ray is rounded from it. A boundary ray cannot be; instead its face is guessed, and the
question is put again on that smaller face.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from math import inf
from typing import NamedTuple

from exactfr._algebra.data import entries_of, field_of, longest_bits
from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._search import tuning
from exactfr._search.context import Context
from exactfr._search.paths.protocol import RayPath, Start, in_doubles
from exactfr._search.paths.relay import along_paths
from exactfr._search.paths.rescaled.following import RescaledRays, setup_work
from exactfr._search.presolve.eliminate import Inconsistent
from exactfr._search.presolve.evident import diagonal_part, evident_ray, may_have_diagonal_ray
from exactfr._search.presolve.forms import Form, Presolver
from exactfr._search.presolve.path_choice import is_affordable
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Direction, Interior
from exactfr._search.recover.face_guesses import FaceGuesser, Guess, Tried
from exactfr._search.recover.iterate import Iterate


class Ray(NamedTuple):
    side: SideName
    vector: Vector


class _Question(NamedTuple):
    """Is there a nonzero ray of the wanted side? If not, an interior one of the other may be wanted."""

    wanted: SideName
    most_depth: float
    or_interior: bool = False
    may_be_sparse: bool = True


class RaySearch:
    def __init__(self, context: Context, presolver: Presolver) -> None:
        self._context, self._presolver = context, presolver
        self._interiors: list[tuple[Program, SideName, Vector]] = []  # a path's start is asked for again
        self._setbacks = Counter[SideName]()
        self._interior_depths: dict[SideName, float] = {}

    @property
    def has_thin_interior(self) -> bool:
        """Whether the last interior point of either side showed only deep along its path."""
        return max(self._interior_depths.values(), default=0) > tuning.THIN_BITS

    def find(self, program: Program, side: SideName, most_depth: float | None = None) -> Interior | Direction:
        """A step of facial reduction, for a program with no objective."""
        self._context.field = self._context.field or field_of(program)
        # A long chain shows the degeneracy that the rescaled path is made for.
        is_deep = self._setbacks[side] >= tuning.SETBACKS or self._context.expects_interior
        may_be_sparse = not (is_deep and is_affordable(program))
        answer = self._answer(program, side, most_depth, may_be_sparse)
        self._setbacks[side] += isinstance(answer, Direction) and most_depth is None
        return answer

    def _answer(
        self, program: Program, side: SideName, most_depth: float | None, may_be_sparse: bool
    ) -> Interior | Direction:
        other = OTHER[side]
        if (ray := evident_ray(program, other)) is not None:
            return Direction(ray)
        try:
            form = self._presolver.form(program, may_be_sparse)
        except Inconsistent as inconsistent:
            return Direction(inconsistent.ray)
        for asked, asked_side, point in self._interiors:
            if asked_side == side and asked == form.program:
                return Interior(form.reduced.lift(side, point))
        if (ray := form.constraints.refutation(form.program, side)) is not None:
            return Direction(form.reduced.lift(other, ray, ZERO))
        rays = self._presolver.homogeneous(form, side)
        found = self._ray(
            rays, _Question(other, most_depth or _face_depth(rays.program), True, may_be_sparse)
        )
        assert found is not None
        vector, weight = _without_weight(form.program, found.vector)
        if found.side == other:
            return Direction(form.reduced.lift(other, vector, ZERO))
        point = combine_vectors([(ONE / weight, vector)])
        self._interiors = [(form.program, side, point), *self._interiors[:3]]
        return Interior(form.reduced.lift(side, point))

    def _ray(self, form: Form, question: _Question) -> Ray | None:
        """Of the homogeneous program that the form was made from. Raises UndecidedError past the depth."""
        program, wanted = form.program, question.wanted
        if all(block.type in ("free", "zero") for block in program.cone):
            return None
        found = None
        if (evident := evident_ray(program, wanted)) is not None:
            found = Ray(wanted, evident)
        elif not form.is_sparse and may_have_diagonal_ray(program):
            found = self._within(diagonal_part(program, wanted), question)
        if found is None:
            if question.or_interior or (evident := evident_ray(program, OTHER[wanted])) is None:
                return self._along_paths(form, question)
            found = self._orthogonal_to(program, Ray(OTHER[wanted], evident), question)
        return _lifted(form.reduced, found)

    def _within(self, reduced: Reduced, question: _Question) -> Ray | None:
        form = self._presolver.form(reduced.program, question.may_be_sparse)
        return _lifted(reduced, self._ray(form, question._replace(or_interior=False)))

    def _on_face(self, program: Program, face: Face, question: _Question) -> Ray | None:
        return self._within(restrict(program, question.wanted, face), question)

    def _orthogonal_to(self, program: Program, other: Ray, question: _Question) -> Ray | None:
        """Every ray of one side is orthogonal to every ray of the other, so this search loses nothing."""
        side = program.side(other.side)
        return self._on_face(program, side.other.cone.cut(side.image(other.vector, ZERO)), question)

    def _along_paths(self, form: Form, question: _Question) -> Ray | None:
        has_rival = is_affordable(form.program)

        def begin(form: Form, start: Start | None) -> RayPath:
            if not form.is_sparse:
                self._context.count_step(setup_work(form.program))
                return RescaledRays(form, start, question.most_depth)
            from exactfr._search.paths.sparse.following import SparseRays  # scipy is slow to load

            return SparseRays(form, tuning.MOST_SLICES if question.or_interior else tuning.SLICES_ON_A_GUESS)

        def follow(path: RayPath) -> Iterator[Ray | None]:
            yield _lifted(path.form.reduced, self._follow(path, question))

        return next(along_paths(form, begin, follow, lambda: has_rival or question.or_interior))

    def _follow(self, path: RayPath, question: _Question) -> Ray | None:
        context, program, wanted = self._context, path.form.program, question.wanted
        schedule = _Schedule(context, path)
        question = question._replace(may_be_sparse=question.may_be_sparse and path.form.is_sparse)
        for steps in range(int(4 * question.most_depth)):
            if side := path.interior_side():
                if side != wanted and not question.or_interior:
                    return None
                if (ray := path.interior_ray()) is not None:
                    if side != wanted:
                        self._interior_depths[side] = path.depth
                    return Ray(side, ray)
            context.count_step(path.step_work)
            path.step()
            if question.or_interior and schedule.is_due:
                context.say(f"following the path: {path.depth:.0f} bits")
            nested = question._replace(
                most_depth=min(path.depth + tuning.SPARE_BITS, question.most_depth - 1)
            )
            attempt = partial(self._try, program, nested, tuning.STEPS_ON_A_GUESS + 3 * steps)
            if found := schedule.tried.first_success(schedule.guesses(), path.depth, attempt):
                found = found if found.side == wanted else self._orthogonal_to(program, found, question)
                if found or not question.or_interior:
                    return found
                schedule.stop()  # no wanted ray exists, so an interior one will come
            if context.on_far_point and question.or_interior and schedule.size_bits(wanted) > tuning.FAR_BITS:
                tell, context.on_far_point = context.on_far_point, None
                tell()
            if path.depth > question.most_depth:
                break
        raise UndecidedError(f"no face of degree {context.max_degree} or less was recognised on the path")

    def _try(self, program: Program, question: _Question, allowance: int, guess: Guess) -> Ray | None:
        """A wanted ray on the guessed face; or a ray of the other side, if its face is much the smaller."""
        own, other = guess.face(question.wanted), guess.face(OTHER[question.wanted])
        with self._context.within(steps=allowance):
            if guess.field is None and not question.may_be_sparse and 2 * sum(other.ranks) < sum(own.ranks):
                # Unlike a guess, that ray is never taken back, which keeps long descents from branching.
                with suppress(UndecidedError):
                    if found := self._on_face(
                        program, other, question._replace(wanted=OTHER[question.wanted])
                    ):
                        return found
            return self._context.in_field(guess.field, partial(self._on_face, program, own, question))


class _Schedule:
    """When faces are guessed: at depths that grow geometrically, so guessing costs a share of the path."""

    def __init__(self, context: Context, path: RayPath) -> None:
        self._context, self._path, self._guesser = context, path, FaceGuesser()
        self.tried = Tried()
        self._last: Iterate | None = None
        # A wrong guess is cheap only where the rescaled path is, so only there are guesses bold.
        is_sparse = path.form.is_sparse
        self._next_bold = inf if is_sparse else tuning.FIRST_BOLD_GUESS_BITS
        self._next_careful = tuning.FIRST_SPARSE_LOOK_BITS if is_sparse else tuning.FIRST_IRRATIONAL_LOOK_BITS
        if context.expects_interior:
            self._next_bold += tuning.THIN_INTERIOR_BITS
            self._next_careful += tuning.THIN_INTERIOR_BITS
        self._growth = tuning.GUESS_GROWTH if is_sparse else tuning.IRRATIONAL_GUESS_GROWTH

    @property
    def is_due(self) -> bool:
        return self._path.depth >= min(self._next_bold, self._next_careful)

    def guesses(self) -> Iterator[Guess]:
        if not self.is_due:
            return
        context, guesser, iterate = self._context, self._guesser, self._path.iterate()
        self._last = iterate
        if iterate.depth >= self._next_bold:
            self._next_bold = _later(iterate.depth, tuning.GUESS_GROWTH)
            with in_doubles():
                bold = list(guesser.by_lattices(iterate))
            yield from bold
        if iterate.depth >= self._next_careful:
            self._next_careful = _later(iterate.depth, self._growth)
            context.count_step(tuning.GUESS_WORK * iterate.depth**2)
            is_eager = iterate.depth >= tuning.FIRST_IRRATIONAL_LOOK_BITS
            with in_doubles():
                splits = guesser.splits(iterate)
            for split in splits:
                with in_doubles():
                    guess = guesser.recognised(iterate, split, context.field, context.max_degree, is_eager)
                if guess:
                    yield guess

    def size_bits(self, wanted: SideName) -> float:
        """How large the other side's iterate was at the last guess, beside its weight in the last block."""
        if self._last is None or self._last.depth < tuning.FAR_BITS:
            return 0
        sign, shapes = 1 if wanted == "dual" else -1, self._last.shapes
        largest = max((sign * shape.levels).max() for shape in shapes.values())
        return float(largest - sign * shapes[max(shapes)].levels[-1])

    def stop(self) -> None:
        self._next_bold = self._next_careful = inf


def _later(depth: float, growth: float) -> float:
    return max(depth + tuning.LEAST_GUESS_SPACING_BITS, depth * growth)


def _lifted(reduced: Reduced, ray: Ray | None) -> Ray | None:
    return None if ray is None else Ray(ray.side, reduced.lift(ray.side, ray.vector, ZERO))


def _without_weight(program: Program, vector: Vector) -> tuple[Vector, Scalar]:
    """A ray of the program made homogeneous, as a vector of the program and its last coordinate."""
    if isinstance(vector, list):
        return vector[: len(program.A)], vector[-1]
    rest = vector.copy()
    return rest, rest.pop((len(program.cone), 0, 0), ZERO)


def depth_limit(program: Program) -> float:
    """How far a path is followed before search gives up. Long numbers can hide a face for long."""
    if field_of(program):
        return tuning.FIELD_BITS / 2
    return tuning.DEPTH_BITS + tuning.DEPTH_A_BIT_OF_DATA * longest_bits(program)


def _face_depth(program: Program) -> float:
    if field_of(program) or sum(map(entries_of, program.cone)) > tuning.FEW_ENTRIES:
        return depth_limit(program)
    return depth_limit(program) + tuning.EIGENSPACE_DEPTH_A_BIT * min(
        longest_bits(program), tuning.BITS_OF_DOUBLES
    )
