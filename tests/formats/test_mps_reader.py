"""MPS files: what they mean, against HiGHS's reader and writer, and how reports name their parts."""

import gzip
import json
import random
from fractions import Fraction
from math import inf

import highspy
import pytest
from format_samples import edited, load, read, refusal
from shell import run_here

import exactfr
from exactfr._kernel.errors import LimitError, UnsupportedError
from exactfr._kernel.limits import Limits

FREE = """\
* A comment
NAME diet
OBJSENSE
    MAX
ROWS
 N gain
 L salt
 G iron
 E mass
 N spare
COLUMNS
 rice gain 3 salt 0.1
 rice mass 1 spare 9
 beans gain 1 iron 2.5
 beans mass 1
RHS
 rhs salt 0.3 iron 1e0
 rhs mass 4 gain -7
RANGES
 range iron 9
BOUNDS
 UP set rice 8
 MI set beans
ENDATA
"""
FIXED = """\
NAME          diet
OBJSENSE
    MAX
ROWS
 N  gain
 L  s a lt
 G  iron
 E  mass
COLUMNS
    rice 1    gain                3.   s a lt              .1
    rice 1    mass                1.   $ a comment
    beans     gain                1.   iron               2.5           CARD0012
    beans     mass                1.
RHS
              s a lt              .3   iron                1.
              mass                4.   gain               -7.
RANGES
    range 1   iron                9.
BOUNDS
 UP           rice 1              8.
 MI           beans
ENDATA
"""


def as_we_read(data):
    """The sense, the constant, the costs, and each row's and column's terms and ends, in doubles."""
    loaded = load(data)
    program, (columns, restrictions) = loaded.content, loaded.names.mps
    parts = {}
    for key, (kind, name, relation, end) in restrictions.items():
        sign = -1 if relation == ">=" else 1
        assert sign * program.c.get(key, 0) == end
        terms = {column: sign * float(a[key]) for column, a in zip(columns, program.A) if key in a}
        part = parts.setdefault((kind, name), [terms, -inf, inf])
        for place in {">=": [1], "<=": [2], "=": [1, 2]}[relation]:
            part[place] = float(end)
    _, sign, offset = program.model
    return -sign, float(offset), {column: sign * float(q) for column, q in zip(columns, program.b)}, parts


def as_highs_reads(solver):
    lp = solver.getLp()
    matrix, parts = lp.a_matrix_, {}
    for name, *ends in zip(lp.row_names_, lp.row_lower_, lp.row_upper_):
        parts["row", name] = [{}, *ends]
    for j, (name, *ends) in enumerate(zip(lp.col_names_, lp.col_lower_, lp.col_upper_)):
        parts["bound", name] = [{name: 1}, *ends]
        for k in range(matrix.start_[j], matrix.start_[j + 1]):
            parts["row", lp.row_names_[matrix.index_[k]]][0][name] = matrix.value_[k]
    bounded = {key: part for key, part in parts.items() if part[1:] != [-inf, inf]}
    return int(lp.sense_), lp.offset_, dict(zip(lp.col_names_, lp.col_cost_)), bounded


def random_file(rng):
    """Its numbers are eighths, which doubles add exactly."""

    def number():
        return rng.choice([-1, 1]) * rng.randint(1, 80) / 8

    rows, columns = ([f"{letter}{k}" for k in range(rng.randint(1, 7))] for letter in "rx")
    lines = ["NAME random", *rng.choice([[], ["OBJSENSE", " MAX"], ["OBJSENSE", " MIN"]]), "ROWS", " N cost"]
    lines += [*(f" {rng.choice('ELG')} {row}" for row in rows), "COLUMNS"]
    for column in columns:
        lines += (
            f" {column} {row} {number()}" for row in ["cost", *rows] if row == "cost" or rng.random() < 0.6
        )
    lines += ["RHS", *(f" b {row} {number()}" for row in ["cost", *rows] if rng.random() < 0.6), "RANGES"]
    lines += [*(f" w {row} {rng.choice([0, number()])}" for row in rows if rng.random() < 0.6), "BOUNDS"]
    for column in columns:
        for kind in rng.choice(["", "LO", "UP", "FX", "FR", "MI", "PL", "LO UP", "MI UP", "LO PL"]).split():
            value = {"LO": -abs(number()), "UP": abs(number()), "FX": number()}.get(kind, "")
            lines.append(f" {kind} B {column} {value}")
    return "\n".join([*lines, "ENDATA\n"])


@pytest.mark.parametrize("seed", range(40))
def test_a_file_means_what_it_means_to_highs(seed, tmp_path):
    (path := tmp_path / "ours.mps").write_text(text := random_file(random.Random(seed)))
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    assert as_we_read(text) == as_highs_reads(solver)
    solver.writeModel(str(path := tmp_path / "theirs.mps"))
    assert as_we_read(path.read_bytes()) == as_highs_reads(solver)


@pytest.mark.parametrize(
    "data",
    [
        FIXED,
        gzip.compress(FREE.encode()),
        FREE.replace(" ", "\t").replace("\n", "\r\n"),
        FREE.replace("\n ", "\n").replace("\nROWS", "\nrows"),
        FREE.replace(" rhs", "").replace(" range", "").replace(" set", ""),
        edited(FREE, "OBJSENSE\n    MAX", "OBJSENSE MAXIMIZE"),
        edited(FREE, "NAME diet\n", ""),
        edited(FREE, "MI set beans", "MI set beans 0"),
        edited(FREE, "MI set beans", "LO set beans -Infinity"),
        edited(FREE, "beans mass 1", "beans mass 1D0 $ a comment"),
        edited(edited(FREE, " N spare\n", ""), "ROWS\n", "OBJNAME\n gain\nROWS\n N spare\n"),
    ],
)
def test_other_ways_to_write_the_same(data):
    assert (loaded := load(data)).content == read(FREE) and not loaded.warnings


@pytest.mark.parametrize(
    ("old", "new", "same_as", "warning"),
    [
        ("MI set beans", "LO set beans -1e30", "MI set beans", "read as infinite"),
        ("MI set beans", "UP set beans -2", "MI set beans\n UP set beans -2", "unbounded below"),
        ("UP set rice 8", "UP set rice 9\n UP set rice 8", "UP set rice 8", "second upper bound"),
        ("RANGES", " other salt 5\nRANGES", "RANGES", "only 'rhs' is read"),
        ("OBJSENSE\n    MAX", "*SENSE:Maximize", "OBJSENSE\n MIN", "only a comment says to maximise"),
    ],
)
def test_what_solvers_disagree_on_gets_a_warning(old, new, same_as, warning):
    loaded = load(edited(FREE, old, new))
    assert loaded.content == read(edited(FREE, old, same_as))
    assert len(loaded.warnings) == 1 and warning in loaded.warnings[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("COLUMNS\n", "COLUMNS\n M 'MARKER' 'INTORG'\n", "line 12: MARKER: integer variables"),
        ("UP set rice 8", "BV set rice", "line 22: the bound BV: integer variables"),
        ("UP set rice 8", "UI set rice 8", "integer variables"),
        ("UP set rice 8", "SC set rice 8", "semicontinuous"),
        ("ENDATA", "QUADOBJ\n rice rice 1\nENDATA", "quadratic terms"),
        ("ENDATA", "SOS\nENDATA", "special ordered sets"),
    ],
)
def test_what_is_no_linear_program_is_refused(old, new, message):
    assert message in refusal(edited(FREE, old, new), UnsupportedError)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("ENDATA\n", "", "truncated"),
        ("ENDATA\n", "ENDATA\nNAME more\n", "NAME follows ENDATA"),
        (" G iron", " G salt", "line 8: the row 'salt' is declared twice"),
        ("rice mass 1", "rice salt 1", "is in the row 'salt' twice"),
        ("RHS\n", " rice iron 1\nRHS\n", "comes again"),
        ("beans mass", "beans moss", "line 15: the row 'moss' is not in ROWS"),
        ("rhs mass 4", "rhs salt 4", "in RHS twice"),
        ("rhs mass 4", "rhs mass 1e30", "infinite right side"),
        ("set rice 8", "set rye 8", "the column 'rye' is not in COLUMNS"),
        ("set rice 8", "set rice -inf", "infinite upper bound"),
        ("0.1", "0,1", "decimal comma"),
        ("MAX", "MOST", "MIN or MAX"),
    ],
)
def test_a_fault_is_named(old, new, message):
    assert message in refusal(edited(FREE, old, new))


def test_a_fault_in_a_fixed_file_is_not_blamed_on_its_spaces():
    assert "line 13: the row 'moss'" in refusal(edited(FIXED, "beans     mass", "beans     moss"))


def test_every_cut_is_refused():
    assert all(refusal(text[:end]) for text in (FREE, FIXED) for end in range(len(text) - 1))


@pytest.mark.parametrize("limit", [{"constraints": 1}, {"total_size": 4}, {"nonzeros": 5}, {"digits": 2}])
def test_size_limits(limit):
    assert next(iter(limit)) in refusal(FREE, LimitError, limits=Limits(**limit))


def solved(text, tmp_path):
    (path := tmp_path / "lp.mps").write_text(text)
    return run_here("solve", path).out, json.loads(run_here("solve", path, "--json").out)["names"]


def test_a_solution_is_named(tmp_path):
    text, names = solved(FIXED, tmp_path)
    assert "value 17, attained" in text and "A solution: rice 1 = 3, beans = 1." in text
    prices = {"mass": "1", "s a lt": "20"}
    assert names == {"solution": {"rice 1": "3", "beans": "1"}, "prices": prices, "never_strict": []}
    result = exactfr.solve(exactfr.load(tmp_path / "lp.mps"))
    assert "rice 1 = 3" in str(result) and list(result.model.solution) == [3, 1]


@pytest.mark.parametrize("sense", ["MIN", "MAX"])
@pytest.mark.parametrize("iron", ["1e0", "3", "-5"])
def test_a_price_is_the_rate_at_which_the_value_changes(sense, iron, tmp_path):
    def value(iron):
        text = FREE.replace("MAX", sense).replace("iron 1e0", f"iron {iron}").replace("iron 9", "iron 8")
        names = solved(text, tmp_path)[1]
        return 3 * Fraction(names["solution"]["rice"]) + Fraction(names["solution"]["beans"]), names

    (before, names), (after, _) = value(iron), value(Fraction(iron) + Fraction(1, 100))
    assert 100 * (after - before) == Fraction(names["prices"].get("iron", 0))


def test_a_conflict_a_ray_and_what_is_never_strict_are_named(tmp_path):
    text, names = solved(edited(FREE, "MI set beans", "UP set beans 0.5"), tmp_path)
    assert "These cannot all hold: row mass = 4, row salt <= 3/10, bound beans <= 1/2." in text
    assert names["conflict"][2] == {"kind": "bound", "name": "beans", "relation": "<=", "end": "1/2"}
    text, _ = solved(edited(FREE, "MI set beans", "UP set beans 1"), tmp_path)
    assert "Never strict: row salt <= 3/10, bound beans <= 1." in text
    _, names = solved(edited(edited(FREE, " E mass", " G mass"), " range iron 9\n", ""), tmp_path)
    assert Fraction(names["ray"]["beans"]) > 0


def test_a_long_list_is_cut_short_only_in_the_text(tmp_path):
    columns, bounds = ("".join(line.format(k) for k in range(50)) for line in (" x{} c 1\n", " LO x{} 1\n"))
    text, names = solved(f"ROWS\n N c\nCOLUMNS\n{columns}BOUNDS\n{bounds}ENDATA\n", tmp_path)
    assert "x7 = 1, and 42 more" in text and len(names["solution"]) == 50


def test_a_program_may_have_no_restriction(tmp_path):
    assert "unbounded" in solved("ROWS\n N c\nCOLUMNS\n x c 1\nBOUNDS\n FR x\nENDATA\n", tmp_path)[0]


DOLLAR = """\
ROWS
 N  cost
 L  salt
 G  iron
COLUMNS
    rice      salt      1              cost      3
    beans     salt      1              iron      2
RHS
    rhs       salt      4              iron      1
ENDATA
"""


@pytest.mark.parametrize("row", ["cost", "iron"])
def test_a_declared_row_that_begins_with_a_dollar_is_no_comment(row):
    assert read(DOLLAR.replace(row, "$" + row[1:])) == read(DOLLAR)
