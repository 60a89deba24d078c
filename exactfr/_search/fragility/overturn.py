"""The search for a change of the rounded numbers, within their errors, that makes a side feasible.

An unbounded side is bounded once the other is feasible, so that one question serves both verdicts.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, cast

from flint import fmpq

from exactfr._errors import UndecidedError
from exactfr._formats.rounding import Rounding
from exactfr._kernel.arithmetic.elements import Element
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.limits import Limits
from exactfr._kernel.program import Program, Side, Vector
from exactfr._kernel.proof import Claim, Proof, SideProof, Witness
from exactfr._kernel.rules import check
from exactfr._search import tuning
from exactfr._search.driver.goals import Options
from exactfr._search.driver.order import solve_stages
from exactfr._search.fragility.leeway import (
    Index,
    Row,
    Sparse,
    errors_of,
    is_one_way,
    loosened,
    moved,
    moves_behind,
    multiplicity,
    rows_of,
    size_of,
    sparse,
)


class RefutingChain(NamedTuple):
    """Other rays that leave `own` no feasible point, or none whose face spans `strict`."""

    own: Side
    rays: Sequence[Vector]
    strict: Element


class Change(NamedTuple):
    """The checker has accepted a feasible point of `program`."""

    program: Program
    numbers: int
    largest: fmpq


class Overturning:
    def __init__(self, refutation: RefutingChain, rounding: Rounding, limits: Limits) -> None:
        self.own, rays, self.strict = refutation
        self.limits, self.errors = limits, errors_of(self.own, rounding)
        self.touched = {k for ray in rays for k in sparse(ray)}
        self.farkas = rays[0] if len(rays) == 1 and self.own.other.cost(rays[0]) < 0 else None
        # Entries off the diagonal are many and seldom needed, so they wait until a refutation uses them.
        self.movable = {
            k for k in self.errors if is_one_way(self.own, k) or (k in self.touched and multiplicity(k) == 1)
        }

    @property
    def is_conceivable(self) -> bool:
        """If not, the rays show that no change serves. This takes no search."""
        return not self.touched.isdisjoint(self.errors) and self._could_serve(self._far)

    def change(self) -> Change | None:
        """Raises UndecidedError if search can neither find one nor rule it out."""
        for guess in self._guesses():
            signs = {i: ONE if q > 0 else -ONE for i, q in guess.items()}
            for share in (ONE,) if self.farkas is None else (tuning.OVERTURN_FIRST_SHARE, ONE):
                if self._could_serve(guess, share) and (change := self._attempt(signs, share)):
                    return change
        return None

    def _could_serve(self, v: Sparse, share: fmpq = ONE) -> bool:
        """Whether points about as large as v could close the margin of the Farkas ray, if there is one."""
        if self.farkas is None:
            rows = (self.errors[k] for k in self.touched & self.errors.keys())
            return any(row.constant or not v.keys().isdisjoint(row.coefficients) for row in rows)
        sizes, ray = {i: 4 * abs(q) for i, q in v.items()}, sparse(self.farkas)
        gains = (abs(ray[k]) * multiplicity(k) * row.at(sizes) for k, row in self.errors.items() if k in ray)
        return bool(share * sum(gains, ZERO) >= -self.own.other.cost(self.farkas))

    def _guesses(self) -> Iterator[Sparse]:
        """Of a point: first zero, at which only constants count, and then one that is nearly feasible."""
        yield {}
        if any(row.coefficients for row in self.errors.values()):
            leeway = {k: Row(row.at(self._far), {}) for k, row in self.errors.items()}
            if found := self._solve(leeway):
                yield sparse(moves_behind(self.own, *found)[0])

    @cached_property
    def _far(self) -> Sparse:
        if not any(row.coefficients for row in self.errors.values()):
            return {}
        rows, largest = rows_of(self.own, lambda _: size_of), dict[Index, fmpq]()
        size = max((rows[k].constant for k in self.touched & rows.keys()), default=ZERO) or ONE
        for row in rows.values():
            for i, q in row.coefficients.items():
                largest[i] = max(largest.get(i, ZERO), q)
        ratios = {i: size / q for i, q in largest.items()}
        return {
            i: tuning.OVERTURN_FAR * fmpq(2) ** (q.p.bit_length() - q.q.bit_length())
            for i, q in ratios.items()
        }

    def _attempt(self, signs: Sparse, share: fmpq) -> Change | None:
        leeway = {
            k: Row(share * constant, {i: share * q * signs[i] for i, q in slopes.items() if i in signs})
            for k, (constant, slopes) in self.errors.items()
        }
        found = self._solve({k: row for k, row in leeway.items() if any(row)})
        return found and self._confirmed(*moves_behind(self.own, *found))

    def _solve(self, leeway: Mapping[Index, Row]) -> tuple[Mapping[Index, Row], Program, Vector] | None:
        """A point of the loosened side. More rows may move for as long as its refutation uses others."""
        name = self.own.name
        while True:
            used = {k: row for k, row in leeway.items() if k in self.movable}
            if sum(not is_one_way(self.own, k) for k in used) > tuning.OVERTURN_MOST_ROWS:
                raise UndecidedError("too many rounded numbers are involved")
            loose = loosened(self.own, used)
            checked = next(solve_stages(loose, Options(sides=(name,), status_only=True, limits=self.limits)))
            witness = checked.proof.sides[name].witness
            if witness.point is not None and checked.facts[name].held.block_outside_span(self.strict) is None:
                if checked.proof.field not in (None, self.own.program.field):
                    raise UndecidedError("the only points found are irrational")
                return used, loose, witness.point
            rays = [*witness.reduction.steps, *([] if witness.farkas is None else [witness.farkas])]
            if not (more := {k for ray in rays for k in sparse(ray) if k in leeway} - self.movable):
                return None
            self.movable |= more

    def _confirmed(self, point: Vector, moves: Mapping[Index, Row]) -> Change:
        """Nothing above is trusted: the sizes are compared here, and the point goes to the checker."""
        pairs = []
        for k, (constant, slopes) in moves.items():
            error = self.errors[k]
            pairs += [(constant, error.constant), *((q, error.coefficients[i]) for i, q in slopes.items())]
        program, name = moved(self.own, moves), self.own.name
        claimed = SideProof(Claim(status="feasible"), Witness(point=point))
        held = check(Proof(program, {name: claimed}), self.limits).facts[name].held
        if any(abs(q) > error for q, error in pairs) or held.block_outside_span(self.strict) is not None:
            raise UndecidedError("the change that search found does not serve")
        sizes = [cast(fmpq, abs(q)) for q, _ in pairs if q]
        return Change(program, len(sizes), max(sizes))
