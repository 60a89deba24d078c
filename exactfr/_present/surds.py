"""An algebraic number as a rational plus multiples of square roots, which may be nested."""

from __future__ import annotations

from math import prod
from typing import NamedTuple, cast

from flint import fmpq, fmpq_poly, fmpz

from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._present.report.number_text import minimal_polynomial

_PRIME_BITS = 20  # squares of longer primes may stay under a root: finding them could take too long


class Surd(NamedTuple):
    """factor·√radicand, where that square root is the number `root`."""

    factor: fmpq
    root: FieldNumber
    radicand: SurdSum


class SurdSum(NamedTuple):
    rational: fmpq
    surds: tuple[Surd, ...] = ()

    @property
    def is_nested(self) -> bool:
        return any(surd.radicand.surds for surd in self.surds)


def in_square_roots(number: Scalar) -> SurdSum | None:
    """Up to degree 4, this finds a form if there is one. Past that, it only undoes x ↦ q ± √x."""
    if not isinstance(number, FieldNumber):
        return SurdSum(number)
    if number.field.degree % 2:
        return None
    polynomial = fmpq_poly(minimal_polynomial(number))
    polynomial /= polynomial.leading_coefficient()
    degree = polynomial.degree()
    mean = -polynomial[degree - 1] / degree
    offset, centred = number - mean, polynomial(fmpq_poly([mean, ONE]))
    parts = _quadratic_parts(offset, centred) if degree == 4 else []
    if not parts and any(centred.coeffs()[1::2]):
        return None
    # The square of each part has a lower degree than the number, and so has the square of what is left.
    surds = [_surd(cast(FieldNumber, part)) for part in (*parts, offset - sum(parts, ZERO)) if part]
    if None in surds:
        return None
    found = cast(list[Surd], surds)
    return SurdSum(mean, tuple(sorted(found, key=lambda surd: (bool(surd.radicand.surds), surd.root))))


def _quadratic_parts(y: Scalar, quartic: fmpq_poly) -> list[Scalar]:
    """For a root y of y⁴ + p·y² + q·y + r: its means with those conjugates that make a quadratic number.

    The square z of the sum s of two roots is a root of the resolvent cubic. Then the quartic is
    (y² + (p + z)/2)² - z·(y - q/2z)², which gives s.
    """
    r, q, p, *_ = quartic.coeffs()
    resolvent = fmpq_poly([-q * q, p * p - 4 * r, 2 * p, ONE])
    return [(y * y + (p + z) / 2) / (2 * y - q / z) for z, _ in resolvent.roots() if z]


def _surd(part: FieldNumber) -> Surd | None:
    """The radicand's own coefficients are integers, and no square divides them all."""
    if (square := in_square_roots(part * part)) is None:
        return None
    common = content([square.rational, *(surd.factor for surd in square.surds)])
    divisor = common / (_without_squares(common.p) * _without_squares(common.q))
    surds = tuple(surd._replace(factor=surd.factor / divisor) for surd in square.surds)
    factor = divisor.sqrt() * (1 if part > 0 else -1)
    return Surd(factor, cast(FieldNumber, part / factor), SurdSum(square.rational / divisor, surds))


def _without_squares(n: fmpz) -> fmpz:
    factors = n.factor_smooth(_PRIME_BITS)
    return prod((factor for factor, power in factors if power % 2 and not factor.is_square()), start=fmpz(1))
