"""The own vectors of a given weight and cost, as a feasibility problem.

Its reducing directions are the other side's weighted vectors, and their cost is their level,
weight·cost' + weight'·cost. That one problem gives `limit`, `unattained` and `maximal`.
"""

from __future__ import annotations

from dataclasses import dataclass

from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._kernel.proof import Weighted


@dataclass(frozen=True)
class LevelSet:
    """Own points of `program` are own vectors of the original, as they stand."""

    program: Program

    def weighted(self, ray: Vector) -> Weighted:
        """The other side's weighted vector, in the original, that a ray of `program` stands for."""
        if isinstance(ray, list):
            return Weighted(-ray[-1], ray[:-1])
        last = len(self.program.cone) - 1
        return Weighted(ray.get((last, 0, 0), ZERO), {key: q for key, q in ray.items() if key[0] != last})

    def ray(self, weighted: Weighted) -> Vector:
        """The reverse."""
        weight, vector = weighted
        if isinstance(vector, list):
            return [*vector, -weight]
        return vector | {(len(self.program.cone) - 1, 0, 0): weight} if weight else vector


def level_set(program: Program, side: SideName, cost: Scalar, weight: Scalar) -> LevelSet:
    if side == "primal":
        return LevelSet(
            Program(program.cone, {}, [*program.A, program.c], [*(weight * b for b in program.b), cost])
        )

    def extended(element: Element, entry: Scalar) -> Element:
        return element | {(len(program.cone), 0, 0): entry} if entry else element

    # The new slack entry, cost + <b, y>, must vanish.
    c = extended(combine([(weight, program.c)]), cost)
    members = [extended(member, -b) for member, b in zip(program.A, program.b)]
    return LevelSet(Program((*program.cone, Block("free", 1)), c, members, [ZERO] * len(members)))


def homogeneous(program: Program, side: SideName) -> Program:
    """The side's points and rays, as the rays of a program with one more block, for the weight."""
    weight = (len(program.cone), 0, 0)
    members: list[Element]
    if side == "primal":  # A x - λ b = 0
        members = [member | {weight: -b} if b else member for member, b in zip(program.A, program.b)]
    else:  # y gains the entry λ, and the slack is (λ c - A*y, λ)
        members = [*program.A, combine([(-ONE, program.c | {weight: ONE})])]
    return Program((*program.cone, Block("nonneg", 1)), {}, members, [ZERO] * len(members))
