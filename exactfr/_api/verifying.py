"""`verify`. It imports no search code."""

from __future__ import annotations

import os
from typing import Any, overload

from exactfr._api.arguments import (
    CertificateLike,
    ProblemLike,
    naming,
    problem_of,
    proof_of,
    within_reach,
)
from exactfr._api.result import Circumstances, Result, result_from
from exactfr._api.verdict import Verdict, verdict_of
from exactfr._formats.files import is_statement_proof, statement_proof_in
from exactfr._formats.opening import read_bytes
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.rules import check
from exactfr._run.tasks import Source
from exactfr._run.worker import call


@overload
def verify(certificate: Verdict, *, time_limit: float | None = None, limits: Limits = ...) -> Verdict: ...
@overload
def verify(
    certificate: CertificateLike,
    *,
    problem: ProblemLike | None = None,
    time_limit: float | None = None,
    limits: Limits = ...,
) -> Result: ...
def verify(
    certificate: CertificateLike | Verdict,
    *,
    problem: ProblemLike | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Result | Verdict:
    """Check a certificate. Raises InvalidCertificateError if it is invalid, or is not about `problem`.

    A statement's proof gives a Verdict. With a time limit, reading and checking are done in a child process.
    """
    certificate, problem = within_reach(certificate, limits), within_reach(problem, limits)
    return call(_verified, certificate, problem, limits, time_limit=time_limit)


def _verified(certificate: Any, problem: ProblemLike | None, limits: Limits) -> Result | Verdict:
    document = certificate.proof if isinstance(certificate, Verdict) else certificate
    if isinstance(certificate, str | os.PathLike) and os.path.isfile(certificate):
        document = statement_proof_in(read_bytes(certificate, limits), limits)
    if isinstance(certificate, Source):
        document = statement_proof_in(certificate.data(), limits)
    if is_statement_proof(document):
        with naming(certificate):
            return verdict_of(document, limits, problem is not None)
    given = None if problem is None else problem_of(problem, limits)
    named = given or (certificate.problem if isinstance(certificate, Result) else None)
    with naming(certificate):
        checked = check(proof_of(certificate, limits, given), limits)
    return result_from(checked, Circumstances(limits, named._names if named else None))
