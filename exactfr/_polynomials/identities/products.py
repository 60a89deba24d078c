"""Candidates with no unknown square in them. To combine these is a linear program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from math import prod

from flint import fmpq_mpoly

from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.identities.templates import Templates, multisets
from exactfr._polynomials.tuning import caps


class Products:
    """The squares of the variables and of the hints count as further facts."""

    def __init__(self, templates: Templates, hints: Sequence[fmpq_mpoly]) -> None:
        self._templates, self._system = templates, (system := templates.system)
        bases = [system.context.gen(k) for k in system.variables] + list(map(system.in_chart, hints))
        self._hints = list({str(base): base for base in map(system.ideal.remainder, bases) if base}.values())
        self._degrees = [*templates.degrees.values(), *(2 * max(templates.degree(h), 1) for h in self._hints)]

    def count(self, degree: int) -> int:
        return sum(1 for _ in islice(multisets(self._degrees, degree, degree, repeats=True), caps.PRODUCTS))

    def of_few(self, most: int) -> Iterator[Square]:
        return self._squares(most * max(self._degrees, default=0), most)

    def of_degree(self, degree: int) -> Iterator[Square]:
        for square in self._squares(degree, degree):
            if (
                not self._templates.is_homogeneous
                or self._templates.degree(self._system.value(square)) == degree
            ):
                yield square

    def _squares(self, degree: int, most: int) -> Iterator[Square]:
        system, names = self._system, list(self._system.factors)
        for chosen in islice(multisets(self._degrees, degree, most, repeats=True), caps.PRODUCTS):
            base = prod((self._hints[k - len(names)] for k in chosen if k >= len(names)), start=system.one)
            factors = tuple(names[k] for k in chosen if k < len(names))
            if len(base) ** 2 * prod(len(system.factors[name]) for name in factors[:2]) < caps.PRODUCT_TERMS:
                yield Square(ONE, base, factors)
