"""Running a question along a path, and along the other one from where the first stalls."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TypeVar

from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.program import Program
from exactfr._search.paths.protocol import Path, Stall, Start, in_doubles
from exactfr._search.presolve.arrows import slack_as_matrices
from exactfr._search.presolve.forms import Form, dense_form
from exactfr._search.recover.room import is_interior

_P = TypeVar("_P", bound=Path)
_T = TypeVar("_T")


def along_paths(
    form: Form,
    begin: Callable[[Form, Start | None], _P],
    follow: Callable[[_P], Iterator[_T]],
    may_hand_over: Callable[[], bool],
) -> Iterator[_T]:
    """What `follow` finds. If both paths stall, the reason given is that of the first."""
    path = None
    try:
        with in_doubles():
            path = begin(form, None)
        yield from follow(path)
        return
    except Stall as stall:
        if not (form.is_sparse and may_hand_over()):
            raise
        first = stall
    try:
        with in_doubles():
            start = None if path is None else path.best_start()
            dense = dense_form(form)
            path = begin(dense, start and _carried(start, form.program, dense.program))
        yield from follow(path)
    except Stall:
        raise first from None


def _carried(start: Start, sparse: Program, dense: Program) -> Start | None:
    """The start without the free and zero blocks, and with its second-order cones as matrices."""
    kept = [k for k, block in enumerate(sparse.cone) if block.type not in ("free", "zero")]
    place, cone = {k: index for index, k in enumerate(kept)}, [sparse.cone[k] for k in kept]
    slack: Element = {(place[k], i, j): q for (k, i, j), q in start.slack.items() if k in place}
    if not is_interior(cone, slack):
        return None
    return start if dense is sparse else start._replace(slack=slack_as_matrices(cone, slack), y=None)
