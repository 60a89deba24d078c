"""A primal-dual interior-point method that takes more precision only when it needs it.

It is Mehrotra's predictor and corrector in Nesterov–Todd coordinates, from an infeasible start. The
residuals are measured afresh at each step, so rounding errors do not build up.
"""

from __future__ import annotations

from collections.abc import Callable
from math import sqrt
from typing import NamedTuple, TypeVar

import numpy as np

from exactfr._kernel.program import SideName
from exactfr._search import tuning
from exactfr._search.paths.protocol import Stall
from exactfr._search.paths.sparse.augmented import AugmentedEquations, SparseFactors
from exactfr._search.paths.sparse.cholesky import ImpreciseError
from exactfr._search.paths.sparse.flat_program import FlatProgram
from exactfr._search.paths.sparse.newton import NewtonSystem, NormalEquations
from exactfr._search.paths.sparse.scalings import ProductScaling
from exactfr._search.paths.sparse.schur import Schur
from exactfr._search.paths.sparse.wide import Wide, bits_at, joined
from exactfr._search.presolve.entries import Floats

_T = TypeVar("_T")


class Move(NamedTuple):
    x: Floats
    s: Floats
    y: Wide
    free: Wide


class Stepper:
    def __init__(
        self, data: FlatProgram, scaling: ProductScaling, most_depth: int = tuning.MOST_SLICES
    ) -> None:
        self.data, self.degree, self._most_depth = data, float(scaling.identity.sum()), most_depth
        self._sizes = abs(data.A.near[:, : data.layout.size]).T, np.abs(data.c(0).near[: data.layout.size])
        self._schur: Schur | None = None
        self.restart(scaling, Wide([np.zeros(data.A.shape[0])], 0))

    def restart(self, scaling: ProductScaling, y: Wide) -> None:
        self.scaling, self.y, self.free = scaling, y, Wide([np.zeros(len(self.data.layout.free))], 0)
        self.infeasibility = [1.0, 1.0]  # the share of each side's first residual that is left
        self.depth = self.matrix_depth = 0  # of the residuals, and of the Schur complement
        self._factors = SparseFactors(self.data) if self.data.suits_sparse_factors else None
        self._system: NewtonSystem | None = None
        self._last_system: NewtonSystem | None = None
        self._residuals: tuple[Floats, Wide, Wide] | None = None

    @property
    def gap(self) -> float:
        return float(self.scaling.point @ self.scaling.point)

    @property
    def unit(self) -> float:
        return sqrt(self.gap / self.degree)

    @property
    def distance(self) -> float:
        """From the central path: the most by which an eigenvalue of λ strays from the unit, over that."""
        low, high = self.scaling.extremes(self.scaling.identity * self.unit)
        return max(1 - low, high - 1)

    def precisely(self, work: Callable[[], _T]) -> _T:
        """Do the work, at the least depth at which it succeeds."""
        while True:
            try:
                return work()
            except ImpreciseError:
                self._deepen()

    def _deepen(self) -> None:
        """More precision for the residuals if they may be the trouble, and otherwise for the factors."""
        if self._factors:
            if self.depth <= self._needed_depth():
                self.depth += 1
            elif not self._factors.sharpen():
                self._factors, self.matrix_depth = None, 1
        elif self._system is not None and self.depth < self.matrix_depth:
            self.depth += 1
        else:
            self.matrix_depth += 1
            self.depth = max(self.depth, self.matrix_depth - 1, 1)
        is_too_large = self.matrix_depth and len(self.y.near) > tuning.MOST_WIDE_ROWS
        if self.matrix_depth > self._most_depth or is_too_large:
            raise Stall("the equations of a step are too ill-conditioned")
        self._last_system = self._system = self._residuals = None

    def _needed_depth(self) -> int:
        """What it takes to see the slack in local coordinates."""
        matrix, cost = self._sizes
        noise = np.linalg.norm(self.scaling.gains() * (cost + matrix @ np.abs(self.y.near))) / self.unit
        return next(
            (k for k in range(tuning.MOST_SLICES) if noise * 2.0 ** -bits_at(k) < tuning.STEP_ERROR / 4),
            tuning.MOST_SLICES,
        )

    @property
    def system(self) -> NewtonSystem:
        if self._system is None:
            self._last_system = None
            self.depth = max(self.depth, self._needed_depth())
            if self._factors:
                self._system = AugmentedEquations(self.data, self.scaling, self.depth, self._factors)
            elif len(self.y.near) > tuning.MOST_SCHUR_ROWS:
                raise Stall(f"the Schur complement would have more than {tuning.MOST_SCHUR_ROWS} rows")
            else:
                self._schur = self._schur or Schur(self.data, self.scaling)
                self._system = NormalEquations(
                    self.data, self.scaling, self.depth, self._schur, self.matrix_depth
                )
        return self._system

    @property
    def recent_system(self) -> NewtonSystem:
        """The system of this iterate or of the one before, which serves as well for small corrections."""
        return self._last_system or self.system

    def primal(self, move: Move | None = None) -> Wide:
        """x and the free variables, after the move."""
        depth = max(self.depth, self._needed_depth(), 1)
        local = self.scaling.point if move is None else self.scaling.point + move.x
        free = self.free if move is None else self.free + move.free
        return joined([self.scaling.to_primal(Wide([local], depth)), free])

    def _measured(self) -> tuple[Floats, Wide, Wide]:
        """What the local slack lacks, what Ã x must make up, and the slack of the free variables."""
        if self._residuals is None:
            self.depth = depth = max(self.depth, self._needed_depth())
            data, size = self.data, self.data.layout.size
            slack = data.c(depth) - data.A.times(self.y.at(depth), transposed=True)
            rows = data.b(depth)
            if len(self.free.near):
                rows -= data.A.times(joined([Wide([np.zeros(size)], depth), self.free]))
            self._residuals = (
                self.scaling.from_dual(slack[:size]).near - self.scaling.point,
                rows,
                slack[size:],
            )
        return self._residuals

    def slack_error(self) -> float:
        """How far the slack of y is from the iterate, relative to that."""
        low, high = self.scaling.extremes(self._measured()[0])
        return max(-low, high)

    def _feasible_move(self) -> Move:
        """The move that meets all the equations, and whose x and s add up to -λ."""
        system, (missing, rows, columns) = self.system, self._measured()
        x, y, free, image = system.solve(-missing, rows, columns, tuning.STEP_ERROR * self.unit)
        return Move(x - self.scaling.point, missing - image, y, free)

    def projection(self, side: SideName) -> Move:
        """The shortest move that meets one side's equations. Its other half means nothing."""
        system, (missing, rows, columns), point = self.system, self._measured(), self.scaling.point
        if side == "primal":
            x, y, free, image = system.solve(point, rows, columns * 0.0, tuning.STEP_ERROR * self.unit)
        else:
            x, y, free, image = system.solve(-missing, rows * 0.0, columns, tuning.STEP_ERROR * self.unit)
        return Move(x - point, missing - image, y, free)

    def _level_move(self, total: Floats) -> Move:
        """The move that changes no residual, and whose x and s add up to `total`."""
        system = self.system
        rows, columns = system.zeros(len(self.y.near)), system.zeros(len(self.free.near))
        x, y, free, image = system.solve(total, rows, columns, tuning.STEP_ERROR * self.unit)
        return Move(x, -image, y, free)

    def predictor(self) -> tuple[Move, float, float]:
        """The move towards the optimum, and the least and the greatest eigenvalue of its x relative to λ."""
        move = self.precisely(self._feasible_move)
        return move, *self.scaling.extremes(move.x, roughly=True)

    def correct(
        self, predictor: Move, low: float, high: float, least_gap: float = 0, in_step: bool = False
    ) -> None:
        """Take a step. With `in_step`, the residuals shrink only as fast as the gap does."""
        scaling, point, gap = self.scaling, self.scaling.point, self.gap
        primal, dual = _reach(low), _reach(-1 - high)
        if in_step:
            primal = dual = min(primal, dual)
        shortest = min(primal, dual)
        predicted = float((point + primal * predictor.x) @ (point + dual * predictor.s)) / gap
        centring = min(max(max(predicted, 0) ** max(1, 3 * shortest**2), least_gap / gap), 1)
        share = 1 - centring if in_step else 1
        aim = centring * self.unit**2 * scaling.identity - scaling.product(predictor.x, predictor.s)
        self._advance(predictor, aim, share, 0.9 + 0.08 * shortest, in_step)

    def centre(self) -> None:
        """Newton's step towards the path at the present gap, which squares the distance from it."""
        predictor = self.precisely(self._feasible_move)
        self._advance(predictor, self.unit**2 * self.scaling.identity, 1, 0.9, in_step=False)

    def _advance(self, predictor: Move, aim: Floats, share: float, boldness: float, in_step: bool) -> None:
        """Towards x∘s = aim, closing a share of the residuals. `boldness` is of the way to the boundary."""
        scaling, point = self.scaling, self.scaling.point
        total = scaling.divided(aim) - (1 - share) * point
        level = self.precisely(lambda: self._level_move(total))
        x, s = share * predictor.x + level.x, share * predictor.s + level.s

        def advance(roughly: bool) -> tuple[float, float]:
            primal, dual = (_reach(scaling.extremes(z, roughly)[0] / boldness) for z in (x, s))
            if in_step:
                primal = dual = min(primal, dual)
            self.scaling = scaling.at(point + primal * x, point + dual * s)
            return primal, dual

        try:
            primal, dual = advance(roughly=True)
        except np.linalg.LinAlgError:
            primal, dual = advance(roughly=False)
        self.y = self.y + (level.y + predictor.y * share) * dual
        self.free = self.free + (level.free + predictor.free * share) * primal
        self.infeasibility = [
            left * (1 - share * step) for left, step in zip(self.infeasibility, (primal, dual))
        ]
        self._last_system, self._system, self._residuals = self._system, None, None


def _reach(lowest: float) -> float:
    """The longest step up to 1 along a move with this least eigenvalue."""
    return 1 / max(-lowest, 1)
