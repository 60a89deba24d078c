"""The one rounding: to the coarsest grid on which a point, once it meets its equations again, has room."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol

from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Vector, as_element, as_list
from exactfr._search.recover.recognise import magnitude


class Near(Protocol):
    """A nearly feasible vector in the relative interior of a face."""

    def grids(self) -> Iterator[fmpq]:
        """Ever finer ones. The next may depend on what `has_room` saw."""

    def on_grid(self, grid: fmpq) -> Vector | None:
        """Rounded, and off its equations by about the grid. None if it is too far from them."""

    def has_room(self, point: Vector, move: Vector) -> bool:
        """Whether the point, which is the last one rounded plus the move, will do."""


def rounded_point(near: Near, repair: Callable[[Vector], Vector | None]) -> Vector | None:
    """`repair` gives the move that restores the equations exactly. It changes few entries."""
    for grid in near.grids():
        coarse = near.on_grid(grid)
        move = None if coarse is None else repair(coarse)
        if coarse is None or move is None:
            return None
        if near.has_room(point := _moved(coarse, move), move):
            return point
    return None


def _moved(vector: Vector, move: Vector) -> Vector:
    if isinstance(vector, list):
        return [entry + change for entry, change in zip(vector, as_list(move))]
    point = vector.copy()
    for key, change in as_element(move).items():
        if total := point.pop(key, ZERO) + change:
            point[key] = total
    return point


def nearest_on_grid(value: Scalar, grid: fmpq) -> fmpq:
    steps = value / grid
    if not isinstance(steps, fmpq):
        steps = approximate(steps, max(magnitude(approximate(steps, 1)), 0) + 8)
    return (steps + fmpq(1, 2)).floor() * grid
