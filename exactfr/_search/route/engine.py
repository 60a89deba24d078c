"""The chosen oracle, as the two things that the default route asks of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Protocol, TypeVar

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.program import Program, SideName
from exactfr._search.oracles.auxiliary import finder_from
from exactfr._search.oracles.fields import FieldTooSmall, InOneField
from exactfr._search.oracles.guided import Estimate, GuidedOracle, Tolerance
from exactfr._search.reduction.chain import Direction, Finder, Interior, Shortcut
from exactfr._search.route.options import Options

_T = TypeVar("_T")

# Past this `dense_size`, the sparse route is the faster.
_LARGE = 300_000


class Engine(Protocol):
    @property
    def find(self) -> Finder:
        """A step of facial reduction."""
        ...

    def estimates(self, program: Program, tolerance: Tolerance) -> Iterator[Estimate]:
        """Better and better pairs of a strictly feasible program."""
        ...


def engine_for(program: Program, options: Options, field: NumberField | None) -> Engine:
    if options.oracle is None:
        dense = _Automatic(options.max_degree, field, options.progress)
        return _SparseFirst(dense, options) if is_large(program) else dense
    if isinstance(options.oracle, GuidedOracle):
        return GuidedOracle(options.max_degree, field, options.progress)
    return _OverOracle(InOneField(options.oracle, options.max_degree, field))


def dense_size(program: Program) -> int:
    """The entries of the guided oracle's rows. Each coordinate of a second-order cone adds a row."""
    curved = sum(block.size for block in program.cone if block.type in ("soc", "rsoc"))
    return (len(program.A) + curved) * (sum(block.entries for block in program.cone) + 2 * curved)


def is_large(program: Program) -> bool:
    return dense_size(program) > _LARGE and program.number_field is None


class _SparseFirst:
    """The sparse route, for as long as the questions are large. Where it stalls, the dense one takes over."""

    def __init__(self, dense: Engine, options: Options) -> None:
        from exactfr._search.sparse.engine import SparseEngine

        self._dense, self._sparse = dense, SparseEngine(options.progress, options.partial_results)
        self.find = Shortcut(self._find, dense.find)

    def _find(self, program: Program, side: SideName) -> Interior | Direction | None:
        if is_large(program):
            with suppress(UndecidedError):
                return self._sparse.find(program, side, 1e-24)
        return None

    def estimates(self, program: Program, tolerance: Tolerance) -> Iterator[Estimate]:
        if is_large(program):
            with suppress(UndecidedError):
                yield from self._sparse.estimates(program, tolerance)
                return
        yield from self._dense.estimates(program, tolerance)


class _OverOracle:
    """Every question as one call of an oracle."""

    def __init__(self, oracle: InOneField) -> None:
        self._oracle = oracle

    def find(self, program: Program, side: SideName) -> Interior | Direction:
        return finder_from(self._oracle)(program, side)

    def estimates(self, program: Program, tolerance: Tolerance) -> Iterator[Estimate]:
        return iter([Estimate(self._oracle.solve(program), exact=True)])


class _Automatic(GuidedOracle):
    """The guided oracle. What it gives up on goes to the symbolic one, which hands LPs to the simplex."""

    def find(self, program: Program, side: SideName) -> Interior | Direction:
        try:
            return super().find(program, side)
        except UndecidedError as failure:
            return self._without_floats(failure, lambda engine: engine.find(program, side))

    def estimates(self, program: Program, tolerance: Tolerance | None) -> Iterator[Estimate]:
        try:
            yield from super().estimates(program, tolerance)
        except UndecidedError as failure:
            assert tolerance is not None
            yield from self._without_floats(failure, lambda engine: engine.estimates(program, tolerance))

    def _without_floats(self, failure: UndecidedError, ask: Callable[[Engine], _T]) -> _T:
        from exactfr._search.oracles.symbolic import SymbolicOracle

        if isinstance(failure, FieldTooSmall):
            raise failure
        oracle = InOneField(SymbolicOracle(), self._search.max_degree, self._search.field)
        try:
            answer = ask(_OverOracle(oracle))
        except FieldTooSmall:
            raise
        except UndecidedError:
            raise failure from None
        self._search.field = oracle.field
        return answer
