"""A child process that can be killed at any moment, since Python's signals wait for FLINT to return.

A job is a generator function. What it yields or tells reaches the parent at once, so nothing that was
proved is lost when the child is killed.
"""

from __future__ import annotations

import queue
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Self, TypeVar

from exactfr._errors import InternalError, InterruptError
from exactfr._run.child import Child, Forked, can_fork, frames_from, spawned, write_frame
from exactfr._run.news import tell
from exactfr._run.resources import POLL_SECONDS, checked_time_limit, out_of_time
from exactfr._run.sealing import sealed, sealed_from_host, unsealed

_T = TypeVar("_T")


class Worker:
    """Runs one job at a time. The child starts on demand and is reused; use it from one thread only.

    `in_command` says that this process is the `exactfr` command: no host's state or classes are in play.
    """

    def __init__(self, in_command: bool = False) -> None:
        self._in_command = in_command
        self._child: Child | None = None
        self._inbox: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def running(self) -> bool:
        return self._child is not None and self._child.poll() is None

    def run(
        self,
        job: Callable[..., Iterable[_T]],
        *arguments: object,
        time_limit: float | None = None,
        stop: Callable[[], bool] | None = None,
    ) -> Iterator[_T]:
        """What the job yields. Raises its error, TimeLimitError, or InterruptError once `stop()` holds."""
        time_limit = checked_time_limit(time_limit)
        deadline = time.monotonic() + (float("inf") if time_limit is None else time_limit)
        request = (sealed if self._in_command else sealed_from_host)((job, arguments))
        idle = False
        try:
            self._send(request)
            while True:
                if stop and stop():
                    raise InterruptError("interrupted")
                # What arrived in time counts, however long the caller took over earlier messages.
                if (left := deadline - time.monotonic()) <= 0 and self._child:
                    self.close()
                try:
                    frame = self._inbox.get(timeout=min(left, POLL_SECONDS) if left > 0 else POLL_SECONDS)
                except queue.Empty:
                    continue
                if frame is None and left <= 0:
                    raise out_of_time(time_limit)
                if frame is None:
                    raise InternalError(f"the computation ended abruptly (exit status {self.close()})")
                kind, content = unsealed(frame)
                if kind == "item":
                    yield content
                elif kind == "end":
                    idle = True
                    if content is not None:
                        raise content
                    return
                else:
                    tell(kind, content)
        finally:
            if not idle:
                self.close()

    def close(self) -> int | None:
        child, self._child = self._child, None
        if child is None:
            return None
        child.kill()
        with suppress(OSError):
            assert child.stdin
            child.stdin.close()
        return child.wait()

    def _send(self, request: bytes) -> None:
        if not self.running:
            self.close()
            self._child = Forked() if self._in_command and can_fork() else spawned()
            self._inbox = frames_from(self._child.stdout)
        assert self._child
        assert self._child.stdin
        with suppress(OSError):  # a child that has died is noticed by its closed output
            write_frame(self._child.stdin, request)


def call(function: Callable[..., _T], *arguments: object, time_limit: float | None = None) -> _T:
    """function(*arguments), in a child process if there is a time limit."""
    if checked_time_limit(time_limit) is None:
        return function(*arguments)
    with Worker() as worker:
        outcome: _T = next(worker.run(_once, function, *arguments, time_limit=time_limit))
    return outcome


def _once(function: Callable[..., _T], *arguments: object) -> Iterator[_T]:
    """A plain call, as a job."""
    yield function(*arguments)
