"""From witnesses to a checked result."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

from flint import fmpq

from exactfr._algebra.common_field import CommonField, fields_in, mapped
from exactfr._algebra.faces import basis_of
from exactfr._algebra.lattice import made_primitive
from exactfr._formats.json_write import proof_body_to_json, version_of
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import Column, OutsideError
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import Program, Side, SideName, Vector
from exactfr._kernel.proof import Chain, Proof, SideProof, Staircase, Step, Weighted, Witness
from exactfr._kernel.reading.documents import proof_about
from exactfr._kernel.rules import Checked, check


def certify(
    program: Program,
    sides: Mapping[SideName, SideProof],
    notes: object = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Checked:
    """Add the field, the embedding and every `basis`, and check the proof as a reader will get it.

    The program is as it was posed. The numbers of `sides` may lie in any fields.
    """
    common = CommonField([program.field, *dict.fromkeys(fields_in(dict(sides)))])
    embedding = common.images[program.field] if program.field and program.field != common.field else None
    embedded = common.program(program)
    if len(common.images) > 1:
        sides = mapped(dict(sides), common.number)
    hinted, held_out = {}, {}
    for name, (claim, witness) in sides.items():
        # Writing and reading a large point costs more than checking it, so its shape is tested as it stands.
        keys = ["point", "solution"] if name == "primal" else ["bound"]
        held_out[name] = {key: x.copy() for key in keys if _is_element(x := getattr(witness, key), program)}
        rest = replace(witness, **dict.fromkeys(held_out[name]))  # type: ignore[arg-type]
        hinted[name] = SideProof(claim, with_bases(embedded.side(name), rest))
    draft = Proof(program, hinted, common.field, notes, embedding)
    proof = proof_about(
        program, program.field, {"version": version_of(draft)} | proof_body_to_json(draft), limits
    )
    whole = {
        name: SideProof(claim, replace(witness, **held_out[name]))
        for name, (claim, witness) in proof.sides.items()
    }
    return check(replace(proof, sides=whole), limits)


def _is_element(x: object, program: Program) -> bool:
    """Whether a reader would give this back as it is: rational, with no zero and no entry out of place."""
    sizes = {k: block.size for k, block in enumerate(program.cone)}
    matrices = {k for k, block in enumerate(program.cone) if block.type == "psd"}
    return (
        isinstance(x, dict)
        and set(map(type, x.values())) == {fmpq}
        and all(x.values())
        and all(0 <= i <= j < sizes.get(k, 0) and (i == j or k in matrices) for k, i, j in x)
    )


def with_bases(own: Side, witness: Witness) -> Witness:
    """The witness with a staircase basis on each chain that lacks one.

    The steps of `unattained` go on from the last face of `reduction`, whose basis serves them too.
    """
    later = witness.unattained.chain.steps if witness.unattained else ()
    return replace(
        witness,
        reduction=_hinted(witness.reduction, own.other, later),
        recession=_hinted(witness.recession, own),
        maximal=None if witness.maximal is None else [_hinted(chain, own) for chain in witness.maximal],
    )


def _hinted(chain: Chain[Step], side: Side, later: Sequence[Weighted] = ()) -> Chain[Step]:
    """`side` is that of the steps; they cut the opposite cone."""
    if (chain.basis and not later) or (not chain.steps and len(later) < 2):  # one step cannot compound
        return chain
    steps: list[Vector | Weighted] = [*chain.steps, *later]
    weighted = (step if isinstance(step, Weighted) else Weighted(ZERO, step) for step in steps)
    with suppress(OutsideError):  # the checker will say what is wrong, and where
        found = staircases(side.other, (side.image(vector, weight) for weight, vector in weighted))
        return Chain(chain.steps, {k: staircase for k, staircase in found.items() if staircase.ranks})
    return chain


def staircases(side: Side, images: Iterable[Element]) -> dict[int, Staircase]:
    """For each psd block of the side's cone, a basis whose trailing columns span each face in turn.

    Its ranks are those of the images that cut the block.
    """
    face = side.cone
    columns: dict[int, list[Column]] = {k: [] for k, block in enumerate(side.blocks) if block.type == "psd"}
    ranks: dict[int, list[int]] = {k: [] for k in columns}
    for image in images:
        before, face = face, face.cut(image)
        for k in columns.keys() & {block for block, _, _ in image}:
            layer = _extension(basis_of(face.blocks[k]), basis_of(before.blocks[k]))
            columns[k] += layer
            if layer:
                ranks[k].append(len(layer))
    return {
        k: Staircase(list(map(made_primitive, (*columns[k], *basis_of(face.blocks[k])))), ranks[k])
        for k in columns
    }


def _extension(smaller: Sequence[Column], larger: Sequence[Column]) -> list[Column]:
    """Members of `larger` that complete `smaller`. Both are in echelon form, so pivots tell."""
    pivots = set(map(min, smaller))
    return [column for column in larger if min(column) not in pivots]
