"""Size limits, which keep a small hostile file from taking the whole machine."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields

from exactfr._kernel.errors import InputError, LimitError


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that is read or derived. The manual's page on limits says what each one bounds."""

    # The defaults lie well above real use. They keep what a file can ask for to a few gigabytes.
    file_bytes: int = 2**28
    psd_order: int = 5_000  # such a matrix takes 400 MB when it is dense
    psd_entries: int = 50_000_000  # two of those
    total_size: int = 1_000_000
    constraints: int = 1_000_000
    digits: int = 1_000_000  # a fraction this long takes a second to reduce
    exponent: int = 100_000
    nesting: int = 100  # far below Python's limit on recursion
    field_degree: int = 64
    face_bits: int = 1_000_000
    nonzeros: int = 5_000_000  # each takes some 200 bytes as Python objects
    expanded_digits: int = 25_000
    field_bits: int = 2_000_000  # about a second of Sturm's method
    work: int = 3_000_000_000  # steps of about a nanosecond, for a small file: see `check_budget`

    def __post_init__(self) -> None:
        for limit in fields(self):
            value = getattr(self, limit.name)
            if type(value) is not int or value < 0:
                raise InputError(f"the limit {limit.name} must be an integer, 0 or more")

    def enforce(self, name: str, amount: int, what: str) -> None:
        """Refuse `what` if its `amount` is past the limit called `name`."""
        most = getattr(self, name)
        if amount > most:
            raise LimitError(f"{what} is past the limit {name}={most}")


DEFAULT_LIMITS = Limits()


@contextmanager
def collector_paused() -> Iterator[None]:
    """Checking makes many objects and no cycles, and each full collection walks the host's whole heap."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
