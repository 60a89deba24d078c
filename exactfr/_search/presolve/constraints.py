"""The equations that a side's vectors must meet: A x = b, or a slack of zero on the free blocks."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import TypeVar

from exactfr._algebra.equations import Equations, product
from exactfr._algebra.span import Combination, Span, transposed
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, SideName, Vector, as_element, as_list

_K = TypeVar("_K", bound=Hashable)


class Constraints:
    """All that depends on the cone and A alone. It also serves that program made homogeneous."""

    def __init__(self, cone: tuple[Block, ...], members: Sequence[Element], large_pivots: bool) -> None:
        """Large pivots keep a repair small, as bounded precision needs. Others keep its numbers short."""
        self.cone, self.A, self.free = cone, members, keys_of_type(cone, "free")
        self._large_pivots = large_pivots

    @cached_property
    def rows(self) -> Equations[Key]:
        return Equations(self.A) if self._large_pivots else Span(self.A)

    @cached_property
    def columns(self) -> Equations[int]:
        """Of the free variables, on the independent rows."""
        columns: dict[Key, Combination] = {key: {} for key in self.free}
        for index in self.rows.independent if columns else ():
            for key in columns.keys() & self.A[index].keys():
                columns[key][index] = self.A[index][key]
        return Equations(list(columns.values()))

    def independent_rows(self, program: Program) -> list[int]:
        return [*self.rows.independent, *range(len(self.A), len(program.A))]

    @property
    def independent_free(self) -> list[Key]:
        return [self.free[k] for k in self.columns.independent]

    def repair(self, program: Program, side: SideName, vector: Vector) -> Vector:
        """The move, in few entries, after which a point meets the side's equations, if any can."""
        if side == "primal":
            owed = [b - made for b, made in zip(program.b, program.operator.apply(as_element(vector)))]
            return {key: q if key[1] == key[2] else q / 2 for key, q in self.rows.solve(owed).items()}
        y, free = dict(enumerate(as_list(vector))), set(self.free)
        columns = transposed([{key: row[key] for key in row.keys() & free} for row in program.A if free])
        move = self.columns.solve(
            [program.c.get(k, ZERO) - product(columns.get(k, {}), y) for k in self.free]
        )
        return [move.get(index, ZERO) for index in y]

    def solution(self, program: Program, side: SideName) -> Vector:
        """Some point that meets the side's equations, if they are consistent."""
        return self.repair(program, side, {} if side == "primal" else [ZERO] * len(program.A))

    def refutation(self, program: Program, side: SideName) -> Vector | None:
        """An other ray of cost -1 that shows the side's equations to be inconsistent."""
        if side == "primal":
            if not program.sparse_b or self.rows.are_consistent(program.b):
                return None
            y = _with_product_one(list(transposed(self.A).values()), program.sparse_b)
            return [y.get(i, ZERO) for i in range(len(self.A))]
        if self.columns.are_consistent([program.c.get(key, ZERO) for key in self.free]):
            return None
        free = set(self.free)
        *rows, cost = ({key: q for key, q in row.items() if key in free} for row in (*self.A, program.c))
        return {key: -q for key, q in _with_product_one(rows, cost).items()}


def _with_product_one(orthogonal_to: Sequence[dict[_K, Scalar]], row: dict[_K, Scalar]) -> dict[_K, Scalar]:
    return Equations([*orthogonal_to, row]).solve([*[ZERO] * len(orthogonal_to), ONE])


def keys_of_type(cone: Sequence[Block], kind: str) -> list[Key]:
    return [(k, i, i) for k, block in enumerate(cone) if block.type == kind for i in range(block.size)]
