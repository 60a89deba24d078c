"""A time limit covers reading, the work and the last check, in every command and library call."""

import json
import os
import pickle
import subprocess
import sys
import warnings

import pytest
from shell import COMMAND, DATA, TEXTBOOK, VALID, document, run_here, written

import exactfr
from exactfr._kernel.rules import witnesses
from exactfr._run.sealing import sealed, unsealed

needs_pipes = pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
READERS = [
    ["solve"],
    ["verify"],
    ["approach", "-e", "1"],
    ["explain"],
    ["export", "--to", "coq"],
    ["convert"],
    ["reduce"],
    ["dual"],
]


@pytest.fixture
def endless(tmp_path):
    """A file whose reading never ends: a pipe that nobody writes to."""
    os.mkfifo(path := tmp_path / "endless.json")
    return path


@needs_pipes
@pytest.mark.parametrize("words", READERS, ids=lambda words: words[0])
def test_a_commands_limit_covers_reading(words, endless):
    done = run_here(*words, endless, "--time-limit", "0.05", "--json")
    assert (done.code, done.records[0]["error"]["code"]) == (3, "time_limit")
    assert done.records[0]["file"] == str(endless)


@needs_pipes
def test_the_limit_of_papers_covers_reading(tmp_path, monkeypatch):
    monkeypatch.setattr("exactfr._cli.commands.papers.audit", lambda *_: (tmp_path / "pipe").read_text())
    os.mkfifo(tmp_path / "pipe")
    done = run_here("papers", "--time-limit", "0.05", "--json")
    assert (done.code, done.records[0]["error"]["code"]) == (3, "time_limit")


@needs_pipes
@pytest.mark.parametrize("command", ["solve", "convert", "sos"])
def test_the_wait_for_standard_input_is_limited(command):
    words = [*COMMAND, command, "-", "--time-limit", "0.05", "--json"]
    with subprocess.Popen(words, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        assert process.wait(timeout=100) == 3
        assert json.loads(process.stdout.read())["error"]["code"] == "time_limit"


@needs_pipes
@pytest.mark.parametrize(
    "call",
    [
        exactfr.solve,
        exactfr.verify,
        exactfr.reduce,
        lambda path, **limit: exactfr.approach(path, 1, **limit),
        lambda path, **limit: exactfr.verify(VALID / "gap-3x3.json", problem=path, **limit),
    ],
)
def test_the_librarys_limit_covers_reading(call, endless):
    with pytest.raises(exactfr.TimeLimitError):
        call(endless, time_limit=0.1)


def test_nothing_is_checked_outside_the_limit(monkeypatch):
    path = TEXTBOOK / "gap-both-unattained.json"
    expected = exactfr.solve(path)
    monkeypatch.setattr(witnesses.WitnessTests, "run", lambda *_: pytest.fail("checked in this process"))
    solved = exactfr.solve(exactfr.load(path), time_limit=200)
    for result in (solved, exactfr.verify(solved, time_limit=200)):
        assert (repr(result), result.to_json()) == (repr(expected), expected.to_json())
    assert exactfr.approach(solved, "1/9", side="dual", time_limit=200).epsilon * 9 == 1
    with pytest.raises(pytest.fail.Exception):  # any other way between processes leads through the checker
        pickle.loads(pickle.dumps(solved))


def test_every_kind_of_result_crosses_with_its_facts():
    results = [*map(exactfr.verify, VALID.glob("*.json")), exactfr.solve(DATA / "planted/mixture-07.json")]
    for result in results:
        program = result._checked.proof.program
        copy = unsealed(sealed(result, program), program)
        assert copy._checked.proof.program is program
        assert (exactfr.explain(copy), repr(copy)) == (exactfr.explain(result), repr(result))
        for side in ("primal", "dual"):
            ours, theirs = getattr(copy, side), getattr(result, side)
            assert (ours.face_basis, ours.solution) == (theirs.face_basis, theirs.solution)


def test_a_warning_from_the_child_points_at_the_caller(tmp_path):
    path = written(
        tmp_path / "p.json", document(TEXTBOOK / "gap-3x3.json") | {"b": ["0.3333333333333333", 0]}
    )
    with pytest.warns(exactfr.DataWarning, match="snap=True") as caught:
        exactfr.solve(path, status_only=True, time_limit=200)
    assert [warning.filename for warning in caught] == [__file__]
    with warnings.catch_warnings(action="error"):
        assert "moved 1 of" in exactfr.solve(path, snap=True, time_limit=200).problem.snap_report


def test_the_library_reads_standard_input_for_its_child():
    script = "import exactfr; print(exactfr.verify('-', time_limit=200).gap)"
    text = (VALID / "gap-3x3.json").read_text()
    done = subprocess.run([sys.executable, "-c", script], input=text, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("1\n", "")
