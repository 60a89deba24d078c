"""`--scheduler`, on a real Dask cluster of two worker processes, all on loopback."""

import json
import os
import signal
import socket
import subprocess
import time

import pytest
from shell import COMMAND, ENDLESS, INVALID, TEXTBOOK, VALID, run, run_here

import exactfr

distributed = pytest.importorskip("distributed")
PATIENCE = 200


def local_cluster(workers):
    return distributed.LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        memory_limit=0,
    )


@pytest.fixture(scope="module")
def client():
    with local_cluster(2) as cluster, distributed.Client(cluster, set_as_default=False) as client:
        yield client


def start(*words):
    words = [*COMMAND, *map(str, words)]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def busy_worker(client, process):
    """The address of a worker that is in the middle of a task."""
    deadline = time.monotonic() + PATIENCE
    while process.poll() is None and time.monotonic() < deadline:
        for address, tasks in client.run(lambda dask_worker: len(dask_worker.state.executing)).items():
            if tasks:
                return address
        time.sleep(0.02)
    raise AssertionError("no worker took a task")


def test_files_travel_with_their_tasks(client, tmp_path):
    files = [VALID / "gap-3x3.json", INVALID / "soc-lower-sheet.json", tmp_path / "absent", "-"]
    words = ["verify", *files, "--scheduler", client.scheduler.address, "--json"]
    done = run(*words, stdin=(VALID / "soc-gap.json").read_text())
    verdicts = {record["file"]: record.get("valid") for record in done.records}
    assert (done.code, [verdicts[str(file)] for file in files]) == (1, [True, False, None, True])


def test_the_library_takes_dasks_executor(client):
    files = [TEXTBOOK / "gap-3x3.json", TEXTBOOK / "absent"]
    solved, absent = exactfr.solve_many(files, client.get_executor(pure=False))
    assert (solved.gap, absent.code) == (1, "unreadable")


def test_a_worker_is_lost_midway(client, tmp_path):
    quick = [
        TEXTBOOK / f"{name}.json" for name in ("gap-3x3", "weak-2x2", "soc-gap", "weak-4x4", "degree-two")
    ]
    words = ["solve", *ENDLESS, *quick, "--time-limit", "6", "--out-dir", tmp_path, "--json"]
    pids = client.run(os.getpid)
    with start(*words, "--scheduler", client.scheduler.address) as process:
        lost = busy_worker(client, process)
        os.kill(pids[lost], signal.SIGKILL)
        out, err = process.communicate(timeout=PATIENCE)
    assert lost not in client.nthreads()
    assert (process.returncode, err) == (3, "")
    errors = {
        record["file"]: record.get("error", {}).get("code") for record in map(json.loads, out.splitlines())
    }
    assert errors == {str(ENDLESS[0]): "time_limit"} | dict.fromkeys(map(str, quick))
    for file in [ENDLESS[0], *quick]:
        assert exactfr.verify(tmp_path / f"{file.name}.cert.json", problem=file).primal.status
    rerun = run("solve", *quick, "--out-dir", tmp_path, "--scheduler", client.scheduler.address)
    assert rerun.out.splitlines()[-1] == "5 files: 5 skipped"


def test_a_scheduler_that_goes_away_is_reported():
    with local_cluster(0) as cluster:
        process = start("verify", VALID / "gap-3x3.json", "--scheduler", cluster.scheduler_address, "--json")
        assert "no worker yet" in process.stderr.readline()
    out, err = process.communicate(timeout=PATIENCE)
    assert (process.returncode, json.loads(out)["error"]["code"], err) == (3, "cluster", "")


def test_an_address_where_no_scheduler_listens(monkeypatch):
    monkeypatch.setattr("exactfr._run.cluster._CONNECT_SECONDS", 0.3)
    monkeypatch.setattr("logging.disable", lambda level: None)  # this process is not the command's own
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        done = run_here(
            "verify", VALID / "gap-3x3.json", "--scheduler", f"127.0.0.1:{closed.getsockname()[1]}"
        )
    assert done.code == 2
    assert "no Dask scheduler answers" in done.err
