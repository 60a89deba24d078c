"""Polynomials and constraints from text, by recursive descent. Nothing is evaluated as Python.

relation = sum (("<=" | ">=" | "=" | "==") sum)+
sum      = term (("+" | "-") term)*
term     = factor (("*" | "/") factor)*
factor   = ("+" | "-")* atom [("^" | "**") atom]
atom     = number | name | "(" sum ")"
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from flint import fmpq

from exactfr._kernel.arithmetic.numbers import ONE, ZERO, parse_rational
from exactfr._kernel.errors import InputError
from exactfr._polynomials.polynomials import Constraint, Polynomial, Ring, degree_of

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_DIGITS = str.maketrans(_SUPERSCRIPTS, "0123456789")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
    rf"|(?P<superscript>[{_SUPERSCRIPTS}]+)"
    rf"|(?P<name>[^\W\d{_SUPERSCRIPTS}][^\W{_SUPERSCRIPTS}]*)"
    r"|(?P<sign>\*\*|[<>=!]=|\S)"
)
_SPELLINGS = {"**": "^", "==": "=", "−": "-", "·": "*", "×": "*", "≤": "<=", "≥": ">="}


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


def _tokens(text: str) -> Iterator[_Token]:
    for match in _TOKEN.finditer(text):
        if match.lastgroup == "superscript":
            yield _Token("sign", "^", match.start())
            yield _Token("number", match[0].translate(_DIGITS), match.start())
        else:
            yield _Token(str(match.lastgroup), _SPELLINGS.get(match[0], match[0]), match.start())
    yield _Token("end", "", len(text))


def names_in(text: str) -> set[str]:
    return {token.text for token in _tokens(text) if token.kind == "name"}


def parse_polynomial(text: str, ring: Ring) -> Polynomial:
    parser = _Parser(text, ring)
    with parser.whole():
        return parser.sum()


def parse_constraints(text: str, ring: Ring) -> list[Constraint]:
    """One constraint for each sign of a relation such as 0 <= x <= 1."""
    parser = _Parser(text, ring)
    constraints = []
    with parser.whole():
        left = parser.sum()
        while relation := parser.take("<=", ">=", "="):
            right, sign = parser.sum(), -ONE if relation == "<=" else ONE
            constraints.append(Constraint(ring.add([(sign, left), (-sign, right)]), relation == "="))
            left = right
        if not constraints:
            raise parser.expected(">=, <= or =")
    return constraints


class _Parser:
    def __init__(self, text: str, ring: Ring) -> None:
        self.ring = ring
        self.tokens = _tokens(text)
        self.next = next(self.tokens)
        self.depth = 0

    @contextmanager
    def whole(self) -> Iterator[None]:
        """Require the text to be used up, and say where in it an error arose."""
        try:
            yield
            if self.next.kind != "end":
                raise self.expected("an operator")
        except InputError as error:
            raise type(error)(f"character {self.next.position + 1}: {error}") from None

    def expected(self, what: str) -> InputError:
        kind, text, _ = self.next
        hint = ""
        if text in ("<", ">", "!="):
            hint = " (strict inequalities are not supported)"
        elif text == "(" or kind in ("name", "number"):
            hint = " (a product needs *, and there are no functions)"
        return InputError(f"expected {what}, found {repr(text[:40]) if text else 'the end'}{hint}")

    def advance(self) -> None:
        self.next = next(self.tokens)

    def take(self, *signs: str) -> str | None:
        if (sign := self.next.text) not in signs:
            return None
        self.advance()
        return sign

    def sum(self) -> Polynomial:
        terms = [(ONE, self.term())]
        while sign := self.take("+", "-"):
            terms.append((ONE if sign == "+" else -ONE, self.term()))
        return self.ring.add(terms)

    def term(self) -> Polynomial:
        value = self.factor()
        while sign := self.take("*", "/"):
            value = self.ring.multiply(
                value, self.factor() if sign == "*" else self.ring.invert(self.factor())
            )
        return value

    def factor(self) -> Polynomial:
        sign = self.signs()
        value = self.atom()
        if self.take("^"):
            direction, exponent = self.signs(), self.atom()
            number = sum(exponent.values(), ZERO) * direction
            if degree_of(exponent) or not isinstance(number, fmpq) or number.q != 1:
                raise InputError("an exponent must be an integer")
            if self.next.text == "^":
                raise InputError("a power of a power needs brackets")
            value = self.ring.power(value, int(number.p))
        return value if sign > 0 else self.ring.add([(sign, value)])

    def signs(self) -> fmpq:
        sign = ONE
        while taken := self.take("+", "-"):
            sign = -sign if taken == "-" else sign
        return sign

    def atom(self) -> Polynomial:
        kind, text, _ = self.next
        if kind == "number":
            value = self.ring.constant(parse_rational(text, self.ring.limits))
        elif kind == "name":
            value = self.ring.variable(text)
        elif self.take("("):
            self.depth += 1
            self.ring.limits.enforce("nesting", self.depth, "the depth of the brackets")
            value = self.sum()
            self.depth -= 1
            if self.next.text != ")":
                raise self.expected("an operator or )")
        else:
            raise self.expected("a number, a variable or (")
        self.advance()
        return value
