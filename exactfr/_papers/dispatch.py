"""Running a method on the sides asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from exactfr._algebra.common_field import in_larger_field
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.program import Program, Side
from exactfr._kernel.proof import SideProof, Witness
from exactfr._kernel.rules import Checked
from exactfr._papers.partial_polyhedrality.algorithms import fra_poly, generic, solve_by
from exactfr._papers.self_dual_embedding.algorithms import solve_by_embedding
from exactfr._papers.session import Scope, Session
from exactfr._papers.solving_sdp_completely.algorithms import algorithm_4
from exactfr._papers.solving_sdp_completely.auxiliary_pairs import any_finder
from exactfr._papers.steps import Step
from exactfr._papers.weakly_infeasible_structure.algorithms import solve_by_backward
from exactfr._papers.witnessed import with_witness
from exactfr._search.context import FieldTooSmall
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.goals import Options
from exactfr._search.driver.known import Known
from exactfr._search.driver.status import with_degree

_T = TypeVar("_T")

_SOLVERS: dict[str, Callable[[Scope, Side], Iterator[Witness]]] = {
    "complete": algorithm_4,
    "generic": partial(solve_by, generic),
    "fra-poly": partial(solve_by, fra_poly),
    "backward": solve_by_backward,
    "self-dual": solve_by_embedding,
}


def in_one_field(
    work: Callable[[Session], Iterator[_T]],
    program: Program,
    options: Options,
    watch: Callable[[Step], None] | None,
    field: NumberField | None = None,
) -> Iterator[_T]:
    """The work's results. It starts again whenever the oracle needs a larger number field."""
    calls, field = 0, field or program.field
    while True:
        session = Session(in_larger_field(program, field), options, watch, field, calls)
        try:
            yield from work(session)
            return
        except FieldTooSmall as small:
            field, calls = small.field, _starting_again(session, small)


def _starting_again(session: Session, small: FieldTooSmall) -> int:
    """Tell the watcher. Returns the count of oracle calls so far."""
    scope = session.scope(session.options.sides[0]).running("the method")
    scope.finding(f"it starts again: {small}", session.program)
    return session.calls


def stages(
    name: str, program: Program, options: Options, watch: Callable[[Step], None] | None
) -> Iterator[Checked]:
    def tell(step: Step) -> None:
        if options.progress:
            options.progress(f"{step.side}: {step.algorithm} on {step.subject}")
        if watch:
            watch(step)

    driver, calls = Driver(program, options), 0

    def work() -> Iterator[None]:
        nonlocal calls
        session = Session(driver.record.program, options, tell, driver.context.field or program.field, calls)
        try:
            for side in options.sides:
                with driver.noting(side):
                    for known in _gains(name, session.scope(side), driver.record[side]):
                        driver.record.add(known)
                        yield
        except FieldTooSmall as small:
            calls = _starting_again(session, small)
            raise

    yield from driver.results(work)


def proofs_by(name: str, scope: Scope, own: Side) -> Iterator[SideProof]:
    """Ever stronger proofs about one side."""
    return (known.proof(scope.options.digits) for known in _gains(name, scope, Known(own)))


def _gains(name: str, scope: Scope, known: Known) -> Iterator[Known]:
    for witness in _SOLVERS[name](scope, known.own):
        yield (known := with_witness(known, witness))
    if scope.options.degree and known.is_feasible and not known.has_degree:
        yield with_degree(known, any_finder(scope.running("the singularity degree")))
