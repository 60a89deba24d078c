"""`exactfr.explain`."""

from __future__ import annotations

from typing import Literal

from exactfr._api.calls import CertificateLike, checked_of
from exactfr._export import explain as inner
from exactfr._limits import DEFAULT_LIMITS, Limits


def explain(
    certificate: CertificateLike,
    format: Literal["text", "markdown", "latex"] = "text",
    *,
    full: bool = False,
    limits: Limits = DEFAULT_LIMITS,
) -> str:
    """The proof as a person would write it. A certificate is verified first.

    Unless `full`, large matrices are left out, long lists are cut short and long numbers are rounded.
    """
    return inner.explain(checked_of(certificate, limits), format, full=full)
