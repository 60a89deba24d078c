import gzip
import json
import tracemalloc

import numpy as np
import pytest
import scipy.sparse
from flint import fmpq, fmpz
from format_samples import CBF, DATA, DENSE, JSON, SEDUMI, SPARSE, edited, mat_file, read, refusal

from exactfr._formats.files import read_file
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import proof_to_json
from exactfr._formats.writers import WRITTEN_FORMATS, write_program
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, LimitError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program
from exactfr._kernel.rules import check

HUGE = str(10**9)
SMALL_FILES_THAT_ASK_FOR_MUCH = [
    ("exponent", edited(JSON, '"1.5"', '"1e999999999"')),
    ("exponent", edited(JSON, '"1.5"', "1e-999999999")),
    ("exponent", edited(SPARSE, "1.5", "1D999999999")),
    ("exponent", edited(CBF, "1.5", "1e" + "9" * 5000)),
    ("digits", edited(SPARSE, "1.5", "1" * 1_000_001)),
    ("psd_order", edited(JSON, '"size": 2', f'"size": {HUGE}')),
    ("total_size", edited(JSON, '"nonneg", "size": 2', f'"nonneg", "size": {HUGE}')),
    ("psd_order", edited(SPARSE, "2 -2", f"{HUGE} -2")),
    ("total_size", edited(SPARSE, "2 -2", f"2 -{HUGE}")),
    ("psd_entries", "1\n3\n5000 5000 5000\n1\n"),
    ("constraints", f"{HUGE}\n1\n1\n1\n"),
    ("total_size", f"1\n{HUGE}\n1\n1\n"),
    ("psd_order", edited(CBF, "PSDVAR\n1\n2", f"PSDVAR\n1\n{HUGE}")),
    ("total_size", edited(CBF, "1 1\nL- 1", f"{HUGE} 1\nF {HUGE}")),
    ("constraints", edited(CBF, "PSDVAR\n1\n2", "PSDVAR\n1\n4000\nPSDCON\n1\n4000")),
    ("psd_order", mat_file(K={"s": 1e9})),
    ("constraints", mat_file(A=scipy.sparse.csc_array((10**9, 6)))),
    ("nonzeros", edited(CBF, "ACOORD\n1\n0 0 -1", f"ACOORD\n{HUGE}\n0 0 -1")),
    ("total_size", edited(CBF, "PSDVAR\n1", f"PSDVAR\n{HUGE}")),
    ("nesting", "[" * 100_000),
    ("nesting", edited(JSON, '"A sample"', '"", "notes": ' + '{"a":' * 100_000 + "0" + "}" * 100_000)),
]


@pytest.mark.parametrize(("limit", "data"), SMALL_FILES_THAT_ASK_FOR_MUCH, ids=lambda value: str(value)[:12])
def test_refused_before_anything_is_allocated(limit, data):
    tracemalloc.start()
    try:
        assert f"past the limit {limit}=" in refusal(data, LimitError)
        assert tracemalloc.get_traced_memory()[1] < 20_000_000
    finally:
        tracemalloc.stop()


def test_file_size_counts_after_decompression(tmp_path):
    limits = Limits(file_bytes=10_000)
    padded = (SPARSE + " " * 10_000).encode()
    assert "after decompression" in refusal(gzip.compress(padded), LimitError, limits=limits)
    several = mat_file(compress=True, x=np.zeros(1000), y=np.zeros(1000))
    assert "after decompression" in refusal(several, LimitError, limits=limits)
    (path := tmp_path / "padded").write_bytes(padded)
    with pytest.raises(LimitError, match="file_bytes"):
        read_file(path, limits=limits)


def test_exponents_count_once_written_out():
    text = "20\n1\n1\n" + "1e1000 " * 20
    assert read(text).b == [10**1000] * 20
    assert "exponents written out" in refusal(text, LimitError, limits=Limits(expanded_digits=10_000))


@pytest.mark.parametrize(
    ("data", "count"),
    [
        (SPARSE, 6),
        (CBF, 5),
        (mat_file(), 9),
        (mat_file(A=scipy.sparse.csc_array(SEDUMI["A"])), 9),
        (DENSE, 18),
    ],
    ids=["sdpa", "cbf", "dense matlab", "sparse matlab", "dense sdpa, whose zeros count"],
)
def test_nonzeros(data, count):
    assert read(data, limits=Limits(nonzeros=count)) == read(data)
    assert "nonzeros=" in refusal(data, LimitError, limits=Limits(nonzeros=count - 1))


def test_very_many_entries_lines_or_digits():
    limits = Limits(nonzeros=1000, constraints=10, total_size=1000, file_bytes=10**6)
    ones = mat_file(compress=True, A=np.ones((10, 900), np.uint8), b=0, c=0, K={"l": 900})
    assert refusal(ones, LimitError, limits=limits).startswith("A: the number of nonzeros")
    assert "number of lines" in refusal(SPARSE + "\n" * 150_000, LimitError, limits=limits)
    assert "length of a line" in refusal(SPARSE + "1 " * 300_000, LimitError, limits=limits)
    long = mat_file(A=np.full((1, 900), 1e-300), b=0, c=0, K={"l": 900})
    assert "written out" in refusal(long, LimitError, limits=Limits(file_bytes=200_000))


def test_rescaling_that_would_make_a_huge_file():
    b = [fmpq(1)] * 100_000
    program = Program((Block("nonneg", 1),), {(0, 0, 0): fmpq(1, 3**10_000)}, [{}] * len(b), b)
    with pytest.raises(LimitError, match="rescaling"):
        write_program(program, "cbf")


def test_nesting_is_exact_and_ignores_strings():
    text = edited(JSON, "A sample", '[[[[ \\" [[[[ \\\\')
    assert read(text, limits=Limits(nesting=5)).name == '[[[[ " [[[[ \\'
    assert "nesting=4" in refusal(text, LimitError, limits=Limits(nesting=4))
    assert "nested" in refusal("[" * 100_000, LimitError, limits=Limits(nesting=10**6))


def test_field_degree():
    document = json.loads((DATA / "certificates" / "valid" / "irrational-sqrt2.json").read_text())
    assert "field_degree=1" in refusal(json.dumps(document), LimitError, limits=Limits(field_degree=1))
    document["dual"]["claim"]["value"] = {"alpha": ["1"] * 1000}
    assert "field_degree" in refusal(json.dumps(document), LimitError)


@pytest.mark.parametrize("value", [-1, 1.5, "9", True])
def test_a_limit_is_a_natural_number(value):
    with pytest.raises(InputError, match="digits"):
        Limits(digits=value)


def test_a_number_of_100000_digits_is_read_checked_and_written():
    digits = "7" * 100_000
    problem = '{"format": "exactfr-problem", "version": 1, "cone": [{"type": "psd", "size": 1}], '
    problem += f'"c": [[[0]]], "A": [[[[1]]]], "b": [{digits}]}}'
    side = f'{{"claim": {{"status": "strongly_feasible"}}, "witness": {{"point": [[["{digits}"]]]}}}}'
    proof = read(f'{{"format": "exactfr-certificate", "version": 1, "problem": {problem}, "primal": {side}}}')
    assert format_json(proof_to_json(check(proof).proof)).count(digits) == 2
    for kind in WRITTEN_FORMATS:
        assert read(write_program(proof.program, kind).text).b == [fmpq(fmpz(digits))]
