"""The smallest Jordan subalgebra that holds the central path.

A subspace that holds e and each side's point of least norm, and is closed under the Jordan product and
under projection on the range of A*, holds every Newton step, and so the whole path. Symmetric programs
shrink to a few unknowns in it, and lose the optima that only differ by a symmetry.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from exactfr._algebra.data import entries_of
from exactfr._algebra.matrices import added, identity, solve
from exactfr._algebra.span import Span
from exactfr._kernel.arithmetic.elements import (
    Element,
    Key,
    LinearMap,
    combine,
    part_matrix,
    part_vector,
    parts,
)
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.matrices import echelon, from_rows, matrix, primitive
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.program import Program
from exactfr._search import tuning
from exactfr._search.oracles.symbolic.budget import SymbolicBudget, TooHardError, height


class AffineMatrix(NamedTuple):
    """origin + Σ u_k·directions[k]. The directions have integer entries."""

    origin: Element
    directions: list[Element]


def invariant_spaces(program: Program, budget: SymbolicBudget) -> tuple[AffineMatrix, AffineMatrix]:
    """Where x and the slack lie, within the subalgebra. A x = b must be solvable."""
    rows = Span(program.A).independent
    operator = LinearMap([program.A[i] for i in rows])
    gram = from_rows(list(map(operator.apply, operator.members)), len(rows))
    # Cramer's rule bounds the inverse by the rows' heights, but only rows that meet others count.
    coupled = [height(row) for row in gram.tolist() if sum(map(bool, row)) > 1]
    budget.spend_on_products(len(coupled) ** 3, sum(coupled))
    inverse_gram = solve(gram, identity(len(rows)))
    assert inverse_gram is not None, "the rows are independent"

    def least_norm(right: Sequence[Scalar]) -> Element:
        return operator.adjoint((inverse_gram * matrix(len(rows), 1, right)).entries())

    def split(element: Element) -> tuple[Element, Element]:
        """Its parts in the kernel of A and in the range of A*."""
        projected = least_norm(operator.apply(element))
        return combine([(ONE, element), (-ONE, projected)]), projected

    x, slack = least_norm([program.b[i] for i in rows]), split(program.c)[0]
    halves: tuple[list[Element], list[Element]] = [], []
    found: list[Element] = []
    whole = sum(entries_of(block) for block in program.cone)

    def include(element: Element) -> None:
        budget.spend(40 * whole)
        for half, piece in zip(halves, split(element)):
            heights = [height(member.values()) for member in (*half, piece)]
            budget.spend_on_products(4 * len(heights) ** 2 * len(piece), sum(heights))
            if len(_echelon_basis([*half, piece])) > len(half):
                half.append(piece)
                found.append(piece)
        if len(found) > tuning.SYMBOLIC_MOST_UNKNOWNS:
            raise TooHardError(
                f"the optimality equations have more than {tuning.SYMBOLIC_MOST_UNKNOWNS} unknowns"
            )

    for seed in (Face.whole(program.cone).interior(), x, slack):
        include(seed)
    for count, left in enumerate(found, 1):
        for right in found[:count]:
            if len(found) < whole:
                include(_jordan_product(program.cone, left, right))
    return AffineMatrix(x, _echelon_basis(halves[0])), AffineMatrix(slack, _echelon_basis(halves[1]))


def _echelon_basis(elements: Sequence[Element]) -> list[Element]:
    keys = sorted(set().union(*elements))
    rows, _ = echelon(
        from_rows([[element.get(key, ZERO) for key in keys] for element in elements], len(keys))
    )
    return [{key: q for key, q in zip(keys, primitive(row)) if q} for row in rows]


def _jordan_product(cone: Sequence[Block], left: Element, right: Element) -> Element:
    """A positive multiple of it: the same in every block."""
    product: dict[Key, Scalar] = {}
    right_parts = parts(right)
    for k, part in parts(left).items():
        block, other = cone[k], right_parts.get(k, {})
        if block.type == "psd":
            plain = part_matrix(part, range(block.size)) * part_matrix(other, range(block.size))
            rows = added(plain, plain.transpose()).tolist()
            product |= {(k, i, j): q for i, row in enumerate(rows) for j, q in enumerate(row[i:], i)}
        else:
            entries = _spin_product(block, part_vector(part, block.size), part_vector(other, block.size))
            product |= {(k, i, i): entry for i, entry in enumerate(entries)}
    return {key: q for key, q in product.items() if q}


def _spin_product(block: Block, x: Sequence[Any], s: Sequence[Any]) -> list[Any]:
    """2·(x∘s) in a second-order cone with unit e, for numbers or polynomials."""
    rest = sum(a * b for a, b in zip(x[1:], s[1:]))
    if block.type == "soc":
        return [2 * (x[0] * s[0] + rest), *(2 * (x[0] * b + s[0] * a) for a, b in zip(x[1:], s[1:]))]
    rest -= x[1] * s[1]
    tail = [(x[0] + x[1]) * b + (s[0] + s[1]) * a for a, b in zip(x[2:], s[2:])]
    return [2 * x[0] * s[0] + rest, 2 * x[1] * s[1] + rest, *tail]


def centrality(cone: Sequence[Block], x: dict[Key, Any], s: dict[Key, Any], target: Any) -> list[Any]:
    """Polynomials that vanish when x and s commute, and x∘s = target·e. Missing entries are zero."""
    zero, equations = 0 * target, []
    for k, block in enumerate(cone):
        indices = range(block.size)
        if block.type == "psd":
            left, right = (
                [[m.get((k, min(i, j), max(i, j)), zero) for j in indices] for i in indices] for m in (x, s)
            )
            equations += [
                sum((a * b for a, b in zip(left[i], right[j])), -target * int(i == j))
                for i in indices
                for j in indices
            ]
            continue
        u, v = ([m.get((k, i, i), zero) for i in indices] for m in (x, s))
        head = 1 if block.type == "soc" else 2
        equations += [
            entry - 2 * target * int(i < head) for i, entry in enumerate(_spin_product(block, u, v))
        ]
        # They commute when their parts orthogonal to e are parallel.
        across = [(u[0] - u[1], v[0] - v[1])] * (head - 1) + list(zip(u[head:], v[head:]))
        equations += [a * d - b * c for (a, b), (c, d) in combinations(across, 2)]
    return equations
