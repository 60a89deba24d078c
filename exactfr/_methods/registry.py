"""The methods by the names that `solve --method` takes. Their code is imported only when one runs."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from exactfr._errors import InputError

if TYPE_CHECKING:
    from exactfr._check import Checked
    from exactfr._methods.steps import Step
    from exactfr._program import Program
    from exactfr._solve.options import Options

METHODS = {
    "complete": 'Algorithm 4 of "Solving SDP completely", which calls its Algorithms 1 and 3',
    "generic": "generic facial reduction, on the side and then on its dual",
    "fra-poly": "the two phases of FRA-Poly, on the side and then on its dual",
    "backward": "the backward procedure, which calls the forward one, on the side and then on its dual",
    "self-dual": "Algorithm 2 of the self-dual embedding, which reduces only when it must",
}


def run_method(
    name: str, program: Program, options: Options, watch: Callable[[Step], None] | None = None
) -> Iterator[Checked]:
    """Ever stronger checked results; then UndecidedError, if the last is not all that was asked."""
    if name not in METHODS:
        raise InputError(f"there is no method {name!r}: choose from {', '.join(METHODS)}")
    from exactfr._methods.running import stages

    return stages(name, program, options, watch)
