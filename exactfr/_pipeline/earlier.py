"""A certificate that an earlier run has left. It may spare the work, and less must not replace it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._pipeline.searching import SolveRequest
from exactfr._pipeline.stage import Stage
from exactfr._present.report.terms import enclosure, is_feasible
from exactfr._run.tasks import Source
from exactfr._search.driver.accuracy import allowed_width


class Earlier:
    """The file, if any, that a new certificate of the program will replace."""

    def __init__(self, program: Program, file: Source | None) -> None:
        self._program, self._file = program, file

    @cached_property
    def _checked(self) -> Checked | None:
        if self._file is None:
            return None
        try:
            proof = self._file.proof()
            check_same_problem(proof.program, self._program)
            return check(proof, self._file.limits)
        except ExactfrError:
            return None

    def answer_to(self, question: SolveRequest) -> Stage | None:
        if self._checked and _answers(self._checked.proof, question):
            return Stage(self._checked, stored="skipped")
        return None

    def kept_until_bettered(self, stages: Iterable[Stage]) -> Iterator[Stage]:
        """It stands in for the first stages, in case the work ends there. Finished work replaces it."""
        is_kept = True
        for stage in stages:
            earlier = self._checked if is_kept and not stage.is_enough else None
            is_kept = earlier is not None and _covers(earlier.proof, stage.checked.proof)
            yield stage._replace(checked=earlier, stored="kept") if earlier and is_kept else stage
        if is_kept:
            yield stage


def _answers(proof: Proof, question: SolveRequest) -> bool:
    """Whether the proof claims all that a solve must prove for this question."""
    options = question.options

    def is_answer(claim: Claim) -> bool:
        if claim.status in (None, "feasible", "infeasible"):
            return False
        if not is_feasible(claim):
            return True
        if claim.face is None or (options.degree and claim.singularity_degree is None):
            return False
        if options.status_only or claim.unbounded or claim.value is not None:
            return True
        low, high = claim.bounds or (None, None)
        if low is None or high is None:
            return False
        return high - low <= allowed_width(low, high, options.digits, proof.program.model)

    return all(side in proof.sides and is_answer(proof.sides[side].claim) for side in options.sides)


def _covers(earlier: Proof, later: Proof) -> bool:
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
