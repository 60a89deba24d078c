"""The lines of an MPS file as sections and words, in the fixed layout or the free one."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

from exactfr._formats.tokens import COMMENT_MARKS

# These may have their one word of data on the heading's own line.
_WITH_ARGUMENT = {"NAME", "OBJSENSE", "OBJSENS", "OBJNAME", "QSECTION", "QCMATRIX", "CSECTION"}
# A code, then name, name, number, name, number, from columns 2, 5, 15, 25, 40 and 50. A number may run on.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{14}) (.{8})  (.*)")
_FIXED_WIDTH = 49
# Punched cards were numbered from this column on.
_CARD_NUMBER = 72
_LINE = re.compile(r"^.*$", re.MULTILINE)


class Line(NamedTuple):
    number: int
    is_heading: bool
    words: list[str]


class NotFixedError(Exception):
    """A line has something where the fixed layout has a gap, or a name that it cannot hold."""


def free_words(line: str) -> list[str]:
    return line.split()


def fixed_words(line: str) -> list[str]:
    """The fields that are not blank. A name may hold spaces, and $ in a row's place begins a comment."""
    for start in (14, 39):
        if line[start - 1 : start + 1] == " $" and line[1:3].isspace():
            return fixed_words(line[:start])
    if line[61:_CARD_NUMBER].isspace():
        line = line[:_CARD_NUMBER]
    if "\t" in line or not (fields := _FIXED.fullmatch(line.ljust(_FIXED_WIDTH))):
        raise NotFixedError
    words = list(filter(None, map(str.strip, fields.groups())))
    if len(words) == 2 and fields[1].strip() and words[1].startswith("$"):
        raise NotFixedError  # it declares a row whose entries this layout would take for comments
    return words


def lines_of(text: str, words_of: Callable[[str], list[str]]) -> Iterator[Line]:
    """Without comments and blank lines. A heading begins in the first column."""
    is_one_word = False
    for number, found in enumerate(_LINE.finditer(text), 1):
        line = found[0].rstrip()
        if not line or line[0] in COMMENT_MARKS or line.lstrip()[:2] in ("*", "* "):
            continue
        if not line[0].isspace():
            first, *rest = line.split(maxsplit=1)
            heading = first.upper()
            if heading in _WITH_ARGUMENT or not (rest or is_one_word):
                is_one_word = heading.startswith("OBJ") and not rest
                yield Line(number, True, [heading, *rest])
                continue
        if words := [line.strip()] if is_one_word else words_of(line):
            yield Line(number, False, words)
        is_one_word = False
