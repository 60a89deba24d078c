"""Cheapest first, with an effort that keeps rising. Work is counted, so no answer depends on a clock."""

from __future__ import annotations

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from math import inf

from exactfr._kernel.statements.proof import Fact
from exactfr._polynomials.tuning import costs


@dataclass
class Budget:
    """The work allowed and done, in the nominal seconds of `costs`, and a record of what was tried."""

    limit: float = inf
    spent: float = 0
    methods: dict[str, None] = field(default_factory=dict)
    highest_degree: int = 0
    ideals: dict[object, object] = field(default_factory=dict)  # those that have been paid for
    _turn_ends: float = inf
    _has_paused: bool = False

    @property
    def left(self) -> float:
        return self.limit - self.spent

    def charge(self, work: float) -> None:
        self.spent += work

    def charge_for(self, facts: Collection[Fact]) -> None:
        """One pass over them."""
        variables = next((p.context().nvars() for p, _ in facts), 0)
        self.charge(costs.setting_up(len(facts), sum(len(p) for p, _ in facts), variables))

    def note(self, method: str) -> None:
        self.methods[method] = None

    def pauses(self) -> bool:
        """Whether a search should give way now. It is then called again, with the same effort."""
        self._has_paused = self._has_paused or self.spent > self._turn_ends
        return self._has_paused

    def efforts(self) -> Iterator[float]:
        """For each turn, the cost of the dearest attempt that it may make."""
        effort = costs.FIRST_EFFORT
        while effort < costs.LAST_EFFORT and self.left > 0:
            turn = costs.LEAST_TURN + costs.TURN_GROWTH * self.spent
            self._turn_ends, self._has_paused = self.spent + min(turn, self.left), False
            yield effort
            effort *= 1 if self._has_paused else 2
