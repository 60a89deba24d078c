import json
import os
import re
import subprocess
import sys

import pytest
from shell import COMMAND, DATA, ENDLESS, TEXTBOOK, VALID, document, run, run_here, written

import exactfr

GAP = TEXTBOOK / "gap-3x3.json"
# Minimise x with [[x, 1], [1, x]] ⪰ 0.
SDPA = "1\n1\n2\n1.0\n0 1 1 2 -1\n1 1 1 1 1\n1 1 2 2 1\n"
# Maximise 5 - x with x ≥ 2.
CBF = (
    "VER\n3\nOBJSENSE\nMAX\nVAR\n1 1\nF 1\nCON\n1 1\nL+ 1\n"
    "OBJACOORD\n1\n0 -1\nOBJBCOORD\n5\nACOORD\n1\n0 0 1\nBCOORD\n1\n0 -2\n"
)


def test_it_writes_a_certificate_that_verify_reports_in_the_same_words(tmp_path):
    solved = run("solve", GAP, "-o", tmp_path / "c.json")
    assert (solved.code, solved.err) == (0, "")
    lines = solved.out.splitlines()
    assert "primal (minimise): weakly feasible, value 1, attained" in lines
    assert lines[-2:] == ["duality gap: 1", f"certificate: {tmp_path / 'c.json'}"]
    assert run_here("verify", tmp_path / "c.json", "--problem", GAP).out.splitlines()[1:] == lines[1:-1]
    assert os.listdir(tmp_path) == ["c.json"]


def test_it_works_in_a_pipe():
    done = run("solve", "-", "-o", "-", "--side", "dual", "--status-only", stdin=GAP.read_text())
    assert "dual (maximise): weakly feasible" in done.err
    assert "primal" not in json.loads(done.out)
    assert json.loads(done.out)["dual"]["claim"] == {"status": "weakly_feasible", "face": [2]}
    assert run_here("verify", "-", stdin=done.out).code == 0


def test_reports_use_the_files_own_sense_sign_and_names(tmp_path):
    sdpa, cbf = written(tmp_path / "a.dat-s", SDPA), written(tmp_path / "b.cbf", CBF)
    first = run("solve", sdpa).out.splitlines()[1]
    assert first == "SDPA's primal (minimise): strongly feasible, value 1, attained"
    first = run("solve", cbf).out.splitlines()[1]
    assert first.startswith("CBF's primal (maximise): ")
    assert first.endswith("value 3, attained")
    (record,) = run("solve", sdpa, "--json").records
    assert (record["model"]["side"], record["model"]["sense"]) == ("dual", "minimise")
    assert (record["model"]["value"], record["dual"]["value"]) == ("1", "-1")


def test_an_irrational_value_in_json():
    (record,) = run("solve", TEXTBOOK / "irrational-sqrt2.json", "--json").records
    assert record["dual"]["value"] == {"minimal_polynomial": ["-2", "0", "1"], "decimal": "1.41421356237"}
    assert record["gap"] == {"value": "0"}


def test_rounded_data_get_a_warning_or_are_snapped(tmp_path):
    path = written(tmp_path / "p.json", document(GAP) | {"b": ["0.3333333333333333", "0"]})
    plain, snapped = run("solve", path, "--json"), run("solve", path, "--json", "--snap")
    assert plain.err.startswith("warning: ")
    assert "--snap" in plain.records[0]["warnings"][0]
    assert plain.records[0]["primal"]["value"] == f"3333333333333333/{10**16}"
    assert "moved 1 of" in snapped.err
    assert snapped.records[0]["primal"]["value"] == "1/3"
    assert snapped.records[0]["snapped"] == {"moved": 1, "distance": f"1/{3 * 10**16}"}


def test_a_time_limit_keeps_what_was_proved(tmp_path):
    done = run("solve", *ENDLESS, "--time-limit", "3", "-o", tmp_path / "c.json")
    assert done.code == 3
    assert "stopped short: the time limit of 3 s passed" in done.out
    assert exactfr.verify(tmp_path / "c.json").dual.status == "strongly_feasible"


def test_no_file_is_written_if_nothing_was_proved(tmp_path):
    done = run("solve", GAP, "--time-limit", "1e-9", "-o", tmp_path / "c.json", "--json")
    assert (done.code, done.records[0]["error"]["code"]) == (3, "time_limit")
    assert os.listdir(tmp_path) == []


def test_an_oracle_that_cannot_is_undecided():
    done = run("solve", TEXTBOOK / "quintic-eigenvalue.json", "--oracle", "simplex", "--json")
    assert (done.code, done.records[0]["error"]["code"]) == (3, "undecided")


def test_a_failed_run_leaves_an_existing_certificate_alone(tmp_path):
    output = tmp_path / "c.json"
    assert run("solve", ENDLESS[0], "-o", output).code == 0
    before = output.read_bytes()
    assert run("solve", written(tmp_path / "cut.json", "{"), "-o", output).code == 2
    assert run("solve", ENDLESS[0], "--time-limit", "1e-9", "-o", output).code == 3
    assert run("solve", *ENDLESS, "--time-limit", "1.5", "-o", output).code == 3
    assert output.read_bytes() == before


@pytest.mark.parametrize("path", [TEXTBOOK / "gap-both-unattained.json", DATA / "planted/mixture-07.json"])
def test_the_same_input_gives_the_same_certificate(path):
    first = run("solve", path, "-o", "-", "--degree", PYTHONHASHSEED="1")
    second = run("solve", path, "-o", "-", "--degree", "--time-limit", "200", PYTHONHASHSEED="2")
    assert first.code == 0
    assert first.out == second.out
    assert json.loads(first.out) == exactfr.solve(path, degree=True).to_json()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["solve"], "Missing argument"),
        (["solve", GAP, "--digits", "0"], "--digits"),
        (["solve", GAP, "--time-limit", "nan"], "positive number"),
        (["solve", GAP, "--time-limit", "-1"], "positive number"),
        (["solve", GAP, "--limit", "size=1"], "no limit 'size'"),
        (["solve", GAP, GAP, "-o", "c.json"], "--out-dir"),
        (["solve", GAP, "-o", GAP], "overwrite the input"),
        (["solve", GAP, "--watch"], "--method"),
        (["solve", "-", "-"], "only once"),
        (["verify", GAP, "--snap"], "--problem"),
        (["approach", GAP], "--epsilon"),
        (["guess", GAP], "No such command"),
    ],
)
def test_bad_usage_exits_with_2(words, cause):
    done, as_json = run_here(*words), run_here(*words, "--json")
    assert (done.code, done.out) == (2, "")
    assert cause in done.err
    assert (as_json.code, as_json.records[0]["error"]["code"]) == (2, "usage")


def test_an_output_that_cannot_be_written_is_refused_before_the_work(tmp_path):
    done = run_here("solve", *ENDLESS, "-o", tmp_path / "absent" / "c.json")
    assert done.code == 2
    assert "there is no folder" in done.err


def test_names_stay_text(tmp_path):
    name = "a\x1b[2J\nb\u202e\x9b"
    path = written(tmp_path / f"{name}.json", document(GAP) | {"name": name})
    output = tmp_path / f"{name}.cert"
    for done in (
        run("solve", path, "-o", output),
        run("solve", path, tmp_path / name),
        run_here("verify", output),
        run_here("verify", path),
        run_here("approach", output, "-e", "1", "-o", output),
        run_here("approach", output, path, "-e", "1"),
    ):
        assert "\\x1b[2J" in done.out + done.err
        assert all(line.isprintable() for line in (done.out + done.err).split("\n"))
    assert document(output)["problem"]["name"] == name


def test_a_terminal_that_knows_only_ascii(tmp_path):
    path = written(tmp_path / "λ.json", document(GAP) | {"name": "λ"})
    done = run("solve", path, "-o", "-", PYTHONIOENCODING="ascii")
    assert json.loads(done.out)["problem"]["name"] == "λ"
    assert "\\u03bb.json: solved" in done.err


def test_a_reader_that_has_gone_changes_no_verdict():
    reading, writing = os.pipe()
    os.close(reading)
    done = subprocess.run(
        [*COMMAND, "verify", VALID / "gap-3x3.json"], stdout=writing, stderr=subprocess.PIPE
    )
    os.close(writing)
    assert (done.returncode, done.stderr) == (0, b"")


def test_closed_standard_streams(tmp_path):
    closing = ["sh", "-c", '"$@" <&- >&- 2>&-', "sh", *COMMAND]
    assert subprocess.run([*closing, "solve", GAP, "-o", tmp_path / "c.json"]).returncode == 0
    assert exactfr.verify(tmp_path / "c.json").gap == 1
    assert subprocess.run([*closing, "serve"]).returncode == 0


def test_a_fault_of_ours_is_a_message_and_no_verdict(monkeypatch):
    monkeypatch.setattr("exactfr._tasks.verify.verdict_outcome", lambda *_: 1 / 0)
    done = run_here("verify", VALID / "gap-3x3.json", "--json")
    assert (done.code, done.records[0]["error"]["code"]) == (2, "internal")
    assert "valid" not in done.records[0]


def test_a_small_solve_imports_no_heavy_package():
    words = [sys.executable, "-m", "exactfr", "solve", GAP]
    profiled = os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}
    log = subprocess.run(words, capture_output=True, text=True, check=True, env=profiled).stderr
    packages = {line.split("|")[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "flint" in packages
    assert not packages & {"scipy", "sympy", "tqdm", "cloudpickle", "distributed"}


@pytest.mark.parametrize("path", sorted(VALID.glob("*.json")), ids=lambda path: path.stem)
def test_a_report_says_nothing_twice_and_leaves_the_proof_to_explain(path):
    lines = run_here("verify", path).out.splitlines()[1:]
    assert len(set(lines)) == len(lines)
    assert not re.search(r"\b(ray|face|cone|direction|side|interior)s?\b", "\n".join(lines))
