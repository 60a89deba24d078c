"""The blocks whose cones are polyhedral."""

from __future__ import annotations

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Block

_LARGEST_POLYHEDRAL = {"psd": 1, "soc": 2, "rsoc": 2}


def is_polyhedral(block: Block) -> bool:
    return block.size <= _LARGEST_POLYHEDRAL.get(block.type, block.size)


def generators(index: int, block: Block) -> list[Element]:
    """Elements whose nonnegative combinations are a polyhedral block's cone."""
    keys = [(index, i, i) for i in range(block.size)]
    if block == Block("soc", 2):
        return [{keys[0]: ONE, keys[1]: sign} for sign in (ONE, -ONE)]
    signs = {"free": [ONE, -ONE], "zero": []}.get(block.type, [ONE])
    return [{key: sign} for key in keys for sign in signs]
