"""The one way in which many pieces of work are done: here, in threads, or on any executor or cluster."""

from __future__ import annotations

import queue
from collections.abc import Callable, Generator, Iterable
from itertools import islice
from typing import Any, TypeVar

from exactfr._errors import InterruptError, as_our_error
from exactfr._kernel.errors import ExactfrError
from exactfr._run.resources import POLL_SECONDS

_T = TypeVar("_T")


def as_they_end(
    work: Callable[[Any], _T],
    items: Iterable[Any],
    submit: Callable[..., Any] | None = None,
    *,
    room: int | None = None,
    stop: Callable[[], bool] = lambda: False,
    explain: Callable[[Exception], ExactfrError] = as_our_error,
) -> Generator[tuple[int, _T | ExactfrError], None, None]:
    """Each item's number, with what the work gave or the error that ended it. No failure stops another item.

    `submit` is an executor's, and has at most `room` items at a time. `explain` names its own failures.
    """
    waiting = enumerate(items)
    if submit is None:
        yield from ((number, _attempt(work, item)) for number, item in waiting)
        return
    flying: dict[Any, int] = {}
    landed: queue.SimpleQueue[Any] = queue.SimpleQueue()
    try:
        while not stop():
            for number, item in (more := list(islice(waiting, room and room - len(flying)))):
                try:
                    future = submit(_attempt, work, item)
                except Exception as error:
                    yield number, explain(error)
                    continue
                flying[future] = number
                future.add_done_callback(landed.put)
            if not flying and not more:
                return
            try:
                found = (future := landed.get(timeout=POLL_SECONDS)).result()
            except queue.Empty:
                continue
            except Exception as error:
                found = explain(error)
            yield flying.pop(future), found
        yield from ((number, InterruptError("interrupted")) for number in [*flying.values(), *dict(waiting)])
    finally:
        for future in flying:
            future.cancel()


def _attempt(work: Callable[[Any], _T], item: Any) -> _T | ExactfrError:
    try:
        return work(item)
    except Exception as error:
        return as_our_error(error)
