"""The rules. A claim is proved by adding its denial to the facts, and refuting them."""

from collections.abc import Mapping
from itertools import chain
from math import prod

from flint import fmpq_mpoly

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import Definition, Fact, Identity, Proof, Refutation, Statement
from exactfr._kernel.statements.syntax import Relation


def fact_of(relation: Relation, ring: Ring) -> Fact:
    difference = ring.sum([ring.expand(relation.left), -ring.expand(relation.right)])
    return Fact(-difference if "<" in relation.sign else difference, relation.sign.replace("<", ">"))


def hypotheses_of(statement: Statement, ring: Ring) -> dict[str, Fact]:
    return {f"H{k}": fact_of(relation, ring) for k, relation in enumerate(chain(*statement.hypotheses), 1)}


def denial(fact: Fact) -> Fact:
    opposite = {">=": ">", ">": ">=", "=": "!=", "!=": "="}[fact.sign]
    return Fact(-fact.polynomial if ">" in opposite else fact.polynomial, opposite)


def meaning(definition: Definition, ring: Ring) -> tuple[Fact | None, list[Fact]]:
    """The condition for the operation to be defined, and the facts that then hold of its value t alone."""
    t, operation, (a, *others) = ring.variable(definition.name), *definition[1:]
    if operation == "inverse":
        return Fact(a, "!="), [Fact(t * a - 1, "=")]
    if operation == "sqrt":
        return Fact(a, ">="), [Fact(t, ">="), Fact(t * t - a, "=")]
    b = -a if operation == "abs" else others[0]
    gaps = [a - t, b - t] if operation == "min" else [t - a, t - b]
    return None, [Fact(gaps[0], ">="), Fact(gaps[1], ">="), Fact(ring.product(gaps), "=")]


def check_proof(proof: Proof) -> None:
    """Return only if, wherever the hypotheses hold, every operation is defined and the goal holds."""
    ring, facts = proof.ring, hypotheses_of(proof.statement, proof.ring)
    for definition in proof.definitions:
        name, (condition, consequences) = definition.name, meaning(definition, ring)
        if condition:
            _refute(facts | {"denial": denial(condition)}, proof.conditions[name], ring, f"definition {name}")
        facts |= {f"{name}.{k}": fact for k, fact in enumerate(consequences, 1)}
    for relation, refutation in zip(proof.statement.goal, proof.refutations, strict=True):
        _refute(facts | {"denial": denial(fact_of(relation, ring))}, refutation, ring, "the goal")


def _refute(facts: dict[str, Fact], refutation: Refutation, ring: Ring, place: str) -> None:
    for name, case, inner in refutation.cases:
        _refute(facts | {name: case}, inner, ring, f"{place}, case {name}")
        facts[name] = denial(case)
    check_identity(facts, refutation.identity, ring, place)


def check_identity(facts: Mapping[str, Fact], identity: Identity, ring: Ring, place: str) -> None:
    """Where the facts hold, the first term is positive and no other is negative. So their sum is not 0."""

    def named(name: str, *signs: str) -> fmpq_mpoly:
        if name not in facts or facts[name].sign not in signs:
            raise InvalidCertificateError(f"{place}: {name[:40]!r} names no fact with {' or '.join(signs)}")
        polynomial, sign = facts[name]
        return ring.product([polynomial, polynomial]) if sign == "!=" else polynomial

    if any(square.weight <= 0 for square in identity.squares):
        raise InvalidCertificateError(f"{place}: the weight of a square is not positive")
    terms = [[named(name, ">", "!=") for name in identity.positive]]
    for weight, base, factors in identity.squares:
        terms.append([weight * base, base, *(named(name, ">=", ">", "!=") for name in factors)])
    terms += [[multiplier, named(name, "=")] for multiplier, name in identity.multiples]
    if ring.sum(map(ring.product, terms)):
        raise InvalidCertificateError(f"{place}: the terms of the identity do not add up to 0")


def is_false_at(point: list[Scalar], statement: Statement, ring: Ring, definitions: list[Definition]) -> bool:
    """The point has a value for each variable of the ring, the defined ones too."""
    facts = [*hypotheses_of(statement, ring).values(), *chain(*(meaning(d, ring)[1] for d in definitions))]
    goal = (fact_of(relation, ring) for relation in statement.goal)
    return all(holds_at(fact, point) for fact in facts) and not all(holds_at(fact, point) for fact in goal)


def holds_at(fact: Fact, point: list[Scalar]) -> bool:
    terms = fact.polynomial.terms()
    value = sum(q * prod(x for x, k in zip(point, powers) for _ in range(k)) for powers, q in terms)
    return {">=": value >= 0, ">": value > 0, "=": value == 0, "!=": value != 0}[fact.sign]
