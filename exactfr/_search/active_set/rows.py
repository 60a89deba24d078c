"""Affine functions with rational coefficients, and exact solutions of their equations."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import repeat
from operator import mul
from typing import TypeAlias, cast

from flint import fmpq

from exactfr._algebra.equations import Equations
from exactfr._algebra.vectors import over_one_denominator
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search.recover.recognise import magnitude

# Unknowns count from 0. At CONSTANT, a row has its constant term, and a point or a ray its weight.
Row: TypeAlias = dict[int, Scalar]
CONSTANT = -1

# A guess is rounded to so many bits after the point, coarsely first, for the sake of short witnesses.
_GRIDS = (0, 4, 14, 60)


def values(rows: Sequence[Row], at: Row) -> list[Scalar]:
    whole, common = over_one_denominator(at)
    return [sum(map(mul, row.values(), map(whole.get, row, repeat(ZERO))), ZERO) / common for row in rows]


def linear_part(row: Row) -> Row:
    return {j: q for j, q in row.items() if j != CONSTANT}


def scale_of(row: Row) -> fmpq:
    """A power of two near the largest coefficient."""
    return fmpq(2) ** max((magnitude(cast(fmpq, q)) for j, q in row.items() if j != CONSTANT), default=0)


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
        if (found := Equations(self.rows).express({CONSTANT: -ONE})) is None:
            raise UndecidedError("the equations were neither solved nor refuted")
        return [found.get(i, ZERO) for i in range(len(self.rows))]

    def repaired(self, vector: Row) -> Row:
        """A solution of the same weight that differs from the vector only in the pivots."""
        return combine([(ONE, vector), (-ONE, self.solve(values(self.rows, vector)))])

    def hold_at(self, solution: Row) -> bool:
        solved = set(self._solver.independent)
        return not any(values([row for i, row in enumerate(self.rows) if i not in solved], solution))


def roundings(guess: Mapping[int, float]) -> Iterator[Row]:
    """Points ever nearer to the guess."""
    for bits in _GRIDS:
        rounded: Row = {j: fmpq(n, 2**bits) for j, x in guess.items() if (n := round(x * 2**bits))}
        yield rounded | {CONSTANT: ONE}
