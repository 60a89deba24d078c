"""Running tasks in child processes, so that any can be stopped at once."""

from __future__ import annotations

import signal
import threading
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from exactfr._cli.tasks import Outcome, Task, Tell, follow
from exactfr._errors import InterruptError
from exactfr._run.child import tell_parent
from exactfr._run.worker import Worker

_own = threading.local()  # each thread keeps its child from task to task; the child ends with the thread


def own_worker() -> Worker:
    worker: Worker = vars(_own).setdefault("worker", Worker())
    return worker


def run_in_child(
    worker: Worker, task: Task, time_limit: float | None, stop: Callable[[], bool], tell: Tell | None = None
) -> Outcome:
    """The last outcome that the task reached. Without `tell`, its news is only kept in the outcome."""
    if stop():
        return Outcome(error=InterruptError("interrupted"))
    return follow(
        lambda listener: worker.run(
            task.run, tell_parent, time_limit=time_limit, stop=stop, listener=listener
        ),
        tell,
    )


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
    tasks: dict[int, Task], jobs: int, time_limit: float | None, stop: Callable[[], bool], tell: Tell | None
) -> Generator[tuple[int, Outcome], None, None]:
    """Each task's number and outcome, as they come."""
    if jobs == 1 or len(tasks) == 1:
        with Worker(in_command=True) as worker:
            for number, task in tasks.items():
                yield number, run_in_child(worker, task, time_limit, stop, tell)
        return
    from concurrent.futures import ThreadPoolExecutor, as_completed

    abandoned = False
    workers: set[Worker] = set()

    def run(task: Task) -> Outcome:
        workers.add(own_worker())
        return run_in_child(own_worker(), task, time_limit, lambda: abandoned or stop(), tell)

    pool = ThreadPoolExecutor(jobs)
    try:
        futures = {pool.submit(run, task): number for number, task in tasks.items()}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()
    finally:
        abandoned = True
        pool.shutdown()
        for worker in workers:
            worker.close()
