"""A convex quadratic program, and its optimality equations for a choice of tight inequalities."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search.active_set.rows import CONSTANT, AffineEquations, Row, linear_part, values


@dataclass(frozen=True)
class Quadratic:
    """Minimise a convex function with this gradient. The first `equations` rows are 0, the others ≥ 0."""

    gradient: Sequence[Row]  # one row an unknown
    rows: Sequence[Row]
    equations: int

    @property
    def size(self) -> int:
        return len(self.gradient)

    @property
    def inequalities(self) -> range:
        return range(self.equations, len(self.rows))

    @cached_property
    def is_linear(self) -> bool:
        return not any(map(linear_part, self.gradient))


class Optimum(NamedTuple):
    """At `point`, the gradient is the combination of the rows' gradients with these multipliers."""

    point: Row
    multipliers: list[Scalar]


class Optimality:
    """The `tight` rows are 0, and the gradient is a combination of theirs.

    A solution holds the unknowns, and then the multiplier of row i at size + i.
    """

    def __init__(self, problem: Quadratic, tight: Sequence[int]) -> None:
        self.problem, self.tight = problem, tight
        stationary = list(map(dict, problem.gradient))
        for i in tight:
            for j, q in linear_part(problem.rows[i]).items():
                stationary[j][problem.size + i] = -q
        held = [problem.rows[i] for i in tight]
        # In a linear program, the multipliers and the unknowns have a system each.
        groups = [stationary, held] if problem.is_linear else [stationary + held]
        self.systems = list(map(AffineEquations, groups))

    def near(self, guess: Row) -> Row | None:
        """A solution that keeps as much of the guess as it can. None if the equations have none."""
        for system in self.systems:
            if not system.hold_at(guess := system.repaired(guess)):
                return None
        return guess

    def response(self, gradient: Row, rows: Row) -> Row:
        """How a solution moves when these constants are added to the gradient and to the rows."""
        added = [gradient.get(j, ZERO) for j in range(self.problem.size)]
        added += (rows.get(i, ZERO) for i in self.tight)
        rights = (
            [added[: self.problem.size], added[self.problem.size :]] if self.problem.is_linear else [added]
        )
        return combine((-ONE, system.solve(right)) for system, right in zip(self.systems, rights))

    def signed(self, solution: Row, added: Row | None = None) -> dict[int, Scalar]:
        """What must not be negative, for each inequality: its multiplier if tight, and else its value."""
        problem = self.problem
        loose = sorted(set(problem.inequalities).difference(self.tight))
        point = {j: q for j, q in solution.items() if j < problem.size}
        slacks = zip(loose, values([problem.rows[i] for i in loose], point))
        found = {i: solution.get(problem.size + i, ZERO) for i in self.tight if i >= problem.equations}
        return found | {i: q + added[i] if added and i in added else q for i, q in slacks}

    def optimum(self, solution: Row) -> Optimum:
        size = self.problem.size
        point = {j: q for j, q in solution.items() if j < size} | {CONSTANT: ONE}
        return Optimum(point, [solution.get(size + i, ZERO) for i in range(len(self.problem.rows))])
