"""Algebraic numbers as a reader of a Coq file sees them, with the terms that prove which they are."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple

from flint import fmpq, fmpz

from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, embed
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.proof import Proof
from exactfr._present.export.balls import isolation
from exactfr._present.export.coq_literals import ball_literal, check_lemma, integer, list_literal
from exactfr._present.report.number_text import minimal_polynomial
from exactfr._present.surds import Surd, SurdSum, in_square_roots


class Expression(NamedTuple):
    """A real number's text, and the term of theory/expressions.v that Coq unfolds to just that text."""

    text: str
    term: str

    @property
    def argument(self) -> str:
        return self.text if self.text.isalnum() else f"({self.text})"


class Expressions:
    """Collects the roots that a file's expressions use: each is defined, and checked, once."""

    def __init__(self, proof: Proof, write: Callable[[Scalar], str]) -> None:
        self._embedding, self._write = proof.embedding, write
        self._roots: dict[FieldNumber, Expression] = {}
        self._data: dict[Scalar, Expression] = {}
        self.alpha: Expression | None = None  # the problem's generator, once its data need it
        self.definitions: list[str] = []
        self.signed: list[Scalar] = []  # the numbers whose signs those definitions test
        self.only_roots: list[tuple[str, str]] = []  # a statement that a root is the only one, and its lemma

    def value(self, number: Scalar) -> Expression:
        """A number of the certificate's field: in square roots, or else as a root of its own polynomial."""
        if (surds := in_square_roots(number)) is not None:
            return self._surd_sum(surds)
        assert isinstance(number, FieldNumber)
        if number not in self._roots:
            self._roots[number] = self._root(number)
        return self._roots[number]

    def datum(self, number: Scalar) -> Expression:
        """A number of the problem's field: in plain square roots, or else in powers of its generator."""
        if number not in self._data:
            self._data[number] = self._datum(number)
        return self._data[number]

    def _datum(self, number: Scalar) -> Expression:
        surds = in_square_roots(self._embedded(number))
        if surds is not None and not surds.is_nested:
            return self._surd_sum(surds)
        assert isinstance(number, FieldNumber)
        self.alpha = self.alpha or self.value(self._embedded(number.field.number([ZERO, ONE])))
        alpha = Expression("alpha", self.alpha.term)
        return _combination((q, _power(alpha, k)) for k, q in enumerate(number.polynomial.coeffs()))

    def _embedded(self, number: Scalar) -> Scalar:
        return number if self._embedding is None else embed(number, self._embedding)

    def _surd_sum(self, total: SurdSum) -> Expression:
        return _combination(
            [(total.rational, None), *((surd.factor, self._sqrt(surd)) for surd in total.surds)]
        )

    def _sqrt(self, surd: Surd) -> Expression:
        if surd.root not in self._roots:
            radicand = self._surd_sum(surd.radicand)
            name, arguments = f"sqrt_{len(self._roots)}", f"{radicand.term} {self._write(surd.root)}"
            self.definitions += [
                check_lemma(name, f"is_square_root {arguments}"),
                f"Definition {name} : expression := Sqrt _ _ {name}_ok.\n",
            ]
            self.signed.append(surd.root)
            self._roots[surd.root] = Expression(f"sqrt {radicand.argument}", name)
        return self._roots[surd.root]

    def _root(self, number: FieldNumber) -> Expression:
        coefficients = minimal_polynomial(number)
        low, unit, ball = isolation(number, coefficients)
        terms = [(fmpq(n), _power(Expression("x", ""), k)) for k, n in enumerate(coefficients)]
        function = f"(fun x => {_combination(reversed(terms)).text})"
        place = f"{function} ({low} / {unit}) ({low + 1} / {unit})"
        name, polynomial = f"root_{len(self.only_roots)}", list_literal(map(integer, coefficients))
        located = f"({low} # {unit}) ({low + 1} # {unit}) {ball.bits} {ball_literal(ball)}"
        proofs = f"_ _ _ _ _ _ {name}_polynomial {name}_ok"
        self.definitions += [
            f"Lemma {name}_polynomial : forall x, {function}%R x = at_point {polynomial} x.\n"
            "Proof. intros. cbn [at_point]. ring. Qed.\n",
            check_lemma(name, f"is_only_root {polynomial} {located} {self._write(number)}"),
            f"Definition {name} : expression := Root {function}%R {proofs}.\n",
            f"Definition {name}_is_alone := one_root {function}%R {proofs}.\n",
        ]
        self.signed += [number - fmpq(low, unit), number - fmpq(low + 1, unit)]
        self.only_roots.append((f"has_one_root {place}", f"{name}_is_alone"))
        return Expression(f"root_in {place}", name)


def _power(base: Expression, power: int) -> Expression | None:
    """None stands for 1."""
    if power < 2:
        return base if power else None
    return Expression(f"{base.text} ^ {power}", f"(Power {base.term} {power})")


def _combination(terms: Iterable[tuple[fmpq, Expression | None]]) -> Expression:
    """Σ q·factor, over one denominator."""
    nonzero = [(q, factor) for q, factor in terms if q] or [(ZERO, None)]
    denominator = fmpz(1)
    for q, _ in nonzero:
        denominator = denominator.lcm(q.q)
    first, *others = [((q * denominator).p, factor) for q, factor in nonzero]
    text, term = _multiple(*first)
    for n, factor in others:
        sign, operation = ("+", "Plus") if n > 0 else ("-", "Minus")
        added = _multiple(abs(n), factor)
        text, term = f"{text} {sign} {added.text}", f"({operation} {term} {added.term})"
    if denominator == 1:
        return Expression(text, term)
    return Expression(
        f"{f'({text})' if others else text} / {denominator}", f"(Over {term} {integer(denominator)})"
    )


def _multiple(n: fmpz, factor: Expression | None) -> Expression:
    whole = f"(Integer ({integer(n)}))" if n < 0 else f"(Integer {integer(n)})"
    if factor is None:
        return Expression(str(n), whole)
    if abs(n) == 1:
        return factor if n > 0 else Expression(f"- {factor.text}", f"(Opposite {factor.term})")
    return Expression(f"{n} * {factor.text}", f"(Times {whole} {factor.term})")
