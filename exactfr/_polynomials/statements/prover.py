"""The search for a proof and the search for a counterexample, by turns and with rising effort."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import chain
from typing import NamedTuple

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.statements.formulas import denial
from exactfr._kernel.statements.proof import Definition, Fact, Proof, Refutation
from exactfr._kernel.statements.rules import meaning
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.solutions.solution_search import SolutionSearch
from exactfr._polynomials.statements.conjunction import Conjunction
from exactfr._polynomials.statements.translation import Translation
from exactfr._polynomials.tuning import caps, costs


class Open(NamedTuple):
    """No answer yet. `obstacle` is a definition whose condition is not proved, and may be known to fail."""

    obstacle: Definition | None
    fails: bool


class Prover:
    def __init__(self, translation: Translation, budget: Budget) -> None:
        self._translation, self._budget = translation, budget
        _, self._ring, definitions, *_ = translation
        self._hypotheses = translation.hypotheses
        self._meanings = {definition.name: meaning(definition, self._ring) for definition in definitions}
        self._claims = translation.claims
        self._defined: dict[str, Definition] = {}
        self._conditions: dict[str, Refutation] = {}
        self._goals: dict[tuple[str | int, int], Conjunction] = {}
        self._failing: set[tuple[str, int]] = set()

    def rounds(self) -> Iterator[Proof | list[Scalar] | Open]:
        """After each round, where things stand. Nothing here has been checked yet."""
        facts = [*self._hypotheses.values(), *chain(*(facts for _, facts in self._meanings.values()))]
        own = len(self._translation.statement.variables)
        searches = [SolutionSearch([*facts, denial(claim)], self._budget, own) for claim in self._claims]
        last_looks, point = caps.LAST_LOOKS, None
        for effort in self._budget.efforts():
            before = self._budget.spent
            state = self._define(effort) if point is None else Open(None, False)
            if state is None and (proof := self._proof(effort)):
                yield proof
                return
            is_hopeless = point is not None or (state is not None and state.fails)
            least, work = costs.HOPELESS if is_hopeless else (0, self._budget.spent - before)
            self._budget.note("a search for counterexamples")
            for search in searches:
                if (found := search.advance(max(effort, least), work)) is not None:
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
            goal = self._goal(name, condition)
            if (refutation := goal.refutation(effort)) is None:
                if goal.solution(effort) is not None or goal.irrational:
                    self._failing.add((name, len(self._defined)))
                return False
            self._conditions[name] = refutation
        self._defined[name] = definition
        return True

    def _proof(self, effort: float) -> Proof | None:
        refutations = []
        for k, claim in enumerate(self._claims):
            if (refutation := self._goal(k, claim).refutation(effort)) is None:
                return None
            refutations.append(refutation)
        statement = self._translation.statement
        return Proof(statement, self._ring, list(self._defined.values()), self._conditions, refutations)

    def _goal(self, label: str | int, claim: Fact) -> Conjunction:
        if (key := (label, len(self._defined))) not in self._goals:
            facts = dict(self._hypotheses)
            for name in self._defined:
                facts |= {f"{name}.{k}": fact for k, fact in enumerate(self._meanings[name][1], 1)}
            facts["denial"], definitions = denial(claim), list(self._defined.values())
            self._goals[key] = Conjunction(facts, "denial", definitions, self._translation, self._budget)
        return self._goals[key]
