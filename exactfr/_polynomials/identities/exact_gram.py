"""The last resort for a small template: the conic solver, whose precision has no floor."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import Any, cast

from flint import fmpq

from exactfr._algebra.polynomials import Monomial, Polynomial, terms_of
from exactfr._kernel import cones
from exactfr._kernel.arithmetic.elements import Element, parts
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.program import Program, as_element
from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.gram_program import add_block, squares_in
from exactfr._polynomials.identities.fact_system import FactSystem
from exactfr._polynomials.identities.templates import GramBlock, is_positive
from exactfr._polynomials.tuning import caps
from exactfr._search.driver.goals import Options
from exactfr._search.driver.order import solve_stages


def exact_squares(system: FactSystem, blocks: Sequence[GramBlock]) -> list[Square] | None:
    options = Options(sides=("primal",), status_only=True, max_degree=2, effort=caps.SOLVER_STEPS)
    try:
        proof = next(solve_stages(_program(system, blocks), options)).proof
    except ExactfrError:
        return None
    if proof.field or (point := proof.sides["primal"].witness.point) is None:
        return None
    return [
        Square(cast(fmpq, weight), system.context.from_dict(cast(Any, base)), blocks[k].factors)
        for k, part in parts(as_element(point)).items()
        for weight, base in squares_in(part, blocks[k].monomials)
    ]


def _program(system: FactSystem, blocks: Sequence[GramBlock]) -> Program:
    """The squares add up to a member of the ideal, and the weights of the positive terms to 1."""

    def image(factors: tuple[str, ...], monomial: Monomial) -> Polynomial:
        return terms_of(system.reduced(system.product(factors) * system.context.term(exp_vec=monomial)))

    rows: dict[Monomial, Element] = {}
    for k, (factors, monomials) in enumerate(blocks):
        add_block(rows, k, monomials, partial(image, factors))
    positive: Element = {(k, 0, 0): ONE for k, block in enumerate(blocks) if is_positive(system, block)}
    cone = tuple(cones.Block("psd", len(block.monomials)) for block in blocks)
    return Program(cone, {}, [*rows.values(), positive], [ZERO] * len(rows) + [ONE])
