"""The work of `solve` on one file, with regard for a certificate that an earlier run has left."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from exactfr._api.fragile import UNSETTLED, examined
from exactfr._api.settings import Settings
from exactfr._formats.files import Loaded, side_names
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import program_to_json, proof_body_to_json
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.reading.documents import CERTIFICATE, VERSION
from exactfr._kernel.reading.json_text import NumberText
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._present.report.data import snap_to_json
from exactfr._present.report.terms import enclosure, is_feasible
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source
from exactfr._search.driver.accuracy import allowed_width
from exactfr._tasks.verify import outcome_of


def reporter(loaded: Loaded, digits: int, write: bool) -> Callable[..., Outcome]:
    """Makes each stage of the work on this file an outcome, with its certificate if that is to be written.

    A keyword, such as kept=True, says that the certificate is stored already.
    """
    problem = ""

    def outcome(checked: Checked, **stored: bool) -> Outcome:
        nonlocal problem
        found = outcome_of(checked, side_names(loaded.format), digits)
        found.data |= snap_to_json(loaded.snapped) | stored
        found.is_final = False
        if write and not stored:
            # The problem is much of a large certificate. It is laid out once, and then goes in verbatim.
            problem = problem or NumberText(
                format_json(program_to_json(checked.proof.program))[:-1].replace("\n", "\n ")
            )
            head = {"format": CERTIFICATE, "version": VERSION, "problem": problem}
            found.text = format_json(head | proof_body_to_json(checked.proof))
        return found

    return outcome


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
    outcome = reporter(loaded, settings.digits, bool(write))
    earlier = stored and valid_about(program, stored)
    warn = partial(tell, "warning")
    if earlier and reuse and answers(earlier.proof, settings):
        for _, is_in_doubt in examined([earlier], settings.limits, warn):
            yield noting_doubt(outcome(earlier, skipped=True), is_in_doubt)
        return
    if isinstance(write, ExactfrError):
        raise write
    stages = settings.stages(program, partial(tell, "progress"), _watch if watch else None)
    for best, is_in_doubt in examined(stages, settings.limits, warn):
        # If the run ends here, it must not put less in the place of more.
        if earlier and not is_in_doubt and covers(earlier.proof, best.proof):
            yield outcome(earlier, kept=True)
        else:
            earlier = None
            yield noting_doubt(outcome(best), is_in_doubt)
    if earlier:
        yield outcome(best)


def noting_doubt(outcome: Outcome, is_in_doubt: bool) -> Outcome:
    """If the time limit passes now, all that was asked is still proved."""
    if not is_in_doubt:
        return outcome
    data = outcome.data | {"warnings": [UNSETTLED]}
    return replace(outcome, lines=[*outcome.lines, UNSETTLED], data=data, is_final=True)


def _watch(step: object) -> None:
    for line in str(step).splitlines():
        tell("note", line)


def valid_about(program: Program, stored: Source) -> Checked | None:
    try:
        proof = stored.proof()
        check_same_problem(proof.program, program)
        return check(proof, stored.limits)
    except ExactfrError:
        return None


def answers(proof: Proof, settings: Settings) -> bool:
    """Whether the proof claims all that a solve with these settings must prove."""

    def is_answer(claim: Claim) -> bool:
        if claim.status in (None, "feasible", "infeasible"):
            return False
        if not is_feasible(claim):
            return True
        if claim.face is None or (settings.degree and claim.singularity_degree is None):
            return False
        if settings.status_only or claim.unbounded or claim.value is not None:
            return True
        low, high = claim.bounds or (None, None)
        if low is None or high is None:
            return False
        return high - low <= allowed_width(low, high, settings.digits, proof.program.model)

    return all(side in proof.sides and is_answer(proof.sides[side].claim) for side in settings.sides)


def covers(earlier: Proof, later: Proof) -> bool:
    """Whether `later` claims nothing that `earlier` does not."""

    def holds(old: Claim, new: Claim) -> bool:
        vague = old.status is None or (old.status in ("feasible", "infeasible") and new.status != old.status)
        keys = ("unbounded", "attained", "face", "singularity_degree")
        if (vague and new.status) or any(
            getattr(old, k) is None and getattr(new, k) is not None for k in keys
        ):
            return False
        if old.value is not None or enclosure(new) == (None, None):
            return True
        (old_low, old_high), (low, high) = enclosure(old), enclosure(new)
        return (low is None or (old_low is not None and low <= old_low)) and (
            high is None or (old_high is not None and old_high <= high)
        )

    return all(
        side in earlier.sides and holds(earlier.sides[side].claim, claim)
        for side, (claim, _) in later.sides.items()
    )
