"""The work of `solve` on one file, with regard for a certificate that an earlier run has left."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from exactfr._api.settings import Settings
from exactfr._formats.files import side_names
from exactfr._formats.json_layout import format_json
from exactfr._formats.json_write import proof_to_json
from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._present.report.data import snap_to_json
from exactfr._present.report.terms import enclosure, is_feasible
from exactfr._run.news import tell
from exactfr._run.tasks import Outcome, Source
from exactfr._search.route.accuracy import allowed_width
from exactfr._tasks.verify import outcome_of


def solve_file(
    source: Source, settings: Settings, write: bool, stored: Source | None, reuse: bool, watch: bool
) -> Iterator[Outcome]:
    """`stored` is the file that the certificate will replace. With `reuse`, it may spare the work."""
    program, loaded = source.program()

    def outcome(checked: Checked, **whence: bool) -> Outcome:
        found = outcome_of(checked, side_names(loaded.format), settings.digits)
        found.data |= snap_to_json(loaded.snapped) | whence
        found.is_final = False
        if write and not whence:
            found.text = format_json(proof_to_json(checked.proof))
        return found

    earlier = stored and _valid_about(program, stored)
    if earlier and reuse and answers(earlier.proof, settings):
        yield outcome(earlier, skipped=True)
        return
    for best in settings.stages(program, partial(tell, "progress"), _watch if watch else None):
        # If the run ends here, it must not put less in the place of more.
        if earlier and covers(earlier.proof, best.proof):
            yield outcome(earlier, kept=True)
        else:
            earlier = None
            yield outcome(best)
    if earlier:
        yield outcome(best)


def _watch(step: object) -> None:
    for line in str(step).splitlines():
        tell("note", line)


def _valid_about(program: Program, stored: Source) -> Checked | None:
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
