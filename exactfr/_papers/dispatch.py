"""Running a method on the sides asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.field import NumberField
from exactfr._kernel.program import Program, Side, SideName
from exactfr._kernel.proof import SideProof, Witness
from exactfr._kernel.rules import Checked
from exactfr._papers.claims import checked, claimed
from exactfr._papers.partial_polyhedrality.algorithms import fra_poly, generic, solve_by
from exactfr._papers.self_dual_embedding.algorithms import solve_by_embedding
from exactfr._papers.session import Scope, Session
from exactfr._papers.solving_sdp_completely.algorithms import algorithm_4
from exactfr._papers.solving_sdp_completely.auxiliary_pairs import any_finder
from exactfr._papers.steps import Step
from exactfr._papers.weakly_infeasible_structure.algorithms import solve_by_backward
from exactfr._search.driver.goals import Options
from exactfr._search.driver.status import with_degree
from exactfr._search.oracles.fields import FieldTooSmall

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
    calls = 0
    while True:
        session = Session(program, options, watch, field, calls)
        try:
            yield from work(session)
            return
        except FieldTooSmall as small:
            field, calls = small.field, session.calls
            scope = session.scope(options.sides[0]).running("the method")
            scope.finding(f"it starts again: {small}", program)


def stages(
    name: str, program: Program, options: Options, watch: Callable[[Step], None] | None
) -> Iterator[Checked]:
    def tell(step: Step) -> None:
        if options.progress:
            options.progress(f"{step.side}: {step.algorithm} on {step.subject}")
        if watch:
            watch(step)

    def work(session: Session) -> Iterator[dict[SideName, SideProof]]:
        failures.clear()
        proofs: dict[SideName, SideProof] = {}
        for side in options.sides:
            try:
                for proof in proofs_by(name, session.scope(side), program.side(side)):
                    proofs[side] = proof
                    yield dict(proofs)
            except FieldTooSmall:
                raise
            except UndecidedError as error:
                failures.append(f"{side}: {error}")

    failures: list[str] = []
    latest, shown, most = None, None, 0
    for latest in in_one_field(work, program, options, tell):
        claims = sum(value is not None for claim, _ in latest.values() for value in vars(claim).values())
        # After a new start, the first results are weaker than those already given.
        if options.partial_results and claims >= most:
            shown, most = latest, claims
            yield checked(program, latest, options)
    if latest is not None and latest is not shown:
        yield checked(program, latest, options)
    if failures:
        raise UndecidedError("; ".join(failures))


def proofs_by(name: str, scope: Scope, own: Side) -> Iterator[SideProof]:
    """Ever stronger proofs about one side."""
    for witness in _SOLVERS[name](scope, own):
        yield (proof := claimed(own, witness))
    if scope.options.degree and witness.point is not None:
        yield with_degree(own.program, own.name, proof, any_finder(scope.running("the singularity degree")))
