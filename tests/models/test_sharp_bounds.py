"""What the author of a computer-assisted proof asks of a model."""

import pickle
import warnings
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import sympy

import exactfr

exactfr.register_cvxpy()
pytestmark = pytest.mark.filterwarnings("error")
HAIR = Fraction(1, 10**40)
x, y = sympy.symbols("x y")


def gradient_descent(steps):
    """The worst gap, for a 1-smooth convex function and a start within 1 of its minimum."""
    n = len(steps) + 1
    G = sympy.Matrix(n + 1, n + 1, lambda i, j: sympy.Symbol(f"g{min(i, j)}_{max(i, j)}"))
    unit, zero, f = sympy.eye(n + 1), sympy.zeros(n + 1, 1), sympy.symbols(f"f:{n}")
    places = [unit[:, n] - sum((h * unit[:, k] for k, h in enumerate(steps[:i])), zero) for i in range(n)]
    points = [(zero, zero, 0), *((places[i], unit[:, i], f[i]) for i in range(n))]
    rules = [
        fu - fv >= (gv.T * G * (u - v) + (gu - gv).T * G * (gu - gv) / 2)[0]
        for u, gu, fu in points
        for v, gv, fv in points
        if fu != fv
    ]
    return exactfr.from_sympy([*rules, G[n, n] <= 1], psd=[G], maximize=f[-1])


def chained_bell(n):
    """Its quantum value is 2n·cos(π/2n)."""
    G = cp.Variable((2 * n, 2 * n), PSD=True)
    return cp.Problem(cp.Maximize(sum(G[k, k + 1] for k in range(2 * n - 1)) - G[0, -1]), [cp.diag(G) == 1])


def test_long_steps_have_an_exact_dyadic_rate():
    model, rate = gradient_descent([Fraction(31, 16)] * 3), Fraction(15, 16) ** 6 / 2
    assert model.solve(exact=True).value == rate
    assert model.solve(at_most=rate).verdict == "proved"
    assert model.solve(at_most=rate - HAIR).verdict == "refuted"
    roomy = model.solve(at_most=Fraction(2, 5))
    assert (roomy.value or roomy.bounds[1]) <= Fraction(2, 5)
    assert repr(pickle.loads(pickle.dumps(roomy))).startswith("proved: the value is at most 2/5\n")


def test_a_quartic_bound_is_proved():
    answer = exactfr.from_cvxpy(chained_bell(5)).solve(at_most="10*cos(pi/10)")
    assert exactfr.verify(answer.result).model.bounds or answer.value is not None
    assert (answer.verdict, answer.result.stopped) == ("proved", None)


@pytest.mark.parametrize("bound", [{"at_most": 3}, {"at_least": 2}, {"at_least": 2, "at_most": 3}])
def test_cvxpy_takes_a_bound(bound):
    problem = chained_bell(2)
    problem.solve(method="exactfr", **bound)
    assert problem.solver_stats.extra_stats.verdict == "proved"
    assert problem.status in ("optimal", "user_limit") and 2 <= problem.value <= 3


def test_cvxpy_warns_of_a_false_bound():
    problem = chained_bell(2)
    with pytest.warns(exactfr.DataWarning, match="refuted: the value is above 2"):
        problem.solve(method="exactfr", at_most=2)
    assert problem.objective.value > 2 and np.linalg.eigvalsh(problem.variables()[0].value).min() > -1e-12


def test_the_method_wins_over_a_librarys_solver_and_its_options():
    problem = chained_bell(2)
    problem.solve(method="exactfr", solver="SCS", eps=1e-3, max_iters=5, verbose=False, at_most=3, exact=True)
    answer = problem.solver_stats.extra_stats
    assert (problem.solver_stats.solver_name, answer.value**2, answer.verdict) == ("EXACTFR", 8, "proved")
    with pytest.raises(TypeError, match="max_iters"):
        problem.solve(method="exactfr", max_iters=5)


def test_a_bound_on_a_strict_model_is_about_the_model_as_written():
    empty = exactfr.from_sympy([x > 0, x <= 0], minimize=x)  # its closure has the value 0
    assert (empty.solve(at_most=1).verdict, empty.solve(at_least=1).verdict) == ("refuted", "proved")
    open_disc = exactfr.from_sympy(pd=[sympy.Matrix([[1 + x, y], [y, 1 - x]])], maximize=x + y)
    for key, bound, verdict in [
        ("at_least", "sqrt(2)", "proved"),
        ("at_most", "sqrt(2)", "proved"),
        ("at_most", "sqrt(2) - 1e-30", "refuted"),
    ]:
        assert open_disc.solve(**{key: bound}).verdict == verdict


def test_a_bound_on_a_logarithm_is_not_taken_for_one_on_its_mean():
    z = cp.Variable()
    for sign, objective in (1, cp.Maximize(cp.log(z))), (-1, cp.Minimize(-cp.log(z))):
        model = exactfr.from_cvxpy(cp.Problem(objective, [z <= 3]))  # log 3 is 1.0986…
        answers = [model.solve(at_most=sign * Fraction(bound)) for bound in ("1.1", "1.09")]
        assert [answer.verdict for answer in answers] == ["proved", "refuted"][::sign]
        assert pickle.loads(pickle.dumps(answers[0])).verdict == answers[0].verdict
    with pytest.raises(exactfr.InputError, match="the objective is a logarithm"):
        model.solve(exact=True)


def test_pepit_reaches_the_exact_rate():
    pepit = pytest.importorskip("PEPit")
    functions = pytest.importorskip("PEPit.functions")
    problem = pepit.PEP()
    f = problem.declare_function(functions.SmoothConvexFunction, L=1)
    best, start = f.stationary_point(), problem.set_initial_point()
    problem.set_initial_condition((start - best) ** 2 <= 1)
    problem.set_performance_metric(f(start - f.gradient(start)) - f(best))
    with warnings.catch_warnings(action="ignore"):
        assert problem.solve(verbose=0, method="exactfr") == pytest.approx(1 / 6)
    assert problem.wrapper.prob.solver_stats.extra_stats.value == Fraction(1, 6)


def test_silver_steps_have_their_rate():
    root = sympy.sqrt(2)
    model, rate = gradient_descent([root, 2, root]), 1 / (4 * (1 + root) ** 2 - 2)
    answer = model.solve(exact=True, at_most=rate)
    assert (answer.verdict, sympy.simplify(sympy.sympify(answer.value) - rate)) == ("proved", 0)


def test_an_answer_in_a_larger_field_than_its_data_and_offset():
    z, p = cp.Variable(), cp.Parameter()
    disc = cp.square(z) <= p
    problem = cp.Problem(cp.Maximize(z + p), [disc])
    problem.solve(method="exactfr", parameters={p: sympy.sqrt(2)})
    answer = problem.solver_stats.extra_stats
    assert (problem.value, disc.dual_value) == pytest.approx((2**0.25 + 2**0.5, 2**-1.25))
    assert answer.solution[z] ** 4 == 2 and answer.result.model.value == answer.value
    assert "about 2.60342067738" in repr(answer) and "about 2.60342067738" in repr(answer.result)


def test_the_icosahedron_is_optimal():
    """Delsarte's bound, whose polynomial must be at most -1 on [-1, cos θ]."""
    u, f, s = sympy.Symbol("u"), sympy.symbols("f1:7"), sympy.symbols("s:5")
    multiplier = sum(q * u**k for k, q in enumerate(s))
    polynomial = sum(q * sympy.legendre(k, u) for k, q in enumerate(f, 1))
    rest = sympy.expand(-1 - polynomial - (u + 1) * (1 / sympy.sqrt(5) - u) * multiplier)
    model = exactfr.from_sympy([q >= 0 for q in f], sos=[(multiplier, [u]), (rest, [u])], minimize=1 + sum(f))
    assert model.solve(exact=True).value == 12


def test_a_bound_with_room_needs_no_exact_value():
    """Lovász's theta of the 7-cycle is 3.3176…, a cubic number."""
    X = cp.Variable((7, 7), PSD=True)
    constraints = [cp.trace(X) == 1, *(X[k, k - 1] == 0 for k in range(7))]
    answer = exactfr.from_cvxpy(cp.Problem(cp.Maximize(cp.sum(X)), constraints)).solve(
        at_most="3.318", max_degree=1
    )
    assert answer.verdict == "proved" and Fraction("3.3176") < answer.bounds[1] <= Fraction("3.318")
