"""SDPT3's cell arrays. Its own readers of SDPA and SeDuMi files regroup the blocks, and one negates y."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from math import hypot, sqrt
from typing import Any

from exactfr._formats.matlab import MatlabArray
from exactfr._formats.sedumi_read import BLOCK_ORDER
from exactfr._formats.solutions.solution import within_range
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.program import Program


def _is_linear(block: Block) -> bool:
    return block.type != "psd" or block.size == 1


def _as_from_sedumi(most_small: int) -> Callable[[Block], Any]:
    """By type, with the small matrices last."""
    return lambda b: (
        BLOCK_ORDER.index("free" if b.type == "zero" else b.type),
        b.type == "psd" and b.size <= most_small,
    )


# The keys by which the blocks may have been sorted.
_ORDERS: list[Callable[[Block], Any]] = [
    lambda b: 0,
    # Its read_sdpa puts matrices of order below 100 last, and linear blocks first if there are several.
    lambda b: not _is_linear(b) and b.size < 100,
    lambda b: (not _is_linear(b), not _is_linear(b) and b.size < 100),
    _as_from_sedumi(50),
    _as_from_sedumi(40),  # in version 3
]
# The sign of y is changed only if the other fits this many times better.
_CLEARLY = 100


def cell_entries(cells: Sequence[MatlabArray], cone: Sequence[Block]) -> list[tuple[Key, float]]:
    """Both triangles. A cell is a vector of several blocks, or a matrix with several on its diagonal."""
    shapes = []
    for number, cell in enumerate(cells, 1):
        with located(f"cell {number}"):
            shapes.append(cell.shape)
    for key in _ORDERS:
        order = sorted(range(len(cone)), key=lambda k: key(cone[k]))
        if (rows := _rows_of_cells(shapes, order, cone)) and (found := _placed(cells, rows)) is not None:
            return found
    sizes = ", ".join(f"{rows} by {columns}" for rows, columns in shapes[:10]) + ", ..." * (len(shapes) > 10)
    raise InputError(f"its cells ({sizes}) do not fit the blocks of this problem")


def _rows_of_cells(
    shapes: Sequence[tuple[int, int]], order: Sequence[int], cone: Sequence[Block]
) -> list[list[tuple[int, int]]] | None:
    """For each row of each cell, a block and a row of that. None if the blocks do not fit in this order."""
    found: list[list[tuple[int, int]]] = []
    waiting = list(reversed(order))
    for shape in shapes:
        rows: list[tuple[int, int]] = []
        is_matrix, length = min(shape) > 1, 0 if 0 in shape else max(shape)
        while waiting and len(rows) < length:
            block = cone[k := waiting.pop()]
            if not (block.type == "psd" and shape[0] == shape[1] if is_matrix else _is_linear(block)):
                return None
            rows += ((k, i) for i in range(block.size))
        if len(rows) != length:
            return None
        found.append(rows)
    return None if waiting else found


def _placed(
    cells: Sequence[MatlabArray], rows: list[list[tuple[int, int]]]
) -> list[tuple[Key, float]] | None:
    """None if an entry lies between two blocks."""
    found = []
    for cell, places in zip(cells, rows):
        for position, value in zip(*cell.entries):
            column, row = divmod(position, len(places))
            (k, i), (other, j) = places[row], places[column if min(cell.shape) > 1 else row]
            if k != other:
                return None
            found.append(((k, min(i, j), max(i, j)), float(within_range(float(value)))))
    return found


def with_our_sign(
    y: list[float], program: Program, x: Mapping[Key, Any] | None, slack: Mapping[Key, Any] | None
) -> list[float]:
    """y or -y: whichever has this slack, as a point or as a ray, or else has the objective of x."""
    c = _doubles(program.c)

    def misfit(sign: int) -> float:
        if slack is None:
            primal = sum(q * (x or {}).get(key, 0) * (1 if key[1] == key[2] else 2) for key, q in c.items())
            return float(abs(primal - sign * sum(_double(b) * q for b, q in zip(program.b, y))))
        left = dict(slack)
        for factor, member in zip(y, program.A):
            for key, q in _doubles(member).items():
                left[key] = left.get(key, 0) + sign * factor * q
        return min(hypot(*left.values()), hypot(*(left.get(k, 0) - c.get(k, 0) for k in left.keys() | c)))

    return [-q for q in y] if _CLEARLY * misfit(-1) < misfit(1) else y


def with_slack(program: Program, slack: Mapping[Key, Any]) -> list[float]:
    """The y for which c - A*y is nearest to it."""
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import lsqr

    rows = {key: row for row, key in enumerate({key: None for member in program.A for key in member})}
    if not rows:
        return [0.0] * len(program.A)

    def entries() -> Iterator[tuple[float, int, int]]:
        for column, member in enumerate(program.A):
            yield from ((_weight(key) * q, rows[key], column) for key, q in _doubles(member).items())

    numbers, *places = zip(*entries())
    matrix: Any = csr_array((list[float](numbers), tuple(places)), shape=(len(rows), len(program.A)))
    c = _doubles(program.c)
    wanted = [_weight(key) * (c.get(key, 0) - slack.get(key, 0)) for key in rows]
    return list(map(float, lsqr(matrix, wanted, atol=0, btol=0, conlim=0)[0]))


def _weight(key: Key) -> float:
    return 1 if key[1] == key[2] else sqrt(2)


def _double(number: Any) -> float:
    return float(number)


def _doubles(element: Element) -> dict[Key, float]:
    return {key: _double(q) for key, q in element.items()}
