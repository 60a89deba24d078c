"""Deciding a question on sums of squares: an identity checked by expansion, or a checked refutation."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations_with_replacement
from typing import NamedTuple

from exactfr._algebra.polynomials import Monomial, Polynomial, monomial_text, polynomial_text, product, times
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, combine, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import InvalidCertificateError, LimitError
from exactfr._kernel.limits import DEFAULT_LIMITS
from exactfr._kernel.program import Vector, as_element, as_list
from exactfr._kernel.proof import Chain, Claim, SideProof, Witness
from exactfr._kernel.rules import Checked
from exactfr._polynomials.few_squares import low_rank_point
from exactfr._polynomials.gram_program import (
    Gram,
    Multiplier,
    SquaresQuestion,
    Summand,
    complete_gram,
    squares_in,
    useless_monomials,
)
from exactfr._polynomials.short_terms import short_terms
from exactfr._search.driver.checking import certify
from exactfr._search.driver.goals import Options
from exactfr._search.driver.order import solve_stages


class Decision(NamedTuple):
    """`terms` is None if there are none. `checked` is about the Gram program, which its notes describe."""

    question: SquaresQuestion
    terms: list[Summand] | None
    checked: Checked
    # Where there are none: a linear form, by its values at monomials, that is negative at the polynomial.
    separator: Polynomial


def decide(question: SquaresQuestion, options: Options, may_rise: bool = False) -> Decision:
    """With `may_rise`, rational terms of a higher degree are preferred to irrational ones."""
    complete = searched = complete_gram(question, options.limits)
    rounds: list[set[Monomial]] = []
    if not question.constraints:
        basis = complete.multipliers[0].basis
        rounds = list(useless_monomials(question.polynomial, basis))
        useless = set().union(*rounds)
        searched = Gram(question, [Multiplier(None, [m for m in basis if m not in useless])])
    if guessed := _guessed(searched):
        return _existing(searched, guessed, options)
    witness = _search(searched, options)
    if witness.point is None:
        proof = SideProof(Claim(status="infeasible"), _refutation(complete, rounds, searched, witness))
        checked = certify(complete.program, {"primal": proof}, _notes(complete), options.limits)
        return Decision(question, None, checked, _separator(complete, checked))
    decision = _existing(searched, list(_terms(searched, as_element(witness.point))), options)
    if may_rise and question.constraints and decision.checked.proof.field:
        for degree in (question.degree + 2, question.degree + 4):
            with suppress(LimitError):
                higher = complete_gram(question._replace(degree=degree), options.limits)
                if guessed := short_terms(higher):
                    return _existing(higher, guessed, options)
    return decision


def confirmed(decision: Decision) -> Decision:
    """One that comes from elsewhere. Its certificate has passed, but may be about another question."""
    question, terms, checked, _ = decision
    claim = side.claim.status if (side := checked.proof.sides.get("primal")) else None
    if terms is not None:
        if claim != "feasible" or not is_identity(question, terms):
            raise InvalidCertificateError("the squares do not expand to the polynomial")
        return decision
    complete = complete_gram(question, DEFAULT_LIMITS)
    if claim != "infeasible" or checked.proof.program != complete.program:
        raise InvalidCertificateError("the certificate does not show that there are no squares")
    return decision._replace(separator=_separator(complete, checked))


def _separator(complete: Gram, checked: Checked) -> Polynomial:
    farkas = checked.proof.sides["primal"].witness.farkas
    assert farkas is not None
    return {m: -q for m, q in zip(complete.equations, as_list(farkas)) if q}


def _guessed(gram: Gram) -> list[Summand] | None:
    if not gram.question.constraints and (point := low_rank_point(gram)) is not None:
        return list(_terms(gram, point))
    return short_terms(gram)


def _existing(gram: Gram, terms: list[Summand], options: Options) -> Decision:
    if not is_identity(gram.question, terms):
        raise UndecidedError("the squares that were found do not expand to the polynomial")
    point = combine((term.weight, _gram_matrix(gram, term)) for term in terms)
    proof = SideProof(Claim(status="feasible"), Witness(point=point))
    return Decision(
        gram.question, terms, certify(gram.program, {"primal": proof}, _notes(gram), options.limits), {}
    )


def _gram_matrix(gram: Gram, term: Summand) -> Element:
    block = [multiplier.constraint for multiplier in gram.multipliers].index(term.constraint)
    entries = [
        (i, term.polynomial[m]) for i, m in enumerate(gram.multipliers[block].basis) if m in term.polynomial
    ]
    if gram.question.factor(term.constraint).is_equation:
        return {(block, i, i): q for i, q in entries}
    return {(block, i, j): p * q for (i, p), (j, q) in combinations_with_replacement(entries, 2)}


def is_identity(question: SquaresQuestion, terms: Sequence[Summand]) -> bool:
    """Whether the weights are positive and the terms add up to the polynomial. No Gram matrix enters."""
    expanded = []
    for weight, polynomial, index in terms:
        factor, is_equation = question.factor(index)
        expanded.append(
            (weight, product(factor, polynomial if is_equation else product(polynomial, polynomial)))
        )
    return all(term.weight > 0 for term in terms) and combine(expanded) == question.polynomial


def _search(gram: Gram, options: Options) -> Witness:
    """The first witness with a point or a Farkas ray. Whether weakly or strongly does not matter here."""
    for checked in solve_stages(gram.program, options):
        if (side := checked.proof.sides.get("primal")) and side.claim.status:
            return side.witness
    raise UndecidedError("the search found neither squares nor a proof that there are none")


def _refutation(complete: Gram, rounds: Sequence[set[Monomial]], searched: Gram, witness: Witness) -> Witness:
    """The witness for the complete program, in which each round of pruning is one more reduction step."""

    def vector(entries: dict[Monomial, Scalar]) -> Vector:
        return [entries.get(monomial, ZERO) for monomial in complete.equations]

    def lifted(y: Vector) -> Vector:
        return vector(dict(zip(searched.equations, as_list(y), strict=True)))

    assert witness.farkas is not None
    pruning = [vector({times(m, m): -ONE for m in useless}) for useless in rounds]
    steps = [*pruning, *map(lifted, witness.reduction.steps)]
    return Witness(reduction=Chain[Vector](steps), farkas=lifted(witness.farkas))


def _terms(gram: Gram, point: Element) -> Iterator[Summand]:
    for block, part in parts(point).items():
        index, basis = gram.multipliers[block]
        if gram.question.factor(index).is_equation:
            yield Summand(ONE, {basis[i]: q for (i, _), q in part.items()}, index)
        else:
            yield from (Summand(weight, base, index) for weight, base in squares_in(part, basis))


def _notes(gram: Gram) -> dict[str, object]:
    """What each block and each equation stands for."""
    question = gram.question
    names = question.names
    return {
        "polynomial": polynomial_text(question.polynomial, names),
        "blocks": [
            {
                "times": polynomial_text(question.factor(index).polynomial, names),
                "monomials": [monomial_text(monomial, names) for monomial in basis],
            }
            for index, basis in gram.multipliers
        ],
        "equations": [monomial_text(monomial, names) for monomial in gram.equations],
    }
