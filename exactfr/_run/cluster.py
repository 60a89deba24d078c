"""Running tasks on a Dask cluster. Files travel with their tasks, so no disk need be shared."""

from __future__ import annotations

import logging
from collections.abc import Callable, Generator, Sequence
from functools import partial
from typing import Any

from exactfr._errors import UndecidedError
from exactfr._kernel.errors import ExactfrError, UnreadableError, UnsupportedError
from exactfr._run.batch import as_they_end
from exactfr._run.local import own_worker, run_in_child
from exactfr._run.news import Listener
from exactfr._run.tasks import Outcome, Task, fetched

_CONNECT_SECONDS = 10
_TASKS_A_THREAD = 4  # in flight; more would only hold more files in memory


class ClusterError(UndecidedError):
    code = "cluster"


def run_on_cluster(
    tasks: Sequence[Task], address: str, time_limit: float | None, stop: Callable[[], bool], live: Listener
) -> Generator[tuple[int, Outcome | ExactfrError], None, None]:
    """Dask reruns the tasks of a worker that is lost."""
    with _connect(address) as client:
        if not (threads := sum(client.nthreads().values())):
            live("warning", f"{address}: the cluster has no worker yet; waiting for one")
        yield from as_they_end(
            partial(_run, time_limit=time_limit),
            tasks,
            lambda attempt, work, task: client.submit(
                attempt, work, fetched(task, time_limit, remote=True), pure=False
            ),
            room=_TASKS_A_THREAD * max(threads, 16),
            stop=stop,
            explain=_explained,
        )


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
    return ClusterError(f"the cluster did not do the work ({type(error).__name__}: {str(error)[:300]})")


def _run(task: Task, time_limit: float | None) -> Outcome:
    """On a worker. The child is killed once nobody waits for it."""
    from distributed import get_worker

    worker = get_worker()
    state = worker.state.tasks.get(worker.get_current_task())
    return run_in_child(own_worker(), task, time_limit, lambda: state is None or state.state == "cancelled")
