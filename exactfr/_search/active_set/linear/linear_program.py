"""A linear program in free unknowns, and what a solver says of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._search.active_set.rows import CONSTANT, AffineEquations, Optimum, Row, linear_part


class BoundRow(NamedTuple):
    """A row in one unknown, and the value of that unknown at which it is zero."""

    row: int
    end: Scalar


class Bounds(NamedTuple):
    """The tightest at each end, by unknown. `general` are the rows in two unknowns or more."""

    lower: dict[int, BoundRow]
    upper: dict[int, BoundRow]
    general: list[int]


@dataclass(frozen=True)
class Linear:
    """Minimise `cost`, which has no constant. The first `equations` rows are 0, and the others ≥ 0."""

    size: int
    cost: Row
    rows: Sequence[Row]
    equations: int

    @property
    def inequalities(self) -> range:
        return range(self.equations, len(self.rows))

    @cached_property
    def nonzeros(self) -> int:
        return sum(map(len, self.rows))

    @cached_property
    def normals(self) -> list[Row]:
        return list(map(linear_part, self.rows))

    @cached_property
    def affine_space(self) -> AffineEquations:
        return AffineEquations(self.rows[: self.equations])

    @cached_property
    def bounds(self) -> Bounds:
        lower, upper, general = bounds = Bounds({}, {}, [])
        for i, row in enumerate(self.rows):
            if (length := len(row) - (CONSTANT in row)) > 1:
                general.append(i)
            elif length:
                j, is_equation = max(row), i < self.equations
                bound = BoundRow(i, -row[CONSTANT] / row[j] if CONSTANT in row else ZERO)
                is_lower = row[j] > ZERO
                if (is_lower or is_equation) and (j not in lower or bound.end > lower[j].end):
                    lower[j] = bound
                if (not is_lower or is_equation) and (j not in upper or bound.end < upper[j].end):
                    upper[j] = bound
        return bounds


class Suggestion(NamedTuple):
    """The rows that seem to fix an optimal vertex, and the unknowns that it leaves at 0 for want of a row.

    `near` is that optimum to `bits` places, if the solver claims to have reached one.
    """

    tight: list[int]
    pinned: list[int]
    near: Optimum | None = None
    bits: int = 0
