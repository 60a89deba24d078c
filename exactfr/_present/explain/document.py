"""A small document, written once and rendered as text, Markdown or LaTeX.

Prose is ours, with mathematics between dollar signs, in Unicode and with _{…}, ^{…} and √{…}.
What a user wrote travels only in a `Name`, so that no renderer can take it for markup.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

Grid: TypeAlias = list[list[str]]


class Heading(NamedTuple):
    level: int
    prose: str


class Paragraph(NamedTuple):
    prose: str


class Name(NamedTuple):
    label: str
    text: str


class Formula(NamedTuple):
    """`left = right`, where the right is mathematics or a matrix of it."""

    left: str
    right: str | Grid


class Display(NamedTuple):
    """Formulas that stand side by side as far as they fit."""

    formulas: Sequence[Formula]


Node: TypeAlias = Heading | Paragraph | Name | Display


def listing(items: Sequence[str]) -> str:
    return items[0] if len(items) == 1 else f"{', '.join(items[:-1])} and {items[-1]}"
