"""An objective that is a sum of logarithms, solved as a geometric mean.

With W = Σ w_k, Σ w_k·log g_k = W·log G for the mean G = Π g_k^(w_k / W). The logarithm increases, so both
have the same best points, and G needs only second-order cones. The conic program maximises G, and this
file turns what is proved of G into what holds of the objective.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from flint import arb, ctx, fmpq

from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, digits_in
from exactfr._kernel.limits import Limits
from exactfr._kernel.proof import Claim
from exactfr._present.report.number_text import exponent
from exactfr._present.report.terms import enclosure

_GUARD_DIGITS = 8  # past those asked for: an exact mean then gives all the digits of a double
_BITS_OF_A_DIGIT = 4


class Logarithm(NamedTuple):
    """The objective is factor·log G + offset. It is maximised if the factor is positive, else minimised."""

    factor: fmpq
    offset: fmpq

    def __str__(self) -> str:
        shift = f" + {self.offset}".replace("+ -", "- ") if self.offset else ""
        return f"{self.factor}*log(value){shift}"

    def restated(self, claim: Claim, digits: int) -> Claim:
        """Of the objective, from a claim about G. Unless G is 1, the value is transcendental."""
        if claim.value == ONE:
            return replace(claim, value=self.offset, bounds=None)
        least, most = enclosure(claim)
        low = None if least is None or least <= 0 else self._enclosed(least, digits)[self.factor < 0]
        high = None if most is None or most <= 0 else self._enclosed(most, digits)[self.factor > 0]
        bounds = (low, high) if self.factor > 0 else (high, low)
        return replace(claim, value=None, bounds=None if bounds == (None, None) else bounds)

    def slope(self, mean: Scalar) -> Scalar:
        """How fast the objective improves with G. Multipliers are scaled by it."""
        return abs(self.factor) / mean

    def tolerance_near(self, epsilon: fmpq, least: Scalar) -> fmpq:
        """Within this of a best G that is at least `least` > 0, the objective is within ε of its best.

        For log(G / (G - δ)) ≤ δ / (G - δ), which is at most ε / W for this δ.
        """
        below = approximate(least, 8) * fmpq(255, 256)
        return below * epsilon / (abs(self.factor) + epsilon)

    def tolerance_past(self, epsilon: fmpq, limits: Limits) -> fmpq:
        """A δ for which G ≥ 1/δ puts the objective past 1/ε."""
        logarithm = (1 / epsilon + abs(self.offset)) / abs(self.factor)
        bits = int((logarithm * fmpq(3, 2)).ceil())  # e < 2^1.5
        limits.enforce("digits", digits_in(bits), "the length of a point whose logarithm is past 1/epsilon")
        return fmpq(2) ** -bits

    def _enclosed(self, mean: Scalar, digits: int) -> tuple[fmpq, fmpq]:
        """Short decimals below and above the objective at this G > 0. Arb's balls hold the true result."""
        if mean == ONE:
            return self.offset, self.offset
        digits += _GUARD_DIGITS
        bits = _BITS_OF_A_DIGIT * digits
        while True:  # it ends, since the objective is irrational, so not 0
            near = approximate(mean, bits)
            # Whatever another thread does to the precision, a ball only becomes wider or narrower.
            with ctx.workprec(bits):
                ball = arb(near) * (1 + arb(0, (1, -bits)))
                objective = arb(self.factor) * ball.log() + arb(self.offset)
                low, high = _rational(objective.lower()), _rational(objective.upper())
            if low * high > 0 and (high - low) * 10**digits < abs(low):
                unit = fmpq(10) ** (exponent(low) - digits)
                return (low / unit).floor() * unit, (high / unit).ceil() * unit
            bits *= 2


def _rational(end: arb) -> fmpq:
    mantissa, power = end.man_exp()
    return fmpq(mantissa) * fmpq(2) ** int(power)
