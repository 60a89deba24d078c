"""Which of the four statuses holds, the minimal face, and the singularity degree."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from math import inf

from flint import fmpq

from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._kernel.proof import Chain, Weighted
from exactfr._search import tuning
from exactfr._search.context import OutOfEffort
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.far import with_least_size
from exactfr._search.driver.known import Known
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.path_choice import is_affordable, is_large
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import FacialReduction, Finder, reduce_side, shortened


def status(driver: Driver, side: SideName) -> Iterator[None]:
    record = driver.record
    if record[side].face is None:
        try:
            record.add(record[side].with_reduction(_reduction_or_size(driver, side)))
        except OutOfEffort:
            if not (driver.options.exact and record[side].least_size):
                raise _out_of_reach(record[side]) from None
            yield
            driver.context.most_work = inf
            record.add(record[side].with_reduction(driver.reduction(side)))
        if record[side].least_size is None and not record[OTHER[side]].least_size:
            driver.context.most_work = inf
        yield
    if record[side].status == "infeasible":
        record.add(weak_or_strong(record[side], driver.find))
        yield


def _reduction_or_size(driver: Driver, side: SideName) -> FacialReduction:
    """If any point must be enormous, that is proved on the way, and each further step gets little work.

    An exact refutation is then likely to need a field of huge degree.
    """
    context, record = driver.context, driver.record

    def bound_the_size() -> None:
        digits = tuning.FAR_DIGITS if is_affordable(driver.program) else tuning.FAR_DIGITS_IF_LARGE
        context.say(f"{side} size of a point")
        with suppress(UndecidedError):
            record.add(with_least_size(record[side], driver.steps_so_far, fmpq(10) ** digits, driver))
        if record[side].least_size:
            driver.work_a_step = _work_after_a_size(driver.program, context.work)
            context.most_work = context.work + driver.work_a_step

    context.on_far_point = None if record[side].least_size else bound_the_size
    try:
        return driver.reduction(side)
    finally:
        context.on_far_point = None


def _work_after_a_size(program: Program, so_far: float) -> float:
    if is_large(program):
        return so_far / 2
    order = max((size for kind, size in program.cone if kind == "psd"), default=0)
    return tuning.WORK_ON_AN_EIGENSPACE if order <= tuning.TINY_ORDER else tuning.WORK_AFTER_A_SIZE


def _out_of_reach(known: Known) -> UndecidedError:
    if known.least_size is None:
        return OutOfEffort()
    return UndecidedError("an exact refutation is out of reach, if there is one")


def weak_or_strong(known: Known, find: Finder) -> Known:
    """Look for an other ray of cost -1 in the whole dual cone.

    The directions that reduce that search are own vectors: the steps have weight 0, and are `recession`;
    a refutation has positive weight, and is `limit`.
    """
    own = known.own
    rays = level_set(own.program, own.other.name, -ONE, ZERO)
    steps, _, farkas, refutation = reduce_side(rays.program, own.other.name, find)
    if refutation is None:
        assert farkas is not None
        return known.with_reduction(FacialReduction([], own.cone, None, shortened(farkas)))
    weight, vector = rays.weighted(refutation)
    recession = [rays.weighted(step).vector for step in steps]
    return known.with_limit(recession, combine_vectors([(ONE / weight, vector)]))


def with_degree(known: Known, find: Finder) -> Known:
    """Reach a feasible side's minimal face again, by the most interior direction at each step.

    The directions at a face form a cone. Facial reduction of that cone ends in its relative interior,
    and the chain that gets there is the proof that no direction cuts further.
    """
    assert known.face is not None
    if len(known.witness.reduction.steps) <= 1:
        return known.with_degree(known.witness.reduction.steps, [])
    own, face, steps, maximal = known.own, known.own.cone, [], []
    while face.ranks != known.face.ranks:
        direction, chain = _most_interior_direction(own.program, own.name, face, find)
        face = face.cut(own.other.image(direction, ZERO))
        steps.append(direction)
        maximal.append(chain)
    return known.with_degree(steps, maximal[:-1])


def _most_interior_direction(
    program: Program, side: SideName, face: Face, find: Finder
) -> tuple[Vector, Chain[Weighted]]:
    other = OTHER[side]
    on_face = restrict(program, side, face)
    directions = level_set(on_face.program, other, ZERO, ZERO)
    steps, _, direction, _ = reduce_side(directions.program, other, find)
    if direction is None or not any(direction.values() if isinstance(direction, dict) else direction):
        raise UndecidedError("the oracle's answers contradict each other")
    weighted = map(directions.weighted, steps)
    chain = Chain([Weighted(weight, on_face.lift(side, vector, weight)) for weight, vector in weighted])
    return shortened(on_face.lift(other, direction, ZERO)), chain
