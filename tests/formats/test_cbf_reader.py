import random

import pytest
from flint import fmpq
from format_samples import CBF, CBF_PROGRAM, edited, read, refusal

from exactfr._kernel.arithmetic.elements import inner
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.program import ModelSide, Program


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("VER\n3", "VER\n1"),
        ("VER\n3", "VER\n4"),
        ("1 1\nL- 1", "1 2\nF 0\nL- 1"),
        ("0 1 0 1.0", "0 0 1 +1D0  # the upper triangle"),
        ("\nCON\n", "\nINT\n0\n\nPOWCONES\n0 0\n\nCON\n"),
        ("OBJSENSE\nMAX", "objsense\n# a comment\nmax"),
    ],
)
def test_spellings(old, new):
    assert read(edited(CBF, old, new)) == CBF_PROGRAM


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("VER\n3", "VER\n5", "line 3: CBF version 5 is newer"),
        ("\nCON\n", "\nINT\n1\n0\nCON\n", "line 17: integer variables"),
        ("L- 1", "EXP* 3", "line 14: exponential cones"),
        ("L= 1", "@0:POW 3", "line 18: power cones"),
        ("\nCON\n", "\nPOW*CONES\n1 2\n", "line 17: power cones"),
        ("L- 1", "SVECPSD 1", "line 14: the cone 'SVECPSD'"),
        ("\nBCOORD", "\nCHANGE\nBCOORD", "line 40: a sequence of problems"),
    ],
)
def test_unsupported(old, new, message):
    assert refusal(edited(CBF, old, new), UnsupportedError).startswith(message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1\n0 1 0 1.0", "2\n0 1 0 1.0\n0 0 1 1.0", "line 23: the entry 0 0 1 of OBJFCOORD is given twice"),
        ("\nBCOORD", "\nACOORD\n0\nBCOORD", "line 40: ACOORD is given twice"),
        ("0 0 -1", "0 1 -1", "line 38: the index into VAR is 1"),
        ("0 0 -1", "-1 0 -1", "line 38: the index into CON is -1"),
        ("0 1 0 1.0", "0 2 0 1.0", "line 22: the row is 2"),
        ("1.5", "1,5", "line 29: '1,5': a decimal comma"),
        ("1.5", "inf", "line 29: 'inf': NaN and infinity"),
        ("1 1\nL- 1", "2 1\nL- 1", "line 14: the cones of VAR have 1 entries in all, not 2"),
        ("L- 1", "QR 1", "line 14: a rsoc block has size 2 or more"),
        ("FCOORD\n2", "FCOORD\n1", "line 34: expected a keyword after FCOORD"),
        ("FCOORD\n2", "FCOORD\n3", "line 36: this line of FCOORD needs 5 fields"),
        ("0 -4.0e0\n", "", "line 41: the file is truncated within BCOORD"),
        ("OBJSENSE\nMAX\n", "", "line 40: OBJSENSE is missing"),
        ("MAX", "MAXIMUM", "line 6: expected MIN or MAX"),
        ("PSDVAR\n1\n2\n", "", "line 19: the index into PSDVAR is 0, but none is declared"),
    ],
)
def test_malformed(old, new, message):
    assert refusal(edited(CBF, old, new)).startswith(message)


def test_a_matrix_inequality_in_free_variables_is_the_dual_side():
    """Minimise 2·x with [[x, 1], [1, 3]] ⪰ 0 and x - 5 ≤ 0."""
    text = (
        "VER;1;OBJSENSE;MIN;VAR;1 1;F 1;PSDCON;1;2;CON;1 1;L- 1;OBJACOORD;1;0 2;ACOORD;1;0 0 1;BCOORD;1;0 -5;"
    )
    text += "HCOORD;1;0 0 0 0 1;DCOORD;2;0 1 0 1;0 1 1 3"
    assert read(text.replace(";", "\n")) == Program(
        (Block("nonneg", 1), Block("psd", 2)),
        {(0, 0, 0): 5, (1, 0, 1): 1, (1, 1, 1): 3},
        [{(0, 0, 0): 1, (1, 0, 0): -1}],
        [-2],
        ModelSide("dual", -1, fmpq(0)),
    )


@pytest.mark.parametrize("side", ["primal", "dual"])
@pytest.mark.parametrize("sense", ["MIN", "MAX"])
@pytest.mark.parametrize("seed", range(5))
def test_both_forms_evaluate_as_the_specification_does(side, sense, seed):
    """Both forms cost four extra variables here, so the hint chooses. x ≤ 0, X ⪰ 0, g ≤ 0 and G ⪰ 0."""
    rng = random.Random(seed)
    lower = [(0, 0), (1, 0), (1, 1)]
    x, a0, b0, a, b = (fmpq(rng.randint(1, 9)) for _ in range(5))
    big_x, f0, f, h, d = ({ij: fmpq(rng.randint(1, 9)) for ij in lower} for _ in range(5))

    def section(keyword, prefix, matrix):
        return f"{keyword};3;" + "".join(f"{prefix} {i} {j} {q};" for (i, j), q in matrix.items())

    def trace(matrix):
        return sum(matrix[max(i, j), min(i, j)] * big_x[max(i, j), min(i, j)] for i in (0, 1) for j in (0, 1))

    text = (
        f"# exactfr side {side};VER;2;OBJSENSE;{sense};PSDVAR;1;2;VAR;1 1;L- 1;PSDCON;1;2;CON;1 1;L- 1;"
        f"OBJACOORD;1;0 {a0};OBJBCOORD;{b0};ACOORD;1;0 0 {a};BCOORD;1;0 {b};"
        + section("OBJFCOORD", "0", f0)
        + section("FCOORD", "0 0", f)
        + section("HCOORD", "0 0", h)
        + section("DCOORD", "0", d)
    )
    program = read(text.replace(";", "\n"))
    image = {(0, 0, 0): -x, (1, 0, 0): -(trace(f) + a * x + b)}
    image |= {(2, j, i): big_x[i, j] for i, j in lower} | {(3, j, i): x * h[i, j] + d[i, j] for i, j in lower}
    assert program.model.side == side
    if side == "primal":
        assert program.operator.apply(image) == program.b
        value = inner(program.c, image)
    else:
        y = [x, *big_x.values()]
        assert program.side("dual").image(y, fmpq(1)) == image
        value = -program.side("dual").cost(y)
    assert program.model.sign * value + program.model.offset == trace(f0) + a0 * x + b0
    assert (program.model.sign == 1) == ((side == "primal") == (sense == "MIN"))
