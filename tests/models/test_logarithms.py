"""Objectives that are sums of logarithms, against closed forms, mpmath and Clarabel."""

import pickle
from fractions import Fraction

import cvxpy as cp
import mpmath
import numpy as np
import pytest
import scipy.linalg
import sympy

import exactfr

x, y, v = cp.Variable(name="x"), cp.Variable(name="y"), cp.Variable(3, name="v")
X, Y = cp.Variable((2, 2), symmetric=True, name="X"), cp.Variable((2, 2), name="Y")
H = cp.Variable((2, 2), hermitian=True, name="H")
exactfr.register_cvxpy()


def solved(objective, constraints, **options):
    return exactfr.from_cvxpy(cp.Problem(objective, constraints)).solve(**options)


def assert_encloses(answer, truth, width="1e-11"):
    with mpmath.workdps(120):
        low, high = (mpmath.mpf(end.numerator) / end.denominator for end in answer.bounds)
        assert low <= mpmath.mpf(str(sympy.sympify(truth).evalf(110))) <= high
        assert high - low < mpmath.mpf(width)
    assert answer.value is None


@pytest.mark.parametrize(
    ("objective", "constraints", "truth"),
    [
        (cp.Maximize(cp.log(x)), [x <= 3], "log(3)"),
        (cp.Minimize(5 - 2 * cp.log(x)), [3 * x <= 1], "5 + 2*log(3)"),
        (cp.Maximize(cp.sum(cp.log(v)) - 1), [cp.sum(v) <= 6], "3*log(2) - 1"),
        (cp.Maximize(np.array([1, 2, 3]) @ cp.log(v)), [cp.sum(v) == 6], "log(108)"),
        (cp.Maximize(cp.log1p(x) + cp.log(cp.minimum(y, 2)) / 2), [x + y <= 8], "log(7) + log(2)/2"),
        (cp.Maximize(cp.log_det(X)), [X[0, 0] == 2, X[1, 1] == 3, X[0, 1] >= 1], "log(5)"),
        (cp.Minimize(-cp.log_det(X) - cp.log(x)), [cp.trace(X) + x <= 9], "-3*log(3)"),
        (cp.Maximize(cp.log_det(Y)), [cp.diag(Y) == 2, Y[0, 1] == 2, Y[1, 0] == 0], "log(3)"),
        (cp.Maximize(cp.log_det(H)), [cp.real(cp.diag(H)) == 2, H[0, 1] == 1j], "log(3)"),
    ],
)
def test_the_bounds_hold_the_true_logarithm(objective, constraints, truth):
    answer = solved(objective, constraints)
    assert_encloses(answer, truth)
    assert answer.attained and "value in [" in str(answer)
    assert pickle.loads(pickle.dumps(answer)).bounds == answer.bounds


def test_digits_and_a_value_that_is_rational():
    assert_encloses(solved(cp.Maximize(cp.log(x)), [x <= 3], digits=80), "log(3)", "1e-80")
    assert solved(cp.Maximize(cp.log(x) + cp.log(y) + 7), [x + y <= 2]).value == 7


def test_the_largest_ellipsoid_under_two_others():
    random = np.random.RandomState(42)
    P, S = (L @ L.T for L in (np.tril(random.rand(3, 3)), np.tril(random.rand(3, 3))))
    best = np.linalg.slogdet(P)[1] + np.log(np.minimum(1, scipy.linalg.eigvalsh(S, P))).sum()
    Z = cp.Variable((3, 3), PSD=True)
    problem = cp.Problem(cp.Maximize(cp.log_det(Z)), [Z << P, Z << S])
    assert problem.solve(method="exactfr") == pytest.approx(best, rel=1e-9)
    assert (problem.status, problem.objective.value) == ("optimal", pytest.approx(best, rel=1e-6))


@pytest.mark.parametrize("sense", [1, -1])
def test_values_and_multipliers_agree_with_clarabel(sense):
    total = 2 * cp.log_det(X) + cp.sum(cp.log(v)) + 4
    constraints = [
        cp.trace(X) + cp.sum(v) == 9,
        X << np.array([[2, 1], [1, 3]]),
        cp.norm(v) <= 2,
        X[0, 1] >= 0.5,
    ]
    problem = cp.Problem(cp.Maximize(total) if sense > 0 else cp.Minimize(-total), constraints[1:])
    for chosen in (constraints[1:], [constraints[0], constraints[3]]):
        problem, found = cp.Problem(problem.objective, chosen), []
        for options in ({"solver": "CLARABEL"}, {"method": "exactfr"}):
            value = problem.solve(**options)
            numbers = [value, X.value, v.value, *(c.dual_value for c in chosen)]
            found.append(np.concatenate(list(map(np.ravel, numbers))))
        assert found[1] == pytest.approx(found[0], abs=2e-3)


def test_a_multiplier_is_exact_and_is_for_the_logarithm():
    """The value is 3·log(b/3) for a budget of b, and its slope is 3/b."""
    answer = solved(cp.Maximize(cp.sum(cp.log(v))), [budget := cp.sum(v) <= 7])
    assert answer.multiplier(budget) == Fraction(3, 7)
    assert answer.solution[v] == [Fraction(7, 3)] * 3


def test_an_argument_that_must_vanish_leaves_no_feasible_point():
    constraints = [y <= 1, x <= 0]
    answer = solved(cp.Maximize(cp.log(x) + cp.log(y)), constraints)
    assert (answer.status, answer.bounds, answer.point) == ("weakly_infeasible", None, None)
    assert [c.id for c in answer.conflict] == [constraints[1].id]
    assert "its logarithms are defined" in str(answer)
    problem = cp.Problem(cp.Maximize(cp.log_det(X)), [X[0, 0] == 0])
    with pytest.warns(exactfr.DataWarning, match="weakly infeasible"):
        assert problem.solve(method="exactfr") == -np.inf
    assert cp.Problem(cp.Minimize(-cp.log(x)), [x <= -1]).solve(method="exactfr") == np.inf


def test_a_weight_of_zero_keeps_its_domain():
    assert (
        solved(cp.Maximize(np.array([1, 1, 0]) @ cp.log(v)), [v <= [1, 1, 0]]).status == "weakly_infeasible"
    )
    answer = solved(cp.Minimize(x + 0 * cp.log(x)), [])
    assert (answer.value, answer.attained) == (0, False)


def test_approaching_points_are_measured_in_the_logarithm():
    """The mean tends to 1/1000, so its own ε would be a thousand times too loose."""
    answer = solved(cp.Maximize(cp.log(x)), [1000 * x + cp.inv_pos(y) <= 1])
    assert answer.attained is False
    assert -1e-3 <= np.log(float(1000 * answer.approach("1e-3")[x])) < 0
    unbounded = solved(cp.Minimize(3 - cp.log(x) / 2), [x >= 1])
    assert unbounded.unbounded
    assert 3 - np.log(float(unbounded.approach("1/20")[x])) / 2 <= -20
    with pytest.raises(exactfr.LimitError):
        unbounded.approach("1e-30")


@pytest.mark.parametrize(
    ("objective", "constraints", "cause"),
    [
        (cp.Maximize(cp.log(x) - x), [], "added to other terms"),
        (cp.Maximize(cp.log_det(X) - cp.sum_squares(X)), [], "added to other terms"),
        (cp.Maximize(cp.minimum(cp.log(x), cp.log(y))), [], "whole objective"),
        (cp.Maximize(cp.log(cp.log(x))), [], "whole objective"),
        (cp.Maximize(cp.sqrt(cp.log(x))), [], "whole objective"),
        (cp.Maximize(x), [cp.log_det(X) >= x], "constraint 0: .*whole objective"),
        (cp.Minimize(cp.log(x)), [], "DCP"),
        (cp.Maximize(cp.log(cp.square(x))), [], "DCP"),
    ],
)
def test_a_logarithm_is_refused_elsewhere(objective, constraints, cause):
    with pytest.raises(exactfr.UnsupportedError, match=cause):
        exactfr.from_cvxpy(cp.Problem(objective, constraints))


def test_the_conic_problem_says_that_it_is_about_the_mean():
    problem = cp.Problem(cp.Minimize(1 - 2 * cp.log(x)), [x <= 3])
    with pytest.warns(exactfr.DataWarning, match=r"geometric mean.*-2\*log\(value\) \+ 1"):
        result = exactfr.solve(exactfr.from_cvxpy(problem))
    assert result.model.value == 3 and "-2*log(value) + 1" in result.problem.name
    problem.solve(solver="CLARABEL")
    with pytest.raises(exactfr.UnsupportedError, match="cannot state a logarithm"):
        exactfr.certify(problem)


def test_weights_that_are_moved_get_a_warning():
    with pytest.warns(exactfr.DataWarning) as said:
        answer = solved(cp.Maximize(0.3 * cp.log(x) + 0.7 * cp.log(y)), [x + y <= 10])
    assert any("weights of the logarithms" in str(each.message) for each in said)
    assert (answer.point[x], answer.point[y]) == pytest.approx((3, 7), abs=1e-4)


def test_a_sum_of_logarithms_in_sympy():
    a, b = sympy.symbols("a b")
    answer = exactfr.from_sympy([a + b <= 5], maximize=2 * (sympy.log(a + 1) + 2 * sympy.log(b)) + 1).solve()
    assert_encloses(answer, "2*log(32) + 1")
    with pytest.raises(exactfr.UnsupportedError, match="added to other terms"):
        exactfr.from_sympy(maximize=sympy.log(a) - a)


@pytest.mark.parametrize("goal", ["at_most", "at_least"])
@pytest.mark.parametrize("is_minimum", [True, False])
@pytest.mark.parametrize("region", ["unbounded", "empty", "only the boundary"])
def test_a_bound_is_judged_by_the_sense_of_the_logarithm(goal, is_minimum, region):
    t = cp.Variable()
    objective = cp.Minimize(-cp.log(t)) if is_minimum else cp.Maximize(cp.log(t))
    constraint = {"unbounded": t >= 1, "empty": t <= -1, "only the boundary": t <= 0}[region]
    is_minus_infinity = is_minimum == (region == "unbounded")
    expected = "proved" if is_minus_infinity == (goal == "at_most") else "refuted"
    answer = solved(objective, [constraint], **{goal: 0})
    assert answer.verdict == expected
    assert repr(answer).startswith(expected)
