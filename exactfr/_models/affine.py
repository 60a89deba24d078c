"""Affine forms in scalar unknowns, and matrices of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpq

from exactfr._kernel.arithmetic.elements import combine
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import InputError, UnsupportedError

# The key of a form's constant. Unknowns count up from 0; lower keys are a builder's nudges and infinities.
CONSTANT = -1


class Affine:
    """A constant plus a combination of unknowns. Forms never change."""

    __slots__ = ("terms",)

    def __init__(self, terms: dict[int, Scalar]) -> None:
        self.terms = terms

    @staticmethod
    def of(constant: Scalar) -> Affine:
        return Affine({CONSTANT: constant} if constant else {})

    @staticmethod
    def total(forms: Iterable[Affine]) -> Affine:
        return Affine(combine((ONE, form.terms) for form in forms))

    @property
    def constant(self) -> Scalar:
        return self.terms.get(CONSTANT, ZERO)

    @property
    def is_constant(self) -> bool:
        return self.terms.keys() <= {CONSTANT}

    def scaled(self, factor: Scalar) -> Affine:
        return Affine(combine([(factor, self.terms)]))

    def __add__(self, other: Affine) -> Affine:
        return Affine.total((self, other))

    def homogenised(self, scale: Affine) -> Affine:
        """With its constant multiplied by `scale`."""
        return self + (scale - ONE_FORM).scaled(self.constant) if self.constant else self

    def __neg__(self) -> Affine:
        return self.scaled(-ONE)

    def __sub__(self, other: Affine) -> Affine:
        return self + -other

    def __mul__(self, other: Affine) -> Affine:
        if self.is_constant:
            return other.scaled(self.constant)
        if other.is_constant:
            return self.scaled(other.constant)
        raise UnsupportedError(
            "it multiplies two variables, or a variable by an irrational atom of constants"
        )

    def __truediv__(self, other: Affine) -> Affine:
        if not other.is_constant:
            raise UnsupportedError("it divides by a variable")
        if not other.constant:
            raise InputError("it divides by zero")
        return self.scaled(ONE / other.constant)

    def at(self, y: Sequence[Scalar] | Mapping[int, Scalar]) -> Scalar:
        return sum((q if k == CONSTANT else q * y[k] for k, q in self.terms.items()), ZERO)


def rational(number: Scalar, what: str) -> fmpq:
    if not isinstance(number, fmpq):
        raise UnsupportedError(f"{what} must be rational")
    return number


Rows: TypeAlias = Sequence[Sequence[Affine]]

ZERO_FORM, ONE_FORM, HALF_FORM = Affine.of(ZERO), Affine.of(ONE), Affine.of(ONE / 2)


class ComplexForm(NamedTuple):
    real: Affine
    imag: Affine


def embedded(real: Rows, imag: Rows) -> Rows:
    """[[R, -I], [I, R]] for R + iI. It has the same singular values and eigenvalues, each twice."""
    top = [[*left, *(-form for form in right)] for left, right in zip(real, imag)]
    return top + [[*left, *right] for left, right in zip(imag, real)]
