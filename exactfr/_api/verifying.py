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
from exactfr._api.problem import warn_about_data
from exactfr._api.result import Circumstances, Result, result_from
from exactfr._api.verdict import Verdict, proved
from exactfr._formats.files import checked_file
from exactfr._formats.opening import display_name, read_bytes
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.rules import Checked, check
from exactfr._kernel.verdict import check_document, is_statement_proof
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
    given = None if problem is None else problem_of(problem, limits)
    about = None if given is None else given._program
    document: Any = certificate.proof if isinstance(certificate, Verdict) else certificate
    is_a_file = isinstance(certificate, str | os.PathLike) and os.path.isfile(certificate)
    if is_a_file or isinstance(certificate, Source):
        data = certificate.data() if isinstance(certificate, Source) else read_bytes(certificate, limits)
        name, warnings = display_name(os.fspath(certificate)), list[str]()
        checked, document = checked_file(name, data, limits, about, warnings)
        for warning in warnings:
            warn_about_data(f"{name}: {warning}")
    elif is_statement_proof(document):
        checked = check_document(document := dict(document), limits, about)
    else:  # one of the library's own objects, or values that it takes for a certificate
        with naming(certificate):
            checked = check(proof_of(certificate, limits, given), limits)
    if not isinstance(checked, Checked):
        return proved(checked, document, limits)
    named = given or (certificate.problem if isinstance(certificate, Result) else None)
    return result_from(checked, Circumstances(limits, named._names if named else None))
