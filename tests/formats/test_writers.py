from dataclasses import replace
from fractions import Fraction

import pytest
from flint import fmpq
from format_samples import CBF_PROGRAM, SDPA_PROGRAM, load, read
from hypothesis import given
from hypothesis import strategies as st

from exactfr._formats.decimals import decimal_text, rounded
from exactfr._formats.writers import format_of, write_program
from exactfr._kernel.cones import CONES, Block
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.program import SIDES, ModelSide, Program

FRACTIONS = st.builds(fmpq, st.integers(-9, 9), st.integers(1, 9))
DECIMALS = st.builds(
    lambda p, k: p * fmpq(10) ** k, st.integers(-999, 999), st.sampled_from([0, 0, -2, -40, 30])
)


@st.composite
def programs(draw, kinds=tuple(CONES), numbers=DECIMALS, models=None):
    blocks = draw(st.lists(st.tuples(st.sampled_from(kinds), st.integers(1, 5)), min_size=1, max_size=4))
    cone = tuple(Block(kind, size + (kind == "rsoc")) for kind, size in blocks)
    keys = [
        (k, i, j)
        for k, (kind, n) in enumerate(cone)
        for j in range(n)
        for i in range(j + 1)
        if kind == "psd" or i == j
    ]
    elements = st.dictionaries(st.sampled_from(keys), numbers.filter(bool), max_size=6)
    members = draw(st.lists(elements, max_size=3))
    if models is None:
        models = st.builds(ModelSide, st.sampled_from(SIDES), st.sampled_from([1, -1]), DECIMALS)
    b = [draw(numbers) for _ in members]
    return Program(cone, draw(elements), members, b, draw(models), draw(st.none() | st.text(max_size=8)))


@given(programs(numbers=FRACTIONS | DECIMALS))
def test_json_round_trip(program):
    again = read(write_program(program, "json").text)
    assert (again, again.name) == (program, program.name)


@given(programs())
def test_cbf_round_trip(program):
    text, notes, *_ = write_program(program, "cbf")
    assert (read(text), notes) == (program, [])


@given(programs(("psd", "nonneg"), models=st.just(SDPA_PROGRAM.model)))
def test_sdpa_round_trip(program):
    text, notes, *_ = write_program(program, "sdpa")
    loaded = load(text, "written.dat-s")
    assert (loaded.content, notes) == (program, [])
    assert not any("truncated" in warning for warning in loaded.warnings)


@given(programs(("psd", "nonneg"), FRACTIONS), st.sampled_from(["sdpa", "cbf"]))
def test_rescaling_only_changes_units(program, kind):
    """With c' = k·c, A'_i = r_i·A_i and b'_i = r_i·b_i/k for positive k and r, x/k has x's objective."""

    def factor(new, old):
        ratios = {new[key] / value for key, value in old.items()}
        assert new.keys() == old.keys() and len(ratios) <= 1 and all(ratio > 0 for ratio in ratios)
        return ratios.pop() if ratios else fmpq(1)

    text, notes, x_scale, y_scales = write_program(program, kind)
    again = read(text, "written.dat-s")
    k = factor(again.c, program.c)
    for new, new_b, old, old_b in zip(again.A, again.b, program.A, program.b, strict=True):
        factor(new | ({"b": k * new_b} if new_b else {}), old | ({"b": old_b} if old_b else {}))
    assert again.c == {key: x_scale * q for key, q in program.c.items()}
    assert again.b == [scale * q for scale, q in zip(y_scales, program.b, strict=True)]
    assert any("rescaled" in note for note in notes) == (replace(again, model=program.model) != program)


def test_a_third_is_rescaled_refused_or_rounded():
    program = replace(SDPA_PROGRAM, b=[fmpq(1, 3), fmpq(1)])
    text, *_ = write_program(program, "sdpa")
    assert read(text).b == [1, 1] and "the original y[0] is 3 times this file's" in text
    with pytest.raises(UnsupportedError, match="1/3 has no finite decimal"):
        write_program(program, "cbf", rescale=False)
    text, notes, *_ = write_program(program, "sdpa", digits=4)
    assert read(text).b == [fmpq(3333, 10000), 1] and "changed 1 of the numbers" in notes[0]


def test_what_a_format_cannot_hold():
    with pytest.raises(UnsupportedError, match="block 0 is soc"):
        write_program(Program((Block("soc", 2),), {}, [], []), "sdpa")
    with pytest.raises(UnsupportedError, match="offset 1/3"):
        write_program(replace(CBF_PROGRAM, model=ModelSide("primal", 1, fmpq(1, 3))), "cbf")


def test_sdpa_says_where_the_model_went():
    assert write_program(CBF_PROGRAM, "sdpa").notes == [
        "the model is SDPA's dual: if that has the value v, the model has v + 3/2"
    ]


@pytest.mark.parametrize("kind", ["sdpa", "cbf"])
def test_a_name_stays_a_comment(kind):
    program = replace(SDPA_PROGRAM, name="x" * 93 + "INTEGER\n*INTEGER\n# exactfr side primal\n3")
    assert read(write_program(program, kind).text) == program


def test_format_of_a_name():
    assert [format_of(name) for name in ("a.JSON", "a.b.dat-s.gz", "a.CBF")] == ["json", "sdpa", "cbf"]


@given(DECIMALS, st.integers(-70, 70))
def test_decimal_text_is_exact(number, twos):
    number *= fmpq(2) ** twos
    assert Fraction(decimal_text(number)) == Fraction(int(number.p), int(number.q))


def test_rounding():
    numbers = [fmpq(2, 3), fmpq(-9996, 10), fmpq(1000), fmpq(1, 3 * 10**500)]
    assert [decimal_text(rounded(x, 3)) for x in numbers] == ["0.667", "-1000", "1000", "3.33e-501"]
