"""The work of checking one conic certificate, charged before it is done.

The unit is a step: about a nanosecond, as estimated from counts and from the lengths of numbers. No clock
is read, so a file fares alike on every machine. A charge can only refuse a file. It takes no part in a proof.

What is charged is whatever can outgrow the square of the file's size: dense matrices made from sparse
ones, elimination, arithmetic in a number field, and walks over a whole block. Outside `metered`, as when
search borrows the kernel's arithmetic, a charge does nothing.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from math import isqrt

from exactfr._kernel.errors import LimitError

# Measured with python-flint 0.9. A step also stands for at most a quarter of a byte that is allocated.
OPERATION = 700  # to multiply and add short fractions, from Python
ENTRY = 300  # to put a short number into a dense matrix, or take it out
_WORD_BITS = 64

# A larger file may take longer, by the square of its size. At this size the allowance has doubled. That
# leaves room for any dense matrix that is written out, and for sparse ones whose factors fill in.
_SMALL_FILE_BYTES = 20_000


def fraction_cost(bits: int, other_bits: int) -> int:
    """Of an operation on two fractions of these lengths. Most of it is a greatest common divisor."""
    return OPERATION + 100 * _word_products(bits, other_bits)


def integer_cost(bits: int, other_bits: int) -> int:
    """Of one product of integers, inside a loop of FLINT's."""
    return 3 + 3 * _word_products(bits, other_bits)


def _word_products(bits: int, other_bits: int) -> int:
    """Fast multiplication takes about n^1.5 products for n words, and takes a longer factor in pieces."""
    longer = max(bits, other_bits) // _WORD_BITS
    shorter = min(bits, other_bits) // _WORD_BITS
    return longer * isqrt(shorter + 1)


class _Budget:
    def __init__(self, limit: int, file_bytes: Iterator[int]) -> None:
        self.limit = limit
        self.spent = 0
        self._uncounted_bytes = file_bytes
        self._counted_bytes = 0

    @property
    def allowance(self) -> int:
        return self.limit + self.limit * self._counted_bytes**2 // _SMALL_FILE_BYTES**2

    def has_room_for(self, cost: int) -> bool:
        """The file is measured only as far as is needed, which for most checks is not at all."""
        if self.spent + cost <= self.limit:
            return True
        while self.spent + cost > self.allowance:
            more = next(self._uncounted_bytes, None)
            if more is None:
                return False
            self._counted_bytes += more
        return True


_current: ContextVar[_Budget | None] = ContextVar("budget", default=None)


@contextmanager
def metered(limit: int, file_bytes: Iterator[int]) -> Iterator[None]:
    """Count the charges that are made meanwhile, in this thread, against the limit `work`.

    `file_bytes` adds up to the size of the file.
    """
    token = _current.set(_Budget(limit, file_bytes))
    try:
        yield
    finally:
        _current.reset(token)


def is_metered() -> bool:
    """If not, there is no need to work out a cost."""
    return _current.get() is not None


def is_affordable(cost: int) -> bool:
    budget = _current.get()
    return budget is None or budget.has_room_for(cost)


def charge(cost: int) -> None:
    """Pay for work that is about to be done. Raises LimitError if there is no room for it."""
    budget = _current.get()
    if budget is None:
        return
    if not budget.has_room_for(cost):
        raise LimitError(
            f"the work of the check, for a file of this size, is past the limit work={budget.limit}"
        )
    budget.spent += cost
