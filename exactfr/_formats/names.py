"""What a file calls the parts of its problem, for reports."""

from __future__ import annotations

from typing import Literal, NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Key


class MpsRestriction(NamedTuple):
    """One side of a row, or one bound of a column. Both are an equation if their ends agree."""

    kind: Literal["row", "bound"]
    name: str
    relation: Literal["=", ">=", "<="]
    end: fmpq


class MpsNames(NamedTuple):
    """What the file calls each entry of y, and each entry of c - A*y."""

    columns: list[str]
    restrictions: dict[Key, MpsRestriction]


class FileNames(NamedTuple):
    """Those of the side that `model` names and of the opposite side, and an MPS file's own."""

    model: str
    opposite: str
    mps: MpsNames | None = None
