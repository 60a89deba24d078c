"""Who answers the two questions: the paths, or an oracle that the user has chosen."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Protocol, TypeVar

from exactfr._errors import UndecidedError
from exactfr._kernel.program import Program, SideName
from exactfr._search.context import Context, OutOfEffort
from exactfr._search.driver.goals import Options
from exactfr._search.oracles import Aim, Estimate, Oracle
from exactfr._search.oracles.auxiliary import finder_from
from exactfr._search.oracles.fields import InOneField
from exactfr._search.oracles.guided import GuidedOracle
from exactfr._search.questions.chain import Direction, Interior

_T = TypeVar("_T")


class Engine(Protocol):
    def find(self, program: Program, side: SideName) -> Interior | Direction:
        """A step of facial reduction."""

    def estimates(self, program: Program, aim: Aim) -> Iterator[Estimate]:
        """Better and better pairs of a strictly feasible program."""


def engine_for(options: Options, context: Context) -> Engine:
    if isinstance(options.oracle, GuidedOracle):
        return GuidedOracle(context)
    if options.oracle is not None:
        return _OverOracle(options.oracle, context)
    paths = GuidedOracle(context, may_be_sparse=True)
    return paths if options.effort is not None else _WithLastResort(paths)


class _OverOracle:
    """Every question as one call of an oracle."""

    def __init__(self, oracle: Oracle, context: Context) -> None:
        self._oracle, self._context = oracle, context

    def find(self, program: Program, side: SideName) -> Interior | Direction:
        return self._ask(lambda oracle: finder_from(oracle)(program, side))

    def estimates(self, program: Program, aim: Aim) -> Iterator[Estimate]:
        yield Estimate(self._ask(lambda oracle: oracle.solve(program)), exact=True)

    def _ask(self, question: Callable[[InOneField], _T]) -> _T:
        oracle = InOneField(self._oracle, self._context.max_degree, self._context.field)
        answer = question(oracle)
        self._context.field = oracle.field
        return answer


class _WithLastResort:
    """What the paths give up on goes to the symbolic oracle. If that fails too, their reason is given."""

    def __init__(self, paths: GuidedOracle) -> None:
        self._paths = paths

    def find(self, program: Program, side: SideName) -> Interior | Direction:
        try:
            return self._paths.find(program, side)
        except UndecidedError as failure:
            return self._without_floats(failure, lambda engine: engine.find(program, side))

    def estimates(self, program: Program, aim: Aim) -> Iterator[Estimate]:
        try:
            yield from self._paths.estimates(program, aim)
        except UndecidedError as failure:
            yield self._without_floats(failure, lambda engine: next(engine.estimates(program, aim)))

    def _without_floats(self, failure: UndecidedError, ask: Callable[[Engine], _T]) -> _T:
        from exactfr._search.oracles.symbolic import SymbolicOracle

        if isinstance(failure, OutOfEffort):
            raise failure
        try:
            return ask(_OverOracle(SymbolicOracle(), self._paths.context))
        except UndecidedError:
            raise failure from None
