"""Which solver suggests a start for a linear program."""

from __future__ import annotations

from dataclasses import replace

from exactfr._search.active_set.linear.problem import Linear, Suggestion
from exactfr._search.active_set.linear.scaling import balanced
from exactfr._search.active_set.linear.simplex import Simplex, cold_start
from exactfr._search.active_set.rows import Optimum, Row

# With so few nonzeros, exact pivots end before HiGHS is imported.
_MOST_NONZEROS_UNAIDED = 120
# Refinement ends at so many bits. Vertices that are closer are rare, and left to exact pivots.
_START_BITS = 90
# An answer that is only to be rounded needs fewer.
NEAR_BITS = 60
# The barrier method's matrix is dense. One of this size takes it about a minute.
_MOST_BARRIER_ENTRIES = 1_000_000


def is_small(problem: Linear) -> bool:
    return problem.nonzeros <= _MOST_NONZEROS_UNAIDED


def linear_optimum(problem: Linear) -> Optimum:
    """An optimal vertex, exactly. Raises NoPointError or UnboundedError if there is none."""
    if is_small(problem):
        return Simplex(problem, cold_start(problem)).optimum()
    scaled, fits = balanced(problem), _fits_barrier(problem)
    start = None
    if scaled.fits_doubles or not fits:
        start = _suggested(scaled.problem, _START_BITS, insists=True)
    simplex = Simplex(problem, start or cold_start(problem))
    if fits and (scaled.is_rescaled or not (start and start.near)) and not (start and simplex.is_optimal()):
        from exactfr._search.active_set.linear.barrier import central_starts

        for central in central_starts(scaled.problem):
            if (simplex := Simplex(problem, central)).is_optimal():
                break
    return simplex.optimum()


def near_optimum(problem: Linear) -> Optimum | None:
    """To about NEAR_BITS places. None if HiGHS finds none at its first try."""
    scaled = balanced(problem)
    found = _suggested(scaled.problem, NEAR_BITS, insists=False) if scaled.fits_doubles else None
    return scaled.restored(found.near) if found and found.near else None


def point_past_doubles(problem: Linear) -> Row | None:
    """One that seems strictly feasible, if the data are of a kind where HiGHS may have missed it."""
    if not _fits_barrier(problem) or not (scaled := balanced(replace(problem, cost={}))).is_rescaled:
        return None
    from exactfr._search.active_set.linear.barrier import inner_point

    point = inner_point(scaled.problem)
    return point and scaled.restored(Optimum(point, [])).point


def _fits_barrier(problem: Linear) -> bool:
    return problem.size * len(problem.rows) <= _MOST_BARRIER_ENTRIES


def _suggested(problem: Linear, bits: int, insists: bool) -> Suggestion | None:
    """HiGHS's first that is right to so many places, or else its most accurate."""
    from exactfr._search.active_set.linear.highs import suggestions

    best = None
    for found in suggestions(problem, insists):
        best = found if best is None or found.bits >= best.bits else best
        if best.near and best.bits >= bits:
            break
    return best
