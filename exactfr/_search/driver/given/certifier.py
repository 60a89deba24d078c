"""From a solver's x and y to checked bounds, or to infeasibility.

Each vector is moved to an exact feasible point, which is its own side's `point` and the other's `bound`.
A side with no interior is reduced first. There a nearly feasible vector can have any objective at all.
If the bounds come out much wider than the answer suggests, search goes on without the solver.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property, partial
from math import log10

from flint import fmpq

from exactfr._algebra.data import entries_of
from exactfr._errors import UndecidedError
from exactfr._formats.solutions.solution import DOUBLE_DIGITS, Solution
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import OTHER, SIDES, Program, Side, SideName, Vector
from exactfr._kernel.rules import Checked
from exactfr._search import tuning
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.given.meaning import as_ray, is_nearly_feasible
from exactfr._search.driver.goals import Options
from exactfr._search.driver.order import solving
from exactfr._search.paths.sparse.projection import Approximate, repaired
from exactfr._search.presolve.evident import evident_ray
from exactfr._search.presolve.levels import level_set
from exactfr._search.questions.chain import FacialReduction, shortened
from exactfr._search.recover.optimality import face_exposed_by
from exactfr._search.recover.precise import on_equations, pulled_inside
from exactfr._search.recover.recognise import magnitude


class Certifier:
    def __init__(
        self, program: Program, solution: Solution, limits: Limits, progress: Callable[[str], None]
    ) -> None:
        self.solution, self._say = solution, progress
        # The solver's own. If its answer is a ray, it has claimed none.
        self.objectives = {side: solution.objective(program, side) for side in solution.vectors}
        self.has_searched = False  # so that the last stage owes nothing to the solver
        digits = max(solution.digits, DOUBLE_DIGITS) - 1
        self._driver = Driver(program, Options(limits=limits, progress=progress, digits=digits))
        self._model_side = self._driver.model_side
        self._is_small = sum(entries_of(block) for block in program.cone) <= tuning.CHEAP_TEST_ENTRIES
        self._near: dict[SideName, Approximate] = {
            side: list(map(float, v)) if isinstance(v, list) else dict(zip(v, map(float, v.values())))
            for side, v in solution.vectors.items()
        }
        self._on_boundary: set[SideName] = set()  # sides whose given points are exactly feasible
        self._claimed = dict(self.objectives)
        self._suspected: set[SideName] = set()  # sides that the answer seems to refute

    @property
    def program(self) -> Program:
        """With its data in the field of the solve."""
        return self._driver.record.program

    def stages(self) -> Iterator[Checked]:
        """Ever stronger results. Raises UndecidedError at the end unless the last one is settled."""
        driver = self._driver
        for found in driver.stages(self._gains):
            self._judge_objectives(found)
            yield found
        if self._needs_search():
            driver.options, width = replace(driver.options, digits=self._wanted_digits), self._width
            for found in driver.stages(partial(solving, driver)):
                self.has_searched = self._width != width
                self._judge_objectives(found)
                yield found
        if not self.is_settled:
            absent = [name for name, side in zip("xy", SIDES) if side not in self._near]
            causes = [*driver.failures, *(f"the other end of the value needs {name}" for name in absent)]
            raise UndecidedError("; ".join(dict.fromkeys(causes)))

    @property
    def is_settled(self) -> bool:
        """A side is infeasible, or the model's value has both ends."""
        return self._width is not None or any(self._driver.record[side].is_refuted for side in SIDES)

    @property
    def _width(self) -> Scalar | None:
        """Of the model's value, over its size or 1. 0 for an infinite value, and None with an end open."""
        known = self._driver.record[self._model_side]
        if known.is_refuted or known.witness.ray is not None:
            return ZERO
        if known.lower is None or known.upper is None:
            return None
        return (known.upper - known.lower) / max(-known.lower, known.upper, ONE)

    def _judge_objectives(self, found: Checked) -> None:
        """Whether the answer is a ray may show only once a side is refuted, by whatever means."""
        witnesses = {side: proof.witness for side, proof in found.proof.sides.items()}
        self._suspected -= {side for side, witness in witnesses.items() if witness.point is not None}
        is_refuted = any(w.farkas is not None or w.ray is not None for w in witnesses.values())
        is_ray = self._suspected or (is_refuted and self._is_meant_as_a_ray)
        self.objectives = {} if is_ray else self._claimed

    @cached_property
    def _is_meant_as_a_ray(self) -> bool:
        """For a pair with an infeasible side. The solver is wrong if it offers an optimal pair instead."""
        if self.solution.denies_optimum:
            return True
        vectors = self._near.values()
        if self._objectives_agree and all(is_nearly_feasible(self.program, near) for near in vectors):
            return False
        return any(as_ray(self.program, near, roughly=True) is not None for near in vectors)

    @property
    def _objectives_agree(self) -> bool:
        values = list(self._claimed.values())
        return len(values) == 2 and abs(values[0] - values[1]) < abs(values[0]) / tuning.AGREEMENT

    @cached_property
    def _accuracy(self) -> fmpq:
        """What the answer's gap and its printed digits suggest, over its value or 1."""
        gap = _relative_gap(list(self._claimed.values()))
        if self.solution.is_multiprecision:  # the objectives that a file states are doubles
            values = [self.solution.worked_out_objective(self.program, side) for side in self._near]
            gap = min(max(gap, fmpq(10) ** -DOUBLE_DIGITS), _relative_gap(values))
        return max(gap, fmpq(10) ** -self.solution.digits)

    @property
    def _wanted_digits(self) -> int:
        if not self.solution.is_multiprecision:
            return tuning.DIGITS_OF_DOUBLES
        return max(tuning.DIGITS_OF_DOUBLES, int(-magnitude(self._accuracy) * log10(2)))

    def _gains(self) -> Iterator[None]:
        """Pauses at the end, and before any long work if there is something to keep."""
        if self._is_refuted_by_a_ray():
            yield
            own = self._model_side
            if not self._driver.record[own].is_refuted and (found := self._reduce(own)):
                self._keep(own, found)  # unbounded, or infeasible too
            return
        slow = [side for side in self._near if not self._is_repaired_quickly(side)]
        if len(slow) < len(self._near):
            yield
        for side in slow:
            if found := self._reduce(side):
                if found.point is not None and side not in self._on_boundary:
                    self._say(f"repairing the {side} point on its face")
                    with suppress(UndecidedError):
                        found = found._replace(point=self._point_on(side, found.face, found.point))
                self._keep(side, found)
                yield

    def _is_refuted_by_a_ray(self) -> bool:
        if self._objectives_agree and not self.solution.denies_optimum:  # most likely an optimal pair
            return False
        for side, near in self._near.items():
            if (ray := as_ray(self.program, near)) is None:
                continue
            self._say(f"repairing the {side} ray")
            self._suspected.add(other := OTHER[side])
            try:
                rays = level_set(self.program, side, -ONE, ZERO).program
                farkas = shortened(self._inside(rays, side, ray, rays.side(side).cone))
                self._keep(other, FacialReduction([], self.program.side(other).cone, None, farkas))
                return True
            except UndecidedError:  # the rays have no interior, or there are none
                if (found := self._reduce(other)) and found.point is None:
                    self._keep(other, found)
                    return True
                if found:  # it is feasible
                    self._suspected.remove(other)
        return False

    def _is_repaired_quickly(self, side: SideName) -> bool:
        """On the whole cone, or on the face that the data plainly confine the side to."""
        self._say(f"repairing the {side} point")
        own = self.program.side(side)
        may_be_feasible = self._is_small or self.solution.is_exact(side)
        if may_be_feasible and (ranks := _ranks_held(own, given := self.solution.exact(side))):
            if ranks == own.cone.ranks:
                self._keep(side, FacialReduction([], own.cone, given, None))
                return True
            self._keep_on_boundary(side, given)
            if self._is_small:
                return False
        with suppress(UndecidedError, OverflowError):
            steps = [] if (step := evident_ray(self.program, OTHER[side])) is None else [step]
            face = own.cone.cut(own.other.image(steps[0], ZERO)) if steps else own.cone
            self._keep(side, FacialReduction(steps, face, self._point_on(side, face), None))
            return True
        return False

    def _point_on(self, side: SideName, face: Face, known: Vector | None = None) -> Vector:
        """Inside the face, and near the answer. Unless a point is `known` there, the face is only a guess."""
        own, near, is_guess = self.program.side(side), self._near[side], known is None
        if not self.solution.is_multiprecision or side in self._on_boundary:
            return self._inside(self.program, side, near, face, hasty=is_guess)
        moved = on_equations(self.program, side, self.solution.exact(side), face)
        if (ranks := _ranks_held(own, moved)) == face.ranks:
            return moved
        try:
            inside = self._inside(self.program, side, near, face, hasty=is_guess)
        except UndecidedError:
            if known is None:
                raise
            inside = known
        if ranks is not None:
            self._keep_on_boundary(side, moved)
            return inside
        error = self._accuracy * max(abs(self._claimed[side]), ONE) / 10
        return pulled_inside(own, moved, inside, error, lambda point: _ranks_held(own, point) == face.ranks)

    def _inside(
        self, program: Program, side: SideName, near: Approximate, face: Face, hasty: bool = True
    ) -> Vector:
        """Where it is cheap, a repair that doubles have misled is caught at once, and the work goes on."""
        point = repaired(program, side, near, face, hasty)
        if self._is_small and _ranks_held(program.side(side), point) != face.ranks:
            raise UndecidedError("the repaired point is not inside the face")
        return point

    def _reduce(self, side: SideName) -> FacialReduction | None:
        with self._driver.noting(f"{side} status"):
            return self._driver.reduction(side)
        return None

    def _keep(self, side: SideName, found: FacialReduction) -> None:
        """A side's point is the other's bound. The ray that refutes one improves the other without end."""
        record = self._driver.record
        own, other = record[side].with_reduction(found), record[OTHER[side]]
        if found.point is not None:
            own, other = own.with_interior(found.point), other.with_bound(found.point, not found.steps)
        record.add(own, other)
        for name in SIDES:
            refuted = record[OTHER[name]].witness
            if record[name].is_feasible and refuted.farkas is not None and not refuted.reduction.steps:
                record.add(record[name].with_ray([], refuted.farkas))

    def _keep_on_boundary(self, side: SideName, point: Vector) -> None:
        record = self._driver.record
        self._on_boundary.add(side)
        record.add(record[side].with_point(point), record[OTHER[side]].with_bound(point))

    def _needs_search(self) -> bool:
        """Only for a whole answer that proves far less than it seems to."""
        if len(self._near) < 2:
            return False
        if not (width := self._width):
            return width is None
        if self.solution.is_multiprecision and self._wanted_digits > DOUBLE_DIGITS:
            return width > fmpq(10) ** -int(tuning.SHARE_OF_DIGITS_KEPT * self._wanted_digits)
        if self._is_small and any(self._driver.record[side].witness.reduction.steps for side in SIDES):
            return width > fmpq(10) ** -tuning.DIGITS_OF_DOUBLES
        return width > max(fmpq(10) ** -tuning.NARROW_DIGITS, tuning.SHORTFALL * self._accuracy)


def _ranks_held(own: Side, point: Vector) -> list[int] | None:
    """Of the smallest face that holds a feasible point; None for any other point."""
    exposed = face_exposed_by(own, point)
    return None if exposed is None else exposed.conjugate().ranks


def _relative_gap(objectives: list[fmpq]) -> fmpq:
    return abs(objectives[0] - objectives[-1]) / max(abs(objectives[0]), ONE)
