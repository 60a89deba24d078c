"""Data that lose rank modulo a prime that the code uses, against elimination in plain fractions."""

import ast
import re
from fractions import Fraction
from math import prod
from pathlib import Path

import numpy as np
import pytest
import sympy
from flint import fmpq, fmpq_mat, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st

import exactfr
from exactfr import duals, linalg, methods
from exactfr._algebra.span import Span
from exactfr._kernel.arithmetic.elements import combine

SOURCES = {path: path.read_text(encoding="utf-8") for path in Path(exactfr.__file__).parent.rglob("*.py")}
ARITHMETIC = (ast.BinOp, ast.operator, ast.Constant)


def primes_in(source):
    """Those past 1000 that are written out, as a number or as a formula such as 2**61 - 1."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.expr) and all(
            isinstance(part, ARITHMETIC) and type(getattr(part, "value", 0)) is int for part in ast.walk(node)
        ):
            number = eval(ast.unparse(node))
            if type(number) is int and 1000 < number < 2**512 and sympy.isprime(number):
                yield number


OURS = {path: set(primes_in(source)) for path, source in SOURCES.items()}
# FLINT's own modular algorithms start from the first primes past a power of two.
FLINTS = prod(sympy.nextprime(2**bits, k) for bits in (16, 59, 60, 62, 63, 64) for k in (1, 2, 3))
MODULI = [*sorted(set().union(*OURS.values())), FLINTS]
each_modulus = pytest.mark.parametrize("p", MODULI, ids=lambda p: "flint" if p == FLINTS else str(p))
seeds = st.integers(0, 10**6)


def test_every_file_that_computes_modulo_a_prime_names_it():
    modular = [path for path, source in SOURCES.items() if re.search(r"\b(nmod|fmpz_mod|fq_default)", source)]
    assert modular and [path.name for path in modular if not OURS[path]] == []


def rank(rows):
    rows, found = [list(map(Fraction, row)) for row in rows], 0
    while rows:
        first, *rows = rows
        if (j := next((j for j, q in enumerate(first) if q), None)) is not None:
            rows = [[a - row[j] / first[j] * b for a, b in zip(row, first)] for row in rows]
            found += 1
    return found


def planted(seed, p, count=6, width=8):
    """A dense matrix of small rank, plus p times another."""
    rng = np.random.default_rng(seed)

    def of_rank(most):
        inner = rng.integers(1, most + 1)
        return (rng.integers(1, 5, (count, inner)) @ rng.integers(1, 5, (inner, width))).astype(object)

    return of_rank(3) + p * of_rank(4)


@each_modulus
@settings(max_examples=20)
@given(seeds, st.integers(4, 9), st.integers(4, 9), st.booleans())
def test_a_span_has_its_true_rank(p, seed, count, width, over_p):
    rows = planted(seed, p, count, width).tolist()
    vectors = [
        {j: fmpq(q, p if over_p and i else 1) for j, q in enumerate(row)} for i, row in enumerate(rows)
    ]
    span = Span(vectors)
    assert len(span.independent) == rank([rows[k] for k in span.independent]) == rank(rows)
    assert not any(combine((q, vectors[k]) for k, q in relation.items()) for relation in span.relations())
    for vector in vectors:
        assert combine((q, vectors[k]) for k, q in span.express(vector).items()) == vector


@each_modulus
@settings(max_examples=10)
@given(seeds)
def test_linear_algebra(p, seed):
    m = planted(seed, p)
    assert linalg.rank(m) == len(linalg.column_space(m)) == 8 - len(linalg.kernel(m)) == rank(m)
    gram = m @ m.T
    assert linalg.is_semidefinite(gram) and not linalg.is_semidefinite(gram - p * np.diag(gram.diagonal()))
    assert linalg.is_definite(gram) == (rank(m) == 6)
    assert len(linalg.minimal_face(gram)) == 6 - len(linalg.exposed_face(gram)) == rank(m)


def linear_program(m):
    """Both sides hold the point of all ones."""
    return exactfr.Problem([("nonneg", 8)], m.sum(axis=0) + np.arange(8), list(m), m.sum(axis=1))


@each_modulus
@settings(max_examples=4)
@given(seeds, st.sampled_from(["primal", "dual"]))
def test_a_reduction_keeps_every_equation_and_the_value(p, seed, side):
    m = planted(seed, p)
    problem = linear_program(m)
    reduced = exactfr.reduce(exactfr.solve(problem, oracle="simplex"), side=side).problem
    assert len(reduced.b) == rank(m)
    value = exactfr.solve(reduced, oracle="simplex").model.value
    assert value == exactfr.solve(problem, oracle="simplex").primal.value == exactfr.solve(problem).dual.value


@each_modulus
@settings(max_examples=4)
@given(seeds)
def test_depths_and_dimensions(p, seed):
    m = planted(seed, p)
    problem = linear_program(m)
    assert duals.ExtendedDual(problem, side="primal").depth == rank(m) - 1
    assert duals.ExtendedDual(problem, side="dual").depth == 8 - rank([*m, *problem.c])
    for side, dimension in (("dual", rank(m)), ("primal", 8 - rank(m))):
        (partition,) = methods.forward_procedure(problem, side=side, oracle="simplex").partitions
        assert partition.space.dimension == dimension


@each_modulus
def test_a_minimal_polynomial(p):
    number = 1 + p * exactfr.Algebraic([-2, 0, 1], (1, 2))
    assert number.minimal_polynomial == (1 - 2 * p * p, -2, 1)


@pytest.mark.parametrize("order", [6, 30])
@pytest.mark.parametrize("seed", range(3))
def test_the_matrix_routines_that_the_checker_takes_from_flint(seed, order):
    m = planted(seed, FLINTS, order, order + 2)
    m[:, :seed] *= FLINTS  # modulo those primes, the pivots move
    reduced, found = fmpq_mat(m.tolist()).rref()
    rows = [[Fraction(int(q.p), int(q.q)) for q in row] for row in reduced.tolist()[:found]]
    assert found == rank(m) == rank(rows) == rank([*rows, *m])
    assert fmpq_mat(m.tolist()) * fmpq_mat(m.T.tolist()) == fmpq_mat((m @ m.T).tolist())
    square = fmpq_mat((m[:, :order] + FLINTS * np.eye(order, dtype=object)).tolist())
    assert square * square.solve(fmpq_mat(m[:, :1].tolist())) == fmpq_mat(m[:, :1].tolist())


@pytest.mark.parametrize("degree", [2, 3, 8, 24])
def test_the_polynomial_routines_that_the_checker_takes_from_flint(degree):
    x, p = fmpq_poly([0, 1]), FLINTS * int(sympy.primorial(50))
    near, far = x**degree - p, x**degree + p * x + p  # equal modulo p, and irreducible by Eisenstein
    assert sorted(str(f) for f, _ in (near * far).factor()[1]) == sorted(map(str, (near, far)))
    assert near.factor()[1] == [(near, 1)]
    assert (near * far).gcd(near * near) == near
    unit, left, right = near.xgcd(far)
    assert unit == 1 == left * near + right * far
    assert (near * far + p * x) % near == p * x
