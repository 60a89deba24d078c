import json
from fractions import Fraction

import pytest
from flint import fmpq
from format_samples import DATA, JSON, edited, read, refusal
from hypothesis import given
from hypothesis import strategies as st

from exactfr._formats.json_faults import parse_json
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import proof_to_json
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.limits import DEFAULT_LIMITS


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ('"-.5"', fmpq(-1, 2)),
        ('"2."', 2),
        ('"+6/4"', fmpq(3, 2)),
        ("1E-400", fmpq(1, 10**400)),
        (str(10**30), 10**30),
    ],
)
def test_numbers_are_read_from_their_text(text, value):
    assert read(edited(JSON, '"1.5"', text)).b[0] == value


@pytest.mark.parametrize(
    "text",
    ['""', '"."', '"1/-2"', '"1.5/2"', '" 1"', '"1\\n"', '"1_0"', '"٣"', '"1D0"', '"0x10"', "true", "null"],
)
def test_what_is_no_number(text):
    assert refusal(edited(JSON, '"1.5"', text)).startswith("$.b[0]: ")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"1.5"', "NaN", "$.b[0]: NaN and infinity"),
        ('"type": "psd"', '"type": "exp"', '$.cone[0].type: the cone "exp" is unknown: there are no expon'),
        ('"1.5"', '"1,5"', "$.b[0]: '1,5': a decimal comma"),
        ('"size": 2', '"size": 2, "size": 2', "$.cone[0]: the key 'size' is repeated"),
        ('"size": 2', '"size": 2.0', "$.cone[0].size: expected a JSON integer, not 2.0"),
        ('"size": 2', '"size": "2"', '$.cone[0].size: expected a JSON integer, not "2"'),
        ('"size": 2', f'"size": {10**30}', "$.cone[0].size: this integer is far too large"),
        ("[0, 1, 1, 1]", "[0, true, 1, 1]", "$.A[1].sparse[1]: expected a JSON integer, not true"),
        ("[0, 1, 1, 1]", "[0, -1, 1, 1]", "$.A[1].sparse[1]: the index -1 is not between 0 and 1"),
        ('"sign": -1', '"sign": true', "$.model.sign: expected one of 1, -1, not true"),
        ("[1, 0]]", "[2, 0]]", "$.c[0][0][1]: the matrix is not symmetric"),
        ("[0, 1, 1, 1]", "[0, 0, 1, 0]", "$.A[1].sparse[1]: this entry is given twice"),
        ('[1, 0, "3"]', '[1, 0, 0, "3"]', "$.A[0].sparse[1]: expected 3 items"),
        ('"0"}}', '"0"', "line 6, column 1: the JSON is truncated"),
        ('"0"}}', '"0"}}}', "line 5, column 76: not JSON"),
        ('"exactfr-problem"', '"other"', "$.format: expected one of exactfr-problem, exactfr-certificate"),
    ],
)
def test_refusals(old, new, message):
    assert refusal(edited(JSON, old, new)).startswith(message)


@pytest.mark.parametrize("word", ["nan", "inf", "-Inf"])
def test_other_languages_spellings_of_nan_and_infinity_are_named(word):
    assert "NaN and infinity" in refusal(edited(JSON, '"1.5"', word))


def test_a_legacy_code_page_that_breaks_the_syntax_is_named():
    assert "not UTF-8" in refusal(edited(JSON, "A sample", "表示").encode("shift_jis"))


@given(st.from_regex(r"[-+]?[0-9]{0,3}[./]?[0-9]{0,70}", fullmatch=True))
def test_short_and_long_numbers_are_read_as_fractions_reads_them(text):
    document = edited(JSON, '"1.5"', f'"{text}"')
    try:
        expected = Fraction(text)
    except (ValueError, ZeroDivisionError):
        assert refusal(document).startswith("$.b[0]: ")
    else:
        assert read(document).b[0] == fmpq(*expected.as_integer_ratio())


def test_a_newer_version_is_refused_before_its_shape():
    assert "newer" in refusal('{"format": "exactfr-problem", "version": 3}', UnsupportedError)


def test_a_name_can_always_be_printed():
    assert read(edited(JSON, "A sample", "\\ud800 \\ud83d\\ude00")).name == "\ufffd 😀"


@pytest.mark.parametrize(
    "path", sorted((DATA / "certificates" / "malformed").iterdir()), ids=lambda path: path.stem
)
def test_malformed_certificates_are_refused_with_a_path(path):
    assert refusal(path.read_bytes()).startswith("$")


@pytest.mark.parametrize(
    "path", sorted((DATA / "certificates" / "valid").iterdir()), ids=lambda path: path.stem
)
def test_certificates_survive_writing(path):
    document = proof_to_json(read(path.read_bytes()))
    assert json.loads(text := format_json(document)) == document
    assert proof_to_json(read(text)) == document


def test_layout_has_a_row_a_line():
    document = {"c": [[["1", {"alpha": ["0", "1"]}], ["2", "3"]]], "d": {"bounds": [None, "1"]}}
    rows = '  [\n   ["1", {"alpha": ["0", "1"]}],\n   ["2", "3"]\n  ]\n'
    assert format_json(document) == f'{{\n "c": [\n{rows} ],\n "d": {{"bounds": [null, "1"]}}\n}}\n'


def test_numbers_in_notes_are_written_as_they_were_read():
    text = '{"notes": [0.10, 1e999, 12345678901234567890123, "\\ud800"]}\n'
    assert format_json(parse_json(text, DEFAULT_LIMITS)) == text


@pytest.mark.parametrize("name", ["表示", "ソース", "能"])
def test_shift_jis_is_blamed_on_the_encoding(name):
    """The second byte of each first character is a backslash."""
    assert "not UTF-8" in refusal(edited(JSON, "A sample", name).encode("shift_jis"))
