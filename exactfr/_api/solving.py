"""solve, verify and approach."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, Literal

from exactfr._api.algebraic import to_rational
from exactfr._api.arguments import CertificateLike, ProblemLike, checked_of, problem_of, proof_of
from exactfr._api.problem import Problem, Snap
from exactfr._api.result import Circumstances, Result, Sample, checked_again, result_from
from exactfr._api.settings import MAX_DEGREE, Settings
from exactfr._errors import TimeLimitError, UndecidedError
from exactfr._kernel.errors import located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program, SideName
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import Checked, check
from exactfr._present.report.numbers import DIGITS
from exactfr._run.news import listening, tell
from exactfr._run.resources import checked_time_limit


def solve(
    problem: ProblemLike,
    *,
    side: Literal["primal", "dual", "both"] = "both",
    status_only: bool = False,
    degree: bool = False,
    digits: int = DIGITS,
    snap: Snap = False,
    oracle: Any = "auto",
    max_degree: int = MAX_DEGREE,
    method: str | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
    progress: Callable[[str], None] | None = None,
) -> Result:
    """Prove each side's status, minimal face, and value or unboundedness.

    If search stops short, the result holds what was proved, and `result.stopped` says why. If nothing
    was proved, UndecidedError or TimeLimitError is raised. With a time limit, the work is done in a
    child process, and its last result is checked once more in this one.
    """
    settings = Settings(
        side=side,
        status_only=status_only,
        degree=degree,
        digits=digits,
        oracle=oracle,
        max_degree=max_degree,
        method=method,
        limits=limits,
    )
    time_limit = checked_time_limit(time_limit)
    given = problem_of(problem, limits, snap)
    circumstances = Circumstances(limits, given._names, digits, snap_report=given._snap_report)
    if time_limit is None:
        stages: Iterator[Checked | Proof] = settings.stages(given._program, progress, partial_results=False)
    else:
        stages = _stages_in_child(given._program, settings, time_limit, progress)
    best = None
    try:
        for best in stages:  # noqa: B007
            pass
    except (UndecidedError, TimeLimitError) as error:
        if best is None:
            raise
        circumstances = circumstances._replace(stopped=error.with_traceback(None))
    assert best is not None
    return checked_again(best, circumstances) if isinstance(best, Proof) else result_from(best, circumstances)


def _stages_in_child(
    program: Program, settings: Settings, time_limit: float, progress: Callable[[str], None] | None
) -> Iterator[Proof]:
    from exactfr._run.worker import Worker

    with Worker() as worker, listening(lambda _, text: progress(text) if progress else None):
        yield from worker.run(_proofs, program, settings, time_limit=time_limit)


def _proofs(program: Program, settings: Settings) -> Iterator[Proof]:
    return (checked.proof for checked in settings.stages(program, partial(tell, "progress")))


def verify(
    certificate: CertificateLike,
    *,
    problem: ProblemLike | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Result:
    """Check a certificate. Raises InvalidCertificateError if it is invalid, or is not about `problem`.

    With a time limit, the check runs in a child process first, and again here only if it passed in time.
    """
    given = None if problem is None else problem_of(problem, limits)
    named = given or (certificate.problem if isinstance(certificate, Result) else None)
    if time_limit is not None:
        from exactfr._run.worker import call

        if isinstance(certificate, Result):
            certificate = certificate.to_json()  # pickling the result itself would check it, unasked
        proof = call(_passing_proof, certificate, given, limits, time_limit=time_limit)
    else:
        proof = proof_of(certificate, limits, given)
    return result_from(check(proof, limits), Circumstances(limits, named._names if named else None))


def _passing_proof(certificate: CertificateLike, problem: Problem | None, limits: Limits) -> Proof:
    return check(proof_of(certificate, limits, problem), limits).proof


def approach(
    certificate: CertificateLike,
    epsilon: Any,
    *,
    side: SideName | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Sample:
    """An exact point that is ε-optimal, ε-feasible, or past -1/ε in cost on an unbounded side.

    It comes from the certificate alone. `sample.result` is that certificate with the point added.
    """
    from exactfr._run.worker import call

    with located("epsilon"):
        exact = to_rational(epsilon)
    known = certificate._circumstances if isinstance(certificate, Result) else Circumstances()
    name, index, proof = call(_approached, certificate, side, exact, limits, time_limit=time_limit)
    result = checked_again(proof, known._replace(limits=limits))
    return (result.primal if name == "primal" else result.dual).samples[index]


def _approached(
    certificate: CertificateLike, side: SideName | None, epsilon: Any, limits: Limits
) -> tuple[SideName, int, Proof]:
    from exactfr._api.approaching import approach_side

    name, (sample,), checked = approach_side(checked_of(certificate, limits), side, [epsilon], limits)
    return name, checked.proof.sides[name].witness.samples.index(sample), checked.proof
