"""The child's end of a `Worker`: how it starts, and how it takes jobs and reports on them."""

from __future__ import annotations

import os
import queue
import signal
import sys
import threading
from collections.abc import Callable
from typing import IO, NoReturn, Protocol

from exactfr._errors import as_our_error
from exactfr._run.news import listening
from exactfr._run.resources import ONE_THREAD
from exactfr._run.sealing import sealed, unsealed

_START = (
    "import sys; sys.path[:] = sys.argv[2:]; from exactfr._run.child import _work; _work(int(sys.argv[1]))"
)
_PR_SET_PDEATHSIG = 1


class Child(Protocol):
    """As much of subprocess.Popen as a `Worker` needs."""

    stdin: IO[bytes] | None
    stdout: IO[bytes] | None

    def poll(self) -> int | None: ...
    def kill(self) -> None: ...
    def wait(self) -> int: ...


def spawned() -> Child:
    """A fresh interpreter, which shares no state with a host program."""
    import subprocess

    return subprocess.Popen(
        [sys.executable, "-c", _START, str(os.getpid()), *map(str, sys.path)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | ONE_THREAD,
        start_new_session=True,  # Ctrl-C is for the parent to act on
    )


def can_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1


class Forked:
    """A copy of this process. It need not import again, which is a third of the time of a small solve."""

    def __init__(self) -> None:
        parent, (requests, to_child), (from_child, replies) = os.getpid(), os.pipe(), os.pipe()
        self._status: int | None = None
        self._pid = os.fork()
        if not self._pid:
            try:
                os.setsid()
                os.dup2(requests, 0)
                os.dup2(replies, 1)
                for end in {requests, to_child, from_child, replies} - {0, 1}:
                    os.close(end)
                for number in (signal.SIGTERM, signal.SIGHUP):
                    signal.signal(number, signal.SIG_DFL)
                _work(parent)
            finally:
                os._exit(1)
        os.close(requests)
        os.close(replies)
        self.stdin: IO[bytes] | None = os.fdopen(to_child, "wb")
        self.stdout: IO[bytes] | None = os.fdopen(from_child, "rb")

    def poll(self) -> int | None:
        if self._status is None and (ended := os.waitpid(self._pid, os.WNOHANG))[0]:
            self._status = os.waitstatus_to_exitcode(ended[1])
        return self._status

    def kill(self) -> None:
        if self.poll() is None:
            os.kill(self._pid, signal.SIGKILL)

    def wait(self) -> int:
        if self._status is None:
            self._status = os.waitstatus_to_exitcode(os.waitpid(self._pid, 0)[1])
        return self._status


def write_frame(stream: IO[bytes], frame: bytes) -> None:
    stream.write(len(frame).to_bytes(8, "big"))
    stream.write(frame)
    stream.flush()


def frames_from(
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


def _work(parent: int) -> NoReturn:
    """The child's main loop. It ends with its parent, however that ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if sys.platform == "linux":
        import ctypes

        # The kernel does this even in the middle of a FLINT call. Elsewhere, the end of input has to do.
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)
        if os.getppid() != parent:
            os._exit(1)
    nowhere = os.open(os.devnull, os.O_RDWR)  # first, to take the place of a closed standard error
    requests = frames_from(os.fdopen(os.dup(0), "rb"), at_end=lambda: os._exit(0))
    channel = os.fdopen(os.dup(1), "wb")
    # Stray reads and prints, FLINT's among them, stay out of the frames.
    os.dup2(nowhere, 0)
    os.dup2(2, 1)

    def reply(kind: str, content: object) -> None:
        frame = sealed((kind, content))
        try:
            write_frame(channel, frame)
        except OSError:
            os._exit(1)

    while (request := requests.get()) is not None:
        failure = None
        try:
            job, arguments = unsealed(request)
            with listening(reply):
                for item in job(*arguments):
                    reply("item", item)
        except Exception as error:
            failure = as_our_error(error)
        reply("end", failure)
    os._exit(0)
