import json
import shutil

import pytest
from click.testing import CliRunner
from export_cases import DATA
from squares_consumer import verify

import exactfr
from exactfr._cli.main import group


@pytest.fixture
def run(tmp_path, monkeypatch):
    shutil.copy(DATA / "certificates" / "valid" / "degree-two.json", tmp_path / "cert.json")

    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        return CliRunner().invoke(group, ["export", *arguments], catch_exceptions=False)

    return run


def test_a_coq_file_is_written_and_omissions_are_named(run, tmp_path):
    done = run("cert.json", "--to", "coq", "-o", "Degree.v")
    assert (done.exit_code, done.stdout) == (0, "")
    assert done.stderr.splitlines() == ["warning: left out: dual face, dual singularity_degree"]
    assert "Theorem primal_not_attained" in (tmp_path / "Degree.v").read_text()


def test_a_file_can_load_the_library(run):
    text = run("cert.json", "--to", "coq", "--library").stdout
    assert "From Exactfr Require" in text
    assert "Definition in_cone" not in text
    assert text == exactfr.export("cert.json", "coq", library=True).text


def test_a_name_that_coqc_would_refuse_gets_a_warning(run):
    assert "coqc takes only" in run("cert.json", "--to", "coq", "-o", "degree-two.v").stderr


def test_squares_go_to_standard_output(run):
    assert ("not_attained", None) in verify(json.loads(run("cert.json", "--to", "squares").stdout))["primal"]


def test_a_json_reply_holds_the_text(run):
    reply = json.loads(run("cert.json", "--to", "coq", "--json").stdout)
    assert reply["omitted"] == ["dual face", "dual singularity_degree"]
    assert "Theorem dual_value" in reply["text"]


def test_an_invalid_certificate_writes_nothing(run, tmp_path):
    invalid = DATA / "certificates" / "invalid" / "limit-called-attained.json"
    assert run(str(invalid), "--to", "coq", "-o", "Bad.v").exit_code == 1
    assert not (tmp_path / "Bad.v").exists()


def test_the_certificate_is_not_overwritten(run, tmp_path):
    before = (tmp_path / "cert.json").read_text()
    assert run("cert.json", "--to", "squares", "-o", "./cert.json").exit_code == 2
    assert (tmp_path / "cert.json").read_text() == before
