"""What was proved or refuted, for people and as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from flint import fmpq_mpoly

from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.statements.proof import Fact, Identity, Proof, Refutation, Statement
from exactfr._kernel.statements.reading import read_proof
from exactfr._kernel.statements.rules import check_proof, denial, fact_of, hypotheses_of, meaning
from exactfr._present.report.text import count, harmless
from exactfr._present.statements.saving import facts_used, text_of

_LONGEST_PROOF = 1500  # characters that are still printed
_LONGEST_FORMULA = 200


def verified(document: Any, limits: Limits, has_problem: bool = False) -> Proof:
    proof = read_proof(document, limits)
    if has_problem:
        raise InvalidCertificateError("this is the proof of a statement, and is about no conic problem")
    check_proof(proof)
    return proof


def claim_lines(statement: Statement, verdict: str) -> list[str]:
    *hypotheses, goal = (harmless(" ".join(text.split())) for text in statement.texts)
    return [f"{verdict}: {goal}", *(f"  given {hypothesis}" for hypothesis in hypotheses)]


def claim_to_json(proof: Proof) -> dict[str, Any]:
    """`used` counts the hypotheses from 0."""
    statement, names = proof.statement, _facts_used(proof)
    owners = [k for k, relations in enumerate(statement.hypotheses) for _ in relations]
    used = sorted({owner for k, owner in enumerate(owners, 1) if f"H{k}" in names})
    return statement_to_json(statement, "proved") | {"used": used}


def statement_to_json(statement: Statement, verdict: str) -> dict[str, Any]:
    return {"verdict": verdict, "hypotheses": list(statement.texts[:-1]), "goal": statement.texts[-1]}


def proof_lines(proof: Proof) -> list[str]:
    """The whole proof if it is short, and otherwise its size."""
    identities = list(chain(*map(_identities, [*proof.conditions.values(), *proof.refutations])))
    squares = sum(len(identity.squares) for identity in identities)
    lines = list(_Spelling(proof).lines()) if squares + len(identities) < 60 else None
    if lines is None or sum(map(len, lines)) > _LONGEST_PROOF:
        size = "1 identity" if len(identities) == 1 else f"{len(identities)} identities"
        lines = [f"The proof has {size} and {count(squares, 'square')}, and is too long to print."]
    return [*map(harmless, lines), "It has been checked by expansion and signs."]


def shortened(formula: str) -> str:
    return harmless(formula if len(formula) <= _LONGEST_FORMULA else f"{formula[:_LONGEST_FORMULA]}...")


def _facts_used(proof: Proof) -> set[str]:
    return set[str]().union(*map(facts_used, [*proof.conditions.values(), *proof.refutations]))


def _identities(refutation: Refutation) -> list[Identity]:
    return [refutation.identity, *chain(*(_identities(inner) for _, _, inner in refutation.cases))]


class _Spelling:
    def __init__(self, proof: Proof) -> None:
        self._proof, self._ring, self._used = proof, proof.ring, _facts_used(proof)

    def lines(self) -> Iterator[str]:
        proof, ring = self._proof, self._ring
        facts = hypotheses_of(proof.statement, ring)
        for name, operation, operands in proof.definitions:
            arguments = ", ".join(text_of(operand, ring) for operand in operands)
            yield f"Let {name} = {'1/' if operation == 'inverse' else operation}({arguments})."
        yield from (self._fact(name, fact) for name, fact in facts.items() if name in self._used)
        for definition in proof.definitions:
            condition, consequences = meaning(definition, ring)
            if condition:
                yield from self._refuted(
                    facts, "denial", denial(condition), proof.conditions[definition.name]
                )
            facts |= (new := {f"{definition.name}.{k}": fact for k, fact in enumerate(consequences, 1)})
            yield from (self._fact(name, fact) for name, fact in new.items() if name in self._used)
        for relation, refutation in zip(proof.statement.goal, proof.refutations):
            yield from self._refuted(facts, "denial", denial(fact_of(relation, ring)), refutation)

    def _fact(self, name: str, fact: Fact) -> str:
        return f"{name}: {text_of(fact.polynomial, self._ring)} {fact.sign} 0"

    def _refuted(
        self, facts: dict[str, Fact], name: str, fact: Fact, refutation: Refutation
    ) -> Iterator[str]:
        facts = facts | {name: fact}
        yield f"Suppose {self._fact(name, fact)}"
        for case, supposed, inner in refutation.cases:
            yield from (f"  {line}" for line in self._refuted(facts, case, supposed, inner))
            facts[case] = denial(supposed)
            yield f"  So {self._fact(case, facts[case])}"
        positive, squares, multiples = refutation.identity

        def product(factors: Sequence[str], names: Sequence[str]) -> str:
            powers = (f"{name}^2" if facts[name].sign == "!=" else name for name in names)
            return "*".join(factor for factor in (*factors, *powers) if factor not in ("1", "1^2")) or "1"

        terms = [product([], positive)]
        terms += [product([str(w), f"{self._factor(base)}^2"], factors) for w, base, factors in squares]
        terms += [product([self._factor(multiplier)], [equation]) for multiplier, equation in multiples]
        yield f"  Then {' + '.join(terms)} is positive, but it expands to 0."

    def _factor(self, polynomial: fmpq_mpoly) -> str:
        text = text_of(polynomial, self._ring)
        return text if text.isidentifier() or text.isdigit() else f"({text})"
