"""Problems and proofs from JSON values. Every question of shape is settled here, before any check."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from flint import fmpq_poly

from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.cones import CONES, Block
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits, collector_paused
from exactfr._kernel.program import SIDES, Model, Program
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
    "PROBLEM",
    "VERSION",
    "ElementReader",
    "check_cone",
    "checked_block",
    "program_from_json",
    "proof_about",
    "proof_from_json",
    "read_block",
]

VERSION = 1
PROBLEM = "exactfr-problem"
CERTIFICATE = "exactfr-certificate"


@collector_paused()
def program_from_json(document: Any, limits: Limits = DEFAULT_LIMITS, path: str = "$") -> Program:
    """A problem with rational data, symmetric matrices, and every index inside its cone."""
    data = versioned(document, path, PROBLEM, ("cone", "c", "A", "b"))
    cone = tuple(each(data["cone"], f"{path}.cone", lambda block, at: read_block(block, at, limits)))
    with located(f"{path}.cone"):
        check_cone(cone, limits)
    constraints = len(json_list(data["A"], f"{path}.A"))
    limits.enforce("constraints", constraints, f"{path}.A: the number of constraints")
    reader = ElementReader(cone, limits)
    name = _name(data["name"], f"{path}.name") if "name" in data else None
    c = reader.element(data["c"], f"{path}.c")
    members = each(data["A"], f"{path}.A", reader.element)
    b = each(data["b"], f"{path}.b", reader.rational, constraints)
    model = _model(data["model"], f"{path}.model", reader) if "model" in data else None
    return Program(cone, c, members, b, model, name)


@collector_paused()
def proof_from_json(document: Any, limits: Limits = DEFAULT_LIMITS) -> Proof:
    """A certificate of the shape that `check` relies on."""
    data = versioned(document, "$", CERTIFICATE, ("problem",))
    program = program_from_json(data["problem"], limits, "$.problem")
    return proof_about(program, data, limits)


def proof_about(program: Program, data: dict[str, Any], limits: Limits = DEFAULT_LIMITS) -> Proof:
    """The rest of a certificate, once its problem has been read."""
    reader = SideReader(program, limits)
    if "field" in data:
        reader.field = _field(data["field"], "$.field", reader)
        reader.by_text.growth = reader.field.degree**2
    sides = {name: reader.side(data[name], f"$.{name}", name) for name in SIDES if name in data}
    if all(claim == Claim() for claim, _ in sides.values()):
        fail("$", "no claim is made")
    return Proof(program, sides, reader.field, data.get("notes"))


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


def _model(value: Any, path: str, reader: ElementReader) -> Model:
    data = json_object(value, path, ("side", "sign", "offset"), None)
    side = choice(data["side"], f"{path}.side", SIDES)
    sign = choice(data["sign"], f"{path}.sign", (1, -1))
    offset = reader.rational(data["offset"], f"{path}.offset")
    return Model(side, sign, offset)


def _field(value: Any, path: str, reader: ElementReader) -> NumberField:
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
