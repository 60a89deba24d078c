"""A certificate that an earlier run has left. It may spare the work, and less must not replace it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property

from exactfr._kernel.errors import ExactfrError
from exactfr._kernel.program import Program
from exactfr._kernel.proof import Claim, Proof
from exactfr._kernel.rules import Checked, check, check_same_problem
from exactfr._pipeline.judging import has_further_goal, shortfall
from exactfr._pipeline.searching import SolveRequest, require_models_side
from exactfr._pipeline.stage import Stage
from exactfr._present.report.number_text import order
from exactfr._present.report.terms import enclosure, is_feasible
from exactfr._run.tasks import Source
from exactfr._search.driver.goals import Options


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
        require_models_side(self._program, question.options)
        if self._checked and shortfall(self._checked, question.options) is None:
            return Stage(self._checked, is_enough=True, stored="skipped")
        return None

    def kept_until_bettered(self, stages: Iterable[Stage], options: Options | None = None) -> Iterator[Stage]:
        """It stands in for the first stages, in case the work ends there. Finished work replaces it.

        If it meets a further goal of the options, then it stands until the work meets that too.
        """
        is_kept = True
        for stage in stages:
            earlier = self._checked if is_kept and not stage.is_enough else None
            is_enough = earlier is not None and options is not None and _meets_goal(earlier, options)
            is_kept = earlier is not None and (is_enough or _covers(earlier.proof, stage.checked.proof))
            if earlier and is_kept:
                yield stage._replace(checked=earlier, is_enough=is_enough, stored="kept")
            else:
                yield stage
        if is_kept:
            yield stage


def _meets_goal(checked: Checked, options: Options) -> bool:
    return has_further_goal(options) and shortfall(checked, options) is None


def _covers(earlier: Proof, later: Proof) -> bool:
    """Whether `later` claims nothing that `earlier` does not."""

    def holds(old: Claim, new: Claim) -> bool:
        vague = old.status is None or (old.status in ("feasible", "infeasible") and new.status != old.status)
        keys = ("unbounded", "attained", "face", "singularity_degree")
        if (vague and new.status) or any(
            getattr(old, k) is None and getattr(new, k) is not None for k in keys
        ):
            return False
        # To know that there is no such point is to know more than any size.
        if is_feasible(old) is not False and (new.no_point_below or 0) > (old.no_point_below or 0):
            return False
        if old.attained is not False and (new.no_optimum_below or 0) > (old.no_optimum_below or 0):
            return False
        if old.value is not None or enclosure(new) == (None, None):
            return True
        (old_low, old_high), (low, high) = enclosure(old), enclosure(new)
        return (low is None or (old_low is not None and order(low, old_low) <= 0)) and (
            high is None or (old_high is not None and order(old_high, high) <= 0)
        )

    return all(
        side in earlier.sides and holds(earlier.sides[side].claim, claim)
        for side, (claim, _) in later.sides.items()
    )
