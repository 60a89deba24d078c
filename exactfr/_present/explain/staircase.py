"""The staircase pattern that a chain's steps show in a basis fitted to its faces."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from exactfr._algebra.faces import basis_of
from exactfr._kernel.arithmetic.elements import Element, Part, part_matrix, parts
from exactfr._kernel.arithmetic.matrices import Matrix, echelon, from_rows
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import BlockFace, Column, Face
from exactfr._present.explain.document import Display, Formula, Grid, Node, Paragraph
from exactfr._present.explain.figures import Figures


def staircases(
    figures: Figures, faces: Sequence[Face], steps: Sequence[tuple[str, Element]], aside: str = ""
) -> Iterator[Node]:
    """The pattern in each psd block that two or more of the named steps touch. Step k cuts faces[k]."""
    touching: dict[int, list[tuple[int, Part]]] = {}
    for index, (_, image) in enumerate(steps):
        for block, part in parts(image).items():
            if figures.cone[block].type == "psd" and figures.cone[block].size > 1:
                touching.setdefault(block, []).append((index, part))
    for block in figures.first(sorted(block for block, found in touching.items() if len(found) > 1)):
        chain = [face.blocks[block] for face in faces]
        if chain[0].rank > chain[-1].rank:
            named = [(figures.in_block(steps[k][0], block), k, part) for k, part in touching[block]]
            yield from _staircase(figures, chain, named, aside)


def _staircase(
    figures: Figures, faces: Sequence[BlockFace], steps: Sequence[tuple[str, int, Part]], aside: str
) -> Iterator[Node]:
    size = faces[0].size
    removed = [_complement(basis_of(after), basis_of(before), size) for before, after in pairwise(faces)]
    groups = {k: group for k, group in enumerate([*removed, list(basis_of(faces[-1]))]) if group}
    columns = [column for group in groups.values() for column in group]
    sizes = [len(group) for group in groups.values()]
    is_identity = columns == [{i: ONE} for i in range(size)]
    yield Paragraph(
        f"{'As they stand' if is_identity else 'In the basis of the columns of a matrix $P$'}, the steps"
        f"{aside} form a staircase, with rows and columns in groups of ${', '.join(map(str, sizes))}$. "
        "Here $+$ is a positive definite block, $·$ is zero, and $∗$ is anything else."
    )
    if not is_identity:
        yield from figures.columns("P", columns, size)
    if figures.fits(len(groups), 40):
        basis = _as_matrix(columns, size)
        spans = dict(zip(groups, (range(*ends) for ends in pairwise(accumulate(sizes, initial=0)))))
        patterns = [
            Formula(
                name if is_identity else f"P^{{T}} {name} P",
                _pattern(basis.transpose() * part_matrix(part, range(size)) * basis, spans, index),
            )
            for name, index, part in figures.first(steps)
        ]
        yield Display(patterns)


def _pattern(product: Matrix, spans: dict[int, range], step: int) -> Grid:
    """A step is semidefinite on its face, with the next face as kernel: so definite on its own group."""

    def symbol(row: int, column: int) -> str:
        if row == column == step:
            return "+"
        return "∗" if any(product[i, j] for i in spans[row] for j in spans[column]) else "·"

    return [[symbol(row, column) for column in spans] for row in spans]


def _complement(inner: Sequence[Column], outer: Sequence[Column], size: int) -> list[Column]:
    """Columns of `outer` that extend `inner` to a basis of their span."""
    new = [column for column in outer if column not in inner]
    if len(new) + len(inner) == len(outer):
        return new
    both = [*inner, *new]
    return [both[k] for k in echelon(_as_matrix(both, size))[1][len(inner) :]]


def _as_matrix(columns: Sequence[Column], size: int) -> Matrix:
    return from_rows([[column.get(i, ZERO) for column in columns] for i in range(size)], len(columns))
