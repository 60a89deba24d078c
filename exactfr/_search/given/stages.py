"""From a solver's x and y to checked bounds, or to infeasibility.

Each vector is moved to an exact feasible point, which is its own side's `point` and the other's `bound`.
A side with no interior is reduced first. There a nearly feasible vector can have any objective at all.
If the bounds come out much wider than the answer suggests, search goes on without the solver.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from math import log10

from flint import fmpq

from exactfr._algebra.data import entries_of
from exactfr._errors import UndecidedError
from exactfr._formats.solutions.solution import DOUBLE_DIGITS, Solution
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import OTHER, SIDES, Program, Side, SideName, Vector
from exactfr._kernel.rules import Checked
from exactfr._search.driver.checking import certify
from exactfr._search.driver.engine import engine_for
from exactfr._search.driver.goals import Options
from exactfr._search.given.claims import Standing, model_side, side_proofs, standing
from exactfr._search.given.precise import on_equations, pulled_inside
from exactfr._search.given.rays import as_ray, is_nearly_feasible
from exactfr._search.presolve.levels import level_set
from exactfr._search.questions.chain import Finder, Reduction, reduce_side, shortened
from exactfr._search.recover.optimality import face_exposed_by
from exactfr._search.recover.recognise import magnitude
from exactfr._search.sparse.evident import evident_direction
from exactfr._search.sparse.repair import Approximate, repaired

# Search takes over if the bounds are not narrow, and so many times as wide as the answer's accuracy suggests.
_NARROW, _SHORTFALL = fmpq(1, 10**4), 100
_DIGITS = 7
# It also takes over if the bounds have less than this share of a multiprecision answer's digits.
_SHARE_KEPT = 2 / 3
# The two objectives of an optimal pair agree to this share, even at a solver's loosest setting.
_AGREEMENT = fmpq(1, 100)
# Up to this dimension, an exact test of a vector is cheap, and so is a solve.
_SMALL = 1000


class Certifier:
    def __init__(
        self, program: Program, solution: Solution, limits: Limits, progress: Callable[[str], None]
    ) -> None:
        self.program, self.solution, self._say = program, solution, progress
        # The solver's own. If its answer is a ray, it has claimed none.
        self.objectives = {side: solution.objective(program, side) for side in solution.vectors}
        self.has_searched = False  # so that the last stage owes nothing to the solver
        self._options = Options(limits=limits, progress=progress, digits=_DIGITS)
        self._is_small = sum(entries_of(block) for block in program.cone) <= _SMALL
        self._failures: list[str] = []
        self._near: dict[SideName, Approximate] = {
            side: list(map(float, v)) if isinstance(v, list) else dict(zip(v, map(float, v.values())))
            for side, v in solution.vectors.items()
        }
        self._reductions: dict[SideName, Reduction] = {}
        self._on_boundary: dict[SideName, Vector] = {}  # given points that are exactly feasible
        self._claimed = dict(self.objectives)
        self._suspected: set[SideName] = set()  # sides that the answer seems to refute

    @cached_property
    def _find(self) -> Finder:
        return engine_for(self.program, self._options, None).find

    def stages(self) -> Iterator[Checked]:
        """Ever stronger results. Raises UndecidedError at the end unless the last one is settled."""
        best = standing(None)
        for _ in self._gains():
            if found := self._checked():
                best = standing(found.proof)
                self._judge_objectives(found)
                yield found
        if self._needs_search(best):
            from exactfr._search.driver.order import solve_stages

            try:
                for found in solve_stages(self.program, replace(self._options, digits=self._wanted_digits)):
                    if (new := standing(found.proof)) >= best:
                        best, self.has_searched = new, True
                        self._judge_objectives(found)
                        yield found
            except UndecidedError as error:
                self._failures.append(str(error))
        if not best.is_settled:
            absent = [name for name, side in zip("xy", SIDES) if side not in self._near]
            causes = [*self._failures, *(f"the other end of the value needs {name}" for name in absent)]
            raise UndecidedError("; ".join(dict.fromkeys(causes)))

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
        return len(values) == 2 and abs(values[0] - values[1]) < _AGREEMENT * abs(values[0])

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
            return _DIGITS
        return max(_DIGITS, int(-magnitude(self._accuracy) * log10(2)))

    def _gains(self) -> Iterator[None]:
        """Pauses at the end, and before any long work if there is something to keep."""
        if self._is_refuted_by_a_ray():
            yield
            own = model_side(self.program)
            if own not in self._reductions and self._reduce(own):  # unbounded, or infeasible too
                yield
            return
        slow = [side for side in self._near if not self._is_repaired_quickly(side)]
        if self._reductions.keys() & self._near.keys():
            yield
        for side in slow:
            if found := self._reduce(side):
                if found.point is not None and side not in self._on_boundary:
                    self._say(f"repairing the {side} point on its face")
                    with suppress(UndecidedError):
                        point = self._point_on(side, found.face, found.point)
                        self._reductions[side] = found._replace(point=point)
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
                self._reductions[other] = Reduction([], self.program.side(other).cone, None, farkas)
                return True
            except UndecidedError:  # the rays have no interior, or there are none
                if (found := self._reduce(other)) and found.point is None:
                    return True
                if self._reductions.pop(other, None):  # it is feasible
                    self._suspected.remove(other)
        return False

    def _is_repaired_quickly(self, side: SideName) -> bool:
        """On the whole cone, or on the face that the data plainly confine the side to."""
        self._say(f"repairing the {side} point")
        own = self.program.side(side)
        may_be_feasible = self._is_small or self.solution.is_exact(side)
        if may_be_feasible and (ranks := _ranks_held(own, given := self.solution.exact(side))):
            if ranks == own.cone.ranks:
                self._reductions[side] = Reduction([], own.cone, given, None)
                return True
            self._on_boundary[side] = given
            if self._is_small:
                return False
        with suppress(UndecidedError, OverflowError):
            steps = [] if (step := evident_direction(self.program, side)) is None else [step]
            face = own.cone.cut(own.other.image(steps[0], ZERO)) if steps else own.cone
            self._reductions[side] = Reduction(steps, face, self._point_on(side, face), None)
        return side in self._reductions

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
            self._on_boundary[side] = moved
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

    def _reduce(self, side: SideName) -> Reduction | None:
        self._say(f"finding the {side} face")
        try:
            self._reductions[side] = reduce_side(self.program, side, self._find)
        except UndecidedError as error:
            self._failures.append(f"{side} status: {error}")
        return self._reductions.get(side)

    def _needs_search(self, best: Standing) -> bool:
        """Only for a whole answer that proves far less than it seems to."""
        if len(self._near) < 2:
            return False
        if best.ends < 2:
            return True
        if not (width := -best.narrowness):
            return False
        if self.solution.is_multiprecision and self._wanted_digits > DOUBLE_DIGITS:
            return width > fmpq(10) ** -int(_SHARE_KEPT * self._wanted_digits)
        if any(found.steps for found in self._reductions.values()) and self._is_small:
            return width > fmpq(10) ** -_DIGITS
        return width > max(_NARROW, _SHORTFALL * self._accuracy)

    def _checked(self) -> Checked | None:
        digits = max(self.solution.digits, DOUBLE_DIGITS) - 1
        proofs = side_proofs(self.program, self._reductions, self._on_boundary, digits)
        try:
            return certify(self.program, proofs, limits=self._options.limits)
        except InvalidCertificateError as error:
            self._failures.append(f"the checker refused the repaired answer ({error})")
            return None


def _relative_gap(objectives: list[fmpq]) -> fmpq:
    return abs(objectives[0] - objectives[-1]) / max(abs(objectives[0]), ONE)


def _ranks_held(own: Side, point: Vector) -> list[int] | None:
    """Of the smallest face that holds a feasible point; None for any other point."""
    exposed = face_exposed_by(own, point)
    return None if exposed is None else exposed.conjugate().ranks
