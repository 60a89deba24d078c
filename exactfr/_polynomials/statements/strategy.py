"""All the ways to refute some facts, pursued at once: by one identity, or after any move that applies."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum, auto
from functools import cached_property, partial
from typing import NamedTuple

from exactfr._kernel.statements.proof import Fact, Identity, Refutation
from exactfr._polynomials.identities.identity_search import IdentitySearch
from exactfr._polynomials.statements import equations, moves
from exactfr._polynomials.statements.bisection import Bisection, by_one_expansion
from exactfr._polynomials.statements.derivation import Derivation, Split
from exactfr._polynomials.statements.high_powers import by_monotonicity
from exactfr._polynomials.statements.relevance import with_fewer_facts
from exactfr._polynomials.statements.roots.holder import by_holder
from exactfr._polynomials.statements.roots.raising import by_raising
from exactfr._polynomials.statements.roots.tangents import by_tangents
from exactfr._polynomials.statements.tightening import with_constants
from exactfr._polynomials.tuning import caps, costs


class _Stage(IntEnum):
    DEFINITIONS = auto()
    PIECES = auto()
    HYPOTHESES = auto()
    ROOTS = auto()
    FACTORS = auto()
    EQUATIONS = auto()
    LAST = auto()


class _Tactic(NamedTuple):
    """What it leaves gets a share of the effort, and only the moves from stage `then` on: no routes meet."""

    stage: _Stage
    make: Callable[[Derivation], Split | None]
    share: float
    then: _Stage
    is_main: bool = False  # once it applies, a single identity is only a side road


_SHARES = costs.SHARES
_MOVES = [
    _Tactic(_Stage.DEFINITIONS, moves.without_inverses, _SHARES["inverses"], _Stage.PIECES),
    _Tactic(_Stage.DEFINITIONS, moves.with_signs_of_inverses, _SHARES["signs of inverses"], _Stage.LAST),
    _Tactic(_Stage.DEFINITIONS, partial(by_holder, side=-1), _SHARES["Hölder"], _Stage.DEFINITIONS, True),
    _Tactic(_Stage.DEFINITIONS, partial(by_holder, side=1), _SHARES["Hölder"], _Stage.DEFINITIONS, True),
    _Tactic(_Stage.PIECES, moves.piece_by_piece, _SHARES["pieces"], _Stage.PIECES),
    _Tactic(_Stage.HYPOTHESES, with_fewer_facts, _SHARES["fewer facts"], _Stage.ROOTS),
    _Tactic(_Stage.ROOTS, moves.both_sides, _SHARES["both sides"], _Stage.ROOTS),
    _Tactic(_Stage.ROOTS, by_tangents, _SHARES["tangents"], _Stage.FACTORS),
    _Tactic(
        _Stage.ROOTS, equations.with_roots_as_variables, _SHARES["roots as variables"], _Stage.ROOTS, True
    ),
    _Tactic(_Stage.ROOTS, by_raising, _SHARES["raising"], _Stage.ROOTS, True),
    _Tactic(_Stage.FACTORS, by_monotonicity, _SHARES["powers"], _Stage.LAST),
    _Tactic(_Stage.FACTORS, moves.factor_by_factor, _SHARES["factors"], _Stage.FACTORS),
    _Tactic(_Stage.FACTORS, moves.without_factors, _SHARES["factors"], _Stage.EQUATIONS),
    _Tactic(_Stage.EQUATIONS, equations.homogeneous, _SHARES["homogeneous"], _Stage.EQUATIONS),
    _Tactic(_Stage.EQUATIONS, equations.by_substitution, _SHARES["substitution"], _Stage.EQUATIONS),
    _Tactic(_Stage.EQUATIONS, moves.in_each_order, _SHARES["orders"], _Stage.LAST),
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

    def __init__(self, known: Derivation, stage: _Stage = _Stage.DEFINITIONS, vanishings: int = 0) -> None:
        self._known, self._vanishings = known, vanishings
        self._plans: list[tuple[float, _Plan]] = []
        self._stage, self._may_pin = stage, stage <= _Stage.ROOTS
        self._is_expanded, self._work = False, 0.0
        self._found: Refutation | None = None
        # While inverses or pieces can be removed, that is the main road, and later moves wait for it.
        is_early = bool(
            (stage == _Stage.DEFINITIONS and known.inverses) or (stage <= _Stage.PIECES and known.pieces)
        )
        self._moves = [
            move for move in _MOVES if move.stage >= stage and not (is_early and move.stage > _Stage.PIECES)
        ]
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
        return Bisection(self._known)

    def _tries(self, effort: float) -> Iterator[Refutation | None]:
        known = self._known
        if not self._is_expanded and effort >= costs.long_expansion(len(known[known.focus].polynomial)):
            self._is_expanded = True
            yield by_one_expansion(known)
        before = known.budget.spent
        for found in self._search.advance(max(effort * self._share, costs.LINEAR)):
            if isinstance(found, Identity):
                yield Refutation([], found)
            else:
                plan = self._planned(
                    moves.where_it_vanishes(known.branch(), found),
                    costs.VANISHING_SHARE,
                    _Stage.FACTORS,
                    self._vanishings + 1,
                )
                yield plan.advance(min(effort, costs.VANISHING_EFFORT))
        self._work += known.budget.spent - before
        if self._stage < _Stage.LAST and effort * self._share >= costs.LEAST_FOR_RANGES:
            yield self._bisection.advance(costs.RANGES_SHARE * self._work + effort * self._share)
        for share, plan in self._plans:
            yield plan.advance(effort * share)
        if self._may_pin and effort >= costs.LEAST_FOR_MOVE:
            self._may_pin = False
            if split := with_constants(known.branch()):  # nothing is lost, so no other move is needed
                self._moves, self._share = [], costs.SIDE_ROAD
                yield self._planned(split, 1, self._stage, self._vanishings).advance(effort)
        for move in list(self._moves):
            if effort * move.share >= costs.LEAST_FOR_MOVE and not known.budget.pauses():
                self._moves.remove(move)
                known.budget.charge_for(known.working_facts().values())
                if split := move.make(known.branch()):
                    self._share = costs.SIDE_ROAD if move.is_main else self._share
                    plan = self._planned(split, move.share, move.then, self._vanishings)
                    yield plan.advance(effort * self._plans[-1][0])

    def _planned(self, split: Split, share: float, stage: _Stage, vanishings: int) -> _Plan:
        goals: list[Goal] = []

        def plan(split: Split) -> _Plan:
            cases = [(k, fact, plan(x) if isinstance(x, Split) else x) for k, fact, x in split.cases]
            if isinstance(split.rest, Derivation):
                goals.append(Goal(split.rest, stage, vanishings))
                return _Plan(cases, goals[-1])
            return _Plan(cases, plan(split.rest) if isinstance(split.rest, Split) else split.rest)

        whole = plan(split)
        self._plans.append((share / max(len(goals) / costs.FREE_CASES, 1), whole))
        return whole
