"""Files that were once misread, refused without need, or refused for the wrong cause."""

from fractions import Fraction

import pytest
from format_samples import DATA

import exactfr

FILES = DATA / "reported"


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("dense-five-a-line.dat", 3),
        ("version-4.cbf", 5),
        ("label-dash.dat-s", Fraction(1, 4)),
        ("entry-star-comment.dat-s", Fraction(1, 4)),
        ("integer-section-empty.dat-s", Fraction(1, 4)),
        ("c-as-matrix.mat", 2),
    ],
)
def test_value(name, value):
    assert exactfr.solve(FILES / name).model.value == value


def test_a_linear_program_without_k():
    with pytest.warns(exactfr.DataWarning, match="no variable K"):
        assert exactfr.solve(FILES / "lp-without-K.mat").model.value == 0


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("integers-star.dat-s", "line 8: integer variables"),
        ("K-too-short.mat", "K describes 2 variables"),
        ("thirty-million-ones.mat", "A: the number of nonzeros is past the limit nonzeros="),
    ],
)
def test_refusal(name, cause):
    with pytest.raises(exactfr.InputError, match=f"{name}: {cause}"):
        exactfr.load(FILES / name)
