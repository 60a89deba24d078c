"""Problems and proofs from JSON values. Every question of shape is settled here, before any check."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from typing import Any, get_args

from flint import fmpq, fmpq_poly

from exactfr._kernel import proof
from exactfr._kernel.arithmetic.elements import Element, Key
from exactfr._kernel.arithmetic.field import NumberField, Scalar
from exactfr._kernel.arithmetic.numbers import ZERO, NumberReader
from exactfr._kernel.cones import CONES, Block, Column
from exactfr._kernel.errors import InputError, located, prefixed
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits, collector_paused
from exactfr._kernel.program import OTHER, SIDES, Model, Program, SideName, Vector
from exactfr._kernel.proof import Chain, Claim, Proof, Step, Weighted
from exactfr._kernel.reading.json_values import (
    choice,
    each,
    fail,
    json_index,
    json_integer,
    json_list,
    json_object,
    keyed,
    shown,
    versioned,
)

VERSION = 1
PROBLEM, CERTIFICATE = "exactfr-problem", "exactfr-certificate"


@collector_paused()
def program_from_json(document: Any, limits: Limits = DEFAULT_LIMITS, path: str = "$") -> Program:
    data = versioned(document, path, PROBLEM, ("cone", "c", "A", "b"))
    cone = tuple(each(data["cone"], f"{path}.cone", lambda block, at: read_block(block, at, limits)))
    with located(f"{path}.cone"):
        check_cone(cone, limits)
    constraints = len(json_list(data["A"], f"{path}.A"))
    limits.enforce("constraints", constraints, f"{path}.A: the number of constraints")
    reader = ElementReader(cone, limits)
    if type(name := data.get("name", "")) is not str:
        fail(f"{path}.name", "expected a string")
    return Program(
        cone,
        reader.element(data["c"], f"{path}.c"),
        each(data["A"], f"{path}.A", reader.element),
        each(data["b"], f"{path}.b", reader.rational, constraints),
        _model(data["model"], f"{path}.model", reader) if "model" in data else None,
        # JSON can spell half of a surrogate pair, which no encoding can print.
        name.encode("utf-16", "surrogatepass").decode("utf-16", "replace") if "name" in data else None,
    )


@collector_paused()
def proof_from_json(document: Any, limits: Limits = DEFAULT_LIMITS) -> Proof:
    data = versioned(document, "$", CERTIFICATE, ("problem",))
    return proof_about(program_from_json(data["problem"], limits, "$.problem"), data, limits)


def proof_about(program: Program, data: dict[str, Any], limits: Limits = DEFAULT_LIMITS) -> Proof:
    """The rest of a certificate, once its problem has been read."""
    reader = _Sides(program, limits)
    if "field" in data:
        reader.field = _field(data["field"], "$.field", reader)
        reader.by_text.growth = reader.field.degree**2
    sides = {name: reader.side(data[name], f"$.{name}", name) for name in SIDES if name in data}
    if all(claim == Claim() for claim, _ in sides.values()):
        fail("$", "no claim is made")
    return Proof(program, sides, reader.field, data.get("notes"))


def checked_block(kind: str, size: int, limits: Limits) -> Block:
    if size < (least := 2 if kind == "rsoc" else 1):
        raise InputError(f"a {kind} block has size {least} or more, not {size}")
    limits.enforce("psd_order" if kind == "psd" else "total_size", size, f"a {kind} block of size {size}")
    return Block(kind, size)


def check_cone(cone: Sequence[Block], limits: Limits) -> None:
    limits.enforce("total_size", sum(size for _, size in cone), "the sum of the blocks' sizes")
    entries = sum(size * size for kind, size in cone if kind == "psd")
    limits.enforce("psd_entries", entries, "the number of entries in the psd blocks")


def read_block(value: Any, path: str, limits: Limits) -> Block:
    data = json_object(value, path, ("type", "size"), None)
    if isinstance(name := data["type"], str) and name.startswith(("exp", "pow")):
        fail(f"{path}.type", f"the cone {shown(name)} is unknown: there are no exponential or power cones")
    kind, size = choice(data["type"], f"{path}.type", CONES), json_integer(data["size"], f"{path}.size")
    with located(f"{path}.size"):
        return checked_block(kind, size, limits)


def _model(value: Any, path: str, reader: ElementReader) -> Model:
    data = json_object(value, path, ("side", "sign", "offset"), None)
    side, sign = choice(data["side"], f"{path}.side", SIDES), choice(data["sign"], f"{path}.sign", (1, -1))
    return Model(side, sign, reader.rational(data["offset"], f"{path}.offset"))


def _field(value: Any, path: str, reader: ElementReader) -> NumberField:
    data = json_object(value, path, ("polynomial", "interval"), None)
    polynomial = fmpq_poly(each(data["polynomial"], f"{path}.polynomial", reader.rational))
    reader.limits.enforce("field_degree", polynomial.degree(), f"{path}.polynomial: the degree")
    low, high = each(data["interval"], f"{path}.interval", reader.rational, 2)
    # About the bits of the Sturm chain, and of one of its members' values at an end.
    degree, ends = polynomial.degree(), max(low.height_bits(), high.height_bits())
    bits = degree * (degree * polynomial.numer().height_bits() + ends)
    reader.limits.enforce("field_bits", bits, f"{path}: the size of the field")
    try:
        return NumberField(polynomial, low, high)
    except ValueError as error:
        fail(path, str(error))


class ElementReader:
    """Reads numbers and the elements of one cone."""

    def __init__(self, cone: tuple[Block, ...], limits: Limits) -> None:
        self.cone, self.limits = cone, limits
        self.field: NumberField | None = None
        self.by_text = NumberReader(limits)
        self._nonzeros = 0

    def count(self, nonzeros: int, path: str) -> None:
        self._nonzeros += nonzeros
        self.limits.enforce("nonzeros", self._nonzeros, f"{path}: the number of nonzero entries")

    def rational(self, value: Any, path: str) -> fmpq:
        if type(value) is int:
            return fmpq(value)
        if not isinstance(value, str):
            fail(path, f"expected a rational number, not {shown(value)}")
        try:
            return self.by_text[value]
        except InputError as error:
            raise prefixed(path, error) from None

    def number(self, value: Any, path: str) -> Scalar:
        if not isinstance(value, dict):
            return self.rational(value, path)
        if self.field is None:
            fail(path, "expected a rational number, since no field is given")
        coefficients = each(json_object(value, path, ["alpha"], ())["alpha"], f"{path}.alpha", self.rational)
        self.limits.enforce("field_degree", len(coefficients) - 1, f"{path}.alpha: the degree")
        return self.field.number(coefficients)

    def numbers(self, value: Any, path: str, length: int) -> list[Scalar]:
        items = json_list(value, path, length)
        try:
            return list(map(self.by_text.__getitem__, items))
        except (InputError, TypeError):  # an item is no text, or its error needs a path
            return each(items, path, self.number)

    def element(self, value: Any, path: str) -> Element:
        element = self._sparse(value, path) if isinstance(value, dict) else self._dense(value, path)
        self.count(len(element), path)
        return element

    def _dense(self, value: Any, path: str) -> Element:
        element: Element = {}
        for k, (block, item) in enumerate(zip(self.cone, json_list(value, path, len(self.cone)))):
            at, size = f"{path}[{k}]", block.size
            if block.type != "psd":
                element |= {(k, i, i): q for i, q in enumerate(self.numbers(item, at, size)) if q}
                continue
            rows = [self.numbers(row, f"{at}[{i}]", size) for i, row in enumerate(json_list(item, at, size))]
            for i, (row, column) in enumerate(zip(rows, zip(*rows))):
                if tuple(row) != column:
                    j = next(j for j in range(size) if row[j] != column[j])
                    fail(f"{at}[{i}][{j}]", f"the matrix is not symmetric: this differs from [{j}][{i}]")
                element |= {(k, i, j): q for j, q in enumerate(row[i:], i) if q}
        return element

    def _sparse(self, value: Any, path: str) -> Element:
        element: Element = {}
        entries = json_list(json_object(value, path, ["sparse"], ())["sparse"], f"{path}.sparse")
        for position, entry in enumerate(entries):
            at = f"{path}.sparse[{position}]"
            key = self._key(entry, at)
            if key in element:
                fail(at, "this entry is given twice")
            element[key] = self.number(entry[-1], at)
        return {key: q for key, q in element.items() if q}

    def _key(self, entry: Any, path: str) -> Key:
        if not json_list(entry, path):
            fail(path, "expected a block, indices and a number")
        block = self.cone[k := json_index(entry[0], path, len(self.cone))]
        json_list(entry, path, 4 if block.type == "psd" else 3)
        i, j = json_index(entry[1], path, block.size), json_index(entry[-2], path, block.size)
        return (k, i, j) if i <= j else (k, j, i)


class _Sides(ElementReader):
    """Reads claims and witnesses."""

    def __init__(self, program: Program, limits: Limits) -> None:
        super().__init__(program.cone, limits)
        self.constraints = len(program.b)

    def side(self, value: Any, path: str, name: SideName) -> proof.SideProof:
        data = json_object(value, path, ("claim", "witness"), None)
        return proof.SideProof(
            self._claim(data["claim"], f"{path}.claim"),
            self._witness(data["witness"], f"{path}.witness", name),
        )

    def _claim(self, value: Any, path: str) -> Claim:
        readers: dict[str, Callable[[Any, str], Any]] = {
            "status": lambda item, at: choice(item, at, get_args(proof.Status)),
            "bounds": self._bounds,
            "value": self.number,
            "unbounded": lambda item, at: choice(item, at, [True]),
            "attained": lambda item, at: choice(item, at, [True, False]),
            "face": lambda item, at: each(item, at, json_integer, len(self.cone)),
            "singularity_degree": json_integer,
        }
        return Claim(**keyed(value, path, readers))

    def _bounds(self, value: Any, path: str) -> tuple[fmpq | None, fmpq | None]:
        low, high = each(value, path, lambda end, at: None if end is None else self.rational(end, at), 2)
        if low is None and high is None:
            fail(path, "at least one end must be given")
        return low, high

    def _witness(self, value: Any, path: str, name: SideName) -> proof.Witness:
        own, other = self._vector(name), self._vector(OTHER[name])

        def unattained(item: Any, at: str) -> proof.Unattained:
            chain = self._chain(item, at, self._weighted(other), ("steps", "farkas"))
            return proof.Unattained(chain, self._weighted(other)(item["farkas"], f"{at}.farkas"))

        def maximal(item: Any, at: str) -> Chain[Weighted]:
            return self._chain(item, at, self._weighted(own))

        def sample(item: Any, at: str) -> proof.Sample:
            data = json_object(item, at, ("epsilon", "point"), ())
            self.count(sum(size for _, size in self.cone), at)  # its test may fill every diagonal
            return proof.Sample(
                self.number(data["epsilon"], f"{at}.epsilon"), own(data["point"], f"{at}.point")
            )

        readers: dict[str, Callable[[Any, str], Any]] = {
            "reduction": lambda item, at: self._chain(item, at, other),
            "farkas": other,
            "bound": other,
            "point": own,
            "solution": own,
            "recession": lambda item, at: self._chain(item, at, own),
            "limit": own,
            "ray": own,
            "unattained": unattained,
            "maximal": lambda item, at: each(item, at, maximal),
            "samples": lambda item, at: each(item, at, sample),
        }
        return proof.Witness(**keyed(value, path, readers))

    def _vector(self, name: SideName) -> Callable[[Any, str], Vector]:
        return self.element if name == "primal" else lambda item, at: self.numbers(item, at, self.constraints)

    def _weighted(self, vector: Callable[[Any, str], Vector]) -> Callable[[Any, str], Weighted]:
        def read(item: Any, at: str) -> Weighted:
            data = json_object(item, at, ("weight", "vector"), ())
            weight = self.number(data["weight"], f"{at}.weight")
            return Weighted(weight, vector(data["vector"], f"{at}.vector"))

        return read

    def _chain(
        self, value: Any, path: str, step: Callable[[Any, str], Step], required: Collection[str] = ("steps",)
    ) -> Chain[Step]:
        data = json_object(value, path, required, ["basis"])
        steps = each(data["steps"], f"{path}.steps", step)
        try:
            return Chain(steps, dict(each(data.get("basis", []), path, self._staircase)))
        except InputError:
            return Chain(steps)  # a hint never changes a verdict, and other writers shape it differently

    def _staircase(self, value: Any, path: str) -> tuple[int, proof.Staircase]:
        data = json_object(value, path, ("block", "ranks", "columns"), None)
        size = self.cone[block := json_index(data["block"], path, len(self.cone))].size

        def column(item: Any, at: str) -> Column:
            pairs = (json_list(pair, at, 2) for pair in json_list(item, at))
            entries = {json_index(i, at, size): self.number(q, at) for i, q in pairs}
            return {i: q for i, q in entries.items() if q != ZERO}

        columns = each(data["columns"], path, column, size)
        return block, proof.Staircase(columns, each(data["ranks"], path, json_integer))
