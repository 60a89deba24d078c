"""The sparse path, as the two questions see it."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from math import log2
from typing import NamedTuple

import numpy as np
from flint import fmpq

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import SIDES, SideName, Vector, as_element, as_list
from exactfr._search import tuning
from exactfr._search.oracles import Pair
from exactfr._search.paths.protocol import Stall, Start, in_doubles, start_at
from exactfr._search.paths.sparse.flat_program import FlatProgram
from exactfr._search.paths.sparse.near import interior_point, unrounded
from exactfr._search.paths.sparse.scalings import MatrixScaling, ProductScaling, VectorScaling
from exactfr._search.paths.sparse.starts import started
from exactfr._search.paths.sparse.stepper import Move, Stepper
from exactfr._search.paths.sparse.wide import Wide
from exactfr._search.presolve.forms import Form
from exactfr._search.recover.iterate import Axis, DoubleFactor, Iterate, Scalars, Shape, exactly


class _Sparse:
    form: Form
    _stepper: Stepper
    depth: float

    @property
    def step_work(self) -> float:
        """Factoring the Schur complement and forming it, and the products of matrix blocks."""
        stepper, data = self._stepper, self._stepper.data
        rows, cubes = len(data.rows), sum(stack.size * stack.shape[1] ** 2 for stack in data.layout.stacks)
        schur = 30_000 * len(data.A.rows) if data.suits_sparse_factors else rows**3 / 3 + 100 * rows**2
        rest = 40 * cubes + 2000 * (len(data.A.rows) + data.layout.width)
        return tuning.STEP_OVERHEAD + schur * (1 + 2 * stepper.matrix_depth) ** 2 + rest * (1 + stepper.depth)

    @in_doubles()
    def iterate(self) -> Iterate:
        vector = in_doubles()(partial(unrounded, self.form, self._stepper))
        return Iterate(self.form.program, self.depth, self._shapes(), vector, vector)

    def _shapes(self) -> dict[int, Shape]:
        """W is G Gᵀ in a matrix block, and G e in a vector block."""
        layout, shapes = self._stepper.data.layout, dict[int, Shape]()
        block_of, parts = layout.nodes.block, iter(self._stepper.scaling.parts)
        if len(layout.scalars):
            part = next(parts)
            assert isinstance(part, VectorScaling)
            blocks, starts = np.unique(block_of[layout.scalars], return_index=True)
            shapes |= zip(blocks.tolist(), map(Scalars, np.split(2 * np.log2(part.v), starts[1:])))
        if len(layout.curved):
            part = next(parts)
            assert isinstance(part, VectorScaling)
            heads, tails = part.cones.heads, part.cones.tail_norms(part.v)
            larger = part.v[heads] + tails
            levels = 2 * np.log2(np.stack([larger, -part.diagonal[heads] / larger], axis=1))
            directions = np.split(part.v / np.where(tails, tails, 1)[part.cones.owner], heads[1:])
            for k, own, direction in zip(block_of[layout.curved[heads]].tolist(), levels, directions):
                shapes[k] = Axis(own, direction[1:])
        for stack, matrices in zip(layout.stacks, parts):
            assert isinstance(matrices, MatrixScaling)
            shapes |= zip(block_of[stack[:, 0]].tolist(), map(DoubleFactor, matrices.factor.mT))
        return shapes


class SparseRays(_Sparse):
    def __init__(self, form: Form, most_slices: int) -> None:
        self.form, data = form, FlatProgram(form)
        self._stepper = Stepper(data, data.layout.unit_scaling(), most_slices)
        self._first_gap, self._steps, self.depth = self._stepper.gap, 0, 0.0
        self._predictor: tuple[Move, float, float] | None = None
        self._margins: dict[SideName, float] = {}

    def _predicted(self) -> tuple[Move, float, float]:
        if self._predictor is None:
            move, low, high = self._stepper.predictor()
            if max(1 + low, -high) > tuning.SPARSE_MARGIN:  # rough eigenvalues will not do
                low, high = self._stepper.scaling.extremes(move.x)
            self._predictor, self._margins = (move, low, high), dict(zip(SIDES, (1 + low, -high)))
        return self._predictor

    @in_doubles()
    def step(self) -> None:
        self._steps += 1
        if self._steps > tuning.MOST_SPARSE_RAY_STEPS or self.depth > tuning.SPARSE_REACH_BITS:
            raise Stall("neither an interior point nor a face showed on the path")
        self._stepper.correct(*self._predicted(), in_step=True)
        self._predictor, self.depth = None, log2(self._first_gap / self._stepper.gap)

    @in_doubles()
    def interior_side(self) -> SideName | None:
        self._predicted()
        return next((side for side in SIDES if self._margins[side] > tuning.SPARSE_MARGIN), None)

    @in_doubles()
    def interior_ray(self) -> Vector | None:
        side = self.interior_side()
        assert side is not None
        return interior_point(self.form, self._stepper, side, self._predicted()[0], self._margins[side] / 2)

    def best_start(self) -> Start:
        """The slack is y's, plus what is left of the first residual, e."""
        dual = self.form.program.side("dual")
        image = dual.image(unrounded(self.form, self._stepper, "dual"), ZERO)
        left = exactly(self._stepper.infeasibility[1])
        return Start(combine([(ONE, image), (left, dual.cone.interior())]), exactly(self._stepper.gap))


class _Place(NamedTuple):
    depth: float
    scaling: ProductScaling
    y: Wide
    free: Wide


class SparsePairs(_Sparse):
    widening = fmpq(3, 2)  # rounding widens the gap a little, and so does that of a claim's ends

    def __init__(self, form: Form) -> None:
        self.form, self._stepper = form, started(FlatProgram(form))
        self._offset = approximate(form.reduced.offset, tuning.FIELD_BITS)
        self._unit, self.depth = min(self._stepper.gap, 1), 0.0
        self._best_merit, self._idle_steps = np.inf, 0
        self._passed: list[_Place] = []  # to go back to after a stall
        self._best: tuple[float, Pair] | None = None

    @property
    def gap(self) -> fmpq:
        return exactly(self._stepper.gap)

    @in_doubles()
    def ends(self) -> tuple[fmpq, fmpq]:
        stepper = self._stepper
        low = stepper.data.b(2)[None] @ stepper.y
        value = sum((exactly(term[0]) for term in low.terms), self._offset)
        return value - self.gap / 4, value + 5 * self.gap / 4

    @in_doubles()
    def step(self, least_gap: fmpq) -> None:
        stepper = self._stepper
        predictor = stepper.predictor()
        if self.depth > 0 and (not self._passed or self.depth > self._passed[-1].depth + tuning.RETREAT_BITS):
            self._passed = [*self._passed[-2:], _Place(self.depth, stepper.scaling, stepper.y, stepper.free)]
        stepper.correct(*predictor, float(least_gap))
        value = float(stepper.data.b(0).near @ stepper.y.near)
        self.depth = log2(max(abs(value), self._unit) / stepper.gap)
        merit = stepper.gap * (1e-12 + stepper.infeasibility[0]) * (1e-12 + stepper.infeasibility[1])
        self._idle_steps = 0 if merit < self._best_merit / 2 else self._idle_steps + 1
        self._best_merit = self._best_merit if self._idle_steps else merit
        if self._idle_steps > tuning.MOST_IDLE_STEPS:
            raise Stall("the path could not be followed to the digits asked for")

    @in_doubles()
    def centre(self) -> None:
        for _ in range(tuning.MOST_CENTRING_STEPS):
            # A face shows to the root of the gap times this distance, and at best to the gap.
            if self._stepper.distance < 2 ** (-self.depth / 2):
                return
            self._stepper.centre()

    @in_doubles()
    def interior_pair(self) -> Pair | None:
        stepper, room = self._stepper, tuning.ROUNDING_ROOM
        if stepper.slack_error() > room:
            return None
        x = interior_point(self.form, stepper, "primal", None, room)
        y = None if x is None else interior_point(self.form, stepper, "dual", None, room)
        if x is None or y is None:
            return None
        self._best = self.depth, Pair(as_element(x), as_list(y))
        return self._best[1]

    def best_pair(self) -> Pair | None:
        while self._passed and (self._best is None or self._passed[-1].depth > self._best[0]):
            self.depth, scaling, y, free = self._passed.pop()
            self._stepper.restart(scaling, y)
            self._stepper.free = free
            with suppress(Stall):
                self.interior_pair()
        return None if self._best is None else self._best[1]

    def best_start(self) -> Start | None:
        if (pair := self.best_pair()) is None or self._best is None:
            return None
        return start_at(self.form.program, pair, self._best[0])
