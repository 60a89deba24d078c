from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse

import exactfr
from exactfr import from_cvxpy

AT = np.array([[1.0, -2, 2], [4, 0, -3]])
WIDE = np.array([[2.0, 1], [0, -1], [3, 5]])
DEFINITE = np.array([[2.0, 1, 0], [1, 3, 0], [0, 0, 5]])

AFFINE = {
    "arithmetic": lambda X: 2 * X - X / 4 + 1 - cp.multiply(AT, X) + X[0] + X[:, :1],
    "products": lambda X: WIDE @ X @ WIDE,
    "vectors": lambda X: AT[0] @ X.T + X @ AT[1] + X[0] @ AT[0],
    "sparse": lambda X: scipy.sparse.csc_array(WIDE) @ X,
    "indices": lambda X: cp.hstack([X[::-1, 1], X[[0, 1], [2, 0]], X[AT > 0]]),
    "reshape": lambda X: cp.reshape(X, (3, 2), order="F") + 2 * cp.reshape(X, (3, 2), order="C"),
    "blocks": lambda X: cp.bmat([[X, np.eye(2)], [DEFINITE, X.T]]),
    "concatenate": lambda X: cp.concatenate([X, 2 * X], axis=1),
    "diagonals": lambda X: cp.diag(X[0], 1)[:3, 1:] + cp.diag(cp.diag(WIDE @ X)),
    "triangle": lambda X: cp.upper_tri(WIDE @ X),
    "sums": lambda X: cp.sum(X, axis=0) + cp.sum(X, axis=1, keepdims=True) + cp.sum(X) + cp.mean(X[:, 0]),
    "running": lambda X: cp.cumsum(X, axis=1)[:, 1:] + cp.diff(X, axis=1),
    "trace": lambda X: cp.trace(X[:, 1:]) + cp.trace(X @ WIDE),
    "kron": lambda X: cp.kron(WIDE, X) + 3 * cp.kron(X, WIDE),
    "convolve": lambda X: cp.convolve(WIDE[:, 0], X[1]),
    "batch": lambda X: cp.sum(cp.reshape(X, (2, 1, 3), order="C") @ WIDE, axis=(1, 2)),
}
CURVED = {
    "abs": lambda X: cp.abs(X),
    "maximum": lambda X: cp.maximum(X, 1, -X[0]) + cp.pos(X) + cp.neg(X),
    "minimum": lambda X: cp.minimum(X, 1),
    "max": lambda X: cp.max(X, axis=0) - cp.min(X),
    "norm1": lambda X: cp.norm1(X, axis=1) + cp.norm_inf(X, axis=1) + cp.norm(X, 1),
    "norm2": lambda X: cp.norm(X, 2, axis=1),
    "squares": lambda X: cp.square(X) + cp.sum_squares(X) + cp.quad_over_lin(X, X[1, 0]),
    "composed": lambda X: cp.square(cp.abs(X[0]) + 1) + cp.square(cp.minimum(X[0], 0)),
    "sqrt": lambda X: cp.sqrt(X[:, 0]) - cp.inv_pos(cp.sqrt(X[1, 0])),
    "huber": lambda X: cp.huber(X, 2),
    "quad_form": lambda X: cp.quad_form(X[0], DEFINITE),
    "concave form": lambda X: cp.quad_form(X[0], -np.ones((3, 3))),
    "lambda_max": lambda X: cp.lambda_max(cp.bmat([[X[0, 0], X[0, 1]], [X[0, 1], X[1, 0]]])),
    "lambda_min": lambda X: cp.lambda_min(cp.diag(X[1])),
    "sigma_max": lambda X: cp.sigma_max(X),
    "nuclear": lambda X: cp.normNuc(X),
    "powers": lambda X: cp.power(X[0], 4) + cp.power(X[1, 0], 1.5) + cp.power(X[0, 2], -2) + X[0, 2] ** 3,
    "roots": lambda X: cp.power(X[:, 0], Fraction(2, 3)) + cp.power(X[0, 2], 0.25),
    "geo_mean": lambda X: cp.geo_mean(cp.hstack([X[0, 0], X[0, 2], X[1, 0]]), [1, 1, 3]),
    "pnorm": lambda X: cp.pnorm(X[0], 3) + cp.pnorm(X[1], 1.5),
    "sum_largest": lambda X: cp.sum_largest(X, 2) - cp.sum_smallest(X[0], 1.5) + cp.sum_largest(X[1], 7),
    "eigenvalues": lambda X: cp.lambda_sum_largest(cp.diag(X[0]) + DEFINITE, 2),
    "tr_inv": lambda X: cp.tr_inv(cp.diag(X[0] + 2) + DEFINITE),
    "constants": lambda X: cp.sqrt(cp.Constant(2.25)) * cp.norm(cp.Constant(AT[0])) ** 3 * cp.abs(X),
    "matrix_frac": lambda X: cp.matrix_frac(X.T, cp.Constant(DEFINITE)),
}


def solved(objective, *constraints, **options):
    return from_cvxpy(cp.Problem(objective, list(constraints)), **options).solve()


@pytest.mark.parametrize("name", AFFINE)
def test_affine_atoms_agree_with_cvxpy_entry_by_entry(name):
    X = cp.Variable((2, 3), value=AT)
    expression = AFFINE[name](X)
    Y = cp.Variable(expression.shape)
    answer = solved(cp.Minimize(0), X == AT, expression == Y)
    assert answer.point[Y] == np.reshape(expression.value, expression.shape).tolist()


@pytest.mark.parametrize("name", CURVED)
def test_curved_atoms_agree_with_cvxpy(name):
    X = cp.Variable((2, 3), value=AT)
    expression = CURVED[name](X)
    weights = np.arange(1, expression.size + 1).reshape(expression.shape)
    total = cp.sum(cp.multiply(weights, expression))
    answer = solved((cp.Minimize if total.is_convex() else cp.Maximize)(total), X == AT)
    value = answer.bounds[0] if answer.value is None else answer.value
    assert float(value) == pytest.approx(total.value, rel=1e-9)


@pytest.mark.parametrize("approx", [True, False])
@pytest.mark.parametrize("exponent", [2, 3, 4, 6, 1.5])
def test_a_power_has_the_domain_that_cvxpy_solves_over(exponent, approx):
    x = cp.Variable()
    problem = cp.Problem(cp.Minimize(x), [cp.power(x, exponent, approx=approx) <= 1])
    assert from_cvxpy(problem).solve().value == round(problem.solve())


def test_no_square_root_of_two_and_no_float_arithmetic_reaches_the_data():
    X = cp.Variable((2, 2), PSD=True, name="X")
    problem = cp.Problem(cp.Minimize(X[1, 1]), [X[0, 0] / 3 == 1, X[0, 1] / 7 + X[1, 0] / 7 == 1])
    answer = from_cvxpy(problem).solve()
    assert answer.solution == {"X": [[3, Fraction(7, 2)], [Fraction(7, 2), Fraction(49, 12)]]}
    assert X.value is None


def test_constants_are_added_exactly():
    x = cp.Variable()
    assert solved(cp.Minimize(x), x >= cp.Constant(2.0**60) + 1 - 2.0**60).value == 1


def test_weak_infeasibility_survives():
    X = cp.Variable((2, 2), symmetric=True)
    assert solved(cp.Minimize(0), X >> 0, X[0, 0] == 0, X[0, 1] / 3 == 1).status == "weakly_infeasible"


def test_a_matrix_inequality_binds_the_symmetric_part_as_in_cvxpy():
    x = cp.Variable()
    assert solved(cp.Maximize(x), cp.bmat([[1, x], [0, 1]]) >> 0).value == 2


@pytest.mark.parametrize("axis", [0, 1])
def test_second_order_constraints_along_an_axis(axis):
    t, tails = cp.Variable(2), np.array([[3, 5], [4, 12]])
    answer = solved(cp.Minimize(cp.sum(t)), cp.SOC(t, cp.Constant(tails.T if axis else tails), axis=axis))
    assert answer.solution[t] == [5, 13]


@pytest.mark.parametrize(
    ("attributes", "value"),
    [
        ({}, -4),
        ({"nonneg": True}, 0),
        ({"diag": True}, -2),
        ({"PSD": True}, 0),
        ({"NSD": True}, -4),
        ({"bounds": [-0.5, None]}, -2),
        ({"sparsity": [(0,), (1,)]}, -1),
    ],
)
def test_attributes_of_variables(attributes, value):
    X = cp.Variable((2, 2), **attributes)
    assert solved(cp.Minimize(cp.sum(X)), X >= -1).value == value


def test_three_ways_to_an_exact_third():
    x, p = cp.Variable(), cp.Parameter(value=0.25)
    assert solved(cp.Minimize(x), x >= p).value == Fraction(1, 4)
    assert solved(cp.Minimize(x), x >= p, parameters={p: "1/3"}).value == Fraction(1, 3)
    assert solved(cp.Minimize(x), x >= cp.Constant(1) / 3).value == Fraction(1, 3)
    model = from_cvxpy(cp.Problem(cp.Minimize(x), [x >= 1 / 3]), snap=True)
    assert model.solve().value == Fraction(1, 3) and "moved 1 " in model.snap_report


def test_a_rounded_constant_is_kept_with_a_warning():
    x = cp.Variable()
    with pytest.warns(exactfr.DataWarning, match="rounded"):
        assert solved(cp.Minimize(x), x >= 1 / 3).value == Fraction(1 / 3)


def test_a_deep_expression_needs_no_recursion_of_ours():
    x = expression = cp.Variable()
    for _ in range(100):
        expression = -(1 - expression)
    assert solved(cp.Minimize(expression), x >= 0).value == -100


x, v = cp.Variable(name="x"), cp.Variable(2)
NEARLY_DEFINITE = np.array([[1, 1], [1, 1 - 2.0**-50]])


@pytest.mark.parametrize(
    ("objective", "constraints", "cause"),
    [
        (cp.exp(x), [], "the objective: the atom exp is not supported"),
        (cp.pnorm(v, 0.5), [], "1/2-norm"),
        (cp.power(x, 2.0000001), [], "not a simple fraction"),
        (-cp.abs(x), [], "not convex"),
        (x, [x >= 0, cp.square(x) == 1], "constraint 1: it is not convex"),
        (x, [x <= cp.norm(cp.Constant(np.ones(2)))], "not convex"),
        (cp.square(cp.abs(x) - 1), [], "not convex"),
        (cp.abs(cp.sqrt(x)), [], "not convex"),
        (cp.square(cp.atoms.affine.wraps.nonneg_wrap(cp.abs(x) - 1)), [], "not convex"),
        (cp.quad_form(v, NEARLY_DEFINITE), [], "indefinite, in exact arithmetic"),
        (x * x, [], "multiplies two variables"),
        (x / 0, [], "divides by zero"),
        (x, [cp.ExpCone(x, x, x)], "ExpCone constraints"),
        (x, [x <= np.inf], "not a finite number"),
        (cp.Variable(integer=True), [], "integer"),
        (cp.Variable(boolean=True), [], "boolean"),
        (cp.real(cp.Variable(complex=True)), [], "complex"),
        (x, [x == 1j], "real number"),
        (x + cp.Parameter(name="p"), [], "p has no value"),
        (x + cp.Variable(name="x"), [], "two different variables"),
    ],
    ids=range(20),
)
def test_what_cannot_be_taken_exactly_is_refused(objective, constraints, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        from_cvxpy(cp.Problem(cp.Minimize(objective), constraints))


def test_bad_arguments_are_refused():
    p = cp.Parameter(2)
    problem = cp.Problem(cp.Minimize(p @ v))
    with pytest.raises(exactfr.InputError, match="shape"):
        from_cvxpy(problem, parameters={p: [1, 2, 3]})
    with pytest.raises(exactfr.InputError, match="not a Parameter"):
        from_cvxpy(problem, parameters={"p": [1, 2]})
    with pytest.raises(exactfr.InputError, match="expected a cvxpy"):
        from_cvxpy(exactfr.Problem([("free", 1)]))


@pytest.mark.parametrize("snap", [False, True])
def test_a_rounded_square_root_gets_a_warning(snap):
    v = cp.Variable(3)
    with pytest.warns(exactfr.DataWarning, match="square root of 3,"):
        from_cvxpy(cp.Problem(cp.Minimize(cp.std(v))), snap=snap)
    with pytest.warns(exactfr.DataWarning, match="square root of 1/2,"):
        from_cvxpy(cp.Problem(cp.Minimize(0), [v >= -1 / np.sqrt(2)]), snap=snap)


@pytest.mark.filterwarnings("error")
def test_other_doubles_are_not_taken_for_square_roots():
    v = cp.Variable(4)
    data = np.random.default_rng(0).normal(size=(200, 4)) * 30
    from_cvxpy(cp.Problem(cp.Minimize(cp.std(v)), [data @ v <= 1.5]))
