"""`exactfr.export`."""

from __future__ import annotations

from typing import Literal

from exactfr import _export
from exactfr._api.calls import CertificateLike, checked_of
from exactfr._export import Exported
from exactfr._limits import DEFAULT_LIMITS, Limits

__all__ = ["Exported", "export"]


def export(
    certificate: CertificateLike, to: Literal["coq", "squares"], *, limits: Limits = DEFAULT_LIMITS
) -> Exported:
    """The proof as a Coq file, or as JSON with weighted squares. A certificate is verified first."""
    return _export.export(checked_of(certificate, limits), to)
