"""The last resort for a small template: the conic solver, whose precision has no floor."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import count
from typing import Any, cast

from flint import fmpq

from exactfr._algebra.polynomials import Monomial, Polynomial, terms_of
from exactfr._errors import UndecidedError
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
from exactfr._search.oracles.guided import GuidedOracle


def exact_squares(system: FactSystem, blocks: Sequence[GramBlock]) -> list[Square] | None:
    """The solver reports each time its path has gained a quarter in precision, so reports count its work."""
    reports = count(1)

    def stop_if_deep(_: str) -> None:
        if next(reports) > caps.SOLVER_REPORTS:
            raise UndecidedError("the margin is too small")

    # Symbolic elimination is slow to give up, and only ever adds irrational answers.
    is_linear = all(len(block.monomials) == 1 for block in blocks)
    oracle = None if is_linear else GuidedOracle()
    options = Options(
        sides=("primal",),
        status_only=True,
        max_degree=2,
        oracle=oracle,
        progress=None if is_linear else stop_if_deep,
    )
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
