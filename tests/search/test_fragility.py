import json
import subprocess
import sys
import warnings
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import sympy
from shell import run, run_here, written

import exactfr
from exactfr._formats.rounding import UNKNOWN
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._pipeline.stage import UNSETTLED
from exactfr._search.fragility.verdicts import doubts_about

rng = np.random.default_rng(0)
x, y, v, X = cp.Variable(), cp.Variable(), cp.Variable(4), cp.Variable((4, 4), symmetric=True)
TALL, WIDE, STATE = rng.normal(size=(7, 4)), rng.normal(size=(2, 4)), rng.normal(size=2) + 1j
SHARES, CHAIN = rng.dirichlet(np.ones(4)), rng.dirichlet(np.ones(4), 4)
COVARIANCE = np.cov(SAMPLES := rng.normal(size=(4, 3)))
CORRELATION = np.triu(np.corrcoef(SAMPLES), 1) + np.triu(np.corrcoef(SAMPLES), 1).T + np.eye(4)
PURE, Z = np.outer(STATE, STATE.conj()), cp.Variable((2, 2), complex=True)

FRAGILE = {
    "tenths": (0, [x == 0.1, y == 0.2, x + y == 0.3]),
    "tenths that cancel": (0, [x + 0.1 + 0.2 <= 0.3, x >= 0]),
    "large numbers": (0, [x == 1e9 * np.pi, y == 1e8 * np.e, x + y == 1e9 * np.pi + 1e8 * np.e]),
    "probabilities": (0, [v == SHARES, cp.sum(v) == 1]),
    "single precision": (0, [v == SHARES.astype(np.float32), cp.sum(v) == 1]),
    "eight printed digits": (0, [v[:3] == 0.33333333, cp.sum(v[:3]) == 1]),
    "redundant equations": (0, [TALL @ v == TALL @ SHARES]),
    "only the coefficients are rounded": (0, [CHAIN.T @ v == v, cp.sum(v) == 1, v >= 0]),
    "a singular covariance": (0, [X == COVARIANCE, X >> 0]),
    "its diagonal is exact": (0, [CORRELATION - cp.diag(v) >> 0, v >= 0]),
    "a pure state": (-cp.real(cp.trace(Z)), [cp.bmat([[PURE, Z], [Z.H, PURE]]) >> 0]),
    "a unit vector": (0, [cp.norm(v) <= 1, v == SHARES / np.linalg.norm(SHARES) * (1 + 4e-16)]),
    "weakly infeasible": (0, [cp.bmat([[x, y - 0.3], [y - 0.3, 0]]) >> 0, y == 0.1 + 0.2]),
    "a free direction": ((WIDE.T @ SHARES[:2]) @ v, [WIDE @ v == 1]),
    "a free direction, for an exact objective": (cp.sum(v), [rng.dirichlet(np.ones(3), 4).T @ v == 1]),
    "unbounded in a cone": (cp.trace(COVARIANCE @ X), [X >> 0]),
}
FIRM = {
    "a wide gap": (0, [x >= np.pi, x <= np.e]),
    "a narrow gap": (0, [x >= np.pi + 1e-11, x <= np.pi]),
    "a gap that was typed": (0, [x >= 1 + 1e-12, x <= 1]),
    "small numbers": (0, [x >= np.pi * 1e-20, x <= np.e * 1e-20, y <= 1]),
    "a small short decimal": (0, [x >= 1e-17, x <= 0, y <= 1]),
    "short decimals": (0, [v[:3] == 0.333333, cp.sum(v[:3]) == 1]),
    "parallel planes": (0, [WIDE @ v <= SHARES[:2], WIDE @ v >= SHARES[:2] + 1e-10]),
    "a second reason": (0, [v == SHARES, cp.sum(v) == 1, x >= np.pi, x <= np.e]),
    "an indefinite matrix": (0, [X + 1e-9 * np.eye(4) == COVARIANCE, X >> 0]),
    "weakly infeasible": (0, [cp.bmat([[x, np.pi], [np.pi, 0]]) >> 0]),
    "unbounded": (SHARES @ v, [WIDE @ v == 1]),
}


def verdicts_of(solve):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        answer = solve()
    return answer, [str(w.message) for w in said if "verdict" in str(w.message)]


def solved(objective, constraints):
    problem = cp.Problem(cp.Minimize(objective), constraints)
    answer, said = verdicts_of(lambda: exactfr.from_cvxpy(problem).solve())
    assert answer.unbounded or "infeasible" in answer.status
    return answer, said


@pytest.mark.parametrize("name", FRAGILE)
def test_a_verdict_that_rounding_decides_is_called_fragile(name):
    answer, (warning,) = solved(*FRAGILE[name])
    assert f'"{"unbounded" if answer.unbounded else "infeasible"}" on the model is fragile' in warning
    assert "snap=True" in warning


@pytest.mark.parametrize("name", FIRM)
def test_a_firm_verdict_is_not(name):
    assert solved(*FIRM[name])[1] == []


@pytest.mark.parametrize("name", ["redundant equations", "its diagonal is exact", "unbounded in a cone"])
def test_the_change_is_small_and_a_fresh_solve_confirms_it(name):
    checked = solved(*FRAGILE[name])[0].result._checked
    (doubt,) = doubts_about(checked, UNKNOWN, {}, DEFAULT_LIMITS)
    change, before = doubt.search.change(), checked.proof.program
    pairs = [(before.c, change.program.c), *zip(before.A, change.program.A)]
    moves = [new.get(key, 0) - old.get(key, 0) for old, new in pairs for key in old.keys() | new.keys()]
    moves += [new - old for old, new in zip(before.b, change.program.b)]
    assert max(map(abs, moves)) == change.largest and float(change.largest) < 1e-12
    after = exactfr.solve(exactfr._api.problem.problem_from(change.program), status_only=True)
    assert "infeasible" not in getattr(after, doubt.search.own.name).status


def test_a_wide_margin_is_seen_without_search():
    checked = solved(0, [TALL @ v == np.arange(7) * np.pi])[0].result._checked
    assert doubts_about(checked, UNKNOWN, {}, DEFAULT_LIMITS) == []


def sum_problem(*b):
    return exactfr.Problem([("nonneg", 2)], A=[[1, 0], [0, 1], [1, 1]], b=b)


def test_a_problem_knows_floats_from_fractions():
    tenths = [0.1, 0.2, 0.3]
    (warning,) = verdicts_of(lambda: exactfr.solve(sum_problem(*tenths)))[1]  # one, for both sides
    assert "on the primal side is fragile" in warning and "e-17" in warning
    for exact in (
        map(Fraction, tenths),
        map(Fraction, ["0.1", "0.2", "0.30000000000000004"]),
        ["0.1", "0.2", "0.31"],
        [1, 2, 4],
    ):
        result, said = verdicts_of(lambda: exactfr.solve(sum_problem(*exact)))  # noqa: B023
        assert (result.primal.status, said) == ("strongly_infeasible", [])


def test_a_strict_model_is_fragile_only_if_the_change_makes_it_strictly_feasible():
    s, t = sympy.symbols("s t")
    assert verdicts_of(exactfr.from_sympy([s > np.pi, s < np.pi]).solve)[1] != []
    assert verdicts_of(exactfr.from_sympy([s >= np.pi, s <= np.pi, t > 0, t < 0]).solve)[1] == []


def sum_file(folder, total):
    document = sum_problem(1, 2, 3).to_json() | {"b": ["0.1", "0.2", total]}
    return written(folder / "sum.json", document), document


@pytest.mark.parametrize(
    ("total", "is_fragile"),
    [("0.30000000000000004", True), ("0.3000000001", False), ("0.3" + "0" * 30 + "1", False)],
)
def test_a_file_gets_the_warning_from_the_command_and_the_library(tmp_path, total, is_fragile):
    path, _ = sum_file(tmp_path, total)
    done = run_here("solve", path)
    assert (done.code, "fragile" in done.err) == (0, is_fragile)
    for _ in ("solved", "skipped"):
        (record,) = run_here("solve", path, "--json", "--out-dir", tmp_path / "out").records
        assert ("fragile" in str(record.get("warnings"))) == is_fragile
    assert len(verdicts_of(lambda: exactfr.solve(path))[1]) == is_fragile


def test_the_warning_comes_from_a_child_and_from_serve(tmp_path):
    path, document = sum_file(tmp_path, "0.30000000000000004")
    result, (warning,) = verdicts_of(lambda: exactfr.solve(path, time_limit=100))
    assert result.stopped is None and "fragile" in warning
    (reply,) = run("serve", stdin=json.dumps({"op": "solve", "problem": document}) + "\n").records
    assert reply["ok"] and "fragile" in reply["warnings"][-1] and '"snap": true' in reply["warnings"][-1]


OUT_OF_TIME = """
import exactfr
from exactfr._cli.main import main
from exactfr._search.fragility.verdicts import Doubt

def too_slow(_):
    raise exactfr.TimeLimitError("the time limit passed")

Doubt.warning = too_slow
main()
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only a forked child inherits the change")
def test_running_out_of_time_over_the_rounding_loses_nothing(tmp_path):
    words = [sys.executable, "-c", OUT_OF_TIME, "solve", sum_file(tmp_path, "0.30000000000000004")[0]]
    out = subprocess.run(words, capture_output=True, encoding="utf-8", check=True).stdout
    assert "strongly infeasible" in out and UNSETTLED in out
