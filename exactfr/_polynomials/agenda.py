"""Cheapest first. A cost is a rough number of seconds, known beforehand; the effort allowed keeps rising."""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import dataclass, field


@dataclass
class Budget:
    """The deadline, on the monotonic clock, and a record of what was tried."""

    deadline: float
    methods: dict[str, None] = field(default_factory=dict)
    highest_degree: int = 0
    _turn_ends: float = float("inf")
    _has_paused: bool = False

    @property
    def is_spent(self) -> bool:
        return time.monotonic() > self.deadline

    def note(self, method: str) -> None:
        self.methods[method] = None

    def pauses(self) -> bool:
        """Whether a search should give way now. It is then called again, with the same effort."""
        self._has_paused = self._has_paused or time.monotonic() > self._turn_ends
        return self._has_paused

    def efforts(self) -> Iterator[float]:
        """One for each turn. The last allows attempts of about ten minutes each."""
        effort, began = 0.004, time.monotonic()
        while effort < 1000 and (now := time.monotonic()) < self.deadline:
            self._turn_ends, self._has_paused = min(now + 0.08 + (now - began) / 2, self.deadline), False
            yield effort
            effort *= 1 if self._has_paused else 2
