"""Limits on work. Work is counted and not timed, so an answer does not depend on the machine."""

from __future__ import annotations

from collections.abc import Iterable
from math import isqrt

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._search import tuning


class TooHardError(Exception):
    """A limit was reached. The message completes "the symbolic oracle gave up: …"."""


class OutOfWorkError(TooHardError):
    """A larger budget might have been enough."""


class SymbolicBudget:
    """A unit is roughly a microsecond. What is spent from a budget is spent from its parent too."""

    def __init__(self, units: int, parent: SymbolicBudget | None = None) -> None:
        self.left, self._parent = units, parent

    def spend(self, units: int) -> None:
        if units > self.left:
            raise OutOfWorkError("the elimination is past its limit on work")
        if self._parent:
            self._parent.spend(units)
        self.left -= units

    def spend_on_products(self, products: int, bits: int) -> None:
        """Pay for so many products of integers of that size."""
        words = _words(bits)
        self.spend(20 + products * (10 + words * isqrt(words)) // 200)

    def spend_on_inverses(self, inverses: int, degree: int, bits: int) -> None:
        """Pay for so many inverses in a number field, whose cost is quadratic in a number's length."""
        self.spend(inverses * (degree * _words(bits)) ** 2 // 5)


def height(numbers: Iterable[Scalar]) -> int:
    """The bits of the longest numerator or denominator."""
    return max((q.height_bits() for q in numbers), default=0)


def _words(bits: int) -> int:
    if bits > tuning.SYMBOLIC_MOST_BITS:
        raise TooHardError(f"the elimination needs numbers of more than {tuning.SYMBOLIC_MOST_BITS} bits")
    return 1 + bits // 64
