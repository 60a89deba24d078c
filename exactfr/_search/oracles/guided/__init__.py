"""The guided oracle: doubles follow a rescaled path, and exact answers are recovered from it."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from exactfr._algebra.data import field_of
from exactfr._algebra.span import Span
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField, Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Program, SideName, Vector, as_element, as_list
from exactfr._search.oracles import Pair
from exactfr._search.oracles.guided.descent import Descent
from exactfr._search.oracles.guided.feasibility import find
from exactfr._search.oracles.guided.frame import in_doubles
from exactfr._search.oracles.guided.optimum import Estimate, Tolerance, estimates
from exactfr._search.oracles.guided.rays import Search
from exactfr._search.oracles.guided.standard import standardise
from exactfr._search.presolve.eliminate import Inconsistent, eliminate
from exactfr._search.presolve.reduced import without_objective
from exactfr._search.questions.chain import Direction, Interior

__all__ = ["Estimate", "GuidedOracle", "Tolerance"]


class GuidedOracle:
    """One instance serves one problem: all its irrational answers lie in one field."""

    def __init__(
        self,
        max_degree: int = 12,
        field: NumberField | None = None,
        progress: Callable[[str], None] | None = None,
    ) -> None:
        self._search = Search(max_degree, field, progress)
        self._answers: list[tuple[Program, SideName, Interior | Direction]] = []

    def find(self, program: Program, side: SideName) -> Interior | Direction:
        """A finder for facial reduction."""
        question = Program(program.cone, program.c, program.A, program.b)
        for asked, asked_side, answer in self._answers:
            if asked_side == side and asked == question:
                return answer
        self._search.field = self._search.field or field_of(program)
        answer = find(self._search, program, side)
        if isinstance(answer, Interior):  # the start of a path is often asked for again
            self._answers = [(question, side, answer), *self._answers[:3]]
        return answer

    def solve(self, program: Program) -> Pair:
        for pair, _ in self.estimates(program, None):
            return pair
        raise UndecidedError(f"no optimal pair of degree {self._search.max_degree} or less was recognised")

    def estimates(self, program: Program, tolerance: Tolerance | None) -> Iterator[Estimate]:
        """An enclosure within the tolerance, then an exact pair. Given a tolerance, at least one comes."""
        try:
            pointed = eliminate(program)
        except Inconsistent:
            raise UndecidedError("the dual side is not feasible") from None
        standard = pointed.then(standardise)
        for (x, y), exact in self._estimates(standard.program, standard.offset, tolerance):
            yield Estimate(
                Pair(as_element(standard.lift("primal", x)), as_list(standard.lift("dual", y))), exact
            )

    def _estimates(self, program: Program, offset: Scalar, tolerance: Tolerance | None) -> Iterator[Estimate]:
        if not any(program.b):
            yield Estimate(Pair({}, as_list(self._interior(program, "dual"))), exact=True)
            return
        x = as_element(self._interior(program, "primal"))
        if (y := Span(program.A).express(program.c)) is not None:  # the slack can vanish
            yield Estimate(Pair(x, [y.get(i, ZERO) for i in range(len(program.A))]), exact=True)
            return
        start = Pair(x, as_list(self._interior(program, "dual")))
        with in_doubles():
            descent = Descent(program, start, offset)
        yield from estimates(self._search, descent, tolerance)

    def _interior(self, program: Program, side: SideName) -> Vector:
        answer = self.find(without_objective(program, side), side)
        if isinstance(answer, Direction):
            raise UndecidedError(f"the {side} side is not strictly feasible")
        return answer.point
