"""The central path of a strictly feasible pair, and exact interior points along it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from math import log10

import numpy as np
from flint import fmpq

from exactfr._algebra.data import field_of
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import inner
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.program import Program, as_element, as_list
from exactfr._search.oracles import Pair
from exactfr._search.oracles.guided.feasibility import depth_limit
from exactfr._search.oracles.guided.frame import FIELD_BITS, Frame
from exactfr._search.oracles.guided.layout import power_of_two
from exactfr._search.oracles.guided.path import Path
from exactfr._search.oracles.guided.rounding import PrimalOnGrids, dual_on_grids, nearest_dual, rounded_point
from exactfr._search.recover.recognise import magnitude


class Descent:
    """The path of a standard program, from a pair of interior points down towards the optimum."""

    def __init__(self, program: Program, start: Pair, offset: Scalar) -> None:
        self.program, self.y, self._offset = program, start.y, offset
        self._steps, self._is_irrational = 0, field_of(program) is not None
        self._value: fmpq | None = None
        slack = program.side("dual").image(start.y, ONE)
        self.frame = Frame(program, slack)
        # With this scale the iterate X = μS⁻¹ dominates the known interior point, so the gaps are small.
        self.path = Path(
            self.frame, homogeneous=False, exponent=magnitude(approximate(inner(start.x, slack), 8)) + 1
        )
        self._measure_gaps()
        for _ in range(int(4 * depth_limit(program))):
            if self.frame.is_stale:
                self._refresh()
            if self.path.centre(1.0) == 1:
                break
        self._first_gap = self.gap

    @property
    def gap(self) -> fmpq:
        return fmpq(*self.path.product.as_integer_ratio()) * power_of_two(self.path.exponent)

    @property
    def bits_gained(self) -> int:
        return magnitude(self._first_gap / self.gap)

    def step(self) -> None:
        self._steps += 1
        has_stalled = self._steps > 200 + 8 * self.bits_gained
        if has_stalled or (self._is_irrational and self.frame.depth > FIELD_BITS / 2):
            raise UndecidedError("the path could not be followed to the digits asked for")
        if self.frame.is_stale:
            self._refresh()
        self.path.step()
        self._value = None

    def enclosure(self) -> tuple[fmpq, fmpq]:
        """About the objectives of the two iterates, plus the offset. It brings `y` up to date."""
        if self._value is None:
            self.y, _ = nearest_dual(self.frame, self.path.iterate, self.y)
            self._value = approximate(dot(self.program.b, self.y) + self._offset, FIELD_BITS)
        return self._value, self._value + self.gap

    def _refresh(self) -> None:
        self.frame.refresh()
        self._measure_gaps()

    def _measure_gaps(self) -> None:
        frame, path = self.frame, self.path
        self.y, path.dual_gap = nearest_dual(frame, path.iterate, self.y)
        local, exponent = frame.local_solution(self.program.b)
        path.primal_gap = np.ldexp(local, exponent - path.exponent) - frame.project(path.iterate)

    def interior_pair(self) -> Pair | None:
        """Short decimal points, each at most one gap worse than the iterate."""
        low, gap, path = self.enclosure()[0] - self._offset, self.gap, self.path
        first = int(-magnitude(gap) * log10(2) + log10(len(self.frame.layout.keys)) / 2)
        most = first + int(self.frame.depth) + 40

        def grids() -> Iterator[fmpq]:
            digits = first
            for trial in count():
                if digits > most:
                    return
                yield fmpq(10) ** -digits
                digits += 1 + trial // 3

        primal, dual = self.program.side("primal"), self.program.side("dual")
        y = rounded_point(dual, dual_on_grids(self.y), grids(), lambda y: -dual.cost(y) >= low - gap)
        near = PrimalOnGrids(self.frame, path.iterate + path.primal_gap, path.exponent)
        x = rounded_point(primal, near, grids(), lambda x: primal.cost(x) <= low + 2 * gap)
        return None if x is None or y is None else Pair(as_element(x), as_list(y))
