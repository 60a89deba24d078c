"""A side's iterate on the rescaled path, for rounding as coarsely as the exact test allows."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np
from flint import fmpq

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.program import Side, Vector
from exactfr._search import tuning
from exactfr._search.paths.rescaled.frame import Frame
from exactfr._search.paths.rescaled.layout import Array
from exactfr._search.recover.grids import nearest_on_grid
from exactfr._search.recover.room import is_interior


def nearest_dual(frame: Frame, local: Array, start: list[Scalar]) -> tuple[list[Scalar], Array]:
    """The y whose slack is nearest to a local matrix, by iterative refinement; and slack minus matrix."""
    y, dual = start, frame.program.side("dual")
    for _ in range(tuning.MOST_EXACT_REFINEMENTS):
        difference = frame.local_slack(dual.image(y, ONE)) - local
        coordinates = frame.rows @ difference
        y = [a + b for a, b in zip(y, frame.exact_dual(coordinates))]
        if np.abs(coordinates).max(initial=0) < 1e-2 or not frame.program.c:
            break
    return y, difference - coordinates @ frame.rows


class NearIterate:
    """`candidates` are the grids to try. A point must cost at most `most_cost`, if that is set."""

    def __init__(self, side: Side) -> None:
        self.side = side
        self.candidates: Iterable[fmpq] = ()
        self.most_cost: Scalar | None = None

    def grids(self) -> Iterator[fmpq]:
        return iter(self.candidates)

    def has_room(self, point: Vector, move: Vector) -> bool:
        if self.most_cost is not None and self.side.cost(point) > self.most_cost:
            return False
        return is_interior(self.side.blocks, self.side.image(point, ONE))


class NearDual(NearIterate):
    def __init__(self, frame: Frame, y: list[Scalar]) -> None:
        super().__init__(frame.program.side("dual"))
        self.entries = y

    def on_grid(self, grid: fmpq) -> Vector:
        return [nearest_on_grid(entry, grid) for entry in self.entries]


class NearPrimal(NearIterate):
    def __init__(self, frame: Frame, local: Array, exponent: int) -> None:
        super().__init__(frame.program.side("primal"))
        self._frame, self._x = frame, frame.exact_primal(local, exponent)
        self._residual = self._measured()

    @property
    def entries(self) -> list[Scalar]:
        return list(self._x.values())

    def _measured(self) -> list[Scalar]:
        program = self.side.program
        return [b - made for b, made in zip(program.b, program.operator.apply(self._x))]

    def on_grid(self, grid: fmpq) -> Vector:
        """Corrections of least local norm keep X inside the cone, however thin it is."""
        for _ in range(tuning.MOST_EXACT_REFINEMENTS):
            if all(abs(approximate(owed, 4)) < grid / 256 for owed in self._residual):
                break
            correction = self._frame.exact_primal(*self._frame.local_solution(self._residual))
            self._x = combine([(ONE, self._x), (ONE, correction)])
            self._residual = self._measured()
        return {key: q for key, value in self._x.items() if (q := nearest_on_grid(value, grid))}
