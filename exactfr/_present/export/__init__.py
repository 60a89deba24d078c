"""Checked certificates in the forms that proof assistants take."""

from __future__ import annotations

from dataclasses import dataclass

from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.rules import Checked

FORMATS = ("coq", "squares")


@dataclass(frozen=True)
class Exported:
    """The text of a file, and the claims of the certificate that it does not prove."""

    text: str
    omitted: tuple[str, ...]


def export(checked: Checked, format: str) -> Exported:
    """The rational claims on status, bounds, value, attainment and unboundedness, with their proofs."""
    from exactfr._present.export.argument import argue
    from exactfr._present.export.coq import coq_file
    from exactfr._present.export.squares import squares_file

    if format not in FORMATS:
        raise InputError(f"the format must be one of {', '.join(FORMATS)}, not {format!r}")
    arguments, omitted = argue(checked)
    if not arguments:
        raise UnsupportedError(f"none of the claims can be exported: {'; '.join(omitted)}")
    write = coq_file if format == "coq" else squares_file
    return Exported(write(checked.proof.program, arguments, omitted), tuple(omitted))
