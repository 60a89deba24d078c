"""What one statement, with its proof, may cost. Each cost is charged before it is spent.

The budget measures work in units. A unit stands for about a microsecond of computing, or for 128 bytes that
stay in use. There are `limits.nonzeros` of them. No verdict rests on these estimates: they only refuse.
"""

from math import isqrt

from exactfr._kernel.limits import Limits

_BYTES_IN_A_UNIT = 128
# A polynomial is measured in cells of 32 bytes. A term takes one, and more if it is wide or long.
_VARIABLES_IN_A_CELL = 8  # an exponent takes at most 4 bytes
_BITS_IN_A_CELL = 256
_CELLS_KEPT_IN_A_UNIT = _BYTES_IN_A_UNIT // 32
_CELLS_COMPUTED_IN_A_UNIT = 32  # FLINT multiplies or adds two short terms in about 30 ns
_LONG_NUMBER = 8192  # bits. Past this, products and gcds cost more than their size: at most its square
_GCDS_IN_A_SUM = 4
_CALL = 1  # for what Python itself spends on one operation


class WorkBudget:
    def __init__(self, limits: Limits) -> None:
        self.limits = limits
        self._spent = 0

    def charge(self, units: int) -> None:
        self._spent += units
        self.limits.enforce("nonzeros", self._spent, "the work of all the expansions")

    def charge_name(self, name: str) -> None:
        """Each part of a formula has a copy of the formula's name in its own."""
        self.charge(1 + len(name) // _BYTES_IN_A_UNIT)

    def charge_arithmetic(self, terms: int, bits: int, variables: int) -> None:
        """For the time to compute so many terms, with coefficients of so many bits."""
        self.limits.enforce("digits", bits * 3 // 10, "the length of a coefficient")
        short_work = cells(terms, bits, variables) // _CELLS_COMPUTED_IN_A_UNIT
        long_work = terms * (bits // _LONG_NUMBER) ** 2
        self.charge(_CALL + short_work + long_work)

    def charge_gcd(self, bits: int, other_bits: int) -> None:
        """A sum of fractions takes a few, each of about k^1.5 microseconds for numbers of k kilobits."""
        longer, shorter = max(bits, other_bits) // 1024, min(bits, other_bits) // 1024
        self.charge(_GCDS_IN_A_SUM * longer * isqrt(shorter))

    def charge_memory(self, terms: int, bits: int, variables: int) -> None:
        self.charge(cells(terms, bits, variables) // _CELLS_KEPT_IN_A_UNIT)

    def refund_memory(self, terms: int, bits: int, variables: int) -> None:
        """For terms that were charged, but then merged with others."""
        self._spent -= cells(terms, bits, variables) // _CELLS_KEPT_IN_A_UNIT


def cells(terms: int, bits: int, variables: int) -> int:
    return terms * (1 + variables // _VARIABLES_IN_A_CELL + bits // _BITS_IN_A_CELL)
