"""Numbers of over 4,300 digits print, although Python's own conversion refuses them."""

import json
import pickle
import sys
from fractions import Fraction
from math import ceil, floor

import pytest
from shell import VALID, run, run_here, written

import exactfr
from exactfr import duals, linalg, methods, oracles

LONG, DIGITS = 10**5000 + 1, f"1{'0' * 4999}1"
PROBLEM = exactfr.Problem([("nonneg", 1)], [1], [[1]], [LONG], model=("primal", 1, Fraction(1, LONG)))
ROOT = exactfr.Algebraic([-2, 0, 1], (1, 2)) * LONG


def members(found):
    return [getattr(found, name) for name in dir(found) if not name.startswith("_")]


def result():
    found = exactfr.solve(PROBLEM)
    return [found, *members(found), *members(found.model), *members(found.dual), *members(PROBLEM)]


@pytest.mark.parametrize(
    "make",
    [
        result,
        lambda: [ROOT, *members(ROOT), 1 / ROOT, ROOT * ROOT, ROOT.approximate(5000)],
        lambda: [floor(ROOT), ceil(ROOT), round(ROOT), round(ROOT, 2), round(ROOT, -2)],
        lambda: [exactfr.approach(VALID / "weak-2x2.json", "1e-5000")],
        lambda: [linalg.ldl([[LONG, 1], [1, 1]]), linalg.ldl([[1, LONG], [LONG, 1]])],
        lambda: [linalg.kernel([[LONG, 1]]), linalg.schur_complement([[LONG, 1], [1, 1]], [0])],
        lambda: [oracles.Simplex().solve(PROBLEM)],
        lambda: [found := exactfr.reduce(PROBLEM), found.map.lift(found.reduced.primal.point)],
        lambda: duals.decompose([("nonneg", 1)], [[LONG]]),
        lambda: [
            found := methods.solve(PROBLEM, "generic", oracle="simplex"),
            *found.steps,
            *members(found),
            found.result.primal.value,
        ],
    ],
)
def test_every_result_prints(make):
    limit = sys.get_int_max_str_digits()
    texts = [text for item in make() for text in (repr(item), str(item), f"{item}")]
    assert max(map(len, texts)) > 4300
    assert sys.get_int_max_str_digits() == limit


def test_a_long_number_is_an_ordinary_fraction_and_prints_as_one():
    value = linalg.schur_complement([[1, 0], [0, Fraction(-LONG, 3)]], [0])[0][0]
    assert (repr(value), str(value)) == (f"Fraction(-{DIGITS}, 3)", f"-{DIGITS}/3")
    assert type(value) is Fraction
    assert value == pickle.loads(pickle.dumps(value)) == Fraction(-LONG, 3) == value * 1
    assert hash(value) == hash(Fraction(-LONG, 3))
    assert exactfr.Problem([("nonneg", 1)], [value]).c == [[value]]


def test_every_command_prints_them(tmp_path):
    text = json.dumps(PROBLEM.to_json()).replace(f'"{DIGITS}"', DIGITS)  # as a bare JSON number
    problem, proof = written(tmp_path / "p.json", text), tmp_path / "c.json"
    assert run_here("solve", problem, "-o", proof, "--json").records[0]["primal"]["value"] == DIGITS
    for words in (
        ["verify", "--trace"],
        ["approach", "-e", "1e-5000"],
        ["explain", "--full"],
        ["export", "--to", "coq"],
        ["convert"],
        ["reduce"],
        ["dual"],
    ):
        for flags in ([], ["--json"]):
            done = run_here(*words, proof, *flags)
            assert done.code == 0, (words, done.err[:300])
            assert DIGITS in done.out or not flags
    served = run("serve", stdin=f'{{"id": {DIGITS}, "op": "solve", "problem": {text}}}\n')
    reply = json.loads(served.out, parse_int=str)
    assert reply["id"] == reply["primal"]["value"] == DIGITS
