import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat

from exactfr._kernel.arithmetic.definite import IndefiniteError
from exactfr._models.atoms.gram_factor import gram_factor, least_shift


def exactly(array):
    return fmpq_mat([[fmpq(*float(x).as_integer_ratio()) for x in row] for row in array])


@pytest.mark.parametrize("seed", range(30))
def test_the_factor_multiplies_back_whatever_the_rank_and_the_scales(seed):
    rng = np.random.default_rng(seed)
    order = int(rng.integers(1, 8))
    root = exactly(rng.integers(1, 9, (rng.integers(1, 9), order)) * 10.0 ** rng.integers(-seed, 1, order))
    weight, rows = gram_factor(m := root.transpose() * root)
    assert fmpq_mat(rows).transpose() * fmpq_mat(rows) * weight == m


def test_a_covariance_has_a_short_factor():
    m = exactly(np.cov(np.random.default_rng(0).normal(size=(20, 40))))
    rows = gram_factor(m)[1]
    assert len(rows) <= 10 * 20 and max(q.height_bits() for row in rows for q in row) <= 53


@pytest.mark.parametrize("seed", range(3))
def test_the_shift_is_the_least_to_two_digits(seed):
    root = np.random.default_rng(seed).normal(size=(6, 2))
    m = exactly(root @ root.T)
    with pytest.raises(IndefiniteError):
        gram_factor(m)
    shift = least_shift(m, fmpq(1, 10**8))
    least = min(sympy.Matrix(6, 6, [sympy.Rational(str(q)) for q in m.entries()]).charpoly().real_roots())
    assert -least.evalf(20) <= sympy.Rational(str(shift)) < -1.1 * least.evalf(20)
    assert least_shift(m, shift / 2) is None
