"""Statements with connectives, fractional powers, and operations that are not defined everywhere."""

import random
from fractions import Fraction
from itertools import product

import pytest
from coq_runs import compile_statements
from plain_proof_checker import accepts
from random_statements import of_logic

from exactfr import prove

TWENTY = range(20)
SUM = " + ".join(f"x{k}" for k in TWENTY)
MANY_CASES = {
    "one of them matters": ("y^2 >= 1", [f"x{k} > 1 or x{k} < -1" for k in TWENTY] + ["y >= 1 or y <= -1"]),
    "all of them matter": (f"{SUM} <= 20", [f"x{k} = 0 or x{k} = 1" for k in TWENTY]),
    "their paths meet": (
        "a0 > 0 -> a20 > 0",
        [f"(a{k} > 0 -> b{k} > 0 or c{k} > 0) and (b{k} > 0 or c{k} > 0 -> a{k + 1} > 0)" for k in TWENTY],
    ),
    "each forces the next": ("a0 > 0 -> a40 > 0", [f"a{k} > 0 -> a{k + 1} > 0" for k in range(40)]),
}


def test_twenty_disjunctions_do_not_cost_a_million_proofs(tmp_path):
    verdicts = [prove(*statement) for statement in MANY_CASES.values()]
    assert all(verdicts) and all(accepts(verdict.proof) for verdict in verdicts)
    assert all(str(verdict.proof).count("positive") < 400 for verdict in verdicts)
    assert verdicts[0].to_json()["used"] == [20]
    compile_statements(tmp_path, verdicts[:2])


@pytest.mark.parametrize(
    ("goal", "hypotheses", "version"),
    [
        ("0 <= x^2 < 1", ["abs(x) < 1"], 1),
        ("or^2 + and^2 >= 0", [], 1),
        ("not - x > 0", ["not > x"], 1),
        ("not -x^2 > 0", [], 2),
        ("x^0.5 <= (x + 1)/2", ["x >= 0"], 2),
        ("(d^2 + 8*c)^0.5 - d > 0", ["c > 0", "d > 0"], 2),
        ("8^(2/3) = 4", [], 2),
        ("b != 0 -> 1/b^2 > 0", [], 2),
        ("x/x = 1 or x = 0", [], 2),
        ("1/x^2 > 0", ["x > 0 or x < 0"], 2),
        ("y > 0", ["1/x > 0", "y > 1"], 2),
    ],
)
def test_a_proof_has_the_oldest_version_that_holds_it(goal, hypotheses, version):
    assert prove(goal, hypotheses).proof["version"] == version


@pytest.mark.parametrize(
    ("goal", "obstacle"),
    [
        ("1/x > 0 or 1/x <= 0", "the denominator x nonzero"),
        ("(x != 0 -> 1/x^2 > 0) and 1/y^2 > 0", "the denominator y^2 nonzero"),
        ("x^(2/3) >= 0", "the base x nonnegative"),
    ],
)
def test_an_operation_must_be_defined_where_it_matters(goal, obstacle):
    assert obstacle in prove(goal).to_json()["obstacle"]


def test_a_counterexample_may_lie_where_an_operation_does_not_matter():
    assert prove("x > 0", ["x != 0 -> 1/x > 0"]).counterexample == {"x": 0}


def test_a_proved_statement_of_logic_has_no_counterexample_on_a_grid():
    grid = [Fraction(k, 2) for k in (-2, 0, 1, 2)]
    for seed in range(100, 115):
        goal, hypotheses = of_logic(random.Random(seed))
        verdict = prove(goal, hypotheses)
        assert not verdict or accepts(verdict.proof)
        for x, y in product(grid, grid[1::2]) if verdict else ():
            assert prove(goal, [*hypotheses, f"x = {x}", f"y = {y}"])


def test_nested_equivalences_do_not_double_the_work_at_each_level():
    nested = "(x > 0 <-> " * 40 + "1/x > 0" + ")" * 40
    assert "too long to print" in str(prove(f"{nested} or true"))
    assert prove(nested, "x = 0").verdict == "undecided"
