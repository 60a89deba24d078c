"""Size limits, which keep a small hostile file from taking the whole machine."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, fields

from exactfr._kernel.errors import InputError, LimitError


@dataclass(frozen=True, kw_only=True)
class Limits:
    """The most that is read or derived. The defaults lie well above real use."""

    file_bytes: int = 2**28
    psd_order: int = 5_000
    psd_entries: int = 50_000_000
    total_size: int = 1_000_000
    constraints: int = 1_000_000
    digits: int = 1_000_000
    exponent: int = 100_000
    nesting: int = 100
    field_degree: int = 64
    face_bits: int = 1_000_000
    nonzeros: int = 5_000_000
    expanded_digits: int = 25_000
    field_bits: int = 2_000_000

    def __post_init__(self) -> None:
        for limit in fields(self):
            if type(value := getattr(self, limit.name)) is not int or value < 0:
                raise InputError(f"the limit {limit.name} must be an integer, 0 or more")

    def enforce(self, name: str, amount: int, what: str) -> None:
        """Refuse `what` if its `amount` is past the limit called `name`."""
        if amount > (most := getattr(self, name)):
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
