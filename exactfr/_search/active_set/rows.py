"""Affine functions, and exact solutions of their equations."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import repeat
from math import frexp, ldexp
from operator import mul
from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactfr._algebra.equations import Equations
from exactfr._algebra.span import Span
from exactfr._algebra.vectors import over_one_denominator
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search import tuning
from exactfr._search.recover.recognise import magnitude

# Unknowns count from 0. At CONSTANT, a row has its constant term, and a point or a ray its weight.
Row: TypeAlias = dict[int, Scalar]
CONSTANT = -1


class Optimum(NamedTuple):
    """At `point`, the cost's gradient is the combination of the rows' gradients with these multipliers."""

    point: Row
    multipliers: list[Scalar]


def products(rows: Iterable[Row], at: Row) -> list[Scalar]:
    """The rows' values, for a vector with short denominators."""
    return [sum(map(mul, row.values(), map(at.get, row, repeat(ZERO))), ZERO) for row in rows]


def values(rows: Iterable[Row], at: Row) -> list[Scalar]:
    whole, common = over_one_denominator(at)
    return [q / common for q in products(rows, whole)]


def signs(rows: Iterable[Row], at: Row) -> Iterator[int]:
    """Of the rows' values, one at a time."""
    whole, _ = over_one_denominator(at)
    for row in rows:
        (value,) = products([row], whole)
        yield 1 if value > ZERO else -bool(value)


def units(size: int) -> list[Row]:
    """Each unknown by itself."""
    return [{j: ONE} for j in range(size)]


def linear_part(row: Row) -> Row:
    """It may be the row itself."""
    if CONSTANT in row:
        del (row := dict(row))[CONSTANT]
    return row


def power_of_two(exponent: int) -> fmpq:
    return fmpq(1 << exponent) if exponent >= 0 else fmpq(1, 1 << -exponent)


def scale_of(row: Row) -> fmpq:
    """A power of two near the largest coefficient."""
    coefficients = linear_part(row).values()
    try:
        if largest := max(map(abs, map(float, coefficients)), default=1):  # type: ignore[arg-type]
            return power_of_two(frexp(largest)[1] - 1)
    except (OverflowError, TypeError):  # past doubles, or irrational
        pass
    return power_of_two(max(magnitude(approximate(q, 1)) for q in coefficients))


class AffineEquations:
    """The equations row = 0. Where they contradict each other, a solution meets only some of them."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.rows = rows
        self._solver = Equations(list(map(linear_part, rows)))

    def solve(self, right: Sequence[Scalar]) -> Row:
        """Unknowns that give the rows' linear parts these values."""
        return self._solver.solve(right)

    def multipliers(self, target: Row) -> list[Scalar] | None:
        """Multiples of the rows that add up to the target, but for a constant."""
        found = self._solver.express(linear_part(target))
        return None if found is None else [found.get(i, ZERO) for i in range(len(self.rows))]

    def contradiction(self) -> list[Scalar]:
        """Multiples of the rows that add up to -1, for equations that cannot all hold."""
        if (found := Span(self.rows).express({CONSTANT: -ONE})) is None:
            raise UndecidedError("the equations were neither solved nor refuted")
        return [found.get(i, ZERO) for i in range(len(self.rows))]

    def repaired(self, vector: Row) -> Row:
        """A solution of the same weight that differs from the vector only in the pivots."""
        return combine([(ONE, vector), (-ONE, self.solve(values(self.rows, vector)))])

    def cancelling(self, multipliers: Row) -> Row:
        """Multiples of the rows that add up to a constant, and differ from these only on a basis."""
        excess = self._solver.express(combine((q, self._solver.given[i]) for i, q in multipliers.items()))
        return {} if excess is None else combine([(ONE, multipliers), (-ONE, excess)])

    def hold_at(self, solution: Row) -> bool:
        """For one that meets the independent rows."""
        solved = set(self._solver.solved_minor.rows)
        return not any(signs([row for i, row in enumerate(self.rows) if i not in solved], solution))


def rounded(numbers: Iterable[tuple[int, float]], bits: int) -> Row:
    """To so many bits after the point."""
    return {j: fmpq(n, 1 << bits) for j, x in numbers if x and (n := round(ldexp(x, bits)))}


def roundings(guess: Mapping[int, Scalar]) -> Iterator[Row]:
    """Vectors ever nearer to the guess, until they would be no shorter than it."""
    longest, half = max((q.height_bits() for q in guess.values()), default=0), fmpq(1, 2)
    bits = 0 if len(guess) <= tuning.MOST_ROUNDED_COARSELY else tuning.FINE_GRID
    while True:
        grid = fmpq(1 << bits)
        near = {j: approximate(q * grid, longest + bits) for j, q in guess.items() if q}
        yield {j: n / grid for j, q in near.items() if (n := (q + half).floor())}
        if bits > longest or bits > tuning.FINEST_GRID:
            return
        bits = 2 * bits + tuning.FIRST_GRID
