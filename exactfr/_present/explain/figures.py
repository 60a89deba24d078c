"""Numbers, vectors, elements and faces, as they are shown."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TypeVar

from flint import fmpq

from exactfr._algebra.faces import basis_of
from exactfr._kernel.arithmetic.elements import Element, Part, part_vector, parts
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Block, BlockFace, Column, Face
from exactfr._present.explain.document import Display, Formula, Grid, Node, Paragraph
from exactfr._present.report import number_text
from exactfr._present.report.text import count
from exactfr._present.surds import SurdSum, in_square_roots

# What is shown unless the whole is asked for.
_MOST_BITS = 100
_MOST_ITEMS = 12
_MOST_WIDTH = 160  # characters in a row of a matrix

_T = TypeVar("_T")


def decimal(number: Scalar, digits: int = number_text.DIGITS) -> str:
    mantissa, _, exponent = number_text.decimal(number, digits).partition("e")
    return f"{mantissa}·10^{{{exponent}}}" if exponent else mantissa


def least_size(size: fmpq) -> str:
    """Rounded down, so that what is said of it stays true."""
    return decimal(number_text.round_to_digits(size, number_text.DIGITS, "down")).removeprefix("1·")


def polynomial(coefficients: Sequence[fmpq], variable: str = "α") -> str:
    """From its constant term up."""
    terms = []
    for power, q in enumerate(coefficients):
        letter = variable if power == 1 else f"{variable}^{{{power}}}"
        if q and power:
            terms.append({"1": letter, "-1": f"-{letter}"}.get(str(q), f"{q}·{letter}"))
        elif q:
            terms.append(str(q))
    return " + ".join(terms).replace("+ -", "- ")


def exact(number: Scalar) -> str:
    return polynomial(number.polynomial.coeffs()) if isinstance(number, FieldNumber) else str(number)


def with_square_roots(number: Scalar) -> str | None:
    """An irrational number in square roots, if that is possible and short."""
    if not isinstance(number, FieldNumber) or number.height_bits() > _MOST_BITS:
        return None
    surds = in_square_roots(number)
    return surds and _surd_sum(surds)


def _surd_sum(total: SurdSum) -> str:
    terms = [str(total.rational)] if total.rational else []
    for factor, _, radicand in total.surds:
        terms.append({"1": "", "-1": "-"}.get(str(factor), f"{factor}·") + f"√{{{_surd_sum(radicand)}}}")
    return " + ".join(terms).replace("+ -", "- ")


class Figures:
    """Shows the objects of one problem. Unless `full`, it shortens large ones, and remembers that it did."""

    def __init__(self, cone: Sequence[Block], full: bool) -> None:
        self.cone, self.full = cone, full
        self.shortened = False

    def fits(self, size: int, most: int = _MOST_ITEMS) -> bool:
        fits = self.full or size <= most
        self.shortened |= not fits
        return fits

    def first(self, items: Sequence[_T]) -> Sequence[_T]:
        return items if self.fits(len(items)) else items[: _MOST_ITEMS // 3]

    def number(self, number: Scalar) -> str:
        return exact(number) if self.fits(number.height_bits(), _MOST_BITS) else f"≈{decimal(number)}"

    def equals(self, number: Scalar) -> str:
        shown = self.number(number)
        return f"≈ {shown[1:]}" if shown.startswith("≈") else f"= {shown}"

    def vector(self, entries: Sequence[Scalar]) -> str:
        shown = list(map(self.number, self.first(entries)))
        return f"({', '.join(shown + ['…'] * (len(shown) < len(entries)))})"

    def listed(self, name: str, entries: Sequence[Scalar]) -> list[Formula]:
        """A list such as y or b. Of a long one with few nonzero entries, those."""
        part = {(i, i): q for i, q in enumerate(entries) if q}
        return self._part(name, part, Block("free", len(entries))) or [Formula(name, "0")]

    def in_block(self, name: str, block: int) -> str:
        return name if len(self.cone) == 1 else f"{name}[{block}]"

    def element(self, name: str, element: Element, *before: Formula) -> Iterator[Node]:
        """The nonzero blocks of an element, beside the formulas `before`."""
        formulas, remarks = list(before), []
        blocks = list(parts(element).items())
        shown = self.first(blocks)
        for block, part in shown:
            label = self.in_block(name, block)
            if drawn := self._part(label, part, self.cone[block]):
                formulas += drawn
            else:
                remarks.append(f"${label}$ is too large to show.")
        if len(shown) < len(blocks):
            remarks.append(f"${name}$ has {len(blocks) - len(shown)} more nonzero blocks.")
        if not blocks:
            formulas.append(Formula(name, "0"))
        if formulas:
            yield Display(formulas)
        if remarks:
            yield Paragraph(" ".join(remarks))

    def _part(self, label: str, part: Part, block: Block) -> list[Formula]:
        """A matrix or a vector; if that is large, its few nonzero entries; failing that, nothing."""
        is_matrix, indices = block.type == "psd", range(block.size)
        if block.size > _MOST_ITEMS >= len(part):
            return [
                Formula(f"{label}({i}, {j})" if is_matrix else f"{label}({i})", self.number(value))
                for (i, j), value in sorted(part.items())
            ]
        if not is_matrix:
            return [Formula(label, self.vector(part_vector(part, block.size)))]
        if not self.fits(block.size):
            return []
        rows = [[part.get((min(i, j), max(i, j)), ZERO) for j in indices] for i in indices]
        return [Formula(label, self._grid(rows))]

    def _grid(self, rows: Sequence[Sequence[Scalar]]) -> Grid:
        """If the matrix is too wide to read, its long entries keep four digits."""
        grid = [list(map(self.number, row)) for row in rows]
        if self.fits(sum(2 + max(map(len, column)) for column in zip(*grid)), _MOST_WIDTH):
            return grid
        return [
            [min(text, f"≈{decimal(q, 4)}", key=len) for text, q in zip(texts, row)]
            for texts, row in zip(grid, rows)
        ]

    def columns(self, name: str, columns: Sequence[Column], size: int) -> Iterator[Node]:
        if self.fits(size):
            grid = self._grid([[column.get(i, ZERO) for column in columns] for i in range(size)])
            yield Display([Formula(name, grid)])

    def face(self, name: str, face: Face, wider: Face) -> Iterator[Node]:
        """The blocks in which a face is smaller than a wider one."""
        changed = [k for k, (new, old) in enumerate(zip(face.blocks, wider.blocks)) if new.rank < old.rank]
        shown = self.first(changed)
        for k in shown:
            yield from self._block_face(self.in_block(name, k), face.blocks[k], self.cone[k].type)
        if len(shown) < len(changed):
            yield Paragraph(f"${name}$ is smaller in {len(changed) - len(shown)} more blocks.")

    def _block_face(self, name: str, face: BlockFace, kind: str) -> Iterator[Node]:
        basis = basis_of(face)
        if not basis:
            yield Paragraph(f"${name} = \\{{0\\}}$.")
        elif kind in ("soc", "rsoc"):
            ray = part_vector(face.interior(), face.size)
            yield Paragraph(f"${name}$ is the ray through ${self.vector(ray)}$.")
        elif all(len(column) == 1 for column in basis):
            zero = sorted(set(range(face.size)).difference(*basis))
            shown = self.first(zero)
            places = ", ".join(map(str, shown)) + ", …" * (len(shown) < len(zero))
            one, many = ("row and column", "rows and columns") if kind == "psd" else ("entry", "entries")
            what = f"{one} ${places}$ is" if len(zero) == 1 else f"{many} ${places}$ are"
            yield Paragraph(f"In ${name}$, {what} zero.")
        else:
            yield Paragraph(
                f"${name}$ consists of the matrices $V W V^{{T}}$ with $W ⪰ 0$, "
                f"where $V$ has {count(face.rank, 'column')}."
            )
            yield from self.columns("V", basis, face.size)
