"""One step of facial reduction as a question about rays: the weight becomes one more coordinate."""

from __future__ import annotations

from exactfr._algebra.data import entries_of, field_of, longest_bits
from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import OTHER, Program, SideName, Vector
from exactfr._search.oracles.guided.frame import FIELD_BITS
from exactfr._search.oracles.guided.rays import Search
from exactfr._search.questions.chain import Direction, Interior

_FEW_ENTRIES, _BITS_OF_DOUBLES = 50, 128


def find(
    search: Search, program: Program, side: SideName, most_depth: float | None = None
) -> Interior | Direction:
    weight, rays = (len(program.cone), 0, 0), homogeneous(program, side)
    found = search.ray(rays, OTHER[side], most_depth or _face_depth(rays), or_interior=True)
    assert found is not None
    vector: Vector
    if isinstance(found.vector, dict):
        vector, scale = (
            {key: q for key, q in found.vector.items() if key != weight},
            found.vector.get(weight, ZERO),
        )
    else:
        vector, scale = found.vector[: len(program.A)], found.vector[-1] if side == "dual" else ZERO
    return Interior(combine_vectors([(ONE / scale, vector)])) if found.side == side else Direction(vector)


def homogeneous(program: Program, side: SideName) -> Program:
    """The side's points and rays, as the rays of a program with one more block, for the weight."""
    weight = (len(program.cone), 0, 0)
    members: list[Element]
    if side == "primal":  # A x - λ b = 0
        members = [member | {weight: -b} if b else member for member, b in zip(program.A, program.b)]
    else:  # y gains the entry λ, and the slack is (λ c - A*y, λ)
        members = [*program.A, combine([(-ONE, program.c | {weight: ONE})])]
    return Program((*program.cone, Block("nonneg", 1)), {}, members, [ZERO] * len(members))


def depth_limit(program: Program) -> float:
    """How far a path is followed before search gives up. Long numbers can hide a face for long."""
    if field_of(program):
        return FIELD_BITS / 2
    return 1500 + 8 * longest_bits(program)


def _face_depth(program: Program) -> float:
    """An irrational face, such as a matrix's eigenspace, shows only at some hundred times the data's length.

    A small program can afford to go that far.
    """
    if field_of(program) or sum(map(entries_of, program.cone)) > _FEW_ENTRIES:
        return depth_limit(program)
    return depth_limit(program) + 300 * min(longest_bits(program), _BITS_OF_DOUBLES)
