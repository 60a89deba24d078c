"""Formulas by number, so that equal ones are one, and a set of them is the bits of an integer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from exactfr._kernel.statements.proof import Fact, Formula
from exactfr._polynomials.statements.cases.clashes import clash, falsehood, subject_of


def members(bits: int) -> Iterator[int]:
    while bits:
        lowest = bits & -bits
        yield lowest.bit_length() - 1
        bits ^= lowest


def as_bits(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in set(numbers))


class FormulaTable:
    def __init__(self) -> None:
        self.formulas: list[Formula] = []
        self.parts: list[tuple[int, ...]] = []
        self.brings: list[int] = []  # the facts and disjunctions that are known once a formula is
        self.holds: list[int] = []  # every formula within it, and itself
        self.facts: dict[int, Fact] = {}
        self.fact_bits = 0
        self.false_bits = 0  # the facts that are false whatever the variables are
        self.clashes: dict[int, int] = {}  # for a fact, those that clash with it
        self._numbers: dict[object, int] = {}
        self._seen: dict[int, tuple[Formula, int]] = {}  # by identity, since equivalences share their parts
        self._by_subject: dict[str, list[int]] = {}

    def number(self, formula: Formula) -> int:
        if id(formula) not in self._seen:
            if isinstance(formula, Fact):
                parts, key = tuple[int, ...](), (formula.sign, str(formula.polynomial))
            else:
                parts = tuple(map(self.number, formula.parts))
                key = formula.kind, str(parts)
            if key not in self._numbers:
                self._numbers[key] = self._added(formula, parts)
            self._seen[id(formula)] = formula, self._numbers[key]
        return self._seen[id(formula)][1]

    def _added(self, formula: Formula, parts: tuple[int, ...]) -> int:
        number = len(self.formulas)
        brings, holds = 0, 1 << number
        for part in parts:
            brings |= self.brings[part]
            holds |= self.holds[part]
        is_conjunction = not isinstance(formula, Fact) and formula.kind == "and"
        self.formulas.append(formula)
        self.parts.append(parts)
        self.brings.append(brings if is_conjunction else 1 << number)
        self.holds.append(holds)
        if isinstance(formula, Fact):
            self._add_fact(number, formula)
        return number

    def _add_fact(self, number: int, fact: Fact) -> None:
        self.facts[number], self.clashes[number] = fact, 0
        self.fact_bits |= 1 << number
        if fact.polynomial.is_constant():
            self.false_bits |= (falsehood("", fact) is not None) << number
            return
        others = self._by_subject.setdefault(subject_of(fact), [])
        for other in others:
            if clash(("", fact), ("", self.facts[other])):
                self.clashes[number] |= 1 << other
                self.clashes[other] |= 1 << number
        others.append(number)
