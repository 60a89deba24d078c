import ast
import json
import subprocess
import sys
from pathlib import Path
from random import Random

import pytest
import sympy
from flint import fmpz_mpoly_ctx
from oracle_cases import (
    DATA,
    answers,
    assert_answers,
    optimal_value,
    sparse_and_strictly_feasible,
    strictly_feasible,
    textbook,
)

import exactfr
from exactfr import Algebraic, Problem, UndecidedError
from exactfr._search import tuning
from exactfr._search.oracles import symbolic
from exactfr._search.oracles.symbolic.budget import SymbolicBudget
from exactfr._search.oracles.symbolic.groebner import groebner_basis, leading
from exactfr._search.oracles.symbolic.roots import is_finite, real_solutions
from exactfr.oracles import Symbolic

ANSWERS = {name.removesuffix(".json"): answer for name, answer in answers("textbook").items()}


def order(problem):
    return sum(size for kind, size in problem.cone if kind == "psd")


SMALL = [name for name in ANSWERS if order(textbook(name)) <= 3]


@pytest.mark.parametrize("name", [*SMALL, "theta-of-pentagon", "quintic-eigenvalue", "only-point-is-sqrt2"])
def test_textbook_cases_are_solved_completely(name):
    assert_answers(exactfr.solve(textbook(name), oracle="symbolic"), ANSWERS[name])


@pytest.mark.parametrize("constraints", range(1, 6))
def test_the_fields_of_auxiliary_optima_do_not_crowd_out_that_of_the_answer(constraints):
    problem = strictly_feasible(Random(1), [("psd", 3)], constraints)
    result = exactfr.solve(problem, oracle="symbolic", max_degree=6)
    assert result.stopped is None
    assert result.primal.value == optimal_value(problem, (result.primal.solution, result.dual.solution))


@pytest.mark.parametrize(
    "cone", [[("psd", 3)], [("rsoc", 4)], [("soc", 3), ("psd", 2)], [("psd", 2), ("free", 1), ("nonneg", 2)]]
)
def test_degenerate_optima_are_found(cone):
    for seed in range(15):
        problem = sparse_and_strictly_feasible(Random(seed), cone, 1 + seed % 5)
        optimal_value(problem, Symbolic().solve(problem))


def test_the_command_takes_it(tmp_path):
    def run(*words):
        return subprocess.run([sys.executable, "-m", "exactfr", *words], capture_output=True, text=True)

    output = tmp_path / "theta.json"
    done = run("solve", DATA / "textbook/theta-of-pentagon.json", "--oracle", "symbolic", "-o", output)
    assert done.returncode == 0, done.stderr
    assert json.loads(output.read_text())["field"]["polynomial"] == ["-5", "0", "1"]
    assert exactfr.verify(output).primal.value == Algebraic([-5, 0, 1], (-3, -2))


def test_its_source_has_no_floating_point():
    for path in Path(symbolic.__file__).parent.glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(getattr(node, "value", None), float), path
            names = {getattr(node, key, None) for key in ("id", "name", "module", "attr")}
            assert not names & {"float", "numpy", "scipy", "mpmath", "arb", "acb", "evalf", "nroots"}, path


def long_numbers(digits):
    big = 10**digits
    return Problem([("psd", 2)], c=[[big + 1, 3 * big], [3 * big, 7]], A=[[[big, 1], [1, big + 3]]], b=[1])


@pytest.mark.parametrize(
    ("problem", "reason"),
    [
        (Problem([("psd", 17)]), "more than 150 coordinates"),
        (strictly_feasible(Random(0), [("psd", 7)], 1), "more than 24 unknowns"),
        (strictly_feasible(Random(0), [("psd", 2), ("nonneg", 20)], 8), "more than 512 bases"),
        (long_numbers(20_000), "more than 100000 bits"),
        (Problem([("psd", 2)], A=[[[1, 0], [0, 1]]], b=[-1]), "gave up"),
        (Problem([("psd", 2)], A=[[[1, 0], [0, 1]]] * 2, b=[1, 2]), "no solution .* is feasible"),
    ],
)
def test_it_names_the_limit_that_stops_it(problem, reason):
    with pytest.raises(UndecidedError, match=reason):
        Symbolic().solve(problem)


def test_work_is_limited(monkeypatch):
    monkeypatch.setattr(tuning, "SYMBOLIC_MOST_WORK", 300_000)
    with pytest.raises(UndecidedError, match="limit on work"):
        Symbolic().solve(strictly_feasible(Random(1), [("psd", 4)], 5))


def test_the_degree_is_limited():
    with pytest.raises(UndecidedError, match="degree 5"):
        Symbolic().solve(textbook("quintic-eigenvalue"), max_degree=4)
    result = exactfr.solve(textbook("quintic-eigenvalue"), oracle="symbolic", max_degree=4)
    assert (result.primal.status, result.primal.value) == ("strongly_feasible", None)
    assert "degree 5" in str(result.stopped)


def test_groebner_bases_have_the_heads_that_sympy_finds():
    random, symbols = Random(3), sympy.symbols("a b c")
    context = fmpz_mpoly_ctx.get(("u", 3), "degrevlex")
    powers = [(a, b, c) for a in range(3) for b in range(3) for c in range(3) if a + b + c <= 2]
    for _ in range(25):
        system = [{m: random.choice([-2, -1, 1, 3]) for m in random.sample(powers, 3)} for _ in range(3)]
        ours = groebner_basis(list(map(context.from_dict, system)), SymbolicBudget(10**7))
        theirs = sympy.groebner([sympy.Poly.from_dict(p, symbols) for p in system], symbols, order="grevlex")
        assert sorted(map(leading, ours)) == sorted(p.monoms("grevlex")[0] for p in theirs.polys)


def test_real_solutions_are_listed_once_whatever_their_multiplicity():
    u, v = fmpz_mpoly_ctx.get(("u", 2), "degrevlex").gens()
    basis = groebner_basis([(u**2 - 2) ** 2 * (u**2 + 1), (v - u) * (v - 1) ** 2], SymbolicBudget(10**7))
    assert is_finite(basis, 2) and not is_finite([u * v], 2)
    found = list(real_solutions(basis, 2, SymbolicBudget(10**7)))
    assert all(a * a == 2 and b in (a, 1) for a, b in found)
    assert sorted((a > 0, b == 1) for a, b in found) == [(p, q) for p in (False, True) for q in (False, True)]
