"""Checked certificates in the forms that proof assistants take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.program import SIDES
from exactfr._kernel.proof import Claim
from exactfr._kernel.rules import Checked

FORMATS = ("coq", "squares")


@dataclass(frozen=True)
class Exported:
    """The text of a file, and the claims of the certificate that it does not prove."""

    text: str
    omitted: tuple[str, ...]


def written(checked: Checked, rational: Checked | None, format: str, library: bool) -> Exported:
    """The claims on status, bounds, value, attainment and unboundedness that `rational` still proves."""
    from exactfr._present.export.argument import argue
    from exactfr._present.export.coq import coq_file
    from exactfr._present.export.squares import squares_file

    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    if library and format != "coq":
        raise InputError(f"only the format coq has a library, not {format}")
    omitted = tuple(_omitted(checked, rational))
    arguments = argue(rational) if rational else []
    if not arguments:
        raise UnsupportedError(f"none of the claims can be exported: {'; '.join(omitted)}")
    if format == "coq":
        return Exported(coq_file(checked.proof.program, arguments, omitted, library), omitted)
    return Exported(squares_file(checked.proof.program, arguments, omitted), omitted)


def _omitted(checked: Checked, rational: Checked | None) -> Iterator[str]:
    for side in (side for side in SIDES if side in checked.proof.sides):
        claimed = _names(checked.proof.sides[side].claim)
        kept = _names(rational.proof.sides[side].claim) if rational and side in rational.proof.sides else []
        bounds = " and ".join(name for name in kept if name.endswith("_bound"))
        for name in claimed:
            if name in ("face", "singularity_degree"):
                yield f"{side} {name}"
            elif name not in kept:
                instead = f"; see its {bounds}" if name == "value" and bounds else ""
                yield f"{side} {name} (it rests on irrational numbers{instead})"


def _names(claim: Claim) -> list[str]:
    low, high = claim.bounds or (None, None)
    parts = {"status": claim.status, "lower_bound": low, "upper_bound": high} | vars(claim)
    return [name for name, part in parts.items() if part is not None and name != "bounds"]
