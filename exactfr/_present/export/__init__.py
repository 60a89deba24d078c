"""Checked certificates in the forms that proof assistants take."""

from __future__ import annotations

from dataclasses import dataclass

from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.program import SIDES
from exactfr._kernel.rules import Checked

FORMATS = ("coq", "squares")


@dataclass(frozen=True)
class Exported:
    """The text of a file, and the claims of the certificate that it does not prove."""

    text: str
    omitted: tuple[str, ...]


def exported(checked: Checked, format: str, *, library: bool = False) -> Exported:
    """Every claim but those on the face and the singularity degree."""
    from exactfr._present.export.argument import argue
    from exactfr._present.export.coq import coq_file
    from exactfr._present.export.squares import squares_file

    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    if library and format != "coq":
        raise InputError(f"only the format coq has a library, not {format}")
    proof = checked.proof
    omitted = tuple(
        f"{side} {name}"
        for side in SIDES
        for name in ("face", "singularity_degree")
        if side in proof.sides and getattr(proof.sides[side].claim, name) is not None
    )
    if not (arguments := argue(checked)):
        raise UnsupportedError(f"none of the claims can be exported: {'; '.join(omitted)}")
    if format == "coq":
        return Exported(coq_file(proof, arguments, omitted, library), omitted)
    return Exported(squares_file(proof, arguments, omitted), omitted)
