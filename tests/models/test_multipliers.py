import pickle
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import sympy

import exactfr

pytestmark = pytest.mark.filterwarnings("ignore")
exactfr.register_cvxpy()

TARGET = np.array([[-1.0, 4, 2], [3, -2, 5], [1, 6, -3]])
WEIGHTS = np.array([[0.25, 0.5], [0.75, 0.5]])
# Each cuts TARGET off, and has one multiplier at its projection.
REAL = {
    "equation": lambda X: X[:2] == 1,
    "scalar equation": lambda X: cp.sum(X) == 1,
    "Zero": lambda X: cp.Zero(X[:, :2] - 1),
    "broadcast inequality": lambda X: X[:2] <= np.array([1, 0, 1]),
    "curved inequality": lambda X: cp.norm(X[0]) <= 1,
    "NonNeg": lambda X: cp.NonNeg(X[:2]),
    "NonPos": lambda X: cp.NonPos(X[0]),
    "PSD": lambda X: X[:2, :2] >> 0,
    "NSD": lambda X: X[1:, 1:] << np.eye(2),
    "SOC": lambda X: cp.SOC(X[0, 0], X[1]),
    "SOC of a scalar": lambda X: cp.SOC(X[0, 0], X[1, 0]),
    "SOC by columns": lambda X: cp.SOC(X[0], X[1:]),
    "SOC by rows": lambda X: cp.SOC(X[:2, 0], X[:2, 1:], axis=1),
    "PowCone3D": lambda X: cp.PowCone3D(X[0], X[1], X[2], [0.25, 0.5, 0.2]),
    "PowCone3D of scalars": lambda X: cp.PowCone3D(X[0, 0], X[1, 0], X[2, 1], 0.25),
    "PowConeND": lambda X: cp.PowConeND(X[0], X[2, 1], np.array([0.25, 0.25, 0.5])),
    "PowConeND by columns": lambda X: cp.PowConeND(X[:2, :2], X[2, :2], WEIGHTS),
    "PowConeND by rows": lambda X: cp.PowConeND(X[:2, :2], X[2, :2], WEIGHTS.T, axis=1),
}
COMPLEX = {
    "complex equation": lambda X: X[0] + 1j * X[1] == 2 - 1j,
    "complex PSD": lambda X: X[:2, :2] + 1j * X[1:, 1:] >> 0,
}


def parts(dual_value):
    return dual_value if isinstance(dual_value, list) else [dual_value]


@pytest.mark.parametrize("name", REAL | COMPLEX)
def test_sign_and_shape_are_those_of_cvxpy(name):
    X = cp.Variable((3, 3))
    constraint, distance = (REAL | COMPLEX)[name](X), cp.sum_squares(X - TARGET)
    problem = cp.Problem(cp.Minimize(distance) if len(name) % 2 else cp.Maximize(-distance), [constraint])
    value = problem.solve(solver="CLARABEL")
    expected = parts(constraint.dual_value)
    problem._clear_solution()
    assert problem.solve(method="exactfr", max_degree=1) == pytest.approx(value, rel=1e-6)
    for found, wanted in zip(parts(constraint.dual_value), expected, strict=True):
        assert np.shape(found) == np.shape(wanted)
        np.testing.assert_allclose(found, wanted, atol=2e-3)


def test_every_constraint_of_cvxpy_is_covered_or_knowingly_refused():
    def names(base):
        return {base.__name__}.union(*map(names, base.__subclasses__()))

    covered = {type(case(cp.Variable((3, 3)))).__name__ for case in REAL.values()}
    never_written, refused = {"Constraint", "Cone", "SvecPSD", "PowCone3DApprox"}, {"ExpCone", "FiniteSet"}
    with_no_dual_value = {"RelEntrConeQuad", "OpRelEntrConeQuad"}
    assert names(cp.Constraint) - covered - never_written - refused == with_no_dual_value


def answer_to(objective, *constraints):
    return exactfr.from_cvxpy(cp.Problem(objective, list(constraints))).solve()


def test_multipliers_are_exact():
    x, y = cp.Variable(), cp.Variable()
    constraints = [2 * x + y == 1, x - 2 * y >= 1]
    answer = answer_to(cp.Minimize(x**2), *constraints, constraints[0])
    assert list(map(answer.multiplier, constraints)) == [Fraction(-12, 25), Fraction(6, 25)]
    assert pickle.loads(pickle.dumps(answer)).multiplier(constraints[1]) == Fraction(6, 25)
    with pytest.raises(exactfr.InputError, match="not one of this model's constraints"):
        answer.multiplier(x >= 0)


def test_the_multiplier_of_a_least_eigenvalue_projects_on_its_vector():
    t = cp.Variable()
    below = np.array([[1, -1j], [1j, 1]]) >> t * np.eye(2)
    assert answer_to(cp.Maximize(t), below).multiplier(below) == [[0.5, 0.5j], [-0.5j, 0.5]]


def test_without_an_interior_multipliers_may_or_may_not_exist():
    x, y = cp.Variable(), cp.Variable()
    pinned = [x >= 1, x <= 1]
    above, below = map(answer_to(cp.Minimize(-3 * x), *pinned).multiplier, pinned)
    assert above >= 0 and below - above == 3
    tangent = cp.bmat([[0, x], [x, y]]) >> 0
    answer = answer_to(cp.Minimize(x), tangent)
    assert (answer.value, answer.multiplier(tangent)) == (0, None)


def test_the_multipliers_of_an_infeasible_model_refute_it():
    x = cp.Variable()
    constraints = [x >= 1, 2 * x <= 1]
    first, second = map(answer_to(cp.Minimize(x), *constraints).multiplier, constraints)
    assert first == 2 * second > 0


def test_multipliers_from_sympy():
    x, y, t = sympy.symbols("x y t")
    equation, matrix, cone = sympy.Eq(y, 2), sympy.Matrix([[x, y], [y, 1]]), (t, 3, 4)
    answer = exactfr.from_sympy([equation, x <= 9], psd=[matrix], soc=[cone], minimize=x + t).solve()
    assert (answer.multiplier(equation), answer.multiplier(x <= 9)) == (-4, 0)
    assert answer.multiplier(matrix) == answer.multiplier("psd[0]") == [[1, -2], [-2, 4]]
    assert answer.multiplier(cone) == [1, Fraction(-3, 5), Fraction(-4, 5)]
