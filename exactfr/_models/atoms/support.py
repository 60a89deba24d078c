"""The support function of a conic set, by duality."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactfr._algebra.matrices import kernel
from exactfr._api.algebraic import to_rational
from exactfr._api.calls import solve
from exactfr._api.problem import problem_from
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.matrices import from_rows
from exactfr._kernel.cones import Block
from exactfr._kernel.errors import InputError, UnsupportedError
from exactfr._kernel.program import Program
from exactfr._models.affine import Affine
from exactfr._models.atoms.piecewise import above
from exactfr._models.atoms.spectral import symmetric_unknown
from exactfr._models.builder import Builder


def support(builder: Builder, region: Program, objective: Sequence[Affine]) -> Affine:
    """The supremum of <objective, y> over the dual side of `region`.

    It is the least <c, x> with A x = objective and x in the dual of the side's minimal face. With the
    whole cone in place of that face there could be a gap.
    """
    if region.field is not None:
        raise UnsupportedError("the set of a support function must have rational data")
    found = solve(problem_from(region), side="dual", status_only=True, limits=builder.limits)
    if (bases := found.dual.face_basis) is None:
        raise found.stopped or InputError("the set of a support function is empty")
    x = [_dual_of_face(builder, block, basis) for block, basis in zip(region.cone, bases)]

    def product(element: Element) -> Affine:
        return Affine.total(x[k][i, j].scaled(q if i == j else 2 * q) for (k, i, j), q in element.items())

    builder.zero([product(member) - form for member, form in zip(region.A, objective, strict=True)])
    return above(builder, [product(region.c)], 0)


def _dual_of_face(builder: Builder, block: Block, basis: list[list[Any]]) -> dict[tuple[int, int], Affine]:
    """An unknown member of the block, plus anything orthogonal to the face."""
    indices = range(block.size)
    if block.type == "free":
        return {(i, i): builder.unknown() for i in indices}
    normals = kernel(from_rows([list(map(to_rational, vector)) for vector in basis], block.size))
    if block.type == "psd":
        builder.psd(rows := symmetric_unknown(builder, block.size))
        x = {(i, j): rows[i][j] for i in indices for j in indices[i:]}
        for normal in normals:
            w = [builder.unknown() for _ in indices]
            x = {(i, j): form + w[i].scaled(normal[j]) + w[j].scaled(normal[i]) for (i, j), form in x.items()}
        return x
    forms = [builder.unknown() for _ in indices]
    if block.type == "nonneg":
        builder.nonneg(forms)
    else:
        builder.second_order("soc" if block.type == "soc" else "rsoc", forms)
    for normal in normals:
        weight = builder.unknown()
        forms = [form + weight.scaled(q) for form, q in zip(forms, normal)]
    return {(i, i): form for i, form in enumerate(forms)}
