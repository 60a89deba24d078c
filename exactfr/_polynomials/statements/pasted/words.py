"""A text of Lean's or Coq's as words, without its comments; and which of the two it is."""

from __future__ import annotations

import re
from typing import Literal, NamedTuple, NoReturn

from exactfr._kernel.errors import InputError, UnsupportedError

_NAME = r"[^\W\d⁰¹²³⁴-⁹][^\W⁰¹²³⁴-⁹]*'*(?:✝[⁰¹²³⁴-⁹]*)?"
_WORD = re.compile(
    r"(?P<number>[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<name>{_NAME}(?:\.{_NAME})*)"
    r"|(?P<sign>={4,}|<->|->|<=|>=|<>|!=|:=|/\\|\\/|⁻¹|\S)"
)
_SPELLINGS = {
    "∀": "forall",
    "∃": "exists",
    "→": "->",
    "↔": "<->",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "<>": "!=",
    "∧": "/\\",
    "∨": "\\/",
    "¬": "~",
    "⦃": "{",
    "⦄": "}",
}
_ONLY_IN_LEAN = re.compile(
    r"[ℝℕℤ⊢]|^[^\S\n]*(theorem|lemma|example|import)\b|\b(Real|Int)\b|:\s*Nat\b", re.MULTILINE
)
_ONLY_IN_COQ = re.compile(
    r"^[^\S\n]*(Theorem|Lemma|Example|Goal|Require|From|Import|(Local +)?Open +Scope)\b", re.MULTILINE
)
_LIKELY_COQ = re.compile(r":\s*(R|Z|nat)\b|%R|\b(forall|exists|Fact|Remark|Corollary|Proposition)\b|====")
_COMMENTS = {"Lean": re.compile(r"/-|-/|--.*"), "Coq": re.compile(r"\(\*|\*\)")}


class Word(NamedTuple):
    kind: str  # number, name, sign or end
    text: str
    start: int


class Pasted:
    def __init__(self, text: str) -> None:
        self.language = _language_of(text)
        self.text = _without_comments(text, _COMMENTS[self.language])

    def words(self, start: int, end: int) -> list[Word]:
        found = (
            Word(str(match.lastgroup), _SPELLINGS.get(match[0], match[0]), match.start())
            for match in _WORD.finditer(self.text, start, end)
        )
        return list(found)

    def refuse(self, start: int, cause: str, is_well_formed: bool = True) -> NoReturn:
        line, column = self.text.count("\n", 0, start) + 1, start - self.text.rfind("\n", 0, start)
        place = f"line {line}, column {column}" if "\n" in self.text.strip() else f"character {start + 1}"
        raise (UnsupportedError if is_well_formed else InputError)(f"as {self.language}, {place}: {cause}")


def _language_of(text: str) -> Literal["Lean", "Coq"]:
    """By what is outside the comments. The first of them shows how they are marked."""
    if opening := re.search(r"/-|--|\(\*", text):
        text = _without_comments(text, _COMMENTS["Coq" if opening[0] == "(*" else "Lean"])
    is_coq = _ONLY_IN_COQ.search(text) or (_LIKELY_COQ.search(text) and not _ONLY_IN_LEAN.search(text))
    return "Coq" if is_coq else "Lean"


def _without_comments(text: str, marks: re.Pattern[str]) -> str:
    """They nest. Each becomes white space of the same shape, so that places stay as they are."""
    kept, depth, place, done = [], 0, 0, 0
    while mark := marks.search(text, place):
        place = mark.end()
        if mark[0] in ("/-", "(*"):
            kept.append("" if depth else text[done : mark.start()])
            done, depth = done if depth else mark.start(), depth + 1
        elif mark[0].startswith("--") and depth:
            place = mark.start() + 1  # within a comment, it may be the start of --/
        elif mark[0].startswith("--"):
            kept.append(text[done : mark.start()] + " " * len(mark[0]))
            done = place
        elif depth and not (depth := depth - 1):
            kept.append(re.sub(".", " ", text[done:place]))
            done = place
    return "".join(kept) + text[done:]
