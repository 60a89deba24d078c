"""How large a certificate's file is, as told from its numbers. The budget's allowance grows with it."""

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.field import FieldNumber
from exactfr._kernel.arithmetic.numbers import digits_in
from exactfr._kernel.proof import Proof

_BYTES_ROUND_A_NUMBER = 10  # its indices, quotes, commas and brackets


def bytes_of_numbers(proof: Proof) -> Iterator[int]:
    """They depend on the values alone, so a certificate that search may check is one that `verify` may."""
    program = proof.program
    content = [program.c, program.A, program.b, proof.sides]
    return (_BYTES_ROUND_A_NUMBER + _digits(q.p) + _digits(q.q) for q in _rationals(content))


def _rationals(item: object) -> Iterator[fmpq]:
    """The nonzero rationals anywhere inside it."""
    if isinstance(item, fmpq):
        if item:
            yield item
        return
    for part in _parts(item):
        yield from _rationals(part)


def _parts(item: object) -> list[object]:
    if isinstance(item, FieldNumber):
        return list(item.polynomial.coeffs())
    if isinstance(item, Mapping):
        return list(item.values())
    if isinstance(item, list | tuple):
        return list(item)
    if is_dataclass(item):
        return [getattr(item, field.name) for field in fields(item)]
    return []


def _digits(integer: fmpz) -> int:
    """Less one for each factor 2, since that may be part of a 10 that an exponent stands for."""
    n = int(integer)
    twos = (n & -n).bit_length() - 1
    return max(digits_in(n.bit_length()) - twos, 0)
