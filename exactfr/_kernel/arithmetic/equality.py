"""Whether two numbers are equal, when each is written in a field of its own."""

from flint import fmpq_mat, fmpq_poly

from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, count_roots, value_at


def minimal_polynomial(number: FieldNumber) -> fmpq_poly:
    """Monic. Multiplication by the number is a linear map of its field, whose charpoly is a power of this."""
    degree = number.field.degree
    products = (number.polynomial.left_shift(k) % number.field.polynomial for k in range(degree))
    rows = [[product[k] for k in range(degree)] for product in products]
    # FLINT's own `minpoly` errs on multiples of its primes.
    power = fmpq_mat(rows).charpoly()
    return power // power.gcd(power.derivative())


def is_same_number(left: Scalar, right: Scalar) -> bool:
    """They are roots of one polynomial, and an interval that holds them both holds only one of its roots.

    Only `right` has its polynomial found, which is the costly part. So `left` may come from a file that is
    not trusted.
    """
    if not isinstance(left, FieldNumber) or not isinstance(right, FieldNumber) or left.field == right.field:
        return left == right
    polynomial = minimal_polynomial(right)
    if value_at(polynomial, left) != 0:
        return False
    bits = 32
    while True:  # the error falls to 0, so one of the two tests succeeds
        low, high = sorted([left.approximate(bits), right.approximate(bits)])
        error = (abs(low) + abs(high)) / 2**bits  # at least the sum of the two errors
        if high - low > error:
            return False
        if count_roots(polynomial, low - error, high + error) == 1:
            return True
        bits *= 2
