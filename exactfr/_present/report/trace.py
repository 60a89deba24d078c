"""Each cone test of the checker, spelled out with its Schur complement steps."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from exactfr._algebra.semidefinite import weighted_squares
from exactfr._kernel.arithmetic.elements import Element, Part, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.arithmetic.subspace import Subspace
from exactfr._kernel.cones import BlockFace, Column, Face
from exactfr._kernel.cones.psd import PsdFace
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Side, SideName, Vector
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules.witnesses import WitnessTests


class Event(NamedTuple):
    """A cone test that passed: `image` lies in the dual of `before`, and cuts it to `after`."""

    side: SideName
    witness: str
    step: int | None
    image: Element
    before: Face
    after: Face


def trace(proof: Proof, limits: Limits, listener: Callable[[Event], None]) -> None:
    """Run the checker's own tests, up to the first that fails. The verdict is left to `check`."""

    class Traced(WitnessTests):
        def _cut(self, face: Face, image: Element) -> Face:
            after = super()._cut(face, image)
            listener(Event(self.own.name, *self.place, image, face, after))
            return after

        def _cut_by_point(self, face: Face, side: Side, point: Vector) -> Face:
            self.passed.clear()
            return super()._cut_by_point(face, side, point)

    with suppress(InvalidCertificateError):
        for name, (claim, witness) in proof.sides.items():
            Traced(proof.embedded.side(name), limits, []).run(witness, claim)


def trace_lines(event: Event) -> Iterator[str]:
    step = "" if event.step is None else f", step {event.step}"
    yield f"{event.side}, {event.witness}{step}{'' if event.image else ': its image is zero'}"
    for block, part in parts(event.image).items():
        before, after = event.before.blocks[block], event.after.blocks[block]
        ranks = f"rank {before.rank}, and cuts it to rank {after.rank}"
        yield f"  block {block}: S lies in the dual of a face of {ranks}"
        yield from (f"    {line}" for line in _block_lines(part, before))


def _block_lines(part: Part, face: BlockFace) -> Iterator[str]:
    yield f"S = {part_text(part, face.size, isinstance(face, PsdFace))}"
    if not isinstance(face, PsdFace):
        return
    live, compressed = Subspace(face.size, face.columns).compress(part)
    whole = face.rank == face.size and all(column == {k: ONE} for k, column in enumerate(face.columns))
    if live and not whole:
        yield f"on the face's vectors {', '.join(_column(face.columns[k], face.size) for k in live)}"
        yield f"it is [{', '.join(map(row_text, compressed.tolist()))}]"
    elif 0 < len(live) < face.size:
        yield f"on the rows {live}"
    for number, (pivot, weight, vector) in enumerate(weighted_squares(compressed), 1):
        place = live[pivot] if whole else pivot
        yield f"Schur complement {number}: pivot {weight} > 0 at {place}, multipliers {row_text(vector)}"
    yield "what is left is zero" if live else "it is zero on the face"


def row_text(entries: Sequence[Scalar]) -> str:
    return f"[{', '.join(map(str, entries))}]"


def _column(column: Column, size: int) -> str:
    if size > 12 and 4 * len(column) < size:
        return "{" + ", ".join(f"{i}: {entry}" for i, entry in sorted(column.items())) + "}"
    return row_text([column.get(i, ZERO) for i in range(size)])


def part_text(part: Part, size: int, is_matrix: bool) -> str:
    """One block: dense, or by its nonzero entries where it is large and they are few."""
    if not is_matrix:
        return _column({i: entry for (i, _), entry in part.items()}, size)
    if size > 6 and 4 * len(part) < size * size // 2:
        return "{" + ", ".join(f"{place}: {entry}" for place, entry in sorted(part.items())) + "}"
    rows = ([part.get((min(i, j), max(i, j)), ZERO) for j in range(size)] for i in range(size))
    return f"[{', '.join(map(row_text, rows))}]"
