"""Lean and Coq make x/0 and the square root of a negative number 0. Where that matters, it is written out."""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._kernel.statements.proof import Definition
from exactfr._kernel.statements.syntax import Compound, Proposition, Relation, Term
from exactfr._polynomials.statements.pasted import PastedStatement
from exactfr._polynomials.statements.pasted.zeros import expands_to_zero
from exactfr._polynomials.statements.translation import Translation
from exactfr._present.statements.notation import Notation, inner_first

_ZERO = Term("number", (), "0")


def with_a_value(
    question: PastedStatement, translation: Translation, obstacles: Sequence[Definition]
) -> PastedStatement | None:
    """The same statement, in which the first obstacle that is 0 is written so. None if there is none."""
    for definition in obstacles:
        typed = translation.typed[definition.name]
        operand = Notation().text(typed.operands[0])
        if typed.head == "sqrt":
            note = f"In {question.source}, sqrt({operand}) is 0 where {operand} < 0."
        elif definition.operation == "inverse" and _is_a_division(typed, translation):
            note = f"In {question.source}, a division by {operand} gives 0 where {operand} = 0."
        else:
            continue
        if note not in question.notes:
            rewriter = _Rewriter(translation, definition)
            whole = (*translation.statement.hypotheses, translation.statement.goal)
            *hypotheses, goal = (Notation().proposition(rewriter.proposition(part)) for part in whole)
            return question._replace(goal=goal, hypotheses=hypotheses, notes=[*question.notes, note])
    return None


def _is_a_division(term: Term, translation: Translation) -> bool:
    if term.head != "power":
        return term.head == "inverse"
    exponent = translation.ring.expand(term.operands[1]).leading_coefficient()
    return bool(exponent < 0 and exponent.q == 1)


class _Rewriter:
    def __init__(self, translation: Translation, definition: Definition) -> None:
        self._translation, self._definition = translation, definition

    def proposition(self, proposition: Proposition) -> Proposition:
        """A relation R that divides by d becomes: d != 0 and R, or d = 0 and R with 0 for the quotient."""
        if isinstance(proposition, Compound):
            return proposition._replace(parts=tuple(map(self.proposition, proposition.parts)))
        found = [
            term
            for term in (*inner_first(proposition.left), *inner_first(proposition.right))
            if self._is_it(term)
        ]
        if not found:
            return proposition
        changed = proposition._replace(left=self._term(proposition.left), right=self._term(proposition.right))
        if self._definition.operation == "sqrt":
            return changed
        divisor = found[0].operands[0]
        elsewhere = Compound("and", (Relation(divisor, "!=", _ZERO), proposition))
        return Compound("or", (elsewhere, Compound("and", (Relation(divisor, "=", _ZERO), changed))))

    def _term(self, whole: Term) -> Term:
        new: dict[int, Term] = {}
        for term in inner_first(whole):
            operands = tuple(new[id(operand)] for operand in term.operands)
            if not self._is_it(term):
                new[id(term)] = self._without_division_by_zero(term._replace(operands=operands))
            elif term.head == "sqrt":
                new[id(term)] = Term("sqrt", (Term("max", (operands[0], _ZERO)),))
            else:
                new[id(term)] = _ZERO
        return new[id(whole)]

    def _without_division_by_zero(self, term: Term) -> Term:
        """A quotient that has become 0 may make a divisor 0, and the quotient by that is 0 again."""
        zeros = [(operand.head, operand.text) == ("number", "0") for operand in term.operands]
        if _is_a_division(term, self._translation):
            is_zero = expands_to_zero(term.operands[0], self._translation.ring.budget)
        elif term.head == "product":
            is_zero = any(zeros)
        elif term.head == "power":
            is_zero = zeros[0] and bool(self._translation.ring.expand(term.operands[1]))
        else:
            is_zero = bool(zeros) and all(zeros)
        return _ZERO if is_zero else term

    def _is_it(self, term: Term) -> bool:
        _, operation, operands = self._definition
        is_alike = term.head == "sqrt" if operation == "sqrt" else _is_a_division(term, self._translation)
        return is_alike and self._translation.ring.expand(term.operands[0]) == operands[0]
