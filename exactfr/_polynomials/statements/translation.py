"""A statement as polynomials: each inverse, root, abs, min and max becomes a new variable."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import variables_in_order
from exactfr._kernel.errors import located
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import Definition, Statement
from exactfr._kernel.statements.reading import OPERANDS
from exactfr._kernel.statements.rules import fact_of
from exactfr._kernel.statements.syntax import Term
from exactfr._polynomials.tuning import caps
from exactfr._present.statements.notation import subterms


class Translation(NamedTuple):
    statement: Statement
    ring: Ring
    definitions: list[Definition]
    typed: dict[str, Term]  # for each new variable, its first operand as it was typed
    hints: list[fmpq_mpoly]  # what the user has squared


def translate(statement: Statement, limits: Limits) -> Translation:
    terms = list(subterms(statement))
    # A first pass, with room for every operation, counts those that differ.
    room = sum(len(term.operands) for term in terms if term.head in OPERANDS or _may_invert(term))
    ring = _Defining(statement, limits, room)
    if len(ring.definitions) < room:
        ring = _Defining(statement, limits, len(ring.definitions))
    bases = [ring.expand(t.operands[0]) for t in terms if t.head == "power" and t.operands[0].head == "sum"]
    hints = list({str(base): base for base in bases if not base.is_constant()}.values())
    return Translation(statement, ring, ring.definitions, ring.typed, hints[-caps.HINTS :])


def _may_invert(term: Term) -> bool:
    return term.head == "power" and term.operands[1].head != "number"


class _Defining(Ring):
    def __init__(self, statement: Statement, limits: Limits, room: int) -> None:
        super().__init__(variables_in_order(statement.variables), limits, room)
        self.definitions: list[Definition] = []
        self.typed: dict[str, Term] = {}
        for k, relations in enumerate([*statement.hypotheses, statement.goal], 1):
            with located(f"hypothesis {k}" if k <= len(statement.hypotheses) else "the goal"):
                for relation in relations:
                    fact_of(relation, self)

    def applied(self, operation: str, operands: Sequence[fmpq_mpoly], term: Term) -> fmpq_mpoly:
        is_number = operation == "inverse" and operands[0].is_constant()
        if not is_number and (operation, *map(str, operands)) not in self.defined:
            name = next(name for k in count(1) if (name := f"t{k}") not in self.names)
            self.define(name, operation, operands)
            self.definitions.append(Definition(name, operation, operands))
            self.typed[name] = term.operands[0]
        return super().applied(operation, operands, term)
