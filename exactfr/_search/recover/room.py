"""How far inside its cone an exact image is. Doubles settle the clear cases, which spares an exact test."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from exactfr._kernel.arithmetic.elements import Element, Part, parts
from exactfr._kernel.cones import Block, Face, OutsideError
from exactfr._search import tuning
from exactfr._search.presolve.entries import Floats, doubles


def block_in_doubles(block: Block, part: Part) -> Floats:
    near = np.zeros((block.size, block.size) if block.type == "psd" else block.size)
    if part:
        i, j = np.array(list(part)).T
        if block.type == "psd":
            near[i, j] = near[j, i] = doubles(part.values())
        else:
            near[i] = doubles(part.values())
    return near


def node_scales(block: Block, near: Floats) -> Floats:
    """An entry of the block is at most about the product of the scales of its row and its column."""
    if block.type == "psd":
        sizes = np.abs(np.diag(near))
    else:
        sizes = np.abs(near) if block.type == "nonneg" else np.full(block.size, np.abs(near).max())
    return np.sqrt(np.where(sizes > 0, sizes, 1))


def room(matrix: Floats, rank: int) -> float:
    """With a unit diagonal: the eigenvalue of that rank, or the least one if that is clearly negative."""
    scales = node_scales(Block("psd", len(matrix)), matrix)
    values = np.linalg.eigvalsh(matrix / scales / scales[:, None])
    return float(values[0] if values[0] < -max(values[-rank], tuning.SURE_ROOM) else values[-rank])


def is_interior(cone: Sequence[Block], image: Element) -> bool:
    """For a cone with no free or zero block."""
    by_block, unsettled = parts(image), []
    if len(by_block) < len(cone):
        return False
    for k, part in by_block.items():
        least = 0.0
        if cone[k].type == "psd" and cone[k].size > tuning.TINY_ORDER:
            with suppress(OverflowError, FloatingPointError), np.errstate(all="raise"):
                matrix = block_in_doubles(cone[k], part)
                if np.diag(matrix).min() > 1 / tuning.LARGEST_DOUBLE:  # so no entry that matters is lost
                    least = room(matrix, cone[k].size)
        if least < -tuning.SURE_ROOM:
            return False
        if least <= tuning.SURE_ROOM:
            unsettled.append(k)
    whole = Face.whole(cone).blocks
    try:
        return not any(whole[k].cut(by_block[k]).rank for k in unsettled)
    except OutsideError:
        return False
