"""A convex quadratic program, and its optimality equations for a choice of tight inequalities."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search.active_set.rows import CONSTANT, AffineEquations, Optimum, Row, linear_part, values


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
        self._system = AffineEquations([*stationary, *(problem.rows[i] for i in tight)])

    def near(self, guess: Row) -> Row | None:
        """A solution that keeps as much of the guess as it can. None if the equations have none."""
        solution = self._system.repaired(guess | {CONSTANT: ONE})
        return solution if self._system.hold_at(solution) else None

    def response(self, gradient: Row, rows: Row) -> Row:
        """How a solution moves when these constants are added to the gradient and to the rows."""
        added = [-gradient.get(j, ZERO) for j in range(self.problem.size)]
        return self._system.solve([*added, *(-rows.get(i, ZERO) for i in self.tight)])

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
