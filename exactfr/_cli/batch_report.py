"""Showing the work on one file or many: progress, each outcome, the summary table and the exit code."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from exactfr._cli.output import emit_json, exit_code, message, say, say_error, show_news
from exactfr._errors import UsageError
from exactfr._kernel.errors import ExactfrError, InputError
from exactfr._present.report.text import count, harmless
from exactfr._run.news import Kind, Listener
from exactfr._run.tasks import Outcome, Source, Task, fetched, run_alone


@dataclass(kw_only=True)
class Batch:
    command: str
    time_limit: float | None
    as_json: bool
    jobs: int = 1
    scheduler: str | None = None
    stdout_is_taken: bool = False  # by a certificate
    logs_progress: bool = False  # where there is no terminal too, as the work may go on for ever

    def run(self, tasks: Sequence[Task], finish: Callable[[int, Outcome], str]) -> int:
        """Do the tasks, each about its `source`, and return the exit code.

        `finish` stores an outcome, and names its verdict.
        """
        # Standard input is read now, while Ctrl-C can still end the wait for it.
        tasks = [fetched(task, self.time_limit) for task in tasks]
        rows, codes, alone = {}, set(), len(tasks) == 1
        is_live = alone and not self.scheduler
        with (
            closing(_Progress(len(tasks), self)) as display,
            closing(self._outcomes(tasks, display.tell, is_live)) as outcomes,
        ):
            for number, found in outcomes:
                outcome = found if isinstance(found, Outcome) else Outcome(error=found)
                source, verdict = tasks[number].keywords["source"], finish(number, outcome)
                with display.paused():
                    if not alone and any(kind == "trace" for kind, _ in outcome.news):
                        display.tell("trace", f"{source.name}:")
                    for news in [] if is_live else outcome.news:
                        display.tell(*news)
                    self._show(source, verdict, outcome, alone)
                cause = message(outcome.error, source.name)[:100] if outcome.error else ""
                details = "; ".join(filter(None, (outcome.brief, cause)))
                rows[number] = (harmless(source.name), verdict, f"{outcome.seconds:.1f}", details)
                is_refuted = outcome.data.get("verdict") == "refuted"
                codes.add(exit_code(outcome.error, self.command) or int(is_refuted))
                display.advance()
        if not alone and not self.as_json:
            say(_table([rows[number] for number in sorted(rows)]))
        return min(codes - {0}, default=0)

    def _outcomes(
        self, tasks: Sequence[Task], tell: Listener, is_live: bool
    ) -> Generator[tuple[int, Outcome | ExactfrError], None, None]:
        if self.command == "verify" and is_live and self.time_limit is None:
            yield 0, run_alone(tasks[0], None, tell)
            return
        from exactfr._run.local import run_locally, stop_requests

        with stop_requests() as stop:
            if self.scheduler:
                from exactfr._run.cluster import run_on_cluster

                yield from run_on_cluster(tasks, self.scheduler, self.time_limit, stop, tell)
            else:
                yield from run_locally(tasks, self.jobs, self.time_limit, stop, tell if is_live else None)

    def _show(self, source: Source, verdict: str, outcome: Outcome, alone: bool) -> None:
        name, error = source.name, outcome.error
        if isinstance(error, InputError):
            say_error(error, name)
        if self.as_json:
            emit_json({"file": source.path} | outcome.record())
        elif outcome.lines or not isinstance(error, InputError):
            cause = "" if error is None or isinstance(error, InputError) else f": {message(error, name)}"
            if alone or cause:
                cause += f"{';' if cause else ':'} {outcome.remark}" if outcome.remark else ""
                lines = [f"{harmless(name)}: {verdict}{cause}", *(outcome.lines if alone else [])]
                say("\n".join(lines), err=self.stdout_is_taken)


def _table(rows: list[tuple[str, ...]]) -> str:
    totals = ", ".join(
        f"{number} {verdict}" for verdict, number in Counter(row[1] for row in rows).most_common()
    )
    table = [("file", "outcome", "seconds", "what holds"), *rows]
    name, verdict, seconds = (max(len(row[k]) for row in table) for k in range(3))
    lines = [f"{a:<{name}}  {b:<{verdict}}  {c:>{seconds}}  {d}".rstrip() for a, b, c, d in table]
    return "\n".join([*lines, f"{count(len(rows), 'file')}: {totals}"])


class _Progress:
    """News as it comes and, on a terminal, a progress bar once the work has taken a while."""

    _DELAY_SECONDS = 0.5
    _SECONDS_BETWEEN_LINES = 10  # in a log, where lines pile up

    def __init__(self, files: int, batch: Batch) -> None:
        self._files, self._batch = files, batch
        self._bar: Any = None
        self._began = self._last_line = time.monotonic()
        if sys.stderr.isatty() and (files > 1 or batch.command != "verify"):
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

    def tell(self, kind: Kind, text: str) -> None:
        if kind != "progress":
            with self.paused():
                show_news(kind, text, self._batch.as_json)
        elif self._bar is not None:
            self._bar.set_description_str(harmless(text), refresh=False)
        elif self._batch.logs_progress and time.monotonic() - self._last_line > self._SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            show_news("note", f"after {self._last_line - self._began:.0f} s: {text}")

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


def require_one_stdin(*paths: str | None) -> None:
    if paths.count("-") > 1:
        raise UsageError("standard input can be read only once")
