"""The one driver: it runs tasks on one record, and holds what they share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField, Scalar
from exactfr._kernel.cones import Face
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._kernel.rules import Checked
from exactfr._search import active_set
from exactfr._search.context import Context, FieldTooSmall, OutOfEffort
from exactfr._search.driver.goals import Options
from exactfr._search.driver.record import Record, RefusedError
from exactfr._search.oracles.fields import adopt
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Direction, FacialReduction, Interior, reduce_side

if TYPE_CHECKING:
    from exactfr._search.driver.engine import Engine


class Driver:
    """Each task is a generator that adds to the record, pauses after each gain, and skips what is known."""

    def __init__(self, program: Program, options: Options) -> None:
        self.options = options
        self.record = Record(program, options.limits, options.digits)
        effort = inf if options.effort is None else options.effort
        self.context = Context(options.max_degree, program.field, options.progress, last_step=effort)
        self.failures: list[str] = []
        self._reductions: dict[SideName, FacialReduction] = {}  # with those of a side that was not asked for
        self._on_faces: dict[SideName, Reduced] = {}
        self._undecided: dict[SideName, UndecidedError] = {}
        self.steps_so_far: list[Vector] = []  # of the facial reduction that is under way
        self.work_a_step = 0.0  # where work is limited, each reducing step earns so much for the next

    @property
    def program(self) -> Program:
        """With its data in the field of the solve."""
        return self.record.program

    @property
    def model_side(self) -> SideName:
        return self.program.model.side if self.program.model else "primal"

    @cached_property
    def linear(self) -> active_set.ActiveSet | None:
        """Exact pivots answer a linear or quadratic program, unless the user has chosen an oracle."""
        return (
            active_set.solver_for(self.program, self.options.max_degree)
            if self.options.oracle is None
            else None
        )

    @cached_property
    def engine(self) -> Engine:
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
                if vars(self).get("linear") is None:
                    break
                self.linear, self.failures = None, list(earlier_failures)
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

    def in_one_field(self, numbers: Sequence[Scalar]) -> list[Scalar]:
        """The numbers in the field of the solve. Raises FieldTooSmall if that must grow."""
        found = []
        for number in numbers:
            (adopted,), self.context.field = adopt([number], self.context.field, self.context.max_degree)
            found.append(adopted)
        return found

    def _forget(self) -> None:
        """All that is not in the record."""
        self._reductions, self._on_faces, self._undecided = {}, {}, {}
        vars(self).pop("engine", None)

    @contextmanager
    def noting(self, *tasks: str) -> Iterator[None]:
        """A task that fails leaves its reason, and the others go on."""
        self.context.say(tasks[0])
        try:
            yield
        except UndecidedError as error:
            self.failures += [f"{task}: {error}" for task in tasks]

    def find(self, program: Program, side: SideName) -> Interior | Direction:
        return self.engine.find(program, side)

    def reduction(self, side: SideName) -> FacialReduction:
        """Of a side of the program itself. Only a search that was cut short is tried again."""
        if side in self._undecided:
            raise self._undecided[side]
        if side not in self._reductions:
            found = self.record[side].reduction
            if found is None and self.linear:
                with suppress(UndecidedError):
                    found = self.linear.reduction(side)
            try:
                self._reductions[side] = found or self.reduced(self.program, side)
            except UndecidedError as error:
                if not isinstance(error, OutOfEffort):
                    self._undecided[side] = error
                raise
        return self._reductions[side]

    def is_known_strict(self, side: SideName) -> bool:
        """Whether the side has been found to have an interior point."""
        known = self._reductions.get(side)
        return known is not None and known.point is not None and not known.steps

    def reduced(self, program: Program, side: SideName) -> FacialReduction:
        def tell(step: Vector, face: Face) -> None:
            self.steps_so_far.append(step)
            self.context.most_work = max(self.context.most_work, self.context.work + self.work_a_step)
            self.context.say(f"{side} face cut to rank {sum(face.ranks)}")

        self.steps_so_far = []
        return reduce_side(program, side, self.find, on_step=tell)

    def on_face(self, side: SideName) -> Reduced:
        if side not in self._on_faces:
            self._on_faces[side] = restrict(self.program, side, self.reduction(side).face)
        return self._on_faces[side]
