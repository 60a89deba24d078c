"""Definiteness of a small or sparse matrix, by an elimination whose roundings all go down.

An error below 1 in each of a row's k entries is outweighed by taking k from its diagonal entry. So the
integer matrix in hand is always ⪯ the true Schur complement, scaled: if it is definite, so is that.
"""

from heapq import heapify, heappop, heappush

from flint import fmpq, fmpz, fmpz_mat

from exactfr._kernel.arithmetic.elements import Part
from exactfr._kernel.arithmetic.field import approximate

# A longer row is left to FLINT, with all that remain.
LONGEST_ROW = 32


def has_definite_minorant(part: Part, bits: int) -> bool:
    """True only if S, given by its upper triangle, is definite on its support. False proves nothing."""
    s = {key: approximate(q, bits + 4) for key, q in part.items()}
    halves = {i: (q.p.bit_length() - q.q.bit_length() - bits) // 2 for (i, j), q in s.items() if i == j}
    if not halves.keys() >= set().union(*s):
        return False
    rows: dict[int, dict[int, fmpz]] = {i: {} for i in halves}
    for (i, j), q in s.items():
        rows[i][j] = rows[j][i] = (q / fmpq(2) ** (halves[i] + halves[j])).floor()
    # If these are definite, all are below 2^(bits+4). So an irrational entry has a second error below 1.
    for i, row in rows.items():
        row[i] -= 2 * len(row)
    shortest = [(len(row), i) for i, row in rows.items()]  # taken first, to keep the fill small
    heapify(shortest)
    while shortest and shortest[0][0] <= LONGEST_ROW:
        length, k = heappop(shortest)
        if k not in rows or len(rows[k]) != length:
            continue
        column = rows.pop(k)
        if (pivot := column.pop(k)) <= 0:
            return False
        for i, a in column.items():
            row = rows[i]
            del row[k]
            for j, b in column.items():
                row[j] = row.get(j, 0) - a * b // pivot
            row[i] -= len(column)
            heappush(shortest, (len(row), i))
    if not rows:
        return True
    from exactfr._kernel.arithmetic.dominance import decide_by_dominance

    return decide_by_dominance(fmpz_mat([[rows[i].get(j, 0) for j in rows] for i in rows]), rounds=3) is True
