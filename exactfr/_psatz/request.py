"""What Coq asks: ((prover, degree), constraints), in the types that it extracts from its own checker."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Literal, NamedTuple, TypeAlias

from flint import fmpq

from exactfr._kernel.errors import InputError
from exactfr._psatz.marshal import OcamlBlock, Value

Relation: TypeAlias = Literal["=", "!=", ">", ">="]
_RELATIONS: tuple[Relation, ...] = ("=", "!=", ">", ">=")


class CoqRelation(NamedTuple):
    """A polynomial, compared with 0. A term is a coefficient and the exponent of each variable's number."""

    terms: list[tuple[fmpq, Counter[int]]]
    relation: Relation


class Request(NamedTuple):
    """Constraints to refute. The negated goal, if there is one, comes first. R, Q and Z look the same."""

    prover: str
    constraints: list[CoqRelation]


def request_from(value: Value) -> Request:
    match value:
        case OcamlBlock(0, [OcamlBlock(0, [bytes(prover), _]), constraints]):
            return Request(prover.decode("latin-1"), list(_constraints(constraints)))
    raise _unknown("request")


def _unknown(what: str) -> InputError:
    return InputError(f"the input holds no {what} of the shape that Coq sends")


def _constraints(rest: Value) -> Iterator[CoqRelation]:
    while rest != 0:
        match rest:
            case OcamlBlock(0, [OcamlBlock(0, [polynomial, int(relation)]), rest]) if (
                0 <= relation < len(_RELATIONS)
            ):
                yield CoqRelation(list(_terms(polynomial)), _RELATIONS[relation])
            case _:
                raise _unknown("constraint")


def _terms(polynomial: Value) -> Iterator[tuple[fmpq, Counter[int]]]:
    """Horner's form: a constant; a polynomial that skips some variables; or P·x^k + Q, with no x in Q."""
    waiting = [(polynomial, 1, Counter[int]())]
    while waiting:
        node, first, exponents = waiting.pop()
        match node:
            case OcamlBlock(0, [OcamlBlock(0, [numerator, denominator])]):
                if numerator != 0:
                    yield fmpq(_nonzero(numerator), _positive(denominator)), exponents
            case OcamlBlock(1, [skipped, rest]):
                waiting.append((rest, first + _positive(skipped), exponents))
            case OcamlBlock(2, [factor, power, rest]):
                waiting.append((factor, first, exponents + Counter({first: _positive(power)})))
                waiting.append((rest, first + 1, exponents))
            case _:
                raise _unknown("polynomial")


def _nonzero(value: Value) -> int:
    match value:
        case OcamlBlock(0 | 1 as is_negative, [size]):
            return -_positive(size) if is_negative else _positive(size)
    raise _unknown("integer")


def _positive(value: Value) -> int:
    """The lowest bit is outermost: tag 0 is a 1, tag 1 is a 0, and the leading 1 has no argument."""
    bits = []
    while value != 0:
        match value:
            case OcamlBlock(0 | 1 as tag, [value]):
                bits.append("0" if tag else "1")
            case _:
                raise _unknown("number")
    return int("1" + "".join(reversed(bits)), 2)
