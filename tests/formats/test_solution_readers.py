"""The files in data/solutions are what CSDP 6.2 and SDPA 7.3 wrote for the problems beside them."""

import gzip
import io
import json
import re

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from flint import fmpq
from format_samples import DATA, edited

import exactfr
from exactfr._formats.solutions.by_content import read_solution

FOLDER = DATA / "solutions"
HYPERBOLA = exactfr.load(FOLDER / "hyperbola.dat-s")._program
CSDP, SDPA = ((FOLDER / f"hyperbola.{ending}").read_text(encoding="ascii") for ending in ("csdp", "sdpa"))
X = {(0, 0, 0): 1 / 9, (0, 0, 1): -1 / 3, (0, 1, 1): 1, (1, 0, 0): 8 / 9, (1, 1, 1): 0}
Y = [-3, -1 / 3]


def read(content, program=HYPERBOLA, **limits):
    if isinstance(content, dict):
        content = json.dumps(content)
    data, warnings = content.encode() if isinstance(content, str) else content, []
    return read_solution(data, program, exactfr.Limits(**limits), warnings), warnings


def mat_file(**variables):
    scipy.io.savemat(stream := io.BytesIO(), variables)
    return stream.getvalue()


BLOCKS = [[[1 / 9, -1 / 3], [-1 / 3, 1]], [8 / 9, 0]]
LONG = [
    8 / 9,
    0,
    1 / 9,
    -1 / 2,
    -1 / 6,
    1,
]  # the nonnegative block comes first, and the matrix is unsymmetric


@pytest.mark.parametrize(
    "content",
    [
        CSDP,
        SDPA,
        gzip.compress(CSDP.encode()),
        SDPA.replace("\n", "\r\n").encode("utf-16"),
        CSDP.replace("e", "D"),
        {"x": BLOCKS, "y": Y, "status": "solved"},
        {"x": LONG, "y": [[entry] for entry in Y]},
        {
            "x": {"sparse": [[0, 0, 0, "1/9"], [0, 1, 0, "-1/3"], [0, 1, 1, 1], [1, 0, "8/9"]]},
            "y": ["-3", "-1/3"],
        },
        mat_file(x=np.array([LONG]).T, y=np.array(Y), info={"pinf": 0}),
        mat_file(x=scipy.sparse.csc_array(np.array([LONG]).T), y=np.array(Y)),
    ],
    ids=range(10),
)
def test_every_format_gives_the_optimum_in_the_signs_of_the_pair(content):
    solution, _ = read(content)
    assert {key: float(solution.x.get(key, 0)) for key in X | solution.x} == pytest.approx(X, abs=1e-4)
    assert list(map(float, solution.y)) == pytest.approx(Y, abs=1e-4)
    for side in ("primal", "dual"):
        assert float(solution.objective(HYPERBOLA, side)) == pytest.approx(-10 / 3, abs=1e-6)


def test_a_long_vector_is_sorted_by_type_as_in_sedumi():
    cone = [("psd", 1), ("rsoc", 2), ("soc", 1), ("nonneg", 1), ("free", 1), ("soc", 1)]
    solution, _ = read(mat_file(x=np.arange(1.0, 8)), exactfr.Problem(cone)._program)
    keys = [(4, 0, 0), (3, 0, 0), (2, 0, 0), (5, 0, 0), (1, 0, 0), (1, 1, 1), (0, 0, 0)]
    assert (solution.x, solution.y) == (dict(zip(keys, range(1, 8))), None)


@pytest.mark.parametrize(
    "x", [[[1, 2], [4, 5]], [[[1, 2], [4, 5]]], [1, 2, 4, 5], [[1, 2, 4, 5]], [[1], [2], [4], [5]]]
)
def test_a_lone_matrix_may_come_in_any_shape(x):
    program = exactfr.Problem([("psd", 2)])._program
    for content in ({"x": x}, mat_file(x=np.squeeze(x))):
        assert read(content, program)[0].exact("primal") == {(0, 0, 0): 1, (0, 0, 1): 3, (0, 1, 1): 5}


def test_sdpa_gives_its_objectives_in_full_and_a_warning_for_its_few_digits():
    solution, (warning,) = read(SDPA)
    assert "only 4 digits" in warning
    assert abs(solution.objective(HYPERBOLA, "dual") + fmpq(10, 3)) < fmpq(1, 10**6)
    assert solution.exact("dual") == [-3, fmpq(-3333, 10000)]


def test_a_missing_vector_is_left_out():
    blank = mat_file(x=[np.nan] * 6, y=Y)
    unprinted = SDPA[: SDPA.index("yMat")] + "yMat = \nNOPRINT\n"
    for content in (unprinted, CSDP.splitlines()[0], {"x": None, "y": Y}, mat_file(x=[], y=Y), blank):
        assert list(read(content)[0].vectors) == ["dual"]
    assert "truncated" in read(CSDP[: CSDP.index("2 2 2 2")])[1][0]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("Success: SDP solved", "line 1: this is not CSDP's solution file"),
        ("1 " + CSDP, "line 1: y has length 3, but this problem needs 2"),
        ("nan -nan\n", "line 1: .*NaN"),
        ("1e999 0\n", "beyond the range"),
        ("3,0 0,3\n", "decimal comma"),
        (CSDP + "2 3 1 1 1", "line 12: the block number is 3"),
        (CSDP + "2 1 3 1 1", "an index in block 1 is 3"),
        (CSDP + "2 2 1 2 1", "off the diagonal"),
        (CSDP + "2 1 2 1 1", "given twice"),
        (CSDP + "0 1 1 1 1", "1 for Z or 2 for X"),
        (CSDP + "2 1 1", "truncated"),
        (SDPA[: SDPA.index("xVec")], "neither xVec nor yMat"),
        (SDPA[: SDPA.index("yMat") + 30], "yMat: the file is truncated"),
        (SDPA + SDPA, "more than one result"),
        (edited(SDPA, "{+3.000e+00,+3.333e-01}", "{+nan,+nan}"), "xVec: .*NaN"),
        (edited(SDPA, "{+1.111e-01,", "{"), "a row of block 1 has length 1, but this problem needs 2"),
        ({"X": BLOCKS}, 'the key "x" or "y"'),
        ({"x": None}, "neither x nor y"),
        ({"x": [*BLOCKS, [1]]}, "x: it has 3 blocks, but this problem has 2"),
        ({"x": [[[1, 0], [0]], [1, 1]]}, "x: block 0: row 1: it has length 1"),
        ({"x": LONG[1:]}, "x: it has length 5, but this problem needs 6"),
        ({"y": [1, True]}, "y: expected a number"),
        ({"y": [1, float("nan")]}, "NaN"),
        (mat_file(z=Y), "no variable x or y"),
        (mat_file(x=np.ones((2, 3))), "not a 2 by 3 matrix"),
        (mat_file(y=[1, np.inf]), "y: NaN and infinity"),
        (mat_file(y=[1j, 1]), "complex"),
    ],
    ids=range(28),
)
def test_a_refusal_names_its_cause(content, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        read(content)


def test_csdp_cannot_have_solved_another_cone():
    with pytest.raises(exactfr.InputError, match="block 0 is soc"):
        read(CSDP, exactfr.Problem([("soc", 2)])._program)


@pytest.mark.parametrize(
    ("content", "limit"),
    [
        (gzip.compress(CSDP.encode() + b" " * 9000), {"file_bytes": 2000}),
        (SDPA, {"nonzeros": 0}),
        (mat_file(y=Y), {"nonzeros": 1}),
    ],
    ids=range(3),
)
def test_size_limits_hold(content, limit):
    with pytest.raises(exactfr.LimitError):
        read(content, **limit)


def cells(*items):
    array = np.empty((len(items), 1), dtype=object)
    for k, item in enumerate(items):
        array[k, 0] = item if scipy.sparse.issparse(item) else np.array(item, float)
    return array


SLACK = cells([[3, 1], [1, 1 / 3]], [[0], [14 / 3]])


@pytest.mark.parametrize(
    "rest",
    [{"y": Y}, {"y": -np.array(Y)}, {"y": -np.array(Y), "Z": SLACK}, {"y": Y, "Z": SLACK}, {"Z": SLACK}],
)
@pytest.mark.parametrize("order", [1, -1])
def test_the_cells_of_sdpt3_are_read_with_either_sign_of_y(rest, order):
    solution, _ = read(mat_file(X=cells(*BLOCKS[::order]), **rest))
    assert {key: solution.x.get(key, 0) for key in X | solution.x} == pytest.approx(X)
    assert solution.y == pytest.approx(Y)


def test_blocks_that_share_a_cell_are_told_apart():
    program = exactfr.Problem([("psd", 2), ("nonneg", 1), ("psd", 100), ("psd", 1), ("psd", 2)])._program
    shared = scipy.sparse.block_diag([[[1, 2], [2, 0]], [[0, 0], [0, 3]]], format="csc")
    large = scipy.sparse.csc_array(([4.0], ([99], [99])))
    solution, _ = read(mat_file(X=cells([[5], [6]], large, shared)), program)
    assert solution.x == {
        (0, 0, 0): 1,
        (0, 0, 1): 2,
        (4, 1, 1): 3,
        (2, 99, 99): 4,
        (1, 0, 0): 5,
        (3, 0, 0): 6,
    }
    with pytest.raises(exactfr.InputError, match=r"X: its cells \(2 by 1, 100 by 100, 4 by 4\) do not fit"):
        read(mat_file(X=cells([[5], [6]], large, np.ones((4, 4)))), program)


def test_sdpa_gmp_keeps_its_digits_and_gets_its_own_advice():
    program, text = exactfr.load(FOLDER / "half-root.dat-s")._program, (FOLDER / "half-root.gmp").read_text()
    solution, warnings = read(text, program)
    assert (solution.y, warnings) == ([-fmpq(70710678118654752440084436210497425934640, 10**41)], [])
    assert "%+.40Fe" in read(re.sub(r"(\.\d{12})\d{28}", r"\1", text), program)[1][0]
    head, tail = text.split("yMat =")
    unprinted = re.sub(r"[+-]\d\.\d{40}e.\d+", "NOPRINT", tail)
    assert list(read(f"{head}yMat ={unprinted}", program)[0].vectors) == ["dual"]
    with pytest.raises(exactfr.InputError, match=r"neither xVec nor yMat.*%\+\.40Fe"):
        read(f"{text[: text.index('xVec')]}xVec = \n{{NOPRINT}}\nyMat ={unprinted}", program)
