"""Removing the free variables that few equations use, each with one equation. The data stay sparse."""

from __future__ import annotations

from typing import NamedTuple

from exactfr._kernel.arithmetic.elements import Element, Key, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program
from exactfr._search import tuning
from exactfr._search.presolve.reduced import Reduced


class _Substitution(NamedTuple):
    key: Key
    equation: int
    row: Element
    right: Scalar
    factors: dict[int, Scalar]  # the multiples of `row` that left other rows, and c as the last


def substitute(program: Program) -> Reduced:
    """The equations that are used up become 0 = 0, and their variables appear nowhere."""
    # A free variable costs a dense Schur complement two rows, and sparse factors almost nothing.
    if not {"free", "psd"} <= {block.type for block in program.cone}:
        return Reduced(program)
    count = len(program.A)
    rows, b = list(map(dict, (*program.A, program.c))), [*program.b, ZERO]
    users: dict[Key, set[int]] = {
        (k, i, i): set() for k, (kind, size) in enumerate(program.cone) if kind == "free" for i in range(size)
    }
    for index, row in enumerate(rows):
        for key in users.keys() & row.keys():
            users[key].add(index)

    def subtract(index: int, factor: Scalar, source: Element) -> None:
        row = rows[index]
        for key, value in source.items():
            row[key] = row.get(key, ZERO) - factor * value
            if key in users:
                (users[key].add if row[key] else users[key].remove)(index)
            if not row[key]:
                del row[key]

    done: list[_Substitution] = []
    for key in sorted(users, key=lambda key: len(users[key] - {count})):
        if not (equations := sorted(users[key] - {count})):
            continue
        index = min(equations, key=lambda k: (len(rows[k]), rows[k][key].height_bits()))
        if (len(rows[index]) - 1) * (len(equations) - 1) > tuning.MOST_FILL:
            continue
        row, right = dict(rows[index]), b[index]
        factors = {k: rows[k][key] / row[key] for k in users[key] if k != index}
        done.append(_Substitution(key, index, row, right, factors))
        for k, factor in (factors | {index: ONE}).items():
            b[k] -= factor * right
            subtract(k, factor, row)
    if not done:
        return Reduced(program)

    def lift_primal(x: Element, weight: Scalar) -> Element:
        x = dict(x)
        for key, _, row, right, _ in reversed(done):
            x.pop(key, None)
            if left := weight * right - inner(row, x):
                x[key] = left / row[key]
        return x

    def lift_dual(y: list[Scalar], weight: Scalar) -> list[Scalar]:
        y = [*y, -weight]
        for step in reversed(done):
            y[step.equation] = -sum((factor * y[k] for k, factor in step.factors.items()), ZERO)
        return y[:count]

    return Reduced(
        Program(program.cone, rows[count], rows[:count], b[:count]), lift_primal, lift_dual, -b[count]
    )
