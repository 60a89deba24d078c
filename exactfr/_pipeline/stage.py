"""A result on the way, and the last step: a warning if rounding decides "infeasible" or "unbounded"."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from exactfr._errors import UndecidedError
from exactfr._kernel.limits import Limits
from exactfr._kernel.rules import Checked
from exactfr._pipeline.posed import Posed
from exactfr._present.comparison import Comparison
from exactfr._run.news import tell

UNSETTLED = "the verdict is exact, but there was no time to see whether it rests on the rounding of the data"


class Stage(NamedTuple):
    """Each is stronger than the one before. If the work falls short, UndecidedError follows the last."""

    checked: Checked
    is_enough: bool = False  # all that was asked is proved, so it is no failure if the work is cut short
    is_in_doubt: bool = False  # whether rounding decides the verdict is still open. Another stage will follow
    comparison: Comparison | None = None  # with a numerical solver's answer
    # It is an earlier run's, which spared the work, or which this run has not yet bettered.
    stored: Literal["skipped", "kept"] | None = None


def examined(stages: Iterable[Stage], posed: Posed, limits: Limits) -> Iterator[Stage]:
    """The stages, and then the warnings."""
    last, shortfall = None, None
    try:
        for last in stages:
            yield last
    except UndecidedError as error:
        shortfall = error
    if last is not None and posed.rounding.kinds:
        from exactfr._search.fragility.verdicts import doubts_about

        if doubts := doubts_about(last.checked, posed.rounding, posed.strict or {}, limits):
            if shortfall is None:
                yield last._replace(is_enough=True, is_in_doubt=True)
            for warning in filter(None, (doubt.warning() for doubt in doubts)):
                tell("warning", warning)
            yield last
    if shortfall is not None:
        raise shortfall
