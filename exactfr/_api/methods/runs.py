"""What an algorithm hands back, in public numbers."""

from __future__ import annotations

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple, final

from exactfr._algebra.faces import faces_along
from exactfr._api.algebraic import Number, from_scalar
from exactfr._api.convert import from_element, from_vector
from exactfr._api.problem import Problem, problem_from
from exactfr._api.result import Result, SideResult
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import ModelSide, Program, SideName
from exactfr._kernel.proof import Status
from exactfr._papers import steps as inner
from exactfr._papers.self_dual_embedding import algorithms as self_dual
from exactfr._papers.weakly_infeasible_structure import algorithms as weak_structure
from exactfr._papers.weakly_infeasible_structure.algorithms import (
    LAST_STATUS,
    Space,
    congruent,
    last_subproblem,
)


def with_a_block(program: Program) -> Problem:
    # A problem has at least one block, and this one constrains nothing on the dual side.
    cone = program.cone or (Block("zero", 1),)
    return problem_from(Program(cone, program.c, program.A, program.b, program.model))


@final
@dataclass(frozen=True, eq=False, repr=False)
class Step:
    """One thing that an algorithm did. `str` gives what `--watch` prints."""

    algorithm: str  # the innermost one at work, by its name in the paper
    subject: str  # what that was applied to: "the problem", or one derived from it
    kind: inner.Kind  # an oracle call, an exact LP, a cut of the face, or a finding
    face: list[int] | None  # the ranks that a cut leaves
    _step: inner.Step

    @property
    def problem(self) -> Problem:
        """The pair that `values` and `face` belong to."""
        return with_a_block(self._step.program)

    @property
    def values(self) -> dict[str, Any]:
        cone = self._step.program.cone
        return {
            name: from_vector(value, cone) if isinstance(value, dict | list) else from_scalar(value)
            for name, value in self._step.values.items()
        }

    def __str__(self) -> str:
        return str(self._step)

    def __repr__(self) -> str:
        return f"<Step {str(self).splitlines()[0]}>"


@final
@dataclass(frozen=True, eq=False, repr=False)
class AffineSpace:
    """The feasibility problem (K, L, c): does `origin` + span(`directions`) meet `cone`?"""

    _space: Space

    @property
    def cone(self) -> list[tuple[str, int]]:
        return [(kind, size) for kind, size in self._space.cone]

    @property
    def origin(self) -> list[Any]:
        return from_element(self._space.origin, self._space.cone)

    @property
    def directions(self) -> list[list[Any]]:
        """A basis of L."""
        return [from_element(direction, self._space.cone) for direction in self._space.directions]

    @property
    def dimension(self) -> int:
        return len(self._space.directions)

    @property
    def problem(self) -> Problem:
        """The same question, as a dual side."""
        cone, origin, directions = self._space
        members = [{key: -q for key, q in direction.items()} for direction in directions]
        blocks = tuple(block.dual() for block in cone)
        b = [ZERO] * len(members)
        return with_a_block(Program(blocks, origin, members, b, ModelSide("dual", 1, ZERO)))

    def __repr__(self) -> str:
        cone = " x ".join(f"{kind} {size}" for kind, size in self.cone) or "{0}"
        return f"<AffineSpace of dimension {self.dimension}, against {cone}>"


@dataclass(frozen=True)
class Run:
    """One run of an algorithm on `side`. `result` has passed the checker."""

    result: Result = field(repr=False)
    side: SideName
    steps: tuple[Step, ...] = field(repr=False)
    oracle_calls: int

    @property
    def answer(self) -> SideResult:
        """What is proved of that side."""
        return self.result.primal if self.side == "primal" else self.result.dual

    @property
    def subspace(self) -> AffineSpace | None:
        """For a side shown weakly infeasible, a part of its affine space that is weakly infeasible too."""
        if self.answer.status != "weakly_infeasible":
            return None
        proof = self.result._checked.proof
        own, witness = proof.embedded.side(self.side), proof.sides[self.side].witness
        assert witness.limit is not None
        # Each direction cuts a face that the earlier ones are orthogonal to, so they are independent.
        directions = [own.image(ray, ZERO) for ray in witness.recession.steps]
        return AffineSpace(Space(own.blocks, own.image(witness.limit, ONE), directions))


@dataclass(frozen=True)
class Partition:
    """The output of Procedure FP on `space`. `P` and `ranks` have one item a block.

    `directions` is the maximal hyper feasible partition: members A_i of Pᵀ L P in staircase form. On a
    block, A_i is definite on the next `ranks[block][i]` rows, and zero past them. A vector block has no P.
    Both spaces are None if the side's equations have no solution.
    """

    space: AffineSpace | None
    P: list[list[list[Number]] | None] = field(repr=False)
    ranks: list[list[int]]
    directions: list[list[Any]] = field(repr=False)
    last_subproblem: AffineSpace | None
    last_status: Status


@dataclass(frozen=True)
class PartitionRun(Run):
    """A run, with the output of each application of Procedure FP. The first is to the side itself."""

    partitions: tuple[Partition, ...] = field(repr=False)


def partition_from(partition: weak_structure.Partition) -> Partition:
    own, rays = partition.own, partition.rays
    space, bases = weak_structure.images_of(own), weak_structure.congruences(partition)
    ranks = zip(*(face.ranks for face in faces_along(own, rays)))
    return Partition(
        space=None if space is None else AffineSpace(space),
        P=[
            [[from_scalar(column.get(i, ZERO)) for column in bases[k]] for i in range(size)]
            if k in bases
            else None
            for k, (_, size) in enumerate(own.blocks)
        ],
        ranks=[[before - after for before, after in pairwise(block)] for block in ranks],
        directions=[
            from_element(congruent(own.image(ray, ZERO), own.blocks, bases), own.blocks) for ray in rays
        ],
        last_subproblem=None if space is None else AffineSpace(last_subproblem(space, partition)),
        last_status=LAST_STATUS[partition.last.sign],
    )


class HomogeneousPoint(NamedTuple):
    """A x = τ b, s = τ c - A*y and κ = <b, y> - <c, x>."""

    x: list[Any]
    s: list[Any]
    y: list[Number]
    tau: Number
    kappa: Number


@dataclass(frozen=True)
class HomogeneousRun(Run):
    """A run, with the relative interior point of the homogeneous model that it ends in."""

    point: HomogeneousPoint = field(repr=False)


def point_from(program: Program, member: self_dual.Member) -> HomogeneousPoint:
    x, s = (from_element(element, program.cone) for element in (member.x, member.s))
    *y, tau, kappa = map(from_scalar, [*member.y, member.tau, member.kappa])
    return HomogeneousPoint(x, s, y, tau, kappa)
