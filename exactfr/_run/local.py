"""Running tasks in child processes of this machine, so that any can be stopped at once."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from exactfr._errors import InterruptError
from exactfr._kernel.errors import ExactfrError
from exactfr._run.batch import as_they_end
from exactfr._run.news import Listener
from exactfr._run.tasks import Outcome, Task, follow, outcomes_of
from exactfr._run.worker import Worker

_own = threading.local()  # each thread keeps its child from task to task; the child ends with the thread


def own_worker() -> Worker:
    worker: Worker = vars(_own).setdefault("worker", Worker())
    return worker


def run_in_child(
    worker: Worker,
    task: Task,
    time_limit: float | None,
    stop: Callable[[], bool],
    live: Listener | None = None,
) -> Outcome:
    if stop():
        raise InterruptError("interrupted")
    return follow(lambda: worker.run(outcomes_of, task, time_limit=time_limit, stop=stop), live)


@contextmanager
def stop_requests() -> Iterator[Callable[[], bool]]:
    """Within this, Ctrl-C and its kin only make the function true. A second one has its usual effect."""
    asked: list[int] = []
    previous: dict[int, Any] = {}

    def restore() -> None:
        for number, handler in previous.items():
            signal.signal(number, handler)

    def note(number: int, _: object) -> None:
        asked.append(number)
        restore()

    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        # Not every system has each signal, and only the main thread may handle one.
        with suppress(AttributeError, ValueError):
            if signal.getsignal(number := getattr(signal, name)) is not signal.SIG_IGN:
                previous[number] = signal.signal(number, note)
    try:
        yield lambda: bool(asked)
    finally:
        restore()


def run_locally(
    tasks: Sequence[Task],
    jobs: int,
    time_limit: float | None,
    stop: Callable[[], bool],
    live: Listener | None,
) -> Generator[tuple[int, Outcome | ExactfrError], None, None]:
    if jobs == 1 or len(tasks) == 1:
        with Worker(in_command=True) as worker:
            yield from as_they_end(lambda task: run_in_child(worker, task, time_limit, stop, live), tasks)
        return
    from concurrent.futures import ThreadPoolExecutor

    abandoned = False
    workers: set[Worker] = set()

    def run(task: Task) -> Outcome:
        workers.add(own_worker())
        return run_in_child(own_worker(), task, time_limit, lambda: abandoned or stop())

    pool = ThreadPoolExecutor(jobs)
    try:
        yield from as_they_end(run, tasks, pool.submit)  # each thread heeds `stop`, and keeps what it has
    finally:
        abandoned = True
        pool.shutdown()
        for worker in workers:
            worker.close()
