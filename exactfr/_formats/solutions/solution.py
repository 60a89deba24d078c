"""An approximate x and y, in the signs and the block order of the pair."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from math import isfinite, log10
from typing import TypeAlias

from flint import fmpq

from exactfr._formats.tokens import TextNumbers
from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.arithmetic.numbers import ZERO, parse_rational
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.program import Program, SideName, Vector

Near: TypeAlias = float | fmpq

_LARGEST = fmpq(10) ** 308
DOUBLE_DIGITS = 16
_BITS_PER_DIGIT = 8  # over twice what a digit holds
# CSDP prints a double with 19 digits, and nobody prints one with more by default.
_MOST_DIGITS_OF_A_DOUBLE = 19


@dataclass(frozen=True)
class Solution:
    x: dict[Key, Near] | None
    y: list[Near] | None
    stated: Mapping[SideName, Near] = field(default_factory=dict)  # objectives that the file gives
    printed: int | None = None  # the digits of each entry, where the file has one format for all
    denies_optimum: bool = False  # the file says that the problem is infeasible or unbounded

    @cached_property
    def digits(self) -> int:
        """Of the longest entry."""
        if self.printed is not None:
            return self.printed
        exact = (q for side in self.vectors for q in self._entries(side) if type(q) is fmpq)
        return max(DOUBLE_DIGITS, int(max((q.p.bit_length() for q in exact), default=0) * log10(2)))

    @property
    def is_multiprecision(self) -> bool:
        return self.digits > _MOST_DIGITS_OF_A_DOUBLE

    def is_exact(self, side: SideName) -> bool:
        """Whether the side's vector is given in short exact numbers."""
        return not self.is_multiprecision and all(type(q) is fmpq or not q for q in self._entries(side))

    def _entries(self, side: SideName) -> Iterable[Near]:
        vector = self.vectors[side]
        return vector if isinstance(vector, list) else vector.values()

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
        return self.worked_out_objective(program, side)

    def worked_out_objective(self, program: Program, side: SideName) -> fmpq:
        if isinstance(vector := self.vectors[side], list):
            terms = [(b, vector[i]) for i, b in program.sparse_b.items()]
        else:
            terms = [(c if k[1] == k[2] else 2 * c, vector[k]) for k, c in program.c.items() if k in vector]
        total = sum((q * as_written(number) for q, number in terms), ZERO)
        return approximate(total, _BITS_PER_DIGIT * self.digits)  # irrational data give an irrational total


def as_written(number: Near) -> fmpq:
    """A double stands for its shortest decimal."""
    return number if isinstance(number, fmpq) else parse_rational(repr(number))


def within_range(number: Near) -> Near:
    if isinstance(number, float) and not isfinite(number):
        raise InputError("NaN and infinity are not allowed: the solver has probably failed")
    if isinstance(number, fmpq) and abs(number) > _LARGEST:
        raise UnsupportedError("a number is beyond the range of doubles")
    return number


def number_in(text: str) -> Near:
    """A double, unless the text has more digits than that."""
    if len(text) > _MOST_DIGITS_OF_A_DOUBLE and significant_digits(text) > _MOST_DIGITS_OF_A_DOUBLE:
        return within_range(TextNumbers(DEFAULT_LIMITS)[text])
    try:
        if isfinite(number := float(text)):
            return number
    except ValueError:
        pass
    return float(within_range(TextNumbers(DEFAULT_LIMITS)[text]))


def significant_digits(text: str) -> int:
    mantissa = text.lower().replace("d", "e").partition("e")[0].lstrip("+-0.")
    return len(mantissa) - ("." in mantissa)


def require_sdpa_cone(program: Program, solver: str) -> None:
    for index, (kind, _) in enumerate(program.cone):
        if kind not in ("psd", "nonneg"):
            raise InputError(
                f"{solver} cannot have solved this problem as it stands: block {index} is {kind}. "
                "Give the SDPA file that it read"
            )
