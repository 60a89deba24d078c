"""The value of a feasible side, by double facial reduction.

The side is restricted to its minimal face, and then the other side of that program to its own. The
second chain is `recession`. If it ends in a refutation, that is an improving `ray`; otherwise both
sides of what is left are strictly feasible, and an optimal pair gives `limit` and `bound`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import NamedTuple

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.program import OTHER, SideName, Vector
from exactfr._search.driver.accuracy import allowed_width
from exactfr._search.driver.driver import Driver
from exactfr._search.driver.known import Known
from exactfr._search.oracles import Aim
from exactfr._search.presolve.reduced import Reduced
from exactfr._search.presolve.restrict import restrict
from exactfr._search.recover.optimality import face_exposed_by
from exactfr._search.recover.shorten import shortened_primal


class Regular(NamedTuple):
    """A side's doubly reduced program."""

    side: SideName
    recession: list[Vector]
    reduced: Reduced

    def with_point(self, known: Known, name: SideName, point: Vector) -> Known:
        """Add a lone point of either of its sides."""
        lifted = self.reduced.lift(name, point)
        return _with_near(known, self.recession, lifted) if name == self.side else known.with_bound(lifted)


def values(driver: Driver, sides: Sequence[SideName], digits: int) -> Iterator[None]:
    """Of feasible sides whose minimal faces are known."""
    record = driver.record
    sides = [side for side in sides if record[side].witness.ray is None and not record[side].is_exact]
    if sides and _has_linear_values(driver, sides):
        yield
        return
    groups: list[list[Regular]] = []  # both sides often come down to one program, which is solved once
    for side in sides:
        with driver.noting(f"{side} value"):
            if found := regular(driver, side):
                if groups and groups[0][0].reduced.program == found.reduced.program:
                    groups[0].append(found)
                else:
                    groups.append([found])
        yield
    # Each has its enclosure before either goes on for an exact value.
    for _ in zip_longest(*(_pairs(driver, group, digits) for group in groups)):
        yield


def _has_linear_values(driver: Driver, sides: Sequence[SideName]) -> bool:
    record, linear = driver.record, driver.linear
    if linear is None:
        return False
    driver.context.say(f"{sides[0]} value")
    try:
        if (ray := linear.reduction(OTHER[sides[0]]).farkas) is not None:
            record.add(record[sides[0]].with_ray([], ray))
        else:
            pair = linear.optimal_pair()
            record.add(*(with_pair(record[side], [], pair[side], pair[OTHER[side]], True) for side in sides))
    except UndecidedError:
        return False
    return True


def regular(driver: Driver, side: SideName) -> Regular | None:
    """None if the side proves unbounded, which is then in the record."""
    on_face, other = driver.on_face(side), OTHER[side]
    is_whole = on_face.program is driver.program
    if is_whole:
        found = driver.reduction(other)
    elif driver.is_known_strict(other):  # an interior point stays one
        found = driver.reduction(other)._replace(face=on_face.program.side(other).cone)
    else:
        found = driver.reduced(on_face.program, other)
    recession = [on_face.lift(side, step, ZERO) for step in found.steps]
    if found.farkas is not None:
        driver.record.add(driver.record[side].with_ray(recession, on_face.lift(side, found.farkas, ZERO)))
        return None
    if is_whole:
        return Regular(side, recession, driver.on_face(other))
    return Regular(side, recession, on_face.then(lambda program: restrict(program, other, found.face)))


def _pairs(driver: Driver, group: Sequence[Regular], digits: int) -> Iterator[None]:
    program, record, options = group[0].reduced.program, driver.record, driver.options

    def tolerance(low: fmpq, high: fmpq) -> fmpq:
        return allowed_width(low, high, digits, driver.program.model)

    aim = Aim(tolerance, "keen" if options.attainment and digits == options.digits else "usual")
    if options.exact and any(member.side == driver.model_side for member in group):
        aim = aim._replace(keenness="endless")
    with driver.noting(*(f"{member.side} value" for member in group)):
        for (x, y), exact in driver.engine.estimates(program, aim):
            if exact:  # any point of the same face is optimal too
                x = shortened_primal(program, x, ONE, program.side("dual").cone)
            points: dict[SideName, Vector] = {"primal": x, "dual": y}
            gains = []
            for side, recession, reduced in group:
                near, bound = (reduced.lift(name, points[name]) for name in (side, OTHER[side]))
                gains.append(with_pair(record[side], recession, near, bound, exact))
            record.add(*gains)
            yield


def with_pair(
    known: Known, recession: Sequence[Vector], near: Vector, bound: Vector, is_exact: bool
) -> Known:
    """Add an own and an other point of the doubly reduced program: optimal, or else both interior."""
    # With no recession step, the other side's cone is the dual of the face.
    return _with_near(known, recession, near).with_bound(bound, is_interior=not (is_exact or recession))


def _with_near(known: Known, recession: Sequence[Vector], near: Vector) -> Known:
    if recession and face_exposed_by(known.own, near) is None:
        return known.with_limit(recession, near)
    return known.with_recession(recession).with_point(near)
