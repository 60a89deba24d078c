"""The one driver. Every status comes first, then values, so that an interrupted run keeps the most."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import zip_longest
from math import inf
from typing import TYPE_CHECKING, NamedTuple

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._kernel.rules import Checked
from exactfr._search import active_set, tuning
from exactfr._search.context import Context, FieldTooSmall
from exactfr._search.driver.accuracy import allowed_width
from exactfr._search.driver.goals import Options
from exactfr._search.driver.record import Record, RefusedError
from exactfr._search.driver.status import weak_or_strong, with_degree
from exactfr._search.driver.value import with_attainment, with_pair
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.restrict import restrict
from exactfr._search.presolve.sizes import is_large
from exactfr._search.questions.chain import Direction, Interior, Reduction, reduce_side
from exactfr._search.recover.shorten import shortened_primal

if TYPE_CHECKING:
    from exactfr._search.driver.engine import Engine


def solve_stages(program: Program, options: Options) -> Iterator[Checked]:
    """Ever stronger checked results; then UndecidedError, if the last is not all that was asked."""
    driver = Driver(program, options)
    return driver.results(driver.solving)


class _Regular(NamedTuple):
    """A side's doubly reduced program."""

    side: SideName
    recession: list[Vector]
    reduced: Reduced


class Driver:
    """Each task is a generator that adds to the record, pauses after each gain, and skips what is known."""

    def __init__(self, program: Program, options: Options) -> None:
        self.program, self.options = program, options
        self.record = Record(program, options.limits, options.digits)
        effort = inf if options.effort is None else options.effort
        self.context = Context(options.max_degree, progress=options.progress, last_step=effort)
        self.failures: list[str] = []
        self._reductions: dict[SideName, Reduction] = {}  # with those of a side that was not asked for
        self._on_faces: dict[SideName, Reduced] = {}

    @cached_property
    def _linear(self) -> active_set.ActiveSet | None:
        """Exact pivots answer a linear or quadratic program, unless the user has chosen an oracle."""
        return (
            active_set.solver_for(self.program, self.options.max_degree)
            if self.options.oracle is None
            else None
        )

    @cached_property
    def _engine(self) -> Engine:
        from exactfr._search.driver.engine import engine_for  # a linear program does without numpy

        return engine_for(self.options, self.context)

    def results(self, work: Callable[[], Iterator[None]]) -> Iterator[Checked]:
        """The stages, and then the reasons of the tasks that failed."""
        yield from self.stages(work)
        if self.failures:
            raise UndecidedError("; ".join(self.failures))

    def stages(self, work: Callable[[], Iterator[None]]) -> Iterator[Checked]:
        """The work is taken up again, with all that is known, in a larger field or after a wrong pivot."""
        earlier_failures = list(self.failures)
        while True:
            try:
                for _ in work():
                    if self.options.partial_results and self.record.has_news:
                        yield self.record.checked()
                if self.record.has_news:
                    yield self.record.checked()
                return
            except FieldTooSmall as small:
                self.failures = list(earlier_failures)
                if not self._has_moved_to(small.field):
                    break
            except RefusedError as refusal:
                self.failures = [*earlier_failures, str(refusal)]
                if vars(self).get("_linear") is None:
                    break
                self._linear, self.failures = None, list(earlier_failures)
                yield from self._last_accepted()
                self._forget()
        yield from self._last_accepted()

    def _last_accepted(self) -> Iterator[Checked]:
        while self.record.has_news:
            with suppress(RefusedError):
                yield self.record.checked()

    def _has_moved_to(self, field: NumberField) -> bool:
        with self.noting("number field"):
            self.record.move_to(field)
            self.context.field = field
            self._forget()
        return self.context.field is field

    def _forget(self) -> None:
        """All that is not in the record."""
        self._reductions, self._on_faces = {}, {}
        vars(self).pop("_engine", None)

    @contextmanager
    def noting(self, *tasks: str) -> Iterator[None]:
        """A task that fails leaves its reason, and the others go on."""
        self.context.say(tasks[0])
        try:
            yield
        except UndecidedError as error:
            self.failures += [f"{task}: {error}" for task in tasks]

    def solving(self) -> Iterator[None]:
        options, record = self.options, self.record
        for side in options.sides:
            with self.noting(f"{side} status"):
                yield from self._status(side)
        feasible = [side for side in options.sides if record[side].face and record[side].is_feasible]
        if not options.status_only:
            yield from self._values([side for side in feasible if record[side].witness.ray is None])
        for side in feasible if options.degree else ():
            with self.noting(f"{side} singularity degree"):
                if not record[side].has_degree:
                    record.add(with_degree(record[side], self.find))
            yield

    def find(self, program: Program, side: SideName) -> Interior | Direction:
        return self._engine.find(program, side)

    def reduction(self, side: SideName) -> Reduction:
        """Of a side of the program itself."""
        if side not in self._reductions:
            found = self.record[side].reduction
            if found is None and self._linear:
                with suppress(UndecidedError):
                    found = self._linear.reduction(side)
            self._reductions[side] = found or self._reduced(self.program, side)
        return self._reductions[side]

    def _reduced(self, program: Program, side: SideName) -> Reduction:
        def tell(_: Vector, face: Face) -> None:
            self.context.say(f"{side} face cut to rank {sum(face.ranks)}")

        return reduce_side(program, side, self.find, on_step=tell)

    def _on_face(self, side: SideName) -> Reduced:
        if side not in self._on_faces:
            self._on_faces[side] = restrict(self.program, side, self.reduction(side).face)
        return self._on_faces[side]

    def _status(self, side: SideName) -> Iterator[None]:
        record = self.record
        if record[side].face is None:
            record.add(record[side].with_reduction(self.reduction(side)))
            yield
        if record[side].status == "infeasible":
            record.add(weak_or_strong(record[side], self.find))
            yield

    def _values(self, sides: Sequence[SideName]) -> Iterator[None]:
        record = self.record
        if self._linear and sides:
            self.context.say(f"{sides[0]} value")
            with suppress(UndecidedError):
                self._linear_values(self._linear, sides)
                yield
                return
        groups: list[list[_Regular]] = []  # both sides often come down to one program, which is solved once
        for side in sides:
            with self.noting(f"{side} value"):
                if not record[side].is_exact and (regular := self._regular(side)):
                    if groups and groups[0][0].reduced.program == regular.reduced.program:
                        groups[0].append(regular)
                    else:
                        groups.append([regular])
            yield
        # Each has its enclosure before either goes on for an exact value.
        for _ in zip_longest(*map(self._pairs, groups)):
            yield
        for side in sides:
            if record[side].is_exact and record[side].attained is None:
                # Undecided attainment is part of a complete answer.
                with suppress(UndecidedError), self.context.within(work=self._work_on_attainment):
                    record.add(with_attainment(record[side], self.find))
                yield

    @property
    def _work_on_attainment(self) -> float:
        return self.context.work + (0 if is_large(self.program) else tuning.WORK_ON_ATTAINMENT)

    def _linear_values(self, linear: active_set.ActiveSet, sides: Sequence[SideName]) -> None:
        record = self.record
        if (ray := linear.reduction(OTHER[sides[0]]).farkas) is not None:
            record.add(record[sides[0]].with_ray([], ray))
            return
        pair = linear.optimal_pair()
        record.add(*(with_pair(record[side], [], pair[side], pair[OTHER[side]], True) for side in sides))

    def _regular(self, side: SideName) -> _Regular | None:
        """None if the side proves unbounded."""
        on_face, other = self._on_face(side), OTHER[side]
        is_whole, known = on_face.program is self.program, self._reductions.get(other)
        if is_whole:
            found = self.reduction(other)
        elif known and known.point is not None and not known.steps:  # an interior point stays one
            found = known._replace(face=on_face.program.side(other).cone)
        else:
            found = self._reduced(on_face.program, other)
        recession = [on_face.lift(side, step, ZERO) for step in found.steps]
        if found.farkas is not None:
            self.record.add(self.record[side].with_ray(recession, on_face.lift(side, found.farkas, ZERO)))
            return None
        if is_whole:
            return _Regular(side, recession, self._on_face(other))
        return _Regular(side, recession, on_face.then(lambda program: restrict(program, other, found.face)))

    def _pairs(self, group: Sequence[_Regular]) -> Iterator[None]:
        def tolerance(low: fmpq, high: fmpq) -> fmpq:
            return allowed_width(low, high, self.options.digits, self.program.model)

        program, record = group[0].reduced.program, self.record
        with self.noting(*(f"{regular.side} value" for regular in group)):
            for (x, y), exact in self._engine.estimates(program, tolerance):
                if exact:  # any point of the same face is optimal too
                    x = shortened_primal(program, x, ONE, program.side("dual").cone)
                points: dict[SideName, Vector] = {"primal": x, "dual": y}
                gains = []
                for side, recession, reduced in group:
                    near, bound = (reduced.lift(name, points[name]) for name in (side, OTHER[side]))
                    gains.append(with_pair(record[side], recession, near, bound, exact))
                record.add(*gains)
                yield
