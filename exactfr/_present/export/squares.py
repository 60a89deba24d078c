"""Arguments as JSON, for proof assistants that have ring arithmetic and signs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactfr._algebra.faces import basis_of
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import element_to_json, program_to_json, vector_to_json
from exactfr._kernel.cones import Column
from exactfr._kernel.program import Program
from exactfr._present.export.argument import CHAINS, RECEDING, Argument, ArgumentStep, Conclusion, Inference
from exactfr._present.export.identities import SquaresIdentity, SquareTerm, coordinates


def squares_file(program: Program, arguments: Sequence[Argument], omitted: Sequence[str]) -> str:
    head = {"format": "exactfr-squares", "version": 1, "problem": program_to_json(program)}
    sides = {argument.side.name: _side(argument) for argument in arguments}
    restated = [_statement(each) for argument in arguments for each in argument.in_model()]
    model = {"model": restated} if restated else {}
    return format_json({**head, **model, **sides, "omitted": list(omitted)})


def _side(argument: Argument) -> dict[str, Any]:
    witnesses: dict[str, Any] = {}
    if argument.anchor is not None and "point" not in argument.witnesses:
        centre = element_to_json(argument.side.cone.interior(), argument.side.blocks)
        witnesses["centre"] = {"image": centre, **_identity(argument.anchor)}
    for key, steps in argument.witnesses.items():
        written = [_step(argument, key, step) for step in steps]
        witnesses[key] = written if key in CHAINS else written[0]
    return {"theorems": list(map(_theorem, argument.conclusions)), "witness": witnesses}


def _statement(conclusion: Conclusion) -> dict[str, str]:
    value = {} if conclusion.value is None else {"value": str(conclusion.value)}
    return {"statement": conclusion.statement, **value}


def _theorem(conclusion: Conclusion) -> dict[str, Any]:
    return {**_statement(conclusion), "by": list(map(_inference, conclusion.inferences))}


def _inference(inference: Inference) -> dict[str, str]:
    return {key: str(item) for key, item in inference._asdict().items() if item is not None}


def _step(argument: Argument, key: str, step: ArgumentStep) -> dict[str, Any]:
    blocks = argument.side.blocks
    document = {
        "weight": str(step.weight),
        "vector": vector_to_json(step.vector, blocks),
        "cost": str(argument.side_of(key).cost(step.vector)),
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
        "margin": str(identity.margin),
        "exposing": list(map(_square, identity.exposing)),
        "remaining": list(map(_square, identity.remaining)),
        "crossing": [
            {"block": block, "exposed": exposed, "factor": _column(factor)}
            for block, exposed, factor in identity.crossing
        ],
    }


def _square(square: SquareTerm) -> dict[str, Any]:
    return {"block": square.block, "weight": str(square.weight), "factor": _column(square.factor)}


def _column(column: Column) -> list[list[int | str]]:
    return [[i, str(q)] for i, q in sorted(column.items())]
