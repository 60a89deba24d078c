"""SDPA files, sparse and dense.

SDPA's primal is  minimise Σ c_i x_i  with  Σ F_i x_i - F_0 ⪰ 0.  With y = -x that is our dual,
for c = -F_0, A_i = F_i and b = SDPA's c, and its value has the opposite sign.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from itertools import islice
from typing import NamedTuple, TypeVar

from exactfr._formats.tokens import dense_size, integer, numbered_lines
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import DECIMAL_COMMA, ZERO, NumberReader
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, LimitError, UnsupportedError, located, prefixed
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Model, Program
from exactfr._kernel.reading.shapes import check_cone, checked_block

SDPA_MODEL = Model("dual", -1, ZERO)

_T = TypeVar("_T")
_COMMENT_MARKS = '"*#%'
_TRAILING_COMMENT = re.compile(r'[\s,)}]["*#%]|=')
_PLAIN = re.compile(r"[-+.0-9eE \t]*")
_PUNCTUATION = str.maketrans(",(){}", "     ")
_NUMERIC = re.compile(r"[-+.0-9]|(nan|inf|infinity)$", re.IGNORECASE)
_INNER_COMMA = re.compile(r"[0-9],[0-9]")
_LONE_COMMA = re.compile(r"(?:^|[\s({])[+-]?[0-9]*,[0-9]+(?:[eEdD][+-]?[0-9]+)?(?:$|[\s)}])")
_BARE_SPACE = re.compile(r"[0-9.]\s+[-+.0-9]")
# SCIP-SDP's extensions pass for comments, and ignoring them would change the problem.
_EXTENSION = re.compile(r"\*(?:(INTEGER|RANK1)\b|\s*(?i:(integers?|rank1))$)")


class _Line(NamedTuple):
    number: int
    fields: list[str]
    text: str

    def error(self, cause: str) -> InputError:
        """An error in the count of numbers, for which a decimal comma may be to blame."""
        hint = f" ({DECIMAL_COMMA})" if _INNER_COMMA.search(self.text) else ""
        return InputError(f"line {self.number}: {cause}{hint}")


def read_sdpa(text: str, limits: Limits, warnings: list[str], *, named_sparse: bool = False) -> Program:
    """`named_sparse` settles the rare file whose content is valid in both layouts."""
    reader = _Reader(text, limits)
    constant, *members = reader.matrices(named_sparse)
    if members and not reader.has_last_matrix and reader.objective[-1]:
        warnings.append(f"the last matrix, F_{len(members)}, has no entries: is the file truncated?")
    return Program(
        reader.cone, {key: -q for key, q in constant.items()}, members, reader.objective, SDPA_MODEL
    )


def _data_lines(text: str) -> Iterator[_Line]:
    for number, line in numbered_lines(text):
        if _PLAIN.fullmatch(line):
            yield _Line(number, line.split(), line)
        elif line[0] not in _COMMENT_MARKS:
            line = _TRAILING_COMMENT.split(line, maxsplit=1)[0]
            if _LONE_COMMA.search(line) and _BARE_SPACE.search(line):
                raise InputError(f"line {number}: {DECIMAL_COMMA}")
            if fields := line.translate(_PUNCTUATION).split():
                yield _Line(number, fields, line)
        elif section := _EXTENSION.match(line):
            kind = "rank constraints" if section[0].lower().endswith("rank1") else "integer variables"
            raise UnsupportedError(f"line {number}: {kind} are not supported")


class _Reader:
    """Reads the header when it is made."""

    def __init__(self, text: str, limits: Limits) -> None:
        self._text, self._limits = text, limits
        self._number = NumberReader(limits, fortran=True).__getitem__
        self._lines = _data_lines(text)
        self._header: list[_Line] = []
        self.has_last_matrix = True
        self._variables = self._count("the number of variables", "constraints")
        self.cone = tuple(
            self._take(self._count("the number of blocks", "total_size"), "block sizes", self._block)
        )
        if self.cone:
            with located(f"line {self._header[-1].number}"):
                check_cone(self.cone, limits)
        start = len(self._header)
        self.objective = self._take(self._variables, "objective coefficients", self._number)
        # An objective that is five numbers short would swallow the first entry unnoticed.
        lines = self._header[start:]
        if lines and len(lines[0].fields) != 5 == len(lines[-1].fields) and self._resembles_entry(lines[-1]):
            raise lines[0].error(f"expected {self._variables} objective coefficients; put them on one line")

    def _count(self, what: str, limit: str) -> int:
        def read(token: str) -> int:
            self._limits.enforce(limit, count := integer(token, what, 0), what)
            return count

        return self._take(1, f"number ({what})", read)[0]

    def _block(self, token: str) -> Block:
        size = integer(token, "a block size")
        return checked_block("nonneg" if size < 0 else "psd", abs(size), self._limits)

    def _take(self, count: int, what: str, read: Callable[[str], _T]) -> list[_T]:
        """The next `count` items. They may span lines, and a label may follow them."""
        items: list[_T] = []
        while len(items) < count:
            if (line := next(self._lines, None)) is None:
                place = f"line {self._header[-1].number}: " if self._header else ""
                raise InputError(f"{place}the file is truncated: expected {count} {what}, found {len(items)}")
            self._header.append(line)
            wanted = count - len(items)
            with located(f"line {line.number}"):
                items += map(read, line.fields[:wanted])
            if len(line.fields) > wanted and _NUMERIC.match(line.fields[wanted]):
                raise line.error(f"expected {count} {what}, but this line brings more")
        return items

    def _body(self) -> Iterator[_Line]:
        return islice(_data_lines(self._text), len(self._header), None)

    def matrices(self, named_sparse: bool) -> list[Element]:
        """F_0, …, F_m, in whichever layout the content has."""
        try:
            sparse = self._sparse()
        except (LimitError, UnsupportedError):
            raise
        except InputError:
            if self._is_meant_dense():
                return self._dense()
            raise
        # A row of order 5 can pass for an entry.
        if any(size != 5 for _, size in self.cone) or not self._has_a_row_a_line():
            return sparse
        try:
            dense = self._dense()
        except InputError:
            return sparse
        if "{" in (first := next(self._body(), self._header[-1])).text or dense == sparse:
            return dense
        if named_sparse:
            return sparse
        raise InputError(
            f"line {first.number}: the matrices can be read as sparse or as dense; "
            "name a sparse file .dat-s, or put braces round dense rows"
        )

    def _position(self, fields: list[str]) -> tuple[int, int, int, int]:
        matrix = integer(fields[0], "the matrix number", 0, self._variables)
        block = integer(fields[1], "the block number", 1, len(self.cone)) - 1
        kind, size = self.cone[block]
        i, j = integer(fields[2], "the row", 1, size) - 1, integer(fields[3], "the column", 1, size) - 1
        if i != j and kind != "psd":
            raise InputError(f"block {block + 1} is diagonal, but this entry is off the diagonal")
        return (matrix, block, i, j) if i <= j else (matrix, block, j, i)

    def _sparse(self) -> list[Element]:
        matrices: list[Element] = [{} for _ in range(self._variables + 1)]
        for line in self._lines:
            if (count := len(line.fields)) != 5:
                cause = f"an entry has 5 fields (matrix, block, row, column, value), not {count}"
                raise line.error(cause + (": is the file truncated?" if count < 5 else ""))
            try:
                matrix, block, i, j = self._position(line.fields)
                if (block, i, j) in matrices[matrix]:
                    raise InputError(
                        f"entry ({i + 1}, {j + 1}) of block {block + 1} of F_{matrix} is given twice"
                    )
                matrices[matrix][block, i, j] = self._number(line.fields[4])
            except InputError as error:
                raise prefixed(f"line {line.number}", error) from None
        self.has_last_matrix = bool(matrices[-1])
        return [{key: q for key, q in matrix.items() if q} for matrix in matrices]

    def _resembles_entry(self, line: _Line) -> bool:
        if not 4 <= len(line.fields) <= 7:
            return False
        try:
            self._position(line.fields)
        except InputError:
            return False
        return True

    def _rows(self) -> Iterator[tuple[int, int, int, int]]:
        """The matrix, block, index and length of each row of the dense layout."""
        for matrix in range(self._variables + 1):
            for block, (kind, size) in enumerate(self.cone):
                for i in range(size if kind == "psd" else 1):
                    yield matrix, block, i, size

    def _has_a_row_a_line(self) -> bool:
        lengths = (len(line.fields) for line in self._body())
        return all(next(lengths, 0) == size for *_, size in self._rows()) and not any(lengths)

    def _is_meant_dense(self) -> bool:
        """For a body that is not valid as entries. A damaged sparse file must never be read as dense."""
        if self._has_a_row_a_line():
            return True
        if not self.cone:
            return False
        lines = list(islice(self._body(), 1000))
        if 2 * sum(map(self._resembles_entry, lines)) >= len(lines) and lines[0].text.count("{") < 2:
            return False
        count = sum(len(line.fields) for line in self._body())
        fits = count == (self._variables + 1) * dense_size(self.cone)
        return any(len(line.fields) != 5 for line in lines) and (
            fits or len(lines[0].fields) == self.cone[0].size or any("{" in line.text for line in lines)
        )

    def _dense(self) -> list[Element]:
        wanted = (self._variables + 1) * dense_size(self.cone)
        found, last = 0, self._header[-1]
        for last in self._body():
            if (found := found + len(last.fields)) > wanted:
                # Where the other commas are followed by a space, one between digits is the likely fault.
                mixed = (
                    line for line in self._body() if ", " in line.text and _INNER_COMMA.search(line.text)
                )
                raise next(mixed, last).error(f"the dense matrices take {wanted} numbers, but there are more")
        if found < wanted:
            raise InputError(
                f"line {last.number}: the file is truncated: it has {found} of {wanted} dense entries"
            )
        if "{" in last.text and self._text.rfind("{") > self._text.rfind("}"):
            raise InputError(f"line {last.number}: the file is truncated: its last row is not closed")
        fields = ((line.number, field) for line in self._body() for field in line.fields)
        matrices: list[Element] = [{} for _ in range(self._variables + 1)]
        for matrix, block, i, size in self._rows():
            is_psd = self.cone[block].type == "psd"
            for j, (number, field) in enumerate(islice(fields, size)):
                try:
                    value = self._number(field)
                    if j < i and value != matrices[matrix].get((block, j, i), ZERO):
                        raise InputError(
                            f"block {block + 1} of F_{matrix} is not symmetric at ({i + 1}, {j + 1})"
                        )
                except InputError as error:
                    raise prefixed(f"line {number}", error) from None
                if value and j >= i:
                    matrices[matrix][block, i if is_psd else j, j] = value
        return matrices
