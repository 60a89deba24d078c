"""`certify` on solvers' answers: good, rough, wrong and senseless."""

import pickle
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from shell import DATA, TEXTBOOK

import exactfr

FOLDER = DATA / "solutions"
HYPERBOLA = exactfr.load(FOLDER / "hyperbola.dat-s")


def certified(name, solver):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*only 4 digits")
        result = exactfr.certify(FOLDER / f"{name}.dat-s", FOLDER / f"{name}.{solver}")
    assert result.stopped is None
    exactfr.verify(result.to_json(), problem=FOLDER / f"{name}.dat-s")
    return result


def ends(side):
    return side.bounds or (side.value, side.value)


@pytest.mark.parametrize(
    ("solver", "width", "verdict"), [("csdp", 1e-8, "right"), ("sdpa", 2e-3, "undecided")]
)
def test_the_bounds_are_about_as_tight_as_the_answer(solver, width, verdict):
    result = certified("hyperbola", solver)
    low, high = result.model.bounds
    assert low <= Fraction(10, 3) <= high < low + width
    assert (result.solver["model"]["verdict"], result.solver["searched"]) == (verdict, False)
    assert pickle.loads(pickle.dumps(result)).solver == result.solver


@pytest.mark.parametrize("solver", ["csdp", "sdpa"])
def test_a_wrong_objective_is_called_wrong(solver):
    result = certified("least-x", solver)
    assert (result.model.value, result.solver["model"]["verdict"]) == (0, "wrong")
    assert "is WRONG" in repr(result)


@pytest.mark.parametrize("solver", ["csdp", "sdpa"])
def test_a_ray_proves_infeasibility(solver):
    infeasible, unbounded = certified("infeasible", solver), certified("unbounded", solver)
    assert infeasible.model.status == unbounded.primal.status == "strongly_infeasible"
    assert unbounded.model.unbounded
    assert infeasible.solver == unbounded.solver == {"searched": False}


def test_a_lone_ray_is_enough_even_if_it_is_outside_the_cone():
    problem = exactfr.Problem([("nonneg", 2)], A=[[1, 0], [0, 1]], b=[-1, 1])
    result = exactfr.certify(problem, y=[-1, 1e-9])
    assert (result.primal.status, result.stopped) == ("strongly_infeasible", None)


def test_a_nearly_feasible_point_of_a_weakly_infeasible_side_is_wrong():
    problem = exactfr.Problem([("psd", 2)], A=[[[1, 0], [0, 0]], [[0, 1], [1, 0]]], b=[0, 2])
    result = exactfr.certify(problem, x=[[1e-9, 1], [1, 1e9]])
    assert "infeasible" in result.primal.status
    assert result.solver["primal"] == {"objective": "0", "verdict": "wrong"}


def test_one_vector_gives_one_end():
    upper = exactfr.certify(HYPERBOLA, y=np.array([-3 + 1e-9, -1 / 3 + 1e-9]))
    lower = exactfr.certify(HYPERBOLA, x=[np.array([[1 / 9, -1 / 3], [-1 / 3, 1 - 1e-9]]), [8 / 9, -1e-9]])
    assert upper.model.bounds[0] is lower.model.bounds[1] is lower.model.status is None
    assert 0 <= upper.model.bounds[1] - Fraction(10, 3) < 1e-7
    assert 0 <= Fraction(10, 3) - lower.model.bounds[0] < 1e-7
    assert ("needs x" in str(upper.stopped), "needs y" in str(lower.stopped)) == (True, True)


def test_an_exact_pair_gives_the_exact_value():
    x = {0: [["1/9", "-1/3"], ["-1/3", 1]], 1: ["8/9", 0]}
    result = exactfr.certify(HYPERBOLA, x=x, y=[-3, Fraction(-1, 3)])
    assert (result.model.value, result.model.status) == (Fraction(10, 3), "strongly_feasible")
    assert result.solver["searched"] is False


def test_the_wrong_sign_gets_a_warning():
    with pytest.warns(exactfr.DataWarning, match="wrong sign"):
        result = exactfr.certify(HYPERBOLA, x=[[[1 / 9, -1 / 3], [-1 / 3, 1]], [8 / 9, 0]], y=[3, 1 / 3])
    assert result.model.bounds[0] <= Fraction(10, 3) <= result.model.bounds[1]


@pytest.mark.parametrize("noise", [0, 1e-9, -1e-9])
def test_free_zero_and_rotated_blocks_are_repaired(noise):
    """Minimise u + v + t with 2uv ≥ w², w = f = 2 and t ≥ |s|, s = 1 + z."""
    cone = [("rsoc", 3), ("free", 1), ("soc", 2), ("zero", 1)]
    members = [{0: [0, 0, 1], 1: [-1]}, {1: [1]}, {2: [0, 1], 3: [-1]}]
    problem = exactfr.Problem(cone, c={0: [1, 1, 0], 2: [1, 0]}, A=members, b=[0, 2, 1])
    root = 2**0.5
    x = [[root + noise, root, 2], [2 - noise], [1 + noise, 1], [noise]]
    result = exactfr.certify(problem, x=x, y=[root + noise, root - noise, 1 + noise])
    low, high = result.primal.bounds
    assert ((low - 1) ** 2 < 8 < (high - 1) ** 2, high - low < 1e-7, result.solver["searched"]) == (
        True,
        True,
        False,
    )


@pytest.mark.parametrize(
    ("variables", "rows", "x", "y"),
    [
        # t ≥ |(3, 4)| with equations, on the primal side; then with t free, on the dual side.
        ("3 1\nQ 3", "2 1\nL= 2\nACOORD\n2\n0 1 1\n1 2 1\nBCOORD\n2\n0 -3\n1 -4", [5, 3, 4], [0.6, 0.8]),
        ("1 1\nF 1", "3 1\nQ 3\nACOORD\n1\n0 0 1\nBCOORD\n2\n1 3\n2 4", [1, -0.6, -0.8], [5]),
    ],
)
def test_the_vectors_of_a_cbf_problem_are_as_the_manual_says(variables, rows, x, y, tmp_path):
    text = f"VER\n3\nOBJSENSE\nMIN\nVAR\n{variables}\nCON\n{rows}\nOBJACOORD\n1\n0 1\nOBJBCOORD\n2\n"
    (path := tmp_path / "norm.cbf").write_text(text, encoding="ascii")
    result = exactfr.certify(path, x=x, y=y)
    assert (result.model.value, result.solver["searched"]) == (7, False)
    assert result.solver["model"] == {"objective": "7", "verdict": "right", "error": ["0", "0"]}


def test_a_large_side_with_no_interior_is_repaired_on_its_face():
    """Bisecting a cycle: the rows of x sum to zero, and the best x is that of a regular polygon."""
    order = 48
    angles, shift = 2 * np.pi * np.arange(order) / order, np.roll(np.eye(order, dtype=int), 1, axis=0)
    members = [*(np.diag(row) for row in np.eye(order, dtype=int)), np.ones((order, order), int)]
    problem = exactfr.Problem([("psd", order)], c=-shift - shift.T, A=members, b=[1] * order + [0])
    eigenvalue = 2 * np.cos(angles[1])
    result = exactfr.certify(
        problem, x=np.cos(angles - angles[:, None]), y=[1e-9 - eigenvalue] * order + [-1]
    )
    low, high = result.primal.bounds
    assert low - 1e-12 < -order * eigenvalue < high + 1e-12 < low + 1e-6
    assert (result.primal.face, result.solver["searched"]) == ([order - 1], False)


@pytest.mark.parametrize("size", [0, 1, 1e300])
@pytest.mark.parametrize(
    "name",
    ["gap-both-unattained", "only-point-is-sqrt2", "squares-only-over-the-reals", "quintic-eigenvalue"],
)
def test_a_senseless_answer_proves_only_what_is_true(name, size):
    problem, random = exactfr.load(TEXTBOOK / f"{name}.json"), np.random.default_rng(0)
    program = problem._program
    x = [size * random.normal(size=(n, n) if kind == "psd" else n) for kind, n in program.cone]
    result, truth = (
        exactfr.certify(problem, x=x, y=size * random.normal(size=len(program.b))),
        exactfr.solve(problem),
    )
    low, high = ends(result.model)
    assert low <= truth.model.value <= high


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({}, "give either"),
        ({"solution": "answer.sol", "y": [1, 2]}, "give either"),
        ({"solution": [1, 2]}, "must be a path"),
        ({"y": np.array([1, np.nan])}, "y: NaN"),
        ({"y": [1, 2, 3]}, "y: it has length 3"),
        ({"x": np.eye(3)}, "x: it has 3 blocks"),
    ],
)
def test_bad_arguments_are_refused(arguments, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        exactfr.certify(HYPERBOLA, **arguments)


def test_a_time_limit_gives_the_same_result():
    timed = exactfr.certify(HYPERBOLA, FOLDER / "hyperbola.csdp", time_limit=300)
    assert repr(timed) == repr(certified("hyperbola", "csdp"))


def test_a_ray_is_not_called_wrong_when_the_two_objectives_happen_to_agree():
    """Σ y_i F_i - F_0 is never semidefinite, as X shows. CSDP's y is of no account."""
    problem = exactfr.load(FOLDER / "refuted.dat-s")
    result = exactfr.certify(problem, FOLDER / "refuted.csdp")
    assert (result.model.status, set(result.solver)) == ("strongly_infeasible", {"searched"})
    x = [
        [0.9511424, 0.6808142, -0.4218073],
        [0.6808142, 1.205243, -0.1563854],
        [-0.4218073, -0.1563854, 0.2165643],
    ]
    result = exactfr.certify(problem, x=x, y=[-1, 0, 0])
    assert (result.model.status, set(result.solver)) == ("strongly_infeasible", {"searched"})


@pytest.mark.parametrize("x", [[0, 0], [1, 1], [0.5, 1e6]])
@pytest.mark.parametrize("error", [0, 1e-9, 0.05])
def test_a_ray_of_the_dual_is_not_called_wrong_however_rough(x, error):
    problem = exactfr.Problem([("nonneg", 2)], c=[1, 0], A=[[1, 0], [0, 1]], b=[-1, 1])
    result = exactfr.certify(problem, x=x, y=[-1, error])
    assert (result.primal.status, set(result.solver)) == ("strongly_infeasible", {"searched"})


def test_the_nans_beside_a_ray_are_no_failure():
    problem = exactfr.Problem([("nonneg", 2)], A=[[1, 0], [0, 1]], b=[-1, 1])
    assert exactfr.certify(problem, x=np.full(2, np.nan), y=[-1, 0]).primal.status == "strongly_infeasible"


def test_an_optimal_pair_of_an_infeasible_problem_is_called_wrong():
    problem = exactfr.Problem([("nonneg", 2)], c=[0, 1], A=[[1, 0], [0, 1]], b=["-1e-9", 1])
    result = exactfr.certify(problem, x=[0, 1], y=[0, 1])
    assert (result.primal.status, result.solver["primal"]["verdict"]) == ("strongly_infeasible", "wrong")


def test_a_multiprecision_file_keeps_its_digits():
    result = certified("half-root", "gmp")
    low, high = result.model.bounds
    assert low**2 < Fraction(1, 2) < high**2 < low**2 + Fraction(1, 10**30)
    assert result.solver["searched"] is False


@pytest.mark.parametrize(("order", "has_interior"), [(7, True), (7, False), (47, True), (47, False)])
def test_the_digits_of_an_answer_on_the_boundary_are_kept(order, has_interior):
    """Cutting or bisecting a cycle. The optimal x is that of a regular polygon, of rank 2."""
    shift, sign = np.roll(np.eye(order, dtype=int), 1, axis=0), 1 if has_interior else -1
    members = [np.diag(row) for row in np.eye(order, dtype=int)] + [np.ones_like(shift)] * (not has_interior)
    b = [1] * order + [0] * (not has_interior)
    problem = exactfr.Problem([("psd", order)], c=sign * (shift + shift.T), A=members, b=b)
    with mpmath.workdps(50):
        angle = 2 * mpmath.pi / order * (order // 2 if has_interior else 1)
        cosines = [mpmath.nstr(mpmath.cos(k * angle), 40) for k in range(order)]
    eigenvalue = 2 * sign * Fraction(cosines[1])
    x = [[cosines[abs(i - j)] for i in range(order)] for j in range(order)]
    result = exactfr.certify(problem, x=x, y=[eigenvalue] * order + [-1] * (not has_interior))
    low, high = result.primal.bounds
    assert max(abs(end - order * eigenvalue) for end in (low, high)) < 1e-35
    assert result.solver["searched"] is False


def test_a_lone_multiprecision_vector_keeps_its_digits():
    y = -Fraction("0.7071067811865475244008443621048490392848")  # a little too large
    _, high = exactfr.certify(FOLDER / "half-root.dat-s", y=[y]).model.bounds
    assert 0 < high**2 - Fraction(1, 2) < 1e-37
