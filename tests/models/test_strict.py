import pickle
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy import Eq, Matrix

import exactfr
from exactfr import from_sympy

x, y, t = sympy.symbols("x y t")
P = sympy.MatrixSymbol("P", 2, 2)


def meets(point, constraints=(), pd=()):
    values = {symbol: sympy.sympify(point[symbol]) for symbol in (x, y, t) if symbol in point}
    return all(c.subs(values) for c in constraints) and all(m.subs(values).is_positive_definite for m in pd)


@pytest.mark.parametrize("seed", range(12))
def test_a_lyapunov_matrix_exists_exactly_if_the_system_is_stable(seed):
    A = Matrix(np.random.default_rng(seed).integers(-2, 2, (2, 2)))
    answer = from_sympy(pd=[P, -A.T * P - P * A]).solve()
    assert ("infeasible" not in answer.status) == (A.trace() < 0 < A.det())
    if answer.point is not None:
        found = Matrix(answer.solution[P])
        assert found.is_positive_definite and (-A.T * found - found * A).is_positive_definite


@pytest.mark.parametrize(
    ("constraints", "status", "conflict"),
    [
        ([x > 0, y > 0, x <= 0], "weakly_infeasible", [0, 2]),
        ([x > y, y > t, x < 7, t >= x], "weakly_infeasible", [0, 1, 3]),
        ([x > 1, x < 0], "strongly_infeasible", [0, 1]),
    ],
)
def test_no_point_meets_them_even_if_the_closure_is_unbounded(constraints, status, conflict):
    answer = from_sympy(constraints, maximize=y).solve()
    assert (answer.status, answer.unbounded) == (status, False)
    assert [answer.value, answer.bounds, answer.attained, answer.point, answer.never_strict] == [None] * 5
    assert answer.conflict == [constraints[k] for k in conflict] and "cannot hold" in str(answer)
    assert pickle.loads(pickle.dumps(answer)).status == status


def test_other_constraints_may_be_tight():
    answer = from_sympy([x > 0, y >= 0, y <= 0]).solve()
    assert (answer.status, answer.never_strict) == ("weakly_feasible", [y >= 0, y <= 0])
    assert answer.solution[x] > 0


@pytest.mark.parametrize(
    ("constraints", "pd", "objective", "value", "attained"),
    [
        ([x > 1], [], x, 1, False),
        ([x >= 1, y > 0, y < x], [], x, 1, True),
        ([x >= 0, y > 0, y < x], [], x, 0, False),
        ([x >= 1, y > 0, y + 1 <= x], [], x, 1, False),
        ([], [Matrix([[x, 1], [1, y]])], x + y, 2, False),
        ([], [Matrix([[x, 1], [1, y]])], x, 0, False),
        ([x >= 2], [Matrix([[x, 1], [1, y]])], x, 2, True),
        ([], [Matrix([[x, 1], [1, x - 1]])], x, (1 + sympy.sqrt(5)) / 2, False),
    ],
)
def test_the_value_is_the_closures_but_attainment_is_not(constraints, pd, objective, value, attained):
    answer = from_sympy(constraints, pd=pd, minimize=objective).solve()
    assert (sympy.simplify(answer.value - sympy.S(value)), answer.attained) == (0, attained)
    assert (answer.solution is not None) == attained and meets(answer.point, constraints, pd)
    near = answer.approach("1e-20")
    excess = objective.subs({s: sympy.sympify(near[s]) for s in objective.free_symbols}) - value
    assert meets(near, constraints, pd) and sympy.simplify(excess) <= Fraction(1, 10**20)


def test_an_unbounded_model_is_approached_from_inside():
    answer = from_sympy([x > 0, y > x], maximize=x - 1000).solve()
    near = answer.approach("1/100")
    assert answer.unbounded and near[y] > near[x] >= 1100


@pytest.mark.filterwarnings("error")
def test_taking_the_model_for_its_closure_gets_a_warning(tmp_path):
    model = from_sympy([x > 0, x < 0])
    assert model.solve(time_limit=100).status == "weakly_infeasible"
    with pytest.warns(exactfr.DataWarning, match="allows equality"):
        result = exactfr.solve(model)
    assert (result.model.status, model.answer(result).status) == ("weakly_feasible", "weakly_infeasible")
    with pytest.warns(exactfr.DataWarning, match="allows equality"):
        model.save(tmp_path / "closure.json")


def test_a_positive_symbol_is_strictly_positive():
    p = sympy.Symbol("p", positive=True)
    assert from_sympy(minimize=p).solve().attained is False
    answer = from_sympy([Eq(p + x, 0), x >= 0]).solve()
    assert answer.status == "weakly_infeasible" and "p is positive" in str(answer)


def test_an_export_says_that_it_is_about_the_closure():
    answer = from_sympy([x > 0], minimize=x).solve()
    assert (answer.attained, answer.result.model.attained) == (False, True)
    text = exactfr.export(answer.result, "coq").text
    assert "with equality allowed in the strict constraints" in text


@pytest.mark.filterwarnings("ignore::exactfr.DataWarning")
def test_an_inverted_pendulum_in_doubles_has_no_lyapunov_matrix():
    """Its unstable eigenvalue is cubic over the rationals, and the data have 53 bits."""
    A = Matrix([[0, 1, 0, 0], [0, -0.1818, 2.6727, 0], [0, 0, 0, 1], [0, -0.4545, 31.1818, 0]])
    P = sympy.MatrixSymbol("P", 4, 4)
    assert "infeasible" in from_sympy(pd=[P, -A.T * P - P * A]).solve().status
