"""From a vector with more digits than doubles hold to an exact feasible point that keeps them.

The vector is moved onto the face and the equations, exactly. That is a move of about its own error. If it is
then outside the cone, it goes the least part of the way to an interior point that brings it back.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import ceil, log10

from flint import fmpq

from exactfr._algebra.congruence import Congruence
from exactfr._algebra.matrices import solve
from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.elements import Element, Part, join, parts
from exactfr._kernel.arithmetic.field import approximate
from exactfr._kernel.arithmetic.matrices import from_sparse_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Column, Face
from exactfr._kernel.program import Program, Side, SideName, Vector
from exactfr._search.presolve.constraints import Constraints
from exactfr._search.presolve.restrict import primal_basis, restrict
from exactfr._search.recover.recognise import magnitude


def on_equations(program: Program, side: SideName, given: Vector, face: Face) -> Vector:
    """A nearby vector that meets the side's equations, and whose image is in the span of the face."""
    on_face = restrict(program, side, face)
    smaller = on_face.program
    if isinstance(given, dict):
        given = _in_face_coordinates(program.cone, face, given)
    members = [{key: q for key, q in row.items() if smaller.cone[key[0]].type != "zero"} for row in smaller.A]
    constraints = Constraints(smaller.cone, members, large_pivots=True)
    return on_face.lift(
        side, combine_vectors([(ONE, given), (ONE, constraints.repair(smaller, side, given))])
    )


def pulled_inside(
    own: Side, outside: Vector, inside: Vector, error: fmpq, is_inside: Callable[[Vector], bool]
) -> Vector:
    """A point between the two, which both meet the equations. It may cost `error` more than it must."""
    rise = approximate(own.cost(inside) - own.cost(outside), 8)
    if rise <= error:
        return inside

    def between(exponent: int) -> Vector:
        share = fmpq(10) ** -exponent
        return combine_vectors([(1 - share, outside), (share, inside)])

    # Bisection, which first tries the least share that is worth having.
    exponent = ceil(magnitude(rise / error) * log10(2))
    good, bad = 0, exponent + 1
    while bad - good > 1:
        if is_inside(point := between(exponent)):
            good, best = exponent, point
        else:
            bad = exponent
        exponent = (good + bad) // 2
    return best if good else inside


def _in_face_coordinates(cone: Sequence[Block], face: Face, x: Element) -> Element:
    """The nearest member of the face's span, in the coordinates that `restrict` gives it."""
    given, kept = parts(x), list[Part]()
    for k, (block, own, whole) in enumerate(zip(cone, face.blocks, Face.whole(cone).blocks)):
        part = {} if block.type == "zero" else given.get(k, {})
        if own.rank == whole.rank:
            kept.append(part)
        elif own.rank:
            inverse = _left_inverse(primal_basis(block, own), block)
            kept.append(Congruence(inverse, block.size, block.type == "psd")(part))
    return join(enumerate(kept))


def _left_inverse(basis: Sequence[Column], block: Block) -> list[Column]:
    """The rows of (BᵀB)⁻¹Bᵀ. In a block of vectors, the columns of B are orthogonal."""
    if block.type != "psd":
        lengths = (sum((q * q for q in column.values()), ZERO) for column in basis)
        return [{i: q / length for i, q in column.items()} for column, length in zip(basis, lengths)]
    rows = from_sparse_rows(basis, range(block.size))
    inverse = solve(rows * rows.transpose(), rows)
    assert inverse is not None
    return [{i: q for i, q in enumerate(row) if q} for row in inverse.tolist()]
