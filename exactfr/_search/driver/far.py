"""How large a point must be, where no small field has a proof that there is none."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactfr._algebra.faces import faces_along
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Vector
from exactfr._search import tuning
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.known import Known
from exactfr._search.presolve.capping import capped
from exactfr._search.questions.chain import Interior, find_on_face, shortened


def with_least_size(known: Known, steps: Sequence[Vector], size: fmpq, driver: Driver) -> Known:
    """Refute the points of that size or less; of a feasible side, those that cost no more than is known.

    `steps` reduce the side. If there is such a point after all, it is kept instead.
    """
    own, steps = known.own, list(steps)
    problem = capped(own, known.upper, size)
    relaxed = problem.program.side(own.name)
    face = faces_along(relaxed.other, list(map(problem.padded, steps)))[-1]
    while True:
        with driver.context.expecting_a_thin_interior(), driver.context.within(steps=tuning.STEPS_ON_A_SIZE):
            found = find_on_face(problem.program, own.name, face, driver.find)
        if isinstance(found, Interior):
            return known.with_point(problem.point(found.point)) if known.is_feasible else known
        ray = shortened(found.ray)
        far, lack = problem.weighted(ray)
        if lack or relaxed.other.cost(ray) < 0:  # either way its level is negative
            return known.with_far(steps, far, size)
        if far.weight:
            raise UndecidedError("the cap on the cost is met only just")
        steps.append(far.vector)
        face = face.cut(relaxed.other.image(ray, ZERO))
