"""The exact test that a reduced problem and its map have the side's feasible images and objective.

A certificate has proved that every feasible image lies in `face`. What is left is linear algebra, which is
done here afresh, from the original data.
"""

from __future__ import annotations

from collections.abc import Sequence

from exactfr._algebra.faces import basis_of
from exactfr._algebra.span import Span, transposed
from exactfr._algebra.system import with_right_sides
from exactfr._errors import InternalError
from exactfr._kernel.arithmetic.elements import Element, combine, parts
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.arithmetic.subspace import Subspace
from exactfr._kernel.cones import Face
from exactfr._kernel.program import Program, Side
from exactfr._reformulation.variable_map import DualMap, PrimalMap


def confirm_primal(own: Side, face: Face, reduced: Program, back: PrimalMap) -> None:
    """The map takes the reduced cone onto the face, and pulls the objective and the equations back."""
    program, bases = own.program, dict(back.bases)
    for k, (block, part) in enumerate(zip(own.blocks, face.blocks)):
        columns, basis = list(bases.get(k, ())), list(basis_of(part))
        onto = Subspace(block.size, basis).has_basis(columns) if block.type == "psd" else columns == basis
        _require(onto, f"block {k} is not mapped onto its face")
    _require(reduced.c == back.pull(program.c), "the objective differs")
    pulled = with_right_sides(list(map(back.pull, program.A)), program.b)
    kept = with_right_sides(reduced.A, reduced.b)
    _require(_rank(kept) == _rank(pulled) == _rank([*kept, *pulled]), "the equations differ")


def confirm_dual(own: Side, face: Face, reduced: Program, back: DualMap, rows: PrimalMap) -> None:
    """The map reaches each slack in the face's span, at each cost, and `rows` reads the reduced slack off."""
    program, bases = own.program, dict(rows.bases)
    for k, (block, part) in enumerate(zip(own.blocks, face.blocks)):
        if block.type == "free":
            continue
        units, basis = bases.get(k, ()), basis_of(part)
        seen = [{a: v[i] * q for a, u in enumerate(units) for i, q in u.items() if i in v} for v in basis]
        signs_hold = block.type == "psd" or all(q > 0 for entries in seen for q in entries.values())
        faithful = signs_hold and len(units) == part.rank == len(Span(seen).independent)
        _require(faithful, f"block {k} is not read off its face")
    slacks = [reduced.c, *(combine([(-ONE, member)]) for member in reduced.A)]
    for k, (vector, slack) in enumerate(zip([back.origin, *back.directions], slacks, strict=True)):
        y = [vector.get(i, ZERO) for i in range(back.size)]
        image = own.image(y, ZERO if k else ONE)
        _require(face.block_outside_span(image) is None, "a slack leaves the face")
        _require(rows.pull(image) == slack, "a slack differs")
        _require(not k or reduced.b[k - 1] == -own.cost(y), "the objective differs")
    # Rank and nullity: the pairs (slack, cost) of rays that stay in the span have this dimension.
    bounded = [{key: q for key, q in a.items() if own.blocks[key[0]].type != "free"} for a in program.A]
    dimension = _rank(with_right_sides(bounded, program.b)) - _rank(_residuals(own, face))
    _require(_rank(with_right_sides(reduced.A, reduced.b)) == dimension, "a direction is missing")


def _residuals(own: Side, face: Face) -> list[Element]:
    """Each A_i times a basis of the face's orthogonal complement: zero exactly on the face's span."""
    normals = [transposed(Subspace(part.size, basis_of(part)).complement.columns) for part in face.blocks]

    def residual(member: Element) -> Element:
        return combine(
            (q, {(k, row if own.blocks[k].type == "psd" else 0, a): w for a, w in normal.items()})
            for k, part in parts(member).items()
            for (i, j), q in part.items()
            for row, column in {(i, j), (j, i)}
            if (normal := normals[k].get(column))
        )

    return list(map(residual, own.program.A))


def _rank(vectors: Sequence[Element]) -> int:
    return len(Span(vectors).independent)


def _require(holds: bool, flaw: str) -> None:
    if not holds:
        raise InternalError(f"the reduced problem is not equivalent to the original: {flaw}")
