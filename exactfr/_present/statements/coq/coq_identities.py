"""The lines that turn an identity into a contradiction.

In the script every fact is 0 <= p, 0 < p, p = 0 or p <> 0, and p has coprime integer coefficients.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from math import prod
from typing import NamedTuple

from flint import fmpq, fmpq_mpoly

from exactfr._algebra.polynomials import primitive
from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.statements.proof import Fact, Identity
from exactfr._present.statements.coq.coq_polynomials import LONGEST_POWER, as_expression
from exactfr._present.statements.coq.tables import Tables

# Past either of these, Coq reads and expands a table faster than it does real expressions.
_MOST_TERMS = 150  # in all the squares and multipliers of an identity
_MOST_PRODUCTS = 2000  # of two terms, in its expansion


class LabelledFact(NamedTuple):
    """A fact in the script. What is left of an inequality that was ruled out is written -(p)."""

    label: str
    fact: Fact
    is_negated: bool = False


class _Summand(NamedTuple):
    """A weight, times a square or a multiplier, times facts."""

    weight: fmpq
    base: fmpq_mpoly
    facts: tuple[str, ...]


class Contradiction:
    """The script's facts are the proof's divided by their content, and the whole is made integral."""

    def __init__(self, identity: Identity, facts: Mapping[str, LabelledFact], one: fmpq_mpoly) -> None:
        self._facts = facts
        units = {name: primitive(p)[0] ** (1 + (sign == "!=")) for name, (_, (p, sign), _) in facts.items()}

        def scaled(base: fmpq_mpoly, power: int, weight: fmpq, names: Sequence[str]) -> _Summand:
            unit, base = primitive(base)
            weight = reduce(fmpq.__mul__, map(units.__getitem__, names), weight * unit**power)
            return _Summand(weight, base, tuple(names))

        first = scaled(one, 1, fmpq(1), identity.positive)
        squares = [scaled(base, 2, weight, factors) for weight, base, factors in identity.squares]
        multiples = [scaled(multiplier, 1, fmpq(1), [name]) for multiplier, name in identity.multiples]
        unit = content([term.weight for term in (first, *squares, *multiples)])
        self._first = first._replace(weight=first.weight / unit)
        self._squares = [term._replace(weight=term.weight / unit) for term in squares]
        self._multiples = [term._replace(weight=term.weight / unit) for term in multiples]

    def lines(self, variables: Sequence[str], tables: Tables) -> Iterator[str]:
        others = [self._first, *self._multiples]
        terms = sum(len(term.base) for term in (*others, *self._squares))
        products = sum(len(term.base) * self._terms_of_facts(term) for term in others)
        products += sum(len(term.base) ** 2 * self._terms_of_facts(term) for term in self._squares)
        is_short = terms <= _MOST_TERMS and products <= _MOST_PRODUCTS
        return self._spelt_out(variables) if is_short else self._tabled(variables, tables)

    def _terms_of_facts(self, term: _Summand) -> int:
        return prod(len(self._facts[name].fact.polynomial) for name in term.facts)

    def _spelt_out(self, variables: Sequence[str]) -> Iterator[str]:
        yield f"apply (absurd {self._first.weight} {self._sign_of(self._first.facts, True)} ("
        for weight, base, names in self._squares:
            yield f"  square {weight} ({as_expression(base, variables)}) {self._sign_of(names, False)} ::"
        for weight, multiplier, (name,) in self._multiples:
            label = self._facts[name].label
            yield f"  multiple ({weight} * ({as_expression(multiplier, variables)})) {label} ::"
        yield "  nil)); expand."

    def _tabled(self, variables: Sequence[str], tables: Tables) -> Iterator[str]:
        facts, first, point = self._facts, self._first, f"({' :: '.join([*variables, 'nil'])})"

        def product(names: Sequence[str]) -> str:
            return tables.product((facts[k].fact, facts[k].is_negated, n) for k, n in _in_powers(names))

        rows: dict[tuple[str, ...], list[tuple[fmpq, fmpq_mpoly]]] = {}
        for weight, base, names in self._squares:
            rows.setdefault(names, []).append((weight, base))
        yield f"refine (Tables.vanishing {point} ("
        for names, block in rows.items():
            sign = self._sign_of(names, False)
            yield f"  Tables.add_squares {point} {tables.squares(block)} {product(names)} {sign} ("
        for weight, multiplier, names in self._multiples:
            table = tables.polynomial(weight * multiplier)
            yield f"  Tables.add_multiple {point} {table} {product(names)} {facts[names[0]].label} ("
        start = f"{first.weight} {product(first.facts)} {self._sign_of(first.facts, True)}"
        brackets = ")" * (len(rows) + len(self._multiples))
        yield f"  Tables.start {point} {start}{brackets}) _); Tables.compute_it."

    def _sign_of(self, names: Sequence[str], is_strict: bool) -> str:
        """The proof that the product of these facts is positive, or that it is nonnegative."""
        proofs = []
        for name, power in _in_powers(names):
            label, (_, sign), _ = self._facts[name]
            if sign == "!=":
                label = f"(squared {label})"
            if power > 1:
                label = f"({'pow_le' if sign == '>=' else 'pow_lt'} _ {power} {label})"
            proofs.append(label if is_strict or sign == ">=" else f"(weak {label})")
        join, empty = ("strictly", "Rlt_0_1") if is_strict else ("both", "Rle_0_1")
        return reduce(lambda a, b: f"({join} {a} {b})", proofs) if proofs else empty


def _in_powers(names: Sequence[str]) -> Iterator[tuple[str, int]]:
    """A fact that is repeated often becomes a power. A product of hundreds of factors would stall Coq."""
    for name, times in Counter(names).items():
        while times:
            power = min(times, LONGEST_POWER) if times > 2 else 1
            yield name, power
            times -= power
