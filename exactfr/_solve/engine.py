"""The chosen oracle, as the two things that the default route asks of it."""

from __future__ import annotations

from collections.abc import Iterator

from exactfr._exact.field import NumberField
from exactfr._oracle.auxiliary import finder_from
from exactfr._oracle.fields import InOneField
from exactfr._oracle.guided import Estimate, GuidedOracle, Tolerance
from exactfr._program import Program
from exactfr._reduction.chain import Finder
from exactfr._solve.options import Options


class Engine:
    """`find` takes a step of facial reduction, and `estimates` solves a strictly feasible pair."""

    def __init__(self, options: Options, field: NumberField | None) -> None:
        self._oracle: GuidedOracle | InOneField
        self.find: Finder
        if options.oracle is None or isinstance(options.oracle, GuidedOracle):
            self._oracle = GuidedOracle(options.max_degree, field, options.progress)
            self.find = self._oracle.find
        else:
            self._oracle = InOneField(options.oracle, options.max_degree, field)
            self.find = finder_from(self._oracle)

    def estimates(self, program: Program, tolerance: Tolerance) -> Iterator[Estimate]:
        if isinstance(self._oracle, GuidedOracle):
            return self._oracle.estimates(program, tolerance)
        return iter([Estimate(self._oracle.solve(program), exact=True)])
