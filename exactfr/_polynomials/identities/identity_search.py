"""One identity that refutes some facts: Stengle's Positivstellensatz, searched cheapest first."""

from __future__ import annotations

import heapq
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from itertools import count
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import variables_of
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.errors import LimitError
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.statements.expansion import Ring
from exactfr._kernel.statements.proof import Fact, Identity, Multiple, Square
from exactfr._kernel.statements.rules import check_identity
from exactfr._kernel.statements.work import WorkBudget
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.doubles import guarded
from exactfr._polynomials.identities.attempts import Attempt, Attempts, Outcomes
from exactfr._polynomials.identities.charts import balanced_chart, box_chart, corner_chart
from exactfr._polynomials.identities.differences import Differences, on_the_orthant
from exactfr._polynomials.identities.fact_system import Chart, FactSystem
from exactfr._polynomials.identities.slack import slack_of, without_slack
from exactfr._polynomials.identities.symmetries import symmetries_of
from exactfr._polynomials.tuning import costs


class _Track(NamedTuple):
    """One form of the facts. The costs of its attempts are multiplied by the handicap."""

    system: FactSystem
    handicap: float
    slack: fmpq = ZERO


class Vanishing(NamedTuple):
    """Terms that add up to 0, of which none is surely positive, but some are multiples of the focus."""

    squares: list[Square]
    multiples: list[Multiple]


def refute(facts: Mapping[str, Fact], budget: Budget) -> Identity | None:
    """A checked identity, or None at a solution or at the limit. The denial of a goal should come last."""
    from exactfr._polynomials.solutions.solution_search import SolutionSearch

    if not facts:
        return None
    last = list(facts)[-1]
    search, solutions = IdentitySearch(facts, last, budget), SolutionSearch(list(facts.values()), budget)
    for effort in budget.efforts():
        before = budget.spent
        for identity in search.advance(effort):
            assert isinstance(identity, Identity)
            ring = Ring(facts[last].polynomial.context().names(), WorkBudget(DEFAULT_LIMITS))
            try:
                check_identity(facts, identity, ring, "search")
            except LimitError:
                continue
            return identity
        if solutions.advance(effort, budget.spent - before) is not None or solutions.irrational:
            break
    return None


class IdentitySearch:
    """`hints` are polynomials whose squares are likely to help. Only with `may_vanish` comes a Vanishing."""

    def __init__(
        self,
        facts: Mapping[str, Fact],
        focus: str,
        budget: Budget,
        hints: Sequence[fmpq_mpoly] = (),
        may_vanish: bool = False,
    ) -> None:
        self._budget, self._hints, self._may_vanish = budget, hints, may_vanish
        self._focus = focus
        self._queue: list[tuple[float, int, _Track, Attempt]] = []
        self._ticket = count()
        groups = _independent_groups(_without_idle(facts))
        has_goal = any(focus in group and not facts[focus].polynomial.is_constant() for group in groups)
        for group in groups:
            track = _Track(
                FactSystem(group, focus, budget), 1 if focus in group or not has_goal else costs.WITHOUT_GOAL
            )
            self._begin(track)
            delay = costs.other_forms(track.system.ideal.work)
            self._add(Attempt(0, partial(self._in_other_forms, group, track), delay), track)

    def advance(self, effort: float, may_pause: bool = True) -> Iterator[Identity | Vanishing]:
        """Run the attempts that cost no more than this."""
        while self._queue and self._queue[0][0] <= effort:
            if may_pause and self._budget.pauses():
                return
            _, _, track, (cost, run, _) = heapq.heappop(self._queue)
            if cost > self._budget.left:
                continue
            self._budget.charge(cost)
            system, _, slack = track
            for outcome in guarded(run):
                if isinstance(outcome, Attempt):
                    self._add(outcome, track)
                elif terms := system.unscaled(outcome):
                    if identity := system.with_positive_term(*terms):
                        yield without_slack(identity, self._focus, slack, system.one) if slack else identity
                    elif self._may_vanish and not slack:
                        yield Vanishing(*terms)

    def _add(self, attempt: Attempt, track: _Track) -> None:
        priority = (attempt.cost + attempt.delay) * track.handicap
        heapq.heappush(self._queue, (priority, next(self._ticket), track, attempt))

    def _begin(self, track: _Track) -> None:
        hints = [hint for hint in self._hints if variables_of(hint) <= set(track.system.variables)]
        attempts = Attempts(track.system, hints, self._may_vanish and not track.slack, self._budget)
        self._add(Attempt(0, attempts.first), track)

    def _in_other_forms(self, facts: Mapping[str, Fact], plain: _Track) -> Outcomes:
        focus, system = self._focus, plain.system
        if focus in facts and (slack := slack_of(facts, focus)):
            looser = {**facts, focus: Fact(facts[focus].polynomial + slack, ">")}
            self._begin(_Track(FactSystem(looser, focus, self._budget), costs.WITH_SLACK, slack))
        others = [fact for name, fact in facts.items() if name != focus]
        for find_chart, shaping, handicap in (
            (box_chart, others, costs.IN_BOX),
            (corner_chart, others, costs.IN_CORNER),
            (balanced_chart, list(facts.values()), costs.BALANCED),
        ):
            if chart := find_chart(system, shaping):
                self._begin(_Track(FactSystem(facts, focus, self._budget, chart), handicap * plain.handicap))
        if focus in facts:
            yield Attempt(0, partial(self._by_differences, facts, None), costs.DIFFERENCES_DELAY)
            if chart := corner_chart(system, others):
                yield Attempt(0, partial(self._by_differences, facts, chart), costs.DIFFERENCES_DELAY)
        yield Attempt(0, partial(self._with_symmetries, facts, plain), costs.SYMMETRY_DELAY)

    def _by_differences(self, facts: Mapping[str, Fact], chart: Chart | None) -> Outcomes:
        if (system := on_the_orthant(facts, self._focus, chart, self._budget)) and system.focus:
            for attempt in Differences(system, self._budget).attempts():
                self._add(attempt, _Track(system, 1))
        yield from ()

    def _with_symmetries(self, facts: Mapping[str, Fact], plain: _Track) -> Outcomes:
        def begin() -> Outcomes:
            self._budget.note("symmetry")
            self._begin(
                _Track(
                    FactSystem(facts, self._focus, self._budget, None, symmetries),
                    costs.SYMMETRIC * plain.handicap,
                )
            )
            yield from ()

        if symmetries := symmetries_of(facts):
            yield Attempt(0, begin, costs.SYMMETRY_DELAY + costs.SYMMETRY_DELAY_EACH * len(symmetries))


def _without_idle(facts: Mapping[str, Fact]) -> dict[str, Fact]:
    """A fact c·x + … in which alone x occurs can always be met, so it refutes nothing."""
    kept = dict(facts)
    while True:
        uses = Counter(place for fact in kept.values() for place in variables_of(fact.polynomial))
        idle = [
            name
            for name, (polynomial, _) in kept.items()
            if any(uses[k] == 1 and polynomial.derivative(k).is_constant() for k in variables_of(polynomial))
        ]
        if not idle:
            return kept
        kept = {name: fact for name, fact in kept.items() if name not in idle}


def _independent_groups(facts: Mapping[str, Fact]) -> list[dict[str, Fact]]:
    """Groups with no variable in common. If each has a solution, so have all together."""
    groups: list[tuple[set[int], set[str]]] = []
    for name, (polynomial, _) in facts.items():
        variables, names = variables_of(polynomial), {name}
        for group in [group for group in groups if group[0] & variables]:
            groups.remove(group)
            variables, names = variables | group[0], names | group[1]
        groups.append((variables, names))
    return [{name: fact for name, fact in facts.items() if name in names} for _, names in reversed(groups)]
