"""What `install-coq` writes, and what it leaves alone. tests/present/test_coq.py runs it with Coq."""

import subprocess

import pytest
from shell import run_here, written


@pytest.fixture
def without_coq(tmp_path, monkeypatch):
    """The only folder on PATH."""
    monkeypatch.setenv("PATH", str(tmp_path / "tools"))
    return tmp_path / "tools"


def program(path, script):
    written(path, f"#!/bin/sh\n{script}\n").chmod(0o755)


def test_without_coq_the_files_are_written_with_a_warning(without_coq, tmp_path):
    done = run_here("install-coq", tmp_path / "new" / "bin", "--json")
    assert done.records == [{"ok": True, "folder": str(tmp_path / "new" / "bin"), "coq": None}]
    assert "coqc is not on PATH" in done.err
    names = {path.name for path in (tmp_path / "new").rglob("*") if path.is_file()}
    assert names == {"csdpcert", "csdp", "Definitions.v", "Cones.v", "Soundness.v", "Algebraic.v"}


def test_installing_again_changes_the_time_limit(without_coq, tmp_path):
    assert [run_here("install-coq", tmp_path, "--time-limit", limit).code for limit in (5, 7.5, 0)] == [
        0,
        0,
        2,
    ]
    assert (tmp_path / "csdpcert").read_text().endswith(" 7.5\n")


def test_rocq_is_used_where_there_is_no_coqc(without_coq, tmp_path):
    program(without_coq / "rocq", '[ "$1" = compile ] && echo 9.2 5.3.0')
    done = run_here("install-coq", tmp_path / "bin")
    assert done.code == 0 and "Coq 9.2 accepts" in done.out and "rocq compile -Q" in done.out


def test_a_coq_that_fails_is_reported(without_coq, tmp_path):
    program(without_coq / "coqc", "echo 'Error: too old' >&2; exit 1")
    done = run_here("install-coq", tmp_path / "bin")
    assert done.code == 3
    assert "the library does not compile: Error: too old" in done.err


@pytest.mark.parametrize("name", ["csdpcert", "Exactfr/Definitions.v", "Exactfr"])
def test_another_programs_file_is_not_overwritten(without_coq, tmp_path, name):
    theirs = written(tmp_path / name, "theirs")
    done = run_here("install-coq", tmp_path)
    assert (done.code, theirs.read_text()) == (2, "theirs")
    assert str(theirs) in done.err
    assert not (tmp_path / "csdp").exists()


def test_a_real_csdp_in_the_folder_is_kept(without_coq, tmp_path):
    real = written(tmp_path / "csdp", "real")
    assert (run_here("install-coq", tmp_path).code, real.read_text()) == (0, "real")


def test_the_stand_in_hands_over_to_a_real_csdp(without_coq, tmp_path):
    first, second = tmp_path / "first *", tmp_path / "second"
    for folder in (first, second):
        run_here("install-coq", folder)

    def csdp():
        path = {"PATH": f"{first}:{second}:{without_coq}"}
        return subprocess.run([first / "csdp", "a b"], env=path, capture_output=True, text=True, timeout=60)

    assert "CSDP is not installed" in csdp().stderr
    program(without_coq / "csdp", 'echo "solved $1"; exit 4')
    assert (csdp().returncode, csdp().stdout) == (4, "solved a b\n")
