import bz2
import gzip
import io

import pytest
from format_samples import CBF, DENSE, JSON, SPARSE, TEXTS, load, read, refusal

from exactfr._formats.files import read_file
from exactfr._kernel.errors import InputError, UnreadableError, UnsupportedError

VARIATIONS = {
    "clean": str.encode,
    **{
        f"{encoding}, marked": lambda text, encoding=encoding: ("\ufeff" + text).encode(encoding)
        for encoding in ("utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be")
    },
    "utf-16-le": lambda text: text.encode("utf-16-le"),
    "utf-16-be": lambda text: text.encode("utf-16-be"),
    "windows-1252": lambda text: text.replace("sam", "Tunçel… 1 sam").encode("cp1252"),
    "shift-jis": lambda text: text.replace("sam", "問題 sam").encode("shift_jis"),
    "line separators in a comment": lambda text: text.replace("sam", "\u2028 1 \x85 1 sam").encode(),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").replace("A\ts", "A s").encode(),
    "blank lines": lambda text: ("\n" + text.replace("\n", " \n\n  ")).encode(),
    "no final newline": lambda text: text.rstrip().encode(),
    "end-of-file mark": lambda text: text.encode() + b"\x1a",
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "gzip in two members": lambda text: gzip.compress(text[:30].encode()) + gzip.compress(text[30:].encode()),
}


@pytest.mark.parametrize("variation", VARIATIONS)
@pytest.mark.parametrize("sample", TEXTS)
def test_variations_read_as_the_clean_file(sample, variation):
    text, program = TEXTS[sample]
    loaded = load(VARIATIONS[variation](text), "SAMPLE.TXT")
    assert loaded.content == program
    loses_its_name = sample == "json" and variation in ("windows-1252", "shift-jis")
    assert ["line 1: text that is not UTF-8" in warning for warning in loaded.warnings] == [
        True
    ] * loses_its_name


def test_line_numbers_hold_across_a_large_file():
    assert refusal("* comment\n\n" * 20_000 + SPARSE + "x").startswith("line 40012:")


def test_files_that_are_no_problem():
    assert "empty" in refusal(b"")
    assert "not recognised" in refusal("Minimize\n obj: x\n")
    assert "neither text" in refusal(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", UnreadableError)
    assert "bzip2" in refusal(bz2.compress(SPARSE.encode()), UnsupportedError)


def test_damaged_gzip():
    data = gzip.compress(SPARSE.encode())
    assert "truncated" in refusal(data[:-3], UnreadableError)
    assert "damaged" in refusal(data[:-8] + bytes(8), UnreadableError)


def test_gzip_of_many_chunks():
    assert read(gzip.compress((" " * 3_000_000 + SPARSE).encode())) == read(SPARSE)


def test_paths_and_standard_input(tmp_path, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(SPARSE.encode())))
    assert read_file("-").content == read(SPARSE)
    for path in (tmp_path, tmp_path / "absent", "a\0b"):
        with pytest.raises(UnreadableError, match="cannot be read"):
            read_file(path)


@pytest.mark.parametrize(
    ("text", "after"),
    [
        (SPARSE, "-2\n"),
        (DENSE, "0.1"),
        ("1\n1\n3\n1\n1 0 0\n0 1 0\n0 0 1\n0 0 0\n0 2 0\n0 0 -3\n", "1 0 0"),
        (CBF, "VER"),
        (JSON.replace('"1.5"', "1.5e+0").replace('"A sample"', '"A", "notes": [true, null]'), "{"),
    ],
    ids=["sparse", "dense", "dense without braces", "cbf", "json"],
)
def test_a_cut_that_is_refused_is_called_truncation(text, after):
    messages = []
    for end in range(text.index(after) + len(after), len(text)):
        try:
            load(text[:end])
        except InputError as error:
            messages.append(str(error))
    assert messages
    assert [message for message in messages if "truncated" not in message] == []
