"""The changes that rounding allows in one side's constraints, as a larger feasibility problem.

A row is an equation on the primal side, and an entry of the slack on the dual. Either way it is a constant
less a combination of the unknowns v. With errors e₀ in the constant and eᵢ in the coefficients, changes can
move it by up to e₀ + Σ eᵢ·|vᵢ| (Oettli and Prager). That is linear once the signs of v are fixed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple, TypeAlias, cast

from flint import fmpq

from exactfr._algebra.data import longest_bits
from exactfr._formats.rounding import FEWEST_BITS, Rounding
from exactfr._kernel.arithmetic.elements import Element, combine
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block
from exactfr._kernel.program import Program, Side, Vector

Index: TypeAlias = Any  # of a row or an unknown: a key of an element, or a place in a list
Sparse: TypeAlias = dict[Index, Any]


class Row(NamedTuple):
    constant: fmpq
    coefficients: Sparse

    def at(self, v: Sparse) -> fmpq:
        """The constant plus the combination."""
        terms = (q * v[i] * multiplicity(i) for i, q in self.coefficients.items() if i in v)
        return cast(fmpq, sum(terms, self.constant))


def multiplicity(index: Index) -> int:
    """An entry off the diagonal counts twice."""
    return 2 if isinstance(index, tuple) and index[1] != index[2] else 1


def size_of(number: Scalar) -> fmpq:
    """Its absolute value, or a rational near that."""
    return abs(approximate(number, 8))


def sparse(vector: Vector) -> Sparse:
    return vector if isinstance(vector, dict) else {i: q for i, q in enumerate(vector) if q}


def rows_of(own: Side, entry: Callable[[Iterable[Any]], Callable[[Any], Any]]) -> dict[Index, Row]:
    """`entry(array)` maps each number of that array. Rows that it makes zero are left out."""
    program = own.program
    constants = sparse(list(program.b) if own.name == "primal" else program.c)
    image = entry(constants.values())
    rows = {k: Row(e, {}) for k, q in constants.items() if (e := image(q))}
    for number, member in enumerate(program.A):
        image = entry(member.values())
        for key, q in member.items():
            if e := image(q):
                k, i = (number, key) if own.name == "primal" else (key, number)
                rows.setdefault(k, Row(ZERO, {})).coefficients[i] = e
    return rows


def errors_of(own: Side, rounding: Rounding) -> dict[Index, Row]:
    def entry(array: Iterable[Any]) -> Callable[[Scalar], fmpq]:
        """An irrational number was given exactly."""
        largest = max(map(size_of, array), default=ZERO)
        return lambda q: rounding.error(q, largest) if isinstance(q, fmpq) else ZERO

    return rows_of(own, entry) if longest_bits(own.program) >= FEWEST_BITS else {}


def is_one_way(own: Side, k: Index) -> bool:
    """Whether raising the row can only help."""
    if own.name == "primal":
        return False
    block, i, j = k
    kind = own.program.cone[block].type
    return bool(i == j) if kind in ("psd", "nonneg") else bool(i < {"soc": 1, "rsoc": 2}.get(kind, 0))


def loosened(own: Side, leeway: Mapping[Index, Row]) -> Program:
    """The side in which each row may move by its leeway. Its first blocks and unknowns are the side's own."""
    one_way = {k: row for k, row in leeway.items() if is_one_way(own, k)}
    both_ways = {k: row for k, row in leeway.items() if k not in one_way}
    program = moved(
        own, one_way if own.name == "dual" else dict(both_ways), -1 if own.name == "primal" else 1
    )
    c, members, b = dict(program.c), list(map(dict, program.A)), list(program.b)
    last = len(program.cone)
    for number, (k, (constant, slopes)) in enumerate(both_ways.items()):
        unit = max([constant, *map(abs, slopes.values())])
        ends = [(last, i, i) for i in (2 * number, 2 * number + 1)]
        if own.name == "primal":
            # The row has been lowered by its leeway t. It is raised again by unit·p, with unit·(p + q) = 2t.
            members[k][ends[0]] = -unit
            members.append(combine([(-2 / unit, slopes)]) | dict.fromkeys(ends, ONE))
            b.append(2 * constant / unit)
        else:
            # It moves by unit·u, with t/unit ± u ≥ 0.
            members.append({k: -unit, ends[0]: ONE, ends[1]: -ONE})
            c |= dict.fromkeys(ends if constant else (), constant / unit)
            for i, slope in slopes.items():
                members[i] |= dict.fromkeys(ends, -slope / unit)
    cone = (*program.cone, Block("nonneg", 2 * len(both_ways))) if both_ways else program.cone
    if own.name == "primal":
        return Program(cone, {}, members, b)
    return Program(cone, c, members, [ZERO] * len(members))


def moved(own: Side, moves: Mapping[Index, Row], sign: int = 1) -> Program:
    """The program with sign·move added to each row."""
    program = own.program
    changes: list[Element] = [{} for _ in program.A]
    for k, (_, slopes) in moves.items():
        for i, slope in slopes.items():
            number, key = (k, i) if own.name == "primal" else (i, k)
            changes[number][key] = slope
    members = [combine([(ONE, a), (-sign * ONE, change)]) for a, change in zip(program.A, changes)]
    constants = {k: sign * row.constant for k, row in moves.items()}
    if own.name == "primal":
        return replace(program, A=members, b=[q + constants.get(k, ZERO) for k, q in enumerate(program.b)])
    return replace(program, A=members, c=combine([(ONE, program.c), (ONE, constants)]))


def moves_behind(
    own: Side, leeway: Mapping[Index, Row], loose: Program, point: Vector
) -> tuple[Vector, dict[Index, Row]]:
    """From a point of the loosened side: the own point in it, and the moves that make that feasible."""
    program = own.program
    if isinstance(point, dict):
        own_point: Vector = {key: q for key, q in point.items() if key[0] < len(program.cone)}
        needed = combine([(ONE, program.operator.apply_sparse(point)), (-ONE, program.sparse_b)])
    else:
        own_point = point[: len(program.b)]
        images = loose.side("dual").image(point, ONE), own.image(own_point, ONE)
        needed = cast(Sparse, combine(zip((ONE, -ONE), images)))
    v, moves = sparse(own_point), {}
    for k, row in leeway.items():
        if k in needed:
            share = cast(fmpq, needed[k]) / row.at(v)
            moves[k] = Row(share * row.constant, combine([(share, row.coefficients)]))
    return own_point, moves
