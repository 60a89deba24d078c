"""Checked certificates in the forms that proof assistants take."""

from __future__ import annotations

from typing import NamedTuple

from exactfr._check import Checked
from exactfr._errors import InputError, UnsupportedError

TARGETS = ("coq", "squares")


class Exported(NamedTuple):
    """The text of a file, and the claims of the certificate that it does not prove."""

    text: str
    omitted: tuple[str, ...]


def export(checked: Checked, to: str) -> Exported:
    """The rational claims on status, bounds, value, attainment and unboundedness, with their proofs."""
    from exactfr._export.argument import argue
    from exactfr._export.coq import coq_file
    from exactfr._export.squares import squares_file

    if to not in TARGETS:
        raise InputError(f"cannot export to {to!r}: the targets are {' and '.join(TARGETS)}")
    arguments, omitted = argue(checked)
    if not arguments:
        raise UnsupportedError(f"none of the claims can be exported: {'; '.join(omitted)}")
    write = coq_file if to == "coq" else squares_file
    return Exported(write(checked.proof.program, arguments, omitted), tuple(omitted))
