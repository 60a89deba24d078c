"""The simplex oracle: polyhedral programs, over the rationals or a number field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from exactfr._algebra.polyhedral import generators, is_polyhedral
from exactfr._algebra.span import transposed
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import combine, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program
from exactfr._search.active_set.linear.linear_program import Linear
from exactfr._search.active_set.linear.pivoting import NoPointError, UnboundedError
from exactfr._search.active_set.linear.solving import linear_optimum
from exactfr._search.active_set.rows import CONSTANT, linear_part, units
from exactfr._search.oracles import Pair

Sparse: TypeAlias = dict[int, Scalar]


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
    width, terms = len(columns), transposed(columns)
    equations = [terms.get(i, {}) | ({CONSTANT: -q} if q else {}) for i, q in enumerate(right)]
    rows = [*equations, *units(width)]
    try:
        u, y = linear_optimum(Linear(width, {j: q for j, q in enumerate(costs) if q}, rows, len(right)))
    except (NoPointError, UnboundedError) as error:
        why = "has no point" if isinstance(error, NoPointError) else "is unbounded"
        raise UndecidedError(f"the simplex oracle found no optimal pair: the primal side {why}") from None
    return linear_part(u), y[: len(right)]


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
