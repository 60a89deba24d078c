"""A sum of long fractions takes a long gcd for each term, unless their denominator is taken out first."""

from collections.abc import Collection

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE

# A gcd of shorter numbers takes no longer than the rest of an addition.
_LONG_BITS = 500
# The numbers may become this many times as long in all, so that a small file stays cheap.
_MOST_GROWTH = 16


def shared_denominator(numbers: Collection[Scalar]) -> fmpq:
    """A positive number to multiply them by. Only speed depends on which: it is 1 unless that pays."""
    denominators = [q.q for q in numbers if isinstance(q, fmpq) and q.height_bits() > _LONG_BITS]
    most_bits = _MOST_GROWTH * sum(d.bit_length() for d in denominators) // max(1, len(numbers))
    shared = fmpz(1)
    for denominator in denominators:
        if shared % denominator:
            shared = shared.lcm(denominator)
        if shared.bit_length() > most_bits:
            return ONE
    return ONE if shared == 1 else fmpq(shared)
