"""Progress and Ctrl-C, on a real pseudo-terminal."""

import os
import re
import select
import signal
import subprocess
import time
from contextlib import contextmanager

import pytest
from shell import COMMAND, ENDLESS, LET_IT_BE_SLOW, TEXTBOOK, slow_certificate, written

import exactfr

termios = pytest.importorskip("termios")
PATIENCE = 60


@contextmanager
def on_terminal(*words):
    """The process, and a function that waits until its standard error has shown some text."""
    screen, device = os.openpty()
    termios.tcsetwinsize(device, (24, 100))
    process = subprocess.Popen(
        [*COMMAND, *map(str, words)],
        stdout=subprocess.PIPE,
        stderr=device,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # a background job ignores it
    )
    os.close(device)

    def wait_for(pattern):
        shown, deadline = b"", time.monotonic() + PATIENCE
        while not re.search(pattern.encode(), shown):
            assert select.select([screen], [], [], PATIENCE)[0], shown
            assert time.monotonic() < deadline, shown
            shown += os.read(screen, 4096)

    try:
        yield process, wait_for
    finally:
        process.kill()
        process.communicate()
        os.close(screen)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_keeps_what_was_proved(number, tmp_path):
    with on_terminal("solve", *ENDLESS, "-o", tmp_path / "c.json") as (process, wait_for):
        wait_for("value|gap")
        process.send_signal(number)
        out = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 3
    assert "stopped short: interrupted" in out
    assert exactfr.verify(tmp_path / "c.json").primal.status == "strongly_feasible"


def test_an_interrupted_batch_keeps_its_files_and_lists_the_rest(tmp_path):
    files = [TEXTBOOK / "weak-2x2.json", ENDLESS[0], TEXTBOOK / "gap-3x3.json"]
    with on_terminal("solve", *files, *ENDLESS[1:], "--out-dir", tmp_path) as (process, wait_for):
        wait_for("1/3")
        process.send_signal(signal.SIGINT)
        out = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 3
    assert out.splitlines()[-1] == "3 files: 2 stopped short, 1 solved"
    assert exactfr.verify(tmp_path / "weak-2x2.json.cert.json").dual.status == "weakly_infeasible"


def test_parallel_checks_stop_inside_flint(tmp_path):
    slow = written(tmp_path / "slow.json", slow_certificate())
    with on_terminal("verify", slow, slow, *LET_IT_BE_SLOW, "--jobs", "2") as (process, wait_for):
        wait_for("0/2")
        process.send_signal(signal.SIGINT)
        out = process.communicate(timeout=PATIENCE)[0]
    assert process.returncode == 3
    assert out.splitlines()[-1] == "2 files: 2 not checked"
