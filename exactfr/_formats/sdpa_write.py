"""Writing sparse SDPA."""

from __future__ import annotations

from typing import cast

from flint import fmpq

from exactfr._formats.decimals import decimal_text
from exactfr._formats.sdpa_read import SDPA_MODEL
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.program import ModelSide, Program


def sdpa_lines(program: Program) -> list[str]:
    for index, (kind, _) in enumerate(program.cone):
        if kind not in ("psd", "nonneg"):
            # Splitting a free variable, or embedding a cone in a matrix, can change faces and statuses.
            raise UnsupportedError(f"block {index} is {kind}, which SDPA cannot hold: write CBF or JSON")
    lines = [
        str(len(program.b)),
        str(len(program.cone)),
        " ".join(str(size if kind == "psd" else -size) for kind, size in program.cone),
        " ".join(decimal_text(cast(fmpq, value)) for value in program.b),
    ]
    constant = {key: -value for key, value in program.c.items()}
    for number, matrix in enumerate((constant, *program.A)):
        # An explicit zero shows that the file was not cut short before its last matrix.
        if not matrix and number == len(program.b) and program.cone:
            matrix = {(0, 0, 0): ZERO}
        lines += (
            f"{number} {block + 1} {i + 1} {j + 1} {decimal_text(cast(fmpq, value))}"
            for (block, i, j), value in sorted(matrix.items())
        )
    return lines


def sdpa_model_note(program: Program) -> list[str]:
    """SDPA has neither a sense nor an offset, so the user is told how to get the model's value."""
    if program.model == SDPA_MODEL:
        return []
    side, sign, offset = program.model or ModelSide("primal", 1, ZERO)
    value = f"{'-' if sign > 0 else ''}v{f' + {offset}' if offset else ''}".replace("+ -", "- ")
    owner = "the model" if program.model else "the primal"
    role = "dual" if side == "primal" else "primal"
    return [f"{owner} is SDPA's {role}: if that has the value v, {owner} has {value}"]
