"""Every path to a verdict on definiteness agrees with plain elimination, and its evidence holds."""

import random
from fractions import Fraction

import pytest
from flint import fmpq, fmpq_poly
from plain_algebra import congruent, dot, exact, plain, rank, semidefinite_rank, times

from exactfr._algebra.semidefinite import semidefinite_kernel, weighted_squares
from exactfr._kernel.arithmetic import definite
from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.arithmetic.matrices import from_rows


def diagonal(entries):
    return [[q if i == j else 0 for j in range(len(entries))] for i, q in enumerate(entries)]


def scrambled(rng, entries, bits=2):
    order = len(entries)
    vectors = [[rng.randint(-(2**bits), 2**bits) for _ in range(order)] for _ in range(order)]
    return congruent(diagonal(entries), vectors)


def shifted(m, amount):
    return [[q + amount * (i == j) for j, q in enumerate(row)] for i, row in enumerate(m)]


def scaled(rng, m, bits):
    return congruent(m, diagonal([Fraction(2) ** rng.randint(-bits, bits) for _ in m]))


def zero_pivot(rng, n, coupling):
    m = scrambled(rng, [1] * n)
    k = rng.randrange(n)
    for j in range(n):
        m[k][j] = m[j][k] = coupling * (j == (k + 1) % n)
    return m


def huge_off_diagonal(rng, n):
    m = diagonal([1] * n)
    m[0][-1] = m[-1][0] = 2 ** rng.choice([1022, 1023, 1024, 3000])
    return m


FAMILIES = {
    "definite": lambda rng, n: shifted(scrambled(rng, [1] * n), 1),
    "fractions": lambda rng, n: scrambled(rng, [Fraction(1, rng.randint(1, 9)) for _ in range(n)]),
    "half rank": lambda rng, n: scrambled(rng, [k % 2 for k in range(n)]),
    "corank one": lambda rng, n: scrambled(rng, [0] + [1] * (n - 1)),
    "one negative": lambda rng, n: scrambled(rng, [-1] + [99] * (n - 1)),
    "singular and indefinite": lambda rng, n: scrambled(rng, [-1] + [99 * (k % 2) for k in range(1, n)]),
    "barely definite": lambda rng, n: shifted(scrambled(rng, [0] + [1] * (n - 1)), Fraction(1, 2**90)),
    "barely indefinite": lambda rng, n: shifted(scrambled(rng, [0] + [1] * (n - 1)), Fraction(-1, 2**90)),
    "badly scaled": lambda rng, n: scaled(rng, scrambled(rng, [rng.choice([1, -1])] + [9] * (n - 1)), 600),
    "hilbert": lambda rng, n: [[Fraction(1, i + j + 1) for j in range(n)] for i in range(n)],
    "zero": lambda rng, n: diagonal([0] * n),
    "zero row": lambda rng, n: zero_pivot(rng, n, 0),
    "zero pivot": lambda rng, n: zero_pivot(rng, n, 1),
    "antidiagonal": lambda rng, n: diagonal([1] * n)[::-1],
    "past the doubles": huge_off_diagonal,
    "the prime as a denominator": lambda rng, n: scrambled(rng, [Fraction(k, 2**61 - 1) for k in range(n)]),
    "singular modulo primes": lambda rng, n: scrambled(rng, [(2**61 - 1) * (2**31 - 1)] + [1] * (n - 1)),
}


def assert_agrees(m, rows, expected, read):
    """`expected` is the rank of `rows` if it is semidefinite, or None. `read` gives a vector's entries."""
    order = len(rows)
    if expected is None:
        for decide in (semidefinite_kernel, weighted_squares):
            with pytest.raises(IndefiniteError) as caught:
                decide(m)
            v = read(caught.value.vector)
            assert dot(v, times(rows, v)) < 0
        return
    kernel, squares = semidefinite_kernel(m), weighted_squares(m)
    assert len(kernel) == from_rows(kernel, order).rref()[1] == order - expected
    assert not any(any(times(rows, read(v))) for v in kernel)
    assert len(squares) == expected
    assert all(square.weight > 0 for square in squares)
    vectors = from_rows([square.vector for square in squares], order)
    weights = from_rows(diagonal([square.weight for square in squares]), expected)
    assert (vectors.transpose() * weights * vectors).entries() == m.entries()


@pytest.mark.parametrize(("order", "seeds"), [(1, 2), (2, 9), (3, 9), (7, 3), (30, 1), (33, 1)])
@pytest.mark.parametrize("family", FAMILIES)
def test_rational_matrices(family, order, seeds):
    for seed in range(seeds):
        rows = FAMILIES[family](random.Random(seed), order)
        assert_agrees(exact(rows), rows, semidefinite_rank(rows), plain)


@pytest.mark.parametrize("order", [5, 9, 34])
@pytest.mark.parametrize("family", FAMILIES)
def test_the_shortcuts_alone(family, order, monkeypatch):
    """Elimination gets no turn before they have given up, and their refutations are kept."""
    monkeypatch.setattr(definite, "_HEAD_START", 10**30)
    monkeypatch.setattr(definite, "_FEW_BITS", 0)
    rows = FAMILIES[family](random.Random(1), order)
    expected = semidefinite_rank(rows)
    try:
        kernel = semidefinite_kernel(exact(rows))
    except IndefiniteError as error:
        v = plain(error.vector)
        assert dot(v, times(rows, v)) < 0
    else:
        assert len(kernel) == order - expected
        assert not any(any(times(rows, plain(v))) for v in kernel)


@pytest.mark.parametrize("family", ["half rank", "singular and indefinite"])
def test_matrices_whose_nonsingular_part_is_large(family):
    rows = FAMILIES[family](random.Random(0), 64)
    assert_agrees(exact(rows), rows, semidefinite_rank(rows), plain)


def test_the_empty_matrix():
    assert_agrees(exact([]), [], 0, plain)


def test_the_plain_version_knows_the_signs_that_were_planted():
    rng = random.Random(0)
    for entries, expected in [([1, 2, 3], 3), ([1, 0, 3], 2), ([1, -1, 3], None), ([0, 0, -1], None)]:
        m = scrambled(rng, entries, bits=20)
        assert rank(m) == 3 - entries.count(0)
        assert semidefinite_rank(m) == expected


@pytest.mark.parametrize(("order", "seeds"), [(2, 12), (4, 12), (9, 2)])
@pytest.mark.parametrize("polynomial", [[-2, 0, 1], [-1, -1, 0, 1]])
def test_matrices_over_a_number_field(polynomial, order, seeds):
    """A unit triangular congruence with irrational entries keeps the verdict on a rational matrix."""
    field = NumberField(fmpq_poly(polynomial), fmpq(1), fmpq(2))
    for seed in range(seeds):
        rng = random.Random(seed)
        rational = FAMILIES[rng.choice(["definite", "half rank", "barely indefinite", "zero pivot"])](
            rng, order
        )
        t = diagonal([1] * order)
        for i in range(1, order):
            t[i - 1][i] = field.number([fmpq(rng.randint(-2, 2)), fmpq(rng.choice([-1, 1]))])
        rows = congruent(exact(rational).tolist(), t)
        assert_agrees(from_rows(rows, order), rows, semidefinite_rank(rational), list)
