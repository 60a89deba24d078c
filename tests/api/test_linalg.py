from fractions import Fraction

import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

from exactfr import Algebraic, InputError, linalg

ENTRIES = st.sampled_from([Fraction(p, q) for p in (0, 1, -1, 2, -3) for q in (1, 3)])
few = settings(max_examples=50)


@st.composite
def factors(draw):
    rows, columns = draw(st.integers(1, 4)), draw(st.integers(1, 4))
    return np.array([[draw(ENTRIES) for _ in range(columns)] for _ in range(rows)], dtype=object)


@few
@given(factors(), st.data())
def test_ldl_gives_squares_or_a_refutation(factor, data):
    signs = np.diag([data.draw(st.sampled_from([1, 1, 0, -1])) for _ in factor]).astype(object)
    m = factor.T @ signs @ factor
    found = linalg.ldl(m)
    assert (linalg.is_semidefinite(m), linalg.is_definite(m)) == (bool(found), found.definite)
    if found:
        assert all(weight > 0 for weight, _ in found.squares)
        assert (sum((weight * np.outer(v, v) for weight, v in found.squares), 0 * m) == m).all()
        assert len(found.squares) == linalg.rank(m) == len(linalg.minimal_face(m))
        assert found.definite == (linalg.rank(m) == len(m))
    else:
        assert np.array(found.refutation) @ m @ np.array(found.refutation) < 0


@few
@given(factors())
def test_kernel_and_range(m):
    kernel, image = linalg.kernel(m), linalg.column_space(m)
    assert linalg.rank(m) == len(image) == m.shape[1] - len(kernel) == sympy.Matrix(m).rank()
    assert not any((m @ v).any() for v in kernel)
    assert linalg.rank([*image, *m.T]) == len(image)
    assert linalg.rank(kernel) == len(kernel)
    assert (linalg.kernel(m.T @ m), linalg.column_space(m @ m.T)) == (kernel, image)


@few
@given(factors())
def test_the_schur_complement_of_a_semidefinite_matrix_splits_its_rank(factor):
    m, k = factor.T @ factor, factor.shape[1] // 2
    complement = linalg.schur_complement(m, range(k))
    assert linalg.is_semidefinite(complement)
    assert linalg.rank(m) == linalg.rank(m[:k, :k]) + linalg.rank(complement)


def test_the_schur_complement_keeps_the_order_of_the_other_rows():
    assert linalg.schur_complement([[5, 1, 0], [1, 2, 3], [0, 3, 7]], [1]) == [
        [Fraction(9, 2), Fraction(-3, 2)],
        [Fraction(-3, 2), Fraction(5, 2)],
    ]


def test_matrices_that_mislead_inexact_tests():
    tiny = Fraction(1, 10**400)
    assert not linalg.ldl([[0, 1], [1, 0]])
    assert not linalg.is_semidefinite([[1, 1], [1, 1 - tiny]])
    assert linalg.is_definite([[1, 1], [1, 1 + tiny]])
    assert linalg.rank([["1", "0.1"], ["0.1", "0.01"]]) == 1
    assert linalg.rank([[1, 0.1], [0.1, 0.01]]) == 2


def test_empty_shapes():
    assert linalg.kernel(np.zeros((0, 2))) == [[1, 0], [0, 1]]
    assert linalg.column_space(np.zeros((2, 0))) == []
    assert linalg.ldl([]).definite


def test_irrational_entries():
    root = Algebraic([-2, 0, 1], (1, 2))
    assert linalg.ldl([[1, root], [sympy.sqrt(2), 2]]).squares == [(1, [1, root])]
    assert not linalg.is_semidefinite([[sympy.sqrt(2), sympy.sqrt(3)], [sympy.sqrt(3), 2]])


def test_a_direction_need_be_semidefinite_only_on_the_face_before_it():
    first, second = [[1, 0, 0], [0, 0, 0], [0, 0, 0]], [[0, 0, 1], [0, 1, 0], [1, 0, 0]]
    assert linalg.exposed_face(first, second) == [[0, 0, 1]]
    with pytest.raises(InputError, match=r"matrix 0: .* for v = "):
        linalg.exposed_face(second, first)


@pytest.mark.parametrize(
    ("function", "arguments", "cause"),
    [
        (linalg.ldl, ([[1, 2], [3, 4]],), "not symmetric"),
        (linalg.ldl, ([[1, 2]],), "square"),
        (linalg.rank, ([[1, 2], [3]],), "length 2"),
        (linalg.rank, ([1, 2],), "a row"),
        (linalg.minimal_face, ([[-1]],), "semidefinite"),
        (linalg.exposed_face, (), "one or more"),
        (linalg.schur_complement, ([[0, 1], [1, 0]], [0]), "no Schur complement"),
        (linalg.schur_complement, ([[1]], [-1]), "indices"),
        (linalg.schur_complement, ([[1]], [0, 0]), "indices"),
        (linalg.schur_complement, ([[1]], 1), "indices"),
    ],
)
def test_bad_input(function, arguments, cause):
    with pytest.raises(InputError, match=cause):
        function(*arguments)
