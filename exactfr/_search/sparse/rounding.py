"""From a nearly feasible interior point to an exact one with short numbers.

The point is corrected in the path's own metric until the residual is below a binary grid, rounded to
that grid, and made exactly feasible in the pivots of the equations. The grid is the coarsest for which
all that moves it, in local coordinates, by less than its room.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import compress
from math import floor, log2
from typing import TypeVar

import numpy as np

from exactfr._algebra.equations import product
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search.sparse.cholesky import ImpreciseError
from exactfr._search.sparse.constraints import Constraints
from exactfr._search.sparse.data import exactly, rational
from exactfr._search.sparse.path import Move, Path
from exactfr._search.sparse.wide import SLICE_BITS, Floats, Wide, bits_at, joined

_T = TypeVar("_T")

_MOST_GRIDS = 6
_MOST_CORRECTIONS = 12


class Rounding:
    """`program` is one that `constraints` rewrote. The path's is that one, or it made homogeneous."""

    def __init__(self, program: Program, constraints: Constraints, path: Path) -> None:
        self._program, self._constraints, self._path, self._data = program, constraints, path, path.data

    def moved(self, side: SideName, move: Move | None, room: float) -> Vector | None:
        """An exact point near the side's iterate after the move; None if that is too far from feasible."""
        path = self._path
        if side == "primal":
            return path.precisely(lambda: self._primal(path.primal(move), room))
        return path.precisely(lambda: self._dual(path.y if move is None else path.y + move.y, room))

    def _primal(self, x: Wide, room: float) -> Element | None:
        path, layout = self._path, self._data.layout
        first, second = layout.upper
        is_weight = layout.nodes.block[first] == len(self._program.cone)
        weight = layout.places(first[is_weight], first[is_weight])
        first, second = first[~is_weight], second[~is_weight]
        places, keys = layout.places(first, second), layout.keys(first, second)
        is_used = np.zeros(layout.width, bool)
        is_used[self._data.A.columns] = True
        used = np.flatnonzero(is_used[places])
        index = {keys[k]: k for k in used.tolist()}
        scale = x.near[weight].prod()

        def size(errors: Floats) -> float:
            flat = np.zeros(layout.width)
            flat[places] = flat[layout.places(second, first)] = errors * scale
            return _spread(path.scaling.extremes(path.scaling.from_primal(flat[: layout.size]), roughly=True))

        def attempt(grid: float) -> tuple[Callable[[], Element], Floats] | None:
            nonlocal x
            corrected = self._with_small_residual(x, grid * scale, room)
            if corrected is None:
                return None
            x = corrected
            counts, errors = _on_grid(_divided(x[places], x[weight]), grid)
            unit = exactly(grid)
            known = {key: counts[k] * (unit if key[1] == key[2] else 2 * unit) for key, k in index.items()}
            owed = [b - product(row, known) for row, b in zip(self._program.A, self._program.b)]
            moves = {
                key: move if key[1] == key[2] else move / 2
                for key, move in self._constraints.rows.solve(owed).items()
            }
            for key in moves.keys() & index.keys():
                errors[index[key]] += float(rational(moves[key]))

            def point() -> Element:
                found: Element = dict(zip(compress(keys, counts), map(unit.__mul__, filter(None, counts))))
                for key, move in moves.items():
                    if total := found.pop(key, ZERO) + move:
                        found[key] = total
                return found

            return point, errors

        return _on_coarse_grid(attempt, size, len(places), room)

    def _dual(self, y: Wide, room: float) -> list[Scalar] | None:
        path, data, constraints = self._path, self._data, self._constraints
        count = int(np.searchsorted(data.rows, len(self._program.A)))
        rows, scales, size_ = data.rows[:count].tolist(), data.row_scales, data.layout.size
        place = {row: k for k, row in enumerate(rows)}
        scale = (y.near * scales)[count:].prod()

        def size(errors: Floats) -> float:
            padded = np.append(errors * scale, np.zeros(len(scales) - count))
            slack = data.A.times(Wide([padded], path.depth), transposed=True)[:size_]
            return _spread(path.scaling.extremes(path.scaling.from_dual(slack).near, roughly=True))

        def attempt(grid: float) -> tuple[Callable[[], list[Scalar]], Floats] | None:
            nonlocal y
            corrected = self._with_small_free_slack(y, grid * scale, room)
            if corrected is None:
                return None
            y = corrected
            counts, errors = _on_grid(_divided(y[:count], y.each(lambda term: term * scales)[count:]), grid)
            known: dict[int, Scalar] = {
                row: n * exactly(unit) for row, n, unit in zip(rows, counts, (grid * scales).tolist())
            }
            owed = [
                self._program.c.get(key, ZERO) - product(column, known)
                for key, column in zip(constraints.free, constraints.columns.given)
            ]
            for row, move in constraints.columns.solve(owed).items():
                known[row] += move
                errors[place[row]] += float(rational(move)) / scales[place[row]]
            return lambda: [known.get(row, ZERO) for row in range(len(self._program.A))], errors

        return _on_coarse_grid(attempt, size, count, room)

    def _with_small_residual(self, x: Wide, most: float, room: float) -> Wide | None:
        path, data = self._path, self._data
        depth, last = _depth_for(x, most), np.inf
        for count in range(_MOST_CORRECTIONS):
            residual = data.b(depth) - data.A.times(x := x.at(depth))
            if (size := np.abs(residual.near).max(initial=0)) <= most:
                return x
            if not size < last / 2:
                break
            system, last = path.recent_system, size
            nothing = np.zeros(data.layout.size), system.zeros(len(data.layout.free))
            local, _, free, _ = system.solve(nothing[0], residual.at(system.depth), nothing[1], np.inf)
            if np.linalg.norm(local) > room * path.unit / 4 and not count:
                return None
            x += joined([system.scaling.to_primal(Wide([local], system.depth)), free])
        raise ImpreciseError

    def _with_small_free_slack(self, y: Wide, most: float, room: float) -> Wide | None:
        path, data, free = self._path, self._data, slice(self._data.layout.size, None)
        if not len(data.layout.free):
            return y
        depth, last = _depth_for(y, most), np.inf
        for count in range(_MOST_CORRECTIONS):
            residual = data.c(depth)[free] - data.A.times(y := y.at(depth), transposed=True)[free]
            if (size := np.abs(residual.near).max()) <= most:
                return y
            if not size < last / 2:
                break
            system, last = path.recent_system, size
            nothing = np.zeros(data.layout.size), system.zeros(len(y.near))
            _, move, _, image = system.solve(*nothing, residual.at(system.depth), np.inf)
            if np.linalg.norm(image) > room * path.unit / 4 and not count:
                return None
            y += move
        raise ImpreciseError


def _on_coarse_grid(
    attempt: Callable[[float], tuple[Callable[[], _T], Floats] | None],
    size: Callable[[Floats], float],
    count: int,
    room: float,
) -> _T | None:
    """`attempt` rounds to a grid and gives the errors, and `size` measures errors in local coordinates."""
    noise = size(np.random.default_rng(0).uniform(-0.5, 0.5, count))
    grid = min(room / (4 * noise), 1) if noise else 1
    for _ in range(_MOST_GRIDS):
        grid = 2.0 ** floor(log2(grid))
        if (found := attempt(grid)) is None:
            return None
        point, errors = found
        if (error := size(errors)) < room:
            return point()
        grid *= room / (16 * error)
    raise ImpreciseError


def _spread(extremes: tuple[float, float]) -> float:
    return max(-extremes[0], extremes[1])


def _depth_for(numbers: Wide, error: float) -> int:
    """Enough to hold the numbers, and sums of many of them, to within the error."""
    bits = log2(np.abs(numbers.near).max(initial=error) / error) + 12
    return max(numbers.depth, -floor((bits_at(0) - bits) / SLICE_BITS))


def _divided(numbers: Wide, weight: Wide) -> Wide:
    """Over the weight, if there is one. Newton's iteration gives its inverse."""
    if not len(weight.near):
        return numbers
    inverse = Wide([1 / weight.near], weight.depth)
    for _ in range(weight.depth.bit_length()):
        inverse -= inverse * (inverse * weight - np.ones(1))
    return numbers * inverse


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
