import subprocess
import sys
from fractions import Fraction

import cvxpy as cp
import numpy as np
import pytest
import scipy.linalg

import exactfr
from exactfr import from_cvxpy


def solved(objective, *constraints, **options):
    return from_cvxpy(cp.Problem(objective, list(constraints)), **options).solve()


def test_a_power_of_a_negative_constant_is_just_a_number():
    x = cp.Variable()
    assert solved(cp.Minimize(x), x >= cp.power(-2, 3)).value == -8
    assert solved(cp.Minimize(x), x >= cp.inv_pos(-2) + cp.quad_over_lin(3, -1)).value == Fraction(-19, 2)


@pytest.mark.parametrize(
    ("atom", "value"),
    [(lambda S: cp.matrix_frac(np.array([1, -2]), S), Fraction(14, 3)), (cp.tr_inv, Fraction(4, 3))],
)
def test_an_inverted_matrix_is_symmetric(atom, value):
    S = cp.Variable((2, 2))
    assert solved(cp.Minimize(atom(S)), S[0, 0] == 2, S[1, 1] == 2, S[0, 1] == 1).value == value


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


@pytest.mark.parametrize(
    ("objective", "constraints", "cause"),
    [
        (cp.exp(x), [], "the objective: the atom exp is not supported"),
        (x + cp.sqrt(-1), [], "no finite value"),
        (x + cp.tr_inv(-np.eye(2)), [], "no finite value"),
        (x + cp.lambda_max(np.tri(2)), [], "not symmetric"),
        (-cp.abs(x), [], "not convex"),
        (x, [x >= 0, cp.square(x) == 1], "constraint 1: it is not convex"),
        (cp.square(cp.abs(x) - 1), [], "not convex"),
        (cp.abs(cp.sqrt(x)), [], "not convex"),
        (cp.square(cp.atoms.affine.wraps.nonneg_wrap(cp.abs(x) - 1)), [], "not convex"),
        (cp.quad_form(v, np.diag([1, -1e-6]), assume_PSD=True), [], "indefinite, by more than rounding"),
        (cp.quad_form(v, np.diag([1e-12, -1e-12])), [], "indefinite, by more than rounding"),
        (-cp.transforms.indicator([x >= 0]), [], "not convex"),
        (x, [x >= 0, x + cp.log(x) >= 1], r"constraint 1: .* exponential cone, in log\(x\)$"),
        (x, [x + np.inf <= np.inf], "subtracts inf from inf"),
        (cp.suppfunc(v, [v >= 1, v <= 0])(v), [], "set of a support function is empty"),
        (cp.real(cp.trace(cp.Variable((2, 2), complex=True, symmetric=True))), [], "ignores the symmetry"),
        (x * x, [], "multiplies two variables"),
        (x / 0, [], "divides by zero"),
        (x, [cp.ExpCone(x, x, x)], "ExpCone constraints"),
        (x, [x == np.inf], "not a finite number"),
        (cp.Variable(integer=True), [], "integer"),
        (cp.Variable(boolean=True), [], "boolean"),
        (x + cp.Parameter(name="p"), [], "p has no value"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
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


def test_variables_may_share_a_name():
    first, second, third = cp.Variable(name="x"), cp.Variable(name="x"), cp.Variable(name="x#1")
    point = solved(cp.Minimize(0), first == 1, second == 2, third == 3).point
    assert [point[first], point[second], point[third]] == [1, 2, 3]
    assert point == {"x#2": 1, "x#3": 2, "x#1": 3} and "x" not in point


def test_an_infinite_bound_binds_nothing_or_everything():
    v = cp.Variable(2, bounds=[cp.Parameter(2, value=[-np.inf, 0]), np.inf])
    upper = v <= [1, np.inf]
    answer = solved(cp.Maximize(v[0] - v[1]), upper)
    assert (answer.value, answer.multiplier(upper)) == (1, [1, 0])
    assert solved(cp.Minimize(0), 2 * v >= np.inf).status == "strongly_infeasible"


@pytest.mark.filterwarnings("error")
def test_a_decimal_exponent_is_its_simple_fraction():
    x = cp.Variable()
    for approx in (True, False):
        assert solved(cp.Maximize(cp.power(x, 0.2, approx=approx)), x <= 32).value == 2
    assert solved(cp.Maximize(x), cp.PowCone3D(32, 1, x, 0.2)).value == 2


def test_another_exponent_moves_with_a_warning():
    x = cp.Variable()
    with pytest.warns(exactfr.DataWarning, match="CVXPY's own exponent .* 355/113"):
        from_cvxpy(cp.Problem(cp.Minimize(x**np.pi)))
    with pytest.warns(exactfr.DataWarning, match="not a simple fraction"):
        from_cvxpy(cp.Problem(cp.Minimize(cp.power(x, np.pi, approx=False))))


def test_an_irrational_constant_is_exact_where_its_curvature_allows():
    x = cp.Variable()
    assert solved(cp.Maximize(x), x <= cp.sqrt(2)).value ** 2 == 2
    with pytest.warns(exactfr.DataWarning) as said:
        assert solved(cp.Minimize(x), x >= cp.sqrt(2)).value == Fraction(2**0.5)
    assert "the double nearest to power(2, 0.5)" in str(said[0].message)


def test_a_quadratic_form_of_convex_entries():
    v = cp.Variable(2)
    assert solved(cp.Minimize(cp.quad_form(cp.abs(v), np.array([[4, 1], [1, 3]]))), v == [-1, 2]).value == 20
    with pytest.raises(exactfr.UnsupportedError, match="not convex"):
        solved(cp.Minimize(cp.quad_form(cp.abs(v), np.array([[4, -1], [-1, 3]]))))


@pytest.mark.filterwarnings("ignore:the data look")
@pytest.mark.parametrize(("sign", "sense"), [(1, cp.Minimize), (-1, cp.Maximize)])
def test_a_form_that_rounding_made_indefinite_gets_the_least_shift(sign, sense):
    # The least eigenvalue is about -2^-51, or -4.44e-16.
    v, P = cp.Variable(2), sign * np.array([[1, 1], [1, 1 - 2.0**-50]])
    with pytest.warns(exactfr.DataWarning, match=f"{sign * 4.5e-16} added to its diagonal"):
        answer = from_cvxpy(cp.Problem(sense(cp.quad_form(v, P)), [v == [1, 0]])).solve(digits=25)
    value = answer.bounds[0] if answer.value is None else answer.value
    assert abs(sign * value - 1 - Fraction("4.5e-16")) < 1e-24


@pytest.mark.filterwarnings("ignore:the data look")
def test_rounding_errors_are_not_required_to_cancel():
    x, C = cp.Variable(), np.array([[0, 1], [1 + 2.0**-52, 0]])
    with pytest.warns(exactfr.DataWarning, match="not exactly symmetric"):
        assert solved(cp.Maximize(x), cp.lambda_max(x * C) <= 1).value == 1 / (1 + Fraction(1, 2**53))


def test_a_support_function_has_no_gap_where_its_set_has_no_interior():
    X = cp.Variable((3, 3))
    region = [X == X.T, X >> 0, X[1, 1] == 0, X[0, 0] + 2 * X[1, 2] == 1]
    # X[0, 0] is 1 all over the set, but the conic dual can only bound it below by 0.
    assert solved(cp.Minimize(cp.suppfunc(X, region)(np.diag([-1, 0, 0])))).value == -1


def test_a_perspective_is_closed_at_zero():
    x, s = cp.Variable(), cp.Variable(nonneg=True)
    assert solved(cp.Minimize(cp.perspective(cp.abs(x - 5) + 1, s)), x == -2, s == 0).value == 2


def test_complex_values_come_back_exactly():
    X, p = cp.Variable((2, 2), hermitian=True), cp.Parameter(complex=True)
    answer = solved(
        cp.Minimize(cp.real(X[1, 1])),
        X >> 0,
        X[0] == cp.hstack([1, p]),
        parameters={p: exactfr.Complex("1/3", 1)},
    )
    z = exactfr.Complex("1/3", 1)
    assert answer.solution[X] == [[1, z], [z.conjugate(), Fraction(10, 9)]]


@pytest.mark.parametrize(
    ("attributes", "value"),
    [
        ({"complex": True}, -8),
        ({"imag": True}, -4),
        ({"hermitian": True}, -4),
        ({"complex": True, "PSD": True}, 0),
        ({"complex": True, "diag": True}, -4),
    ],
)
def test_attributes_of_complex_variables(attributes, value):
    Z = cp.Variable((2, 2), **attributes)
    assert (
        solved(cp.Minimize(cp.sum(cp.real(Z) + cp.imag(Z))), cp.real(Z) >= -1, cp.imag(Z) >= -1).value
        == value
    )


def test_an_odd_power_of_a_convex_base_is_that_of_its_positive_part():
    with pytest.warns(exactfr.DataWarning, match="positive part"):
        values = [solved(cp.Minimize((cp.abs(x) - 1) ** 3), x == at).value for at in (-3, 0)]
    assert values == [8, 0]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["entries", "symmetric", "hermitian"])
def test_the_entropy_cones_come_near_the_relative_entropy(kind):
    A, B = np.array([[2, 1], [1, 3]]), np.array([[4, 1j], [-1j, 2]])
    if kind == "entries":
        cone = cp.RelEntrConeQuad(A[0], A[1], z := cp.Variable(2), 3, 2)
        objective, expected = cp.sum(z), A[0] @ np.log(A[0] / A[1])
    else:
        Z, B = cp.Variable((2, 2), **{kind: True}), B if kind == "hermitian" else B.real
        cone = cp.OpRelEntrConeQuad(cp.Constant(A), cp.Constant(B), Z, 3, 2)
        objective, expected = cp.trace(Z), np.trace(A @ scipy.linalg.logm(np.linalg.solve(B, A))).real
    with pytest.warns(exactfr.DataWarning, match="approximation of entropy"):
        value = from_cvxpy(cp.Problem(cp.Minimize(objective), [cone])).solve(digits=7, max_degree=1).bounds[0]
    assert float(value) == pytest.approx(expected, abs=1e-5)


def test_the_diagonal_of_a_hermitian_matrix_is_real():
    z = cp.Variable(2, complex=True)
    assert solved(cp.Maximize(cp.imag(z[0])), cp.lambda_max(cp.diag(z)) <= 1).value == 0


def test_the_zeros_of_a_signed_variable_are_no_inequalities():
    D = cp.Variable((2, 2), diag=True, nonneg=True)
    assert solved(cp.Minimize(cp.sum(D))).status == "strongly_feasible"


def test_every_name_can_be_imported_without_cvxpy():
    subprocess.run(
        [sys.executable, "-c", "import sys; sys.modules['cvxpy'] = None; from exactfr import *"], check=True
    )
