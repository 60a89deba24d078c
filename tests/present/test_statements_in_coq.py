"""Whatever is proved compiles, with no warning, and its theorem is the statement."""

import random

import pytest
from coq_runs import compile_statements, run_coqc
from random_statements import of_logic, true_by_algebra
from shell import DATA

import exactfr
from exactfr import prove


def test_random_terms_compile(tmp_path):
    verdicts = [prove(*true_by_algebra(random.Random(seed))) for seed in range(10)]
    assert all(verdicts)
    compile_statements(tmp_path, verdicts)


def test_random_connectives_compile(tmp_path):
    proved = [verdict for seed in range(30) if (verdict := prove(*of_logic(random.Random(seed))))]
    assert len(proved) >= 6
    compile_statements(tmp_path, proved)


def test_awkward_terms_and_saved_proofs_compile(tmp_path):
    goals = ["max(x, 1e-9) > 0", "1/(1/(x - x + 2)) = 2", "x^6000 >= 0", "1/(x^2 + 1e-9) > 0"]
    goals.append(
        "(1 - x/100 + x^2/2e4 - x^3/6000000 + x^4/2400000000 - 1/7*x^5 + x^6/720000000000000)^4 >= 0"
    )
    saved = sorted((DATA / "frozen").glob("version-2/proofs/*.json"))
    compile_statements(tmp_path, [*map(prove, goals), *map(exactfr.verify, saved)])


def test_a_file_loads_all_that_it_needs(tmp_path):
    text = prove("x >= 0 -> x^(1/3) + 0.5 > 0 or x^300 < 0").to_coq()
    assert run_coqc(tmp_path, "Alone", text).stderr == ""


@pytest.mark.parametrize(
    ("goal", "theorem"),
    [
        ("x > 0 or x <= 0 and true", r"x > 0 \/ x <= 0 /\ True"),
        ("x > 1 -> x > 0 <-> not false", r"((x > 1 -> x > 0) <-> ~ False)"),
        ("not 0 < x < 0", r"~ (0 < x /\ x < 0)"),
        ("(x^2)^(2/3) + (x^2)^1.5 >= 0", "(root 3 (x ^ 2)) ^ 2 + (sqrt (x ^ 2)) ^ 3 >= 0"),
    ],
)
def test_the_theorem_has_the_users_own_connectives(goal, theorem):
    assert f"Theorem statement : forall x : R,\n  {theorem}.\n" in prove(goal).to_coq()
