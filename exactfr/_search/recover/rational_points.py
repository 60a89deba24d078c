"""Trading an irrational point of a rational program for a rational one in the same face."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_poly

from exactfr._algebra.data import field_of
from exactfr._algebra.vectors import combine_vectors
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.matrices import echelon, from_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import OutsideError
from exactfr._kernel.program import Side, Vector
from exactfr._search.recover.grids import nearest_on_grid


def by_powers(numbers: Sequence[Scalar]) -> list[tuple[Scalar, list[Scalar]]]:
    """The pairs (α^k, p_k) of rational vectors p_k with numbers = Σ α^k·p_k."""
    field = next((q.field for q in numbers if isinstance(q, FieldNumber)), None)
    if field is None:
        return [(ONE, list(numbers))]
    polynomials = [q.polynomial if isinstance(q, FieldNumber) else fmpq_poly([q]) for q in numbers]
    return [(field.number([ZERO] * k + [ONE]), [p[k] for p in polynomials]) for k in range(field.degree)]


def rational_in_same_face(side: Side, point: Vector) -> Vector:
    """A rational point with the same smallest face as this feasible one, or else the point itself.

    Write it as Σ α^k·p_k. The p_k with k ≥ 1 are rays. If the face is rational they lie in its span,
    so rounding the point's coordinates along them finely enough keeps it inside the face.
    Complementarity is a matter of faces, so an optimal point stays optimal.
    """
    entries = list(point.values()) if isinstance(point, dict) else point
    _, *powers = (coefficients for _, coefficients in by_powers(entries))
    if not powers or field_of(side.program):
        return point
    rows, pivots = echelon(from_rows(powers, len(entries)))
    rays: list[Vector] = [
        {key: q for key, q in zip(point, row) if q} if isinstance(point, dict) else row for row in rows
    ]
    normal = side.other.cone.cut(side.image(point, ONE))
    face = normal.conjugate()
    if any(face.block_outside_span(side.image(ray, ZERO)) is not None for ray in rays):
        return point
    bits = 0
    while True:
        moves = [nearest_on_grid(entries[pivot], fmpq(1, 2**bits)) - entries[pivot] for pivot in pivots]
        rounded = combine_vectors([(ONE, point), *zip(moves, rays)])
        try:
            if side.other.cone.cut(side.image(rounded, ONE)).ranks == normal.ranks:
                return rounded
        except OutsideError:
            pass
        bits += 1 + bits // 2
