import pytest
from flint import fmpq
from format_samples import DENSE, SDPA_PROGRAM, SPARSE, edited, load, read, refusal

from exactfr._kernel.errors import InputError, UnsupportedError


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("2\n2\n", "2=mDIM\n+2 blocks, of which 1 is diagonal\n"),
        ("2 -2\n", "{2, -2} = bLOCKsTRUCT\n"),
        ("2\n2\n", "2 - variables\n2 2x2 blocks\n"),
        ("2\n2\n", "2vars 1,5 7\n2: nan\n"),
        ("2\n2\n", "2.000e+00\n2. The blocks\n"),
        ("2 -2\n", "2 -2 - sizes\n"),
        ("2 -2\n", "2 -2 (2 blocks)\n"),
        ("2 -2\n1.5 -20", "[2, -2]: sizes\n[1.5; -20];"),
        ("0 1 1 2 -1", "0 1 1 2 -1* 2nd column"),
        ("0 1 1 2 -1", "0 1 1 2 -1*note"),
        ("0 1 1 2 -1", '0 1 1 2 -1"note'),
        ("0 1 1 2 -1\n", "0 1 1 2 -1  "),
        ("0 1 1 2 -1\n", "0 1 1 2 -1\n*OLD\n*0 1 1 2 -2\n"),
        ("2 1 2 2 1\n", "2 1 2 2 1\n*INTEGER\n*RANK1\n* none of either\n"),
        ('"A sample', "*INTEGER RELAXATION\n* of a sample"),
        ("2 -2\n", "(2,\n-2)\n"),
        ("1.5 -20", "{+1.5,-20}"),
        ("1.5 -20", "1.5\n-20 = c"),
        ("1.5 -20", "* the objective\n1.5D+00 -.2d2"),
        ("0 1 1 2 -1", "0 1 2 1 -1."),
        ("0 1 1 2 -1", "0,1,1,2,-1"),
        ("0 1 1 2 -1", "0 ,1 ,1 ,2 ,-1"),
        ("0 1 1 2 -1", "{0, 1, 1, 2, -1}"),
        ("0 1 1 2 -1", "0 1 1 2 -1 * F0, 1,5 and so on"),
        ("0 1 1 2 -1", "0 1 1 2 -1\n1 1 2 2 -0.0"),
        ("2.5e-1", "1/4"),
        ('"A sample', "* integer data, with no rounding"),
    ],
)
def test_sparse_spellings(old, new):
    assert read(edited(SPARSE, old, new)) == SDPA_PROGRAM


@pytest.mark.parametrize(
    "body",
    [
        "0 -1\n-1 0\n0 0.1\n1 0\n0 0\n3 0\n0 .25\n.25 1\n0 0",
        "0 -1 -1 0 0 0.1\n1 0 0 0 3 0\n0 .25 .25 1 0 0",
        "0 -1 -1 0 0 0.1 1 0 0 0 3 0 0 .25 .25 1 0 0",
        "{0 -1 -1 0 0 0.1\n}\n{1 0 0 0 3 0\n}\n{0 .25 .25 1 0 0\n}",
        "{{{0,-1},{-1,0}},{0,0.1}},\n{{{1,0},{0,0}},{3,0}},\n{{{0,.25},{.25,1}},{0,0}}",
    ],
)
def test_dense_spellings_whatever_the_name(body):
    assert read(f"2\n2\n2 -2\n1.5 -20\n{body}", "misnamed.dat-s") == SDPA_PROGRAM


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2 1 2 2 1", "2 1 2 1 0.25", "line 11: entry (1, 2) of block 1 of F_2 is given twice"),
        ("1 2 1 1 3", "1 2 1 1 0\n1 2 1 1 3", "line 10: entry (1, 1) of block 2 of F_1 is given twice"),
        ("1 2 1 1 3", "1 2 1 2 3", "line 9: block 2 is diagonal"),
        ("1 2 1 1 3", "3 2 1 1 3", "line 9: the matrix number is 3"),
        ("1 2 1 1 3", "-1 2 1 1 3", "line 9: the matrix number is -1"),
        ("1 2 1 1 3", "1 0 1 1 3", "line 9: the block number is 0"),
        ("1 2 1 1 3", "1 1 0 1 3", "line 9: the row is 0"),
        ("1 2 1 1 3", "1 1 1 3 3", "line 9: the column is 3"),
        ("1 2 1 1 3", "1 2 1 1 3 e-5", "line 9: an entry has 5 fields"),
        ("1 2 1 1 3", "1 2 1 1 3*2", "line 9: '3*2' is not a number"),
        ("1 2 1 1 3", "1 2 1 1 3*sqrt(2)", "line 9: an entry has 5 fields"),
        ("1 2 1 1 3", "1 2 1 1 3**2", "line 9: '3**2' is not a number"),
        ("1 2 1 1 3", "1 2 1 1 1.#INF", "line 9: '1.#INF': NaN and infinity"),
        ("1 2 1 1 3", "1;2;1;1,3", "line 9: a decimal comma"),
        ("1 2 1 1 3", "1 2 1 1 1_0", "line 9: '1_0' is not a number"),
        ("1 2 1 1 3", "1 2 1 1 ３", "line 9: '３' is not a number"),
        ("1 2 1 1 3", "1 2 1 1 NaN", "line 9: 'NaN': NaN and infinity"),
        ("1 2 1 1 3", "1 2 1 1 3+2i", "line 9: '3+2i': complex data"),
        ("0.1", "0,1", "line 7: a decimal comma"),
        ("0.1", ",1", "line 7: a decimal comma"),
        ("1 2 1 1 3", "1 2 1 1,3", "line 9: a decimal comma"),
        ("1.5 -20", "1,5 -20", "line 5: a decimal comma"),
        ("1.5 -20", "1.5 -inf", "line 5: '-inf': NaN and infinity"),
        ("1.5 -20", "1.5", "line 6: expected 2 objective coefficients"),
        ("1.5 -20", "1.5 -20 0", "line 5: expected 2 objective coefficients"),
        ("2 -2", "2 0", "line 4: a psd block has size 1 or more"),
        ("2 1 2 2 1\n", "2 1 2", "line 11: an entry has 5 fields"),
        ("2\n2\n", "2.5\n2\n", "line 2: expected an integer"),
    ],
)
def test_sparse_refusals(old, new, message):
    assert refusal(edited(SPARSE, old, new)).startswith(message)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("{-1, 0}", "{0, 0}", "line 6: block 1 of F_0 is not symmetric at (2, 1)"),
        ("{0, 0} }\n", "{0} }\n", "line 8: the file is truncated"),
        ("1} } {0, 0} }\n", "1} } {0, 0.1", "line 8: the file is truncated: its last row is not closed"),
        ("0.1}", "0,1}", "line 6: the dense matrices take 18 numbers, but there are more (a decimal comma"),
    ],
)
def test_dense_refusals(old, new, message):
    assert refusal(edited(DENSE, old, new)).startswith(message)


@pytest.mark.parametrize(
    ("section", "cause"),
    [
        *((heading + "\n*1", "integer") for heading in ("*INTEGER", "*INTEGERS*", "* Integers:", "*BINARY")),
        ("*INTEGER variables\n* the first is\n* 1 (x)", "integer"),
        ("*INTEGER 1 2", "integer"),
        ("*INTEGER\n1", "integer"),
        ("*INTEGER\n*x1", "integer"),
        ("*INTEGER\n*RANK1\n*1", "rank"),
        ("*RANK1BLOCKS\n*1", "rank"),
        ("*SOS1\n*1\n*2", "the section '*SOS1'"),
    ],
)
@pytest.mark.parametrize("text", [SPARSE, DENSE], ids=["sparse", "dense"])
def test_extensions_that_look_like_comments(text, section, cause):
    assert cause in refusal(f"{text}{section}\n", UnsupportedError)


def test_a_short_objective_does_not_swallow_an_entry():
    assert "objective coefficients" in refusal("6\n1\n2\n1\n1 1 1 1 1\n2 1 2 2 1\n")


def test_sparse_entries_that_happen_to_fill_the_dense_layout():
    text = "1\n1\n-10\n1\n0 1 1 1 1\n0 1 2 2 1\n1 1 3 3 1\n1 1 4 4 7\n"
    assert read(text).A == [{(0, 2, 2): 1, (0, 3, 3): 7}]
    assert "given twice" in refusal(edited(text, "0 1 2 2", "0 1 1 1"))
    assert "truncated" in refusal("1\n1\n-2\n1\n0 1 1 1")


def test_a_file_valid_in_both_layouts_needs_a_sign_of_which():
    text = "1\n1\n-5\n1\n0 1 1 1 4\n1 1 2 2 3\n"
    assert "sparse or as dense" in refusal(text)
    assert read(text, "LP.DAT-S").A == [{(0, 1, 1): 3}]
    braced = read("1\n1\n-5\n1\n{0 1 1 1 4}\n{1 1 2 2 3}\n")
    assert [{(0, i, i): fmpq(q) for i, q in enumerate([1, 1, 2, 2, 3])}] == braced.A


@pytest.mark.parametrize("name", ["a", "a.dat", "a.dat-s"])
def test_brackets_within_a_line_make_it_dense(name):
    head, body = "1\n2\n2 -1\n1\n", "{ {{0, 1}, {1, 1}} {3} }\n{ {{1, 1}, {1, 2}} {1} }\n"
    for brackets in ("{}", "[]", "()"):
        program = read(head + body.translate(str.maketrans("{}", brackets)), name)
        assert program.A == [{(0, 0, 0): 1, (0, 0, 1): 1, (0, 1, 1): 2, (1, 0, 0): 1}]
    assert "not symmetric" in refusal(head + edited(body, "{1, 2}", "{2, 2}"))


def test_one_dense_matrix_of_five_numbers_a_line():
    head, plain, braced = "1\n2\n2 -1\n1\n", "0 1 1 1 3\n1 1 1 2 1\n", "{0 1 1 1 3}\n{1 1 1 2 1}\n"
    assert "sparse or as dense" in refusal(head + plain)
    assert read(head + plain, "a.dat-s").A == [{(0, 0, 1): 1}]
    with pytest.raises(InputError, match="sparse or as dense"):
        read(head + braced, "a.dat-s")
    assert read(head + edited(plain, "0", "9"), "a.dat").c[0, 0, 0] == -9
    assert "could be sparse" in load(head + braced).warnings[0]
    assert read(head + braced).c == {(0, 0, 1): -1, (0, 1, 1): -1, (1, 0, 0): -3}
    assert read(head + edited(braced, "{0", "{9")).c[0, 0, 0] == -9
    assert read(head + "7 0 0 1 3\n1 0 0 2 1\n").A == [{(0, 0, 0): 1, (0, 1, 1): 2, (1, 0, 0): 1}]


@pytest.mark.parametrize(
    ("name", "body"),
    [
        ("a.dat", "0 1 1 1 1\n0 1 2 2 1\n1 1 3 3 1\n1 1 4 4 7"),
        ("a.dat-s", "0 1 1\n1 1 0\n1 2 2\n1 1 1\n3 3 1\n1 1 4\n4 7"),
    ],
)
def test_a_name_that_speaks_for_the_other_layout(name, body):
    with pytest.raises(InputError, match="sparse or as dense"):
        read(f"1\n1\n-10\n1\n{body}", name)


def test_dense_rows_of_five_numbers():
    rows = "\n".join(" ".join(str(min(i, j) + 1) for j in range(5)) for i in range(5))
    assert read(f"1\n1\n5\n1\n{rows}\n{rows}").A[0][0, 2, 4] == 3


def test_a_file_cut_between_lines_gets_a_warning():
    assert "truncated" in load(SPARSE[: SPARSE.index("2 1 1 2")]).warnings[0]
    assert load(SPARSE).warnings == []
