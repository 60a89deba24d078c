"""A task is the work on one input. It may run in this process, in a child, or on another machine.

It is a module's function with its keyword arguments. It returns an `Outcome`, or yields ever better ones.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

from flint import fmpq

from exactfr._errors import as_our_error
from exactfr._formats.files import Loaded, checked_file, read_file
from exactfr._formats.opening import display_name, read_bytes
from exactfr._formats.solutions.solution import Solution
from exactfr._kernel.errors import ExactfrError, InputError, located
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import Checked
from exactfr._present.report.json_records import error_to_json
from exactfr._run.news import Kind, Listener, listening, tell
from exactfr._run.resources import limited_wait

if TYPE_CHECKING:
    from exactfr._kernel.statements.checked import CheckedStatement


@dataclass
class Outcome:
    """What is known so far. It is plain data, so that sending it and showing it take no arithmetic."""

    lines: list[str] = field(default_factory=list)  # for people
    data: dict[str, Any] = field(default_factory=dict)  # for --json
    text: str | None = None  # for -o
    files: dict[str, str] = field(default_factory=dict)  # further texts, by path
    brief: str = ""  # for the table of a batch
    heading: str = ""  # a word or two for the outcome, if the command's usual one would mislead
    remark: str = ""  # for the first line of the report, after the heading
    is_final: bool = True
    error: ExactfrError | None = None
    news: list[tuple[Kind, str]] = field(default_factory=list)
    seconds: float = 0.0

    def record(self) -> dict[str, Any]:
        """The JSON form, which `serve` shares."""
        found = {"ok": True} | self.data
        if warnings := [text for kind, text in self.news if kind == "warning"]:
            found["warnings"] = warnings
        return found if self.error is None else found | {"ok": False, "error": error_to_json(self.error)}


Work: TypeAlias = Callable[..., Outcome | Iterable[Outcome]]
Task: TypeAlias = partial[Any]


def outcomes_of(task: Task) -> Iterable[Outcome]:
    found = task()
    return [found] if isinstance(found, Outcome) else found


def follow(start: Callable[[], Iterable[Outcome]], live: Listener | None = None) -> Outcome:
    """The last outcome of some work, with the error that cut it short and the news that `live` missed."""
    outcome, began = Outcome(is_final=False), time.monotonic()
    news: list[tuple[Kind, str]] = []

    def listen(kind: Kind, text: str) -> None:
        if live:
            live(kind, text)
        if kind == "warning" or not (live or kind == "progress"):
            news.append((kind, text))

    try:
        with listening(listen):
            for better in start():
                outcome = better
    except Exception as error:
        if not outcome.is_final:
            outcome.error = as_our_error(error)
    outcome.news, outcome.seconds = news, time.monotonic() - began
    return outcome


def run_alone(task: Task, time_limit: float | None, live: Listener | None) -> Outcome:
    """For a task that has nothing to keep if it is interrupted. Only a time limit calls for a child."""
    if time_limit is None:
        return follow(partial(outcomes_of, task), live)
    from exactfr._run.worker import Worker

    task = fetched(task, time_limit)
    with Worker(in_command=True) as worker:
        return follow(lambda: worker.run(outcomes_of, task, time_limit=time_limit), live)


def fetched(task: Task, time_limit: float | None = None, remote: bool = False) -> Task:
    """The same task, carrying the files that another process, or a remote one, could not read."""
    sources = {
        key: item.fetched(time_limit, remote)
        for key, item in task.keywords.items()
        if isinstance(item, Source)
    }
    return partial(task, **sources)


@dataclass(frozen=True)
class Source:
    """A file, and how to read it."""

    path: str
    limits: Limits
    snap: fmpq | None = None
    content: bytes | ExactfrError | None = None  # what reading gave, if whoever does the work cannot read

    def __fspath__(self) -> str:
        return self.path

    @property
    def name(self) -> str:
        return display_name(self.path)

    @property
    def is_private(self) -> bool:
        """Whether the path means something else to another process."""
        return self.path == "-" or self.path.startswith(("/dev/", "/proc/"))

    def fetched(self, time_limit: float | None = None, remote: bool = False) -> Source:
        if self.content is not None or not (remote or self.is_private):
            return self
        try:
            with limited_wait(time_limit):
                return replace(self, content=self.data())
        except ExactfrError as error:
            return replace(self, content=error)

    def data(self) -> bytes:
        if isinstance(self.content, ExactfrError):
            raise self.content
        return read_bytes(self.path, self.limits) if self.content is None else self.content

    def read(self) -> Loaded:
        return read_file(self.path, snap=self.snap, limits=self.limits, data=self.data())

    def program(self) -> tuple[Program, Loaded]:
        """The problem, for which a certificate serves too, and all that reading gave."""
        loaded = self.read()
        for warning in loaded.warnings:
            tell("warning", warning)
        if loaded.snapped:
            tell("note", f"{self.name}: {loaded.snapped}")
        if isinstance(loaded.content, Program):
            return loaded.content, loaded
        if self.snap is not None:
            raise InputError(
                f"{self.name}: a certificate is about its problem as written, and is not snapped"
            )
        return loaded.content.program, loaded

    def solution(self, program: Program) -> Solution:
        """A numerical solver's answer to the program."""
        from exactfr._formats.solutions.by_content import read_solution

        data, warnings = self.data(), list[str]()
        with located(self.name):
            solution = read_solution(data, program, self.limits, warnings)
        for warning in warnings:
            tell("warning", f"{self.name}: {warning}")
        return solution

    def checked(self, about: Program | None = None) -> Checked | CheckedStatement:
        return checked_file(self.name, self.data(), self.limits, about, [])[0]

    def proof(self) -> Proof:
        if not isinstance(proof := self.read().content, Proof):
            raise InputError(
                f"{self.name}: this is a problem, not a certificate; `exactfr solve -o` makes one"
            )
        return proof
