"""The chosen oracle, as the two things that the default route asks of it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar

from exactfr._algebra.data import entries_of, field_of
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import inner
from exactfr._kernel.arithmetic.field import NumberField, approximate
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.program import SIDES, Program, SideName
from exactfr._search.driver.goals import Options
from exactfr._search.oracles import Pair
from exactfr._search.oracles.auxiliary import finder_from
from exactfr._search.oracles.fields import FieldTooSmall, InOneField
from exactfr._search.oracles.guided import Estimate, GuidedOracle, Tolerance
from exactfr._search.questions.chain import Direction, Finder, Interior, Shortcut
from exactfr._search.recover.recognise import magnitude, recognise

_T = TypeVar("_T")

# Past this `_dense_size` the sparse route is worth loading, and past the next it is worth using once loaded.
_LARGE = 150_000
_MIDDLING = 50_000
# Up to this one, the dense route still takes seconds.
_AFFORDABLE = 3_000_000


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
        return _SparseFirst(dense, options) if _exceeds(program, _LARGE) else dense
    if isinstance(options.oracle, GuidedOracle):
        return GuidedOracle(options.max_degree, field, options.progress)
    return _OverOracle(InOneField(options.oracle, options.max_degree, field))


def _dense_size(program: Program) -> int:
    """The entries of the guided oracle's rows. Each coordinate of a second-order cone adds a row."""
    curved = sum(block.size for block in program.cone if block.type in ("soc", "rsoc"))
    return (len(program.A) + curved) * (sum(entries_of(block) for block in program.cone) + 2 * curved)


def _exceeds(program: Program, size: int) -> bool:
    return _dense_size(program) > size and field_of(program) is None


class _SparseFirst:
    """The sparse route, for as long as the questions are large. Where it stalls, the dense one takes over."""

    def __init__(self, dense: Engine, options: Options) -> None:
        from exactfr._search.sparse.engine import SparseEngine

        self._dense, self._sparse = dense, SparseEngine(options.progress)
        self._max_degree = options.max_degree
        self._setbacks = dict.fromkeys(SIDES, 0)
        self.find = Shortcut(self._find, dense.find)

    def _find(self, program: Program, side: SideName) -> Interior | Direction | None:
        if not _exceeds(program, _MIDDLING):
            return None
        # A long chain, or a need for much precision, shows the degeneracy that the dense route is made for.
        has_rival = _dense_size(program) <= _AFFORDABLE
        if has_rival and self._setbacks[side] >= 2:
            return None
        try:
            answer = self._sparse.find(program, side, 1) if has_rival else self._sparse.find(program, side)
        except UndecidedError:
            self._setbacks[side] += 2
            return None
        self._setbacks[side] += isinstance(answer, Direction)
        return answer

    def estimates(self, program: Program, tolerance: Tolerance) -> Iterator[Estimate]:
        if not _exceeds(program, _MIDDLING):
            yield from self._dense.estimates(program, tolerance)
            return
        try:
            for last in self._sparse.estimates(program, tolerance):
                yield last
        except UndecidedError as failure:
            with _failing_as(failure):
                yield from self._dense.estimates(program, tolerance)
            return
        if not last.exact and _dense_size(program) <= _AFFORDABLE and self._looks_exact(program, last.pair):
            try:
                yield from (found for found in self._dense.estimates(program, tolerance) if found.exact)
            except FieldTooSmall:
                raise
            except UndecidedError:
                return

    def _looks_exact(self, program: Program, pair: Pair) -> bool:
        low, high = (approximate(end, 200) for end in (dot(program.b, pair.y), inner(program.c, pair.x)))
        return recognise([low], -magnitude(high - low) - 2, None, self._max_degree) is not None


@contextmanager
def _failing_as(failure: UndecidedError) -> Iterator[None]:
    """If a second try fails too, the reason given is that of the first."""
    try:
        yield
    except FieldTooSmall:
        raise
    except UndecidedError:
        raise failure from None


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
        with _failing_as(failure):
            answer = ask(_OverOracle(oracle))
        self._search.field = oracle.field
        return answer
