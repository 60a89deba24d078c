"""The map from a reduced problem's variables to the original's, and its file."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, final

from flint import fmpq

from exactfr._algebra.common_field import fields_in, together
from exactfr._algebra.congruence import Congruence
from exactfr._api.convert import document_of, from_vector, to_element, to_list
from exactfr._api.problem import Frozen, Path
from exactfr._formats.json_faults import parse_json
from exactfr._formats.json_write import field_to_json, number_to_json
from exactfr._formats.opening import display_name, read_bytes
from exactfr._kernel.arithmetic.elements import Element, combine, join, parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, Column
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import SIDES, SideName
from exactfr._kernel.reading.documents import ElementReader, read_block, read_field
from exactfr._kernel.reading.file_bytes import decode
from exactfr._kernel.reading.json_values import (
    choice,
    each,
    fail,
    json_index,
    json_integer,
    json_list,
    json_object,
    versioned,
)

_FORMAT = "exactfr-map"
_VERSION_WITH_FIELD = 2


class BlockBasis(NamedTuple):
    """A reduced block X stands for V X Vᵀ, or V X, in block `into` of the original."""

    into: int
    columns: Sequence[Column]


@dataclass(frozen=True)
class PrimalMap:
    cone: tuple[Block, ...]  # the original's
    bases: Sequence[BlockBasis]  # one for each reduced block
    scale: fmpq = ONE  # multiplies every block

    @cached_property
    def _congruences(self) -> dict[int, tuple[int, Congruence]]:
        return {
            into: (k, Congruence(columns, self.cone[into].size, self.cone[into].type == "psd"))
            for k, (into, columns) in enumerate(self.bases)
        }

    def pull(self, data: Element) -> Element:
        """S ↦ Vᵀ S V, which takes data to the reduced blocks. Its adjoint brings points back."""
        maps = self._congruences
        return join((maps[k][0], maps[k][1](part)) for k, part in parts(data).items() if k in maps)

    def lift(self, x: Element) -> Element:
        blocks = parts(combine([(self.scale, x)]))
        return join((into, back.adjoint(blocks.get(k, {}))) for into, (k, back) in self._congruences.items())

    def __reduce__(self) -> tuple[object, ...]:
        return PrimalMap, (self.cone, self.bases, self.scale)

    def reduced_cone(self) -> list[Block]:
        """As far as the shape of a point goes."""
        return [Block(self.cone[into].type, len(columns)) for into, columns in self.bases]


@dataclass(frozen=True)
class DualMap:
    """y = origin + Σ z_k·directions_k."""

    size: int
    origin: Column
    directions: Sequence[Column]

    def lift(self, z: Sequence[Scalar]) -> list[Scalar]:
        y = combine([(ONE, self.origin), *zip(z, self.directions, strict=True)])
        return [y.get(i, ZERO) for i in range(self.size)]


AnyMap: TypeAlias = PrimalMap | DualMap


def rescaled(found: AnyMap, x_scale: fmpq, y_scales: Sequence[fmpq]) -> AnyMap:
    """The map from variables that these factors multiply to give the reduced problem's."""
    if isinstance(found, PrimalMap):
        return replace(found, scale=found.scale * x_scale)
    return replace(
        found, directions=[combine([term]) for term in zip(y_scales, found.directions, strict=True)]
    )


def map_to_json(found: AnyMap) -> dict[str, Any]:
    def pairs(column: Column) -> list[list[Any]]:
        return [[i, number_to_json(q)] for i, q in sorted(column.items())]

    side = "primal" if isinstance(found, PrimalMap) else "dual"
    field = next(fields_in(found), None)
    head: dict[str, Any] = {"format": _FORMAT, "version": _VERSION_WITH_FIELD if field else 1, "side": side}
    if field:
        head["field"] = field_to_json(field)
    if isinstance(found, DualMap):
        directions = list(map(pairs, found.directions))
        return head | {"size": found.size, "origin": pairs(found.origin), "directions": directions}
    blocks = [{"into": into, "columns": list(map(pairs, columns))} for into, columns in found.bases]
    cone = [block._asdict() for block in found.cone]
    return head | {"cone": cone, "scale": str(found.scale), "blocks": blocks}


def map_from_json(document: Any, limits: Limits) -> AnyMap:
    numbers = ElementReader((), limits)

    def column(value: Any, path: str, size: int) -> Column:
        pairs = each(value, path, lambda pair, at: json_list(pair, at, 2))
        found: Column = {json_index(i, path, size): numbers.number(q, path) for i, q in pairs}
        if len(found) < len(pairs):
            fail(path, "an entry is given twice")
        return {i: q for i, q in found.items() if q}

    def columns(value: Any, path: str, size: int) -> list[Column]:
        return each(value, path, lambda item, at: column(item, at, size))

    data = versioned(document, "$", _FORMAT, ("side",), _VERSION_WITH_FIELD)
    if "field" in data and data["version"] >= _VERSION_WITH_FIELD:
        numbers.use_field(read_field(data["field"], "$.field", numbers))
    if choice(data["side"], "$.side", SIDES) == "dual":
        json_object(data, "$", ("size", "origin", "directions"), None)
        size = json_integer(data["size"], "$.size")
        if size < 0:
            fail("$.size", "it is negative")
        limits.enforce("constraints", size, "$.size")
        origin = column(data["origin"], "$.origin", size)
        return DualMap(size, origin, columns(data["directions"], "$.directions", size))
    json_object(data, "$", ("cone", "scale", "blocks"), None)
    cone = tuple(each(data["cone"], "$.cone", lambda block, at: read_block(block, at, limits)))
    limits.enforce("total_size", sum(block.size for block in cone), "$.cone: the sum of the sizes")

    def basis(value: Any, path: str) -> BlockBasis:
        item = json_object(value, path, ("into", "columns"), None)
        into = json_index(item["into"], f"{path}.into", len(cone))
        return BlockBasis(into, columns(item["columns"], f"{path}.columns", cone[into].size))

    bases = each(data["blocks"], "$.blocks", basis)
    if len({into for into, _ in bases}) < len(bases):
        fail("$.blocks", "two blocks go into the same one")
    return PrimalMap(cone, bases, numbers.rational(data["scale"], "$.scale"))


@final
class VariableMap(Frozen):
    """The affine map from a reduced problem's variables to the original's.

    It is made from the content of a map file, as a dict.
    """

    __slots__ = ("_map",)
    _map: AnyMap

    def __init__(self, document: Mapping[str, Any], *, limits: Limits = DEFAULT_LIMITS) -> None:
        self._fill(_map=map_from_json(document_of(document, limits), limits))

    @staticmethod
    def load(path: Path, *, limits: Limits = DEFAULT_LIMITS) -> VariableMap:
        data = read_bytes(path, limits)
        with located(display_name(path)):
            return VariableMap(parse_json(decode(data), limits), limits=limits)

    @property
    def side(self) -> SideName:
        return "primal" if isinstance(self._map, PrimalMap) else "dual"

    def lift(self, point: Any) -> list[Any]:
        """The original x (primal side) or y (dual side) that a point of the reduced problem stands for.

        The point need not be feasible. A numerical solver's floats are taken exactly as they are.
        """
        if point is None:
            raise InputError("there is no point to lift")
        if isinstance(self._map, PrimalMap):
            primal, x = together((self._map, to_element(point, self._map.reduced_cone())))
            return from_vector(primal.lift(x), primal.cone)
        dual, y = together((self._map, to_list(point, len(self._map.directions))))
        return from_vector(dual.lift(y), ())

    def to_json(self) -> dict[str, Any]:
        return map_to_json(self._map)

    def __reduce__(self) -> tuple[object, ...]:
        return variable_map_from, (self._map,)

    def __repr__(self) -> str:
        return f"<VariableMap of the {self.side} side>"


def variable_map_from(found: AnyMap) -> VariableMap:
    return object.__new__(VariableMap)._fill(_map=found)
