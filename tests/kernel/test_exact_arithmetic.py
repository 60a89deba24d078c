"""Numbers from text, dense matrices over both kinds of field, and sparse linear maps."""

import random
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_poly, fmpz
from plain_algebra import dot, plain, times

from exactfr._algebra.matrices import kernel, schur_complement, solve
from exactfr._kernel.arithmetic.elements import LinearMap, combine, inner
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.arithmetic.matrices import echelon, from_rows, primitive
from exactfr._kernel.arithmetic.numbers import parse_rational
from exactfr._kernel.errors import InputError, LimitError

ALPHA = NumberField(fmpq_poly([-2, 0, 1]), fmpq(1), fmpq(2)).number([fmpq(0), fmpq(1)])
each_field = pytest.mark.parametrize("unit", [fmpq(1, 2), ALPHA], ids=["rational", "irrational"])


@pytest.mark.parametrize(
    "text", ["3", "-3", "+3", "007", "-0", "0.1", "-.5", "2.", "1e-9", "2.5E+03", "1e-007", "-6/04", "9" * 19]
)
def test_a_number_is_read_exactly(text):
    assert plain([parse_rational(text)]) == [Fraction(text)]


@pytest.mark.parametrize(
    "text",
    [
        "",
        "-",
        ".",
        "e5",
        "1e",
        "--1",
        " 1",
        "1 ",
        "1\n",
        "1_0",
        "1/0",
        "1/-2",
        "1.5/2",
        "0x1",
        "nan",
        "٣",
        "²",
    ],
)
def test_other_text_is_refused(text):
    with pytest.raises(InputError):
        parse_rational(text)


def test_long_numbers_are_read_and_absurd_ones_are_not():
    assert parse_rational("1" + "0" * 99_999) == fmpz(10) ** 99_999
    with pytest.raises(LimitError):
        parse_rational("1e999999999")


def of_rank(rng, nrows, ncols, rank, unit):
    def trapezoid(length):
        rows = [[i == j or (i > j) * rng.randint(-2, 2) * unit for j in range(rank)] for i in range(length)]
        return from_rows([[1 * q for q in row] for row in rng.sample(rows, length)], rank)

    return trapezoid(nrows) * trapezoid(ncols).transpose()


@each_field
@pytest.mark.parametrize(
    "shape", [(0, 0, 0), (0, 3, 0), (3, 0, 0), (2, 2, 0), (3, 3, 3), (3, 5, 2), (5, 3, 2)]
)
def test_kernel_range_and_solving(shape, unit):
    rng, (nrows, ncols, rank) = random.Random(0), shape
    m = of_rank(rng, *shape, unit)
    null, span = kernel(m), echelon(m.transpose())[0]
    assert len(null) == from_rows(null, ncols).rref()[1] == ncols - rank
    assert not any(any(times(m.tolist(), v)) for v in null)
    assert len(span) == rank
    right = from_rows(span, nrows).transpose()
    assert (m * solve(m, right)).entries() == right.entries()
    for normal in kernel(m.transpose()):
        assert solve(m, from_rows([[q] for q in normal], 1)) is None


@each_field
def test_a_schur_complement_of_a_singular_corner(unit):
    m = from_rows([[1, unit, 2], [unit, unit * unit, 2 * unit], [2, 2 * unit, 7]], 3)
    assert schur_complement(m, [0, 1]).entries() == [3]
    assert schur_complement(from_rows([[0, unit], [unit, 1]], 2), [0]) is None


def test_a_primitive_vector_keeps_its_direction():
    assert primitive([fmpq(-2, 3), fmpq(0), ALPHA * 4]) == [-1, 0, ALPHA * 6]
    assert primitive([fmpq(0)]) == [0]


def test_the_trace_product_counts_an_off_diagonal_entry_twice():
    x = {(0, 0, 0): fmpq(2), (0, 0, 1): fmpq(3), (1, 1, 1): fmpq(5)}
    assert inner(x, x) == 4 + 18 + 25
    assert combine([(fmpq(1), x), (fmpq(-1), x)]) == {}


@each_field
@pytest.mark.parametrize(("count", "nonzeros"), [(0, 0), (5, 0), (2, 9), (9, 1), (9, 9)])
def test_a_linear_map_and_its_adjoint(count, nonzeros, unit):
    rng = random.Random(0)
    keys = [(block, i, j) for block in range(2) for i in range(3) for j in range(i, 3)]
    members = [{key: fmpq(rng.randint(1, 9)) for key in rng.sample(keys, nonzeros)} for _ in range(count)]
    x, y = {key: unit + rng.randint(-3, 3) for key in keys[1:]}, [unit * rng.randint(-1, 1) for _ in members]
    operator = LinearMap(members)
    assert operator.apply(x) == [inner(member, x) for member in members]
    assert operator.apply_sparse({}) == {}
    assert inner(operator.adjoint(y), x) == dot(y, operator.apply(x))
    assert all(operator.adjoint(y).values())
