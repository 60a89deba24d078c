"""SDPA files, sparse and dense.

SDPA's primal is  minimise Σ c_i x_i  with  Σ F_i x_i - F_0 ⪰ 0.  With y = -x that is our dual,
for c = -F_0, A_i = F_i and b = SDPA's c, and its value has the opposite sign.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from itertools import accumulate, chain, compress, islice
from typing import TypeVar

from exactfr._formats.sdpa_text import INNER_COMMA, Line, miscount, split_lines, uncommented_lines
from exactfr._formats.tokens import TextNumbers, dense_size, integer
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, LimitError, UnsupportedError, located, prefixed
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import ModelSide, Program
from exactfr._kernel.reading.documents import check_cone, checked_block

SDPA_MODEL = ModelSide("dual", -1, ZERO)

_T = TypeVar("_T")
_FIRST_NUMBER = re.compile(r"[\s({]*([+-]?[0-9]+(?:/[0-9]+|(?:\.[0-9]*)?(?:[eEdD][+-]?[0-9]+)?))")
_NUMERIC = re.compile(r"[-+]?(\.?[0-9]|(nan|inf|infinity)$)", re.IGNORECASE)
# Brackets that part the numbers of a line into rows. An entry has none.
_INNER_BRACKETS = re.compile(r"[0-9.][\s,]*+(?:[{}\[\]]|\)[\s,)]*+\()[\s,(){}\[\]]*+[-+.0-9]")
_OPENING = re.compile(r"[{\[]")
_SAMPLE_LENGTH = 20_000  # characters from which the layout is told


def read_sdpa(text: str, ending: str, limits: Limits, warnings: list[str]) -> Program:
    """The `ending` of the file's name matters only if the content is valid in both layouts."""
    reader = _SdpaReader(text, limits)
    constant, *members = reader.matrices(ending, warnings)
    if members and not reader.has_last_matrix and reader.objective[-1]:
        warnings.append(f"the last matrix, F_{len(members)}, has no entries: is the file truncated?")
    return Program(
        reader.cone, {key: -q for key, q in constant.items()}, members, reader.objective, SDPA_MODEL
    )


class _SdpaReader:
    """Reads the header when it is made."""

    def __init__(self, text: str, limits: Limits) -> None:
        self._text, self._limits = text, limits
        self._number = TextNumbers(limits).__getitem__
        self._header: list[Line] = []
        self.has_last_matrix = True
        lines = uncommented_lines(text)
        self._variables = self._count(lines, "the number of variables", "constraints")
        blocks = self._count(lines, "the number of blocks", "total_size")
        self._lines = split_lines(lines)
        self.cone = tuple(self._take(blocks, "block sizes", cache(self._block)))
        with located(f"line {self._header[-1][0]}"):
            check_cone(self.cone, limits)
        start = len(self._header)
        self.objective = self._take(self._variables, "objective coefficients", self._number)
        # An objective that is five numbers short would swallow the first entry unnoticed.
        used = self._header[start:]
        if used and len(used[0][1]) != 5 == len(used[-1][1]) and self._resembles_entry(used[-1][1]):
            cause = f"expected {self._variables} objective coefficients; put them on one line"
            raise miscount(used[0], cause)
        self._dense_count = (self._variables + 1) * dense_size(self.cone)

    def _count(self, lines: Iterator[tuple[int, str]], what: str, limit: str) -> int:
        """The number that begins a line. The format lets any text follow it."""
        number, text = next(lines, (0, ""))
        if not text:
            raise InputError(f"the file is truncated: {what} is missing")
        self._header.append((number, [], text))
        with located(f"line {number}"):
            first = _FIRST_NUMBER.match(text)
            if not first or (value := self._number(first[1])).q != 1:
                raise InputError(f"expected an integer for {what}, not {text[:40]!r}")
            self._limits.enforce(limit, count := integer(str(value), what, 0), what)
        return count

    def _block(self, token: str) -> Block:
        size = integer(token, "a block size")
        return checked_block("nonneg" if size < 0 else "psd", abs(size), self._limits)

    def _take(self, count: int, what: str, read: Callable[[str], _T]) -> list[_T]:
        """The next `count` items. They may span lines, and a label may follow them."""
        items: list[_T] = []
        while (wanted := count - len(items)) > 0:
            if (line := next(self._lines, None)) is None:
                cause = f"the file is truncated: expected {count} {what}, found {len(items)}"
                raise InputError(f"line {self._header[-1][0]}: {cause}")
            self._header.append(line)
            number, fields, _ = line
            with located(f"line {number}"):
                items += map(read, fields[:wanted])
            if len(fields) > wanted and _NUMERIC.match(fields[wanted]):
                raise miscount(line, f"expected {count} {what}, but this line brings more")
        return items

    def _body(self) -> Iterator[Line]:
        last = self._header[-1][0]
        return split_lines(line for line in uncommented_lines(self._text) if line[0] > last)

    def matrices(self, ending: str, warnings: list[str]) -> list[Element]:
        """F_0, …, F_m, in whichever layout the content has."""
        sample, length = [], 0
        while length < _SAMPLE_LENGTH and (line := next(self._lines, None)):
            sample.append(line)
            length += len(line[2])
        if any(_INNER_BRACKETS.search(text) for *_, text in sample):
            return self._dense()
        is_braced = any(_OPENING.search(text) for *_, text in sample)
        sign = (
            "sparse" if ending in (".dat-s", ".sdpa") else "dense" if is_braced or ending == ".dat" else None
        )
        try:
            sparse, entries = self._sparse(chain(sample, self._lines))
        except (LimitError, UnsupportedError):
            raise
        except InputError:
            if not self._is_meant_dense(sample, sign):
                raise
            dense = self._dense()
            if sign == "sparse" and not is_braced and self._are_entries_across_lines():
                raise self._ambiguous(sample) from None
            return dense
        if not entries or 5 * entries != self._dense_count or (sign == "sparse" and not is_braced):
            return sparse
        holds_rows = self._lines_end_with_rows()
        if holds_rows and is_braced and sign == "dense":
            if (dense := self._dense()) != sparse and ending != ".dat":
                warnings.append("the braces make this file dense, though its lines could be sparse entries")
            return dense
        if not holds_rows and ending != ".dat":
            return sparse
        try:
            if self._dense() == sparse:
                return sparse
        except InputError:
            return sparse
        raise self._ambiguous(sample)

    def _ambiguous(self, sample: list[Line]) -> InputError:
        return InputError(
            f"line {sample[0][0]}: the matrices can be read as sparse or as dense; name a sparse file .dat-s "
            "and give it one entry a line with no braces, or name a dense one .dat and brace each row"
        )

    def _position(self, fields: list[str]) -> tuple[int, Key]:
        if fields[0][0] == "-" and fields[0][1:].isdigit() and fields[0].strip("-0"):
            cause = "SCIP-SDP's indicator constraints are not supported"
            raise InputError(f"the matrix number is {fields[0][:40]}, but must be 0 or more ({cause})")
        matrix = integer(fields[0], "the matrix number", 0, self._variables)
        block = integer(fields[1], "the block number", 1, len(self.cone)) - 1
        kind, size = self.cone[block]
        i, j = integer(fields[2], "the row", 1, size) - 1, integer(fields[3], "the column", 1, size) - 1
        if i != j and kind != "psd":
            raise InputError(f"block {block + 1} is diagonal, but this entry is off the diagonal")
        return matrix, (block, i, j) if i <= j else (block, j, i)

    def _sparse(self, lines: Iterable[Line]) -> tuple[list[Element], int]:
        """The matrices, and the count of their entries as written."""
        matrices: list[Element] = [{} for _ in range(self._variables + 1)]
        # Once a row or a matrix has been checked, its spelling is enough to know it.
        known: dict[str, Element] = {}
        rows: dict[tuple[str, str], tuple[int, int, bool]] = {}
        for number, (k, b, r, s, value), _ in _entries(lines, self._limits):
            try:
                matrix, row, column = known.get(k), rows.get((b, r)), rows.get((b, s))
                if matrix is not None and row and column and (row[2] or r == s):
                    key = (row[0], row[1], column[1]) if row <= column else (row[0], column[1], row[1])
                else:
                    index, key = self._position([k, b, r, s])
                    matrix = known[k] = matrices[index]
                    for token in (r, s):
                        rows[b, token] = key[0], int(token) - 1, self.cone[key[0]].type == "psd"
                if key in matrix:
                    place = f"({key[1] + 1}, {key[2] + 1}) of block {key[0] + 1} of F_{int(k)}"
                    raise InputError(f"entry {place} is given twice")
                matrix[key] = self._number(value)
            except InputError as error:
                raise prefixed(f"line {number}", error) from None
        self.has_last_matrix = bool(matrices[-1])
        nonzero = [m if all(m.values()) else dict(compress(m.items(), m.values())) for m in matrices]
        return nonzero, sum(map(len, matrices))

    def _resembles_entry(self, fields: list[str]) -> bool:
        try:
            return 4 <= len(fields) <= 7 and bool(self._position(fields))
        except InputError:
            return False

    def _are_entries_across_lines(self) -> bool:
        """CSDP and SDPA read entries with no regard to the ends of lines."""
        fields = chain.from_iterable(fields for _, fields, _ in self._body())
        fives = map(list, zip(*[fields] * 5))
        return self._dense_count % 5 == 0 and all(map(self._resembles_entry, fives))

    def _rows(self) -> Iterator[tuple[int, int, int, int]]:
        """The matrix, block, index and length of each row of the dense layout."""
        for matrix in range(self._variables + 1):
            for block, (kind, size) in enumerate(self.cone):
                for i in range(size if kind == "psd" else 1):
                    yield matrix, block, i, size

    @cached_property
    def _lengths(self) -> list[int]:
        """The count of fields on each line, up to the line that makes them too many for the dense layout."""
        lengths, total = [], 0
        for _, fields, _ in self._body():
            lengths.append(len(fields))
            if (total := total + len(fields)) > self._dense_count:
                break
            self._limits.enforce("nonzeros", total, "the count of numbers in the matrices, zeros included,")
        return lengths

    def _lines_end_with_rows(self) -> bool:
        return set(accumulate(self._lengths)) <= set(accumulate(size for *_, size in self._rows()))

    def _is_meant_dense(self, sample: list[Line], sign: str | None) -> bool:
        """For a body that is not valid as entries. A damaged sparse file must never be read as dense."""
        if not self.cone:
            return False
        _, first, text = sample[0]
        is_row = len(first) == self.cone[0].size
        if 2 * sum(self._resembles_entry(fields) for _, fields, _ in sample) >= len(sample):
            if sign == "sparse" or self._dense_count > self._limits.nonzeros or not (sign or is_row):
                return False
        elif any(len(fields) != 5 for _, fields, _ in sample):
            # A count that is wrong is then best reported in the dense layout's terms.
            return is_row or "{" in text or sum(self._lengths) == self._dense_count
        return sum(self._lengths) == self._dense_count and (sign == "dense" or self._lines_end_with_rows())

    def _check_dense_count(self) -> None:
        found, wanted = sum(self._lengths), self._dense_count
        *_, last = chain(self._header[-1:], islice(self._body(), len(self._lengths) - 1, len(self._lengths)))
        if found > wanted:
            # Where the other commas are followed by a space, one between digits is the likely fault.
            lines = islice(self._body(), len(self._lengths))
            mixed = (line for line in lines if ", " in line[2] and INNER_COMMA.search(line[2]))
            raise miscount(next(mixed, last), f"the dense matrices take {wanted} numbers, but there are more")
        if found < wanted:
            raise InputError(
                f"line {last[0]}: the file is truncated: it has {found} of {wanted} dense entries"
            )
        if last[2].rfind("{") > last[2].rfind("}") and self._text.rfind("{") > self._text.rfind("}"):
            raise InputError(f"line {last[0]}: the file is truncated: its last row is not closed")

    def _dense(self) -> list[Element]:
        self._check_dense_count()
        fields = ((number, field) for number, fields, _ in self._body() for field in fields)
        matrices: list[Element] = [{} for _ in range(self._variables + 1)]
        for index, block, i, size in self._rows():
            matrix, is_psd = matrices[index], self.cone[block].type == "psd"
            for j, (number, field) in enumerate(islice(fields, size)):
                try:
                    value = self._number(field)
                    if j < i and (value or (block, j, i) in matrix) and value != matrix.get((block, j, i)):
                        place = f"({i + 1}, {j + 1})"
                        raise InputError(f"block {block + 1} of F_{index} is not symmetric at {place}")
                except InputError as error:
                    raise prefixed(f"line {number}", error) from None
                if j >= i and value:
                    matrix[block, i if is_psd else j, j] = value
        self.has_last_matrix = True
        return matrices


def _entries(lines: Iterable[Line], limits: Limits) -> Iterator[Line]:
    """One entry at a time. A line may hold several."""
    total = 0
    for line in lines:
        if (count := len(line[1])) == 5:
            yield line
        elif count % 5:
            cause = f"an entry has 5 fields (matrix, block, row, column, value), not {count}"
            raise miscount(line, cause + (": is the file truncated?" if count < 5 else ""))
        else:
            limits.enforce("nonzeros", total := total + count // 5, "the number of entries")
            yield from ((line[0], line[1][k : k + 5], "") for k in range(0, count, 5))
