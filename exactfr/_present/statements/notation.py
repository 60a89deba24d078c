"""Terms as text again, with the brackets that keep their structure. Our syntax and Coq's nearly agree."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain

from exactfr._kernel.statements.proof import Statement
from exactfr._kernel.statements.syntax import Term

SUM, PRODUCT, SIGNED, POWER, ATOM = range(5)


class Notation:
    """Each method gives a text, and how tightly it binds."""

    times, over = "*", "/"

    def text(self, term: Term, level: int = SUM) -> str:
        text, binding = self.written(term)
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


def subterms(statement: Statement) -> Iterator[Term]:
    """The inner ones first."""

    def within(term: Term) -> Iterator[Term]:
        yield from chain(*map(within, term.operands), [term])

    for left, _, right in chain(*statement.hypotheses, statement.goal):
        yield from chain(within(left), within(right))
