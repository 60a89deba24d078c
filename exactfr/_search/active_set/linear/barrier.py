"""An interior point method for linear programs whose bases are too ill-conditioned for doubles.

Each step is taken in doubles, but the matrix is held to many digits. Whenever the step's equations grow
ill-conditioned, the unknowns are changed so that they are orthonormal again. It may be wrong in any way.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx, fmpq
from scipy.linalg import LinAlgError, qr, solve_triangular

from exactfr._algebra.span import Span, transposed
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search import tuning
from exactfr._search.active_set.linear.highs import suggestions
from exactfr._search.active_set.linear.linear_program import Linear, Suggestion
from exactfr._search.active_set.rows import CONSTANT, Row, linear_part, rounded, values
from exactfr._search.recover.recognise import magnitude


def inner_point(problem: Linear) -> Row | None:
    """One that seems to meet the equations, and every inequality strictly."""
    path = _Path(problem)
    return next((path.point() for _ in path.steps() if path.is_inside()), None)


def central_starts(problem: Linear) -> Iterator[Suggestion]:
    """Near the end of the path, the program in the path's own unknowns is fit for HiGHS."""
    path, next_try = _Path(problem), 0
    for count, _ in enumerate(path.steps()):
        if count >= next_try and path.is_near_its_end():
            next_try = count + tuning.BARRIER_STEPS_PER_TRY
            yield from path.vertex()
    yield from path.vertex()


class _Path:
    """Mehrotra's method for: minimise c·z with G·z + k ≥ 0. The origin moves along, so z is always 0."""

    def __init__(self, problem: Linear) -> None:
        self._origin, self._directions, self.equations = _solutions(problem)
        uses = transposed(self._directions)
        cost, *rows = (
            combine((q, uses.get(j, {})) for j, q in row.items())
            for row in (problem.cost, *problem.rows[problem.equations :])
        )
        self.inequalities = [i for i, row in zip(problem.inequalities, rows) if row]
        self._rows = [*filter(None, rows), cost]
        self._ends = [*values([problem.rows[i] for i in self.inequalities], self._origin), ZERO]
        self._columns = Span(self._rows[:-1]).solved_minor.keys  # the others change no row
        numbers = filter(None, chain(self._ends, *map(dict.values, self._rows)))
        sizes = [abs(magnitude(approximate(q, 1))) for q in numbers]
        self._span = min(tuning.BARRIER_MOST_SPAN, tuning.BARRIER_LEAST_SPAN + 2 * max(sizes, default=0))
        self._precision = self._span + 128
        self._history: list[tuple[bool, arb_mat]] = []  # changes of unknowns (True) and moves of the origin
        self._slacks = self._multipliers = np.full(len(self.inequalities), 2.0**self._span)
        self._q: Any = None
        self._full_steps = 0

    def steps(self) -> Iterator[None]:
        """Pauses before each, until the digits are used up or the doubles fail."""
        if not self._columns:
            return
        self._matrix = self._in_many_digits([[row.get(j, ZERO) for j in self._columns] for row in self._rows])
        self._constants = self._in_many_digits([[q] for q in self._ends])
        self._near = _doubles(self._matrix)
        for count in range(tuning.BARRIER_MOST_STEPS):
            try:
                with np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
                    if count:
                        self._step()
                    if not self._factor() or self._slacks @ self._multipliers < 2.0**-self._precision:
                        return
            except (FloatingPointError, LinAlgError, ValueError):
                return
            yield

    def _in_many_digits(self, rows: Sequence[Sequence[Any]]) -> arb_mat:
        with ctx.workprec(self._precision):
            return arb_mat([[arb(approximate(q, self._precision)) for q in row] for row in rows]).mid()

    def _product(self, left: arb_mat, right: arb_mat, plus: arb_mat | None = None) -> arb_mat:
        with ctx.workprec(self._precision):
            return (left * right if plus is None else left * right + plus).mid()

    def _factor(self) -> bool:
        """The weighted rows as Q·R, with R well conditioned. False if the digits do not reach that far."""
        self._weights = np.sqrt(self._multipliers) / np.sqrt(self._slacks)
        self._values = _doubles(self._constants)[:-1, 0]
        for _ in range(self._precision // 16):
            weighted = self._near[:-1] * self._weights[:, None]
            units = 1 / np.abs(weighted).max(axis=0)
            q, triangle, order = qr(weighted * units, mode="economic", pivoting=True)
            diagonal = np.abs(np.diag(triangle))
            weak = np.flatnonzero(diagonal < diagonal[0] / tuning.BARRIER_MOST_STRETCH)
            triangle[weak], triangle[weak, weak] = 0, diagonal[0] / tuning.BARRIER_MOST_STRETCH
            self._inverse = np.empty_like(triangle)
            self._inverse[order] = solve_triangular(triangle, np.eye(len(order))) * units[order, None]
            if diagonal[-1] * tuning.BARRIER_WORST_CONDITION > diagonal[0]:
                self._q, self._cost = q, self._near[-1] @ self._inverse
                return True
            self._history.append((True, change := arb_mat(self._inverse.tolist())))
            self._matrix = self._product(self._matrix, change)
            self._near = _doubles(self._matrix)
        return False

    def _direction(self, products: Any) -> tuple[Any, Any, Any]:
        """The Newton step that changes each slack times its multiplier by so much."""
        q, weights, slacks, multipliers = self._q, self._weights, self._slacks, self._multipliers
        owed, wanted = weights * (self._values - slacks), products / (weights * slacks)
        move = q.T @ (wanted - owed + multipliers / weights) - self._cost
        change = q @ move + owed
        return move, change / weights, (wanted - change) * weights

    def _step(self) -> None:
        slacks, multipliers = self._slacks, self._multipliers
        products = slacks * multipliers
        _, ds, dm = self._direction(-products)
        reached = (slacks + _longest(slacks, ds) * ds) @ (multipliers + _longest(multipliers, dm) * dm)
        target = (reached / products.sum()) ** 3 * products.mean()
        move, ds, dm = self._direction(target - products - ds * dm)
        primal, dual = (
            tuning.BARRIER_STEP_SHARE * _longest(slacks, ds),
            tuning.BARRIER_STEP_SHARE * _longest(multipliers, dm),
        )
        self._full_steps = self._full_steps + 1 if min(primal, dual) > tuning.BARRIER_STEP_SHARE**10 else 0
        self._slacks, self._multipliers = slacks + primal * ds, multipliers + dual * dm
        self._history.append((False, shift := arb_mat((primal * self._inverse @ move)[:, None].tolist())))
        self._constants = self._product(self._matrix, shift, self._constants)

    def is_inside(self) -> bool:
        return bool((self._values > self._slacks / 2).all())

    def point(self) -> Row:
        """In the problem's own unknowns."""
        z = arb_mat(len(self._columns), 1)
        for is_change, matrix in reversed(self._history):
            z = self._product(matrix, z) if is_change else self._product(z, arb_mat([[1]]), matrix)
        amounts = [fmpq(2) ** int(exponent) * n for n, exponent in (entry.man_exp() for entry in z.entries())]
        moves = zip(amounts, (self._directions[j] for j in self._columns))
        return combine([(ONE, self._origin), *moves])

    def is_near_its_end(self) -> bool:
        """At first the slacks and multipliers are so large that the constants and the cost do not show."""
        middle = np.sqrt(self._slacks * self._multipliers)
        shows_cost = np.abs(self._cost - self._q.T @ middle).max() < middle.min() / 2
        return (
            self._full_steps >= tuning.BARRIER_FULL_STEPS_AT_THE_END and self.is_inside() and bool(shows_cost)
        )

    def vertex(self) -> Iterator[Suggestion]:
        """HiGHS's, if it finds one."""
        if self._q is None:
            return
        with np.errstate(all="ignore"):
            unit = np.sqrt(self._slacks * self._multipliers).max()
            table = np.column_stack([self._values * self._weights / unit, self._q])
            cost = self._cost / unit
        if not (
            np.abs(table).max() < tuning.BARRIER_MOST_STRETCH
            and np.abs(cost).max() < tuning.BARRIER_MOST_STRETCH
        ):
            return
        rows = [rounded(enumerate(line, CONSTANT), tuning.BARRIER_SCALED_BITS) for line in table.tolist()]
        scaled = Linear(len(cost), rounded(enumerate(cost.tolist()), tuning.BARRIER_SCALED_BITS), rows, 0)
        for found in islice(suggestions(scaled, insists=False), 1):
            yield Suggestion([*self.equations, *(self.inequalities[i] for i in found.tight)], [])


def _solutions(problem: Linear) -> tuple[Row, list[Row], list[int]]:
    """A solution of the equations, a basis of the directions that keep them, and independent equations."""
    normals = list(map(linear_part, problem.rows[: problem.equations]))
    columns, span = transposed(normals), Span(normals)
    origin = span.solve([-row.get(CONSTANT, ZERO) for row in problem.rows[: problem.equations]])
    directions = Span([columns.get(j, {}) for j in range(problem.size)]).relations()
    return origin | {CONSTANT: ONE}, directions, span.solved_minor.rows


def _doubles(matrix: arb_mat) -> Any:
    return np.array(list(map(float, matrix.entries()))).reshape(matrix.nrows(), matrix.ncols())


def _longest(positive: Any, change: Any) -> float:
    """The longest step, up to 1, that keeps them so."""
    return float(1 / max(1, (-change / positive).max()))
