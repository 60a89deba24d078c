"""A statement as polynomials: each inverse, root, abs, min and max becomes a new variable."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import variables_in_order
from exactfr._kernel.errors import InputError, LimitError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.formulas import consequences, denial, denials_of, fact_of, hypotheses_of
from exactfr._kernel.statements.proof import Definition, Fact, Statement
from exactfr._kernel.statements.reading import read_statement
from exactfr._kernel.statements.syntax import FUNCTIONS, Term
from exactfr._kernel.statements.work import WorkBudget
from exactfr._polynomials.causes import with_its_cause
from exactfr._polynomials.tuning import caps
from exactfr._present.statements.notation import relations_in, subterms

_NEGATION_OF_A_SIGN = re.compile(r"\bnot\s+[-−]\S")


class Translation(NamedTuple):
    statement: Statement
    ring: Ring
    definitions: list[Definition]
    typed: dict[str, Term]  # for each new variable, the term that it first stood for
    hints: list[fmpq_mpoly]  # what the user has squared
    # The hypotheses' facts by name, and the goal's; unless the statement needs a search by cases.
    hypotheses: dict[str, Fact]
    claims: list[Fact]

    @property
    def is_plain(self) -> bool:
        return bool(self.claims)


def translate(hypotheses: Sequence[str], goal: str, limits: Limits) -> Translation:
    """In the oldest version that reads the texts, so a variable may still be called `or`.

    Only `not -x > 0` has a meaning in both. With just that spacing, it is taken for a negation.
    """
    is_negation = any(map(_NEGATION_OF_A_SIGN.search, (*hypotheses, goal)))
    refusals = {}
    for version in (2, 1) if is_negation else (1, 2):
        try:
            return _in_version(hypotheses, goal, limits, version)
        except LimitError:
            raise
        except InputError as refusal:
            refusals[version] = refusal
    with with_its_cause(by_place(hypotheses, goal)):
        raise refusals[2]


def by_place(hypotheses: Sequence[str], goal: str) -> dict[str, str]:
    """The texts, by what a message calls them."""
    return {f"hypothesis {k}": text for k, text in enumerate(hypotheses, 1)} | {"the goal": goal}


def _in_version(hypotheses: Sequence[str], goal: str, limits: Limits, version: int) -> Translation:
    statement = read_statement(hypotheses, goal, WorkBudget(limits), version)
    terms = list(subterms(statement))
    # A first pass, with room for every operation, counts those that differ.
    room = sum(len(term.operands) for term in terms if _may_need_a_variable(term))
    ring = _Defining(statement, limits, room)
    if len(ring.definitions) < room:
        ring = _Defining(statement, limits, len(ring.definitions))
    ring.budget = WorkBudget(limits)
    given, denials = hypotheses_of(statement, ring, {}), denials_of(statement, ring, {})
    facts = {name: fact for name, fact in given.items() if isinstance(fact, Fact)}
    claims = [denial(fact) for fact in denials if isinstance(fact, Fact)]
    if len(facts) < len(given) or len(claims) < len(denials) or _assumes_a_higher_root(statement, ring):
        facts, claims = {}, []
    ring.budget = WorkBudget(limits)
    bases = [ring.expand(t.operands[0]) for t in terms if t.head == "power" and t.operands[0].head == "sum"]
    hints = list({str(base): base for base in bases if not base.is_constant()}.values())
    ring.budget = WorkBudget(limits)
    return Translation(statement, ring, ring.definitions, ring.typed, hints[-caps.HINTS :], facts, claims)


def _assumes_a_higher_root(statement: Statement, ring: _Defining) -> bool:
    """Such a hypothesis must not help to prove that its own base is nonnegative.

    x^(2/3) is a square here, wherever x is. In Lean it is negative for x < 0. A proof by cases uses no
    relation where it is undefined, so it holds for Lean's power too.
    """
    roots = {definition.name for definition in ring.definitions if definition.operation == "root"}
    operations: list[str] = []
    for hypothesis in statement.hypotheses if roots else ():
        for relation in relations_in(hypothesis):
            fact_of(relation, ring, operations)
    return not roots.isdisjoint(operations)


def _may_need_a_variable(term: Term) -> bool:
    if term.head == "power":
        return not term.operands[1].text.isdigit()
    if term.head == "inverse":
        return term.operands[0].head != "number"
    return term.head in FUNCTIONS


class _Defining(Ring):
    """It defines a variable for each operation, as it meets it."""

    def __init__(self, statement: Statement, limits: Limits, room: int) -> None:
        super().__init__(variables_in_order(statement.variables), WorkBudget(limits), room, statement.version)
        self.definitions: list[Definition] = []
        self.typed: dict[str, Term] = {}
        for k, proposition in enumerate([*statement.hypotheses, statement.goal], 1):
            with located(f"hypothesis {k}" if k <= len(statement.hypotheses) else "the goal"):
                consequences(proposition, self, {})

    def name_of(self, operation: str, operands: Sequence[fmpq_mpoly], term: Term) -> str:
        if (operation, *map(str, operands)) not in self.defined:
            name = next(name for k in count(len(self.definitions) + 1) if (name := f"t{k}") not in self.names)
            self.define(name, operation, operands)
            self.definitions.append(Definition(name, operation, operands))
            self.typed[name] = term
        return super().name_of(operation, operands, term)
