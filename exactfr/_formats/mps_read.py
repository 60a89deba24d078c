"""The sections of an MPS file. Where solvers read a line in different ways, it is refused or warned of."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import suppress

from flint import fmpq

from exactfr._formats.mps_lines import NotFixedError, fixed_words, free_words, lines_of
from exactfr._formats.mps_model import Limited, MpsModel
from exactfr._formats.names import MpsNames
from exactfr._formats.tokens import TextNumbers
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.errors import InputError, LimitError, UnsupportedError, prefixed
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program

_SENSES = {"MIN": 1, "MINIMIZE": 1, "MINIMISE": 1, "MAX": -1, "MAXIMIZE": -1, "MAXIMISE": -1}
_UNSUPPORTED_SECTIONS = {
    **dict.fromkeys(["QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"], "quadratic terms"),
    **dict.fromkeys(["SOS", "SETS"], "special ordered sets"),
    **dict.fromkeys(["LAZYCONS", "USERCUTS", "DELAYEDROWS", "MODELCUTS"], "cuts for an integer program"),
    **dict.fromkeys(["GENCONS", "PWLOBJ"], "general constraints and piecewise objectives"),
    "CSECTION": "cones (use CBF)",
    "INDICATORS": "indicator constraints",
}
_UNSUPPORTED_BOUNDS = {
    **dict.fromkeys(["BV", "LI", "UI", "SI"], "integer variables"),
    "SC": "semicontinuous variables",
}
_ENDS_SET = {
    "LO": ["lower"],
    "UP": ["upper"],
    "FX": ["lower", "upper"],
    "MI": ["lower"],
    "PL": ["upper"],
    "FR": ["lower", "upper"],
}
# Writers put this, or more, for an end that is not there. Some solvers take infinity to begin at the second.
_INFINITY, _DOUBTFUL = fmpq(10**30), fmpq(10**20)
_SPELLED_INFINITY = re.compile(r"[+-]?inf(inity)?", re.IGNORECASE)
_SENSE_IN_A_COMMENT = re.compile(r"^\*\s*(obj)?sense:?\s*max", re.IGNORECASE | re.MULTILINE)


def read_mps(text: str, limits: Limits, warnings: list[str]) -> tuple[Program, MpsNames]:
    """A file that can be read in the fixed layout is. If neither does, the one that got further says why."""
    failures = []
    for words_of in (fixed_words, free_words):
        reader = _MpsReader(limits)
        with suppress(NotFixedError):
            try:
                model = reader.read(text, words_of)
            except LimitError:
                raise
            except InputError as error:
                failures.append((reader.line, prefixed(f"line {reader.line}", error)))
                continue
            warnings += reader.warnings.values()
            return model.program(limits)
    raise max(reversed(failures), key=lambda failure: failure[0])[1]


class _MpsReader:
    def __init__(self, limits: Limits) -> None:
        self.line = 0
        self.warnings: dict[str, str] = {}  # the first of each kind
        self._limits, self._numbers, self._model = limits, TextNumbers(limits), MpsModel()
        self._sections: list[str] = []
        self._objective: str | None = None
        self._kinds: dict[str, str] = {}  # N, E, L or G
        self._terms: dict[str, dict[int, fmpq]] = {}
        self._column = "", -1  # the name and number of the latest
        self._sets: dict[str, str] = {}  # the name of the set that a section begins with
        self._rights: dict[str, fmpq] = {}
        self._ranges: dict[str, fmpq] = {}
        self._bounded: set[tuple[str, str]] = set()

    def read(self, text: str, words_of: Callable[[str], list[str]]) -> MpsModel:
        take: Callable[[list[str]], None] = self._misplaced
        for self.line, is_heading, words in lines_of(text, words_of):
            if is_heading:
                take = self._section(*words)
            else:
                take(words)
        if "ENDATA" not in self._sections:
            raise InputError("there is no ENDATA: is the file truncated?")
        if "OBJSENSE" not in self._sections and _SENSE_IN_A_COMMENT.search(text):
            self.warnings["sense"] = "only a comment says to maximise, so this minimises: add OBJSENSE MAX"
        return self._finished()

    def _warn(self, kind: str, message: str) -> None:
        self.warnings.setdefault(kind, f"line {self.line}: {message}")

    def _section(self, heading: str, argument: str = "") -> Callable[[list[str]], None]:
        if what := _UNSUPPORTED_SECTIONS.get(heading):
            raise UnsupportedError(f"{heading}: {what} are not supported in MPS")
        heading = "OBJSENSE" if heading == "OBJSENS" else heading
        readers = {
            "NAME": self._name,
            "OBJSENSE": self._sense,
            "OBJNAME": self._objective_name,
            "ROWS": self._row,
            "COLUMNS": self._entries,
            "RHS": self._right_sides,
            "RANGES": self._range,
            "BOUNDS": self._bound,
            "ENDATA": self._misplaced,
        }
        if heading not in readers:
            raise InputError(f"{heading[:40]!r} is no section of MPS: is the file truncated?")
        if "ENDATA" in self._sections:
            raise InputError(f"{heading} follows ENDATA")
        if heading in self._sections:
            raise InputError(f"there is a second section {heading}")
        self._sections.append(heading)
        if argument:
            readers[heading]([argument])
        return self._misplaced if argument or heading == "NAME" else readers[heading]

    def _misplaced(self, words: list[str]) -> None:
        raise InputError(f"{words[0][:40]!r} is in no section that takes it")

    def _name(self, words: list[str]) -> None:
        self._model.name = re.split(r"\s\s", words[0])[0]

    def _sense(self, words: list[str]) -> None:
        if (sense := _SENSES.get(" ".join(words).upper())) is None:
            raise InputError(f"OBJSENSE must be MIN or MAX, not {' '.join(words)[:40]!r}")
        self._model.sense = sense

    def _objective_name(self, words: list[str]) -> None:
        self._objective = " ".join(words)

    def _row(self, words: list[str]) -> None:
        if len(words) != 2 or (kind := words[0].upper()) not in ("N", "E", "L", "G"):
            raise InputError("a row is N, E, L or G, and then its name")
        if (name := words[1]) in self._kinds:
            raise InputError(f"the row {name[:40]!r} is declared twice")
        self._kinds[name], self._terms[name] = kind, {}
        self._limits.enforce("total_size", len(self._kinds) - 1, "the number of rows")
        if kind == "N" and self._objective is None:
            self._objective = name

    def _entries(self, words: list[str]) -> None:
        if "'MARKER'" in words or (len(words) == 3 and words[2].strip("'") in ("INTORG", "INTEND")):
            what = "special ordered sets" if "SOS" in words[-1] else "integer variables"
            raise UnsupportedError(
                f"MARKER: {what} are not supported; without the markers it is a relaxation"
            )
        if (name := words[0]) != self._column[0]:
            if name in self._model.columns:
                raise InputError(f"the column {name[:40]!r} comes again after another")
            self._column = name, self._model.add_column(name)
            self._limits.enforce("constraints", len(self._model.columns), "the number of columns")
        number = self._column[1]
        for row, text in self._pairs(words[1:]):
            if number in (terms := self._terms[row]):
                raise InputError(f"the column {name[:40]!r} is in the row {row[:40]!r} twice")
            terms[number] = self._numbers[text]

    def _pairs(self, words: list[str]) -> Iterator[tuple[str, str]]:
        """Rows, each with a number."""
        if len(words) > 2 and words[2][0] == "$" and words[2] not in self._kinds:
            words = words[:2]
        if len(words) not in (2, 4):
            raise InputError("expected a name, and then one or two rows, each with a number")
        for row in words[::2]:
            if row not in self._kinds:
                raise InputError(f"the row {row[:40]!r} is not in ROWS")
        return zip(words[::2], words[1::2])

    def _is_first_set(self, name: str) -> bool:
        section = self._sections[-1]
        if (first := self._sets.setdefault(section, name)) != name:
            self._warn(section, f"{section} has a second set, {name[:40]!r}: only {first[:40]!r} is read")
        return first == name

    def _row_values(self, words: list[str], values: dict[str, fmpq]) -> Iterator[str]:
        """The set's name may be left out. Yields each row once its value is stored."""
        has_name = len(words) % 2 == 1 or words[0] not in self._kinds
        pairs = self._pairs(words[1:] if has_name else words)
        if not self._is_first_set(words[0] if has_name else ""):
            return
        for row, text in pairs:
            if row in values:
                raise InputError(f"the row {row[:40]!r} is in {self._sections[-1]} twice")
            is_constant = self._kinds[row] == "N"
            values[row] = self._numbers[text] if is_constant else self._end(text)
            yield row

    def _right_sides(self, words: list[str]) -> None:
        for row in self._row_values(words, self._rights):
            end, kind = self._rights[row], self._kinds[row]
            if (end >= _INFINITY and kind in "EG") or (end <= -_INFINITY and kind in "EL"):
                raise InputError(f"no number meets the infinite right side of the row {row[:40]!r}")

    def _range(self, words: list[str]) -> None:
        for row in self._row_values(words, self._ranges):
            if self._kinds[row] == "N":
                self._warn("range", f"the row {row[:40]!r} is of type N, so its range is ignored")

    def _end(self, text: str) -> fmpq:
        if text[-1] in "fFyY" and _SPELLED_INFINITY.fullmatch(text):
            return -_INFINITY if text[0] == "-" else _INFINITY
        if (size := abs(value := self._numbers[text])) >= _INFINITY:
            self._warn("infinite", f"{text[:40]} is read as infinite, as is any end of 1e30 or more")
        elif size >= _DOUBTFUL:
            self._warn(
                "doubtful", f"{text[:40]} is read as it stands, though some solvers take it as infinite"
            )
        return value

    def _bound(self, words: list[str]) -> None:
        kind, *rest = words
        if what := _UNSUPPORTED_BOUNDS.get(kind := kind.upper()):
            raise UnsupportedError(f"the bound {kind}: {what} are not supported")
        if kind not in _ENDS_SET:
            raise InputError(f"{words[0][:40]!r} is no kind of bound: they are {', '.join(_ENDS_SET)}")
        has_value = kind in ("LO", "UP", "FX")
        # The other kinds need no number, but some writers give one.
        is_followed = len(rest) == 3 or (len(rest) == 2 and rest[1] not in self._model.columns)
        text = rest.pop() if rest and (has_value or (is_followed and _looks_like_a_number(rest[-1]))) else ""
        if len(rest) not in (1, 2):
            raise InputError("a bound is its kind, the name of its set, a column and a number")
        if (name := rest[-1]) not in self._model.columns:
            raise InputError(f"the column {name[:40]!r} is not in COLUMNS")
        if self._is_first_set(rest[0] if len(rest) == 2 else ""):
            for end in _ENDS_SET[kind]:
                self._set_bound(name, end, self._end(text) if has_value else None)

    def _set_bound(self, name: str, end: str, value: fmpq | None) -> None:
        column = self._model.columns[name]
        if value is not None and abs(value) >= _INFINITY:
            if (value > 0) != (end == "upper"):
                raise InputError(f"no number meets the infinite {end} bound of the column {name[:40]!r}")
            value = None
        if (name, end) in self._bounded and value != getattr(column, end):
            self._warn(
                "again", f"the column {name[:40]!r} gets a second {end} bound, which replaces the first"
            )
        self._bounded.add((name, end))
        setattr(column, end, value)

    def _finished(self) -> MpsModel:
        model = self._model
        if "ROWS" not in self._sections or "COLUMNS" not in self._sections:
            raise InputError("ROWS and COLUMNS must come before ENDATA")
        if self._objective is not None:
            if self._kinds.get(self._objective) != "N":
                raise InputError(f"OBJNAME names {self._objective[:40]!r}, which is no row of type N")
            model.objective = self._terms[self._objective]
            model.constant = -self._rights.get(self._objective, ZERO)
        for name, kind in self._kinds.items():
            if kind != "N":
                model.rows[name] = Limited(self._terms[name], *self._ends(name, kind))
        for name, column in model.columns.items():
            if column.upper is not None and column.upper < 0 and (name, "lower") not in self._bounded:
                column.lower = None
                self.warnings.setdefault(
                    "negative",
                    f"the column {name[:40]!r} has a negative upper bound and no lower one, so it is read "
                    "as unbounded below; some solvers keep the lower bound 0",
                )
        return model

    def _ends(self, name: str, kind: str) -> tuple[fmpq | None, fmpq | None]:
        right, width = self._rights.get(name, ZERO), self._ranges.get(name)
        if abs(right) >= _INFINITY:
            if width is not None:
                raise InputError(f"the row {name[:40]!r} has a range, but an infinite right side")
            return None, None
        if kind == "E" and not width:
            return right, right
        is_upper = kind == "L" or (kind == "E" and width is not None and width < 0)
        if width is None or abs(width) >= _INFINITY:
            return (None, right) if is_upper else (right, None)
        return (right - abs(width), right) if is_upper else (right, right + abs(width))


def _looks_like_a_number(word: str) -> bool:
    return word[0] in "+-.0123456789" or bool(_SPELLED_INFINITY.fullmatch(word))
