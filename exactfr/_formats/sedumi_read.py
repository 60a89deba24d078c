"""SeDuMi problems:  minimise cᵀx  with  A x = b,  x in K.  That is our primal as it stands."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterable
from functools import cache
from itertools import accumulate, repeat
from math import isfinite, prod

from flint import fmpq

from exactfr._formats.matlab import MatlabArray, read_variables
from exactfr._formats.tokens import dense_size
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, UnsupportedError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import ModelSide, Program
from exactfr._kernel.reading.documents import check_cone, checked_block

# In the order of their entries in x.
_CONES = {"f": "free", "l": "nonneg", "q": "soc", "r": "rsoc", "s": "psd"}
BLOCK_ORDER = list(_CONES.values())
_UNSUPPORTED = {
    **dict.fromkeys(("xcomplex", "scomplex", "ycomplex", "z"), "complex data"),
    **dict.fromkeys(("e", "ep", "ed"), "exponential cones"),
    "p": "power cones",
}
# How other toolboxes name cones, bounds, inequalities and costs. A file with these is no LP of SeDuMi's.
_FOREIGN = re.compile(
    "[kfghpqlu]|blk|cones?|dims|[ab]eq|[lu]b(ounds)?|lo|hi|sense|ctype|intcon", re.IGNORECASE
)


def read_sedumi(data: bytes, limits: Limits, warnings: list[str]) -> Program:
    variables = read_variables(data, limits)
    if not (names := [name for name in ("A", "At") if name in variables]):
        raise InputError("the variable A (or At) is missing: a SeDuMi problem has A or At, b, c and K")
    with located(names[0]):
        shape = variables[names[0]].shape
    b_length, c_length = _length(variables, "b"), _length(variables, "c")
    if "K" in variables:
        layout = SedumiLayout(_cone(variables["K"], limits, warnings))
    else:
        layout = SedumiLayout(_linear_cone(variables, shape, (b_length, c_length), limits, warnings))
    readings = []
    for name in names:
        by_rows = _has_constraints_in_rows(variables[name], name, layout, (b_length, c_length))
        with located(name):
            stored = sum(len(variables[part].entries.values) for part in (name, "c") if part in variables)
            limits.enforce("nonzeros", stored, "the number of nonzeros, with those of c,")
            readings.append(layout.members(variables[name], by_rows, limits))
            is_square = variables[name].shape == (layout.length, layout.length)
            if is_square and names == ["A"] and readings[0] != layout.members(variables[name], False, limits):
                warnings.append(
                    "A is square, and its rows are read as the constraints; name it At if its columns are"
                )
    if readings[0] != readings[-1]:
        raise InputError("A and At are both given, and are not each other's transposes")
    members = readings[0]
    b = dict(_vector(variables, "b", len(members), None, warnings))
    order = layout.cone[0].size if [kind for kind, _ in layout.cone] == ["psd"] else None
    (c,) = layout.elements(
        1, ((0, *entry) for entry in _vector(variables, "c", layout.length, order, warnings))
    )
    right = [_exact(b[i]) if i in b else ZERO for i in range(len(members))]
    return Program(layout.cone, c, members, right, ModelSide("primal", 1, ZERO))


def _exact(value: float) -> fmpq:
    if not isfinite(value):
        raise InputError("NaN and infinity are not allowed")
    return fmpq(*value.as_integer_ratio())


def _cone(variable: MatlabArray, limits: Limits, warnings: list[str]) -> tuple[Block, ...]:
    with located("K"):
        fields = {name: field for name, field in variable.fields.items() if not field.is_empty}
    for name, field in fields.items():
        with located(f"K.{name}" if name.isidentifier() else "K"):
            if name in _UNSUPPORTED and field.entries.values:
                raise UnsupportedError(f"{_UNSUPPORTED[name]} are not supported")
            if name not in _CONES | _UNSUPPORTED and field.is_numeric and field.entries.values:
                warnings.append(f"K has a field {name!r}, which is no cone of SeDuMi's and is not read")
    cone: list[Block] = []
    for name, kind in _CONES.items():
        if name not in fields:
            continue
        with located(f"K.{name}"):
            if min(shape := fields[name].shape) > 1:
                raise InputError(f"expected a vector, not a {shape[0]} by {shape[1]} matrix")
            limits.enforce(
                "total_size", len((entries := fields[name].entries).values), "the number of blocks"
            )
            if any(_exact(size).q != 1 for size in set(entries.values)):
                raise InputError("a size must be an integer")
            if name in "fl" and len(entries.values) > 1:
                raise InputError("expected one number")
            cone += [checked_block(kind, int(size), limits) for _, size in sorted(zip(*entries))]
    with located("K"):
        check_cone(cone, limits)
    return tuple(cone)


def _linear_cone(
    variables: dict[str, MatlabArray],
    shape: tuple[int, int],
    lengths: tuple[int | None, int | None],
    limits: Limits,
    warnings: list[str],
) -> tuple[Block, ...]:
    """Without K, SeDuMi solves the linear program with x ≥ 0."""
    for name, variable in variables.items():
        if _FOREIGN.fullmatch(name) or (variable.is_struct and variable.fields.keys() & _CONES):
            raise InputError(
                f"the variable K is missing, and {name[:40]!r} suggests that x ≥ 0 is not all that is meant: "
                "a SeDuMi problem has A or At, b, c and K"
            )
    if not variables.keys() & {"b", "c"}:
        raise InputError("the variable K is missing, and so are b and c: is the file truncated?")
    b_length, c_length = lengths
    size = c_length if c_length in shape else sum(shape) - b_length if b_length in shape else max(shape)
    warnings.append(
        f"the file has no variable K, so it is read as a linear program with x ≥ 0 (K.l = {size})"
    )
    with located("A"):
        return (checked_block("nonneg", size, limits),)


def _length(variables: dict[str, MatlabArray], name: str) -> int | None:
    """The length of b or c, unless it is missing, empty or the number 0, which stand for any length."""
    if name not in variables:
        return None
    with located(name):
        length = prod(variables[name].shape)
        return length if length > 1 or variables[name].entries.values else None


def _vector(
    variables: dict[str, MatlabArray], name: str, length: int, order: int | None, warnings: list[str]
) -> Iterable[tuple[int, float]]:
    """The nonzero entries of b or c. As in SeDuMi, one with no such entry may have any length.

    A matrix is read by columns. If it is the one psd block, of this `order`, its rows give the same.
    """
    if name not in variables:
        if length:
            unread = f" ({name.upper()} is not read)" if name.upper() in variables else ""
            warnings.append(f"the file has no variable {name}, so {name} = 0{unread}")
        return []
    with located(name):
        (rows, columns), entries = variables[name].shape, variables[name].entries
        if entries.values and rows * columns != length:
            owner = "K describes" if name == "c" else "A has"
            what = f"{length} {'variables' if name == 'c' else 'constraints'}"
            raise InputError(f"expected {length} entries, not {rows * columns}: {owner} {what}")
        if not all(map(isfinite, entries.values)):
            raise InputError("NaN and infinity are not allowed")
    if entries.values and min(rows, columns) > 1 and rows != order:
        warnings.append(f"{name} is a {rows} by {columns} matrix, and is read column by column, as {name}(:)")
    return zip(*entries)


def _has_constraints_in_rows(
    variable: MatlabArray, name: str, layout: SedumiLayout, lengths: tuple[int | None, int | None]
) -> bool:
    """The matrix's shape decides, and for a square one its name."""
    with located(name):
        rows, columns = shape = variable.shape
    b_length, c_length = lengths
    length, constraints = layout.length, rows + columns - layout.length
    if rows == columns in (0, length):
        return name == "A"
    if length in shape:
        # K's length may be that of b by accident. Then b and c both speak for the other way round.
        is_confirmed = b_length == constraints or c_length == length
        if is_confirmed or not (b_length == length or c_length == constraints):
            return rows != length
    packed = length - sum(n * (n - 1) // 2 for kind, n in layout.cone if kind == "psd")
    hint = "; a psd block of order n takes n² entries, not a triangle" * (
        packed != length and packed in shape
    )
    sizes = [f"{name} is {rows} by {columns}"]
    sizes += [f"{vector} has length {n}" for vector, n in zip("bc", lengths) if n is not None]
    raise InputError(f"K describes {length} variables, but {', '.join(sizes)}{hint}")


class SedumiLayout:
    """Where the entries of SeDuMi's long vectors go."""

    def __init__(self, cone: tuple[Block, ...]) -> None:
        self.cone = cone
        self._starts = [0, *accumulate(dense_size([block]) for block in cone)]
        self.length = self._starts[-1]

    def key(self, position: int) -> Key:
        block = bisect_right(self._starts, position) - 1
        kind, size = self.cone[block]
        offset = position - self._starts[block]
        i, j = divmod(offset, size) if kind == "psd" else (offset, offset)
        return (block, i, j) if i <= j else (block, j, i)

    def elements(self, count: int, entries: Iterable[tuple[int, int, float]]) -> list[Element]:
        """From (element, position, value). A psd block is averaged with its transpose, which keeps its
        product with any symmetric matrix."""
        elements: list[Element] = [{} for _ in range(count)]
        key_at, whole = cache(self.key), cache(_exact)
        half = cache(lambda value: whole(value) / 2)
        for index, position, value in entries:
            element, key = elements[index], key_at(position)
            if key[1] == key[2]:
                element[key] = whole(value)
            elif (mirror := element.get(key)) is None:
                element[key] = half(value)
            elif total := whole(value) if mirror is half(value) else mirror + half(value):
                element[key] = total
            else:
                del element[key]
        return [dict(sorted(element.items())) if len(element) > 1 else element for element in elements]

    def members(self, matrix: MatlabArray, by_rows: bool, limits: Limits) -> list[Element]:
        rows, columns = matrix.shape
        limits.enforce("constraints", count := rows if by_rows else columns, "the number of constraints")
        positions, values = matrix.entries
        places = zip(map(divmod, positions, repeat(rows)), values)
        return self.elements(count, ((i, j, q) if by_rows else (j, i, q) for (j, i), q in places))
