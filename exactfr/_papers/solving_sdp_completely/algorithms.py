"""Algorithms 1 to 4. The paper's (D) is the side being solved, and its (P) is the other side."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from exactfr._algebra.faces import faces_along
from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import combine, inner
from exactfr._kernel.arithmetic.field import Scalar
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import OTHER, Program, Side, SideName, Vector, as_list
from exactfr._kernel.proof import Chain, Sample, Witness
from exactfr._papers.dual_form import dual_form
from exactfr._papers.session import Scope
from exactfr._papers.solving_sdp_completely.auxiliary_pairs import (
    Reducer,
    margin_pair,
    reduce_by,
    solve_margin,
    strictly_feasible_search,
)
from exactfr._papers.witnessed import reduction_of, refuting_level, witness_of
from exactfr._search.driver.samples import multipliers
from exactfr._search.presolve.levels import level_set
from exactfr._search.presolve.restrict import restrict
from exactfr._search.questions.chain import Direction, FacialReduction, shortened


def algorithm_1(scope: Scope, program: Program, side: SideName) -> FacialReduction:
    """Facial reduction with strictly feasible auxiliary problems: one oracle call for each face."""
    return reduce_by(scope.running("Algorithm 1"), program, side, strictly_feasible_search)


def algorithm_2(scope: Scope, own: Side, witness: Witness, epsilon: Scalar) -> Sample:
    """A feasible point within ε of the value, from ŷ (`point`), y* (`limit`) and the f_i (`recession`)."""
    assert witness.point is not None and witness.bound is not None
    optimum = min(
        (y for y in (witness.solution, witness.limit, witness.point) if y is not None), key=own.cost
    )
    scope = scope.running("Algorithm 2")
    target = epsilon - own.other.cost(witness.bound)
    inside, least = own.cost(witness.point), own.cost(optimum)
    if inside <= target:
        scope.finding("the interior point is good enough", own.program, point=witness.point)
        return Sample(epsilon, witness.point)
    if least >= target:
        raise UndecidedError("the value is not known to within epsilon: ask for more digits")
    beta = (inside - target) / (inside - least)
    start = combine_vectors([(beta, optimum), (1 - beta, witness.point)])
    scope.finding("the optimum is mixed with the interior point", own.program, beta=beta, point=start)
    return Sample(epsilon, climb(scope, own, witness.recession.steps, start, ZERO))


def climb(scope: Scope, own: Side, rays: Sequence[Vector], point: Vector, shift: Scalar) -> Vector:
    """Lines 7 to 11 of Algorithm 2: add the rays, last first, until image + shift·e lies in the cone."""
    image = combine([(ONE, own.image(point, ONE)), (shift, own.cone.interior())])
    amounts = multipliers(own, faces_along(own, rays), rays, image, scope.options.limits)
    for index in reversed(range(len(rays))):
        if alpha := amounts[index]:
            point = combine_vectors([(ONE, point), (alpha, rays[index])])
            scope.finding(f"direction {index + 1} is added", own.program, alpha=alpha, point=point)
    return point


def algorithm_3(scope: Scope, own: Side, refuted: Witness, epsilon: Scalar | None = None) -> Witness:
    """Whether an infeasible side is weakly or strongly so; if weakly, a point within ε of the cone."""
    scope = scope.running("Algorithm 3")
    form = dual_form(own.program, own.name)
    if isinstance(form, Direction):
        scope.finding("strongly infeasible: it misses the span of the cone", own.program, direction=form.ray)
        return Witness(farkas=shortened(form.ray))
    pair = margin_pair(form.program)
    reduction = algorithm_1(scope.on("(P-Feas)"), pair, "primal")
    assert reduction.farkas is None, "by Proposition 23 the side would be strongly feasible"
    sign, y, x = solve_margin(scope, pair, reduction.face)
    assert x is not None, "by Proposition 21 the side would be strongly feasible"
    if sign < 0:
        farkas = shortened(form.other(x, ZERO))
        scope.finding("strongly infeasible, for θ < 0", own.program, direction=farkas)
        return Witness(farkas=farkas)
    assert y is not None
    rays = [shortened(form.own(as_list(step)[:-1], ZERO)) for step in reduction.steps]
    limit = form.own(y, ONE)
    scope.finding("weakly infeasible, for θ = 0", own.program, point=limit)
    samples = []
    if epsilon is not None:
        # The distance is at most shift·‖e‖, and ‖e‖ ≤ <e, e>.
        e = own.cone.interior()
        shift = epsilon / inner(e, e)
        samples.append(Sample(shift, climb(scope.running("Algorithm 2"), own, rays, limit, shift)))
    return replace(refuted, recession=Chain(rays), limit=limit, samples=samples)


def algorithm_4(scope: Scope, own: Side, epsilon: Scalar | None = None) -> Iterator[Witness]:
    """Ever stronger witnesses, of which the last solves the side completely."""
    scope = scope.running("Algorithm 4")
    reduction = algorithm_1(scope, own.program, own.name)
    witness = witness_of(reduction)
    yield witness
    if reduction.point is None:
        yield algorithm_3(scope, own, witness, epsilon)
    elif not scope.options.status_only:
        for witness in optimise(scope, own, reduction, algorithm_1):
            yield witness
        if epsilon is not None and witness.limit is not None and witness.solution is None:
            yield replace(witness, samples=[algorithm_2(scope, own, witness, epsilon)])


def with_value(scope: Scope, own: Side, witness: Witness, reducer: Reducer) -> Iterator[Witness]:
    """For a method that proves only the status: double facial reduction, with that method in both places."""
    if witness.point is not None and not scope.options.status_only:
        yield from optimise(
            scope.running("double facial reduction"), own, reduction_of(own, witness), reducer
        )


def optimise(scope: Scope, own: Side, minimal: FacialReduction, reducer: Reducer) -> Iterator[Witness]:
    """Lines 6 to 16 of Algorithm 4: double facial reduction (Theorem 16), the value, and attainment."""
    side, other = own.name, OTHER[own.name]
    hat = restrict(own.program, side, minimal.face)
    second = reducer(scope.on("(P^)"), hat.program, other)
    recession = Chain([hat.lift(side, ray, ZERO) for ray in second.steps])
    witness = replace(witness_of(minimal), recession=recession)
    if second.farkas is not None:
        scope.finding("unbounded, for (P^) is infeasible", own.program)
        yield replace(witness, ray=hat.lift(side, second.farkas, ZERO))
        return

    star = hat.then(lambda program: restrict(program, other, second.face))
    x, y = scope.ask(own.program, "(P*), (D*)", via=star, or_enclose=True)
    optimal: dict[SideName, Vector] = {"primal": scope.adopt(x), "dual": scope.adopt(y)}
    witness = replace(witness, limit=optimal[side], bound=optimal[other])
    cost = own.cost(optimal[side])
    if cost + own.other.cost(optimal[other]):
        scope.finding("the oracle encloses the value, but does not find it exactly", own.program)
        yield witness
        return
    scope.finding("the value is found", own.program, value=own.sign * cost)
    yield witness

    level = level_set(hat.program, side, cost, ONE)
    try:
        third = reducer(scope.on("(D-OPT)"), level.program, side)
    except UndecidedError as error:
        scope.finding(f"attainment is undecided: {error}", own.program)
        return
    if third.point is not None:
        solution = hat.lift(side, third.point)
        scope.finding("the value is attained", own.program, point=solution)
        yield replace(witness, solution=solution)
    else:
        scope.finding("the value is not attained", own.program)
        yield replace(witness, unattained=refuting_level(level, hat, other, witness_of(third)))
