"""The child process behind every time limit, both spawned and forked."""

import os
import signal
import subprocess
import sys
import threading

import pytest
from flint import fmpz

from exactfr import InputError, TimeLimitError
from exactfr._run.worker import Worker, call


def stuck_in_flint():
    yield os.getpid()
    yield ((fmpz(2) ** 521 - 1) * (fmpz(2) ** 607 - 1) + 2**300).factor()


def noisy():
    print("this must not reach the frames", flush=True)
    yield sys.stdin.closed


def killed():
    yield 1
    os.kill(os.getpid(), signal.SIGKILL)


@pytest.fixture(params=[False, True], ids=["library", "command"])
def worker(request):
    with Worker(in_command=request.param) as worker:
        list(worker.run(range, 0))
        yield worker


def test_the_time_limit_ends_the_child_inside_flint_and_keeps_what_came(worker):
    list(worker.run(_imported))
    items = worker.run(stuck_in_flint, time_limit=1)
    pid = next(items)
    with pytest.raises(TimeLimitError):
        next(items)
    with pytest.raises(ProcessLookupError):
        os.kill(pid, 0)
    assert list(worker.run(range, 2)) == [0, 1]


def _imported():
    """A spawned child imports this module on the first job, which should not count against a limit."""
    yield


def test_a_child_that_dies_is_reported_and_replaced(worker):
    items = worker.run(killed)
    assert next(items) == 1
    with pytest.raises(Exception, match="ended abruptly") as caught:
        next(items)
    assert caught.value.code == "internal"
    assert list(worker.run(range, 1)) == [0]


def test_stray_output_and_foreign_errors_do_no_harm(worker):
    assert len(list(worker.run(noisy))) == 1
    with pytest.raises(Exception, match=r"internal error \(TypeError"):
        list(worker.run(range, "x"))


def test_what_cannot_be_sent_is_refused():
    with pytest.raises(InputError, match="pickled"):
        call(str, threading.Lock(), time_limit=100)


ORPHANING = """
import os
from exactfr._run.worker import Worker
from test_worker import stuck_in_flint
items = Worker().run(stuck_in_flint)
next(items)
os._exit(0)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux ends a busy child with its parent")
def test_the_child_ends_with_its_parent():
    # The child shares standard error, so this returns only once both are gone.
    folder = os.path.dirname(__file__)
    done = subprocess.run([sys.executable, "-c", ORPHANING], cwd=folder, capture_output=True, timeout=100)
    assert (done.returncode, done.stderr) == (0, b"")
