"""The work of `solve` and `certify` on one file, and each stage of it as an outcome."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

from exactfr._api.settings import Settings
from exactfr._formats.files import Loaded
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import program_to_json, proof_body_to_json, version_of
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.reading.documents import CERTIFICATE
from exactfr._kernel.reading.json_text import NumberText
from exactfr._kernel.rules import Checked
from exactfr._pipeline.earlier import Earlier
from exactfr._pipeline.posed import Posed
from exactfr._pipeline.searching import certifying, solving
from exactfr._pipeline.stage import UNSETTLED, Stage, examined
from exactfr._present.comparison import comparison_lines, comparison_to_json
from exactfr._present.report.json_records import snap_to_json
from exactfr._present.report.number_text import DIGITS
from exactfr._present.report.terms import model_sense
from exactfr._present.report.text import interval_remark
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source
from exactfr._tasks.verify import outcome_of


def solve_file(
    source: Source,
    settings: Settings,
    write: bool | ExactfrError,
    stored: Source | None,
    reuse: bool,
    watch: bool,
) -> Iterator[Outcome]:
    """`stored` is the file that the certificate will replace. With `reuse`, it may spare the work.

    `write` is an error if that file cannot be written, which matters only if the work is not spared.
    """
    program, loaded = source.program()
    posed, earlier = Posed(program), Earlier(program, stored)
    question = settings.question()._replace(watch=_watch if watch else None)
    if reuse and (answer := earlier.answer_to(question)):
        stages = examined([answer], posed, settings.limits)
    elif isinstance(write, ExactfrError):
        raise write
    else:
        stages = earlier.kept_until_bettered(solving(posed, question), question.options)
    return _outcomes(stages, loaded, bool(write), settings)


def _watch(step: object) -> None:
    for line in str(step).splitlines():
        tell("note", line)


def certify_file(source: Source, solution: Source, write: bool, stored: Source | None) -> Iterator[Outcome]:
    program, loaded = source.program()
    stages = certifying(Posed(program), solution.solution(program), source.limits)
    return _outcomes(Earlier(program, stored).kept_until_bettered(stages), loaded, write)


def _outcomes(
    stages: Iterable[Stage], loaded: Loaded, write: bool, asked: Settings | None = None
) -> Iterator[Outcome]:
    names, problem, digits = loaded.names, "", asked.digits if asked else DIGITS
    for stage in stages:
        outcome, proof = outcome_of(stage.checked, names, digits), stage.checked.proof
        outcome.data |= snap_to_json(loaded.snapped) | stage_to_json(stage, asked)
        if asked:
            outcome.heading, outcome.remark = _first_line(stage.checked, asked)
        outcome.is_final = stage.is_enough
        if stage.comparison:
            outcome.lines += comparison_lines(proof, stage.comparison, names)
        if stage.is_in_doubt:
            outcome.lines.append(UNSETTLED)
        if write and not stage.stored:
            # The problem is much of a large certificate. It is laid out once, and then goes in verbatim.
            problem = problem or NumberText(
                format_json(program_to_json(proof.program))[:-1].replace("\n", "\n ")
            )
            head = {"format": CERTIFICATE, "version": version_of(proof), "problem": problem}
            outcome.text = format_json(head | proof_body_to_json(proof))
        yield outcome


def _first_line(checked: Checked, asked: Settings) -> tuple[str, str]:
    """Its heading and its remark."""
    claim, sense = checked.model_claim, model_sense(checked.proof.program)
    if bounds := asked.bounds:
        return bounds.verdict(claim, sense), bounds.sentence(claim, sense, asked.digits)
    remark = interval_remark(claim, asked.exact, "--exact")
    return ("enclosed", remark) if remark else ("", "")


def stage_to_json(stage: Stage, asked: Settings | None = None) -> dict[str, Any]:
    """What a stage says besides its claims."""
    found: dict[str, Any] = {stage.stored: True} if stage.stored else {}
    if asked and (bounds := asked.bounds):
        found["verdict"] = bounds.verdict(stage.checked.model_claim, model_sense(stage.checked.proof.program))
    if stage.comparison:
        found["solver"] = comparison_to_json(stage.checked.proof, stage.comparison)
    if stage.is_in_doubt:
        found["warnings"] = [UNSETTLED]
    return found
