"""Points within ε, in words and as JSON."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from flint import fmpq

from exactfr._formats.json_write import field_to_json, number_to_json, vector_to_json
from exactfr._kernel.arithmetic.elements import parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program, SideName, Vector
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import Checked, check
from exactfr._pipeline.approaching import approach_side
from exactfr._present.report.number_text import decimal, round_to_digits, show
from exactfr._present.report.terms import model_of
from exactfr._present.report.text import titles
from exactfr._present.report.trace import part_text, row_text
from exactfr._run.tasks import Outcome


def approach_proof(
    proof: Proof, side: SideName | None, epsilons: Sequence[fmpq], limits: Limits
) -> tuple[Outcome, Proof]:
    """The points, and the proof with them added."""
    name, samples, checked = approach_side(check(proof, limits), side, epsilons, limits)
    program, own = proof.embedded, proof.embedded.side(name)
    _, sign, offset = model_of(program)
    lines, records = [titles(program)[name]], []
    for epsilon, point in samples:
        kind, promise = _promise(checked, name, epsilon)
        value = own.sign * own.cost(point)
        lines += [f"{promise}; its objective is {show(sign * value + offset)}", *_point_lines(point, program)]
        record = {"epsilon": str(epsilon), "kind": kind, "point": vector_to_json(point, program.cone)}
        records.append(record | {"value": number_to_json(value)})
    data: dict[str, object] = {"side": name, "samples": records}
    if proof.field:
        data["field"] = field_to_json(proof.field)
        lines.append(f"alpha is {show(proof.field.number([fmpq(0), fmpq(1)]))}")
    return Outcome(lines, data), checked.proof


def _promise(checked: Checked, side: SideName, epsilon: Scalar) -> tuple[str, str]:
    """What the checker has tested a sample for."""
    witness = checked.proof.sides[side].witness
    size = decimal(epsilon) if round_to_digits(epsilon, 12) == epsilon else str(epsilon)
    if witness.point is None:
        return (
            "near_feasible",
            f"A point that meets the constraints, and lies in the cone once {size}*e is added",
        )
    if witness.ray is not None:
        return "unbounded", f"A feasible point far along the unbounded direction, for epsilon {size}"
    return "near_optimal", f"A feasible point within {size} of the optimal value"


def _point_lines(point: Vector, program: Program) -> Iterator[str]:
    if isinstance(point, list):
        yield f"  y = {row_text(point)}"
        return
    for block, part in parts(point).items():
        kind, size = program.cone[block]
        yield f"  x, block {block} = {part_text(part, size, kind == 'psd')}"
    if not point:
        yield "  x = 0"
