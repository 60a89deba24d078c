import gzip
import struct
from dataclasses import replace

import numpy as np
import pytest
import scipy.sparse
from flint import fmpq
from format_samples import SEDUMI, load, mat_file, read, refusal

from exactfr._kernel.cones import Block
from exactfr._kernel.errors import UnsupportedError
from exactfr._kernel.program import ModelSide, Program

A = SEDUMI["A"]
PROGRAM = Program(
    (Block("free", 1), Block("nonneg", 1), Block("psd", 2)),
    {(1, 0, 0): 7, (2, 0, 1): fmpq(1, 2)},
    [
        {(0, 0, 0): 1, (2, 0, 1): fmpq(3, 2), (2, 1, 1): 2},
        {(1, 0, 0): fmpq(3602879701896397, 2**55), (2, 0, 0): 5, (2, 0, 1): 1},
    ],
    [1, -2],
    ModelSide("primal", 1, fmpq(0)),
)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"compress": True},
        {"A": A.T},
        {"A": None, "At": A.T},
        {"A": None, "At": scipy.sparse.csc_array(A)},
        {"At": A.T},
        {"b": np.array([[1, -2]], np.int16), "c": scipy.sparse.csc_array(SEDUMI["c"].T)},
        {"c": SEDUMI["c"].astype(np.float32)},
        {
            "K": {
                "s": np.array([0, 2], np.uint8),
                "q": 0,
                "r": [],
                "l": 1.0,
                "f": 1,
                "scomplex": [],
                "note": "text",
            }
        },
        {"x": np.ones((2, 2, 2)) * 1j, "title": "other variables", "cells": np.array([1, "a"], object)},
    ],
)
def test_shapes(changes):
    assert read(mat_file(**changes)) == PROGRAM
    assert read(gzip.compress(mat_file(**changes))) == PROGRAM


@pytest.mark.parametrize("nothing", [None, [], 0, [0, 0, 0], scipy.sparse.csc_array((1, 1))])
def test_missing_or_empty_vectors_are_zero(nothing):
    assert read(mat_file(b=nothing, c=nothing)) == replace(PROGRAM, b=[0, 0], c={})


def test_a_missing_objective_gets_a_warning():
    assert "c = 0 (C is not read)" in load(mat_file(c=None, C=SEDUMI["c"])).warnings[0]


def test_a_field_of_k_that_is_not_read_gets_a_warning():
    loaded = load(mat_file(K=SEDUMI["K"] | {"rank": 1, "m": 0, "note": "text"}))
    assert loaded.content == PROGRAM
    assert [warning for warning in loaded.warnings if "K has" in warning] == [
        "sample: K has a field 'rank', which is no cone of SeDuMi's and is not read"
    ]


def test_no_constraints():
    assert read(mat_file(A=[], b=[])) == replace(PROGRAM, A=[], b=[])


def test_the_order_of_the_cones_and_sizes_that_overflow_a_byte():
    cone = {"s": np.uint8(20), "r": [3], "q": [2, 1], "l": 2, "f": 1}
    program = read(mat_file(A=[], b=[], c=np.arange(409), K=cone))
    assert program.cone == (("free", 1), ("nonneg", 2), ("soc", 2), ("soc", 1), ("rsoc", 3), ("psd", 20))
    assert (program.c[4, 0, 0], program.c[5, 19, 19]) == (6, 408)


def test_the_name_orients_a_square_matrix():
    square = np.array([[1, 2], [0, 3]])
    rows = load(mat_file(A=square, c=[], K={"l": 2}))
    assert rows.content.A == [{(0, 0, 0): 1, (0, 1, 1): 2}, {(0, 1, 1): 3}]
    assert "square" in rows.warnings[0]
    assert read(mat_file(A=None, At=square.T, c=[], K={"l": 2})) == rows.content


def test_logical_matrices_and_large_integers():
    program = read(mat_file(A=scipy.sparse.csc_array(A != 0), b=np.array([2**63 - 1, 0])))
    assert (program.A[0], program.b) == ({(0, 0, 0): 1, (2, 0, 1): fmpq(1, 2), (2, 1, 1): 1}, [2**63 - 1, 0])


def test_big_endian_file_with_doubles_stored_as_bytes():
    def element(kind, data):
        return struct.pack(">II", kind, len(data)) + data + bytes(-len(data) % 8)

    def matrix(kind, name, content):
        head = element(6, struct.pack(">II", kind, 0)) + element(5, struct.pack(">ii", 1, 1))
        return element(14, head + element(1, name) + content)

    one = matrix(6, b"", struct.pack(">HH4s", 1, 2, b"\1"))
    fields = struct.pack(">HHi", 4, 5, 2) + element(1, b"l\0q\0") + one + element(14, b"")
    data = b"MATLAB 5.0".ljust(124) + b"\1\0MI" + matrix(2, b"K", fields)
    program = read(data + matrix(6, b"A", element(9, struct.pack(">d", -2.5))))
    assert (program.cone, program.A) == ((("nonneg", 1),), [{(0, 0, 0): fmpq(-5, 2)}])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"K": None, "b": None, "c": None}, "the variable K is missing"),
        ({"K": None, "k": SEDUMI["K"]}, "the variable K is missing, and 'k' suggests"),
        ({"K": None, "mine": {"s": 2}}, "the variable K is missing, and 'mine' suggests"),
        ({"K": None, "ub": np.ones(6)}, "the variable K is missing, and 'ub' suggests"),
        ({"A": None}, "the variable A (or At) is missing"),
        ({"At": 2 * A.T}, "A and At are both given"),
        ({"A": A * 1j}, "A: complex data"),
        ({"K": {"l": 2, "s": 2, "scomplex": 1}}, "K.scomplex: complex data"),
        ({"K": {"l": 3, "e": 1}}, "K.e: exponential cones"),
        ({"K": {"l": 3, "p": 3}}, "K.p: power cones"),
        ({"b": [1, np.nan]}, "b: NaN and infinity"),
        ({"A": np.where(A == 5, np.inf, A)}, "A: NaN and infinity"),
        ({"b": [1, 2, 3]}, "b: expected 2 entries, not 3"),
        ({"c": 1}, "c: expected 6 entries, not 1"),
        ({"c": np.ones((2, 2))}, "c: expected 6 entries, not 4: K describes 6 variables"),
        ({"c": "text"}, "c: expected a numeric matrix"),
        ({"A": np.ones((2, 3, 2))}, "A: expected a matrix"),
        ({"K": {"s": 2}}, "K describes 4 variables, but A is 2 by 6, b has length 2, c has length 6"),
        ({"K": {"l": 2}}, "K describes 2 variables, but A is 2 by 6"),
        ({"K": {"l": 2}, "b": [0, 0], "c": 0}, "K describes 2 variables, but A is 2 by 6"),
        ({"K": {"l": 2}, "b": [], "c": np.zeros(6)}, "K describes 2 variables, but A is 2 by 6"),
        (
            {"K": {"s": 3}, "b": [], "c": []},
            "K describes 9 variables, but A is 2 by 6; a psd block of order n",
        ),
        ({"K": {"l": 2, "s": 2.5}}, "K.s: a size must be an integer"),
        ({"K": {"l": 2, "s": -2}}, "K.s: a psd block has size 1 or more"),
        ({"K": {"l": [1, 1], "s": 2}}, "K.l: expected one number"),
        ({"K": 6}, "K: expected one struct"),
    ],
)
def test_refusals(changes, message):
    assert refusal(mat_file(**changes)).startswith(message)


def test_other_containers():
    assert "7.3" in refusal(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(384), UnsupportedError)
    assert "7.3" in refusal(b"\x89HDF\r\n\x1a\n" + bytes(384), UnsupportedError)
    assert "-v7" in refusal("# Created by Octave 8\n# name: A\n", UnsupportedError)


@pytest.mark.parametrize("compress", [False, True])
def test_every_truncation_is_refused_unless_it_leaves_whole_variables(compress):
    data = mat_file(compress=compress)
    whole = {len(mat_file(compress=compress, K=None, **changes)) for changes in ({}, {"c": None})}
    assert all(refusal(data[:length]) for length in range(len(data) - 8) if length not in whole)
    assert all("no variable K" in load(data[:length]).warnings[0] for length in whole)


@pytest.mark.parametrize("matrix", [A, A.T])
@pytest.mark.parametrize("changes", [{}, {"b": 0}, {"c": 0}, {"b": 0, "c": 0}, {"x": np.ones(6)}])
def test_without_k_it_is_a_linear_program(matrix, changes):
    loaded = load(mat_file(A=matrix, K=None, **changes))
    assert loaded.content == read(mat_file(K={"l": 6}, **changes))
    assert "linear program" in loaded.warnings[0]


def test_without_k_the_vectors_tell_which_side_is_the_longer():
    assert read(mat_file(K=None, b=SEDUMI["c"], c=0)).cone == (("nonneg", 2),)
    assert read(mat_file(K=None, b=0, c=SEDUMI["b"])).cone == (("nonneg", 2),)


@pytest.mark.parametrize("form", [np.array, scipy.sparse.csc_array])
def test_a_vector_stored_as_a_matrix_is_read_by_columns(form):
    loaded = load(mat_file(c=form(SEDUMI["c"].reshape((2, 3), order="F"))))
    assert loaded.content == PROGRAM and "column by column" in loaded.warnings[0]
    loaded = load(mat_file(A=[], b=[], c=form([[1.0, 2], [4, 0]]), K={"s": 2}))
    assert (loaded.content.c, loaded.warnings) == ({(0, 0, 0): 1, (0, 0, 1): 3}, [])


def test_opposite_entries_cancel():
    assert read(mat_file(c=[0, 0, 1, 2, -2, 0])).c == {(2, 0, 0): 1}
