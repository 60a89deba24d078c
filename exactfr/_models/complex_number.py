"""Exact complex numbers, as users see them."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, final

from exactfr._api.algebraic import Algebraic, Number, to_scalar
from exactfr._api.problem import Frozen
from exactfr._models.readable import readable


def _operation(apply: Callable[[Complex, Complex], tuple[Any, Any]]) -> Callable[[Complex, Any], Any]:
    def method(self: Complex, other: Any) -> Any:
        if isinstance(other, Algebraic) or hasattr(other, "denominator"):
            other = Complex(other)
        return simplest(*apply(self, other)) if isinstance(other, Complex) else NotImplemented

    return method


def _product(a: Complex, b: Complex) -> tuple[Any, Any]:
    return a.real * b.real - a.imag * b.imag, a.real * b.imag + a.imag * b.real


def _quotient(a: Complex, b: Complex) -> tuple[Any, Any]:
    (real, imag), size = _product(a, b.conjugate()), b.real * b.real + b.imag * b.imag
    return real / size, imag / size


@final
class Complex(Frozen):
    """A complex number whose parts are each a `Fraction` or an `Algebraic`.

    Arithmetic with integers, fractions and such numbers is exact; a real outcome is a real number.

    >>> z = Complex("1/2", -1)
    >>> str(z), str(z * z.conjugate()), complex(z)
    ('1/2 - i', '5/4', (0.5-1j))
    """

    __slots__ = ("imag", "real")
    real: Number
    imag: Number

    def __init__(self, real: Any, imag: Any = 0) -> None:
        self._fill(real=readable(to_scalar(real)), imag=readable(to_scalar(imag)))

    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imag)

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def _sympy_(self) -> Any:
        import sympy

        return sympy.sympify(self.real) + sympy.I * sympy.sympify(self.imag)

    def __str__(self) -> str:
        size = str(abs(self.imag))
        term = "i" if size == "1" else f"({size})*i" if " " in size else f"{size}*i"
        if self.real == 0:
            return f"-{term}" if self.imag < 0 else term
        return f"{self.real} {'-' if self.imag < 0 else '+'} {term}"

    def __format__(self, spec: str) -> str:
        if not spec:
            return str(self)
        return (
            f"{self.real:{spec}} {'-' if self.imag < 0 else '+'} {abs(self.imag):{spec.replace('+', '')}}*i"
        )

    def __repr__(self) -> str:
        return f"<Complex {self}>"

    def __reduce__(self) -> tuple[object, ...]:
        return Complex, (self.real, self.imag)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Complex | complex):
            return self.real == other.real and self.imag == other.imag
        return self.imag == 0 and self.real == other

    def __hash__(self) -> int:
        return hash(complex(self)) if self.imag != 0 else hash(self.real)

    def __bool__(self) -> bool:
        return self != 0

    def __neg__(self) -> Complex:
        return Complex(-self.real, -self.imag)

    __add__ = __radd__ = _operation(lambda a, b: (a.real + b.real, a.imag + b.imag))
    __sub__ = _operation(lambda a, b: (a.real - b.real, a.imag - b.imag))
    __rsub__ = _operation(lambda a, b: (b.real - a.real, b.imag - a.imag))
    __mul__ = __rmul__ = _operation(_product)
    __truediv__, __rtruediv__ = _operation(_quotient), _operation(lambda a, b: _quotient(b, a))


def simplest(real: Number, imag: Number) -> Number | Complex:
    return real if imag == 0 else Complex(real, imag)


def parts_of(value: Any) -> tuple[Any, Any]:
    """The real and imaginary parts of a number of any kind."""
    if hasattr(value, "as_real_imag"):
        real, imag = value.as_real_imag()
        return real, imag
    return (value.real, value.imag) if getattr(value, "imag", None) is not None else (value, 0)
