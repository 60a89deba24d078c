import copy
import gc
import json
import pickle
import re
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace
from fractions import Fraction
from inspect import signature
from multiprocessing import get_context
from pathlib import Path

import pytest

import exactfr

DATA = Path(__file__).parent.parent / "data"
GAP, QUINTIC = DATA / "textbook/gap-3x3.json", DATA / "textbook/quintic-eigenvalue.json"
VALID, INVALID = DATA / "certificates/valid", DATA / "certificates/invalid"


def test_a_result_holds_claims_and_vectors():
    result = exactfr.solve(GAP, degree=True)
    primal = result.primal
    assert (primal.status, primal.value, primal.attained) == ("weakly_feasible", 1, True)
    assert (primal.face, primal.singularity_degree, primal.unbounded) == ([2], 1, False)
    assert (result.dual.value, result.gap, result.stopped) == (0, 1, None)
    assert primal.face_basis == [[[1, 0, 0], [0, 0, 1]]]
    ((x0, x1, _),) = primal.solution
    assert (x0[0], x1) == (1, [0, 0, 0])
    ((first, second),) = primal.reducing_directions
    assert first == 0 > second
    assert type(primal.value) is type(x0[0]) is Fraction


def test_what_is_not_proved_is_none():
    result = exactfr.solve(GAP, side="dual", status_only=True)
    for side in (result.primal, result.dual):
        assert (side.value, side.unbounded, side.attained, side.solution) == (None, None, None, None)
    assert (result.primal.status, result.primal.face_basis, result.gap) == (None, None, None)
    assert exactfr.verify(VALID / "gap-both-unattained.json").primal.solution is None


def test_the_model_has_its_own_sign_and_offset():
    problem = exactfr.Problem([("psd", 2)], [[1, 0], [0, 2]], [[[0, 1], [1, 0]]], [1], model=("dual", -1, 10))
    result = exactfr.solve(problem, max_degree=1, digits=30)
    low, high = result.model.bounds
    assert (10 - high) ** 2 < 2 < (10 - low) ** 2
    assert high - low < Fraction(1, 10**29)
    assert (10 - high, 10 - low) == result.dual.bounds
    first, second, *_ = repr(result).splitlines()
    assert first.startswith("only an interval is proved")
    assert second.startswith("the model (minimise): strongly feasible, value in [8.58")


def test_a_certificate_is_taken_in_every_form(tmp_path):
    result, path = exactfr.solve(GAP), tmp_path / "c.json"
    result.save(path)
    loaded = exactfr.load(path)
    assert "not verified" in repr(loaded)
    forms = [result, result.certificate, result.to_json(), path, str(path), loaded]
    for form in [*forms, exactfr.Certificate(path.read_text())]:
        assert exactfr.verify(form, problem=GAP).to_json() == result.to_json()
    with pytest.raises(exactfr.InputError, match="for JSON text, use"):
        exactfr.verify(path.read_text())


@pytest.mark.parametrize("time_limit", [None, 200])
def test_a_rejection_says_where(time_limit):
    with pytest.raises(exactfr.InvalidCertificateError) as caught:
        exactfr.verify(INVALID / "leading-minors-only.json", time_limit=time_limit)
    assert (caught.value.witness, caught.value.block) == ("point", 0)
    assert caught.value.vector
    with pytest.raises(exactfr.InvalidCertificateError, match="another problem"):
        exactfr.verify(VALID / "gap-3x3.json", problem=QUINTIC, time_limit=time_limit)


def test_only_the_checker_makes_a_result():
    result = exactfr.verify(VALID / "gap-3x3.json")
    for kind in (exactfr.Result, exactfr.SideResult):
        with pytest.raises(TypeError, match="only solve and verify"):
            kind()
    with pytest.raises(TypeError, match="only solve and verify"):
        type("Forged", (exactfr.Result,), {})
    with pytest.raises(AttributeError):
        result.primal.value = 5
    result.to_json()["primal"]["claim"]["value"] = "5"
    result.primal.face.append(5)
    assert (result.primal.value, result.primal.face) == (1, [2])


def test_a_copy_is_checked_again():
    result = exactfr.verify(VALID / "irrational-sqrt2.json")
    assert (
        pickle.loads(pickle.dumps(result.dual)).value == copy.deepcopy(result).dual.value == result.dual.value
    )
    rebuild, (proof, circumstances) = result.__reduce__()
    claim, witness = side = proof.sides["dual"]
    forged = side._replace(claim=replace(claim, value=claim.value + 1), witness=witness)
    with pytest.raises(exactfr.InvalidCertificateError):
        rebuild(replace(proof, sides={"dual": forged}), circumstances)


@pytest.mark.parametrize(
    "options",
    [
        {"side": "left"},
        {"digits": 0},
        {"digits": 2.5},
        {"oracle": "magic"},
        {"method": "x"},
        {"time_limit": 0},
    ],
)
def test_a_bad_option_is_refused(options):
    with pytest.raises(exactfr.InputError) as caught:
        exactfr.solve(GAP, **options)
    assert caught.value.code == "usage"


def test_a_time_limit_changes_no_answer_and_progress_reaches_the_caller():
    news = []
    assert exactfr.solve(GAP, time_limit=200, progress=news.append).to_json() == exactfr.solve(GAP).to_json()
    assert "primal status" in news


def test_a_time_limit_keeps_what_was_proved():
    result = exactfr.solve(QUINTIC, max_degree=1, digits=1_000_000, time_limit=5)
    assert isinstance(result.stopped, exactfr.TimeLimitError)
    assert result.primal.status == "strongly_feasible"
    assert repr(result).endswith("stopped short: the time limit of 5 s passed")
    with pytest.raises(exactfr.TimeLimitError):
        exactfr.solve(GAP, time_limit=1e-9)


def test_only_the_last_stage_is_checked_where_nothing_can_interrupt(monkeypatch):
    from exactfr._search.driver import order as driver

    asked, stages = [], driver.solve_stages
    monkeypatch.setattr(
        driver, "solve_stages", lambda p, options: asked.append(options) or stages(p, options)
    )
    exactfr.solve(GAP)
    assert [options.partial_results for options in asked] == [False]


def test_approach():
    epsilon = Fraction(1, 10**100)
    sample = exactfr.approach(VALID / "gap-both-unattained.json", "1e-100", side="dual")
    assert (sample.side, sample.epsilon) == ("dual", epsilon)
    assert -1 - epsilon <= sample.value < -1
    assert exactfr.linalg.is_semidefinite(sample.image[0])
    assert exactfr.verify(sample.result.to_json()).dual.samples[-1] == sample


@pytest.mark.parametrize(
    "executor",
    [lambda: None, lambda: ThreadPoolExecutor(2), lambda: ProcessPoolExecutor(1, get_context("spawn"))],
)
def test_a_batch_on_any_executor_keeps_order_and_failures(executor):
    pool = executor()
    problems = [GAP, DATA / "absent", exactfr.load(DATA / "textbook/irrational-sqrt2.json"), 5]
    gap, absent, root, number = exactfr.solve_many(iter(problems), pool, side="dual")
    valid, invalid = exactfr.verify_many([root, INVALID / "wrong-conjugate.json"], pool)
    if pool:
        pool.shutdown()
    assert (gap.dual.value, gap.primal.status, valid.dual.value**2) == (0, None, 2)
    assert [error.code for error in (absent, number, invalid)] == ["unreadable", "malformed", "invalid"]


def test_a_batch_refuses_the_callers_own_mistakes():
    with pytest.raises(TypeError, match="digit"):
        exactfr.solve_many([GAP], digit=3)
    for lone in (GAP, str(GAP), json.loads(GAP.read_text())):
        with pytest.raises(exactfr.InputError, match="expected a list"):
            exactfr.solve_many(lone)


def test_a_notebook_shows_the_verdicts_and_the_proof_with_names_as_text():
    document = json.loads((VALID / "gap-3x3.json").read_text())
    document["problem"]["name"] = "<script>alert(1)</script>\n# [a](b)"
    shown = exactfr.verify(document)._repr_markdown_()
    assert shown.startswith("    primal (minimise): weakly feasible, value 1, attained")
    assert "\\begin{" in shown
    assert "\n# [a](b)" not in shown
    assert "<script>" not in re.sub("`[^`\n]*`", "", shown)


HOST = """
import decimal, logging, os, random, signal, sys, threading, warnings
import flint, numpy, scipy.sparse  # importing these adds warning filters of their own

def state():
    return (
        sys.get_int_max_str_digits(), sys.getrecursionlimit(), dict(os.environ), repr(flint.ctx),
        [signal.getsignal(number) for number in signal.valid_signals()], list(warnings.filters),
        numpy.geterr(), random.getstate(), numpy.random.get_state()[1].tolist(), repr(decimal.getcontext()),
        logging.root.manager.disable, [t for t in threading.enumerate() if not t.daemon],
    )

sys.set_int_max_str_digits(640)
before = state()
import exactfr
long = 10**5000 + 1
problem = exactfr.Problem([("nonneg", 1)], [1], [[1]], [long])
for limit in (None, 200):
    result = exactfr.solve(problem, time_limit=limit)
    result.save("c.json")
    assert exactfr.verify("c.json", problem=problem.to_json() | {"b": [long]}).primal.value == long
    assert "5001 digits" in repr(result) and result._repr_markdown_()
assert exactfr.solve(sys.argv[1]).primal.value > 0
assert exactfr.linalg.ldl([[long]]).squares[0].weight == long
assert state() == before
"""


def test_the_host_is_left_alone_and_its_digit_limit_is_no_obstacle(tmp_path):
    words = [sys.executable, "-c", HOST, DATA / "textbook/irrational-sqrt2.json"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


@pytest.mark.parametrize("enabled", [True, False])
def test_the_cycle_collector_is_restored_even_after_a_refusal(enabled):
    forged = exactfr.solve(DATA / "textbook/gap-3x3.json").to_json()
    forged["primal"]["claim"]["value"] = "0"
    (gc.enable if enabled else gc.disable)()
    try:
        with pytest.raises(exactfr.InvalidCertificateError):
            exactfr.verify(forged)
        assert gc.isenabled() == enabled
    finally:
        gc.enable()


def test_each_keyword_of_solve_reaches_the_library_the_command_and_serve():
    from exactfr._api.settings import KEYWORDS
    from exactfr._cli.commands.solve import command
    from exactfr._tasks.requests import OPERATIONS

    declared = {keyword.name: keyword.default for keyword in KEYWORDS}
    assert {"side", "digits", "method"} <= declared.keys() <= {option.name for option in command.params}
    for function in (exactfr.solve, OPERATIONS["solve"]):
        assert declared.items() <= {(p.name, p.default) for p in signature(function).parameters.values()}
    with pytest.raises(TypeError, match=r"solve\(\) got an unexpected keyword argument 'digit'"):
        exactfr.solve(GAP, digit=3)
