"""Each atom means what it does in CVXPY: Clarabel finds the same value, and CVXPY accepts the point."""

import cvxpy as cp
import numpy as np
import pytest
from atom_cases import (
    AFFINE,
    CURVED,
    NEVER_WRITTEN,
    NOT_CONIC,
    OF_CONSTANTS,
    OUTSIDE_THE_DOMAIN,
    REFUSED,
    TRANSFORMS,
)

import exactfr

pytestmark = pytest.mark.filterwarnings("ignore")
CASES = AFFINE | CURVED
exactfr.register_cvxpy()


def weighted_sum(expression, seed):
    return cp.sum(cp.multiply(np.random.default_rng(seed).integers(1, 9, expression.shape), expression))


def over_a_box(case):
    """The arguments are variables with no attribute, pulled about in a box that may leave the domain."""
    box, pulls = [], []

    def variable(value):
        x = cp.Variable(value.shape, complex=np.iscomplexobj(value))
        for part in [cp.real(x - value), cp.imag(x - value)] if x.is_complex() else [x - value]:
            box.extend([part >= -1, part <= 1])
            pulls.append(weighted_sum(part, len(pulls) + 1) - 4 * cp.sum(part))
        return x

    total = weighted_sum(case(variable), 0)
    return cp.Problem((cp.Minimize if total.is_convex() else cp.Maximize)(total + sum(pulls)), box)


def assert_agreement(problem):
    expected = problem.solve(solver="CLARABEL", ignore_dpp=True)
    assert problem.status == "optimal"
    problem._clear_solution()
    value = problem.solve(method="exactfr", digits=7, max_degree=1)
    assert problem.status == "optimal" and value == pytest.approx(expected, rel=1e-5, abs=1e-5)
    assert problem.objective.value == pytest.approx(value, rel=1e-5, abs=1e-5)
    assert all(np.max(constraint.violation()) < 1e-6 for constraint in problem.constraints)


@pytest.mark.parametrize("name", CASES | TRANSFORMS)
def test_an_atom_of_variables(name):
    assert_agreement(over_a_box((CASES | TRANSFORMS)[name]))


def parameter(value):
    return cp.Parameter(value.shape, complex=np.iscomplexobj(value), value=value)


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize("name", CASES | OUTSIDE_THE_DOMAIN | OF_CONSTANTS)
def test_an_atom_of_constants(name, sense):
    """It is just a number, so it may bound a variable on either side."""
    case, t = (CASES | OUTSIDE_THE_DOMAIN | OF_CONSTANTS)[name], cp.Variable()
    total = weighted_sum(case(cp.Constant if sense > 0 else parameter), 0)
    assert_agreement(cp.Problem(cp.Minimize(t), [t >= sense * total]))


@pytest.mark.parametrize("name", sorted(NOT_CONIC))
def test_an_exponential_atom_is_refused_by_name(name):
    X = cp.Variable((2, 2), name="X")
    atom = getattr(cp, name)(*[X] * (2 if name in ("kl_div", "rel_entr") else 1))
    with pytest.raises(exactfr.UnsupportedError, match=rf"exponential cone, in {name}\(X"):
        exactfr.from_cvxpy(cp.Problem(cp.Minimize(0), [cp.sum(atom) >= 0]))


def classes_under(base):
    for kind in base.__subclasses__():
        if kind.__module__.startswith("cvxpy."):
            yield kind.__name__
        yield from classes_under(kind)


def classes_in(node):
    return {type(node).__name__}.union(*map(classes_in, getattr(node, "args", ())))


def test_every_atom_of_cvxpy_is_covered_or_knowingly_refused():
    covered = set().union(*(classes_in(over_a_box(case).objective) for case in (CASES | TRANSFORMS).values()))
    assert set(classes_under(cp.Expression)) - covered - REFUSED - NEVER_WRITTEN == {"Parameter"}
    assert not covered & REFUSED
