"""The work on one file. It may run in this process, in a child, or on another machine."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple, Self, TypeAlias

from flint import fmpq

from exactfr._cli.common import program_in, proof_in
from exactfr._errors import as_our_error
from exactfr._formats.files import Loaded, read_file, side_names
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.file_bytes import display_name, read_bytes
from exactfr._kernel.rules import Checked, Event, check, check_same_problem
from exactfr._present.report.data import error_to_json, summary
from exactfr._present.report.numbers import DIGITS
from exactfr._present.report.text import brief, report


class News(NamedTuple):
    """Said while the work goes on."""

    kind: Literal["progress", "warning", "note", "trace"]
    text: str


Tell: TypeAlias = Callable[[News], None]


@dataclass
class Outcome:
    """What is known of a file so far. It is plain data, so that showing it takes no arithmetic."""

    lines: list[str] = field(default_factory=list)
    brief: str = ""
    data: dict[str, Any] = field(default_factory=dict)
    certificate: str | None = None  # its text, if there is one to write
    error: ExactfrError | None = None
    news: list[News] = field(default_factory=list)
    seconds: float = 0.0

    @classmethod
    def of(cls, checked: Checked, names: tuple[str, str] | None = None, digits: int = DIGITS) -> Self:
        return cls(report(checked, names, digits), brief(checked.proof), summary(checked, digits))

    def record(self) -> dict[str, Any]:
        """The JSON form, which `serve` shares."""
        found = {"ok": self.error is None} | self.data
        if warnings := [text for kind, text in self.news if kind == "warning"]:
            found["warnings"] = warnings
        return found if self.error is None else found | {"error": error_to_json(self.error)}


def follow(start: Callable[[Tell], Iterator[Outcome]], tell: Tell | None = None) -> Outcome:
    """The last outcome of some work, with the error that ended it and the news that `tell` did not get."""
    outcome, news, began = Outcome(), [], time.monotonic()

    def listen(item: News) -> None:
        if tell:
            tell(item)
        if item.kind == "warning" or not (tell or item.kind == "progress"):
            news.append(item)

    try:
        for better in start(listen):
            outcome = better
    except Exception as error:
        outcome.error = as_our_error(error)
    outcome.news, outcome.seconds = news, time.monotonic() - began
    return outcome


class Source(NamedTuple):
    """A file, with its content if whoever does the work cannot read it."""

    path: str
    data: bytes | None = None

    @property
    def name(self) -> str:
        return display_name(self.path)

    def fetched(self, limits: Limits, remote: bool) -> Source:
        private = self.path == "-" or self.path.startswith(("/dev/", "/proc/"))
        return (
            Source(self.path, read_bytes(self.path, limits))
            if self.data is None and (remote or private)
            else self
        )

    def read(self, limits: Limits, snap: fmpq | None = None, tell: Tell | None = None) -> Loaded:
        loaded = read_file(self.path, snap=snap, limits=limits, data=self.data)
        if tell:
            for warning in loaded.warnings:
                tell(News("warning", warning))
            if loaded.snapped:
                tell(News("note", f"{self.name}: {loaded.snapped}"))
        return loaded


class Task(ABC):
    source: Source

    @abstractmethod
    def fetched(self, remote: bool) -> Task:
        """The same task, carrying the files that another process, or a remote one, could not read."""

    @abstractmethod
    def run(self, tell: Tell) -> Iterator[Outcome]:
        """Ever better outcomes."""


@dataclass(frozen=True)
class VerifyTask(Task):
    source: Source
    problem: Source | None
    snap: fmpq | None
    limits: Limits
    trace: bool

    def fetched(self, remote: bool) -> VerifyTask:
        problem = self.problem and self.problem.fetched(self.limits, remote)
        return VerifyTask(
            self.source.fetched(self.limits, remote), problem, self.snap, self.limits, self.trace
        )

    def run(self, tell: Tell) -> Iterator[Outcome]:
        proof = proof_in(self.source.read(self.limits), self.source.path)
        names = None
        if self.problem:
            loaded = self.problem.read(self.limits, self.snap, tell)
            check_same_problem(proof.program, program_in(loaded, self.problem.path, self.snap))
            names = side_names(loaded.format)

        def trace(event: Event) -> None:
            from exactfr._present.report.trace import trace_lines

            for line in trace_lines(event):
                tell(News("trace", line))

        yield Outcome.of(check(proof, self.limits, trace if self.trace else None), names)
