import json
import subprocess
import sys

import pytest
from shell import (
    INVALID,
    LET_IT_BE_SLOW,
    MALFORMED,
    TEXTBOOK,
    VALID,
    document,
    run,
    run_here,
    slow_certificate,
    written,
)

GOOD, BAD, BROKEN = (
    VALID / "gap-3x3.json",
    INVALID / "leading-minors-only.json",
    MALFORMED / "repeated-key.json",
)


@pytest.mark.parametrize(("folder", "code"), [(VALID, 0), (INVALID, 1), (MALFORMED, 2)])
def test_each_certificate_gets_its_exit_code(folder, code):
    paths = sorted(folder.glob("*.json"))
    assert len(paths) > 10
    assert {path.name: run_here("verify", path).code for path in paths} == {p.name: code for p in paths}


def test_a_verdict_is_a_few_plain_lines():
    done = run_here("verify", "-", stdin=(VALID / "weak-2x2.json").read_text())
    lines = done.out.splitlines()
    assert lines[0] == "standard input: valid"
    assert "dual (maximise): weakly infeasible" in lines
    assert any(line.startswith("  No point meets the constraints, but some come as close") for line in lines)
    assert len(lines) < 12
    assert done.err == ""


def test_a_rejection_names_the_place_and_the_refuting_vector():
    (record,) = run_here("verify", BAD, "--json").records
    error = record["error"]
    assert (record["ok"], record["valid"], error["code"]) == (False, False, "invalid")
    assert (error["witness"], error["block"]) == ("point", 0)
    assert f"{error['side']}, point, block 0: " in run_here("verify", BAD).out
    assert f"v = ({', '.join(error['vector'])})" in error["message"]


def test_a_file_that_was_not_checked_is_neither_valid_nor_invalid(tmp_path):
    for path, code in ((BROKEN, "malformed"), (tmp_path / "absent", "unreadable"), (tmp_path, "unreadable")):
        done = run_here("verify", path, "--json")
        assert (done.code, done.records[0]["error"]["code"]) == (2, code)
        assert "valid" not in done.records[0]
        assert done.err.count("\n") == 1
        assert done.err.count(str(path)) == 1


def test_a_problem_is_no_certificate():
    done = run_here("verify", TEXTBOOK / "gap-3x3.json")
    assert done.code == 2
    assert "a problem, not a certificate" in done.err


def test_a_limit_can_be_set():
    done = run_here("verify", GOOD, "--limit", "psd_order=2", "--json")
    assert (done.code, done.records[0]["error"]["code"]) == (2, "size_limit")
    assert run_here("verify", GOOD, "--limit", "psd_order=3").code == 0


def test_the_trace_lists_directions_and_schur_complements():
    out = run_here("verify", GOOD, "--trace").out
    assert "primal, reduction, step 0\n  block 0: S lies in the dual of a face of rank 3, and cuts it" in out
    assert "dual, reduction, step 0" in out
    assert "Schur complement 1: pivot 1 > 0" in out
    assert out.index("Schur complement") < out.index(": valid")


def test_every_kind_of_certificate_can_be_traced_and_json_stays_clean():
    for path in VALID.glob("*.json"):
        done = run_here("verify", path, "--trace", "--json")
        assert done.records[0]["valid"]
        assert "block" in done.err


def test_the_trace_of_an_invalid_certificate_goes_up_to_the_fault():
    done = run_here("verify", INVALID / "limit-without-recession.json", "--trace")
    assert done.code == 1
    assert done.out.index("reduction, step 0") < done.out.index("invalid: ")


def test_a_certificate_is_bound_to_the_callers_problem_by_exact_values(tmp_path):
    problem = document(GOOD)["problem"]

    def verdict(*flags, **changes):
        return run_here("verify", GOOD, "--problem", written(tmp_path / "p.json", problem | changes), *flags)

    assert verdict(name="another name", b=["10e-1", "0/7"]).code == 0
    assert verdict(model={"side": "dual", "sign": -1, "offset": "0"}).code == 1
    rounded = ["1.0000000000000002", "0"]
    assert verdict(b=rounded).code == 1
    assert "another problem: it differs in b" in verdict(b=rounded).out
    assert verdict("--snap", b=rounded).code == 0
    assert verdict(b=["1"]).code == 2
    assert run_here("verify", GOOD, "--problem", "-", stdin=json.dumps(problem)).code == 0


def test_the_time_limit_holds_inside_flint(tmp_path):
    done = run(
        "verify",
        written(tmp_path / "slow.json", slow_certificate()),
        *LET_IT_BE_SLOW,
        "--time-limit",
        "0.3",
        "--json",
    )
    assert (done.code, done.records[0]["error"]["code"]) == (3, "time_limit")
    assert "valid" not in done.records[0]


@pytest.mark.parametrize(
    ("paths", "code"), [([GOOD, BROKEN, BAD, None], 1), ([BROKEN, GOOD, None], 2), ([GOOD, None], 3)]
)
def test_over_several_files_1_comes_before_2_and_2_before_3(paths, code, tmp_path):
    slow = written(tmp_path / "slow.json", slow_certificate())
    done = run("verify", *(path or slow for path in paths), *LET_IT_BE_SLOW, "--time-limit", "1", "--json")
    assert done.code == code
    assert [record["ok"] for record in done.records] == [path == GOOD for path in paths]


def test_it_imports_neither_search_nor_heavy_packages():
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules)); import exactfr._cli.main as m"
    paths = [VALID / "irrational-sqrt2.json", VALID / "gap-both-unattained.json"]
    heavy = ("numpy", "scipy", "sympy", "gmpy2", "tqdm", "cloudpickle", "subprocess", "importlib.metadata")
    search = (
        "exactfr._search.driver",
        "exactfr._search.oracles",
        "exactfr._search.presolve",
        "exactfr._papers",
    )
    for path in paths:
        words = [sys.executable, "-c", f"{script}; m.main()", "verify", path]
        modules = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()[-1]
        assert "exactfr._kernel.rules" in modules.split()
        assert [name for name in modules.split() if name.startswith(heavy + search)] == []
