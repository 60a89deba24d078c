"""Proving or refuting a bound on the model's value, by the one witness that it needs."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from math import inf
from typing import NamedTuple

from flint import fmpq

from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import OTHER, SideName, Vector
from exactfr._search import tuning
from exactfr._search.context import OutOfEffort
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.known import Known
from exactfr._search.driver.value import Regular, regular, values
from exactfr._search.oracles import Aim
from exactfr._search.presolve.capping import capped
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.questions.chain import reduce_side


class Threshold(NamedTuple):
    """The claim that the least cost of the model's side is at most `cost`, or else at least that."""

    cost: Scalar
    is_above: bool

    def verdict(self, known: Known) -> bool | None:
        """An infeasible side costs +∞, and an unbounded one -∞."""
        if known.is_refuted or (known.lower is not None and known.lower > self.cost):
            return not self.is_above
        if known.witness.ray is not None or (known.upper is not None and known.upper < self.cost):
            return self.is_above
        end = known.upper if self.is_above else known.lower
        return True if end is not None and end == self.cost else None


def thresholds(driver: Driver) -> Iterator[None]:
    record, side, options = driver.record, driver.model_side, driver.options
    model = driver.program.model
    sign = driver.program.side(side).sign * (model.sign if model else 1)
    asked = [
        (bound, way) for bound, way in ((options.at_most, 1), (options.at_least, -1)) if bound is not None
    ]
    bounds = driver.in_one_field([bound for bound, _ in asked])
    model = driver.program.model
    record.marks = {side: [sign * (bound - (model.offset if model else ZERO)) for bound in bounds]}
    for cost, (_, way) in zip(record.marks[side], asked):
        threshold = Threshold(cost, is_above=way * sign > 0)
        with driver.noting("the bound"):
            yield from _decided(driver, threshold)
        if threshold.verdict(record[side]) is False:
            driver.failures.clear()
            return


def _decided(driver: Driver, threshold: Threshold) -> Iterator[None]:
    """The path to the optimum shows either witness. But it needs both sides' faces, which may be hard."""

    def is_open() -> bool:
        return threshold.verdict(driver.record[driver.model_side]) is None

    failures: list[UndecidedError] = []
    for way in (partial(_by_value, steps=tuning.STEPS_ON_EASY_FACES), _by_feasibility, _by_value):
        if not is_open():
            return
        if way is _by_value and not isinstance(failures[0], OutOfEffort):
            break
        try:
            yield from way(driver, threshold)
            failures.append(UndecidedError("the value lies too near the bound to tell"))
        except UndecidedError as error:
            failures.append(error)
    if is_open():
        raise failures[-1] if isinstance(failures[0], OutOfEffort) else failures[0]


def _by_value(driver: Driver, threshold: Threshold, steps: float = inf) -> Iterator[None]:
    record, side = driver.record, driver.model_side
    with driver.context.within(steps=steps):
        if record[side].face is None:
            record.add(record[side].with_reduction(driver.reduction(side)))
        found = None if record[side].is_refuted or driver.linear else regular(driver, side)
    yield
    if found:
        yield from _along_the_path(driver, threshold, found)
    elif driver.linear and not record[side].is_refuted:
        yield from values(driver, [side], driver.options.digits)


def _along_the_path(driver: Driver, threshold: Threshold, found: Regular) -> Iterator[None]:
    record, side, program = driver.record, found.side, found.reduced.program
    value = program.side(side).sign * approximate(threshold.cost, tuning.FIELD_BITS)

    def tolerance(low: fmpq, high: fmpq) -> fmpq:
        """Any enclosure will do that leaves the bound out."""
        return 2 * max(low - value, value - high, ZERO)

    def settles(name: SideName, point: Vector) -> bool:
        cost = program.side(name).cost(point)
        end = replace(record[side], upper=cost) if name == side else replace(record[side], lower=-cost)
        if threshold.verdict(end) is not None:
            record.add(found.with_point(record[side], name, point))
        return threshold.verdict(record[side]) is not None

    for (x, y), _ in driver.engine.estimates(program, Aim(tolerance, "none", settles)):
        if settles("primal", x) or settles("dual", y):
            break
    yield


def _by_feasibility(driver: Driver, threshold: Threshold) -> Iterator[None]:
    """Look for the witness itself. A refutation of its problem may be a point of the opposite side."""
    record, side = driver.record, driver.model_side
    on_face = driver.on_face(side) if record[side].face else Reduced(driver.program)
    whole = Regular(side, [], on_face)
    name = side if threshold.is_above else OTHER[side]
    problem = capped(on_face.program.side(name), threshold.cost if threshold.is_above else -threshold.cost)
    steps, _, point, farkas = reduce_side(problem.program, name, driver.find)
    if point is not None:
        record.add(whole.with_point(record[side], name, problem.point(point)))
    elif farkas is not None and not steps and (refuting := problem.weighted(farkas)[0]).weight:
        point = combine_vectors([(ONE / refuting.weight, refuting.vector)])
        record.add(whole.with_point(record[side], OTHER[name], point))
    yield
