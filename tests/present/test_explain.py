import json
import re
import shutil
import subprocess
from fractions import Fraction
from pathlib import Path

import pytest
from click.testing import CliRunner

import exactfr
from exactfr._cli.main import group

CERTIFICATES = Path(__file__).parents[1] / "data" / "certificates"
VALID = sorted((CERTIFICATES / "valid").glob("*.json"))
AWKWARD = "a`$b$ <script>x</script> \\input{f} *c* [l](u) %#&_^~ é∞\n# Proved\x1b[2J"


def told(name, *arguments, **options):
    return exactfr.explain(CERTIFICATES / "valid" / f"{name}.json", *arguments, **options)


def prose(text):
    return " ".join(text.split())


def named(name):
    document = json.loads((CERTIFICATES / "valid" / "weak-2x2.json").read_text())
    document["problem"]["name"] = name
    return document


def staircase_problem(order):
    """x[k, k] = -2·x[k - 1, last], down a chain from x[0, 0] = 0; the last equation cannot be met."""
    last = order - 1
    members = [{"sparse": [[0, k, k, 1]] + [[0, k - 1, last, 1]] * (k > 0)} for k in range(last)]
    return exactfr.Problem([("psd", order)], A=members, b=[0] * (last - 1) + [-1])


@pytest.mark.parametrize("path", VALID, ids=lambda path: path.stem)
def test_every_witness_has_its_section_and_every_status_is_stated(path):
    document, text = json.loads(path.read_text()), prose(exactfr.explain(path))
    sides = {name: document[name] for name in ("primal", "dual") if name in document}
    for key, heading in {
        "reduction": "Facial reduction",
        "farkas": "No point is feasible",
        "bound": "A bound on the value",
        "unattained": "The value is not attained",
        "ray": "The objective is unbounded",
    }.items():
        assert text.count(f"{heading} ~") == sum(key in side["witness"] for side in sides.values())
    for name, side in sides.items():
        if status := side["claim"].get("status"):
            assert f"The {name} problem is {status.replace('_', ' ')}" in text
    assert not set("${}\\") & set(text.replace("{0}", ""))


def test_the_numbers_of_the_argument_are_those_of_the_witnesses():
    assert "But ⟨Z, s⟩ = ⟨c, Z⟩ = -2. So there is none." in prose(told("weak-two-directions"))
    text = prose(told("gap-both-unattained"))
    assert "Hence ⟨c, x⟩ ≥ ⟨b, y⟩ = 0." in text
    assert "Hence ⟨b, y⟩ ≤ ⟨c, Z⟩ = -1." in text
    assert "The duality gap is 1." in text


def test_a_least_size_is_argued_and_never_called_a_verdict():
    text = prose(told("no-small-point"))
    assert "No solution of the dual problem has a trace below 100. Whether a larger one exists is" in text
    assert "which is -g with g = 1." in text
    assert "For δ = 1/100 we have Z + δ e ∈ K, and s lies in K*." in text
    optimum = prose(told("no-small-optimum"))
    assert "No optimal point of the dual problem is smaller than 190." in optimum
    assert (
        "⟨b, y⟩ ≥ u with u = -1/1000. There ⟨Z, s⟩ = ⟨c, Z⟩ - λ ⟨b, y⟩ is at most -g with g = 19/1000"
        in optimum
    )
    assert not re.search("infeasible|attain", text + optimum)


def test_a_large_size_is_a_power_of_ten_and_a_long_one_is_rounded_down():
    def summary(size):
        far = {"weight": "0", "vector": [[["0", "-1"], ["-1", str(size)]]]}
        document = json.loads((CERTIFICATES / "valid" / "no-small-point.json").read_text())
        document["problem"]["c"][0][1][1] = f"1/{size}"
        document["dual"] = {"claim": {"no_point_below": str(size)}, "witness": {"far": far}}
        return prose(exactfr.explain(document))

    assert "has a trace below 10³⁰." in summary(10**30)
    assert "has a trace below 9.99999999999·10²⁹." in summary(10**30 - 1)


def test_irrational_data_are_told_in_the_field_of_the_proof():
    text = prose(told("answer-in-a-larger-field"))
    assert "has the value √(√2) = α ≈ 1.189207115." in text
    assert "β = √2 ≈ 1.41421356237 is the only root of -2 + β² between 1 and 2" in text
    assert "rewritten here with β = α²" in text
    assert "c = [ α² 0 ]" in text
    assert "\\sqrt {\\sqrt {2}}" in told("answer-in-a-larger-field", "latex")


def test_an_irrational_offset_shifts_the_value():
    document = json.loads((CERTIFICATES / "valid" / "answer-in-a-larger-field.json").read_text())
    document["problem"]["model"] = {"side": "dual", "sign": -1, "offset": {"alpha": ["0", "-1"]}}
    assert "with the value -v - α² where that has v. So it has the value -√2 - √(√2)" in prose(
        exactfr.explain(document)
    )


def test_one_end_of_the_value_is_told_as_no_more_than_that():
    text = prose(told("algebraic-bound"))
    assert (
        "at most √2 = α ≈ 1.41421356237. That bounds every feasible point, and does not say whether" in text
    )
    document = json.loads((CERTIFICATES / "valid" / "algebraic-bound.json").read_text())
    document["dual"] = {"claim": {"bounds": ["1", None]}, "witness": {"point": ["7/5"]}}
    text = prose(exactfr.explain(document))
    assert "The dual problem has a value of at least 1. Throughout" in text
    assert "So the value is at least 7/5." in text


def test_faces_and_the_staircase_are_drawn():
    text = told("weak-two-directions")
    assert "In F₂, rows and columns 0, 1 are zero." in text
    assert (
        "         [ +  ·  · ]         [ ·  ·  * ]\n"
        "    Z₁ = [ ·  ·  · ]    Z₂ = [ ·  +  · ]\n"
        "         [ ·  ·  · ]         [ *  ·  · ]\n"
    ) in text


def test_a_hidden_staircase_is_shown_in_its_basis():
    result = exactfr.solve(CERTIFICATES.parent / "textbook" / "gap-3x3-rotated.json")
    assert "consists of the matrices V W Vᵀ" in prose(exactfr.explain(result))
    problem = exactfr.Problem([("psd", 2)], A=[[[1, 1], [1, 1]], [[1, 0], [0, -1]]], b=[0, 1])
    assert "Pᵀ Z₁ P = [ +  · ]" in exactfr.explain(exactfr.solve(problem, side="primal"))


def test_an_algebraic_number_is_defined():
    assert re.search(r"α = √2 ≈ 1\.41421356237 is the only root of -2 \+ α²", prose(told("irrational-sqrt2")))


def test_the_model_leads_in_its_own_terms():
    problem = exactfr.Problem([("nonneg", 1)], c=[3], A=[[1]], b=[1], model=("dual", -1, Fraction(1, 2)))
    text = prose(exactfr.explain(exactfr.solve(problem)))
    assert "So it has the value -5/2." in text
    assert text.index("The dual side") < text.index("The primal side")


def test_large_proofs_are_shortened_unless_asked_for_in_full():
    result = exactfr.solve(staircase_problem(17), side="primal", status_only=True)
    short, full = exactfr.explain(result), exactfr.explain(result, full=True)
    assert "cut short" in prose(short) and "Step 9." not in short
    assert "cut short" not in prose(full) and "Step 9." in full


def test_a_rounded_number_is_marked():
    number = Fraction(10**5000 + 1, 3 * 10**5000)
    result = exactfr.solve(exactfr.Problem([("nonneg", 1)], A=[[1]], b=[number]), side="primal")
    assert "x = (≈0.333333333333)" in exactfr.explain(result)
    assert "≈" not in exactfr.explain(result, full=True)


def test_a_wide_matrix_is_rounded_further():
    c = [[Fraction(10**20 + (i + j) * 7**16, 3 * 10**20) for j in range(6)] for i in range(6)]
    result = exactfr.solve(exactfr.Problem([("psd", 6)], c=c), side="primal", status_only=True)
    assert re.search(r"\[ +1/3  ≈0.3333  ≈0.3333", exactfr.explain(result))


def test_a_name_stays_text():
    assert "\x1b" not in exactfr.explain(named(AWKWARD))
    for format in ("text", "markdown", "latex"):
        plain, awkward = (exactfr.explain(named(name), format).splitlines() for name in ("p", AWKWARD))
        assert len(plain) == len(awkward)
        (line,) = set(awkward) - set(plain)
        if format == "markdown":
            assert re.fullmatch(r"Problem: ` [^`$]* `", line)
        if format == "latex":
            assert re.fullmatch(r"Problem: \\texttt\{([A-Za-z0-9 ]|\\symbol\{\d+\})*\}", line)


@pytest.mark.parametrize("path", VALID, ids=lambda path: path.stem)
def test_typeset_mathematics_is_ascii_and_holds_no_markdown(path):
    assert exactfr.explain(path, "latex").isascii()
    markdown = exactfr.explain(path, "markdown")
    assert markdown.isascii() and markdown.count("$") % 2 == 0 and "*" not in markdown


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles(tmp_path):
    large = exactfr.solve(staircase_problem(17), side="primal", status_only=True)
    documents = [exactfr.explain(item, "latex") for item in (*VALID, named(AWKWARD), large)]
    preamble = documents[0].partition("\\begin{document}")[0]
    bodies = [
        text.removeprefix(preamble + "\\begin{document}").removesuffix("\\end{document}\n")
        for text in documents
    ]
    (tmp_path / "all.tex").write_text(f"{preamble}\\begin{{document}}{''.join(bodies)}\\end{{document}}")
    run = subprocess.run(
        ["pdflatex", "-halt-on-error", "all.tex"], cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL
    )
    assert run.returncode == 0, run.stdout[-1000:]


def test_the_command_picks_the_format_by_the_name_of_the_output(tmp_path):
    run = CliRunner().invoke(group, ["explain", str(VALID[0]), "-o", str(tmp_path / "proof.tex")])
    assert run.exit_code == 0
    assert (tmp_path / "proof.tex").read_text() == exactfr.explain(VALID[0], "latex")
    run = CliRunner().invoke(group, ["explain", str(VALID[0]), "--to", "markdown", "--json"])
    assert json.loads(run.stdout)["text"] == exactfr.explain(VALID[0], "markdown")


def test_the_command_does_not_overwrite_the_certificate(tmp_path):
    path = str(shutil.copy(VALID[0], tmp_path))
    assert CliRunner().invoke(group, ["explain", path, "-o", path]).exit_code == 2
    assert Path(path).read_text() == VALID[0].read_text()


def test_a_long_sparse_vector_is_shown_by_its_entries():
    text = exactfr.explain(exactfr.solve(staircase_problem(17), side="primal", status_only=True))
    assert "b(15) = -1" in text and "y(0) = -1" in text and "(0, 0, 0, 0, …)" not in text


def test_an_invalid_certificate_is_not_explained():
    path = min((CERTIFICATES / "invalid").glob("*.json"))
    run = CliRunner().invoke(group, ["explain", str(path)])
    assert (run.exit_code, run.stdout) == (1, "")
    with pytest.raises(exactfr.InvalidCertificateError):
        exactfr.explain(path)


def test_an_unknown_format_is_refused():
    with pytest.raises(exactfr.InputError, match="one of text, markdown, latex"):
        told("weak-2x2", "html")
