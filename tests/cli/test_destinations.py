"""Places that cannot be written, and refusals that name their file."""

import json
import os
import tempfile

import pytest
from shell import ENDLESS, INVALID, TEXTBOOK, VALID, run_here

import exactfr
from exactfr._tasks import solve

GAP, PROOF, FULL = TEXTBOOK / "gap-3x3.json", VALID / "gap-3x3.json", "/dev/full"
needs_full_disk = pytest.mark.skipif(not os.path.exists(FULL), reason="needs a device that is always full")


@pytest.fixture(autouse=True)
def spare_folder(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))


@pytest.mark.parametrize(
    "words",
    [
        ["solve", "absent", "-o"],
        ["approach", "absent", "-e", "1", "-o"],
        ["explain", "absent", "-o"],
        ["export", "absent", "--to", "coq", "-o"],
        ["convert", "absent"],
        ["reduce", "absent", "-o"],
        ["reduce", "absent", "--map"],
        ["reduce", "absent", "--certificate"],
        ["dual", "absent", "-o"],
        ["dual", "absent", "--solution"],
        ["sos", "x +", "-o"],
    ],
    ids=" ".join,
)
def test_an_unwritable_place_is_found_before_the_input_is_read(words, tmp_path):
    too_long = tmp_path / f"{'x' * 300}.json"  # no privilege helps
    done = run_here(*words, too_long)
    assert done.code == 2
    assert f"{too_long}" in done.err
    assert "cannot be written" in done.err
    assert os.listdir(tmp_path) == []


def test_an_unwritable_place_in_a_folder_stops_its_file_alone_and_before_the_search(tmp_path):
    (tmp_path / f"{ENDLESS[0].name}.cert.json").mkdir()
    done = run_here("solve", GAP, *ENDLESS, "--out-dir", tmp_path)
    assert (done.code, done.out.splitlines()[-1]) == (2, "2 files: 1 solved, 1 refused")
    assert "cannot be written" in done.err


def test_the_folders_of_verify_and_papers_are_tested_first(tmp_path):
    (tmp_path / f"{PROOF.name}.report.json").mkdir()
    (tmp_path / os.path.basename(run_here("papers", "--list").out.splitlines()[-1])).mkdir()
    for done in (run_here("verify", PROOF, "--out-dir", tmp_path), run_here("papers", "--write", tmp_path)):
        assert (done.code, done.out, "cannot be written" in done.err) == (2, "", True)
    assert len(os.listdir(tmp_path)) == 2


@needs_full_disk
def test_a_solved_problem_is_not_lost_to_a_full_disk():
    done = run_here("solve", GAP, "-o", FULL)
    heading, *_, last = done.out.splitlines()
    assert (done.code, heading) == (2, f"{GAP}: solved, but writing failed")
    spare = last.removeprefix("certificate: ")
    assert f"No space left on device; it is saved as {spare} instead" in done.err
    assert exactfr.verify(spare, problem=GAP).gap == 1


@needs_full_disk
@pytest.mark.parametrize(
    ("words", "key"),
    [
        (["solve", GAP, "-o"], "certificate"),
        (["approach", PROOF, "-e", "1", "-o"], "certificate"),
        (["dual", GAP, "--solution"], "solution"),
        (["convert", GAP, "--to", "json", "-o"], "output"),
    ],
)
def test_json_names_the_place_that_was_used_instead(words, key):
    done = run_here(*words, FULL, "--json")
    (record,) = done.records
    assert (done.code, record["ok"], record["error"]["code"]) == (2, False, "unreadable")
    assert record[key] != FULL
    assert exactfr.load(record[key])


@needs_full_disk
def test_with_no_place_at_all_the_certificate_is_printed(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    done = run_here("solve", GAP, "-o", FULL)
    assert "printed on standard error instead" in done.err
    assert exactfr.verify(json.JSONDecoder().raw_decode(done.err)[0]).gap == 1


@pytest.mark.parametrize(
    ("words", "path", "code"),
    [
        (["explain"], INVALID / "weak-called-strong.json", 1),
        (["export", "--to", "coq"], INVALID / "weak-called-strong.json", 1),
        (["approach", "-e", "1"], VALID / "lp-both-infeasible.json", 2),
        (["reduce", "--side", "dual"], TEXTBOOK / "weak-2x2.json", 2),
        (["dual", "--limit", "total_size=4"], GAP, 2),
        (["convert", "--to", "sdpa"], TEXTBOOK / "soc-gap.json", 2),
        (["explain"], GAP, 2),
    ],
)
def test_a_refusal_names_its_file_once(words, path, code):
    done = run_here(*words, path, "--json")
    assert (done.code, done.records[0]["file"]) == (code, str(path))
    assert done.err.startswith(f"error: {path}: ")
    assert done.err.count(path.name) == 1


@pytest.mark.parametrize(
    ("call", "path"),
    [
        (exactfr.verify, GAP),
        (exactfr.explain, GAP),
        (exactfr.solve, GAP.with_name("absent.json")),
        (lambda path: exactfr.approach(path, 1), VALID / "lp-both-infeasible.json"),
        (lambda path: exactfr.reduce(path, side="dual"), TEXTBOOK / "weak-2x2.json"),
    ],
)
def test_so_does_a_refusal_of_the_library(call, path):
    with pytest.raises(exactfr.InputError) as caught:
        call(path)
    assert str(caught.value).startswith(f"{path}: ")
    assert str(caught.value).count(path.name) == 1


def test_the_problem_is_laid_out_once_and_the_file_is_the_librarys(tmp_path, monkeypatch):
    calls, program_to_json = [], solve.program_to_json

    monkeypatch.setattr(solve, "program_to_json", lambda p: calls.append(p) or program_to_json(p))
    source = solve.Source(str(GAP), exactfr.Limits())
    stages = list(solve.solve_file(source, solve.Settings(), True, None, False, False))
    exactfr.solve(GAP).save(tmp_path / "c.json")
    assert (len(stages) > 2, len(calls)) == (True, 1)
    assert stages[-1].text == (tmp_path / "c.json").read_text()
