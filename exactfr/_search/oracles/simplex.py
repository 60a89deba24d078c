"""The simplex oracle: polyhedral programs, over the rationals or a number field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, combine, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program
from exactfr._search.oracles import Pair

Sparse: TypeAlias = dict[int, Scalar]

_LARGEST_POLYHEDRAL = {"psd": 1, "soc": 2, "rsoc": 2}
_RIGHT = -1  # the tableau's column of right-hand sides


def is_polyhedral(block: Block) -> bool:
    return block.size <= _LARGEST_POLYHEDRAL.get(block.type, block.size)


def generators(index: int, block: Block) -> list[Element]:
    """Elements whose nonnegative combinations are a polyhedral block's cone."""
    keys = [(index, i, i) for i in range(block.size)]
    if block == Block("soc", 2):
        return [{keys[0]: ONE, keys[1]: sign} for sign in (ONE, -ONE)]
    signs = {"free": [ONE, -ONE], "zero": []}.get(block.type, [ONE])
    return [{key: sign} for key in keys for sign in signs]


@dataclass(frozen=True)
class SimplexOracle:
    """Solves every polyhedral program that has an optimum, strictly feasible or not."""

    strictly_complementary: bool = False

    def solve(self, program: Program) -> Pair:
        for index, block in enumerate(program.cone):
            if not is_polyhedral(block):
                raise UndecidedError(
                    f"the simplex oracle needs polyhedral cones, and block {index} "
                    f"is {block.type} of size {block.size}"
                )
        rays = [ray for index, block in enumerate(program.cone) for ray in generators(index, block)]
        columns = [{i: entry for i, entry in enumerate(program.operator.apply(ray)) if entry} for ray in rays]
        costs = [inner(program.c, ray) for ray in rays]
        u, y = _minimise(costs, columns, program.b)
        if self.strictly_complementary:
            u, y = _strictly_complementary(costs, columns, program.b, u, y)
        return Pair(combine((amount, rays[j]) for j, amount in u.items()), y)


def _minimise(
    costs: Sequence[Scalar], columns: Sequence[Sparse], right: Sequence[Scalar]
) -> tuple[Sparse, list[Scalar]]:
    """A vertex u ≥ 0 of least cost with Σ u_j·column_j = right, and its multipliers y."""
    width = len(columns)
    signs = [-ONE if entry < 0 else ONE for entry in right]
    # Row i starts with its artificial variable, width + i, in the basis.
    rows: list[Sparse] = [
        {width + i: ONE, _RIGHT: signs[i] * q} if q else {width + i: ONE} for i, q in enumerate(right)
    ]
    for j, column in enumerate(columns):
        for i, entry in column.items():
            rows[i][j] = signs[i] * entry
    tableau = _Tableau(rows, width)
    tableau.minimise({width + i: ONE for i in range(len(rows))})
    if _RIGHT in tableau.prices:
        raise UndecidedError("the simplex oracle found no optimal pair: the primal side has no point")
    tableau.expel_artificials()
    tableau.minimise(dict(enumerate(costs)))
    u = {j: row[_RIGHT] for j, row in zip(tableau.basis, tableau.rows) if _RIGHT in row}
    return u, [-sign * tableau.prices.get(width + i, ZERO) for i, sign in enumerate(signs)]


class _Tableau:
    """Sparse rows in which each basic variable has a unit column. Only the first `width` may enter."""

    def __init__(self, rows: list[Sparse], width: int) -> None:
        self.rows, self.width = rows, width
        self.basis = [width + i for i in range(len(rows))]
        self.prices: Sparse = {}  # the reduced costs

    def minimise(self, costs: Sparse) -> None:
        """Dantzig's rule, but Bland's after a pivot that did not move.

        A cycle would consist of such pivots alone, and Bland's rule has no cycle.
        """
        basic = [(-costs.get(j, ZERO), row) for j, row in zip(self.basis, self.rows)]
        self.prices = combine([(ONE, costs), *basic])
        stalled = False
        while improving := [j for j, price in self.prices.items() if 0 <= j < self.width and price < 0]:
            entering = min(improving) if stalled else min(improving, key=self.prices.__getitem__)
            ratios = [
                (row.get(_RIGHT, ZERO) / row[entering], self.basis[i], i)
                for i, row in enumerate(self.rows)
                if row.get(entering, ZERO) > 0
            ]
            if not ratios:
                raise UndecidedError("the simplex oracle found no optimal pair: the primal side is unbounded")
            step, _, leaving = min(ratios)
            stalled = not step
            self._pivot(leaving, entering)

    def expel_artificials(self) -> None:
        """They are all zero by now. One that cannot leave marks a dependent row, which never changes."""
        for i, row in enumerate(self.rows):
            if self.basis[i] >= self.width and (entering := min(row)) < self.width:
                self._pivot(i, entering)

    def _pivot(self, leaving: int, entering: int) -> None:
        unit = combine([(ONE / self.rows[leaving][entering], self.rows[leaving])])
        for row in (*self.rows, self.prices):
            if factor := row.get(entering):
                for j, entry in unit.items():
                    if updated := row.get(j, ZERO) - factor * entry:
                        row[j] = updated
                    else:
                        del row[j]
        self.rows[leaving], self.basis[leaving] = unit, entering


def _strictly_complementary(
    costs: Sequence[Scalar], columns: Sequence[Sparse], right: Sequence[Scalar], u: Sparse, y: list[Scalar]
) -> tuple[Sparse, list[Scalar]]:
    """From an optimal pair, one in which every j has u_j > 0 or a positive slack (Goldman and Tucker).

    Over the optimal u, maximise the sum of the undecided variables, up to 1. If that is positive,
    average the maximiser in. If it is 0, the multipliers raise every undecided slack at no cost.
    """

    def load(multipliers: Sequence[Scalar], j: int) -> Scalar:
        return sum((multipliers[i] * entry for i, entry in columns[j].items()), ZERO)

    slacks = [cost - load(y, j) for j, cost in enumerate(costs)]
    tight = [j for j, slack in enumerate(slacks) if not slack]
    cap = {len(right): ONE}
    while undecided := {j for j in tight if j not in u}:
        found, direction = _minimise(
            [-ONE if j in undecided else ZERO for j in tight] + [ZERO],
            [{**columns[j], **cap} if j in undecided else columns[j] for j in tight] + [dict(cap)],
            [*right, ONE],
        )
        other = {tight[k]: amount for k, amount in found.items() if k < len(tight)}
        if undecided.isdisjoint(other):
            room = [slack / rate for j, slack in enumerate(slacks) if (rate := load(direction, j)) > 0]
            step = min([ONE, *(most / 2 for most in room)])
            return u, [entry + step * move for entry, move in zip(y, direction)]
        u = combine([(ONE / 2, u), (ONE / 2, other)])
    return u, y
