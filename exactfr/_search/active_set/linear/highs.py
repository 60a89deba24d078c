"""HiGHS's answer to a linear program, and its iterative refinement. It may be wrong in any way.

What an answer leaves undone is computed exactly, magnified, and given back to HiGHS as a program with the
same matrix, which starts from the same basis (Gleixner, Steffy and Wolter, 2016). So doubles come to tell
apart vertices that differ by far less than their own precision.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain
from math import frexp, inf
from typing import Any, NamedTuple

import highspy
import numpy as np
from flint import fmpq

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search import tuning
from exactfr._search.active_set.linear.linear_program import BoundRow, Linear, Suggestion
from exactfr._search.active_set.rows import CONSTANT, Optimum, Row, products, rounded

_OPTIONS = {
    "output_flag": False,
    "solver": "simplex",
    "parallel": "off",
    "small_matrix_value": 1e-12,  # the least that it allows; smaller entries are dropped
}
# Presolve is quick, but leaves no basis where it finds no optimum. Each method fails on other programs.
_METHODS: list[dict[str, object]] = [
    {},
    {"presolve": "off"},
    {"solver": "ipx", "ipm_iteration_limit": 300},
    {"presolve": "off", "simplex_strategy": 4},  # primal pivots
]
_STATUSES = list(map(highspy.HighsBasisStatus, range(5)))
_LOWER, _BASIC, _UPPER = range(3)


class _Answer(NamedTuple):
    """The variables of `statuses` are first the unknowns, and then the values of the general rows."""

    is_optimal: bool
    statuses: Any
    point: list[float]
    multipliers: list[float]
    zoom: tuple[int, int]  # by how many bits the bounds and the costs were magnified


def suggestions(problem: Linear, insists: bool) -> Iterator[Suggestion]:
    """Ever more accurate ones. One without `near` is the last. It pays to insist if there is an optimum."""
    refinement = _Refinement(problem)
    answer = refinement.first_answer(_METHODS if insists else _METHODS[:1])
    last = None
    for _ in range(tuning.HIGHS_MOST_ROUNDS):
        if answer is None:
            return
        yield (found := refinement.suggestion(answer))
        has_stalled = last and found.tight == last.tight and found.bits <= last.bits
        if has_stalled or not answer.is_optimal:
            return
        last, answer = found, refinement.correction(answer)


def doubles(numbers: Sequence[Scalar]) -> Any:
    """Those that are too large are cut down."""
    try:
        return np.fromiter(map(float, numbers), float, len(numbers))  # type: ignore[arg-type]
    except (OverflowError, TypeError):
        most = fmpq(2) ** 1000
        return np.array([float(max(-most, min(most, approximate(q, 53)))) for q in numbers])


class _Refinement:
    """The sum of the answers so far, and what it leaves undone."""

    def __init__(self, problem: Linear) -> None:
        self._problem, self._general = problem, [problem.rows[i] for i in problem.bounds.general]
        self._normals = [problem.normals[i] for i in problem.bounds.general]
        self._point: Row = {CONSTANT: ONE}
        self._multipliers: Row = {}  # of the general rows, by their place among those
        self._measure()

    def _measure(self) -> None:
        """Each variable's reduced cost, and how far it may fall and rise."""
        problem, point = self._problem, self._point
        lower, upper, general = problem.bounds

        def room(bounds: dict[int, BoundRow], without: float) -> Any:
            found = np.full(problem.size, without)
            found[list(bounds)] = doubles([bound.end - point.get(j, ZERO) for j, bound in bounds.items()])
            return found

        slacks = doubles(products(self._general, point))
        self._falls = np.concatenate([room(lower, -inf), -slacks])
        is_equation = np.array(general, dtype=int) < problem.equations
        self._rises = np.concatenate([room(upper, inf), np.where(is_equation, -slacks, inf)])
        spent = ((-q, self._normals[k]) for k, q in self._multipliers.items())
        self._reduced = combine(chain([(ONE, problem.cost)], spent))
        self._costs = np.zeros(len(self._falls))
        self._costs[list(self._reduced)] = doubles(list(self._reduced.values()))
        self._costs[[problem.size + k for k in self._multipliers]] = doubles(list(self._multipliers.values()))

    def first_answer(self, methods: Sequence[Mapping[str, object]]) -> _Answer | None:
        """That of the first method to reach an optimum, or else the first basis that any left."""
        answer = None
        for options in methods:
            solver = self._loaded(self._normals, self._problem.size, options)
            if (found := self._answer(solver, (0, 0))) and found.is_optimal:
                return found
            answer = answer or found
        return answer

    def _loaded(self, rows: Sequence[Row], width: int, options: Mapping[str, object]) -> Any:
        """Where the rows' values are not among the first `width` variables, their ends are the rows' own."""
        count, solver = len(rows), highspy.Highs()
        most_pivots = 1000 + tuning.HIGHS_PIVOTS_PER_LINE * len(self._falls)
        for name, value in {**_OPTIONS, "simplex_iteration_limit": most_pivots, **options}.items():
            solver.setOptionValue(name, value)
        ends = [room[width:] if width < len(room) else np.zeros(count) for room in (self._falls, self._rises)]
        entries = doubles(list(chain.from_iterable(map(dict.values, rows))))
        starts = np.cumsum([0, *map(len, rows)], dtype=np.int32)[:-1]
        solver.addVars(width, self._falls[:width], self._rises[:width])
        solver.changeColsCost(width, np.arange(width, dtype=np.int32), self._costs[:width])
        solver.addRows(count, *ends, len(entries), starts, np.fromiter(chain(*rows), np.int32), entries)
        return solver

    def _answer(self, solver: Any, zoom: tuple[int, int]) -> _Answer | None:
        solver.run()
        size, basis, solution = self._problem.size, solver.getBasis(), solver.getSolution()
        if not basis.valid:
            return None
        statuses = np.array(list(map(int, chain(basis.col_status, basis.row_status))))
        # A row whose value is an unknown too is loose if either of the two is basic.
        statuses, again = statuses[: len(self._falls)], statuses[len(self._falls) :]
        statuses[size + np.flatnonzero(again == _BASIC)] = _BASIC
        point, multipliers = solution.col_value[:size], solution.row_dual
        is_optimal = _is_optimal(solver) and bool((np.abs([*point, *multipliers]) < 1e200).all())
        return _Answer(is_optimal, statuses, point, multipliers, zoom)

    def correction(self, last: _Answer) -> _Answer | None:
        """A slight slope may lead a long way, and a slight violation may cost much. Neither step fits in a
        program magnified both ways, so each way is then tried alone, the one with the larger error first."""
        errors = self._errors(last.statuses)
        primal, dual = (
            min(zoom + tuning.HIGHS_MOST_GAIN, _places(error)) for zoom, error in zip(last.zoom, errors)
        )
        alone = [(primal, 0), (0, dual)] if errors[0] > errors[1] else [(0, dual), (primal, 0)]
        for zoom in dict.fromkeys([(primal, dual), *alone]):
            if (found := self._magnified(last.statuses, zoom)) and found.is_optimal:
                return found
        return None

    @cached_property
    def _corrector(self) -> Any:
        """A correction has costs on the values of the rows, so each of those is an unknown too."""
        rows = [row | {j: -ONE} for j, row in enumerate(self._normals, self._problem.size)]
        return self._loaded(rows, len(self._falls), {})

    def _magnified(self, statuses: Any, zoom: tuple[int, int]) -> _Answer | None:
        with np.errstate(over="ignore"):
            falls, rises = (np.ldexp(room, zoom[0]) for room in (self._falls, self._rises))
            costs = np.ldexp(self._costs, zoom[1])
        is_held_low = (statuses == _LOWER) & (costs > tuning.HIGHS_FAR) & (zoom[1] > 0)
        is_held_high = (statuses == _UPPER) & (costs < -tuning.HIGHS_FAR) & (zoom[1] > 0)
        is_held = is_held_low | is_held_high | ((statuses != _BASIC) & (falls == rises))
        rises[is_held_low], falls[is_held_high], costs[is_held] = falls[is_held_low], rises[is_held_high], 0
        if zoom[0] > 0:
            falls[falls < -tuning.HIGHS_FAR], rises[rises > tuning.HIGHS_FAR] = -inf, inf
        solver, basis = self._corrector, highspy.HighsBasis()
        everything = np.arange(len(costs), dtype=np.int32)
        solver.changeColsBounds(len(costs), everything, falls, rises)
        solver.changeColsCost(len(costs), everything, costs)
        basis.col_status = list(map(_STATUSES.__getitem__, statuses.tolist()))
        basis.row_status = [_STATUSES[_LOWER]] * len(self._general)
        solver.setBasis(basis)
        if found := self._answer(solver, zoom):
            is_held &= found.statuses != _BASIC
            found.statuses[is_held] = statuses[is_held]
        return found

    def _errors(self, statuses: Any) -> tuple[float, float]:
        """How far the point is from the basis's vertex and from feasible, and the same of the multipliers."""
        is_low, is_high = statuses == _LOWER, statuses == _UPPER
        off = np.maximum(self._falls, -self._rises)
        off[is_low], off[is_high] = np.abs(self._falls[is_low]), np.abs(self._rises[is_high])
        wrong = np.where(is_low, -self._costs, np.where(is_high, self._costs, np.abs(self._costs)))
        wrong[(is_low | is_high) & (self._falls == self._rises)] = 0
        return off[np.isfinite(off)].max(initial=0), wrong.max(initial=0)

    def suggestion(self, answer: _Answer) -> Suggestion:
        """With the answer added in."""
        problem, (lower, upper, general) = self._problem, self._problem.bounds
        if answer.is_optimal:
            self._point = _corrected(self._point, answer.point, answer.zoom[0])
            self._multipliers = _corrected(self._multipliers, answer.multipliers, answer.zoom[1])
            self._measure()
        tight, pinned = [], []
        for j in np.flatnonzero(answer.statuses != _BASIC).tolist():
            if j >= problem.size:
                tight.append(general[j - problem.size])
            elif bound := self._bound_held(j, answer.statuses[j]):
                tight.append(bound.row)
            else:
                pinned.append(j)
        if not answer.is_optimal:
            return Suggestion(tight, pinned)
        multipliers = {general[k]: q for k, q in self._multipliers.items()}
        for j, cost in self._reduced.items():
            if bound := (lower if cost > ZERO else upper).get(j):
                multipliers[bound.row] = cost / problem.rows[bound.row][j]
        near = Optimum(self._point, [multipliers.get(i, ZERO) for i in range(len(problem.rows))])
        return Suggestion(tight, pinned, near, min(map(_places, self._errors(answer.statuses))))

    def _bound_held(self, j: int, status: int) -> BoundRow | None:
        """Where two rows fix an unknown, the one whose multiplier has the right sign."""
        lower, upper = self._problem.bounds.lower.get(j), self._problem.bounds.upper.get(j)
        if lower and upper and self._falls[j] == self._rises[j]:
            return lower if self._costs[j] >= 0 else upper
        return (upper or lower) if status == _UPPER else (lower or upper)


def _corrected(vector: Row, correction: list[float], zoom: int) -> Row:
    return combine(
        [(ONE, vector), (fmpq(2) ** -zoom, rounded(enumerate(correction), tuning.HIGHS_CORRECTION_BITS))]
    )


def _is_optimal(solver: Any) -> bool:
    return bool(solver.getModelStatus() == highspy.HighsModelStatus.kOptimal)


def _places(error: float) -> int:
    """How many bits after the point are right."""
    return -frexp(max(error, 2.0**-1000))[1]
