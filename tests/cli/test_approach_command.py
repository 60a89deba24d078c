from fractions import Fraction

import pytest
from shell import INVALID, VALID, document, run, run_here, written


@pytest.mark.parametrize(
    ("name", "kind"),
    [
        ("gap-both-unattained", "near_optimal"),
        ("weak-2x2", "near_feasible"),
        ("rsoc-unbounded-without-ray", "unbounded"),
    ],
)
def test_it_picks_the_side_that_needs_a_sequence_and_stores_checked_samples(name, kind, tmp_path):
    source, output = VALID / f"{name}.json", tmp_path / "c.json"
    (record,) = run_here("approach", source, "-e", "1e-100", "-e", "1/3", "-o", output, "--json").records
    assert [sample["kind"] for sample in record["samples"]] == [kind, kind]
    stored = document(output)[record["side"]]["witness"]["samples"][-2:]
    assert [Fraction(sample["epsilon"]) for sample in stored] == [Fraction(1, 10**100), Fraction(1, 3)]
    assert [sample["point"] for sample in stored] == [sample["point"] for sample in record["samples"]]
    assert run_here("verify", output).code == 0


def test_the_objective_is_within_epsilon_and_not_optimal():
    words = ["approach", VALID / "gap-both-unattained.json", "-e", "1e-100", "--side", "dual"]
    (record,) = run(*words, "--json", "--time-limit", "200").records
    assert -1 - Fraction(1, 10**100) <= Fraction(record["samples"][0]["value"]) < -1
    assert "A feasible point within 1e-100 of the optimal value" in run_here(*words).out


def test_the_text_is_in_the_models_terms(tmp_path):
    certificate = document(VALID / "gap-3x3.json")
    certificate["problem"]["model"] = {"side": "primal", "sign": -1, "offset": "10"}
    out = run_here("approach", written(tmp_path / "c.json", certificate), "-e", "1e-9").out
    assert out.startswith("the model (maximise)")
    assert "its objective is 9\n" in out


def test_an_irrational_point_comes_with_its_field():
    done = run_here("approach", VALID / "irrational-sqrt2.json", "-e", "1e-30", "--json")
    assert done.records[0]["field"]["polynomial"] == ["-2", "0", "1"]


@pytest.mark.parametrize(
    ("path", "epsilon", "code", "cause"),
    [
        (INVALID / "weak-called-strong.json", "1", 1, "claim"),
        (VALID / "lp-both-infeasible.json", "1", 2, "nothing to approach"),
        (VALID / "irrational-sqrt2-enclosed.json", "1e-500", 2, "more digits"),
        (VALID / "weak-2x2.json", "0", 2, "positive"),
        (VALID / "weak-2x2.json", "tiny", 2, "not a number"),
    ],
)
def test_what_cannot_be_approached_is_refused(path, epsilon, code, cause):
    done = run_here("approach", path, "-e", epsilon)
    assert (done.code, done.out) == (code, "")
    assert cause in done.err
