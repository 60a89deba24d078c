"""coqc on exported files. Most tests compile the soundness development once, and import it."""

import os
import re
import shutil
import subprocess

import pytest
from export_cases import VALID, checked, generated, stored

from exactfr._present.export import export
from exactfr._present.export.argument import RULES

AXIOMS_OF_REALS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
    "Classical_Prop.classic",
}
IMPORTS = """From Coq Require Import Reals QArith List Lra.
Import ListNotations.
Require Import Theory.
Open Scope R_scope.
"""


def coq(document):
    return export(checked(document), "coq").text


def parts(text):
    """The five parts of a file, counted from 1."""
    return re.split(r"^\(\*\* \* \d\. .*\n", text, flags=re.MULTILINE)


def theorems(text):
    return dict(re.findall(r"^Theorem (\w+) : (.*)\.$", parts(text)[5], flags=re.MULTILINE))


def particular(text):
    return "".join(parts(text)[k] for k in (2, 4, 5))


def assumptions_of(names):
    return f"\nDefinition everything := ({', '.join(names)}, I).\nPrint Assumptions everything.\n"


def assert_only_axioms_of_reals(done):
    assert (done.returncode, done.stderr) == (0, "")
    listed = re.findall(r"^\S+", done.stdout.split("Axioms:")[1], flags=re.MULTILINE)
    assert listed
    assert all(
        any(axiom.endswith(f".{name}") or axiom == name for axiom in AXIOMS_OF_REALS) for name in listed
    )


def run_coqc(folder, name, text):
    if not shutil.which("coqc"):
        (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)("coqc is not installed")
    (folder / f"{name}.v").write_text(text)
    return subprocess.run(["coqc", f"{name}.v"], cwd=folder, capture_output=True, text=True, timeout=600)


@pytest.fixture(scope="module")
def whole_file(tmp_path_factory):
    """The folder of an export that was compiled as Theory.v, its text, and what coqc said."""
    document = stored("gap-both-unattained")
    document["problem"]["name"] = 'x *) Axiom bad : False. (* (* " \\ \n\r\0 é \ud800 *'
    document["problem"]["model"] = {"side": "dual", "sign": -1, "offset": "-1/2"}
    folder, text = tmp_path_factory.mktemp("coq"), coq(document)
    return folder, text, run_coqc(folder, "Theory", text + "Fail Check bad." + assumptions_of(theorems(text)))


@pytest.fixture
def with_theory(whole_file):
    return lambda text: run_coqc(whole_file[0], "Case", IMPORTS + text)


def test_a_file_stands_alone_and_a_name_stays_a_comment(whole_file):
    folder, text, done = whole_file
    assert text.isascii()
    assert_only_axioms_of_reals(done)
    assert "classic" not in done.stdout
    assert not list(folder.glob(".*cache"))


def test_coqc_accepts_every_rule_on_every_cone(with_theory):
    texts = [coq(document) for document in [*map(stored, VALID), *generated().values()]]
    modules = "".join(f"Module Case{k}.\n{particular(text)}End Case{k}.\n" for k, text in enumerate(texts))
    assert all(f"({rule} problem" in modules for rule in RULES)
    names = [f"Case{k}.{name}" for k, text in enumerate(texts) for name in theorems(text)]
    assert_only_axioms_of_reals(with_theory(modules + assumptions_of(names)))


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("weak-2x2", "[M 0 0 1 1]", "[M 0 0 1 0]"),  # the dual becomes feasible
        ("weak-2x2", "(data_A0, 0%Q)", "(data_A0, 1%Q)"),  # the primal becomes infeasible
        ("gap-3x3", "[M 0 0 0 1]", "[M 0 0 0 2]"),  # the primal value becomes 2
        ("soc-gap", "(data_A1, 1%Q)", "(data_A1, 2%Q)"),  # the dual value becomes -2
        ("rsoc-unbounded-without-ray", "[V 0 2 1]", "[V 0 2 0]"),  # the objective becomes 0
        ("lp-both-infeasible", "(data_A1, 1%Q)", "(data_A1, 0%Q)"),  # 0 becomes feasible
        ("free-and-zero", "Zero 1", "Free 1"),  # the primal value becomes 0
        ("irrational-sqrt2-enclosed", "M 0 1 1 2]", "M 0 1 1 3]"),  # the value becomes √3
    ],
)
def test_coqc_refuses_data_that_make_a_claim_false(with_theory, name, old, new):
    _, _, data, _, witnesses, claims = parts(coq(stored(name)))
    assert data.count(old) == 1
    done = with_theory(data.replace(old, new) + witnesses + claims)
    assert done.returncode == 1
    assert '"true = true"' in done.stderr


def test_the_definitions_mean_what_a_mathematician_writes(with_theory):
    """The dual of the certificate is [[y, 1], [1, 0]] ⪰ 0. Its infeasibility is also proved by hand."""
    by_hand = """
Lemma form y v : in_cone (cone problem Dual) (image problem Dual y) ->
  0 <= y O * v O * v O + 2 * v O * v 1%nat.
Proof.
  intros H. generalize (proj2 (H O) v). cbv - [Rplus Rmult Rminus Rinv Rle IZR]. rewrite Rinv_1. lra.
Qed.

Goal infeasible problem Dual.
Proof.
  intros (y & _ & H). apply (form y (fun i => match i with O => 1 | _ => - (y O + 1) / 2 end)) in H. lra.
Qed.
"""
    done = with_theory(parts(coq(stored("weak-2x2")))[2] + by_hand)
    assert done.returncode == 0, done.stderr


def test_theorems_state_the_claims_and_no_witness():
    assert theorems(coq(stored("gap-both-unattained"))) == {
        "primal_status": "weakly_feasible problem Primal",
        "primal_value": "value_is problem Primal 0",
        "primal_not_attained": "~ attained problem Primal",
        "dual_status": "weakly_feasible problem Dual",
        "dual_value": "value_is problem Dual (-1)",
        "dual_not_attained": "~ attained problem Dual",
    }
    assert theorems(coq(stored("irrational-sqrt2-enclosed"))) == {
        "dual_status": "strongly_feasible problem Dual",
        "dual_lower_bound": "value_at_least problem Dual (7 / 5)",
        "dual_upper_bound": "value_at_most problem Dual (71 / 50)",
        "dual_attained": "attained problem Dual",
    }


def test_nothing_is_assumed():
    forbidden = r"\b(Admitted|admit|Axiom|Parameter|Conjecture|Checking|bypass_check|native_compute)\b"
    assert not re.search(forbidden, coq(stored("degree-two")))


def test_claims_left_out_are_named_in_the_file():
    assert "(* Not stated here: dual singularity_degree. *)" in coq(stored("degree-two"))
