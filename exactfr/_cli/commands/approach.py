"""`exactfr approach`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import click
from flint import fmpq

from exactfr._api.approaching import approach_side
from exactfr._cli.common import (
    RATIONAL,
    check_outputs,
    json_option,
    limit_option,
    proof_in,
    require_one_stdout,
    time_limit_option,
    write_output,
)
from exactfr._cli.output import emit_json, say
from exactfr._cli.tasks import Outcome, Source
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import number_to_json, proof_body_to_json, proof_to_json, vector_to_json
from exactfr._kernel.arithmetic.elements import parts
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import SIDES, Program, SideName, Vector
from exactfr._kernel.proof import Proof
from exactfr._kernel.rules import Checked, check
from exactfr._present.report.numbers import decimal, round_to_digits, show
from exactfr._present.report.terms import model_of
from exactfr._present.report.text import harmless, titles
from exactfr._present.report.trace import part_text, row_text
from exactfr._run.worker import call


@click.command("approach")
@click.argument("certificate", metavar="CERT")
@click.option(
    "-e", "--epsilon", "epsilons", type=RATIONAL, multiple=True, required=True, help="May be repeated."
)
@click.option(
    "--side", type=click.Choice(SIDES), help="By default the model's, or the one that needs a sequence."
)
@click.option(
    "-o", "--output", metavar="CERT", help="Write the certificate with the points added as samples."
)
@limit_option
@time_limit_option
@json_option
def command(
    certificate: str,
    epsilons: tuple[fmpq, ...],
    side: SideName | None,
    output: str | None,
    limits: Limits,
    time_limit: float | None,
    as_json: bool,
) -> None:
    """Give an exact point within epsilon of optimal or feasible.

    On an unbounded side, its objective is past 1/epsilon in size. It comes from the certificate alone.
    """
    require_one_stdout(output, as_json)
    check_outputs(None, output)  # it may replace the certificate, to which it only adds
    source = Source(certificate).fetched(limits, remote=False)
    outcome = call(_approach_file, source, side, epsilons, limits, time_limit=time_limit)
    if output is not None and outcome.certificate is not None:
        write_output(output, outcome.certificate)
        outcome.data["certificate"] = output
        outcome.lines += [] if output == "-" else [f"certificate: {harmless(output)}"]
    if as_json:
        emit_json({"file": certificate} | outcome.record())
    else:
        say("\n".join(outcome.lines), err=output == "-")


def _approach_file(
    source: Source, side: SideName | None, epsilons: Sequence[fmpq], limits: Limits
) -> Outcome:
    return approach_proof(proof_in(source.read(limits), source.path), side, epsilons, limits)


def approach_proof(proof: Proof, side: SideName | None, epsilons: Sequence[fmpq], limits: Limits) -> Outcome:
    name, samples, checked = approach_side(check(proof, limits), side, epsilons, limits)
    program, own = proof.program, proof.program.side(name)
    _, sign, offset = model_of(program)
    lines, records = [titles(program)[name]], []
    for epsilon, point in samples:
        kind, promise = _promise(checked, name, epsilon)
        value = own.sign * own.cost(point)
        lines += [f"{promise}; its objective is {show(sign * value + offset)}", *_point_lines(point, program)]
        record = {"epsilon": str(epsilon), "kind": kind, "point": vector_to_json(point, program.cone)}
        records.append(record | {"value": number_to_json(value)})
    data = {"side": name, "samples": records}
    if proof.field:
        data["field"] = proof_body_to_json(proof)["field"]
        lines.append(f"alpha is {show(proof.field.number([fmpq(0), fmpq(1)]))}")
    return Outcome(lines, data=data, certificate=format_json(proof_to_json(checked.proof)))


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
