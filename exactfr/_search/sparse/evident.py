"""Reducing directions that can be read off the data."""

from __future__ import annotations

from typing import Any

from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search.oracles.guided.presolve import definite_sign


def evident_direction(program: Program, side: SideName) -> Vector | None:
    return _semidefinite_constraints(program) if side == "primal" else _idle_variables(program)


def _semidefinite_constraints(program: Program) -> list[Scalar] | None:
    """<A, x> = 0 with A in the cone confines x to the face orthogonal to A."""
    is_plain = [block.type in ("psd", "nonneg") for block in program.cone]
    signs = [
        -definite_sign(program, member) if not b and all(is_plain[key[0]] for key in member) else ZERO
        for member, b in zip(program.A, program.b)
    ]
    return signs if any(signs) else None


def _idle_variables(program: Program) -> Element | None:
    """Diagonal entries that nothing uses, and pairs that stand for a free variable."""
    columns: dict[Key, list[tuple[int, Any]]] = {
        (k, i, i): []
        for k, (kind, size) in enumerate(program.cone)
        if kind in ("psd", "nonneg")
        for i in range(size)
    }
    for index, member in enumerate((*program.A, program.c)):
        for key in columns.keys() & member.keys():
            columns[key].append((index, member[key]))
    ray: Element = {key: ONE for key, column in columns.items() if not column}
    seen: dict[tuple[tuple[int, float], ...], Key] = {}
    for key, column in columns.items():
        twin = seen.get(tuple((index, -float(q)) for index, q in column))
        if column and twin and all(p == -q for (_, p), (_, q) in zip(column, columns[twin])):
            ray[key], ray[twin] = ONE, ray.get(twin, ZERO) + 1
        else:
            seen[tuple((index, float(q)) for index, q in column)] = key
    return ray or None
