"""What a watcher is told."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, TypeAlias

from exactfr._exact.field import Scalar
from exactfr._program import Program, SideName, Vector

Kind: TypeAlias = Literal["oracle", "lp", "cut", "finding"]

_LONGEST_LINE = 160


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
    face: Sequence[int] | None

    def __str__(self) -> str:
        face = "" if self.face is None else f", leaving the face {list(self.face)}"
        lines = [f"{self.side}: {self.algorithm} on {self.subject}: {self.text}{face}"]
        if self.kind in ("cut", "finding"):
            lines += [f"    {name} = {_written(value)}" for name, value in self.values.items()]
        return "\n".join(lines)


def _written(value: Vector | Scalar) -> str:
    """An element is given by its nonzero entries, as {(block, row, column): entry}."""
    if isinstance(value, dict):
        text = "{" + ", ".join(f"{key}: {entry}" for key, entry in sorted(value.items())) + "}"
    else:
        text = f"[{', '.join(map(str, value))}]" if isinstance(value, list) else str(value)
    return text if len(text) <= _LONGEST_LINE else f"{text[:_LONGEST_LINE]}..."
