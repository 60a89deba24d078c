"""Whether a side's value is attained, or else how large a point must be that attains it."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import SideName
from exactfr._kernel.proof import Chain, Unattained, Weighted
from exactfr._search import tuning
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.far import with_least_size
from exactfr._search.driver.known import Known
from exactfr._search.driver.value import values
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.path_choice import is_large
from exactfr._search.questions.chain import Finder, reduce_side


def attainment(driver: Driver, side: SideName) -> Iterator[None]:
    """Unless it is asked for, undecided attainment is part of a complete answer, and gets bounded work."""
    record, context = driver.record, driver.context
    if record[side].upper is None or record[side].attained is not None:
        return
    if record[side].is_exact:
        is_small = driver.options.attainment or not is_large(driver.program)
        with (
            suppress(UndecidedError),
            context.within(work=context.work + is_small * tuning.WORK_ON_ATTAINMENT),
        ):
            record.add(with_attainment(record[side], driver.find))
        yield
    if driver.options.attainment:
        with driver.noting(f"{side} attainment"):
            yield from _least_size(driver, side)


def _least_size(driver: Driver, side: SideName) -> Iterator[None]:
    """Small points miss the value by about a power of their size. It must be known more closely than that."""
    record, digits = driver.record, driver.options.digits
    for factor in tuning.VALUE_DIGITS_FOR_A_SIZE:
        yield from values(driver, [side], int(factor * digits) + 2)
        if record[side].attained is not None or record[side].least_size:
            return
        steps = record[side].witness.reduction.steps
        record.add(with_least_size(record[side], steps, fmpq(10) ** digits, driver))
        yield
        if record[side].attained is not None or record[side].least_size:
            return
    raise UndecidedError("points of moderate size come too near the value to tell")


def with_attainment(known: Known, find: Finder) -> Known:
    """Decide whether a feasible point has the exact value: facial reduction of that level set.

    It goes on from the side's own steps. The bound is one more, since its level is 0.
    """
    own, witness = known.own, known.witness
    assert known.lower is not None and known.face is not None and witness.bound is not None
    optimal = level_set(own.program, own.name, known.lower, ONE)
    given = [Weighted(ZERO, step) for step in witness.reduction.steps]
    if known.face.cut(own.other.image(witness.bound, ONE)).ranks != known.face.ranks:
        given.append(Weighted(ONE, witness.bound))
    steps, _, point, farkas = reduce_side(optimal.program, own.name, find, list(map(optimal.ray, given)))
    if point is not None:
        return known.with_point(point)
    assert farkas is not None
    *chain, last = map(optimal.weighted, [*steps[len(witness.reduction.steps) :], farkas])
    return known.with_unattained(Unattained(Chain(chain), last))
