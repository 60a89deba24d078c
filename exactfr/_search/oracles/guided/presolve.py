"""Rays that sparsity gives away, found exactly and without a path.

The programs here are standard and homogeneous: c = 0 and b = 0.
"""

from __future__ import annotations

from exactfr._algebra.data import entries_of
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, OutsideError
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._search.presolve.eliminate import eliminate
from exactfr._search.presolve.reduced import Reduced


def evident_ray(program: Program, side: SideName) -> Vector | None:
    """A ray with a nonzero image in the cone: unconstrained diagonal entries, or semidefinite constraints."""
    if side == "primal":
        used = set().union(*program.A)
        diagonal = ((k, i, i) for k, block in enumerate(program.cone) for i in range(block.size))
        return {key: ONE for key in diagonal if key not in used} or None
    signs = [-definite_sign(program, member) for member in program.A]
    return signs if any(signs) else None


def definite_sign(program: Program, member: Element) -> Scalar:
    """1 or -1 if that multiple of a nonzero member is semidefinite, and otherwise 0."""
    positive = None
    for (k, i, j), value in member.items():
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


def is_sparse_with_matrices(program: Program) -> bool:
    """Whether a diagonal ray is likely enough, and the path dear enough, to try for one first."""
    entries = sum(entries_of(block) for block in program.cone if block.type == "psd" and block.size > 1)
    return entries >= 50 and 10 * sum(map(len, program.A)) < entries * len(program.A)


def diagonal_part(program: Program, side: SideName) -> Reduced:
    """The linear program of the side's rays that have a diagonal image."""
    cone = [Block("nonneg", block.size) for block in program.cone]
    off_diagonal: dict[Key, Key] = {}

    def moved(key: Key) -> Key:
        index = len(off_diagonal)
        return key if key[1] == key[2] else off_diagonal.setdefault(key, (len(cone), index, index))

    if side == "primal":
        members = [{key: q for key, q in member.items() if key[1] == key[2]} for member in program.A]
        return Reduced(Program(tuple(cone), {}, members, program.b))
    members = [{moved(key): q for key, q in member.items()} for member in program.A]
    return eliminate(Program((*cone, Block("free", len(off_diagonal))), {}, members, program.b))
