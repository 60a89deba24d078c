"""From a user's arguments to a session, and from its proofs to a run."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias, TypedDict

from exactfr._algebra.common_field import together
from exactfr._api.algebraic import to_rational
from exactfr._api.arguments import CertificateLike, ProblemLike, checked_of, program_of
from exactfr._api.methods.runs import Run, Step
from exactfr._api.problem import problem_from
from exactfr._api.result import Circumstances, result_from
from exactfr._api.settings import Settings
from exactfr._errors import UndecidedError, UsageError
from exactfr._kernel.arithmetic.field import NumberField, Scalar
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program, Side, SideName
from exactfr._kernel.proof import SideProof, Witness
from exactfr._papers import steps as inner
from exactfr._papers.dispatch import in_one_field
from exactfr._papers.session import Scope, Session
from exactfr._papers.witnessed import checked, claimed, witness_of
from exactfr._pipeline.posed import chosen_side
from exactfr._pipeline.waiting import last_of
from exactfr._search.questions.chain import FacialReduction

Proofs: TypeAlias = Mapping[SideName, SideProof]


class Options(TypedDict, total=False):
    """The keywords of every algorithm. All but the first two are those of `exactfr.solve`.

    `side` is by default that of the problem's model or, without one, the side that the paper solves.
    `watch` is called with each step as it is taken.
    """

    side: SideName | None
    watch: Callable[[Step], object] | None
    oracle: Any
    max_degree: int
    digits: int
    limits: Limits


def side_of(problem: ProblemLike, side: SideName | None, limits: Limits = DEFAULT_LIMITS) -> Side:
    program = program_of(problem, limits)
    return program.side(chosen_side(program, side, "dual"))


def positive(epsilon: Any) -> Scalar:
    with located("epsilon"):
        exact = to_rational(epsilon)
    if exact <= 0:
        raise InputError(f"epsilon must be positive, not {exact}")
    return exact


class Job:
    """One side of a problem, and the options for running an algorithm on it."""

    def __init__(self, problem: ProblemLike, given: Options, papers_side: SideName = "dual") -> None:
        if unknown := sorted(set(given) - set(Options.__annotations__)):
            raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
        self._watch = given.get("watch")
        if self._watch is not None and not callable(self._watch):
            raise UsageError("watch must be a function")
        shared: dict[str, Any] = {key: value for key, value in given.items() if key not in ("side", "watch")}
        settings = Settings(**shared)
        program = program_of(problem, settings.limits)
        self._posed = program
        # While an algorithm runs, this has its data in the field of that run.
        self.own = program.side(chosen_side(program, given.get("side"), papers_side))
        self.options = replace(settings, side=self.own.name).question().options
        self._field: NumberField | None = None

    @staticmethod
    def continuing(earlier: Run | CertificateLike, given: Options) -> tuple[Job, SideProof]:
        """For an algorithm whose input is another's output, which is verified first."""
        limits = Settings(limits=given.get("limits", Settings.limits)).limits
        proof = checked_of(earlier.result if isinstance(earlier, Run) else earlier, limits).proof
        side = given.get("side")
        if side is None and isinstance(earlier, Run):
            side = earlier.side
        elif side is None and len(proof.sides) == 1:
            (side,) = proof.sides
        job = Job(problem_from(proof.program), given | {"side": side})
        if job.own.name not in proof.sides:
            raise InputError(f"the certificate says nothing of the {job.own.name} side")
        job._field, job.own = proof.field, proof.embedded.side(job.own.name)
        return job, proof.sides[job.own.name]

    def reduce(self, reducer: Callable[..., FacialReduction], *more: object) -> Run:
        """For facial reduction of the side."""
        return self.run(
            lambda scope: [witness_of(reducer(scope, self.own.program, self.own.name, *self._in_field(more)))]
        )

    def _in_field(self, nest: tuple[object, ...]) -> tuple[object, ...]:
        """Numbers of the problem's field, in that of the run."""
        return together((self.own, nest))[1]

    def run(self, algorithm: Callable[[Scope], Iterable[Witness]]) -> Run:
        """For an algorithm that gives ever stronger witnesses about the side."""
        return self.prove(lambda scope: ({self.own.name: claimed(self.own, w)} for w in algorithm(scope)))

    def prove(self, algorithm: Callable[[Scope], Iterable[Proofs]], about: Program | None = None) -> Run:
        """Check the last proofs given. If the algorithm stops short after some, `result.stopped` says why."""
        steps: list[Step] = []

        def record(step: inner.Step) -> None:
            steps.append(Step(step.algorithm, step.subject, step.kind, step.face, step))
            if self._watch:
                self._watch(steps[-1])

        def work(session: Session) -> Iterator[Proofs]:
            if self._field and session.field != self._field:
                raise UndecidedError("the answer needs a larger number field than the given certificate's")
            self.own = session.program.side(self.own.name)
            return iter(algorithm(session.scope(self.own.name)))

        latest, stopped = last_of(in_one_field(work, self.own.program, self.options, record, self._field))
        result = result_from(
            checked(about or self._posed, latest, self.options),
            Circumstances(self.options.limits, digits=self.options.digits, stopped=stopped),
        )
        return Run(result, self.own.name, tuple(steps), sum(step.kind == "oracle" for step in steps))
