"""SeDuMi problems:  minimise cᵀx  with  A x = b,  x in K.  That is our primal as it stands."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from functools import lru_cache
from itertools import accumulate
from math import isfinite

from flint import fmpq

from exactfr._formats.matlab import Numeric, Variable, read_variables
from exactfr._formats.tokens import dense_size
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Model, Program
from exactfr._kernel.reading.shapes import check_cone, checked_block

# In the order of their entries in x.
_CONES = {"f": "free", "l": "nonneg", "q": "soc", "r": "rsoc", "s": "psd"}
_UNSUPPORTED = {
    **dict.fromkeys(("xcomplex", "scomplex", "ycomplex", "z"), "complex data"),
    **dict.fromkeys(("e", "ep", "ed"), "exponential cones"),
    "p": "power cones",
}


def read_sedumi(data: bytes, limits: Limits, warnings: list[str]) -> Program:
    variables = read_variables(data, ("A", "At", "b", "c", "K", "B", "C"), limits)
    if "K" not in variables or not variables.keys() & {"A", "At"}:
        missing = "A (or At)" if "K" in variables else "K"
        raise InputError(f"the variable {missing} is missing: a SeDuMi problem has A or At, b, c and K")
    layout = _Layout(_cone(variables["K"], limits, warnings))
    readings = []
    for name in ("A", "At"):
        if name in variables:
            with located(name):
                readings.append(
                    layout.members(_oriented(variables[name], name, layout.length, warnings), limits)
                )
    if readings[0] != readings[-1]:
        raise InputError("A and At are both given, and are not each other's transposes")
    b = dict(_vector(variables, "b", len(readings[0]), warnings))
    return Program(
        layout.cone,
        layout.element(_vector(variables, "c", layout.length, warnings)),
        readings[0],
        [b.get(i, ZERO) for i in range(len(readings[0]))],
        Model("primal", 1, ZERO),
    )


@lru_cache(maxsize=4096)
def _exact(value: float) -> fmpq:
    if not isfinite(value):
        raise InputError("NaN and infinity are not allowed")
    return fmpq(*value.as_integer_ratio())


def _cone(variable: Variable, limits: Limits, warnings: list[str]) -> tuple[Block, ...]:
    with located("K"):
        fields = {name: field for name, field in variable.fields().items() if not field.is_empty}
    for name, field in fields.items():
        with located(f"K.{name}" if name.isidentifier() else "K"):
            if name in _UNSUPPORTED and field.numeric().entries:
                raise UnsupportedError(f"{_UNSUPPORTED[name]} are not supported")
            if name not in _CONES | _UNSUPPORTED and field.is_numeric and field.numeric().entries:
                warnings.append(f"K has a field {name!r}, which is no cone of SeDuMi's and is not read")
    cone: list[Block] = []
    for name, kind in _CONES.items():
        with located(f"K.{name}"):
            sizes = [size for _, size in _flattened(fields[name].numeric())] if name in fields else []
            if any(size.q != 1 for size in sizes):
                raise InputError("a size must be an integer")
            if name in "fl" and len(sizes) > 1:
                raise InputError("expected one number")
            cone += [checked_block(kind, int(size.p), limits) for size in sizes]
    with located("K"):
        check_cone(cone, limits)
    return tuple(cone)


def _flattened(matrix: Numeric) -> list[tuple[int, fmpq]]:
    if min(matrix.rows, matrix.columns) > 1:
        raise InputError(f"expected a vector, not a {matrix.rows} by {matrix.columns} matrix")
    return [(i + j, _exact(value)) for i, j, value in sorted(matrix.entries)]


def _vector(
    variables: dict[str, Variable], name: str, length: int, warnings: list[str]
) -> list[tuple[int, fmpq]]:
    """The nonzero entries of b or c. As in SeDuMi, one with no such entry may have any length."""
    if name not in variables:
        if length:
            unread = f" ({name.upper()} is not read)" if name.upper() in variables else ""
            warnings.append(f"the file has no variable {name}, so {name} = 0{unread}")
        return []
    with located(name):
        matrix = variables[name].numeric()
        entries, size = _flattened(matrix), matrix.rows * matrix.columns
        if entries and size != length:
            raise InputError(f"expected {length} entries, not {size}")
    return entries


def _oriented(variable: Variable, name: str, length: int, warnings: list[str]) -> Numeric:
    """The matrix with a constraint in each row. Its shape decides, and for a square one its name."""
    rows, columns, entries = matrix = variable.numeric()
    transposed = Numeric(columns, rows, [(j, i, value) for i, j, value in entries])
    if rows == columns == length:
        if name == "A" and set(entries) != set(transposed.entries):
            warnings.append(
                "A is square, and its rows are read as the constraints; name it At if its columns are"
            )
        return matrix if name == "A" else transposed
    if length not in (rows, columns) and (rows or columns):
        raise InputError(f"the matrix is {rows} by {columns}, but K describes {length} variables")
    return transposed if rows == length else matrix


class _Layout:
    """Where the entries of SeDuMi's long vectors go."""

    def __init__(self, cone: tuple[Block, ...]) -> None:
        self.cone = cone
        self._starts = [0, *accumulate(dense_size([block]) for block in cone)]
        self.length = self._starts[-1]

    def element(self, entries: Iterable[tuple[int, fmpq]]) -> Element:
        """A psd block is averaged with its transpose, which keeps its product with any symmetric matrix."""
        element: Element = {}
        for position, value in entries:
            block = bisect_right(self._starts, position) - 1
            kind, size = self.cone[block]
            offset = position - self._starts[block]
            i, j = divmod(offset, size) if kind == "psd" else (offset, offset)
            if i == j:
                element[block, i, i] = value
            else:
                key = (block, i, j) if i < j else (block, j, i)
                element[key] = element.get(key, ZERO) + value / 2
        return {key: q for key, q in sorted(element.items()) if q}

    def members(self, matrix: Numeric, limits: Limits) -> list[Element]:
        limits.enforce("constraints", matrix.rows, "the number of constraints")
        rows: dict[int, list[tuple[int, fmpq]]] = {}
        for i, j, value in matrix.entries:
            rows.setdefault(i, []).append((j, _exact(value)))
        return [self.element(rows[i]) if i in rows else {} for i in range(matrix.rows)]
