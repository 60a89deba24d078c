"""Problems and proofs as JSON values."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from exactfr._formats.tokens import dense_size
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.field import FieldNumber, NumberField, Scalar
from exactfr._kernel.cones import Block
from exactfr._kernel.limits import collector_paused
from exactfr._kernel.program import SIDES, Program, Vector
from exactfr._kernel.proof import Chain, Claim, Proof, Step, Weighted, Witness
from exactfr._kernel.reading.documents import CERTIFICATE, NEWEST_VERSION, PROBLEM, VERSION


def number_to_json(number: Scalar) -> Any:
    if isinstance(number, FieldNumber):
        return {"alpha": [str(q) for q in number.polynomial.coeffs()]}
    return str(number)


def field_to_json(field: NumberField) -> dict[str, Any]:
    return {
        "polynomial": list(map(str, field.polynomial.coeffs())),
        "interval": list(map(str, field.interval)),
    }


def element_to_json(element: Element, cone: Sequence[Block]) -> Any:
    """Dense where a good part of the entries are nonzero, and sparse otherwise."""
    return _elements([element], cone)[0]


@collector_paused()
def _elements(elements: Sequence[Element], cone: Sequence[Block]) -> list[Any]:
    size, is_psd = dense_size(cone), [kind == "psd" for kind, _ in cone]
    # A reader makes one object for each distinct number, and a rational is slow to hash and to print.
    distinct = {id(q): q for element in elements for q in element.values()}
    texts = {key: number_to_json(q) for key, q in distinct.items()}

    def sparse(element: Element) -> Any:
        entries = [
            [k, i, j, texts[id(q)]] if is_psd[k] else [k, i, texts[id(q)]]
            for (k, i, j), q in sorted(element.items())
        ]
        return {"sparse": entries}

    def dense(element: Element) -> Any:
        blocks: list[Any] = [[["0"] * n for _ in range(n)] if t == "psd" else ["0"] * n for t, n in cone]
        for (k, i, j), q in element.items():
            if is_psd[k]:
                blocks[k][i][j] = blocks[k][j][i] = texts[id(q)]
            else:
                blocks[k][i] = texts[id(q)]
        return blocks

    return [sparse(element) if 6 * len(element) < size else dense(element) for element in elements]


def vector_to_json(vector: Vector, cone: Sequence[Block]) -> Any:
    return element_to_json(vector, cone) if isinstance(vector, dict) else list(map(number_to_json, vector))


def program_to_json(program: Program) -> dict[str, Any]:
    document: dict[str, Any] = {"format": PROBLEM, "version": NEWEST_VERSION if program.field else VERSION}
    if program.name is not None:
        document["name"] = program.name
    if program.field:
        document["field"] = field_to_json(program.field)
    document["cone"] = [block._asdict() for block in program.cone]
    document["c"], *document["A"] = _elements([program.c, *program.A], program.cone)
    document["b"] = list(map(number_to_json, program.b))
    if model := program.model:
        document["model"] = {"side": model.side, "sign": model.sign, "offset": number_to_json(model.offset)}
    return document


def proof_to_json(proof: Proof) -> dict[str, Any]:
    head = {"format": CERTIFICATE, "version": version_of(proof), "problem": program_to_json(proof.program)}
    return head | proof_body_to_json(proof)


def version_of(proof: Proof) -> int:
    """The first version of the format that can hold the certificate."""
    has_far = any(witness.far is not None for _, witness in proof.sides.values())
    ends = [end for claim, _ in proof.sides.values() for end in claim.bounds or ()]
    return NEWEST_VERSION if proof.program.field or has_far or FieldNumber in map(type, ends) else VERSION


def proof_body_to_json(proof: Proof) -> dict[str, Any]:
    """A certificate without its heading and its problem."""
    document: dict[str, Any] = {}
    if proof.field and not proof.program.field:
        document["field"] = field_to_json(proof.field)
    elif proof.field and proof.embedding is not None:
        document["field"] = field_to_json(proof.field)
        document["embedding"] = number_to_json(proof.embedding)
    for name in SIDES:
        if name in proof.sides:
            claim, witness = proof.sides[name]
            document[name] = {"claim": claim_to_json(claim), "witness": _witness(witness, proof.program.cone)}
    if proof.notes is not None:
        document["notes"] = proof.notes
    return document


def claim_to_json(claim: Claim) -> dict[str, Any]:
    document = {key: value for key, value in vars(claim).items() if value is not None}
    if claim.bounds is not None:
        document["bounds"] = [None if end is None else number_to_json(end) for end in claim.bounds]
    if claim.value is not None:
        document["value"] = number_to_json(claim.value)
    for key in document.keys() & {"no_point_below", "no_optimum_below"}:
        document[key] = str(document[key])
    if claim.face is not None:
        document["face"] = list(claim.face)
    return document


def _witness(witness: Witness, cone: Sequence[Block]) -> dict[str, Any]:
    document: dict[str, Any] = {}
    for key, item in vars(witness).items():
        if isinstance(item, Chain):
            if item.steps or item.basis:
                document[key] = _chain(item, cone)
        elif isinstance(item, Weighted):
            document[key] = _step(item, cone)
        elif item is not None and key not in ("unattained", "maximal", "samples"):
            document[key] = vector_to_json(item, cone)
    if witness.unattained is not None:
        chain, farkas = witness.unattained
        # The format gives `unattained` just these keys, and a strict checker may refuse a `basis` here.
        steps = [_step(step, cone) for step in chain.steps]
        document["unattained"] = {"steps": steps, "farkas": _step(farkas, cone)}
    if witness.maximal is not None:
        document["maximal"] = [_chain(chain, cone) for chain in witness.maximal]
    if witness.samples:
        document["samples"] = [
            {"epsilon": number_to_json(epsilon), "point": vector_to_json(point, cone)}
            for epsilon, point in witness.samples
        ]
    return document


def _step(step: Vector | Weighted, cone: Sequence[Block]) -> Any:
    if isinstance(step, Weighted):
        return {"weight": number_to_json(step.weight), "vector": vector_to_json(step.vector, cone)}
    return vector_to_json(step, cone)


def _chain(chain: Chain[Step], cone: Sequence[Block]) -> dict[str, Any]:
    basis = [
        {
            "block": block,
            "ranks": list(ranks),
            "columns": [[[i, number_to_json(q)] for i, q in sorted(column.items())] for column in columns],
        }
        for block, (columns, ranks) in sorted(chain.basis.items())
    ]
    return {"steps": [_step(step, cone) for step in chain.steps], "basis": basis}
