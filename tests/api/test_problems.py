"""Data of every kind go in exactly, or are refused."""

import pickle
import warnings
from decimal import Decimal
from fractions import Fraction

import flint
import gmpy2
import numpy as np
import pytest
import scipy.sparse
import sympy

import exactfr
from exactfr import InputError, Problem

THIRD, TENTH = Fraction(1, 3), Fraction(1, 10)
M = [[2, -1], [-1, 0]]


def number(value):
    return Problem([("nonneg", 1)], A=[[1]], b=[value]).b[0]


@pytest.mark.filterwarnings("ignore::exactfr.DataWarning")
@pytest.mark.parametrize(
    ("value", "exact"),
    [
        (True, 1),
        (THIRD, THIRD),
        ("-1/3", -THIRD),
        ("0.1", TENTH),
        (Decimal("1E-1"), TENTH),
        (0.1, Fraction(3602879701896397, 2**55)),
        (5e-324, Fraction(1, 2**1074)),
        (flint.fmpz(7), 7),
        (flint.fmpq(1, 3), THIRD),
        (gmpy2.mpz(2) ** 100 + 1, 2**100 + 1),
        (gmpy2.mpq(1, 3), THIRD),
        (gmpy2.mpfr(2**100 + 1, 200), 2**100 + 1),
        (sympy.Rational(1, 3), THIRD),
        (sympy.Float(2**100 + 1, 50), 2**100 + 1),
        ((sympy.sqrt(2) - 1) * (sympy.sqrt(2) + 1), 1),
        (np.int64(2**62 + 1), 2**62 + 1),
        (np.uint64(2**64 - 1), 2**64 - 1),
        (np.float32(0.1), Fraction(13421773, 2**27)),
        (
            np.longdouble(1) + np.finfo(np.longdouble).eps,
            1 + Fraction(1, 2 ** int(np.finfo(np.longdouble).nmant)),
        ),
        (np.array(3), 3),
    ],
    ids=lambda value: type(value).__name__,
)
def test_a_number_is_taken_exactly(value, exact):
    assert number(value) == exact
    assert type(number(value)) is Fraction


@pytest.mark.parametrize(
    "value",
    [
        *(float("nan"), float("inf"), 1j, np.complex128(1), None, b"1", "1 2", "1,5", "1/0", Decimal("NaN")),
        *(sympy.pi, sympy.pi, sympy.Symbol("x"), sympy.oo, sympy.I, flint.arb(1), gmpy2.mpfr("nan")),
    ],
    ids=repr,
)
def test_what_is_no_algebraic_number_is_refused(value):
    with pytest.raises(InputError):
        number(value)


@pytest.mark.parametrize(
    "matrix",
    [
        [M],
        ((2, -1), (-1, 0)),
        (iter(row) for row in [[2, -1], [-1, 0]]),
        {0: M},
        {"sparse": [[0, 0, 0, 2], (0, 1, 0, Fraction(-1))]},
        np.array(M),
        np.array([M], dtype=float),
        np.array(M, dtype=object),
        scipy.sparse.csr_array(M),
        scipy.sparse.coo_matrix(([1, 1, -1, -1], ([0, 0, 0, 1], [0, 0, 1, 0]))),
        sympy.Matrix(M),
        sympy.SparseMatrix(M),
        flint.fmpz_mat(M),
        flint.fmpq_mat(M),
    ],
    ids=lambda value: type(value).__name__,
)
def test_every_kind_of_matrix_gives_the_same_problem(matrix):
    assert Problem([("psd", 2)], c=matrix).c == [M]


@pytest.mark.filterwarnings("ignore::exactfr.DataWarning")
def test_repeated_sparse_entries_add_up_without_rounding():
    row = scipy.sparse.coo_array(([1.0, 2.0**-80], ([0, 0], [1, 1])), shape=(1, 2))
    assert [[[0, 1 + Fraction(1, 2**80)]]] == Problem([("nonneg", 2)], A=row, b=[1]).A


def test_blocks_may_be_named_or_left_out():
    cone = [("psd", 1), ("soc", np.uint8(2)), ("free", 1)]
    assert Problem(cone, {1: np.array([[3], [4]])}) == Problem(cone, [None, [3, 4], [0]])
    assert Problem([("psd", 1)], [[5]]) == Problem([("psd", 1)], [[[5]]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"c": [[1, 2], [3, 4]]}, r"c: block 0: the matrix is not symmetric: it differs at \(0, 1\)"),
        ({"c": scipy.sparse.csr_array([[0, 1], [0, 0]])}, "not symmetric"),
        ({"A": [M, np.eye(3)], "b": [1, 1]}, r"A\[1\]: block 0: expected a matrix of order 2, not 3 x 3"),
        ({"A": [M], "b": [1, 2]}, "b: expected a vector of length 1, not 2"),
        ({"A": [M], "b": "1"}, "b: expected a vector, not str"),
        ({"c": {1: M}}, "c: there is no block 1"),
        ({"cone": [("exp", 3)]}, r"cone\[0\]"),
        ({"cone": [("psd", 0)]}, r"cone\[0\]"),
        ({"cone": "psd"}, "cone: expected a list"),
        ({"model": ("dual", 2, 0)}, "model"),
        ({"limits": exactfr.Limits(psd_order=1)}, "psd_order=1"),
    ],
)
def test_an_error_names_its_place(arguments, message):
    with pytest.raises(InputError, match=message):
        Problem(**{"cone": [("psd", 2)]} | arguments)


def test_rounded_floats_get_a_warning_at_the_callers_line_and_move_only_on_request():
    with pytest.warns(exactfr.DataWarning, match="snap=True") as caught:
        plain = Problem([("nonneg", 1)], [1], [[1]], [1 / 3])
    assert caught[0].filename == __file__
    assert plain.b == [Fraction(1 / 3)]
    with warnings.catch_warnings(action="error"):
        snapped = Problem([("nonneg", 1)], [1], [[1]], [1 / 3], snap=True)
    assert snapped.b == [THIRD]
    assert "moved 1 of" in snapped.snap_report
    result = exactfr.solve(plain, snap=True)
    assert (result.primal.value, result.problem.snap_report) == (THIRD, snapped.snap_report)


def test_a_float_in_a_document_is_refused_since_its_text_is_lost():
    document = Problem([("nonneg", 1)], A=[[1]], b=[1]).to_json()
    with pytest.raises(InputError, match="no float"):
        Problem.from_json(document | {"b": [0.1]})
    assert Problem.from_json(document | {"b": [TENTH]}).b == [TENTH]


@pytest.mark.parametrize("name", ["p.json", "p.json.gz", "p.dat-s", "p.cbf"])
def test_a_saved_problem_loads_again(name, tmp_path):
    problem = Problem([("psd", 2)], [[1, 0], [0, "0.25"]], [M], [3], model=("dual", -1, 0))
    problem.save(tmp_path / name)
    assert exactfr.solve(exactfr.load(tmp_path / name)).model.value == exactfr.solve(problem).model.value


def test_a_problem_is_a_value():
    problem = Problem([("psd", 2)], M, [M], [1], name="\x1b[2J")
    problem.c[0][0][0] = 9
    assert problem.c == [M]
    assert {problem, pickle.loads(pickle.dumps(problem)), Problem.from_json(problem.to_json())} == {problem}
    assert repr(problem) == "<Problem \\x1b[2J: psd 2; 1 constraint>"
    with pytest.raises(AttributeError):
        problem.name = "other"
