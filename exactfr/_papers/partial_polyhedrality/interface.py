"""Lourenço, Muramatsu and Tsuchiya, "Facial reduction and partial polyhedrality"."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral
from typing import Any, NamedTuple, Unpack

from exactfr._api.arguments import CertificateLike, ProblemLike, program_of
from exactfr._api.convert import require_items, to_vector
from exactfr._api.problem import Problem, problem_from
from exactfr._kernel.arithmetic.field import FieldNumber
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block, OutsideError
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.program import Model, Side, SideName, Vector
from exactfr._papers.partial_polyhedrality import algorithms as polyhedrality
from exactfr._papers.partial_polyhedrality import families
from exactfr._papers.toolkit.arguments import Job, Options, side_of
from exactfr._papers.toolkit.results import Run
from exactfr._papers.toolkit.witnesses import reduction_of, witness_of


def generic_facial_reduction(
    problem: ProblemLike, directions: Iterable[Any] = (), **options: Unpack[Options]
) -> Run:
    """The minimal face, or infeasibility, by any reducing directions: yours first, then the oracle's."""
    job = Job(problem, options)
    own, known = job.own, _reducing(job.own, directions)
    return job.run(lambda scope: [witness_of(polyhedrality.generic(scope, own.program, own.name, known))])


def fra_poly_phase_1(problem: ProblemLike, directions: Iterable[Any] = (), **options: Unpack[Options]) -> Run:
    """Reduce, by your `directions` first, until a point is interior on each block that is not polyhedral."""
    job = Job(problem, options)
    own, known = job.own, _reducing(job.own, directions)
    return job.run(lambda scope: [witness_of(polyhedrality.phase_1(scope, own.program, own.name, known))])


def fra_poly_phase_2(first: Run | CertificateLike, **options: Unpack[Options]) -> Run:
    """From the output of Phase 1 to the minimal face, by one exact LP and no call of the oracle."""
    job, (_, witness) = Job.continuing(first, options)
    own, reached = job.own, reduction_of(job.own, witness)
    if not polyhedrality.meets_pps(own, reached):
        raise InputError(
            "Phase 2 needs a feasible point that is interior on each block that is not polyhedral"
        )
    return job.run(lambda scope: [witness_of(polyhedrality.phase_2(scope, own.program, own.name, reached))])


def fra_poly(problem: ProblemLike, **options: Unpack[Options]) -> Run:
    """Both phases: the minimal face, or infeasibility, in at most 1 + ℓ_poly directions."""
    job = Job(problem, options)
    return job.run(lambda scope: [witness_of(polyhedrality.fra_poly(scope, job.own.program, job.own.name))])


def theorem_17_subspace(problem: ProblemLike, **options: Unpack[Options]) -> Run:
    """The side's status. If that is weakly infeasible, `subspace` has dimension at most ℓ_poly."""
    job = Job(problem, options)
    own = job.own
    return job.run(
        lambda scope: polyhedrality.classified(
            scope, own, polyhedrality.fra_poly(scope, own.program, own.name)
        )
    )


def _reducing(own: Side, directions: Iterable[Any]) -> list[Vector]:
    """A user's directions, each tested as Step 2 of the generic algorithm asks."""
    rays, face, refuted = list[Vector](), own.cone, False
    for index, direction in enumerate(require_items(directions, "a list of directions")):
        with located(f"direction {index}"):
            if refuted:
                raise InputError("the one before it has already shown the side infeasible")
            ray = to_vector(direction, own.program, own.other.name)
            if FieldNumber in map(type, ray.values() if isinstance(ray, dict) else ray):
                raise UnsupportedError("it must be rational")
            if (broken := own.other.broken_equation(ray, ZERO)) is not None:
                raise InputError(f"it is not orthogonal to A[{broken}]")
            if (cost := own.other.cost(ray)) > 0:
                raise InputError(f"its cost is {cost}, and must be 0 or less")
            try:
                smaller = face.cut(own.other.image(ray, ZERO))
            except OutsideError as error:
                raise InputError(f"block {error.block}: {error.reason}, on the face so far") from None
            if not cost and smaller.ranks == face.ranks:
                raise InputError("it does not reduce the face so far")
        face, refuted = smaller, cost < 0
        rays.append(ray)
    return rays


class StepBounds(NamedTuple):
    """A row of Table 1: the most directions that are needed, counting one that shows infeasibility."""

    classical: int
    fra_poly: int


def distance_to_polyhedrality(cone: Iterable[tuple[str, int]]) -> int:
    """The sum of ℓ_poly over the blocks: n - 1 for psd n, and 1 for a second-order cone past size 2."""
    return families.distance_to_polyhedrality(_blocks(cone))


def step_bounds(cone: Iterable[tuple[str, int]]) -> StepBounds:
    """Table 1, for a product of the six cones and of ("dnn", n), the doubly nonnegative matrices."""
    pairs = [require_items(block, "a pair (type, size)", 2) for block in require_items(cone, "a list")]
    blocks = _blocks([("psd" if kind == "dnn" else kind, size) for kind, size in pairs])
    # Proposition 21: a chain of doubly nonnegative faces can drop one entry at a time, not just one rank.
    longer = sum(n * (n - 1) // 2 for (kind, _), (_, n) in zip(pairs, blocks) if kind == "dnn")
    return StepBounds(families.longest_chain(blocks) + longer, 1 + families.distance_to_polyhedrality(blocks))


def _blocks(cone: Iterable[tuple[str, int]]) -> tuple[Block, ...]:
    return program_of(Problem(cone)).cone


def doubly_nonnegative(
    problem: ProblemLike, blocks: Iterable[int] | None = None, *, side: SideName | None = None
) -> Problem:
    """The problem with these psd blocks (by default all) of the side made entrywise nonnegative too.

    Each gets a new nonneg block at the end, which repeats its upper triangle row by row.
    """
    own = side_of(program_of(problem), side)
    matrices = [k for k, block in enumerate(own.blocks) if block.type == "psd"]
    chosen = matrices if blocks is None else _integers(blocks, "blocks")
    for k in chosen:
        if k not in matrices:
            raise InputError(f"there is no psd block {k}")
    return problem_from(families.duplicated(own.program, own.name, list(dict.fromkeys(chosen))))


def proposition_24_problem(soc: Iterable[int] = (), psd: Iterable[int] = ()) -> Problem:
    """A problem over second-order and psd blocks of these sizes whose singularity degree is their ℓ_poly.

    Its model is the primal side, {x in K : x ⊥ A_i}, where the A_i are the paper's basis of L⊥.
    """
    vectors, matrices = _integers(soc, "soc"), _integers(psd, "psd")
    if min([*vectors, *matrices], default=0) < 3:
        raise InputError("Proposition 24 needs at least one block, and every size 3 or more")
    _blocks([*(("soc", n) for n in vectors), *(("psd", n) for n in matrices)])  # enforces the size limits
    return problem_from(replace(families.worst_case(vectors, matrices), model=Model("primal", 1, ZERO)))


def _integers(values: Iterable[int], name: str) -> list[int]:
    with located(name):
        items = require_items(values, "a list of integers")
        for item in items:
            if isinstance(item, bool) or not isinstance(item, Integral):
                raise InputError(f"expected an integer, not {type(item).__name__}")
    return list(map(int, items))
