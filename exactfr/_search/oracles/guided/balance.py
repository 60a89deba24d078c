"""A diagonal congruence by powers of 2, for data whose sizes differ by more than a path should cover."""

from __future__ import annotations

import numpy as np

from exactfr._algebra.data import longest_bits
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.program import Program
from exactfr._search.oracles.guided.layout import Array, power_of_two
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.recover.recognise import magnitude

_TOLERABLE_BITS = 128
_MOST_UNKNOWNS = 2000


def balance(program: Program) -> Reduced:
    """For a homogeneous standard program: least squares on the logarithms of its entries."""
    if longest_bits(program) < _TOLERABLE_BITS / 2:
        return Reduced(program)
    rows = len(program.A)
    starts = np.cumsum([rows, *(block.size for block in program.cone)]).tolist()
    if starts[-1] > _MOST_UNKNOWNS:
        return Reduced(program)
    # An entry is scaled by its constraint's power of 2, and by those of its row and its column.
    unknowns = np.array(
        [(row, starts[k] + i, starts[k] + j) for row, member in enumerate(program.A) for k, i, j in member]
    )
    sizes = np.array([magnitude(approximate(q, 1)) for member in program.A for q in member.values()])
    normal, right = np.zeros((starts[-1], starts[-1])), np.zeros(starts[-1])
    np.add.at(normal, (unknowns[:, :, None], unknowns[:, None, :]), 1)
    np.add.at(right, unknowns, -sizes[:, None])
    exponents = np.rint(np.linalg.lstsq(normal, right, rcond=1e-11)[0]).astype(np.int64)
    before, after = (_spread(unknowns[:, 0], s) for s in (sizes, sizes + exponents[unknowns].sum(axis=1)))
    if before < max(_TOLERABLE_BITS, 2 * after):
        return Reduced(program)

    def scaled(element: Element) -> Element:
        return {
            (k, i, j): q * power_of_two(exponents[starts[k] + i] + exponents[starts[k] + j])
            for (k, i, j), q in element.items()
        }

    return Reduced(Program(program.cone, {}, list(map(scaled, program.A)), program.b), lambda x, _: scaled(x))


def _spread(rows: Array, sizes: Array) -> int:
    """The widest range of sizes within one constraint."""
    return max(int(np.ptp(part)) for part in np.split(sizes, np.flatnonzero(np.diff(rows)) + 1))
