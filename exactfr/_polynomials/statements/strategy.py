"""All the ways to refute some facts, pursued at once: by one identity, or after any move that applies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from exactfr._kernel.statements.proof import Fact, Identity, Refutation
from exactfr._polynomials.identities.identity_search import IdentitySearch
from exactfr._polynomials.statements import high_powers, moves, root_sums, tangents
from exactfr._polynomials.statements.bisection import Bisection
from exactfr._polynomials.statements.derivation import Derivation
from exactfr._polynomials.tuning import caps, costs


class _Tactic(NamedTuple):
    """What it leaves gets a share of the effort, and only the moves from stage `then` on: no routes meet."""

    stage: int
    make: Callable[[Derivation], moves.Split | None]
    share: float
    then: int


_MOVES = [
    _Tactic(0, moves.without_inverses, costs.SHARES["inverses"], then=1),
    _Tactic(0, moves.with_signs_of_inverses, costs.SHARES["signs of inverses"], then=2),
    _Tactic(0, root_sums.by_holder, costs.SHARES["Hölder"], then=0),
    *(
        _Tactic(0, partial(root_sums.by_cauchy, weigh=weigh), costs.SHARES["Cauchy"], then=0)
        for weigh in root_sums.CAUCHY_WEIGHTS
    ),
    _Tactic(1, moves.piece_by_piece, costs.SHARES["pieces"], then=1),
    _Tactic(2, moves.both_sides, costs.SHARES["both sides"], then=3),
    _Tactic(2, tangents.by_tangents, costs.SHARES["tangents"], then=3),
    _Tactic(3, high_powers.by_monotonicity, costs.SHARES["powers"], then=5),
    _Tactic(3, moves.factor_by_factor, costs.SHARES["factors"], then=3),
    _Tactic(3, moves.without_factors, costs.SHARES["factors"], then=4),
    _Tactic(4, moves.by_substitution, costs.SHARES["substitution"], then=4),
    _Tactic(4, moves.in_each_order, costs.SHARES["orders"], then=5),
]


class _Plan(NamedTuple):
    cases: Sequence[tuple[str, Fact, Refutation | _Plan]]
    rest: Identity | _Plan | Goal

    def advance(self, effort: float) -> Refutation | None:
        cases = []
        for name, fact, inner in self.cases:
            if (refutation := inner if isinstance(inner, Refutation) else inner.advance(effort)) is None:
                return None
            cases.append((name, fact, refutation))
        rest = Refutation([], self.rest) if isinstance(self.rest, Identity) else self.rest.advance(effort)
        return rest and Refutation([*cases, *rest.cases], rest.identity)


class Goal:
    """It remembers what has been tried, so each call of `advance` does only what more effort allows."""

    def __init__(self, known: Derivation, stage: int = 0, vanishings: int = 0) -> None:
        self._known, self._vanishings = known, vanishings
        self._plans: list[tuple[float, _Plan]] = []
        self._may_cut = stage < 5
        self._found: Refutation | None = None
        # While inverses or pieces can be removed, that is the main road, and later moves wait for it.
        is_early = bool((stage == 0 and known.inverses) or (stage <= 1 and known.pieces))
        self._moves = [move for move in _MOVES if move.stage >= stage and not (is_early and move.stage > 1)]
        self._share = costs.SIDE_ROAD if is_early or known[known.focus].sign == "!=" else 1

    def advance(self, effort: float) -> Refutation | None:
        if self._found is None and not self._known.budget.pauses():
            self._found = next(filter(None, self._tries(effort)), None)
        return self._found

    @cached_property
    def _search(self) -> IdentitySearch:
        known, may_vanish = self._known, self._vanishings < caps.VANISHINGS
        focus = known.active[known.focus]
        return IdentitySearch(known.working_facts(), focus, known.budget, known.hints, may_vanish)

    @cached_property
    def _bisection(self) -> Bisection:
        return Bisection(self._known, caps.CUTS * self._may_cut)

    def _tries(self, effort: float) -> Iterator[Refutation | None]:
        known = self._known
        for found in self._search.advance(max(effort * self._share, costs.LINEAR)):
            if isinstance(found, Identity):
                yield Refutation([], found)
            else:
                plan = self._planned(
                    moves.where_it_vanishes(known.branch(), found),
                    costs.VANISHING_SHARE,
                    3,
                    self._vanishings + 1,
                )
                yield plan.advance(min(effort, costs.VANISHING_EFFORT))
        if effort * self._share >= costs.LEAST_FOR_RANGES:
            yield self._bisection.advance(effort * self._share * costs.SHARES["ranges"])
        for share, plan in self._plans:
            yield plan.advance(effort * share)
        for move in list(self._moves):
            if effort * move.share >= costs.LEAST_FOR_MOVE and not known.budget.pauses():
                self._moves.remove(move)
                known.budget.charge_for(known.working_facts().values())
                if split := move.make(known.branch()):
                    plan = self._planned(split, move.share, move.then, self._vanishings)
                    yield plan.advance(effort * self._plans[-1][0])

    def _planned(self, split: moves.Split, share: float, stage: int, vanishings: int) -> _Plan:
        goals: list[Goal] = []

        def plan(split: moves.Split) -> _Plan:
            cases = [(k, fact, plan(x) if isinstance(x, moves.Split) else x) for k, fact, x in split.cases]
            if isinstance(split.rest, Derivation):
                goals.append(Goal(split.rest, stage, vanishings))
                return _Plan(cases, goals[-1])
            return _Plan(cases, plan(split.rest) if isinstance(split.rest, moves.Split) else split.rest)

        whole = plan(split)
        self._plans.append((share / max(len(goals) / costs.FREE_CASES, 1), whole))
        return whole
