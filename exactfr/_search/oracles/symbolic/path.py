"""The end of the central path, among finitely many solutions of the optimality equations."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpz_mpoly, fmpz_mpoly_ctx

from exactfr._kernel.arithmetic.elements import Element, Key, combine
from exactfr._kernel.arithmetic.field import Scalar, approximate
from exactfr._kernel.arithmetic.matrices import content
from exactfr._kernel.arithmetic.numbers import ONE
from exactfr._kernel.cones import Block
from exactfr._search.oracles.symbolic.budget import SymbolicBudget, TooHardError
from exactfr._search.oracles.symbolic.groebner import groebner_basis
from exactfr._search.oracles.symbolic.jordan import AffineMatrix, centrality
from exactfr._search.oracles.symbolic.roots import is_finite, real_solutions


def complementary_pairs(
    cone: Sequence[Block], primal: AffineMatrix, dual: AffineMatrix, budget: SymbolicBudget
) -> Iterator[tuple[Element, Element]]:
    """Real x and s with x∘s = 0. The end of the central path is among them, if there is a path.

    Where x∘s = 0 has infinitely many solutions, only the limits of those of x∘s = μ·e are kept: the
    ideal is saturated by μ, and then μ is set to 0.
    """
    split, count = len(primal.directions), len(primal.directions) + len(dual.directions)
    # The last two variables are a weight, which makes the equations homogeneous, and μ.
    *unknowns, weight, mu = fmpz_mpoly_ctx.get(("u", count + 2), "degrevlex").gens()
    x, s = _symbolic(primal, unknowns[:split], weight), _symbolic(dual, unknowns[split:], weight)
    equations = centrality(cone, x, s, mu * weight)

    def at_the_end(polynomials: Sequence[fmpz_mpoly]) -> list[fmpz_mpoly]:
        ended = [polynomial.subs({count: 1, count + 1: 0}) for polynomial in polynomials]
        return groebner_basis(sorted(ended, key=lambda p: (p.total_degree(), len(p))), budget)

    basis = at_the_end(equations)
    if not is_finite(basis, count):
        basis = at_the_end(groebner_basis(equations, budget, nonzero=(count, count + 1)))
    if not is_finite(basis, count):
        raise TooHardError("the equations of the central path have infinitely many complex solutions")
    for solution in real_solutions(basis, count, budget):
        yield _evaluated(primal, solution[:split]), _evaluated(dual, solution[split:])


def _unit(space: AffineMatrix) -> Scalar:
    """In this unit the origin has integer entries."""
    return content(list(space.origin.values()))


def _symbolic(
    space: AffineMatrix, unknowns: Sequence[fmpz_mpoly], weight: fmpz_mpoly
) -> dict[Key, fmpz_mpoly]:
    entries: dict[Key, fmpz_mpoly] = {}
    origin = combine([(ONE / _unit(space), space.origin)])
    for variable, element in ((weight, origin), *zip(unknowns, space.directions)):
        for key, whole in element.items():
            entries[key] = variable * approximate(whole, 0).p + entries.get(key, 0)
    return entries


def _evaluated(space: AffineMatrix, values: Sequence[Scalar]) -> Element:
    unit = _unit(space)
    return combine([(ONE, space.origin), *zip((unit * value for value in values), space.directions)])
