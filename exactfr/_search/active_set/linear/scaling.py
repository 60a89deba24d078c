"""A linear program whose numbers are far from 1, rescaled exactly so that doubles can hold it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import chain
from operator import sub
from typing import NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._search import tuning
from exactfr._search.active_set.linear.linear_program import Linear
from exactfr._search.active_set.rows import CONSTANT, Optimum, Row, power_of_two
from exactfr._search.recover.recognise import magnitude


class Balanced(NamedTuple):
    """A program with the same bases, and the way back from its optimum."""

    problem: Linear
    restored: Callable[[Optimum], Optimum]
    is_rescaled: bool = False
    fits_doubles: bool = True


def balanced(problem: Linear) -> Balanced:
    if _is_in_range(problem):
        return Balanced(problem, lambda optimum: optimum)
    general = {i: _magnitudes(problem.normals[i]) for i in problem.bounds.general}
    row_bits, column_bits = _equilibrated(general, problem.size)
    units = {j: power_of_two(-bits) for j, bits in enumerate(column_bits)} | {CONSTANT: ONE}
    factors = [power_of_two(-row_bits.get(i, 0)) for i in range(len(problem.rows))]
    rows = [{j: q * units[j] * factor for j, q in row.items()} for row, factor in zip(problem.rows, factors)]
    ends = [bound.end / units[j] for side in problem.bounds[:2] for j, bound in side.items()]
    length = _unit_for([*ends, *(rows[i][CONSTANT] for i in general if CONSTANT in rows[i])])
    rows = [row | {CONSTANT: row[CONSTANT] / length} if CONSTANT in row else row for row in rows]
    price = _unit_for(q * units[j] for j, q in problem.cost.items())
    cost = {j: q * units[j] / price for j, q in problem.cost.items()}

    def restored(optimum: Optimum) -> Optimum:
        point = {j: q * units[j] * length for j, q in optimum.point.items()} | {CONSTANT: ONE}
        return Optimum(point, [q * factor * price for q, factor in zip(optimum.multipliers, factors)])

    sizes = [bits for row in general.values() for bits in row.values()]
    is_dense = len(sizes) > tuning.SCALING_DENSE_SHARE * len(general) * problem.size
    is_wide = is_dense and _spread(sizes) > tuning.SCALING_MOST_SPREAD_BITS
    return Balanced(Linear(problem.size, cost, rows, problem.equations), restored, True, not is_wide)


def _is_in_range(problem: Linear) -> bool:
    """A tiny entry beside a fair one in its row is only rounding noise."""
    lower, upper, general = problem.bounds
    rows = [problem.rows[i] for i in general]
    ends = [bound.end for bound in chain(lower.values(), upper.values())]
    constants = [*ends, *(row[CONSTANT] for row in rows if CONSTANT in row)]
    groups = [problem.cost.values(), [*filter(None, constants)]]
    groups += (problem.normals[i].values() for i in general)
    try:
        return all(
            tuning.SCALING_LEAST < max(map(abs, map(float, group)), default=1) < tuning.SCALING_MOST  # type: ignore[arg-type]
            for group in groups
        )
    except (OverflowError, TypeError):  # past doubles, or irrational
        return False


def _magnitudes(row: Row) -> dict[int, int]:
    return {j: magnitude(approximate(q, 1)) for j, q in row.items()}


def _spread(sizes: list[int]) -> int:
    """Between the quartiles."""
    sizes = sorted(sizes)
    return sizes[3 * len(sizes) // 4] - sizes[len(sizes) // 4]


def _unit_for(numbers: Iterable[Scalar]) -> fmpq:
    return power_of_two(max((magnitude(approximate(q, 1)) for q in numbers if q), default=0))


def _equilibrated(rows: dict[int, dict[int, int]], size: int) -> tuple[dict[int, int], list[int]]:
    """The bits to take off each row and each column."""
    columns: list[dict[int, int]] = [{} for _ in range(size)]
    for i, row in rows.items():
        for j, bits in row.items():
            columns[j][i] = bits
    row_bits, column_bits = dict.fromkeys(rows, 0), [0] * size
    for _ in range(tuning.SCALING_PASSES):
        for i, row in rows.items():
            row_bits[i] += (max(map(sub, row.values(), map(column_bits.__getitem__, row))) - row_bits[i]) // 2
        for j, column in enumerate(columns):
            largest = max(map(sub, column.values(), map(row_bits.__getitem__, column)), default=0)
            column_bits[j] += (largest - column_bits[j]) // 2
    return row_bits, column_bits
