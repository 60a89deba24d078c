"""Arguments as JSON, for proof assistants that have ring arithmetic and signs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactfr._algebra.faces import basis_of
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import (
    element_to_json,
    field_to_json,
    number_to_json,
    program_to_json,
    vector_to_json,
)
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Column
from exactfr._kernel.proof import Proof
from exactfr._present.export.argument import (
    CHAINS,
    RECEDING,
    Argument,
    ArgumentStep,
    Conclusion,
    Inference,
    field_needed,
)
from exactfr._present.export.balls import narrow_interval
from exactfr._present.export.identities import SquaresIdentity, SquareTerm, coordinates


def squares_file(proof: Proof, arguments: Sequence[Argument], omitted: Sequence[str]) -> str:
    field = _field(proof, arguments)
    version = 2 if field or any("far" in argument.witnesses for argument in arguments) else 1
    head = {
        "format": "exactfr-squares",
        "version": version,
        "problem": program_to_json(proof.program),
        **field,
    }
    sides = {argument.side.name: _side(argument) for argument in arguments}
    restated = [_statement(each) for argument in arguments for each in argument.in_model()]
    model = {"model": restated} if restated else {}
    return format_json({**head, **model, **sides, "omitted": list(omitted)})


def _field(proof: Proof, arguments: Sequence[Argument]) -> dict[str, Any]:
    """Its interval is so narrow that interval arithmetic on it decides every sign that a reader needs."""
    if (field := field_needed(proof, arguments)) is None:
        return {}
    signed = [number for argument in arguments for number in argument.signed()]
    alpha = field.number([ZERO, ONE])
    embedding = {}
    if (own := proof.program.field) is not None:
        image = alpha if proof.embedding is None else proof.embedding
        signed += [image - end for end in own.interval]
        embedding = {"embedding": number_to_json(image)}
    interval = narrow_interval(field, signed)
    return {"field": field_to_json(field) | {"interval": list(map(str, interval))}, **embedding}


def _side(argument: Argument) -> dict[str, Any]:
    witnesses: dict[str, Any] = {}
    if argument.anchor is not None and "point" not in argument.witnesses:
        centre = element_to_json(argument.side.cone.interior(), argument.side.blocks)
        witnesses["centre"] = {"image": centre, **_identity(argument.anchor)}
    for key, steps in argument.witnesses.items():
        written = [_step(argument, key, step) for step in steps]
        witnesses[key] = written if key in CHAINS else written[0]
    return {"theorems": list(map(_theorem, argument.conclusions)), "witness": witnesses}


def _given(**numbers: Scalar | None) -> dict[str, Any]:
    return {key: number_to_json(number) for key, number in numbers.items() if number is not None}


def _statement(conclusion: Conclusion) -> dict[str, Any]:
    return {"statement": conclusion.statement, **_given(value=conclusion.value, size=conclusion.size)}


def _theorem(conclusion: Conclusion) -> dict[str, Any]:
    return {**_statement(conclusion), "by": list(map(_inference, conclusion.inferences))}


def _inference(inference: Inference) -> dict[str, Any]:
    at = {"at": inference.at} if inference.at else {}
    return {"rule": inference.rule, **_given(value=inference.value, size=inference.size), **at}


def _step(argument: Argument, key: str, step: ArgumentStep) -> dict[str, Any]:
    blocks = argument.side.blocks
    document = {
        "weight": number_to_json(step.weight),
        "vector": vector_to_json(step.vector, blocks),
        "cost": number_to_json(argument.side_of(key).cost(step.vector)),
        "image": element_to_json(step.image, blocks),
        **_identity(step.identity),
        "face": [list(map(_column, basis_of(block))) for block in step.face.blocks],
    }
    if argument.anchor is not None and key in RECEDING:
        mixtures = coordinates(step.identity.crossing, argument.anchor.exposing)
        for term, mixture in zip(document["crossing"], mixtures):
            term["combination"] = _column(mixture)
    return document


def _identity(identity: SquaresIdentity) -> dict[str, Any]:
    return {
        "margin": number_to_json(identity.margin),
        "exposing": list(map(_square, identity.exposing)),
        "remaining": list(map(_square, identity.remaining)),
        "crossing": [
            {"block": block, "exposed": exposed, "factor": _column(factor)}
            for block, exposed, factor in identity.crossing
        ],
    }


def _square(square: SquareTerm) -> dict[str, Any]:
    return {"block": square.block, "weight": number_to_json(square.weight), "factor": _column(square.factor)}


def _column(column: Column) -> list[list[Any]]:
    return [[i, number_to_json(q)] for i, q in sorted(column.items())]
