"""exactfr reduce"""

from __future__ import annotations

from typing import Any

import click

from exactfr._api.arguments import program_of
from exactfr._cli.options import file_options, output_option, snap_option
from exactfr._cli.perform import perform
from exactfr._cli.problem_files import format_option, problem_outcome, read_input, settle_outputs, side_title
from exactfr._formats.json_layout import format_json
from exactfr._kernel.program import OTHER, SIDES, SideName
from exactfr._present.report.text import count, describe, harmless
from exactfr._reformulation.reduce import as_written, map_beside, reduce
from exactfr._run.tasks import Outcome, Source


@click.command("reduce")
@click.argument("file")
@output_option
@format_option
@click.option("--side", type=click.Choice(SIDES), help="By default the model's side, or else the primal.")
@click.option("--map", "map_path", metavar="FILE", help="Where the map back goes; by default OUT.map.json.")
@click.option("--certificate", metavar="CERT", help="Also write the proof of the minimal face.")
@snap_option
@file_options
def command(output: str, map_path: str | None, **options: Any) -> None:
    """Write an equivalent, strictly feasible problem.

    One side is rewritten over its minimal face, with the map back to its original variables.
    FILE may be a certificate, which spares the search.
    """
    options |= {"output": output, "map_path": map_path or (None if output == "-" else map_beside(output))}
    settle_outputs(options, options["map_path"], options["certificate"])
    perform(_reduce, **options)


def _reduce(
    source: Source,
    output: str,
    format: str,
    side: SideName | None,
    map_path: str | None,
    certificate: str | None,
) -> Outcome:
    problem, known = read_input(source)
    found = reduce(known or problem, side=side, limits=source.limits)
    side = found.map.side
    title = side_title(problem, side)
    written, back = as_written(found, format)
    files = {certificate: format_json(found.original.to_json())} if certificate else {}
    files |= {map_path: format_json(back)} if map_path else {}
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
    return problem_outcome(written, lines, facts, files)
