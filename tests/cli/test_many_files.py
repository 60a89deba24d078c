import os
from types import SimpleNamespace

import pytest
from shell import INVALID, MALFORMED, TEXTBOOK, VALID, document, run, written

import exactfr
from exactfr._cli.main import group

NAMES = ["gap-3x3.json", "weak-2x2.json", "soc-gap.json"]
FILES = [TEXTBOOK / name for name in NAMES]


def skipped(done):
    return {os.path.basename(record["file"]) for record in done.records if record.get("skipped")}


@pytest.mark.parametrize("jobs", [1, 2])
def test_one_failure_stops_no_other_file(jobs, tmp_path):
    broken, out = written(tmp_path / "broken.json", "[1,"), tmp_path / "new" / "out"
    done = run("solve", broken, *FILES, "--out-dir", out, "--jobs", jobs)
    assert done.code == 2
    heading, *rows, totals = done.out.splitlines()
    assert heading.split() == ["file", "outcome", "seconds", "what", "holds"]
    assert [row.split()[1] for row in rows] == ["refused", "solved", "solved", "solved"]
    assert rows[1].endswith("primal weakly feasible, 1; dual weakly feasible, 0")
    assert totals == "4 files: 3 solved, 1 refused"
    for file in FILES:
        assert document(out / f"{file.name}.cert.json") == exactfr.solve(file).to_json()


def test_a_rerun_skips_only_a_valid_and_full_answer_to_the_same_problem(tmp_path):
    files = [written(tmp_path / name, (TEXTBOOK / name).read_text()) for name in NAMES]
    words = ["solve", *files, "--out-dir", tmp_path / "out", "--json"]
    assert skipped(run(*words, "--status-only")) == set()
    assert skipped(run(*words)) == set()
    assert skipped(run(*words)) == skipped(run(*words, "--status-only")) == set(NAMES)

    written(files[0], document(files[0]) | {"b": ["2", "0"]})
    forged = document(path := tmp_path / "out" / f"{NAMES[1]}.cert.json")
    forged["dual"]["claim"]["status"] = "strongly_infeasible"
    written(path, forged)
    assert skipped(run(*words)) == {NAMES[2]}
    assert exactfr.verify(path).dual.status == "weakly_infeasible"
    assert exactfr.verify(tmp_path / "out" / f"{NAMES[0]}.cert.json").primal.value == 2
    assert skipped(run(*words, "--degree")) == set()


def test_an_enclosure_is_skipped_only_if_it_has_the_digits(tmp_path):
    words = [
        "solve",
        TEXTBOOK / "irrational-sqrt2.json",
        "--max-degree",
        "1",
        "--out-dir",
        tmp_path,
        "--json",
    ]
    assert [bool(skipped(run(*words, "--digits", digits))) for digits in (8, 8, 60)] == [False, True, False]


def test_files_of_the_same_name_do_not_share_a_certificate(tmp_path):
    files = [written(tmp_path / folder / "p.json", file.read_text()) for folder, file in zip("ab", FILES)]
    assert run("solve", *files, "--out-dir", tmp_path / "out").code == 0
    for folder, file in zip("ab", files):
        assert exactfr.verify(tmp_path / "out" / folder / "p.json.cert.json").problem == exactfr.load(file)


def test_verify_writes_a_report_for_each_file(tmp_path):
    files = [VALID / "soc-gap.json", INVALID / "soc-lower-sheet.json", MALFORMED / "unknown-cone.json"]
    done = run("verify", *files, "--out-dir", tmp_path, "--jobs", "2", "--trace")
    assert done.code == 1
    assert f"{files[0]}:\nprimal, " in done.out
    assert done.out.splitlines()[-1] == "3 files: 1 valid, 1 invalid, 1 refused"
    reports = [document(tmp_path / f"{file.name}.report.json") for file in files]
    assert [report.get("valid") for report in reports] == [True, False, None]


def test_on_windows_wildcards_are_expanded_but_not_in_a_formula(tmp_path, monkeypatch, capsys):
    for name in ("a.json", "b.json"):
        written(tmp_path / name, document(VALID / "gap-both-unattained.json"))
    (tmp_path / "xx").touch()
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("click.core.os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    for words, wanted in ((["verify", "*.json"], "2 files: 2 valid"), (["sos", "x*x"], "x^2")):
        monkeypatch.setattr("sys.argv", ["exactfr", *words])
        with pytest.raises(SystemExit) as ended:
            group.main()
        assert (ended.value.code, wanted in capsys.readouterr().out) == (0, True)
