"""`prove` by the command, by `serve`, and from Python."""

import json
import pickle
from contextlib import suppress

import pytest
import sympy
from shell import VALID, document, run, run_here, written

import exactfr
from exactfr import prove
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._polynomials.statements.prover import Prover

x, y = sympy.symbols("x y")
# Shapiro's inequality in twelve variables is true, and far out of reach.
SHAPIRO = " + ".join(f"x{k}/(x{(k + 1) % 12} + x{(k + 2) % 12})" for k in range(12)) + " >= 6"


def test_a_saved_proof_is_verified_and_exported_and_cannot_be_moved_to_another_statement(tmp_path):
    path = tmp_path / "proof.json"
    assert run_here("prove", "-x*y <= 0", "--given", "-x <= 0", "--given", "y >= 0", "-o", path).code == 0
    (reply,) = run_here("verify", path, "--json").records
    assert reply["valid"] and (reply["goal"], reply["hypotheses"]) == ("-x*y <= 0", ["-x <= 0", "y >= 0"])
    assert (
        "forall x y : R,\n  -x <= 0 ->\n  y >= 0 ->\n  -x * y <= 0."
        in run_here("export", path, "--to", "coq").out
    )
    assert run_here("verify", path, "--problem", VALID / "weak-2x2.json").code == 1
    assert "only verify and export" in run_here("explain", path).err
    assert run_here("verify", written(path, document(path) | {"goal": "-x*y < 0"})).code == 1


def test_a_refuted_statement_writes_no_file(tmp_path):
    done = run_here("prove", "x^2 > 0", "--json", "--to", "coq", "-o", tmp_path / "No.v")
    assert done.code == 1 and done.records[0]["counterexample"] == {"x": "0"} and not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["x + 1"], "the goal: character 6: expected a relation"),
        (["x >= 0", "--given", "1/(y - y) > 0"], "hypothesis 1: character 4: it divides by zero"),
        (["sin(x) <= 1"], "no functions but abs"),
        (["abs(x, y) >= 0"], "expected an operator or )"),
        (["x^y >= 0"], "an exponent must be a rational constant"),
    ],
)
def test_bad_input_is_refused_with_its_cause(words, cause):
    done = run_here("prove", *words)
    assert done.code == 2 and cause in done.err


def test_undecided_says_what_was_tried():
    done = run("prove", SHAPIRO, *(f"--given=x{k} > 0" for k in range(12)), "--time-limit", 2, "--json")
    assert done.code == 3 and done.records[0]["verdict"] == "undecided" and "tried" in done.records[0]


@pytest.mark.parametrize("goal", ["x^2 >= 0", "x >= 0"])
def test_a_wrong_answer_from_search_is_no_verdict(monkeypatch, goal):
    rounds = Prover.rounds

    def spoilt(self):
        for found in rounds(self):
            yield [ONE] if isinstance(found, list) else found._replace(refutations=[])

    monkeypatch.setattr(Prover, "rounds", spoilt)
    done = run_here("prove", goal)
    assert done.code == 3 and "the checker refused" in done.err


def test_serve_proves_and_verifies():
    proof = prove("x^2 >= 0").proof
    requests = [
        {"op": "prove", "goal": "x > 0", "hypotheses": ["x > 1"], "to": "coq", "time_limit": 60},
        {"op": "prove", "goal": "x > 0"},
        {"op": "prove", "goal": "x > 0", "hypotheses": "x > 1"},
        {"op": "verify", "certificate": proof},
        {"op": "verify", "certificate": proof | {"goal": "x^2 > 0"}},
    ]
    replies = run("serve", stdin="\n".join(map(json.dumps, requests))).records
    assert "Theorem statement" in replies[0]["text"] and replies[1]["counterexample"] == {"x": "0"}
    assert replies[2]["error"]["code"] == "usage" and [reply["valid"] for reply in replies[3:]] == [
        True,
        False,
    ]


@pytest.mark.parametrize(
    "expression",
    [
        -x / (1 - y) ** 2 + sympy.Rational(-2, 3) ** 3 * x - sympy.Rational(5, 7),
        sympy.sqrt(x**2 + 1) ** -3 * sympy.Max(x, y, 0) - sympy.Abs(x - 1) / 2,
        1 / (x * y) - (-x - y) ** 3 + sympy.Pow(sympy.Rational(1, 2), 2, evaluate=False),
    ],
)
def test_sympy_reads_back_what_we_make_of_its_expression(expression):
    text = prove(sympy.Ge(expression, expression + 1, evaluate=False)).goal.split(">=")[0]
    assert sympy.simplify(sympy.sympify(text, {"max": sympy.Max}) - expression) == 0


def test_a_symbols_sign_is_a_hypothesis():
    t = sympy.Symbol("t", positive=True)
    verdict = prove(t + 1 / t >= 2, (x > 0) & sympy.Ne(x, 1))
    assert verdict and sorted(verdict.hypotheses) == ["t > 0", "x != 1", "x > 0"]


@pytest.mark.parametrize("holds", [True, False])
@pytest.mark.parametrize("assumption", sorted(sympy.Dummy(zero=True).assumptions0))
def test_no_counterexample_breaks_an_assumption(assumption, holds):
    symbol = sympy.Symbol("e", **{assumption: holds})
    for value in map(sympy.S, ("-1", "0", "1/2", "2")):
        with suppress(exactfr.UnsupportedError):
            is_refuted = prove(sympy.Ne(symbol, value, evaluate=False)).verdict == "refuted"
            assert is_refuted == (getattr(value, f"is_{assumption}") == holds)


@pytest.mark.parametrize(
    ("goal", "cause"),
    [
        (x == 1, r"write Eq\(a, b\)"),
        (x, "expected a relation"),
        (sympy.exp(x) > 1, "exp"),
        (sympy.Symbol("n", even=True) ** 2 >= x, "must range over real numbers or integers"),
        (sympy.Symbol("x + 1") > 0, "cannot be a variable's name"),
    ],
)
def test_bad_sympy_is_refused(goal, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        prove(goal)


def test_a_verdict_comes_from_a_child_and_survives_pickling_and_saving(tmp_path):
    verdict = prove("x^2 + 1 >= 2*x", time_limit=60)
    verdict.save(tmp_path / "proof.json")
    assert pickle.loads(pickle.dumps(verdict)).to_json() == exactfr.verify(tmp_path / "proof.json").to_json()
    with pytest.raises(exactfr.InputError, match="the statement is refuted"):
        pickle.loads(pickle.dumps(prove("x > 0"))).to_coq()


def test_numbers_past_pythons_limit_on_digits():
    assert "37" * 3000 in prove("x^2 + 0." + "37" * 3000 + " > 0").to_coq()
    assert "1" + "0" * 5000 in str(prove("x != 10^5000"))


def test_brackets_may_nest_up_to_the_limit():
    horner = "(1 - 2*" * 100 + "x" + ")" * 100
    assert "Theorem statement" in run("prove", f"{horner} = {horner}", "--to", "coq", "--time-limit", 60).out


@pytest.mark.parametrize(
    "term",
    [
        "1^(" * 100 + "1" + ")" * 100,
        "2 - 1/-1^-(" * 100 + "1" + ")" * 100,
        "(1 + x*" * 99 + "x" + ")" * 99,
        f"min({', '.join(['x'] * 200)})",
    ],
    ids=["exponents", "every operator", "products", "arguments"],
)
def test_deep_terms_are_proved_verified_and_exported(term):
    verdict = prove(f"{term} = {term}")
    assert "Theorem statement" in exactfr.verify(verdict.proof).to_coq()


def test_nesting_past_pythons_own_limit_is_a_limit_error():
    with pytest.raises(exactfr.LimitError, match="nesting=100"):
        prove("(" * 5000 + "x" + ")" * 5000 + " = x", limits=exactfr.Limits(nesting=10_000))
