"""`exactfr.reduce`, and the objects that it returns."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal, final

from exactfr._api.arguments import ProblemLike, checked_of, load, program_of
from exactfr._api.convert import document_of, from_vector, to_element, to_list
from exactfr._api.problem import Certificate, Frozen, Path, Problem, warn_about_data
from exactfr._api.result import Circumstances, Result, result_from
from exactfr._api.settings import chosen_side
from exactfr._api.solving import solve
from exactfr._formats.decimals import has_finite_decimal
from exactfr._formats.json_layout import format_json
from exactfr._formats.saving import write_atomically
from exactfr._formats.writers import Written, format_of, write_program
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.errors import InputError, located
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import SideName
from exactfr._kernel.reading.file_bytes import decode, display_name, read_bytes
from exactfr._kernel.reading.json_text import parse_json
from exactfr._kernel.rules import Checked
from exactfr._reformulation.reduce import regularise
from exactfr._reformulation.variable_map import AnyMap, PrimalMap, map_from_json, map_to_json, rescaled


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
        found = self._map
        if isinstance(found, PrimalMap):
            return from_vector(found.lift(to_element(point, found.reduced_cone())), found.cone)
        return from_vector(found.lift(to_list(point, len(found.directions))), ())

    def to_json(self) -> dict[str, Any]:
        return map_to_json(self._map)

    def __reduce__(self) -> tuple[object, ...]:
        return _variable_map, (self._map,)

    def __repr__(self) -> str:
        return f"<VariableMap of the {self.side} side>"


def _variable_map(found: AnyMap) -> VariableMap:
    return object.__new__(VariableMap)._fill(_map=found)


@dataclass(frozen=True)
class Reduction:
    """A side over its minimal face."""

    problem: Problem  # its model is that side, in the original's sign and offset
    map: VariableMap
    original: Result  # proves the minimal face
    reduced: Result  # proves that the side of `problem` is strongly feasible, with an interior point

    def save(
        self,
        path: Path,
        format: Literal["json", "sdpa", "cbf"] | None = None,
        *,
        map_path: Path | None = None,
    ) -> None:
        """Write the problem as `Problem.save` does, and the map from that file's variables.

        By default the map goes to the same name with .map.json added.
        """
        written, back = as_written(self, format or format_of(path))
        write_atomically(path, written.text)
        write_atomically(map_path or map_beside(path), format_json(back))
        for note in written.notes:
            warn_about_data(note)


def map_beside(path: Path) -> str:
    return f"{os.fspath(path)}.map.json"


def as_written(reduction: Reduction, format: str) -> tuple[Written, dict[str, Any]]:
    """The problem's file, and the map that allows for any rescaling in it."""
    program, notes = program_of(reduction.problem), []
    if format == "cbf" and (model := program.model) and not has_finite_decimal(model.offset):
        notes.append(
            f"CBF cannot hold the objective's constant term: add {model.offset} to this file's value"
        )
        program = replace(program, model=model._replace(offset=ZERO))
    written = write_program(program, format)
    back = rescaled(reduction.map._map, written.x_scale, written.y_scales)
    return written._replace(notes=notes + written.notes), map_to_json(back)


def reduce(
    problem: ProblemLike,
    *,
    side: SideName | None = None,
    time_limit: float | None = None,
    limits: Limits = DEFAULT_LIMITS,
) -> Reduction:
    """An equivalent, strictly feasible problem for one side: by default the model's, or else the primal.

    A certificate or a result that proves the minimal face spares the search. Raises InputError if the side
    is infeasible, and UnsupportedError if its minimal face is irrational.
    """
    given: Any = load(problem, limits=limits) if isinstance(problem, str | os.PathLike) else problem
    if isinstance(given, Mapping) and "problem" in given:
        given = Certificate(given, limits=limits)
    program = program_of(given, limits)
    side = chosen_side(program, side, "primal")
    known = checked_of(given, limits) if isinstance(given, Certificate | Result) else None
    if known is None or not _settles(known, side):
        result = solve(given, side=side, status_only=True, time_limit=time_limit, limits=limits)
        known = checked_of(result)
        if result.stopped and not _settles(known, side):
            raise result.stopped
    checked, back = regularise(known, side, limits)
    original, reduced = (result_from(each, Circumstances(limits)) for each in (known, checked))
    return Reduction(reduced.problem, _variable_map(back), original, reduced)


def _settles(checked: Checked, side: SideName) -> bool:
    """Whether the side is proved infeasible, or its minimal face is known."""
    if side not in checked.proof.sides:
        return False
    witness, facts = checked.proof.sides[side].witness, checked.facts[side]
    minimal = witness.point is not None and facts.held.ranks == facts.reduction[-1].ranks
    return minimal or witness.farkas is not None
