"""What every reader demands of a cone before it allocates anything."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError
from exactfr._kernel.limits import Limits


def checked_block(kind: str, size: int, limits: Limits) -> Block:
    if size < (least := 2 if kind == "rsoc" else 1):
        raise InputError(f"a {kind} block has size {least} or more, not {size}")
    limits.enforce("psd_order" if kind == "psd" else "total_size", size, f"a {kind} block of size {size}")
    return Block(kind, size)


def check_cone(cone: Sequence[Block], limits: Limits) -> None:
    limits.enforce("total_size", sum(size for _, size in cone), "the sum of the blocks' sizes")
    entries = sum(size * size for kind, size in cone if kind == "psd")
    limits.enforce("psd_entries", entries, "the number of entries in the psd blocks")
