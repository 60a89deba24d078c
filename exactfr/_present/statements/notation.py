"""Terms as text again, with the brackets that keep their structure. Our syntax and Coq's nearly agree."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial, reduce
from itertools import chain

from exactfr._kernel.statements.proof import Statement
from exactfr._kernel.statements.syntax import Relation, Term

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)


class Notation:
    """Each method gives a text, and how tightly it binds."""

    times, over = "*", "/"

    def __init__(self) -> None:
        self._known: dict[int, tuple[Term, str, int]] = {}  # by identity, which holding the term preserves

    def text(self, term: Term, level: int = SUM) -> str:
        # Inner terms are written first, since recursion would not reach the depth that the parser allows.
        for inner in inner_first(term) if id(term) not in self._known else ():
            if id(inner) not in self._known:
                self._known[id(inner)] = inner, *self.written(inner)
        _, text, binding = self._known[id(term)]
        return text if binding >= level else f"({text})"

    def written(self, term: Term) -> tuple[str, int]:
        head, operands = term.head, term.operands
        if head in ("number", "name"):
            return term.text, PRODUCT if "/" in term.text else ATOM
        if head == "minus":
            return f"-{self.text(operands[0], POWER)}", SIGNED
        if head == "sum":
            rest = (
                f" - {self.text(t.operands[0], PRODUCT)}"
                if (t.head, t.text) == ("minus", "-")
                else f" + {self.text(t, PRODUCT)}"
                for t in operands[1:]
            )
            return self.text(operands[0]) + "".join(rest), SUM
        if head == "product":
            return self.text(operands[0], PRODUCT) + "".join(map(self.factor, operands[1:])), PRODUCT
        return self.applied(term)

    def factor(self, term: Term) -> str:
        if term.head == "inverse":
            return self.over + self.text(term.operands[0], POWER)
        return self.times + self.text(term, POWER)

    def applied(self, term: Term) -> tuple[str, int]:
        if term.head == "inverse":
            return f"1{self.factor(term)}", PRODUCT
        if term.head == "power":
            return "^".join(self.text(operand, ATOM) for operand in term.operands), POWER
        return f"{term.head}({', '.join(map(self.text, term.operands))})", ATOM


def inner_first(term: Term) -> list[Term]:
    """The term and all within it, each after its operands."""
    found, pending = [], [term]
    while pending:
        found.append(pending.pop())
        pending += found[-1].operands
    return found[::-1]


def in_pairs(statement: Statement) -> Statement:
    """The same, with min(a, b, c) as min(min(a, b), c)."""
    new: dict[int, Term] = {}
    for term in subterms(statement):
        operands = tuple(new[id(operand)] for operand in term.operands)
        if term.head in ("min", "max"):
            new[id(term)] = reduce(partial(_pair, term), operands)
        else:
            new[id(term)] = term._replace(operands=operands)
    *hypotheses, goal = (
        [Relation(new[id(left)], sign, new[id(right)]) for left, sign, right in relations]
        for relations in (*statement.hypotheses, statement.goal)
    )
    return statement._replace(hypotheses=hypotheses, goal=goal)


def _pair(term: Term, *operands: Term) -> Term:
    return term._replace(operands=operands)


def subterms(statement: Statement) -> Iterator[Term]:
    for left, _, right in chain(*statement.hypotheses, statement.goal):
        yield from inner_first(left) + inner_first(right)
