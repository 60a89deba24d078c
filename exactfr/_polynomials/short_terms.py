"""A guess at short rational terms for a question on sums of squares, by the search that `prove` uses."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, cast

from exactfr._algebra.polynomials import degree_of, reading_order, terms_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.expansion import context
from exactfr._kernel.statements.proof import Fact, Square
from exactfr._polynomials.agenda import Budget
from exactfr._polynomials.doubles import guarded
from exactfr._polynomials.gram_program import Gram, Summand
from exactfr._polynomials.identities.coefficients import Coefficients, Images
from exactfr._polynomials.identities.fact_system import FactSystem
from exactfr._polynomials.identities.gram_faces import Stuck, minimal_face
from exactfr._polynomials.identities.shortest import short_squares
from exactfr._polynomials.identities.templates import GramBlock
from exactfr._polynomials.tuning import caps, costs

_TARGET = "target"


def short_terms(gram: Gram) -> list[Summand] | None:
    question = gram.question
    polynomial = cast(Any, context(len(question.names))).from_dict
    facts = {
        str(k): Fact(polynomial(g), "=" if is_zero else ">=")
        for k, (g, is_zero) in enumerate(question.constraints)
    }
    system = FactSystem(facts | {_TARGET: Fact(-polynomial(question.polynomial), ">")}, _TARGET, Budget())
    found = next(guarded(lambda: _squares(system, gram)), None) if system.focus else None
    if found is None or (unscaled := system.unscaled(found)) is None:
        return None
    squares, multiples = unscaled
    (scale,) = (weight for weight, _, factors in squares if factors == (_TARGET,))
    terms = [
        Summand(weight / scale, terms_of(base), int(factors[0]) if factors else None)
        for weight, base, factors in squares
        if factors != (_TARGET,)
    ]
    terms.sort(key=lambda t: (t.constraint is not None, t.constraint, min(map(reading_order, t.polynomial))))
    for multiplier, name in multiples:
        terms.append(Summand(ONE, terms_of(multiplier / scale), int(name)))
        if (
            multiplier.total_degree() + degree_of(question.constraints[int(name)].polynomial)
            > question.degree
        ):
            return None
    return terms


def _squares(system: FactSystem, gram: Gram) -> Iterator[list[Square]]:
    blocks = [GramBlock((_TARGET,), ((0,) * system.context.nvars(),))]
    for index, basis in gram.multipliers:
        monomials = tuple(filter(system.ideal.is_standard, basis))
        if monomials and (index is None or str(index) in system.factors):
            blocks.append(GramBlock(() if index is None else (str(index),), monomials))
    if sum(len(block.monomials) ** 2 for block in blocks) > caps.GUESSED_ENTRIES:
        return
    coefficients, is_target = Coefficients(Images(system), blocks), blocks[0].__eq__
    if (cost := coefficients.cost) < costs.GUESSED_SQUARES:
        try:
            face = minimal_face(coefficients.parts(), is_target)
        except Stuck:
            return
        yield from short_squares(system, face, is_target, cost) if face else ()
