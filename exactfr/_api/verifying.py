"""`verify`. It imports no search code."""

from __future__ import annotations

from exactfr._api.arguments import (
    CertificateLike,
    ProblemLike,
    naming,
    problem_of,
    proof_of,
    within_reach,
)
from exactfr._api.result import Circumstances, Result, result_from
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.rules import check
from exactfr._run.worker import call


def verify(
    certificate: CertificateLike,
    *,
    problem: ProblemLike | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Result:
    """Check a certificate. Raises InvalidCertificateError if it is invalid, or is not about `problem`.

    With a time limit, reading and checking are done in a child process.
    """
    certificate, problem = within_reach(certificate, limits), within_reach(problem, limits)
    return call(_verified, certificate, problem, limits, time_limit=time_limit)


def _verified(certificate: CertificateLike, problem: ProblemLike | None, limits: Limits) -> Result:
    given = None if problem is None else problem_of(problem, limits)
    named = given or (certificate.problem if isinstance(certificate, Result) else None)
    with naming(certificate):
        checked = check(proof_of(certificate, limits, given), limits)
    return result_from(checked, Circumstances(limits, named._names if named else None))
