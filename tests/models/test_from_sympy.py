import pickle
from fractions import Fraction

import pytest
import sympy
from sympy import Eq, Matrix, Rational

import exactfr
from exactfr import from_sympy

x, y, t = sympy.symbols("x y t")
X = sympy.MatrixSymbol("X", 2, 2)


def test_the_sense_and_the_offset_are_the_users_own():
    constraints = [x + 3 * y <= 1, x >= 0, Eq(x, y)]
    answer = from_sympy(constraints, maximize=x + Rational(1, 7)).solve()
    assert (answer.value, answer.solution) == (Fraction(11, 28), {"x": Fraction(1, 4), "y": Fraction(1, 4)})
    assert from_sympy(constraints, minimize=5 - x).solve().value == Fraction(19, 4)


def test_an_irrational_optimum_by_name_and_by_symbol():
    answer = from_sympy(psd=[Matrix([[1, x], [x, 2]])], maximize=x).solve()
    assert answer.solution[x] == answer.solution["x"] == answer.value
    assert sympy.sympify(answer.value) == sympy.sqrt(2)
    assert x in answer.solution and answer.solution.get(x) == answer.value
    with pytest.raises(KeyError):
        answer.solution[y]


def test_y_lists_the_symbols_in_the_order_of_their_names():
    x2, x10 = sympy.symbols("x2 x10")
    answer = from_sympy([Eq(y, 3), Eq(x10, 2), Eq(x2, 1)]).solve()
    assert answer.result.dual.point == [1, 2, 3]


def test_a_matrix_symbol_is_symmetric_only_where_it_must_be_semidefinite():
    a = Matrix([[0, 1], [-2, -3]])
    answer = from_sympy([Eq(a.T * X + X * a, -sympy.eye(2))], psd=X, minimize=sympy.Trace(X)).solve()
    assert (answer.value, Matrix(answer.solution[X])) == (Fraction(3, 2), Matrix([[5, 1], [1, 1]]) / 4)
    assert from_sympy([Eq(X, a)]).solve().point == {"X": [[0, 1], [-2, -3]]}
    assert from_sympy([Eq(X[0, 1], 1), Eq(X[1, 0], 0)], psd=X).solve().status == "strongly_infeasible"


def test_matrix_expressions_in_blocks_cones_and_traces():
    v, one = sympy.MatrixSymbol("v", 2, 1), sympy.Identity(1)
    lifted = sympy.BlockMatrix([[X, v], [v.T, one]])
    objective = sympy.Trace(Matrix([[1, 0], [0, 2]]) * X) + (Matrix([[2, 4]]) * v)[0, 0]
    answer = from_sympy(psd=lifted, minimize=objective).solve()
    assert (answer.value, answer.solution[v]) == (-3, [[-1], [-1]])
    assert from_sympy([Eq(v[1, 0], -3)], soc=v, minimize=v[0, 0]).solve().value == 3


def test_floats_in_a_matrix_product_are_not_multiplied_as_floats():
    a = Matrix([[0.1, 0], [0, 1]])
    model = from_sympy([Eq(a * X * a, sympy.eye(2))], snap=True)
    assert model.solve().point[X] == [[100, 0], [0, 1]]


@pytest.mark.parametrize("sense", ["minimize", "maximize"])
@pytest.mark.parametrize("offset", [-1000, 1000])
def test_an_unbounded_model_passes_one_over_epsilon_with_its_offset(sense, offset):
    point = from_sympy(psd=Matrix([[y, x], [x, 1]]), **{sense: x + offset}).solve().approach("1/10")
    assert (point[x] + offset) * (1 if sense == "maximize" else -1) >= 10


def test_an_unattained_value_is_approached():
    answer = from_sympy(psd=Matrix([[x, 1], [1, y]]), minimize=x).solve()
    assert (answer.value, answer.attained, answer.solution) == (0, False, None)
    point = answer.approach("1e-30")
    assert 0 < point[x] <= Fraction(1, 10**30) and point[x] * point[y] >= 1


def test_weak_infeasibility_and_unboundedness():
    answer = from_sympy(psd=[[[x, 1], [1, 0]]]).solve()
    assert (answer.status, answer.point) == ("weakly_infeasible", None)
    assert from_sympy(maximize=x).solve().unbounded


def test_second_order_cones():
    assert from_sympy(soc=[(t, 3, 4)], minimize=t).solve().value == 5
    assert from_sympy(rsoc=[Matrix([t, 1, 3])], minimize=t).solve().value == Fraction(9, 2)


def test_doubly_nonnegative_is_more_than_semidefinite():
    matrix = Matrix([[1, x], [x, 1]])
    assert [from_sympy(**{kind: [matrix]}, minimize=x).solve().value for kind in ("psd", "dnn")] == [-1, 0]


def test_matrix_equations_and_expressions_that_are_affine_once_expanded():
    model = from_sympy([Eq(Matrix([(x + 1) ** 2 - x**2, y]), Matrix([2, x]))])
    assert model.solve().point == {"x": Fraction(1, 2), "y": Fraction(1, 2)}


def test_a_relation_that_sympy_found_true_is_no_constraint():
    assert from_sympy([Eq(x - x, 0), x >= 1], minimize=x).solve().value == 1


def test_a_symbols_sign_is_a_constraint():
    n = sympy.Symbol("n", nonnegative=True)
    assert from_sympy(minimize=n).solve().value == 0


def test_floats_are_exact_with_a_warning_or_else_snapped():
    with pytest.warns(exactfr.DataWarning):
        assert from_sympy([x >= 0.1], minimize=x).solve().value == Fraction(0.1)
    assert from_sympy([x >= 0.1], minimize=x, snap=True).solve().value == Fraction(1, 10)
    with pytest.raises(exactfr.InputError, match="give snap to from_sympy"):
        from_sympy([x >= 1], minimize=x).solve(snap=True)


def test_a_model_is_a_problem_and_reads_only_its_own_certificates(tmp_path):
    model = pickle.loads(pickle.dumps(from_sympy([x >= 2], minimize=x)))
    exactfr.solve(model).save(tmp_path / "proof.json")
    answer = pickle.loads(pickle.dumps(model.answer(tmp_path / "proof.json")))
    assert answer.solution == {"x": 2}
    with pytest.raises(exactfr.InvalidCertificateError, match="another problem"):
        from_sympy([x >= 3], minimize=x).answer(answer.result)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"constraints": [x >= 0, x * y <= 1]}, r"constraints\[1\]: the term x\*y is not affine"),
        ({"constraints": [x <= sympy.pi]}, "pi is not algebraic"),
        ({"constraints": [x <= sympy.oo * y]}, "oo is not algebraic"),
        ({"constraints": [sympy.Ne(x, 1)]}, "not convex"),
        ({"constraints": [x == 1]}, r"write Eq\(a, b\)"),
        ({"constraints": [Eq(Matrix([x, y]), 0)]}, "already decided it to be False"),
        ({"constraints": ["x >= 1"]}, "expected a relation"),
        ({"psd": [Matrix([[x, 1], [2, y]])]}, "not symmetric"),
        ({"psd": [Matrix([[x, 1]])]}, "square"),
        ({"psd": [X + Matrix([[0, 1], [0, 0]])]}, "not symmetric"),
        ({"psd": [X * X]}, "not affine"),
        ({"psd": [X.I]}, "not affine"),
        ({"minimize": (x**2 + x) / x}, "1/x is not affine"),
        ({"minimize": (sympy.sqrt(x) + 1) * (sympy.sqrt(x) - 1)}, r"sqrt\(x\) is not affine"),
        ({"minimize": sympy.Determinant(X)}, "not affine"),
        ({"psd": [sympy.MatrixSymbol("N", t, t)]}, "given in numbers"),
        ({"minimize": sympy.IndexedBase("w")[0]}, "not a scalar Symbol"),
        ({"soc": [t, x]}, "several go in a list"),
        ({"rsoc": [[t]]}, "2 or more"),
        ({"minimize": sympy.Symbol("k", integer=True)}, "may be assumed"),
        ({"minimize": sympy.Symbol("p", nonzero=True)}, "may be assumed"),
        ({"minimize": x + sympy.Symbol("x", real=True)}, "two different symbols"),
        ({"minimize": "x + 1"}, "not a number"),
        ({"minimize": x, "maximize": x}, "not both"),
    ],
)
def test_what_is_not_a_conic_model_is_refused(arguments, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        from_sympy(**arguments)


def test_complex_data_in_real_symbols():
    answer = from_sympy(psd=Matrix([[t, x + sympy.I], [x - sympy.I, 1]]), minimize=t - 2 * x).solve()
    assert (answer.value, answer.solution) == (0, {"t": 2, "x": 1})


@pytest.mark.parametrize("declared", ["hermitian", "complex"])
def test_a_state_from_its_measurements(declared):
    pauli = Matrix([[0, -sympy.I], [sympy.I, 0]])
    measured = [Eq(sympy.Trace(X), 1), Eq(sympy.Trace(pauli * X), 1)]
    answer = from_sympy(measured, psd=X, **{declared: X}).solve()
    assert Matrix(answer.point[X]) == (sympy.eye(2) + pauli) / 2
    with pytest.warns(exactfr.DataWarning, match="X is real"):
        assert "infeasible" in from_sympy(measured, psd=X).solve().status


def test_a_complex_symbol():
    z = sympy.Symbol("z", complex=True)
    answer = from_sympy(soc=[(5, z)], maximize=sympy.re((3 + 4 * sympy.I) * sympy.conjugate(z))).solve()
    assert (answer.value, answer.solution[z]) == (25, 3 + 4j)
    with pytest.raises(exactfr.InputError, match="z is not real"):
        from_sympy(minimize=z)
    with pytest.raises(exactfr.InputError, match="not Hermitian"):
        from_sympy(psd=Matrix([[x, sympy.I], [sympy.I, x]]))
    with pytest.raises(exactfr.InputError, match="no unknown here"):
        from_sympy(minimize=x, complex=[y])
