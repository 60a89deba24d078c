"""exactfr reduce"""

from __future__ import annotations

import click
from flint import fmpq

from exactfr._api.arguments import program_of
from exactfr._api.problem import Problem
from exactfr._cli import derived
from exactfr._cli.common import (
    check_outputs,
    json_option,
    limit_option,
    output_option,
    snap_option,
    time_limit_option,
    write_output,
)
from exactfr._formats.json_layout import format_json
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import OTHER, SIDES, SideName
from exactfr._present.report.text import count, describe, harmless
from exactfr._reformulation.interface import as_written, map_beside, reduce


@click.command("reduce")
@click.argument("file")
@output_option
@derived.format_option
@click.option("--side", type=click.Choice(SIDES), help="By default the model's side, or else the primal.")
@click.option("--map", "map_path", metavar="FILE", help="Where the map back goes; by default OUT.map.json.")
@click.option("--certificate", metavar="CERT", help="Also write the proof of the minimal face.")
@snap_option
@time_limit_option
@limit_option
@json_option
def command(
    file: str,
    output: str,
    format: str | None,
    side: SideName | None,
    map_path: str | None,
    certificate: str | None,
    snap: fmpq | None,
    time_limit: float | None,
    limits: Limits,
    as_json: bool,
) -> None:
    """Write an equivalent, strictly feasible problem.

    One side is rewritten over its minimal face, with the map back to its original variables.
    FILE may be a certificate, which spares the search.
    """
    format = derived.chosen_format(output, format)
    map_path = map_path or (None if output == "-" else map_beside(output))
    derived.require_files(map_path, certificate)
    check_outputs(file, output, map_path, certificate)
    given = derived.read_input(file, snap, limits)
    found = reduce(given, side=side, time_limit=time_limit, limits=limits)
    side = found.map.side
    title = derived.side_title(given if isinstance(given, Problem) else given.problem, side)
    written, back = as_written(found, format)
    if certificate:
        found.original.save(certificate)
    if map_path:
        write_output(map_path, format_json(back))
    steps = len(getattr(found.original, side).reducing_directions)
    sizes = [describe(program_of(r.problem)).rpartition(": ")[2] for r in (found.original, found.reduced)]
    lines = [
        f"{title} is strictly feasible after {count(steps, 'reduction step')}"
        if steps
        else f"{title} is strictly feasible already; --side {OTHER[side]} reduces the other",
        f"  before: {sizes[0]}",
        f"  after:  {sizes[1]}",
        f"  the map back is in {harmless(map_path)}" if map_path else "  --map FILE saves the map back",
    ]
    facts = {
        "side": side,
        "steps": steps,
        "cone": [block._asdict() for block in program_of(found.problem).cone],
        "constraints": len(found.problem.b),
        "format": format,
        "map": map_path or back,
    }
    derived.deliver_problem(output, written, lines, facts if as_json else None)
