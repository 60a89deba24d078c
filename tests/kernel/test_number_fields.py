"""Signs, order and arithmetic in QQ(α), against integer square roots and known identities."""

import operator
import pickle
import random
from fractions import Fraction
from math import isqrt

import plain_numbers
import pytest
from flint import fmpq, fmpq_poly, fmpz

from exactfr._algebra.semidefinite import semidefinite_kernel
from exactfr._kernel.arithmetic.coordinates import field_to_expand
from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._kernel.arithmetic.echelon import reduced_basis
from exactfr._kernel.arithmetic.elimination import SymmetricElimination
from exactfr._kernel.arithmetic.equality import is_same_number
from exactfr._kernel.arithmetic.field import NumberField, approximate, coefficients_of, count_roots
from exactfr._kernel.arithmetic.matrices import echelon, from_rows

COMPARISONS = [operator.lt, operator.le, operator.eq, operator.ne, operator.ge, operator.gt]


def field_of(polynomial, low, high):
    return NumberField(fmpq_poly(polynomial), fmpq(low), fmpq(high))


def alpha_of(*description):
    return field_of(*description).number([fmpq(0), fmpq(1)])


def sign_with_root_two(a, b):
    """The sign of a + b·√2: t ↦ t·|t| keeps order."""
    difference = a * abs(a) + 2 * b * abs(b)
    return (difference > 0) - (difference < 0)


@pytest.mark.parametrize(
    ("polynomial", "low", "high", "root_sign"),
    [([-2, 0, 1], 1, 2, 1), ([-2, 0, 1], -(10**50), 1, -1), ([6, 0, -3], -1, 10**50, 1)],
)
def test_order_agrees_with_squaring(polynomial, low, high, root_sign):
    alpha, rng = alpha_of(polynomial, low, high), random.Random(0)
    for _ in range(300):
        a, b, c, d = (fmpq(rng.randint(-2, 2), rng.randint(1, 2)) for _ in range(4))
        sign = sign_with_root_two(a - c, root_sign * (b - d))
        for compare in COMPARISONS:
            assert compare(a + b * alpha, c + d * alpha) == compare(sign, 0)


@pytest.mark.parametrize("digits", [1, 17, 400, 100_000])
def test_the_sign_of_a_tiny_difference(digits):
    alpha, scale = alpha_of([-2, 0, 1], 1, 2), fmpz(10) ** digits
    below = (2 * scale**2).isqrt()
    assert fmpq(below, scale) < alpha < fmpq(below + 1, scale)


def test_roots_that_nearly_coincide_are_kept_apart():
    # x^7 - 2(1000x - 1)² has a root on each side of 1/1000, about 2e-14 away.
    polynomial, middle = [-2, 4000, -2_000_000, 0, 0, 0, 0, 1], fmpq(1, 1000)
    assert middle - fmpq(1, 10**13) < alpha_of(polynomial, 0, middle) < middle - fmpq(1, 10**14)
    assert middle + fmpq(1, 10**14) < alpha_of(polynomial, middle, 1) < middle + fmpq(1, 10**13)
    with pytest.raises(ValueError, match="not 2"):
        field_of(polynomial, 0, 1)


@pytest.mark.parametrize("polynomial", [[-2, 0, 1], [-1, -1, 0, 0, 0, 1], [-3, *[0] * 39, 1]])
def test_brackets_nest_round_the_root(polynomial):
    field, (low, high) = field_of(polynomial, 0, 50), (0, 50)
    for level in range(4):
        left, right = field.bracket(level)
        assert low <= left < right <= high
        assert (right - left) * 2 ** (32 << level) <= high - low
        assert field.polynomial(left) < 0 < field.polynomial(right)
        low, high = left, right


@pytest.mark.parametrize("bits", [0, 10, 64, 1000])
def test_an_approximation_has_its_relative_accuracy(bits):
    small = alpha_of([-2, 0, 1], 1, 2) - fmpq(isqrt(2 << 200), 2**100)
    near = approximate(small, bits)
    assert abs(small - near) * 2**bits < abs(near)


def test_arithmetic_is_that_of_a_field():
    field, rng = field_of([-1, -1, 0, 0, 0, 1], 1, 2), random.Random(0)
    for _ in range(40):
        x, y, z = (
            field.number([fmpq(rng.randint(1, 9), 3) for _ in range(rng.randint(1, 7))]) for _ in range(3)
        )
        assert (x + y) * z == x * z + z * y
        assert (x - y) / z * z + y == x
        assert 1 - x == -(x - 1)
        assert hash(x * y / y) == hash(x)


def test_a_rational_result_is_a_rational():
    alpha = alpha_of([-2, 0, 1], 1, 2)
    assert [(type(q), q) for q in (alpha * alpha, alpha - alpha, 0 * alpha)] == [
        (fmpq, 2),
        (fmpq, 0),
        (fmpq, 0),
    ]
    assert repr(1 - alpha / 2) == "1 - 1/2*alpha"
    with pytest.raises(ZeroDivisionError):
        alpha / 0


def test_numbers_of_different_fields_do_not_mix():
    with pytest.raises(ValueError, match="different fields"):
        alpha_of([-2, 0, 1], 1, 2) + alpha_of([-2, 0, 1], -2, -1)


def test_numbers_pickled_together_share_their_field():
    alpha = alpha_of([-2, 0, 1], -2, -1)
    x, y = pickle.loads(pickle.dumps((alpha, alpha + 1)))
    assert y - x == 1
    assert y < 0


@pytest.mark.parametrize(
    ("polynomial", "low", "high", "cause"),
    [
        ([], 0, 1, "degree 2"),
        ([-1, 2, 0], 0, 1, "degree 2"),
        ([-4, 0, 1], 1, 3, "irreducible"),
        ([4, 0, -4, 0, 1], 1, 2, "irreducible"),
        ([6, 0, -5, 0, 1], 1, fmpq(3, 2), "irreducible"),
        ([1, 0, 1], -9, 9, "not 0"),
        ([-2, 0, 1], 2, 1, "not 0"),
        ([-2, 0, 1], -2, 2, "not 2"),
        ([1, -3, 0, 1], -2, 2, "not 3"),
    ],
)
def test_a_field_must_fix_one_irrational_number(polynomial, low, high, cause):
    with pytest.raises(ValueError, match=cause):
        field_of(polynomial, low, high)


def test_planted_roots_are_counted():
    rng = random.Random(0)
    for _ in range(100):
        roots, polynomial = (
            rng.sample(range(-6, 7), rng.randint(1, 6)),
            fmpq_poly([1, 1, 1]) * rng.choice([-1, 1]),
        )
        for root in roots:
            polynomial *= fmpq_poly([-root, 1])
        low, high = sorted(fmpq(rng.randint(-14, 14), 2) for _ in range(2))
        assert count_roots(polynomial, low, high) == sum(low < root <= high for root in roots)


def random_matrix(field, rng, height, width):
    numbers = [field.number([fmpq(rng.randint(-3, 3), 2) for _ in range(field.degree)]) for _ in range(9)]
    return from_rows([rng.choices([*numbers, fmpq(0), fmpq(1)], k=width) for _ in range(height)], width)


FIELDS = [([-61, 0, 1], 7, 8), ([-2, -3, 0, 2], 1, 2)]


@pytest.mark.parametrize("description", FIELDS)
def test_products_and_echelon_forms_by_flint_are_those_of_plain_arithmetic(description):
    field, rng = field_of(*description), random.Random(0)
    left, right = random_matrix(field, rng, 7, 10), random_matrix(field, rng, 10, 9)
    product = left * right
    columns = right.transpose().tolist()
    assert product.tolist() == [[sum(map(operator.mul, r, c)) for c in columns] for r in left.tolist()]
    assert field_to_expand([dict(enumerate(row)) for row in product.tolist()]) is field
    expected = plain_numbers.echelon(
        [[plain(entry, description) for entry in row] for row in product.tolist()]
    ).items()
    rows, pivots = echelon(product)
    assert list(zip(pivots, ([plain(q, description) for q in row] for row in rows))) == sorted(expected)
    sparse = [{j: q for j, q in enumerate(row) if q} for row in product.tolist()]
    assert reduced_basis(sparse) == [{j: q for j, q in enumerate(row) if q} for row in rows]


def plain(number, description):
    polynomial, *ends = description
    field = plain_numbers.Field(list(map(Fraction, polynomial)), *map(Fraction, ends))
    return plain_numbers.Alpha(field, [Fraction(int(q.p), int(q.q)) for q in coefficients_of(number)])


@pytest.mark.parametrize("description", FIELDS)
def test_a_singular_matrix_is_decided_by_its_core(description, monkeypatch):
    field, rng = field_of(*description), random.Random(1)
    factor = random_matrix(field, rng, 12, 8)
    square = factor * factor.transpose()
    with monkeypatch.context() as patch:
        patch.setattr(SymmetricElimination, "run", lambda *_: False)
        null = semidefinite_kernel(square)
    assert len(null) == 4 and not any((from_rows(null, 12) * factor).entries())
    # One weight of the eight is barely negative.
    tiny = approximate(field.generator, 200) - field.generator
    weighted = from_rows([[*row[:-1], -abs(tiny) * row[-1]] for row in factor.tolist()], 8)
    indefinite = weighted * factor.transpose()
    with pytest.raises(IndefiniteError) as caught:
        semidefinite_kernel(indefinite)
    v = from_rows([caught.value.vector], 12)
    assert (v * indefinite * v.transpose())[0, 0] < 0


def test_numbers_of_two_fields_do_not_meet_in_a_product():
    rng = random.Random(0)
    left, right = (random_matrix(field_of([-n, 0, 1], 1, 2), rng, 5, 5) for n in (2, 3))
    with pytest.raises(ValueError, match="different fields"):
        left * right


def test_equality_across_fields_tells_roots_apart_however_near_they_are():
    root = alpha_of([-2, 0, 1], 1, 2)
    assert is_same_number(root, alpha_of([-8, 0, 1], -3, 0) / -2)
    assert is_same_number(root, alpha_of([-2, 0, 0, 0, 1], -2, 0) * alpha_of([-2, 0, 0, 0, 1], -2, 0))
    assert not is_same_number(root, alpha_of([-3, 0, 1], 1, 2))
    small, other = fmpq(1, 10**50), alpha_of([-2, 0, 1], 0, 9)
    assert is_same_number(1 + small * root, 1 + small * other)
    assert not is_same_number(1 + small * root, 1 - small * other)
