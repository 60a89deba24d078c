"""An answer's points and constraints, as lines for people."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from exactfr._api.algebraic import to_scalar
from exactfr._kernel.arithmetic.field import FieldNumber
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.cones import OutsideError
from exactfr._kernel.program import as_list
from exactfr._kernel.proof import Claim
from exactfr._kernel.rules import Checked
from exactfr._models.complex_number import Complex
from exactfr._models.diagnosis.conflict import Conflict
from exactfr._models.diagnosis.places import never_strict
from exactfr._models.model_record import ModelRecord
from exactfr._models.values import Values
from exactfr._present.report.number_text import decimal
from exactfr._present.report.sizes import size_text

_SHORT = 24  # characters of a number that is still read at a glance
_DIGITS, _WIDTH = 6, 100
_MOST_LINES, _MOST_IN_A_VECTOR, _MOST_IN_A_ROW = 30, 50, 10


def value_text(value: Any) -> str:
    """Exact where that is short. Otherwise the whole is marked "about"."""
    rounded: list[Any] = []

    def text(item: Any, most: int) -> str:
        if isinstance(item, list):
            most = _MOST_IN_A_ROW if item and isinstance(item[0], list) else most
            shown = item if len(item) <= most else item[: most // 2]
            rest = [f"... {len(item) - len(shown)} more"] * (len(shown) < len(item))
            return f"[{', '.join([text(entry, most) for entry in shown] + rest)}]"
        parts = [item.real, item.imag] if isinstance(item, Complex) else [item]
        if all(map(_is_short, parts)):
            return str(item)
        rounded.append(item)
        real, *imag = (decimal(to_scalar(part), _DIGITS) for part in parts)
        return f"{real} + {imag[0]}*i".replace("+ -", "- ") if imag else real

    written = text(value, _MOST_IN_A_VECTOR)
    return f"about {written}" if rounded else written


def _is_short(number: Any) -> bool:
    """The costly text of a long algebraic number is never made."""
    scalar = to_scalar(number)
    is_deep = isinstance(scalar, FieldNumber) and scalar.field.degree > 8
    is_long = scalar.height_bits() >= (400 if isinstance(scalar, FieldNumber) else 40)
    return not (is_deep or is_long) and len(str(number)) <= _SHORT


def listed(heading: str, items: Sequence[Any]) -> list[str]:
    shown = items if len(items) <= _MOST_LINES else items[: _MOST_LINES // 2]
    rest = [f"  ... and {len(items) - len(shown)} more"] * (len(shown) < len(items))
    return [f"{heading}:", *(f"  {item}" for item in shown), *rest] if items else []


def value_lines(heading: str, values: Mapping[str, Any]) -> list[str]:
    """A matrix that is too wide for one line gets a line for each row."""
    lines = []
    for line in listed(heading, [f"{name} = {value_text(value)}" for name, value in values.items()]):
        indent = " " * (line.find("[[") + 1)
        lines += line.replace("], ", f"],\0{indent}").split("\0") if indent and len(line) > _WIDTH else [line]
    return lines


def direction_lines(record: ModelRecord, checked: Checked) -> list[str]:
    """Of an unbounded model. Its ray may leave the cone: no straight line need improve the objective."""
    own, witness = checked.proof.embedded.side("dual"), checked.proof.sides["dual"].witness
    if witness.ray is None:
        return []
    try:
        own.other.cone.cut(own.image(ray := as_list(witness.ray), ZERO))
    except OutsideError:
        return []
    direction, origin = Values(record.variables, ray), Values(record.variables, [ZERO] * len(ray))
    moving = {name: value for name, value in direction.items() if value != origin[name]}
    return value_lines("from there, the objective improves without end in the direction", moving)


def tight_lines(record: ModelRecord, checked: Checked) -> list[str]:
    tight = never_strict(record, checked) or {}
    heading = "these never hold strictly" if len(tight) > 1 else "this never holds strictly"
    return listed(heading, [constraint.naming_entries(places) for constraint, places in tight.items()])


def size_lines(record: ModelRecord, claim: Claim, is_about_margin: bool) -> list[str]:
    """What a claim on size measures, and what it leaves open."""
    if (size := claim.no_point_below or claim.no_optimum_below) is None:
        return []
    summed: list[Any] = [c for c in record.constraints if c.kind != "equation" and c.own]
    if record.objective or any(c.auxiliary for c in record.constraints):
        summed.append("and the cones that define the atoms")
    heading = "the size is the total slack in these (of a matrix inequality, its trace)"
    lines = listed(heading, summed)
    if is_about_margin:
        lines.append(f"with a margin m below 1, the size must be at least m * {size_text(size)} - 1")
    if (claim.status if claim.no_point_below else claim.attained) is None:
        lines.append("it is not known whether there is a larger one, or none at all")
    return lines


def conflict_lines(record: ModelRecord, conflict: Conflict, was_sought: bool) -> list[str]:
    """`was_sought` says that the user has asked for a least conflict already."""
    members, given = (
        [record.constraints[k].naming_entries(conflict.places) for k in part] for part in conflict[:2]
    )
    setting = [*given, *["the objective must be defined"] * conflict.needs_objective]
    if not members:
        return listed("no point is feasible, whatever the constraints", setting)
    if not members[1:]:
        heading = "this cannot hold"
    elif conflict.is_least:
        heading = "these cannot hold together, though any fewer can"
    else:
        remark = (
            "whether fewer can is undecided"
            if was_sought
            else "this set may not be least: `conflict` looks for fewer"
        )
        heading = f"these cannot hold together ({remark})"
    return listed(heading, members) + listed("given", setting)
