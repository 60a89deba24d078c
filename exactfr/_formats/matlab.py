"""The real matrices, structs and cell arrays of a MAT-file (level 5: MATLAB's -v6 and -v7).

scipy's reader trusts the type codes and sizes in a file, so a damaged one can crash the process, and
it decompresses without bound. This one checks every size against the bytes that are there.
"""

from __future__ import annotations

import struct
import sys
import zlib
from array import array
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import compress, count, islice
from math import prod
from operator import lt, ne
from typing import Any, NamedTuple

from exactfr._kernel.errors import InputError, UnreadableError, UnsupportedError
from exactfr._kernel.limits import Limits

_HEADER_BYTES = 128
_HDF5 = b"\x89HDF"
_MATRIX, _COMPRESSED = 14, 15
_TYPE_CODES = {1: "b", 2: "B", 3: "h", 4: "H", 5: "i", 6: "I", 7: "f", 9: "d", 12: "q", 13: "Q"}
_INTEGERS = "bBhHiIqQ"
_CELL, _STRUCT, _SPARSE, _OPAQUE = 1, 2, 5, 17
_DENSE = range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_LONGEST_HEAD = 4096  # bytes of an array's flags, shape or name
_MOST_NAMES = 100_000  # of the variables in a file, the fields in a struct, or the cells in an array
_PIECE = 4096


class Nonzeros(NamedTuple):
    """The nonzero entries of a matrix. Positions count down each column in turn."""

    positions: Sequence[int]
    values: Sequence[float]


class _Element(NamedTuple):
    type: int
    data: memoryview


def read_variables(data: bytes, limits: Limits) -> dict[str, MatlabArray]:
    if data.startswith((b"MATLAB 7.3", _HDF5)) or data[124:_HEADER_BYTES] in (b"\0\2IM", b"\2\0MI"):
        raise UnsupportedError("MATLAB 7.3 (HDF5) files are not supported: save with -v7")
    if len(data) < _HEADER_BYTES:
        raise _truncated()
    if (order := {b"IM": "<", b"MI": ">"}.get(data[126:_HEADER_BYTES])) is None:
        raise _damaged("its header has no byte order")
    variables: dict[str, MatlabArray] = {}
    spent = 0
    for number, element in enumerate(_elements(memoryview(data)[_HEADER_BYTES:], order)):
        if element.type == _COMPRESSED:
            inflated = _inflated(element.data, limits, spent)
            spent += len(inflated)
            element = _next(_elements(memoryview(inflated), order))
        if (variable := MatlabArray(element, order, limits)).name in variables and variable.name:
            raise InputError(f"the variable {variable.name[:40]!r} is given twice")
        variables[variable.name] = variable
        if number > _MOST_NAMES:
            raise _damaged("it has far too many variables")
    return variables


def _inflated(data: memoryview, limits: Limits, spent: int) -> bytes:
    stream = zlib.decompressobj()
    try:
        inflated = stream.decompress(data, min(limits.file_bytes - spent + 1, sys.maxsize))
    except zlib.error:
        raise UnreadableError("the compressed data are damaged") from None
    limits.enforce("file_bytes", spent + len(inflated), "the size after decompression")
    if not stream.eof:
        raise UnreadableError("the compressed data are truncated")
    return inflated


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


class MatlabArray:
    """One array. Its content is decoded only when asked for."""

    def __init__(self, element: _Element, order: str, limits: Limits) -> None:
        if element.type != _MATRIX:
            raise _damaged("a variable is not an array")
        self._order, self._limits = order, limits
        self.name, self._flags, self._extents = "", _DENSE[0], [0, 0]
        parts = _elements(element.data, order)
        if element.data:  # an empty field of a struct may have no parts at all
            self._flags = self._head(parts, least=1)[0]
            if self._class != _OPAQUE:
                self._extents = self._head(parts, least=2)
            self.name = bytes(_next(parts).data[:_LONGEST_HEAD]).decode("latin-1")
        self._content = parts

    @property
    def _class(self) -> int:
        return self._flags & 0xFF

    @property
    def is_empty(self) -> bool:
        return 0 in self._extents and self._class != _OPAQUE

    @property
    def is_numeric(self) -> bool:
        return self._class == _SPARSE or self._class in _DENSE

    @property
    def is_cell_array(self) -> bool:
        return self._class == _CELL

    @property
    def is_struct(self) -> bool:
        return self._class == _STRUCT and all(extent == 1 for extent in self._extents)

    def _numbers(self, element: _Element, codes: str = "bBhHiIqQfd") -> array[Any]:
        if (code := _TYPE_CODES.get(element.type, "?")) not in codes:
            raise _damaged(f"{element.type} is not the type of number that belongs here")
        numbers: array[Any] = array(code)
        if len(element.data) % numbers.itemsize:
            raise _damaged("an array ends within a number")
        numbers.frombytes(element.data)
        if (self._order == "<") != (sys.byteorder == "little"):
            numbers.byteswap()
        return numbers

    def _head(self, parts: Iterator[_Element], least: int) -> list[int]:
        numbers = self._numbers(_next(parts), _INTEGERS)
        if not least <= len(numbers) <= _LONGEST_HEAD or min(numbers) < 0 or max(numbers) >= 2**31:
            raise _damaged("a size is not valid")
        return list(numbers)

    @property
    def shape(self) -> tuple[int, int]:
        """The rows and columns of a real matrix."""
        if not self.is_numeric:
            hint = ", not a cell array (SDPT3's format is not read)" if self._class == _CELL else ""
            raise InputError(f"expected a numeric matrix{hint}")
        if self._flags & _COMPLEX_FLAG:
            raise UnsupportedError("complex data are not supported")
        rows, columns, *further = self._extents
        if any(extent != 1 for extent in further):
            raise InputError("expected a matrix, not an array of more dimensions")
        return rows, columns

    @cached_property
    def entries(self) -> Nonzeros:
        rows, columns = self.shape
        if self.is_empty:
            return Nonzeros([], [])
        if self._class == _SPARSE:
            return self._sparse_entries(rows, columns)
        if len(values := self._numbers(_next(self._content))) != rows * columns:
            raise _damaged("an array's size is not that of its data")
        positions, nonzeros = array("q"), values[:0]
        zeros = bytes(_PIECE * values.itemsize)
        for start in range(0, len(values), _PIECE):
            if (piece := values[start : start + _PIECE]).tobytes() != zeros:
                positions.extend(compress(count(start), piece))
                nonzeros.extend(filter(None, piece))
                self._limits.enforce("nonzeros", len(positions), "the number of nonzeros")
        return Nonzeros(positions, nonzeros)

    def _sparse_entries(self, rows: int, columns: int) -> Nonzeros:
        indices, starts = (self._numbers(_next(self._content), _INTEGERS) for _ in range(2))
        element = _next(self._content)
        if len(starts) != columns + 1 or starts[0]:
            raise _damaged("a sparse matrix's columns are out of order")
        self._limits.enforce("nonzeros", total := starts[-1], "the number of nonzeros")
        # MATLAB labels the bytes of a logical sparse matrix as doubles.
        is_bytes = self._flags & _LOGICAL_FLAG and len(element.data) < 8 * total
        values = (element.data if is_bytes else self._numbers(element))[:total]
        if total > min(len(indices), len(values)):
            raise _damaged("a sparse matrix lacks entries")
        if not 0 <= min(used := indices[:total], default=0) <= max(used, default=0) < rows:
            raise _damaged("an entry of a sparse matrix is outside it")
        positions = array("q")
        for column in compress(count(), map(ne, starts, islice(starts, 1, None))):
            if not starts[column] < starts[column + 1] <= total:
                raise _damaged("a sparse matrix's columns are out of order")
            positions.extend(map((column * rows).__add__, used[starts[column] : starts[column + 1]]))
        if not all(map(lt, positions, islice(positions, 1, None))) and len(set(positions)) < total:
            raise _damaged("an entry of a sparse matrix is given twice")
        return Nonzeros(array("q", compress(positions, values)), list(filter(None, values)))

    @cached_property
    def cells(self) -> list[MatlabArray]:
        """Of a cell array, down each column in turn."""
        if (total := prod(self._extents)) > _MOST_NAMES:
            raise _damaged("a cell array has far too many cells")
        return [MatlabArray(_next(self._content), self._order, self._limits) for _ in range(total)]

    @cached_property
    def fields(self) -> dict[str, MatlabArray]:
        if not self.is_struct:
            raise InputError("expected one struct")
        width = self._head(self._content, least=1)[0]
        packed = bytes(_next(self._content).data)
        starts = range(0, len(packed), width or 1)[:_MOST_NAMES]
        names = [packed[k : k + width].partition(b"\0")[0].decode("latin-1") for k in starts]
        if len(set(names)) < len(names) or len(names) * width != len(packed):
            raise _damaged("a struct's fields are not properly named")
        return {name: MatlabArray(_next(self._content), self._order, self._limits) for name in names}
