"""Statuses, faces and exact values of a program that is linear or quadratic, for the checker to conclude."""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace
from functools import cache

from exactfr._algebra.data import field_of
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.errors import InvalidCertificateError
from exactfr._kernel.program import OTHER, SIDES, Program, SideName
from exactfr._kernel.proof import SideProof
from exactfr._kernel.rules import Checked
from exactfr._search.oracles.simplex import is_polyhedral
from exactfr._search.quadratic.faces import polyhedron_of
from exactfr._search.quadratic.guess import guess_optimum
from exactfr._search.quadratic.optimum import exact_optimum
from exactfr._search.quadratic.shapes import Shape, shape_of
from exactfr._search.quadratic.view import View
from exactfr._search.reduction.chain import Reduction, shortened
from exactfr._search.route.certify import certify
from exactfr._search.route.options import Options
from exactfr._search.route.status import from_reduction

# Larger programs are left to the general route, which also has exact optima of large linear ones.
_MOST_NONZEROS = 500_000
_MOST_EQUATIONS = 5_000
_MOST_LINEAR_EQUATIONS = 1_000


def stages(program: Program, options: Options) -> Generator[Checked, None, bool]:
    """Ever stronger results. Returns whether the last of them is all that was asked."""
    if not _may_fit(program):
        return False
    try:
        views = {side: View(program.side(side)) for side in SIDES}
        if (shape := shape_of(views, options.max_degree)) is None:
            return False
        for proofs, is_last in _proofs(views, shape, options):
            if is_last or options.partial_results:
                yield certify(program, proofs, limits=options.limits)
    except (UndecidedError, InvalidCertificateError, OverflowError):  # the last, of numbers past doubles
        return False
    return True


def _may_fit(program: Program) -> bool:
    curved = {block.type for block in program.cone if not is_polyhedral(block)}
    return (
        "psd" not in curved
        and len(program.A) <= (_MOST_EQUATIONS if curved else _MOST_LINEAR_EQUATIONS)
        and sum(map(len, program.A)) + sum(block.size for block in program.cone) <= _MOST_NONZEROS
        and field_of(program) is None
    )


def _proofs(
    views: dict[SideName, View], shape: Shape, options: Options
) -> Iterator[tuple[dict[SideName, SideProof], bool]]:
    @cache
    def status(side: SideName) -> SideProof:
        say(f"{side} status")
        return _status(views[side], shape, options.degree)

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
    problem = shape.quadratic()
    pair = shape.pair(exact_optimum(problem, guess_optimum(problem)))
    value = views["primal"].side.cost(pair["primal"])
    for side in feasible:
        claim, witness = proofs[side]
        witness = replace(witness, solution=pair[side], bound=pair[OTHER[side]])
        proofs[side] = SideProof(replace(claim, value=value, attained=True), witness)
    yield proofs, True


def _status(view: View, shape: Shape, with_degree: bool) -> SideProof:
    """A curved block has room for any point, so the polyhedron decides, in at most one step."""
    own, (point, ray) = view.side, polyhedron_of(view)
    steps = [] if ray is None else [shortened(ray)]
    if point is None:
        return from_reduction(Reduction([], own.cone, None, *steps))
    face = own.cone.cut(own.other.image(steps[0], ZERO)) if steps else own.cone
    claim, witness = from_reduction(Reduction(steps, face, shape.inside(own.name, point), None))
    return SideProof(replace(claim, singularity_degree=len(steps)) if with_degree else claim, witness)
