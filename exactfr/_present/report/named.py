"""What is proved of an MPS file's program, by the names of its rows and columns. It is the dual side."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

from exactfr._formats.names import MpsNames, MpsRestriction
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.program import Vector, as_element, as_list
from exactfr._kernel.proof import Proof
from exactfr._present.report.number_text import show

_T = TypeVar("_T")

# A line lists no more than this, and --json has the rest.
_MOST_LISTED = 8


class Findings(NamedTuple):
    """Each is None unless the proof shows it."""

    solution: dict[str, Scalar] | None = None
    ray: dict[str, Scalar] | None = None  # the columns that change along it
    prices: dict[str, Scalar] | None = None  # of the rows: the value's rate of change with the right side
    conflict: list[MpsRestriction] | None = None
    never_strict: list[MpsRestriction] | None = None


def findings(proof: Proof, names: MpsNames) -> Findings:
    if "dual" not in proof.sides:
        return Findings()
    program, (claim, witness) = proof.program, proof.sides["dual"]
    if witness.farkas is not None:
        return Findings(conflict=_used([*witness.reduction.steps, witness.farkas], names))
    found = Findings()
    if claim.face is not None:
        used = _used(witness.reduction.steps, names)
        found = found._replace(never_strict=[entry for entry in used if entry.relation != "="])
    if witness.ray is not None and not witness.recession.steps:
        found = found._replace(ray={name: q for name, q in zip(names.columns, as_list(witness.ray)) if q})
    for point in filter(None, (witness.solution, witness.point)):
        if claim.value is not None and -program.side("dual").cost(point) == claim.value:
            found = found._replace(solution=dict(zip(names.columns, as_list(point))))
            break
    if claim.value is not None and witness.bound is not None and program.model and _holds_in_full(proof):
        found = found._replace(prices=_prices(witness.bound, program.model.sign, names))
    return found


def _used(rays: Iterable[Vector], names: MpsNames) -> list[MpsRestriction]:
    keys = set().union(*map(as_element, rays))
    return [restriction for key, restriction in names.restrictions.items() if key in keys]


def _holds_in_full(proof: Proof) -> bool:
    """Whether `bound` has the right signs everywhere, and not only on the minimal face."""
    bound = as_element(proof.sides["dual"].witness.bound or {})
    return all(q > 0 for (block, _, _), q in bound.items() if proof.program.cone[block].type == "nonneg")


def _prices(bound: Vector, sign: int, names: MpsNames) -> dict[str, Scalar]:
    prices: dict[str, Scalar] = {}
    for key, q in sorted(as_element(bound).items(), key=lambda entry: entry[0]):
        if (entry := names.restrictions.get(key)) and entry.kind == "row":
            prices[entry.name] = (-sign if entry.relation == ">=" else sign) * q + prices.get(entry.name, 0)
    return prices


def named_lines(proof: Proof, names: MpsNames, digits: int) -> list[str]:
    def value(entry: tuple[str, Scalar]) -> str:
        return f"{entry[0]} = {show(entry[1], digits)}"

    def restriction(entry: MpsRestriction) -> str:
        return f"{entry.kind} {entry.name} {entry.relation} {show(entry.end, digits)}"

    found, lines = findings(proof, names), []
    if found.solution is not None:
        nonzero = [entry for entry in found.solution.items() if entry[1]]
        rest = "; the other columns are 0" if len(nonzero) < len(found.solution) else ""
        lines.append(f"A solution: {_listed(nonzero, value) + rest if nonzero else 'every column is 0'}.")
    if found.ray:
        lines.append(f"It improves along {_listed(list(found.ray.items()), value)}.")
    if found.conflict:
        lines.append(f"These cannot all hold: {_listed(found.conflict, restriction)}.")
    if found.never_strict:
        lines.append(f"Never strict: {_listed(found.never_strict, restriction)}.")
    return lines


def _listed(items: Sequence[_T], text: Callable[[_T], str]) -> str:
    more = f", and {len(items) - _MOST_LISTED} more (see --json)" if len(items) > _MOST_LISTED else ""
    return ", ".join(map(text, items[:_MOST_LISTED])) + more
