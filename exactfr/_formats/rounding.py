"""Which numbers look rounded, and by how much. Only their digits can tell."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Literal, NamedTuple, TypeAlias

from flint import fmpq

from exactfr._formats.decimals import decimal_text, has_finite_decimal, magnitude
from exactfr._formats.telltale_digits import nearest_double
from exactfr._kernel.arithmetic.numbers import ONE, ZERO

Kind: TypeAlias = Literal["double", "single", "decimal"]

FEWEST_BITS = 18  # no shorter number looks rounded
# Data are computed as well as stored, so a float is allowed some units in its last place: 256, or 8.
_DOUBLE, _SINGLE = fmpq(1, 2**44), fmpq(1, 2**20)
_LEAST_NOISE = fmpq(1, 2**62)
# Two decimals that differ in their last place cannot have been rounded from one number.
_NEARLY_HALF = fmpq(49, 100)


class Rounding(NamedTuple):
    """What the data may have been rounded to. Of a file, nothing is known."""

    kinds: frozenset[Kind] = frozenset({"double", "single", "decimal"})
    computed_from: fmpq = ZERO  # if the data are exact sums and products of floats: the largest of those

    def error(self, x: fmpq, largest: fmpq) -> fmpq:
        """How far x may be from what was meant. `largest` is the largest size in its array."""
        if x.q == 1:
            return ZERO
        size, kind = abs(x), _kind_of(x, bool(self.computed_from))
        if kind == "single" and kind not in self.kinds:
            kind = "double"
        if kind not in self.kinds:
            return ZERO
        if kind == "single":
            return _SINGLE * _leading_bit(size)
        shown = decimal_text(size, padding=0) if kind == "decimal" else repr(int(size.p) / int(size.q))
        digits, error = len(shown.partition("e")[0].replace(".", "").strip("0")), ZERO
        if digits >= 8 and (digits < 15 or kind == "decimal"):
            unit = fmpq(10) ** (magnitude(size) + 1 - digits)
            error = _NEARLY_HALF * unit if unit * 10**7 <= 1 else ZERO
            if kind == "decimal" and not (
                15 <= digits <= 21 and 2 * abs(nearest_double(size) - size) <= unit
            ):
                return error
        elif kind == "decimal":
            return ZERO
        scale = min(max(largest, self.computed_from), ONE)
        if digits >= 15 and size >= _LEAST_NOISE * scale:
            size = max(size, scale)  # a small entry carries the noise of the large ones beside it
        return max(error, _DOUBLE * _leading_bit(size))


UNKNOWN, EXACT = Rounding(), Rounding(frozenset())


def rounding_of_floats(floats: Iterable[fmpq]) -> Rounding:
    """Of data that are computed exactly from these."""
    kinds, largest = set[Kind](), ZERO
    for x in floats:
        if x.q != 1 and (kind := _kind_of(x, False)) in ("double", "single"):
            kinds.add(kind)
            largest = max(largest, abs(x))
    return Rounding(frozenset(kinds), largest)


def _kind_of(x: fmpq, is_computed: bool) -> Kind | None:
    if x.height_bits() > 1000:
        return None
    top, bottom = abs(int(x.p)), int(x.q)
    places, bits, ones = (bottom & -bottom).bit_length() - 1, top.bit_length(), top.bit_count()
    if is_computed and places >= 40 and bottom % 5**20:
        return "double"
    if bottom != 1 << places:
        return "decimal" if has_finite_decimal(x) else None
    if 40 <= bits <= 53 or (bits < 40 and places >= 48):  # the second is what cancellation leaves
        return "double"
    if FEWEST_BITS <= bits <= 64 and places >= 12 and 5 <= ones <= bits - 3:
        return "single" if bits <= 24 else "double"
    return None


def _leading_bit(size: fmpq) -> fmpq:
    """A power of two within a factor of two of it. Short numbers keep search fast."""
    return fmpq(2) ** (size.p.bit_length() - size.q.bit_length())
