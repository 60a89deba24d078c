from fractions import Fraction

import pytest
import sympy
from sympy import Eq, Matrix

import exactfr
from exactfr import from_sympy

x, y, g, a, b = sympy.symbols("x y g a b")


def bound(polynomial):
    return from_sympy(sos=[(polynomial - g, [x, y])], maximize=g).solve()


@pytest.mark.parametrize(
    ("polynomial", "least"),
    [
        (x**2 - 2 * x + 3, 2),
        (x**4 - 3 * x**2, Fraction(-9, 4)),
        (100 * (y - x**2) ** 2 + (1 - x) ** 2, 0),
        (x**4 + y**4 - 4 * x * y, -2),
        (5, 5),
    ],
)
def test_the_greatest_lower_bound(polynomial, least):
    answer = bound(polynomial)
    assert (answer.value, answer.solution) == (least, {"g": least})


def test_an_irrational_minimum_is_a_critical_value():
    polynomial = x**4 - 2 * x**2 + x
    values = sympy.Poly(sympy.resultant(polynomial - g, polynomial.diff(x), x), g)
    assert sympy.sympify(bound(polynomial).value) == values.real_roots()[0]


@pytest.mark.parametrize("polynomial", [x**3, x * y, x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1])
def test_no_shift_of_these_is_a_sum_of_squares(polynomial):
    answer = bound(polynomial)
    assert "infeasible" in answer.status and answer.conflict == [(polynomial - g, [x, y])]


def test_a_lyapunov_function():
    state, P = Matrix([x, y]), sympy.MatrixSymbol("P", 2, 2)
    flow, energy = Matrix([-x + y, -x - y**3]), (state.T * Matrix(P) * state)[0]
    decrease = -(Matrix([energy]).jacobian(state) * flow)
    answer = from_sympy(pd=[P], sos=[(decrease, state)]).solve()
    found = Matrix(answer.solution[P])
    assert found.is_positive_definite
    assert exactfr.sum_of_squares(sympy.expand(decrease[0].subs(P, found).doit())).exists


def test_a_multiplier_gives_a_bound_on_a_set():
    answer = from_sympy([a >= 0], sos=(x + y - g - a * (2 - x**2 - y**2), (x, y)), maximize=g).solve()
    assert answer.solution == {"a": Fraction(1, 2), "g": -2}


def test_a_matrix_of_polynomials():
    matrix = Matrix([[x**2 + 1 - g, 2 * x + 1], [2 * x + 1, 5]])  # its determinant is (x - 2)² - 5·g
    assert from_sympy(sos=[(matrix, x)], maximize=g).solve().value == 0


def test_a_leading_coefficient_may_have_to_vanish():
    answer = from_sympy([Eq(a + b, 1)], sos=[(a * x**3 + b * x**2, x)]).solve()
    assert answer.point == {"a": 0, "b": 1}


def test_the_multiplier_holds_the_moments_of_the_minimiser():
    constraint = ((x - 3) ** 2 - g, [x])
    assert from_sympy(sos=[constraint], maximize=g).solve().multiplier(constraint) == [[9, 3], [3, 1]]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"sos": [x**2]}, r"sos\[0\]: expected a pair"),
        ({"sos": [(x**2, [])]}, "one or more symbols"),
        ({"sos": [(x**2, ["x"])]}, "one or more symbols"),
        ({"sos": [(a * b * x**2, [x])]}, "a.b is not affine"),
        ({"sos": [(sympy.sin(x), [x])]}, "not a polynomial"),
        ({"sos": [((x**3 + x) / x, [x])]}, "not a polynomial"),
        ({"sos": [(Matrix([[1, x], [0, 1]]), [x])]}, "not symmetric"),
        ({"sos": [(sympy.I * x, [x])]}, "not real"),
        ({"sos": [(x**2 - g, [x])], "maximize": x}, "cannot be an unknown too"),
        ({"sos": [(x**2 + y, [x]), (y**2, [y])]}, "cannot be an unknown too"),
    ],
)
def test_what_is_no_such_constraint_is_refused(arguments, cause):
    with pytest.raises(exactfr.InputError, match=cause):
        from_sympy(**arguments)


def test_an_empty_matrix_is_refused():
    with pytest.raises(exactfr.InputError, match="empty"):
        from_sympy(sos=[(Matrix(0, 0, []), [x])])
