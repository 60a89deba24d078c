"""The numbers of a model's answer."""

from __future__ import annotations

import fractions
from collections.abc import Callable
from typing import Any

from flint import fmpq

from exactfr._api.algebraic import from_scalar
from exactfr._api.format_specs import formatted
from exactfr._api.fraction import as_fraction
from exactfr._kernel.arithmetic.field import Scalar


def readable(number: Scalar) -> Any:
    return as_fraction(number, Fraction) if isinstance(number, fmpq) else from_scalar(number)


class Fraction(fractions.Fraction):
    """Python's own, but it takes a format such as `.6f` before Python 3.12 too.

    It keeps the name, which its `repr` shows and by which gmpy2 knows a fraction.
    """

    __slots__ = ()

    def __format__(self, spec: str) -> str:
        return formatted(fmpq(self.numerator, self.denominator), spec, self)

    def __reduce__(self) -> tuple[Any, ...]:
        return readable, (fmpq(self.numerator, self.denominator),)


def _closed(operation: Callable[..., Any]) -> Callable[..., Any]:
    def method(*operands: Any) -> Any:
        outcome = operation(*operands)
        is_plain = type(outcome) is fractions.Fraction
        return readable(fmpq(outcome.numerator, outcome.denominator)) if is_plain else outcome

    return method


# So that 100 * value takes a format as well.
for _name in ("add", "sub", "mul", "truediv", "mod", "pow"):
    for _method in (f"__{_name}__", f"__r{_name}__"):
        setattr(Fraction, _method, _closed(getattr(fractions.Fraction, _method)))
for _method in ("__pos__", "__neg__", "__abs__", "__round__", "limit_denominator"):
    setattr(Fraction, _method, _closed(getattr(fractions.Fraction, _method)))
