"""The symbolic oracle: the optimality equations, solved by elimination and real root isolation.

Put a barrier on the curved blocks alone. Along the end of its path, some one set of polyhedral
coordinates is basic: they are free, and the others are zero. Each such set leaves a program on the
curved blocks, whose path ends at one of finitely many algebraic points. An exact test picks the optimum.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from math import comb

from exactfr._cones import Block
from exactfr._errors import UndecidedError
from exactfr._exact.elements import Element, combine, inner
from exactfr._exact.field import Scalar
from exactfr._exact.numbers import ONE, ZERO
from exactfr._exact.sparse import Span
from exactfr._oracle import Pair
from exactfr._oracle.descent import is_rational, rational_in_same_face
from exactfr._oracle.optimality import flaw_in
from exactfr._oracle.simplex import SimplexOracle, generators, is_polyhedral
from exactfr._oracle.symbolic.budget import Budget, OutOfWorkError, TooHardError
from exactfr._oracle.symbolic.jordan import invariant_spaces
from exactfr._oracle.symbolic.path import complementary_pairs
from exactfr._oracle.symbolic.subfield import in_smallest_field
from exactfr._program import Program, as_element, as_list
from exactfr._reduction.eliminate import eliminate

MAX_COORDINATES = 150
MAX_BASES = 512
MAX_WORK = 10_000_000


@dataclass(frozen=True)
class SymbolicOracle:
    """Solves small programs with no approximate number. `max_degree` bounds the field of the answer."""

    max_degree: int = 12

    def solve(self, program: Program) -> Pair:
        if all(map(is_polyhedral, program.cone)):
            return SimplexOracle().solve(program)
        try:
            return self._simplified(program, _optimal_pair(program))
        except TooHardError as error:
            raise UndecidedError(f"the symbolic oracle gave up: {error}") from None

    def _simplified(self, program: Program, pair: Pair) -> Pair:
        x = as_element(rational_in_same_face(program.side("primal"), pair.x))
        y = as_list(rational_in_same_face(program.side("dual"), pair.y))
        degree, (_, *numbers) = in_smallest_field([inner(program.c, x), *y, *x.values()])
        if degree > self.max_degree:
            raise TooHardError(f"the optimum has degree {degree}, and the most allowed is {self.max_degree}")
        return Pair(dict(zip(x, numbers[len(y) :])), numbers[: len(y)])


def _optimal_pair(program: Program) -> Pair:
    if not is_rational(program):
        raise TooHardError("it needs rational data where a cone is not polyhedral")
    if max(sum(map(_coordinates, program.cone)), len(program.A)) > MAX_COORDINATES:
        raise TooHardError(f"the program has more than {MAX_COORDINATES} coordinates or constraints")
    budget, obstacle = Budget(MAX_WORK), TooHardError("the program is not strictly feasible on both sides")
    systems = []
    for basis in _bases(program, budget):
        try:
            systems.append((basis, *invariant_spaces(basis.reduced.program, budget)))
        except TooHardError as error:
            obstacle = error
    systems.sort(key=lambda system: len(system[1].directions) + len(system[2].directions))
    # The systems take turns with growing shares, since a wrong basis may be far harder than the right one.
    share = MAX_WORK // 100
    while systems:
        waiting, systems = systems, []
        for basis, primal, dual in waiting:
            is_last_turn = share >= budget.left or len(waiting) == 1
            allowance = budget if is_last_turn else Budget(share, budget)
            try:
                for x, slack in complementary_pairs(basis.reduced.program.cone, primal, dual, allowance):
                    if flaw_in(program, pair := basis.lift(x, slack)) is None:
                        return pair
            except TooHardError as error:
                obstacle = error
                if isinstance(error, OutOfWorkError) and not is_last_turn:
                    systems.append((basis, primal, dual))
        share *= 5
    raise obstacle


def _coordinates(block: Block) -> int:
    return block.size * (block.size + 1) // 2 if block.type == "psd" else block.size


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

    def lift(self, x: Element, slack: Element) -> Pair:
        small = self.reduced.program
        found = Span(small.A).express(combine([(ONE, small.c), (-ONE, slack)]))
        assert found is not None, "the slack is c less a member of the range of A*"
        y = self.reduced.lift("dual", [found.get(i, ZERO) for i in range(len(small.A))], ONE)
        lifted = as_element(self.reduced.lift("primal", x, ONE))
        curved = {(self._curved[k], i, j): q for (k, i, j), q in lifted.items() if k < len(self._curved)}
        straight = [(lifted.get((len(self._curved), j, j), ZERO), ray) for j, ray in enumerate(self._rays)]
        return Pair(combine([(ONE, curved), *straight]), as_list(y))


def _bases(program: Program, budget: Budget) -> Iterator[_Basis]:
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
    if sum(comb(len(signed), size) for size in sizes) > MAX_BASES:
        raise TooHardError(f"the polyhedral blocks have more than {MAX_BASES} bases")
    for size in sizes:
        for chosen in combinations(signed, size):
            budget.spend(20 * sum(map(len, columns)))
            if rank([*free, *chosen]) == len(free) + size and rank([*fixed, *chosen]) == full:
                yield _Basis(program, [*free, *chosen])
