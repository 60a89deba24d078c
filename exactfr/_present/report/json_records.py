"""Results and errors as the JSON values of `--json` and `serve`. Their keys and codes are stable."""

from __future__ import annotations

from typing import Any

from exactfr._formats.json_write import claim_to_json
from exactfr._formats.names import MpsNames
from exactfr._formats.snap import SnapReport
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar
from exactfr._kernel.errors import ExactfrError, InvalidCertificateError
from exactfr._kernel.program import SIDES
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules import Checked
from exactfr._present.report.named import findings
from exactfr._present.report.number_text import DIGITS, decimal, minimal_polynomial
from exactfr._present.report.terms import duality_gap, sense


def summary(checked: Checked, digits: int = DIGITS) -> dict[str, Any]:
    """Each side's claims as in the certificate, the model's in its own terms, and the gap."""
    proof, program = checked.proof, checked.proof.program
    found: dict[str, Any] = {}
    if model := program.model:
        found["model"] = {"side": model.side, "sense": sense(program, model.side)}
        found["model"] |= _claim(checked.model_claim, digits)
    found |= {side: _claim(proof.sides[side].claim, digits) for side in SIDES if side in proof.sides}
    if gap := duality_gap(proof):
        ends = [_number(end, digits) for end in gap]
        found["gap"] = {"value": ends[0]} if gap[0] == gap[1] else {"bounds": ends}
    return found


def named_to_json(proof: Proof, names: MpsNames, digits: int = DIGITS) -> dict[str, Any]:
    """What is proved of an MPS file's program, by the names of its rows and columns."""
    solution, ray, prices, conflict, never_strict = findings(proof, names)
    found: dict[str, Any] = {}
    for key, values in (("solution", solution), ("ray", ray), ("prices", prices)):
        if values is not None:
            found[key] = {name: _number(q, digits) for name, q in values.items()}
    for key, restrictions in (("conflict", conflict), ("never_strict", never_strict)):
        if restrictions is not None:
            found[key] = [entry._asdict() | {"end": str(entry.end)} for entry in restrictions]
    return found


def _claim(claim: Claim, digits: int) -> dict[str, Any]:
    found = claim_to_json(claim)
    if claim.value is not None:
        found["value"] = _number(claim.value, digits)
    if claim.bounds is not None:
        found["bounds"] = [None if end is None else _number(end, digits) for end in claim.bounds]
    return found


def _number(number: Scalar, digits: int) -> Any:
    if not isinstance(number, FieldNumber):
        return str(number)
    polynomial = list(map(str, minimal_polynomial(number)))
    return {"minimal_polynomial": polynomial, "decimal": decimal(number, digits)}


def snap_to_json(report: SnapReport | None) -> dict[str, Any]:
    return {} if report is None else {"snapped": {"moved": report.moved, "distance": str(report.distance)}}


def error_to_json(error: ExactfrError) -> dict[str, Any]:
    found: dict[str, Any] = {"code": error.code, "message": str(error)}
    if isinstance(error, InvalidCertificateError):
        found |= {key: value for key, value in vars(error).items() if value is not None}
    return found
