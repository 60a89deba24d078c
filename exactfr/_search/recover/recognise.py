"""Guessing exact real algebraic numbers from approximations, by integer relations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from itertools import pairwise
from math import log2

from flint import fmpq, fmpq_poly, fmpz, fmpz_mat

from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, approximate, count_roots
from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._search import tuning


def magnitude(number: fmpq) -> int:
    """log2 of the absolute value, to within 1."""
    return number.p.bit_length() - number.q.bit_length()


def dyadic(number: Scalar, bits: int) -> fmpq:
    """An irrational number rounded to so many significant bits. A rational is itself."""
    if not isinstance(number, FieldNumber):
        return number
    near = number.approximate(bits)
    unit = fmpq(2) ** (magnitude(near) - bits)
    return (near / unit).floor() * unit


def field_of_root(polynomial: fmpq_poly, approximation: fmpq) -> NumberField:
    """The field of the root of an irreducible polynomial that lies next to `approximation`.

    Its interval is the coarsest decimal one that isolates a root. Raises ValueError if none is near.
    """
    integral = fmpq_poly(polynomial.numer())
    integral = integral / integral.numer().content() * (1 if integral.leading_coefficient() > 0 else -1)
    step = ONE
    while True:
        low = (approximation / step).floor() * step
        # The root may lie just across the end of the cell that holds the approximation.
        for left, right in ((low, low + step), (low - step, low + 2 * step)):
            roots = count_roots(integral, left, right)
            clear = min(approximation - left, right - approximation) > step / 1000
            if roots == 1 and clear:
                return NumberField(integral, left, right)
        if not roots:
            raise ValueError("no root lies near the approximation")
        step /= 10


def averaged(entries: list[fmpq]) -> list[fmpq]:
    """If most entries nearly repeat others, each becomes the mean of its like.

    They are then equal by a symmetry, and what breaks it is an error that the path does not shrink.
    """
    order = sorted(range(len(entries)), key=entries.__getitem__)
    rises = [entries[after] - entries[before] for before, after in pairwise(order)]
    # Errors end at the last wide gap among the small differences between neighbours.
    most = max(map(abs, entries), default=ZERO) / 2**tuning.SYMMETRY_BITS
    errors = [
        low for low, high in pairwise(sorted(rises)) if low < most and high > 2**tuning.SYMMETRY_BITS * low
    ]
    if not errors:
        return entries
    starts = [0, *(k for k, rise in enumerate(rises, 1) if rise > errors[-1])]
    if 4 * len(starts) > len(entries):
        return entries
    means = list(entries)
    for start, end in pairwise([*starts, len(order)]):
        mean = sum((entries[index] for index in order[start:end]), ZERO) / (end - start)
        for index in order[start:end]:
            means[index] = mean
    return means


def fractions_near(approximations: Iterable[fmpq], bits: float, evidence: float) -> list[fmpq] | None:
    """Fractions that agree with all to `bits` after the point, unless chance could have given them.

    They share a denominator. Each distinct one that needs its largest factor is evidence, counted in bits.
    """
    if bits < 2:
        return None
    error, denominator, largest, seen = fmpq(2) ** -int(bits), fmpz(1), fmpz(1), []
    for x in approximations:
        scaled = x * denominator
        if abs(scaled - _nearest(scaled)) > error * denominator:
            if (more := _least_denominator(scaled, error * denominator)) is None:
                return None
            denominator, largest = denominator * more, max(largest, more)
        seen.append(x)
    numerators = [_nearest(x * denominator) for x in seen]
    miss = max((abs(x * denominator - n) for x, n in zip(seen, numerators)), default=ZERO)
    each = min(-magnitude(2 * miss), 2 * bits) if miss else 2 * bits
    telling = {abs(n) for n in numerators if n % largest}
    if max(len(telling), 1) * each - log2(int(denominator)) < evidence:
        return None
    return [fmpq(n, denominator) for n in numerators]


def _nearest(x: fmpq) -> fmpz:
    return (x + fmpq(1, 2)).floor()


def _least_denominator(x: fmpq, error: fmpq) -> fmpz | None:
    """Of the first convergent within the error; None if any number has one as short."""
    before, denominator, rest = fmpz(0), fmpz(1), x - x.floor()
    while 2 * denominator**2 * error < 1:
        if abs(x * denominator - _nearest(x * denominator)) <= error * denominator:
            return denominator
        whole = (rest := 1 / rest).floor()
        before, denominator, rest = denominator, whole * denominator + before, rest - whole
    return None


def _relation(values: Sequence[fmpq], bits: int) -> list[fmpz] | None:
    """Integers with Σ n·value ≈ 0, if they are much too small to be chance at `bits` of precision."""
    count = len(values)
    if bits < 4 * count + 12:
        return None
    scale = fmpz(1) << bits
    lattice = [
        [int(i == j) for j in range(count)] + [(value * scale).floor()] for i, value in enumerate(values)
    ]
    shortest = fmpz_mat(lattice).lll().tolist()[0]
    size = max(entry.bit_length() for entry in shortest)
    return shortest[:-1] if count * size < 0.85 * bits - 12 else None


def _powers(x: fmpq, count: int, bits: int) -> tuple[list[fmpq], int]:
    """1, x, x², …, and how many of x's `bits` after the point they keep."""
    scale = fmpz(1) << max(bits + 8, 0)
    short = fmpq((x * scale).floor(), scale)
    return [short**k for k in range(count)], bits - max(count - 2, 0) * max(magnitude(x), 0)


def express(x: fmpq, bits: int, field: NumberField | None) -> Scalar | None:
    """A member of the field (None is QQ) that agrees with x to `bits` after the point."""
    whole = x.floor()
    if (found := _relation([x - whole, ONE], bits)) and found[0]:
        return fmpq(-found[1], found[0]) + whole
    if field is None:
        return None
    alpha = approximate(field.generator, 2 * bits)
    powers, _ = _powers(alpha, field.degree, 2 * bits)
    derivative = field.polynomial.derivative()
    # Algebraic integers lie in ZZ[α] / f'(α), where their coefficients are often far smaller.
    for factor in (fmpq_poly([1]), derivative):
        size = factor(alpha)
        found = _relation([x * size, *powers], bits - max(magnitude(size), 0))
        if found and found[0]:
            return field.number([fmpq(-n, found[0]) for n in found[1:]]) / field.number(factor)
    return None


def _own_field(x: fmpq, bits: int, max_degree: int) -> NumberField | None:
    """QQ(x), for an irrational x."""
    for degree in range(2, max_degree + 1):
        if not (found := _relation(*_powers(x, degree + 1, bits))):
            continue
        polynomial = fmpq_poly(found)
        try:
            if polynomial.degree() == 2:
                return _quadratic_field(found[1] ** 2 - 4 * found[0] * found[2])
            return field_of_root(polynomial, x)
        except ValueError:
            return None
    return None


def _quadratic_field(discriminant: fmpz) -> NumberField:
    """QQ(√d), with the small square factors taken out of d."""
    if discriminant <= 0:
        raise ValueError("the roots are not real")
    radicand = fmpz(1)
    for factor, power in discriminant.factor_smooth(20):
        radicand *= factor ** (power % 2)
    root = fmpq(radicand.isqrt())
    return NumberField(fmpq_poly([-radicand, 0, 1]), root, root + 1)


def recognise(
    approximations: Sequence[fmpq], bits: int, field: NumberField | None, max_degree: int
) -> tuple[NumberField | None, list[Scalar]] | None:
    """Exact numbers near the approximations, in `field` or in an extension of it that is returned."""
    if bits <= 0:
        return None
    numbers: list[Scalar] = []
    known: dict[fmpz, Scalar] = {}  # by their leading bits, since symmetry repeats them
    scale, shared = fmpz(1) << bits, fmpz(1)  # the denominator so far, which the next is likely to have
    for x in approximations:
        if (key := _nearest(abs(x) * scale / 16)) not in known:
            number = express(abs(x) * shared, bits - shared.bit_length(), field) if shared > 1 else None
            number = express(abs(x), bits, field) if number is None else number / fmpq(shared)
            if number is None:
                larger = _extension(field, x, bits, max_degree)
                if larger is not None and field is None:
                    larger = _with_simplest_generator(larger, approximations, bits)
                return None if larger is None else recognise(approximations, bits, larger, max_degree)
            known[key] = number
            shared = shared.lcm(content([number]).q)
        numbers.append(known[key] if x > 0 else -known[key])
    return field, numbers


def _with_simplest_generator(field: NumberField, numbers: Sequence[fmpq], bits: int) -> NumberField:
    """Or the field of one of the numbers, if that has the same degree and a shorter polynomial.

    The shorter it is, the less precision the other numbers need, and the shorter they are.
    """
    distinct = list({_nearest(abs(x) * 2**40): x for x in numbers}.values())
    for x in distinct[:: 1 + len(distinct) // tuning.GENERATORS_TRIED] if field.degree > 2 else ():
        found = _relation(*_powers(x, field.degree + 1, bits))
        if found and max(map(abs, found)) < max(map(abs, field.polynomial.coeffs())) and found[-1]:
            with suppress(ValueError):  # it has a lower degree
                field = field_of_root(fmpq_poly(found), x)
    return field


def _extension(field: NumberField | None, x: fmpq, bits: int, max_degree: int) -> NumberField | None:
    """A larger field that holds x. All but finitely many x + k·α generate the least one."""
    alpha, degree = (ZERO, 1) if field is None else (approximate(field.generator, 2 * bits), field.degree)
    for k in range(3 if field and 2 * degree <= max_degree else int(field is None)):
        larger = _own_field(x + k * alpha, bits, max_degree)
        if larger is None:
            return None
        holds_both = all(express(number, bits, larger) is not None for number in (x, alpha))
        if larger.degree > degree and holds_both:
            return larger
    return None
