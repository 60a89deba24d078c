"""What a solve is asked for."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.limits import DEFAULT_LIMITS, Limits
from exactfr._kernel.program import SIDES, SideName
from exactfr._search.oracles import Oracle
from exactfr._search.tuning import MAX_DEGREE


@dataclass(frozen=True, kw_only=True)
class Options:
    sides: Sequence[SideName] = SIDES
    status_only: bool = False
    degree: bool = False
    digits: int = 12
    exact: bool = False  # go on until the model's value is exact
    at_most: Scalar | None = None  # a bound on the model's value: seek only its proof, or its refutation
    at_least: Scalar | None = None
    attainment: bool = False  # decide it, or else prove how large an optimal point must be
    oracle: Oracle | None = None  # None chooses automatically
    max_degree: int = MAX_DEGREE  # of a number field
    effort: int | None = None  # the most steps along paths, with no last resort after them
    limits: Limits = DEFAULT_LIMITS
    progress: Callable[[str], None] | None = None
    partial_results: bool = True  # check and yield each stage; off where nothing can interrupt the run
