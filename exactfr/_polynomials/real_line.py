"""Real roots of a polynomial in one variable, and simple numbers between them."""

from __future__ import annotations

from typing import Any

from flint import acb_poly, ctx, fmpq, fmpq_mpoly, fmpq_poly

from exactfr._polynomials.tuning import caps, tolerances


def has_sign(number: fmpq, sign: str) -> bool:
    return {">=": number >= 0, ">": number > 0, "=": number == 0, "!=": number != 0}[sign]


def as_line(polynomial: fmpq_mpoly) -> fmpq_poly:
    """One that has at most one variable."""
    coefficients = {int(sum(powers)): q for powers, q in polynomial.terms()}
    return fmpq_poly([coefficients.get(k, 0) for k in range(polynomial.total_degree() + 1)])


def real_roots(irreducible: fmpq_poly) -> list[fmpq]:
    """None are given if they are dear, as in a tight cluster: FLINT's own search for them has no end."""
    if irreducible.degree() > caps.ROOT_DEGREE:
        return []
    try:
        with ctx.workprec(tolerances.ROOT_BITS):
            balls: Any = acb_poly(irreducible.numer()).roots(
                tol=2.0**-tolerances.ROOT_ACCURACY, maxprec=4 * tolerances.ROOT_BITS
            )
    except ValueError:
        return []
    roots = (ball.real.mid().man_exp() for ball in balls if ball.imag.contains(0))
    return [mantissa * fmpq(2) ** int(exponent) for mantissa, exponent in roots]


def simple_between(low: fmpq, high: fmpq) -> fmpq:
    """The rational of least denominator that lies well inside the interval."""
    low, high = low + (high - low) / tolerances.INSIDE, high - (high - low) / tolerances.INSIDE
    if low <= 0 <= high or high < 0:
        return -simple_between(-high, -low) if high < 0 else fmpq(0)
    wholes = []
    while low.ceil() > high:
        wholes.append(whole := low.floor())
        low, high = 1 / (high - whole), 1 / (low - whole)
    number = fmpq(low.ceil())
    for whole in reversed(wholes):
        number = whole + 1 / number
    return number
