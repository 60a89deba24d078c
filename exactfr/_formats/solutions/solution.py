"""An approximate x and y, in the signs and the block order of the pair."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from math import isfinite
from typing import TypeAlias

from flint import fmpq

from exactfr._formats.tokens import TextNumbers
from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.arithmetic.numbers import ZERO, parse_rational
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.program import Program, SideName, Vector

Near: TypeAlias = float | fmpq

_LARGEST = fmpq(10) ** 308


@dataclass(frozen=True)
class Solution:
    x: dict[Key, Near] | None
    y: list[Near] | None
    stated: Mapping[SideName, float] = field(default_factory=dict)  # objectives that the file gives
    digits: int = 16  # to which the entries are printed

    @property
    def vectors(self) -> dict[SideName, dict[Key, Near] | list[Near]]:
        both: dict[SideName, dict[Key, Near] | list[Near] | None] = {"primal": self.x, "dual": self.y}
        return {side: vector for side, vector in both.items() if vector is not None}

    def exact(self, side: SideName) -> Vector:
        vector = self.vectors[side]
        if isinstance(vector, list):
            return list(map(as_written, vector))
        return {key: as_written(number) for key, number in vector.items() if number}

    def objective(self, program: Program, side: SideName) -> fmpq:
        """What the solver takes the side's value to be."""
        if side in self.stated:
            return as_written(self.stated[side])
        if isinstance(vector := self.vectors[side], list):
            terms = [(b, vector[i]) for i, b in program.sparse_b.items()]
        else:
            terms = [(c if k[1] == k[2] else 2 * c, vector[k]) for k, c in program.c.items() if k in vector]
        total = sum((q * as_written(number) for q, number in terms), ZERO)
        assert isinstance(total, fmpq)
        return total


def as_written(number: Near) -> fmpq:
    """A double stands for its shortest decimal."""
    return number if isinstance(number, fmpq) else parse_rational(repr(number))


def within_range(number: Near) -> Near:
    if isinstance(number, float) and not isfinite(number):
        raise InputError("NaN and infinity are not allowed: the solver has probably failed")
    if isinstance(number, fmpq) and abs(number) > _LARGEST:
        raise UnsupportedError("a number is beyond the range of doubles")
    return number


def double(text: str) -> float:
    try:
        if isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    return float(within_range(TextNumbers(DEFAULT_LIMITS)[text]))


def require_sdpa_cone(program: Program, solver: str) -> None:
    for index, (kind, _) in enumerate(program.cone):
        if kind not in ("psd", "nonneg"):
            raise InputError(
                f"{solver} cannot have solved this problem as it stands: block {index} is {kind}. "
                "Give the SDPA file that it read"
            )
