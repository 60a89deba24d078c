"""Sparse elimination and lifting, against FLINT's dense matrices."""

import random

import pytest
from flint import fmpq, fmpq_mat

from exactfr._algebra.equations import Equations, product
from exactfr._algebra.lifting import lifting_for
from exactfr._algebra.span import Span
from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import NumberField


def random_rows(count, width, length, seed):
    rng = random.Random(seed)
    return [
        {
            j: fmpq(rng.choice((-1, 1)) * rng.randint(1, 9), rng.randint(1, 3))
            for j in rng.sample(range(width), length)
        }
        for _ in range(count)
    ]


@pytest.mark.parametrize("shape", [(60, 200, 2), (60, 70, 4), (40, 50, 40), (50, 30, 3), (45, 30, 28)])
def test_equations_agree_with_dense_elimination(shape):
    rows, width = random_rows(*shape, seed=1), shape[1]
    rows += [combine([(fmpq(2), rows[0]), (fmpq(-1, 3), rows[1])]), {}]
    equations = Equations(rows)
    assert (
        len(equations.independent) == fmpq_mat([[row.get(j, 0) for j in range(width)] for row in rows]).rank()
    )
    values = [product(row, {j: fmpq(j, 7) for j in range(width)}) for row in rows]
    assert [product(row, equations.solve(values)) for row in rows] == values
    assert equations.are_consistent(values)
    assert not equations.are_consistent([*values[:-2], values[-2] + 1, values[-1]])
    target = combine((fmpq(k % 3), row) for k, row in enumerate(rows))
    assert combine((q, rows[k]) for k, q in equations.express(target).items()) == target
    assert equations.express(target | {width: fmpq(1)}) is None


@pytest.mark.parametrize("length", [3, 40])
def test_an_equation_that_others_almost_give_is_found(length):
    rows, hair = random_rows(30, 45, length, seed=2), fmpq(1, 10**14)
    rows.append(combine([(fmpq(1), rows[3]), (fmpq(1), rows[4]), (hair, dict.fromkeys(rows[3], fmpq(1)))]))
    (combination,) = Equations(rows).near_dependences().values()
    left = combine((q, rows[k]) for k, q in combination.items())
    assert 0 < max(map(abs, left.values())) < 10**4 * hair


def square(order, length, seed):
    return [row | {i: fmpq(11, 2)} for i, row in enumerate(random_rows(order, order, length, seed))]


@pytest.mark.parametrize("kind", ["zero", "binary", "short", "long", "scattered"])
@pytest.mark.parametrize("tail", [0, fmpq(1, 3**90)])
def test_lifting_agrees_with_flint(kind, tail):
    rows, rng = [{j: q + tail for j, q in row.items()} for row in square(30, 4, seed=4)], random.Random(0)
    right = {
        "zero": [fmpq(0)] * 30,
        "binary": [product(row, {j: fmpq(j, 8) for j in range(30)}) for row in rows],
        "short": [fmpq(rng.randint(-9, 9), 7) for _ in rows],
        "long": [fmpq(rng.getrandbits(4000), 5**300) for _ in rows],
        "scattered": [fmpq(10) ** rng.randint(-700, 700) for _ in rows],
    }[kind]
    dense = fmpq_mat([[row.get(j, 0) for j in range(30)] for row in rows])
    whole, denominator = lifting_for(rows).solve(right)
    assert [q / denominator for q in whole] == dense.solve(fmpq_mat(30, 1, right)).entries()


@pytest.mark.parametrize("solver", [Equations, Span])
@pytest.mark.parametrize("hair", [1, fmpq(1, 10**30), 0])
def test_a_large_square_system_is_solved_however_near_to_singular(solver, hair, monkeypatch):
    monkeypatch.setattr("exactfr._algebra.square._LEAST_LIFTED_BITS", 0)
    rows = square(130, 13, seed=5)
    rows[0] = combine([(fmpq(hair), rows[0]), (fmpq(1), rows[1]), (fmpq(1), rows[2])])
    values = [product(row, {j: fmpq(1, j + 1) for j in range(130)}) for row in rows]
    equations = solver(rows)
    found = equations.solve(values)
    assert [product(row, found) for row in rows] == values
    target = combine((fmpq(k % 5, 3), row) for k, row in enumerate(rows))
    assert combine((q, rows[k]) for k, q in equations.express(target).items()) == target
    assert len(equations.independent) == 130 - len(equations.relations()) == 130 - (not hair)


@pytest.mark.parametrize("solver", [Equations, Span])
@pytest.mark.parametrize("has_irrational_rows", [False, True])
def test_numbers_may_be_irrational_or_past_the_range_of_doubles(solver, has_irrational_rows):
    root = NumberField([fmpq(-2), fmpq(0), fmpq(1)], fmpq(1), fmpq(2)).number([fmpq(0), fmpq(1)])
    rows = [combine([(fmpq(10) ** (900 - 70 * i), row)]) for i, row in enumerate(square(26, 25, seed=6))]
    if has_irrational_rows:
        rows = [row | {0: root + i} for i, row in enumerate(square(6, 4, seed=6))]
    point = {j: root * j + 1 for j in range(len(rows))}
    assert solver(rows).solve([product(row, point) for row in rows]) == point
    assert solver(rows).express(combine((q, rows[k]) for k, q in point.items())) == point
