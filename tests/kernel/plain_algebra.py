"""Slow and obvious linear algebra on `fractions`, to compare with."""

from fractions import Fraction

from flint import fmpq

from exactfr._kernel.arithmetic.matrices import from_rows


def exact(rows, width=None):
    entries = [[fmpq(q.numerator, q.denominator) for q in row] for row in rows]
    return from_rows(entries, len(rows) if width is None else width)


def plain(vector):
    return [Fraction(int(q.numerator), int(q.denominator)) for q in vector]


def dot(u, v):
    return sum(a * b for a, b in zip(u, v, strict=True) if a and b)


def times(m, v):
    return [dot(row, v) for row in m]


def congruent(m, vectors):
    images = [times(m, v) for v in vectors]
    return [[dot(u, image) for image in images] for u in vectors]


def rank(rows):
    rows, found = [list(map(Fraction, row)) for row in rows], 0
    while rows := [row for row in rows if any(row)]:
        pivot = rows.pop()
        j = next(j for j, q in enumerate(pivot) if q)
        rows = [[a - row[j] / pivot[j] * b for a, b in zip(row, pivot)] if row[j] else row for row in rows]
        found += 1
    return found


def semidefinite_rank(m):
    """The rank of a positive semidefinite matrix, or None for any other."""
    m, found = [list(map(Fraction, row)) for row in m], 0
    while m:
        top, *rest = m
        if top[0] < 0 or (top[0] == 0 and any(top)):
            return None
        found += top[0] > 0
        factors = [row[0] and row[0] / top[0] for row in rest]
        m = [[a - f * b if f else a for a, b in zip(row[1:], top[1:])] for row, f in zip(rest, factors)]
    return found
