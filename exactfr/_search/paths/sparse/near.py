"""A side's iterate on the sparse path, for rounding.

The point is corrected in the path's own metric until the residual is below a binary grid. The grid is the
coarsest for which rounding and repair move it, in local coordinates, by less than its room.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from functools import partial
from itertools import compress
from math import floor, log2

import numpy as np
from flint import fmpq

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import SideName, Vector, as_element, as_list
from exactfr._search import tuning
from exactfr._search.paths.sparse.cholesky import ImpreciseError
from exactfr._search.paths.sparse.stepper import Move, Stepper
from exactfr._search.paths.sparse.wide import SLICE_BITS, Wide, bits_at, joined, power_above
from exactfr._search.presolve.entries import Floats, doubles
from exactfr._search.presolve.forms import Form
from exactfr._search.recover.grids import rounded_point
from exactfr._search.recover.iterate import exactly


def interior_point(
    form: Form, stepper: Stepper, side: SideName, move: Move | None, room: float
) -> Vector | None:
    """An exact point near the side's iterate after the move; None if that is too far from feasible."""
    kind = _NearPrimal if side == "primal" else _NearDual
    repair = partial(form.constraints.repair, form.program, side)
    return stepper.precisely(lambda: rounded_point(kind(form, stepper, move, room), repair))


def unrounded(form: Form, stepper: Stepper, side: SideName) -> Vector:
    """The iterate as it is."""
    near = (_NearPrimal if side == "primal" else _NearDual)(form, stepper, None, 0)
    numbers = near.numbers()
    largest = power_above(np.abs(numbers.near).max(initial=1 / tuning.LARGEST_DOUBLE))
    return near.vector(float(largest) * 2.0 ** -(bits_at(numbers.depth) + 8))


class _NearIterate(ABC):
    def __init__(self, stepper: Stepper, count: int, room: float) -> None:
        self._stepper, self._room = stepper, room
        self._errors, self._size = np.zeros(count), 0.0

    @abstractmethod
    def numbers(self) -> Wide: ...

    @abstractmethod
    def vector(self, grid: float) -> Vector:
        """Of the numbers on the grid. It notes their errors."""

    @abstractmethod
    def _is_corrected(self, most: float) -> bool:
        """Bring the residual below that, unless it takes more than the room."""

    @abstractmethod
    def _errors_of(self, move: Vector) -> Floats: ...

    @abstractmethod
    def _local(self, errors: Floats) -> Floats:
        """What they do to the image, in local coordinates."""

    def _local_size(self, errors: Floats) -> float:
        low, high = self._stepper.scaling.extremes(self._local(errors), roughly=True)
        return max(-low, high)

    def grids(self) -> Iterator[fmpq]:
        noise = self._local_size(np.random.default_rng(0).uniform(-0.5, 0.5, len(self._errors)))
        grid = min(self._room / (4 * noise), 1) if noise else 1
        for _ in range(tuning.MOST_GRIDS):
            grid = 2.0 ** floor(log2(grid))
            yield exactly(grid)
            grid *= self._room / (16 * self._size)
        raise ImpreciseError

    def on_grid(self, grid: fmpq) -> Vector | None:
        return self.vector(float(grid)) if self._is_corrected(float(grid)) else None

    def has_room(self, point: Vector, move: Vector) -> bool:
        self._size = self._local_size(self._errors + self._errors_of(move))
        return self._size < self._room


class _NearPrimal(_NearIterate):
    def __init__(self, form: Form, stepper: Stepper, move: Move | None, room: float) -> None:
        self._x, self._layout = stepper.primal(move), stepper.data.layout
        first, second = self._layout.upper
        self._places, self._mirrored = self._layout.places(first, second), self._layout.places(second, first)
        self._keys = self._layout.nodes.keys(first, second)
        super().__init__(stepper, len(first), room)

    def numbers(self) -> Wide:
        return self._x[self._places]

    def vector(self, grid: float) -> Vector:
        counts, self._errors = _on_grid(self.numbers(), grid)
        return dict(zip(compress(self._keys, counts), map(exactly(grid).__mul__, filter(None, counts))))

    def _errors_of(self, move: Vector) -> Floats:
        _, first, second = self._layout.nodes.entries([element := as_element(move)])
        flat, kept = np.zeros(self._layout.width), self._layout.holds(first)
        flat[self._layout.places(first[kept], second[kept])] = doubles(element.values())[kept]
        return flat[self._places]

    def _local(self, errors: Floats) -> Floats:
        flat = np.zeros(self._layout.width)
        flat[self._places] = flat[self._mirrored] = errors
        return self._stepper.scaling.from_primal(flat[: self._layout.size])

    def _is_corrected(self, most: float) -> bool:
        stepper, data = self._stepper, self._stepper.data
        depth, last = _depth_for(self._x, most), np.inf
        for count in range(tuning.MOST_REFINEMENTS):
            self._x = self._x.at(depth)
            residual = data.b(depth) - data.A.times(self._x)
            if (size := np.abs(residual.near).max(initial=0)) <= most:
                return True
            if not size < last / 2:
                break
            system, last = stepper.recent_system, size
            nothing = np.zeros(data.layout.size), system.zeros(len(data.layout.free))
            local, _, free, _ = system.solve(nothing[0], residual.at(system.depth), nothing[1], np.inf)
            if np.linalg.norm(local) > self._room * stepper.unit / 4 and not count:
                return False
            self._x += joined([system.scaling.to_primal(Wide([local], system.depth)), free])
        raise ImpreciseError


class _NearDual(_NearIterate):
    def __init__(self, form: Form, stepper: Stepper, move: Move | None, room: float) -> None:
        self._y, self._count = stepper.y if move is None else stepper.y + move.y, len(form.program.A)
        super().__init__(stepper, len(stepper.data.rows), room)

    def numbers(self) -> Wide:
        return self._y

    def vector(self, grid: float) -> Vector:
        data = self._stepper.data
        counts, self._errors = _on_grid(self._y, grid)
        y: list[Scalar] = [ZERO] * self._count
        for row, count, unit in zip(data.rows.tolist(), counts, (grid * data.row_scales).tolist()):
            y[row] = count * exactly(unit)
        return y

    def _errors_of(self, move: Vector) -> Floats:
        return doubles(as_list(move))[self._stepper.data.rows] / self._stepper.data.row_scales

    def _local(self, errors: Floats) -> Floats:
        stepper = self._stepper
        slack = stepper.data.A.times(Wide([errors], stepper.depth), transposed=True)
        return stepper.scaling.from_dual(slack[: stepper.data.layout.size]).near

    def _is_corrected(self, most: float) -> bool:
        stepper, data = self._stepper, self._stepper.data
        free = slice(data.layout.size, None)
        if not len(data.layout.free):
            return True
        depth, last = _depth_for(self._y, most), np.inf
        for count in range(tuning.MOST_REFINEMENTS):
            self._y = self._y.at(depth)
            residual = data.c(depth)[free] - data.A.times(self._y, transposed=True)[free]
            if (size := np.abs(residual.near).max()) <= most:
                return True
            if not size < last / 2:
                break
            system, last = stepper.recent_system, size
            nothing = np.zeros(data.layout.size), system.zeros(len(data.rows))
            _, move, _, image = system.solve(*nothing, residual.at(system.depth), np.inf)
            if np.linalg.norm(image) > self._room * stepper.unit / 4 and not count:
                return False
            self._y += move
        raise ImpreciseError


def _depth_for(numbers: Wide, error: float) -> int:
    """Enough to hold the numbers, and sums of many of them, to within the error."""
    bits = log2(np.abs(numbers.near).max(initial=error) / error) + 12
    return max(numbers.depth, -floor((bits_at(0) - bits) / SLICE_BITS))


def _on_grid(numbers: Wide, grid: float) -> tuple[list[int], Floats]:
    """The nearest multiples of the grid, and by how much they exceed the numbers."""
    scaled = [term / grid for term in numbers.terms]
    wholes = [np.rint(term) for term in scaled]
    left = sum((term - whole for term, whole in zip(scaled, wholes)), np.zeros(len(scaled[0])))
    wholes.append(np.rint(left))
    errors = (wholes[-1] - left) * grid
    if np.abs(wholes[0]).max(initial=0) < 2.0**62:
        return np.sum([whole.astype(np.int64) for whole in wholes], axis=0).tolist(), errors
    return list(map(sum, zip(*(map(int, whole.tolist()) for whole in wholes)))), errors
