"""A linear program with named rows and columns, and its place in a primal-dual pair.

It is the dual side: y holds the columns as the file has them, and c - A*y each side of a row or a bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

from flint import fmpq

from exactfr._formats.names import MpsNames, MpsRestriction
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import ModelSide, Program
from exactfr._kernel.reading.documents import check_cone


@dataclass
class Limited:
    """A linear function, by the numbers of its columns, and its ends. None is infinite."""

    terms: dict[int, fmpq]
    lower: fmpq | None
    upper: fmpq | None

    def restrictions(self, kind: Literal["row", "bound"], name: str) -> Iterator[MpsRestriction]:
        if self.lower is not None and self.lower == self.upper:
            yield MpsRestriction(kind, name, "=", self.lower)
            return
        if self.lower is not None:
            yield MpsRestriction(kind, name, ">=", self.lower)
        if self.upper is not None:
            yield MpsRestriction(kind, name, "<=", self.upper)


@dataclass
class MpsModel:
    """The objective is minimised if `sense` is 1, and maximised if it is -1."""

    name: str | None = None
    sense: int = 1
    objective: dict[int, fmpq] = field(default_factory=dict)
    constant: fmpq = ZERO
    rows: dict[str, Limited] = field(default_factory=dict)
    columns: dict[str, Limited] = field(default_factory=dict)

    def add_column(self, name: str) -> int:
        number = len(self.columns)
        self.columns[name] = Limited({number: ONE}, ZERO, None)
        return number

    def program(self, limits: Limits) -> tuple[Program, MpsNames]:
        found = [
            (restriction, limited.terms)
            for kind, named in (("row", self.rows), ("bound", self.columns))
            for name, limited in named.items()
            for restriction in limited.restrictions(kind, name)  # type: ignore[arg-type]
        ]
        groups = [
            ("free", [pair for pair in found if pair[0].relation == "="]),
            ("nonneg", [pair for pair in found if pair[0].relation != "=" and pair[0].kind == "row"]),
            ("nonneg", [pair for pair in found if pair[0].relation != "=" and pair[0].kind == "bound"]),
        ]
        groups = [(kind, group) for kind, group in groups if group]
        # A cone has at least one block, and this one asks nothing of y.
        cone = tuple(Block(kind, len(group)) for kind, group in groups) or (Block("zero", 1),)
        check_cone(cone, limits)
        c: Element = {}
        members: list[Element] = [{} for _ in self.columns]
        restrictions = {}
        for block, (_, group) in enumerate(groups):
            for i, (restriction, terms) in enumerate(group):
                restrictions[key := (block, i, i)] = restriction
                is_lower = restriction.relation == ">="
                if restriction.end:
                    c[key] = -restriction.end if is_lower else restriction.end
                for column, q in terms.items():
                    if q:
                        members[column][key] = -q if is_lower else q
        b = [-self.sense * self.objective.get(column, ZERO) for column in range(len(members))]
        program = Program(cone, c, members, b, ModelSide("dual", -self.sense, self.constant), self.name)
        return program, MpsNames(list(self.columns), restrictions)
