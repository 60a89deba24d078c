"""What all the questions of one solve share: the number field, the count of effort, and the listener."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from math import inf
from typing import TypeVar

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._search import tuning

_T = TypeVar("_T")


class FieldTooSmall(Exception):
    """Numbers already found lie in a subfield of `field`. The question must be put again in `field`."""

    def __init__(self, field: NumberField) -> None:
        super().__init__(field)
        self.field = field

    def __str__(self) -> str:
        return f"the answer needs a larger number field, of degree {self.field.degree}"


class OutOfEffort(UndecidedError):
    def __init__(self, message: str = "the steps allowed for it are used up") -> None:
        super().__init__(message)


@dataclass
class Context:
    """Effort is counted and never timed, so an answer does not depend on the machine's load."""

    max_degree: int = tuning.MAX_DEGREE
    field: NumberField | None = None
    progress: Callable[[str], None] | None = None
    last_step: float = inf
    most_work: float = inf
    steps: int = 0
    work: float = 0.0  # in operations on doubles, as the paths estimate them
    expects_interior: bool = False
    # It is called, once, if a side's iterates show that any point of it must be enormous.
    on_far_point: Callable[[], None] | None = None

    def say(self, message: str) -> None:
        if self.progress:
            self.progress(message)

    def count_step(self, work: float) -> None:
        """Before the step is taken."""
        if self.steps >= self.last_step or self.work + work > self.most_work:
            raise OutOfEffort
        self.steps += 1
        self.work += work

    @contextmanager
    def within(self, steps: float = inf, work: float = inf) -> Iterator[None]:
        """Guesses within guesses share one allowance, or their number would grow exponentially."""
        before = self.last_step, self.most_work
        self.last_step, self.most_work = min(before[0], self.steps + steps), min(before[1], self.work + work)
        try:
            yield
        finally:
            self.last_step, self.most_work = before

    @contextmanager
    def expecting_a_thin_interior(self) -> Iterator[None]:
        """For a question whose answer is likely interior, but only just: no face is worth an early guess."""
        self.expects_interior = True
        try:
            yield
        finally:
            self.expects_interior = False

    def in_field(self, field: NumberField | None, work: Callable[[], _T | None]) -> _T | None:
        """Work in a guessed field, which stays the field of the solve only if the work finds something."""
        if field is not None and self.field is not None and field != self.field:
            raise FieldTooSmall(field)  # numbers of two fields cannot meet
        before, found = self.field, None
        self.field = before or field
        try:
            return (found := work())
        finally:
            if found is None:
                self.field = before
