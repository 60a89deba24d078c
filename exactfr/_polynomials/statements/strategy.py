"""All the ways to refute some facts, pursued at once: by one identity, by ranges, or after any move."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain
from operator import itemgetter
from typing import TYPE_CHECKING, NamedTuple

from exactfr._kernel.statements.proof import Fact, Identity, Refutation
from exactfr._polynomials.identities.identity_search import IdentitySearch
from exactfr._polynomials.lemmas import checking_cost
from exactfr._polynomials.statements import moves
from exactfr._polynomials.statements.bisection import Bisection, by_one_expansion
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.statements.stages import MoveStage
from exactfr._polynomials.statements.tightening import with_constants
from exactfr._polynomials.tuning import caps, costs
from exactfr._present.statements.proof_json import pruned

if TYPE_CHECKING:
    from exactfr._polynomials.statements.tactics import Tactic


class _Plan(NamedTuple):
    cases: Sequence[tuple[str, Fact, Refutation | _Plan]]
    rest: Identity | _Plan | Pursuit

    def advance(self, effort: float) -> Refutation | None:
        cases = []
        for name, fact, inner in self.cases:
            if (refutation := inner if isinstance(inner, Refutation) else inner.advance(effort)) is None:
                return None
            cases.append((name, fact, refutation))
        rest = Refutation([], self.rest) if isinstance(self.rest, Identity) else self.rest.advance(effort)
        return rest and Refutation([*cases, *rest.cases], rest.identity)


class Pursuit:
    """It remembers what has been tried, so each call of `advance` does only what more effort allows."""

    def __init__(
        self, known: Derivation, stage: MoveStage = MoveStage.DEFINITIONS, vanishings: int = 0
    ) -> None:
        self._known, self._stage, self._vanishings = known, stage, vanishings
        self._plans: list[tuple[float, _Plan]] = []
        self._found: Refutation | None = None
        self._long: list[
            tuple[float, Refutation]
        ] = []  # proofs that are held back, with the effort to wait for
        self._is_expanded, self._may_pin, self._identity_work = False, stage <= MoveStage.ROOTS, 0.0
        # While inverses or pieces can be removed, that is the main road, and later moves wait for it.
        has_inverses = stage == MoveStage.DEFINITIONS and known.inverses
        self._is_early = bool(has_inverses or (stage <= MoveStage.PIECES and known.pieces))
        self._share = costs.SIDE_ROAD if self._is_early or known[known.focus].sign == "!=" else 1

    def advance(self, effort: float) -> Refutation | None:
        if self._found is None and not self._known.budget.pauses():
            tries = chain(self._by_identity(effort), self._by_ranges(effort), self._by_moves(effort))
            self._found = next(filter(None, tries), None)
        return self._found

    @cached_property
    def _search(self) -> IdentitySearch:
        known, may_vanish = self._known, self._vanishings < caps.VANISHINGS
        focus = known.active[known.focus]
        return IdentitySearch(known.working_facts(), focus, known.budget, known.hints, may_vanish)

    @cached_property
    def _bisection(self) -> Bisection:
        return Bisection(self._known)

    @cached_property
    def _tactics(self) -> list[Tactic]:
        """Those that are still to be tried. Most statements are proved before these have to be loaded."""
        from exactfr._polynomials.statements.tactics import TACTICS

        last = MoveStage.PIECES if self._is_early else MoveStage.LAST
        return [tactic for tactic in TACTICS if self._stage <= tactic.stage <= last]

    def _by_identity(self, effort: float) -> Iterator[Refutation | None]:
        known, before = self._known, self._known.budget.spent
        for found in self._search.advance(max(effort * self._share, costs.LINEAR)):
            if isinstance(found, Identity):
                yield Refutation([], found)
            else:
                split = moves.where_it_vanishes(known.branch(), found)
                plan = self._planned(split, costs.VANISHING_SHARE, MoveStage.FACTORS, self._vanishings + 1)
                yield plan.advance(min(effort, costs.VANISHING_EFFORT))
        self._identity_work += known.budget.spent - before

    def _by_ranges(self, effort: float) -> Iterator[Refutation]:
        """Such a proof is quickly found, but may be slow to check. It then waits a while for a better one."""
        known, found = self._known, []
        if not self._is_expanded and effort >= costs.long_expansion(len(known[known.focus].polynomial)):
            self._is_expanded = True
            found.append(by_one_expansion(known))
        if self._stage < MoveStage.LAST and effort * self._share >= costs.LEAST_FOR_RANGES:
            work = self._bisection.share * self._identity_work + effort * self._share
            found.append(self._bisection.advance(work))
        for refutation in filter(None, found):
            self._long.append((costs.patience(checking_cost(known.facts, pruned(refutation)[0])), refutation))
        yield from (proof for wait, proof in sorted(self._long, key=itemgetter(0)) if wait <= effort)

    def _by_moves(self, effort: float) -> Iterator[Refutation | None]:
        known = self._known
        for share, plan in self._plans:
            yield plan.advance(effort * share)
        if effort < costs.LEAST_FOR_MOVE:
            return
        if self._may_pin:
            self._may_pin = False
            if split := with_constants(known.branch()):  # nothing is lost, so no other move is needed
                self._tactics, self._share = [], costs.SIDE_ROAD
                yield self._planned(split, 1, self._stage, self._vanishings).advance(effort)
        for tactic in list(self._tactics):
            if effort * tactic.share >= costs.LEAST_FOR_MOVE and not known.budget.pauses():
                self._tactics.remove(tactic)
                known.budget.charge_for(known.working_facts().values())
                if split := tactic.make(known.branch()):
                    self._share = costs.SIDE_ROAD if tactic.is_main else self._share
                    plan = self._planned(split, tactic.share, tactic.then, self._vanishings)
                    yield plan.advance(effort * self._plans[-1][0])

    def _planned(self, split: Split, share: float, stage: MoveStage, vanishings: int) -> _Plan:
        goals: list[Pursuit] = []

        def plan(split: Split) -> _Plan:
            cases = [(k, fact, plan(x) if isinstance(x, Split) else x) for k, fact, x in split.cases]
            if isinstance(split.rest, Derivation):
                goals.append(Pursuit(split.rest, stage, vanishings))
                return _Plan(cases, goals[-1])
            return _Plan(cases, plan(split.rest) if isinstance(split.rest, Split) else split.rest)

        whole = plan(split)
        self._plans.append((share / max(len(goals) / costs.FREE_CASES, 1), whole))
        return whole
