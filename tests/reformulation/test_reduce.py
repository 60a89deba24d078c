import json
import pickle
import random
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import exactfr
from exactfr._algebra.span import Span
from exactfr._cli.commands.reduce import command
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._search.presolve.eliminate import eliminate

TEXTBOOK = Path(__file__).parent.parent / "data" / "textbook"
BOTH_FEASIBLE = [
    "degree-two",
    "free-and-zero",
    "gap-3x3-rotated",
    "gap-both-unattained",
    "longest-chain-soc-psd",
    "lp-implicit-equalities",
    "no-constraints",
    "polyhedral-after-one-step",
    "soc-gap",
    "thin-single-point",
]


def inner(left, right):
    return sum(np.sum(np.array(a, object) * np.array(b, object)) for a, b in zip(left, right, strict=True))


def objective(problem, side, point):
    value = inner(problem.c, point) if side == "primal" else inner([problem.b], [point])
    _, sign, offset = problem.model or (side, 1, 0)
    return sign * value + offset


def assert_feasible(problem, side, point):
    text = json.loads(json.dumps(point, default=str))
    proof = {"claim": {"status": "feasible"}, "witness": {"point": text}}
    exactfr.verify({"format": "exactfr-certificate", "version": 1, "problem": problem.to_json(), side: proof})


def thirds(side):
    """A dual face that fixes y1 = 1/3, and a primal face x11 = 0, with no finite decimals anywhere."""
    c = [[["1/7", 0], [0, "2/3"]], [["1/3", "1/3"], ["1/3", 0]]]
    A = [[[[1, 0], [0, 0]], None], [None, [[0, 1], [1, 0]]], [[["1/9", 0], [0, "1/9"]], None]]
    return exactfr.Problem([("psd", 2)] * 2, c, A, [0, "1/7", "1/11"], model=(side, -1, 2))


@pytest.mark.parametrize("side", ["primal", "dual"])
@pytest.mark.parametrize("name", BOTH_FEASIBLE)
def test_the_reduced_side_is_strictly_feasible_and_equivalent(name, side):
    problem = exactfr.load(TEXTBOOK / f"{name}.json")
    reduction = exactfr.reduce(problem, side=side)
    before, after = getattr(exactfr.solve(problem), side), exactfr.solve(reduction.problem).model
    assert (after.status, after.value, after.attained) == ("strongly_feasible", before.value, before.attained)
    assert len(reduction.problem.b) <= len(problem.b)
    back = exactfr.VariableMap(json.loads(json.dumps(reduction.map.to_json())))
    for point in (after.point, reduction.reduced.model.point):
        assert_feasible(problem, side, back.lift(point))
        assert objective(problem, side, back.lift(point)) == objective(reduction.problem, side, point)


@pytest.mark.parametrize("side", ["primal", "dual"])
@pytest.mark.filterwarnings("ignore::exactfr.DataWarning")
@pytest.mark.parametrize("ending", ["json", "dat-s", "cbf"])
def test_the_saved_map_starts_from_the_files_own_variables(tmp_path, side, ending):
    problem, path = thirds(side), tmp_path / f"reduced.{ending}"
    reduction = exactfr.reduce(problem)
    reduction.save(path)
    written = exactfr.load(path)
    answer = getattr(exactfr.solve(written), side)
    lifted = exactfr.VariableMap.load(f"{path}.map.json").lift(answer.point)
    assert answer.status == "strongly_feasible"
    assert_feasible(problem, side, lifted)
    in_model_terms = exactfr.Problem(
        written.cone, written.c, written.A, written.b, model=reduction.problem.model
    )
    assert objective(problem, side, lifted) == objective(in_model_terms, side, answer.point)


@pytest.mark.parametrize("seed", range(5))
def test_a_planted_face_is_found_under_a_congruence(seed):
    generator = random.Random(seed)
    turn = np.eye(4, dtype=int)
    for _ in range(8):
        i, j = generator.sample(range(4), 2)
        turn[i] += generator.choice([-2, 1]) * turn[j]
    members = [np.diag([1, 1, 0, 0]), np.eye(4, dtype=int), np.diag([0, 1, 2, 2])]
    problem = exactfr.Problem([("psd", 4)], np.eye(4), [turn @ m @ turn.T for m in members], [0, 1, 2])
    reduction = exactfr.reduce(problem)
    assert (reduction.problem.cone, len(reduction.problem.b)) == ([("psd", 2)], 1)
    assert_feasible(problem, "primal", reduction.map.lift(reduction.reduced.primal.point))


def test_reducing_both_sides_in_turn_keeps_the_value():
    first = exactfr.reduce(TEXTBOOK / "gap-both-unattained.json", side="dual")
    result = exactfr.solve(exactfr.reduce(first.problem, side="primal").problem)
    assert (result.primal.status, result.dual.status, result.model.value) == (*["strongly_feasible"] * 2, -1)


def test_a_variable_that_changes_only_the_objective_stays():
    problem = exactfr.Problem([("nonneg", 1)], [1], [[1], [1], [2]], [1, 0, 2])
    reduced = exactfr.reduce(problem, side="dual").problem
    assert len(reduced.b) == 2
    assert exactfr.solve(reduced).dual.unbounded


def test_a_certificate_is_used_as_it_is():
    certificate = exactfr.load(TEXTBOOK.parent / "certificates" / "valid" / "gap-3x3.json")
    reduction = pickle.loads(pickle.dumps(exactfr.reduce(certificate, side="dual")))
    assert reduction.original.to_json() == certificate.to_json()
    assert reduction.map.lift(np.array([0.5] * len(reduction.problem.b)))[0] == Fraction(0)


def test_an_irrational_face_gives_a_map_with_a_field(tmp_path):
    exactfr.reduce(TEXTBOOK / "only-point-is-sqrt2.json", side="dual").save(tmp_path / "reduced.json")
    back = exactfr.VariableMap.load(tmp_path / "reduced.json.map.json")
    point = exactfr.solve(tmp_path / "reduced.json").dual.point
    assert back.lift(point) == [exactfr.Algebraic([-2, 0, 1], (1, 2))]
    assert back.to_json()["version"] == 2


def test_refusals():
    with pytest.raises(exactfr.InputError, match="weakly infeasible"):
        exactfr.reduce(TEXTBOOK / "weak-2x2.json", side="dual")
    with pytest.raises(exactfr.InputError, match="order 2"):
        exactfr.reduce(TEXTBOOK / "gap-3x3.json").map.lift(np.eye(3))
    with pytest.raises(exactfr.InputError, match="no point"):
        exactfr.reduce(TEXTBOOK / "gap-3x3.json").map.lift(None)


@pytest.mark.parametrize(
    ("side", "change"),
    [
        ("dual", {"origin": [[9, "1"]]}),
        ("dual", {"origin": [[0, "1"], [0, "2"]]}),
        ("dual", {"size": -1, "origin": [], "directions": []}),
        ("dual", {"side": "primal"}),
        ("primal", {"blocks": [{"into": 0, "columns": []}] * 2}),
        ("primal", {"scale": "one"}),
        ("primal", {"format": "exactfr-problem"}),
    ],
)
def test_a_damaged_map_is_refused(side, change):
    document = exactfr.reduce(TEXTBOOK / "gap-3x3.json", side=side).map.to_json()
    with pytest.raises(exactfr.InputError, match=r"^\$"):
        exactfr.VariableMap(document | change)


def test_the_command_writes_the_problem_the_map_and_the_proof(tmp_path):
    source, target, proof = TEXTBOOK / "gap-3x3.json", tmp_path / "small.dat-s", tmp_path / "face.json"
    run = CliRunner().invoke(
        command, list(map(str, [source, "-o", target, "--certificate", proof, "--json"]))
    )
    assert exactfr.VariableMap.load(json.loads(run.stdout)["map"]).side == "primal"
    assert exactfr.load(target).cone == [("psd", 2)]
    assert exactfr.verify(proof, problem=source).primal.face == [2]
    piped = CliRunner().invoke(command, [str(source)])
    assert exactfr.Problem.from_json(piped.stdout).cone == [("psd", 2)]


def test_saving_warns_of_what_the_format_cannot_hold(tmp_path):
    with pytest.warns(exactfr.DataWarning, match="SDPA's dual"):
        exactfr.reduce(TEXTBOOK / "gap-3x3.json").save(tmp_path / "small.txt", "sdpa")


def test_an_equation_that_is_dependent_only_modulo_a_prime_stays():
    reduced = exactfr.reduce(TEXTBOOK.parent / "reported" / "reduce-not-equivalent.json").problem
    assert exactfr.solve(reduced).primal.value == 1


class ForgetfulSpan(Span):
    def __init__(self, vectors):
        super().__init__(vectors)
        self.independent = self.independent[:-1]


def shifted(program):
    found = eliminate(program)
    return replace(found, lift_dual=lambda z, weight: [q + weight for q in found.lift_dual(z, weight)])


@pytest.mark.parametrize(
    ("side", "name", "fault", "flaw"),
    [
        ("primal", "Span", ForgetfulSpan, "equations differ"),
        ("primal", "short_basis", lambda basis: [{0: ONE}] * len(basis), "onto its face"),
        ("dual", "Span", ForgetfulSpan, "read off its face"),
        ("dual", "eliminate", shifted, "leaves the face"),
        ("dual", "with_right_sides", lambda members, _: members[:1], "direction is missing"),
    ],
)
def test_a_fault_in_the_rewriting_is_caught(monkeypatch, side, name, fault, flaw):
    monkeypatch.setattr(f"exactfr._reformulation.reduce.{name}", fault)
    with pytest.raises(exactfr.UndecidedError, match=f"not equivalent.*{flaw}"):
        exactfr.reduce(thirds(side))
