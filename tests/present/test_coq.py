"""coqc on exported files. Most load the library, which is built once."""

import re
from itertools import product

import pytest
from coq_runs import need_coq, run_coqc
from export_cases import DATA, VALID, checked, generated, planted, stored, with_model
from flint import fmpq
from irrational_cases import CUBIC, OF_DEGREE_12, irrational, scaled, with_value
from shell import run_here

from exactfr._algebra.radicals import cosine, multiplied, raised, summed
from exactfr._present.export import exported as export
from exactfr._present.export.argument import RULES

AXIOMS_OF_REALS = {
    "ClassicalDedekindReals.sig_forall_dec",
    "ClassicalDedekindReals.sig_not_dec",
    "FunctionalExtensionality.functional_extensionality_dep",
    "Classical_Prop.classic",
}
ROOT_2, ROOT_3, ROOT_5 = (raised(fmpq(n), fmpq(1, 2)) for n in (2, 3, 5))
WRITTEN = [
    (2 * ROOT_2, "2 * sqrt 2"),
    (-ROOT_2 / 2, "- sqrt 2 / 2"),
    ((1 + ROOT_5) / 4, "(1 + sqrt 5) / 4"),
    (ROOT_3 * (2**89 - 1) - 3, f"-3 + {2**89 - 1} * sqrt 3"),
    (summed(ROOT_2, -ROOT_3), "sqrt 2 - sqrt 3"),
    (multiplied(1 + ROOT_2, 2 + ROOT_3), "2 + 2 * sqrt 2 + sqrt 3 + sqrt 6"),
    (cosine(fmpq(1, 32)), "sqrt (2 + sqrt (2 + sqrt 2)) / 2"),
    (cosine(fmpq(1, 15)), "(1 + sqrt 5 + sqrt (30 - 6 * sqrt 5)) / 8"),
    (cosine(fmpq(3, 7)), "root_in (fun x => 8 * x ^ 3 + 4 * x ^ 2 - 4 * x - 1) (-10 / 10) (-9 / 10)"),
]
# Changes to the problem that make a claim false.
FALSIFIED = [
    (stored("weak-2x2"), "[M 0 0 1 1]", "[M 0 0 1 0]"),  # the dual becomes feasible
    (stored("weak-2x2"), "(data_A0, 0%Q)", "(data_A0, 1%Q)"),  # the primal becomes infeasible
    (stored("gap-3x3"), "[M 0 0 0 1]", "[M 0 0 0 2]"),  # the primal value becomes 2
    (stored("soc-gap"), "(data_A1, 1%Q)", "(data_A1, 2%Q)"),  # the dual value becomes -2
    (stored("rsoc-unbounded-without-ray"), "[V 0 2 1]", "[V 0 2 0]"),  # the objective becomes 0
    (stored("lp-both-infeasible"), "(data_A1, 1%Q)", "(data_A1, 0%Q)"),  # 0 becomes feasible
    (stored("free-and-zero"), "Zero 1", "Free 1"),  # the primal value becomes 0
    (stored("irrational-sqrt2-enclosed"), "M 0 1 1 2]", "M 0 1 1 3]"),  # the value becomes √3
    (with_model(stored("free-and-zero"), "primal", 1, "5"), "model_offset := 5", "model_offset := 4"),
    (with_model(stored("free-and-zero"), "dual", -1, "0"), "negated := true", "negated := false"),
    (stored("irrational-sqrt2"), "M 0 1 1 2]", "M 0 1 1 3]"),  # the value becomes √3
    (stored("no-small-point"), "(1 # 100)", "(1 # 99)"),  # a point of trace 99.02 becomes feasible
    (stored("no-small-optimum"), "M 0 0 1 1]", "M 0 0 1 0]"),  # 0 becomes optimal
]

# Changes to a whole file, after which a number is not the one that it stands for.
MISTAKEN = [
    (stored("irrational-sqrt2"), "(Alg [0; 1] 1)", "(Alg [0; -1] 1)"),  # the other square root
    (stored("irrational-sqrt2"), "Dual (sqrt 2)", "Dual (sqrt 3)"),
    (stored("data-in-a-field"), "MR 0 0 0 (sqrt 2)", "MR 0 0 0 (- sqrt 2)"),
    (stored("answer-in-a-larger-field"), "(Ball (", "(Ball (-"),  # the conjugate field
    (with_value(CUBIC), "(11 # 10) (12 # 10)", "(12 # 10) (13 # 10)"),  # an interval without the root
    (with_value(OF_DEGREE_12), "Dual (root_in (fun x => x ^ 12 ", "Dual (root_in (fun x => x ^ 13 "),
    (stored("no-small-point"), "far 100", "far 101"),
]


def coq(document, library=True):
    return export(checked(document), "coq", library=library).text


def parts(text):
    """The five parts of a file, counted from 1."""
    return re.split(r"^\(\*\* \* \d\. .*\n", text, flags=re.MULTILINE)


def theorems(text):
    return dict(re.findall(r"^Theorem (\w+) : (.*)\.$", parts(text)[5], flags=re.MULTILINE))


def particular(text):
    return "".join(parts(text)[k] for k in (2, 4, 5))


def assumptions_of(names):
    return f"\nDefinition everything := ({', '.join(names)}, I).\nPrint Assumptions everything.\n"


def in_modules(documents):
    """Their exports as one text, which prints what their theorems assume."""
    texts = list(map(coq, documents))
    modules = "".join(f"Module Case{k}.\n{particular(text)}End Case{k}.\n" for k, text in enumerate(texts))
    return modules + assumptions_of(
        f"Case{k}.{name}" for k, text in enumerate(texts) for name in theorems(text)
    )


def assert_only_axioms_of_reals(done):
    assert (done.returncode, done.stderr) == (0, "")
    listed = re.findall(r"^\S+", done.stdout.split("Axioms:")[1], flags=re.MULTILINE)
    assert listed
    assert all(
        any(axiom.endswith(f".{name}") or axiom == name for axiom in AXIOMS_OF_REALS) for name in listed
    )


@pytest.fixture(scope="module")
def library(tmp_path_factory):
    need_coq()
    folder = tmp_path_factory.mktemp("coq")
    done = run_here("install-coq", folder)
    assert (done.code, done.err) == (0, "")
    assert "accepts a proof from exactfr" in done.out
    return folder / "Exactfr"


@pytest.fixture
def with_library(library, tmp_path):
    """Compiles a text after what an export loads."""
    definitions = parts(coq(stored("weak-2x2")))[1]
    soundness = "".join(parts(coq(stored(name)))[3] for name in ("weak-2x2", "irrational-sqrt2"))
    return lambda text, *options: run_coqc(
        tmp_path, "Case", definitions + soundness + text, "-Q", str(library), "Exactfr", *options
    )


def test_a_file_stands_alone_and_a_name_stays_a_comment(tmp_path):
    document = with_model(stored("gap-both-unattained"), "dual", -1, "-1/2")
    document["problem"]["name"] = 'x *) Axiom bad : False. (* (* " \\ \n\r\0 é \ud800 *'
    text = coq(document, library=False)
    done = run_coqc(tmp_path, "Alone", text + "Fail Check bad." + assumptions_of(theorems(text)))
    assert text.isascii()
    assert_only_axioms_of_reals(done)
    assert "classic" not in done.stdout
    assert not list(tmp_path.glob(".*cache"))
    assert particular(text) == particular(coq(document))


def test_coqc_accepts_every_rule_on_every_cone_and_every_kind_of_model(with_library):
    documents = [*map(stored, VALID), *generated().values()]
    for side, sign in product(("primal", "dual"), (1, -1)):
        documents += [with_model(each, side, sign, "-7/3") for each in (stored("gap-3x3"), planted(0))]
    modules = in_modules(documents)
    assert all(f"({rule} problem" in modules for rule in RULES)
    assert_only_axioms_of_reals(with_library(modules))


def test_coqc_accepts_every_rule_in_a_field_and_every_way_to_write_a_number(with_library):
    modules = in_modules([*irrational().values(), *(with_value(number) for number, _ in WRITTEN)])
    assert all(f"({rule} the_data" in modules for rule in RULES)
    assert_only_axioms_of_reals(with_library(modules))


def test_a_file_in_a_field_stands_alone(tmp_path):
    text = coq(scaled(with_model(stored("gap-3x3"), "primal", -1, "0"), CUBIC), library=False)
    assert_only_axioms_of_reals(run_coqc(tmp_path, "Alone", text + assumptions_of(theorems(text))))
    assert not list(tmp_path.glob(".*cache"))


def test_a_file_of_an_earlier_release_loads_todays_library(library, tmp_path):
    text = (DATA / "frozen" / "version-1" / "coq" / "WithLibrary.v").read_text()
    # Rocq 9 has a notice about that file's own first line, and its own notations.
    quiet = "-deprecated-from-Coq,-notation-for-abbreviation"
    done = run_coqc(tmp_path, "Earlier", text, "-w", quiet, "-Q", str(library), "Exactfr")
    assert (done.returncode, done.stderr) == (0, "")


@pytest.mark.parametrize(("number", "text"), WRITTEN)
def test_a_value_is_written_in_square_roots_or_as_a_root(number, text):
    assert theorems(coq(with_value(number)))["dual_value"] == f"value_is problem Dual ({text})"


def test_irrational_data_are_shown_as_they_were_posed():
    assert "MR 0 0 0 (sqrt 2)" in parts(coq(stored("answer-in-a-larger-field")))[2]
    text = coq(with_value(CUBIC * CUBIC - 1))
    assert "Definition alpha : R := root_in (fun x => 2 * x ^ 3 - 3) (11 / 10) (12 / 10)." in text
    assert "[VR 0 0 (-1 + alpha ^ 2)]" in text
    assert theorems(text)["only_root_0"] == "has_one_root (fun x => 2 * x ^ 3 - 3) (11 / 10) (12 / 10)"


def test_a_rational_proof_beside_a_field_is_written_as_without_it():
    assert coq(stored("gap-3x3") | {"field": stored("irrational-sqrt2")["field"]}) == coq(stored("gap-3x3"))


def test_sizes_are_stated_and_no_status_is():
    assert theorems(coq(with_model(stored("no-small-point"), "dual", -1, "3"))) == {
        "model_no_point_below": "no_point_below problem Dual 100",
        "dual_no_point_below": "no_point_below problem Dual 100",
    }
    assert theorems(coq(stored("no-small-primal-optimum"))) == {
        "primal_no_optimum_below": "no_optimum_below problem Primal 190"
    }


def test_coqc_refuses_a_number_that_is_not_the_one_stated(with_library, tmp_path):
    for k, (document, old, new) in enumerate(MISTAKEN):
        text = particular(coq(document))
        assert old in text
        (tmp_path / f"Right{k}.v").write_text(text)
        (tmp_path / f"Wrong{k}.v").write_text(text.replace(old, new))
    loads = [
        f"Module Case{k}. Fail Load Wrong{k}. Load Right{k}. End Case{k}.\n" for k in range(len(MISTAKEN))
    ]
    done = with_library("".join(loads))
    assert done.returncode == 0, done.stderr


def test_a_long_block_draws_no_warning(with_library):
    data = {"cone": [{"type": "nonneg", "size": 5001}], "c": {"sparse": []}, "A": [], "b": []}
    document = {
        "format": "exactfr-certificate",
        "version": 1,
        "problem": {"format": "exactfr-problem", "version": 1} | data,
        "primal": {"claim": {"status": "feasible"}, "witness": {"point": {"sparse": [[0, 5000, 1]]}}},
    }
    done = with_library(particular(coq(document)))
    assert (done.returncode, done.stderr) == (0, "")


def test_coqc_refuses_data_that_make_a_claim_false(with_library, tmp_path):
    for k, (document, old, new) in enumerate(FALSIFIED):
        _, _, data, _, witnesses, claims = parts(coq(document))
        assert data.count(old) == 1
        (tmp_path / f"False{k}.v").write_text(data.replace(old, new) + witnesses + claims)
    done = with_library("".join(f"Fail Load False{k}.\n" for k in range(len(FALSIFIED))), "-test-mode")
    assert done.returncode == 0, done.stderr
    assert done.stdout.count('"true = true"') == len(FALSIFIED)


def test_the_definitions_mean_what_a_mathematician_writes(with_library):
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
    done = with_library(parts(coq(stored("weak-2x2")))[2] + by_hand)
    assert (done.returncode, done.stderr) == (0, "")


def test_an_irrational_value_bounds_the_objective_that_was_stated(with_library):
    """The model minimises 3 - y with y² ≤ 2."""
    by_hand = """
Goal forall y, feasible_point problem Dual y -> y O <= sqrt 2.
Proof.
  intros y H%(proj1 model_value). revert H. cbv - [Rplus Rmult Rminus Ropp Rinv Rle Rlt IZR sqrt]. lra.
Qed.
"""
    done = with_library(particular(coq(with_model(stored("irrational-sqrt2"), "dual", -1, "3"))) + by_hand)
    assert done.returncode == 0, done.stderr


def test_the_size_of_a_matrix_is_its_trace(with_library):
    """The slack is [[y, 1], [1, 1/100]]."""
    by_hand = """
Goal forall y, feasible_point problem Dual y -> 100 <= y O + 1 / 100.
Proof. intros y H%dual_no_point_below. revert H. cbv - [Rplus Rmult Rminus Ropp Rinv Rle IZR]. lra. Qed.
"""
    done = with_library(particular(coq(stored("no-small-point"))) + by_hand)
    assert done.returncode == 0, done.stderr


def test_the_model_comes_first_with_its_own_sign_and_offset():
    stated = theorems(coq(with_model(stored("irrational-sqrt2-enclosed"), "dual", -1, "3")))
    assert list(stated.items())[:4] == [
        ("model_status", "strongly_feasible problem Dual"),
        ("model_upper_bound", "model_value_at_most model (8 / 5)"),
        ("model_lower_bound", "model_value_at_least model (79 / 50)"),
        ("model_attained", "attained problem Dual"),
    ]
    assert dict(list(stated.items())[4:]) == theorems(coq(stored("irrational-sqrt2-enclosed")))
    exact = theorems(coq(with_model(stored("gap-both-unattained"), "dual", -1, "-3")))
    assert exact["model_value"] == "model_value_is model (-2)"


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
    for name in ("degree-two", "data-in-a-field"):
        assert not re.search(forbidden, coq(stored(name), library=False))


def test_claims_left_out_are_named_in_the_file():
    assert "(* Not stated here: dual singularity_degree. *)" in coq(stored("degree-two"))
