"""The installed csdpcert, asked by Coq and as Coq asks."""

import os
import subprocess
import sys
from io import BytesIO
from pathlib import Path

import pytest
from coq_runs import need_coq, run_coqc
from flint import fmpq

from exactfr._psatz import answering
from exactfr._psatz.answering import NO_PROOF, answer
from exactfr._psatz.install import write_files
from exactfr._psatz.marshal import OcamlBlock, marshalled, read_value
from exactfr._psatz.request import request_from

# What Coq 8.16.1 sent first for `psatz R` on x <> 0 -> y = 2/3 -> x*x*y > 0. It takes 2/3 for a variable.
FROM_COQ = bytes.fromhex(
    "8495a6be00000058000000260000006d0000006aa0a0357265616c5f6e6f6e6c696e6561725f70726f7665729000ffa0a0b2"
    "a140b290a09140404090a04040914090a0404043a0a0b290a09140404090a0404042a0a0a140b290a090404040b290a09140"
    "404090a040404040"
)
MANUAL = Path(__file__).parents[2] / "docs" / "tasks" / "psatz.md"
IMPORTS = 'Local Set Warnings "-deprecated-from-Coq".\n'
IMPORTS += "From Coq Require Import Reals QArith ZArith Psatz.\n"
LONG = 10**25 + 7
PROVABLE = {
    "R": [
        ("x y", "x^4 + y^4 >= x^3*y + x*y^3", "xsos_R Lra.rchecker"),
        ("x y", "0 <= x -> 0 < y -> 2 * x * y <= x * x * x + y * y * x + x * / 3 + 2 * y * x", "psatz R"),
        ("u x v y", "u > v -> x <> 0 -> 3 * y = 2 -> x * x * y > 0", "psatz R 1"),
        ("x y", f"x * x + y * y = {LONG} -> x * y <= {LONG} * / 2", "xpsatz_R 4 Lra.rchecker"),
    ],
    "Q": [("x y", "x * x + y * y <= 1 # 2 -> x + y == 1 -> x * y == 1 # 4", "psatz Q 2")],
    "Z": [
        ("x y", "0 < x -> 0 < y -> x + y <= x * y + 1", "psatz Z 2"),
        ("x y z", f"3 * z = x + y -> 9 * {LONG} * z * z >= 4 * {LONG} * x * y", "psatz Z"),
    ],
}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("a folder's name")
    write_files(folder, 60)
    return folder


def question(*constraints):
    rest = 0
    for constraint in reversed(constraints):
        rest = OcamlBlock(0, [constraint, rest])
    return marshalled(OcamlBlock(0, [OcamlBlock(0, [b"real_nonlinear_prover", OcamlBlock(0, [2])]), rest]))


def minus_one(relation):
    return OcamlBlock(0, [OcamlBlock(0, [OcamlBlock(0, [OcamlBlock(1, [0]), 0])]), relation])


def test_coq_accepts_proofs_over_r_q_and_z_on_a_machine_without_csdp(installed, tmp_path):
    compiler = Path(need_coq()[0])
    (tmp_path / compiler.name).symlink_to(compiler)
    (tmp_path / "random.py").write_text("raise SystemExit('a file of the project was imported')")
    goals = [
        f"Goal forall {names} : {ring}, ({statement})%{ring}.\nProof. intros. {tactic}. Qed.\n"
        for ring, cases in PROVABLE.items()
        for names, statement, tactic in cases
    ]
    false = "Goal forall x : R, (x * x >= x)%R.\nProof. intros. Fail psatz R 2. Abort.\n"
    example = MANUAL.read_text(encoding="utf-8").split("```coq")[1].split("```")[0]
    text = IMPORTS + "".join(goals) + false + example
    done = run_coqc(tmp_path, "Case", text, PATH=f"{installed}:{tmp_path}")
    assert (done.returncode, done.stdout, done.stderr) == (0, "", "")


def test_a_request_is_read_as_coq_means_it():
    request = request_from(read_value(BytesIO(FROM_COQ)))
    assert request.prover == "real_nonlinear_prover"
    terms = [
        ({(q, *sorted(e.items())) for q, e in terms}, relation) for terms, relation in request.constraints
    ]
    assert terms == [
        ({(fmpq(-1), (1, 2), (2, 1))}, ">="),
        ({(fmpq(-1), (1, 1))}, ">"),
        ({(fmpq(1), (2, 1)), (fmpq(-1), (3, 1))}, "="),
    ]


@pytest.mark.parametrize(("relation", "is_refuted"), [(0, True), (1, False), (2, True), (3, True)])
def test_a_constant_is_refuted_under_each_relation_that_it_breaks(relation, is_refuted):
    assert (answer(BytesIO(question(minus_one(relation))), 60) != NO_PROOF) == is_refuted


@pytest.mark.parametrize(
    "data",
    [question(), b"", FROM_COQ[:-1], marshalled(3), question(minus_one(4)), question(OcamlBlock(0, [1, 0]))],
)
def test_nothing_to_refute_and_bad_input_get_no_proof(data):
    assert answer(BytesIO(data), 60) == NO_PROOF


def stall(*_):
    while True:
        pass


def abort(*_):
    os._exit(9)


@pytest.mark.parametrize("search", [stall, abort, int])
def test_a_search_that_stalls_dies_or_raises_gets_no_proof(search, monkeypatch):
    monkeypatch.setattr(answering, "proofs", search)
    assert answer(BytesIO(FROM_COQ), 0.2) == NO_PROOF


def test_a_reply_longer_than_a_pipe_can_be_read_after_the_exit():
    script = (
        "import os; from exactfr._psatz.answering import deliver; deliver(b'x' * 3_000_000, 1); os._exit(0)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        assert child.wait(timeout=60) == 0
        assert child.stdout.read() == b"x" * 3_000_000
