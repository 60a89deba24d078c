"""The simplex method in exact arithmetic, from any start.

A vertex is fixed by as many independent rows as there are unknowns. Where the program's own are too few,
pins make up the number: a pin is the row "this unknown is 0", whose multiplier must be 0 in the end.
Dual pivots first reach a feasible vertex, under a cost that suits the start. Primal pivots then reach an
optimal one. If a vertex's rows come again, Bland's rule takes over, which has no cycle.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import cast

from flint import fmpq

from exactfr._algebra.remainder import absolute
from exactfr._algebra.span import Span
from exactfr._algebra.vectors import divided
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search.active_set.linear.linear_program import Linear, Suggestion
from exactfr._search.active_set.rows import CONSTANT, Optimum, Row, products, scale_of, units


class NoPointError(UndecidedError):
    """The rows cannot all hold."""


class UnboundedError(UndecidedError):
    """They can, and the cost has no lower bound."""


def cold_start(problem: Linear) -> Suggestion:
    """The equations, and a bound of each unknown that has one."""
    lower, upper, _ = problem.bounds
    bounds = [bound.row for bound in (upper | lower).values() if bound.row >= problem.equations]
    return Suggestion([*range(problem.equations), *bounds], [])


class ExactSimplex:
    """Rows are numbered as in the problem, and then come the pins."""

    def __init__(self, problem: Linear, start: Suggestion) -> None:
        self._problem, count = problem, len(problem.rows)
        self._rows: list[Row] = [*problem.rows, *units(problem.size)]
        self._normals = [*problem.normals, *self._rows[count:]]
        self._seen: set[int] = set()  # hashes of the vertices since the cost last moved
        self._is_cycling = False
        self._stand_on([*start.tight, *(count + j for j in start.pinned)])
        kept, fixed = self._span.solved_minor
        if not len(kept) == len(self._tight) == problem.size:
            loose = sorted(set(range(problem.size)).difference(fixed))
            self._stand_on([*(self._tight[k] for k in kept), *(count + j for j in loose)])

    def is_optimal(self) -> bool:
        return not self._violated() and not self._wrong_signs()

    def optimum(self) -> Optimum:
        """Raises NoPointError or UnboundedError if there is none."""
        if self._violated():
            self._reach_feasibility()
        while wrong := self._wrong_signs():
            self._primal_pivot(wrong)
        (point, weight), (multipliers, scale) = self._vertex(), self._multipliers()
        by_row = [multipliers.get(i, ZERO) / scale for i in range(len(self._problem.rows))]
        return Optimum(divided(point, weight), by_row)

    def _stand_on(self, tight: list[int]) -> None:
        self._tight, self._span = tight, Span([self._normals[i] for i in tight])
        self._known_vertex: tuple[Row, fmpq] | None = None
        self._known_slacks: dict[int, Scalar] | None = None
        self._known_multipliers: tuple[Row, fmpq] | None = None

    def _exchange(self, leaving: int, entering: int, has_moved: bool) -> None:
        if has_moved:
            self._seen, self._is_cycling = set(), False
        self._stand_on([entering if i == leaving else i for i in self._tight])
        self._is_cycling |= (mark := hash(frozenset(self._tight))) in self._seen
        self._seen.add(mark)

    def _vertex(self) -> tuple[Row, fmpq]:
        """A multiple of it, whose weight is the factor."""
        if self._known_vertex is None:
            point, weight = self._span.solve_scaled([-self._rows[i].get(CONSTANT, ZERO) for i in self._tight])
            self._known_vertex = point | {CONSTANT: weight}, weight
        return self._known_vertex

    def _slacks(self) -> dict[int, Scalar]:
        """The values of the loose rows at `_vertex`."""
        if self._known_slacks is None:
            loose = sorted(set(range(len(self._problem.rows))).difference(self._tight))
            self._known_slacks = dict(zip(loose, products([self._rows[i] for i in loose], self._vertex()[0])))
        return self._known_slacks

    def _multipliers(self) -> tuple[Row, fmpq]:
        if self._known_multipliers is None:
            self._known_multipliers = self._in_tight_rows(self._problem.cost)
        return self._known_multipliers

    def _in_tight_rows(self, normal: Row) -> tuple[Row, fmpq]:
        found, scale = cast("tuple[Row, fmpq]", self._span.express_scaled(normal))
        return {self._tight[k]: q for k, q in found.items()}, scale

    def _is_pin(self, i: int) -> bool:
        return i >= len(self._problem.rows)

    def _is_equation(self, i: int) -> bool:
        return i < self._problem.equations

    def _violated(self) -> Row:
        return {i: q for i, q in self._slacks().items() if q and (self._is_equation(i) or q < ZERO)}

    def _wrong_signs(self) -> Row:
        multipliers = self._multipliers()[0].items()
        return {i: q for i, q in multipliers if self._is_pin(i) or (not self._is_equation(i) and q < ZERO)}

    def _chosen(self, rows: Iterable[int], merit: Callable[[int], Scalar]) -> int:
        return min(rows) if self._is_cycling else max(rows, key=merit)

    def _reach_feasibility(self) -> None:
        """Dual pivots. Only the ratios of the inequalities' multipliers matter, and they are kept ≥ 0."""
        signed = self._problem.inequalities
        multipliers = {i: absolute(q) for i, q in self._multipliers()[0].items() if i in signed}
        while violated := self._violated():
            entering = self._chosen(violated, lambda i: absolute(violated[i]) / scale_of(self._rows[i]))
            sign = ONE if violated[entering] < ZERO else -ONE
            shares, scale = self._in_tight_rows(combine([(sign, self._normals[entering])]))
            ratios: Row = {i: ZERO for i in shares if self._is_pin(i)} or {
                i: multipliers.get(i, ZERO) / q for i, q in shares.items() if i in signed and q > ZERO
            }
            if not ratios:
                raise NoPointError("the linear program has no point")
            step, leaving = self._least(ratios, shares)
            changes = {i: -q for i, q in shares.items() if i in signed}
            multipliers = combine([(ONE, multipliers), (step, changes), (step, {entering: scale})])
            self._exchange(leaving, entering, has_moved=bool(step))
        self._seen, self._is_cycling = set(), False

    def _primal_pivot(self, wrong: Row) -> None:
        leaving = self._chosen(wrong, lambda i: absolute(wrong[i]) * scale_of(self._rows[i]))
        sign = ONE if wrong[leaving] < ZERO else -ONE
        edge, _ = self._span.solve_scaled([sign if i == leaving else ZERO for i in self._tight])
        slacks = self._slacks()
        rates = dict(zip(slacks, products([self._normals[i] for i in slacks], edge)))
        ratios = {i: slacks[i] / -q for i, q in rates.items() if q and (self._is_equation(i) or q < ZERO)}
        if not ratios:
            raise UnboundedError("the linear program is unbounded")
        step, entering = self._least(ratios, rates)
        self._exchange(leaving, entering, has_moved=bool(step))

    def _least(self, ratios: dict[int, Scalar], pivots: Row) -> tuple[Scalar, int]:
        step = min(ratios.values())
        tied = (i for i, ratio in ratios.items() if ratio == step)
        return step, self._chosen(tied, lambda i: absolute(pivots[i]))
