"""Linear and quadratic programs and least norms, with planted optima, against the simplex and Clarabel."""

import random
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import sympy

import exactfr
from exactfr._search.active_set import shapes
from exactfr._search.active_set.guess import QuadraticGuess
from exactfr._search.driver import engine

pytestmark = pytest.mark.filterwarnings("ignore::exactfr.DataWarning")


@pytest.fixture(autouse=True)
def no_other_route(monkeypatch):
    monkeypatch.setattr(engine, "_WithLastResort", lambda *_: pytest.fail("it was left to the paths"))


@pytest.fixture(params=["clarabel", "nonsense"])
def guesser(request, monkeypatch):
    """A wrong guess may cost pivots, but not the answer."""
    rng = np.random.default_rng(0)

    def nonsense(problem):
        count = len(problem.rows)
        return QuadraticGuess(
            *(a.tolist() for a in (rng.normal(size=problem.size), rng.random(count), 2 * rng.random(count)))
        )

    if request.param == "nonsense":
        monkeypatch.setattr(shapes, "guess_optimum", nonsense)


def summary(result):
    sides = result.primal, result.dual
    return [(s.status, s.face, s.value, s.attained, s.unbounded, s.singularity_degree) for s in sides]


@pytest.mark.parametrize("seed", range(60))
def test_small_degenerate_linear_programs_agree_with_the_simplex(seed):
    rng = random.Random(seed)
    blocks = [
        ("nonneg", 3),
        ("nonneg", 4),
        ("free", 1),
        ("zero", 1),
        ("soc", 2),
        ("rsoc", 2),
        ("soc", 1),
        ("psd", 1),
    ]
    cone = rng.sample(blocks, rng.randint(1, 4))

    def entries(size):
        return [rng.choice([-1, 0, 0, 0, 1, 1, 2]) for _ in range(size)]

    def element():
        return [[entries(1)] if kind == "psd" else entries(size) for kind, size in cone]

    count = rng.randint(0, 4)
    problem = exactfr.Problem(cone, element(), [element() for _ in range(count)], entries(count))
    ours, simplex = (exactfr.solve(problem, degree=True, oracle=oracle) for oracle in ("auto", "simplex"))
    assert summary(ours) == summary(simplex)


def planted(seed):
    """F, g, G, h, q and the least ‖F z - g‖² + q·z with G z ≤ h. Ranks are low, and ties abound."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 6)
    F, G = (rng.integers(-2, 3, (rng.integers(1, most), n)) for most in (5, 8))
    G = np.vstack([G, -G[: rng.integers(2)]])
    z, g = rng.integers(-3, 4, n), rng.integers(-3, 4, len(F))
    slack = rng.choice([0, 0, 1, 3], len(G))
    multipliers = rng.choice([0, 1, 2], len(G)) * (slack == 0)
    residual = F @ z - g
    q = -2 * F.T @ residual - G.T @ multipliers
    return F, g, G, G @ z + slack, q, residual @ residual + q @ z


def as_primal(kind, F, g, G, h, q):
    """The unknowns are the curved block, z and the slack. In a soc, the block is (1 + t, 2r, 1 - t)."""
    (k, n), unit = F.shape, np.eye(len(F) + 2, dtype=int)
    if kind == "rsoc":
        t, fixed, r = unit[0], 2 * unit[1], unit[2:]
    else:
        t, fixed, r = (unit[0] - unit[-1]) / 2, (unit[0] + unit[-1]) / 2, unit[1:-1] / 2
    if kind == "norm":
        kind, t, fixed, r = "soc", 3 * unit[0], unit[-1], unit[1:-1]
    rows = [[fixed, None, None], *([a, -f, None] for a, f in zip(r, F))]
    rows += ([None, a, e] for a, e in zip(G, np.eye(len(G))))
    cone = [(kind, k + 2), ("free", n), ("nonneg", len(G))]
    return exactfr.Problem(cone, [t, q, None], rows, [1, *-g, *h])


@pytest.mark.parametrize("form", ["cvxpy", "rsoc", "soc"])
@pytest.mark.parametrize("seed", range(20))
def test_a_planted_degenerate_optimum_is_found(guesser, seed, form):
    F, g, G, h, q, value = planted(seed)
    z = cp.Variable(len(q))
    if form == "cvxpy":
        problem = exactfr.from_cvxpy(cp.Problem(cp.Minimize(cp.sum_squares(F @ z - g) + q @ z), [G @ z <= h]))
    else:
        problem = as_primal(form, F, g, G, h, q)
    result = exactfr.solve(problem, degree=True)
    assert (result.model.value if problem.model else result.primal.value, result.gap) == (value, 0)
    assert result.primal.attained and result.dual.attained


@pytest.mark.parametrize("seed", range(20))
def test_a_least_norm_is_the_root_of_the_least_square(guesser, seed):
    F, g, G, h, q, _ = planted(seed)
    z = cp.Variable(len(q))
    square, norm = (
        exactfr.solve(exactfr.from_cvxpy(cp.Problem(cp.Minimize(f(F @ z - g)), [G @ z <= h]))).model.value
        for f in (cp.sum_squares, cp.norm)
    )
    assert norm >= 0 and norm * norm == square
    # There, the last entry of the block is held at 1.
    assert exactfr.solve(as_primal("norm", F, g, G, h, 0 * q)).primal.value ** 2 == 9 * (square + 1)


def test_statuses_and_faces():
    x = cp.Variable(3)

    def solved(objective, *constraints):
        return exactfr.solve(exactfr.from_cvxpy(cp.Problem(cp.Minimize(objective), constraints)), degree=True)

    squares = cp.sum_squares(x[:2])
    assert solved(squares, x >= 1, cp.sum(x) <= 2).dual.status == "strongly_infeasible"
    assert solved(squares, x[0] == 1, 2 * x[0] == 1).dual.status == "strongly_infeasible"
    unbounded = solved(squares - x[2], x >= 1)
    assert (unbounded.dual.unbounded, unbounded.primal.status) == (True, "strongly_infeasible")
    thin = solved(squares - x[2], x >= 1, x[0] + x[1] <= 2, x[2] <= 5).dual
    assert (thin.status, thin.face, thin.singularity_degree, thin.value) == ("weakly_feasible", [4, 2], 1, 3)


def test_least_squares_in_twenty_integer_unknowns():
    rng = np.random.default_rng(1)
    A, b, x = rng.integers(-9, 10, (25, 20)), rng.integers(-9, 10, 25), cp.Variable(20)
    M, v = sympy.Matrix(A), sympy.Matrix(b)
    residual = M * (M.T * M).solve(M.T * v) - v
    answer = exactfr.from_cvxpy(cp.Problem(cp.Minimize(cp.sum_squares(A @ x - b)))).solve()
    assert answer.value == Fraction(*residual.dot(residual).as_numer_denom())


def models_in_doubles():
    rng, x = np.random.default_rng(0), cp.Variable(30)
    covariance = np.cov(rng.normal(0, 0.1, (250, 30)).T)
    A, b, G = rng.normal(size=(40, 30)), rng.normal(size=40), rng.normal(size=(60, 30))
    corner = G @ rng.normal(size=30) + np.r_[np.zeros(35), np.ones(25)]  # 35 rows meet, but for rounding
    return {
        "portfolio": (cp.quad_form(x, covariance), [cp.sum(x) == 1, x >= 0]),
        "elastic net": (cp.sum_squares(A @ x - b) + 0.3 * cp.norm1(x) + 0.1 * cp.sum(cp.square(x)), []),
        "huber": (cp.sum(cp.huber(A @ x - b, 0.5)), [x >= 0]),
        "norm": (cp.norm(A @ x - b), [G @ x <= 0.1]),
        "underdetermined": (cp.sum_squares(A[:10] @ x - b[:10]), [cp.abs(x) <= 0.05]),
        "nearly degenerate": (-(rng.random(35) @ G[:35]) @ x, [G @ x <= corner]),
    }


@pytest.mark.parametrize("name", models_in_doubles())
def test_data_in_doubles_get_an_exact_value(name):
    objective, constraints = models_in_doubles()[name]
    problem = cp.Problem(cp.Minimize(objective), constraints)
    value = exactfr.from_cvxpy(problem).solve().value
    assert float(value) == pytest.approx(problem.solve(solver="CLARABEL"), rel=1e-6)


def test_other_programs_go_on_to_the_general_route(monkeypatch):
    monkeypatch.undo()
    x = cp.Variable(2)
    ball = exactfr.from_cvxpy(cp.Problem(cp.Minimize(cp.sum_squares(x - 2)), [cp.sum_squares(x) <= 2]))
    assert ball.solve().value == 2
    assert (
        exactfr.solve(exactfr.Problem([("nonneg", 2)], [1, 2], [["1e400", 1]], [1])).primal.value * 10**400
        == 1
    )


@pytest.mark.parametrize("exponent", [650, -650])
def test_a_quadratic_program_past_the_range_of_doubles(exponent):
    """Minimise t with 2·t ≥ r², and with r ≥ 1 written at that scale."""
    rows = [[[0, 1, 0], None], [[0, 0, f"1e{exponent}"], [-1]]]
    problem = exactfr.Problem([("rsoc", 3), ("nonneg", 1)], [[1, 0, 0], None], rows, [1, f"1e{exponent}"])
    assert exactfr.solve(problem).primal.value == Fraction(1, 2)
