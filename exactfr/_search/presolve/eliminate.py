"""Removing `free` and `zero` blocks, which leaves a pointed cone with an interior."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from exactfr._algebra.lattice import short_basis
from exactfr._algebra.span import Combination, Span, transposed
from exactfr._kernel.arithmetic.elements import Element, LinearMap, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import dot
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program
from exactfr._search.presolve.reduced import Reduced


class Inconsistent(Exception):
    """No y makes the slack vanish on the free blocks. `ray` lies in them, with A x = 0 and cost -1."""

    def __init__(self, free_rows: Sequence[Element]) -> None:
        super().__init__()
        self._free_rows = free_rows

    @property
    def ray(self) -> Element:
        return _FreeSolver(self._free_rows).solve({len(self._free_rows) - 1: -ONE})


def eliminate(program: Program) -> Reduced:
    """Solve the dual's equations as y = y0 + N z; equivalently, eliminate the primal's free variables."""
    kept = [k for k, block in enumerate(program.cone) if block.type not in ("free", "zero")]
    if len(kept) == len(program.cone):
        return Reduced(program)
    position = {k: index for index, k in enumerate(kept)}
    free = {k for k, block in enumerate(program.cone) if block.type == "free"}
    data, count = [*program.A, program.c], len(program.A)
    free_rows = [{key: q for key, q in member.items() if key[0] in free} for member in data]
    span = Span(free_rows[:count])
    particular = span.express(free_rows[count])
    if particular is None:
        raise Inconsistent(free_rows)
    *directions, origin = short_basis([*span.relations(), particular | {count: ONE}], last=count)
    origin = {i: q / origin[count] for i, q in origin.items() if i != count}

    conic = [{(position[k], i, j): q for (k, i, j), q in member.items() if k in position} for member in data]
    operator = LinearMap(conic[:count])

    def dense(y: Combination) -> list[Scalar]:
        return [y.get(i, ZERO) for i in range(count)]

    def adjoint(y: Combination) -> Element:
        return combine((q, conic[i]) for i, q in y.items()) if len(y) < 4 else operator.adjoint(dense(y))

    def objective(y: Combination) -> Scalar:
        return dot([program.b[i] for i in y], list(y.values()))

    @cache
    def free_solver() -> _FreeSolver:
        return _FreeSolver(free_rows[:count])

    def lift_primal(x: Element, weight: Scalar) -> Element:
        owed = {
            i: q for i, (b, made) in enumerate(zip(program.b, operator.apply(x))) if (q := weight * b - made)
        }
        return {(kept[k], i, j): q for (k, i, j), q in x.items()} | (
            free_solver().solve(owed) if owed else {}
        )

    def lift_dual(z: list[Scalar], weight: Scalar) -> list[Scalar]:
        return dense(combine([(weight, origin), *zip(z, directions)]))

    smaller = Program(
        tuple(program.cone[k] for k in kept),
        combine([(ONE, conic[count]), (-ONE, adjoint(origin))]),
        list(map(adjoint, directions)),
        list(map(objective, directions)),
    )
    return Reduced(smaller, lift_primal, lift_dual, objective(origin))


class _FreeSolver:
    """Values of the free variables that give the rows chosen products."""

    def __init__(self, rows: Sequence[Element]) -> None:
        columns = transposed(rows)
        self._keys = sorted(columns, key=lambda key: max(q.height_bits() for q in columns[key].values()))
        self._span = Span([columns[key] for key in self._keys])

    def solve(self, products: Combination) -> Element:
        found = self._span.express(products)
        if found is None:
            raise ValueError("the vector breaks the equations of the reduced program")
        return {self._keys[k]: q for k, q in found.items()}
