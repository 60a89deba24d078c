"""Problems and proofs from JSON values. Every question of shape is settled here, before any check."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq_poly

from exactfr._kernel.arithmetic.field import NumberField, Scalar
from exactfr._kernel.check_budget import metered
from exactfr._kernel.cones import CONES, Block
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits, collector_paused
from exactfr._kernel.program import SIDES, ModelSide, Program
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.reading.element_reader import ElementReader
from exactfr._kernel.reading.json_values import (
    choice,
    each,
    fail,
    json_integer,
    json_list,
    json_object,
    shown,
    versioned,
)
from exactfr._kernel.reading.side_reader import SideReader

__all__ = [
    "CERTIFICATE",
    "NEWEST_VERSION",
    "PROBLEM",
    "VERSION",
    "ElementReader",
    "check_cone",
    "checked_block",
    "program_from_json",
    "proof_about",
    "proof_from_json",
    "read_block",
    "read_field",
]

VERSION = 1  # it is written wherever it serves, since more checkers read it
NEWEST_VERSION = 2
PROBLEM = "exactfr-problem"
CERTIFICATE = "exactfr-certificate"


@collector_paused()
def program_from_json(document: Any, limits: Limits = DEFAULT_LIMITS, path: str = "$") -> Program:
    """A problem with its data in one field, symmetric matrices, and every index inside its cone."""
    program, _ = _problem(document, limits, path)
    return program


@collector_paused()
def proof_from_json(document: Any, limits: Limits = DEFAULT_LIMITS) -> Proof:
    """A certificate of the shape that `check` relies on."""
    data = versioned(document, "$", CERTIFICATE, ("problem",), NEWEST_VERSION)
    program, own_field = _problem(data["problem"], limits, "$.problem")
    if data["version"] < data["problem"]["version"]:
        fail("$.version", "a certificate's version must be at least its problem's")
    return proof_about(program, own_field, data, limits)


def proof_about(
    program: Program, own_field: NumberField | None, data: dict[str, Any], limits: Limits
) -> Proof:
    """The rest of a certificate, once its version, its problem and the problem's field have been read."""
    reader = SideReader(program, limits, data["version"])
    field = read_field(data["field"], "$.field", reader) if "field" in data else own_field
    if field is not None:
        reader.use_field(field)
    embedding = None
    if "embedding" in data:
        embedding = _embedding(data["embedding"], "$.embedding", own_field, reader)
    elif "field" in data and own_field is not None:
        fail("$", "the key 'embedding' is missing: the certificate and its problem each have a field")
    sides = {name: reader.side(data[name], f"$.{name}", name) for name in SIDES if name in data}
    if all(claim == Claim() for claim, _ in sides.values()):
        fail("$", "no claim is made")
    return Proof(program, sides, field, data.get("notes"), embedding)


def _problem(document: Any, limits: Limits, path: str) -> tuple[Program, NumberField | None]:
    """With the field that it names, though its data may make no use of that."""
    data = versioned(document, path, PROBLEM, ("cone", "c", "A", "b"), NEWEST_VERSION)
    cone = tuple(each(data["cone"], f"{path}.cone", lambda block, at: read_block(block, at, limits)))
    with located(f"{path}.cone"):
        check_cone(cone, limits)
    constraints = len(json_list(data["A"], f"{path}.A"))
    limits.enforce("constraints", constraints, f"{path}.A: the number of constraints")
    reader = ElementReader(cone, limits)
    if "field" in data:
        if data["version"] < 2:
            fail(f"{path}.field", "a problem with a field needs version 2")
        reader.use_field(read_field(data["field"], f"{path}.field", reader))
    name = _name(data["name"], f"{path}.name") if "name" in data else None
    c = reader.element(data["c"], f"{path}.c")
    members = each(data["A"], f"{path}.A", reader.element)
    b = each(data["b"], f"{path}.b", reader.number, constraints)
    model = _model(data["model"], f"{path}.model", reader) if "model" in data else None
    return Program(cone, c, members, b, model, name), reader.field


def _embedding(value: Any, path: str, own_field: NumberField | None, reader: ElementReader) -> Scalar:
    """A number of the reader's field, once it is proved to be the problem's α."""
    if own_field is None:
        fail(path, "the problem has no field to embed")
    image = reader.number(value, path)
    with metered(reader.limits.work, iter(())), located(path):
        is_root = own_field.is_generator(image)
    if not is_root:
        fail(path, "this is not the root that the problem's field fixes")
    return image


def checked_block(kind: str, size: int, limits: Limits) -> Block:
    least = 2 if kind == "rsoc" else 1
    if size < least:
        raise InputError(f"a {kind} block has size {least} or more, not {size}")
    limits.enforce("psd_order" if kind == "psd" else "total_size", size, f"a {kind} block of size {size}")
    return Block(kind, size)


def check_cone(cone: Sequence[Block], limits: Limits) -> None:
    limits.enforce("total_size", sum(size for _, size in cone), "the sum of the blocks' sizes")
    entries = sum(size * size for kind, size in cone if kind == "psd")
    limits.enforce("psd_entries", entries, "the number of entries in the psd blocks")


def read_block(value: Any, path: str, limits: Limits) -> Block:
    data = json_object(value, path, ("type", "size"), None)
    name = data["type"]
    if isinstance(name, str) and name.startswith(("exp", "pow")):
        fail(f"{path}.type", f"the cone {shown(name)} is unknown: there are no exponential or power cones")
    kind = choice(name, f"{path}.type", CONES)
    size = json_integer(data["size"], f"{path}.size")
    with located(f"{path}.size"):
        return checked_block(kind, size, limits)


def _name(value: Any, path: str) -> str:
    if type(value) is not str:
        fail(path, "expected a string")
    # JSON can spell half of a surrogate pair, which no encoding can print.
    return value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _model(value: Any, path: str, reader: ElementReader) -> ModelSide:
    data = json_object(value, path, ("side", "sign", "offset"), None)
    side = choice(data["side"], f"{path}.side", SIDES)
    sign = choice(data["sign"], f"{path}.sign", (1, -1))
    offset = reader.number(data["offset"], f"{path}.offset")
    return ModelSide(side, sign, offset)


def read_field(value: Any, path: str, reader: ElementReader) -> NumberField:
    data = json_object(value, path, ("polynomial", "interval"), None)
    coefficients = each(data["polynomial"], f"{path}.polynomial", reader.rational)
    # The degree comes first: the polynomial's common denominator is as long as all the coefficients.
    degree = max((power for power, q in enumerate(coefficients) if q), default=0)
    reader.limits.enforce("field_degree", degree, f"{path}.polynomial: the degree")
    polynomial = fmpq_poly(coefficients[: degree + 1])
    low, high = each(data["interval"], f"{path}.interval", reader.rational, 2)
    # About the bits of the Sturm chain, and of one of its members' values at an end.
    ends = max(low.height_bits(), high.height_bits())
    bits = degree * (degree * polynomial.numer().height_bits() + ends)
    reader.limits.enforce("field_bits", bits, f"{path}: the size of the field")
    try:
        return NumberField(polynomial, low, high)
    except ValueError as error:
        fail(path, str(error))
