"""A proof as JSON values, with only the cases that it uses, and in the oldest version that can hold it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import polynomial_text, terms_of
from exactfr._kernel.statements import PROOF
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import Case, Elimination, Fact, Formula, Identity, Proof, Refutation
from exactfr._present.statements.replay import names_in


def names_used(refutation: Refutation) -> set[str]:
    """Those of the facts and disjunctions that come from outside it."""
    return pruned(refutation)[1]


def is_part(name: str, whole: str) -> bool:
    return name == whole or name.startswith(f"{whole}.")


def pruned(refutation: Refutation) -> tuple[Refutation, set[str]]:
    """The same without the steps that it does not need, and the names that it needs from outside."""
    identity = refutation.identity
    used = names_in(identity)
    steps: list[Case | Elimination] = []  # from the last to the first
    for step in reversed(refutation.cases):
        supposed, left = _suppositions(step)
        if len(rest := _without(used, left, step)) == len(used):
            continue
        inners = {}
        for name, inner in supposed.items():
            inners[name], needs = pruned(inner)
            if len(outside := _without(needs, name, step)) == len(needs):  # it needs no supposition
                steps, identity, used = list(reversed(inners[name].cases)), inners[name].identity, needs
                break
            rest |= outside
        else:
            if isinstance(step, Elimination):
                parts = [inners.get(f"{step.disjunction}.{k + 1}") for k in range(len(step.refutations))]
                steps.append(Elimination(step.disjunction, parts))
                used = rest | {step.disjunction}
            else:
                steps.append((left, step[1], inners[left]))
                used = rest
    return Refutation(steps[::-1], identity), used


def _suppositions(step: Case | Elimination) -> tuple[dict[str, Refutation], str]:
    """The step's refutations, by the name of what each supposes; and the name of what it leaves."""
    if not isinstance(step, Elimination):
        return {step[0]: step[2]}, step[0]
    parts = {f"{step.disjunction}.{k}": inner for k, inner in enumerate(step.refutations, 1)}
    left = next(name for name, inner in parts.items() if inner is None)
    return {name: inner for name, inner in parts.items() if inner is not None}, left


def _without(names: set[str], given: str, step: Case | Elimination) -> set[str]:
    """Without the names that the step gives. Only one fact has no parts."""
    if not isinstance(step, Elimination) and isinstance(step[1], Fact):
        return names - {given}
    return {name for name in names if not is_part(name, given)}


def text_of(polynomial: fmpq_mpoly, ring: Ring) -> str:
    return polynomial_text(terms_of(polynomial), list(ring.names))


def proof_to_json(proof: Proof) -> dict[str, Any]:
    writer = _Writer(proof.ring)
    definitions: list[dict[str, Any]] = []
    for name, operation, operands in proof.definitions:
        item = {"name": name, "operation": operation, "operands": [text_of(p, proof.ring) for p in operands]}
        if name in proof.conditions:
            definitions.append(item | {"condition": writer.whole(proof.conditions[name])})
        else:
            definitions.append(item)
            writer.needs_version_2 |= operation in ("inverse", "sqrt", "root")
    refutations = list(map(writer.whole, proof.refutations))
    return {
        "format": PROOF,
        "version": 2 if writer.needs_version_2 else proof.statement.version,
        "hypotheses": list(proof.statement.texts[:-1]),
        "goal": proof.statement.texts[-1],
        "definitions": definitions,
        "refutations": refutations,
    }


class _Writer:
    """Cases are called C1, C2, … in each refutation, whatever search called them."""

    def __init__(self, ring: Ring) -> None:
        self.needs_version_2 = False
        self._ring = ring

    def whole(self, refutation: Refutation) -> dict[str, Any]:
        return self._refutation(pruned(refutation)[0], {}, count(1))

    def _refutation(
        self, refutation: Refutation, outer: Mapping[str, str], numbers: Iterator[int]
    ) -> dict[str, Any]:
        names, cases = dict(outer), list[dict[str, Any]]()
        for step in refutation.cases:
            if isinstance(step, Elimination):
                self.needs_version_2 = True
                inners = [inner and self._refutation(inner, names, numbers) for inner in step.refutations]
                cases.append({"disjunction": _renamed(step.disjunction, names), "refutations": inners})
            else:
                name, supposed, inner = step
                names[name] = f"C{next(numbers)}"
                case = {"name": names[name]} | self._supposition(supposed)
                cases.append(case | {"refutation": self._refutation(inner, names, numbers)})
        return {"cases": cases} | self._identity(refutation.identity, names)

    def _supposition(self, supposed: Formula) -> dict[str, Any]:
        if isinstance(supposed, Fact):
            return {"polynomial": text_of(supposed.polynomial, self._ring), "sign": supposed.sign}
        self.needs_version_2 = True
        return {"facts": [self._supposition(fact) for fact in supposed.parts]}

    def _identity(self, identity: Identity, names: Mapping[str, str]) -> dict[str, Any]:
        def renamed(facts: Sequence[str]) -> list[str]:
            return [_renamed(name, names) for name in facts]

        return {
            "positive": renamed(identity.positive),
            "squares": [
                {"weight": str(weight), "base": text_of(base, self._ring), "factors": renamed(factors)}
                for weight, base, factors in identity.squares
            ],
            "multiples": [
                {"multiplier": text_of(multiplier, self._ring), "equation": _renamed(name, names)}
                for multiplier, name in identity.multiples
            ],
        }


def _renamed(name: str, names: Mapping[str, str]) -> str:
    if name in names:
        return names[name]
    whole, dot, part = name.partition(".")
    return names.get(whole, whole) + dot + part
