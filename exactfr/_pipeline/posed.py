"""A problem as it was posed: the program, and what is known of where it came from."""

from __future__ import annotations

from typing import Any, NamedTuple

from exactfr._errors import UsageError
from exactfr._formats.rounding import UNKNOWN, Rounding
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.program import SIDES, Program, SideName


class Posed(NamedTuple):
    program: Program
    rounding: Rounding = UNKNOWN
    strict: Element | None = None  # what the face of a model's feasible point must span
    about: Any = None  # whatever the caller needs to present a result


def chosen_side(program: Program, side: SideName | None, without_model: SideName) -> SideName:
    """The side asked for, or else the model's."""
    if side is None:
        return program.model.side if program.model else without_model
    if side not in SIDES:
        raise UsageError("side must be primal or dual")
    return side
