"""The lines of an SDPA file: which text is a number, which a comment, and which only looks like one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TypeAlias

from exactfr._formats.tokens import COMMENT_MARKS, DECIMAL_COMMA, numbered_lines
from exactfr._kernel.errors import InputError, UnsupportedError

# A line's number, its fields, and its text up to any comment.
Line: TypeAlias = tuple[int, list[str], str]

INNER_COMMA = re.compile(r"[0-9],[0-9]")

_PLAIN = re.compile(r"[-+.0-9eE \t]*+")
_PUNCTUATION = str.maketrans(",;(){}[]", " " * 8)
_TRAILING_COMMENT = re.compile(
    r"""(?=["*\#%=:(])(?: ["=] | :(?!\S)
    | (?<=[\s,;)}\]])[*\#%]
    | (?<=[0-9.])\*++(?![-+]?[0-9.(]|pi\b|\w{1,9}\()  # but 3*2 and 2*sqrt(2) are products
    | (?<=\s)\((?=[^()]{0,40}[A-Za-z]{4})  # words in brackets
    )""",
    re.VERBOSE,
)
_LONE_COMMA = re.compile(r"(?:^|[\s;({\[])[+-]?[0-9]*,[0-9]+(?:[eEdD][+-]?[0-9]+)?(?:$|[\s;)}\]])")
_BARE_SEPARATOR = re.compile(r"[0-9.][\s;]+[-+.0-9]")

# SCIP-SDP and MathOptInterface know a section by these first letters, and take any later *N for a member.
_SECTION = re.compile(r"\*(?:INTEGER|RANK|\s*(?i:integers?|rank1)\W*$)")
_SECTION_WITH_MEMBERS = re.compile(r"\*\s*(?:INTEGER|RANK1)[A-Z]*[\s:*]+[0-9][\s0-9,*]*", re.IGNORECASE)
_MEMBER = re.compile(r"\*(?:\s*[-+]?|[A-Za-z_]+)[0-9]")
# Any other heading counts only if a bare number comes next.
_HEADING = re.compile(r"\*[\s*]*(?:(?i:int|rank|bin)|[A-Z][A-Z0-9_]+\W*$)")
_BARE_MEMBER = re.compile(r"\*\s*[0-9]+\s*(?:$|[\"*])")
_SECTION_CAUSES = {"INT": "integer variables", "BIN": "integer variables", "RAN": "rank constraints"}


def uncommented_lines(text: str) -> Iterator[tuple[int, str]]:
    """The lines that are no comments. Ignoring a section of starred lines would change the problem."""
    section = heading = None
    has_data = False
    for number, line in numbered_lines(text):
        if line[0] not in COMMENT_MARKS:
            if heading and heading is section and has_data and line.isdigit():
                raise _unsupported(*heading)
            heading, has_data = None, True
            yield number, line
        elif line[0] == "*":
            if _SECTION_WITH_MEMBERS.fullmatch(line):
                raise _unsupported(number, line)
            if _SECTION.match(line):
                section = heading = number, line
            elif heading and _BARE_MEMBER.match(line):
                raise _unsupported(*heading)
            elif section and _MEMBER.match(line):
                raise _unsupported(*section)
            elif has_data and _HEADING.match(line):
                heading = number, line


def _unsupported(number: int, heading: str) -> UnsupportedError:
    if cause := _SECTION_CAUSES.get(heading.lstrip("* \t")[:3].upper()):
        return UnsupportedError(f"line {number}: {cause} are not supported")
    return UnsupportedError(
        f'line {number}: the section {heading[:40]!r} is not supported; if it is a comment, begin it with "'
    )


def split_lines(lines: Iterator[tuple[int, str]]) -> Iterator[Line]:
    """The lines that hold fields."""
    for number, line in lines:
        if _PLAIN.fullmatch(line):
            yield number, line.split(), line
            continue
        if comment := _TRAILING_COMMENT.search(line):
            line = line[: comment.start()]
        if "," in line and _BARE_SEPARATOR.search(line) and _LONE_COMMA.search(line):
            raise InputError(f"line {number}: {DECIMAL_COMMA}")
        if fields := line.translate(_PUNCTUATION).split():
            yield number, fields, line


def miscount(line: Line, cause: str) -> InputError:
    """An error in the count of numbers, for which a decimal comma may be to blame."""
    number, _, text = line
    return InputError(f"line {number}: {cause}{f' ({DECIMAL_COMMA})' if INNER_COMMA.search(text) else ''}")
