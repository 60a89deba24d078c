"""Trying for an exact optimum along a path, at a cost that stays in proportion to the path's own."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from math import inf
from random import Random

from flint import fmpq

from exactfr._algebra.system import coordinates
from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector, as_element, as_list
from exactfr._search import tuning
from exactfr._search.context import Context
from exactfr._search.oracles import Aim, Pair
from exactfr._search.paths.protocol import PairPath, Stall, in_doubles
from exactfr._search.presolve.forms import Form
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import reduce_side
from exactfr._search.questions.patience import Patience
from exactfr._search.questions.rays import RaySearch
from exactfr._search.recover.exact_pairs import PairRecovery
from exactfr._search.recover.recognise import magnitude, recognise


class Exactness:
    def __init__(
        self,
        context: Context,
        rays: RaySearch,
        path: PairPath,
        patience: Patience,
        aim: Aim,
        begin: Callable[[Form, None], PairPath],
    ) -> None:
        self._context, self._rays, self._path, self._patience = context, rays, path, patience
        self._recovery = PairRecovery(context, path.form.program, self._point_on)
        self._next_attempt, self._has_looked = max(tuning.FIRST_LOOK_BITS, path.depth), False
        self._last_attempt = -inf
        self._begin, self._next_vertex = begin, 0.0
        self._aim, self._told = aim, dict[SideName, Vector]()
        self.pair: Pair | None = None
        self.is_done = False  # there is a pair, or a lone point that is enough

    @property
    def is_due(self) -> bool:
        return self._path.depth >= self._next_attempt

    @property
    def is_worth_going_on(self) -> bool:
        return self._patience.allows(self._path)

    def attempt(self) -> None:
        context, path, recovery = self._context, self._path, self._recovery
        if path.depth < self._last_attempt + tuning.LEAST_GUESS_SPACING_BITS:
            return
        self._last_attempt = path.depth
        self._next_attempt = self._patience.next_attempt(path)
        if not self._has_looked:
            self._has_looked = True
            with in_doubles():
                recovery.observe(path.iterate())
            return
        offset = path.form.reduced.offset
        low, high = path.ends()
        value = recognise([(low + high) / 2], -magnitude(high - low) - 1, context.field, context.max_degree)
        self._patience.note_signs(path, value is not None or bool(recovery.found))
        if (zeal := self._patience.zeal(path)) is None:
            return
        if zeal.on_numbers:
            path.centre()
            low, high = path.ends()
        with in_doubles():
            recovery.attempt(path.iterate(), (low - offset, high - offset), value and value[0], zeal)
        if zeal.on_vertices and len(recovery.found) == 1 and path.depth >= self._next_vertex:
            self._next_vertex = 2 * path.depth
            with suppress(Stall):
                self._seek_vertex(OTHER[next(iter(recovery.found))], int(path.depth))
        if recovery.is_complete:
            self.pair = Pair(as_element(recovery.found["primal"]), as_list(recovery.found["dual"]))
        self.is_done = self.pair is not None or any(map(self._is_enough, recovery.found))
        self._patience.note_signs(path, value is not None or bool(recovery.found))

    def _seek_vertex(self, side: SideName, bits: int) -> None:
        """The middle of an optimal set mixes its extreme points, and so may have a far higher degree."""
        form = self._path.form
        path = self._begin(replace(form, reduced=Reduced(_tilted(form.program, side, bits))), None)
        while path.depth < 3 * bits:  # the iterate strays by the root of the gap over the tilt
            self._context.count_step(path.step_work)
            path.step(ZERO)
        self._recovery.take_vertex(side, path.iterate().fine_vector(side), bits)

    def _is_enough(self, side: SideName) -> bool:
        point = self._recovery.found[side]
        if self._aim.on_point is None or self._told.get(side) is point:
            return False
        self._told[side] = point
        return self._aim.on_point(side, self._path.form.reduced.lift(side, point))

    def _point_on(self, side: SideName, face: Face, most_depth: float) -> Vector | None:
        reduced = restrict(self._path.form.program, side, face)
        point = reduce_side(reduced.program, side, lambda p, s: self._rays.find(p, s, most_depth)).point
        return None if point is None else reduced.lift(side, point)


def _tilted(program: Program, side: SideName, bits: int) -> Program:
    """The side's objective, plus 2^-bits of a generic one."""
    random = Random(0)
    tilt: Element = {key: fmpq(random.randint(1, 99), 1 << bits) for key in coordinates(program.cone)}
    if side == "primal":
        return replace(program, c=combine([(ONE, program.c), (ONE, tilt)]))
    return replace(program, b=[b + more for b, more in zip(program.b, program.operator.apply(tilt))])
