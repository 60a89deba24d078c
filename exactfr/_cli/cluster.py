"""Running tasks on a Dask cluster. Files travel with their tasks, so no disk need be shared."""

from __future__ import annotations

import logging
import queue
from collections.abc import Callable, Generator
from itertools import islice
from typing import Any

from exactfr._cli.output import warn
from exactfr._cli.running import own_worker, run_in_child
from exactfr._cli.tasks import Outcome, Task
from exactfr._errors import InterruptError, UndecidedError
from exactfr._kernel.errors import ExactfrError, UnreadableError, UnsupportedError

_POLL_SECONDS = 0.05
_CONNECT_SECONDS = 10
_TASKS_A_THREAD = 4  # in flight; more would only hold more files in memory


class ClusterError(UndecidedError):
    code = "cluster"


def run_on_cluster(
    tasks: dict[int, Task], address: str, time_limit: float | None, stop: Callable[[], bool]
) -> Generator[tuple[int, Outcome], None, None]:
    """Each task's number and outcome, as they come. Dask reruns the tasks of a worker that is lost."""
    waiting = iter(tasks.items())
    flying: dict[Any, int] = {}
    landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
    with _connect(address) as client:
        if not (threads := sum(client.nthreads().values())):
            warn(f"{address}: the cluster has no worker yet; waiting for one")
        room = _TASKS_A_THREAD * max(threads, 16)
        while not stop():
            for number, task in (batch := list(islice(waiting, room - len(flying)))):
                try:
                    future = client.submit(_run, task.fetched(remote=True), time_limit, pure=False)
                except Exception as error:
                    yield number, Outcome(error=_explained(error))
                    continue
                flying[future] = number
                future.add_done_callback(landed.put)
            if not flying and not batch:
                return
            try:
                future = landed.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            try:
                outcome = future.result()
            except Exception as error:
                outcome = Outcome(error=_explained(error))
            yield flying.pop(future), outcome
    for number in [*flying.values(), *dict(waiting)]:
        yield number, Outcome(error=InterruptError("interrupted"))


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise UnsupportedError("--scheduler needs Dask: install exactfr with its extra `dask`") from None
    # Dask logs tracebacks. Whatever goes wrong is reported as the outcome of the files that it affects.
    logging.disable(logging.CRITICAL)
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UnreadableError(f"{address}: no Dask scheduler answers there ({error})") from None


def _explained(error: Exception) -> ExactfrError:
    if isinstance(error, ExactfrError):
        return error
    return ClusterError(f"the cluster did not do the work ({type(error).__name__}: {str(error)[:300]})")


def _run(task: Task, time_limit: float | None) -> Outcome:
    """On a worker. The child is killed once nobody waits for it."""
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    return run_in_child(own_worker(), task, time_limit, lambda: state is None or state.state == "cancelled")
