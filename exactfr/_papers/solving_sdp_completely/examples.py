"""The paper's worked examples, as printed."""

from __future__ import annotations

from flint import fmpq

from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import inner
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.proof import Claim, Sample
from exactfr._kernel.rules.witnesses import require
from exactfr._papers.paper_notation import entries, inequality, numbers
from exactfr._papers.worked_example import Example, Printed, Test, equal, proves, same_matrix

_SLACK = """
    y1   0    0  0     0          0          0  y3-1;
    0    y1   0  0     0          0          0  y5-1;
    0    0    y2 y3    0          0          0  0;
    0    0    y3 y4-y5 0          0          0  0;
    0    0    0  0     y4         -0.5y8+0.5 y6 0;
    0    0    0  0     -0.5y8+0.5 y8         y7 0;
    0    0    0  0     y6         y7         0  0;
    y3-1 y5-1 0  0     0          0          0  0
"""
_PROGRAM = inequality([Block("psd", 8)], "y1 y2 y3 y4 y5 y6 y7 y8", _SLACK, maximise="-y4-2y6-2y7")
_DUAL = _PROGRAM.side("dual")

_D1 = entries("77=1 88=1")
_Y_HAT, _Y_STAR, _Y1 = numbers("1 2 1 2 1 0 0 1"), numbers("0 0 1 1 1 0 0 1"), numbers("1 1 0 0 0 0 0 0")
_X_OPTIMAL = "44=1 28=1/2 57=1 67=1"
_X_INTERIOR = "57=1 67=1 56=0.25 66=0.25 44=0.5 55=0.5 28=0.25"


def examples() -> list[Example]:
    says = Claim(status="weakly_feasible", value=-ONE, attained=False, face=[6])
    primal = Claim(status="feasible", value=ZERO, attained=False)
    return [Example("appendix-b", _PROGRAM, {"primal": primal, "dual": says}, [*_values(), *_algorithm()])]


def _values() -> list[Printed]:
    """Section B.1, at ε = 1/10."""

    def y_epsilon(y8: int) -> Test:
        point, claim = (
            numbers(f"0 10 1 1.1 1 0 0 {y8}"),
            Claim(status="feasible", bounds=(fmpq(-11, 10), None)),
        )
        return proves(_PROGRAM, "dual", claim, point=point)

    def x_epsilon(x57: int) -> Test:
        point = entries(f"55=1 56=0.1 66=0.1 57={x57} 67=1 77=100 88=100")
        return proves(_PROGRAM, "primal", Claim(status="feasible", bounds=(None, fmpq(1, 10))), point=point)

    return [
        Printed(
            "y_ε = (0, 1/ε, 1, 1 + ε, 1, 0, 0, 0) is feasible, at ε = 1/10",
            y_epsilon(0),
            Printed("y8 = 1", y_epsilon(1)),
        ),
        Printed(
            "(34) with x57 = x58 = x68 = x78 = 0 is feasible, at x56 = 1/10 and x77 = x88 = 100",
            x_epsilon(0),
            Printed("x57 = 1, as -2 x57 = -2 demands", x_epsilon(1)),
        ),
    ]


def _algorithm() -> list[Printed]:
    """Section B.2."""
    y_tilde = combine_vectors([(fmpq(9, 10), _Y_STAR), (fmpq(1, 10), _Y_HAT), (fmpq(10), _Y1)])
    on_face = {"reduction": [_D1], "point": _Y_HAT}

    def optimal(x: str) -> Test:
        return proves(_PROGRAM, "dual", Claim(bounds=(None, -ONE)), bound=entries(x), **on_face)

    def s_tilde(middle: str) -> Test:
        return same_matrix(_DUAL.image(y_tilde, ONE), entries(f"11=10.1 22=10.1 33=10.2 {middle} 66=1 34=1"))

    value = Claim(value=-ONE)
    limit = on_face | {"bound": entries(_X_OPTIMAL), "recession": [_Y1], "limit": _Y_STAR}
    return [
        Printed(
            "d1 cuts to the minimal face, and ŷ of (35) is in its relative interior",
            proves(_PROGRAM, "dual", Claim(face=[6]), **on_face),
        ),
        Printed("ŝ", same_matrix(_DUAL.image(_Y_HAT, ONE), entries("11=1 22=1 44=1 66=1 33=2 55=2 34=1"))),
        Printed("<b, ŷ> = -2", equal(-_DUAL.cost(_Y_HAT), -2)),
        Printed(
            "x56 = x66 = -1, x57 = x67 = x55 = 1 is optimal over the dual of the face",
            optimal("56=-1 66=-1 57=1 67=1 55=1"),
            Printed("x44 = x57 = x67 = 1, x28 = 1/2", optimal(_X_OPTIMAL)),
        ),
        Printed("f1 of (37)", same_matrix(_DUAL.image(_Y1, ZERO), entries("11=1 22=1 33=1"))),
        Printed("the point after (38) is feasible, and in the relative interior of that face", _is_interior),
        Printed(
            "(39), with V2 free in rows 1-3 of columns 7-8, is the dual of (38)",
            _is_dual(free_columns=8),
            Printed("V2 = 0", _is_dual(free_columns=6)),
        ),
        Printed("y* of (40) is optimal, with value -1", proves(_PROGRAM, "dual", value, **limit)),
        Printed("s*", same_matrix(_DUAL.image(_Y_STAR, ONE), entries("55=1 66=1 34=1"))),
        Printed(
            "ỹ, with β = 0.9 and α = 10, is within 0.1 of optimal",
            proves(_PROGRAM, "dual", value, samples=[Sample(fmpq(1, 10), y_tilde)], **limit),
        ),
        Printed(
            "the slack of ỹ has s55 = 0.1, and no s44",
            s_tilde("55=0.1"),
            Printed("s44 = 0.1, s55 = 1.1", s_tilde("44=0.1 55=1.1")),
        ),
    ]


def _is_interior() -> None:
    x, face = entries(_X_INTERIOR), _DUAL.cone.cut(_D1)
    require(_DUAL.other.broken_equation(x, ONE) is None, "it breaks an equation")
    require(inner(x, _DUAL.image(_Y1, ZERO)) == 0, "it is not orthogonal to f1")
    require(face.cut(x).ranks == [3], "U is not positive definite")


def _is_dual(free_columns: int) -> Test:
    """Both sets have the same U ⪰ 0. Elsewhere, an entry must be free in one set and zero in the other."""

    def test() -> None:
        for j in range(1, 9):
            for i in range(1, j + 1):
                in_face, in_dual = j > 6, i <= 3 and j <= free_columns
                require(
                    in_face != in_dual or 3 < i <= j <= 6,
                    f"entry ({i}, {j}) is {'free' if in_face else 'zero'} in both",
                )

    return test
