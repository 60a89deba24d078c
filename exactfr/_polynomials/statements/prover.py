"""The search for a proof and the search for a counterexample, by turns and with rising effort."""

from __future__ import annotations

import time
from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.statements.proof import Definition, Fact, Proof, Refutation
from exactfr._kernel.statements.rules import denial, fact_of, hypotheses_of, meaning
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.solutions.search import SolutionSearch
from exactfr._polynomials.statements.derivation import Derivation
from exactfr._polynomials.statements.strategy import Goal
from exactfr._polynomials.statements.translation import Translation

_LAST_LOOKS = 4  # rounds more for a rational counterexample, once no proof can come


class Open(NamedTuple):
    """No answer yet. `obstacle` is a definition whose condition is not proved, and may be known to fail."""

    obstacle: Definition | None
    fails: bool


class Prover:
    def __init__(self, translation: Translation, budget: Budget) -> None:
        self._translation, self._budget = translation, budget
        statement, self._ring, definitions, *_ = translation
        self._hypotheses = hypotheses_of(statement, self._ring)
        self._meanings = {definition.name: meaning(definition, self._ring) for definition in definitions}
        self._claims = [fact_of(relation, self._ring) for relation in statement.goal]
        self._defined: dict[str, Definition] = {}
        self._conditions: dict[str, Refutation] = {}
        self._goals: dict[tuple[str | int, int], tuple[Goal, SolutionSearch]] = {}
        self._failing: set[tuple[str, int]] = set()

    def rounds(self) -> Iterator[Proof | list[Scalar] | Open]:
        """After each round, where things stand. Nothing here has been checked yet."""
        facts = [*self._hypotheses.values(), *chain(*(facts for _, facts in self._meanings.values()))]
        own = len(self._translation.statement.variables)
        searches = [SolutionSearch([*facts, denial(claim)], self._budget, own) for claim in self._claims]
        last_looks, point = _LAST_LOOKS, None
        for effort in self._budget.efforts():
            started = time.monotonic()
            state = self._define(effort) if point is None else Open(None, False)
            if state is None and (proof := self._proof(effort)):
                yield proof
                return
            is_hopeless = point is not None or (state is not None and state.fails)
            seconds = 2 if is_hopeless else time.monotonic() - started
            self._budget.note("a search for counterexamples")
            for search in searches:
                if (found := search.advance(max(effort, 0.3 * is_hopeless), seconds)) is not None:
                    yield found
                    return
                point = search.irrational if point is None else point
            yield (state or Open(None, False)) if point is None else point
            if is_hopeless and not (last_looks := last_looks - 1):
                return

    def _define(self, effort: float) -> Open | None:
        """Prove the conditions in whatever order works: one may need the facts of another definition."""
        while pending := [d for d in self._translation.definitions if d.name not in self._defined]:
            unknown = {self._ring.names[definition.name] for definition in pending}
            ready = [d for d in pending if not any(unknown & variables_of(p) for p in d.operands)]
            if not any(self._is_defined(definition, effort) for definition in ready):
                failing = [d for d in ready if (d.name, len(self._defined)) in self._failing]
                return Open((failing or ready)[0], len(failing) == len(ready))
        return None

    def _is_defined(self, definition: Definition, effort: float) -> bool:
        name, (condition, _) = definition.name, self._meanings[definition.name]
        if condition is not None:
            if (name, len(self._defined)) in self._failing:
                return False
            goal, solutions = self._goal(name, condition)
            started = time.monotonic()
            if (refutation := goal.advance(effort)) is None:
                if solutions.advance(effort, time.monotonic() - started) is not None or solutions.irrational:
                    self._failing.add((name, len(self._defined)))
                return False
            self._conditions[name] = refutation
        self._defined[name] = definition
        return True

    def _proof(self, effort: float) -> Proof | None:
        refutations = []
        for k, claim in enumerate(self._claims):
            if (refutation := self._goal(k, claim)[0].advance(effort)) is None:
                return None
            refutations.append(refutation)
        statement = self._translation.statement
        return Proof(statement, self._ring, list(self._defined.values()), self._conditions, refutations)

    def _goal(self, label: str | int, claim: Fact) -> tuple[Goal, SolutionSearch]:
        if (key := (label, len(self._defined))) not in self._goals:
            facts, defining, roots = dict(self._hypotheses), dict[int, list[str]](), dict[int, list[str]]()
            for name, operation, _ in self._needed([*facts.values(), claim]):
                facts |= (new := {f"{name}.{k}": fact for k, fact in enumerate(self._meanings[name][1], 1)})
                (roots if operation == "sqrt" else defining)[self._ring.names[name]] = list(new)
            facts["denial"] = denial(claim)
            active, hints = {name: name for name in facts}, self._translation.hints
            known = Derivation(facts, active, "denial", defining, roots, hints, self._budget)
            self._goals[key] = Goal(known), SolutionSearch(list(facts.values()), self._budget, 0)
        return self._goals[key]

    def _needed(self, facts: list[Fact]) -> list[Definition]:
        """Of the definitions so far, those that the facts mention, directly or through others."""
        mentioned, needed = set[int]().union(*(variables_of(fact.polynomial) for fact in facts)), []
        for definition in reversed(self._defined.values()):
            if self._ring.names[definition.name] in mentioned:
                mentioned = mentioned.union(*map(variables_of, definition.operands))
                needed.append(definition)
        return needed[::-1]
