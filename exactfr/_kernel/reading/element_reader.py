"""Numbers, and the elements of a cone, from JSON values."""

from typing import Any

from flint import fmpq

from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import NumberField, Scalar, coefficients_of
from exactfr._kernel.arithmetic.numbers import NumberReader, digits_in
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, located, prefixed
from exactfr._kernel.limits import Limits
from exactfr._kernel.reading.json_values import each, fail, json_index, json_list, json_object, shown


class ElementReader:
    """Reads numbers and the elements of one cone."""

    def __init__(self, cone: tuple[Block, ...], limits: Limits) -> None:
        self.cone = cone
        self.limits = limits
        self.field: NumberField | None = None
        self.by_text = NumberReader(limits)
        self._nonzeros = 0

    def use_field(self, field: NumberField) -> None:
        """From here on, α is this field's."""
        self.field = field
        self.by_text.growth = field.degree**2

    def count(self, nonzeros: int, path: str) -> None:
        """Add to the entries that this reader has read, which a limit bounds."""
        self._nonzeros += nonzeros
        self.limits.enforce("nonzeros", self._nonzeros, f"{path}: the number of nonzero entries")

    def rational(self, value: Any, path: str) -> fmpq:
        """A string, or a JSON number, which comes as a small integer or as its text."""
        if type(value) is int:
            return fmpq(value)
        if not isinstance(value, str):
            fail(path, f"expected a rational number, not {shown(value)}")
        try:
            return self.by_text[value]
        except InputError as error:
            raise prefixed(path, error) from None

    def number(self, value: Any, path: str) -> Scalar:
        """A rational, or {"alpha": [q0, q1, …]} in the field."""
        if not isinstance(value, dict):
            return self.rational(value, path)
        if self.field is None:
            fail(path, "expected a rational number, since no field is given")
        data = json_object(value, path, ["alpha"], ())
        coefficients = each(data["alpha"], f"{path}.alpha", self.rational)
        self.limits.enforce("field_degree", len(coefficients) - 1, f"{path}.alpha: the degree")
        if len(coefficients) <= self.field.degree:
            return self.field.number(coefficients)
        with located(f"{path}.alpha"):
            return self._reduced(coefficients, self.field)

    def _reduced(self, coefficients: list[fmpq], field: NumberField) -> Scalar:
        """A power of α past the field's degree stands for unwritten digits, as an exponent does.

        What one coefficient may gain is counted before the division, and what the rest gained after it.
        """
        foreseen = (len(coefficients) - field.degree) * field.bits
        self.by_text.count_unwritten(digits_in(foreseen))
        number = field.number(coefficients)
        written = sum(q.height_bits() for q in coefficients)
        reduced = sum(q.height_bits() for q in coefficients_of(number))
        self.by_text.count_unwritten(digits_in(reduced - written - foreseen))
        return number

    def numbers(self, value: Any, path: str, length: int) -> list[Scalar]:
        items = json_list(value, path, length)
        try:
            return list(map(self.by_text.__getitem__, items))
        except (InputError, TypeError):  # an item is no text, or its error needs a path
            return each(items, path, self.number)

    def element(self, value: Any, path: str) -> Element:
        """In either layout. Its zeros are left out, and its keys are of the upper triangle."""
        element = self._sparse(value, path) if isinstance(value, dict) else self._dense(value, path)
        self.count(len(element), path)
        return element

    def _dense(self, value: Any, path: str) -> Element:
        element: Element = {}
        items = json_list(value, path, len(self.cone))
        for k, (block, item) in enumerate(zip(self.cone, items)):
            at = f"{path}[{k}]"
            if block.type == "psd":
                for i, row in enumerate(self._symmetric(item, at, block.size)):
                    element |= {(k, i, j): q for j, q in enumerate(row[i:], i) if q}
            else:
                element |= {(k, i, i): q for i, q in enumerate(self.numbers(item, at, block.size)) if q}
        return element

    def _symmetric(self, value: Any, path: str, order: int) -> list[list[Scalar]]:
        items = json_list(value, path, order)
        rows = [self.numbers(item, f"{path}[{i}]", order) for i, item in enumerate(items)]
        for i, (row, column) in enumerate(zip(rows, zip(*rows))):
            if tuple(row) != column:
                j = next(j for j in range(order) if row[j] != column[j])
                fail(f"{path}[{i}][{j}]", f"the matrix is not symmetric: this differs from [{j}][{i}]")
        return rows

    def _sparse(self, value: Any, path: str) -> Element:
        data = json_object(value, path, ["sparse"], ())
        element: Element = {}
        for position, entry in enumerate(json_list(data["sparse"], f"{path}.sparse")):
            # An entry is read under an empty path, which is filled in only if there is an error.
            try:
                key = self._key(entry)
                if key in element:
                    fail("", "this entry is given twice")
                element[key] = self.number(entry[-1], "")
            except InputError as error:
                raise type(error)(f"{path}.sparse[{position}]{error}") from None
        return {key: q for key, q in element.items() if q}

    def _key(self, entry: Any) -> Key:
        """Of [block, i, j, number] in a psd block, or of [block, i, number] in any other."""
        if not json_list(entry, ""):
            fail("", "expected a block, indices and a number")
        k = json_index(entry[0], "", len(self.cone))
        kind, size = self.cone[k]
        json_list(entry, "", 4 if kind == "psd" else 3)
        i = json_index(entry[1], "", size)
        j = json_index(entry[2], "", size) if kind == "psd" else i
        return (k, i, j) if i <= j else (k, j, i)
