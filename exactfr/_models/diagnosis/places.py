"""Parts of a model's conic program: which a proof uses, which hold strictly, and some of them alone."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from exactfr._kernel.arithmetic.elements import Element, join
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Face
from exactfr._kernel.program import Program, as_element
from exactfr._kernel.proof import Witness
from exactfr._kernel.rules import Checked
from exactfr._models.builder import Place
from exactfr._models.model_record import Constraint, ModelRecord


def inside(cone: Sequence[Block], places: Iterable[Place]) -> Element:
    """A face spans this exactly if its inner points hold strictly in these places, equations aside."""
    found: Element = {}
    for block, row in places:
        if row is None:
            found |= join([(block, Face.whole([cone[block]]).blocks[0].interior())])
        elif cone[block].type == "nonneg":
            found[block, row, row] = ONE
    return found


def spans(face: Face, element: Element) -> bool:
    return face.block_outside_span(element) is None


def is_refuted(checked: Checked, strict: Element) -> bool:
    """Whether the proof leaves no feasible point whose face spans `strict`."""
    if "dual" not in checked.proof.sides:
        return False
    has_farkas = checked.proof.sides["dual"].witness.farkas is not None
    return has_farkas or not spans(checked.facts["dual"].reduction[-1], strict)


def used_by(witness: Witness, cone: Sequence[Block]) -> set[Place]:
    """Without the other places, the reduction and the Farkas ray still prove what they do."""
    rays = [*witness.reduction.steps, *([] if witness.farkas is None else [witness.farkas])]
    return {_place(cone, block, i) for ray in rays for block, i, _ in as_element(ray)}


def never_strict(record: ModelRecord, checked: Checked) -> dict[Constraint, set[Place]] | None:
    """Each with the places that are to blame. Declarations are included.

    An inner point of the minimal face is strict wherever any feasible point is.
    """
    if "dual" not in checked.proof.sides or checked.proof.sides["dual"].claim.face is None:
        return None
    face, cone = checked.facts["dual"].reduction[-1], checked.proof.program.cone
    tight = {
        c: {place for place in c.own if not spans(face, inside(cone, [place]))} for c in record.constraints
    }
    return {constraint: places for constraint, places in tight.items() if places}


def part_of(program: Program, places: Collection[Place]) -> tuple[Program, dict[Place, Place]]:
    """The feasibility problem of these places alone, and where each stands in it."""
    cone, moves = list[Block](), dict[Place, Place]()
    for block, run in groupby(sorted(places), lambda place: place.block):
        rows = list(run)
        is_whole = rows[0].row is None
        moves |= {place: Place(len(cone), None if is_whole else k) for k, place in enumerate(rows)}
        cone.append(program.cone[block] if is_whole else Block(program.cone[block].type, len(rows)))

    def kept(element: Element) -> Element:
        found = {}
        for (block, i, j), q in element.items():
            if new := moves.get(_place(program.cone, block, i)):
                found[(new.block, i, j) if new.row is None else (new.block, new.row, new.row)] = q
        return found

    members = list(filter(None, map(kept, program.A)))
    return Program(tuple(cone or [Block("free", 1)]), kept(program.c), members, [ZERO] * len(members)), moves


def _place(cone: Sequence[Block], block: int, row: int) -> Place:
    return Place(block, row if cone[block].type in ("nonneg", "free") else None)
