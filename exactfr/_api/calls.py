"""The former home of these names."""

from exactfr._api.arguments import CertificateLike, ProblemLike, checked_of, load, program_of
from exactfr._api.solving import approach, solve, verify

__all__ = [
    "CertificateLike",
    "ProblemLike",
    "approach",
    "checked_of",
    "load",
    "program_of",
    "solve",
    "verify",
]
