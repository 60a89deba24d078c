"""How large a program is, which decides the path that it takes first."""

from __future__ import annotations

from exactfr._algebra.data import entries_of
from exactfr._kernel.program import Program
from exactfr._search import tuning


def dense_size(program: Program) -> int:
    """The entries of the rescaled path's rows. Each coordinate of a second-order cone adds a row."""
    curved = sum(block.size for block in program.cone if block.type in ("soc", "rsoc"))
    rows = len(program.A) + curved + tuning.ROWS_OF_OVERHEAD
    return rows * (sum(map(entries_of, program.cone)) + 2 * curved)


def is_large(program: Program) -> bool:
    """Whether the sparse path is the quicker one."""
    size = dense_size(program)
    if size <= tuning.MIDDLING_SIZE:
        return False
    return size > tuning.LARGE_SIZE or sum(map(len, program.A)) < tuning.SPARSE_SHARE * size


def is_affordable(program: Program) -> bool:
    """Whether the rescaled path takes seconds."""
    return dense_size(program) <= tuning.AFFORDABLE_SIZE
