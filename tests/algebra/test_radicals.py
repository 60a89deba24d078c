"""sympy's constants, read exactly, against sympy's own decimals of them."""

import pytest
import sympy
from sympy import Rational, cos, pi, sin, sqrt, tan

from exactfr import InputError, linalg

x = sympy.Symbol("x")
TINY = sqrt(2) / 10**150
CUBIC = x**3 - 4 * x + 1


def read(value):
    ((number,),) = linalg.schur_complement([[value]], [])
    return number


@pytest.mark.parametrize(
    ("value", "degree"),
    [
        (sqrt(sympy.expand((1 + TINY) ** 2)) + TINY, 2),
        (sqrt(sympy.expand((1 + TINY) ** 2)) - TINY, 1),
        (sqrt(sympy.expand((10**150 + sqrt(2)) ** 2)) - 10**150, 2),
        (sqrt(2) + sqrt(3) - sqrt(5), 8),
        ((1 + sqrt(2)) * (1 - sqrt(3)) / (1 + 2 ** Rational(1, 3)), 12),
        ((sqrt(5) - 2) ** Rational(-2, 3), 2),
        (sqrt(sqrt(3 + 2 * sqrt(2)) - sqrt(2) - 1) + 1, 1),
        *((sympy.CRootOf(CUBIC, k), 3) for k in range(3)),
        (sympy.CRootOf(x**5 - x - 1, 0) ** 2 - 1, 5),
        (cos(3 * pi / 7), 3),
        (sin(2 * pi / 9), 6),
        (tan(pi / 7), 6),
        (sympy.GoldenRatio, 2),
        (sympy.AlgebraicNumber(sqrt(2), [3, 1]), 2),
        ((sqrt(2) + sympy.I) * (sqrt(2) - sympy.I), 1),
    ],
    ids=lambda item: str(item)[:20],
)
def test_a_constant_keeps_its_value(value, degree):
    number = read(value)
    assert len(getattr(number, "minimal_polynomial", (0, 1))) == degree + 1
    near = Rational(number.approximate(200) if degree > 1 else number)
    assert abs(value.evalf(220, maxn=1000) - near) < Rational(1, 10**190)


@pytest.mark.parametrize(
    "value",
    [pi, x, sqrt(1 - sqrt(2)), 2 ** sqrt(2), cos(1), sympy.CRootOf(x**3 - 2, 1), 0.5 * sqrt(2)],
    ids=str,
)
def test_what_is_not_real_and_algebraic_is_refused(value):
    with pytest.raises(InputError, match="real algebraic"):
        read(value)
