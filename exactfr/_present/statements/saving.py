"""A proof as JSON values, with only the cases that it uses."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import count
from typing import Any

from flint import fmpq_mpoly

from exactfr._algebra.polynomials import polynomial_text, terms_of
from exactfr._kernel.reading.documents import VERSION
from exactfr._kernel.statements import PROOF
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import Proof, Refutation


def facts_used(refutation: Refutation) -> set[str]:
    """Those that come from outside it."""
    return _pruned(refutation)[1]


def _pruned(refutation: Refutation) -> tuple[Refutation, set[str]]:
    positive, squares, multiples = identity = refutation.identity
    used = set(positive).union(*(square.factors for square in squares), (name for _, name in multiples))
    cases: list[Any] = []
    for name, fact, inner in reversed(refutation.cases):
        if name in used:
            inner, needs = _pruned(inner)
            if name in needs:
                cases, used = [(name, fact, inner), *cases], (used | needs) - {name}
            else:  # it refutes the facts without its case
                cases, identity, used = list(inner.cases), inner.identity, needs
    return Refutation(cases, identity), used


def text_of(polynomial: fmpq_mpoly, ring: Ring) -> str:
    return polynomial_text(terms_of(polynomial), list(ring.names))


def proof_to_json(proof: Proof) -> dict[str, Any]:
    ring = proof.ring

    def written(refutation: Refutation, outer: Mapping[str, str], numbers: Iterator[int]) -> dict[str, Any]:
        names, cases = dict(outer), []
        for name, (polynomial, sign), inner in refutation.cases:
            names[name] = f"C{next(numbers)}"
            case = {"name": names[name], "polynomial": text_of(polynomial, ring), "sign": sign}
            cases.append(case | {"refutation": written(inner, names, numbers)})

        def renamed(facts: Sequence[str]) -> list[str]:
            return [names.get(name, name) for name in facts]

        positive, squares, multiples = refutation.identity
        return {
            "cases": cases,
            "positive": renamed(positive),
            "squares": [
                {"weight": str(weight), "base": text_of(base, ring), "factors": renamed(factors)}
                for weight, base, factors in squares
            ],
            "multiples": [
                {"multiplier": text_of(q, ring), "equation": names.get(k, k)} for q, k in multiples
            ],
        }

    def whole(refutation: Refutation) -> dict[str, Any]:
        return written(_pruned(refutation)[0], {}, count(1))

    return {
        "format": PROOF,
        "version": VERSION,
        "hypotheses": list(proof.statement.texts[:-1]),
        "goal": proof.statement.texts[-1],
        "definitions": [
            {"name": name, "operation": operation, "operands": [text_of(p, ring) for p in operands]}
            | ({"condition": whole(proof.conditions[name])} if name in proof.conditions else {})
            for name, operation, operands in proof.definitions
        ],
        "refutations": list(map(whole, proof.refutations)),
    }
