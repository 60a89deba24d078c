"""The Marshal format, against OCaml's own bytes."""

import subprocess
from io import BytesIO

import pytest
from coq_runs import need
from hypothesis import given
from hypothesis import strategies as st

from exactfr._kernel.errors import InputError
from exactfr._psatz.marshal import OcamlBlock, marshalled, read_value

TEXT = b"ab"
PAIR = OcamlBlock(0, [1, TEXT])
# What OCaml 4.13.1 wrote with Zarith 1.12, after the magic number.
FROM_OCAML = [
    (2**62 - 1, "00000009000000000000000000000000 033fffffffffffffff"),
    (-(2**62), "00000009000000000000000000000000 03c000000000000000"),
    (
        2**62,
        "0000001d000000010000000500000004 185f7a00 0000000c 0000000000000010 00 00000008 0000000000000040",
    ),
    (
        -(2**65) - 1,
        "00000025000000010000000700000005 185f7a00 00000014 0000000000000018 01 00000010"
        "0100000000000000 0200000000000000",
    ),
    (
        OcamlBlock(0, [PAIR, PAIR, TEXT, OcamlBlock(0, []), 300, -70000, 2**40]),
        "0000001c000000030000000d0000000d f0 a041226162 0402 0401 80 01012c 02fffeee90 030000010000000000",
    ),
]

EDGES = [sign * 2**bits + step for bits in (0, 6, 7, 15, 30, 31, 61) for sign in (1, -1) for step in (-1, 0)]
VALUES = st.recursive(
    st.integers(-(2**200), 2**200) | st.sampled_from(EDGES) | st.binary(max_size=300),
    lambda inner: st.builds(OcamlBlock, st.integers(0, 200), st.lists(inner, max_size=9)),
    max_leaves=12,
)


def read(data):
    return read_value(BytesIO(data))


@pytest.mark.parametrize(("value", "digits"), FROM_OCAML)
def test_ocamls_bytes_are_read_and_written(value, digits):
    data = bytes.fromhex(f"8495a6be {digits}")
    assert read(data) == value
    assert marshalled(value) == data


def test_ocaml_writes_back_the_same_bytes(tmp_path):
    strings = [bytes([7]) * size for size in (0, 3, 4, 8, 31, 32, 255, 256)]
    near, far = OcamlBlock(20, [1]), OcamlBlock(3, strings)
    padding = [OcamlBlock(0, [OcamlBlock(1, [k]) for k in range(count)]) for count in (300, 66_000)]
    data = marshalled(OcamlBlock(0, [*EDGES, far, near, near, padding[0], near, padding[1], far, strings[5]]))
    (tmp_path / "echo.ml").write_text("let () = output_value stdout (input_value stdin)")
    assert (
        subprocess.run([need("ocaml"), tmp_path / "echo.ml"], input=data, capture_output=True).stdout == data
    )
    assert marshalled(read(data)) == data


@given(VALUES)
def test_what_is_written_is_read(value):
    assert read(marshalled(value)) == value


def test_depth_is_no_limit():
    value = 0
    for _ in range(20_000):
        value = OcamlBlock(1, [value])
    assert marshalled(read(data := marshalled(value))) == data


def test_reading_stops_at_the_end_of_the_value():
    stream = BytesIO(marshalled(PAIR) + b"rest")
    assert (read_value(stream), stream.read()) == (PAIR, b"rest")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "cut short"),
        (b"x" * 30, "not in OCaml's Marshal format"),
        (marshalled(PAIR)[:-1], "cut short"),
        (marshalled(64)[:-2] + b"\x04\x01", "an object that it lacks"),
        (marshalled(64)[:-2] + b"\x0b\x00", "unsupported kind"),
        (marshalled(2**70).replace(b"_z", b"_j"), "unsupported kind"),
    ],
)
def test_bad_input_is_named(data, cause):
    with pytest.raises(InputError, match=cause):
        read(data)
