"""The order of work: every status first, then values, so that an interrupted run keeps the most."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from exactfr._kernel.program import Program
from exactfr._kernel.rules import Checked
from exactfr._search.driver.attainment import attainment
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.goals import Options
from exactfr._search.driver.status import status, with_degree
from exactfr._search.driver.thresholds import thresholds
from exactfr._search.driver.value import values


def solve_stages(program: Program, options: Options) -> Iterator[Checked]:
    """Ever stronger checked results; then UndecidedError, if the last is not all that was asked."""
    driver = Driver(program, options)
    return driver.results(partial(solving, driver))


def solving(driver: Driver) -> Iterator[None]:
    options, record = driver.options, driver.record
    if options.at_most is not None or options.at_least is not None:
        yield from thresholds(driver)
        if not (options.exact or options.attainment or options.degree):
            return
    # The model's own side leads, since it may show that the other is not worth a long search.
    sides = sorted(options.sides, key=lambda side: side != driver.model_side)
    for side in sides:
        with driver.noting(f"{side} status"):
            yield from status(driver, side)
    feasible = [side for side in sides if record[side].face and record[side].is_feasible]
    if not options.status_only:
        yield from values(driver, feasible, options.digits)
        for side in feasible:
            yield from attainment(driver, side)
    for side in feasible if options.degree else ():
        with driver.noting(f"{side} singularity degree"):
            if not record[side].has_degree:
                record.add(with_degree(record[side], driver.find))
        yield
