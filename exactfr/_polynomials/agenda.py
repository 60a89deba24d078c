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

    @property
    def is_spent(self) -> bool:
        return time.monotonic() > self.deadline

    def note(self, method: str) -> None:
        self.methods[method] = None

    def efforts(self) -> Iterator[float]:
        """The last allows attempts of about ten minutes each."""
        for effort in (0.004 * 2.5**step for step in range(14)):
            if self.is_spent:
                return
            yield effort
