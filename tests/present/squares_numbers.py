"""The numbers of the squares format, for its reader: polynomials in α, with signs by interval arithmetic."""

import re
from fractions import Fraction
from itertools import zip_longest


def horner(coefficients, x):
    total = 0
    for q in reversed(coefficients):
        total = total * x + q
    return total


class Field:
    def __init__(self, written):
        self.polynomial = list(map(Fraction, written["polynomial"]))
        self.interval = list(map(Fraction, written["interval"]))
        assert horner(self.polynomial, self.interval[0]) * horner(self.polynomial, self.interval[1]) < 0

    def number(self, coefficients):
        """Reduced by the field's polynomial. A constant comes back as a fraction."""
        rest, degree = list(coefficients), len(self.polynomial) - 1
        while len(rest) > 1 and (len(rest) > degree or not rest[-1]):
            if top := rest.pop():
                for k, q in enumerate(self.polynomial[:-1], len(rest) - degree):
                    rest[k] -= top * q / self.polynomial[-1]
        return Number(self, rest) if rest[1:] else rest[0]


class Number:
    """Irrational, so unequal to 0."""

    def __init__(self, field, coefficients):
        self.field, self.coefficients = field, coefficients

    def __add__(self, other):
        if not isinstance(other, Number | Fraction | int):
            return NotImplemented
        pairs = zip_longest(self.coefficients, getattr(other, "coefficients", [other]), fillvalue=0)
        return self.field.number(p + q for p, q in pairs)

    def __mul__(self, other):
        if not isinstance(other, Number | Fraction | int):
            return NotImplemented
        factor = getattr(other, "coefficients", [other])
        product = [Fraction(0)] * (len(self.coefficients) + len(factor) - 1)
        for i, p in enumerate(self.coefficients):
            for j, q in enumerate(factor):
                product[i + j] += p * q
        return self.field.number(product)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self):
        return self * -1

    def __sub__(self, other):
        return self + -other

    def __rsub__(self, other):
        return -self + other

    def __eq__(self, other):
        return isinstance(other, Number) and self.coefficients == other.coefficients

    def __gt__(self, other):
        return sign(self - other) > 0

    def __ge__(self, other):
        return sign(self - other) >= 0

    def __lt__(self, other):
        return sign(self - other) < 0

    def __le__(self, other):
        return sign(self - other) <= 0


def sign(number):
    """The manual promises that the file's interval is narrow enough."""
    if not isinstance(number, Number):
        return (number > 0) - (number < 0)
    low = high = 0
    for q in reversed(number.coefficients):
        products = [end * alpha for end in (low, high) for alpha in number.field.interval]
        low, high = min(products) + q, max(products) + q
    assert low > 0 or high < 0
    return 1 if low > 0 else -1


def with_numbers(document):
    """The document, with each number as one of its own field."""
    assert document["version"] == 2 or (document["version"] == 1 and "field" not in document)
    field = Field(document["field"]) if "field" in document else None

    def read(item, alpha):
        if isinstance(item, dict) and "alpha" in item:
            return horner(list(map(Fraction, item["alpha"])), alpha)
        if isinstance(item, dict):
            return {key: read(part, alpha) for key, part in item.items()}
        if isinstance(item, list):
            return [read(part, alpha) for part in item]
        return Fraction(item) if isinstance(item, str) and re.fullmatch(r"-?\d+(/\d+)?", item) else item

    numeric = read(document | {"problem": None}, field and field.number([0, 1]))
    if "field" in document["problem"]:
        own = Field(document["problem"]["field"])
        assert horner(own.polynomial, numeric["embedding"]) == 0
        assert own.interval[0] <= numeric["embedding"] <= own.interval[1]
    return numeric | {"problem": read(document["problem"], numeric.get("embedding"))}
