"""Real algebraic numbers and elimination on lists of fractions, for the plain checker."""

from fractions import Fraction
from functools import reduce, total_ordering
from itertools import zip_longest


def evaluate(polynomial, x):
    return reduce(lambda total, q: total * x + q, reversed(polynomial), Fraction(0))


class Field:
    """QQ(α), for the one root α of an irreducible polynomial between low and high."""

    def __init__(self, polynomial, low, high):
        self.polynomial, self.low, self.high = polynomial, low, high
        self.degree = len(polynomial) - 1

    def sign(self, coefficients):
        while any(coefficients):
            low = high = 0
            for q in reversed(coefficients):
                ends = [a * b + q for a in (low, high) for b in (self.low, self.high)]
                low, high = min(ends), max(ends)
            if low > 0 or high < 0:
                return 1 if low > 0 else -1
            for _ in range(32):
                middle = (self.low + self.high) / 2
                if evaluate(self.polynomial, self.low) * evaluate(self.polynomial, middle) < 0:
                    self.high = middle
                else:
                    self.low = middle
        return 0


@total_ordering
class Alpha:
    """q0 + q1 α + …, which mixes with fractions."""

    def __init__(self, field, coefficients):
        q = [*coefficients, *[Fraction(0)] * (field.degree - len(coefficients))]
        while len(q) > field.degree:
            top = q.pop() / field.polynomial[-1]
            for k in range(1, field.degree + 1):
                q[-k] -= top * field.polynomial[-1 - k]
        self.field, self.q = field, q

    def __add__(self, other):
        q = other.q if isinstance(other, Alpha) else [other]
        return Alpha(self.field, [a + b for a, b in zip_longest(self.q, q, fillvalue=0)])

    def __mul__(self, other):
        product = [Fraction(0)] * (2 * self.field.degree - 1)
        for j, b in enumerate(other.q if isinstance(other, Alpha) else [other]):
            for i, a in enumerate(self.q):
                product[i + j] += a * b
        return Alpha(self.field, product)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __rtruediv__(self, other):
        """Solves for the combination of self, α·self, α²·self, … that is 1."""
        size = self.field.degree
        columns = [Alpha(self.field, [Fraction(0)] * k + self.q).q for k in range(size)]
        rows = echelon([[*row, Fraction(i == 0)] for i, row in enumerate(zip(*columns))])
        return Alpha(self.field, [rows[k][-1] for k in range(size)]) * other

    def __bool__(self):
        return any(self.q)

    def __eq__(self, other):
        return not self - other

    def __lt__(self, other):
        return self.field.sign((self - other).q) < 0


def dot(u, v):
    return sum((a * b for a, b in zip(u, v, strict=True) if a and b), Fraction(0))


def less(u, factor, v):
    """u - factor · v."""
    return [a - factor * b if b else a for a, b in zip(u, v)] if factor else u


def echelon(rows):
    """The nonzero rows of the reduced echelon form, by pivot column."""
    done = {}
    for row in rows:
        for column, other in done.items():
            row = less(row, row[column], other)
        pivot = next((j for j, a in enumerate(row) if a), None)
        if pivot is not None:
            inverse = Fraction(1) / row[pivot]
            row = [a * inverse for a in row]
            done = {column: less(other, other[pivot], row) for column, other in done.items()}
            done[pivot] = row
    return done


def kernel(matrix):
    rows, columns = echelon(matrix), range(len(matrix))
    free = [j for j in columns if j not in rows]
    return [[-rows[i][j] if i in rows else Fraction(i == j) for i in columns] for j in free]


def is_psd(matrix):
    while matrix:
        (pivot, *first), *rest = matrix
        if pivot < 0 or (not pivot and any(first)):
            return False
        inverse = Fraction(1) / pivot if pivot else 0
        matrix = [less(row[1:], row[0] * inverse, first) for row in rest]
    return True
