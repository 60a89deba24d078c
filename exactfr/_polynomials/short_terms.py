"""A guess at short rational terms for a question on sums of squares, by the search that `prove` uses."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from typing import Any, cast

from exactfr._algebra.polynomials import reading_order, terms_of
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.statements.expansion import context
from exactfr._kernel.statements.proof import Fact, Square
from exactfr._polynomials.gram import Gram, Term
from exactfr._polynomials.identities.coefficients import Coefficients, Images
from exactfr._polynomials.identities.faces import Stuck, minimal_face
from exactfr._polynomials.identities.search import guarded
from exactfr._polynomials.identities.shortest import short_squares
from exactfr._polynomials.identities.system import System
from exactfr._polynomials.identities.templates import Block
from exactfr._polynomials.polynomials import degree_of

_MOST_COST = 30
_TARGET = "target"


def short_terms(gram: Gram) -> list[Term] | None:
    question = gram.question
    polynomial = cast(Any, context(len(question.names))).from_dict
    facts = {
        str(k): Fact(polynomial(g), "=" if is_zero else ">=")
        for k, (g, is_zero) in enumerate(question.constraints)
    }
    system = System(facts | {_TARGET: Fact(-polynomial(question.polynomial), ">")}, _TARGET)
    found = next(guarded(lambda: _squares(system, gram)), None) if system.focus else None
    if found is None or (unscaled := system.unscaled(found)) is None:
        return None
    squares, multiples = unscaled
    (scale,) = (weight for weight, _, factors in squares if factors == (_TARGET,))
    terms = [
        Term(weight / scale, terms_of(base), int(factors[0]) if factors else None)
        for weight, base, factors in squares
        if factors != (_TARGET,)
    ]
    terms.sort(key=lambda t: (t.constraint is not None, t.constraint, min(map(reading_order, t.polynomial))))
    for multiplier, name in multiples:
        terms.append(Term(ONE, terms_of(multiplier / scale), int(name)))
        if (
            multiplier.total_degree() + degree_of(question.constraints[int(name)].polynomial)
            > question.degree
        ):
            return None
    return terms


def _squares(system: System, gram: Gram) -> Iterator[list[Square]]:
    blocks = [Block((_TARGET,), ((0,) * system.context.nvars(),))]
    for index, basis in gram.multipliers:
        monomials = tuple(filter(system.ideal.is_standard, basis))
        if monomials and (index is None or str(index) in system.factors):
            blocks.append(Block(() if index is None else (str(index),), monomials))
    if sum(len(block.monomials) ** 2 for block in blocks) > 40_000:
        return
    coefficients, is_target = Coefficients(Images(system), blocks), blocks[0].__eq__
    if (cost := coefficients.cost) < _MOST_COST:
        try:
            face = minimal_face(coefficients.parts(), is_target, inf)
        except Stuck:
            return
        yield from short_squares(system, face, is_target, cost, inf) if face else ()
