"""The last step of a solve: warn if the rounding of the data decides "infeasible" or "unbounded"."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from exactfr._errors import UndecidedError
from exactfr._formats.rounding import UNKNOWN, Rounding
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.limits import Limits
from exactfr._kernel.rules import Checked

UNSETTLED = "the verdict is exact, but there was no time to see whether it rests on the rounding of the data"


class Stage(NamedTuple):
    checked: Checked
    # All that was asked is proved, and only the question of rounding is open. Another stage will follow.
    is_in_doubt: bool


def examined(
    stages: Iterable[Checked],
    limits: Limits,
    warn: Callable[[str], None],
    rounding: Rounding = UNKNOWN,
    strict: Element | None = None,
) -> Iterator[Stage]:
    """The stages, and then the warnings. A feasible point of the model must span `strict`."""
    checked, shortfall = None, None
    try:
        for checked in stages:
            yield Stage(checked, False)
    except UndecidedError as error:
        shortfall = error
    if checked is not None and rounding.kinds:
        from exactfr._search.fragility.verdicts import doubts_about

        if doubts := doubts_about(checked, rounding, strict or {}, limits):
            yield Stage(checked, shortfall is None)
            for warning in filter(None, (doubt.warning() for doubt in doubts)):
                warn(warning)
            yield Stage(checked, False)
    if shortfall is not None:
        raise shortfall
