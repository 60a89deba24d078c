"""Numbers as users see them, real algebraic ones included, and the exact way to ours and back."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Mapping, Set
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias, final

from flint import fmpq, fmpq_poly, fmpz

from exactfr._algebra.common_field import in_one_field as in_one_field
from exactfr._api.format_specs import formatted
from exactfr._api.fraction import as_fraction as as_fraction
from exactfr._api.fraction import as_int
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar, count_roots
from exactfr._kernel.arithmetic.numbers import ONE, parse_rational
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._present.report.number_text import (
    as_radical,
    exponent,
    minimal_polynomial,
    round_to_digits,
    show,
)


def _operation(apply: Callable[[Any, Any], Any], reflected: bool = False) -> Callable[[Algebraic, Any], Any]:
    def method(self: Algebraic, other: Any) -> Any:
        if not isinstance(other, Algebraic) and not hasattr(other, "denominator"):
            return NotImplemented
        operands = in_one_field([self._number, to_scalar(other)])
        outcome = apply(*(reversed(operands) if reflected else operands))
        return outcome if isinstance(outcome, bool) else from_scalar(outcome)

    return method


def _comparison(holds: Callable[[Any, Any], bool]) -> Callable[[Algebraic, Any], bool]:
    with_rational = _operation(holds)

    def method(self: Algebraic, other: Any) -> Any:
        if not isinstance(other, Algebraic):
            return with_rational(self, other)
        if self == other:
            return holds(0, 0)
        # Unequal numbers part at some precision, so no field need be found that holds both.
        bits = 32
        while True:
            left, right = self._number.approximate(bits), other._number.approximate(bits)
            if abs(left - right) * 2**bits > abs(left) + abs(right):
                return holds(left, right)
            bits *= 2

    return method


@final
class Algebraic:
    """An irrational real algebraic number: the only root of `polynomial` in `interval`.

    The polynomial is irreducible, with its constant term first. Arithmetic and comparisons with
    integers, fractions and other such numbers are exact; a rational outcome is a `Fraction`.

    >>> root = Algebraic([-2, 0, 1], (1, 2))
    >>> root * root, root > Fraction(7, 5)
    (Fraction(2, 1), True)
    """

    __slots__ = ("_number",)
    _number: FieldNumber

    def __init__(self, polynomial: Iterable[Any], interval: Iterable[Any]) -> None:
        coefficients, ends = (
            _rationals(polynomial, "a list of coefficients"),
            _rationals(interval, "an interval"),
        )
        if len(ends) != 2:
            raise InputError(f"expected an interval of length 2, not {len(ends)}")
        try:
            field = NumberField(fmpq_poly(coefficients), *ends)
        except ValueError as error:
            raise InputError(str(error)) from None
        self._number = FieldNumber(field, fmpq_poly([0, 1]))

    @property
    def minimal_polynomial(self) -> tuple[int, ...]:
        """Coprime integer coefficients, constant term first."""
        return tuple(map(as_int, minimal_polynomial(self._number)))

    @property
    def interval(self) -> tuple[Fraction, Fraction]:
        """Rational ends that hold this root of the minimal polynomial, and no other."""
        polynomial, digits = fmpq_poly(minimal_polynomial(self._number)), 1
        while True:
            low, high = (round_to_digits(self._number, digits, way) for way in ("down", "up"))
            if count_roots(polynomial, low, high) == 1:
                return as_fraction(low), as_fraction(high)
            digits *= 2

    def approximate(self, digits: int) -> Fraction:
        """The nearest decimal with that many significant digits."""
        if digits < 1:
            raise InputError("digits must be 1 or more")
        return as_fraction(round_to_digits(self._number, digits))

    @property
    def real(self) -> Algebraic:
        return self

    @property
    def imag(self) -> Fraction:
        return as_fraction(fmpq(0))

    def conjugate(self) -> Algebraic:
        """The complex conjugate, as for any real number of Python's."""
        return self

    def __float__(self) -> float:
        return float(as_fraction(self._number.approximate(80)))

    # Without these, `math.floor` would go through a double.
    def __floor__(self) -> int:
        digits = exponent(self._number) + 1
        return as_int(round_to_digits(self._number, max(digits, 1), "down").floor())

    def __ceil__(self) -> int:
        return as_int(math.floor(self) + 1)

    def __trunc__(self) -> int:
        return math.floor(self) if self > 0 else math.ceil(self)

    __int__ = __trunc__

    def __round__(self, places: int | None = None) -> int | Fraction:
        scale = Fraction(10) ** (places or 0)
        nearest: int = math.floor(self * scale + Fraction(1, 2))
        return nearest if places is None else as_fraction(nearest / to_rational(scale))

    def _sympy_(self) -> Any:
        import sympy

        polynomial = sympy.Poly(self.minimal_polynomial[::-1], sympy.Symbol("x"))
        below = polynomial.count_roots(None, sympy.Rational(self.interval[0]))
        return sympy.rootof(polynomial, below, radicals=True)

    def __str__(self) -> str:
        return as_radical(self._number) or show(self._number)

    def __format__(self, spec: str) -> str:
        return formatted(self._number, spec, self)

    def __repr__(self) -> str:
        return f"<Algebraic {show(self._number)}>"

    def __hash__(self) -> int:
        return hash(self.minimal_polynomial)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Algebraic):
            return NotImplemented
        return self.minimal_polynomial == other.minimal_polynomial and self.interval == other.interval

    def __pos__(self) -> Algebraic:
        return self

    def __neg__(self) -> Algebraic:
        return _wrap(-self._number)

    def __abs__(self) -> Algebraic:
        return _wrap(abs(self._number))

    def __pow__(self, times: int) -> Number:
        power: Scalar = ONE
        for bit in f"{abs(operator.index(times)):b}":
            power = power * power * (self._number if bit == "1" else ONE)
        return from_scalar(power if times >= 0 else ONE / power)

    __add__ = __radd__ = _operation(operator.add)
    __mul__ = __rmul__ = _operation(operator.mul)
    __sub__, __rsub__ = _operation(operator.sub), _operation(operator.sub, reflected=True)
    __truediv__, __rtruediv__ = _operation(operator.truediv), _operation(operator.truediv, reflected=True)
    __lt__, __le__ = _comparison(operator.lt), _comparison(operator.le)
    __gt__, __ge__ = _comparison(operator.gt), _comparison(operator.ge)


Number: TypeAlias = Fraction | Algebraic


def _wrap(number: FieldNumber) -> Algebraic:
    wrapped = object.__new__(Algebraic)
    wrapped._number = number
    return wrapped


def from_scalar(number: Scalar) -> Number:
    return _wrap(number) if isinstance(number, FieldNumber) else as_fraction(number)


def to_scalar(value: Any) -> Scalar:
    if isinstance(value, int | fmpz | fmpq):
        return fmpq(value)
    if isinstance(value, str | Decimal):
        return parse_rational(str(value))
    if isinstance(value, Algebraic):
        return value._number
    if hasattr(value, "denominator") and not callable(value.denominator):
        return fmpq(int(value.numerator), int(value.denominator))
    if hasattr(value, "as_integer_ratio"):
        try:
            return fmpq(*map(int, value.as_integer_ratio()))
        except (OverflowError, ValueError):
            raise InputError(f"{value} is not a finite number") from None
    if hasattr(value, "free_symbols") and hasattr(value, "is_algebraic"):
        from exactfr._api.sympy_numbers import evaluated

        return evaluated(value)
    if getattr(value, "shape", None) == () and not hasattr(value.item(), "shape"):
        return to_scalar(value.item())
    raise InputError(f"expected a real number, not {type(value).__name__}")


def to_rational(value: Any) -> fmpq:
    if isinstance(number := to_scalar(value), FieldNumber):
        raise UnsupportedError(f"expected a rational number, not {value}")
    return number


def _rationals(values: Any, what: str) -> list[fmpq]:
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"expected {what}, not {type(values).__name__}")
    return list(map(to_rational, values))
