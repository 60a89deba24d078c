"""What a watcher is told."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, SideName, Vector

Kind: TypeAlias = Literal["oracle", "lp", "cut", "finding"]

_LONGEST_LINE = 100


@dataclass(frozen=True)
class Step:
    """One step of `algorithm`, at work for `side` of the user's problem on the problem called `subject`.

    The vectors and the face belong to `program`: that subject, or the auxiliary pair that was solved.
    """

    side: SideName
    algorithm: str
    subject: str
    kind: Kind
    text: str
    program: Program
    values: Mapping[str, Vector | Scalar]
    face: list[int] | None

    def __str__(self) -> str:
        face = "" if self.face is None else f", leaving the face {self.face}"
        lines = [f"{self.side}: {self.algorithm} on {self.subject}: {self.text}{face}"]
        if self.kind in ("cut", "finding"):
            lines += [
                f"    {name} = {_written(value, self.program.cone)}" for name, value in self.values.items()
            ]
            if field := next(_fields(self.values.values()), None):
                low, high = field.interval
                lines.append(f"    alpha is the root of {field.polynomial} between {low} and {high}")
        return "\n".join(lines)


def _fields(values: Iterable[Vector | Scalar]) -> Iterator[NumberField]:
    for value in values:
        if isinstance(value, dict | list):
            yield from _fields(value.values() if isinstance(value, dict) else value)
        elif isinstance(value, FieldNumber):
            yield value.field


def _written(value: Vector | Scalar, cone: Sequence[Block]) -> str:
    """An element is written block by block, as in [1, 0; 0, 0] × [2, 3]. A long line is cut short."""
    if isinstance(value, dict):
        pieces = _element_pieces(value, cone)
    else:
        pieces = _row_pieces("[", value, "]") if isinstance(value, list) else iter([str(value)])
    text = ""
    for piece in pieces:
        if len(text := text + piece) > _LONGEST_LINE:
            return f"{text[:_LONGEST_LINE]}..."
    return text


def _element_pieces(element: Element, cone: Sequence[Block]) -> Iterator[str]:
    for k, (kind, size) in enumerate(cone):
        yield " × [" if k else "["
        if kind == "psd":
            for i in range(size):
                row = (element.get((k, min(i, j), max(i, j)), ZERO) for j in range(size))
                yield from _row_pieces("; " if i else "", row, "")
        else:
            yield from _row_pieces("", (element.get((k, i, i), ZERO) for i in range(size)), "")
        yield "]"


def _row_pieces(opening: str, entries: Iterable[Scalar], closing: str) -> Iterator[str]:
    yield opening
    for index, entry in enumerate(entries):
        yield f", {entry}" if index else str(entry)
    yield closing
