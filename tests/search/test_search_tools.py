"""The exact tools of search, each against plain arithmetic."""

import random

import numpy as np
import pytest
from flint import fmpq, fmpq_poly
from hypothesis import given
from hypothesis import strategies as st
from planted import mixture

from exactfr._kernel.arithmetic.elements import inner
from exactfr._kernel.arithmetic.field import NumberField, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import SIDES, Program
from exactfr._search.oracles.guided import GuidedOracle
from exactfr._search.paths.rescaled import digits
from exactfr._search.presolve.pieces import split
from exactfr._search.questions.chain import reduce_side
from exactfr._search.recover.recognise import recognise
from exactfr._search.recover.shorten import shortened_primal


def integers_of(stack):
    return sum(np.vectorize(int, otypes=[object])(digit) << (20 * place) for place, digit in enumerate(stack))


@given(
    st.integers(1, 6),
    st.sampled_from([1, 20, 53, 54, 300, 2500]),
    st.integers(1, 200),
    st.randoms(use_true_random=False),
)
def test_digits_multiply_as_integers_do(order, left_bits, right_bits, rng):
    left, right = (
        np.array([rng.choice((-1, 0, 1, 1)) * rng.getrandbits(bits) for _ in range(order**2)], dtype=object)
        for bits in (left_bits, right_bits)
    )
    found = digits.product(*(digits.from_integers(m).reshape(-1, order, order) for m in (left, right)))
    exact = left.reshape(order, order) @ right.reshape(order, order)
    assert (integers_of(found) == exact).all()
    for fraction, exponent, number in zip(*(a.ravel() for a in (*digits.mantissas(found), exact))):
        near = fmpq(*float(fraction).as_integer_ratio()) * fmpq(2) ** int(exponent)
        assert abs(near - number) <= abs(fmpq(number, 2**50))


def test_digits_stay_exact_at_the_longest_sums():
    worst = sum((2**19 - 1) << (20 * place) for place in range(3))
    row = digits.from_integers([worst] * 2**14).reshape(-1, 1, 2**14)
    assert integers_of(digits.product(row, row.mT)).item() == 2**14 * worst**2


def test_numbers_are_recognised_only_from_enough_bits():
    alpha = NumberField(fmpq_poly([-7, -1, 0, 3]), fmpq(1), fmpq(2)).generator
    near = [fmpq(-436 * 10**40 + 1, 10**40), approximate(alpha, 300), approximate(alpha * alpha / 5, 300)]
    field, (whole, root, square) = recognise(near, 120, None, 3)
    assert (whole, field.degree, 3 * root * root * root - root - 7, root * root / 5) == (-436, 3, 0, square)
    assert recognise(near, 120, None, 2) is None
    assert recognise(near, 20, None, 3) is None
    assert recognise([fmpq(2**200)], -50, field, 3) is None


@pytest.mark.parametrize("side", SIDES)
@pytest.mark.parametrize("seed", range(10))
def test_a_reduction_holds_in_the_original_coordinates(seed, side):
    problem, answer = mixture(random.Random(seed))
    own = problem._program.side(side)
    steps, face, point, farkas = reduce_side(problem._program, side, GuidedOracle().find)
    assert all(own.other.cost(step) == 0 and own.other.broken_equation(step, ZERO) is None for step in steps)
    assert (point is None) == answer[side]["status"].endswith("infeasible")
    if point is None:
        assert own.other.cost(farkas) < 0 and face.cut(own.other.image(farkas, ZERO))
    else:
        assert own.broken_equation(point, ONE) is None
        assert own.other.cone.cut(own.image(point, ONE)).conjugate().ranks == face.ranks


@pytest.mark.parametrize("weight", [ZERO, ONE])
def test_a_long_vector_becomes_a_short_one_on_the_same_face(weight):
    """Rank 2 in the matrix block, a boundary ray of the second-order cone, and one of two entries."""
    long = [fmpq(10**20 + k, 10**20 + 39) for k in range(4)]
    x = {
        (0, 0, 0): 3 * long[0],
        (0, 0, 1): long[1],
        (0, 1, 1): long[2],
        (2, 0, 0): long[0] + long[1] + weight,
    }
    x |= {(1, i, i): n * long[3] for i, n in enumerate((5, 3, 4))}
    member = {(0, 0, 0): -fmpq(1, 3), (0, 0, 1): -fmpq(1, 2), (2, 0, 0): ONE}
    c = {(0, 1, 1): -ONE, (0, 2, 2): ONE}
    program = Program((Block("psd", 3), Block("soc", 3), Block("nonneg", 2)), c, [member], [ONE])
    cone = program.side("dual").cone
    found = shortened_primal(program, x, weight, cone)
    assert inner(member, found) == weight and (weight or inner(c, found) < 0)
    assert cone.cut(found).ranks == [1, 1, 1] and cone.cut(x).cut(found).ranks == [1, 1, 1]
    assert max(q.height_bits() for q in found.values()) <= 8


def test_sign_symmetry_splits_a_gram_matrix():
    """The Gram matrices of 1 + x^4 on (1, x, x²). Odd powers couple x to the rest, but need not."""
    powers = [{(0, i, k - i): ONE for i in range(3) if i <= k - i < 3} for k in range(5)]
    program = Program((Block("psd", 3),), {}, powers, [ONE, ZERO, ZERO, ZERO, ONE])
    pieces = split(program)
    assert pieces.program.cone == (Block("nonneg", 1), Block("psd", 2))
    assert pieces.lift("dual", [ONE] * 3) == [1, 0, 1, 0, 1]
    x = {(0, 0, 0): ONE, (1, 0, 0): ONE, (1, 0, 1): -ONE / 2, (1, 1, 1): ONE}
    assert program.side("primal").broken_equation(pieces.lift("primal", x), ONE) is None
    # One odd term joins two pieces, which wakes the other odd constraint.
    odd = Program(program.cone, {}, powers, [ONE, ONE, ZERO, ZERO, ONE])
    assert split(odd).program == odd
