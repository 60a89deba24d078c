"""Timing, and the tables that the benchmarks print."""

from __future__ import annotations

import resource
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Timed(NamedTuple, Generic[T]):
    seconds: float
    value: T

    def __str__(self) -> str:
        return f"{seconds(self.seconds)}, {self.value}"


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def timed(work: Callable[[], T], most_runs: int = 3, budget: float = 1.0) -> Timed[T]:
    """The least CPU time, children's included, of up to `most_runs` runs that start within the budget."""
    times: list[float] = []
    while True:
        start = _cpu_seconds()
        value = work()
        times.append(_cpu_seconds() - start)
        if len(times) == most_runs or sum(times) > budget:
            return Timed(min(times), value)


def least_in_turns(works: Sequence[Callable[[], object]], turns: int) -> list[float]:
    """Taking turns keeps a drift in the machine's speed out of the ratios."""
    times = [[timed(work, 1).seconds for work in works] for _ in range(turns)]
    return list(map(min, zip(*times)))


def seconds(amount: float) -> str:
    return f"{1000 * amount:.3g} ms" if amount < 0.9995 else f"{amount:.3g} s"


class Target(NamedTuple):
    """A measured figure, and the most that it may be (or the least, for a speed-up)."""

    what: str
    measured: float
    limit: float
    at_least: bool = False

    def row(self) -> list[str]:
        met = self.measured >= self.limit if self.at_least else self.measured <= self.limit
        wanted = f"{'≥' if self.at_least else '≤'} {self.limit:.3g}"
        return [self.what, wanted, f"{self.measured:.3g}", "met" if met else "**missed**"]


@dataclass
class Section:
    title: str
    header: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)


def markdown_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)
