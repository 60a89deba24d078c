"""Reducing directions that can be read off the data, or that a linear program finds."""

from __future__ import annotations

from exactfr._algebra.data import entries_of
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, OutsideError
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search import tuning
from exactfr._search.presolve.reduced import Reduced


def evident_ray(program: Program, side: SideName) -> Vector | None:
    """A ray of cost 0 with a nonzero image in the side's cone."""
    return _idle_variables(program) if side == "primal" else _semidefinite_constraints(program)


def _semidefinite_constraints(program: Program) -> list[Scalar] | None:
    """<A, x> = 0 with A in the cone confines x to the face orthogonal to A."""
    signs = [ZERO if b else -_definite_sign(program, member) for member, b in zip(program.A, program.b)]
    return signs if any(signs) else None


def _definite_sign(program: Program, member: Element) -> Scalar:
    """1 or -1 if that multiple of a nonzero member is semidefinite, and otherwise 0."""
    positive = None
    for (k, i, j), value in member.items():
        if program.cone[k].type not in ("psd", "nonneg"):
            return ZERO
        if i != j:
            first, second = member.get((k, i, i)), member.get((k, j, j))
            if first is None or second is None or first * second < value * value:
                return ZERO
        elif positive is None:
            positive = value > 0
        elif positive != (value > 0):
            return ZERO
    if positive is None:
        return ZERO
    if any(i != j for _, i, j in member):
        try:
            program.side("primal").cone.cut(member if positive else {key: -q for key, q in member.items()})
        except OutsideError:
            return ZERO
    return ONE if positive else -ONE


def _idle_variables(program: Program) -> Element | None:
    """Diagonal entries that nothing uses, and pairs that stand for a free variable."""
    columns: dict[Key, dict[int, Scalar]] = {
        (k, i, i): {}
        for k, (kind, size) in enumerate(program.cone)
        if kind in ("psd", "nonneg")
        for i in range(size)
    }
    for index, member in enumerate((*program.A, program.c)):
        for key in columns.keys() & member.keys():
            columns[key][index] = member[key]
    ray: Element = {key: ONE for key, column in columns.items() if not column}
    by_pattern: dict[tuple[int, ...], list[Key]] = {}
    for key, column in columns.items():
        if column:
            by_pattern.setdefault(tuple(column), []).append(key)
    for keys in by_pattern.values():
        seen: dict[str, Key] = {}  # by the sum of the column, which tells most apart
        for key in keys if len(keys) > 1 else ():
            column = columns[key]
            total = sum(column.values(), ZERO)
            twin = seen.get(str(-total))
            if twin and all(q == -columns[twin][index] for index, q in column.items()):
                ray[key], ray[twin] = ONE, ray.get(twin, ZERO) + 1
            else:
                seen[str(total)] = key
    return ray or None


def may_have_diagonal_ray(program: Program) -> bool:
    """Whether a diagonal ray is likely enough, and the path dear enough, to try for one first."""
    entries = sum(entries_of(block) for block in program.cone if block.type == "psd")
    nonzeros = sum(map(len, program.A))
    return entries >= tuning.FEW_ENTRIES and nonzeros < tuning.SPARSE_SHARE * entries * len(program.A)


def diagonal_part(program: Program, side: SideName) -> Reduced:
    """Of a homogeneous program in `psd` and `nonneg` blocks: the side's rays that have a diagonal image."""
    cone = [Block("nonneg", block.size) for block in program.cone]
    off_diagonal: dict[Key, Key] = {}

    def moved(key: Key) -> Key:
        index = len(off_diagonal)
        return key if key[1] == key[2] else off_diagonal.setdefault(key, (len(cone), index, index))

    if side == "primal":
        members = [{key: q for key, q in member.items() if key[1] == key[2]} for member in program.A]
        return Reduced(Program(tuple(cone), {}, members, program.b))
    members = [{moved(key): q for key, q in member.items()} for member in program.A]
    return Reduced(Program((*cone, Block("free", len(off_diagonal))), {}, members, program.b))
