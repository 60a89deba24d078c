"""From a local iterate to an exact interior point, rounded as coarsely as the exact test allows."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator

import numpy as np
from flint import fmpq

from exactfr._algebra.data import longest_bits
from exactfr._algebra.span import Span, transposed
from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.program import Program, Side, SideName, Vector
from exactfr._search.oracles.guided.frame import FIELD_BITS, Frame
from exactfr._search.oracles.guided.layout import Array, power_of_two
from exactfr._search.recover.optimality import face_exposed_by
from exactfr._search.recover.recognise import magnitude

_MOST_REFINEMENTS = 400


def nearest_dual(frame: Frame, local: Array, start: list[Scalar]) -> tuple[list[Scalar], Array]:
    """The y whose slack is nearest to a local matrix, by iterative refinement; and slack minus matrix."""
    y, dual = start, frame.program.side("dual")
    for _ in range(_MOST_REFINEMENTS):
        difference = frame.local_slack(dual.image(y, ONE)) - local
        coordinates = frame.rows @ difference
        y = [a + b for a, b in zip(y, frame.exact_dual(coordinates))]
        if np.abs(coordinates).max(initial=0) < 1e-2 or not frame.program.c:
            break
    return y, difference - coordinates @ frame.rows


def equation_residual(program: Program, x: Element) -> list[Scalar]:
    return [b - made for b, made in zip(program.b, program.operator.apply(x))]


def rounded_point(
    side: Side,
    near: Callable[[fmpq], Vector],
    grids: Iterable[fmpq],
    good: Callable[[Vector], bool] = lambda _: True,
) -> Vector | None:
    """The first interior point that is `good`, among those that `near` gives on finer and finer grids."""
    for grid in grids:
        point = near(grid)
        if good(point) and (exposed := face_exposed_by(side, point)) and not any(exposed.ranks):
            return point
    return None


def _on_grid(value: Scalar, grid: fmpq) -> fmpq:
    return (approximate(value, FIELD_BITS) / grid + fmpq(1, 2)).floor() * grid


def dual_on_grids(y: list[Scalar]) -> Callable[[fmpq], Vector]:
    return lambda grid: [_on_grid(entry, grid) for entry in y]


class PrimalOnGrids:
    """Rounds X to a grid, then restores A x = b exactly by changing one entry for each equation."""

    def __init__(self, frame: Frame, local: Array, exponent: int) -> None:
        self._frame, self._program = frame, frame.program
        self.x = frame.exact_primal(local, exponent)
        self._residual = equation_residual(self._program, self.x)
        self._pivots: tuple[list[Key], Span[int]] | None = None

    def __call__(self, grid: fmpq) -> Vector:
        # Corrections of least local norm keep X inside the cone, however thin it is.
        for _ in range(_MOST_REFINEMENTS):
            if all(abs(approximate(owed, 4)) < grid / 256 for owed in self._residual):
                break
            self.x = combine(
                [(ONE, self.x), (ONE, self._frame.exact_primal(*self._frame.local_solution(self._residual)))]
            )
            self._residual = equation_residual(self._program, self.x)
        x: Element = {key: q for key, value in self.x.items() if (q := _on_grid(value, grid))}
        owed = {i: q for i, q in enumerate(equation_residual(self._program, x)) if q}
        if not owed:
            return x
        keys, span = self._pivots = self._pivots or self._choose_pivots()
        change = {
            keys[k]: q if keys[k][1] == keys[k][2] else q / 2 for k, q in (span.express(owed) or {}).items()
        }
        return combine([(ONE, x), (ONE, change)])

    def _choose_pivots(self) -> tuple[list[Key], Span[int]]:
        """Prefer the entries with the most room: those whose diagonal is large."""
        columns = transposed(self._program.A)
        room = {key: magnitude(approximate(q, 8)) for key, q in self.x.items() if key[1] == key[2]}
        keys = sorted(
            columns,
            key=lambda key: (
                -room.get((key[0], key[1], key[1]), 0) - room.get((key[0], key[2], key[2]), 0),
                key,
            ),
        )
        return keys, Span([columns[key] for key in keys])


def interior_ray(frame: Frame, side: SideName, local: Array) -> Vector | None:
    """An exact interior ray of a homogeneous program, near a local one."""
    if side == "primal":
        primal = PrimalOnGrids(frame, local, 0)
        near: Callable[[fmpq], Vector] = primal
        entries: Iterable[Scalar] = primal.x.values()
    else:
        entries = y = frame.exact_dual(-(frame.rows @ local))
        near = dual_on_grids(y)
    largest = max(abs(approximate(entry, 8)) for entry in entries)
    # The largest entry becomes 1, 2, 4, …; the last grid is finer than the frame can need.
    grids = (
        largest * power_of_two(-bits)
        for bits in _finer(frame.depth, 3 * frame.depth + 2 * longest_bits(frame.program) + 100)
    )
    for grid in grids:
        if (ray := rounded_point(frame.program.side(side), near, [grid])) is not None:
            return combine_vectors([(1 / grid, ray)])
    return None


def _finer(likely: float, most: float) -> Iterator[int]:
    bits = int(likely / 3)
    while bits < most:
        yield bits
        bits += 1 + bits // 4
    yield bits
