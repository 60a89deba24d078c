"""Small files of each format, and what they mean."""

import io
from pathlib import Path

import numpy as np
import pytest
import scipy.io
from flint import fmpq

from exactfr._formats.files import read_file
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError
from exactfr._kernel.program import ModelSide, Program

DATA = Path(__file__).parents[1] / "data"

SPARSE = """\
"A sample
2
2
2 -2
1.5 -20
0 1 1 2 -1
0 2 2 2 0.1
1 1 1 1 1
1 2 1 1 3
2 1 1 2 2.5e-1
2 1 2 2 1
"""
DENSE = """\
* The same, dense
2 = mDIM
2 = nBLOCK
(2, -2) = bLOCKsTRUCT
{1.5, -20}
{ { {0, -1}, {-1, 0} } {0, 0.1} }
{ { {1, 0}, {0, 0} } {3, 0} }
{ { {0, 0.25}, {0.25, 1} } {0, 0} }
"""
SDPA_PROGRAM = Program(
    (Block("psd", 2), Block("nonneg", 2)),
    {(0, 0, 1): fmpq(1), (1, 1, 1): fmpq(-1, 10)},
    [{(0, 0, 0): fmpq(1), (1, 0, 0): fmpq(3)}, {(0, 0, 1): fmpq(1, 4), (0, 1, 1): fmpq(1)}],
    [fmpq(3, 2), fmpq(-20)],
    ModelSide("dual", -1, fmpq(0)),
)

# maximise 2·X01 + 3·x0 + 1.5  with  x0 ≤ 0,  tr X - x0 - 4 = 0,  X ⪰ 0
CBF = """\
# A sample
VER
3

OBJSENSE
MAX

PSDVAR
1
2

VAR
1 1
L- 1

CON
1 1
L= 1

OBJFCOORD
1
0 1 0 1.0

OBJACOORD
1
0 3

OBJBCOORD
1.5

FCOORD
2
0 0 0 0 1
0 0 1 1 1

ACOORD
1
0 0 -1

BCOORD
1
0 -4.0e0
"""
CBF_PROGRAM = Program(
    (Block("nonneg", 1), Block("psd", 2)),
    {(0, 0, 0): fmpq(3), (1, 0, 1): fmpq(-1)},
    [{(0, 0, 0): fmpq(1), (1, 0, 0): fmpq(1), (1, 1, 1): fmpq(1)}],
    [fmpq(4)],
    ModelSide("primal", -1, fmpq(3, 2)),
)

JSON = """\
{"format": "exactfr-problem", "version": 1, "name": "A sample",
 "cone": [{"type": "psd", "size": 2}, {"type": "nonneg", "size": 2}],
 "c": [[[0, 1], [1, 0]], [0, -0.1]],
 "A": [{"sparse": [[0, 0, 0, "1"], [1, 0, "3"]]}, {"sparse": [[0, 1, 0, "1/4"], [0, 1, 1, 1]]}],
 "b": ["1.5", "-20"], "model": {"side": "dual", "sign": -1, "offset": "0"}}
"""

TEXTS = {
    "sparse": (SPARSE, SDPA_PROGRAM),
    "dense": (DENSE, SDPA_PROGRAM),
    "cbf": (CBF, CBF_PROGRAM),
    "json": (JSON, SDPA_PROGRAM),
}

SEDUMI = {
    "A": np.array([[1, 0, 0, 3, 0, 2], [0, 0.1, 5, 1, 1, 0]]),
    "b": np.array([[1.0], [-2.0]]),
    "c": np.array([[0.0], [7], [0], [0], [1], [0]]),
    "K": {"f": 1, "l": 1, "s": 2},
}


def mat_file(*, compress=False, **changes):
    """The sample with some variables changed, or left out for None."""
    stream = io.BytesIO()
    variables = {name: value for name, value in (SEDUMI | changes).items() if value is not None}
    scipy.io.savemat(stream, variables, do_compression=compress)
    return b"MATLAB 5.0 MAT-file".ljust(116) + stream.getvalue()[116:]


def load(data, name="sample", **options):
    return read_file(name, data=data.encode() if isinstance(data, str) else data, **options)


def read(data, name="sample", **options):
    return load(data, name, **options).content


def edited(text, old, new):
    assert old in text
    return text.replace(old, new, 1)


def refusal(data, kind=InputError, **options):
    """The message, without the name of the file that must begin it."""
    with pytest.raises(kind, match=r"^sample: ") as caught:
        read(data, **options)
    return str(caught.value).removeprefix("sample: ")
