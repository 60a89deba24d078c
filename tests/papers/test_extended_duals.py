import json
import pickle
from fractions import Fraction
from functools import cache
from pathlib import Path

import pytest
from click.testing import CliRunner

import exactfr
from exactfr import duals
from exactfr._cli.commands.dual import command
from exactfr._cli.main import group

DATA = Path(__file__).parent.parent / "data"
ANSWERS = json.loads((DATA / "textbook" / "answers.json").read_text())
# Between them: all six cones, a field, unattained values, several steps, and both kinds of unboundedness.
CONVERTED = [
    "arrow-unattained",
    "degree-two",
    "free-and-zero",
    "gap-3x3-rotated",
    "inconsistent-equations",
    "lp-implicit-equalities",
    "no-constraints",
    "only-point-is-sqrt2",
    "polyhedral-after-one-step",
    "rsoc-unbounded-without-ray",
    "rsoc-weakly-infeasible",
    "soc-gap",
]


def textbook(name):
    return exactfr.load(DATA / "textbook" / f"{name}.json")


@cache
def solved(name):
    return exactfr.solve(textbook(name))


def feasible_sides(names):
    return [
        (name, side)
        for name in names
        for side in ("primal", "dual")
        if "infeasible" not in ANSWERS[f"{name}.json"][side].get("status", "")
    ]


@pytest.mark.parametrize("variant", duals.VARIANTS)
@pytest.mark.parametrize(
    ("name", "side", "value"), [("degree-two", None, 0), ("gap-3x3", None, 0), ("gap-3x3", "primal", 1)]
)
def test_solved_afresh_it_attains_the_original_value(name, side, value, variant):
    answer = exactfr.solve(
        duals.ExtendedDual(textbook(name), variant, side=side).problem, side="primal"
    ).model
    assert (answer.value, answer.attained) == (value, True)


@pytest.mark.parametrize("variant", duals.VARIANTS)
def test_second_order_tangents_close_the_gap(variant):
    extended = duals.ExtendedDual(textbook("soc-gap"), variant, depth=1)
    answer = exactfr.solve(extended.problem, side="primal").model
    assert (answer.value, answer.attained) == (-1, True)


def test_depth_zero_is_the_ordinary_dual():
    assert exactfr.solve(duals.ExtendedDual(textbook("gap-3x3"), depth=0).problem).model.value == 1


@pytest.mark.parametrize("variant", duals.VARIANTS)
@pytest.mark.parametrize(("name", "side"), feasible_sides(CONVERTED))
def test_a_certificate_converts(name, side, variant):
    original = getattr(solved(name), side)
    answer = duals.ExtendedDual(textbook(name), variant, side=side).convert(solved(name)).model
    if original.unbounded:
        assert answer.status == "infeasible"
    else:
        assert answer.value == original.value
        assert answer.solution is not None


@pytest.mark.parametrize("variant", duals.VARIANTS)
@pytest.mark.parametrize(
    ("name", "side"), [("gap-both-unattained", "dual"), ("longest-chain-soc-psd", "primal")]
)
def test_the_certificates_own_depth_is_enough(name, side, variant):
    original = getattr(solved(name), side)
    extended = duals.ExtendedDual(textbook(name), variant, side=side, depth=len(original.reducing_directions))
    assert extended.convert(solved(name)).model.value == original.value


@pytest.mark.parametrize("variant", duals.VARIANTS)
@pytest.mark.parametrize("members", [[[0, 0]], [[1, 0], [1, 0]], [[1, -1], [0, 1], [1, 0]]])
def test_unboundedness_converts_where_the_other_sides_equations_have_no_solution(members, variant):
    problem = exactfr.Problem([("nonneg", 2)], [0, 1], members, [0] * (len(members) - 1) + [1])
    converted = duals.ExtendedDual(problem, variant, depth=2).convert(exactfr.solve(problem))
    assert converted.model.status == "infeasible"


@pytest.mark.parametrize("side", ["primal", "dual"])
def test_bounds_and_the_model_carry_over(side):
    document = json.loads((DATA / "certificates" / "valid" / "irrational-sqrt2-enclosed.json").read_text())
    document["problem"]["model"] = {"side": side, "sign": -1, "offset": "5"}
    original = exactfr.verify(document)
    if side not in document:
        with pytest.raises(exactfr.InputError, match="says nothing"):
            duals.ExtendedDual(original).convert(original)
    else:
        assert duals.ExtendedDual(original).convert(original).model.bounds == original.model.bounds


@pytest.mark.parametrize("variant", duals.VARIANTS)
def test_levels_end_in_a_solution_of_the_form_4_26(variant):
    extended = pickle.loads(pickle.dumps(duals.ExtendedDual(textbook("degree-two"), variant)))
    levels = extended.levels(extended.convert(solved("degree-two")).primal.solution)
    (u,), (v,) = levels[-1]
    y = [[a + b for a, b in zip(*rows)] for rows in zip(u, v)]
    assert len(levels) == 4
    assert (y[0][0], y[0][1], y[0][2]) == (0, Fraction(1, 2), -y[1][1] / 2)


def test_the_variants_differ():
    problems = [duals.ExtendedDual(textbook("degree-two"), variant).problem for variant in duals.VARIANTS]
    assert all(left != right for k, left in enumerate(problems) for right in problems[:k])
    assert problems[-1].cone == [("psd", 6)] * 3 + [("psd", 3)]


def test_depth_counts_a_constant_term_that_lies_in_the_range():
    # n(n + 1)/2 - m - 1 is 0 here, but the ordinary dual is infeasible.
    problem = exactfr.Problem([("psd", 2)], None, [[[1, 0], [0, 0]], [[0, 1], [1, 0]]], [0, 1])
    extended = duals.ExtendedDual(problem)
    assert extended.depth == 1
    assert exactfr.solve(extended.problem, side="primal").model.value == 0


def test_decomposition_is_that_of_4_25():
    y1, y2 = [[0, 0, 0], [0, 0, 0], [0, 0, 1]], [[0, 0, -1], [0, 2, 0], [-1, 0, 0]]
    first, second = duals.decompose([("psd", 3)], [y1, y2])
    assert first == ([y1], [[[0] * 3] * 3])
    assert second == ([[[0, 0, 0], [0, 2, 0], [0, 0, 0]]], [[[0, 0, -1], [0, 0, 0], [-1, 0, 0]]])
    with pytest.raises(exactfr.InputError, match="step 0, block 0"):
        duals.decompose([("psd", 3)], [y2, y1])


def test_decomposition_of_vectors():
    _, second = duals.decompose([("nonneg", 2), ("soc", 3)], [[[0, 1], [1, 1, 0]], [[2, -3], [0, -2, 7]]])
    assert second == ([[2, 0], [1, -1, 0]], [[0, -3], [-1, -1, 7]])


@pytest.mark.parametrize(
    ("name", "side"), [("degree-two", "dual"), ("soc-gap", "primal"), ("soc-gap", "dual")]
)
def test_the_reducing_pair_has_value_zero_until_the_face_is_minimal(name, side):
    steps = getattr(solved(name), side).reducing_directions
    answers = [
        exactfr.solve(duals.reducing_pair(textbook(name), steps[:k], side=side), side=side).model
        for k in range(len(steps) + 1)
    ]
    assert [answer.value for answer in answers[:-1]] == [0] * len(steps)
    assert answers[-1].unbounded or answers[-1].value > 0


@pytest.mark.parametrize(("name", "side"), feasible_sides(["degree-two", "soc-gap", "free-and-zero"]))
def test_the_representation_of_the_minimal_cone(name, side):
    face = getattr(solved(name), side).face
    system = duals.minimal_cone(textbook(name), side=side)
    assert exactfr.solve(system, side="primal", status_only=True).primal.face[: len(face)] == face


def test_refusals():
    problem = textbook("degree-two")
    for call, cause in [
        (lambda: duals.ExtendedDual(problem, "corollary-4"), "not one of"),
        (lambda: duals.ExtendedDual(problem, depth=-1), "depth"),
        (lambda: duals.ExtendedDual(problem, side="both"), "side"),
        (lambda: duals.ExtendedDual(problem, depth=10**9), "past the limit"),
        (lambda: duals.ExtendedDual(problem, depth=1).convert(solved("degree-two")), "depth of 2"),
        (lambda: duals.ExtendedDual(textbook("weak-2x2")).convert(solved("weak-2x2")), "is infeasible"),
        (lambda: duals.ExtendedDual(problem).convert(exactfr.solve(problem, status_only=True)), "no bound"),
        (lambda: duals.reducing_pair(problem, [[[1, 0, 0], [0, 0, 0], [0, 0, 0]]]), "not orthogonal"),
    ]:
        with pytest.raises(exactfr.InputError, match=cause):
            call()
    with pytest.raises(exactfr.InvalidCertificateError, match="another problem"):
        duals.ExtendedDual(problem).convert(solved("soc-gap"))


@pytest.mark.parametrize("output", ["dual.json", "dual.cbf"])
def test_the_command_writes_the_problem_and_its_solution(tmp_path, output):
    source, target, solution = (
        DATA / "textbook" / "gap-3x3.json",
        tmp_path / output,
        tmp_path / "solution.json",
    )
    options = ["--variant", "corollary-1", "-o", target, "--solution", solution, "--json"]
    run = CliRunner().invoke(command, list(map(str, [source, *options])))
    assert json.loads(run.stdout)["depth"] == 3
    assert exactfr.verify(solution, problem=target).model.value == 0


def test_the_command_names_the_side_as_the_file_does(tmp_path):
    source = tmp_path / "gap.dat-s"
    source.write_text("1\n1\n2\n1\n0 1 1 2 1\n1 1 1 1 1\n1 1 2 2 1\n")
    run = CliRunner().invoke(command, [str(source), "--solution", str(tmp_path / "solution.json")])
    assert "of the dual side (SDPA's primal)" in run.stderr
    assert run.stderr.endswith("solution.json: feasible, value 1, attained\n")


@pytest.mark.parametrize(
    "options",
    [["--minimal-cone", "--depth", "1"], ["--solution", "-"], ["-o", "x.json", "--solution", "x.json"]],
)
def test_the_command_refuses_options_that_clash(options):
    assert CliRunner().invoke(group, ["dual", "unread.json", *options, "--json"]).stdout.count('"usage"') == 1


def test_the_default_depth_leaves_no_gap_when_a_prime_hides_the_rank():
    extended = duals.ExtendedDual(DATA / "reported" / "dual-has-gap.json", side="primal")
    assert exactfr.solve(extended.problem, side="primal").model.value == 1
