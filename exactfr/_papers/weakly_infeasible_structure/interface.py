"""Lourenço, Muramatsu and Tsuchiya, "A structural geometrical analysis of weakly infeasible SDPs"."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Unpack

from exactfr._api.algebraic import Number, from_scalar
from exactfr._api.arguments import ProblemLike
from exactfr._api.convert import from_element
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.proof import Status, Witness
from exactfr._papers.toolkit.arguments import Job, Options, Proofs
from exactfr._papers.toolkit.dual_form import faces_along
from exactfr._papers.toolkit.results import AffineSpace, Run, space_from
from exactfr._papers.toolkit.session import Scope
from exactfr._papers.weakly_infeasible_structure import algorithms as weak_structure
from exactfr._papers.weakly_infeasible_structure import spaces
from exactfr._search.reduction.reduced import without_objective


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


def forward_procedure(problem: ProblemLike, **options: Unpack[Options]) -> PartitionRun:
    """Procedure FP. The result is about the problem without the side's objective.

    Its face on the other side proves the partition maximal. The side itself gets a status only if that
    is strong; otherwise its witnesses prove that it is weakly feasible or weakly infeasible.
    """
    job = Job(problem, options)
    found: list[weak_structure.Partition] = []

    def algorithm(scope: Scope) -> Iterator[Proofs]:
        found[:] = [weak_structure.forward(scope, job.own)]
        yield weak_structure.forward_proofs(scope, found[0])

    run = job.prove(algorithm, without_objective(job.own.program, job.own.name))
    return PartitionRun(**vars(run), partitions=tuple(map(_public, found)))


def backward_procedure(problem: ProblemLike, **options: Unpack[Options]) -> PartitionRun:
    """Procedure BP: which of the four statuses holds. If weakly infeasible, `subspace` is Theorem 10's."""
    job = Job(problem, options)
    found: list[weak_structure.Partition] = []

    def algorithm(scope: Scope) -> Iterator[Witness]:
        witness, found[:] = weak_structure.backward(scope, job.own)
        yield witness

    run = job.run(algorithm)
    return PartitionRun(**vars(run), partitions=tuple(map(_public, found)))


def _public(partition: weak_structure.Partition) -> Partition:
    own, rays = partition.own, partition.rays
    space, bases = spaces.images_of(own), spaces.congruences(partition)
    ranks = zip(*(face.ranks for face in faces_along(own, rays)))
    return Partition(
        space=None if space is None else space_from(space),
        P=[
            [[from_scalar(column.get(i, ZERO)) for column in bases[k]] for i in range(size)]
            if k in bases
            else None
            for k, (_, size) in enumerate(own.blocks)
        ],
        ranks=[[before - after for before, after in pairwise(block)] for block in ranks],
        directions=[
            from_element(spaces.congruent(own.image(ray, ZERO), own.blocks, bases), own.blocks)
            for ray in rays
        ],
        last_subproblem=None if space is None else space_from(spaces.last_subproblem(space, partition)),
        last_status=weak_structure.LAST_STATUS[partition.last.sign],
    )
