"""Linear and convex quadratic programs, and the least norm under linear constraints, solved exactly.

Once it is known which inequalities are tight, the optimality conditions of these are linear equations.

    rows                affine functions, and exact solutions of equations near a guess
    view                a side as such functions of its unknowns
    shapes              the second-order blocks that only state an objective, and the way back to them
    linear/             the optimum of a linear program
    quadratic_program   a quadratic program, and its optimality equations
    guess               Clarabel's answer to it
    optimum             its exact optimum: the guess confirmed, or else mended by pivots
    polyhedron          a polyhedron's relative interior, or the proof that it is empty
"""

from __future__ import annotations

from exactfr._algebra.data import field_of
from exactfr._algebra.polyhedral import is_polyhedral
from exactfr._errors import UndecidedError
from exactfr._kernel.arithmetic.numbers import ZERO
from exactfr._kernel.limits import collector_paused
from exactfr._kernel.program import SIDES, Program, SideName, Vector
from exactfr._search import tuning
from exactfr._search.active_set.polyhedron import polyhedron_of
from exactfr._search.active_set.shapes import ObjectiveShape, shape_of
from exactfr._search.active_set.view import View
from exactfr._search.questions.chain import FacialReduction, shortened


@collector_paused()
def solver_for(program: Program, max_degree: int) -> ActiveSet | None:
    """None if the program is not linear, quadratic or a least norm."""
    if not _may_fit(program):
        return None
    try:
        views = {side: View(program.side(side)) for side in SIDES}
        shape = shape_of(views, max_degree)
    except UndecidedError:
        return None
    return None if shape is None else ActiveSet(views, shape)


def _may_fit(program: Program) -> bool:
    curved = {block.type for block in program.cone if not is_polyhedral(block)}
    return not curved or (
        "psd" not in curved
        and len(program.A) <= tuning.QUADRATIC_MOST_EQUATIONS
        and sum(map(len, program.A)) + sum(block.size for block in program.cone)
        <= tuning.QUADRATIC_MOST_NONZEROS
        and field_of(program) is None
    )


class ActiveSet:
    """The questions of search, for one program. Each raises UndecidedError if it fails."""

    def __init__(self, views: dict[SideName, View], shape: ObjectiveShape) -> None:
        self._views, self._shape = views, shape
        self._reductions: dict[SideName, FacialReduction] = {}

    @collector_paused()
    def reduction(self, side: SideName) -> FacialReduction:
        """At most one step, of maximal rank, and a relative interior point; or a direct Farkas ray."""
        if side not in self._reductions:
            self._reductions[side] = self._reduction(self._views[side])
        return self._reductions[side]

    @collector_paused()
    def optimal_pair(self) -> dict[SideName, Vector]:
        """Both sides must be feasible."""
        return self._shape.optimal_pair()

    def _reduction(self, view: View) -> FacialReduction:
        """A curved block has room for any point, so the polyhedron decides."""
        own, (point, multipliers) = view.side, polyhedron_of(view.linear)
        steps = [] if multipliers is None else [shortened(view.other_vector(multipliers, {}))]
        if point is None:
            return FacialReduction([], own.cone, None, *steps)
        face = own.cone.cut(own.other.image(steps[0], ZERO)) if steps else own.cone
        return FacialReduction(steps, face, self._shape.inside(own.name, point), None)
