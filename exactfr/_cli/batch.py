"""What `solve` and `verify` share: one file or many, progress, the summary table and the exit code."""

from __future__ import annotations

import os
import sys
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import Any

import click

from exactfr._cli.common import Callback, json_option, time_limit_option
from exactfr._cli.output import emit_json, exit_code, message, say, warn
from exactfr._cli.tasks import News, Outcome, Task, Tell, follow
from exactfr._errors import UsageError
from exactfr._kernel.errors import ExactfrError, InputError, UnreadableError
from exactfr._present.report.text import count, harmless


def batch_options(callback: Callback) -> Callback:
    """The arguments of `Batch`, but for its command."""
    jobs = click.option(
        "-j", "--jobs", type=click.IntRange(min=1), default=1, help="Work on this many files at once."
    )
    scheduler = click.option(
        "--scheduler", metavar="ADDRESS", help="Work on the Dask cluster with this scheduler."
    )
    return time_limit_option(jobs(scheduler(json_option(callback))))


@dataclass(kw_only=True)
class Batch:
    command: str
    time_limit: float | None
    jobs: int
    scheduler: str | None
    as_json: bool
    stdout_is_taken: bool = False  # by a certificate

    def run(self, tasks: Sequence[Task], finish: Callable[[int, Outcome], str]) -> int:
        """Do the tasks, and return the exit code. `finish` stores an outcome, and names its verdict."""
        rows: dict[int, tuple[str, ...]] = {}
        codes = set()
        with ExitStack() as stack:
            ready, failed = self._fetch(tasks)
            display = stack.enter_context(closing(_Display(len(tasks), self)))
            tell = display.tell if len(tasks) == 1 and not self.scheduler else None
            outcomes = stack.enter_context(self._outcomes(ready, tell))
            for number, outcome in (pair for pairs in (failed, outcomes) for pair in pairs):
                name, verdict = tasks[number].source.name, finish(number, outcome)
                with display.paused():
                    if tell is None:
                        if len(tasks) > 1 and any(news.kind == "trace" for news in outcome.news):
                            display.tell(News("trace", f"{name}:"))
                        for news in outcome.news:
                            display.tell(news)
                    self._show(tasks[number], verdict, outcome, alone=len(tasks) == 1)
                details = [outcome.brief, _cause(name, outcome.error)[:100] if outcome.error else ""]
                rows[number] = (
                    harmless(name),
                    verdict,
                    f"{outcome.seconds:.1f}",
                    "; ".join(filter(None, details)),
                )
                codes.add(exit_code(outcome.error, self.command))
                display.advance()
        if len(tasks) > 1 and not self.as_json:
            say(_table([rows[number] for number in sorted(rows)]))
        return min(codes - {0}, default=0)

    def _fetch(self, tasks: Sequence[Task]) -> tuple[dict[int, Task], list[tuple[int, Outcome]]]:
        """Standard input is read now, while Ctrl-C can still end the wait for it."""
        ready, failed = {}, []
        for number, task in enumerate(tasks):
            try:
                ready[number] = task.fetched(remote=False)
            except ExactfrError as error:
                failed.append((number, Outcome(error=error)))
        return ready, failed

    @contextmanager
    def _outcomes(self, tasks: dict[int, Task], tell: Tell | None) -> Iterator[Iterator[tuple[int, Outcome]]]:
        if self.command == "verify" and len(tasks) == 1 and self.time_limit is None and not self.scheduler:
            # A lone check has nothing to keep if it is interrupted, so it is spared the start of a child.
            yield ((number, follow(task.run, tell)) for number, task in tasks.items())
            return
        from exactfr._cli.running import run_locally, stop_requests

        with stop_requests() as stop:
            if not self.scheduler:
                outcomes = run_locally(tasks, self.jobs, self.time_limit, stop, tell)
            else:
                from exactfr._cli.cluster import run_on_cluster

                outcomes = run_on_cluster(tasks, self.scheduler, self.time_limit, stop)
            with closing(outcomes):
                yield outcomes

    def _show(self, task: Task, verdict: str, outcome: Outcome, alone: bool) -> None:
        name, error = task.source.name, outcome.error
        if isinstance(error, InputError):
            say(f"error: {harmless(name)}: {_cause(name, error)}", err=True)
        if self.as_json:
            emit_json({"file": task.source.path} | outcome.record())
        elif outcome.lines or not isinstance(error, InputError):
            cause = "" if error is None or isinstance(error, InputError) else f": {_cause(name, error)}"
            if alone or cause:
                lines = [f"{harmless(name)}: {verdict}{cause}", *(outcome.lines if alone else [])]
                say("\n".join(lines), err=self.stdout_is_taken)


def _cause(name: str, error: ExactfrError) -> str:
    return message(error).removeprefix(f"{harmless(name)}: ")


def _table(rows: list[tuple[str, ...]]) -> str:
    totals = ", ".join(
        f"{number} {verdict}" for verdict, number in Counter(row[1] for row in rows).most_common()
    )
    table = [("file", "outcome", "seconds", "what holds"), *rows]
    name, verdict, seconds = (max(len(row[k]) for row in table) for k in range(3))
    lines = [f"{a:<{name}}  {b:<{verdict}}  {c:>{seconds}}  {d}".rstrip() for a, b, c, d in table]
    return "\n".join([*lines, f"{count(len(rows), 'file')}: {totals}"])


class _Display:
    """News as it comes and, on a terminal, a progress bar once the work has taken a while."""

    _DELAY_SECONDS = 0.5

    def __init__(self, files: int, batch: Batch) -> None:
        self._files, self._batch = files, batch
        self._bar: Any = None
        if sys.stderr.isatty() and (files > 1 or batch.command == "solve"):
            self._start()

    def _start(self) -> None:
        import threading

        from tqdm import tqdm

        shape = (
            {"total": self._files, "unit": "file"} if self._files > 1 else {"bar_format": "{elapsed} {desc}"}
        )
        self._bar = tqdm(leave=False, delay=self._DELAY_SECONDS, miniters=0, dynamic_ncols=True, **shape)
        self._closed = threading.Event()

        def tick() -> None:
            while not self._closed.wait(self._DELAY_SECONDS):
                with tqdm.get_lock():
                    self._bar.update(0)

        threading.Thread(target=tick, daemon=True).start()

    def tell(self, news: News) -> None:
        if news.kind == "progress":
            if self._bar is not None:
                self._bar.set_description_str(harmless(news.text), refresh=False)
            return
        with self.paused():
            if news.kind == "warning":
                warn(news.text)
            else:
                say(harmless(news.text), err=news.kind == "note" or self._batch.as_json)

    @contextmanager
    def paused(self) -> Iterator[None]:
        """The bar steps aside, until its next tick."""
        if self._bar is None:
            yield
            return
        with self._bar.get_lock():
            self._bar.clear()
            yield

    def advance(self) -> None:
        if self._bar is not None:
            with self._bar.get_lock():
                self._bar.update()

    def close(self) -> None:
        if self._bar is not None:
            self._closed.set()
            self._bar.close()


def paths_in(folder: str, files: Sequence[str], ending: str) -> list[str]:
    """A place in the folder for each file. Files of the same name keep the folders that tell them apart."""
    whole = [os.path.abspath("stdin" if file == "-" else file) for file in files]
    namesakes: dict[str, list[str]] = {}
    for path in whole:
        namesakes.setdefault(os.path.basename(path), []).append(os.path.dirname(path))
    common = {name: os.path.commonpath(folders) for name, folders in namesakes.items()}
    paths = [
        os.path.join(folder, os.path.relpath(path, common[os.path.basename(path)]) + ending) for path in whole
    ]
    try:
        for parent in set(map(os.path.dirname, paths)):
            os.makedirs(parent, exist_ok=True)
    except OSError as error:
        raise UnreadableError(f"{folder}: cannot be made: {error.strerror}") from None
    return paths


def require_one_stdin(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise UsageError("standard input can be read only once")
