"""The last resort for a small template: the conic solver, whose precision has no floor."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast

from flint import fmpq

from exactfr._algebra.polynomials import times
from exactfr._kernel import cones
from exactfr._kernel.arithmetic.definite import weighted_squares
from exactfr._kernel.arithmetic.elements import Element, part_matrix, parts
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.program import Program, Vector, as_element
from exactfr._kernel.statements.proof import Square
from exactfr._polynomials.identities.system import System
from exactfr._polynomials.identities.templates import Block, is_positive
from exactfr._run.worker import call


def exact_squares(system: System, blocks: Sequence[Block], seconds: float) -> list[Square] | None:
    # The solver does not watch the clock, so it runs in a child unless the program is linear.
    is_linear = all(len(block.monomials) == 1 for block in blocks)
    if seconds < 0.5 and not is_linear:
        return None
    try:
        point = call(_rational_point, _program(system, blocks), time_limit=None if is_linear else seconds)
    except ExactfrError:
        return None
    if point is None:
        return None
    squares = []
    for k, part in parts(as_element(point)).items():
        factors, monomials = blocks[k]
        for _, weight, vector in weighted_squares(part_matrix(part, range(len(monomials)))):
            base = system.context.from_dict(dict(zip(monomials, cast(list[fmpq], vector))))
            squares.append(Square(cast(fmpq, weight), base, factors))
    return squares


def _rational_point(program: Program) -> Vector | None:
    from exactfr._search.driver.goals import Options
    from exactfr._search.driver.order import solve_stages

    proof = next(solve_stages(program, Options(sides=("primal",), status_only=True, max_degree=2))).proof
    return None if proof.field else proof.sides["primal"].witness.point


def _program(system: System, blocks: Sequence[Block]) -> Program:
    """The squares add up to a member of the ideal, and the weights of the positive terms to 1."""
    rows: dict[object, Element] = {}
    for k, (factors, monomials) in enumerate(blocks):
        for i, left in enumerate(monomials):
            for j, right in enumerate(monomials[i:], i):
                entry = system.product(factors) * system.context.term(exp_vec=times(left, right))
                for monomial, q in system.reduced(entry).terms():
                    rows.setdefault(monomial, {})[k, i, j] = q
    positive: Element = {(k, 0, 0): ONE for k, block in enumerate(blocks) if is_positive(system, block)}
    cone = tuple(cones.Block("psd", len(block.monomials)) for block in blocks)
    return Program(cone, {}, [*rows.values(), positive], [ZERO] * len(rows) + [ONE])
