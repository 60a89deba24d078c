"""The field that a user's data are written in: the least that holds them, by a short polynomial."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import prod

from flint import fmpq, fmpq_poly

from exactfr._algebra.common_field import CommonField, fields_in
from exactfr._kernel.arithmetic.echelon import reduced_basis
from exactfr._kernel.arithmetic.elements import Column
from exactfr._kernel.arithmetic.equality import minimal_polynomial
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, coefficients_of
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.program import Program

# Primes of up to this many bits are looked for in a polynomial's coefficients. A larger one is rare in data.
_PRIME_BITS = 20
# Of the numbers that are tried as a generator. Each costs a few minimal polynomials.
_MOST_CANDIDATES = 12


def in_its_least_field(program: Program) -> Program:
    """The same program. Its numbers may have lain in any fields."""
    if FieldNumber not in map(type, program.numbers()):
        return program
    from exactfr._search.oracles.symbolic.subfield import in_smallest_field

    common = CommonField(dict.fromkeys(fields_in(list(program.numbers()))))
    program = program.rewritten(common.number)
    distinct = list(dict.fromkeys(q for q in program.numbers() if isinstance(q, FieldNumber)))
    given = distinct[0].field
    basis = _basis(distinct, given)
    least = in_smallest_field(basis)
    degree = next(fields_in(least)).degree
    # The generators of the user's own numbers, and their sums, tend to be short.
    own = list(common.images.values()) if degree == given.degree else []
    starts = [*own[-1:], sum(basis, ZERO), *own[:-1], *(a + b for a, b in combinations(own, 2)), *basis]
    candidates = [(q, minimal_polynomial(q)) for q in _candidates(starts[:_MOST_CANDIDATES])]
    generators = [pair for pair in candidates if pair[1].degree() == degree]
    shortest = [q for q, _ in sorted(generators, key=lambda pair: _size(pair[1]))[:1]]
    moved = dict(zip(distinct, in_smallest_field([*shortest, *distinct])[len(shortest) :]))
    return program.rewritten(lambda q: moved[q] if isinstance(q, FieldNumber) else q)


def _basis(numbers: Sequence[FieldNumber], field: NumberField) -> list[Scalar]:
    """Together with 1, these have the same span over QQ as the numbers have."""
    tails: list[Column] = [
        {k: q for k, q in enumerate(coefficients_of(number)) if k and q} for number in numbers
    ]
    powers = [field.number(fmpq_poly([1]).left_shift(k)) for k in range(field.degree)]
    return [sum((q * powers[k] for k, q in row.items()), ZERO) for row in reduced_basis(tails)]


def _candidates(numbers: Sequence[Scalar]) -> Iterator[FieldNumber]:
    """Each number, and the same less the mean of its conjugates, scaled to be a small algebraic integer."""
    for number in numbers:
        if isinstance(number, FieldNumber):
            polynomial = minimal_polynomial(number)
            degree = polynomial.degree()
            for start in (number, number + polynomial[degree - 1] / degree):
                assert isinstance(start, FieldNumber)
                scaled = abs(start) * _integral_scale(minimal_polynomial(start))
                assert isinstance(scaled, FieldNumber)
                yield scaled


def _integral_scale(monic: fmpq_poly) -> fmpq:
    """The least s that makes s times a root an algebraic integer: each s^k·(k-th coefficient) is whole."""
    terms = [(k, q) for k, q in enumerate(reversed(monic.coeffs())) if k and q]
    shared = fmpq(0)
    for _, q in terms:
        shared = shared.gcd(q)
    primes = [int(p) for part in (shared.p, shared.q) for p, _ in part.factor_smooth(_PRIME_BITS)]
    powers = (fmpq(p) ** -min(_valuation(q, p) // k for k, q in terms) for p in primes)
    return prod(powers, start=fmpq(1))


def _valuation(number: fmpq, prime: int) -> int:
    """The exponent of the prime in a nonzero fraction."""
    sign, part, count = (1, number.p, 0) if number.q % prime else (-1, number.q, 0)
    while not part % prime:
        part, count = part // prime, count + 1
    return sign * count


def _size(polynomial: fmpq_poly) -> tuple[int, int]:
    """Fewer terms come first, so that a square root is written as one."""
    coefficients = [int(q) for q in polynomial.numer().coeffs() if q]
    return int(len(coefficients) > 2), sum(map(abs, coefficients))
