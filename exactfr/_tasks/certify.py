"""The work of `certify` on one problem and a solver's answer to it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from exactfr._api.certifying import answer_stages, solution_in
from exactfr._formats.files import side_names
from exactfr._present.comparison import comparison_lines, comparison_to_json
from exactfr._present.report.numbers import DIGITS
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source
from exactfr._tasks.solve import covers, noting_doubt, reporter, valid_about


def certify_file(source: Source, solution: Source, write: bool, stored: Source | None) -> Iterator[Outcome]:
    """`stored` is the file that the certificate will replace. Half an answer does not replace more."""
    program, loaded = source.program()
    outcome = reporter(loaded, DIGITS, write)
    for stage in answer_stages(
        program, solution_in(solution, program), source.limits, partial(tell, "warning")
    ):
        earlier = None if stage.is_settled or not stored else valid_about(program, stored)
        if earlier and covers(earlier.proof, stage.checked.proof):
            found, proof = outcome(earlier, kept=True), earlier.proof
        else:
            found, proof = outcome(stage.checked), stage.checked.proof
        found.lines += comparison_lines(proof, stage.comparison, side_names(loaded.format))
        found.data["solver"] = comparison_to_json(proof, stage.comparison)
        found.is_final = stage.is_settled
        yield noting_doubt(found, stage.is_in_doubt)
