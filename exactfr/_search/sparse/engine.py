"""The two questions of the default route, answered for large programs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Face
from exactfr._kernel.program import OTHER, Program, SideName, Vector, as_element, as_list
from exactfr._search.driver.accuracy import allowed_width
from exactfr._search.oracles import Pair
from exactfr._search.oracles.guided import Estimate, Tolerance
from exactfr._search.oracles.guided.frame import in_doubles
from exactfr._search.presolve.reduced import Reduced, without_objective
from exactfr._search.questions.chain import Direction, Interior
from exactfr._search.sparse.constraints import Constraints, prepare
from exactfr._search.sparse.evident import evident_direction
from exactfr._search.sparse.faces import FaceGuesser
from exactfr._search.sparse.feasibility import find, point_inside
from exactfr._search.sparse.optimum import Descent
from exactfr._search.sparse.path import MOST_DEPTH

# Results are kept on the way at the digits that doubles give, and at those that are safely within reach.
_STAGES = (7, 20)
# A linear program's optimal face is sought up to so many digits.
_LINEAR_DIGITS = 16


class SparseEngine:
    """Its methods raise UndecidedError where they stall."""

    def __init__(self, progress: Callable[[str], None] | None) -> None:
        self._progress = progress
        self._known: list[Constraints] = []

    def find(self, program: Program, side: SideName, most_depth: int = MOST_DEPTH) -> Interior | Direction:
        if (ray := evident_direction(program, side)) is not None:
            return Direction(ray)
        with in_doubles():
            reduced, _ = prepared = prepare(program, self._known)
            if reduced.program.A is not program.A and (ray := evident_direction(reduced.program, side)):
                return Direction(reduced.lift(OTHER[side], ray, ZERO))
            return find(prepared, side, most_depth)

    def estimates(self, program: Program, tolerance: Tolerance) -> Iterator[Estimate]:
        """The digits that doubles give; then a linear program's exact optimum, or the digits asked for."""
        with in_doubles():
            reduced, constraints = prepared = prepare(program, self._known)
        if not any(program.b):
            yield Estimate(Pair({}, as_list(self._interior(program, "dual"))), exact=True)
            return
        if (terms := constraints.rows.express(reduced.program.c)) is not None:  # the slack can vanish
            y = reduced.lift_dual([terms.get(i, ZERO) for i in range(len(program.A))], ONE)
            yield Estimate(Pair(as_element(self._interior(program, "primal")), y), exact=True)
            return

        with in_doubles():
            descent = Descent(prepared, self._progress)
        seeks_face = descent.path.data.layout.is_polyhedral
        goals: list[Tolerance] = [partial(_staged, tolerance, digits) for digits in _STAGES]
        for goal in (*goals, tolerance):
            with in_doubles():
                pair = descent.pair_within(goal)
            yield Estimate(_lifted(reduced, pair), exact=False)
            if seeks_face and (optimum := _exact_optimum(descent)):
                yield Estimate(_lifted(reduced, optimum), exact=True)
                return
            if descent.is_within(pair, tolerance):
                return
            seeks_face = False

    def _interior(self, program: Program, side: SideName) -> Vector:
        answer = self.find(without_objective(program, side), side)
        if isinstance(answer, Direction):
            raise UndecidedError(f"the {side} side is not strictly feasible")
        return answer.point


def _staged(tolerance: Tolerance, digits: int, low: fmpq, high: fmpq) -> fmpq:
    """The width for a stage, or the final one if that is almost the same."""
    final, width = tolerance(low, high), allowed_width(low, high, digits, None)
    return width if width > 10 * final else final


def _lifted(reduced: Reduced, pair: Pair) -> Pair:
    return Pair(reduced.lift_primal(pair.x, ONE), reduced.lift_dual(pair.y, ONE))


def _exact_optimum(descent: Descent) -> Pair | None:
    with suppress(UndecidedError), in_doubles():
        guesser = FaceGuesser(descent.path, "primal", descent.path.gap)
        while descent.digits < _LINEAR_DIGITS:
            descent.step()
            if (face := guesser.new_face()) and (pair := _complementary_pair(descent.program, face)):
                return pair
    return None


def _complementary_pair(program: Program, face: Face) -> Pair | None:
    """Feasible points in a face and in its conjugate are orthogonal, hence optimal."""
    x = point_inside(without_objective(program, "primal"), "primal", face)
    y = None if x is None else point_inside(without_objective(program, "dual"), "dual", face.conjugate())
    return None if x is None or y is None else Pair(as_element(x), as_list(y))
