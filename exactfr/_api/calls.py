"""load, solve, verify and approach."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterator, Mapping
from typing import Any, Literal, TypeAlias

from exactfr._api.convert import to_rational
from exactfr._api.problem import (
    Certificate,
    Path,
    Problem,
    Snap,
    certificate_from,
    problem_from,
    snap_tolerance,
    warn_about_data,
)
from exactfr._api.result import Circumstances, Result, Sample, checked_again, result_from
from exactfr._api.settings import MAX_DEGREE, Settings
from exactfr._errors import TimeLimitError, UndecidedError, UsageError
from exactfr._formats.files import read_file, side_names
from exactfr._formats.snap import snap_program
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program, SideName
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._present.report.numbers import DIGITS
from exactfr._run.resources import checked_time_limit

CertificateLike: TypeAlias = Certificate | Result | Mapping[str, Any] | Path
ProblemLike: TypeAlias = Problem | CertificateLike  # a certificate serves as its problem


def load(path: Path, *, snap: Snap = False, limits: Limits = DEFAULT_LIMITS) -> Problem | Certificate:
    """Read a problem (JSON, SDPA, CBF or SeDuMi) or a certificate, exactly. A certificate is not verified.

    With `snap` (True, or a tolerance), a problem's rounded numbers become the fractions they stand for.
    """
    if not isinstance(path, str | os.PathLike):
        raise UsageError(f"expected a path, not {type(path).__name__}")
    if isinstance(path, str) and path.lstrip().startswith("{") and '"' in path and not os.path.exists(path):
        raise UsageError("expected a path: for JSON text, use Problem.from_json or Certificate")
    content, kind, warnings, snapped = read_file(path, snap=snap_tolerance(snap), limits=limits)
    for warning in warnings:
        warn_about_data(warning)
    if isinstance(content, Proof):
        return certificate_from(content)
    return problem_from(content, side_names(kind), None if snapped is None else str(snapped))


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
    given = _problem_of(problem, limits, snap)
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
    if best is None:
        raise UndecidedError("nothing was proved")
    return checked_again(best, circumstances) if isinstance(best, Proof) else result_from(best, circumstances)


def _stages_in_child(
    program: Program, settings: Settings, time_limit: float, progress: Callable[[str], None] | None
) -> Iterator[Proof]:
    from exactfr._run.child import tell_parent
    from exactfr._run.worker import Worker

    with Worker() as worker:
        tell = tell_parent if progress else None
        yield from worker.run(_proofs, program, settings, tell, time_limit=time_limit, listener=progress)


def _proofs(program: Program, settings: Settings, progress: Callable[[str], None] | None) -> Iterator[Proof]:
    return (checked.proof for checked in settings.stages(program, progress))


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
    given = None if problem is None else _problem_of(problem, limits)
    named = given or (certificate.problem if isinstance(certificate, Result) else None)
    if time_limit is not None:
        from exactfr._run.worker import call

        if isinstance(certificate, Result):
            certificate = certificate.to_json()  # pickling the result itself would check it, unasked
        proof = call(_passing_proof, certificate, given, limits, time_limit=time_limit)
    else:
        proof = _proof_about(certificate, given, limits)
    return result_from(check(proof, limits), Circumstances(limits, named._names if named else None))


def _passing_proof(certificate: CertificateLike, problem: Problem | None, limits: Limits) -> Proof:
    return check(_proof_about(certificate, problem, limits), limits).proof


def _proof_about(certificate: CertificateLike, problem: Problem | None, limits: Limits) -> Proof:
    """Every way in leads through the reader, which alone settles questions of shape."""
    found: object = certificate
    if isinstance(found, Result):
        found = found.to_json()
    if isinstance(found, Mapping):
        found = Certificate(found, limits=limits)
    elif isinstance(found, str | os.PathLike):
        found = load(found, limits=limits)
    if not isinstance(found, Certificate):
        raise InputError(f"expected a certificate, not {type(found).__name__}")
    if problem is not None:
        check_same_problem(found._proof.program, problem._program)
    return found._proof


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


def _problem_of(problem: object, limits: Limits, snap: Snap = False) -> Problem:
    if isinstance(problem, str | os.PathLike):
        problem = load(problem, snap=snap, limits=limits)
        if isinstance(problem, Problem):
            return problem
    elif isinstance(problem, Mapping):
        problem = Problem.from_json(problem, limits=limits)
    if isinstance(problem, Certificate | Result):
        problem = problem.problem
    if not isinstance(problem, Problem):
        raise InputError(f"expected a problem, not {type(problem).__name__}")
    if (tolerance := snap_tolerance(snap)) is None:
        return problem
    program, moved = snap_program(problem._program, tolerance)
    return problem_from(program, problem._names, str(moved))


def program_of(problem: ProblemLike, limits: Limits = DEFAULT_LIMITS) -> Program:
    return _problem_of(problem, limits)._program


def checked_of(result: CertificateLike, limits: Limits = DEFAULT_LIMITS) -> Checked:
    """Anything but a Result is verified first."""
    return (result if isinstance(result, Result) else verify(result, limits=limits))._checked
