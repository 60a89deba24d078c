"""The two questions of the default route, answered for large programs."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program, SideName, Vector, as_element, as_list
from exactfr._search.oracles import Pair
from exactfr._search.oracles.guided import Estimate, Tolerance
from exactfr._search.oracles.guided.frame import in_doubles
from exactfr._search.reduction.chain import Direction, Interior
from exactfr._search.reduction.reduced import without_objective
from exactfr._search.route.accuracy import allowed_width
from exactfr._search.sparse.constraints import Constraints, prepare
from exactfr._search.sparse.evident import evident_direction
from exactfr._search.sparse.feasibility import find
from exactfr._search.sparse.optimum import Descent

# Doubles give about this many digits, for little more than the cost of the first.
_FIRST_DIGITS = 7


class SparseEngine:
    """Its methods raise UndecidedError where they stall."""

    def __init__(self, progress: Callable[[str], None] | None, in_stages: bool) -> None:
        self._progress, self._in_stages = progress, in_stages
        self._known: list[Constraints] = []

    def find(self, program: Program, side: SideName, least_gap: float) -> Interior | Direction:
        if (ray := evident_direction(program, side)) is not None:
            return Direction(ray)
        with in_doubles():
            return find(prepare(program, self._known), side, least_gap)

    def _interior(self, program: Program, side: SideName) -> Vector:
        answer = self.find(without_objective(program, side), side, 1e-24)
        if isinstance(answer, Direction):
            raise UndecidedError(f"the {side} side is not strictly feasible")
        return answer.point

    def estimates(self, program: Program, tolerance: Tolerance) -> Iterator[Estimate]:
        with in_doubles():
            rewritten, constraints = prepared = prepare(program, self._known)

        def lifted(pair: Pair, exact: bool = False) -> Estimate:
            return Estimate(Pair(rewritten.lift_primal(pair.x, ONE), rewritten.lift_dual(pair.y, ONE)), exact)

        if not any(program.b):
            yield Estimate(Pair({}, as_list(self._interior(program, "dual"))), exact=True)
            return
        if (terms := constraints.rows.express(rewritten.program.c)) is not None:  # the slack can vanish
            y = rewritten.lift_dual([terms.get(i, ZERO) for i in range(len(program.A))], ONE)
            yield Estimate(Pair(as_element(self._interior(program, "primal")), y), exact=True)
            return

        def first(low: fmpq, high: fmpq) -> fmpq:
            return max(tolerance(low, high), allowed_width(low, high, _FIRST_DIGITS, None))

        with in_doubles():
            descent = Descent(prepared, self._progress)
            pair = descent.pair_within(first if self._in_stages else tolerance)
        yield lifted(pair)
        if self._in_stages and not descent.is_within(pair, tolerance):
            with in_doubles():
                pair = descent.pair_within(tolerance)
            yield lifted(pair)
