"""Definiteness, by an elimination in integers of bounded length whose roundings all go down.

Write A ⪰ B if A - B is semidefinite. The argument has one lemma and three steps.

Lemma. Let E be symmetric, with every |e_ij| ≤ 1 and at most k_i nonzero entries in row i. Then
E + diag(k_i) ⪰ 0, since |e_ij·x_i·x_j| ≤ (x_i² + x_j²) / 2, and so |xᵀEx| ≤ Σ k_i·x_i².

1. Scale. T = D S D, for a diagonal D of powers of 2, is definite exactly if S is.
2. Round. Each entry of T is replaced by an integer, which gives N. Rounding down errs by less than 1, and
   approximating an irrational entry first by less than 1 more. A zero stays zero. By the lemma for
   (T - N) / 2, T ⪰ N - 2·diag(k_i), where k_i counts row i of S. Call the right side M.
3. Eliminate. Let M have a pivot p > 0, with k other entries a_i in its row. M is definite exactly if its
   Schur complement C, with entries m_ij - a_i·a_j / p, is. Rounding each a_i·a_j / p down gives C'. Then
   C - C' has entries of size below 1, all within those k rows and columns. By the lemma, C ⪰ C' - k·I, where
   I is the identity on those rows and zero elsewhere. Call the right side M, and repeat.

Whatever is ⪰ a definite matrix is definite. So if the last M is definite, or empty, then each earlier one is,
and so are T and S. None of this depends on D, the order of the rows or the precision. Those only decide
whether the test succeeds: a failure proves nothing.
"""

from collections.abc import Callable, Sequence
from typing import TypeAlias

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Column, Part
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, approximate
from exactfr._kernel.check_budget import ENTRY, OPERATION, integer_cost

# The loop over a row of k entries takes k²/2 operations in Python. Past this k, FLINT's dense products win.
LONGEST_ROW = 32
# D brings each diagonal entry below 2^(bits + 3). No entry of a semidefinite matrix exceeds them all.
_HEADROOM_BITS = 4

# Called with the cost of a stage before that stage is run. It may raise an error, to call the work off.
Pay: TypeAlias = Callable[[int], None]


class Minorant:
    """The matrix M of the argument above. A row's place is its position in `order`."""

    def __init__(self, s: Part, order: Sequence[int], bits: int, pay: Pay) -> None:
        """Steps 1 and 2. The diagonal of S must have no zero on `order`, which must cover its support.

        Raises OverflowError if an entry is too large for S to be semidefinite.
        """
        pay(len(s) * (OPERATION + 10 * integer_cost(bits, bits)))
        self._order = order
        self._bits = bits
        self._pay = pay
        self._shifts = [(bits - _magnitude(s[i, i])) // 2 for i in order]  # D is 2 to these powers
        self._rows: list[dict[int, int]] = [{} for _ in order]  # the upper triangle
        self.eliminated = 0  # M is made of the rows from here on
        place_of = {index: place for place, index in enumerate(order)}
        counts = [0] * len(order)
        for (i, j), value in s.items():
            first, second = place_of[i], place_of[j]
            if first > second:
                first, second = second, first
            shift = self._shifts[first] + self._shifts[second]
            self._rows[first][second] = _rounded(value, shift, bits + _HEADROOM_BITS)
            counts[first] += 1
            if first != second:
                counts[second] += 1
        for place, count in enumerate(counts):
            self._rows[place][place] -= 2 * count

    def eliminate_short_rows(self) -> bool:
        """Step 3, up to the first long row. False if it stops at a pivot that is not positive."""
        # Python's own integers are the quickest at a few words, and divide in quadratic time.
        words = self._bits // 64
        update_cost = ENTRY + 20 * words**2
        while self.eliminated < len(self._rows):
            row = self._rows[self.eliminated]
            pivot = row[self.eliminated]
            if pivot <= 0:
                return False
            if len(row) > LONGEST_ROW:
                break
            entries = sorted(row.items())[1:]
            self._pay(len(row) * len(row) // 2 * update_cost)
            for position, (i, a) in enumerate(entries):
                target = self._rows[i]
                for j, b in entries[position:]:
                    target[j] = target.get(j, 0) - a * b // pivot
                target[i] -= len(entries)
            self.eliminated += 1
        return True

    def remainder(self) -> list[list[int]]:
        """The lower triangle of M, with its zeros written out."""
        start = self.eliminated
        order = len(self._rows) - start
        self._pay(order * order * ENTRY)
        lower = [[0] * (i + 1) for i in range(order)]
        for i, row in enumerate(self._rows[start:]):
            for place, value in row.items():
                lower[place - start][i] = value
        return lower

    def lifted(self, tail: Sequence[int]) -> Column:
        """A guess: a vector on which S is about what M is on `tail`, up to a positive factor."""
        self._pay(sum(map(len, self._rows[: self.eliminated])) * OPERATION)
        # The factor 2^bits makes the roundings below negligible.
        vector = {place: value << self._bits for place, value in enumerate(tail, self.eliminated)}
        for place in reversed(range(self.eliminated)):
            row = self._rows[place]
            total = sum(value * vector.get(j, 0) for j, value in row.items())
            vector[place] = -total // row[place]
        return {
            self._order[place]: value * fmpq(2) ** self._shifts[place]
            for place, value in vector.items()
            if value
        }


def _magnitude(number: Scalar) -> int:
    """log₂ of its size, to within 2."""
    near = approximate(number, 2)
    return near.p.bit_length() - near.q.bit_length()


def _rounded(number: Scalar, shift: int, most_bits: int) -> int:
    """An integer within 2 of number·2^shift. Raises OverflowError unless it is below 2^most_bits in size."""
    near = number.approximate(most_bits) if isinstance(number, FieldNumber) else number
    if shift >= 0:  # noqa: SIM108
        integer = (int(near.p) << shift) // int(near.q)
    else:
        integer = int(near.p) // (int(near.q) << -shift)
    if integer.bit_length() > most_bits:
        raise OverflowError
    # Now |near·2^shift| ≤ 2^most_bits, so its relative error, below 2^-most_bits, is an error below 1.
    return integer
