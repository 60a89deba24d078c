"""x and y as arrays: of JSON, of a MAT-file, or of the library's caller. They are the pair's own."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from math import isnan, prod
from typing import Any

from flint import fmpq

from exactfr._formats.matlab import MatlabArray, read_variables
from exactfr._formats.sedumi_read import BLOCK_ORDER, SedumiLayout
from exactfr._formats.solutions.sdpt3 import cell_entries, with_our_sign, with_slack
from exactfr._formats.solutions.solution import Near, Solution, as_written, number_in, within_range
from exactfr._formats.tokens import dense_size
from exactfr._kernel.arithmetic.elements import Key
from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program
from exactfr._kernel.reading.documents import ElementReader
from exactfr._kernel.reading.json_text import NumberText
from exactfr._kernel.reading.json_values import shown


def read_matlab(data: bytes, program: Program, limits: Limits) -> Solution:
    """SeDuMi's x and y, or SDPT3's X, y and Z."""
    variables = {name: found for name, found in read_variables(data, limits).items() if not found.is_empty}
    if variables.keys() >= {"x", "y"}:
        numeric = {name: variables[name] for name in "xy" if variables[name].is_numeric}
        blank = [name for name, found in numeric.items() if _is_blank(list(found.entries.values))]
        if len(blank) == 1:
            del variables[blank[0]]

    def element(name: str) -> dict[Key, Near] | None:
        with located(name):
            return _matlab_element(variables[name], program.cone) if name in variables else None

    has_cells = {name for name in "xXZ" if name in variables and variables[name].is_cell_array}
    x, slack, y = element("x" if "x" in variables else "X"), element("Z") if "Z" in has_cells else None, None
    if "y" in variables:
        with located("y"):
            entries = dict(_entries(variables["y"], len(program.b)))
        y = [float(entries.get(i, 0.0)) for i in range(len(program.b))]
        y = with_our_sign(y, program, x, slack) if has_cells else y
    elif slack is not None:
        y = with_slack(program, slack)
    if x is None and y is None:
        raise InputError("the file has no variable x or y, nor SDPT3's X or Z")
    return Solution(x, None if y is None else list(y))


def _matlab_element(variable: MatlabArray, cone: Sequence[Block]) -> dict[Key, Near]:
    if variable.is_cell_array:
        return _averaged(cell_entries(variable.cells, cone))
    order = cone[0].size if [kind for kind, _ in cone] == ["psd"] else None
    return _from_long_vector(_entries(variable, dense_size(cone), order), cone)


def _entries(variable: MatlabArray, length: int, order: int | None = None) -> list[tuple[int, Near]]:
    """Of a vector, or of the one psd block, which has this `order`."""
    if min(shape := variable.shape) > 1 and shape != (order, order):
        raise InputError(f"expected a vector, not a {shape[0]} by {shape[1]} matrix")
    _require_length(prod(shape), length)
    return [(place, within_range(float(value))) for place, value in zip(*variable.entries)]


def _require_length(found: int, needed: int) -> None:
    if found != needed:
        raise InputError(f"it has length {found}, but this problem needs {needed}")


def _from_long_vector(entries: Iterable[tuple[int, Near]], cone: Sequence[Block]) -> dict[Key, Near]:
    """SeDuMi's layout, which sorts the blocks by type. A zero block lies among the free ones."""
    kinds = [BLOCK_ORDER.index("free" if kind == "zero" else kind) for kind, _ in cone]
    order = sorted(range(len(cone)), key=kinds.__getitem__)
    key_at = SedumiLayout(tuple(cone[k] for k in order)).key
    return _averaged(((order[k], i, j), value) for place, value in entries for k, i, j in [key_at(place)])


def _averaged(entries: Iterable[tuple[Key, Near]]) -> dict[Key, Near]:
    """Only the symmetric part of a matrix counts."""
    x: dict[Key, Near] = {}
    for key, value in entries:
        share, mirror = value if key[1] == key[2] else value / 2, x.get(key)
        if mirror is None:
            x[key] = share
        elif isinstance(share, float) and isinstance(mirror, float):
            x[key] = mirror + share
        else:
            x[key] = as_written(mirror) + as_written(share)
    return x


def from_values(x: Any, y: Any, program: Program, limits: Limits) -> Solution:
    """From nested lists of numbers, or None for a vector that is not given."""
    if x is None and y is None:
        raise InputError("neither x nor y is given")
    if x is not None and y is not None and _is_blank(x) != _is_blank(y):
        x, y = (None, y) if _is_blank(x) else (x, None)
    with located("y"):
        numbers = None if y is None else _vector(y, len(program.b), limits)
    if isinstance(x, dict):
        element = ElementReader(program.cone, limits).element(x, "x")
        return Solution({key: _number(q, limits) for key, q in element.items()}, numbers)
    with located("x"):
        return Solution(None if x is None else _element(x, program.cone, limits), numbers)


def _is_blank(value: Any) -> bool:
    """Beside a ray, some solvers fill the other vector with NaN."""
    if isinstance(value, list):
        return bool(value) and all(map(_is_blank, value))
    return isinstance(value, float) and isnan(value)


def _number(value: Any, limits: Limits) -> Near:
    if type(value) is NumberText:
        return number_in(value)
    if isinstance(value, str):
        return within_range(parse_rational(value, limits))
    if isinstance(value, float | fmpq) or type(value) is int:
        return within_range(fmpq(value) if isinstance(value, int) else value)
    raise InputError(f"expected a number, not {shown(value)}")


def _flattened(value: Any) -> list[Any] | None:
    """The entries of a list, a row or a column. MATLAB writes a vector of length 1 as a bare number."""
    if not isinstance(value, list):
        return [value]
    if not (rows := [item for item in value if isinstance(item, list)]):
        return value
    is_thin = len(rows) == len(value) and (len(rows) == 1 or all(len(row) == 1 for row in rows))
    return [entry for row in rows for entry in row] if is_thin else None


def _vector(value: Any, length: int, limits: Limits) -> list[Near]:
    if (items := _flattened(value)) is None:
        raise InputError("expected a vector, not a matrix")
    _require_length(len(items), length)
    return [_number(item, limits) for item in items]


def _element(value: Any, cone: Sequence[Block], limits: Limits) -> dict[Key, Near]:
    """One item a block, or one long vector. A lone matrix may come bare."""
    is_nested = isinstance(value, list) and any(isinstance(item, list) for item in value)
    flat = _flattened(value)
    is_long = flat is not None and not any(isinstance(entry, list) for entry in flat)
    if is_long and not (is_nested and len(value) == len(cone) > 1):
        return _from_long_vector(enumerate(_vector(value, dense_size(cone), limits)), cone)
    if len(cone) == 1 and len(value) > 1:
        value = [value]
    if len(value) != len(cone):
        raise InputError(f"it has {len(value)} blocks, but this problem has {len(cone)}")
    entries: list[tuple[Key, Near]] = []
    for k, ((kind, size), item) in enumerate(zip(cone, value)):
        with located(f"block {k}"):
            if item is None:
                continue
            if kind != "psd":
                entries += [((k, i, i), q) for i, q in enumerate(_vector(item, size, limits))]
                continue
            if len(rows := item if isinstance(item, list) else [item]) != size:
                raise InputError(f"it has {len(rows)} rows, but this problem needs {size}")
            for i, row in enumerate(rows):
                with located(f"row {i}"):
                    numbers = _vector(row, size, limits)
                entries += [((k, i, j) if i <= j else (k, j, i), q) for j, q in enumerate(numbers)]
    return _averaged(entries)
