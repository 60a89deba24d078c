"""How large a point must be, where no small field has a proof that there is none."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.program import Vector
from exactfr._search import tuning
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.known import Known
from exactfr._search.presolve.caps import capped
from exactfr._search.questions.chain import reduce_side


def with_least_size(known: Known, steps: Sequence[Vector], size: fmpq, driver: Driver) -> Known:
    """Refute the points of that size or less; of a feasible side, those that cost no more than is known.

    `steps` reduce the side. If there is such a point after all, it is kept instead.
    """
    own = known.own
    problem = capped(own, known.upper, size)
    with driver.context.expecting_a_thin_interior(), driver.context.within(steps=tuning.STEPS_ON_A_SIZE):
        found = reduce_side(problem.program, own.name, driver.find, list(map(problem.padded, steps)))
    if found.farkas is None:
        assert found.point is not None
        return known.with_point(problem.point(found.point)) if known.is_feasible else known
    chain = list(map(problem.weighted, found.steps))
    if any(step.weight or lack for step, lack in chain):
        raise UndecidedError("the caps on a point are met only just")
    return known.with_far([step.vector for step, _ in chain], problem.weighted(found.farkas)[0], size)
