"""The real matrices and structs of a MAT-file (level 5: MATLAB's -v6 and -v7).

scipy's reader trusts the type codes and sizes in a file, so a damaged one can crash the process, and
it decompresses without bound. This one checks every size against the bytes that are there.
"""

from __future__ import annotations

import struct
import sys
from array import array
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.file_bytes import ZLIB, inflate

_HEADER_BYTES = 128
_HDF5 = b"\x89HDF"
_MATRIX, _COMPRESSED = 14, 15
_TYPE_CODES = {1: "b", 2: "B", 3: "h", 4: "H", 5: "i", 6: "I", 7: "f", 9: "d", 12: "q", 13: "Q"}
_CELL, _STRUCT, _SPARSE, _OPAQUE = 1, 2, 5, 17
_DENSE = range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200


class Numeric(NamedTuple):
    """A matrix, by its nonzero entries (row, column, value)."""

    rows: int
    columns: int
    entries: list[tuple[int, int, float]]


class _Element(NamedTuple):
    type: int
    data: memoryview


def is_matlab(data: bytes) -> bool:
    return data.startswith((b"MATLAB ", _HDF5)) or data[124:_HEADER_BYTES] in (b"\0\1IM", b"\1\0MI")


def read_variables(data: bytes, names: Collection[str], limits: Limits) -> dict[str, Variable]:
    """Those of the named variables that the file holds."""
    if data.startswith((b"MATLAB 7.3", _HDF5)) or data[124:_HEADER_BYTES] in (b"\0\2IM", b"\2\0MI"):
        raise UnsupportedError("MATLAB 7.3 (HDF5) files are not supported: save with -v7")
    if len(data) < _HEADER_BYTES:
        raise _truncated()
    if (order := {b"IM": "<", b"MI": ">"}.get(data[126:_HEADER_BYTES])) is None:
        raise _damaged("its header has no byte order")
    variables: dict[str, Variable] = {}
    spent = 0
    for element in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if element.type == _COMPRESSED:
            inflated = inflate(element.data, ZLIB, limits, spent)
            spent += len(inflated)
            element = _next(_elements(memoryview(inflated), order))
        if (variable := Variable(element, order)).name in names:
            if variable.name in variables:
                raise InputError(f"the variable {variable.name} is given twice")
            variables[variable.name] = variable
    return variables


def _damaged(cause: str) -> InputError:
    return InputError(f"the MATLAB file is damaged: {cause}")


def _truncated() -> InputError:
    return InputError("the MATLAB file is truncated")


def _next(elements: Iterator[_Element]) -> _Element:
    if (element := next(elements, None)) is None:
        raise _damaged("a part of a variable is missing")
    return element


def _elements(data: memoryview, order: str) -> Iterator[_Element]:
    position = 0
    while position < len(data):
        if position + 8 > len(data):
            raise _truncated()
        kind, size = struct.unpack_from(order + "II", data, position)
        if kind >> 16:  # up to four bytes are packed into the tag itself
            kind, size, start, position = kind & 0xFFFF, kind >> 16, position + 4, position + 8
            if size > 4:
                raise _damaged("a short element is too long")
        else:
            start = position + 8
            position = start + size + (0 if kind == _COMPRESSED else -size % 8)
        if start + size > len(data):
            raise _truncated()
        yield _Element(kind, data[start : start + size])


class Variable:
    """One array. Its content is decoded only when asked for."""

    def __init__(self, element: _Element, order: str) -> None:
        if element.type != _MATRIX:
            raise _damaged("a variable is not an array")
        self._order = order
        self.name, self._flags, self._shape = "", _DENSE[0], [0, 0]
        self._content = parts = _elements(element.data, order)
        if element.data:  # an empty field of a struct may have no parts at all
            self._flags = self._naturals(_next(parts), least=1)[0]
            if self._class != _OPAQUE:
                self._shape = self._naturals(_next(parts), least=2)
            self.name = bytes(_next(parts).data).decode("latin-1")

    @property
    def _class(self) -> int:
        return self._flags & 0xFF

    @property
    def is_empty(self) -> bool:
        return 0 in self._shape and self._class != _OPAQUE

    @property
    def is_numeric(self) -> bool:
        return self._class == _SPARSE or self._class in _DENSE

    def _numbers(self, element: _Element) -> Sequence[float]:
        if element.type not in _TYPE_CODES:
            raise _damaged(f"{element.type} is not a type of number")
        numbers = array(_TYPE_CODES[element.type])
        if len(element.data) % numbers.itemsize:
            raise _damaged("an array ends within a number")
        numbers.frombytes(element.data)
        if (self._order == "<") != (sys.byteorder == "little"):
            numbers.byteswap()
        return numbers

    def _naturals(self, element: _Element, least: int = 0) -> list[int]:
        numbers = self._numbers(element)
        if _TYPE_CODES[element.type] in "fd" or len(numbers) < least or min(numbers, default=0) < 0:
            raise _damaged("a size or an index is not valid")
        return list(map(int, numbers))

    def numeric(self) -> Numeric:
        if not self.is_numeric:
            hint = ", not a cell array (SDPT3's format is not read)" if self._class == _CELL else ""
            raise InputError(f"expected a numeric matrix{hint}")
        if self._flags & _COMPLEX_FLAG:
            raise UnsupportedError("complex data are not supported")
        rows, columns, *further = self._shape
        if any(extent != 1 for extent in further):
            raise InputError("expected a matrix, not an array of more dimensions")
        if self.is_empty:
            return Numeric(rows, columns, [])
        if self._class == _SPARSE:
            return Numeric(rows, columns, self._sparse_entries(rows, columns))
        if len(values := self._numbers(_next(self._content))) != rows * columns:
            raise _damaged("an array's size is not that of its data")
        return Numeric(
            rows, columns, [(k % rows, k // rows, value) for k, value in enumerate(values) if value]
        )

    def _sparse_entries(self, rows: int, columns: int) -> list[tuple[int, int, float]]:
        indices, starts = self._naturals(_next(self._content)), self._naturals(_next(self._content))
        element = _next(self._content)
        if len(starts) != columns + 1 or starts[0] or starts != sorted(starts):
            raise _damaged("a sparse matrix's columns are out of order")
        # MATLAB labels the bytes of a logical sparse matrix as doubles.
        is_bytes = self._flags & _LOGICAL_FLAG and len(element.data) < 8 * starts[-1]
        values = element.data if is_bytes else self._numbers(element)
        if starts[-1] > min(len(indices), len(values)):
            raise _damaged("a sparse matrix lacks entries")
        entries = []
        for column, (start, end) in enumerate(pairwise(starts)):
            if start < end:
                used = indices[start:end]
                if max(used) >= rows or len(set(used)) < len(used):
                    raise _damaged("an entry of a sparse matrix is outside it, or given twice")
                entries += [(row, column, value) for row, value in zip(used, values[start:end]) if value]
        return entries

    def fields(self) -> dict[str, Variable]:
        if self._class != _STRUCT or any(extent != 1 for extent in self._shape):
            raise InputError("expected one struct")
        width = self._naturals(_next(self._content), least=1)[0]
        packed = bytes(_next(self._content).data)
        names = [
            packed[k : k + width].split(b"\0")[0].decode("latin-1") for k in range(0, len(packed), width or 1)
        ]
        if len(set(names)) < len(names) or len(names) * width != len(packed):
            raise _damaged("a struct's fields are not properly named")
        return {name: Variable(_next(self._content), self._order) for name in names}
