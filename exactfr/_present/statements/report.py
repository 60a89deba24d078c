"""What was proved or refuted, for people and as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from flint import fmpq_mpoly

from exactfr._kernel.statements.checked import CheckedStatement
from exactfr._kernel.statements.formulas import denial, negation
from exactfr._kernel.statements.proof import (
    Elimination,
    Fact,
    Formula,
    Identity,
    Junction,
    Proof,
    Refutation,
    Statement,
)
from exactfr._kernel.statements.rules import named
from exactfr._kernel.statements.syntax import conjuncts
from exactfr._present.report.text import count, harmless
from exactfr._present.statements.proof_json import is_part, names_used, text_of
from exactfr._present.statements.replay import Replay, identities_of

_LONGEST_PROOF = 1500  # characters that are still printed
_MOST_TERMS = 60  # squares and identities, past which a proof is surely longer than that
_LONGEST_FORMULA = 200


def claim_lines(statement: Statement, verdict: str) -> list[str]:
    *hypotheses, goal = (harmless(" ".join(text.split())) for text in statement.texts)
    return [f"{verdict}: {goal}", *(f"  given {hypothesis}" for hypothesis in hypotheses)]


def claim_to_json(checked: CheckedStatement) -> dict[str, Any]:
    """`used` counts the hypotheses from 0."""
    statement = checked.proof.statement
    wholes = {name.partition(".")[0] for name in _names_used(checked.proof)}
    owners = [k for k, hypothesis in enumerate(statement.hypotheses) for _ in conjuncts(hypothesis)]
    used = sorted({owner for k, owner in enumerate(owners, 1) if f"H{k}" in wholes})
    return statement_to_json(statement, "proved") | {"used": used}


def statement_to_json(statement: Statement, verdict: str) -> dict[str, Any]:
    return {"verdict": verdict, "hypotheses": list(statement.texts[:-1]), "goal": statement.texts[-1]}


def proof_lines(checked: CheckedStatement) -> list[str]:
    """The whole proof if it is short, and otherwise its size."""
    identities = identities_of(checked.proof)
    squares = sum(len(identity.squares) for identity in identities)
    lines = list(_Spelling(checked.proof).lines()) if squares + len(identities) < _MOST_TERMS else None
    if lines is None or sum(map(len, lines)) > _LONGEST_PROOF:
        size = "1 identity" if len(identities) == 1 else f"{len(identities)} identities"
        lines = [f"The proof has {size} and {count(squares, 'square')}, and is too long to print."]
    return [*map(harmless, lines), "It has been checked by expansion and signs."]


def shortened(formula: str) -> str:
    return harmless(formula if len(formula) <= _LONGEST_FORMULA else f"{formula[:_LONGEST_FORMULA]}...")


def _names_used(proof: Proof) -> set[str]:
    return set[str]().union(*map(names_used, [*proof.conditions.values(), *proof.refutations]))


class _Spelling:
    def __init__(self, proof: Proof) -> None:
        self._proof, self._replay, self._used = proof, Replay(proof), _names_used(proof)
        self._ring = self._replay.ring

    def lines(self) -> Iterator[str]:
        proof, replay = self._proof, self._replay
        known: dict[str, Formula] = {}
        for name, operation, operands in proof.definitions:
            texts = [text_of(operand, self._ring) for operand in operands]
            if operation == "root":
                yield f"Let {name} = ({texts[0]})^(1/{texts[1]})."
            else:
                yield f"Let {name} = {'1/' if operation == 'inverse' else operation}({', '.join(texts)})."
        for name, hypothesis in replay.hypotheses.items():
            yield from self._learnt(known, name, hypothesis)
        for name, (condition, _) in replay.meanings.items():
            if condition and name in proof.conditions:
                yield from self._refuted(known, "denial", denial(condition), proof.conditions[name])
            yield from self._learnt(known, name, replay.known_of(name))
        for supposed, refutation in zip(replay.denials, proof.refutations):
            yield from self._refuted(known, "denial", supposed, refutation)

    def _learnt(self, known: dict[str, Formula], name: str, formula: Formula) -> Iterator[str]:
        for its_name, part in named(name, formula):
            known[its_name] = part
            if any(is_part(used, its_name) for used in self._used):
                yield f"{its_name}: {self._formula(part)}"

    def _stated(self, known: dict[str, Formula], name: str, formula: Formula) -> str:
        known |= (parts := dict(named(name, formula)))
        return "; ".join(f"{its_name}: {self._formula(part)}" for its_name, part in parts.items())

    def _formula(self, formula: Formula) -> str:
        """It stops once it is too long to print. Nested equivalences double in length at each level."""
        if isinstance(formula, Fact):
            return f"{text_of(formula.polynomial, self._ring)} {formula.sign} 0"
        text = ""
        for part in formula.parts:
            if len(text) <= _LONGEST_PROOF:
                inner = self._formula(part)
                text += f" {formula.kind} " * bool(text) + (
                    f"({inner})" if isinstance(part, Junction) else inner
                )
        return text

    def _refuted(
        self, known: dict[str, Formula], name: str, supposed: Formula, refutation: Refutation
    ) -> Iterator[str]:
        known = dict(known)
        yield f"Suppose {self._stated(known, name, supposed)}"
        for step in refutation.cases:
            if isinstance(step, Elimination):
                disjunction = known[step.disjunction]
                assert isinstance(disjunction, Junction)
                for k, (part, inner) in enumerate(zip(disjunction.parts, step.refutations), 1):
                    if inner is None:
                        left = f"{step.disjunction}.{k}", part
                    else:
                        lines = self._refuted(known, f"{step.disjunction}.{k}", part, inner)
                        yield from (f"  {line}" for line in lines)
            else:
                yield from (f"  {line}" for line in self._refuted(known, *step))
                left = step[0], negation(step[1])
            yield f"  So {self._stated(known, *left)}"
        yield f"  Then {self._sum(known, refutation.identity)} is positive, but it expands to 0."

    def _sum(self, known: dict[str, Formula], identity: Identity) -> str:
        def product(factors: Sequence[str], names: Sequence[str]) -> str:
            powers = (f"{name}^2" if known[name][1] == "!=" else name for name in names)
            return "*".join(factor for factor in (*factors, *powers) if factor not in ("1", "1^2")) or "1"

        positive, squares, multiples = identity
        terms = [product([], positive)]
        terms += [product([str(w), f"{self._factor(base)}^2"], factors) for w, base, factors in squares]
        terms += [product([self._factor(multiplier)], [equation]) for multiplier, equation in multiples]
        return " + ".join(terms)

    def _factor(self, polynomial: fmpq_mpoly) -> str:
        text = text_of(polynomial, self._ring)
        return text if text.isidentifier() or text.isdigit() else f"({text})"
