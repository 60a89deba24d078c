"""Limits on work. Work is counted and not timed, so an answer does not depend on the machine."""

from __future__ import annotations

from math import isqrt


class TooHardError(Exception):
    """A limit was reached. The message completes "the symbolic oracle gave up: …"."""


class OutOfWorkError(TooHardError):
    """A larger budget might have been enough."""


class Budget:
    """A unit is roughly a microsecond. What is spent from a budget is spent from its parent too."""

    def __init__(self, units: int, parent: Budget | None = None) -> None:
        self.left, self._parent = units, parent

    def spend(self, units: int) -> None:
        if units > self.left:
            raise OutOfWorkError("the elimination is past its limit on work")
        if self._parent:
            self._parent.spend(units)
        self.left -= units

    def spend_on_products(self, products: int, bits: int) -> None:
        """Pay for so many products of integers of that size."""
        words = 1 + bits // 64
        self.spend(20 + products * (10 + words * isqrt(words)) // 200)
