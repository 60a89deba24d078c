"""The symbolic oracle: the optimality equations, solved by elimination and real root isolation.

Put a barrier on the curved blocks alone. Along the end of its path, some one set of polyhedral
coordinates is basic: they are free, and the others are zero. Each such set leaves a program on the
curved blocks, whose path ends at one of finitely many algebraic points. An exact test picks the optimum.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations
from math import comb

from exactfr._algebra.data import entries_of, field_of
from exactfr._algebra.polyhedral import generators, is_polyhedral
from exactfr._algebra.span import Span
from exactfr._algebra.vectors import combine_vectors
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.elements import Element, combine, inner
from exactfr._kernel.arithmetic.field import FieldNumber, Scalar, approximate
from exactfr._kernel.arithmetic.numbers import ONE, ZERO
from exactfr._kernel.cones import Block, OutsideError
from exactfr._kernel.program import SIDES, Program, Side, Vector, as_element, as_list
from exactfr._search import tuning
from exactfr._search.oracles import Pair
from exactfr._search.oracles.simplex import SimplexOracle
from exactfr._search.oracles.symbolic.budget import OutOfWorkError, SymbolicBudget, TooHardError, height
from exactfr._search.oracles.symbolic.jordan import invariant_spaces
from exactfr._search.oracles.symbolic.path import complementary_pairs
from exactfr._search.oracles.symbolic.subfield import in_smallest_field
from exactfr._search.presolve.eliminate import eliminate
from exactfr._search.recover.optimality import flaw_in
from exactfr._search.recover.rational_points import by_powers, rational_in_same_face


class SymbolicOracle:
    """Solves small programs with no floating point. The answer lies in the smallest field that holds it."""

    def solve(self, program: Program) -> Pair:
        if all(map(is_polyhedral, program.cone)):
            return SimplexOracle().solve(program)
        try:
            return _simplified(program, _optimal_pair(program))
        except TooHardError as error:
            raise UndecidedError(f"the symbolic oracle gave up: {error}") from None


def _simplified(program: Program, pair: Pair) -> Pair:
    x = as_element(rational_in_same_face(program.side("primal"), pair.x))
    y = as_list(rational_in_same_face(program.side("dual"), pair.y))
    _, *numbers = in_smallest_field([inner(program.c, x), *y, *x.values()])
    return Pair(dict(zip(x, numbers[len(y) :])), numbers[: len(y)])


def _optimal_pair(program: Program) -> Pair:
    if field_of(program):
        raise TooHardError("it needs rational data where a cone is not polyhedral")
    if (
        max(sum(entries_of(block) for block in program.cone), len(program.A))
        > tuning.SYMBOLIC_MOST_COORDINATES
    ):
        raise TooHardError(
            f"the program has more than {tuning.SYMBOLIC_MOST_COORDINATES} coordinates or constraints"
        )
    budget, obstacle = (
        SymbolicBudget(tuning.SYMBOLIC_MOST_WORK),
        TooHardError("no solution of the optimality equations is feasible"),
    )
    systems = []
    for basis in _bases(program, budget):
        try:
            systems.append((basis, *invariant_spaces(basis.reduced.program, budget)))
        except TooHardError as error:
            obstacle = error
    systems.sort(key=lambda system: len(system[1].directions) + len(system[2].directions))
    # The systems take turns with growing shares, since a wrong basis may be far harder than the right one.
    share = tuning.SYMBOLIC_MOST_WORK // 100
    while systems:
        waiting, systems = systems, []
        for basis, primal, dual in waiting:
            is_last_turn = share >= budget.left or len(waiting) == 1
            allowance = budget if is_last_turn else SymbolicBudget(share, budget)
            try:
                for x, slack in complementary_pairs(basis.reduced.program.cone, primal, dual, allowance):
                    if _is_optimal(program, pair := basis.lift(x, slack, budget), budget):
                        return pair
            except TooHardError as error:
                obstacle = error
                if isinstance(error, OutOfWorkError) and not is_last_turn:
                    systems.append((basis, primal, dual))
        share *= 5
    raise obstacle


def _is_optimal(program: Program, pair: Pair, budget: SymbolicBudget) -> bool:
    """The exact test is dear in a number field, and most candidates fail by a wide margin."""
    if irrational := [q for q in (*pair.x.values(), *pair.y) if isinstance(q, FieldNumber)]:
        points: tuple[Vector, Vector] = pair
        if any(_is_far_outside(program.side(name), point) for name, point in zip(SIDES, points)):
            return False
        pivots = sum(block.size for block in program.cone if block.type == "psd")
        budget.spend_on_inverses(4 * pivots + 4, irrational[0].field.degree, height(irrational))
    return flaw_in(program, pair) is None


def _is_far_outside(side: Side, point: Vector) -> bool:
    """A rational image that errs by δ in all lies in the cone once 2δ·e is added, if the true one does."""
    near = {key: approximate(q, 32) for key, q in side.image(point, ONE).items()}
    error = sum((abs(q) for q in near.values()), ZERO) / 2**32
    try:
        side.other.cone.cut(combine([(ONE, near), (2 * error, side.cone.interior())]))
    except OutsideError:
        return True
    return False


class _Basis:
    """The program on the curved blocks that is left when `rays` are free and other polyhedral ones are 0."""

    def __init__(self, program: Program, rays: Sequence[Element]) -> None:
        self._rays = rays
        self._curved = [k for k, block in enumerate(program.cone) if not is_polyhedral(block)]
        place = {k: index for index, k in enumerate(self._curved)}

        def moved(element: Element) -> Element:
            free = {(len(place), j, j): q for j, ray in enumerate(rays) if (q := inner(element, ray))}
            return free | {(place[k], i, j): q for (k, i, j), q in element.items() if k in place}

        cone = (*(program.cone[k] for k in self._curved), Block("free", len(rays) or 1))
        self.reduced = eliminate(Program(cone, moved(program.c), list(map(moved, program.A)), program.b))

    def lift(self, x: Element, slack: Element, budget: SymbolicBudget) -> Pair:
        """A power of α at a time, since elimination is far quicker over the rationals."""
        xs, ys = [], []
        for k, (power, entries) in enumerate(by_powers([*x.values(), *slack.values()])):
            budget.spend_on_products(40 * len(self._rays) ** 2, height(entries))
            x_k, slack_k = dict(zip(x, entries)), dict(zip(slack, entries[len(x) :]))
            lifted = self._lift_rational(combine([(ONE, x_k)]), slack_k, ZERO if k else ONE)
            xs.append((power, lifted.x))
            ys.append((power, lifted.y))
        return Pair(combine(xs), as_list(combine_vectors(ys)))

    def _lift_rational(self, x: Element, slack: Element, weight: Scalar) -> Pair:
        small = self.reduced.program
        found = Span(small.A).express(combine([(weight, small.c), (-ONE, slack)]))
        assert found is not None, "the slack is c less a member of the range of A*"
        y = self.reduced.lift("dual", [found.get(i, ZERO) for i in range(len(small.A))], weight)
        lifted = as_element(self.reduced.lift("primal", x, weight))
        curved = {(self._curved[k], i, j): q for (k, i, j), q in lifted.items() if k < len(self._curved)}
        straight = [(lifted.get((len(self._curved), j, j), ZERO), ray) for j, ray in enumerate(self._rays)]
        return Pair(combine([(ONE, curved), *straight]), as_list(y))


def _bases(program: Program, budget: SymbolicBudget) -> Iterator[_Basis]:
    """Each set of polyhedral rays with independent columns that, with the curved blocks, span A's range."""

    def column(ray: Element) -> dict[int, Scalar]:
        return {i: entry for i, entry in enumerate(program.operator.apply(ray)) if entry}

    def rank(rays: Sequence[Element]) -> int:
        return len(Span(list(map(column, rays))).independent)

    free: list[Element] = []
    signed: list[Element] = []
    for k, block in enumerate(program.cone):
        if is_polyhedral(block):
            (free if block.type == "free" else signed).extend(generators(k, block))
    free = [free[j] for j in Span(list(map(column, free))).independent]
    keys = {key for member in program.A for key in member if not is_polyhedral(program.cone[key[0]])}
    curved: list[Element] = [{key: ONE} for key in sorted(keys)]
    fixed = free + curved
    columns = list(map(column, fixed + signed))
    if Span(columns).express({i: entry for i, entry in enumerate(program.b) if entry}) is None:
        return
    full = rank(fixed + signed)
    sizes = range(full - rank(fixed), rank(free + signed) - len(free) + 1)
    if sum(comb(len(signed), size) for size in sizes) > tuning.SYMBOLIC_MOST_BASES:
        raise TooHardError(f"the polyhedral blocks have more than {tuning.SYMBOLIC_MOST_BASES} bases")
    bits = height(q for entries in columns for q in entries.values())
    for size in sizes:
        for chosen in combinations(signed, size):
            budget.spend(20 * sum(map(len, columns)))
            budget.spend_on_products((len(free) + size) ** 3, (len(free) + size) * bits)
            if rank([*free, *chosen]) == len(free) + size and rank([*fixed, *chosen]) == full:
                yield _Basis(program, [*free, *chosen])
