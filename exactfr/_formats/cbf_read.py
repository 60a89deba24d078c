"""The syntax of the Conic Benchmark Format, versions 1 to 4."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial

from exactfr._formats.cbf_model import CONES, CbfModel, Domain, Entry, Row
from exactfr._formats.tokens import TextNumbers, integer, numbered_lines
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, UnsupportedError, prefixed
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SIDES, Program
from exactfr._kernel.reading.documents import check_cone, checked_block

NEWEST_VERSION = 4

# What the indices of each kind of coordinate mean. A matrix is followed by its row and column.
_COORDINATES = {
    "OBJFCOORD": (None, "PSDVAR"),
    "OBJACOORD": (None, "VAR"),
    "OBJBCOORD": (None, None),
    "FCOORD": ("CON", "PSDVAR"),
    "ACOORD": ("CON", "VAR"),
    "BCOORD": ("CON", None),
    "HCOORD": ("PSDCON", "VAR"),
    "DCOORD": ("PSDCON", None),
}
_UNSUPPORTED = {
    "INT": "integer variables",
    "POWCONES": "power cones",
    "POW*CONES": "power cones",
    "PSDVARRANK1": "rank constraints",
    "PSDCONRANK1": "rank constraints",
}
_HINT = re.compile(r"# exactfr (side|blocks) (\w+)")


def read_cbf(text: str, limits: Limits) -> Program:
    reader = _CbfReader(text, limits)
    try:
        reader.read_sections()
    except InputError as error:
        raise prefixed(f"line {reader.line}", error) from None
    return reader.model.program(limits)


def _unexpected(word: str, known: Iterable[str]) -> str:
    is_cut = any(name.startswith(word.upper()) for name in known)
    return repr(word[:40]) + (": is the file truncated?" if is_cut else "")


class _CbfReader:
    def __init__(self, text: str, limits: Limits) -> None:
        self.model = CbfModel()
        self.line = 0
        self._limits = limits
        self._numbers = TextNumbers(limits)
        self._lines = self._data_lines(text)
        self._keyword = ""
        self._coordinate_count = 0
        self._counts = dict.fromkeys(("VAR", "CON", "PSDVAR", "PSDCON"), 0)

    def _data_lines(self, text: str) -> Iterator[list[str]]:
        for self.line, line in numbered_lines(text):
            if "#" not in line:
                yield line.split()
            elif hint := _HINT.fullmatch(line):
                if hint[1] == "blocks":
                    self.model.block_order += hint[2]
                else:
                    self.model.side = next((side for side in SIDES if side == hint[2]), None)
            elif fields := re.split(r"(?:^|\s)#", line, maxsplit=1)[0].split():
                yield fields

    def _fields(self, count: int) -> list[str]:
        if (fields := next(self._lines, None)) is None:
            raise InputError(f"the file is truncated within {self._keyword}")
        if len(fields) != count:
            shown = " ".join(fields)[:40]
            cause = ": is the file truncated, or the count wrong?" if len(fields) < count else ""
            wanted = "1 field" if count == 1 else f"{count} fields"
            raise InputError(f"this line of {self._keyword} needs {wanted}, but is {shown!r}{cause}")
        return fields

    def _count(self, limit: str, spent: int = 0) -> int:
        count = integer(self._fields(1)[0], f"the count of {self._keyword}", 0)
        what = f"the count of {self._keyword}{', with the sections before it,' if spent else ''}"
        self._limits.enforce(limit, spent + count, what)
        return count

    def read_sections(self) -> None:
        sections: dict[str, Callable[[], None]] = {
            "VER": self._version,
            "OBJSENSE": self._sense,
            **dict.fromkeys(("VAR", "CON"), self._scalars),
            **dict.fromkeys(("PSDVAR", "PSDCON"), self._matrices),
            **dict.fromkeys(_UNSUPPORTED, self._unsupported),
            **{keyword: partial(self._coordinates, *axes) for keyword, axes in _COORDINATES.items()},
        }
        seen: set[str] = set()
        for fields in self._lines:
            keyword = " ".join(fields).upper()
            if keyword == "CHANGE":
                raise UnsupportedError("a sequence of problems (CHANGE) is not supported")
            if keyword not in sections:
                after = f" after {self._keyword}" if seen else ""
                raise InputError(f"expected a keyword{after}, not {_unexpected(' '.join(fields), sections)}")
            if keyword in seen:
                raise InputError(f"{keyword} is given twice")
            seen.add(keyword)
            self._keyword = keyword
            sections[keyword]()
        if "OBJSENSE" not in seen:
            raise InputError("OBJSENSE is missing: is the file truncated?")
        if not seen & self._counts.keys():
            raise InputError("there are no variables and no constraints: is the file truncated?")

    def _version(self) -> None:
        if (version := integer(self._fields(1)[0], "the version", 1)) > NEWEST_VERSION:
            raise UnsupportedError(f"CBF version {version} is newer than this release reads")

    def _sense(self) -> None:
        if (sense := self._fields(1)[0].upper()) not in ("MIN", "MAX"):
            raise InputError(f"expected MIN or MAX, not {_unexpected(sense, ('MIN', 'MAX'))}")
        self.model.sense = 1 if sense == "MIN" else -1

    def _unsupported(self) -> None:
        if any(field != "0" for field in self._fields(2 if "POW" in self._keyword else 1)):
            raise UnsupportedError(f"{_UNSUPPORTED[self._keyword]} are not supported")

    def _scalars(self) -> None:
        total, count = (integer(field, f"a count of {self._keyword}", 0) for field in self._fields(2))
        self._limits.enforce("total_size", max(total, count), f"the size of {self._keyword}")
        domains = self.model.domains[self._keyword]
        for _ in range(count):
            name, size = self._fields(2)
            if (name := name.upper()) not in CONES:
                if "EXP" in name or "POW" in name:
                    raise UnsupportedError(
                        f"{'exponential' if 'EXP' in name else 'power'} cones are not supported"
                    )
                raise UnsupportedError(f"the cone {name[:40]!r} is not supported")
            if size != "0" or name.startswith("Q"):  # a linear cone with no entries asks nothing
                block = checked_block(CONES[name], integer(size, "a cone's size"), self._limits)
                domains.append(Domain(block, -1 if name == "L-" else 1))
        if (found := sum(domain.block.size for domain in domains)) != total:
            raise InputError(f"the cones of {self._keyword} have {found} entries in all, not {total}")
        self._counts[self._keyword] = total

    def _matrices(self) -> None:
        blocks: list[Block] = [
            checked_block("psd", integer(self._fields(1)[0], "a matrix's order"), self._limits)
            for _ in range(self._count("total_size"))
        ]
        check_cone(blocks, self._limits)
        self.model.domains[self._keyword] = [Domain(block, 1) for block in blocks]
        self._counts[self._keyword] = len(blocks)

    def _coordinates(self, row_group: str | None, column_group: str | None) -> None:
        groups = [group for group in (row_group, column_group) if group]
        width = len(groups) + 2 * any(group.startswith("PSD") for group in groups) + 1
        # Any of these may become b, whose entries do not count as nonzeros.
        is_vector = self._keyword in ("BCOORD", "OBJACOORD", "OBJFCOORD")
        count = self._count("nonzeros", 0 if is_vector else self._coordinate_count) if groups else 1
        self._coordinate_count += 0 if is_vector or not groups else count
        for _ in range(count):
            fields = self._fields(width)
            entries = [self._entry(group, field, fields) for group, field in zip(groups, fields)]
            row: Row = self.model.rows.setdefault(entries[0] if row_group else None, {})
            if (column := entries[-1] if column_group else None) in row:
                raise InputError(f"the entry {' '.join(fields[:-1])} of {self._keyword} is given twice")
            row[column] = self._numbers[fields[-1]]

    def _entry(self, group: str, field: str, fields: list[str]) -> Entry:
        index = integer(field, f"the index into {group}", 0, self._counts[group] - 1)
        if not group.startswith("PSD"):
            return group, index, 0, 0
        last = self.model.domains[group][index].block.size - 1
        i, j = integer(fields[-3], "the row", 0, last), integer(fields[-2], "the column", 0, last)
        return group, index, min(i, j), max(i, j)
