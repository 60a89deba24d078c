import gzip
import json
import shutil
import subprocess
import sys

import pytest
from flint import fmpq
from format_samples import CBF, DATA, JSON, SDPA_PROGRAM, SPARSE, edited, mat_file, read

THIRD = edited(JSON, '"1.5"', '"1/3"')


@pytest.fixture
def convert(tmp_path):
    def convert(*arguments, text=None):
        command = [sys.executable, "-m", "exactfr", "convert", *arguments]
        return subprocess.run(command, cwd=tmp_path, input=text, capture_output=True, text=True, timeout=120)

    return convert


def test_a_problem_survives_a_tour_of_the_formats(convert, tmp_path):
    (tmp_path / "a.dat-s").write_text(SPARSE)
    for arguments in (("a.dat-s", "b.CBF"), ("b.CBF", "-o", "c.json"), ("c.json", "d.dat-s.gz")):
        done = convert(*arguments)
        assert (done.returncode, done.stdout, done.stderr) == (0, "", "")
    assert "OBJSENSE\nMIN" in (tmp_path / "b.CBF").read_text()
    assert json.loads((tmp_path / "c.json").read_text())["b"] == ["3/2", "-20"]
    text = gzip.decompress((tmp_path / "d.dat-s.gz").read_bytes()).decode()
    assert text.startswith("2\n2\n2 -2\n1.5 -20\n") and read(text) == SDPA_PROGRAM


def test_a_third_is_rescaled_by_default(convert):
    reply = json.loads(convert("-", "--to", "sdpa", "--json", text=THIRD).stdout)
    assert reply["format"] == "sdpa" and "rescaled exactly" in reply["notes"][0]
    assert read(reply["text"]).b == [1, -20]


def test_rounding_is_done_only_when_asked_and_is_reported(convert):
    done = convert("-", "--to", "cbf", "--round", "3", text=THIRD)
    assert read(done.stdout).b == [fmpq(333, 1000), -20]
    assert "changed 1 of the numbers" in done.stderr


def test_doubles_are_written_exactly_unless_snapped(convert, tmp_path):
    (tmp_path / "a.mat").write_bytes(mat_file())
    exact, snapped = convert("a.mat"), convert("a.mat", "--snap")
    assert read(exact.stdout).A[1][1, 0, 0] == fmpq(*(0.1).as_integer_ratio()) and "--snap" in exact.stderr
    assert read(snapped.stdout).A[1][1, 0, 0] == fmpq(1, 10) and "moved 1 of" in snapped.stderr


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (THIRD, ["--no-rescale"], "1/3 has no finite decimal"),
        (edited(CBF, "L- 1", "Q 1"), [], "block 0 is soc, which SDPA cannot hold"),
        (edited(SPARSE, "0.1", "0,1"), [], "line 7: a decimal comma"),
        (SPARSE, ["--limit", "psd_order=1"], "line 4: a psd block of size 2 is past the limit psd_order=1"),
    ],
    ids=["third", "cone", "comma", "limit"],
)
def test_a_refusal_is_one_line_and_leaves_the_output_alone(convert, tmp_path, text, options, message):
    (output := tmp_path / "out.dat-s").write_text("old")
    done = convert("-", "out.dat-s", *options, text=text)
    assert (done.returncode, done.stdout, output.read_text()) == (2, "", "old")
    assert done.stderr.startswith(f"error: standard input: {message}") and done.stderr.count("\n") == 1


def test_an_unknown_ending_needs_a_format(convert):
    done = convert("-", "out.txt", "--json", text=SPARSE)
    assert done.returncode == 2 and "give the format" in done.stdout


def test_a_certificate_gives_its_problem_and_is_not_overwritten(convert, tmp_path):
    certificate = shutil.copy(DATA / "certificates" / "valid" / "gap-3x3.json", tmp_path / "cert.json")
    before = certificate.read_text()
    assert read(convert("cert.json").stdout) == read(before).program
    assert (convert("cert.json", "./cert.json").returncode, certificate.read_text()) == (2, before)
