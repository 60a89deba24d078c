import json
import subprocess
import sys
from fractions import Fraction
from random import Random

import pytest
from oracle_cases import DATA, combined, dual_cone, flat, in_cone, inner, slack
from planted_sequences import certificate

import exactfr
from exactfr import InputError

VALID = DATA / "certificates" / "valid"
TINY = Fraction(1, 10**100)


def unit(kind, size):
    if kind == "psd":
        return [[int(i == j) for j in range(size)] for i in range(size)]
    return [int(i < {"nonneg": size, "soc": 1, "rsoc": 2}.get(kind, 0)) for i in range(size)]


def assert_as_promised(sample, witness):
    """The promise, tested from the data alone."""
    problem, point, epsilon = sample.result.problem, sample.point, sample.epsilon
    if sample.side == "primal":
        assert [inner(member, point) for member in problem.A] == problem.b
        cone, image, sign, value = problem.cone, point, 1, inner(problem.c, point)
    else:
        cone, image, sign = dual_cone(problem.cone), slack(problem, point), -1
        value = inner([problem.b], [point])
    if "point" not in witness:
        image = combined([1, epsilon], [image, [unit(*block) for block in cone]])
    elif "ray" in witness:
        assert sign * value <= -1 / epsilon
    else:
        assert 0 <= sign * (value - getattr(sample.result, sample.side).value) <= epsilon
    assert in_cone(cone, image)


def sides_with_a_sequence():
    for path in sorted(VALID.glob("*.json")):
        document = json.loads(path.read_text(encoding="utf-8"))
        for side in sorted(document.keys() & {"primal", "dual"}):
            claim, witness = document[side]["claim"], document[side]["witness"]
            if "value" in claim or "unbounded" in claim or claim.get("status") == "weakly_infeasible":
                yield pytest.param(path, side, witness, id=f"{path.stem}-{side}")


@pytest.mark.parametrize(("path", "side", "witness"), list(sides_with_a_sequence()))
def test_certificates_by_other_writers(path, side, witness):
    for epsilon in (1000, Fraction(2, 7), TINY):
        assert_as_promised(exactfr.approach(path, epsilon, side=side), witness)


@pytest.mark.parametrize("side", ["primal", "dual"])
@pytest.mark.parametrize("kind", ["value", "unbounded", "feasibility"])
@pytest.mark.parametrize("irrational", [False, True])
def test_long_chains_through_all_six_cones(side, kind, irrational):
    for seed in range(2 if irrational else 8):
        document = certificate(Random(f"{side} {kind} {seed}"), side, kind, irrational)
        sample = exactfr.approach(document, Fraction(3, 1000), side=side)
        assert_as_promised(sample, document[side]["witness"])


@pytest.mark.parametrize(
    "name",
    [
        "textbook/gap-both-unattained",
        "textbook/arrow-unattained",
        "planted/mixture-01",
        "planted/mixture-07",
        "planted/staircase-05-infeasible",
    ],
)
def test_the_solvers_certificates(name):
    result = exactfr.solve(DATA / f"{name}.json")
    for side in ("primal", "dual"):
        assert_as_promised(exactfr.approach(result, TINY, side=side), result.to_json()[side]["witness"])


def test_numbers_are_no_longer_than_the_problem_forces():
    """[[y, 1], [1, 0]] + ε·I needs y of about 1/ε."""
    problem = exactfr.Problem([("psd", 2)], c=[[0, 1], [1, 0]], A=[[[-1, 0], [0, 0]]], b=[0])
    (y,) = exactfr.approach(exactfr.solve(problem), TINY, side="dual").point
    assert 1 / TINY <= y <= 3 / TINY and y % 10**100 == 0
    for side in ("primal", "dual"):
        sample = exactfr.approach(VALID / "gap-both-unattained.json", TINY, side=side)
        assert all(abs(q) < 1000 / TINY and q.denominator < 1000 / TINY for q in flat(sample.image))


def test_samples_are_stored_and_checked():
    first = exactfr.approach(VALID / "weak-2x2.json", "1e-7", side="dual")
    document = exactfr.approach(first.result, "1e-9", side="dual").result.to_json()
    assert [s.epsilon for s in exactfr.verify(document).dual.samples[-2:]] == [
        Fraction(f"1e-{k}") for k in (7, 9)
    ]
    assert exactfr.approach(document, "1e-9", side="dual").result.to_json() == document
    document["dual"]["witness"]["samples"][-1]["epsilon"] = "1e-10"
    with pytest.raises(exactfr.InvalidCertificateError, match="samples"):
        exactfr.verify(document)


def test_a_stored_sample_serves_where_no_chain_does():
    document = exactfr.approach(VALID / "weak-2x2.json", "1e-7", side="dual").result.to_json()
    witness = document["dual"]["witness"]
    document["dual"]["claim"] = {"status": "infeasible"}
    del witness["limit"], witness["recession"]
    witness["samples"] = witness["samples"][-1:]
    assert_as_promised(exactfr.approach(document, "1e-5", side="dual"), witness)
    with pytest.raises(InputError, match="nothing to approach"):
        exactfr.approach(document, "1e-8", side="dual")


def test_an_enclosure_serves_down_to_its_width():
    path = VALID / "irrational-sqrt2-enclosed.json"
    root = exactfr.Algebraic([-2, 0, 1], (1, 2))
    assert 0 < root - exactfr.approach(path, "2e-2").value <= Fraction(1, 50)
    with pytest.raises(InputError, match=r"only to within 0.02: solve again with more digits"):
        exactfr.approach(path, TINY)


def test_a_limit_that_is_feasible_serves_at_its_own_distance():
    problem = exactfr.Problem([("nonneg", 1)], c=[1]).to_json()
    proof = {"claim": {"bounds": [0, 1]}, "witness": {"point": [[5]], "limit": [[1]], "bound": []}}
    document = {"format": "exactfr-certificate", "version": 1, "problem": problem, "primal": proof}
    assert exactfr.approach(document, 1).point == [[1]]


@pytest.mark.parametrize(
    ("name", "side", "epsilon", "reason"),
    [
        ("weak-2x2", "dual", 0, "must be positive"),
        ("weak-2x2", "dual", -1, "must be positive"),
        ("lp-both-infeasible", "dual", 1, "nothing to approach"),
        ("irrational-sqrt2", "primal", 1, "says nothing of the primal side"),
    ],
)
def test_it_says_why_it_cannot(name, side, epsilon, reason):
    with pytest.raises(InputError, match=reason):
        exactfr.approach(VALID / f"{name}.json", epsilon, side=side)


def test_a_status_alone_has_no_value_to_approach():
    with pytest.raises(InputError, match="no bound"):
        exactfr.approach(exactfr.solve(DATA / "textbook/gap-3x3.json", status_only=True), 1)


def test_multipliers_obey_the_limit_on_digits():
    with pytest.raises(exactfr.LimitError, match="multiplier of recession step"):
        exactfr.approach(VALID / "weak-two-directions.json", TINY, limits=exactfr.Limits(digits=150))


def test_the_command_needs_no_oracle(tmp_path):
    output = tmp_path / "near.json"
    words = ["approach", VALID / "gap-both-unattained.json", "--epsilon", "1e-100", "-o", output]
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "exactfr", *words], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert "exactfr._kernel.rules" in done.stderr
    assert not any(name in done.stderr for name in ("_oracle.guided", "_oracle.symbolic", "_oracle.simplex"))
    assert exactfr.verify(output).primal.samples[-1].epsilon == TINY
