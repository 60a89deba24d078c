"""Each of the papers' algorithms as a call: its arguments checked, and its witnesses verified."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any, Unpack

from exactfr._algebra.common_field import CommonField, fields_in, in_larger_field, mapped
from exactfr._api.arguments import CertificateLike, ProblemLike, program_of
from exactfr._api.convert import require_items, to_vector
from exactfr._api.methods.auxiliary_problems import homogeneous_model
from exactfr._api.methods.job import Job, Options, Proofs, positive
from exactfr._api.methods.runs import (
    HomogeneousRun,
    PartitionRun,
    Run,
    partition_from,
    point_from,
)
from exactfr._api.problem import problem_from
from exactfr._api.settings import Settings
from exactfr._errors import UsageError
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import OutsideError
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.program import Side, Vector
from exactfr._kernel.proof import SideProof, Witness
from exactfr._papers import METHODS
from exactfr._papers.dispatch import proofs_by
from exactfr._papers.partial_polyhedrality import algorithms as polyhedrality
from exactfr._papers.self_dual_embedding import algorithms as self_dual
from exactfr._papers.session import Scope
from exactfr._papers.solving_sdp_completely import algorithms as complete
from exactfr._papers.weakly_infeasible_structure import algorithms as weak_structure
from exactfr._papers.witnessed import claimed, reduction_of, witness_of
from exactfr._search.presolve.reduced import without_objective


def solve(problem: ProblemLike, method: str, *, status_only: bool = False, **options: Unpack[Options]) -> Run:
    """What `exactfr solve --method` does, on one side, with its steps. `method` is one of `NAMES`."""
    if method is None:
        raise UsageError(f"choose a method from {', '.join(METHODS)}")
    Settings(method=method, status_only=status_only)
    job = Job(problem, options, "primal" if method == "self-dual" else "dual")
    job.options = replace(job.options, status_only=status_only)

    def algorithm(scope: Scope) -> Iterator[Proofs]:
        return ({job.own.name: proof} for proof in proofs_by(method, scope, job.own))

    return job.prove(algorithm)


def complete_algorithm_1(problem: ProblemLike, **options: Unpack[Options]) -> Run:
    """Facial reduction by Lemma 10's pair: the minimal face and a point inside it, or infeasibility."""
    return Job(problem, options).reduce(complete.algorithm_1)


def complete_algorithm_2(solved: Run | CertificateLike, epsilon: Any, **options: Unpack[Options]) -> Run:
    """A feasible point within `epsilon` of a side's finite value, as the last of `answer.samples`.

    The directions f_i and the points ŷ and y* come from a run or a certificate that proves the value.
    """
    exact = positive(epsilon)
    job, (claim, witness) = Job.continuing(solved, options)
    if witness.point is None or witness.bound is None:
        raise InputError(f"Algorithm 2 needs a proof that the {job.own.name} side has a finite value")

    def algorithm(scope: Scope) -> Iterator[Proofs]:
        sample = complete.algorithm_2(scope, job.own, witness, exact)
        yield {job.own.name: SideProof(claim, replace(witness, samples=[*witness.samples, sample]))}

    return job.prove(algorithm)


def complete_algorithm_3(
    refuted: Run | CertificateLike, epsilon: Any = None, **options: Unpack[Options]
) -> Run:
    """Whether a side that a run or a certificate proves infeasible is weakly or strongly so.

    If weakly, and `epsilon` is given, `answer.samples` holds a point within that distance of the cone.
    """
    exact = None if epsilon is None else positive(epsilon)
    job, (_, witness) = Job.continuing(refuted, options)
    if witness.farkas is None:
        raise InputError(f"Algorithm 3 needs a proof that the {job.own.name} side is infeasible")
    return job.run(lambda scope: [complete.algorithm_3(scope, job.own, witness, exact)])


def complete_algorithm_4(problem: ProblemLike, epsilon: Any = None, **options: Unpack[Options]) -> Run:
    """Solve a side completely: its status, its value, and whether that is attained.

    With `epsilon`, an unattained value or weak infeasibility comes with a point in `answer.samples`.
    """
    exact = None if epsilon is None else positive(epsilon)
    job = Job(problem, options)
    return job.run(lambda scope: complete.algorithm_4(scope, job.own, exact))


def generic_facial_reduction(
    problem: ProblemLike, directions: Iterable[Any] = (), **options: Unpack[Options]
) -> Run:
    """The minimal face, or infeasibility, by any reducing directions: yours first, then the oracle's."""
    job = Job(problem, options)
    return job.reduce(polyhedrality.generic, _reducing(job.own, directions))


def fra_poly_phase_1(problem: ProblemLike, directions: Iterable[Any] = (), **options: Unpack[Options]) -> Run:
    """Reduce, by your `directions` first, until a point is interior on each block that is not polyhedral."""
    job = Job(problem, options)
    return job.reduce(polyhedrality.phase_1, _reducing(job.own, directions))


def fra_poly_phase_2(first: Run | CertificateLike, **options: Unpack[Options]) -> Run:
    """From the output of Phase 1 to the minimal face, by one exact LP and no call of the oracle."""
    job, (_, witness) = Job.continuing(first, options)
    reached = reduction_of(job.own, witness)
    if not polyhedrality.meets_pps(job.own, reached):
        raise InputError(
            "Phase 2 needs a feasible point that is interior on each block that is not polyhedral"
        )
    return job.reduce(polyhedrality.phase_2, reached)


def fra_poly(problem: ProblemLike, **options: Unpack[Options]) -> Run:
    """Both phases: the minimal face, or infeasibility, in at most 1 + ℓ_poly directions."""
    return Job(problem, options).reduce(polyhedrality.fra_poly)


def theorem_17_subspace(problem: ProblemLike, **options: Unpack[Options]) -> Run:
    """The side's status. If that is weakly infeasible, `subspace` has dimension at most ℓ_poly."""
    job = Job(problem, options)
    return job.run(lambda scope: polyhedrality.classified(polyhedrality.fra_poly, scope, job.own))


def _reducing(own: Side, directions: Iterable[Any]) -> list[Vector]:
    """A user's directions, each tested as Step 2 of the generic algorithm asks."""
    rays, face, refuted = list[Vector](), own.cone, False
    for index, direction in enumerate(require_items(directions, "a list of directions")):
        with located(f"direction {index}"):
            if refuted:
                raise InputError("the one before it has already shown the side infeasible")
            ray = to_vector(direction, own.program, own.other.name)
            common = CommonField([own.program.field, *fields_in(ray)])
            if common.field != own.program.field:
                raise UnsupportedError(
                    "it must be rational, or lie in the number field of the problem's data"
                )
            ray = mapped(ray, common.number)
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
    return PartitionRun(**vars(run), partitions=tuple(map(partition_from, found)))


def backward_procedure(problem: ProblemLike, **options: Unpack[Options]) -> PartitionRun:
    """Procedure BP: which of the four statuses holds. If weakly infeasible, `subspace` is Theorem 10's."""
    job = Job(problem, options)
    found: list[weak_structure.Partition] = []

    def algorithm(scope: Scope) -> Iterator[Witness]:
        witness, found[:] = weak_structure.backward(scope, job.own)
        yield witness

    run = job.run(algorithm)
    return PartitionRun(**vars(run), partitions=tuple(map(partition_from, found)))


def relative_interior_point(problem: ProblemLike, **options: Unpack[Options]) -> HomogeneousRun:
    """An exact point of relint H(K), which belongs to both sides at once.

    The result is about `homogeneous_model(problem)`: it proves that the point is inside the minimal face.
    """
    job = Job(problem, options)
    program, found = job.own.program, list[self_dual.Member]()
    model = program_of(homogeneous_model(problem_from(program)))

    def algorithm(scope: Scope) -> Iterator[Proofs]:
        member, reduction = self_dual.relative_interior_point(scope.running("Theorem 4"), job.own.program)
        found[:] = [member]
        yield {
            "dual": claimed(in_larger_field(model, job.own.program.field).side("dual"), witness_of(reduction))
        }

    run = replace(job.prove(algorithm, model), side="dual")
    return HomogeneousRun(**vars(run), point=point_from(job.own.program, found[0]))


def self_dual_algorithm_1(problem: ProblemLike, **options: Unpack[Options]) -> HomogeneousRun:
    """Regularise, only if need be, until τ > 0 or κ > 0. `point` lies in relint H(C) for the last cone C.

    With τ > 0 the result proves the value and whether it is attained. With κ > 0 it proves the side
    infeasible or, where Corollary 3 leaves that open, the other side.
    """
    job = Job(problem, options, "primal")
    found: list[self_dual.Member] = []

    def algorithm(scope: Scope) -> Iterator[Proofs]:
        regularised = self_dual.algorithm_1(scope, job.own)
        found[:] = [regularised.member]
        yield self_dual.proofs_from(scope, job.own, regularised)

    run = job.prove(algorithm)
    return HomogeneousRun(**vars(run), point=point_from(job.own.program, found[0]))


def self_dual_algorithm_2(problem: ProblemLike, **options: Unpack[Options]) -> Run:
    """The side's value, finite or not, and a solution if there is one. It need not find the minimal face."""
    job = Job(problem, options, "primal")
    return job.run(lambda scope: [self_dual.algorithm_2(scope, job.own)])
