import json

from shell import DATA, document, run, run_here, written

PROBLEM, ANSWER = (DATA / "solutions" / f"hyperbola.{ending}" for ending in ("dat-s", "csdp"))
ONLY_Y = '{"y": [-4, -1]}'


def test_the_certificate_is_an_ordinary_one(tmp_path):
    done = run("certify", PROBLEM, "-", "-o", tmp_path / "out.json", "--json", stdin=ANSWER.read_text())
    (record,) = done.records
    assert (done.code, record["solver"]["model"]["verdict"]) == (0, "right")
    (verified,) = run_here("verify", record["certificate"], "--problem", PROBLEM, "--json").records
    assert (verified["valid"], verified["model"]) == (True, record["model"])


def test_one_end_is_exit_3_and_does_not_replace_both(tmp_path):
    output, half = tmp_path / "out.json", written(tmp_path / "y.json", ONLY_Y)
    done = run_here("certify", PROBLEM, half, "-o", output)
    assert (done.code, document(output)["dual"]["claim"]["bounds"]) == (3, ["-5", None])
    assert "value at most 5" in done.out
    assert run_here("certify", PROBLEM, ANSWER, "-o", output).code == 0
    whole = document(output)
    done = run_here("certify", PROBLEM, half, "-o", output, "--json")
    assert (done.code, done.records[0]["kept"], document(output)) == (3, True, whole)


def test_a_refusal_names_the_solution(tmp_path):
    done = run_here("certify", PROBLEM, written(tmp_path / "other.sol", "1 2 3"))
    assert done.code == 2
    assert "other.sol: line 1: y has length 3" in done.err


def test_the_solution_is_not_overwritten(tmp_path):
    answer = written(tmp_path / "y.json", ONLY_Y)
    assert (run_here("certify", PROBLEM, answer, "-o", answer).code, answer.read_text()) == (2, ONLY_Y)


def test_the_time_limit_holds():
    done = run_here("certify", PROBLEM, ANSWER, "--time-limit", "1e-9", "--json")
    assert (done.code, done.records[0]["error"]["code"]) == (3, "time_limit")


def test_serve_certifies():
    problem = json.loads(run_here("convert", PROBLEM).out)
    request = {"op": "certify", "problem": problem, "x": [[[0, 0], [0, 1]], [1, 0]], "y": [-3, -0.3333333]}
    (reply,) = run("serve", stdin=json.dumps(request)).records
    assert (reply["ok"], reply["model"]["bounds"][0][:1], reply["solver"]["primal"]["objective"]) == (
        True,
        "3",
        "3",
    )
    assert run_here("verify", "-", stdin=json.dumps(reply["certificate"])).code == 0
