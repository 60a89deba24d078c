"""Lourenço, Muramatsu and Tsuchiya, "Solving SDP completely with an interior point oracle"."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, Unpack

from exactfr._api.arguments import CertificateLike, ProblemLike, program_of
from exactfr._api.problem import Problem
from exactfr._kernel.errors import InputError
from exactfr._kernel.program import SideName
from exactfr._kernel.proof import SideProof
from exactfr._papers.solving_sdp_completely import algorithms as complete
from exactfr._papers.toolkit.arguments import Job, Options, Proofs, positive, side_of
from exactfr._papers.toolkit.dual_form import flipped
from exactfr._papers.toolkit.results import Run, rational_problem
from exactfr._papers.toolkit.session import Scope
from exactfr._papers.toolkit.witnesses import witness_of
from exactfr._search.oracles import auxiliary


def auxiliary_pair(problem: ProblemLike, *, side: SideName | None = None) -> Problem:
    """Lemma 10's (P_K) and (D_K). Both are strongly feasible; their value is positive only if the side is.

    The cone ends with a block (t, w), and y is (y1, y2, y3). A primal side is first written as a dual one,
    whose variables are the entries of x.
    """
    own = side_of(program_of(problem), side)
    program = own.program if own.name == "dual" else flipped(own.program).program
    return rational_problem(auxiliary.auxiliary_pair(program, "dual"))


def complete_algorithm_1(problem: ProblemLike, **options: Unpack[Options]) -> Run:
    """Facial reduction by Lemma 10's pair: the minimal face and a point inside it, or infeasibility."""
    job = Job(problem, options)
    return job.run(lambda scope: [witness_of(complete.algorithm_1(scope, job.own.program, job.own.name))])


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
