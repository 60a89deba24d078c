"""One conjunction of facts: the search for its refutation, and the search for a solution."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cached_property

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.statements.proof import Definition, Fact, Refutation
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.solutions.solution_search import SolutionSearch
from exactfr._polynomials.statements.derivation import Derivation
from exactfr._polynomials.statements.strategy import Pursuit
from exactfr._polynomials.statements.translation import Translation


class Conjunction:
    """`focus` names the denial of the goal. The facts of the definitions are named NAME.1, NAME.2 and so on.

    Nothing is done until it is asked for, and each call goes on from where the last one stopped.
    """

    def __init__(
        self,
        facts: Mapping[str, Fact],
        focus: str,
        definitions: Sequence[Definition],
        translation: Translation,
        budget: Budget,
    ) -> None:
        self._facts = {name: fact for name, fact in facts.items() if name != focus} | {focus: facts[focus]}
        self._focus, self._definitions = focus, definitions
        self._translation, self._budget = translation, budget
        self._unmatched = 0.0  # work on a refutation, of which the other search has not had its share

    def refutation(self, effort: float) -> Refutation | None:
        before = self._budget.spent
        found = self._goal.advance(effort)
        self._unmatched += self._budget.spent - before
        return found

    def solution(self, effort: float) -> list[Scalar] | None:
        """A value for each variable of the ring. The user's variables are rational."""
        work, self._unmatched = self._unmatched, 0
        return self._solutions.advance(effort, work)

    @property
    def irrational(self) -> list[Scalar] | None:
        """A solution that has been seen, in which they are not."""
        return self._solutions.irrational

    @cached_property
    def _solutions(self) -> SolutionSearch:
        own = len(self._translation.statement.variables)
        return SolutionSearch(list(self._facts.values()), self._budget, own)

    @cached_property
    def _goal(self) -> Pursuit:
        """Only with the definitions that the other facts mention, directly or through others."""
        places, facts = self._translation.ring.names, dict(self._facts)
        keys = {d.name: [key for key in facts if key.startswith(f"{d.name}.")] for d in self._definitions}
        plain = facts.keys() - {key for own in keys.values() for key in own}
        mentioned = set[int]().union(*(variables_of(facts[key].polynomial) for key in plain))
        for name, _, operands in reversed(self._definitions):
            if places[name] in mentioned:
                mentioned = mentioned.union(*map(variables_of, operands))
            else:
                for key in keys.pop(name):
                    del facts[key]
        defining, roots = dict[int, list[str]](), dict[int, list[str]]()
        for name, operation, _ in self._definitions:
            if name in keys:
                (roots if operation in ("sqrt", "root") else defining)[places[name]] = keys[name]
        active, hints = {name: name for name in facts}, self._translation.hints
        return Pursuit(
            Derivation(active, self._focus, defining, roots, hints, facts=facts, budget=self._budget)
        )
