"""Which solver suggests a start for a linear program."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactfr._search import tuning
from exactfr._search.active_set.linear.linear_program import Linear, Suggestion
from exactfr._search.active_set.linear.pivoting import ExactSimplex, cold_start
from exactfr._search.active_set.linear.scaling import balanced
from exactfr._search.active_set.rows import Optimum, Row


def is_small(problem: Linear) -> bool:
    return problem.nonzeros <= tuning.LINEAR_MOST_NONZEROS_UNAIDED


def linear_optimum(problem: Linear) -> Optimum:
    """An optimal vertex, exactly. Raises NoPointError or UnboundedError if there is none."""
    if is_small(problem):
        return ExactSimplex(problem, cold_start(problem)).optimum()
    scaled, fits = balanced(problem), _fits_barrier(problem)
    start, simplex = None, None
    if scaled.fits_doubles or not fits:
        for start in _suggested(scaled.problem, tuning.LINEAR_START_BITS, insists=True):
            if (simplex := ExactSimplex(problem, start)).is_optimal():
                return simplex.optimum()
    if fits and (scaled.is_rescaled or not (start and start.near)):
        from exactfr._search.active_set.linear.barrier import central_starts

        for start in central_starts(scaled.problem):
            if (simplex := ExactSimplex(problem, start)).is_optimal():
                break
    return (simplex or ExactSimplex(problem, cold_start(problem))).optimum()


def near_optimum(problem: Linear, bits: int) -> Optimum | None:
    """To so many places. None if HiGHS's first method finds none, or cannot refine it that far."""
    if not (scaled := balanced(problem)).fits_doubles:
        return None
    found = next(_suggested(scaled.problem, [bits], insists=False), None)
    return scaled.restored(found.near) if found and found.near and found.bits >= bits else None


def point_past_doubles(problem: Linear) -> Row | None:
    """One that seems strictly feasible, if the data are of a kind where HiGHS may have missed it."""
    if not _fits_barrier(problem) or not (scaled := balanced(replace(problem, cost={}))).is_rescaled:
        return None
    from exactfr._search.active_set.linear.barrier import inner_point

    point = inner_point(scaled.problem)
    return point and scaled.restored(Optimum(point, [])).point


def _fits_barrier(problem: Linear) -> bool:
    return problem.size * len(problem.rows) <= tuning.LINEAR_MOST_BARRIER_ENTRIES


def _suggested(problem: Linear, accuracies: Sequence[int], insists: bool) -> Iterator[Suggestion]:
    """For each number of bits, HiGHS's first that is right to so many places, or else its most accurate."""
    from exactfr._search.active_set.linear.highs import suggestions

    refined, given, best = suggestions(problem, insists), None, None
    for bits in accuracies:
        while not (best and best.near and best.bits >= bits) and (found := next(refined, None)):
            best = found if best is None or found.bits >= best.bits else best
        if best and best is not given:
            yield (given := best)
