"""Each atom means what it does in CVXPY: Clarabel finds the same value, and CVXPY accepts the point."""

import cvxpy as cp
import numpy as np
import pytest
from atom_cases import AFFINE, CURVED, NEVER_WRITTEN, OUTSIDE_THE_DOMAIN, REFUSED

import exactfr

pytestmark = pytest.mark.filterwarnings("ignore")
CASES = AFFINE | CURVED


def weighted_sum(expression, seed):
    return cp.sum(cp.multiply(np.random.default_rng(seed).integers(1, 9, expression.shape), expression))


def over_a_box(case):
    """The arguments are variables with no attribute, pulled about in a box that may leave the domain."""
    box, pulls = [], []

    def variable(value):
        x = cp.Variable(value.shape)
        box.extend([x >= value - 1, x <= value + 1])
        pulls.append(weighted_sum(x, 1) - 4 * cp.sum(x))
        return x

    total = weighted_sum(case(variable), 0)
    return cp.Problem((cp.Minimize if total.is_convex() else cp.Maximize)(total + sum(pulls)), box)


def assert_agreement(problem):
    expected = problem.solve(solver="CLARABEL", ignore_dpp=True)
    assert problem.status == "optimal"
    answer = exactfr.from_cvxpy(problem).solve(digits=7, max_degree=1)
    value = float(answer.bounds[0] if answer.value is None else answer.value)
    assert value == pytest.approx(expected, rel=1e-5, abs=1e-5)
    for variable in problem.variables():
        variable.save_value(np.array(answer.point[variable], dtype=float))
    assert problem.objective.value == pytest.approx(value, rel=1e-5, abs=1e-5)
    assert all(np.max(constraint.violation()) < 1e-6 for constraint in problem.constraints)


@pytest.mark.parametrize("name", CASES)
def test_an_atom_of_variables(name):
    assert_agreement(over_a_box(CASES[name]))


@pytest.mark.parametrize("name", CASES | OUTSIDE_THE_DOMAIN)
def test_an_atom_of_constants(name):
    case, t = (CASES | OUTSIDE_THE_DOMAIN)[name], cp.Variable()
    total = weighted_sum(case(cp.Constant), 0)
    if case(lambda value: cp.Variable(value.shape)).is_convex():
        assert_agreement(cp.Problem(cp.Minimize(t), [t >= total]))
    else:
        assert_agreement(cp.Problem(cp.Maximize(t), [t <= total]))


def classes_under(base):
    for kind in base.__subclasses__():
        if kind.__module__.startswith("cvxpy."):
            yield kind.__name__
        yield from classes_under(kind)


def classes_in(node):
    return {type(node).__name__}.union(*map(classes_in, getattr(node, "args", ())))


def test_every_atom_of_cvxpy_is_covered_or_knowingly_refused():
    covered = set().union(*(classes_in(over_a_box(case).objective) for case in CASES.values()))
    assert set(classes_under(cp.Expression)) - covered - REFUSED - NEVER_WRITTEN == {"Parameter"}
    assert not covered & REFUSED
