"""CSDP's solution files: its y on the first line, then entries of its Z (1) and of its X (2).

CSDP maximises <F_0, X>, and its Z is Σ y_i F_i - F_0. So X is our x, and its y is minus ours.
"""

from __future__ import annotations

from exactfr._formats.solutions.solution import Near, Solution, number_in, require_sdpa_cone
from exactfr._formats.tokens import COMMENT_MARKS, integer, numbered_lines
from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.errors import InputError, located, prefixed
from exactfr._kernel.program import Program


def read_csdp(text: str, program: Program, warnings: list[str]) -> Solution:
    require_sdpa_cone(program, "CSDP")
    lines = (line for line in numbered_lines(text) if line[1][0] not in COMMENT_MARKS)
    number, first = next(lines) if program.b else (0, "")
    with located(f"line {number}"):
        y: list[Near] = [-number_in(token) for token in first.split()]
        if len(y) != len(program.b):
            raise InputError(f"y has length {len(y)}, but this problem needs {len(program.b)}")
    matrices: dict[str, dict[Key, Near]] = {"1": {}, "2": {}}
    # Once a row has been checked, its spelling is enough to know it.
    rows: dict[tuple[str, str], tuple[int, int, bool]] = {}
    for number, line in lines:
        try:
            if len(fields := line.split()) != 5:
                raise InputError(
                    f"an entry has 5 fields (matrix, block, row, column, value), not {len(fields)}"
                    + ": is the file truncated?" * (len(fields) < 5)
                )
            which, b, r, s, value = fields
            if (matrix := matrices.get(which)) is None:
                raise InputError(f"the matrix is 1 for Z or 2 for X, not {which[:40]!r}")
            block, i, is_psd = rows.get((b, r)) or rows.setdefault((b, r), _row(program, b, r))
            j = (rows.get((b, s)) or rows.setdefault((b, s), _row(program, b, s)))[1]
            if not is_psd and i != j:
                raise InputError(f"block {b} is diagonal, but this entry is off the diagonal")
            if (key := (block, i, j) if i <= j else (block, j, i)) in matrix:
                raise InputError("this entry is given twice")
            matrix[key] = number_in(value)
        except InputError as error:
            raise prefixed(f"line {number}", error) from None
    if not (x := matrices["2"]):
        warnings.append("the file has no entry of X, so only y is used: is it truncated?")
    elif short := [k + 1 for k, (_, size) in enumerate(program.cone) if (k, size - 1, size - 1) not in x]:
        warnings.append(
            f"block {short[0]} of X lacks its last entry: is the file truncated, or another problem's?"
        )
    return Solution(x or None, y)


def _row(program: Program, block: str, row: str) -> tuple[int, int, bool]:
    index = integer(block, "the block number", 1, len(program.cone)) - 1
    kind, size = program.cone[index]
    return index, integer(row, f"an index in block {index + 1}", 1, size) - 1, kind == "psd"
