"""The checker. It imports no search code, and `check` alone makes a `Checked`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import final

from exactfr._kernel.check_budget import metered
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits, collector_paused
from exactfr._kernel.program import Program, SideName
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules.claims import check_claim
from exactfr._kernel.rules.file_size import bytes_of_numbers
from exactfr._kernel.rules.model_terms import in_model_terms, model_of
from exactfr._kernel.rules.same_problem import differences
from exactfr._kernel.rules.witnesses import Facts, Passed, WitnessTests

__all__ = ["Checked", "Facts", "check", "check_same_problem"]


@final
class Checked:
    """A proof whose every witness has passed its test, and whose every claim follows."""

    __slots__ = ("_facts", "_proof")
    _proof: Proof
    _facts: Mapping[SideName, Facts]

    def __new__(cls, *_: object, **__: object) -> Checked:
        raise TypeError("only the checker makes a verified result")

    def __init_subclass__(cls) -> None:
        raise TypeError("only the checker makes a verified result")

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a verified result cannot be changed")

    def __reduce__(self) -> tuple[object, ...]:
        """A copy, or a result from another process, is checked again."""
        return check, (self._proof,)

    @property
    def proof(self) -> Proof:
        return self._proof

    @property
    def facts(self) -> Mapping[SideName, Facts]:
        return self._facts

    @property
    def model_claim(self) -> Claim:
        """What is proved of the user's own problem, with its values in the user's own terms."""
        program = self._proof.embedded
        own = self._proof.sides.get(model_of(program).side)
        return Claim() if own is None else in_model_terms(own.claim, program)


@collector_paused()
def check(proof: Proof, limits: Limits = DEFAULT_LIMITS) -> Checked:
    """Check a proof of the shape that the reader ensures. Raises InvalidCertificateError or LimitError."""
    if all(claim == Claim() for claim, _ in proof.sides.values()):
        raise InvalidCertificateError("nothing is claimed")
    facts = {}
    passed: list[Passed] = []
    with metered(limits.work, bytes_of_numbers(proof)):
        for name, (claim, witness) in proof.sides.items():
            side = proof.embedded.side(name)
            facts[name] = WitnessTests(side, limits, passed).run(witness, claim)
            check_claim(side, claim, witness, facts[name])
    checked = object.__new__(Checked)
    object.__setattr__(checked, "_proof", proof)
    object.__setattr__(checked, "_facts", facts)
    return checked


def check_same_problem(certified: Program, given: Program) -> None:
    """Require a certificate's problem to be the caller's own, as exact values and in order."""
    if keys := ", ".join(differences(certified, given)):
        raise InvalidCertificateError(f"the certificate is about another problem: it differs in {keys}")
