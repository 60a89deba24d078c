"""Refutations of sets of formulas, which share parts; and how they become one that the checker reads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import TypeAlias

from exactfr._kernel.statements.formulas import denial
from exactfr._kernel.statements.proof import Case, Elimination, Formula, Identity, Junction, Refutation
from exactfr._kernel.statements.rules import named
from exactfr._polynomials.statements.cases.clashes import clash, falsehood
from exactfr._polynomials.statements.cases.formula_table import FormulaTable, members


@dataclass(eq=False)
class Leaf:
    """A refutation of facts alone. `names` has the number of each fact that it names."""

    needs: int
    refutation: Refutation
    names: Mapping[str, int]
    size: int = 1


@dataclass(eq=False)
class Fork:
    """A closure for each part of a disjunction."""

    needs: int
    disjunction: int
    branches: Sequence[Closure]
    size: int


# It shows that the formulas in the bits of `needs` cannot all hold, so it serves wherever they are known.
Closure: TypeAlias = Leaf | Fork
_Names: TypeAlias = dict[int, str]  # what the checker calls each formula that is known


class Assembly:
    """A closure that is used more than once becomes a lemma: its facts are supposed, and ruled out."""

    def __init__(self, table: FormulaTable, known: Mapping[str, Formula]) -> None:
        self._table, self._numbers = table, count(1)
        self._steps: list[Case | Elimination] = []
        self._lemmas: dict[Closure, tuple[str, list[int]]] = {}
        self._names: _Names = {}
        for name, formula in known.items():
            self._names |= self._named(name, formula)

    def refutation(self, summaries: dict[int, Closure], last: Closure) -> Refutation:
        """Each summary is a fact, with the closure that rules out its denial. That may need earlier ones."""
        needs = last.needs
        for number, closure in reversed(summaries.items()):
            needs |= closure.needs if needs >> number & 1 else 0
        for number, closure in summaries.items():
            if needs >> number & 1 and number not in self._names:
                name, supposed = self._new_name(), denial(self._table.facts[number])
                inner = self._inline(closure, self._names | self._named(name, supposed))
                self._steps.append((name, supposed, inner))
                self._names[number] = name
        for closure in _shared(last):
            self._state_lemma(closure)
        steps, identity = self._inline(last, self._names)
        return Refutation([*self._steps, *steps], identity)

    def _state_lemma(self, closure: Closure) -> None:
        numbers = [number for number in members(closure.needs) if number not in self._names]
        if not numbers or any(number not in self._table.facts for number in numbers):
            return
        if isinstance(closure, Leaf) and _terms_in(closure.refutation) <= 2 * len(numbers) + 2:
            return  # to use a lemma takes two terms for each of its facts
        name, facts = self._new_name(), [self._table.facts[number] for number in numbers]
        supposed = Junction("and", facts) if facts[1:] else facts[0]
        self._steps.append((name, supposed, self._inline(closure, self._names | self._named(name, supposed))))
        self._lemmas[closure] = name, numbers

    def _inline(self, closure: Closure, names: _Names) -> Refutation:
        """The largest branch is the one that is left, so the nesting grows only as a logarithm."""
        steps: list[Case | Elimination] = []
        while isinstance(closure, Fork) and closure not in self._lemmas:
            name, branches = names[closure.disjunction], closure.branches
            sizes = [0 if branch in self._lemmas else branch.size for branch in branches]
            left = sizes.index(max(sizes))
            parts = [self._table.formulas[part] for part in self._table.parts[closure.disjunction]]
            within = [names | self._named(f"{name}.{k}", part) for k, part in enumerate(parts, 1)]
            inners = [None if k == left else self._inline(branches[k], within[k]) for k in range(len(parts))]
            steps.append(Elimination(name, inners))
            closure, names = branches[left], within[left]
        if isinstance(closure, Leaf) and closure not in self._lemmas:
            rest = _renamed(closure.refutation, {own: names[number] for own, number in closure.names.items()})
        else:
            rest = self._by_lemma(closure, names)
        return Refutation([*steps, *rest.cases], rest.identity)

    def _by_lemma(self, closure: Closure, names: _Names) -> Refutation:
        """The lemma says that one of its facts fails. But each is known."""
        lemma, numbers = self._lemmas[closure]
        identities = []
        for k, number in enumerate(numbers, 1):
            fact, name = self._table.facts[number], f"{lemma}.{k}" if numbers[1:] else lemma
            if fact.polynomial.is_constant():
                identity = falsehood(name, denial(fact)) or falsehood(names[number], fact)
            else:
                identity = clash((names[number], fact), (name, denial(fact)))
            assert identity is not None
            identities.append(identity)
        inners = [Refutation([], identity) for identity in identities[:-1]]
        return Refutation([Elimination(lemma, [*inners, None])] if inners else [], identities[-1])

    def _named(self, name: str, formula: Formula) -> _Names:
        return {self._table.number(part): its_name for its_name, part in named(name, formula)}

    def _new_name(self) -> str:
        return f"lemma {next(self._numbers)}"


def _shared(last: Closure) -> list[Closure]:
    """Those within it that are used more than once, each after all that are within it."""
    uses, pending = Counter[Closure](), [last]
    while pending:
        uses[closure := pending.pop()] += 1
        if uses[closure] == 1 and isinstance(closure, Fork):
            pending += closure.branches
    return sorted((closure for closure in uses if uses[closure] > 1), key=lambda closure: closure.size)


def _terms_in(refutation: Refutation) -> int:
    steps, (_, squares, multiples) = refutation
    own = 1 + sum(len(square.base) for square in squares) + sum(len(q) for q, _ in multiples)
    return own + sum(_terms_in(step[2]) for step in steps if not isinstance(step, Elimination))


def _renamed(refutation: Refutation, names: Mapping[str, str]) -> Refutation:
    """A leaf has cases on facts alone, and their names are none of these."""

    def renamed(own: Sequence[str]) -> tuple[str, ...]:
        return tuple(names.get(name, name) for name in own)

    steps, (positive, squares, multiples) = refutation
    return Refutation(
        [(step[0], step[1], _renamed(step[2], names)) for step in steps if not isinstance(step, Elimination)],
        Identity(
            renamed(positive),
            [square._replace(factors=renamed(square.factors)) for square in squares],
            [multiple._replace(equation=renamed([multiple.equation])[0]) for multiple in multiples],
        ),
    )
