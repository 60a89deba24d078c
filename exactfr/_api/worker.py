"""A child process that can be killed at any moment, since Python's signals wait for FLINT to return.

A job is a generator function. What it yields reaches the parent at once, so nothing that was proved
is lost when the child is killed.
"""

from __future__ import annotations

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import IO, Any, NoReturn, Self, TypeVar

from exactfr._api.failures import ONE_THREAD, InternalError, InterruptError, as_our_error, checked_time_limit
from exactfr._errors import InputError, TimeLimitError

_T = TypeVar("_T")
_START = (
    "import sys; sys.path[:] = sys.argv[2:]; from exactfr._api.worker import _work; _work(int(sys.argv[1]))"
)
_POLL_SECONDS = 0.05
_PR_SET_PDEATHSIG = 1

_channel: IO[bytes] | None = None  # in a child: the way to the parent


class Worker:
    """Runs one job at a time. The child starts on demand and is reused; use it from one thread only."""

    def __init__(self) -> None:
        self._child: subprocess.Popen[bytes] | None = None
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
        listener: Callable[[Any], None] | None = None,
    ) -> Iterator[_T]:
        """What the job yields. Raises its error, TimeLimitError, or InterruptError once `stop()` holds."""
        time_limit = checked_time_limit(time_limit)
        deadline = time.monotonic() + (float("inf") if time_limit is None else time_limit)
        request = _pickled((job, arguments))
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
                    frame = self._inbox.get(timeout=min(left, _POLL_SECONDS) if left > 0 else _POLL_SECONDS)
                except queue.Empty:
                    continue
                if frame is None and left <= 0:
                    raise TimeLimitError(f"the time limit of {time_limit:g} s passed")
                if frame is None:
                    raise InternalError(f"the computation ended abruptly (exit status {self.close()})")
                kind, content = pickle.loads(frame)
                if kind == "item":
                    yield content
                elif kind == "end":
                    idle = True
                    if content is not None:
                        raise content
                    return
                elif listener:
                    listener(content)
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
            self._child = subprocess.Popen(
                [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | ONE_THREAD,
                start_new_session=True,  # Ctrl-C is for the parent to act on
            )
            self._inbox = _frames_from(self._child.stdout)
        assert self._child
        assert self._child.stdin
        with suppress(OSError):  # a child that has died is noticed by its closed output
            _write(self._child.stdin, request)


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


def tell_parent(news: object) -> None:
    """From within a job: pass something to the `listener` of `Worker.run`."""
    _reply("news", news)


def _pickled(value: object) -> bytes:
    import cloudpickle  # unlike pickle, it carries classes that were defined in a script or a notebook

    try:
        return bytes(cloudpickle.dumps(value))
    except (pickle.PicklingError, TypeError) as error:
        raise InputError(f"a time limit needs arguments that can be pickled: {error}") from None


def _write(stream: IO[bytes], frame: bytes) -> None:
    stream.write(len(frame).to_bytes(8, "big"))
    stream.write(frame)
    stream.flush()


def _frames_from(
    stream: IO[bytes] | None, at_end: Callable[[], object] = lambda: None
) -> queue.SimpleQueue[bytes | None]:
    """A queue that a thread fills with the stream's whole frames, and then with None."""
    frames: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()

    def read() -> None:
        assert stream
        with stream:
            while len(head := stream.read(8)) == 8:
                frame = stream.read(size := int.from_bytes(head, "big"))
                if len(frame) == size:
                    frames.put(frame)
        frames.put(None)
        at_end()

    threading.Thread(target=read, daemon=True).start()
    return frames


def _reply(kind: str, content: object) -> None:
    assert _channel
    frame = pickle.dumps((kind, content))
    try:
        _write(_channel, frame)
    except OSError:
        os._exit(1)


def _work(parent: int) -> NoReturn:
    """The child's main loop. It ends with its parent, however that ends."""
    global _channel
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import ctypes

        # The kernel does this even in the middle of a FLINT call. Elsewhere, the end of input has to do.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    requests = _frames_from(os.fdopen(os.dup(0), "rb"), at_end=lambda: os._exit(0))
    _channel = os.fdopen(os.dup(1), "wb")
    # Stray reads and prints, FLINT's among them, stay out of the frames.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    while (request := requests.get()) is not None:
        failure: Any = None
        try:
            job, arguments = pickle.loads(request)
            for item in job(*arguments):
                _reply("item", item)
        except Exception as error:
            failure = as_our_error(error)
        _reply("end", failure)
    os._exit(0)
