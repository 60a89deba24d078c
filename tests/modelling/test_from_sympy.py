import pickle
from fractions import Fraction

import pytest
import sympy
from sympy import Eq, Matrix, Rational

import exactfr
from exactfr import from_sympy

x, y, t = sympy.symbols("x y t")


def test_the_sense_and_the_offset_are_the_users_own():
    constraints = [x + 3 * y <= 1, x >= 0, Eq(x, y)]
    answer = from_sympy(constraints, maximize=x + Rational(1, 7)).solve()
    assert (answer.value, answer.solution) == (Fraction(11, 28), {"x": Fraction(1, 4), "y": Fraction(1, 4)})
    assert from_sympy(constraints, minimize=5 - x).solve().value == Fraction(19, 4)


def test_an_irrational_optimum_by_name_and_by_symbol():
    answer = from_sympy(psd=[Matrix([[1, x], [x, 2]])], maximize=x).solve()
    assert answer.solution[x] == answer.solution["x"] == answer.value
    assert sympy.sympify(answer.value) == sympy.sqrt(2)
    with pytest.raises(KeyError):
        answer.solution[y]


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
        ({"constraints": [sympy.sqrt(2) * x <= 1]}, "rational coefficient"),
        ({"constraints": [x <= sympy.oo * y]}, "rational coefficient"),
        ({"constraints": [x < 1]}, "strict"),
        ({"constraints": [x == 1]}, r"write Eq\(a, b\)"),
        ({"constraints": [Eq(Matrix([x, y]), 0)]}, "already decided it to be False"),
        ({"constraints": ["x >= 1"]}, "expected a relation"),
        ({"psd": [Matrix([[x, 1], [2, y]])]}, "not symmetric"),
        ({"psd": [Matrix([[x, 1]])]}, "square"),
        ({"psd": [sympy.MatrixSymbol("X", 2, 2)]}, "not a scalar Symbol"),
        ({"soc": [t, x]}, "several go in a list"),
        ({"rsoc": [[t]]}, "2 or more"),
        ({"minimize": sympy.Symbol("k", integer=True)}, "may be assumed"),
        ({"minimize": sympy.Symbol("p", positive=True)}, "may be assumed"),
        ({"minimize": x + sympy.Symbol("x", real=True)}, "two different symbols"),
        ({"minimize": "x + 1"}, "not a number"),
        ({"minimize": x, "maximize": x}, "not both"),
    ],
)
def test_what_is_not_a_conic_model_is_refused(arguments, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        from_sympy(**arguments)
