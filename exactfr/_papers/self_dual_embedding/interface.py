"""Permenter, Friberg and Andersen, "Solving conic optimization problems via self-dual embedding and facial
reduction".
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Unpack

from exactfr._api.algebraic import Number, from_scalar
from exactfr._api.arguments import ProblemLike, program_of
from exactfr._api.convert import from_element
from exactfr._api.problem import Problem, problem_from
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Model, Program
from exactfr._papers.self_dual_embedding import algorithms as self_dual
from exactfr._papers.self_dual_embedding import homogeneous
from exactfr._papers.toolkit.arguments import Job, Options, Proofs
from exactfr._papers.toolkit.results import Run
from exactfr._papers.toolkit.session import Scope
from exactfr._papers.toolkit.witnesses import claimed, witness_of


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


def homogeneous_model(problem: ProblemLike) -> Problem:
    """H(K), as a dual side. Its variables are the entries of x (upper triangles, row by row), y and τ.

    Its slack has the blocks of x, those of s, then (τ, κ), and last the equations.
    """
    return problem_from(_model(program_of(problem)))


def _model(program: Program) -> Program:
    return replace(homogeneous.homogeneous_model(program), model=Model("dual", 1, ZERO))


def extended_embedding(problem: ProblemLike) -> Problem:
    """Equation (9), about x = s = e, y = 0, τ = κ = 1: strongly feasible on both sides, with the value 0.

    It is laid out as `homogeneous_model`, with one more variable, θ. Its model minimises α·θ.
    """
    embedding = homogeneous.extended_embedding(program_of(problem))
    return problem_from(replace(embedding, model=Model("dual", -1, ZERO)))


def relative_interior_point(problem: ProblemLike, **options: Unpack[Options]) -> HomogeneousRun:
    """An exact point of relint H(K), which belongs to both sides at once.

    The result is about `homogeneous_model(problem)`: it proves that the point is inside the minimal face.
    """
    job = Job(problem, options)
    program, found = job.own.program, list[homogeneous.Member]()
    model = _model(program)

    def algorithm(scope: Scope) -> Iterator[Proofs]:
        member, reduction = homogeneous.relative_interior_point(scope.running("Theorem 4"), program)
        found[:] = [member]
        yield {"dual": claimed(model.side("dual"), witness_of(reduction))}

    run = replace(job.prove(algorithm, model), side="dual")
    return HomogeneousRun(**vars(run), point=_public(program, found[0]))


def self_dual_algorithm_1(problem: ProblemLike, **options: Unpack[Options]) -> HomogeneousRun:
    """Regularise, only if need be, until τ > 0 or κ > 0. `point` lies in relint H(C) for the last cone C.

    With τ > 0 the result proves the value and whether it is attained. With κ > 0 it proves the side
    infeasible or, where Corollary 3 leaves that open, the other side.
    """
    job = Job(problem, options, "primal")
    found: list[homogeneous.Member] = []

    def algorithm(scope: Scope) -> Iterator[Proofs]:
        regularised = self_dual.algorithm_1(scope, job.own)
        found[:] = [regularised.member]
        yield self_dual.proofs_from(scope, job.own, regularised)

    run = job.prove(algorithm)
    return HomogeneousRun(**vars(run), point=_public(job.own.program, found[0]))


def self_dual_algorithm_2(problem: ProblemLike, **options: Unpack[Options]) -> Run:
    """The side's value, finite or not, and a solution if there is one. It need not find the minimal face."""
    job = Job(problem, options, "primal")
    return job.run(lambda scope: [self_dual.algorithm_2(scope, job.own)])


def _public(program: Program, member: homogeneous.Member) -> HomogeneousPoint:
    x, s, y, tau, kappa = member
    return HomogeneousPoint(
        from_element(x, program.cone),
        from_element(s, program.cone),
        list(map(from_scalar, y)),
        from_scalar(tau),
        from_scalar(kappa),
    )
