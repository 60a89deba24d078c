"""Rationals as decimal text, with no float in between."""

from __future__ import annotations

from flint import fmpq, fmpz

_TEN = fmpq(10)


def part_prime_to_ten(n: fmpz) -> fmpz:
    """What is left of a positive n without its factors 2 and 5."""
    return n // n.gcd(pow(fmpz(10), n.bit_length(), n))


def has_finite_decimal(x: fmpq) -> bool:
    return bool(part_prime_to_ten(x.q) == 1)


def magnitude(x: fmpq) -> int:
    """The k with 10^k ≤ |x| < 10^(k+1), for a nonzero x."""
    k = (x.p.bit_length() - x.q.bit_length() - 1) * 30102999566 // 10**11 - 1
    while _TEN ** (k + 1) <= abs(x):
        k += 1
    return k


def rounded(x: fmpq, digits: int) -> fmpq:
    """The nearest decimal with so many significant digits."""
    if not x:
        return x
    unit = _TEN ** (magnitude(x) + 1 - digits)
    size = (abs(x) / unit + fmpq(1, 2)).floor() * unit
    return size if x > 0 else -size


def decimal_text(x: fmpq, padding: int = 15) -> str:
    """A finite decimal exactly, with an exponent where it would need more than `padding` zeros."""
    if not x:
        return "0"
    places = 0 if x.q == 1 else x.q.bit_length()
    scaled = abs(x) * _TEN**places
    if scaled.q != 1:
        raise ValueError("the number has no finite decimal")
    sign, padded = "-" * (x < 0), str(scaled.p)
    digits, whole = padded.rstrip("0"), len(padded) - places
    if whole - len(digits) > padding or -whole > padding:
        return f"{sign}{digits[0]}{'.' * (len(digits) > 1)}{digits[1:]}e{whole - 1}"
    if whole >= len(digits):
        return sign + digits.ljust(whole, "0")
    return f"{sign}{digits[:whole]}.{digits[whole:]}" if whole > 0 else f"{sign}0.{'0' * -whole}{digits}"


def approximate_text(x: fmpq, digits: int) -> str:
    return decimal_text(rounded(x, digits), padding=3)
