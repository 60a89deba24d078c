"""What a proposition says about polynomials.

Throughout, fix real values of the statement's variables, and any values at all for 1/0 and for the roots of
negative numbers. Each defined variable then has the value of its operation.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import Fact, Formula, Junction, Statement
from exactfr._kernel.statements.syntax import Proposition, Relation, Term, conjuncts


class Consequences(NamedTuple):
    """A formula that holds if a proposition is true, and one that holds if it is false."""

    if_true: Formula
    if_false: Formula


def denial(fact: Fact) -> Fact:
    """The fact that holds exactly where this one does not."""
    polynomial, sign = fact
    if sign == ">=":
        return Fact(-polynomial, ">")
    if sign == ">":
        return Fact(-polynomial, ">=")
    return Fact(polynomial, "!=" if sign == "=" else "=")


def negation(formula: Formula) -> Formula:
    """The formula that holds exactly where this one does not, by De Morgan's laws."""
    if isinstance(formula, Fact):
        return denial(formula)
    parts = [negation(part) for part in formula.parts]
    return Junction("or" if formula.kind == "and" else "and", parts)


def fact_of(relation: Relation, ring: Ring, operations: list[str] | None = None) -> Fact:
    """The fact that holds exactly where the relation does. Its operations are added to `operations`."""
    left, sign, right, _ = relation
    if sign in ("<", "<="):
        left, right = right, left
    difference = Term("sum", (left, Term("minus", (right,))))
    return Fact(ring.expand(difference, operations), sign.replace("<", ">"))


def hypotheses_of(statement: Statement, ring: Ring, undefined: Mapping[str, Fact]) -> dict[str, Formula]:
    """Formulas that hold if the hypotheses do, by name: one for each of their conjuncts."""
    parts = [part for hypothesis in statement.hypotheses for part in conjuncts(hypothesis)]
    return {f"H{k}": consequences(part, ring, undefined).if_true for k, part in enumerate(parts, 1)}


def denials_of(statement: Statement, ring: Ring, undefined: Mapping[str, Fact]) -> list[Formula]:
    """If the goal is false, then one of these holds: there is one for each of its conjuncts."""
    return [consequences(part, ring, undefined).if_false for part in conjuncts(statement.goal)]


def consequences(proposition: Proposition, ring: Ring, undefined: Mapping[str, Fact]) -> Consequences:
    """`undefined` has, for each operation whose condition is not proved, the fact that the condition fails.

    Where an operation in a relation is undefined, both formulas of that relation hold. So a proof learns
    nothing from the relation there, and cannot reach the goal through it.
    """
    if isinstance(proposition, Relation):
        return _of_a_relation(proposition, ring, undefined)
    parts = [consequences(part, ring, undefined) for part in proposition.parts]
    if proposition.connective == "not":
        return _not(parts[0])
    if proposition.connective == "and":
        return _all(parts)
    if proposition.connective == "or":
        return _any(parts)
    if proposition.connective == "->":
        return _implication(parts)
    left, right = parts
    return _all([_implication([left, right]), _implication([right, left])])


def _of_a_relation(relation: Relation, ring: Ring, undefined: Mapping[str, Fact]) -> Consequences:
    operations: list[str] = []
    fact = fact_of(relation, ring, operations)
    doubts = [undefined[name] for name in dict.fromkeys(operations) if name in undefined]
    if not doubts:
        return Consequences(fact, denial(fact))
    return Consequences(Junction("or", [fact, *doubts]), Junction("or", [denial(fact), *doubts]))


def _not(part: Consequences) -> Consequences:
    return Consequences(if_true=part.if_false, if_false=part.if_true)


def _all(parts: Sequence[Consequences]) -> Consequences:
    all_are_true = Junction("and", [part.if_true for part in parts])
    one_is_false = Junction("or", [part.if_false for part in parts])
    return Consequences(if_true=all_are_true, if_false=one_is_false)


def _any(parts: Sequence[Consequences]) -> Consequences:
    one_is_true = Junction("or", [part.if_true for part in parts])
    all_are_false = Junction("and", [part.if_false for part in parts])
    return Consequences(if_true=one_is_true, if_false=all_are_false)


def _implication(parts: Sequence[Consequences]) -> Consequences:
    """a -> b -> c is (not a) or (not b) or c."""
    *premises, conclusion = parts
    return _any([*map(_not, premises), conclusion])
