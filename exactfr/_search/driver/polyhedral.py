"""Statuses, faces and exact values of a program that is linear or quadratic, for the checker to conclude."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import cache

from exactfr._errors import UndecidedError
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.program import OTHER, Program, SideName
from exactfr._kernel.proof import SideProof
from exactfr._kernel.rules import Checked
from exactfr._search import active_set
from exactfr._search.driver.checking import certify
from exactfr._search.driver.goals import Options
from exactfr._search.driver.status import from_reduction
from exactfr._search.questions.chain import Reduction


def stages(program: Program, options: Options) -> Generator[Checked, None, bool]:
    """Ever stronger results. Returns whether the last of them is all that was asked."""
    if (solver := active_set.solver_for(program, options.max_degree)) is None:
        return False
    try:
        for proofs, is_last in _proofs(program, solver, options):
            if is_last or options.partial_results:
                yield certify(program, proofs, limits=options.limits)
    except (UndecidedError, InvalidCertificateError):
        return False
    return True


def _proofs(
    program: Program, solver: active_set.ActiveSet, options: Options
) -> Iterator[tuple[dict[SideName, SideProof], bool]]:
    @cache
    def status(side: SideName) -> SideProof:
        say(f"{side} status")
        return _status(solver.reduction(side), options.degree)

    say = options.progress or (lambda _: None)
    proofs = {side: status(side) for side in options.sides}
    feasible = [side for side in options.sides if proofs[side].witness.point is not None]
    yield proofs, (is_last := options.status_only or not feasible)
    if is_last:
        return
    say(f"{feasible[0]} value")
    if (ray := status(OTHER[feasible[0]]).witness.farkas) is not None:
        claim, witness = proofs[feasible[0]]
        unbounded = SideProof(replace(claim, unbounded=True), replace(witness, ray=ray))
        yield proofs | {feasible[0]: unbounded}, True
        return
    pair = solver.optimal_pair()
    value = program.side("primal").cost(pair["primal"])
    for side in feasible:
        claim, witness = proofs[side]
        witness = replace(witness, solution=pair[side], bound=pair[OTHER[side]])
        proofs[side] = SideProof(replace(claim, value=value, attained=True), witness)
    yield proofs, True


def _status(reduction: Reduction, with_degree: bool) -> SideProof:
    claim, witness = from_reduction(reduction)
    if with_degree and reduction.point is not None:
        claim = replace(claim, singularity_degree=len(reduction.steps))
    return SideProof(claim, witness)
