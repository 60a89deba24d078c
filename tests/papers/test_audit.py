import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from flint import fmpq

from exactfr._cli.commands.papers import command
from exactfr._formats.files import read_file
from exactfr._kernel.proof import Claim
from exactfr._papers.audit import audit, certificate_path, examples
from exactfr._papers.worked_example import Printed, equal

ROOT = Path(__file__).parent.parent.parent
EXAMPLES = {example.name: example for example in examples()}
# Transcribed apart from the package's own data.
TEXTBOOK = {
    "solving-sdp-completely-appendix-b": "gap-both-unattained",
    "partial-polyhedrality-example-2": "polyhedral-after-one-step",
    "partial-polyhedrality-proposition-24": "longest-chain-soc-psd",
    "weakly-infeasible-structure-example-7": "weak-4x4",
    "weakly-infeasible-structure-section-3-4": "weak-2x2",
    "weakly-infeasible-structure-example-9": "weak-two-directions",
    "self-dual-embedding-example-1": "soc-gap",
    "self-dual-embedding-example-2": "lp-both-infeasible",
    "self-dual-embedding-example-3": "rsoc-weakly-infeasible",
    "self-dual-embedding-example-4": "rsoc-unbounded-without-ray",
    "self-dual-embedding-example-5": "rsoc-both-infeasible",
    "self-dual-embedding-example-6": "gap-3x3-rotated",
    "extended-duals-example-1": "lp-implicit-equalities",
    "extended-duals-example-2": "degree-two",
}


def run(*arguments):
    return CliRunner().invoke(command, list(map(str, arguments)))


@pytest.mark.parametrize("name", TEXTBOOK)
def test_two_transcriptions_agree(name):
    other = read_file(ROOT / "tests" / "data" / "textbook" / f"{TEXTBOOK[name]}.json").content
    assert replace(EXAMPLES[name].program, model=None) == other


def test_all_is_as_documented():
    result = run("--json")
    rows = [json.loads(line) for line in result.stdout.splitlines()]
    assert result.exit_code == 0
    assert {Path(row["certificate"]).name for row in rows} == {
        p.name for p in ROOT.glob("certificates/*.json")
    }
    refuted = [item["refutation"] for row in rows for item in row["printed"] if item["refutation"]]
    page = (ROOT / "docs" / "how-it-works" / "papers.md").read_text(encoding="utf-8")
    assert len(refuted) == page.count("    refuted:") == 8


def test_written_certificates_pass_and_are_listed(tmp_path):
    assert run("extended-duals", "--write", tmp_path / "new").exit_code == 0
    listed = run("extended-duals", "--certificates", tmp_path / "new", "--list").stdout.splitlines()
    assert listed == sorted(map(str, (tmp_path / "new").iterdir()))


@pytest.mark.parametrize("damage", ["missing", "another problem", "false", "weaker"])
def test_a_bad_stored_certificate_fails(tmp_path, damage):
    example = EXAMPLES["self-dual-embedding-example-1"]
    document = json.loads(certificate_path(example).read_text())
    if damage == "another problem":
        shutil.copy(
            certificate_path(EXAMPLES["extended-duals-example-1"]), certificate_path(example, tmp_path)
        )
    elif damage != "missing":
        document["dual"]["claim"] = {"value": "0"} if damage == "false" else {"status": "feasible"}
        certificate_path(example, tmp_path).write_text(json.dumps(document))
    result = run(example.name, "--certificates", tmp_path)
    assert result.exit_code == 1
    assert "stored certificate" in result.stdout


def test_any_departure_from_the_documented_findings_fails():
    example = EXAMPLES["self-dual-embedding-example-1"]
    true, false = Printed("true", equal(1, 1)), Printed("false", equal(1, 2))
    assert audit(example._replace(printed=[true, false._replace(correction=true)])).as_documented
    for printed in (false, true._replace(correction=true), false._replace(correction=false)):
        assert not audit(example._replace(printed=[printed])).as_documented
    for said in (Claim(value=fmpq(0)), Claim(status="infeasible"), Claim(attained=False)):
        assert not audit(example._replace(says={"dual": said})).agrees("dual")


def test_an_unknown_name_is_refused():
    assert run("no-such-paper").exit_code == 2
