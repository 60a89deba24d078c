"""`explain` and `export`: a proof, written out for people or for a proof assistant."""

from __future__ import annotations

from typing import Literal, Protocol, runtime_checkable

from exactfr._api.arguments import CertificateLike, checked_of
from exactfr._api.result import Result
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._present import explain as _explain
from exactfr._present import export as _export


@runtime_checkable
class _HasResult(Protocol):
    @property
    def result(self) -> Result: ...


def explain(
    certificate: CertificateLike | _HasResult,
    format: Literal["text", "markdown", "latex"] = "text",
    *,
    full: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> str:
    """The proof as a person would write it. A certificate is verified first.

    A model's answer, or its result, is told in the model's names too. Unless `full`, large matrices are
    left out, long lists are cut short and long numbers are rounded.
    """
    given = certificate.result if isinstance(certificate, _HasResult) else certificate
    legend = given._circumstances.legend if isinstance(given, Result) else None
    return _explain.explain(checked_of(given, limits), format, full=full, legend=legend)


def export(
    certificate: CertificateLike,
    format: Literal["coq", "squares"],
    *,
    library: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> _export.Exported:
    """The proof as a Coq file, or as JSON with weighted squares. A certificate is verified first.

    With `library`, the Coq file loads the definitions that `exactfr install-coq` has compiled.
    """
    return _export.exported(checked_of(certificate, limits), format, library=library)
