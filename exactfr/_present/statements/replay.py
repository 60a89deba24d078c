"""What a checked proof knows at its start, worked out again in order to show it or export it."""

from __future__ import annotations

from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.formulas import denial, denials_of, hypotheses_of
from exactfr._kernel.statements.metered import Sized
from exactfr._kernel.statements.proof import Elimination, Formula, Identity, Proof
from exactfr._kernel.statements.rules import known_of, meaning
from exactfr._kernel.statements.syntax import Term
from exactfr._kernel.statements.work import WorkBudget


class Replay:
    def __init__(self, proof: Proof) -> None:
        self.ring = ring = _RememberingRing(proof)
        self.meanings = {definition.name: meaning(definition, ring) for definition in proof.definitions}
        self.undefined = {
            name: denial(condition)
            for name, (condition, _) in self.meanings.items()
            if condition is not None and name not in proof.conditions
        }
        self.hypotheses = hypotheses_of(proof.statement, ring, self.undefined)
        self.denials = denials_of(proof.statement, ring, self.undefined)
        self.mentioned = set[str]().union(*map(names_in, identities_of(proof)))

    def known_of(self, name: str) -> Formula:
        return known_of(self.meanings[name], is_defined=name not in self.undefined)


def identities_of(proof: Proof) -> list[Identity]:
    found, pending = [], [*proof.conditions.values(), *proof.refutations]
    while pending:
        steps, identity = pending.pop()
        found.append(identity)
        for step in steps:
            pending += filter(None, step.refutations) if isinstance(step, Elimination) else [step[2]]
    return found


def names_in(identity: Identity) -> set[str]:
    positive, squares, multiples = identity
    return set(positive).union(*(square.factors for square in squares), (name for _, name in multiples))


class _RememberingRing(Ring):
    """The proof's ring with a budget of its own. It expands each term once, however many contain it."""

    def __init__(self, proof: Proof) -> None:
        ring = proof.ring
        super().__init__(list(ring.names), WorkBudget(ring.budget.limits), 0, ring.version)
        self.defined = ring.defined
        self._values: dict[int, tuple[Term, Sized, list[str]]] = {}

    def sized(self, term: Term, operations: list[str]) -> Sized:
        # Inner terms come first, since recursion would not reach the depth that the parser allows.
        pending = [term]
        while id(term) not in self._values:
            if waiting := [operand for operand in pending[-1].operands if id(operand) not in self._values]:
                pending += waiting
            else:
                inner, within = pending.pop(), list[str]()
                self._values[id(inner)] = inner, super().sized(inner, within), list(dict.fromkeys(within))
        _, value, within = self._values[id(term)]
        operations += within
        return value
