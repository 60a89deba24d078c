"""The guided oracle: both questions, answered along the paths."""

from __future__ import annotations

from collections.abc import Iterator

from exactfr._errors import UndecidedError
from exactfr._kernel.program import Program, SideName
from exactfr._search.context import Context
from exactfr._search.oracles import Aim, Estimate, Pair
from exactfr._search.presolve.forms import Presolver
from exactfr._search.questions.chain import Direction, Interior
from exactfr._search.questions.pairs import estimates
from exactfr._search.questions.rays import RaySearch


class GuidedOracle:
    """One instance serves one problem: all its irrational answers lie in one field."""

    def __init__(self, context: Context | None = None, may_be_sparse: bool = False) -> None:
        self.context = context or Context()
        self._presolver = Presolver(may_be_sparse)
        self._rays = RaySearch(self.context, self._presolver)

    def find(self, program: Program, side: SideName) -> Interior | Direction:
        """A finder for facial reduction."""
        return self._rays.find(program, side)

    def solve(self, program: Program) -> Pair:
        for pair, _ in self.estimates(program, Aim(None)):
            return pair
        raise UndecidedError(f"no optimal pair of degree {self.context.max_degree} or less was recognised")

    def estimates(self, program: Program, aim: Aim) -> Iterator[Estimate]:
        """An enclosure within the tolerance, then an exact pair. Given a tolerance, at least one comes."""
        return estimates(self.context, self._presolver, self._rays, program, aim)
