"""Sums, products, roots and cosines, each as a number in a field of its own.

Each operation gives a polynomial that the outcome is a root of, and rational intervals that close in on
the outcome. Sturm's theorem then tells which root of which factor it is, however near the others lie.
"""

from __future__ import annotations

from collections.abc import Callable

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpq_poly, fmpz_poly

from exactfr._kernel.arithmetic.field import (
    FieldNumber,
    NumberField,
    Scalar,
    approximate,
    count_roots,
    value_at,
)
from exactfr._kernel.arithmetic.numbers import ONE, ZERO


def summed(left: Scalar, right: Scalar) -> Scalar:
    if not (isinstance(left, FieldNumber) and isinstance(right, FieldNumber)):
        return left + right

    def enclose(bits: int) -> tuple[fmpq, fmpq]:
        a, b = left.approximate(bits), right.approximate(bits)
        error = (abs(a) + abs(b)) / 2**bits
        return a + b - error, a + b + error

    return _root_in(_annihilator(left, right, as_product=False), enclose)


def multiplied(left: Scalar, right: Scalar) -> Scalar:
    if not (isinstance(left, FieldNumber) and isinstance(right, FieldNumber)):
        return left * right

    def enclose(bits: int) -> tuple[fmpq, fmpq]:
        near = left.approximate(bits) * right.approximate(bits)
        error = 3 * abs(near) / 2**bits
        return near - error, near + error

    return _root_in(_annihilator(left, right, as_product=True), enclose)


def raised(base: Scalar, exponent: fmpq) -> Scalar:
    """The base must be positive, unless the exponent is an integer."""
    index = int(exponent.q)

    def enclose(bits: int) -> tuple[fmpq, fmpq]:
        near = approximate(base, bits)
        low, high = ((near + sign * near / 2**bits) * 2 ** (bits * index) for sign in (-1, 1))
        return fmpq(low.floor().root(index), 2**bits), fmpq(high.ceil().root(index) + 1, 2**bits)

    root = base
    if index > 1:
        root = _root_in(_annihilator(base, ZERO, as_product=False)(fmpq_poly([0, 1]) ** index), enclose)
    power: Scalar = ONE
    for bit in f"{abs(int(exponent.p)):b}":
        power = power * power * (root if bit == "1" else ONE)
    return power if exponent >= 0 else ONE / power


def cosine(turns: fmpq) -> Scalar:
    """cos(2π·k/n), in the field of 2·cos(2π/n), which is the largest root of its minimal polynomial."""
    n = int(turns.q)
    polynomial = fmpq_poly(fmpz_poly.cos_minpoly(n))
    first = real_root(polynomial, polynomial.degree() - 1) / 2
    k = min(int(turns.p) % n, -int(turns.p) % n)
    return value_at(fmpq_poly(fmpz_poly.chebyshev_t(k)), first)


def real_root(irreducible: fmpq_poly, below: int) -> Scalar:
    """The real root that has so many others below it."""
    reach = 1 + max(map(abs, irreducible.coeffs())) / abs(irreducible.leading_coefficient())
    low, high = -reach, reach
    while count_roots(irreducible, low, high) > 1:
        middle = (low + high) / 2
        low, high = (low, middle) if count_roots(irreducible, -reach, middle) > below else (middle, high)
    return _only_root(irreducible, low, high)


def _annihilator(left: Scalar, right: Scalar, *, as_product: bool) -> fmpq_poly:
    """A polynomial that vanishes at their sum or product: resultants eliminate both fields' generators."""
    z, u, v = fmpq_mpoly_ctx.get(("z", "u", "v"), "lex").gens()

    def at(polynomial: fmpq_poly, variable: fmpq_mpoly) -> fmpq_mpoly:
        return sum((q * variable**k for k, q in enumerate(polynomial.coeffs())), 0 * z)

    a, b = (at(x.polynomial, w) if isinstance(x, FieldNumber) else x for x, w in ((left, u), (right, v)))
    found = z - (a * b if as_product else a + b)
    for x, w in ((left, u), (right, v)):
        if isinstance(x, FieldNumber):
            found = found.resultant(at(x.field.polynomial, w), str(w))
    return fmpq_poly([found[k, 0, 0] for k in range(found.total_degree() + 1)])


def _root_in(polynomial: fmpq_poly, enclose: Callable[[int], tuple[fmpq, fmpq]]) -> Scalar:
    """The root that lies in every interval. Each is widened to a grid, which keeps its ends short."""
    factors, bits = [factor for factor, _ in polynomial.factor()[1]], 0
    while True:
        low, high = (end * 2**bits for end in enclose(bits + 8))
        low, high = fmpq(low.ceil() - 1, 2**bits), fmpq(high.ceil(), 2**bits)
        counts = [count_roots(factor, low, high) for factor in factors]
        if sum(counts) == 1:
            return _only_root(factors[counts.index(1)], low, high)
        bits = 2 * bits + 1


def _only_root(irreducible: fmpq_poly, low: fmpq, high: fmpq) -> Scalar:
    if irreducible.degree() == 1:
        return -irreducible[0] / irreducible[1]
    return NumberField(irreducible, low, high).number([ZERO, ONE])
