import math
import random
from fractions import Fraction

import pytest
from flint import fmpq
from format_samples import DATA, SPARSE, edited, load
from hypothesis import given
from hypothesis import strategies as st

from exactfr._formats.snap import DEFAULT_TOLERANCE, rounding_warning, snap_program
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError
from exactfr._kernel.program import Program


def exact(number):
    return fmpq(*Fraction(number).as_integer_ratio())


def with_objective(numbers):
    c = {(0, i, i): exact(number) for i, number in enumerate(numbers)}
    return Program((Block("nonneg", len(numbers)),), c, [], [])


def snapped(number, beside=1, tolerance=DEFAULT_TOLERANCE):
    return snap_program(with_objective([number, beside]), tolerance)[0].c.get((0, 0, 0), 0)


@pytest.mark.parametrize(
    ("rounded", "meant"),
    [
        (-31.999999999999993, -32),
        (4.666666666666629, "14/3"),
        ("0.3333333333333333", "1/3"),
        (0.1 + 0.2, "0.3"),
        (0.123456789, "0.123456789"),
        ("-1.000000000000000056e-01", "-0.1"),
        (1e9 + 1 / 3, "3000000001/3"),
        (3 / 7e6, "3/7000000"),
        (2.220446049250313e-16, 0),
        (math.cos(math.pi / 2), 0),
        (1e-15, "1e-15"),
        (-1.25e-200, "-1.25e-200"),
    ],
)
def test_rounding_is_undone_and_warned_of(rounded, meant):
    assert snapped(rounded) == exact(meant)
    assert "--snap" in rounding_warning(with_objective([rounded, 1]))


@pytest.mark.parametrize(
    "number",
    [
        math.pi,
        "0.333",
        "0.123456789",
        "1e-400",
        "1.0000000001",
        10**15 + 1,
        "10000000000000.5",
        2.0**-30,
        "1/3000000000000001",
    ],
)
def test_honest_numbers_stay(number):
    assert snapped(number) == exact(number)
    assert rounding_warning(with_objective([number, 1])) is None


@pytest.mark.parametrize(
    "numbers",
    [
        [Fraction(1, 2**38)],
        [1 + Fraction(1, 2**40)],
        [1 - Fraction(1, 2**60)],
        [Fraction(3, 2**100)],
        [1 - Fraction(1, 10**12)],
        [1 + Fraction(1, 10**400)],
        [Fraction(9**30, 10**42)],
        [Fraction(4**20 - 1, 3 * 4**20)],
        [Fraction(9, 4**k) for k in range(10, 27)],
        [(1 - Fraction(1, 2**k)) ** 2 for k in range(5, 50)],
        [1 - Fraction(1, 10**k) for k in range(5, 30)],
    ],
)
def test_exact_binary_and_decimal_fractions_are_not_called_rounded(numbers):
    assert rounding_warning(with_objective([*numbers, 1])) is None


@pytest.mark.parametrize("rounded", [1 / 3, 0.1, "0." + "6" * 39 + "7"])
def test_a_plain_rounding_is_seen_among_exact_numbers(rounded):
    assert "--snap" in rounding_warning(
        with_objective([*(Fraction(9, 4**k) for k in range(10, 27)), rounded])
    )


def test_small_numbers_are_no_noise_among_small_ones():
    small = exact(math.pi * 1e-15)
    assert snapped(math.pi * 1e-15, beside=math.e * 1e-14) == small
    program = Program((Block("nonneg", 1),), {}, [{(0, 0, 0): fmpq(1)}, {(0, 0, 0): small}], [fmpq(1), small])
    assert snap_program(program)[0] == program


def test_random_doubles_stay():
    rng = random.Random(1)
    program = with_objective([rng.gauss(0, 1) for _ in range(2000)])
    assert snap_program(program)[1].moved == 0
    assert rounding_warning(program) is None


def test_the_tolerance_is_settable():
    assert snapped("0.333333") == exact("0.333333")
    assert snapped("0.333333", tolerance=fmpq(1, 10**6)) == fmpq(1, 3)
    assert snapped("3.1416", tolerance=fmpq(1, 100)) == fmpq(22, 7)
    assert snapped(0.1, tolerance=fmpq(0)) == exact(0.1)
    with pytest.raises(InputError, match="tolerance"):
        snapped(0.1, tolerance=fmpq(-1))


@given(st.integers(-(10**5), 10**5), st.integers(1, 1000))
def test_a_divided_fraction_comes_back(p, q):
    assert snapped(p / q) == fmpq(p, q)


@given(st.floats(allow_nan=False, allow_infinity=False), st.integers(1, 16))
def test_no_move_is_past_the_tolerance(x, places):
    new, old = snapped(x, tolerance=fmpq(1, 10**places)), exact(x)
    assert abs(new - old) * 10**places <= max(abs(new), abs(old), 1)


def test_the_report_and_the_warning_of_a_file():
    text = edited(edited(SPARSE, "1.5", "0.6666666666666666"), "0.1", "1.1102230246251565e-16")
    assert load(text).warnings[0].startswith("sample: the data look like rounded fractions")
    loaded = load(text, snap=DEFAULT_TOLERANCE)
    assert (loaded.content.b[0], loaded.content.c, loaded.warnings) == (fmpq(2, 3), {(0, 0, 1): 1}, [])
    assert str(loaded.snapped) == (
        "snapping moved 2 of the 8 nonzero numbers, 1 of them to zero; "
        "the largest move is 1.1e-16 (tolerance 1e-12)"
    )


def test_a_certificate_is_never_snapped():
    data = (DATA / "certificates" / "invalid" / "negative-by-1e-400.json").read_bytes()
    assert load(data, snap=DEFAULT_TOLERANCE).content == load(data).content


def test_numbers_cut_to_twelve_digits_are_warned_of_with_the_tolerance_that_serves():
    program = with_objective(["0.0166666666667", "0.0333333333333"])
    assert rounding_warning(program).endswith("if its tolerance is raised to 1e-11")
    assert list(snap_program(program, fmpq(1, 10**11))[0].c.values()) == [fmpq(1, 60), fmpq(1, 30)]
