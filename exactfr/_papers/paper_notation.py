"""A short notation for data transcribed from a paper. Spaces part entries, and semicolons part rows."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ZERO, parse_rational
from exactfr._kernel.cones import Block
from exactfr._kernel.program import ModelSide, Program

_TERM = re.compile(r"([+-]?)(?=[^+-])([0-9./]*)([a-z][0-9]*)?")


def numbers(text: str) -> list[Scalar]:
    return [parse_rational(word) for word in text.split()]


def element(*blocks: str) -> Element:
    """One text a block: "1 2" is a vector, and "1 0; 0 0" a matrix."""
    return {key: q for key, word in _words(blocks) if (q := parse_rational(word))}


def entries(text: str) -> Element:
    """A matrix by its nonzero entries, counted from 1 as in the papers: "56=-1 77=1/2"."""
    pairs = (word.split("=") for word in text.split())
    return {(0, int(at[0]) - 1, int(at[1]) - 1): q for at, value in pairs if (q := parse_rational(value))}


def inequality(cone: Sequence[Block], unknowns: str, *blocks: str, maximise: str = "0") -> Program:
    """The pair whose dual side keeps blocks of affine entries, such as "-0.5y8+0.5", in the cone."""
    names, slack = unknowns.split(), {key: _affine(word) for key, word in _words(blocks)}
    c = {key: terms[""] for key, terms in slack.items() if terms.get("")}
    members = [{key: -terms[name] for key, terms in slack.items() if name in terms} for name in names]
    b = [_affine(maximise).get(name, ZERO) for name in names]
    return Program(tuple(cone), c, members, b, ModelSide("dual", 1, ZERO))


def equations(cone: Sequence[Block], minimise: Element, *rows: tuple[Element, int]) -> Program:
    """The pair whose primal side has these rows, each with its right-hand side."""
    return Program(tuple(cone), minimise, [row for row, _ in rows], [ZERO + b for _, b in rows])


def _affine(word: str) -> dict[str, Scalar]:
    """The coefficient of each unknown; the constant is under ""."""
    return {name: parse_rational(sign + (factor or "1")) for sign, factor, name in _TERM.findall(word)}


def _words(blocks: Sequence[str]) -> Iterator[tuple[Key, str]]:
    for k, text in enumerate(blocks):
        rows = [row.split() for row in text.split(";")]
        if len(rows) == 1:
            yield from (((k, i, i), word) for i, word in enumerate(rows[0]))
        elif rows != [list(column) for column in zip(*rows)]:
            raise ValueError(f"the matrix {text!r} is not symmetric")
        else:
            yield from (((k, i, j), word) for i, row in enumerate(rows) for j, word in enumerate(row[i:], i))
