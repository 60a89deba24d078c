"""`sum_of_squares`, and its answer."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, final

from exactfr._algebra.polynomials import (
    Polynomial,
    coefficient_text,
    generator_name,
    monomial_text,
    polynomial_text,
    reading_order,
)
from exactfr._api.algebraic import Number, from_scalar
from exactfr._api.problem import Frozen
from exactfr._api.result import Result, result_from
from exactfr._formats.json_write import field_to_json, number_to_json, proof_to_json
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.rules import Checked
from exactfr._polynomials.decide import Decision, confirmed, decide
from exactfr._polynomials.gram_program import SquaresQuestion, Summand, pose
from exactfr._polynomials.misreadings import misreadings
from exactfr._polynomials.questions import read_question
from exactfr._present.report.number_text import show
from exactfr._present.report.text import count, harmless
from exactfr._run.worker import call
from exactfr._search.driver.goals import Options

_LONGEST_FORM = 300  # characters


class Square(NamedTuple):
    """The term weight·base²·factor, in sympy. The weight is positive; the factor is 1 or a constraint's g."""

    weight: Number
    base: Any
    factor: Any


@final
class SumOfSquares(Frozen):
    """The answer of `sum_of_squares`. It is true if the squares exist; `str` spells it out."""

    __slots__ = ("_checked", "_question", "_separator", "_symbols", "_terms")
    _question: SquaresQuestion
    _terms: list[Summand] | None
    _checked: Checked
    _separator: Polynomial
    _symbols: Mapping[str, Any]

    def __init__(self, *_: object, **__: object) -> None:
        raise TypeError("only sum_of_squares makes a SumOfSquares")

    @property
    def exists(self) -> bool:
        """False is proved too: no such identity of this degree exists, even with real coefficients."""
        return self._terms is not None

    @property
    def degree(self) -> int:
        """The greatest degree that a term was allowed."""
        return self._question.degree

    @property
    def squares(self) -> list[Square]:
        return [
            Square(from_scalar(term.weight), self._sympy(term.polynomial), self._sympy(self._factor(term)))
            for term in self._of_kind(is_equation=False)
        ]

    @property
    def multiples(self) -> list[tuple[Any, Any]]:
        """The pairs (q, h) of the terms q·h, for the equations h = 0."""
        terms = self._of_kind(is_equation=True)
        return [(self._sympy(term.polynomial), self._sympy(self._factor(term))) for term in terms]

    @property
    def result(self) -> Result:
        """The verified result on the Gram matrices. Its notes name the monomials of rows and equations."""
        return result_from(self._checked)

    def to_json(self) -> dict[str, Any]:
        """The question, with either the terms or the certificate that there are none."""
        names, polynomial, constraints, degree = self._question
        document: dict[str, Any] = {
            "exists": self.exists,
            "degree": degree,
            "variables": list(names),
            "polynomial": self._json(polynomial),
            "constraints": [
                {"polynomial": self._json(g), "relation": "=" if is_equation else ">="}
                for g, is_equation in constraints
            ],
        }
        if self._terms is None:
            return document | {"certificate": proof_to_json(self._checked.proof)}
        if self._checked.proof.field:
            document["field"] = field_to_json(self._checked.proof.field)
        document["squares"] = [
            {"weight": number_to_json(weight), "base": self._json(base), "constraint": index}
            for weight, base, index in self._of_kind(is_equation=False)
        ]
        document["multiples"] = [
            {"multiplier": self._json(multiplier), "constraint": index}
            for _, multiplier, index in self._of_kind(is_equation=True)
        ]
        return document

    def __reduce__(self) -> tuple[object, ...]:
        decision = Decision(self._question, self._terms, self._checked, self._separator)
        return _checked_again, (decision, self._symbols)

    def __bool__(self) -> bool:
        return self.exists

    def __repr__(self) -> str:
        found = "none exist" if self._terms is None else count(len(self._terms), "term")
        return f"<SumOfSquares of degree {self.degree}: {found}>"

    def __str__(self) -> str:
        polynomial = self._text(self._question.polynomial)
        if self._terms is None:
            what = "is not a sum of squares"
            if self._question.constraints:
                what += f" with these constraints in degree {self.degree}; a higher degree may do"
            lines = [polynomial, f"{what}.", *self._reasons(), "The certificate has been checked."]
            return "\n".join([*lines, *(f"Note: {note}" for note in misreadings(self._question.names))])
        terms = "\n  + ".join(map(self._term_text, self._terms)) or "0"
        lines = [polynomial, f"  = {terms}"]
        return "\n".join([*lines, *self._generator_in(terms), "The identity has been checked by expansion."])

    def _repr_markdown_(self) -> str:
        return "".join(f"    {line}\n" for line in str(self).splitlines())

    def _generator_in(self, text: str) -> list[str]:
        name, field = generator_name(self._question.names), self._checked.proof.field
        return [f"where {name} is {show(field.number([ZERO, ONE]))}"] if field and name in text else []

    def _reasons(self) -> list[str]:
        names, steps = self._question.names, len(self._checked.proof.sides["primal"].witness.reduction.steps)
        value = sum((q * self._separator.get(m, ZERO) for m, q in self._question.polynomial.items()), ZERO)
        terms = f"{'term' if self._question.constraints else 'square'} of degree at most {self.degree}"
        possible = f" that is left after {count(steps, 'facial reduction step')}" if steps else ""
        lines = [f"A linear form L is nonnegative at every {terms}{possible},"]
        values = [
            f"L({monomial_text(m, names)}) = {coefficient_text(q, names)}" for m, q in self._separator.items()
        ]
        shown = harmless(", ".join(values))
        if len(shown) > _LONGEST_FORM:
            return [*lines, "but negative at the polynomial. The certificate holds L."]
        lines += [
            f"but {coefficient_text(value, names)} at the polynomial:",
            f"  {shown}, and 0 at other monomials",
        ]
        return lines + self._generator_in(shown)

    def _of_kind(self, is_equation: bool) -> list[Summand]:
        factor = self._question.factor
        return [term for term in self._terms or () if factor(term.constraint).is_equation == is_equation]

    def _factor(self, term: Summand) -> Polynomial:
        return self._question.factor(term.constraint).polynomial

    def _text(self, polynomial: Polynomial) -> str:
        return harmless(polynomial_text(polynomial, self._question.names))

    def _term_text(self, term: Summand) -> str:
        def bracketed(polynomial: Polynomial) -> str:
            text = self._text(polynomial)
            return text if text.isidentifier() or text.isdigit() else f"({text})"

        base = bracketed(term.polynomial)
        if not self._question.factor(term.constraint).is_equation and base != "1":
            base += "^2"
        factors = (coefficient_text(term.weight, self._question.names), base, bracketed(self._factor(term)))
        return "*".join(factor for factor in factors if factor != "1") or "1"

    def _json(self, polynomial: Polynomial) -> dict[str, Any]:
        terms = [[number_to_json(polynomial[m]), list(m)] for m in sorted(polynomial, key=reading_order)]
        return {"text": polynomial_text(polynomial, self._question.names), "terms": terms}

    def _sympy(self, polynomial: Polynomial) -> Any:
        from sympy import Symbol

        from exactfr._polynomials.sympy_polynomials import write_polynomial

        return write_polynomial(polynomial, [self._symbols.get(n, Symbol(n)) for n in self._question.names])


def _answer(decision: Decision, symbols: Mapping[str, Any]) -> SumOfSquares:
    question, terms, checked, separator = decision
    return object.__new__(SumOfSquares)._fill(
        _question=question, _terms=terms, _checked=checked, _separator=separator, _symbols=symbols
    )


def _checked_again(decision: Decision, symbols: Mapping[str, Any]) -> SumOfSquares:
    return _answer(confirmed(decision), symbols)


def sum_of_squares(
    polynomial: Any,
    constraints: Iterable[Any] = (),
    *,
    degree: int | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> SumOfSquares:
    """Write a polynomial as σ₀ + Σ σᵢ·gᵢ + Σ qⱼ·hⱼ with sums of squares σ, or prove that impossible.

    The polynomial, and each constraint gᵢ ≥ 0 or hⱼ = 0, is text or sympy. No term exceeds `degree`,
    which by default is the greatest degree in the input, made even. Raises UndecidedError or
    TimeLimitError if neither is proved.

    >>> print(sum_of_squares("x^2 - 2*x*y + y^2"))
    x^2 - 2*x*y + y^2
      = (x - y)^2
    The identity has been checked by expansion.
    """
    names, target, given, symbols = read_question(polynomial, constraints, limits)
    question = pose(names, target, given, degree)
    options = Options(sides=("primal",), status_only=True, limits=limits)
    return _answer(call(decide, question, options, degree is None, time_limit=time_limit), symbols)
