"""All the ways to refute some facts, pursued at once: by one identity, or after any move that applies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property, partial
from typing import NamedTuple

from exactfr._kernel.statements.proof import Fact, Identity, Refutation
from exactfr._polynomials.identities.search import IdentitySearch
from exactfr._polynomials.statements import moves, powers, roots, tangents
from exactfr._polynomials.statements.derivation import Derivation

_LEAST_EFFORT = 0.002
_MOST_VANISHINGS = 3


class _Move(NamedTuple):
    """What it leaves gets a share of the effort, and only the moves from stage `then` on: no routes meet."""

    stage: int
    make: Callable[[Derivation], moves.Split | None]
    share: float
    then: int


_MOVES = [
    _Move(0, moves.without_inverses, 1, then=1),
    _Move(0, moves.with_signs_of_inverses, 0.3, then=2),
    _Move(0, roots.by_holder, 0.3, then=0),
    *(_Move(0, partial(roots.by_cauchy, weigh=weigh), 0.2, then=0) for weigh in roots.CAUCHY_WEIGHTS),
    _Move(1, moves.piece_by_piece, 1, then=1),
    _Move(2, moves.both_sides, 0.8, then=3),
    _Move(2, tangents.by_tangents, 0.5, then=3),
    _Move(3, powers.by_monotonicity, 0.5, then=5),
    _Move(3, moves.factor_by_factor, 0.3, then=3),
    _Move(3, moves.without_factors, 0.3, then=4),
    _Move(4, moves.by_substitution, 0.15, then=4),
    _Move(4, moves.in_each_order, 0.1, then=5),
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
        self._found: Refutation | None = None
        # While inverses or pieces can be removed, that is the main road, and later moves wait for it.
        is_early = bool((stage == 0 and known.inverses) or (stage <= 1 and known.pieces))
        self._moves = [move for move in _MOVES if move.stage >= stage and not (is_early and move.stage > 1)]
        self._share = 0.2 if is_early or known[known.focus].sign == "!=" else 1

    def advance(self, effort: float) -> Refutation | None:
        if self._found is None and not self._known.budget.pauses():
            self._found = next(filter(None, self._tries(effort)), None)
        return self._found

    @cached_property
    def _search(self) -> IdentitySearch:
        known, may_vanish = self._known, self._vanishings < _MOST_VANISHINGS
        focus = known.active[known.focus]
        return IdentitySearch(known.working_facts(), focus, known.budget, known.hints, may_vanish)

    def _tries(self, effort: float) -> Iterator[Refutation | None]:
        known = self._known
        for found in self._search.advance(max(effort * self._share, 0.001)):
            if isinstance(found, Identity):
                yield Refutation([], found)
            else:
                plan = self._planned(
                    moves.where_it_vanishes(known.branch(), found), 0.3, 3, self._vanishings + 1
                )
                yield plan.advance(min(effort, 0.03))
        for share, plan in self._plans:
            yield plan.advance(effort * share)
        for move in list(self._moves):
            if effort * move.share >= _LEAST_EFFORT and not known.budget.pauses():
                self._moves.remove(move)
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
        self._plans.append((share * 6 / max(len(goals), 6), whole))
        return whole
