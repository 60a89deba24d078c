"""The rules. A claim is proved by adding its denial to what is known, and refuting that.

As in formulas.py, fix the values of the variables and of whatever is undefined. Every function here keeps one
invariant: if the suppositions made so far hold, then so does every formula that is known.
"""

from collections import ChainMap
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from flint import fmpq_mpoly

from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.formulas import denial, denials_of, hypotheses_of, negation
from exactfr._kernel.statements.proof import (
    Case,
    Definition,
    Elimination,
    Fact,
    Formula,
    Identity,
    Junction,
    Proof,
    Refutation,
)


class Meaning(NamedTuple):
    """Where the condition holds, or if there is none, the operation is defined and the facts hold."""

    condition: Fact | None
    facts: list[Fact]


def meaning(definition: Definition, ring: Ring) -> Meaning:
    """What is true of the value t of an operation on a, or on a and b."""
    name, operation, operands = definition
    t = ring.variable(name)
    a = operands[0]
    if operation == "inverse":
        one = ring.context.constant(1)
        equation = ring.sum([ring.product([t, a]), -one])
        return Meaning(Fact(a, "!="), [Fact(equation, "=")])
    if operation in ("sqrt", "root"):
        index = 2 if operation == "sqrt" else int(operands[1].leading_coefficient().p)
        equation = ring.sum([ring.power(t, index), -a])
        return Meaning(Fact(a, ">="), [Fact(t, ">="), Fact(equation, "=")])
    b = -a if operation == "abs" else operands[1]  # abs(a) is max(a, -a)
    if operation == "min":
        gaps = [ring.sum([a, -t]), ring.sum([b, -t])]
    else:
        gaps = [ring.sum([t, -a]), ring.sum([t, -b])]
    # No gap is negative, and one of them is 0.
    return Meaning(None, [Fact(gaps[0], ">="), Fact(gaps[1], ">="), Fact(ring.product(gaps), "=")])


def known_of(operation: Meaning, is_defined: bool) -> Formula:
    """What holds of an operation's value. `is_defined` says that its condition has been proved."""
    condition, facts = operation
    if condition is None or is_defined:
        return Junction("and", facts)
    return Junction("or", [denial(condition), Junction("and", [condition, *facts])])


def check_proof(proof: Proof) -> None:
    """Returns only if the goal holds wherever the hypotheses do, whatever values undefined operations have.

    There, too, each operation whose condition the proof gives is defined.
    """
    ring = proof.ring
    meanings = {definition.name: meaning(definition, ring) for definition in proof.definitions}
    undefined = {}
    for name, (condition, _) in meanings.items():
        if condition is not None and name not in proof.conditions:
            undefined[name] = denial(condition)

    hypotheses = hypotheses_of(proof.statement, ring, undefined)
    denials = denials_of(proof.statement, ring, undefined)

    known = _Known(ring, ChainMap())
    for name, hypothesis in hypotheses.items():
        known.learn(name, hypothesis)

    for name, its_meaning in meanings.items():
        if its_meaning.condition is not None and name not in undefined:
            supposed = denial(its_meaning.condition)
            known.rule_out("denial", supposed, proof.conditions[name], f"definition {name[:40]}")
        known.learn(name, known_of(its_meaning, is_defined=name not in undefined))

    for its_denial, refutation in zip(denials, proof.refutations, strict=True):
        known.rule_out("denial", its_denial, refutation, "the goal")


class _Known:
    """The facts and disjunctions that are known, by name. `place` only says where a fault is."""

    def __init__(self, ring: Ring, formulas: ChainMap[str, Formula]) -> None:
        self._ring = ring
        self._formulas = formulas

    def learn(self, name: str, formula: Formula) -> None:
        """The formula must hold, or be supposed."""
        for its_name, part in named(name, formula):
            self._ring.budget.charge_name(its_name)
            self._formulas[its_name] = part

    def rule_out(self, name: str, supposed: Formula, refutation: Refutation, place: str) -> None:
        """Returns only if the supposed formula cannot hold together with those that are known."""
        # What is learnt under the supposition is forgotten with it.
        inner = _Known(self._ring, self._formulas.new_child())
        inner.learn(name, supposed)
        for step in refutation.cases:
            if isinstance(step, Elimination):
                inner._eliminate(step, place)
            else:
                inner._exclude(step, place)
        check_identity(inner._formulas, refutation.identity, self._ring, place)

    def _exclude(self, case: Case, place: str) -> None:
        """What is ruled out is false."""
        name, supposed, refutation = case
        self.rule_out(name, supposed, refutation, f"{place}, case {name[:40]}")
        self.learn(name, negation(supposed))

    def _eliminate(self, step: Elimination, place: str) -> None:
        """If all parts of a known disjunction but one are ruled out, then that one holds."""
        name, refutations = step
        disjunction = self._formulas.get(name)
        if not isinstance(disjunction, Junction) or disjunction.kind != "or":
            raise InvalidCertificateError(f"{place}: {name[:40]!r} names no disjunction")
        if len(refutations) != len(disjunction.parts):
            raise InvalidCertificateError(f"{place}: {name[:40]!r} has {len(disjunction.parts)} parts")
        left = [k for k, refutation in enumerate(refutations) if refutation is None]
        if len(left) != 1:
            raise InvalidCertificateError(f"{place}: exactly one part of {name[:40]!r} must be left")
        for k, (part, refutation) in enumerate(zip(disjunction.parts, refutations), 1):
            if refutation is not None:
                self.rule_out(f"{name}.{k}", part, refutation, f"{place}, case {name[:40]}.{k}")
        self.learn(f"{name}.{left[0] + 1}", disjunction.parts[left[0]])


def named(name: str, formula: Formula) -> Iterator[tuple[str, Formula]]:
    """Facts and disjunctions that hold if the formula does. Part k of a conjunction n is called n.k."""
    if isinstance(formula, Junction) and formula.kind == "and":
        for k, part in enumerate(formula.parts, 1):
            yield from named(f"{name}.{k}", part)
    else:
        yield name, formula


def check_identity(known: Mapping[str, Formula], identity: Identity, ring: Ring, place: str) -> None:
    """Returns only if the known facts cannot all hold.

    Where they hold, the first term of the identity is positive and no other is negative. Yet the sum is 0.
    """
    arithmetic = ring.arithmetic

    def polynomial_of(name: str, *signs: str) -> fmpq_mpoly:
        """It has the sign of its fact. A fact p != 0 gives p², which is positive."""
        fact = known.get(name)
        if not isinstance(fact, Fact) or fact.sign not in signs:
            raise InvalidCertificateError(f"{place}: {name[:40]!r} names no fact with {' or '.join(signs)}")
        return ring.power(fact.polynomial, 2) if fact.sign == "!=" else fact.polynomial

    products = [[polynomial_of(name, ">", "!=") for name in identity.positive]]
    for weight, base, factors in identity.squares:
        if weight <= 0:
            raise InvalidCertificateError(f"{place}: the weight of a square is not positive")
        nonnegative = [polynomial_of(name, ">=", ">", "!=") for name in factors]
        products.append([base, base, *nonnegative, ring.context.constant(weight)])
    for multiplier, equation in identity.multiples:
        products.append([multiplier, polynomial_of(equation, "=")])

    terms = [arithmetic.product(map(arithmetic.measured, factors)) for factors in products]
    if not arithmetic.sum(terms).polynomial.is_zero():
        raise InvalidCertificateError(f"{place}: the terms of the identity do not add up to 0")
