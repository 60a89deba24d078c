"""Terms and propositions as text again, with the brackets that keep their structure."""

from __future__ import annotations

from collections.abc import Iterator

from exactfr._kernel.statements.proof import Statement
from exactfr._kernel.statements.syntax import Proposition, Relation, Term

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)
# The connectives that need no brackets as parts of each. Coq and we agree on these, and not on the rest.
_TIGHTER = {"not": ("not",), "and": ("not",), "or": ("not", "and")} | dict.fromkeys(
    ("->", "<->"), ("not", "and", "or")
)


class Notation:
    """Our own syntax. Coq's nearly agrees. A method with two results gives how tightly its text binds."""

    times, over = "*", "/"

    def __init__(self) -> None:
        self._known: dict[int, tuple[Term, str, int]] = {}  # by identity, which holding the term preserves

    def word(self, ours: str) -> str:
        """A connective, the sign of a relation, true or false."""
        return ours

    def proposition(self, proposition: Proposition, within: str | None = None) -> str:
        """`within` is the connective of which it is a part."""
        if isinstance(proposition, Relation):
            left, sign, right, word = proposition
            text = self.word(word) if word else f"{self.text(left)} {self.word(sign)} {self.text(right)}"
            return f"({text})" if within == "not" and not word else text
        connective = proposition.connective
        parts = [self.proposition(part, connective) for part in proposition.parts]
        word = self.word(connective)
        text = f"{word} {parts[0]}" if connective == "not" else f" {word} ".join(parts)
        return text if within is None or connective in _TIGHTER[within] else f"({text})"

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


def relations_in(proposition: Proposition) -> Iterator[Relation]:
    if isinstance(proposition, Relation):
        yield proposition
    else:
        for part in proposition.parts:
            yield from relations_in(part)


def subterms(statement: Statement) -> Iterator[Term]:
    for proposition in (*statement.hypotheses, statement.goal):
        for left, _, right, _ in relations_in(proposition):
            yield from inner_first(left) + inner_first(right)
